"""Fetching files into the user's cache. Only a whole, readable file is ever kept."""

import os
import time
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import whole_file
from riskmap.common.progress import progress
from riskmap.geo.netcdf import open_arrays, require_whole
from riskmap.geo.rasters import open_raster

PAUSES = (1.0, 4.0)  # seconds before each new try
TIMEOUT = 60


@dataclass(frozen=True)
class Download:
    address: str
    path: Path
    licence: str
    megabytes: float  # an estimate
    window: tuple[float, float, float, float] | None = None  # in degrees, of a cloud-optimised GeoTIFF


class _Final(OSError):
    """Trying again would not help."""


def fetch(download: Download) -> None:
    if download.path.exists():
        return
    get: Callable[[Download, Path], None] = _get_window if download.window else _get_whole
    for pause in (*PAUSES, None):
        try:
            with whole_file(download.path) as partial:
                get(download, partial)
                _check(partial)
            return
        except (OSError, RasterioError, RiskmapError, zipfile.BadZipFile, zlib.error) as error:
            reason = _reason(error)
            if pause is None or isinstance(error, _Final):
                break
            note(f"{reason}; trying again")
            time.sleep(pause)
    by_hand = download.path.parent.parent / download.address.rpartition("/")[2] if download.window else download.path
    raise RiskmapError(
        f"could not download {download.address} ({reason}). Get it another way and put it in the folder "
        f"{by_hand.parent}, named {by_hand.name}."
    )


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
            passing = response.status_code >= 500 or response.status_code in (408, 429)
            raise (OSError if passing else _Final)(f"the server answered {response.status_code} {response.reason}")
        size = int(response.headers.get("Content-Length", 0))
        shown = f"{size / 1e6:,.1f}" if size else f"about {download.megabytes:,.0f}"
        note(f"downloading {download.path.name}, {shown} MB. {download.licence}")
        with target.open("wb") as file, progress(download.path.name, size or None) as advance:
            for block in response.iter_content(1 << 18):
                advance(file.write(block))
        if response.raw.tell() < size:
            raise OSError("the download was cut off")


def _get_window(download: Download, target: Path) -> None:
    assert download.window
    note(f"downloading a window of {download.path.name}, about {download.megabytes:,.1f} MB. {download.licence}")
    address = f"/vsicurl/{download.address}"
    options = {
        "GDAL_HTTP_TIMEOUT": TIMEOUT,
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "CPL_VSIL_CURL_NON_CACHED": address,
    }
    with rasterio.Env(GDAL_CACHEMAX=64_000_000, **options), rasterio.open(address) as source:
        west, south, east, north = download.window
        (left, top), (right, bottom) = ~source.transform * (west, north), ~source.transform * (east, south)
        left, top = max(int(left) - 1, 0), max(int(top) - 1, 0)
        window = Window(left, top, min(int(right) + 2, source.width) - left, min(int(bottom) + 2, source.height) - top)
        layout = {"width": window.width, "height": window.height, "transform": source.window_transform(window)}
        layout |= {"driver": "GTiff", "tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate"}
        with (
            rasterio.open(os.fspath(target), "w", **source.meta | layout) as copy,
            progress(download.path.name, window.height) as advance,
        ):
            copy.scales, copy.offsets = source.scales, source.offsets
            for row in range(0, window.height, 512):
                rows = min(512, window.height - row)
                copy.write(
                    source.read(window=Window(left, top + row, window.width, rows)),
                    window=Window(0, row, window.width, rows),
                )
                advance(rows)


def _check(path: Path) -> None:
    """Read it all. Servers publish no checksums, and some send an error page as if it were the file."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                raise zipfile.BadZipFile
    elif path.suffix == ".tif":
        with open_raster(path) as raster:
            tops = range(0, raster.height, 64)
            if not sum(raster.read(window=Window(0, top, raster.width, 64), masked=True).count() for top in tops):
                raise _Final("the server's file holds nothing but nodata")
    elif path.suffix == ".nc":
        with open_arrays(path) as data:
            require_whole(path, data)
            for variable in data.data_vars.values():
                for step in range(len(variable)) if variable.ndim > 2 else ():
                    variable[step].load()
    elif not (b"-END HEADER-" in (text := path.read_bytes()) and text.rstrip().rpartition(b"\n")[2].count(b",") >= 3):
        raise OSError("what arrived is not a whole NASA POWER table")
