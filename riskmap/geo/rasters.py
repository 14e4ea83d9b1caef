"""Reading a GeoTIFF or another plain raster by window, north up, with NaN for nodata."""

import contextlib
import math
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from rasterio.enums import Interleaving, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import Grid, standard_crs
from riskmap.geo.open_rasters import OPEN_RASTERS
from riskmap.geo.runs import mirrored

RASTER_SUFFIXES = (".tif", ".tiff", ".bil", ".flt", ".asc", ".grd", ".img", ".hgt")
# A large block cache only wastes memory here: each block is read once.
GDAL_OPTIONS = {
    "GDAL_CACHEMAX": 64_000_000,
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",
    "GDAL_PAM_ENABLED": "YES",
}
LARGEST_BLOCK_KEPT = 256 * 256  # cells; a raster that is kept open holds on to its last block
KEPT_OPTIONS = {"GDAL_CACHEMAX": 8_000_000}  # only closing it would clear its blocks from the cache
RAW_DRIVERS = ("EHdr", "ENVI", "RRASTER")  # bare numbers, with a header in another file
COMPANIONS = {".bil": ".hdr", ".flt": ".hdr", ".grd": ".gri"}  # without which a file cannot be read
ZERO_CELSIUS = 273.15  # kelvin
# Nodata values near the limit of float32 are rounded differently by each program, so all this large are one.
HUGE = 1e30


class Scaling(NamedTuple):
    """value = stored * scale + offset"""

    scale: float
    offset: float


UNSCALED = Scaling(1, 0)


@contextlib.contextmanager
def open_raster(path: Path, keep: bool = False) -> Iterator[rasterio.DatasetReader]:
    """With `keep`, it may stay open for the next tile of a run."""
    options = GDAL_OPTIONS | KEPT_OPTIONS if keep else GDAL_OPTIONS
    opening = OPEN_RASTERS.borrowed if keep else rasterio.open
    try:
        with rasterio.Env(**options), opening(os.fspath(path)) as raster:
            yield raster
    except RasterioError as error:
        companion = COMPANIONS.get(path.suffix.lower())
        fix = f"Keep its {companion} beside it, or copy" if companion else "Copy"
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
    block: tuple[int, int, int]  # the bands, rows and columns that are decoded together
    bands: tuple[str, ...]  # the name of each, or ""
    units: str
    scale: float
    offset: float = 0.0  # of the first band, as `scale` is
    nodata: float | None = None  # as the file declares it


def read_header(path: Path, crs: str | None = None, check_end: bool = True) -> Header:
    """With `check_end` the last cell is read, which fails in a file that was cut short."""
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        open_raster(path) as raster,
    ):
        grid = _north_up_grid(raster, path)
        _require_raw_size(raster, path)
        if check_end:
            raster.read(raster.count, window=Window(raster.width - 1, raster.height - 1, 1, 1))
        return Header(
            path,
            replace(grid, crs=standard_crs(raster.crs or crs, grid.bounds, str(path))),
            south_up=raster.transform.e > 0,
            has_crs=bool(raster.crs or crs),
            block=_block(raster),
            bands=tuple(name or "" for name in raster.descriptions),
            units=_units(raster),
            scale=_scaling(raster, 1).scale,
            offset=_scaling(raster, 1).offset,
            nodata=raster.nodata,
        )


def _north_up_grid(raster: rasterio.DatasetReader, path: Path) -> Grid:
    dx, shear_x, west, shear_y, dy, first_edge = raster.transform[:6]
    if raster.transform.is_identity or shear_x or shear_y or dx < 0:
        raise RiskmapError(f"{path} has no position on Earth, or is rotated. Export it north up, with its CRS.")
    last_edge = first_edge + dy * raster.height
    return Grid(west, max(first_edge, last_edge), dx, abs(dy), raster.height, raster.width)


def _require_raw_size(raster: rasterio.DatasetReader, path: Path) -> None:
    """Past the end of a raw file GDAL would read zeros."""
    if raster.driver not in RAW_DRIVERS:
        return
    # R's .grd is the header, and its numbers are in the .gri.
    numbers = next((Path(name) for name in raster.files if name.lower().endswith(".gri")), path)
    needed = raster.count * raster.height * raster.width * np.dtype(raster.dtypes[0]).itemsize
    if numbers.stat().st_size < needed:
        raise RasterioError(f"{numbers.stat().st_size} bytes of {needed}")


def _block(raster: rasterio.DatasetReader) -> tuple[int, int, int]:
    bands = raster.count if raster.interleaving == Interleaving.pixel else 1
    # A line of an ASCII grid is found only by reading all the lines above it.
    rows, columns = raster.shape if raster.driver == "AAIGrid" else raster.block_shapes[0]
    return bands, rows, columns


def _units(raster: rasterio.DatasetReader) -> str:
    offset_gives_celsius = abs(_scaling(raster, 1).offset + ZERO_CELSIUS) < 0.01
    if offset_gives_celsius:
        return ""  # a label of kelvin would speak of the values before the offset
    tags = {key.lower(): value for key, value in (raster.tags() | raster.tags(1)).items()}
    return raster.units[0] or tags.get("units", "")


def _scaling(raster: rasterio.DatasetReader, band: int) -> Scaling:
    """A converted NetCDF may carry its scale twice, as GDAL's and as a plain tag; one of them is used."""
    scaling = Scaling(raster.scales[band - 1], raster.offsets[band - 1])
    if scaling == UNSCALED and np.dtype(raster.dtypes[0]).kind in "iu":  # whole numbers may be packed
        tags = raster.tags(band)
        return Scaling(float(tags.get("scale_factor", 1)), float(tags.get("add_offset", 0)))
    return scaling


def read_bands(header: Header, bands: list[int], rows: slice, columns: slice, out: Floats) -> None:
    """Fill `out` [band, row, column]. Bands count from 1."""
    stored_rows = mirrored(rows, header.grid.height) if header.south_up else rows
    window = Window.from_slices(stored_rows, columns)
    with open_raster(header.path, keep=math.prod(header.block) <= LARGEST_BLOCK_KEPT) as raster:
        raster.read(bands, window=window, out=out)
        if MaskFlags.per_dataset in raster.mask_flag_enums[0]:
            out[:, raster.read_masks(1, window=window) == 0] = np.nan
        for band, layer in zip(bands, out):
            _blank_nodata(layer, raster.nodatavals[band - 1])
            _apply_scaling(layer, _scaling(raster, band))
    if header.south_up:
        out[:] = out[:, ::-1]


def _blank_nodata(layer: Floats, nodata: float | None) -> None:
    if nodata is None or np.isnan(nodata):
        return
    if abs(nodata) < HUGE:
        np.copyto(layer, np.nan, where=layer == np.float32(nodata))
        return
    if np.fmin.reduce(layer, axis=None) < -HUGE:
        np.copyto(layer, np.nan, where=layer < -HUGE)
    if np.fmax.reduce(layer, axis=None) > HUGE:
        np.copyto(layer, np.nan, where=layer > HUGE)


def _apply_scaling(layer: Floats, scaling: Scaling) -> None:
    if scaling != UNSCALED:
        np.copyto(layer, layer * np.float64(scaling.scale) + scaling.offset, where=np.abs(layer) < HUGE)
