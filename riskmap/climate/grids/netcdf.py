"""NetCDF and Zarr, in one file or many, and a user's own xarray objects."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from riskmap.climate.fields import Field, blank_fill_values, block_for_daily_files
from riskmap.climate.grids.axes import GridAxes, find_axes
from riskmap.climate.grids.times import read_dates
from riskmap.climate.names import variable_in
from riskmap.common.array_types import Array, Floats, Integers
from riskmap.common.calendar import Date
from riskmap.common.errors import RiskmapError, suggest
from riskmap.geo.grid import Grid, georeferencing, grid_from_centres, require_same_grid
from riskmap.geo.netcdf import open_arrays, require_whole
from riskmap.geo.runs import mirrored, stretches

IN_MEMORY = "the xarray data"  # what messages call a user's own objects
WIDEST_LONGITUDE_STEP = 45  # degrees; between coarser centres, a jump across the date line does not stand out
_BOUNDS_OR_TIME = re.compile("bnds|bounds|^time")


class Dimensions(NamedTuple):
    """Their names in a file. One that the file lacks has a made-up name, which begins with _."""

    time: str
    y: str
    x: str


class StoredGrid(NamedTuple):
    grid: Grid
    south_up: bool
    columns: Integers | None  # the stored column of each, where they are not stored west to east


@dataclass
class StoredVariable:
    """One variable in one file."""

    source: Path | xr.Dataset
    name: str
    dims: Dimensions
    grid: Grid
    south_up: bool
    columns: Integers | None  # as in StoredGrid
    dates: list[Date]
    block: tuple[int, int, int]  # the times, rows and columns that are decoded together
    units: str
    scale: float

    def __str__(self) -> str:
        return f"{_origin(self.source)} ({self.name})"

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        consecutive = (np.diff(times) == 1).all()
        places = {
            self.dims.time: slice(times[0], times[-1] + 1) if consecutive else times,
            self.dims.y: mirrored(rows, self.grid.height) if self.south_up else rows,
            self.dims.x: columns if self.columns is None else self.columns[columns],
        }
        with open_arrays(self.source) as data:
            variable = data.variables[self.name]
            stray_dims = [dim for dim in variable.dims if dim not in self.dims]
            variable = variable.isel(dict.fromkeys(stray_dims, 0))
            window = variable.isel(places, missing_dims="ignore").compute(scheduler="sync")
        values = window.set_dims(self.dims).values
        out[:] = values[:, ::-1] if self.south_up else values
        blank_fill_values(out)


@dataclass(kw_only=True)
class ArrayField(Field):
    parts: list[StoredVariable]
    files: Integers  # for each time, its place in `parts`
    places: Integers  # and its place in that part

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        for run in stretches(self.files[times], 0):
            part = self.parts[self.files[times[run.start]]]
            part.read(self.places[times[run]], rows, columns, out[run])

    def describe(self, time: int) -> str:
        return f"step {self.places[time] + 1} of {self.parts[self.files[time]]}"


def find_variable(data: xr.Dataset, wanted: str, name: str | None, is_about_it: bool, origin: str) -> str | None:
    """The variable that holds `wanted` (tmin or tmax). A file that `is_about_it` may call it anything."""
    numeric = {str(key): variable for key, variable in data.data_vars.items() if variable.dtype.kind in "fiu"}
    if name:
        if name in numeric:
            return name
        if is_about_it:
            raise RiskmapError(f"{origin} has no variable {name!r}. {suggest(name, numeric)}")
        return None
    found = _likeliest_variables(numeric, wanted, is_about_it)
    if len(found) > 1:
        raise RiskmapError(
            f"{origin}: {wanted} could be any of {', '.join(found)}. Name both, as in --variables tmin,tmax."
        )
    return found[0] if found else None


def _likeliest_variables(variables: dict[str, xr.DataArray], wanted: str, is_about_it: bool) -> list[str]:
    by_name, by_title, unnamed_grids = [], [], []
    for name, variable in variables.items():
        if variable.ndim == 0 or _BOUNDS_OR_TIME.search(name):
            continue
        if name == wanted:
            return [name]
        if variable_in(name) == wanted:
            by_name.append(name)
        if variable_in(str(variable.attrs.get("long_name", ""))) == wanted:
            by_title.append(name)
        if is_about_it and variable.ndim >= 2 and not variable_in(name):
            unnamed_grids.append(name)
    return by_name or by_title or unnamed_grids


def find_stored_variable(
    source: Path | xr.Dataset, wanted: str, name: str | None, is_about_it: bool, crs: str | None
) -> StoredVariable | None:
    """How a source holds the variable that `find_variable` finds in it, if any. `crs` serves where it has none."""
    with (
        warnings.catch_warnings(action="ignore", category=xr.SerializationWarning),
        open_arrays(source) as data,
    ):
        found = find_variable(data, wanted, name, is_about_it, _origin(source))
        if not found:
            return None
        if isinstance(source, Path):
            require_whole(source, data)
        return _stored_variable(source, data, found, crs)


def _origin(source: Path | xr.Dataset) -> str:
    return str(source) if isinstance(source, Path) else IN_MEMORY


def _stored_variable(source: Path | xr.Dataset, data: xr.Dataset, name: str, crs: str | None) -> StoredVariable:
    origin = _origin(source)
    variable = _with_grid_mapping(data, name)
    axes = find_axes(data, name, origin)
    if axes is None:
        raise RiskmapError(
            f"{origin}: {name} has the dimensions {', '.join(map(str, variable.dims))}, without one-dimensional "
            "longitude and latitude (or x and y). Regrid it to a regular grid."
        )
    stored = _stored_grid(variable, axes, crs, origin)
    dims = Dimensions(axes.time, _dimension_of(axes.y, "_y"), _dimension_of(axes.x, "_x"))
    file_name = source.stem if isinstance(source, Path) else ""
    return StoredVariable(
        source=source if isinstance(source, Path) else data[[name]],
        name=name,
        dims=dims,
        grid=stored.grid,
        south_up=stored.south_up,
        columns=stored.columns,
        dates=read_dates(data, axes.time, file_name, origin),
        block=_block(variable, dims, stored.grid.width, in_file=isinstance(source, Path)),
        units=str(variable.attrs.get("units", "")),
        scale=float(variable.encoding.get("scale_factor", 1)),
    )


def _with_grid_mapping(data: xr.Dataset, name: str) -> xr.DataArray:
    """rioxarray looks for the CRS among a variable's coordinates, but files hold it as a variable of its own."""
    variable = data[name]
    mapping = variable.attrs.get("grid_mapping")
    if mapping in data.data_vars:
        return variable.assign_coords({mapping: data[mapping]})
    return variable


