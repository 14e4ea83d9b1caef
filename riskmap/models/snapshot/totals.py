"""The snapshot model: each day is judged as if its weather lasted for ever."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Floats
from riskmap.engine.days import year_stretch
from riskmap.engine.lookup import Trust, run_with_table
from riskmap.engine.memory import aligned_zeros
from riskmap.engine.vectors import WIDTH
from riskmap.models.snapshot import kernel
from riskmap.models.snapshot.curves import Curves
from riskmap.models.snapshot.methods import ERI_METHODS

SLIGHT_SHORTFALL = 0.25  # a factor that averages within a quarter of its best does not count as a limit

# In tolerances of GI and AI. A month repeats its error thirty times; the errors of days cancel, unless all are alike.
TRUST_IN_MONTHS, TRUST_IN_DAYS = Trust(if_repeated=1.2, otherwise=2.5), Trust(if_repeated=1.2, otherwise=20.0)

Step = tuple[int, int, int]  # a row of `kernel.Days.steps`


class Year:
    """One year's totals for some cells, fed in order with slabs of days or months of any length."""

    def __init__(self, model: Curves, method: str, diagnose: bool = True) -> None:
        self.model = model
        self.days = 0
        self.settings = kernel.Settings(
            clocks=len(model.clocks),
            factors=len(model.factors),
            stages=model.stages,
            method=ERI_METHODS.index(method),
            diagnose=diagnose,
            coldest_tested=float(model.tested[0]),
            hottest_tested=float(model.tested[1]),
        )

    def add(self, tmin: Floats, tmax: Floats, days: NDArray[np.integer]) -> None:
        """Add temperatures in degC as [time, cell]; each time stands for `days` days."""
        tmin = np.require(tmin, np.float32, ["C", "W"])
        tmax = np.require(tmax, np.float32, ["C", "W"])
        if self.days:
            self._add_last_day(tmin[0], tmax[0])
        else:
            self._start(tmin[0], tmax[0], monthly=bool(days[0] > 1))
        # The slab's last day waits for the minimum that follows it.
        self._run(tmin, tmax, _steps(days)[:-1])
        self._last_tmin, self._last_tmax = tmin[-1].copy(), tmax[-1].copy()
        self.days += int(np.sum(days))

    def finish(self) -> dict[str, Floats]:
        """The indices of each cell, and its count of reordered pairs; NaN where a temperature was missing."""
        self._add_last_day(*self._first_day[:, : self._cells])
        sums = self._totals.sums.swapaxes(0, 1).copy()  # NumPy is slow on rows of WIDTH
        stretch = year_stretch(self.days)
        found = {
            "eri": self._eri(sums),
            "gi": sums[kernel.GI] * stretch,
            "ai": sums[kernel.AI] * (stretch / math.log(10)),
            "reordered": sums[kernel.REORDERED],
        }
        if self.settings.diagnose:
            shares = self._totals.shares.swapaxes(0, 1).copy()
            shares /= np.float32(self.days)
            found["extrapolation"] = np.clip(shares[kernel.OUTSIDE], 0, 1)
            found["limit"] = _limiting_factor(shares[kernel.SHORTFALL :])
        nan_if_missing = sums[kernel.REORDERED] * 0
        return {name: self._by_cell(values + nan_if_missing) for name, values in found.items()}

    def _start(self, tmin: Floats, tmax: Floats, monthly: bool) -> None:
        self._cells, self._trust = len(tmin), TRUST_IN_MONTHS if monthly else TRUST_IN_DAYS
        self._first_day = np.pad([tmin, tmax], [(0, 0), (0, -len(tmin) % WIDTH)], constant_values=np.nan)
        land = ~np.isnan(self._first_day[0])
        self._runs = WIDTH * np.flatnonzero(land.reshape(-1, WIDTH).any(axis=1))
        runs, method = len(self._runs), self.settings.method
        eri_rows = self.model.stages if method == kernel.SURVIVAL else 1
        share_rows = kernel.SHORTFALL + 2 * len(self.model.factors) if self.settings.diagnose else 0
        self._totals = kernel.Totals(
            sums=aligned_zeros((runs, kernel.ERI + eri_rows, WIDTH)),
            shares=aligned_zeros((runs, share_rows, WIDTH)),
        )
        self._relative = None if method == kernel.GROWTH_DAYS else np.zeros((runs, 2, WIDTH))

    def _eri(self, sums: Floats) -> Floats:
        if self._relative is None or self.settings.method != kernel.RELATIVE:
            return np.prod(sums[kernel.ERI :] / np.float32(self.days), axis=0)
        mean = self._relative[:, kernel.TOTAL] / self.days
        best = self._relative[:, kernel.BEST]
        return np.divide(mean, best, out=np.zeros_like(mean), where=best > 0).astype(np.float32)

    def _by_cell(self, values: Floats) -> Floats:
        """From [run, WIDTH cells], with NaN for the runs that had no land."""
        cells = self._cells
        layer = np.full((math.ceil(cells / WIDTH), WIDTH), np.nan, np.float32)
        layer[self._runs // WIDTH] = values
        return layer.ravel()[:cells]

    def _add_last_day(self, next_tmin: Floats, next_tmax: Floats) -> None:
        self._run(np.stack([self._last_tmin, next_tmin]), np.stack([self._last_tmax, next_tmax]), [(0, 1, 1)])

    def _run(self, tmin: Floats, tmax: Floats, steps: list[Step]) -> None:
        weather = kernel.Days(tmin, tmax, self._first_day, np.array(steps, np.int64).reshape(-1, 3), self._runs)
        arguments = weather, self.settings, self.model.traits, self._totals, self._relative
        run_with_table(self.model.tables, self._trust, functools.partial(kernel.accumulate, *arguments))


def _steps(days: NDArray[np.integer]) -> list[Step]:
    """Each day of a time is followed by another like it, but for the last, which is followed by the next time."""
    steps = []
    for time, length in enumerate(days):
        if length > 1:
            steps.append((time, time, length - 1))
        steps.append((time, time + 1, 1))
    return steps


def _limiting_factor(shortfalls: Floats) -> Floats:
    """The class of the largest shortfall: 1 + 2 x factor for cold, one more for heat, 0 if all are slight."""
    classes = np.zeros_like(shortfalls[0])
    largest = np.full_like(shortfalls[0], SLIGHT_SHORTFALL)
    for number, shortfall in enumerate(shortfalls, start=1):
        np.maximum(classes, (shortfall > largest) * np.float32(number), out=classes)
        np.maximum(largest, shortfall, out=largest)
    return classes
