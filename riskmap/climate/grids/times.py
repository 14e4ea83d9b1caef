"""The dates along the time dimension of a labelled array."""

import re

import numpy as np
import xarray as xr

from riskmap.climate.dated_names import dates_in, year_in
from riskmap.climate.grids.axes import NO_TIME
from riskmap.common.attributes import Attributes
from riskmap.common.calendar import DAYS_IN_A_YEAR, Date, days_of_year, months_of_year
from riskmap.common.errors import RiskmapError

_MONTHS_SINCE = re.compile(r"months since (?P<year>\d+)-(?P<month>\d+)")
_MONTH_AT_END = re.compile(r"(?<!\d)(0?[1-9]|1[0-2])$")


def read_dates(data: xr.Dataset, time: str, file_name: str, origin: str) -> list[Date]:
    """Dates from a time coordinate, from month or day numbers, or failing those from the file's name."""
    coordinate = data.variables.get("time" if time == NO_TIME else time)
    if coordinate is None:
        steps = np.arange(data.sizes.get(time, 1))
        dates = _from_numbers(steps, file_name)
    else:
        steps = coordinate.values.ravel()
        dates = _from_coordinate(steps, coordinate.attrs, file_name)
    if dates is None:
        raise RiskmapError(
            f"{origin} has {len(steps)} steps along {time.lstrip('_')!r} and no dates for them. "
            "Give it a time coordinate, or a whole year: 12 months or 365 days."
        )
    return dates


def _from_coordinate(steps: np.ndarray, attributes: Attributes, file_name: str) -> list[Date] | None:
    units = str(attributes.get("units", ""))
    if start := _MONTHS_SINCE.match(units):
        return _months_after(int(start["year"]), int(start["month"]), steps)
    if " since " in units:
        import cftime

        steps = cftime.num2date(steps, units, attributes.get("calendar", "standard").lower())
    if steps.dtype.kind == "M":  # datetime64
        steps = steps.astype("datetime64[D]").astype(object)
    if len(steps) > 0 and hasattr(steps[0], "month"):
        return [Date(step.year, step.month, step.day) for step in steps]
    if steps.dtype.kind in "OUS":  # text
        return dates_in(steps.astype(str).tolist()) or None
    if len(steps) <= 12 and set(steps.tolist()) <= set(range(1, 13)):
        return [Date(year_in(file_name), int(month)) for month in steps]
    return _from_numbers(steps, file_name)


def _months_after(year: int, month: int, steps: np.ndarray) -> list[Date]:
    """Counted here, as cftime takes months as a unit only in the 360-day calendar."""
    since_year_zero = 12 * year + month - 1 + np.floor(steps).astype(int)
    return [Date(int(months // 12), int(months % 12 + 1)) for months in since_year_zero]


def _from_numbers(steps: np.ndarray, file_name: str) -> list[Date] | None:
    """Numbers that say nothing but their order can still be one whole year, or the one time of a file."""
    if len(steps) == 1:
        return _from_file_name(file_name)
    if len(set(steps.tolist())) < len(steps):
        return None
    if len(steps) == 12:
        in_order = months_of_year(year_in(file_name))
    elif len(steps) in DAYS_IN_A_YEAR:
        in_order = days_of_year(year_in(file_name), len(steps))
    else:
        return None
    ranks = steps.argsort().argsort()
    return [in_order[rank] for rank in ranks]


def _from_file_name(file_name: str) -> list[Date] | None:
    """A full date or a month's name in it; else a month's number at its end."""
    if dates := dates_in([file_name]):
        return dates
    if number := _MONTH_AT_END.search(file_name):
        return [Date(year_in(file_name), int(number[0]))]
    return None
