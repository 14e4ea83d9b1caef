"""The snapshot model's inner loop. It knows no formulas: every curve is a lane of a table.

The table's lanes are the clocks, then the factors of R0. The totals of a block of cells stay in the fastest cache for
the whole year.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array, Floats, Integers
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined, kernel
from riskmap.engine.days import WAVE
from riskmap.engine.lookup import (
    FINISHED,
    NEXT_NIGHT,
    NIGHT,
    NOON,
    RUNS_IN_BLOCK,
    Block,
    Lookup,
    at,
    enter_day,
    look_up,
    read_run,
)
from riskmap.engine.vector_types import Number, Vector, VectorOf
from riskmap.engine.vectors import WIDTH
from riskmap.models.snapshot.curves import FIRST, LAST, OPTIMUM, PEAK

GROWTH_DAYS, RELATIVE, SURVIVAL = range(3)  # the methods of ERI
# Columns of `Days.steps`.
TODAY, TOMORROW, REPEATS = range(3)
# Rows of `Totals.sums`. ERI holds the days of growth, or is the first of the stages' days alive.
GI, AI, REORDERED, ERI = range(4)
# Rows of `relative`.
TOTAL, BEST = range(2)
# Rows of `Totals.shares`. From SHORTFALL on each factor has two: its shortfall from cold, and from heat.
OUTSIDE, SHORTFALL = range(2)

_INSET = (1 - WAVE[0]) / 2  # how far short of the extremes the outermost samples fall
_LEAST_SURVIVAL = 1e-30  # zero has no logarithm
_LEAST_R0 = 1e-10  # only R0 above 1 counts, and this floor keeps the product clear of subnormal numbers
_LEAST_RANGE = 1e-6  # degrees; a day of constant temperature must not divide by zero
_TESTED_MARGIN = 1e-4  # degrees; a constant day at the very end of the tested range is inside it
_NO_SEASONS = 1.5  # degrees; a day this like the year's first may be like all the others too
_DAYS_AHEAD = 3  # to fetch early, as successive days lie too far apart in memory for the processor to guess


class Days(NamedTuple):
    tmin: Floats  # [time, cell] in degC
    tmax: Floats
    first_day: Floats  # [tmin or tmax, cell]: of the year
    steps: Integers  # [step, TODAY, TOMORROW or REPEATS]: two times, and the number of such days
    runs: Integers  # [run]: the first cell of each run to do


class Settings(NamedTuple):
    clocks: int
    factors: int
    stages: int
    method: int
    diagnose: bool
    coldest_tested: float
    hottest_tested: float


class Totals(NamedTuple):
    """Running totals, each as [run, row, WIDTH cells]."""

    sums: Floats
    shares: Floats  # for the diagnosis


@inlined
def _add(totals: NDArray[Number], index: tuple[int, int], value: VectorOf[Number]) -> None:
    v.store(totals, index, v.load(totals, index) + value)


@inlined
def _zero_beyond_edges(block: Block, slot: int, settings: Settings, traits: Floats) -> None:
    """Interpolation smears a curve's edge by one node, which matters where zero is told from tiny."""
    noon = v.load(block.temperatures, at(NOON, slot))
    night = v.load(block.temperatures, at(NIGHT, slot))
    next_night = v.load(block.temperatures, at(NEXT_NIGHT, slot))
    fall = (noon - next_night) * _INSET
    fall_start, fall_end = noon - fall, next_night + fall
    rise = (noon - night) * _INSET
    coldest = v.smaller(v.smaller(fall_start, fall_end), night + rise)
    hottest = v.larger(v.larger(fall_start, fall_end), noon - rise)
    for factor in range(len(traits)):
        index = at(settings.clocks + factor, slot)
        value = v.where(hottest < v.get(traits, (factor, FIRST)), 0, v.load(block.values, index))
        v.store(block.values, index, v.where(coldest > v.get(traits, (factor, LAST)), 0, value))


@inlined
def _add_relative(values: Floats, slot: int, days: np.float32, settings: Settings, relative: Array, run: int) -> None:
    """A day's suitability is R0 times the sum of the stages' daily survivals."""
    daily_survivals = v.load(values, at(settings.clocks, slot)) * 0  # NaN stays NaN
    for stage in range(settings.stages):
        survival = v.smaller(v.larger(v.load(values, at(settings.clocks + stage, slot)), _LEAST_SURVIVAL), 1)
        daily_survivals += v.exp(v.load(values, at(stage, slot)) * v.log(survival))
    suitability = v.widened(daily_survivals)
    for factor in range(settings.factors):
        suitability *= v.widened(v.load(values, at(settings.clocks + factor, slot)))
    _add(relative, (run, TOTAL), suitability * days)
    v.store(relative, (run, BEST), v.larger(suitability, v.load(relative, (run, BEST))))


