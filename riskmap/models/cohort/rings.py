"""An age-structured population as rings of age bins, and one day's step of a ring.

The rings are the immature stages, the phases of laying, and last a census of living females, which feeds
nothing. In either kind of ring insects never move between bins, so their ages are not blurred.

- A ring with one clock has bins fixed to that clock: a bin's age is the clock's reading less its place.
  Newcomers are shared between the nearest bins in a way that keeps their mean age.
- Females on a clock of their own also senesce, and either clock may stand still while the other runs. Their
  bins carry both ages, and a new one is opened whenever either clock has moved on by half a bin.
"""

from typing import NamedTuple

from numpy import float32

from riskmap.common.array_types import Floats
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.engine.vector_types import Vector
from riskmap.engine.vectors import WIDTH

NEGLIGIBLE = 1e-20  # of the population; dropping less than this keeps clear of slow subnormal numbers
PHASES = 8  # places within a bin at which the spreads are tabulated, with one clock; a power of two
FINE = 64  # and with two

_LARGEST = 1e20  # of the population; scaling up a dying one must not overflow float32
# Scalars in a day's step are float32, as a plain number would turn the arithmetic to float64.
_ZERO, _HALF, _ONE = float32(0), float32(0.5), float32(1)


class Rings(NamedTuple):
    """What a species' rings are like, in every cell."""

    stages: int
    unfinished: Floats  # [ring, phase, place]: the share not yet finished, laid out so that a turn is one slice
    ages: Floats  # [place]: the whole bins of age that go with it, for two turns
    on_entry: Floats  # [ring]: 1, or less where the schedule has the females' deaths in it
    per_age: Floats  # [ring]: bins in a unit of physiological age
    fastest: Floats  # [ring]: the most bins that its clock can advance in a day
    medians: Floats  # [ring]: in bins
    by_age: Floats  # [ring, FINE x age]: the share not yet finished, for rings with two clocks
    two_clocks: bool  # in the phases of laying
    patience: int  # 2 runs twice as many years as it takes to settle


class Population(NamedTuple):
    """The insects of one cell."""

    bins: Floats  # [ring, ENTERED, UNFINISHED, AGE or SENILITY, bin]
    clocks: Floats  # [ring]: the reading, in bins
    alive: Floats  # [ring]


# Rows of a ring in `Population.bins`: those that ever entered, thinned by the hazard; the share of them not yet
# finished; and, with two clocks, their age in bins on the ring's clock and on that of senescence.
BIN_ROWS = 4
ENTERED, UNFINISHED, AGE, SENILITY = range(BIN_ROWS)


class Arrivals(NamedTuple):
    """A day's newcomers to a ring with one clock. They came evenly over `span` bins, ending `lag` bins ago."""

    number: float32
    lag: float32
    span: float32


class Females(NamedTuple):
    """Those that pass from one ring to the next in a day."""

    number: float32
    senility: float32  # their mean age, in bins on the clock of senescence


@inlined
def has_two_clocks(rings: Rings, ring: int) -> bool:
    return rings.two_clocks and rings.stages <= ring < len(rings.per_age) - 1


@inlined
def step(
    rings: Rings, ring: int, population: Population, survival: float32, advance: float32, arrivals: Arrivals
) -> float32:
    """Move a ring with one clock on by a day, and return those that finished.

    Survival runs from noon to noon, as arrivals and departures centre on noon.
    """
    bins, size = population.bins, len(rings.ages) // 2
    clock = v.get(population.clocks, ring) + advance
    if clock >= float32(size):
        clock -= float32(size)
    v.put(population.clocks, ring, clock)
    alive = v.get(population.alive, ring)
    if arrivals.number + alive == 0:
        return _ZERO

    # The clock reads whole bins, then phases of a bin, then a part of the way to the next phase.
    ticks = int(clock * float32(PHASES))
    whole_bins, phase = ticks // PHASES, ticks % PHASES
    between = clock * float32(PHASES) - float32(ticks)
    turn = size - whole_bins  # the place in the tables of the first bin's age

    # Newcomers cover at least one bin. Each bin takes its overlap with them.
    width = max(arrivals.span, _ONE)
    from_middle = clock - float32(whole_bins) - arrivals.lag - arrivals.span * _HALF
    reach = width * _HALF + _HALF
    per_bin = arrivals.number / width
    on_entry = v.get(rings.on_entry, ring)

    leaving = newcomers_leaving = v.zeros()
    for first in range(0, size, WIDTH):
        place = turn + first
        overlap = v.smaller(v.larger(reach - v.absolute(v.load(rings.ages, place) + from_middle), 0), 1)
        unfinished = v.load(rings.unfinished, (ring, phase, place))
        unfinished += (v.load(rings.unfinished, (ring, phase + 1, place)) - unfinished) * between
        survivors = v.load(bins, (ring, ENTERED, first)) * survival
        leaving += survivors * (v.load(bins, (ring, UNFINISHED, first)) - unfinished)
        newcomers_leaving += overlap * (on_entry - unfinished)
        entered = survivors + overlap * per_bin
        occupied = v.smaller(entered - NEGLIGIBLE, unfinished) > 0
        v.store(bins, (ring, ENTERED, first), v.where(occupied, entered, 0))
        v.store(bins, (ring, UNFINISHED, first), unfinished)
    finished = max(v.total(leaving + newcomers_leaving * per_bin), _ZERO)
    v.put(population.alive, ring, max(alive * survival + arrivals.number * on_entry - finished, float32(NEGLIGIBLE)))
    return finished


