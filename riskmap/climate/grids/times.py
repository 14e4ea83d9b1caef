"""The dates along the time dimension of a labelled array."""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from riskmap.climate.dated_names import dates_in, year_in
from riskmap.climate.grids.axes import NO_TIME
from riskmap.common.calendar import DAYS_IN_A_YEAR, Date, days_of_year, months_of_year
from riskmap.common.errors import RiskmapError

if TYPE_CHECKING:
    import xarray as xr

_LONG_UNITS_SINCE = re.compile(r"(?P<unit>month|year)s? since (?P<year>\d+)(-(?P<month>\d+))?")
_MONTH_AT_END = re.compile(r"(?<!\d)(0?[1-9]|1[0-2])$")
_DIGITS_OF_A_DATE = re.compile(r"(?P<year>\d{4})(?P<month>0[1-9]|1[0-2])((?P<day>[0-2]\d|3[01])(?P<hour>[0-2]\d)?)?")
YEARS_OF_CLIMATES = (1600, 2400)
MINUTES_A_DAY = 1440
ROUNDING = 1e-3  # of a month or a day, by which a stored time may fall short of its start


class Timing(NamedTuple):
    dates: list[Date]
    minutes: list[int]  # since midnight
    dated_by: str


def _whole_days(dates: list[Date] | None, dated_by: str) -> Timing | None:
    return Timing(dates, [0] * len(dates), dated_by) if dates else None


def read_timing(data: xr.Dataset, time: str, file_name: str, origin: str) -> Timing:
    """From a time coordinate, from month or day numbers, or failing those from the file's name or the order."""
    name = time
    if time == NO_TIME:
        name = next((scalar for scalar in ("valid_time", "time", "date") if scalar in data.variables), time)
    count = data.sizes.get(time, 1)
    if name in data.variables:
        try:
            timing = _from_coordinate(data, name, file_name)
        except (ValueError, OverflowError, TypeError, AttributeError) as error:
            units = data[name].attrs.get("units", "")
            raise RiskmapError(
                f"{origin}: the times in {name!r} ({units!r}) are not understood ({error}). "
                "Give them units such as 'days since 2000-01-01', and a value for every step."
            ) from None
    else:
        timing = _from_order(np.arange(count), file_name)
    if timing is None:
        raise RiskmapError(
            f"{origin} has {count} steps along {time.lstrip('_')!r} and no dates for them. "
            "Give it a time coordinate, or a whole year: 12 months or 365 days."
        )
    return timing


def _from_coordinate(data: xr.Dataset, name: str, file_name: str) -> Timing | None:
    steps, dated_by = _middles(data, name)
    units = str(data[name].attrs.get("units", "")).strip()
    if start := _LONG_UNITS_SINCE.match(units.lower()):
        # Counted here, as cftime takes months as a unit only in the 360-day calendar.
        months = steps * 12 if start["unit"] == "year" else steps
        return _whole_days(_months_after(int(start["year"]), int(start["month"] or 1), months), dated_by)
    if " since " in units:
        import cftime

        steps = cftime.num2date(steps, units, data[name].attrs.get("calendar", "standard").lower())
    if steps.dtype.kind == "M":  # datetime64
        steps = steps.astype("datetime64[m]").astype(object)
    if len(steps) > 0 and hasattr(steps[0], "month"):
        dates = [Date(step.year, step.month, step.day) for step in steps]
        return Timing(dates, [60 * getattr(step, "hour", 0) + getattr(step, "minute", 0) for step in steps], dated_by)
    if steps.dtype.kind in "OUS":  # text
        return _whole_days(dates_in(steps.astype(str).tolist()), dated_by)
    if len(steps) <= 12 and set(steps.tolist()) <= set(range(1, 13)):
        return _whole_days([Date(year_in(file_name), int(month)) for month in steps], f"the month numbers in {name}")
    return _from_digits(steps, dated_by) or _from_years(steps, dated_by) or _from_order(steps, file_name)


