"""NetCDF and Zarr, in one file or many, and a user's own xarray objects."""

import math
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from riskmap.climate.fields import CELLS_WORTH_OPENING_A_FILE, Field, blank_fill_values
from riskmap.climate.grids.axes import find_axes, read_dates
from riskmap.climate.names import variable_in
from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import Date
from riskmap.common.errors import RiskmapError, suggest
from riskmap.geo.grid import Grid, georeferencing, grid_from_centres, require_same_grid
from riskmap.geo.netcdf import open_arrays, require_whole
from riskmap.geo.runs import mirrored, stretches


@dataclass
class Part:
    """One variable in one file."""

    source: Path | xr.Dataset
    name: str
    dims: tuple[str, str, str]  # time, y, x
    grid: Grid
    south_up: bool
    columns: Integers | None  # the stored column of each, where they are not stored west to east
    dates: list[Date]
    block: tuple[int, int, int]
    attributes: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.source if isinstance(self.source, Path) else 'the xarray data'} ({self.name})"

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        rows = mirrored(rows, self.grid.height) if self.south_up else rows
        contiguous = (np.diff(times) == 1).all()
        places = (
            slice(times[0], times[-1] + 1) if contiguous else times,
            rows,
            columns if self.columns is None else self.columns[columns],
        )
        with open_arrays(self.source) as data:
            variable = data.variables[self.name]
            variable = variable.isel({dim: 0 for dim in variable.dims if dim not in self.dims})
            window = variable.isel(dict(zip(self.dims, places)), missing_dims="ignore").compute(scheduler="sync")
        values = window.set_dims(self.dims).values
        out[:] = values[:, ::-1] if self.south_up else values
        blank_fill_values(out)


@dataclass(kw_only=True)
class ArrayField(Field):
    parts: list[Part]
    files: Integers  # for each time, its place in `parts`
    places: Integers  # and its place in that part

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        for run in stretches(self.files[times], 0):
            self.parts[self.files[times[run.start]]].read(self.places[times[run]], rows, columns, out[run])

    def describe(self, time: int) -> str:
        return f"step {self.places[time] + 1} of {self.parts[self.files[time]]}"


def find_variable(data: xr.Dataset, wanted: str, name: str | None, is_about_it: bool, origin: str) -> str | None:
    """The variable that holds `wanted` (tmin or tmax). A file that `is_about_it` may call it anything."""
    stacks = {str(key): variable for key, variable in data.data_vars.items() if variable.dtype.kind in "fiu"}
    if name:
        if name not in stacks and is_about_it:
            raise RiskmapError(f"{origin} has no variable {name!r}. {suggest(name, stacks)}")
        return name if name in stacks else None
    stacks = {key: stack for key, stack in stacks.items() if stack.ndim and not re.search("bnds|bounds|^time", key)}
    by_name = [key for key in stacks if variable_in(key) == wanted]
    by_title = [key for key in stacks if variable_in(str(stacks[key].attrs.get("long_name", ""))) == wanted]
    grids = [key for key in stacks if stacks[key].ndim >= 2 and not variable_in(key) and is_about_it]
    found = [wanted] if wanted in stacks else by_name or by_title or grids
    if len(found) > 1:
        raise RiskmapError(
            f"{origin}: {wanted} could be any of {', '.join(found)}. Name both, as in --variables tmin,tmax."
        )
    return found[0] if found else None


def find_part(
    source: Path | xr.Dataset, wanted: str, name: str | None, is_about_it: bool, crs: str | None
) -> Part | None:
    origin = str(source) if isinstance(source, Path) else "the xarray data"
    with (
        warnings.catch_warnings(action="ignore", category=xr.SerializationWarning),
        open_arrays(source) as data,
    ):
        if not (name := find_variable(data, wanted, name, is_about_it, origin)):
            return None
        variable = data[name]
        if isinstance(source, Path):
            require_whole(source, data)
        time, y_axis, x_axis = find_axes(data, name, origin)
        if x_axis is None or y_axis is None:
            raise RiskmapError(
                f"{origin}: {name} has the dimensions {', '.join(map(str, variable.dims))}, without one-dimensional "
                "longitude and latitude (or x and y). Regrid it to a regular grid."
            )
        x, y = (axis.values.astype(np.float64).ravel() * _metres(axis) for axis in (x_axis, y_axis))
        if len(x) > 2 and np.abs(np.diff(x)).max() > 180 > np.median(np.abs(np.diff(x))) * 4 and np.ptp(x) <= 360:
            x = np.unwrap(x, period=360)  # a window across the date line or the Greenwich meridian
        columns = np.argsort(x)
        if (mapping := variable.attrs.get("grid_mapping")) in data.data_vars:
            variable = variable.assign_coords({mapping: data[mapping]})
        own_crs, stored = georeferencing(variable)
        if not (own_crs or crs) and "rlat" in variable.dims:
            raise RiskmapError(f"{origin} is on a rotated-pole grid that it does not describe. Regrid it first.")
        south_up = len(y) > 1 and y[0] < y[-1]
        dims = (
            time,
            *(str(axis.dims[0]) if axis.ndim else f"_{n}" for n, axis in enumerate((y_axis, x_axis))),
        )
        chunks = {dim: sizes[0] for dim, sizes in variable.chunksizes.items()}
        chunks = chunks or (variable.encoding.get("preferred_chunks") if isinstance(source, Path) else None) or {}
        return Part(
            source if isinstance(source, Path) else data[[name]],
            name,
            (dims[0], dims[1], dims[2]),
            grid_from_centres(x[columns], y if south_up else y[::-1], own_crs or crs, origin, stored),
            south_up,
            columns=None if (np.diff(columns) == 1).all() else columns,
            dates=read_dates(data, time, source.stem if isinstance(source, Path) else "", origin),
            block=(chunks.get(dims[0], 1), chunks.get(dims[1], 1), chunks.get(dims[2], len(x))),
            attributes={
                "units": str(variable.attrs.get("units", "")),
                "scale": float(variable.encoding.get("scale_factor", 1)),
            },
        )


def _metres(axis: xr.DataArray) -> float:
    return 1000.0 if str(axis.attrs.get("units")).lower().startswith(("km", "kilom")) else 1.0


def array_field(parts: list[Part], origin: str) -> ArrayField:
    first = parts[0]
    for part in parts[1:]:
        require_same_grid(first.grid, part.grid, str(first), str(part))
        if part.attributes["units"] != first.attributes["units"]:
            raise RiskmapError(
                f"{first} is in {first.attributes['units']!r}, but {part} is in {part.attributes['units']!r}. "
                "Use files of one product."
            )
    dates = [date for part in parts for date in part.dates]
    if len(dates) > 1 and len({date[:2] for date in dates}) == len(dates):  # one step a month
        dates = [date._replace(day=0) for date in dates]
    times, rows, columns = first.block
    if len(first.dates) == 1 and dates[0].day:
        rows *= math.ceil(CELLS_WORTH_OPENING_A_FILE / (rows * columns))
    return ArrayField(
        origin=origin,
        grid=first.grid,
        dates=dates,
        block=(times, rows, columns),
        first_row=-first.grid.height % rows if first.south_up else 0,
        parts=parts,
        files=np.repeat(np.arange(len(parts)), [len(part.dates) for part in parts]),
        places=np.concatenate([np.arange(len(part.dates)) for part in parts]),
        **first.attributes,
    )
