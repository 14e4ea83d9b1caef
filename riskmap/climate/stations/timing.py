"""Which columns of a station's table date its rows: by their names, or else by what they hold."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from riskmap.climate.dated_names import month_in
from riskmap.climate.options import Columns
from riskmap.tables.dates import Moments, are_written_dates, could_be_dates, goes_in_steps, read_clock, read_moments
from riskmap.tables.table import Table

# Patterns of the columns' plain names.
DATE = r"date ?time( .*)?|time ?stamp( .*)?|dates?( [ymd ]+| local| utc)?|fecha|datum|data|yyyymmdd"
YEAR = "year|yr|yyyy|ano|annee|jahr|anno"
MONTH = "month|mo|mon|mm|mes|mois|monat|mese"
DAY = "day|dy|dd|dia|jour|tag|giorno"
DAY_OF_YEAR = "doy|day of year|julian( day)?|yday|jday"
CLOCK = "time( .*)?|hour|hr|hh(mm)?|hora|heure|uhrzeit|stunde"
ROW_NUMBER = r"(\w+ )?(id|no|number|index)|row|record|n"

EARLIEST_YEAR, LATEST_YEAR = 1700, 2300  # of a column that is known as years only by its numbers
LARGEST_WHOLE_NUMBER = 10**15  # that a float holds exactly


class Timing(NamedTuple):
    moments: Moments
    columns: list[int]


class _Parts(NamedTuple):
    """The columns of a date that is in several."""

    year: int
    month: int | None
    day: int | None
    year_is_last: bool = False  # and then only the numbers can say which is the month


def names_a_time(plain_name: str) -> bool:
    return bool(re.fullmatch("|".join([DATE, YEAR, MONTH, DAY, DAY_OF_YEAR, CLOCK]), plain_name))


def timing_of_rows(table: Table, columns: Columns, temperatures: Collection[int]) -> Timing | None:
    """None if nothing in the table could be a date with a year."""
    free = [column for column in range(table.width) if column not in temperatures]
    source = table.named(columns.date_column) if columns.date_column else _source_of_dates(table, free)
    if source is None:
        return None
    if isinstance(source, _Parts):
        texts = _joined_dates(table, source)
        used = [column for column in source[:3] if column is not None]
    else:
        texts, used = table.texts(source), [source]
    moments = read_moments(table, texts, columns.date_order)
    if any(moments.minutes) or len(set(moments.days)) == len(moments.days):
        return Timing(moments, used)
    clock = _clock_column(table, [column for column in free if column not in used])
    if clock is None:
        return Timing(moments, used)
    return Timing(Moments(moments.days, read_clock(table, clock)), [*used, clock])


def _source_of_dates(table: Table, free: list[int]) -> int | _Parts | None:
    date = table.find(DATE)
    year, month = table.find(YEAR), table.find(MONTH)
    if date is not None:
        is_day_of_month = year is not None and month is not None and _within(table, date, 1, 31)
        return _Parts(year, month, date) if year is not None and is_day_of_month else date
    day = table.find(DAY_OF_YEAR, DAY)
    if year is not None and day is not None and not could_be_dates(table.texts(day)):
        if month is None and _within(table, day, 1, 31):
            return _parts_by_content(table, free) or _Parts(year, None, day)
        return _Parts(year, month, day)
    if (unnamed := _dates_by_content(table, free)) is not None:
        return unnamed
    parts = _parts_by_content(table, free)
    if year is not None and month is not None and (parts is None or parts.day is None):
        return _Parts(year, month, None)
    return parts


def _dates_by_content(table: Table, free: list[int]) -> int | None:
    """Written dates before bare numbers; and of those the most varied, as others may date a visit or a download."""
    found = [column for column in free if are_written_dates(table.texts(column))]
    if not found:
        row_numbers = table.matching(ROW_NUMBER)
        found = [column for column in free if column not in row_numbers and could_be_dates(table.texts(column))]
    return max(found, key=lambda column: len(set(table.texts(column))), default=None)


def counts_up_to(table: Table, column: int, most: int) -> bool:
    """Whether it goes in steps through whole numbers from 1 to `most`, as days and months do."""
    return _within(table, column, 1, most) and goes_in_steps(table.numbers(column).tolist())


def _parts_by_content(table: Table, free: list[int]) -> _Parts | None:
    """A column of years, beside columns that count its months and days."""

    def counts(column: int, most: int) -> bool:
        return column in free and counts_up_to(table, column, most)

    def within(column: int, most: int) -> bool:
        return column in free and _within(table, column, 1, most)

    for year in free:
        if not _within(table, year, EARLIEST_YEAR, LATEST_YEAR):
            continue
        if within(year + 1, 12) and counts(year + 2, 31):
            return _Parts(year, year + 1, year + 2)
        if within(year - 1, 31) and within(year - 2, 31) and (counts(year - 1, 31) or counts(year - 2, 31)):
            return _Parts(year, year - 1, year - 2, year_is_last=True)
        if counts(year + 1, 12):
            return _Parts(year, year + 1, None)
        if counts(year + 1, 366):
            return _Parts(year, None, year + 1)
    return None


def _within(table: Table, column: int, least: int, most: int) -> bool:
    """Whether it holds only whole numbers in that range."""
    cells = set(table.texts(column))
    return all(re.fullmatch(r"\d{1,4}(\.0+)?", cell) and least <= float(cell) <= most for cell in cells)


def _clock_column(table: Table, free: list[int]) -> int | None:
    named = [column for column in table.matching(CLOCK) if column in free]
    written = [column for column in free if re.fullmatch(r"\d\d?:\d\d.{0,12}", table.texts(column)[0])]
    return next(iter([*named, *written]), None)


def _joined_dates(table: Table, parts: _Parts) -> list[str]:
    """As 2020-12-31; or as 2020366, where days are counted through the year."""
    years = whole_numbers(table, parts.year)
    days = [1] * len(years) if parts.day is None else whole_numbers(table, parts.day)
    if parts.month is None or max(days) > 31:
        return [f"{year:04}{day:03}" for year, day in zip(years, days)]
    months = month_numbers(table, parts.month)
    if parts.year_is_last:
        return [f"{day}/{month}/{year:04}" for year, month, day in zip(years, months, days)]
    return [f"{year:04}-{month}-{day}" for year, month, day in zip(years, months, days)]


def whole_numbers(table: Table, column: int) -> list[int]:
    numbers = table.numbers(column, complete=True)
    wrong = np.abs(numbers) > LARGEST_WHOLE_NUMBER
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(row, f"{numbers[row]:g} in {table.title(column)} is no part of a date. Correct it.")
    return numbers.astype(int).tolist()


def month_numbers(table: Table, column: int) -> list[int]:
    """From names or numbers; 0 for an empty cell."""
    months = []
    for row, cell in enumerate(table.texts(column)):
        months.append(month_in(cell) or int(np.nan_to_num(table.number(row, column, cell))))
    return months
