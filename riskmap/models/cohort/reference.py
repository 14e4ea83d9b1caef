"""The cohort model in plain NumPy: no bins or tables, just every half-day's newcomers as a cohort."""

import numpy as np

from riskmap.common.array_types import Array
from riskmap.models.cohort.life import FEMALE, Life

STEPS = 2  # in a day
_LEAST_SHARE = 1e-300  # of females still living, to divide by


def yearly_growth(life: Life, tmin: Array, tmax: Array, years: int) -> Array:
    """log10 of each year's multiplication, from degC on each day of a repeated year. The first is seeded."""
    daily = life.daily(tmin, tmax).repeated(years * len(tmin))
    speeds, hazards, senescence, fecundity, female_share = (np.repeat(rates, STEPS, axis=-1) for rates in daily)
    steps_in_year, steps = STEPS * len(tmin), len(fecundity)
    # Cohorts arrive and leave in the middle of a step. How many have finished is judged at its end.
    clocks_at_end = np.cumsum(speeds, axis=-1) / STEPS
    clocks, summed_hazards, senility = _at_middles(speeds), _at_middles(hazards), _at_middles(senescence[FEMALE])
    # Each is [stage or phase, the step in which the cohort arrived].
    sizes, finished, senility_at_emergence = np.zeros((3, len(speeds), steps))
    totals = []
    for now in range(steps):
        flow = total = 0.0
        emerged_at = senility[now]
        for part, spread in enumerate(life.spreads):
            adult = part >= life.stages
            sizes[part, now] = flow
            senility_at_emergence[part, now] = emerged_at
            cohorts = np.flatnonzero(sizes[part, : now + 1] * (finished[part, : now + 1] < 1))
            risk = summed_hazards[min(part, life.stages)]
            alive = sizes[part, cohorts] * np.exp(risk[cohorts] - risk[now])
            emergences = senility_at_emergence[part, cohorts]
            if adult:
                living_on_arrival = 1 - life.lifespans[FEMALE](senility[cohorts] - emergences)
                living_now = 1 - life.lifespans[FEMALE](senility[now] - emergences)
                alive *= living_now / np.maximum(living_on_arrival, _LEAST_SHARE)
            done = spread(clocks_at_end[part, now] - clocks[part, cohorts])
            leaving = alive * (done - finished[part, cohorts])
            finished[part, cohorts] = done
            flow = leaving.sum()
            total += alive @ (1 - done)
            if adult and flow:
                emerged_at = leaving @ emergences / flow
        sizes[0, now] = flow * fecundity[now] * female_share[now]
        if now < steps_in_year:
            sizes[0, now] += 1 / STEPS  # an egg a day
        if (now + 1) % steps_in_year == 0:
            totals.append(total + sizes[0, now])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.diff(np.log10(totals))


def _at_middles(rates: Array) -> Array:
    """Daily rates, summed up to the middle of each step."""
    return np.cumsum(rates, axis=-1) / STEPS - rates / STEPS / 2
