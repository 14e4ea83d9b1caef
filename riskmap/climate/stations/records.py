"""A station's or logger's table -> one tmin and tmax for each day or month."""

import datetime
import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from riskmap.climate.options import Columns
from riskmap.climate.stations.columns import (
    DAY,
    DAY_OF_YEAR,
    MONTH,
    is_station_header,
    moments_of_rows,
    month_numbers,
    temperature_columns,
    unit_in,
    whole_numbers,
)
from riskmap.common.array_types import Array
from riskmap.common.calendar import MINUTES_A_DAY, Date, days_of_year
from riskmap.common.errors import RiskmapError
from riskmap.tables.dates import Moments
from riskmap.tables.table import Table, read_table

MISSING_CODES = [-9999, -999.9, -999, -99.99, -99.9, -99, 99.9, 999, 999.9, 9999, 9999.9]
NEAR_A_CODE = 5  # in the file's unit: with a reading this near it, a code is taken as a reading too
LONGEST_PAUSE = 6 * 60  # minutes without a reading, beyond which a logger may have missed the day's extreme
LOGGER_TIMES_A_DAY = 1.5  # on average; with fewer, a second row for a day is a mistake
DAY_NUMBER_LIMIT = 40_000  # over a century: such numbers do not count the days of a record
LONGEST_RECORD = 400  # years; a longer one has a mistyped date


@dataclass(frozen=True)
class Record:
    """Values in the file's own unit, on unbroken dates, with NaN in the gaps."""

    origin: str
    dates: list[Date]
    values: Array  # [tmin or tmax, time]
    label: str  # the unit in the header, or ""
    notes: list[str]


def read_station(path: Path, columns: Columns) -> Record:
    table = read_table(
        path,
        functools.partial(is_station_header, columns=columns),
        "minimum and maximum temperature (name them with --tmin-column and --tmax-column)",
    )
    pair = temperature_columns(table, columns)
    values = np.array([_without_codes(table.numbers(column)) for column in pair])
    labels = {unit_in(table.header[column]) for column in pair} - {""}
    if len(labels) > 1:
        raise RiskmapError(f"{path}: tmin and tmax are in {' and '.join(sorted(labels))}. Put both in one unit.")
    notes: list[str] = []
    moments = moments_of_rows(table, columns)
    if moments is None:
        dates, values = _undated(table, values, notes)
    else:
        days = _one_row_a_day(table, moments, values, notes, one_column=pair.tmin == pair.tmax)
        dates, values = _in_date_order(table, days)
    return Record(str(path), dates, values, "".join(labels), notes)


def _without_codes(values: Array) -> Array:
    """99.9 degF and -99 tenths are real temperatures, but only in a record that has others near them."""
    real = values[~np.isin(values, MISSING_CODES)]
    codes = [code for code in MISSING_CODES if not (np.abs(real - code) < NEAR_A_CODE).any()]
    return np.where(np.isin(values, codes), np.nan, values)


def _undated(table: Table, values: Array, notes: list[str]) -> tuple[list[Date], Array]:
    """ILCYM's files: a row a day. Month or day numbers, where there are some, set the order."""
    month_column = table.find(MONTH)
    day_column = table.find(DAY_OF_YEAR, f"days|{DAY}")
    days = [0] * len(table.rows) if day_column is None else whole_numbers(table, day_column)
    if month_column is not None and max(days) <= 31:
        return _typical_year(table, month_column, days, values)
    if len(set(days)) == len(days) and min(days) > 0 and max(days) < DAY_NUMBER_LIMIT:
        values = _spaced_by_day_number(days, values)
    count = values.shape[1]
    notes.append(f"{table.origin} has no dates; its {count} rows are taken as days in order from 1 January")
    return _days_from_new_year(count), values


