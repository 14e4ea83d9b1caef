"""The snapshot model's inner loop. It knows no formulas: every curve is a lane of a table.

The totals of a block of cells stay in the fastest cache for the whole year.
"""

from typing import Any, NamedTuple

import numpy as np

from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined, kernel
from riskmap.engine.days import WAVE
from riskmap.engine.lookup import (
    BLOCK,
    NEXT_NIGHT,
    NIGHT,
    NOON,
    VALUES,
    enter_day,
    look_up,
    read,
)
from riskmap.engine.vectors import WIDTH

GROWTH_DAYS, RELATIVE, SURVIVAL = range(3)
# Rows of `sums`. ERI holds the days of growth, or is the first of the stages' days alive.
GI, AI, REORDERED, ERI = range(4)
# Rows of `relative`, which is float64 because R0 can be too small for float32.
TOTAL, BEST = range(2)
# Rows of `shares`. Each factor has two: its shortfall from cold, and from heat.
OUTSIDE, SHORTFALL = range(2)
# Columns of `traits`, which has a row for each factor of R0.
FIRST, LAST, OPTIMUM, PEAK = range(4)
INSET = (1 - WAVE[0]) / 2  # how far short of the extremes the outermost samples fall


class Settings(NamedTuple):
    clocks: int
    stages: int
    method: int
    diagnose: bool
    coldest_tested: float
    hottest_tested: float


@inlined
def _zero_beyond_edges(work: Any, slot: int, factors: int, traits: Any) -> None:
    """Interpolation smears a curve's edge by one node, which matters where zero is told from tiny."""
    noon, night = v.load(work, NOON + slot), v.load(work, NIGHT + slot)
    fall = (noon - v.load(work, NEXT_NIGHT + slot)) * INSET
    start, end, rise = noon - fall, v.load(work, NEXT_NIGHT + slot) + fall, (noon - night) * INSET
    low, high = v.smaller(v.smaller(start, end), night + rise), v.larger(v.larger(start, end), noon - rise)
    for k in range(len(traits)):
        factor = v.where(traits[k, FIRST] > high, 0, v.load(work, factors + k * BLOCK))
        v.store(work, factors + k * BLOCK, v.where(low > traits[k, LAST], 0, factor))


@inlined
def _add(totals: Any, run: int, row: int, value: Any) -> None:
    place = (run * totals.shape[1] + row) * WIDTH
    v.store(totals, place, v.load(totals, place) + value)


@inlined
def _add_relative(
    work: Any, clocks: int, factors: int, days: Any, stages: int, traits: Any, relative: Any, run: int
) -> None:
    daily_survivals = v.load(work, factors) * 0
    for k in range(stages):
        survival = v.smaller(v.larger(v.load(work, factors + k * BLOCK), 1e-30), 1)
        daily_survivals = daily_survivals + v.exp(v.load(work, clocks + k * BLOCK) * v.log(survival))
    y = v.widened(daily_survivals)
    for k in range(len(traits)):
        y = y * v.widened(v.load(work, factors + k * BLOCK))
    _add(relative, run, TOTAL, y * days)
    best = (run * relative.shape[1] + BEST) * WIDTH
    v.store(relative, best, v.larger(y, v.load(relative, best)))


@inlined
def _add_indices(
    work: Any, slot: int, days: Any, settings: Any, traits: Any, sums: Any, relative: Any, run: int
) -> None:
    clocks = VALUES + slot
    factors = clocks + settings.clocks * BLOCK
    if settings.method != GROWTH_DAYS:
        _zero_beyond_edges(work, slot, factors, traits)
    generation, r0 = 1 / v.load(work, clocks), v.load(work, factors)
    for k in range(1, settings.clocks):
        generation = generation + 1 / v.load(work, clocks + k * BLOCK)
    for k in range(1, len(traits)):  # only R0 above 1 counts here; the floor keeps clear of subnormals
        r0 = v.larger(r0, 1e-10) * v.load(work, factors + k * BLOCK)
    generations = days / generation
    _add(sums, run, GI, generations)
    _add(sums, run, AI, generations * v.log(v.larger(r0, 1)))
    if settings.method == GROWTH_DAYS:
        _add(sums, run, ERI, v.where(r0 > 1, days, 0))
    elif settings.method == RELATIVE:
        _add_relative(work, clocks, factors, days, settings.stages, traits, relative, run)
    else:
        for k in range(settings.stages):
            _add(sums, run, ERI + k, v.where(v.load(work, factors + k * BLOCK) > 0, days, 0))


