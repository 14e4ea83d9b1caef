"""GeoTIFF, BIL, FLT and ASCII grids: a file for each day, month or year."""

import contextlib
import math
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

from riskmap.climate.fields import CELLS_WORTH_OPENING_A_FILE, Field, blank_fill_values, mirrored, stretches
from riskmap.climate.grid import Grid, require_same_grid, standard_crs
from riskmap.climate.names import dates_in, year_in
from riskmap.climate.timeline import Years
from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import RiskmapError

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


@dataclass(kw_only=True)
class RasterField(Field):
    headers: list[Header]
    files: Integers  # for each time, its place in `headers`
    bands: Integers

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        for run in stretches(self.files[times], 0):
            header = self.headers[self.files[times[run.start]]]
            read_bands(header, self.bands[times[run]].tolist(), rows, columns, out[run])
            blank_fill_values(out[run])

    def describe(self, time: int) -> str:
        header = self.headers[self.files[time]]
        return f"{header.path}" + (f" (band {self.bands[time]})" if len(header.bands) > 1 else "")


def raster_field(paths: list[Path], origin: str, crs: str | None, years: Years) -> RasterField:
    one_time_a_file = len(read_header(paths[0], crs).bands) == 1
    if one_time_a_file:
        dates = _file_dates(paths, origin)
        wanted = [place for place, date in enumerate(dates) if not years or years[0] <= date.year <= years[1]]
        if wanted:  # spares opening decades of daily files
            paths, dates = [paths[place] for place in wanted], [dates[place] for place in wanted]
    headers = [read_header(path, crs, check_end=len(paths) < 100) for path in paths]
    first = headers[0]
    for header in headers[1:]:
        require_same_grid(first.grid, header.grid, str(first.path), str(header.path))
        if (len(header.bands) == 1) != one_time_a_file or (
            header.units and first.units and header.units != first.units
        ):
            raise RiskmapError(
                f"{first.path} has {len(first.bands)} bands in {first.units or 'unlabelled units'}, but {header.path} "
                f"has {len(header.bands)} in {header.units or 'unlabelled units'}. Use files of one product."
            )
    if not one_time_a_file:
        dates = [date for header in headers for date in _band_dates(header, len(headers) > 1)]
    times, rows, columns = first.block
    if one_time_a_file and dates[0].day:
        rows *= math.ceil(CELLS_WORTH_OPENING_A_FILE / (rows * columns))
    return RasterField(
        origin=origin,
        grid=first.grid,
        dates=dates,
        block=(times, rows, columns),
        units=first.units,
        scale=first.scale,
        has_crs=first.has_crs,
        headers=headers,
        files=np.repeat(np.arange(len(headers)), [len(header.bands) for header in headers]),
        bands=np.concatenate([np.arange(len(header.bands)) + 1 for header in headers]),
    )


def _file_dates(paths: list[Path], origin: str) -> list[Date]:
    common = Path(os.path.commonpath([path.resolve().parent for path in paths]))
    stems = dates_in([path.stem for path in paths])
    if stems and len(set(stems)) == len(stems):
        return stems
    # The year may be in the name of a folder.
    if dates := dates_in([path.resolve().relative_to(common).with_suffix("").as_posix() for path in paths]) or stems:
        return dates
    raise RiskmapError(
        f"{origin}: the month or day of each raster cannot be told from names such as "
        f"{' and '.join(dict.fromkeys([paths[0].name, paths[-1].name]))} ({len(paths)} found). A year needs 12 months "
        "or every day, named like tmin_01.tif, tmin_jan.tif or tmin_2010-01-31.tif, and no other rasters."
    )


def _band_dates(header: Header, several_files: bool) -> list[Date]:
    """Band names come first: a stack made from sorted file names runs 1, 10, 11, 12, 2."""
    count, year = len(header.bands), year_in(header.path.stem)
    if count not in (12, 360, 365, 366) or (several_files and not year):
        dates = dates_in(list(header.bands))
        if dates and dates[0].year:
            return dates
        raise RiskmapError(
            f"{header.path} has {count} bands and no dates for them. A file needs 12 bands or one for each day "
            "of a year, and its year in its name if there are several."
        )
    dates = dates_in(list(header.bands))
    if dates and len(set(dates)) == count and (count == 12 or dates[0].year):
        return [date._replace(year=date.year or year, day=date.day * (count > 12)) for date in dates]
    return [Date(year, month) for month in range(1, 13)] if count == 12 else days_of_year(year, count)
