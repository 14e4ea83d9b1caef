"""One variable as its files hold it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import Date
from riskmap.geo.grid import Grid

# With a file for each day, smaller reads would spend their time opening files.
CELLS_WORTH_OPENING_A_FILE = 250_000


@dataclass(kw_only=True)
class Field(ABC):
    origin: str  # how the user named it
    grid: Grid
    dates: list[Date]
    block: tuple[int, int, int]  # the times, rows and columns that are decoded together
    first_row: int = 0  # of the top block, which is cut short in files stored south to north
    units: str = ""  # as labelled
    scale: float = 1.0  # the scale tag, which `read` has applied
    has_crs: bool = True

    @abstractmethod
    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        """Fill `out` [time, row, column], north up, with scale tags applied and NaN for nodata."""

    @abstractmethod
    def describe(self, time: int) -> str:
        """The file, or the place in it, that holds one time."""

    def values(self, times: Integers | list[int], rows: slice, columns: slice) -> Floats:
        out = np.empty((len(times), rows.stop - rows.start, columns.stop - columns.start), np.float32)
        self.read(np.asarray(times), rows, columns, out)
        return out


def blank_fill_values(layers: Floats) -> None:
    """Files often fail to declare their nodata value. None of these is a temperature in any unit."""
    for layer in layers:
        if np.fmin.reduce(layer, axis=None) <= -999:
            np.copyto(layer, np.nan, where=layer <= -999)
        if np.fmax.reduce(layer, axis=None) >= 9999:
            np.copyto(layer, np.nan, where=layer >= 9999)
