"""The parts of a species as they are fitted, one after another."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from riskmap.fitting.bootstrap import Row, parameter_row, sane_draws, stored_rows
from riskmap.fitting.durations import SpreadFit, fit_spread, temperatures_with_durations
from riskmap.fitting.formula_fit import Points
from riskmap.fitting.part_kinds import PartKind
from riskmap.fitting.ranking import Constraints, Ranking, rank
from riskmap.fitting.rearing.counts import Laying, Trial
from riskmap.species.parts import Curve, Distribution

FEWEST_RESAMPLES = 40  # for the standard errors of medians and slopes, even when no draws are kept
ENOUGH_SANE_DRAWS = 0.75  # of those asked for; with fewer, the user is warned

Counts = TypeVar("Counts", Trial, Laying)
# A part that holds a number straight from the user stays a section of a species file, to be checked with the whole.
Part = Curve | Distribution | dict[str, object]


@dataclass
class PartFitter:
    """Its dicts are by the name of a part, such as `egg.development`.

    All parts draw from one generator, so the order in which they are added decides the draws.
    """

    constraints: dict[str, Constraints]
    draws: int
    random: np.random.Generator
    advance_progress: Callable[[float], None]
    parts: dict[str, Part] = field(default_factory=dict)
    rows: dict[str, list[Row]] = field(default_factory=dict)
    rankings: dict[str, Ranking] = field(default_factory=dict)
    spreads: dict[str, SpreadFit] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def constraints_on(self, name: str) -> Constraints:
        return self.constraints.get(name, Constraints())

    def resample(self, counts: Counts) -> list[Counts]:
        return [counts.resampled(self.random) for _ in range(max(self.draws, FEWEST_RESAMPLES))]

    def add_curve(
        self, name: str, kind: PartKind, points: Points, resamples: list[Points], origin: str
    ) -> Curve | Distribution:
        """Choose a formula for the points, and fit it again to the resamples. `origin` names the data's files."""
        ranking = rank(name, kind, points, self.constraints_on(name), _source(origin))
        draws = sane_draws(ranking.chosen, resamples[: self.draws], self.random)
        if len(draws) < ENOUGH_SANE_DRAWS * self.draws:
            ranking.warnings.append(
                f"{name}: only {len(draws)} of {self.draws} draws were sane, so its uncertainty is understated"
            )
        part = ranking.chosen.part
        self.parts[name] = part
        self.rankings[name] = ranking
        self.rows[name] = stored_rows(parameter_row(ranking.chosen), draws, self.draws)
        self.advance_progress(1)
        return part

    def add_rate_and_spread(
        self, rate_name: str, spread_name: str, kind: PartKind, trial: Trial, resamples: list[Trial]
    ) -> None:
        """The two parts that a trial's durations give. `kind` is the rate's."""
        spread = fit_spread(spread_name, trial, resamples, self.constraints_on(spread_name))
        self._warn_of_missing_durations(spread_name, trial)
        durations = spread.chosen
        resampled_rates = [resample.rates for resample in spread.resamples]
        self.add_curve(rate_name, kind, durations.rates, resampled_rates, trial.origin)

        self.parts[spread_name] = Distribution(
            distribution=durations.link,
            parameters={"slope": durations.slope},
            tested=(float(durations.temperatures[0]), float(durations.temperatures[-1])),
            status="refitted",
            source=_source(trial.origin),
        )
        self.spreads[spread_name] = spread
        resampled_slopes = [[resample.slope] for resample in spread.resamples]
        self.rows[spread_name] = stored_rows([durations.slope], resampled_slopes, self.draws)

    def _warn_of_missing_durations(self, spread_name: str, trial: Trial) -> None:
        owner, _, ending = spread_name.partition(".")
        if ending != "spread":  # females may well lay on their first day
            return
        with_finishers = {batch.temperature for batch in trial.batches if batch.finished.any()}
        too_quick = sorted(with_finishers - temperatures_with_durations(trial))
        if too_quick:
            temperatures = ", ".join(f"{temperature:g}" for temperature in too_quick)
            self.warnings.append(
                f"{owner}: at {temperatures} degC all had finished by the first inspection, which gives no duration"
            )

    def forget(self, name: str) -> None:
        for records in (self.parts, self.rows, self.rankings, self.spreads):
            records.pop(name, None)


def _source(origin: str) -> str:
    return "Fitted to " + ", ".join(Path(file).name for file in origin.split(", "))
