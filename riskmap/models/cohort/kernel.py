"""The cohort model's kernel: each cell's growth, generations and peak day, from its daily rates."""

import math
from typing import NamedTuple

import numpy as np

from riskmap.common.array_types import Array, Floats, Integers
from riskmap.engine import vectors as v
from riskmap.engine.compiling import inlined, kernel
from riskmap.engine.days import YEAR_DAYS
from riskmap.models.cohort.rates import Rates, fill_rates, hazards_to_survivals
from riskmap.models.cohort.rings import Population, Rings
from riskmap.models.cohort.years import FLOOR, History, Year, run_year, settle

_SLOW_STAGE = 0.5  # times completed in a year: it takes over two
_SEASONAL_SWING = 1.1  # adults whose share varies by under a tenth have no peak day

# A line of median insects is followed for some years, and longer until it has completed some generations.
_LINE_LEAST_YEARS, _LINE_MOST_YEARS = 8, 64
_LINE_LEAST_GENERATIONS = 3
_MANY_GENERATIONS = 8  # fewer are timed from birth to birth; for more, whole years keep the seasons even
_LEAST_ADVANCE = 1e-9  # bins in a day, to divide by


class Scratch(NamedTuple):
    """Room for one cell at a time."""

    rates: Rates
    population: Population
    history: History


class Results(NamedTuple):
    growth: Array  # [cell]: log10 a year
    generations: Array  # [cell]
    peak_day: Array  # [cell]
    years_run: Array  # [cell]: to settle
    growth_by_year: Array  # [year, cell]
    census: Array  # [cell, day, stage or adult]: weighted sums of shares, which start at zero


@inlined
def _years_to_breed(medians: Floats, rates: Rates, years: int) -> float:
    """Roughly, a generation. It is infinite if no egg is ever laid, if a clock never moves, or if a stage takes
    years and not one in a million survives it."""
    generation = 0.0
    for ring in range(len(medians) - 1):
        advance = loss = daughters = 0.0
        for day in range(len(rates.daughters)):
            advance += float(v.get(rates.advance, (day, ring)))
            loss += float(1 - v.get(rates.survival, (day, ring)))
            daughters += float(v.get(rates.daughters, day))
        if daughters == 0 or advance == 0:
            return np.inf
        times_completed = advance / medians[ring]
        if times_completed < _SLOW_STAGE * years and loss / times_completed > -FLOOR * np.log(10):
            return np.inf
        generation += years / times_completed
    return generation


@inlined
def _generations(medians: Floats, rates: Rates, years: int) -> float:
    """In a year, for a line of median insects, each born of the last one's median egg."""
    days, last_phase = len(rates.daughters), len(medians) - 2
    least_days = math.ceil(_LINE_LEAST_YEARS / years) * days
    most_days = _LINE_MOST_YEARS * days // years
    day = ring = completed = 0
    age = first_birth = last_birth = 0.0
    while day < least_days or (completed < _LINE_LEAST_GENERATIONS and day < most_days):
        today = day % days
        day_left = 1.0
        while age + day_left * rates.advance[today, ring] >= medians[ring]:
            if ring == last_phase and not rates.daughters[today] > 0:
                break  # no egg until the weather allows one
            day_left -= max(medians[ring] - age, 0.0) / max(rates.advance[today, ring], _LEAST_ADVANCE)
            age = 0.0
            ring += 1
            if ring > last_phase:
                ring = 0
                completed += 1
                last_birth = day + 1 - day_left
                if completed == 1:
                    first_birth = last_birth
        age += day_left * rates.advance[today, ring]
        day += 1
    if completed == 0:
        return 0.0
    if 1 < completed < _MANY_GENERATIONS:
        return (completed - 1) / (last_birth - first_birth) * days / years
    under_way = (day - last_birth) / (day / completed)
    return (completed + under_way) / day * days / years


@inlined
def _peak_day(census: Array, days: int) -> float:
    """The day, from 1, on which adults are the largest share; NaN if their share hardly varies."""
    adults = census.shape[1] - 1
    peak, lowest = 0, np.inf
    for day in range(min(days, YEAR_DAYS)):
        if census[day, adults] > census[peak, adults]:
            peak = day
        lowest = min(lowest, census[day, adults])
    return peak + 1 if census[peak, adults] > _SEASONAL_SWING * lowest else np.nan


@kernel
def populate(means: Floats, starts: Integers, rings: Rings, scratch: Scratch, results: Results) -> None:
    """Fill `results` for the cells of `means`, which come from `daily_means` and are overwritten.

    `starts` has each year's first day, and the end.
    """
    rates, population, history = scratch
    years, first_year_days = len(starts) - 1, starts[1]
    hazards_to_survivals(rings, means)
    for cell in range(len(results.growth)):
        census = results.census[cell]
        changing = fill_rates(rings, means, cell, rates)
        generation_years = _years_to_breed(rings.medians, rates, years)
        growth, years_run, eggs = -np.inf, 0, np.float32(0)
        if generation_years < np.inf:
            growth, years_run, eggs = settle(
                rings, rates, first_year_days, generation_years, population, history, census
            )
        results.years_run[cell] = years_run
        results.growth_by_year[0, cell] = max(growth, FLOOR)

        if years > 1:  # having settled on the first, it lives through them all in order
            census[:] = 0
            total = 0.0
            for number in range(years):
                if growth > -np.inf:
                    year = Year(start=starts[number], stop=starts[number + 1], seed=0.0, weight=1.0)
                    growth, eggs = run_year(rings, rates, year, population, eggs, census)
                total += growth
                results.growth_by_year[number, cell] = max(growth, FLOOR)
            growth = total / years

        results.growth[cell] = max(growth, FLOOR)
        results.generations[cell] = _generations(rings.medians, rates, years) if growth > FLOOR else 0.0
        results.peak_day[cell] = _peak_day(census, first_year_days) if changing and growth > 0 else np.nan