@inlined
def _unfinished_at(by_age: Floats, ring: int, age: Vector) -> Vector:
    nearest = v.truncated(v.smaller(age * FINE + 0.5, by_age.shape[1] - 1))
    return v.gather(by_age, ring, nearest)


@inlined
def step_ageing(
    rings: Rings,
    ring: int,
    population: Population,
    survival: float32,
    advance: float32,
    ageing: float32,
    arrivals: Females,
) -> Females:
    """Move a ring with two clocks on by a day, and return those that finished.

    The ring's own clock gains `advance` bins, and that of senescence gains `ageing`.
    """
    bins, by_age = population.bins, rings.by_age
    size, census_ring = bins.shape[2], len(bins) - 1
    clock = population.clocks[ring] + min(2 * max(advance, ageing), 1)  # a new bin for each half, at most one a day
    if clock >= size:
        clock -= size
    population.clocks[ring] = clock
    if arrivals.number == 0 and population.alive[ring] == 0:
        return Females(_ZERO, _ZERO)

    # Newcomers enter as they would have been at dawn, with the deaths that they escaped put back.
    escaped = survival * by_age[census_ring, min(int(arrivals.senility * FINE + 0.5), by_age.shape[1] - 1)]
    if arrivals.number > NEGLIGIBLE and escaped > 0:
        newest = int(clock)
        old, new = bins[ring, ENTERED, newest], arrivals.number / escaped
        at_dawn = ((UNFINISHED, _ONE), (AGE, -advance * _HALF), (SENILITY, arrivals.senility - ageing * _HALF))
        for row, value in at_dawn:  # each becomes the mean over old and new
            bins[ring, row, newest] += (value - bins[ring, row, newest]) * (new / (old + new))
        bins[ring, ENTERED, newest] = old + new

    leaving = staying = summed_senility = v.zeros()
    for first in range(0, size, WIDTH):
        entered = v.load(bins, (ring, ENTERED, first)) * survival
        if not v.any_of(entered > 0):
            continue
        age = v.load(bins, (ring, AGE, first)) + advance
        senility_at_noon = v.load(bins, (ring, SENILITY, first)) + ageing * _HALF
        unfinished = _unfinished_at(by_age, ring, age)
        living = _unfinished_at(by_age, census_ring, senility_at_noon)
        finishing = entered * living * (v.load(bins, (ring, UNFINISHED, first)) - unfinished)
        leaving += finishing
        summed_senility += finishing * senility_at_noon
        staying += entered * living * unfinished
        occupied = v.smaller(entered - NEGLIGIBLE, unfinished * living) > 0
        v.store(bins, (ring, ENTERED, first), v.where(occupied, entered, 0))
        v.store(bins, (ring, UNFINISHED, first), unfinished)
        v.store(bins, (ring, AGE, first), age)
        v.store(bins, (ring, SENILITY, first), senility_at_noon + ageing * _HALF)
    population.alive[ring] = v.total(staying)
    finished = v.total(leaving)
    if finished > 0:
        return Females(finished, max(v.total(summed_senility) / finished, _ZERO))
    return Females(_ZERO, _ZERO)


@inlined
def recount(rings: Rings, population: Population, eggs: float32, least: float, most: float) -> float32:
    """Count the rings. If the population is outside least..most, scale it to 1. Returns what it was divided by."""
    bins, alive = population.bins, population.alive
    census_ring = len(bins) - 1
    total = eggs
    for ring in range(len(bins)):
        if not has_two_clocks(rings, ring):  # those are counted every day
            counted = v.zeros()
            for first in range(0, len(rings.ages) // 2, WIDTH):
                counted += v.load(bins, (ring, ENTERED, first)) * v.load(bins, (ring, UNFINISHED, first))
            alive[ring] = v.total(counted)
        if ring != census_ring:
            total += alive[ring]
    if least < total < most:
        return _ONE
    if total > 0:
        for ring in range(len(bins)):
            alive[ring] = min(alive[ring] / total, _LARGEST)
            for first in range(0, bins.shape[2], WIDTH):
                index = (ring, ENTERED, first)
                v.store(bins, index, v.smaller(v.load(bins, index) / total, _LARGEST))
    return total


@inlined
def clear(population: Population) -> None:
    bins = population.bins
    for ring in range(len(bins)):
        population.clocks[ring] = population.alive[ring] = 0
        for row in range(BIN_ROWS):
            for first in range(0, bins.shape[2], WIDTH):
                v.store(bins, (ring, row, first), 0)
