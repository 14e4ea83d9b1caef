"""A year cut into steps that are short when insects develop fast, and long in winter; and what each step brings."""

from riskmap.common.array_types import Floats
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.engine.vector_types import Vector
from riskmap.models.cohort.clocks import Clocks
from riskmap.models.cohort.rates import Rates

# What a step brings to the insects on a clock: the age that they gain; the summed hazard; the share that it spares,
# by its end and on average; from 0 to 1, how evenly their spread lets them finish within it; and the insects that
# each gives to the next stage, which is 1, or her daughters.
QUANTITIES = 6
ADVANCE, HAZARD, SURVIVAL, MEAN_SURVIVAL, EVENNESS, OFFSPRING = range(QUANTITIES)

_TINY = 1e-12  # to divide by


@inlined
def place_edges(portions: Floats, cell: int, edges: Floats) -> None:
    """Fill `edges`, as [step, cell], with the share of the year at which each step starts, and then 1.

    `portions` is [season, cell]: how many steps fall in each of some seasons of equal length.
    """
    for step in range(len(edges)):
        edge = v.zeros()
        to_go = edge + step
        for season in range(len(portions)):
            portion = v.load(portions, (season, cell))
            edge += v.between(to_go / portion, 0, 1)
            to_go -= portion
        v.store(edges, (step, cell), edge / len(portions))
    v.store(edges, (len(edges) - 1, cell), 1)


@inlined
def _sum_step(
    rates: Rates,
    clocks: Clocks,
    cell: int,
    start: Vector,
    stop: Vector,
    first: int,
    year_start: int,
    steps: Floats,
    step: int,
) -> None:
    """The step runs from `start` to `stop`, in spells of its year, and none before the spell `first`."""
    means, count = rates.means, len(clocks.tails)
    for clock in range(count):
        advance = hazard = daughters = v.zeros()
        spell = first
        while v.any_of(stop > spell):
            days = v.larger(v.smaller(stop, spell + 1) - v.larger(start, spell), 0) * rates.spells.days
            aged = days * v.load(means, (clock, year_start + spell, cell))
            advance += aged
            hazard += days * v.load(means, (count + min(clock, clocks.adult), year_start + spell, cell))
            daughters += aged * v.load(means, (len(means) - 1, year_start + spell, cell))
            spell += 1
        v.store(steps, (clock, step, OFFSPRING), 1)
        if clock == count - 1:
            v.store(steps, (clock, step, OFFSPRING), daughters / (advance + _TINY))
        advance *= v.get(clocks.nodes_per_age, clock)
        squared_width, halfway = v.get(clocks.squared_widths, clock), v.exp(hazard * -0.5)
        v.store(steps, (clock, step, ADVANCE), advance)
        v.store(steps, (clock, step, HAZARD), hazard)
        v.store(steps, (clock, step, SURVIVAL), v.exp(0 - hazard))
        v.store(steps, (clock, step, MEAN_SURVIVAL), halfway * (1 + hazard * hazard * (1 / 24)))
        v.store(steps, (clock, step, EVENNESS), squared_width / (squared_width + advance * advance))


@inlined
def sum_steps(rates: Rates, clocks: Clocks, edges: Floats, cell: int, steps: Floats) -> None:
    """Fill `steps`, as [clock, step of every year, quantity, WIDTH]. Every year is cut at the same `edges`."""
    starts, count = rates.spells.starts, len(edges) - 1
    for year in range(len(starts) - 1):
        year_start = v.get_integer(starts, year)
        spells, first = v.get_integer(starts, year + 1) - year_start, 0
        for step in range(count):
            start, stop = v.load(edges, (step, cell)) * spells, v.load(edges, (step + 1, cell)) * spells
            while not v.any_of(start < first + 1):
                first += 1
            _sum_step(rates, clocks, cell, start, stop, first, year_start, steps, year * count + step)
