"""Dates -> whole years, which is what the indices are defined on."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskmap.common.calendar import MONTH_DAYS, Date, days_of_year
from riskmap.common.errors import RiskmapError

Years = tuple[int, int] | None


@dataclass(frozen=True)
class Year:
    """A year's place on a climate's time axis."""

    label: int  # 0 for a typical year
    start: int
    length: int

    @property
    def times(self) -> slice:
        return slice(self.start, self.start + self.length)

    @property
    def days(self) -> NDArray[np.int64]:
        """How many days each time stands for."""
        return np.array(MONTH_DAYS if self.length == 12 else [1] * self.length)


def parse_years(years: str | int | Sequence[int] | None) -> Years:
    if years is None:
        return None
    try:
        parts = str(years).replace("-", ":").split(":") if isinstance(years, str | int) else years
        numbers = [int(part) for part in parts]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 2) or numbers[0] > numbers[-1]:
        raise RiskmapError(f"years {years!r} is not a year or a span. Write 2010 or 1991:2020.")
    return numbers[0], numbers[-1]


def whole_years(
    dates: Sequence[Date], wanted: Years, origin: str, describe: Callable[[int], str], notes: list[str]
) -> dict[int, list[int]]:
    """For each complete year, the places of its dates in calendar order."""
    places: dict[Date, int] = {}
    for place, date in enumerate(dates):
        if places.setdefault(date, place) != place:
            raise RiskmapError(
                f"{origin} holds {date} twice: {describe(places[date])} and {describe(place)}. "
                'Keep one value for each day or month, or choose the files with a pattern such as "tmin_*.tif".'
            )
    by_year = defaultdict(list)
    for date in sorted(places):
        if not wanted or wanted[0] <= date.year <= wanted[1]:
            by_year[date.year].append(date)
    if wanted and not by_year:
        held = f"{min(dates).year} to {max(dates).year}" if max(dates).year else "one typical year"
        raise RiskmapError(f"{origin} holds {held}, and nothing of {wanted[0]}:{wanted[1]}. Change --years.")
    thirty_day_months = any(date[1:] == (2, 30) for date in dates)
    missing = {year: _missing(held, thirty_day_months) for year, held in by_year.items()}
    whole = {year: [places[date] for date in by_year[year]] for year in by_year if not missing[year]}
    if not whole:
        held_dates = [date for year in by_year.values() for date in year]
        if run := _year_across_new_year(held_dates, thirty_day_months):
            notes.append(f"no calendar year is complete; {min(run)} to {max(run)} is used as one year")
            return {0: [places[date] for date in run]}
        raise RiskmapError(_too_short(origin, held_dates, min(missing.values(), key=len)))
    if partial := [str(year) for year in by_year if year not in whole]:
        notes.append(f"left out as incomplete: {', '.join(partial)}")
    if wanted and (absent := [str(year) for year in range(wanted[0], wanted[1] + 1) if year not in by_year]):
        notes.append(f"not in the data: {', '.join(absent if len(absent) < 6 else [absent[0], '...', absent[-1]])}")
    return whole


def _missing(held: list[Date], thirty_day_months: bool) -> list[Date]:
    """29 February is never missed: model calendars lack it."""
    year = held[0].year
    needed = days_of_year(year, 360 if thirty_day_months else 365)
    return sorted(set(needed if held[0].day else [Date(year, month) for month in range(1, 13)]) - set(held))


def _year_across_new_year(dates: list[Date], thirty_day_months: bool) -> list[Date]:
    """The first twelve months of a record, in calendar order, if they are complete. The year is a cycle."""
    run = [date for date in dates if date < dates[0]._replace(year=dates[0].year + 1)]
    complete = not _missing([date._replace(year=0) for date in run], thirty_day_months)
    return sorted(run, key=lambda date: date[1:]) if complete else []


def _too_short(origin: str, held: list[Date], missing: list[Date]) -> str:
    if held[0].day and len(held) < 330:
        return (
            f"{origin} holds only {len(held)} days ({held[0]} to {held[-1]}), which is shorter than a year. "
            "The indices need a whole year; give a longer record."
        )
    listed = ", ".join(map(str, missing[:4])) + (f" and {len(missing) - 4} more" if len(missing) > 4 else "")
    return (
        f"{origin} holds {len(held)} {'days' if held[0].day else 'months'}; {listed} "
        f"{'is' if len(missing) == 1 else 'are'} missing. The indices need a whole year; add what is missing."
    )


def time_coordinate(dates: Sequence[Date]) -> NDArray[Any]:
    """Real dates where there are some; else the number of the month or day."""
    if not dates[0].year or dates[0].year > dates[-1].year:
        return np.arange(1, len(dates) + 1)
    try:
        return np.array([f"{date.year:04}-{date.month:02}-{date.day or 1:02}" for date in dates], "datetime64[s]")
    except ValueError:
        import cftime

        kind = "360_day" if any(date[1:] == (2, 30) for date in dates) else "all_leap"
        return np.array([cftime.datetime(*date, calendar=kind) for date in dates])