@inlined
def _share_above(height: Any) -> Any:
    """The share of a cosine above `height`: an arc cosine over pi, to 3e-5."""
    a = v.smaller(v.absolute(height), 1)
    tail = v.sqrt(1 - a) * (0.4999785 + a * (-0.0675181 + a * (0.0236380 - a * 0.0059617)))
    return v.where(height > 0, tail, 1 - tail)


@inlined
def _add_diagnosis(work: Any, slot: int, days: Any, settings: Any, traits: Any, shares: Any, run: int) -> None:
    noon = v.load(work, NOON + slot)
    for row in (NIGHT, NEXT_NIGHT):
        night = v.load(work, row + slot)
        mean, per_half_range = (noon + night) * 0.5, 2 / (v.absolute(noon - night) + 1e-6)
        too_cold = _share_above((mean - (settings.coldest_tested - 1e-4)) * per_half_range)
        too_hot = _share_above((settings.hottest_tested + 1e-4 - mean) * per_half_range)
        _add(shares, run, OUTSIDE, (too_cold + too_hot) * days * 0.5)
    mean = (noon + v.load(work, NIGHT + slot)) * 0.5
    for k in range(len(traits)):
        factor = v.load(work, VALUES + (settings.clocks + k) * BLOCK + slot)
        shortfall, cold = days - factor * (days / traits[k, PEAK]), traits[k, OPTIMUM] > mean
        _add(shares, run, SHORTFALL + 2 * k, v.where(cold, shortfall, 0))
        _add(shares, run, SHORTFALL + 2 * k + 1, v.where(cold, 0, shortfall))


@kernel
def accumulate(
    tmin: Any, tmax: Any, steps: Any, runs: Any, traits: Any, settings: Any, sums: Any, relative: Any, shares: Any,
    table: Any, work: Any, nodes: Any, done: int,
) -> int:  # fmt: skip
    """Add days to running totals, which are laid out as [run, row, WIDTH cells].

    `tmin` and `tmax` are degC as [time, cell], and `runs` holds the first cell of each run to do. A row
    of `steps` is (today, tomorrow, number of such days). The table's lanes are the clocks, then the
    factors of R0. Work is counted in steps of a block, and starts after `done`. Returns -1 when finished,
    or the count at which a day fell outside the table.
    """
    task = -1
    for first in range(0, len(runs), BLOCK // WIDTH):
        count = min(BLOCK // WIDTH, len(runs) - first)
        for step in range(len(steps)):
            task += 1
            if task < done:
                continue
            today, tomorrow, days = steps[step, 0], steps[step, 1], np.float32(steps[step, 2])
            # Successive days lie too far apart for the processor to guess.
            ahead, beyond = min(tomorrow + 3, len(tmin) - 1) * tmin.shape[1], False
            for i in range(count):
                cell = runs[np.uint64(first + i)]
                for end in (0, WIDTH - 1):
                    v.prefetch(tmin, ahead + cell + end)
                    v.prefetch(tmax, ahead + cell + end)
                beyond |= enter_day(tmin, tmax, today, tomorrow, cell, WIDTH * i, table, work, nodes)
            if beyond:
                return task
            look_up(table, WIDTH * count, work, nodes)
            for i in range(count):
                _add_indices(work, WIDTH * i, days, settings, traits, sums, relative, first + i)
                if settings.diagnose:
                    _add_diagnosis(work, WIDTH * i, days, settings, traits, shares, first + i)
                if today != tomorrow:
                    cell = runs[np.uint64(first + i)]
                    width = read(tmax, today, cell, work) - read(tmin, today, cell, work)
                    _add(sums, first + i, REORDERED, v.where(width < 0, 1, width * 0))  # NaN marks a gap
    return -1
