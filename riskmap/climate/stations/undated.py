"""The days of a table in which nothing is a date with a year."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from riskmap.climate.dated_names import month_in
from riskmap.climate.stations.timing import DAY, DAY_OF_YEAR, MONTH, YEAR, counts_up_to, month_numbers, whole_numbers
from riskmap.common.array_types import Integers
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import RiskmapError
from riskmap.tables.table import Table

DAY_NUMBER_LIMIT = 40_000  # over a century: such numbers do not count the days of a record
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/](\d\d?)")


class Calendar(NamedTuple):
    dates: list[Date]
    places: Integers  # of each row among the dates
    dated_by: str
    is_assumed: bool = False


def assumed_calendar(table: Table, temperatures: Collection[int]) -> Calendar:
    """ILCYM's files: a row a day. Month or day numbers, where there are some, set the order."""
    month_column = table.find(MONTH)
    day_column = table.find(DAY_OF_YEAR, f"days|{DAY}")
    days = [0] * len(table.rows) if day_column is None else whole_numbers(table, day_column)
    if month_column is not None and max(days) <= 31:
        used = [column for column in (month_column, day_column) if column is not None]
        return Calendar(*_typical_year(table, month_column, days), table.describe(*used))
    if day_column is None:
        _refuse_signs_of_a_later_start(table, temperatures)
    if day_column is None or min(days) < 1 or max(days) >= DAY_NUMBER_LIMIT:
        return _in_order(np.arange(len(days)), 1, "the order of the rows")
    if len(set(days)) == len(days):
        return _in_order(np.subtract(days, min(days)), min(days), table.describe(day_column))
    return _in_order(np.arange(len(days)), days[0], "the order of the rows")


def _refuse_signs_of_a_later_start(table: Table, temperatures: Collection[int]) -> None:
    for column in range(table.width):
        if column not in temperatures and _starts_after_new_year(table, column):
            raise RiskmapError(
                f"{table.origin} has no whole dates, and {table.title(column)} starts at {table.texts(column)[0]!r}, "
                "so the rows may not run from 1 January. Give a column of dates, or columns named month and day, or "
                "one named doy; or remove that column if it does not date the rows."
            )


def _starts_after_new_year(table: Table, column: int) -> bool:
    """Whether it could count months, days of the year or years, and if so would not begin on 1 January."""
    cells = table.texts(column)
    kinds = set(cells)
    if len(kinds) == 1:
        return False
    if all(map(month_in, kinds)):
        return month_in(cells[0]) != 1
    if all(map(_DAY_AND_MONTH.fullmatch, kinds)):
        return any(int(number) != 1 for number in re.split("[-/]", cells[0]))
    if column in table.matching(YEAR):
        return cells.count(cells[0]) < 365 <= len(cells)
    is_month = len(kinds) == 12 and counts_up_to(table, column, 12)
    is_day = len(kinds) >= 365 and counts_up_to(table, column, 366)
    return (is_month or is_day) and float(cells[0]) != 1


def _typical_year(table: Table, month_column: int, days: list[int]) -> tuple[list[Date], Integers]:
    dates = [Date(0, month, day) for month, day in zip(month_numbers(table, month_column), days)]
    first_rows: dict[Date, int] = {}
    for row, date in enumerate(dates):
        if not 1 <= date.month <= 12:
            raise table.error(row, f"{table.texts(month_column)[row]!r} is not a month. Write 1 to 12.")
        if any(days) and date.day < 1:
            raise table.error(row, f"{date.day} is not a day of the month. Write 1 to 31.")
        if first_rows.setdefault(date, row) != row:
            first = table.place(first_rows[date])
            raise table.error(row, f"{date} is there already, at {first}. Add a column of dates, or of years and days.")
    order = sorted(range(len(dates)), key=lambda row: dates[row])
    return [dates[row] for row in order], np.argsort(order)


def _in_order(places: Integers, first_day: int, dated_by: str) -> Calendar:
    """In one typical year, if they fit in one; else in the years 1, 2 and so on, with 365 days each."""
    skipped = first_day - 1 if first_day <= 365 else 0
    stop = skipped + int(places.max()) + 1
    if stop <= 365 or (stop == 366 and not skipped):
        dates = days_of_year(0, max(stop, 365))
    else:
        dates = [date for year in range(1, math.ceil(stop / 365) + 1) for date in days_of_year(year, 365)]
    return Calendar(dates[skipped:stop], places, dated_by, is_assumed=True)
