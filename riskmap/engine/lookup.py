"""A day's mean of every curve, read from a table for a block of cells. Both models start from this.

Cells go WIDTH to a run and BLOCK to a block, in which each has a slot. Every cell meets the same instructions wherever
it falls, which is why chunking changes no value.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.engine.day_tables import LANES, MEANS, REACHES, ROWS_BEYOND_REACH, STEP, UNAVERAGED, Tables
from riskmap.engine.days import COLDEST, HALF_DAY_SAMPLES, HOTTEST, WAVE, require_air_temperatures
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vector_types import Vector
from riskmap.engine.vectors import WIDTH

BLOCK = 64
RUNS_IN_BLOCK = BLOCK // WIDTH
FINISHED = -1  # what a kernel returns if every day lay within the table
# Rows of `Block.temperatures`. A half of the day goes by the number of its night.
NIGHT, NEXT_NIGHT, NOON = range(3)

_LOWER, _UPPER = range(2)  # the table's rows on either side of a half-range
_SAMPLES = 2  # after the two halves in `Scratch`: the samples of a half-day that is summed directly
_WAVE = WAVE.astype(np.float32)
_SAMPLE_WEIGHT = 0.5 / HALF_DAY_SAMPLES  # in the whole day's mean


class Table(NamedTuple):
    """A half-day table, as kernels read it."""

    nodes: Floats  # [group, place]: one vector for each node, row after row
    last_row: int  # the widest half-range that it covers, in steps


class Block(NamedTuple):
    """One day of BLOCK cells. `enter_day` fills the temperatures, and `look_up` the values."""

    temperatures: Floats  # [at(NIGHT, NEXT_NIGHT or NOON, slot)] in degC
    values: Floats  # [at(curve, slot)]: the day's means


class Scratch(NamedTuple):
    """Room for the steps between a block's temperatures and its values."""

    corners: NDArray[np.int32]  # [at(half, slot)]: the place in the table of the node just below a half-day
    weights: Floats  # [_weights_at(half, side, slot)]: a pair, of the colder and the warmer node
    blended: Floats  # [WIDTH x slot]: a vector of the day's means, each in a colder and a warmer part
    padded: Floats  # [WIDTH]: a last run that has too few cells


class Lookup(NamedTuple):
    table: Table
    block: Block
    scratch: Scratch


def _new_lookup(table: Floats) -> Lookup:
    groups, rows = table.shape[:2]
    return Lookup(
        Table(nodes=table.reshape(groups, -1), last_row=rows - UNAVERAGED - ROWS_BEYOND_REACH - 1),
        Block(temperatures=aligned_zeros((3 * BLOCK,)), values=aligned_zeros((groups * LANES * BLOCK,))),
        Scratch(
            corners=aligned_zeros((3 * BLOCK,)).view(np.int32),
            weights=aligned_zeros((3 * 4 * BLOCK,)),  # both halves and the samples, with room for four corners
            blended=aligned_zeros((WIDTH * BLOCK,)),
            padded=np.empty(WIDTH, np.float32),
        ),
    )


def run_with_table(tables: Tables, call: Callable[[Lookup, int], int]) -> None:
    """Run `call(lookup, done)`, which returns FINISHED, or its progress on meeting a day beyond the table."""
    done = 0
    for reach in REACHES:
        lookup = _new_lookup(tables.reaching(reach))
        done = call(lookup, done)
        if done == FINISHED:
            return
        require_air_temperatures(lookup.block.temperatures)


@inlined
def at(row: int, slot: int) -> int:
    """An index into a block's rows. They lie in flat arrays, as loops run faster where the stride is a constant."""
    return row * BLOCK + slot


@inlined
def _weights_at(half: int, side: int, slot: int) -> int:
    return 2 * at(2 * half + side, slot)


@inlined
def read_run(temperatures: Floats, time: int, cell: int, padded: Floats) -> Vector:
    """temperatures[time, cell : cell + WIDTH], with NaN beyond the last cell."""
    cells = temperatures.shape[1]
    if cell + WIDTH <= cells:
        return v.load(temperatures, (time, cell))
    v.store(padded, 0, np.nan)
    for place in range(cells - cell):
        v.put(padded, place, v.get(temperatures, (time, cell + place)))
    return v.load(padded, 0)


@inlined
def _locate(night: Vector, noon: Vector, half: int, slot: int, last_row: int, scratch: Scratch) -> None:
    """Find a run's half-days in the table: the lower corner of each, and the weights of its four corners."""
    # Both are in steps of the table.
    mean = v.smaller(v.larger((noon + night) * (0.5 / STEP) - COLDEST / STEP, 0), MEANS - 2)
    half_range = v.smaller(v.absolute(noon - night) * (0.5 / STEP), last_row)
    column, row = v.truncated(mean), v.truncated(half_range)
    warmer = mean - v.from_integers(column)
    upper = (half_range - v.from_integers(row)) * 0.5  # a half-day's weights add up to a half
    colder, lower = 1 - warmer, 0.5 - upper
    v.store(scratch.corners, at(half, slot), ((row + UNAVERAGED) * MEANS + column) * WIDTH)
    v.store_pairs(scratch.weights, _weights_at(half, _LOWER, slot), lower * colder, lower * warmer)
    v.store_pairs(scratch.weights, _weights_at(half, _UPPER, slot), upper * colder, upper * warmer)


