"""CF NetCDF and Zarr, with every layer and every year, streamed from pieces."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pyproj import CRS

from riskmap.common.files import whole_file
from riskmap.export.pieces import Pieces
from riskmap.export.survey import class_labels
from riskmap.geo.grid import Grid
from riskmap.geo.netcdf import NETCDF_LOCK

CHUNK = 512
Layout = dict[str, tuple[tuple[str, ...], dict[str, Any]]]  # each layer's dimensions and attributes


def describe_cf(risk: xr.Dataset, grid: Grid) -> tuple[xr.Dataset, Layout]:
    """A Dataset with everything but the layers, and how to add those."""
    crs = CRS(grid.crs)
    y, x = ("lat", "lon") if grid.geographic else ("y", "x")
    axes = {axis["axis"]: axis for axis in crs.cs_to_cf()}
    coordinates: dict[str, Any] = {y: (y, grid.y, axes["Y"]), x: (x, grid.x, axes["X"])}
    if "year" in risk.coords:
        coordinates["year"] = (
            "year",
            risk["year"].values.astype("i4"),
            {"long_name": "calendar year", "units": "1"},
        )
    mapping = crs.to_cf() | {"GeoTransform": " ".join(map(str, grid.transform.to_gdal()))}
    made_by = f"riskmap {risk.attrs.get('riskmap_version', '')}"
    attributes = {
        "title": "Pest risk indices",
        "Conventions": "CF-1.8",
        "source": made_by,
        "history": f"made by {made_by}",
    }
    layout: Layout = {}
    for name, layer in risk.data_vars.items():
        extra: dict[str, Any] = {"grid_mapping": "crs"}
        if labels := class_labels(layer.attrs):
            extra["flag_values"] = np.arange(len(labels), dtype="f4")
            extra["flag_meanings"] = " ".join(re.sub(r"[^A-Za-z0-9]+", "_", label) for label in labels)
        kept = {key: value for key, value in layer.attrs.items() if value != ""}
        layout[str(name)] = ((*map(str, layer.dims[:-2]), y, x), kept | extra)
    return xr.Dataset({"crs": ((), np.int32(0), mapping)}, coordinates, attributes | risk.attrs), layout


def _chunks(pieces: Pieces) -> tuple[int, ...]:
    return (*(1 for _ in pieces.shape[:-2]), *(min(size, CHUNK) for size in pieces.shape[-2:]))


@contextlib.contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # how the library reports a full disk
        raise OSError(str(error)) from None


def write_netcdf(path: Path, frame: xr.Dataset, layout: Layout, layers: dict[str, Pieces]) -> None:
    import netCDF4

    with NETCDF_LOCK, whole_file(path) as partial, _as_os_error():
        frame.to_netcdf(partial, engine="netcdf4", encoding={name: {"_FillValue": None} for name in frame.variables})
        with netCDF4.Dataset(partial, "a") as file:
            for name, (dims, attributes) in layout.items():
                pieces = layers[name]
                variable = file.createVariable(
                    name,
                    "f4",
                    dims,
                    "zlib",
                    complevel=1,
                    chunksizes=_chunks(pieces),
                    fill_value=np.nan,
                    chunk_cache=1,
                )
                variable.setncatts(attributes)
                for window, values in pieces.with_data():
                    variable[window] = values


def start_zarr(path: Path, frame: xr.Dataset, layout: Layout, layers: dict[str, Pieces]) -> None:
    """An empty store, which `fill_zarr` fills from any worker. Format 2 is what GDAL and QGIS read."""
    import dask.array as da

    empty = {
        name: (
            dims,
            da.full(layers[name].shape, np.nan, dtype="f4", chunks=_chunks(layers[name])),
            attributes,
        )
        for name, (dims, attributes) in layout.items()
    }
    frame.assign(empty).to_zarr(path, zarr_format=2, compute=False, consolidated=True)


def fill_zarr(path: Path, pieces: Pieces, window: tuple[slice, ...]) -> None:
    import zarr

    zarr.open_array(path, mode="r+", zarr_format=2)[window] = pieces.read(*window)
