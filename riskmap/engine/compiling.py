"""How every kernel is compiled."""

import inspect
import typing
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Serial and nogil, as dask spreads the chunks. Kernels allocate nothing, so they need no reference
# counting. Fused multiply-add is the only liberty: full fast-math would remove the checks for NaN.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # never called from Python


def _digest(function: Callable[Arguments, Result]) -> int:
    """Of the code that a kernel may be built from: the engine, its own folder, and those of the tuples it takes."""
    tuples = [kind for kind in typing.get_type_hints(function).values() if hasattr(kind, "_fields")]
    folders = {Path(file).parent for file in (__file__, inspect.getfile(function), *map(inspect.getfile, tuples))}
    digest = 0
    for folder in sorted(folders):
        for path in sorted(folder.glob("*.py")):
            digest = zlib.crc32(path.read_bytes(), digest)
    return digest


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, and cache on disk where a folder is writable."""
    # numba's cache notices edits to the kernel's own file only, but it is filed under this name.
    function.__qualname__ += f"_{_digest(function):08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A helper that is compiled into the kernels that call it."""
    return numba.njit(forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function)
