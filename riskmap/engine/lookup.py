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
from riskmap.engine.day_tables import FINE, LANES, MEANS, REACHES, STEP, Table, Tables
from riskmap.engine.days import COLDEST, HALF_DAY_SAMPLES, HOTTEST, WAVE, require_air_temperatures
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vector_types import Mask, Vector
from riskmap.engine.vectors import WIDTH

BLOCK = 64
RUNS_IN_BLOCK = BLOCK // WIDTH
FINISHED = -1  # what a kernel returns if every day lay within the table
# Rows of `Block.temperatures`. A half of the day goes by the number of its night.
NIGHT, NEXT_NIGHT, NOON = range(3)

_LOWER, _UPPER = range(2)  # the table's rows on either side of a half-range
_SAMPLES = 2  # after the two halves in `Scratch`: the samples of a half-day that is summed directly
_UNTRUSTED = -WIDTH
_WAVE = WAVE.astype(np.float32)
_FINE_STEPS = FINE / STEP  # in a degree
_ALMOST_ONE = 1 - 1e-6
_SAMPLE_WEIGHT = 0.5 / HALF_DAY_SAMPLES  # in the whole day's mean


class Trust(NamedTuple):
    """The misfits up to which the table serves. Beyond them a half-day is summed from its samples."""

    if_repeated: float  # for days that may be repeated all year, and so their error too
    otherwise: float


class Block(NamedTuple):
    """One day of BLOCK cells. `enter_day` fills the temperatures, and `look_up` the values."""

    temperatures: Floats  # [at(NIGHT, NEXT_NIGHT or NOON, slot)] in degC
    values: Floats  # [at(curve, slot)]: the day's means


class Scratch(NamedTuple):
    """Room for the steps between a block's temperatures and its values."""

    corners: NDArray[np.int32]  # [at(half, slot)]: the place of the node just below a half-day, or _UNTRUSTED
    weights: Floats  # [_weights_at(half, side, slot)]: a pair, of the colder and the warmer node
    blended: Floats  # [WIDTH x slot]: a vector of the day's means, each in a colder and a warmer part
    padded: Floats  # [WIDTH]: a last run that has too few cells


class Lookup(NamedTuple):
    table: Table
    trust: Trust
    block: Block
    scratch: Scratch


def _new_lookup(table: Table, trust: Trust) -> Lookup:
    groups = len(table.nodes)
    return Lookup(
        table,
        trust,
        Block(temperatures=aligned_zeros((3 * BLOCK,)), values=aligned_zeros((groups * LANES * BLOCK,))),
        Scratch(
            corners=aligned_zeros((3 * BLOCK,)).view(np.int32),
            weights=aligned_zeros((3 * 4 * BLOCK,)),  # both halves and the samples, with room for four corners
            blended=aligned_zeros((WIDTH * BLOCK,)),
            padded=np.empty(WIDTH, np.float32),
        ),
    )


def run_with_table(tables: Tables, trust: Trust, call: Callable[[Lookup, int], int]) -> None:
    """Run `call(lookup, done)`, which returns FINISHED, or its progress on meeting a day beyond the table."""
    done = 0
    for reach in REACHES:
        lookup = _new_lookup(tables.reaching(reach), trust)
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
def _locate(night: Vector, noon: Vector, repeated: Mask, half: int, slot: int, lookup: Lookup) -> None:
    """Find a run's half-days in the table: the lower corner of each, and the weights of its four corners."""
    table, trust, _, scratch = lookup
    # Both are in steps of the table.
    mean = v.between((noon + night) * (0.5 / STEP) - COLDEST / STEP, 0, MEANS - 2)
    half_range = v.smaller(v.absolute(noon - night) * (0.5 / STEP), table.last_row)
    column, row = v.truncated(mean), v.truncated(half_range)
    warmer = mean - v.from_integers(column)
    upper = (half_range - v.from_integers(row)) * 0.5  # a half-day's weights add up to a half
    colder, lower = 1 - warmer, 0.5 - upper
    corner = row * MEANS + column
    estimate, at_worst = v.gather_pairs(table.misfits, 0, corner)
    untrusted = v.where(repeated, at_worst - trust.if_repeated, estimate - trust.otherwise) > 0
    v.store(scratch.corners, at(half, slot), v.where(untrusted, _UNTRUSTED, corner * WIDTH))
    v.store_pairs(scratch.weights, _weights_at(half, _LOWER, slot), lower * colder, lower * warmer)
    v.store_pairs(scratch.weights, _weights_at(half, _UPPER, slot), upper * colder, upper * warmer)


