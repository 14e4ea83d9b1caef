"""Months, and dates in real, typical and model years."""

from typing import NamedTuple

MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
MINUTES_A_DAY = 24 * 60
DAYS_IN_A_YEAR = (360, 365, 366)  # some climate models have twelve months of 30 days


class Date(NamedTuple):
    """Year 0 stands for a typical year, and day 0 for a whole month."""

    year: int
    month: int
    day: int = 0

    def __str__(self) -> str:
        parts = (self.day, MONTHS[self.month - 1], self.year)
        return " ".join(str(part) for part in parts if part)


def months_of_year(year: int) -> list[Date]:
    return [Date(year, month) for month in range(1, 13)]


def days_of_year(year: int, length: int) -> list[Date]:
    """The days of a year of 360, 365 or 366 days."""
    month_lengths = [30] * 12 if length == 360 else list(MONTH_DAYS)
    if length == 366:
        month_lengths[1] = 29
    days = []
    for month, month_length in enumerate(month_lengths, start=1):
        days += [Date(year, month, day) for day in range(1, month_length + 1)]
    return days
