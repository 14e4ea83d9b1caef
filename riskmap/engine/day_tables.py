"""Tables of curves averaged over a half-day, by the half-day's mean and half-range."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from riskmap.common.array_types import Array, Flags, Floats
from riskmap.engine.days import COLDEST, HOTTEST, WAVE, Response
from riskmap.engine.memory import aligned_zeros

# How far curves' values as [lane, ...] are from the true ones, where above 1 is too far.
Misfit = Callable[[Array, Array], Array]

STEP = 0.25  # degrees between table nodes, in both the mean and the half-range
MEANS = round((HOTTEST - COLDEST) / STEP) + 2  # both ends, and one to interpolate towards
LANES = 8  # curves side by side in one vector
REACHES = (12.0, 20.0, 40.0, 80.0)  # tables grow through these half-ranges as wider days turn up
UNAVERAGED = 32  # rows before those of the half-ranges, which hold the curves at steps of STEP / UNAVERAGED
ROWS_BEYOND_REACH = 2  # one to interpolate towards, and one to judge that one by

_FINE = 32  # samples are rounded to STEP / _FINE before a curve is read
_NARROW_ROWS = 2  # days with these first half-ranges are too narrow to round the curves' corners
_LEAST_VALUE = 1e-24  # above zero; subnormal numbers slow arithmetic a hundredfold


class Tables:
    """Half-day tables of some curves, built on first use and shared between threads."""

    def __init__(self, curves: Sequence[Response], misfit: Misfit | None = None) -> None:
        self._curves = curves
        self._misfit = misfit
        self._building = threading.Lock()
        self._table: Floats = np.empty(0, np.float32)
        self._reach = 0.0

    def reaching(self, half_range: float) -> Floats:
        """A table that covers `half_range` degrees. Larger tables hold the same values."""
        reach = next(reach for reach in REACHES if reach >= half_range)
        with self._building:
            if self._reach < reach:
                self._table = half_day_table(self._curves, reach, self._misfit)
                self._reach = reach
            return self._table


def half_day_table(curves: Sequence[Response], reach: float, misfit: Misfit | None) -> Floats:
    """Each curve's mean over a half-day, for half-ranges up to `reach` degrees.

    The axes are [group, row, mean, lane, 2]. The last holds a node's value and that of the next
    mean, so that one cache line has two corners of every curve. NaN in the first lane marks a node as untrusted.
    """
    rows = round(reach / STEP) + 1 + ROWS_BEYOND_REACH
    fine = _finely_sampled(curves, margin=rows)
    groups = len(fine)

    averaged = _half_day_means(fine, rows)
    by_curve = np.concatenate(averaged.transpose(0, 3, 1, 2))[: len(curves)]
    averaged[:, _untrusted(by_curve, misfit), 0] = np.nan

    unaveraged = fine[..., rows * _FINE : (rows + MEANS) * _FINE : _FINE // UNAVERAGED].transpose(0, 2, 1)
    nodes = np.concatenate([unaveraged, averaged.reshape(groups, -1, LANES)], axis=1)
    table = aligned_zeros((groups, UNAVERAGED + rows, MEANS, LANES, 2))
    table[..., 0] = nodes.reshape(table.shape[:-1])
    table[..., 1] = np.roll(nodes, -1, axis=1).reshape(table.shape[:-1])
    return table


def _finely_sampled(curves: Sequence[Response], margin: int) -> Floats:
    """The curves as [group, lane, temperature], from `margin` nodes below the first mean to as far above the last."""
    temperatures = COLDEST + STEP * np.arange(-margin * _FINE, (MEANS + margin) * _FINE) / _FINE
    groups = math.ceil(len(curves) / LANES)
    fine = np.zeros((groups * LANES, len(temperatures)), np.float32)
    for lane, curve in enumerate(curves):
        values = curve(np.clip(temperatures, COLDEST, HOTTEST))
        fine[lane] = np.where(values > 0, np.maximum(values, _LEAST_VALUE), 0.0)
    return fine.reshape(groups, LANES, -1)


def _half_day_means(fine: Floats, rows: int) -> Floats:
    """As [group, half-range, mean, lane], from curves sampled with a margin of `rows`."""
    groups = len(fine)
    # As [group, phase, node, lane], one sample of every mean is one contiguous slice.
    by_phase = fine.reshape(groups, LANES, -1, _FINE).transpose(0, 3, 2, 1).copy()
    sums = np.zeros((groups, rows, MEANS, LANES), np.float32)
    for half_range in range(rows):
        offsets = np.rint((rows + half_range * WAVE) * _FINE).astype(int)
        for offset in offsets.tolist():
            node, phase = divmod(offset, _FINE)
            sums[:, half_range] += by_phase[:, phase, node : node + MEANS]
    sums /= len(WAVE)
    return sums


def _untrusted(values: Floats, misfit: Misfit | None) -> Flags:
    """The nodes around which days are summed directly, from values as [curve, half-range, mean]: where a day is
    narrow, and where a node strays from the line between its neighbours, as it does where a rate reaches zero."""
    untrusted = np.zeros(values.shape[1:], bool)
    untrusted[:_NARROW_ROWS] = True
    if misfit:
        inner = values[:, 1:-1, 1:-1].astype(np.float64)
        narrower_and_wider = values[:, :-2, 1:-1], values[:, 2:, 1:-1]
        colder_and_warmer = values[:, 1:-1, :-2], values[:, 1:-1, 2:]
        for before, after in (narrower_and_wider, colder_and_warmer):
            untrusted[1:-1, 1:-1] |= misfit((before.astype(np.float64) + after) / 2, inner) > 1
    return untrusted
