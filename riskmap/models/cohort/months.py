"""Monthly means as an unbroken line of days."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats, Integers
from riskmap.engine.days import COLDEST, HOTTEST

_MONTHS = 12


class _Weights(NamedTuple):
    before: Integers  # [day]: the last month whose middle has passed, where -1 is December
    onwards: Floats  # [day, 1]: how far the day is towards the next middle
    from_means: Floats  # [middle, month]: turns the months' means into values at their middles


@functools.cache
def _weights(month_days: tuple[int, ...]) -> _Weights:
    lengths, year_days = np.array(month_days), sum(month_days)
    ends = np.cumsum(lengths)
    middles = ends - lengths / 2
    wrapped_middles = [middles[-1] - year_days, *middles, middles[0] + year_days]
    in_months = np.interp(np.arange(0.5, year_days), wrapped_middles, np.arange(-1, _MONTHS + 1))
    before = np.floor(in_months).astype(np.int64)
    onwards = (in_months % 1)[:, None]
    only = np.eye(_MONTHS)
    to_days = (1 - onwards) * only[before] + onwards * only[(before + 1) % _MONTHS]
    to_means = np.add.reduceat(to_days, ends - lengths) / lengths[:, None]
    return _Weights(before, onwards.astype(np.float32), np.linalg.inv(to_means).astype(np.float32))


def smooth_days(values: Floats, days: NDArray[np.integer]) -> Floats:
    """A year of [time, cell] as days. Months become an unbroken line that keeps each month's mean."""
    if days[0] == 1:
        return values
    before, onwards, from_means = _weights(tuple(days.tolist()))
    # Not a matrix product, whose rounding would depend on the cell's place in its chunk.
    middles = functools.reduce(np.add, from_means.T[:, :, None] * values[:, None])
    rises = np.roll(middles, -1, axis=0) - middles
    return np.clip(middles[before] + onwards * rises[before], COLDEST, HOTTEST)
