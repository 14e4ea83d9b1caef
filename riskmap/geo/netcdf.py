"""Opening NetCDF and GRIB files and Zarr stores safely."""

from __future__ import annotations

import contextlib
import importlib.util
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from riskmap.common.cache import cache_folder
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint, stamps
from riskmap.common.signatures import Kind, kind_of
from riskmap.geo.netcdf_paths import path_to_read

if TYPE_CHECKING:
    import xarray as xr

ARRAY_SUFFIXES = (".nc", ".nc4", ".cdf", ".zarr", ".grib", ".grb", ".grib2", ".grb2")
NETCDF_LOCK = threading.RLock()  # the library is not thread-safe, even across files
# The first bytes of classic files. SciPy reads the two older kinds, but not the one for 64-bit data.
CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")
CLASSIC_64_BIT_SIGNATURE = b"CDF\x05"


@contextlib.contextmanager
def open_arrays(source: Path | xr.Dataset) -> Iterator[xr.Dataset]:
    """Files are closed after each read: an open one keeps a cache, and decades of them would fill memory."""
    import xarray as xr

    if isinstance(source, xr.Dataset):
        yield source
        return
    engine, options = _engine_for(source)
    try:
        with (
            contextlib.nullcontext() if engine == "zarr" else NETCDF_LOCK,
            path_to_read(source) if engine == "netcdf4" else contextlib.nullcontext(source) as plain,
            xr.open_dataset(
                plain,
                engine=engine,
                decode_times=False,
                decode_timedelta=False,
                cache=False,
                create_default_indexes=False,
                backend_kwargs=options,
            ) as data,
        ):
            yield data
    except RiskmapError:
        raise
    except (OSError, RuntimeError, ValueError, EOFError) as error:
        raise RiskmapError(
            f"{source} cannot be read; it may be cut short or damaged ({error}). Copy or download it again."
        ) from None


def _engine_for(path: Path) -> tuple[str, dict[str, object]]:
    if path.is_dir():
        return "zarr", {"consolidated": False}
    if kind_of(path) != Kind.GRIB:
        return "netcdf4", {}
    if not importlib.util.find_spec("cfgrib"):
        raise RiskmapError(f"{path} is a GRIB file. To read it, run: pip install cfgrib. Or download it as NetCDF.")
    # GRIB has no table of contents, and making one means reading it all.
    index = cache_folder() / "unzipped" / f"{fingerprint(stamps([path]))}.idx"
    index.parent.mkdir(parents=True, exist_ok=True)
    template = str(index).replace("{", "{{").replace("}", "}}")
    return "cfgrib", {"indexpath": template, "time_dims": ("valid_time",), "errors": "raise"}


def require_whole(path: Path, data: xr.Dataset) -> None:
    """Past the end of a classic NetCDF file the library returns zeros, with no error."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        signature = file.read(4)
    if signature in CLASSIC_SIGNATURES:
        from scipy.io import netcdf_file

        with warnings.catch_warnings(action="ignore"):
            netcdf_file(path).close()  # maps every variable, and fails if one does not fit
    elif signature == CLASSIC_64_BIT_SIGNATURE:
        needed = sum(map(_stored_bytes, data.variables.values()))
        if path.stat().st_size < needed:
            raise OSError("it is smaller than its variables")


def _stored_bytes(variable: xr.Variable) -> int:
    stored_type = np.dtype(variable.encoding.get("dtype", variable.dtype))
    return variable.size * stored_type.itemsize
