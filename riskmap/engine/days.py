"""The daily temperature cycle, and tables of curves averaged over it."""

import threading
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array

Response = Callable[[Array], Array]  # a function of temperature in degC
# How far curves' values as [lane, ...] are from the true ones, where above 1 is too far.
Misfit = Callable[[Array, Array], Array]

COLDEST, HOTTEST = -90.0, 70.0  # no air temperature on Earth lies outside
WAVE = np.cos(np.pi * (np.arange(48) + 0.5) / 48)  # a half-day's samples, in half-ranges from its mean

STEP = 0.25  # degrees between table nodes, in both the mean and the half-range
MEANS = round((HOTTEST - COLDEST) / STEP) + 2
LANES = 8  # curves side by side in one vector
REACHES = (12.0, 20.0, 40.0, 80.0)  # tables grow through these half-ranges as wider days turn up
UNAVERAGED = 32  # rows before those of the half-ranges, which hold the curves at steps of STEP / UNAVERAGED
_FINE = 32  # samples are rounded to STEP / _FINE before a curve is read


class ImpossibleTemperature(ValueError):
    """Carries a value that no air temperature in degC can have."""


def require_air_temperatures(temperatures: NDArray[np.floating]) -> None:
    impossible = (temperatures < COLDEST) | (temperatures > HOTTEST)
    if impossible.any():
        raise ImpossibleTemperature(float(temperatures[impossible][0]))


class Tables:
    """Half-day tables of some curves, built on first use and shared between threads."""

    def __init__(self, curves: Sequence[Response], misfit: Misfit | None = None) -> None:
        self._curves, self._misfit, self._building = curves, misfit, threading.Lock()
        self._table, self._reach = np.empty(0, np.float32), 0.0

    def reaching(self, half_range: float) -> NDArray[np.float32]:
        """A table that covers `half_range` degrees. Larger tables hold the same values."""
        with self._building:
            if self._reach < (reach := next(reach for reach in REACHES if reach >= half_range)):
                self._table, self._reach = half_day_table(self._curves, reach, self._misfit), reach
            return self._table


def half_day_table(curves: Sequence[Response], reach: float, misfit: Misfit | None) -> NDArray[np.float32]:
    """Each curve's mean over a half-day, for half-ranges up to `reach` degrees.

    The axes are [group, row, mean, lane, 2]. The last holds a node's value and that of the next
    mean, so that one cache line has two corners of every curve.
    """
    halves = round(reach / STEP) + 3  # one to interpolate towards, and one to judge that one by
    temperatures = COLDEST + STEP * np.arange(-halves * _FINE, (MEANS + halves) * _FINE) / _FINE
    groups = -(-len(curves) // LANES)
    fine = np.zeros((groups * LANES, len(temperatures)), np.float32)
    for row, curve in zip(fine, curves):
        values = curve(np.clip(temperatures, COLDEST, HOTTEST))
        # Subnormal numbers slow arithmetic a hundredfold.
        row[:] = np.where(values > 0, np.maximum(values, 1e-24), 0.0)
    # As [group, phase, node, lane], one sample of every mean is one contiguous slice.
    by_phase = fine.reshape(groups, LANES, -1, _FINE).transpose(0, 3, 2, 1).copy()
    sums = np.zeros((groups, halves, MEANS, LANES), np.float32)
    for half in range(halves):
        for offset in np.rint((halves + half * WAVE) * _FINE).astype(int).tolist():
            node, phase = divmod(offset, _FINE)
            sums[:, half] += by_phase[:, phase, node : node + MEANS]
    sums /= len(WAVE)
    sums[:, _untrusted(np.concatenate(sums.transpose(0, 3, 1, 2))[: len(curves)], misfit), 0] = np.nan
    unaveraged = fine[:, halves * _FINE : (halves + MEANS) * _FINE : _FINE // UNAVERAGED]
    unaveraged = unaveraged.reshape(groups, LANES, -1).transpose(0, 2, 1)
    nodes = np.concatenate([unaveraged, sums.reshape(groups, -1, LANES)], axis=1)
    table = aligned_zeros((groups, UNAVERAGED + halves, MEANS, LANES, 2))
    table[..., 0] = nodes.reshape(table.shape[:-1])
    table[..., 1] = np.roll(nodes, -1, axis=1).reshape(table.shape[:-1])
    return table


def _untrusted(values: NDArray[np.float32], misfit: Misfit | None) -> NDArray[np.bool_]:
    """The nodes around which days are summed directly: where a day is too narrow to round the curves' corners,
    and where a node strays from the line between its neighbours, as it does where a rate reaches zero."""
    untrusted = np.zeros(values.shape[1:], bool)
    untrusted[:2] = True
    if misfit:
        inner = values[:, 1:-1, 1:-1].astype(np.float64)
        for before, after in ((values[:, :-2, 1:-1], values[:, 2:, 1:-1]), (values[:, 1:-1, :-2], values[:, 1:-1, 2:])):
            untrusted[1:-1, 1:-1] |= misfit((before.astype(np.float64) + after) / 2, inner) > 1
    return untrusted


def day_samples(tmin: Array, tmax: Array) -> Array:
    """The 96 temperatures of each day, on a new last axis. Days run along the first axis, and wrap."""
    low, high = np.minimum(tmin, tmax), np.maximum(tmin, tmax)
    halves = [
        ((high + night) / 2)[..., None] + ((high - night) / 2)[..., None] * WAVE
        for night in (low, np.roll(low, -1, axis=0))
    ]
    return np.concatenate(halves, axis=-1)


def aligned_zeros(shape: tuple[int, ...]) -> NDArray[np.float32]:
    """Starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    padded = np.zeros(size + 16, np.float32)
    start = -padded.ctypes.data % 64 // 4
    return padded[start : start + size].reshape(shape)
