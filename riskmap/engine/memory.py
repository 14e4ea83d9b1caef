"""Arrays that suit vectors. Each starts on a cache line, so that no vector straddles two."""

import math

import numpy as np

from riskmap.common.array_types import Floats

_CACHE_LINE_BYTES = 64
_FLOAT_BYTES = 4


def aligned_empty(shape: tuple[int, ...]) -> Floats:
    size = math.prod(shape)
    padded = np.empty(size + _CACHE_LINE_BYTES // _FLOAT_BYTES, np.float32)
    start = (-padded.ctypes.data % _CACHE_LINE_BYTES) // _FLOAT_BYTES
    return padded[start : start + size].reshape(shape)


def aligned_zeros(shape: tuple[int, ...]) -> Floats:
    zeros = aligned_empty(shape)
    zeros.fill(0)
    return zeros