@inlined
def enter_day(tmin: Floats, tmax: Floats, today: int, tomorrow: int, cell: int, slot: int, lookup: Lookup) -> bool:
    """Put a run of cells at `slot` in the block, each pair in order. True if a day lies beyond the table."""
    table, block, scratch = lookup
    padded = scratch.padded
    low, high = read_run(tmin, today, cell, padded), read_run(tmax, today, cell, padded)
    night, noon = v.smaller(low, high), v.larger(low, high)
    next_night = v.smaller(read_run(tmin, tomorrow, cell, padded), read_run(tmax, tomorrow, cell, padded))
    v.store(block.temperatures, at(NIGHT, slot), night)
    v.store(block.temperatures, at(NEXT_NIGHT, slot), next_night)
    v.store(block.temperatures, at(NOON, slot), noon)
    _locate(night, noon, NIGHT, slot, table.last_row, scratch)
    _locate(next_night, noon, NEXT_NIGHT, slot, table.last_row, scratch)
    too_wide = v.larger(v.absolute(noon - next_night), noon - night) - 2 * STEP * table.last_row
    too_cold, too_hot = COLDEST - night, noon - HOTTEST
    return v.any_of(v.larger(v.larger(too_wide, too_cold), too_hot) > 0)


@inlined
def _blend(nodes: Floats, group: int, half: int, slot: int, scratch: Scratch) -> Vector:
    """A group's curves over one cell's half-day, each still in two parts."""
    corner = v.get(scratch.corners, at(half, slot))
    lower = v.load(nodes, (group, corner)) * v.repeat_pair(scratch.weights, _weights_at(half, _LOWER, slot))
    upper = v.load(nodes, (group, corner + MEANS * WIDTH)) * v.repeat_pair(
        scratch.weights, _weights_at(half, _UPPER, slot)
    )
    return lower + upper


@inlined
def _summed(nodes: Floats, group: int, night: np.float32, noon: np.float32, scratch: Scratch) -> Vector:
    """As `_blend`, but from the half-day's own samples."""
    for first in range(0, HALF_DAY_SAMPLES, WIDTH):
        temperatures = v.load(_WAVE, first) * ((noon - night) / 2) + (noon + night) / 2
        node = v.smaller(v.larger(temperatures - COLDEST, 0), HOTTEST - COLDEST) * (UNAVERAGED / STEP)
        warmer = (node - v.from_integers(v.truncated(node))) * _SAMPLE_WEIGHT
        v.store(scratch.corners, at(_SAMPLES, first), v.truncated(node) * WIDTH)
        v.store_pairs(scratch.weights, _weights_at(_SAMPLES, _LOWER, first), _SAMPLE_WEIGHT - warmer, warmer)
    total = v.zeros()
    for sample in range(HALF_DAY_SAMPLES):
        place = v.get(scratch.corners, at(_SAMPLES, sample))
        total += v.load(nodes, (group, place)) * v.repeat_pair(scratch.weights, _weights_at(_SAMPLES, _LOWER, sample))
    return total


@inlined
def look_up(lookup: Lookup, size: int) -> None:
    """Fill the block's values for the first `size` cells entered."""
    table, block, scratch = lookup
    for group in range(len(table.nodes)):
        first_curve = LANES * group
        for slot in range(size):
            rising = _blend(table.nodes, group, NIGHT, slot, scratch)
            falling = _blend(table.nodes, group, NEXT_NIGHT, slot, scratch)
            v.store(scratch.blended, WIDTH * slot, rising + falling)
        for run in range(0, size, WIDTH):
            v.fold_and_transpose(scratch.blended, WIDTH * run, block.values, at(first_curve, run), BLOCK)
            # NaN in the first lane marks where the table is not to be trusted. No number there is negative.
            untrusted: Vector = v.where(v.load(block.values, at(first_curve, run)) > -1, 0, 1)
            if not v.any_of(untrusted > 0):
                continue
            for slot in range(run, run + WIDTH):
                if np.isnan(v.get(block.values, at(first_curve, slot))):
                    noon = v.get(block.temperatures, at(NOON, slot))
                    rising = _summed(table.nodes, group, v.get(block.temperatures, at(NIGHT, slot)), noon, scratch)
                    falling = _summed(
                        table.nodes, group, v.get(block.temperatures, at(NEXT_NIGHT, slot)), noon, scratch
                    )
                    v.store(scratch.blended, WIDTH * slot, rising + falling)
            v.fold_and_transpose(scratch.blended, WIDTH * run, block.values, at(first_curve, run), BLOCK)
