"""One variable in one NetCDF file, Zarr store or user's Dataset: its grid, and reading a window of it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pyproj import CRS

from riskmap.climate.grids.axes import GridAxes, find_axes
from riskmap.common.array_types import Array, Floats, Integers
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import Grid, georeferencing, grid_from_centres, standard_crs
from riskmap.geo.netcdf import open_arrays
from riskmap.geo.runs import mirrored

if TYPE_CHECKING:
    import xarray as xr

IN_MEMORY = "the xarray data"  # what messages call a user's own objects
TAKEN_FROM = "riskmap_file"  # in the encoding of data that riskmap itself took from a file
WIDEST_LONGITUDE_STEP = 45  # degrees; between coarser centres, a jump across the date line does not stand out
METRES_IN = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "kilometer": 1000, "kilometre": 1000}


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
    source: Path | xr.Dataset
    name: str
    dims: Dimensions
    grid: Grid
    south_up: bool
    columns: Integers | None  # as in StoredGrid
    block: tuple[int, int, int]  # the times, rows and columns that are decoded together

    def __str__(self) -> str:
        return f"{origin_of(self.source)} ({self.name})"

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        consecutive = (np.diff(times) == 1).all()
        places = {
            self.dims.time: slice(times[0], times[-1] + 1) if consecutive else times,
            self.dims.y: mirrored(rows, self.grid.height) if self.south_up else rows,
            self.dims.x: columns if self.columns is None else self.columns[columns],
        }
        with open_arrays(self.source) as data:
            window = data.variables[self.name].isel(places, missing_dims="ignore").compute(scheduler="sync")
        for dim in window.dims:
            if dim not in self.dims:
                window = self._joined(window, str(dim))
        values = window.set_dims(self.dims).values
        out[:] = values[:, ::-1] if self.south_up else values

    def _joined(self, window: xr.Variable, dim: str) -> xr.Variable:
        """A further dimension may hold versions that fill one another's gaps, as final and provisional data do."""
        if window.sizes[dim] == 1:
            return window.isel({dim: 0})
        if (window.count(dim) > 1).any():
            raise RiskmapError(
                f"{origin_of(self.source)}: {self.name} has {window.sizes[dim]} values along {dim!r}, besides time "
                "and place. Save one of them as a file of its own."
            )
        return window.reduce(np.fmax.reduce, dim)


def origin_of(source: Path | xr.Dataset) -> str:
    return str(source) if isinstance(source, Path) else source.encoding.get(TAKEN_FROM, IN_MEMORY)


def stored_variable(source: Path | xr.Dataset, data: xr.Dataset, name: str, crs: str | None) -> StoredVariable:
    """`data` is the source, opened. `crs` serves where it has none."""
    origin = origin_of(source)
    variable = _with_grid_mapping(data, name)
    axes = find_axes(data, name, origin)
    if axes is None:
        raise RiskmapError(
            f"{origin}: {name} has the dimensions {', '.join(map(str, variable.dims))}, without one-dimensional "
            "longitude and latitude (or x and y). Regrid it to a regular grid."
        )
    stored = _stored_grid(variable, axes, crs, origin)
    dims = Dimensions(axes.time, _dimension_of(axes.y, "_y"), _dimension_of(axes.x, "_x"))
    block = _block(variable, dims, stored.grid.width, in_file=isinstance(source, Path))
    return StoredVariable(source if isinstance(source, Path) else data[[name]], name, dims, *stored, block)


def _with_grid_mapping(data: xr.Dataset, name: str) -> xr.DataArray:
    """rioxarray looks for the CRS among a variable's coordinates, but files hold it as a variable of its own."""
    variable = data[name]
    mapping = variable.attrs.get("grid_mapping")
    if mapping in data.data_vars:
        return variable.assign_coords({mapping: data[mapping]})
    return variable


def _dimension_of(coordinate: xr.DataArray, made_up: str) -> str:
    return str(coordinate.dims[0]) if coordinate.dims else made_up


def _stored_grid(variable: xr.DataArray, axes: GridAxes, given_crs: str | None, origin: str) -> StoredGrid:
    own_crs, transform = georeferencing(variable)
    crs = own_crs or given_crs
    if not crs and ("rlat" in variable.dims or axes.y.attrs.get("standard_name") == "grid_latitude"):
        raise RiskmapError(f"{origin} is on a rotated-pole grid that it does not describe. Regrid it first.")
    system = CRS(standard_crs(crs, (0, 0, 0, 0), origin))
    x, y = _centres(axes.x, system), _centres(axes.y, system)
    if _jumps_a_turn(x):
        x = np.unwrap(x, period=360)
    columns = np.argsort(x)
    west_to_east = (np.diff(columns) == 1).all()
    south_up = len(y) > 1 and y[0] < y[-1]
    grid = grid_from_centres(x[columns], y if south_up else y[::-1], crs, origin, transform)
    return StoredGrid(grid, south_up, None if west_to_east else columns)


def _centres(coordinate: xr.DataArray, system: CRS) -> Array:
    """In the unit of the CRS, which a coordinate in km may or may not share."""
    centres = coordinate.values.astype(np.float64).ravel()
    metres = METRES_IN.get(str(coordinate.attrs.get("units")).lower().removesuffix("s"))
    if metres is None:
        return centres
    return centres * metres / (system.axis_info[0].unit_conversion_factor if system.is_projected else 1)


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
