"""Runs of places along an axis, as slices."""

from collections.abc import Iterator

import numpy as np

from riskmap.common.array_types import Integers


def stretches(keys: Integers, step: int) -> Iterator[slice]:
    """The runs within which each key is `step` more than the one before."""
    edges = [0, *(np.flatnonzero(np.diff(keys) != step) + 1).tolist(), len(keys)]
    return map(slice, edges, edges[1:])


def mirrored(window: slice, size: int) -> slice:
    return slice(size - window.stop, size - window.start)
