"""Dates and times in a column, in any spelling. Day and month are never guessed."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from riskmap.common.calendar import MINUTES_A_DAY, MONTHS
from riskmap.common.errors import RiskmapError, choose
from riskmap.tables.table import Table

DATE_ORDERS = ("ymd", "dmy", "mdy")
CENTURY_TURNS_AT = 50  # the two-digit year 49 is 2049, and 50 is 1950
# With two-digit years, reading the days as years scatters a record over decades.
SCATTERED = 3  # times as long as by another order, at which a reading is ruled out
FEWEST_DATES = 3  # different ones in a column, to tell it from a station's number
# Five digits that start with these are days of 1998 to 2036 in Excel, rather than of the years 2036 to 2049.
LIKELIER_IN_EXCEL = range(36, 50)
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
_COMPACT_YEAR_LAST = re.compile(r"(\d\d)(\d\d)((?:19|20)\d\d)")
_SHORT_COMPACT_DATE = re.compile(r"(\d\d)(\d\d)(\d\d)")
_YEAR_AND_MONTH = re.compile(r"(1[7-9]\d\d|2[0-2]\d\d)(0[1-9]|1[0-2])")
_EIGHT_DIGIT_DATE = rf"{_YEAR_AND_MONTH.pattern}[0-3]\d"
_COMPACT_MOMENT = re.compile(rf"(?P<date>{_EIGHT_DIGIT_DATE})[t :_]?(?P<hour>[0-2]\d)(?P<minute>[0-5]\d)?(\d\d)?z?")
_WRITTEN_DATE = re.compile(
    r"([a-z]{3,9},? )?\d{1,4}[-/._ ]+(\d\d?|[a-z]{3,9})[-/._ ]+\d{1,4}.*"  # 2020-12-31, Thu 31 Dec 20
    r"|([a-z]{3,9},? )?[a-z]{3,9}[-/. ]+\d\d?(st|nd|rd|th)?[-/., ]+\d{2,4}.*"  # December 31, 2020
    r"|\d\d?[a-z]{3}\d{2,4}.*"  # 31dec2020
    r"|\d{4}[-/](\d{1,3}|[a-z]{3,9})|(\d\d?|[a-z]{3,9})[-/ ]\d{4}"  # 2020-12, 2020-366, Dec 2020
    r"|\d{4}[^\x00-\x7f]\d\d?[^\x00-\x7f].*"  # with the signs for year and month of Chinese or Japanese
    rf"|{_EIGHT_DIGIT_DATE}([t :_]?\d\d.*)?",
    re.IGNORECASE,
)
_LONG_NUMBER = re.compile(r"\d{5,14}([.,]\d+)?")
_SPACED_YEAR_AND_DAY = re.compile(r"(\d{4})[-/](\d{3})")
_IN_THOUSANDS = re.compile(r"\d{1,3}([., '])\d{3}\1\d{3}|\d\d[., ']\d{3}")
_NEEDLESS_ZEROS = re.compile(r"^(\d{6,})[.,]0+$")
_DIGITS = re.compile(r"\d+")
_WORD = re.compile("[a-z]{3,}")

Readings = dict[str, list[datetime.date]]  # for each date order, the days that it makes of the texts


@dataclass(frozen=True)
class Moments:
    days: list[datetime.date]
    minutes: list[int]  # since midnight


def is_written_date(cell: str) -> bool:
    return bool(_WRITTEN_DATE.fullmatch(cell))


def are_written_dates(texts: list[str]) -> bool:
    """Whether most are spelled as dates."""
    dates = [text for text in map(_as_digits, texts) if is_written_date(text)]
    return len(dates) > len(texts) / 2 and len(set(dates)) >= min(FEWEST_DATES, len(texts))


def could_be_dates(texts: list[str]) -> bool:
    """Whether most are spelled as dates, or are long numbers that go in even steps."""
    numbers = [float(text.replace(",", ".")) for text in map(_as_digits, texts) if _LONG_NUMBER.fullmatch(text)]
    if len(numbers) > len(texts) / 2 and len(set(numbers)) >= FEWEST_DATES and goes_in_steps(numbers):
        return True
    return are_written_dates(texts)


def _as_digits(text: str) -> str:
    """A spreadsheet takes 20201231 for a number, and may save it as 20,201,231 or 20201231.0."""
    return "".join(_DIGITS.findall(text)) if _IN_THOUSANDS.fullmatch(text) else _NEEDLESS_ZEROS.sub(r"\1", text)


def goes_in_steps(numbers: list[float]) -> bool:
    """Whether most changes from one number to the next are the same, as in a count of days."""
    steps = Counter(np.diff(numbers).round(2).tolist())
    del steps[0]
    return bool(steps) and max(steps.values()) > steps.total() / 2


def read_moments(table: Table, texts: list[str], order: str | None = None) -> Moments:
    """The day and time in each text, one for each row of the table. `order` is one of DATE_ORDERS, if it is known."""
    dates, minutes = [], []
    for text in texts:
        date, minute = _split_clock(text.lower())
        dates.append(date)
        minutes.append(minute)
    if all(map(_EXCEL_SERIAL.fullmatch, dates)) and not _counts_days_of_years(table, dates):
        return _from_excel_serials(dates, minutes)
    if all(map(_YEAR_AND_MONTH.fullmatch, dates)):
        dates = [f"{date[:4]}-{date[4:]}" for date in dates]
    orders = (choose("date order", order, DATE_ORDERS),) if order else DATE_ORDERS
    distinct = list(dict.fromkeys(dates))
    readings = _without_scattered(_possible_readings(table, dates, distinct, orders))
    day_of = dict(zip(distinct, _agreed_days(table, distinct, readings)))
    return Moments([day_of[date] for date in dates], minutes)


def read_clock(table: Table, column: int) -> list[int]:
    """Minutes since midnight, from times written as 13:30, as 1330, as hours, or as Excel's fractions of a day."""
    texts = [text.lower() for text in table.texts(column)]
    if any(":" in text for text in texts):
        for row, text in enumerate(texts):
            if text and not _CLOCK.search(text):
                raise table.error(row, f"{text!r:.40} is not a time like the others. Write it as 13:30.")
        return [_split_clock(text)[1] for text in texts]
    numbers = table.numbers(column, complete=True)
    if numbers.max() <= 1 and (numbers % 1).any():
        minutes = numbers * MINUTES_A_DAY
    elif np.median(numbers) <= 24:
        minutes = numbers * 60
    else:
        minutes = numbers // 100 * 60 + numbers % 100
    wrong = (minutes < 0) | (minutes > MINUTES_A_DAY)
    if wrong.any():
        row = int(wrong.argmax())
        raise table.error(row, f"{texts[row]!r:.40} is not a time of day. Write it as 13:30.")
    return np.minimum(minutes.round(), MINUTES_A_DAY - 1).astype(int).tolist()


