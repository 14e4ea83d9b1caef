"""What names say: which variable a file holds, and for which date."""

import datetime
import os
import re
from collections.abc import Callable

from riskmap.common.calendar import MONTHS, Date

_MONTH = re.compile("|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS).lower() + "|sept")
_YEAR = r"(1[6-9]\d\d|2[0-3]\d\d)"
# Plain "min" also occurs in "10min", so it counts only where nothing clearer does.
_VARIABLES = (
    {
        "tmin": r"t(as|emp|emperatur[ae]|2m)?[ _.-]?min|(?<!\d)min(imum)?[ _.-]?(air[ _])?t(emp|\b)"
        r"|(?<![a-z])(tn|tm+n|mn2t)(?![a-z])",
        "tmax": r"t(as|emp|emperatur[ae]|2m)?[ _.-]?max|max(imum)?[ _.-]?(air[ _])?t(emp|\b)"
        r"|(?<![a-z])(tx|tm+x|mx2t)(?![a-z])",
    },
    {"tmin": r"(?<![a-z\d])min(imum|ima)?(?![a-z])", "tmax": r"(?<![a-z\d])max(imum|ima)?(?![a-z])"},
)


def variable_in(name: str, clearly: bool = False) -> str | None:
    """`tmin` or `tmax`, if the name says which."""
    for patterns in _VARIABLES[: 1 if clearly else 2]:
        found = [variable for variable, pattern in patterns.items() if re.search(pattern, name.lower())]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def month_in(name: str) -> int | None:
    for word in re.findall("[a-z]+", name.lower())[::-1]:
        if _MONTH.fullmatch(word := re.sub("^t(as)?m(in|ax)", "", word)):
            return [month[:3].lower() for month in MONTHS].index(word[:3]) + 1
    return None


def year_in(name: str) -> int:
    """The one year that a name mentions, or 0; a span such as 1981-2010 is no year."""
    years = set(re.findall(rf"(?<!\d){_YEAR}(?:\d{{4}})?(?!\d)", name))
    return int(years.pop()) if len(years) == 1 else 0


def dates_in(names: list[str]) -> list[Date] | None:
    """A date for each of a set of names, by the first reading that fits them all and tells them apart."""
    readings: list[Callable[[list[str]], list[Date | None]]] = [_full_dates, _month_names, _varying_numbers]
    for reading in readings:
        dates = reading(names)
        sound = [date for date in dates if date and 1 <= date.month <= 12 and date.day <= 31]
        if len(sound) == len(names) and len(set(sound)) > min(1, len(names) - 1):
            return sound
    return None


def _full_dates(names: list[str]) -> list[Date | None]:
    pattern = re.compile(rf"(?<!\d){_YEAR}([._-]?)(0[1-9]|1[0-2])\2([0-3]\d)(?!\d)")
    matches = [pattern.search(name) for name in names]
    return [match and Date(int(match[1]), int(match[3]), int(match[4])) for match in matches]


def _month_names(names: list[str]) -> list[Date | None]:
    return [Date(year_in(name), month) if (month := month_in(name)) else None for name in names]


def _varying_numbers(names: list[str]) -> list[Date | None]:
    """Read the numbers that differ between the names; the others are resolutions, versions and periods."""
    numbers = [re.findall(r"\d+", name) for name in names]
    if len({len(found) for found in numbers}) > 1:
        return [None]
    columns = [column for column in zip(*numbers) if len(set(column)) > 1]
    columns = list({tuple(map(int, column)): column for column in columns}.values())
    if len(columns) == 1 and _months_with_prefix(columns[0]):
        columns = [_without_common_start(columns[0])]  # glued to something else, as the 1 in ac85tn701
    years = [year_in(name) for name in names]
    fields = [_split_year(list(found)) for found in zip(*columns)]
    by_day_number = any(len(rest) == 1 and rest[0] > 12 for _, rest in fields) and len(names) > 31
    dates: list[Date | None] = []
    for named_year, (year, rest) in zip(years, fields):
        year = year or named_year
        if len(rest) == 1 and by_day_number and 1 <= rest[0] <= 366:
            day = datetime.date(year or (2000 if len(names) == 366 else 2001), 1, 1) + datetime.timedelta(rest[0] - 1)
            dates.append(Date(year, day.month, day.day))
        else:
            dates.append(Date(year, *rest) if len(rest) in (1, 2) else None)
    return dates or [None]


def _months_with_prefix(numbers: tuple[str, ...]) -> bool:
    with_years = all(re.fullmatch(rf"{_YEAR}\d{{1,3}}|\d\d{_YEAR}", number) for number in numbers)
    return len(set(numbers)) <= 12 and max(map(int, numbers)) > 12 and not with_years


def _without_common_start(numbers: tuple[str, ...]) -> tuple[str, ...]:
    start = len(os.path.commonprefix(numbers))  # noqa: RUF071  (digits, not paths)
    return tuple(number[start:] or "0" for number in numbers)


def _split_year(numbers: list[str]) -> tuple[int, list[int]]:
    year, rest = 0, []
    for number in numbers:
        if match := re.fullmatch(rf"{_YEAR}(\d{{0,3}})", number):
            year, number = int(match[1]), match[2]
        elif match := re.fullmatch(rf"(\d\d){_YEAR}", number):
            year, number = int(match[2]), match[1]
        rest += [int(number)] if number else []
    return year, rest
