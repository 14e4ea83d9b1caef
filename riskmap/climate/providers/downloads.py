"""Fetching files into the user's cache. Only a whole, readable file is ever kept."""

import os
import time
import zipfile
import zlib
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path

import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import whole_file
from riskmap.common.progress import progress
from riskmap.geo.netcdf import open_arrays, require_whole
from riskmap.geo.rasters import GDAL_OPTIONS, open_raster
from riskmap.geo.runs import strips

PAUSES = (1.0, 4.0)  # seconds before each new try
TIMEOUT = 60  # seconds
BUSY = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)  # these may pass, as a server's own errors may
# How much is held in memory at once.
BYTES_A_BLOCK = 256 * 1024
ROWS_A_COPY = 512
ROWS_A_CHECK = 64
WINDOW_FORMAT = {"driver": "GTiff", "tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate"}
POWER_COLUMNS = 4  # at the least: the year, the day, tmin and tmax


@dataclass(frozen=True)
class Download:
    address: str
    path: Path
    licence: str
    megabytes: float  # an estimate
    window: tuple[float, float, float, float] | None = None  # in degrees, of a cloud-optimised GeoTIFF


class _LastingError(OSError):
    """Trying again would not help."""


def fetch(download: Download) -> None:
    if download.path.exists():
        return
    get = _get_window if download.window else _get_whole
    for pause in (*PAUSES, None):
        try:
            with whole_file(download.path) as partial:
                get(download, partial)
                _check(partial)
            return
        except (OSError, RasterioError, RiskmapError, zipfile.BadZipFile, zlib.error) as error:
            reason = _reason(error)
            if pause is None or isinstance(error, _LastingError):
                break
            note(f"{reason}; trying again")
            time.sleep(pause)
    by_hand = _path_of_whole_file(download)
    raise RiskmapError(
        f"could not download {download.address} ({reason}). Get it another way and put it in the folder "
        f"{by_hand.parent}, named {by_hand.name}."
    )


def _path_of_whole_file(download: Download) -> Path:
    """Windows have folders of their own, beside the whole files that a user may fetch by hand."""
    if download.window:
        return download.path.parent.parent / download.address.rpartition("/")[2]
    return download.path


def _reason(error: Exception) -> str:
    import requests

    if isinstance(error, requests.Timeout):
        return "the server did not answer in time"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the download was cut off"
    if isinstance(error, requests.ConnectionError):
        return "no connection to the server"
    return str(error) if isinstance(error, OSError) else "what arrived is damaged, or is not the data"


def _get_whole(download: Download, target: Path) -> None:
    import requests

    with requests.get(download.address, stream=True, timeout=TIMEOUT) as response:
        if not response.ok:
            answer = f"the server answered {response.status_code} {response.reason}"
            if response.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR or response.status_code in BUSY:
                raise OSError(answer)
            raise _LastingError(answer)
        size = int(response.headers.get("Content-Length", 0))
        shown = f"{size / 1e6:,.1f}" if size else f"about {download.megabytes:,.0f}"
        note(f"downloading {download.path.name}, {shown} MB. {download.licence}")
        with target.open("wb") as file, progress(download.path.name, size or None) as advance:
            for block in response.iter_content(BYTES_A_BLOCK):
                advance(file.write(block))
        if response.raw.tell() < size:
            raise OSError("the download was cut off")


def _get_window(download: Download, target: Path) -> None:
    assert download.window
    note(f"downloading a window of {download.path.name}, about {download.megabytes:,.1f} MB. {download.licence}")
    address = f"/vsicurl/{download.address}"
    options = {
        "GDAL_CACHEMAX": GDAL_OPTIONS["GDAL_CACHEMAX"],
        "GDAL_HTTP_TIMEOUT": TIMEOUT,
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "CPL_VSIL_CURL_NON_CACHED": address,
    }
    with rasterio.Env(**options), rasterio.open(address) as source:
        _copy_window(source, _window_around(download.window, source), target, download.path.name)


def _window_around(bounds: tuple[float, float, float, float], source: rasterio.DatasetReader) -> Window:
    """The cells that hold the bounds, and one more on each side."""
    west, south, east, north = bounds
    first_column, first_row = map(int, ~source.transform * (west, north))
    last_column, last_row = map(int, ~source.transform * (east, south))
    left, top = max(first_column - 1, 0), max(first_row - 1, 0)
    right, bottom = min(last_column + 2, source.width), min(last_row + 2, source.height)
    return Window(left, top, right - left, bottom - top)


def _copy_window(source: rasterio.DatasetReader, window: Window, target: Path, title: str) -> None:
    place = {"width": window.width, "height": window.height, "transform": source.window_transform(window)}
    profile = source.meta | place | WINDOW_FORMAT
    with rasterio.open(os.fspath(target), "w", **profile) as copy, progress(title, window.height) as advance:
        copy.scales, copy.offsets = source.scales, source.offsets
        for rows in strips(0, window.height, ROWS_A_COPY):
            height = rows.stop - rows.start
            values = source.read(window=Window(window.col_off, window.row_off + rows.start, window.width, height))
            copy.write(values, window=Window(0, rows.start, window.width, height))
            advance(height)


def _check(path: Path) -> None:
    """Read it all. Servers publish no checksums, and some send an error page as if it were the file."""
    if path.suffix == ".zip":
        _check_zip(path)
    elif path.suffix == ".tif":
        _check_raster(path)
    elif path.suffix == ".nc":
        _check_netcdf(path)
    else:
        _check_power_table(path)


def _check_zip(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if archive.testzip():
            raise zipfile.BadZipFile


def _check_raster(path: Path) -> None:
    cells_with_data = 0
    with open_raster(path) as raster:
        for top in range(0, raster.height, ROWS_A_CHECK):
            cells_with_data += raster.read(window=Window(0, top, raster.width, ROWS_A_CHECK), masked=True).count()
    if cells_with_data == 0:
        raise _LastingError("the server's file holds nothing but nodata")


def _check_netcdf(path: Path) -> None:
    with open_arrays(path) as data:
        require_whole(path, data)
        for variable in data.data_vars.values():
            if variable.ndim > 2:
                for step in range(len(variable)):
                    variable[step].load()


def _check_power_table(path: Path) -> None:
    text = path.read_bytes()
    last_line = text.rstrip().rpartition(b"\n")[2]
    if b"-END HEADER-" not in text or len(last_line.split(b",")) < POWER_COLUMNS:
        raise OSError("what arrived is not a whole NASA POWER table")