def _typical_year(table: Table, month_column: int, days: list[int], values: Array) -> tuple[list[Date], Array]:
    dates = [Date(0, month, day) for month, day in zip(month_numbers(table, month_column), days)]
    for row, date in enumerate(dates):
        if not 1 <= date.month <= 12:
            raise table.error(row, f"{table.texts(month_column)[row]!r} is not a month. Write 1 to 12.")
    order = sorted(range(len(dates)), key=lambda row: dates[row])
    return [dates[row] for row in order], values[:, order]


def _spaced_by_day_number(days: list[int], values: Array) -> Array:
    """In order, with NaN on the days that have no row."""
    spaced = np.full((2, max(days) - min(days) + 1), np.nan)
    spaced[:, np.subtract(days, min(days))] = values
    return spaced


def _days_from_new_year(count: int) -> list[Date]:
    """Of one typical year, if they fit in one; else of the years 1, 2 and so on, with 365 days each."""
    if count <= 366:
        return days_of_year(0, max(count, 365))[:count]
    dates = []
    for year in range(1, math.ceil(count / 365) + 1):
        dates += days_of_year(year, 365)
    return dates[:count]


def _one_row_a_day(table: Table, moments: Moments, values: Array, notes: list[str], one_column: bool) -> pd.DataFrame:
    """tmin and tmax, indexed by each day's ordinal number."""
    rows = pd.DataFrame({"day": [day.toordinal() for day in moments.days], "minute": moments.minutes})
    rows["tmin"], rows["tmax"] = values
    if one_column or _has_several_times_a_day(rows):
        rows = _daily_extremes(table, rows.dropna())
        notes.append(
            "each day's extremes are taken from its readings; days with a pause of over 6 hours count as missing"
        )
    else:
        _refuse_repeated_day(table, moments.days)
    return rows.set_index("day")[["tmin", "tmax"]]


def _has_several_times_a_day(rows: pd.DataFrame) -> bool:
    return len(rows.drop_duplicates(["day", "minute"])) > LOGGER_TIMES_A_DAY * rows["day"].nunique()


def _refuse_repeated_day(table: Table, days: list[datetime.date]) -> None:
    first_rows: dict[datetime.date, int] = {}
    for row, day in enumerate(days):
        if day in first_rows:
            first_line = table.rows[first_rows[day]].line
            raise table.error(row, f"{day} is there already, at {first_line}. Keep one row for each date.")
        first_rows[day] = row


def _in_date_order(table: Table, rows: pd.DataFrame) -> tuple[list[Date], Array]:
    """Months, if no month has two rows; else every day from the first to the last."""
    days = [datetime.date.fromordinal(ordinal) for ordinal in rows.index]
    months = {(day.year, day.month) for day in days}
    if len(days) > 2 and len(months) == len(days):
        order = np.argsort(rows.index)
        return [Date(days[row].year, days[row].month) for row in order], rows.to_numpy()[order].T
    first, last = min(days), max(days)
    if last.year - first.year > LONGEST_RECORD:
        raise RiskmapError(f"{table.origin} runs from {first} to {last}. Correct the mistyped date.")
    unbroken = range(first.toordinal(), last.toordinal() + 1)
    dates = [Date(day.year, day.month, day.day) for day in map(datetime.date.fromordinal, unbroken)]
    return dates, rows.reindex(unbroken).to_numpy().T


def _longest_pause(minutes: pd.Series) -> int:
    return np.diff([0, *sorted(minutes), MINUTES_A_DAY]).max()


def _daily_extremes(table: Table, readings: pd.DataFrame) -> pd.DataFrame:
    days = readings.groupby("day").agg(tmin=("tmin", "min"), tmax=("tmax", "max"), pause=("minute", _longest_pause))
    days = days[days["pause"] <= LONGEST_PAUSE]
    if days.empty:
        raise RiskmapError(
            f"{table.origin} has no day with a reading at least every 6 hours, so the daily minimum and maximum are "
            "unknown. Give both as columns (--tmin-column, --tmax-column), or readings with their times."
        )
    return days.reset_index()
