"""The tidy table: a row for each insect."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array, Integers
from riskmap.common.errors import RiskmapError
from riskmap.fitting.rearing.columns import DEAD_WORDS, SEX_WORDS, first_row, read_counts, read_temperatures
from riskmap.fitting.rearing.insects import NO_STAGE, Insects
from riskmap.tables.table import MISSING, Table, is_number, plain, read_table


def is_tidy_header(cells: list[str]) -> bool:
    names_a_stage = any(re.fullmatch(r"(?!adult).+ days", plain(cell)) for cell in cells)
    return names_a_stage and not any(is_number(cell) for cell in cells)


def read_tidy(path: Path, needs_temperature: bool = True) -> Insects:
    """Columns: temperature (degC), <stage>_days for each stage, sex, adult_days, and eggs or eggs_1, eggs_2..."""
    table = read_table(path, is_tidy_header, "columns such as egg_days (see `riskmap fit --template`)")
    stage_columns = table.matching(r"(?!adult days).+ days")
    stages = _stage_names(table, stage_columns)
    days = np.column_stack([read_counts(table, column, whole=False, allow=DEAD_WORDS) for column in stage_columns])
    adult_days = _optional_counts(table, "adult days", whole=False)
    died_in = _stage_of_death(table, stage_columns)
    _require_nothing_after_death(table, stages, died_in, days, adult_days)

    sex = _sexes(table)
    eggs = _daily_eggs(table)
    total_eggs = _total_eggs(table, eggs)
    if needs_temperature:
        temperature = read_temperatures(table, table.require("temperature", "temp(erature)?( c| deg ?c)?"))
    else:
        temperature = np.zeros(len(table.rows))
    lays_but_not_female = (total_eggs > 0) & (sex != "female")
    if lays_but_not_female.any():
        raise table.error(
            first_row(lays_but_not_female), "this insect laid eggs, but its sex is not female. Correct one."
        )

    return Insects(
        origin=str(path),
        stages=stages,
        temperature=temperature,
        days=days,
        died_in=died_in,
        died_after=np.full(len(table.rows), np.nan),  # this layout does not say
        sex=sex,
        adult_days=adult_days,
        eggs=eggs,
        total_eggs=total_eggs,
    )


def _stage_names(table: Table, columns: list[int]) -> list[str]:
    names = [re.sub(r"[\W_]*days\W*$", "", table.header[column], flags=re.IGNORECASE).lower() for column in columns]
    if len(set(names)) < len(names):
        raise RiskmapError(f"{table.origin} names a stage twice: {', '.join(names)}. Keep one column for each.")
    return names


def _optional_counts(table: Table, pattern: str, whole: bool) -> Array:
    """All NaN if the table has no such column."""
    column = table.find(pattern)
    if column is None:
        return np.full(len(table.rows), np.nan)
    return read_counts(table, column, whole)


def _stage_of_death(table: Table, stage_columns: list[int]) -> Integers:
    dead = np.zeros((len(table.rows), len(stage_columns)), bool)
    for stage, column in enumerate(stage_columns):
        dead[:, stage] = [cell.lower() in DEAD_WORDS for cell in table.texts(column)]
    return np.where(dead.any(axis=1), dead.argmax(axis=1), NO_STAGE)


def _require_nothing_after_death(
    table: Table, stages: list[str], died_in: Integers, days: Array, adult_days: Array
) -> None:
    for row, stage in enumerate(died_in):
        if stage == NO_STAGE:
            continue
        later_days = np.append(days[row, stage:], adult_days[row])
        if not np.isnan(later_days).all():
            raise table.error(row, f"this insect died as {stages[stage]} but has later days. Correct one.")


def _sexes(table: Table) -> NDArray[np.str_]:
    column = table.find("sex")
    if column is None:
        return np.full(len(table.rows), "")
    words = [cell.lower() for cell in table.texts(column)]
    for row, word in enumerate(words):
        if word not in SEX_WORDS and word not in MISSING:
            raise table.error(row, f"the sex is {word!r:.30}. Write female or male, or leave it empty.")
    return np.array([SEX_WORDS.get(word, "") for word in words])


def _daily_eggs(table: Table) -> Array:
    """[insect, day of adult life], from the columns eggs_1, eggs_2..."""
    column_by_day = {}
    for column in table.matching(r"eggs (day )?[1-9]\d{0,3}"):
        last_word = plain(table.header[column]).split()[-1]
        column_by_day[int(last_word)] = column
    eggs = np.full((len(table.rows), max(column_by_day, default=0)), np.nan)
    for day, column in column_by_day.items():
        eggs[:, day - 1] = read_counts(table, column, allow=DEAD_WORDS)
    return eggs


def _total_eggs(table: Table, daily_eggs: Array) -> Array:
    """The sum of an insect's daily counts, or without any, the total that the table states."""
    stated = _optional_counts(table, "(total )?eggs", whole=True)
    never_counted = np.isnan(daily_eggs).all(axis=1)
    return np.where(never_counted, stated, np.nansum(daily_eggs, axis=1))
