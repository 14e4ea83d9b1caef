"""A station's or logger's table -> one tmin and tmax for each day or month."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from riskmap.climate.names import month_in, variable_in
from riskmap.climate.options import Columns
from riskmap.climate.units import unit_of_label
from riskmap.common.array_types import Array
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import RiskmapError
from riskmap.tables.dates import Moments, read_moments
from riskmap.tables.table import Table, plain, read_table

MISSING_CODES = [-9999, -999.9, -999, -99.99, -99.9, -99, 99.9, 999, 999.9, 9999, 9999.9]
LONGEST_PAUSE = 6 * 60  # minutes without a reading, beyond which a logger may have missed the day's extreme
_OTHER_QUANTITY = r"\b(rh\w*|hr|humid\w*|wind|ws\d*m?|soil|dew\w*|rain|pressure|gust|ts|flag|attributes|time|qc)\b"
_TEMPERATURE = r"(air )?(t|ta|tair|t2m|temp|temperatur[ae]?)( .*)?"
_DATE = r"date ?time( .*)?|time ?stamp( .*)?|dates?( [ymd ]+| local| utc)?|fecha|datum|data|yyyymmdd"


@dataclass(frozen=True)
class Record:
    """Values in the file's own unit, on unbroken dates, with NaN in the gaps."""

    origin: str
    dates: list[Date]
    values: Array  # [tmin or tmax, time]
    label: str
    notes: list[str]


def read_station(path: Path, columns: Columns) -> Record:
    named = [plain(name) for name in (columns.tmin_column, columns.tmax_column, columns.temperature_column) if name]

    def is_header(cells: list[str]) -> bool:
        names = [plain(cell) for cell in cells]
        if named:
            return any(name in names for name in named) or (
                named[0].isdecimal() and not any(n[:1].isdigit() for n in names)
            )
        has_readings = any(re.fullmatch(_TEMPERATURE, name) for name in names)
        return {"tmin", "tmax"} <= set(map(variable_in, names)) or (
            has_readings and any(re.search("date|time", n) for n in names)
        )

    table = read_table(
        path, is_header, "minimum and maximum temperature (name them with --tmin-column and --tmax-column)"
    )
    pair = _temperature_columns(table, columns)
    values = np.array([_without_codes(table.numbers(column)) for column in pair])
    labels = {_unit_in(table.header[column]) for column in pair} - {""}
    if len(labels) > 1:
        raise RiskmapError(f"{path}: tmin and tmax are in {' and '.join(sorted(labels))}. Put both in one unit.")
    notes: list[str] = []
    moments = _moments(table, columns)
    if moments is None:
        dates, values = _undated(table, values, notes)
    else:
        dates, values = _by_date(table, moments, values, pair[0] == pair[1], notes)
    return Record(str(path), dates, values, "".join(labels), notes)


def _temperature_columns(table: Table, columns: Columns) -> tuple[int, int]:
    if columns.temperature_column:
        return (table.named(columns.temperature_column),) * 2
    names = {n: plain(name) for n, name in enumerate(table.header) if not re.search(_OTHER_QUANTITY, plain(name))}
    found = []
    for variable, given in (("tmin", columns.tmin_column), ("tmax", columns.tmax_column)):
        fitting = [n for n, name in names.items() if variable_in(name) == variable]
        clear = [n for n in fitting if variable_in(names[n], clearly=True)]
        found.append([table.named(given)] if given else clear or fitting)
    flags = "--tmin-column and --tmax-column"
    if not any(found):
        found, flags = (
            [[n for n, name in names.items() if re.fullmatch(_TEMPERATURE, name)]] * 2,
            "--temperature-column",
        )
    if [len(options) for options in found] != [1, 1]:
        raise RiskmapError(
            f"{table.origin}: the temperatures could be any of {', '.join(table.header)}. Choose with {flags}."
        )
    return found[0][0], found[1][0]


def _unit_in(name: str) -> str:
    marks = re.findall(r"[(\[]([^)\]]*)[)\]]|([°º] ?[CF]|℃|℉)|[ _]((?:deg)?[CFK])$", name, re.IGNORECASE)
    return next(filter(None, (unit_of_label("".join(mark)) for mark in marks)), "")


def _without_codes(values: Array) -> Array:
    """99.9 degF and -99 tenths are real temperatures, but only in a record that has others near them."""
    real = values[~np.isin(values, MISSING_CODES)]
    return np.where(
        np.isin(values, [code for code in MISSING_CODES if not (np.abs(real - code) < 5).any()]), np.nan, values
    )


def _months(table: Table, column: int) -> list[int]:
    cells = table.texts(column)
    return [month_in(cell) or int(np.nan_to_num(table.number(row, column, cell))) for row, cell in enumerate(cells)]


