"""The daily temperature cycle, and the length of the year."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array

Response = Callable[[Array], Array]  # a function of temperature in degC

COLDEST, HOTTEST = -90.0, 70.0  # no air temperature on Earth lies outside
HALF_DAY_SAMPLES = 48  # one every quarter of an hour
# A half-day's samples, in half-ranges from its mean.
WAVE = np.cos(np.pi * (np.arange(HALF_DAY_SAMPLES) + 0.5) / HALF_DAY_SAMPLES)

YEAR_DAYS = 365
SHORT_YEAR_DAYS = 360  # in the calendar of some climate models


class ImpossibleTemperature(ValueError):
    """Carries a value that no air temperature in degC can have."""


def require_air_temperatures(temperatures: NDArray[np.floating]) -> None:
    impossible = (temperatures < COLDEST) | (temperatures > HOTTEST)
    if impossible.any():
        raise ImpossibleTemperature(float(temperatures[impossible][0]))


def year_stretch(days: int) -> float:
    """The factor on sums over a year of `days` days: a 360-day year counts as 365."""
    return YEAR_DAYS / SHORT_YEAR_DAYS if days == SHORT_YEAR_DAYS else 1.0


def day_samples(tmin: Array, tmax: Array) -> Array:
    """The 96 temperatures of each day, on a new last axis. Days run along the first axis, and wrap."""
    night, noon = np.minimum(tmin, tmax), np.maximum(tmin, tmax)
    next_night = np.roll(night, -1, axis=0)
    return np.concatenate([_half_day_samples(night, noon), _half_day_samples(next_night, noon)], axis=-1)


def _half_day_samples(night: Array, noon: Array) -> Array:
    mean, half_range = (noon + night) / 2, (noon - night) / 2
    return mean[..., None] + half_range[..., None] * WAVE
