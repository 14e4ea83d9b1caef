"""Months, and dates in real, typical and model years."""

from typing import NamedTuple

MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


class Date(NamedTuple):
    """Year 0 stands for a typical year, and day 0 for a whole month."""

    year: int
    month: int
    day: int = 0

    def __str__(self) -> str:
        parts = (self.day, MONTHS[self.month - 1], self.year)
        return " ".join(str(part) for part in parts if part)


def days_of_year(year: int, length: int) -> list[Date]:
    """The days of a year of 360, 365 or 366 days."""
    months = [30] * 12 if length == 360 else MONTH_DAYS
    leap = length == 366
    return [
        Date(year, month, day + 1)
        for month, days in enumerate(months, start=1)
        for day in range(days + (leap and month == 2))
    ]