def _split_clock(text: str) -> tuple[str, int]:
    """The text before any time of day, and that time in minutes. 24:00 stays in its own day."""
    text = _as_digits(text)
    if compact := _COMPACT_MOMENT.fullmatch(text):
        text = f"{compact['date']} {compact['hour']}:{compact['minute'] or '00'}"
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


def _counts_days_of_years(table: Table, dates: list[str]) -> bool:
    """DSSAT's dates have five digits too: two for the year, and three for the day."""
    if table.header and table.header[0].startswith("@"):
        return True
    if not all(date.isdecimal() and 1 <= int(date[2:]) <= 366 for date in dates):
        return False
    years = {int(date[:2]) for date in dates}
    if len(years) > 1 or dates[0].startswith("0"):  # Excel's days would have gone on past 366
        return True
    return len(set(dates)) >= 365 and years.pop() not in LIKELIER_IN_EXCEL


def _from_excel_serials(serials: list[str], clock_minutes: list[int]) -> Moments:
    """Excel stores a moment as a number of days, with the time as its fraction."""
    days, minutes = [], []
    for serial, on_the_clock in zip(serials, clock_minutes):
        in_minutes = round(float(serial.replace(",", ".")) * MINUTES_A_DAY)
        day, minute = divmod(in_minutes, MINUTES_A_DAY)
        days.append(_EXCEL_DAY_ZERO + datetime.timedelta(day))
        minutes.append(minute or on_the_clock)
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
        if match := _SPACED_YEAR_AND_DAY.fullmatch(text):
            return day_of_year(int(match[1]), int(match[2]))
        if match := _YEAR_AND_DAY.fullmatch(text):
            return day_of_year(_full_year(match["year"]), int(match["day"]))
        return _calendar_date(text, order)
    except (ValueError, OverflowError):
        return None


def _calendar_date(text: str, order: str) -> datetime.date | None:
    compact = _COMPACT_YEAR_LAST.fullmatch(text) or _COMPACT_DATE.fullmatch(text) or _SHORT_COMPACT_DATE.fullmatch(text)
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
