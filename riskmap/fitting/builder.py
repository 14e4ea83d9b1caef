"""Fitting every part of a species, and doing it again on resampled insects."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from riskmap.common.errors import RiskmapError, choose, note, warn
from riskmap.common.progress import progress
from riskmap.common.schema import validate
from riskmap.fitting import kinds, laying
from riskmap.fitting.ranking import Points, Ranking, Wishes, rank
from riskmap.fitting.rearing.counts import Laying, Rearing, Trial
from riskmap.fitting.search import NoFit
from riskmap.fitting.times import LINKS, Times, fit_times, require_temperatures, share_finishing, timed
from riskmap.species.model import FORMAT_VERSION, Species
from riskmap.species.parts import Distribution

OVIPOSITION = ("single-phase", "own-clock", "two-phase")
FEWEST_RESAMPLES = 40  # for the standard errors of medians and slopes, even when no draws are kept
ASSUMED_SCHEDULE = Distribution(
    distribution="weibull2",
    parameters={"alpha": 0.6, "beta": 2.0},
    status="assumed",
    source="No daily egg counts: half of the eggs are taken to be laid by half of the median life",
)


@dataclass
class Timed:
    """A spread: the fit with each link, and the chosen one on each resample."""

    trial: Trial
    links: list[Times]  # the chosen first
    resamples: list[Times]


@dataclass
class Model:
    """A fitted species, and all that the report shows of how it came about."""

    rearing: Rearing
    wishes: dict[str, Wishes]
    draws: int
    random: np.random.Generator
    advance: Callable[[float], None]
    parts: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[list[float]]] = field(default_factory=dict)  # the draws
    rankings: dict[str, Ranking] = field(default_factory=dict)
    times: dict[str, Timed] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    species: Species = field(init=False)

    def add_curve(self, name: str, kind: kinds.Kind, points: Points, resamples: list[Points], origin: str) -> Ranking:
        ranking = rank(name, kind, points, self.wishes.get(name, Wishes()), _source(origin))
        self.rankings[name], self.parts[name] = ranking, ranking.chosen.part
        self.rows[name] = self._draw(name, ranking, resamples[: self.draws])
        self.advance(1)
        return ranking

    def _draw(self, name: str, ranking: Ranking, resamples: list[Points]) -> list[list[float]]:
        """Resampling misses what differs between batches and between the curve and the truth, so the scatter
        about the curve that it does not explain is added to every point."""
        fit, rows = ranking.chosen, []
        alike = [
            fit.misfit(np.append(points.y, fit.search.predict(fit.place)[len(points.y) :]))[: len(points.y)]
            for points in resamples
            if np.array_equal(points.x, fit.points.x)
        ]
        scatter = np.sum(fit.residuals**2) / max(len(fit.points.x) - len(fit.place), 1)
        excess = np.sqrt(max(scatter - np.mean(np.square(alike or [np.zeros(1)])), 0)) if fit.kind.part else 0.0
        for points in resamples:
            with contextlib.suppress(NoFit):
                drawn = fit.to(points, self.random.normal(0, excess, len(points.x)))
                if not drawn.objection or fit.objection:
                    rows.append(list(drawn.part.parameters.values()))
        if len(rows) < 0.75 * self.draws:
            ranking.warnings.append(
                f"{name}: only {len(rows)} of {self.draws} draws were sane, so its uncertainty is understated"
            )
        return self._filled(list(fit.part.parameters.values()), rows)

    def _filled(self, fitted: list[float], rows: list[list[float]]) -> list[list[float]]:
        """The fitted parameters, then the draws; one that failed is replaced by a copy of another."""
        rows = rows or [fitted]
        return [fitted, *(rows[n % len(rows)] for n in range(self.draws))]

    def add_times(self, name: str, rate_name: str, kind: kinds.Kind, trial: Trial, resamples: list[Trial]) -> None:
        wishes, owner = self.wishes.get(name, Wishes()), name.removesuffix(".spread")
        slope = wishes.fixed.get(choose(f"parameter of {name}:", next(iter(wishes.fixed), "slope"), ["slope"]))
        links, failure = [], None
        for link in LINKS:
            try:
                links.append(fit_times(owner, trial, link, slope))
            except RiskmapError as error:
                failure = error
        wanted = wishes.formula and choose(f"link for {name}:", wishes.formula, LINKS)
        links.sort(key=lambda times: (times.link != wanted, times.aic))
        if failure and (not links or (wanted and links[0].link != wanted)):
            raise failure
        best, again = links[0], []
        for resample in resamples:
            with contextlib.suppress(RiskmapError):
                again.append(fit_times(owner, resample, best.link, slope))
        untimed = {batch.temperature for batch in trial.batches if batch.finished.any()} - {
            batch.temperature for batch in timed(trial)
        }
        if untimed and name.count(".") == 1:
            self.warnings.append(
                f"{owner}: at {', '.join(f'{t:g}' for t in sorted(untimed))} degC all had finished by the first "
                "inspection, which gives no duration"
            )
        span = (float(best.temperatures[0]), float(best.temperatures[-1]))
        self.add_curve(rate_name, kind, best.rates, [times.rates for times in again], trial.origin)
        self.parts[name] = Distribution(
            distribution=best.link,
            parameters={"slope": best.slope},
            tested=span,
            status="refitted",
            source=_source(trial.origin),
        )
        self.rows[name] = self._filled([best.slope], [[times.slope] for times in again])
        self.times[name] = Timed(trial, links, again)

    def resampled(self, data: Any) -> list[Any]:
        return [data.resampled(self.random) for _ in range(max(self.draws, FEWEST_RESAMPLES))]

    def forget(self, *names: str) -> None:
        for records in (self.parts, self.rows, self.rankings, self.times):
            for name in names:
                records.pop(name, None)


def _source(origin: str) -> str:
    return "Fitted to " + ", ".join(Path(file).name for file in origin.split(", "))


def fit_species(
    rearing: Rearing,
    name: str,
    *,
    wishes: dict[str, Wishes] | None = None,
    oviposition: str | None = None,
    draws: int = 100,
    seed: int = 0,
) -> Model:
    """Fit every part; the result's `species` holds them, with `draws` bootstrap draws.

    `wishes` are by part, such as `egg.development`. `oviposition` is single-phase, own-clock or two-phase.
    """
    wishes = wishes or {}
    oviposition = oviposition and choose("oviposition model", oviposition, OVIPOSITION)
    for part in wishes:
        choose("part", part, _part_names(rearing))
    if "female" not in rearing.adults:
        raise RiskmapError("the data hold no lives of adult females. Add them (adult_days, or --female FILE).")
    require_temperatures(len(np.unique(rearing.laying.temperature)), "fecundity", rearing.laying.origin)
    if not rearing.laying.total.any():
        raise RiskmapError(f"{rearing.laying.origin}: no female laid an egg. Check the egg counts.")
    with progress("Fitting", 2 * len(rearing.stages) + len(rearing.adults) + 9) as advance:
        model = Model(rearing, wishes, draws, np.random.default_rng(seed), advance)
        for stage, trial in rearing.stages.items():
            resamples = model.resampled(trial)
            model.add_times(f"{stage}.spread", f"{stage}.development", kinds.DEVELOPMENT, trial, resamples)
            dying = [replace(points, y=1 - points.y) for points in map(share_finishing, [trial, *resamples])]
            model.add_curve(f"{stage}.mortality", kinds.MORTALITY, dying[0], dying[1:], trial.origin)
        for sex, trial in rearing.adults.items():
            model.add_times(f"{sex}.spread", f"{sex}.senescence", kinds.CLOCK, trial, model.resampled(trial))
        _add_reproduction(model, oviposition)
    if unused := set(wishes) - set(model.rankings) - set(model.times) - {"reproduction.female_share"}:
        raise RiskmapError(f"{', '.join(unused)} is not part of the model fitted. Leave it out, or set --oviposition.")
    model.warnings += [message for ranking in model.rankings.values() for message in ranking.warnings]
    for message in model.warnings:
        warn(message + ".")
    model.species = _assemble(model, name, oviposition == "two-phase")
    return model


def _part_names(rearing: Rearing) -> list[str]:
    names = [f"{stage}.{part}" for stage in rearing.stages for part in ("development", "mortality", "spread")]
    names += [f"{sex}.{part}" for sex in rearing.adults for part in ("senescence", "spread")]
    names += [f"reproduction.{part}" for part in ("fecundity", "female_share", "schedule", "rate")]
    return names + [
        f"reproduction.two_phase.{part}"
        for part in ("preoviposition_rate", "preoviposition_spread", "rate", "schedule")
    ]


def _add_reproduction(model: Model, oviposition: str | None) -> None:
    eggs, sexes = model.rearing.laying, model.rearing.sexes
    samples: list[Laying] = [eggs, *model.resampled(eggs)]

    def add(name: str, kind: kinds.Kind, points_of: Callable[[Laying], Points]) -> Ranking:
        points = [points_of(sample) for sample in samples[: model.draws + 1]]
        return model.add_curve(f"reproduction.{name}", kind, points[0], points[1:], eggs.origin)

    add("fecundity", kinds.FECUNDITY, laying.mean_eggs)
    if sexes.batches:
        shares = [share_finishing(trial) for trial in (sexes, *model.resampled(sexes))]
        model.add_curve("reproduction.female_share", kinds.SHARE, shares[0], shares[1:], sexes.origin)
    else:
        share = model.wishes.get("reproduction.female_share", Wishes()).fixed.get("value", 0.5)
        model.parts["reproduction.female_share"] = {
            "curve": "constant",
            "parameters": {"value": share},
            "status": "assumed",
            "source": "The data hold no insects sexed as they emerged",
        }
    daily = sum(bool(counts.any()) for counts in eggs.daily_means().values())
    if oviposition in ("own-clock", "two-phase"):
        require_temperatures(daily, "daily laying", eggs.origin)
    if not daily:
        model.parts["reproduction.schedule"] = ASSUMED_SCHEDULE
        model.warnings.append("reproduction.schedule is assumed, as the data hold no daily egg counts")
        return
    clock = model.parts["female.senescence"]
    if oviposition == "own-clock" or (oviposition != "single-phase" and daily >= 3 and _needs_own_clock(eggs, clock)):
        clock = add("rate", kinds.CLOCK, laying.halfway_rates).chosen.part
    add("schedule", kinds.SCHEDULE, lambda sample: laying.schedule_points(sample, clock))
    try:
        ready = [laying.preoviposition(sample) for sample in samples]
        known = {batch.temperature for batch in timed(ready[0])}
        if oviposition != "two-phase" and len(known) < daily - 1:
            raise RiskmapError("at several temperatures all females laid on their first day")
        names = [f"reproduction.two_phase.preoviposition_{part}" for part in ("spread", "rate")]
        model.add_times(names[0], names[1], kinds.DEVELOPMENT, ready[0], ready[1:])
        period = add("two_phase.rate", kinds.CLOCK, laying.period_rates).chosen.part
        add(
            "two_phase.schedule",
            kinds.SCHEDULE,
            lambda sample: laying.schedule_points(laying.from_first_egg(sample), period),
        )
    except RiskmapError as error:
        if oviposition == "two-phase":
            raise
        model.forget(*(name for name in model.parts if ".two_phase." in name))
        note(f"no two-phase oviposition model was built: {re.split(r'[.] [A-Z]', str(error))[0]}")


def _needs_own_clock(eggs: Laying, senescence: Any) -> bool:
    """True where the age at half of the eggs, on the senescence clock, varies by over a quarter with temperature."""
    halfway = laying.halfway_rates(eggs)
    return bool(np.std(np.log(senescence(halfway.x) / halfway.y)) > 0.25)


def _assemble(model: Model, name: str, two_phase: bool) -> Species:
    stages: dict[str, Any] = {stage: {"name": stage} for stage in model.rearing.stages}
    content: dict[str, Any] = {"reproduction": {"model": "two-phase" if two_phase else "single-phase"}}
    for full_name, part in model.parts.items():
        owner, _, key = full_name.rpartition(".")
        section = stages.get(owner) or content
        for step in owner.split(".") if section is content else ():
            section = section.setdefault(step, {})
        section[key] = part
    content |= {"format_version": FORMAT_VERSION, "name": name, "stages": list(stages.values())}
    content["draws"] = {
        part: [rows[0], *([float(f"{v:.9g}") for v in row] for row in rows[1:])]
        for part, rows in model.rows.items()
        if model.draws
    }
    return validate(content, Species, "the fitted species")
