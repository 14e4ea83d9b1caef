"""Which dimension of a labelled array is which."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from riskmap.common.errors import RiskmapError

if TYPE_CHECKING:
    import xarray as xr

NO_TIME = "_time"  # stands in for the time dimension of a variable that holds one time
_X = re.compile(
    r"x|x_?coord\w*|r?lon|long|lon_\w+|nav_lon|longitude\w*|east\w*|projection_x_coordinate|degrees?_?e(ast)?"
)
_Y = re.compile(r"y|y_?coord\w*|r?lat|lat_\w+|nav_lat|latitude\w*|north\w*|projection_y_coordinate|degrees?_?n(orth)?")
_TIME = re.compile(r"t|\w*time\w*|dates?|months?|days?|day_?of_?year|doy|band|\w+ since .*")


class GridAxes(NamedTuple):
    """A coordinate is a scalar if the grid was cut down to one row or column."""

    time: str  # the name of the dimension
    y: xr.DataArray
    x: xr.DataArray


def find_axes(data: xr.Dataset, name: str, origin: str) -> GridAxes | None:
    """None if the variable is on no grid."""
    y, x = find_coordinates(data, name)
    if x is None or y is None:
        return None
    is_list_of_places = x.ndim == 1 and x.dims == y.dims
    if is_list_of_places:
        return None
    others = [str(dim) for dim in data[name].dims if dim not in (*x.dims, *y.dims)]
    return GridAxes(find_time(data, name, others, origin), y, x)


def find_coordinates(data: xr.Dataset, name: str) -> tuple[xr.DataArray | None, xr.DataArray | None]:
    """The y and the x of a variable, along a grid's axes or along a list of places."""
    return _find_coordinate(data, name, _Y), _find_coordinate(data, name, _X)


def find_time(data: xr.Dataset, name: str, others: list[str], origin: str) -> str:
    """The time dimension, among the dimensions `others`; NO_TIME if the variable holds one time."""
    like_time = [dim for dim in others if _is_like_time(data, dim)]
    long = [dim for dim in others if data.sizes[dim] > 1]
    long_and_like_time = [dim for dim in like_time if dim in long]
    found = long_and_like_time or long or like_time
    if len(found) > 1:
        raise RiskmapError(f"{origin}: time in {name} could be any of {', '.join(found)}. Name it `time`.")
    return found[0] if found else NO_TIME


def _is_like_time(data: xr.Dataset, dim: str) -> bool:
    return _is_labelled(_TIME, dim, data.variables.get(dim)) or data[dim].dtype.kind == "M"  # datetime64


def _find_coordinate(data: xr.Dataset, name: str, pattern: re.Pattern[str]) -> xr.DataArray | None:
    """One along a dimension of the variable is preferred to a scalar."""
    dims = set(data[name].dims)
    found = []
    for key, variable in data.variables.items():
        if variable.ndim <= 1 and set(variable.dims) <= dims and _is_labelled(pattern, str(key), variable):
            found.append(data[key])
    return max(found, key=lambda coordinate: coordinate.ndim, default=None)


def _is_labelled(pattern: re.Pattern[str], name: str, variable: xr.Variable | None) -> bool:
    """Whether its name, or one of the attributes that CF tells axes by, fits the pattern."""
    labels = [name]
    if variable is not None:
        labels += [str(variable.attrs.get(key, "")) for key in ("axis", "standard_name", "units")]
    return any(pattern.fullmatch(label.lower()) for label in labels)