@inlined
def enter_day(low: Vector, high: Vector, next_night: Vector, repeated: Mask, slot: int, lookup: Lookup) -> bool:
    """Put a run of cells at `slot` in the block, each pair in order. True if a day lies beyond the table."""
    temperatures = lookup.block.temperatures
    night, noon = v.smaller(low, high), v.larger(low, high)
    v.store(temperatures, at(NIGHT, slot), night)
    v.store(temperatures, at(NEXT_NIGHT, slot), next_night)
    v.store(temperatures, at(NOON, slot), noon)
    for half in range(2):
        _locate(v.load(temperatures, at(half, slot)), noon, repeated, half, slot, lookup)
    too_wide = v.larger(v.absolute(noon - next_night), noon - night) - 2 * STEP * lookup.table.last_row
    too_cold, too_hot = COLDEST - night, noon - HOTTEST
    return v.any_of(v.larger(v.larger(too_wide, too_cold), too_hot) > 0)


@inlined
def _summed(table: Table, group: int, night: np.float32, noon: np.float32, scratch: Scratch) -> Vector:
    """As `_half_day`, but from its own samples."""
    for first in range(0, HALF_DAY_SAMPLES, WIDTH):
        temperatures = v.load(_WAVE, first) * ((noon - night) / 2) + (noon + night) / 2
        # Counted from 0 degC, to keep the digits that tell one side of a cliff from the other.
        place = v.between(temperatures, COLDEST, HOTTEST) * _FINE_STEPS
        step = v.truncated(place - COLDEST * _FINE_STEPS)
        first_node, parts = v.gather_pairs(table.fine_steps, 0, step)
        part = v.between(place - (v.from_integers(step) + COLDEST * _FINE_STEPS), 0, _ALMOST_ONE) * parts
        whole_parts = v.from_integers(v.truncated(part))
        warmer = (part - whole_parts) * _SAMPLE_WEIGHT
        v.store(scratch.corners, at(_SAMPLES, first), v.truncated(first_node + whole_parts) * WIDTH)
        v.store_pairs(scratch.weights, _weights_at(_SAMPLES, _LOWER, first), _SAMPLE_WEIGHT - warmer, warmer)
    even = odd = v.zeros()  # two sums, so that each addition need not wait for the last
    for sample in range(HALF_DAY_SAMPLES):
        node = v.load(table.unaveraged, (group, v.get(scratch.corners, at(_SAMPLES, sample))))
        even, odd = odd, even + node * v.repeat_pair(scratch.weights, _weights_at(_SAMPLES, _LOWER, sample))
    return even + odd


@inlined
def _half_day(group: int, half: int, slot: int, lookup: Lookup) -> Vector:
    """A group's curves over one cell's half-day, each still in two parts."""
    table, _, block, scratch = lookup
    corner = v.get(scratch.corners, at(half, slot))
    if corner == _UNTRUSTED:
        night, noon = v.get(block.temperatures, at(half, slot)), v.get(block.temperatures, at(NOON, slot))
        return _summed(table, group, night, noon, scratch)
    lower = v.load(table.nodes, (group, corner)) * v.repeat_pair(scratch.weights, _weights_at(half, _LOWER, slot))
    upper = v.load(table.nodes, (group, corner + MEANS * WIDTH))
    return lower + upper * v.repeat_pair(scratch.weights, _weights_at(half, _UPPER, slot))


@inlined
def look_up(lookup: Lookup, size: int) -> None:
    """Fill the block's values for the first `size` cells entered."""
    blended = lookup.scratch.blended
    for group in range(len(lookup.table.nodes)):
        for slot in range(size):
            rising, falling = _half_day(group, NIGHT, slot, lookup), _half_day(group, NEXT_NIGHT, slot, lookup)
            v.store(blended, WIDTH * slot, rising + falling)
        for run in range(0, size, WIDTH):
            v.fold_and_transpose(blended, WIDTH * run, lookup.block.values, at(LANES * group, run), BLOCK)