def _moments(table: Table, columns: Columns) -> Moments | None:
    date = table.named(columns.date_column) if columns.date_column else table.find(_DATE)
    year, month = table.find("year|yr|yyyy|ano|annee"), table.find("month|mo|mon|mm|mes|mois")
    day, clock = (
        table.find("doy|day of year|julian( day)?|yday", "day|dy|dd|dia|jour"),
        table.find("time( .*)?|hour|hr|hora"),
    )
    if date is None and year is None:
        # A column of dates may have any name.
        looks_dated = re.compile(
            r"\d{1,4}[-/. ](\d\d?|[a-z]{3,9})[-/. ]\d{2,4}.*|[a-z]{3,9} \d\d?,? \d{4}", re.IGNORECASE
        )
        date = next((n for n, cell in enumerate(table.rows[0].cells) if looks_dated.fullmatch(cell)), None)
    if date is not None:
        texts = table.texts(date)
    elif year is not None and (month is not None or day is not None):
        years = table.numbers(year, complete=True).astype(int).tolist()
        days = table.numbers(day, complete=True).astype(int).tolist() if day is not None else [1] * len(years)
        if month is None or (day is not None and max(days) > 31):
            texts = [f"{y:04}{d:03}" for y, d in zip(years, days)]
        else:
            texts = [f"{y:04}-{m}-{d}" for y, m, d in zip(years, _months(table, month), days)]
    else:
        return None
    if clock is not None and clock != date and ":" not in texts[0]:
        texts = [f"{text} {time}" + ":00" * time.isdecimal() for text, time in zip(texts, table.texts(clock))]
    return read_moments(table, texts, columns.date_order)


def _undated(table: Table, values: Array, notes: list[str]) -> tuple[list[Date], Array]:
    """ILCYM's files: a row a day. Month or day numbers, where there are some, set the order."""
    month, day = (
        table.find("month|mo|mon|mm|mes|mois"),
        table.find("doy|day of year|julian( day)?|yday", "days?|dy|dd|dia|jour"),
    )
    numbers = table.numbers(day, complete=True).astype(int).tolist() if day is not None else [0] * len(table.rows)
    if month is not None and max(numbers) <= 31:
        dates = [Date(0, m, d) for m, d in zip(_months(table, month), numbers)]
        if bad := [row for row, date in enumerate(dates) if not 1 <= date.month <= 12]:
            raise table.error(bad[0], f"{table.texts(month)[bad[0]]!r} is not a month. Write 1 to 12.")
        order = sorted(range(len(dates)), key=dates.__getitem__)
        return [dates[row] for row in order], values[:, order]
    if day is not None and len(set(numbers)) == len(numbers) and 0 < min(numbers) <= max(numbers) < 40_000:
        spaced = np.full((2, max(numbers) - min(numbers) + 1), np.nan)
        spaced[:, np.subtract(numbers, min(numbers))] = values
        values = spaced
    count = values.shape[1]
    notes.append(f"{table.origin} has no dates; its {count} rows are taken as days in order from 1 January")
    if count <= 366:
        return days_of_year(0, max(count, 365))[:count], values
    return [date for year in range(1, count // 365 + 2) for date in days_of_year(year, 365)][:count], values


def _by_date(
    table: Table, moments: Moments, values: Array, readings: bool, notes: list[str]
) -> tuple[list[Date], Array]:
    frame = pd.DataFrame({"day": [day.toordinal() for day in moments.days], "minute": moments.minutes})
    frame["tmin"], frame["tmax"] = values
    if readings or len(frame.drop_duplicates(["day", "minute"])) > 1.5 * frame["day"].nunique():
        frame = _daily_extremes(table, frame.dropna())
        notes.append(
            "each day's extremes are taken from its readings; days with a pause of over 6 hours count as missing"
        )
    elif (again := frame["day"].duplicated()).any():
        row = int(again.argmax())
        first = table.rows[moments.days.index(moments.days[row])].line
        raise table.error(row, f"{moments.days[row]} is there already, at {first}. Keep one row for each date.")
    frame = frame.set_index("day")[["tmin", "tmax"]]
    days = [datetime.date.fromordinal(day) for day in frame.index]
    if len(days) > 2 and len({(day.year, day.month) for day in days}) == len(days):
        order = np.argsort(frame.index)
        return [Date(days[row].year, days[row].month) for row in order], frame.to_numpy()[order].T
    if max(days).year - min(days).year > 400:
        raise RiskmapError(f"{table.origin} runs from {min(days)} to {max(days)}. Correct the mistyped date.")
    unbroken = range(frame.index.min(), frame.index.max() + 1)
    dates = [Date(*datetime.date.fromordinal(day).timetuple()[:3]) for day in unbroken]
    return dates, frame.reindex(unbroken).to_numpy().T


def _daily_extremes(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    days = frame.groupby("day").agg(
        tmin=("tmin", "min"),
        tmax=("tmax", "max"),
        pause=("minute", lambda minutes: np.diff([0, *sorted(minutes), 1440]).max()),
    )
    days = days[days["pause"] <= LONGEST_PAUSE]
    if days.empty:
        raise RiskmapError(
            f"{table.origin} has no day with a reading at least every 6 hours, so the daily minimum and maximum are "
            "unknown. Give both as columns (--tmin-column, --tmax-column), or readings with their times."
        )
    return days.reset_index()
