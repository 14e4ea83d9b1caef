"""How every kernel is compiled."""

import functools
import inspect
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


@functools.cache
def _digest(folder: Path) -> int:
    """Of the code that a kernel in `folder` may be built from: that folder's, and the engine's."""
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *sorted(folder.glob("*.py"))]
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, and cache on disk where a folder is writable."""
    # numba's cache notices edits to the kernel's own file only, but it is filed under this name.
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent):08x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A helper that is compiled into the kernels that call it."""
    return numba.njit(forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function)
