"""A population carried through a year, and through the same year again until its growth has settled."""

from typing import NamedTuple

import numpy as np
from numpy import float32

from riskmap.common.array_types import Array, Floats
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined
from riskmap.models.cohort.rates import Rates
from riskmap.models.cohort.rings import (
    AGE,
    ENTERED,
    NEGLIGIBLE,
    UNFINISHED,
    Arrivals,
    Females,
    Population,
    Rings,
    clear,
    has_two_clocks,
    recount,
    step,
    step_ageing,
)

FLOOR = -6.0  # log10: a millionfold fall in a year is extinction
MOST_YEARS = 120  # after which the tapered mean is taken, settled or not

_RECOUNT_DAYS = 8  # between exact counts of the rings; in between, arrivals and departures are booked
_FEWEST, _MOST = 1e-3, 1e3  # a population beyond these is scaled back to 1, so that NEGLIGIBLE stays negligible

# Settling. The tolerance is on the change in age structure from one year to the next; growth may change by twice that.
_TOLERANCE = 0.004  # for each unit of growth, or for one unit if there is less
_FIRST_YEAR_TOLERANCE = 0.25  # of that, as there is no earlier growth to compare with
_HOPELESS_ONCE, _HOPELESS_TWICE = 3 * FLOOR, 2 * FLOOR  # growth so far below the floor that it need not settle
_SHARES_TOLERANCE = 0.001  # growth settles before the stages' shares do, and the peak day needs those
_CENSUS_POWER = 8  # a year's weight in the census is its number to this power, so that the last years prevail

# The tapered mean, for populations that swing.
_LEAST_YEARS, _LEAST_GENERATIONS = 12, 8  # before it is tried: swings cancel only if there are several
_YEARS_BETWEEN_TRIES = 3  # as each try works out many means
_TAPER_DELAY = 1.5  # a power that moves the heaviest weight past the middle, away from the seeding
_TAPER_POWER = 3  # of a sine, so that the weights leave zero smoothly at both ends


class Year(NamedTuple):
    """How one year is run."""

    start: int  # its first day in the rates
    stop: int
    seed: float  # eggs added every day
    weight: float  # in the census


class History(NamedTuple):
    """What settling remembers of earlier years."""

    growths: Array  # [year]
    shares: Floats  # [ring]: of the population, a year ago
    ages: Floats  # [ring]: its insects' summed ages a year ago, in turns of the ring


@inlined
def run_year(
    rings: Rings, rates: Rates, year: Year, population: Population, eggs: float32, census: Array
) -> tuple[float, float32]:
    """Returns the log10 of the year's multiplication, and the last day's eggs. `census` is [day, stage or adult]."""
    census_ring = len(population.alive) - 1
    last_day, seed = year.stop - 1, year.seed
    growth = 0.0
    egg_advance_yesterday = v.get(rates.advance, (last_day, 0))
    for day in range(year.start, year.stop):
        # Yesterday's eggs: they depend on all the other stages, so they come in a day late, a day old.
        survival, advance = v.get(rates.survival, (day, 0)), v.get(rates.advance, (day, 0))
        laid = Arrivals((eggs + float32(seed)) * survival, advance, egg_advance_yesterday)
        flow = step(rings, 0, population, survival, advance, laid)
        egg_advance_yesterday = advance

        emerged = senility = float32(0)
        for ring in range(1, census_ring + 1):
            if ring == rings.stages:
                emerged = flow
            if ring == census_ring:  # what left the last phase of laying becomes eggs
                eggs = flow * v.get(rates.daughters, day)
                flow = emerged
            survival, advance = v.get(rates.survival, (day, ring)), v.get(rates.advance, (day, ring))
            if has_two_clocks(rings, ring):
                ageing = v.get(rates.advance, (day, census_ring))
                flow, senility = step_ageing(
                    rings, ring, population, survival, advance, ageing, Females(flow, senility)
                )
            else:
                flow = step(rings, ring, population, survival, advance, Arrivals(flow, float32(0), advance))
        if year.weight:
            _add_to_census(population.alive, rings.stages, eggs, census[day - year.start], year.weight)

        if day == last_day:
            least, most = 1.0, 1.0  # always scaled, so that the divisors make up the year's growth
        elif day % _RECOUNT_DAYS != 0:
            continue
        elif seed:
            least, most = -1.0, _MOST  # while eggs are being seeded it cannot die out
        else:
            least, most = _FEWEST, _MOST
        divisor = recount(rings, population, eggs, least, most)
        if divisor == 0:
            return -np.inf, float32(0)
        if divisor != 1:
            growth += np.log10(divisor)
            eggs /= divisor
            seed /= np.float64(divisor)
            if seed <= NEGLIGIBLE:
                seed = 0.0
    return growth, eggs


