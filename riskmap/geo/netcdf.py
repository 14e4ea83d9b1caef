"""Opening NetCDF files and Zarr stores safely."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from riskmap.common.errors import RiskmapError

ARRAY_SUFFIXES = (".nc", ".nc4", ".cdf", ".zarr")
NETCDF_LOCK = threading.RLock()  # the library is not thread-safe, even across files


@contextlib.contextmanager
def open_arrays(source: Path | xr.Dataset) -> Iterator[xr.Dataset]:
    """Files are closed after each read: an open one keeps a cache, and decades of them would fill memory."""
    if isinstance(source, xr.Dataset):
        yield source
        return
    engine, options = ("zarr", {"consolidated": False}) if source.is_dir() else ("netcdf4", {})
    try:
        with (
            contextlib.nullcontext() if source.is_dir() else NETCDF_LOCK,
            xr.open_dataset(
                source,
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
    except (OSError, RuntimeError, ValueError) as error:
        raise RiskmapError(
            f"{source} cannot be read; it may be cut short or damaged ({error}). Copy or download it again."
        ) from None


def require_whole(path: Path, data: xr.Dataset) -> None:
    """Past the end of a classic NetCDF file the library returns zeros, with no error."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        magic = file.read(4)
    if magic in (b"CDF\x01", b"CDF\x02"):
        from scipy.io import netcdf_file

        with warnings.catch_warnings(action="ignore"):
            netcdf_file(path).close()  # maps every variable, and fails if one does not fit
    elif magic == b"CDF\x05":
        sizes = (v.size * np.dtype(v.encoding.get("dtype", v.dtype)).itemsize for v in data.variables.values())
        if path.stat().st_size < sum(sizes):
            raise OSError("it is smaller than its variables")
