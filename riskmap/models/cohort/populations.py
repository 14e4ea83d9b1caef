"""The cohort model: whether a population lasts from year to year, and when it peaks."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats, Integers
from riskmap.engine.days import SHORT_YEAR_DAYS, year_stretch
from riskmap.engine.lookup import run_with_table
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort.kernel import Results, Scratch, populate
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.months import smooth_days
from riskmap.models.cohort.rates import Rates, Weather, daily_means
from riskmap.models.cohort.ring_tables import rings_for
from riskmap.models.cohort.rings import BIN_ROWS, Population, Rings
from riskmap.models.cohort.years import FLOOR, MOST_YEARS, History

BINS = 32  # in a ring; a multiple of WIDTH

# A ring with two clocks opens a bin for each half bin on either clock, so it needs four times as many.
_TWO_CLOCK_BINS = 4
_BATCH_DAYS = 6000  # of runs, smoothed at once: large enough for NumPy, small enough for the cache
_CENSUS_DAYS = 366
_LEAST_CENSUS = 1e-300  # to divide by, on days when nothing lived


def populations(
    life: Life,
    tmin: Floats,
    tmax: Floats,
    years: Sequence[NDArray[np.integer]],
    bins: int = BINS,
    patience: int = 1,
    census: bool = False,
) -> dict[str, Floats]:
    """`growth` (log10 a year), `generations`, `peak_day` and `growth_by_year`, from degC as [time, cell].

    Each of `years` says how many days its times stand for. With `census`, the stages' shares on each day come too.
    """
    cells = tmin.shape[1]
    growth, generations, peak_day, years_run = np.full((4, cells), np.nan, np.float32)
    growth_by_year = np.full((len(years), cells), np.nan, np.float32)
    layers = {"growth": growth, "generations": generations, "peak_day": peak_day, "growth_by_year": growth_by_year}
    if census:
        layers["census"] = np.zeros((cells, _CENSUS_DAYS, life.stages + 1), np.float32)
        layers["years_run"] = years_run

    for run, found in _results_by_run(life, rings_for(life, bins, patience), tmin, tmax, years):
        growth[run] = found.growth
        generations[run] = found.generations
        peak_day[run] = found.peak_day
        growth_by_year[:, run] = found.growth_by_year
        if census:
            years_run[run] = found.years_run
            layers["census"][run] = found.census / np.maximum(found.census.sum(axis=-1, keepdims=True), _LEAST_CENSUS)

    if np.sum(years[0]) == SHORT_YEAR_DAYS:
        for total in (growth, generations, growth_by_year):
            stretched = np.maximum(total * year_stretch(SHORT_YEAR_DAYS), FLOOR)
            total[:] = np.where(total > FLOOR, stretched, total)
    return layers


def _results_by_run(
    life: Life, rings: Rings, tmin: Floats, tmax: Floats, years: Sequence[NDArray[np.integer]]
) -> Iterator[tuple[Integers, Results]]:
    """The cells that have every temperature, up to WIDTH at a time, with their results."""
    starts = np.cumsum([0, *map(np.sum, years)])
    days = int(starts[-1])
    tomorrow = np.concatenate([np.roll(np.arange(start, stop), -1) for start, stop in zip(starts, starts[1:])])
    lanes = len(life.speeds) + len(life.hazards) + 2  # senescence and daughters
    means = aligned_zeros((days, lanes, WIDTH))
    scratch = _new_scratch(rings, days)
    land = np.flatnonzero(~np.isnan((tmin + tmax).sum(axis=0)))
    batch_size = WIDTH * max(_BATCH_DAYS // days, 1)
    for batch_start in range(0, len(land), batch_size):
        batch = land[batch_start : batch_start + batch_size]
        low, high = np.sort([tmin[:, batch], tmax[:, batch]], axis=0).astype(np.float32)
        weather = Weather(_as_days(low, years), _as_days(high, years), tomorrow)
        for first in range(0, len(batch), WIDTH):
            run = batch[first : first + WIDTH]
            run_with_table(life.tables, functools.partial(daily_means, weather, first, means))
            results = _new_results(len(run), len(years), life.stages)
            populate(means, starts, rings, scratch, results)
            yield run, results


def _as_days(values: Floats, years: Sequence[NDArray[np.integer]]) -> Floats:
    """From [time, cell] to [day, cell]."""
    smoothed, start = [], 0
    for days in years:
        smoothed.append(smooth_days(values[start : start + len(days)], days))
        start += len(days)
    return np.ascontiguousarray(np.concatenate(smoothed))


def _new_scratch(rings: Rings, days: int) -> Scratch:
    count, bins = len(rings.per_age), len(rings.ages) // 2
    if rings.two_clocks:
        bins *= _TWO_CLOCK_BINS
    return Scratch(
        Rates(
            advance=np.empty((days, count), np.float32),
            survival=np.empty((days, count), np.float32),
            daughters=np.empty(days, np.float32),
        ),
        Population(
            bins=aligned_zeros((count, BIN_ROWS, bins)),
            clocks=np.zeros(count, np.float32),
            alive=np.zeros(count, np.float32),
        ),
        History(
            growths=np.empty(MOST_YEARS * rings.patience),
            shares=np.zeros(count, np.float32),
            ages=np.zeros(count, np.float32),
        ),
    )


def _new_results(cells: int, years: int, stages: int) -> Results:
    return Results(
        growth=np.empty(cells),
        generations=np.empty(cells),
        peak_day=np.empty(cells),
        years_run=np.empty(cells),
        growth_by_year=np.empty((years, cells)),
        census=np.zeros((cells, _CENSUS_DAYS, stages + 1)),
    )
