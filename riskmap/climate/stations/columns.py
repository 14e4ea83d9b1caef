"""Which columns of a station's table hold the temperatures and the dates."""

import re
from typing import NamedTuple

import numpy as np

from riskmap.climate.dated_names import month_in
from riskmap.climate.names import variable_in
from riskmap.climate.options import Columns
from riskmap.climate.units import unit_of_label
from riskmap.common.errors import RiskmapError
from riskmap.tables.dates import Moments, read_moments
from riskmap.tables.table import Table, plain

# Patterns of the columns' plain names.
DATE = r"date ?time( .*)?|time ?stamp( .*)?|dates?( [ymd ]+| local| utc)?|fecha|datum|data|yyyymmdd"
YEAR = "year|yr|yyyy|ano|annee"
MONTH = "month|mo|mon|mm|mes|mois"
DAY = "day|dy|dd|dia|jour"
DAY_OF_YEAR = "doy|day of year|julian( day)?|yday"
CLOCK = "time( .*)?|hour|hr|hora"
_TEMPERATURE = re.compile(r"(air )?(t|ta|tair|t2m|temp|temperatur[ae]?)( .*)?")
_OTHER_QUANTITY = re.compile(
    r"\b(rh\w*|hr|humid\w*|wind|ws\d*m?|soil|dew\w*|rain|pressure|gust|ts|flag|attributes|time|qc)\b"
)
_UNIT = re.compile(
    r"[(\[]([^)\]]*)[)\]]"  # anything in brackets
    r"|([°º] ?[CF]|℃|℉)"
    r"|[ _]((?:deg)?[CFK])$",
    re.IGNORECASE,
)
_WRITTEN_DATE = re.compile(
    r"\d{1,4}[-/. ](\d\d?|[a-z]{3,9})[-/. ]\d{2,4}.*"  # 2020-12-31, 31 Dec 20
    r"|[a-z]{3,9} \d\d?,? \d{4}",  # December 31, 2020
    re.IGNORECASE,
)


class TemperatureColumns(NamedTuple):
    """They are one and the same in a table of readings through the day."""

    tmin: int
    tmax: int


def is_station_header(cells: list[str], columns: Columns) -> bool:
    """Whether a row names the temperatures: as the user did, if they did."""
    names = [plain(cell) for cell in cells]
    given = [plain(name) for name in (columns.tmin_column, columns.tmax_column, columns.temperature_column) if name]
    if given:
        if any(name in names for name in given):
            return True
        # With columns given by number, any row of words will do.
        return given[0].isdecimal() and not any(name[:1].isdigit() for name in names)
    if {"tmin", "tmax"} <= set(map(variable_in, names)):
        return True
    has_readings = any(map(_TEMPERATURE.fullmatch, names))
    return has_readings and any("date" in name or "time" in name for name in names)


def temperature_columns(table: Table, columns: Columns) -> TemperatureColumns:
    if columns.temperature_column:
        column = table.named(columns.temperature_column)
        return TemperatureColumns(column, column)
    names = {}
    for column, name in enumerate(map(plain, table.header)):
        if not _OTHER_QUANTITY.search(name):
            names[column] = name
    lows = [table.named(columns.tmin_column)] if columns.tmin_column else _columns_of("tmin", names)
    highs = [table.named(columns.tmax_column)] if columns.tmax_column else _columns_of("tmax", names)
    flags = "--tmin-column and --tmax-column"
    if not lows and not highs:
        lows = highs = [column for column, name in names.items() if _TEMPERATURE.fullmatch(name)]
        flags = "--temperature-column"
    if len(lows) != 1 or len(highs) != 1:
        raise RiskmapError(
            f"{table.origin}: the temperatures could be any of {', '.join(table.header)}. Choose with {flags}."
        )
    return TemperatureColumns(lows[0], highs[0])


def _columns_of(variable: str, names: dict[int, str]) -> list[int]:
    fitting = [column for column, name in names.items() if variable_in(name) == variable]
    clear = [column for column in fitting if variable_in(names[column], clearly=True)]
    return clear or fitting


def unit_in(name: str) -> str:
    """The unit in a column's name, or ""."""
    for groups in _UNIT.findall(name):
        if unit := unit_of_label("".join(groups)):
            return unit
    return ""


def whole_numbers(table: Table, column: int) -> list[int]:
    return table.numbers(column, complete=True).astype(int).tolist()


def month_numbers(table: Table, column: int) -> list[int]:
    """From names or numbers; 0 for an empty cell."""
    months = []
    for row, cell in enumerate(table.texts(column)):
        months.append(month_in(cell) or int(np.nan_to_num(table.number(row, column, cell))))
    return months


def moments_of_rows(table: Table, columns: Columns) -> Moments | None:
    """None if the table has no dates with a year."""
    date = table.named(columns.date_column) if columns.date_column else table.find(DATE)
    year = table.find(YEAR)
    month = table.find(MONTH)
    day = table.find(DAY_OF_YEAR, DAY)
    clock = table.find(CLOCK)
    if date is None and year is None:
        date = _column_of_written_dates(table)
    if date is not None:
        texts = table.texts(date)
    elif year is not None and (month is not None or day is not None):
        texts = _joined_dates(table, year, month, day)
    else:
        return None
    if clock is not None and clock != date and ":" not in texts[0]:
        texts = [_with_clock(text, time) for text, time in zip(texts, table.texts(clock))]
    return read_moments(table, texts, columns.date_order)


def _column_of_written_dates(table: Table) -> int | None:
    """A column of dates may have any name."""
    for column, cell in enumerate(table.rows[0].cells):
        if _WRITTEN_DATE.fullmatch(cell):
            return column
    return None


def _joined_dates(table: Table, year_column: int, month_column: int | None, day_column: int | None) -> list[str]:
    """As 2020-12-31; or as 2020366, where days are counted through the year."""
    years = whole_numbers(table, year_column)
    days = [1] * len(years) if day_column is None else whole_numbers(table, day_column)
    if month_column is None or max(days) > 31:
        return [f"{year:04}{day:03}" for year, day in zip(years, days)]
    months = month_numbers(table, month_column)
    return [f"{year:04}-{month}-{day}" for year, month, day in zip(years, months, days)]


def _with_clock(date: str, time: str) -> str:
    is_bare_hour = time.isdecimal()
    return f"{date} {time}:00" if is_bare_hour else f"{date} {time}"
