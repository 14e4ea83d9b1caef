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
# The first bytes of classic files. SciPy reads the two older kinds, but not the one for 64-bit data.
CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")
CLASSIC_64_BIT_SIGNATURE = b"CDF\x05"


@contextlib.contextmanager
def open_arrays(source: Path | xr.Dataset) -> Iterator[xr.Dataset]:
    """Files are closed after each read: an open one keeps a cache, and decades of them would fill memory."""
    if isinstance(source, xr.Dataset):
        yield source
        return
    is_zarr = source.is_dir()
    try:
        with (
            contextlib.nullcontext() if is_zarr else NETCDF_LOCK,
            xr.open_dataset(
                source,
                engine="zarr" if is_zarr else "netcdf4",
                decode_times=False,
                decode_timedelta=False,
                cache=False,
                create_default_indexes=False,
                backend_kwargs={"consolidated": False} if is_zarr else {},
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
