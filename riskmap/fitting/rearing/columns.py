"""The words and columns that all layouts of laboratory data share."""

from collections.abc import Collection

import numpy as np

from riskmap.common.array_types import Array, Flags
from riskmap.tables.table import Table

DEAD_WORDS = {"dead", "death", "died", "d", "x", "muerto", "muerta", "mort", "morte"}
SEX_WORDS = {"female": "female", "f": "female", "hembra": "female", "male": "male", "m": "male", "macho": "male"}

# No insect is reared outside these degC, so other numbers are in another unit or another column.
COLDEST_REARING = -20
HOTTEST_REARING = 50


def first_row(flagged: Flags) -> int:
    """The first of the rows that are flagged."""
    return int(flagged.argmax())


def read_counts(table: Table, column: int, whole: bool = True, allow: Collection[str] = ()) -> Array:
    """Numbers that cannot be negative. The words in `allow` read as NaN."""
    cells = table.texts(column)
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if cell.lower() not in allow:
            values[row] = table.number(row, column, cell)
    wrong = values < 0
    if whole:
        wrong |= values % 1 > 0
    if wrong.any():
        row = first_row(wrong)
        expected = "a whole number, 0 or more" if whole else "0 or more"
        raise table.error(row, f"{table.title(column)} is {cells[row]}. It must be {expected}.")
    return values


def read_temperatures(table: Table, column: int) -> Array:
    """Rearing temperatures in degC, one in every row."""
    values = table.numbers(column, complete=True)
    wrong = (values < COLDEST_REARING) | (values > HOTTEST_REARING)
    if wrong.any():
        row = first_row(wrong)
        raise table.error(row, f"{values[row]:g} is not a rearing temperature. Give degC.")
    return values
