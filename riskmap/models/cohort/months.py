"""Monthly means as an unbroken line through the year."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats, Integers
from riskmap.engine.days import COLDEST, HOTTEST

_MONTHS = 12


class _Places(NamedTuple):
    before: Integers  # [sample]: the last month whose middle has passed, where -1 is December
    onwards: Floats  # [sample, 1]: how far the sample is towards the next middle


@functools.cache
def _places(month_days: tuple[int, ...], samples: int) -> _Places:
    lengths, year_days = np.array(month_days), sum(month_days)
    middles = np.cumsum(lengths) - lengths / 2
    wrapped_middles = [middles[-1] - year_days, *middles, middles[0] + year_days]
    times = (np.arange(samples) + 0.5) * year_days / samples
    in_months = np.interp(times, wrapped_middles, np.arange(-1, _MONTHS + 1))
    return _Places(np.floor(in_months).astype(np.int64), (in_months % 1)[:, None].astype(np.float32))


@functools.cache
def _from_means(month_days: tuple[int, ...]) -> Floats:
    """As [middle, month]: turns the months' means into values at their middles."""
    lengths = np.array(month_days)
    before, onwards = _places(month_days, sum(month_days))
    only = np.eye(_MONTHS)
    to_days = (1 - onwards) * only[before] + onwards * only[(before + 1) % _MONTHS]
    to_means = np.add.reduceat(to_days, np.cumsum(lengths) - lengths) / lengths[:, None]
    return np.linalg.inv(to_means).astype(np.float32)


def smooth_months(values: Floats, days: NDArray[np.integer], samples: int) -> Floats:
    """From [month, cell] to [sample, cell], evenly spaced on a line that keeps each month's mean."""
    month_days = tuple(days.tolist())
    before, onwards = _places(month_days, samples)
    # Not a matrix product, whose rounding would depend on the cell's place in its chunk.
    middles = functools.reduce(np.add, _from_means(month_days).T[:, :, None] * values[:, None])
    rises = np.roll(middles, -1, axis=0) - middles
    return np.clip(middles[before] + onwards * rises[before], COLDEST, HOTTEST)