def _middles(data: xr.Dataset, name: str) -> tuple[np.ndarray, str]:
    """A step that has bounds is dated by their middle: some models stamp each month with the first of the next."""
    coordinate = data.variables[name]
    steps = coordinate.values.ravel()
    candidates = [coordinate.attrs.get("bounds"), coordinate.encoding.get("bounds"), f"{name}_bnds", f"{name}_bounds"]
    for bounds in candidates:
        if bounds not in data.variables or data[bounds].size != 2 * len(steps) or data[bounds].dtype.kind in "US":
            continue
        in_the_same_units = data[bounds].attrs.get("units") in (None, coordinate.attrs.get("units"))
        as_digits = "%" in str(coordinate.attrs.get("units"))  # the mean of 20011201 and 20020101 is no date
        if in_the_same_units and not as_digits and (data[bounds].dtype.kind in "MO") == (steps.dtype.kind in "MO"):
            starts, ends = data.variables[bounds].transpose(*coordinate.dims, ...).values.reshape(-1, 2).T
            # The bounds of a mean over many years overlap one another, and say nothing of the month.
            follow_on = (starts < ends).all() and (np.sort(ends)[:-1] <= np.sort(starts)[1:]).all()
            one_long_mean = len(steps) == 1 and steps[0] != ends[0]
            if follow_on and not one_long_mean and ((starts <= steps) & (steps <= ends)).all():
                return starts + (ends - starts) / 2, f"the middles of {bounds}"
    return steps, f"the coordinate {name}"


def _months_after(year: int, month: int, months: np.ndarray) -> list[Date]:
    since_year_zero = 12 * year + month - 1 + np.floor(months + ROUNDING).astype(int)
    return [Date(int(count // 12), int(count % 12 + 1)) for count in since_year_zero]


def _from_digits(steps: np.ndarray, dated_by: str) -> Timing | None:
    """Numbers that spell dates: 202007, 20200701, 2020183 or 2020070112, perhaps with a share of the day."""
    dates, minutes = [], []
    for step in steps.astype(np.float64):
        digits = f"{np.floor(step):.0f}"
        if not (digits.isdecimal() and YEARS_OF_CLIMATES[0] <= int(digits[:4]) < YEARS_OF_CLIMATES[1]):
            return None
        if match := _DIGITS_OF_A_DATE.fullmatch(digits):
            dates.append(Date(int(match["year"]), int(match["month"]), int(match["day"] or 0)))
            minutes.append(60 * int(match["hour"]) if match["hour"] else round(step % 1 * MINUTES_A_DAY))
        elif len(digits) == len("2020183") and 1 <= int(digits[4:]) <= 366:
            day = datetime.date(int(digits[:4]), 1, 1) + datetime.timedelta(int(digits[4:]) - 1)
            dates.append(Date(day.year, day.month, day.day))
            minutes.append(0)
        else:
            return None
    return Timing(dates, minutes, dated_by)


def _from_years(steps: np.ndarray, dated_by: str) -> Timing | None:
    """Months as years with decimals, such as 2020.542."""
    are_years = ((steps >= YEARS_OF_CLIMATES[0]) & (steps < YEARS_OF_CLIMATES[1])).all()
    if len(steps) < 2 or not are_years or not np.allclose(np.diff(steps), 1 / 12, rtol=0.2):
        return None
    # They stand at the months' starts or at their middles, and are rounded.
    return _whole_days(_months_after(0, 1, steps * 12 + 0.25), dated_by)


def _from_order(steps: np.ndarray, file_name: str) -> Timing | None:
    """Numbers that say nothing but their order can still be one whole year, or the one time of a file."""
    if len(steps) == 1:
        return _whole_days(_from_file_name(file_name), "the files' names")
    if len(set(steps.tolist())) < len(steps):
        return None
    return _whole_days(one_year_in_order(steps, year_in(file_name)), "their order, assumed to start in January")


def one_year_in_order(numbers: np.ndarray, year: int) -> list[Date] | None:
    """The months or days of a year, the earliest for the lowest number; None if they are not as many."""
    if len(numbers) == 12:
        in_order = months_of_year(year)
    elif len(numbers) in DAYS_IN_A_YEAR:
        in_order = days_of_year(year, len(numbers))
    else:
        return None
    return [in_order[rank] for rank in numbers.argsort().argsort()]


def _from_file_name(file_name: str) -> list[Date] | None:
    """A full date or a month's name in it; else a month's number at its end."""
    if dates := dates_in([file_name]):
        return dates
    if number := _MONTH_AT_END.search(file_name):
        return [Date(year_in(file_name), int(number[0]))]
    return None


def as_months_if_monthly(dates: list[Date]) -> list[Date]:
    """With one step a month, each stands for its whole month, whichever day it is dated."""
    months = {(date.year, date.month) for date in dates}
    if len(dates) > 1 and len(months) == len(dates):
        return [Date(date.year, date.month) for date in dates]
    return dates
