"""A quick look at a climate's values, before any model runs.

The look ignores the region and the chunks, so that they cannot change what is decided from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskmap.climate.fields import Field
from riskmap.common.array_types import Floats

WINDOWS = 6
AFFORDABLE_CELLS = 60_000_000  # to decode for one cell's whole series


@dataclass(frozen=True)
class Evidence:
    tmin: Floats
    tmax: Floats
    pilot: tuple[slice, slice]  # a cell with data


def _windows(field: Field) -> Iterator[tuple[slice, slice]]:
    """The whole grid, in the files' own blocks, in an order that spreads them over it."""
    (height, width), (_, rows, columns) = field.grid.shape, field.block
    rows *= -(-16_384 // (rows * min(columns, width)))
    down, across = -(-height // rows), -(-width // columns)
    for place in np.argsort((np.arange(down * across) * 0.6180339887 + 0.6) % 1).tolist():
        top, left = place // across * rows, place % across * columns
        yield slice(top, min(top + rows, height)), slice(left, min(left + columns, width))


def gather(tmin: Field, tmax: Field, tmin_times: list[int], tmax_times: list[int]) -> Evidence | None:
    """Pairs of values from the four seasons of one year, or None if the first of them has no data."""
    step = len(tmin_times) // 4 if tmin.grid.height * tmin.grid.width > 100 else 1
    lows, highs, pilots = [], [], []
    for rows, columns in _windows(tmin):
        has_data = ~np.isnan(tmin.values(tmin_times[:1], rows, columns)[0])
        if not has_data.any():
            continue
        low, high = (
            tmin.values(tmin_times[::step], rows, columns),
            tmax.values(tmax_times[::step], rows, columns),
        )
        paired = ~np.isnan(low + high)
        thinning = paired.sum() // 100_000 + 1
        lows.append(low[paired][::thinning])
        highs.append(high[paired][::thinning])
        row, column = np.unravel_index((paired.sum(axis=0) + has_data).argmax(), has_data.shape)
        top, left = rows.start + int(row), columns.start + int(column)
        pilots.append((slice(top, top + 1), slice(left, left + 1)))
        if len(pilots) == WINDOWS:
            break
    return Evidence(np.concatenate(lows), np.concatenate(highs), pilots[0]) if pilots else None


def is_blank(field: Field, time: int) -> bool:
    return all(np.isnan(field.values([time], *window)).all() for window in _windows(field))


def blank_times(field: Field, years: dict[int, list[int]], pilot: tuple[slice, slice]) -> dict[int, int]:
    """For each year that has one, a time with nothing but nodata. Of a large archive only the ends are seen."""
    times = [time for year in years.values() for time in year]
    if len(times) * field.block[1] * field.block[2] > AFFORDABLE_CELLS:
        times = [times[0], times[-1]]
    suspects = set(np.compress(np.isnan(field.values(times, *pilot).ravel()), times).tolist())
    blanks = {}
    for label, year in years.items():
        if (time := next((t for t in year if t in suspects and is_blank(field, t)), None)) is not None:
            blanks[label] = time
    return blanks
