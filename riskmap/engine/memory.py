"""Arrays that suit vectors."""

import math

import numpy as np

from riskmap.common.array_types import Floats

_CACHE_LINE_BYTES = 64
_FLOAT_BYTES = 4


def aligned_zeros(shape: tuple[int, ...]) -> Floats:
    """Starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + _CACHE_LINE_BYTES // _FLOAT_BYTES, np.float32)
    start = (-padded.ctypes.data % _CACHE_LINE_BYTES) // _FLOAT_BYTES
    return padded[start : start + size].reshape(shape)
