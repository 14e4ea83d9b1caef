"""The cohort model: whether a population lasts from year to year, and when it peaks."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array, Floats
from riskmap.engine.days import COLDEST, HOTTEST
from riskmap.engine.lookup import run_with_table
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort import kernel
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.rings import FINE, PHASES, Rings

FLOOR = kernel.FLOOR
BINS = 32


@functools.cache
def _month_weights(days: tuple[int, ...]) -> tuple[NDArray[np.int64], Floats, Floats]:
    """For each day the mid-month before it and how far it is towards the next; and mid-month values from means."""
    middles = np.cumsum(days) - np.array(days) / 2
    place = np.interp(
        np.arange(0.5, sum(days)), [middles[-1] - sum(days), *middles, middles[0] + sum(days)], np.arange(-1, 13)
    )
    before, share = np.floor(place).astype(np.int64), place % 1
    lines = (1 - share)[:, None] * np.eye(12)[before] + share[:, None] * np.eye(12)[(before + 1) % 12]
    monthly_means = np.add.reduceat(lines, np.cumsum([0, *days[:-1]])) / np.array(days)[:, None]
    return before, share.astype(np.float32)[:, None], np.linalg.inv(monthly_means).astype(np.float32)


def smooth_days(values: Floats, days: NDArray[np.integer]) -> Floats:
    """A year of [time, cell] as days. Months become an unbroken line that keeps each month's mean."""
    if days[0] == 1:
        return values
    before, share, from_means = _month_weights(tuple(days.tolist()))
    # Not a matrix product, whose rounding would depend on the cell's place in its chunk.
    middles = functools.reduce(np.add, from_means.T[:, :, None] * values[:, None])
    return np.clip(middles[before] + share * (np.roll(middles, -1, axis=0) - middles)[before], COLDEST, HOTTEST)


def _sharpened(at: Array, width: float, ages: Array, unfinished: Array) -> Array:
    """The share unfinished, narrowed by as much as sharing newcomers between bins of `width` will widen it."""
    before, here, after = (np.interp(at + shift, ages, unfinished) for shift in (-width, 0, width))
    return np.where(at > 0, np.clip(here - (before - 2 * here + after) / 12, 0, unfinished[0]), unfinished[0])


@functools.lru_cache(maxsize=16)
def _rings(life: Life, bins: int, patience: int) -> Rings:
    spreads, speeds = [*life.spreads, life.lifespans[0]], [*life.speeds, life.senescence[0]]
    # A ring must hold a whole stage, a day's advance beyond it, and the bins that newcomers spill into.
    fastest = np.array(
        [min(speed(np.linspace(-20, 50, 281)).max(), spread.end) for speed, spread in zip(speeds, spreads)]
    )
    ends = np.array([spread.end for spread in spreads])
    ends[-2] = min(ends[-2], ends[-1]) if life.lays_by_senescence else ends[-2]
    per_age = (bins - 2) / (ends + fastest)
    places = (np.arange(bins, -bins, -1) + 1) % bins - 1
    ages = places + np.arange(PHASES + 1)[:, None] / PHASES
    remaining = [(spread.ages, 1 - spread.shares) for spread in spreads]
    if life.lays_by_senescence:  # then a female's survival is known from her bin, and folds into the schedule
        schedule = life.spreads[-1]
        surviving = np.diff(schedule.shares) * (1 - spreads[-1]((schedule.ages[1:] + schedule.ages[:-1]) / 2))
        remaining[-2] = schedule.ages, np.append(surviving[::-1].cumsum()[::-1], 0)
    unfinished = np.array([_sharpened(ages / scale, 1 / scale, *shares) for shares, scale in zip(remaining, per_age)])
    by_age = np.array([1 - spread(np.arange(bins * FINE) / FINE / scale) for spread, scale in zip(spreads, per_age)])
    medians = np.array([spread.quantile(0.5) for spread in spreads]) * per_age
    tables = {"unfinished": unfinished, "on_entry": unfinished.max(axis=(1, 2)), "per_age": per_age, "by_age": by_age}
    tables |= {"fastest": fastest * per_age, "medians": medians, "ages": places}
    arrays: dict[str, Any] = {name: np.ascontiguousarray(table, np.float32) for name, table in tables.items()}
    return Rings(stages=life.stages, two_clocks=not life.lays_by_senescence, patience=patience, **arrays)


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
    rings, cells = _rings(life, bins, patience), tmin.shape[1]
    times, starts = (np.cumsum([0, *map(size, years)]) for size in (len, np.sum))
    tomorrow = np.concatenate([np.roll(np.arange(start, stop), -1) for start, stop in zip(starts, starts[1:])])
    count, lanes = len(rings.per_age), len(life.speeds) + len(life.hazards) + 2
    means, rates = aligned_zeros((starts[-1], lanes, WIDTH)), np.empty((starts[-1], count + 1, 2), np.float32)
    scratch = (
        rates,
        aligned_zeros((count, 4, (4 if rings.two_clocks else 1) * bins)),
        np.zeros((count, 4), np.float32),
        np.empty(kernel.MOST_YEARS * patience),
    )
    results = np.full((4 + len(years), cells), np.nan, np.float32)
    shares = np.zeros((cells * census, 366, life.stages + 1), np.float32)
    land = np.flatnonzero(~np.isnan((tmin + tmax).sum(axis=0)))
    batch = WIDTH * max(6000 // starts[-1], 1)  # large enough for NumPy, small enough for the cache
    for chosen in (land[first : first + batch] for first in range(0, len(land), batch)):
        low, high = (
            np.concatenate(
                [smooth_days(values[start:stop], days) for start, stop, days in zip(times, times[1:], years)]
            )
            for values in np.sort([tmin[:, chosen], tmax[:, chosen]], axis=0).astype(np.float32)
        )
        daily = np.ascontiguousarray(low), np.ascontiguousarray(high), tomorrow
        for first in range(0, len(chosen), WIDTH):
            run = chosen[first : first + WIDTH]
            run_with_table(life.tables, functools.partial(kernel.daily_means, *daily, first, means))
            found, counted = np.empty((len(results), len(run))), np.zeros((len(run), *shares.shape[1:]))
            kernel.populate(means, starts, rings, *scratch, counted, found[:4], found[4:])
            results[:, run] = found
            if census:
                shares[run] = counted / np.maximum(counted.sum(axis=-1, keepdims=True), 1e-300)
    growth, generations, peak_day, years_run = results[:4]
    if starts[1] == 360:  # as for the classic indices, sums over a 360-day year are scaled to 365
        for total in (growth, generations, results[4:]):
            total[:] = np.where(total > FLOOR, np.maximum(total * (365 / 360), FLOOR), total)
    layers = {"growth": growth, "generations": generations, "peak_day": peak_day, "growth_by_year": results[4:]}
    return layers | ({"census": shares, "years_run": years_run} if census else {})
