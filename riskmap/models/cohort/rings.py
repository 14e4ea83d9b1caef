"""An age-structured population as rings of age bins, and one day's step of a ring.

The rings are the immature stages, the phases of laying, and last a census of living females, which feeds
nothing. In either kind of ring insects never move between bins, so their ages are not blurred.

- A ring with one clock has bins fixed to that clock: a bin's age is the clock's reading less its place.
  Newcomers are shared between the nearest bins in a way that keeps their mean age.
- Females on a clock of their own also senesce, and either clock may stand still while the other runs. Their
  bins carry both ages, and a new one is opened whenever either clock has moved on by half a bin.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32 as f32

from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.engine.vectors import WIDTH

NEGLIGIBLE = 1e-20  # of the population; dropping less than this keeps clear of slow subnormal numbers
PHASES = 8  # places within a bin at which the spreads are tabulated, with one clock
FINE = 64  # and with two
# Rows of a ring in `bins`: those that ever entered, thinned by the hazard; the share of them not yet finished;
# and, with two clocks, their age in bins on the ring's clock and on that of senescence.
ENTERED, UNFINISHED, AGE, SENILITY = range(4)
# Columns of `state`, which has a row for each ring.
CLOCK, ALIVE, SHARE_BEFORE, AGE_BEFORE = range(4)


class Rings(NamedTuple):
    stages: int
    unfinished: Any  # [ring, phase, place]: the share not yet finished, laid out so that a turn is one slice
    ages: Any  # [place]: the whole bins of age that go with it
    on_entry: Any  # 1, or less where the schedule has the females' deaths in it
    per_age: Any  # bins in a unit of physiological age
    fastest: Any  # the most bins that a ring's clock can advance in a day
    medians: Any  # in bins
    by_age: Any  # [ring, FINE x age]: the same for rings with two clocks
    two_clocks: bool  # in the phases of laying
    patience: int  # 2 runs twice as many years as it takes to settle


@inlined
def step(
    rings: Any, ring: int, bins: Any, state: Any, survival: Any, advance: Any, inflow: Any, lag: Any, span: Any
) -> Any:
    """Move a ring with one clock on by a day, and return those that finished.

    Newcomers arrived evenly over `span` bins, ending `lag` bins ago. Survival runs from noon to noon, as arrivals
    and departures centre on noon.
    """
    row_length = bins.shape[2]
    size, clock = len(rings.ages) >> 1, v.get(state, 4 * ring + CLOCK) + advance
    clock = clock - f32(size) if clock >= f32(size) else clock
    state[np.uint64(ring), CLOCK], alive = clock, v.get(state, 4 * ring + ALIVE)
    if inflow + alive == 0:
        return f32(0)
    place = int(clock * f32(PHASES))
    between, turn = clock * f32(PHASES) - f32(place), size - (place // PHASES)
    row, width = (ring * (PHASES + 1) + (place & (PHASES - 1))) * 2 * size + turn, max(span, f32(1))
    offset, reach = clock - f32(place // PHASES) - lag - span * f32(0.5), width * f32(0.5) + f32(0.5)
    leaving = newcomers_leaving = v.load(rings.ages, 0) * 0
    density, on_entry = inflow / width, v.get(rings.on_entry, ring)
    for first in range(0, size, WIDTH):
        at = ring * 4 * row_length + first
        share = v.smaller(v.larger(reach - v.absolute(v.load(rings.ages, turn + first) + offset), 0), 1)
        now = v.load(rings.unfinished, row + first)
        now = now + (v.load(rings.unfinished, row + 2 * size + first) - now) * between
        old = v.load(bins, at) * survival
        leaving = leaving + old * (v.load(bins, at + UNFINISHED * row_length) - now)
        newcomers_leaving = newcomers_leaving + share * (on_entry - now)
        v.store(bins, at, v.where(v.smaller(old + share * density - NEGLIGIBLE, now) > 0, old + share * density, 0))
        v.store(bins, at + UNFINISHED * row_length, now)
    outflow = max(v.total(leaving + newcomers_leaving * density), f32(0))
    state[np.uint64(ring), ALIVE] = max(alive * survival + inflow * on_entry - outflow, f32(NEGLIGIBLE))
    return outflow


@inlined
def has_two_clocks(rings: Any, ring: int) -> bool:
    return rings.two_clocks and rings.stages <= ring < len(rings.per_age) - 1


@inlined
def recount(rings: Any, bins: Any, state: Any, eggs: Any, least: float, most: float) -> Any:
    """Count the rings. If the population is outside least..most, scale it to 1. Returns what it was divided by."""
    row_length, total = bins.shape[2], eggs
    for ring in range(len(bins)):
        if not has_two_clocks(rings, ring):
            alive, at = v.load(rings.ages, 0) * 0, ring * 4 * row_length
            for first in range(at, at + len(rings.ages) // 2, WIDTH):
                alive = alive + v.load(bins, first) * v.load(bins, first + UNFINISHED * row_length)
            state[ring, ALIVE] = v.total(alive)
        total += state[ring, ALIVE] if ring < len(bins) - 1 else f32(0)
    if least < total < most:
        return f32(1)
    for ring in range(len(bins) * (total > 0)):
        state[ring, ALIVE] = min(state[ring, ALIVE] / total, 1e20)
        for first in range(ring * 4 * row_length, (ring * 4 + 1) * row_length, WIDTH):
            v.store(bins, first, v.smaller(v.load(bins, first) / total, 1e20))
    return total


@inlined
def _unfinished(rings: Any, ring: int, age: Any) -> Any:
    length = rings.by_age.shape[1]
    return v.gather(rings.by_age, v.truncated(v.smaller(age * FINE + 0.5, length - 1)) + ring * length)


@inlined
def step_ageing(
    rings: Any, ring: int, bins: Any, state: Any, survival: Any, advance: Any, ageing: Any, inflow: Any, senility: Any
) -> Any:
    """Move a ring with two clocks on by a day. Returns those that finished, and their mean `senility`."""
    size, census = bins.shape[2], len(bins) - 1
    clock = state[ring, CLOCK] + min(2 * max(advance, ageing), 1)
    clock -= size * (clock >= size)
    state[ring, CLOCK], newest = clock, int(clock)
    if inflow == 0 and state[ring, ALIVE] == 0:
        return f32(0), f32(0)
    # Newcomers enter as they would have been at dawn, with the deaths that they escaped put back.
    escaped = survival * rings.by_age[census, min(int(senility * FINE + 0.5), rings.by_age.shape[1] - 1)]
    if inflow > NEGLIGIBLE and escaped > 0:
        old, new = bins[ring, ENTERED, newest], inflow / escaped
        for row, value in ((UNFINISHED, f32(1)), (AGE, -advance * f32(0.5)), (SENILITY, senility - ageing * f32(0.5))):
            bins[ring, row, newest] += (value - bins[ring, row, newest]) * (new / (old + new))
        bins[ring, ENTERED, newest] = old + new
    leaving = alive = senile = v.load(rings.ages, 0) * 0
    for first in range(0, size, WIDTH):
        at = ring * 4 * size + first
        entered = v.load(bins, at) * survival
        if v.any_of(entered > 0):
            age, at_noon = (
                v.load(bins, at + AGE * size) + advance,
                v.load(bins, at + SENILITY * size) + ageing * f32(0.5),
            )
            now, living = _unfinished(rings, ring, age), _unfinished(rings, census, at_noon)
            finishing = entered * living * (v.load(bins, at + UNFINISHED * size) - now)
            leaving, senile, alive = leaving + finishing, senile + finishing * at_noon, alive + entered * living * now
            v.store(bins, at, v.where(v.smaller(entered - NEGLIGIBLE, now * living) > 0, entered, 0))
            v.store(bins, at + UNFINISHED * size, now)
            v.store(bins, at + AGE * size, age)
            v.store(bins, at + SENILITY * size, at_noon + ageing * f32(0.5))
    state[ring, ALIVE], outflow = v.total(alive), v.total(leaving)
    return (outflow, max(v.total(senile) / outflow, f32(0))) if outflow > 0 else (f32(0), f32(0))
