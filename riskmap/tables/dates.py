"""Dates and times in a column, in any spelling. Day and month are never guessed."""

import datetime
import re
from dataclasses import dataclass

from riskmap.common.calendar import MINUTES_A_DAY, MONTHS
from riskmap.common.errors import RiskmapError, choose
from riskmap.tables.table import Table

DATE_ORDERS = ("ymd", "dmy", "mdy")
CENTURY_TURNS_AT = 50  # the two-digit year 49 is 2049, and 50 is 1950
# With two-digit years, reading the days as years scatters a record over decades.
SCATTERED = 3  # times as long as by another order, at which a reading is ruled out
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)
_MONTH_NUMBERS = {name[:3].lower(): number for number, name in enumerate(MONTHS, start=1)}
_CLOCK = re.compile(
    r"[t\s,]*(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::\d\d(?:[.,]\d+)?)?"  # seconds
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:[-+]\d\d:?\d*)?$"  # time zone
)
_EXCEL_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_YEAR_AND_DAY = re.compile(r"(?P<year>\d{2}|\d{4})(?P<day>\d{3})")  # as DSSAT writes them
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
_DIGITS = re.compile(r"\d+")
_WORD = re.compile("[a-z]{3,}")

Readings = dict[str, list[datetime.date]]  # for each date order, the days that it makes of the texts


@dataclass(frozen=True)
class Moments:
    days: list[datetime.date]
    minutes: list[int]  # since midnight


def read_moments(table: Table, texts: list[str], order: str | None = None) -> Moments:
    """The day and time in each text, one for each row of the table. `order` is one of DATE_ORDERS, if it is known."""
    dates, minutes = [], []
    for text in texts:
        date, minute = _split_clock(text.lower())
        dates.append(date)
        minutes.append(minute)
    if all(map(_EXCEL_SERIAL.fullmatch, dates)) and not _is_dssat(table):
        return _from_excel_serials(dates)
    orders = (choose("date order", order, DATE_ORDERS),) if order else DATE_ORDERS
    distinct = list(dict.fromkeys(dates))
    readings = _without_scattered(_possible_readings(table, dates, distinct, orders))
    day_of = dict(zip(distinct, _agreed_days(table, distinct, readings)))
    return Moments([day_of[date] for date in dates], minutes)


def _split_clock(text: str) -> tuple[str, int]:
    """The text before any time of day, and that time in minutes. 24:00 stays in its own day."""
    clock = _CLOCK.search(text)
    if not clock:
        return text.strip(), 0
    hour = int(clock["hour"])
    if clock["half"] == "a":
        hour = hour % 12
    elif clock["half"] == "p":
        hour = hour % 12 + 12
    minutes = 60 * hour + int(clock["minute"])
    return text[: clock.start()].strip(), min(minutes, MINUTES_A_DAY - 1)


def _is_dssat(table: Table) -> bool:
    """Its dates have five digits too: two for the year, and three for the day."""
    return table.header[0].startswith("@")


def _from_excel_serials(serials: list[str]) -> Moments:
    """Excel stores a moment as a number of days, with the time as its fraction."""
    days, minutes = [], []
    for serial in serials:
        in_minutes = round(float(serial.replace(",", ".")) * MINUTES_A_DAY)
        day, minute = divmod(in_minutes, MINUTES_A_DAY)
        days.append(_EXCEL_DAY_ZERO + datetime.timedelta(day))
        minutes.append(minute)
    return Moments(days, minutes)


def _possible_readings(table: Table, dates: list[str], distinct: list[str], orders: tuple[str, ...]) -> Readings:
    """By each order that fits every date. If none does, the error names a date that the best order fails on."""
    readings = {}
    failures = []
    for order in orders:
        days = [_parse(date, order) for date in distinct]
        if None in days:
            failures.append(days)
        else:
            readings[order] = list(filter(None, days))
    if not readings:
        best = min(failures, key=lambda days: days.count(None))
        bad = distinct[best.index(None)]
        raise table.error(dates.index(bad), f"{bad!r:.40} is not a date like the others. Write it as 2020-12-31.")
    return readings


def _without_scattered(readings: Readings) -> Readings:
    """Decide for or against the year coming first, where one choice makes the record far longer."""
    others = dict(readings)
    year_first = others.pop("ymd", None)
    if year_first is None or not others:
        return readings
    year_first_span = _span_in_days(year_first)
    other_span = min(map(_span_in_days, others.values()))
    if year_first_span > SCATTERED * other_span:
        return others
    if other_span > SCATTERED * year_first_span:
        return {"ymd": year_first}
    return readings


def _span_in_days(days: list[datetime.date]) -> int:
    return (max(days) - min(days)).days


def _agreed_days(table: Table, texts: list[str], readings: Readings) -> list[datetime.date]:
    first, *rest = readings.values()
    for other in rest:
        for text, one, another in zip(texts, first, other):
            if one != another:
                raise RiskmapError(
                    f"{table.origin}: {text!r} could be {one:%d %B %Y} or {another:%d %B %Y}, and no date settles it. "
                    f"Add --date-order {' or '.join(readings)}, or write dates as 2020-12-31."
                )
    return first


def _parse(text: str, order: str) -> datetime.date | None:
    """None if the text is no date in this order."""
    try:
        if match := _YEAR_AND_DAY.fullmatch(text):
            return day_of_year(_full_year(match["year"]), int(match["day"]))
        return _calendar_date(text, order)
    except (ValueError, OverflowError):
        return None


def _calendar_date(text: str, order: str) -> datetime.date | None:
    compact = _COMPACT_DATE.fullmatch(text)
    numbers = list(compact.groups()) if compact else _DIGITS.findall(text)
    if not numbers:
        return None
    # Four digits can only be a year.
    if len(numbers[0]) == 4:
        order = "ymd"
    elif len(numbers[-1]) == 4 and order == "ymd":
        return None
    named_month = _named_month(text)
    if named_month:
        order = order.replace("m", "")
    is_whole_month = len(numbers) == len(order) - 1 and any(len(number) == 4 for number in numbers)
    if is_whole_month:
        order = order.replace("d", "")
    parts = dict(zip(order, numbers, strict=True))
    return datetime.date(_full_year(parts["y"]), named_month or int(parts["m"]), int(parts.get("d", 1)))


def _named_month(text: str) -> int | None:
    for word in _WORD.findall(text):
        if word[:3] in _MONTH_NUMBERS:
            return _MONTH_NUMBERS[word[:3]]
    return None


def _full_year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    century = 2000 if int(digits) < CENTURY_TURNS_AT else 1900
    return century + int(digits)


def day_of_year(year: int, number: int) -> datetime.date:
    day = datetime.date(year, 1, 1) + datetime.timedelta(number - 1)
    if day.year != year:
        raise ValueError(number)
    return day
