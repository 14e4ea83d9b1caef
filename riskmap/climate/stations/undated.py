"""The days of a table in which nothing is a date with a year."""

import math
from typing import NamedTuple

import numpy as np

from riskmap.climate.stations.timing import DAY, DAY_OF_YEAR, MONTH, month_numbers, whole_numbers
from riskmap.common.array_types import Integers
from riskmap.common.calendar import Date, days_of_year
from riskmap.tables.table import Table

DAY_NUMBER_LIMIT = 40_000  # over a century: such numbers do not count the days of a record


class Calendar(NamedTuple):
    dates: list[Date]
    places: Integers  # of each row among the dates
    dated_by: str
    is_assumed: bool = False


def assumed_calendar(table: Table) -> Calendar:
    """ILCYM's files: a row a day. Month or day numbers, where there are some, set the order."""
    month_column = table.find(MONTH)
    day_column = table.find(DAY_OF_YEAR, f"days|{DAY}")
    days = [0] * len(table.rows) if day_column is None else whole_numbers(table, day_column)
    if month_column is not None and max(days) <= 31:
        used = [column for column in (month_column, day_column) if column is not None]
        return Calendar(*_typical_year(table, month_column, days), table.describe(*used))
    if day_column is None or min(days) < 1 or max(days) >= DAY_NUMBER_LIMIT:
        return _in_order(np.arange(len(days)), 1, "the order of the rows")
    if len(set(days)) == len(days):
        return _in_order(np.subtract(days, min(days)), min(days), table.describe(day_column))
    return _in_order(np.arange(len(days)), days[0], "the order of the rows")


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
