"""Settings for the command's own process. A program that imports riskmap keeps those that it has."""

import contextlib
import ctypes
import gc
import sys
from collections.abc import Iterator

# Imports make millions of objects that never die. Not searching them for garbage saves a second.
OBJECTS_BETWEEN_COLLECTIONS = 200_000
# Seconds. Between files a decoding thread needs Python for a moment, and by default waits 5 ms for it each time.
LONGEST_TURN = 0.0003

# glibc's settings, by their numbers in malloc.h. Left alone, it hands a tile's memory back to the system, which must
# clear it again for the next tile; and what one thread has freed is of no use to another.
M_TRIM_THRESHOLD, M_MMAP_MAX, M_ARENA_MAX = -1, -4, -8
FREE_BYTES_KEPT = 256_000_000  # as much as a thread's tiles take
REUSING_MEMORY = {M_ARENA_MAX: 1, M_MMAP_MAX: 0, M_TRIM_THRESHOLD: FREE_BYTES_KEPT}


@contextlib.contextmanager
def tuned() -> Iterator[None]:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    gc.callbacks.append(_skip_first_collection)
    sys.setswitchinterval(LONGEST_TURN)
    _reuse_memory()
    try:
        yield
    finally:
        gc.freeze()  # or Python would search everything once more as it exits


def _skip_first_collection(*_: object) -> None:
    """It would find little but the imports."""
    gc.callbacks.remove(_skip_first_collection)
    gc.freeze()


def _reuse_memory() -> None:
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "gnu_get_libc_version"):
        for setting, value in REUSING_MEMORY.items():
            library.mallopt(setting, value)
