"""A life's spreads, tabulated on the bins of its rings."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array, Floats
from riskmap.models.cohort.life import FEMALE, Life, Spread
from riskmap.models.cohort.rings import FINE, PHASES, Rings

_SPARE_BINS = 2  # that newcomers spill into
_TEMPERATURES = np.linspace(-20, 50, 281)  # degC, among which a clock's greatest speed is sought
_LAST_PHASE, _CENSUS = -2, -1  # among the rings


@functools.lru_cache(maxsize=16)
def rings_for(life: Life, bins: int, patience: int) -> Rings:
    spreads = [*life.spreads, life.lifespans[FEMALE]]
    speeds = [*life.speeds, life.senescence[FEMALE]]
    ends = np.array([spread.end for spread in spreads])
    fastest = np.minimum([speed(_TEMPERATURES).max() for speed in speeds], ends)
    remaining = [1 - spread.shares for spread in spreads]
    if life.lays_by_senescence:  # then a female's survival is known from her bin, and folds into the schedule
        ends[_LAST_PHASE] = min(ends[_LAST_PHASE], ends[_CENSUS])
        remaining[_LAST_PHASE] = _eggs_to_come(spreads[_LAST_PHASE], spreads[_CENSUS])
    # A ring must hold a whole stage, and a day's advance beyond it.
    per_age = (bins - _SPARE_BINS) / (ends + fastest)

    # Ages fall along a ring, from bins - 2 to -1, and the table goes round twice.
    whole_ages = (np.arange(bins, -bins, -1) + 1) % bins - 1
    ages = whole_ages + np.arange(PHASES + 1)[:, None] / PHASES
    fine_ages = np.arange(bins * FINE) / FINE
    unfinished, by_age = [], []
    for spread, shares, scale in zip(spreads, remaining, per_age):
        unfinished.append(_sharpened(ages / scale, 1 / scale, spread.ages, shares))
        by_age.append(1 - spread(fine_ages / scale))
    medians = np.array([spread.quantile(0.5) for spread in spreads])
    return Rings(
        stages=life.stages,
        unfinished=_floats(unfinished),
        ages=_floats(whole_ages),
        on_entry=_floats(np.max(unfinished, axis=(1, 2))),
        per_age=_floats(per_age),
        fastest=_floats(fastest * per_age),
        medians=_floats(medians * per_age),
        by_age=_floats(by_age),
        two_clocks=not life.lays_by_senescence,
        patience=patience,
    )


def _floats(table: ArrayLike) -> Floats:
    return np.ascontiguousarray(table, np.float32)


def _eggs_to_come(schedule: Spread, lifespan: Spread) -> Array:
    """At each of a schedule's ages, the share of the eggs that are yet to be laid by females that live to lay them."""
    middles = (schedule.ages[1:] + schedule.ages[:-1]) / 2
    laid = np.diff(schedule.shares) * (1 - lifespan(middles))
    return np.append(laid[::-1].cumsum()[::-1], 0)


def _sharpened(at: Array, width: float, ages: Array, unfinished: Array) -> Array:
    """The share unfinished, narrowed by as much as sharing newcomers between bins of `width` will widen it."""
    before, here, after = (np.interp(at + shift, ages, unfinished) for shift in (-width, 0, width))
    # Sharing adds a variance of width ** 2 / 6, which moves a curve by half that times its second derivative.
    widening = (before - 2 * here + after) / 12
    return np.where(at > 0, np.clip(here - widening, 0, unfinished[0]), unfinished[0])
