"""From temperatures to each ring's rates on each day."""

from typing import NamedTuple

from riskmap.common.array_types import Floats, Integers
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined, kernel
from riskmap.engine.lookup import FINISHED, RUNS_IN_BLOCK, Lookup, at, enter_day, look_up
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort.rings import Rings

_LOWEST_LOG_SURVIVAL = -15  # in a day; a NEGLIGIBLE number of insects times this survival is still not subnormal
_SLIGHT_CHANGE = 1e-3  # of the first stage's speed; a year in which it changes less has no seasons


class Weather(NamedTuple):
    tmin: Floats  # [day, cell] in degC
    tmax: Floats
    tomorrow: Integers  # [day]: each year's last day is followed by its own first


class Rates(NamedTuple):
    """Those of one cell, on every day of every year."""

    advance: Floats  # [day, ring]: the bins that its clock gains
    survival: Floats  # [day, ring]: from yesterday's noon to today's
    daughters: Floats  # [day]: of a female, over her whole schedule of laying


@kernel
def daily_means(weather: Weather, cell: int, means: Floats, lookup: Lookup, done: int) -> int:
    """Fill `means`, as [day, lane, WIDTH cells], for the cells from `cell`. Returns as `run_with_table` asks."""
    tmin, tmax, tomorrow = weather
    for first_day in range(done, len(tmin), RUNS_IN_BLOCK):  # here a block's runs are successive days
        count = min(RUNS_IN_BLOCK, len(tmin) - first_day)
        beyond_table = False
        for run in range(count):
            day = first_day + run
            beyond_table |= enter_day(tmin, tmax, day, tomorrow[day], cell, WIDTH * run, lookup)
        if beyond_table:
            return first_day
        look_up(lookup, WIDTH * count)
        for run in range(count):
            for lane in range(means.shape[1]):
                v.store(means, (first_day + run, lane), v.load(lookup.block.values, at(lane, WIDTH * run)))
    return FINISHED


@inlined
def hazards_to_survivals(rings: Rings, means: Floats) -> None:
    """In place, from each noon to the next."""
    first_hazard = len(rings.per_age) - 1
    for lane in range(first_hazard, first_hazard + rings.stages + 1):
        yesterday = v.load(means, (len(means) - 1, lane))
        for day in range(len(means)):
            today = v.load(means, (day, lane))
            v.store(means, (day, lane), v.exp(v.larger((today + yesterday) * -0.5, _LOWEST_LOG_SURVIVAL)))
            yesterday = today


@inlined
def fill_rates(rings: Rings, means: Floats, cell: int, rates: Rates) -> bool:
    """One cell's rates, from means whose hazards are now survivals. True if they change through the year."""
    census_ring = len(rings.per_age) - 1
    # The lanes are those of `Life.tables`, which has a speed for each ring but the census.
    first_survival = census_ring
    senescence = first_survival + rings.stages + 1
    daughters = senescence + 1
    changing = False
    for day in range(len(means)):
        for ring in range(census_ring + 1):
            speed = v.get(means, (day, senescence if ring == census_ring else ring, cell))
            survival = v.get(means, (day, first_survival + min(ring, rings.stages), cell))
            v.put(rates.advance, (day, ring), min(speed * rings.per_age[ring], rings.fastest[ring]))
            v.put(rates.survival, (day, ring), survival)
        rates.daughters[day] = means[day, daughters, cell]
        changing |= abs(rates.advance[day, 0] - rates.advance[0, 0]) > _SLIGHT_CHANGE * rates.advance[0, 0]
    return changing
