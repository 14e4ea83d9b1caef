"""Which dimension of a labelled array is which, and the dates along its time."""

import re
from typing import Any

import numpy as np
import xarray as xr

from riskmap.climate.names import dates_in, month_in, year_in
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import RiskmapError

_PATTERNS = {
    "X": r"x|x_?coord\w*|r?lon|long|lon_\w+|nav_lon|longitude\w*|east\w*|projection_x_coordinate|degrees?_?e(ast)?",
    "Y": r"y|y_?coord\w*|r?lat|lat_\w+|nav_lat|latitude\w*|north\w*|projection_y_coordinate|degrees?_?n(orth)?",
    "T": r"t|\w*time\w*|dates?|months?|days?|day_?of_?year|doy|band|\w+ since .*",
}


def _is_axis(axis: str, name: str, variable: xr.Variable | None) -> bool:
    attributes = variable.attrs if variable is not None else {}
    labels = [name, *(str(attributes.get(key, "")) for key in ("axis", "standard_name", "units"))]
    return any(re.fullmatch(_PATTERNS[axis], label.lower()) for label in labels)


def find_coordinate(data: xr.Dataset, name: str, axis: str) -> xr.DataArray | None:
    """A variable's X or Y coordinate; a scalar one if it was cut down to one row or column."""
    found = [
        data[key]
        for key, variable in data.variables.items()
        if variable.ndim <= 1 and set(variable.dims) <= set(data[name].dims) and _is_axis(axis, str(key), variable)
    ]
    return max(found, key=lambda coordinate: coordinate.ndim, default=None)


def find_time(data: xr.Dataset, name: str, others: list[str], origin: str) -> str:
    """The time dimension, among the dimensions `others`; `_time` if the variable holds one time."""
    named = [dim for dim in others if _is_axis("T", dim, data.variables.get(dim)) or data[dim].dtype.kind == "M"]
    found = [dim for dim in named if data.sizes[dim] > 1] or [dim for dim in others if data.sizes[dim] > 1] or named
    if len(found) > 1:
        raise RiskmapError(f"{origin}: time in {name} could be any of {', '.join(found)}. Name it `time`.")
    return found[0] if found else "_time"


def find_axes(data: xr.Dataset, name: str, origin: str) -> tuple[str, xr.DataArray | None, xr.DataArray | None]:
    y, x = find_coordinate(data, name, "Y"), find_coordinate(data, name, "X")
    if x is None or y is None or (x.ndim and x.dims == y.dims):
        return "", None, None
    others = [str(dim) for dim in data[name].dims if dim not in (*x.dims, *y.dims)]
    time = find_time(data, name, others, origin)
    for dim in others:
        if dim != time and data.sizes[dim] > 1:
            raise RiskmapError(
                f"{origin}: {name} has {data.sizes[dim]} values along {dim!r}, besides time and place. "
                "Save one of them as a file of its own."
            )
    return time, y, x


def read_dates(data: xr.Dataset, time: str, file_name: str, origin: str) -> list[Date]:
    """Dates from a time coordinate, from month or day numbers, or failing those from the file's name."""
    variable = data.variables.get("time" if time == "_time" else time)
    values: Any = np.arange(data.sizes.get(time, 1)) if variable is None else variable.values.ravel()
    units = str(variable.attrs.get("units", "")) if variable is not None else ""
    if origin_month := re.match(r"months since (\d+)-(\d+)", units):
        months = 12 * int(origin_month[1]) + int(origin_month[2]) - 1 + np.floor(values).astype(int)
        return [Date(int(month // 12), int(month % 12 + 1)) for month in months]
    if variable is not None and " since " in units:
        import cftime

        values = cftime.num2date(values, units, variable.attrs.get("calendar", "standard").lower())
    if values.dtype.kind == "M":
        values = values.astype("datetime64[D]").astype(object)
    if len(values) and hasattr(values[0], "month"):
        return [Date(value.year, value.month, value.day) for value in values]
    year = year_in(file_name)
    if values.dtype.kind in "OUS":
        labels = values.astype(str).tolist()
        if dates := dates_in(labels):
            return dates
    elif len(values) <= 12 and set(values.tolist()) <= set(range(1, 13)) and variable is not None:
        return [Date(year, int(month)) for month in values]
    elif len(values) in (12, 360, 365, 366) and len(set(values.tolist())) == len(values):
        in_order = [Date(year, m) for m in range(1, 13)] if len(values) == 12 else days_of_year(year, len(values))
        return [in_order[rank] for rank in values.argsort().argsort()]
    elif len(values) == 1:
        month = month_in(file_name) or next(iter(map(int, re.findall(r"(?<!\d)(0?[1-9]|1[0-2])$", file_name))), 0)
        if dates := dates_in([file_name]) or ([Date(year, month)] if month else None):
            return dates
    raise RiskmapError(
        f"{origin} has {len(values)} steps along {time.lstrip('_')!r} and no dates for them. "
        "Give it a time coordinate, or a whole year: 12 months or 365 days."
    )