def _dimension_of(coordinate: xr.DataArray, made_up: str) -> str:
    return str(coordinate.dims[0]) if coordinate.dims else made_up


def _stored_grid(variable: xr.DataArray, axes: GridAxes, crs: str | None, origin: str) -> StoredGrid:
    x, y = _centres(axes.x), _centres(axes.y)
    if _jumps_a_turn(x):
        x = np.unwrap(x, period=360)
    own_crs, transform = georeferencing(variable)
    if not (own_crs or crs) and "rlat" in variable.dims:
        raise RiskmapError(f"{origin} is on a rotated-pole grid that it does not describe. Regrid it first.")
    columns = np.argsort(x)
    west_to_east = (np.diff(columns) == 1).all()
    south_up = len(y) > 1 and y[0] < y[-1]
    grid = grid_from_centres(x[columns], y if south_up else y[::-1], own_crs or crs, origin, transform)
    return StoredGrid(grid, south_up, None if west_to_east else columns)


def _centres(coordinate: xr.DataArray) -> Array:
    """In degrees or metres."""
    centres = coordinate.values.astype(np.float64).ravel()
    in_kilometres = str(coordinate.attrs.get("units")).lower().startswith(("km", "kilom"))
    return centres * 1000 if in_kilometres else centres


def _jumps_a_turn(x: Array) -> bool:
    """Whether these are the longitudes of a window across the date line or the Greenwich meridian."""
    if len(x) <= 2:
        return False
    steps = np.abs(np.diff(x))
    return bool(steps.max() > 180 and np.median(steps) < WIDEST_LONGITUDE_STEP and np.ptp(x) <= 360)


def _block(variable: xr.DataArray, dims: Dimensions, width: int, in_file: bool) -> tuple[int, int, int]:
    """dask's chunks, or else the file's, or else one row."""
    chunks = {dim: sizes[0] for dim, sizes in variable.chunksizes.items()}
    if not chunks and in_file:
        chunks = variable.encoding.get("preferred_chunks") or {}
    return chunks.get(dims.time, 1), chunks.get(dims.y, 1), chunks.get(dims.x, width)


def array_field(parts: list[StoredVariable], origin: str) -> ArrayField:
    """One field from a variable's files."""
    first = parts[0]
    for part in parts[1:]:
        require_same_grid(first.grid, part.grid, str(first), str(part))
        if part.units != first.units:
            raise RiskmapError(
                f"{first} is in {first.units!r}, but {part} is in {part.units!r}. Use files of one product."
            )
    dates = _joined_dates(parts)
    a_file_a_day = len(first.dates) == 1 and dates[0].day
    block = block_for_daily_files(first.block) if a_file_a_day else first.block
    _, block_rows, _ = block
    return ArrayField(
        origin=origin,
        grid=first.grid,
        dates=dates,
        block=block,
        first_row=-first.grid.height % block_rows if first.south_up else 0,
        units=first.units,
        scale=first.scale,
        parts=parts,
        files=np.repeat(np.arange(len(parts)), [len(part.dates) for part in parts]),
        places=np.concatenate([np.arange(len(part.dates)) for part in parts]),
    )


def _joined_dates(parts: list[StoredVariable]) -> list[Date]:
    """With one step a month, each stands for its whole month, whichever day it is dated."""
    dates = []
    for part in parts:
        dates += part.dates
    months = {(date.year, date.month) for date in dates}
    if len(dates) > 1 and len(months) == len(dates):
        return [Date(date.year, date.month) for date in dates]
    return dates
