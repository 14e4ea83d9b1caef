"""A quick look at a climate's values, before any model runs.

The look ignores the region and the chunks, so that they cannot change what is decided from it.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskmap.climate.fields import Field
from riskmap.common.array_types import Flags, Floats

WINDOWS = 6  # with data, after which the look ends
SMALLEST_WINDOW = 16_384  # cells; thinner blocks are joined
MOST_PAIRS_A_WINDOW = 100_000
SEASONS = 4
FEW_CELLS = 100  # a grid this small is looked at through the whole year
AFFORDABLE_CELLS = 60_000_000  # to decode for one cell's whole series
# Steps of the golden ratio round a circle stay evenly spread, however few are taken.
GOLDEN_STEP, FIRST_STEP = 0.6180339887, 0.6

Window = tuple[slice, slice]  # rows and columns


@dataclass(frozen=True)
class PairedValues:
    """Values of tmin and tmax from the same cells and times, as their files hold them, with no NaN."""

    tmin: Floats
    tmax: Floats
    land_cell: Window  # one cell with data

    @classmethod
    def none(cls) -> "PairedValues":
        nothing = np.empty(0, np.float32)
        return cls(nothing, nothing, (slice(0), slice(0)))


def _scattered_windows(field: Field) -> Iterator[Window]:
    """The whole grid, in the files' own blocks, in an order that spreads them over it."""
    height, width = field.grid.shape
    _, rows, columns = field.block
    rows *= math.ceil(SMALLEST_WINDOW / (rows * min(columns, width)))
    down, across = math.ceil(height / rows), math.ceil(width / columns)
    round_the_circle = (np.arange(down * across) * GOLDEN_STEP + FIRST_STEP) % 1
    for place in np.argsort(round_the_circle).tolist():
        window_row, window_column = divmod(place, across)
        top, left = window_row * rows, window_column * columns
        yield slice(top, min(top + rows, height)), slice(left, min(left + columns, width))


def sample_pairs(tmin: Field, tmax: Field, tmin_times: list[int], tmax_times: list[int]) -> PairedValues | None:
    """Pairs of values from the four seasons of one year, or None if the first of them has no data."""
    step = len(tmin_times) // SEASONS if tmin.grid.height * tmin.grid.width > FEW_CELLS else 1
    lows, highs, land_cells = [], [], []
    for rows, columns in _scattered_windows(tmin):
        has_data = ~np.isnan(tmin.values(tmin_times[:1], rows, columns)[0])
        if not has_data.any():
            continue
        low = tmin.values(tmin_times[::step], rows, columns)
        high = tmax.values(tmax_times[::step], rows, columns)
        paired = ~np.isnan(low + high)
        thinning = paired.sum() // MOST_PAIRS_A_WINDOW + 1
        lows.append(low[paired][::thinning])
        highs.append(high[paired][::thinning])
        land_cells.append(_fullest_cell(paired, has_data, rows, columns))
        if len(land_cells) == WINDOWS:
            break
    if not land_cells:
        return None
    return PairedValues(np.concatenate(lows), np.concatenate(highs), land_cells[0])


def _fullest_cell(paired: Flags, has_data: Flags, rows: slice, columns: slice) -> Window:
    """The cell of a window with the most pairs; where there are none, one that has tmin."""
    fullness = np.count_nonzero(paired, axis=0)
    fullness[has_data] += 1
    row, column = np.unravel_index(fullness.argmax(), fullness.shape)
    top, left = rows.start + int(row), columns.start + int(column)
    return slice(top, top + 1), slice(left, left + 1)


def is_blank(field: Field, time: int) -> bool:
    return all(np.isnan(field.values([time], *window)).all() for window in _scattered_windows(field))


def blank_times(field: Field, years: dict[int, list[int]], land_cell: Window) -> dict[int, int]:
    """For each year that has one, a time with nothing but nodata. Of a large archive only the ends are seen."""
    times = list(itertools.chain.from_iterable(years.values()))
    _, block_rows, block_columns = field.block
    if len(times) * block_rows * block_columns > AFFORDABLE_CELLS:
        times = [times[0], times[-1]]
    series = field.values(times, *land_cell).ravel()
    suspects = set(np.compress(np.isnan(series), times).tolist())
    blanks = {}
    for label, year in years.items():
        for time in year:
            if time in suspects and is_blank(field, time):
                blanks[label] = time
                break
    return blanks
