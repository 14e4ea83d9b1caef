"""A window of a cloud-optimised GeoTIFF on a server, copied into a file of its own."""

import math
import os
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from riskmap.climate.providers.failures import UNTRUSTED, Failure
from riskmap.common.progress import progress
from riskmap.geo.grid import ROUNDING
from riskmap.geo.rasters import GDAL_OPTIONS
from riskmap.geo.runs import strips

Bounds = tuple[float, float, float, float]  # west, south, east, north; east is above 180 across the date line
ROWS_A_COPY = 512  # that are held in memory at once
WINDOW_FORMAT = {"driver": "GTiff", "tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate"}


def fetch_window(address: str, bounds: Bounds, target: Path, timeout: float) -> None:
    """`timeout` is the seconds of silence that end it."""
    remote = f"/vsicurl/{address}"
    options = {
        "GDAL_CACHEMAX": GDAL_OPTIONS["GDAL_CACHEMAX"],
        # GDAL_HTTP_TIMEOUT would limit a whole request, and so end a slow one that is going well.
        "GDAL_HTTP_CONNECTTIMEOUT": math.ceil(timeout),
        "GDAL_HTTP_LOW_SPEED_TIME": math.ceil(timeout),
        "GDAL_HTTP_LOW_SPEED_LIMIT": 1,  # bytes a second
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "CPL_VSIL_CURL_NON_CACHED": remote,
    }
    try:
        with rasterio.Env(**options), rasterio.open(remote) as source:
            _copy_window(source, _window_around(bounds, source), target)
    except RasterioError as error:
        detail = str(error.__cause__ or error)
        if "certificate" in detail.lower():
            raise Failure(UNTRUSTED.format(detail), lasting=True) from None
        raise Failure(f"the window stalled, was cut off or is damaged: {detail}") from None


def _window_around(bounds: Bounds, source: rasterio.DatasetReader) -> Window:
    """The cells that hold the bounds, and one more on each side. Across the date line it runs past the last column."""
    west, south, east, north = bounds
    first_column, first_row = map(int, ~source.transform * (west, north))
    last_column, last_row = map(int, ~source.transform * (east, south))
    left, top = max(first_column - 1, 0), max(first_row - 1, 0)
    cell_width = source.transform.a
    goes_round = east > 180 and abs(source.width * cell_width - 360) < ROUNDING * cell_width
    right = min(last_column + 2, left + source.width if goes_round else source.width)
    bottom = min(last_row + 2, source.height)
    if right <= left or bottom <= top:
        raise Failure("the region lies outside the server's file", lasting=True)
    return Window(left, top, right - left, bottom - top)


def _copy_window(source: rasterio.DatasetReader, window: Window, target: Path) -> None:
    place = {"width": window.width, "height": window.height, "transform": source.window_transform(window)}
    profile = source.meta | place | WINDOW_FORMAT
    right = window.col_off + window.width
    sides = [(window.col_off, min(right, source.width))]
    if right > source.width:
        sides.append((0, right - source.width))
    with rasterio.open(os.fspath(target), "w", **profile) as copy, progress(target.name, window.height) as advance:
        copy.scales, copy.offsets = source.scales, source.offsets
        for rows in strips(0, window.height, ROWS_A_COPY):
            source_rows = (window.row_off + rows.start, window.row_off + rows.stop)
            values = [source.read(window=Window.from_slices(source_rows, columns)) for columns in sides]
            copy.write(np.concatenate(values, axis=-1), window=Window.from_slices(rows, (0, window.width)))
            advance(rows.stop - rows.start)
