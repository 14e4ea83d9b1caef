"""Dates and times in a column, in any spelling. Day and month are never guessed."""

import datetime
import re
from dataclasses import dataclass

from riskmap.common.errors import RiskmapError, choose
from riskmap.tables.table import Table

DATE_ORDERS = ("ymd", "dmy", "mdy")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(
    r"[t\s,]*(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(?:z|utc|gmt)?(?:[-+]\d\d:?\d*)?$"
)
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class Moments:
    days: list[datetime.date]
    minutes: list[int]  # since midnight


def read_moments(table: Table, texts: list[str], order: str | None = None) -> Moments:
    split = [_split_clock(text.lower()) for text in texts]
    dates, minutes = [date for date, _ in split], [minute for _, minute in split]
    if all(re.fullmatch(r"\d{5}([.,]\d+)?", date) for date in dates) and not table.header[0].startswith("@"):
        serials = [round(float(date.replace(",", ".")) * 1440) for date in dates]  # as Excel stores dates
        return Moments([_EXCEL_DAY_ZERO + datetime.timedelta(n // 1440) for n in serials], [n % 1440 for n in serials])
    orders = [choose("date order", order, DATE_ORDERS)] if order else DATE_ORDERS
    distinct = list(dict.fromkeys(dates))
    tried = {order: [_parse(date, order) for date in distinct] for order in orders}
    readings = {order: [day for day in days if day] for order, days in tried.items() if None not in days}
    if not readings:
        bad = distinct[min(tried.values(), key=lambda days: days.count(None)).index(None)]
        raise table.error(dates.index(bad), f"{bad!r:.40} is not a date like the others. Write it as 2020-12-31.")
    # With two-digit years, reading the days as years scatters the record over decades.
    spans = {order: (max(days) - min(days)).days for order, days in readings.items()}
    if "ymd" in spans and len(spans) > 1:
        others = min(span for order, span in spans.items() if order != "ymd")
        if spans["ymd"] > 3 * others:
            del readings["ymd"]
        elif others > 3 * spans["ymd"]:
            readings = {"ymd": readings["ymd"]}
    first, *rest = readings.values()
    for other in rest:
        for text, one, another in zip(distinct, first, other):
            if one != another:
                raise RiskmapError(
                    f"{table.origin}: {text!r} could be {one:%d %B %Y} or {another:%d %B %Y}, and no date settles it. "
                    f"Add --date-order {' or '.join(readings)}, or write dates as 2020-12-31."
                )
    day_of = dict(zip(distinct, first))
    return Moments([day_of[date] for date in dates], minutes)


def _split_clock(text: str) -> tuple[str, int]:
    if not (clock := _CLOCK.search(text)):
        return text.strip(), 0
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return text[: clock.start()].strip(), min(60 * hour + int(clock[2]), 1439)


def _parse(text: str, order: str) -> datetime.date | None:
    try:
        if re.fullmatch(r"\d{5}|\d{7}", text):  # year and day of year, as DSSAT writes them
            return day_of_year(_full_year(text[:-3]), int(text[-3:]))
        numbers = [text[:4], text[4:6], text[6:]] if re.fullmatch(r"\d{8}", text) else re.findall(r"\d+", text)
        named = [_MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]{3,}", text) if word[:3] in _MONTHS]
        if numbers and len(numbers[0]) == 4:
            order = "ymd"
        elif numbers and len(numbers[-1]) == 4 and order == "ymd":
            return None
        if named:
            order = order.replace("m", "")
        if len(numbers) == len(order) - 1 and any(len(number) == 4 for number in numbers):  # a month of a year
            order = order.replace("d", "")
        parts = dict(zip(order, numbers, strict=True))
        return datetime.date(_full_year(parts["y"]), named[0] if named else int(parts["m"]), int(parts.get("d", 1)))
    except (ValueError, OverflowError):
        return None


def _full_year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 50 else 1900)


def day_of_year(year: int, number: int) -> datetime.date:
    day = datetime.date(year, 1, 1) + datetime.timedelta(number - 1)
    if day.year != year:
        raise ValueError(number)
    return day
