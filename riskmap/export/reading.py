"""A finished result folder, opened again as a lazy Dataset."""

import functools
import os
from pathlib import Path

import numpy as np
import shapely
import xarray as xr

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint, stamps
from riskmap.export.folders import OUTLINE, Result, read_result
from riskmap.export.formats import NETCDF, ZARR
from riskmap.export.pieces import WINDOW
from riskmap.geo.grid import Grid
from riskmap.geo.netcdf import open_arrays
from riskmap.geo.rasters import read_bands, read_header
from riskmap.geo.regions import Region
from riskmap.mapping.computing import by_window


def layer_file(result: Result, name: str) -> Path:
    for file in (f"{name}.tif", NETCDF, ZARR, f"{name}.asc"):
        if file in result.files and (result.folder / file).exists():
            return (result.folder / file).resolve()
    raise RiskmapError(f"{result.folder} has no raster of {name}. Make the result again, with tif among its formats.")


def read_window(file: Path, name: str, rows: slice, columns: slice) -> Floats:
    if file.name in (NETCDF, ZARR):
        with open_arrays(file) as data:
            return np.asarray(data.variables[name][rows, columns].values, np.float32)
    values = np.empty((1, rows.stop - rows.start, columns.stop - columns.start), np.float32)
    read_bands(read_header(file, check_end=False), [1], rows, columns, values)
    return values[0]


def open_result(folder: str | os.PathLike[str]) -> xr.Dataset:
    """The maps in a folder written by `write_maps`, as a lazy Dataset with their attributes."""
    result, variables = read_result(folder), {}
    grid = Grid(**result.grid)
    for name, layer in result.layers.items():
        file = layer_file(result, name)
        values = by_window(
            functools.partial(read_window, file, name), grid.shape, WINDOW, f"{name}-{fingerprint(stamps([file]))}"
        )
        variables[name] = (("y", "x"), values, {key: value for key, value in layer.items() if isinstance(value, str)})
    attributes = {key: value for key, value in result.attributes.items() if key != "region"}  # its file may be gone
    return grid.georeference(xr.Dataset(variables, attrs=attributes))


def region_of(result: Result) -> Region | None:
    if OUTLINE not in result.files:
        return None
    outline = shapely.from_geojson((result.folder / OUTLINE).read_text(encoding="utf-8"))
    return Region(result.attributes.get("region_name", ""), "", outline, is_box=outline.equals(outline.envelope))
