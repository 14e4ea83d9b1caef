"""A day's mean of every curve, read from a table for a block of cells. Both models start from this.

Cells go WIDTH to a run and BLOCK to a block. Every cell meets the same instructions wherever it falls,
which is why chunking changes no value.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.engine.day_tables import LANES, MEANS, REACHES, STEP, UNAVERAGED, Tables
from riskmap.engine.days import (
    COLDEST,
    HOTTEST,
    WAVE,
    require_air_temperatures,
)
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH

BLOCK = 64
# Places in `work`. The curves' daily values come last, a row of BLOCK for each.
WEIGHTS, NIGHT, NEXT_NIGHT, NOON, SPARE, BLENDED, VALUES = (BLOCK * row for row in (0, 8, 9, 10, 11, 13, 13 + WIDTH))
SAMPLES = WAVE.astype(np.float32)


def run_with_table(tables: Tables, call: Callable[[Any, Any, Any, int], int]) -> None:
    """Run `call(table, work, nodes, done)`, which returns -1, or its progress on meeting a day beyond the table."""
    done = 0
    for reach in REACHES:
        table = tables.reaching(reach)
        work = aligned_zeros((VALUES + LANES * len(table) * BLOCK,))
        done = call(table, work, np.empty(3 * BLOCK, np.int32), done)
        if done < 0:
            return
        require_air_temperatures(work[NIGHT:SPARE])


@inlined
def read(temperatures: Any, time: int, cell: int, work: Any) -> Any:
    cells = temperatures.shape[1]
    if cell + WIDTH <= cells:
        return v.load(temperatures, time * cells + cell)
    v.store(work, SPARE, np.nan)
    for i in range(cells - cell):
        work[SPARE + i] = temperatures[time, cell + i]
    return v.load(work, SPARE)


@inlined
def _locate(night: Any, noon: Any, half: int, slot: int, last_row: int, work: Any, nodes: Any) -> None:
    """Find a half-day in the table: its lower corner, and the weights of the four corners."""
    x = v.smaller(v.larger((noon + night) * (0.5 / STEP) - COLDEST / STEP, 0), MEANS - 2)
    y = v.smaller(v.absolute(noon - night) * (0.5 / STEP), last_row)
    column, row = v.truncated(x), v.truncated(y)
    right, upper = x - v.from_integers(column), (y - v.from_integers(row)) * 0.5
    left, lower = 1 - right, 0.5 - upper
    v.store(nodes, half * BLOCK + slot, ((row + UNAVERAGED) * MEANS + column) * WIDTH)
    weights = WEIGHTS + 4 * half * BLOCK + 2 * slot
    v.store_pairs(work, weights, lower * left, lower * right)
    v.store_pairs(work, weights + 2 * BLOCK, upper * left, upper * right)


@inlined
def _blend(table: Any, origin: int, half: int, slot: int, work: Any, nodes: Any) -> Any:
    """Every curve of one cell's half-day, each still in two parts."""
    node, weights = origin + nodes[np.uint64(half * BLOCK + slot)], WEIGHTS + 4 * half * BLOCK + 2 * slot
    lower = v.load(table, node) * v.repeat_pair(work, weights)
    return lower + v.load(table, node + WIDTH * MEANS) * v.repeat_pair(work, weights + 2 * BLOCK)


@inlined
def enter_day(
    tmin: Any, tmax: Any, today: int, tomorrow: int, cell: int, slot: int, table: Any, work: Any, nodes: Any
) -> bool:
    """Put a run of cells at `slot` in the block, each pair in order. True if a day lies beyond the table."""
    last_row = table.shape[1] - UNAVERAGED - 3
    low, high = read(tmin, today, cell, work), read(tmax, today, cell, work)
    night, noon = v.smaller(low, high), v.larger(low, high)
    next_night = v.smaller(read(tmin, tomorrow, cell, work), read(tmax, tomorrow, cell, work))
    v.store(work, NIGHT + slot, night)
    v.store(work, NEXT_NIGHT + slot, next_night)
    v.store(work, NOON + slot, noon)
    _locate(night, noon, 0, slot, last_row, work, nodes)
    _locate(next_night, noon, 1, slot, last_row, work, nodes)
    too_wide = v.larger(v.absolute(noon - next_night), noon - night) - 2 * STEP * last_row
    return v.any_of(v.larger(v.larger(too_wide, COLDEST - night), noon - HOTTEST) > 0)


@inlined
def _summed(table: Any, origin: int, half: int, slot: int, work: Any, nodes: Any) -> Any:
    """As `_blend`, but from the half-day's own samples."""
    night, noon = work[NIGHT + half * BLOCK + slot], work[NOON + slot]
    for first in range(0, len(SAMPLES), WIDTH):
        temperatures = v.load(SAMPLES, first) * ((noon - night) / 2) + (noon + night) / 2
        place = v.smaller(v.larger(temperatures - COLDEST, 0), HOTTEST - COLDEST) * (UNAVERAGED / STEP)
        right = (place - v.from_integers(v.truncated(place))) * (0.5 / len(SAMPLES))
        v.store(nodes, 2 * BLOCK + first, v.truncated(place) * WIDTH)
        v.store_pairs(work, SPARE + 2 * first, 0.5 / len(SAMPLES) - right, right)
    total = v.load(table, origin) * 0
    for i in range(len(SAMPLES)):
        total = total + v.load(table, origin + nodes[2 * BLOCK + i]) * v.repeat_pair(work, SPARE + 2 * i)
    return total


@inlined
def look_up(table: Any, size: int, work: Any, nodes: Any) -> None:
    """Fill the rows of daily values for the first `size` cells entered."""
    for group in range(len(table)):
        origin, values = group * table.shape[1] * MEANS * WIDTH, VALUES + LANES * group * BLOCK
        for slot in range(size):
            day = _blend(table, origin, 0, slot, work, nodes) + _blend(table, origin, 1, slot, work, nodes)
            v.store(work, BLENDED + WIDTH * slot, day)
        for run in range(0, size, WIDTH):
            v.fold_and_transpose(work, BLENDED + WIDTH * run, work, values + run, BLOCK)
            # NaN in the first lane marks the places where the table is not to be trusted.
            if v.any_of(v.where(v.load(work, values + run) > -1, 0, 1) > 0):
                for slot in range(run, run + WIDTH):
                    if np.isnan(work[values + slot]):
                        day = _summed(table, origin, 0, slot, work, nodes) + _summed(
                            table, origin, 1, slot, work, nodes
                        )
                        v.store(work, BLENDED + WIDTH * slot, day)
                v.fold_and_transpose(work, BLENDED + WIDTH * run, work, values + run, BLOCK)
