"""Fitting fecundity, the share of females, and when the eggs are laid."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from riskmap.common.errors import RiskmapError, note
from riskmap.fitting import laying
from riskmap.fitting.durations import FEWEST_TEMPERATURES, require_temperatures, temperatures_with_durations
from riskmap.fitting.fitter import PartFitter
from riskmap.fitting.formula_fit import Points
from riskmap.fitting.part_kinds import CLOCK, DEVELOPMENT, FECUNDITY, SCHEDULE, SHARE, PartKind
from riskmap.fitting.rearing.counts import Laying, Rearing, Trial
from riskmap.fitting.shares import share_finishing
from riskmap.species.parts import Curve, Distribution

OVIPOSITION_CHOICES = ("single-phase", "own-clock", "two-phase")

FECUNDITY_PART = "reproduction.fecundity"
FEMALE_SHARE_PART = "reproduction.female_share"
SCHEDULE_PART = "reproduction.schedule"
OWN_CLOCK_PART = "reproduction.rate"
WAITING_RATE_PART = "reproduction.two_phase.preoviposition_rate"
WAITING_SPREAD_PART = "reproduction.two_phase.preoviposition_spread"
LAYING_RATE_PART = "reproduction.two_phase.rate"
LAYING_SCHEDULE_PART = "reproduction.two_phase.schedule"
TWO_PHASE_PARTS = (WAITING_RATE_PART, WAITING_SPREAD_PART, LAYING_RATE_PART, LAYING_SCHEDULE_PART)
REPRODUCTION_PARTS = (FECUNDITY_PART, FEMALE_SHARE_PART, SCHEDULE_PART, OWN_CLOCK_PART, *TWO_PHASE_PARTS)

ASSUMED_FEMALE_SHARE = 0.5
ASSUMED_SCHEDULE = Distribution(
    distribution="weibull2",
    parameters={"alpha": 0.6, "beta": 2.0},
    status="assumed",
    source="No daily egg counts: half of the eggs are taken to be laid by half of the median life",
)
# Laying keeps to the senescence clock unless its age at half of the eggs varies by over a quarter with temperature.
MOST_VARIATION_IN_AGE = 0.25


class _EggCounts(NamedTuple):
    """Every part that rests on egg counts is drawn from the same resamples."""

    observed: Laying
    resamples: list[Laying]


def add_reproduction(fitter: PartFitter, rearing: Rearing, oviposition: str | None) -> None:
    """The females' senescence must have been added. Without `oviposition`, the data choose the model."""
    eggs = _EggCounts(rearing.laying, fitter.resample(rearing.laying))
    _add_from_eggs(fitter, FECUNDITY_PART, FECUNDITY, eggs, laying.mean_eggs)
    _add_female_share(fitter, rearing.sexes)

    laying_temperatures = _count_temperatures_with_daily_eggs(eggs.observed)
    if oviposition in ("own-clock", "two-phase"):
        require_temperatures(laying_temperatures, "daily laying", eggs.observed.origin)
    if laying_temperatures == 0:
        fitter.parts[SCHEDULE_PART] = ASSUMED_SCHEDULE
        fitter.warnings.append(f"{SCHEDULE_PART} is assumed, as the data hold no daily egg counts")
        return

    _add_single_phase(fitter, eggs, oviposition)
    if oviposition == "two-phase":
        _add_two_phase(fitter, eggs)
    else:
        _add_two_phase_if_possible(fitter, eggs)


def _count_temperatures_with_daily_eggs(eggs: Laying) -> int:
    return len([means for means in eggs.daily_means().values() if means.any()])


def _add_from_eggs(
    fitter: PartFitter, name: str, kind: PartKind, eggs: _EggCounts, points_of: Callable[[Laying], Points]
) -> Curve | Distribution:
    points = points_of(eggs.observed)
    resamples = [points_of(resample) for resample in eggs.resamples[: fitter.draws]]
    return fitter.add_curve(name, kind, points, resamples, eggs.observed.origin)


def _add_female_share(fitter: PartFitter, sexes: Trial) -> None:
    if sexes.batches:
        resamples = [share_finishing(resample) for resample in fitter.resample(sexes)]
        fitter.add_curve(FEMALE_SHARE_PART, SHARE, share_finishing(sexes), resamples, sexes.origin)
        return
    share = fitter.constraints_on(FEMALE_SHARE_PART).fixed.get("value", ASSUMED_FEMALE_SHARE)
    fitter.parts[FEMALE_SHARE_PART] = {
        "curve": "constant",
        "parameters": {"value": share},
        "status": "assumed",
        "source": "The data hold no insects sexed as they emerged",
    }


def _add_single_phase(fitter: PartFitter, eggs: _EggCounts, oviposition: str | None) -> None:
    clock = fitter.rankings["female.senescence"].chosen.part
    if _needs_own_clock(eggs.observed, clock, oviposition):
        clock = _add_from_eggs(fitter, OWN_CLOCK_PART, CLOCK, eggs, laying.halfway_rates)
    _add_from_eggs(fitter, SCHEDULE_PART, SCHEDULE, eggs, lambda counts: laying.schedule_points(counts, clock))


def _needs_own_clock(eggs: Laying, senescence: Curve | Distribution, oviposition: str | None) -> bool:
    if oviposition == "own-clock":
        return True
    if oviposition == "single-phase" or _count_temperatures_with_daily_eggs(eggs) < FEWEST_TEMPERATURES:
        return False
    halfway = laying.halfway_rates(eggs)
    ages_at_halfway = senescence(halfway.x) / halfway.y
    return bool(np.std(np.log(ages_at_halfway)) > MOST_VARIATION_IN_AGE)


def _add_two_phase(fitter: PartFitter, eggs: _EggCounts) -> None:
    waiting = laying.preoviposition(eggs.observed)
    resampled_waiting = [laying.preoviposition(resample) for resample in eggs.resamples]
    fitter.add_rate_and_spread(WAITING_RATE_PART, WAITING_SPREAD_PART, DEVELOPMENT, waiting, resampled_waiting)
    clock = _add_from_eggs(fitter, LAYING_RATE_PART, CLOCK, eggs, laying.period_rates)

    def schedule_points(counts: Laying) -> Points:
        return laying.schedule_points(laying.from_first_egg(counts), clock)

    _add_from_eggs(fitter, LAYING_SCHEDULE_PART, SCHEDULE, eggs, schedule_points)


def _add_two_phase_if_possible(fitter: PartFitter, eggs: _EggCounts) -> None:
    """As a second model beside the species' own, so a failure is only noted."""
    with_a_wait = len(temperatures_with_durations(laying.preoviposition(eggs.observed)))
    without_a_wait = _count_temperatures_with_daily_eggs(eggs.observed) - with_a_wait
    if without_a_wait > 1:
        note("no two-phase oviposition model was built: at several temperatures all females laid on their first day")
        return
    try:
        _add_two_phase(fitter, eggs)
    except RiskmapError as error:
        for name in TWO_PHASE_PARTS:
            fitter.forget(name)
        first_sentence = re.split(r"[.] [A-Z]", str(error))[0]
        note(f"no two-phase oviposition model was built: {first_sentence}")
