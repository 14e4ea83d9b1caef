"""The cohort model in plain NumPy: no bins or tables, just every half-day's newcomers as a cohort."""

import numpy as np

from riskmap.common.array_types import Array
from riskmap.models.cohort.life import Life

STEPS = 2  # in a day


def yearly_growth(life: Life, tmin: Array, tmax: Array, years: int) -> Array:
    """log10 of each year's multiplication, from degC on each day of a repeated year. The first is seeded."""
    daily = life.daily(tmin, tmax).repeated(years * len(tmin))
    speeds, hazards, senescence, fecundity, share = (np.repeat(rates, STEPS, axis=-1) for rates in daily)
    year, steps = STEPS * len(tmin), len(fecundity)
    # Every clock is read at the middle of each step, when cohorts arrive and leave, and at its end.
    clocks, lost, senility = (np.cumsum(rates, axis=-1) / STEPS for rates in (speeds, hazards, senescence[0]))
    arrived, lost = clocks - speeds / STEPS / 2, lost - hazards / STEPS / 2
    senility = senility - senescence[0] / STEPS / 2
    sizes, finished, emerged = np.zeros((3, len(speeds), steps))
    totals = []
    for now in range(steps):
        flow, origin, total = 0.0, senility[now], 0.0
        for place, spread in enumerate(life.spreads):
            sizes[place, now], emerged[place, now] = flow, origin
            cohorts = np.flatnonzero(sizes[place, : now + 1] * (finished[place, : now + 1] < 1))
            risk = lost[min(place, life.stages)]
            alive = sizes[place, cohorts] * np.exp(risk[cohorts] - risk[now])
            if place >= life.stages:
                on_arrival, today = (
                    1 - life.lifespans[0](senility[at] - emerged[place, cohorts]) for at in (cohorts, now)
                )
                alive *= today / np.maximum(on_arrival, 1e-300)
            done = spread(clocks[place, now] - arrived[place, cohorts])
            leaving = alive * (done - finished[place, cohorts])
            finished[place, cohorts], flow, total = done, leaving.sum(), total + alive @ (1 - done)
            if place >= life.stages and flow:
                origin = leaving @ emerged[place, cohorts] / flow
        sizes[0, now] = flow * fecundity[now] * share[now] + (now < year) / STEPS
        if (now + 1) % year == 0:
            totals.append(total + sizes[0, now])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.diff(np.log10(totals))
