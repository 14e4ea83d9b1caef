"""Occurrence records: a plain table of places, or an export from GBIF."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.common.array_types import Array
from riskmap.common.errors import warn
from riskmap.tables.places import has_coordinates, read_coordinates
from riskmap.tables.table import MISSING, Table, read_table

PRESENT = dict.fromkeys(("1", "1.0", "1,0", "present", "presence", "p", "true", "yes", "y"), 1.0)
PRESENT |= dict.fromkeys(("0", "0.0", "0,0", "absent", "absence", "a", "false", "no", "n"), 0.0)


@dataclass(frozen=True)
class Occurrences:
    lon: Array
    lat: Array
    present: Array  # 1, 0, or NaN where the record does not say


def read_occurrences(path: Path, presence_column: str | None = None) -> Occurrences:
    table = read_table(path, has_coordinates, "longitude and latitude")
    column = table.named(presence_column) if presence_column else _presence_column(table)
    present = np.ones(len(table.rows)) if column is None else _presences(table, column)
    for species_column in table.matching("species"):
        names = sorted(set(table.texts(species_column)) - {""})
        if len(names) > 1:
            warn(f"{path} holds {len(names)} species ({', '.join(names[:3])}...); all their records are used.")
    lon, lat = read_coordinates(table)
    return Occurrences(lon, lat, present)


def _presences(table: Table, column: int) -> Array:
    words = [cell.lower() for cell in table.texts(column)]
    for row, word in enumerate(words):
        if word not in PRESENT and word not in MISSING:
            raise table.error(row, f"{word!r:.30} is neither presence nor absence. Write 1 or 0, or present or absent.")
    return np.array([PRESENT.get(word, np.nan) for word in words])


def _presence_column(table: Table) -> int | None:
    """A column named for it; or one with a vaguer name, if it holds nothing else."""
    named = table.find("occurrence ?status", "presence( absence)?|present|pa|p a")
    if named is not None:
        return named
    for column in table.matching("type|status|value|occurrence|observed|detected|occ"):
        words = {cell.lower() for cell in table.texts(column)}
        if any(words) and (words - MISSING).issubset(PRESENT):
            return column
    return None
