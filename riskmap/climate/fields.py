"""One variable as its files hold it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import Date
from riskmap.geo.grid import Grid

# With a file for each day, smaller reads would spend their time opening files.
CELLS_WORTH_OPENING_A_FILE = 250_000
# Files often fail to declare their nodata value. From these outwards, nothing is a temperature in any unit.
LOW_FILL, HIGH_FILL = -999, 9999


@dataclass(kw_only=True)
class Field(ABC):
    origin: str  # how the user named it
    grid: Grid
    dates: list[Date]
    block: tuple[int, int, int]  # the times, rows and columns that are decoded together
    first_row: int = 0  # of the top block, which is cut short in files stored south to north
    units: str = ""  # as labelled
    scale: float = 1.0  # the scale tag, which `read` has applied
    offset: float = 0.0  # likewise
    has_crs: bool = True
    # What was understood, in words, for the user to check.
    held_in: str = ""  # as "the column T2M_MIN"
    dated_by: str = ""  # as "the columns YEAR and DOY"
    nodata: str = ""  # as "empty cells and -999"
    # A station's record is on no grid, but may say where it was taken.
    on_grid: bool = True
    position: tuple[float, float] | None = None  # longitude and latitude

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


def block_for_daily_files(block: tuple[int, int, int]) -> tuple[int, int, int]:
    """As many of a file's blocks, one below another, as are worth opening it for."""
    times, rows, columns = block
    blocks = math.ceil(CELLS_WORTH_OPENING_A_FILE / (rows * columns))
    return times, rows * blocks, columns


def blank_fill_values(layers: Floats) -> None:
    """Undeclared nodata becomes NaN, in place."""
    for layer in layers:
        if np.fmin.reduce(layer, axis=None) <= LOW_FILL:
            np.copyto(layer, np.nan, where=layer <= LOW_FILL)
        if np.fmax.reduce(layer, axis=None) >= HIGH_FILL:
            np.copyto(layer, np.nan, where=layer >= HIGH_FILL)
