"""How every kernel is compiled."""

import gc
import inspect
import typing
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from riskmap.common.errors import note

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Serial and nogil, as dask spreads the chunks. Kernels allocate nothing, so they need no reference
# counting. Fused multiply-add is the only liberty: full fast-math would remove the checks for NaN.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_OPTIONS["no_cfunc_wrapper"] = True  # never called from C


class _WhileCompiling(event.Listener):
    """Says why there is a wait, and shortens it by pausing the garbage collector. numba calls it under its own lock,
    and not for what it finds in its cache."""

    def __init__(self) -> None:
        self.kernels: set[object] = set()
        self._said = self._was_collecting = False

    def on_start(self, compiling: event.Event) -> None:
        if compiling.data["dispatcher"] in self.kernels:
            if not self._said:
                note("compiling the model for this computer, which takes some seconds; the result is kept for later")
            self._said, self._was_collecting = True, gc.isenabled()
            gc.disable()

    def on_end(self, compiling: event.Event) -> None:
        if compiling.data["dispatcher"] in self.kernels and self._was_collecting:
            gc.enable()


_WHILE_COMPILING = _WhileCompiling()
event.register("numba:compile", _WHILE_COMPILING)


class _QuickCache(FunctionCache):
    """Before it loads a kernel, numba imports all that it can compile, and SciPy. Ours need none of that."""

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return self._load_overload(signature, context)
        except Exception:  # this way in is not public, so on any trouble numba's own decides
            return super().load_overload(signature, context)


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
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
        compiled._cache = _QuickCache(function)
    except RuntimeError:
        compiled = numba.njit(**_OPTIONS)(function)
    _WHILE_COMPILING.kernels.add(compiled)
    return compiled


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A helper that is compiled into the kernels that call it. With njit, that would happen anew for each constant
    that it is called with."""
    return cast(Callable[Arguments, Result], register_jitable(forceinline=True, **_OPTIONS)(function))