@inlined
def _add_to_census(alive: Floats, stages: int, eggs: float32, shares: Array, weight: float) -> None:
    females = alive[len(alive) - 1]
    total = females
    for stage in range(stages):
        total += alive[stage]
    per_insect = weight / (total + eggs + NEGLIGIBLE)
    for stage in range(stages):
        shares[stage] += alive[stage] * per_insect
    shares[0] += eggs * per_insect
    shares[stages] += females * per_insect


@inlined
def _structure_moved(rings: Rings, population: Population, history: History) -> float:
    """How much the stages' shares and ages differ from a year ago. They are remembered for next year."""
    bins, size = population.bins, len(rings.ages) // 2
    moved = 0.0
    for ring in range(len(bins) - 1):
        ages = 0.0
        for place in range(bins.shape[2]):
            if has_two_clocks(rings, ring):
                age = bins[ring, AGE, place]
            else:
                age = (population.clocks[ring] - place + 1) % size
            ages += bins[ring, ENTERED, place] * bins[ring, UNFINISHED, place] * age / size
        moved += abs(population.alive[ring] - history.shares[ring]) + abs(ages - history.ages[ring])
        history.shares[ring] = population.alive[ring]
        history.ages[ring] = ages
    return moved


@inlined
def _is_steady(growths: Array, years: int, moved: float, tolerance: float) -> bool:
    growth = growths[years - 1]
    if years == 1:
        return growth < _HOPELESS_ONCE or moved < tolerance * _FIRST_YEAR_TOLERANCE
    before = growths[years - 2]
    if max(growth, before) < _HOPELESS_TWICE:
        return True
    return moved < tolerance and abs(growth - before) < 2 * tolerance


@inlined
def _tapered_mean(growths: Array, years: int) -> float:
    """A mean that fades in and out, in which the swings of a population that has not settled cancel."""
    total = weights = 0.0
    for year in range(years):
        weight = np.sin(np.pi * ((year + 0.5) / years) ** _TAPER_DELAY) ** _TAPER_POWER
        total += weight * growths[year]
        weights += weight
    return total / weights


@inlined
def _mean_has_settled(growths: Array, years: int, generation_years: float, tolerance: float) -> bool:
    """Whether the tapered mean stayed near its present value through the second half of the years."""
    if years < max(_LEAST_YEARS, _LEAST_GENERATIONS * generation_years) or years % _YEARS_BETWEEN_TRIES != 0:
        return False
    mean = _tapered_mean(growths, years)
    settled = True
    for earlier in range(years // 2, years, 2):
        settled &= abs(mean - _tapered_mean(growths, earlier)) < 2 * tolerance
    return settled


@inlined
def settle(
    rings: Rings,
    rates: Rates,
    days: int,
    generation_years: float,
    population: Population,
    history: History,
    census: Array,
) -> tuple[float, int, float32]:
    """Seed the first year with eggs, then repeat it. Returns growth, the years run, and the last day's eggs."""
    clear(population)
    eggs = float32(0)
    growth, steady = 0.0, False
    most_years = MOST_YEARS * rings.patience
    stop_at = most_years
    years = -1  # the year of seeding is year 0
    while years < stop_at:
        years += 1
        seed = 1.0 if years == 0 else 0.0
        year = Year(start=0, stop=days, seed=seed, weight=float(years) ** _CENSUS_POWER)
        growth, eggs = run_year(rings, rates, year, population, eggs, census)
        moved = _structure_moved(rings, population, history)
        if growth == -np.inf:
            return growth, years, eggs
        if years == 0:
            continue
        history.growths[years - 1] = growth
        if stop_at < most_years or years >= MOST_YEARS:  # when to stop is already decided
            continue
        tolerance = _TOLERANCE * max(1.0, abs(growth))
        steady = _is_steady(history.growths, years, moved, tolerance)
        if steady or _mean_has_settled(history.growths, years, generation_years, tolerance):
            stop_at = years * rings.patience
            if growth > 0 and moved > _SHARES_TOLERANCE:
                stop_at += 1
    if not steady:
        growth = _tapered_mean(history.growths, years)
    return growth, years, eggs
