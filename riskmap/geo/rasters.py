"""Reading a GeoTIFF, BIL, FLT or ASCII grid by window, north up, with NaN for nodata."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Interleaving, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import Grid, standard_crs
from riskmap.geo.runs import mirrored

RASTER_SUFFIXES = (".tif", ".tiff", ".bil", ".flt", ".asc")
# A large block cache only wastes memory here: each block is read once.
GDAL_OPTIONS = {
    "GDAL_CACHEMAX": 64_000_000,
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",
    "GDAL_PAM_ENABLED": "YES",
}


@contextlib.contextmanager
def open_raster(path: Path) -> Iterator[rasterio.DatasetReader]:
    try:
        with rasterio.Env(**GDAL_OPTIONS), rasterio.open(os.fspath(path)) as raster:
            yield raster
    except RasterioError as error:
        fix = "Keep its .hdr beside it, or copy" if path.suffix.lower() in (".bil", ".flt") else "Copy"
        raise RiskmapError(
            f"{path} cannot be read as a raster; it may be cut short or damaged ({error.__cause__ or error}). "
            f"{fix} or download it again."
        ) from None


@dataclass(frozen=True)
class Header:
    path: Path
    grid: Grid
    south_up: bool
    has_crs: bool
    block: tuple[int, int, int]
    bands: tuple[str, ...]
    units: str
    scale: float


def read_header(path: Path, crs: str | None = None, check_end: bool = True) -> Header:
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        open_raster(path) as raster,
    ):
        dx, shear_x, west, shear_y, dy, top = raster.transform[:6]
        if raster.transform.is_identity or shear_x or shear_y or dx < 0:
            raise RiskmapError(f"{path} has no position on Earth, or is rotated. Export it north up, with its CRS.")
        grid = Grid(west, max(top, top + dy * raster.height), dx, abs(dy), raster.height, raster.width)
        raw_size = raster.count * raster.height * raster.width * np.dtype(raster.dtypes[0]).itemsize
        if raster.driver in ("EHdr", "ENVI") and path.stat().st_size < raw_size:  # GDAL would read zeros
            raise RasterioError(f"{path.stat().st_size} bytes of {raw_size}")
        if check_end:
            raster.read(raster.count, window=Window(raster.width - 1, raster.height - 1, 1, 1))
        # A line of an ASCII grid is found only by reading all the lines above it.
        rows, columns = raster.shape if raster.driver == "AAIGrid" else raster.block_shapes[0]
        tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
        return Header(
            path,
            replace(grid, crs=standard_crs(raster.crs or crs, grid.bounds, str(path))),
            south_up=dy > 0,
            has_crs=bool(raster.crs or crs),
            block=(raster.count if raster.interleaving == Interleaving.pixel else 1, rows, columns),
            bands=tuple(name or "" for name in raster.descriptions),
            # With this offset, a label of kelvin speaks of the values before the tags.
            units="" if abs(_scaling(raster, 1)[1] + 273.15) < 0.01 else raster.units[0] or tags.get("units", ""),
            scale=_scaling(raster, 1)[0],
        )


def _scaling(raster: rasterio.DatasetReader, band: int) -> tuple[float, float]:
    """A converted NetCDF may carry its scale twice, as GDAL's and as a plain tag; one of them is used."""
    scaling, tags = (raster.scales[band - 1], raster.offsets[band - 1]), raster.tags(band)
    if scaling == (1, 0) and np.dtype(raster.dtypes[0]).kind in "iu":
        return float(tags.get("scale_factor", 1)), float(tags.get("add_offset", 0))
    return scaling


def read_bands(header: Header, bands: list[int], rows: slice, columns: slice, out: Floats) -> None:
    window = Window.from_slices(mirrored(rows, header.grid.height) if header.south_up else rows, columns)
    with open_raster(header.path) as raster:
        raster.read(bands, window=window, out=out)
        if MaskFlags.per_dataset in raster.mask_flag_enums[0]:
            out[:, raster.read_masks(1, window=window) == 0] = np.nan
        for band, layer in zip(bands, out):
            nodata, (scale, offset) = raster.nodatavals[band - 1], _scaling(raster, band)
            if nodata is not None and not np.isnan(nodata):
                np.copyto(
                    layer, np.nan, where=layer == np.float32(nodata) if abs(nodata) < 1e30 else np.abs(layer) > 1e30
                )
            if (scale, offset) != (1, 0):
                np.copyto(layer, layer * np.float64(scale) + offset, where=np.abs(layer) < 1e30)
    if header.south_up:
        out[:] = out[:, ::-1]