@inlined
def _add_indices(values: Floats, slot: int, days: np.float32, settings: Settings, sums: Floats, run: int) -> None:
    first_factor = settings.clocks
    generation_days = 1 / v.load(values, at(0, slot))
    r0 = v.load(values, at(first_factor, slot))
    for clock in range(1, settings.clocks):
        generation_days += 1 / v.load(values, at(clock, slot))
    for factor in range(1, settings.factors):
        r0 = v.larger(r0, _LEAST_R0) * v.load(values, at(first_factor + factor, slot))
    generations = days / generation_days
    _add(sums, (run, GI), generations)
    _add(sums, (run, AI), generations * v.log(v.larger(r0, 1)))
    if settings.method == GROWTH_DAYS:
        _add(sums, (run, ERI), v.where(r0 > 1, days, 0))
    elif settings.method == SURVIVAL:
        for stage in range(settings.stages):
            survives = v.load(values, at(first_factor + stage, slot)) > 0
            _add(sums, (run, ERI + stage), v.where(survives, days, 0))


@inlined
def _share_above(height: Vector) -> Vector:
    """The share of a cosine above `height`: a polynomial for the arc cosine over pi, good to 3e-5."""
    size = v.smaller(v.absolute(height), 1)
    tail = v.sqrt(1 - size) * (0.4999785 + size * (-0.0675181 + size * (0.0236380 - size * 0.0059617)))
    return v.where(height > 0, tail, 1 - tail)


@inlined
def _add_diagnosis(
    block: Block, slot: int, days: np.float32, settings: Settings, traits: Floats, shares: Floats, run: int
) -> None:
    """The time spent outside the tested range, and how far each factor falls short of its peak."""
    noon = v.load(block.temperatures, at(NOON, slot))
    for half in (NIGHT, NEXT_NIGHT):
        night = v.load(block.temperatures, at(half, slot))
        mean = (noon + night) * 0.5
        per_half_range = 2 / (v.absolute(noon - night) + _LEAST_RANGE)
        too_cold = _share_above((mean - (settings.coldest_tested - _TESTED_MARGIN)) * per_half_range)
        too_hot = _share_above((settings.hottest_tested + _TESTED_MARGIN - mean) * per_half_range)
        _add(shares, (run, OUTSIDE), (too_cold + too_hot) * days * 0.5)
    mean = (noon + v.load(block.temperatures, at(NIGHT, slot))) * 0.5
    for factor in range(len(traits)):
        value = v.load(block.values, at(settings.clocks + factor, slot))
        shortfall = days - value * (days / v.get(traits, (factor, PEAK)))
        cold = mean < v.get(traits, (factor, OPTIMUM))
        cold_row = SHORTFALL + 2 * factor
        _add(shares, (run, cold_row), v.where(cold, shortfall, 0))
        _add(shares, (run, cold_row + 1), v.where(cold, 0, shortfall))


@kernel
def accumulate(
    weather: Days, settings: Settings, traits: Floats, totals: Totals, relative: Array | None, lookup: Lookup, done: int
) -> int:
    """Add days to the running totals. `traits` is `Curves.traits`.

    `relative` has more totals, in float64 because R0 can be too small for float32. It is None for the ERI of growth
    days, and then what only the other methods need is not compiled.

    A task is one step of one block, and the first `done` are skipped. Returns as `run_with_table` asks.
    """
    tmin, tmax, first_day, steps, runs = weather
    block, padded = lookup.block, lookup.scratch.padded
    task = -1
    for first_run in range(0, len(runs), RUNS_IN_BLOCK):
        count = min(RUNS_IN_BLOCK, len(runs) - first_run)
        for step in range(len(steps)):
            task += 1
            if task < done:
                continue
            today, tomorrow = steps[step, TODAY], steps[step, TOMORROW]
            days = np.float32(steps[step, REPEATS])
            ahead = min(tomorrow + _DAYS_AHEAD, len(tmin) - 1)
            beyond_table = False
            for place in range(count):
                cell = runs[np.uint64(first_run + place)]  # unsigned, to spare the check for a negative index
                for end in (cell, cell + WIDTH - 1):
                    v.prefetch(tmin, (ahead, end))
                    v.prefetch(tmax, (ahead, end))
                low, high = read_run(tmin, today, cell, padded), read_run(tmax, today, cell, padded)
                next_night = v.smaller(read_run(tmin, tomorrow, cell, padded), read_run(tmax, tomorrow, cell, padded))
                change = v.larger(
                    v.absolute(low - v.load(first_day, (0, cell))), v.absolute(high - v.load(first_day, (1, cell)))
                )
                beyond_table |= enter_day(low, high, next_night, change < _NO_SEASONS, WIDTH * place, lookup)
            if beyond_table:
                return task
            look_up(lookup, WIDTH * count)
            for place in range(count):
                run, slot = first_run + place, WIDTH * place
                if relative is not None:
                    _zero_beyond_edges(block, slot, settings, traits)
                    if settings.method == RELATIVE:
                        _add_relative(block.values, slot, days, settings, relative, run)
                _add_indices(block.values, slot, days, settings, totals.sums, run)
                if settings.diagnose:
                    _add_diagnosis(block, slot, days, settings, traits, totals.shares, run)
                if today != tomorrow:  # which is so once for each time
                    cell = runs[np.uint64(run)]
                    day_range = read_run(tmax, today, cell, padded) - read_run(tmin, today, cell, padded)
                    _add(totals.sums, (run, REORDERED), v.where(day_range < 0, 1, day_range * 0))  # NaN marks a gap
    return FINISHED
