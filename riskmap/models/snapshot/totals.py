"""The snapshot model: each day is judged as if its weather lasted for ever."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats
from riskmap.engine.lookup import run_with_table
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH
from riskmap.models.snapshot import kernel
from riskmap.models.snapshot.curves import Snapshot
from riskmap.models.snapshot.methods import ERI_METHODS

SLIGHT_SHORTFALL = 0.25  # a factor that averages within a quarter of its best does not count as a limit


class Year:
    """One year's totals for some cells, fed in order with slabs of days or months of any length."""

    def __init__(self, model: Snapshot, method: str, diagnose: bool = True) -> None:
        self.model, self.days = model, 0
        self.settings = kernel.Settings(
            len(model.clocks), model.stages, ERI_METHODS.index(method), diagnose, *map(float, model.tested)
        )

    def add(self, tmin: Floats, tmax: Floats, days: NDArray[np.integer]) -> None:
        """Add temperatures in degC as [time, cell]; each time stands for `days` days."""
        tmin, tmax = (np.require(values, np.float32, ["C", "W"]) for values in (tmin, tmax))
        if self.days:
            self._add_last_day(tmin[0], tmax[0])
        else:
            self._tables = self.model.tables[bool(days[0] > 1)]
            self._start(tmin[0].copy(), tmax[0].copy())
        steps = []
        for now, length in enumerate(days):
            steps += [(now, now, length - 1)] * int(length > 1) + [(now, now + 1, 1)]
        # The slab's last day waits for the minimum that follows it.
        self._run(tmin, tmax, steps[:-1])
        self._last = tmin[-1].copy(), tmax[-1].copy()
        self.days += int(np.sum(days))

    def finish(self) -> dict[str, Floats]:
        """The indices of each cell, and its count of reordered pairs; NaN where a temperature was missing."""
        self._add_last_day(*self._first)
        sums, shares = self._sums.swapaxes(0, 1), self._shares.swapaxes(0, 1) / np.float32(self.days)
        stretch = 365 / 360 if self.days == 360 else 1.0
        found = {
            "eri": self._eri(sums),
            "gi": sums[kernel.GI] * stretch,
            "ai": sums[kernel.AI] * (stretch / math.log(10)),
            "reordered": sums[kernel.REORDERED],
        }
        if self.settings.diagnose:
            found["extrapolation"] = np.clip(shares[kernel.OUTSIDE], 0, 1)
            found["limit"] = _limiting_factor(shares[kernel.SHORTFALL :])
        nan_if_missing, cells = sums[kernel.REORDERED] * 0, len(self._first[0])
        layers = {}
        for name, values in found.items():
            layer = np.full((-(-cells // WIDTH), WIDTH), np.nan, np.float32)
            layer[self._runs // WIDTH] = values + nan_if_missing
            layers[name] = layer.ravel()[:cells]
        return layers

    def _start(self, tmin: Floats, tmax: Floats) -> None:
        self._first = tmin, tmax
        land = np.pad(~np.isnan(tmin), (0, -len(tmin) % WIDTH))
        self._runs = WIDTH * np.flatnonzero(land.reshape(-1, WIDTH).any(axis=1))
        runs, method = len(self._runs), self.settings.method
        eri_rows = self.model.stages if method == kernel.SURVIVAL else 1
        share_rows = kernel.SHORTFALL + 2 * len(self.model.factors)
        self._sums = aligned_zeros((runs, kernel.ERI + eri_rows, WIDTH))
        self._relative = np.zeros((runs, 2 * (method == kernel.RELATIVE), WIDTH))
        self._shares = aligned_zeros((runs, share_rows * self.settings.diagnose, WIDTH))

    def _eri(self, sums: Floats) -> Floats:
        if self.settings.method != kernel.RELATIVE:
            return np.prod(sums[kernel.ERI :] / np.float32(self.days), axis=0)
        mean, best = self._relative[:, kernel.TOTAL] / self.days, self._relative[:, kernel.BEST]
        return np.divide(mean, best, out=np.zeros_like(mean), where=best > 0).astype(np.float32)

    def _add_last_day(self, tmin: Floats, tmax: Floats) -> None:
        self._run(np.stack([self._last[0], tmin]), np.stack([self._last[1], tmax]), [(0, 1, 1)])

    def _run(self, tmin: Floats, tmax: Floats, steps: list[tuple[int, int, int]]) -> None:
        inputs = tmin, tmax, np.array(steps, np.int64).reshape(-1, 3), self._runs
        state = self.model.traits, self.settings, self._sums, self._relative, self._shares
        run_with_table(self._tables, functools.partial(kernel.accumulate, *inputs, *state))


def _limiting_factor(shortfalls: Floats) -> Floats:
    """The class of the largest shortfall: 1 + 2 x factor for cold, one more for heat, 0 if all are slight."""
    classes, largest = np.zeros_like(shortfalls[0]), np.full_like(shortfalls[0], SLIGHT_SHORTFALL)
    for number, shortfall in enumerate(shortfalls, start=1):
        classes[shortfall > largest] = number
        np.maximum(largest, shortfall, out=largest)
    return classes
