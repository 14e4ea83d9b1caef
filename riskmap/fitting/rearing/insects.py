"""Insects followed one by one: the tidy table, and ILCYM's life tables."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError
from riskmap.tables.table import MISSING, Table, is_number, plain, read_headerless, read_table

DEAD = {"dead", "death", "died", "d", "x", "muerto", "muerta", "mort", "morte"}
SEXES = {"female": "female", "f": "female", "hembra": "female", "male": "male", "m": "male", "macho": "male"}


@dataclass(frozen=True)
class Insects:
    """NaN stands for not observed."""

    origin: str
    stages: list[str]
    temperature: Array
    days: Array  # [insect, stage], for the stages that it finished
    died_in: NDArray[np.int64]  # the stage, or -1
    died_after: Array  # days in that stage
    sex: NDArray[np.str_]
    adult_days: Array
    eggs: Array  # [insect, day of adult life]
    total_eggs: Array


def counts(table: Table, column: int, whole: bool = True, allow: frozenset[str] | set[str] = frozenset()) -> Array:
    """Numbers that cannot be negative. The words in `allow` read as NaN."""
    cells = table.texts(column)
    values = np.array(
        [np.nan if cell.lower() in allow else table.number(row, column, cell) for row, cell in enumerate(cells)]
    )
    if (bad := (values < 0) | (whole & (values % 1 > 0))).any():
        kind = "a whole number, 0 or more" if whole else "0 or more"
        raise table.error(int(bad.argmax()), f"{table.title(column)} is {cells[bad.argmax()]}. It must be {kind}.")
    return values


def temperatures(table: Table, column: int) -> Array:
    values = table.numbers(column, complete=True)
    if (bad := (values < -20) | (values > 50)).any():
        raise table.error(int(bad.argmax()), f"{values[bad.argmax()]:g} is not a rearing temperature. Give degC.")
    return values


def is_tidy_header(cells: list[str]) -> bool:
    return any(re.fullmatch(r"(?!adult).+ days", plain(cell)) for cell in cells) and not any(map(is_number, cells))


def read_tidy(path: Path, needs_temperature: bool = True) -> Insects:
    """A row an insect: temperature, <stage>_days for each stage, sex, adult_days, and eggs or eggs_1, eggs_2..."""
    table = read_table(path, is_tidy_header, "columns such as egg_days (see `riskmap fit --template`)")
    columns, size = table.matching(r"(?!adult days).+ days"), len(table.rows)
    names = [re.sub(r"[\W_]*days\W*$", "", table.header[column], flags=re.IGNORECASE).lower() for column in columns]
    if len(set(names)) < len(names):
        raise RiskmapError(f"{path} names a stage twice: {', '.join(names)}. Keep one column for each.")
    days = np.column_stack([counts(table, column, whole=False, allow=DEAD) for column in columns])
    dead = np.column_stack([[cell.lower() in DEAD for cell in table.texts(column)] for column in columns])

    def optional(pattern: str, whole: bool) -> Array:
        return np.full(size, np.nan) if (column := table.find(pattern)) is None else counts(table, column, whole)

    adult_days, died_in = optional("adult days", False), np.where(dead.any(axis=1), dead.argmax(axis=1), -1)
    for row in np.flatnonzero(died_in >= 0).tolist():
        if not np.isnan([*days[row, died_in[row] :], adult_days[row]]).all():
            raise table.error(int(row), f"this insect died as {names[died_in[row]]} but has later days. Correct one.")
    sexes = [""] * size if (column := table.find("sex")) is None else [cell.lower() for cell in table.texts(column)]
    for row, word in enumerate(sexes):
        if word not in SEXES and word not in MISSING:
            raise table.error(row, f"the sex is {word!r:.30}. Write female or male, or leave it empty.")
    by_day = {
        int(plain(table.header[column]).split()[-1]): column for column in table.matching(r"eggs (day )?[1-9]\d{0,3}")
    }
    eggs = np.full((size, max(by_day, default=0)), np.nan)
    for day, column in by_day.items():
        eggs[:, day - 1] = counts(table, column, allow=DEAD)
    total = np.where(np.isnan(eggs).all(axis=1), optional("(total )?eggs", True), np.nansum(eggs, axis=1))
    column = table.require("temperature", "temp(erature)?( c| deg ?c)?") if needs_temperature else None
    temperature = np.zeros(size) if column is None else temperatures(table, column)
    sex = np.array([SEXES.get(word, "") for word in sexes])
    if (bad := (total > 0) & (sex != "female")).any():
        raise table.error(int(bad.argmax()), "this insect laid eggs, but its sex is not female. Correct one.")
    return Insects(str(path), names, temperature, days, died_in, np.full(size, np.nan), sex, adult_days, eggs, total)


def read_life_tables(files: list[tuple[float, Path]]) -> Insects:
    """A file a temperature, a column an insect, and a row a day from the day on which the eggs were laid."""
    lives: list[tuple[float, Table, int, list[str]]] = []
    for temperature, path in files:
        table = read_headerless(
            path, lambda cells: len(cells) > 1 and len(set(map(str.lower, cells))) == 1 and not is_number(cells[0])
        )
        lives += [
            (temperature, table, column, [cell.lower() for cell in table.texts(column)])
            for column in range(len(table.rows[0].cells))
        ]
    stages = max((_stages_of(cells) for *_, cells in lives), key=len)
    size, longest = len(lives), max(len(cells) for *_, cells in lives)
    days, eggs = np.full((size, len(stages)), np.nan), np.full((size, longest), np.nan)
    died_in, died_after, adult_days, sexes = (
        np.full(size, -1),
        np.full(size, np.nan),
        np.full(size, np.nan),
        [""] * size,
    )
    for number, (_, table, column, cells) in enumerate(lives):
        runs = [(state, len(list(run))) for state, run in itertools.groupby(map(_state, cells))]
        row = 0
        for place, (state, length) in enumerate(runs):
            following = runs[place + 1][0] if place + 1 < len(runs) else ""
            if state in ("dead", ""):
                expected = not following or (following in ("dead", "") and place + 2 == len(runs))
            elif place < len(stages):
                expected = state == stages[place]
                if following == "dead":
                    died_in[number], died_after[number] = place, length
                elif following:
                    days[number, place] = length
            else:
                expected, sexes[number] = place == len(stages) and state in ("female", "male"), state
                adult_days[number] = length if following == "dead" else np.nan
                laid = [
                    table.number(row + n, column, cell) if is_number(cell) else 0
                    for n, cell in enumerate(cells[row : row + length])
                ]
                expected &= min(laid) >= 0
                eggs[number, :length] = laid if state == "female" else np.nan
            if not expected:
                raise table.error(
                    row,
                    f"insect {column + 1} is {cells[row]!r:.30} here, which does not fit the order "
                    f"{', '.join(stages)}, female or male (or eggs laid), dead. Correct it.",
                )
            row += length
    total = np.where(np.isnan(eggs).all(axis=1) | (not np.nansum(eggs)), np.nan, np.nansum(eggs, axis=1))
    origin, temperature_of = ", ".join(str(path) for _, path in files), np.array([life[0] for life in lives])
    return Insects(origin, stages, temperature_of, days, died_in, died_after, np.array(sexes), adult_days, eggs, total)


def _state(cell: str) -> str:
    return "dead" if cell in DEAD else "female" if is_number(cell) else SEXES.get(cell, "" if cell in MISSING else cell)


def _stages_of(cells: list[str]) -> list[str]:
    return list(dict.fromkeys(state for state in map(_state, cells) if state not in ("dead", "female", "male", "")))
