"""Longitudes and latitudes in a table."""

import re

import numpy as np

from riskmap.common.array_types import Array
from riskmap.tables.table import Table, plain, without_unit

# The names of the columns, the surest first.
LONGITUDE = ("decimal ?longitude", "(longitude?|lon|long|lng)( dd| deg\\w*| e)?", "x")
LATITUDE = ("decimal ?latitude", "(latitude?|lat)( dd| deg\\w*| n)?", "y")


def has_coordinates(cells: list[str]) -> bool:
    names = [plain(without_unit(cell)) for cell in cells]
    return _any_fits(names, LONGITUDE) and _any_fits(names, LATITUDE)


def _any_fits(names: list[str], patterns: tuple[str, ...]) -> bool:
    return any(re.fullmatch("|".join(patterns), name) for name in names)


def coordinate_columns(table: Table) -> tuple[int, int]:
    return table.require("longitude", *LONGITUDE), table.require("latitude", *LATITUDE)


def read_coordinates(table: Table, complete: bool = False) -> tuple[Array, Array]:
    """Degrees east and north; NaN where a row has none."""
    lon, lat = (table.numbers(column, complete) for column in coordinate_columns(table))
    impossible = (np.abs(lat) > 90) | (lon < -180) | (lon > 360)
    if impossible.any():
        row = int(impossible.argmax())
        swapped = abs(lon[row]) <= 90 and abs(lat[row]) <= 180
        fix = "They look swapped: swap them." if swapped else "Give decimal degrees."
        raise table.error(row, f"longitude {lon[row]:g} and latitude {lat[row]:g} are not on Earth. {fix}")
    return lon, lat
