"""The temperatures that a cohort lives through, checked, and repeated for as long as it lives."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array
from riskmap.common.counts import LONGEST_HORIZON, MOST_TEMPERATURES, require_count
from riskmap.common.errors import RiskmapError, note, warn
from riskmap.engine.days import COLDEST, HOTTEST
from riskmap.models.cohort.life import Daily, Life, time_reaching


class Condition(NamedTuple):
    mean_temperature: float  # degC
    days: Array  # degC, as [tmin or tmax, day]


def conditions(temperatures: Sequence[float] | None, weather: ArrayLike | None) -> Iterator[Condition]:
    """A condition for each constant temperature, or one for the weather. Both are in degC."""
    if (temperatures is None) == (weather is None):
        raise RiskmapError("give either constant temperatures (--temps 20,25,30) or weather (--weather FILE).")
    if temperatures is None:
        series = [np.asarray(weather, float)]
    else:
        require_count("the number of temperatures", len(temperatures), MOST_TEMPERATURES)
        series = [np.full((2, 1), temperature, float) for temperature in temperatures]
    for days in series:
        _check_days(days)
        yield Condition(round(float(days.mean()), 6), days)


def _check_days(days: Array) -> None:
    if days.ndim != 2 or len(days) != 2 or not days.size:
        raise RiskmapError(f"weather of shape {days.shape} is not (tmin, tmax) for some days.")
    possible = (days >= COLDEST) & (days <= HOTTEST)
    if not possible.all():
        raise RiskmapError(
            f"a temperature of {days[~possible][0]:g} cannot be degC. Give values from {COLDEST:g} to {HOTTEST:g}."
        )


def lifetime_of_weather(life: Life, days: Array, horizon: int | None) -> Daily:
    """Daily rates until the slowest insect has laid its last egg and died, or for `horizon` days at most.

    `days` is degC as [tmin or tmax, day], and is repeated as needed.
    """
    tmin, tmax = days
    daily = _repeated_for_a_lifetime(life, life.daily(tmin, tmax), horizon)
    if 1 < len(tmin) < len(daily.fecundity):
        note(f"the slowest insects outlast the {len(tmin)} days of weather, which are repeated from the start")
    return daily


def _repeated_for_a_lifetime(life: Life, daily: Daily, horizon: float | None) -> Daily:
    longest = daily.repeated(math.ceil(horizon or LONGEST_HORIZON))
    # When the slowest insect is laid, and when it leaves each stage and each phase of laying.
    milestones = [0.0]
    for speed, spread in zip(longest.speeds, life.spreads):
        milestones.append(float(time_reaching(speed, milestones[-1], spread.end)))
    last_emergence = milestones[life.stages]
    last_egg = milestones[-1]
    last_deaths = [
        float(time_reaching(senescence, last_emergence, lifespan.end))
        for senescence, lifespan in zip(longest.senescence, life.lifespans)
    ]
    every_stage_advances = longest.speeds.any(axis=1).all()
    if math.isinf(last_egg) and every_stage_advances and not horizon:
        warn("some insects would not have finished laying after 100 years; the life table stops there.")
    lifetime = max(milestones + last_deaths)
    return longest.repeated(math.ceil(min(lifetime, len(longest.fecundity))))
