"""Runs of places along an axis, as slices."""

from collections.abc import Iterator

import numpy as np

from riskmap.common.array_types import Integers


def stretches(keys: Integers, step: int) -> Iterator[slice]:
    """The runs within which each key is `step` more than the one before."""
    breaks = np.flatnonzero(np.diff(keys) != step) + 1
    edges = [0, *breaks.tolist(), len(keys)]
    return map(slice, edges, edges[1:])


def strips(start: int, stop: int, size: int) -> list[slice]:
    """From `start` to `stop` in slices of one size; the last may be shorter."""
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]


def shifted(window: slice, by: int) -> slice:
    return slice(window.start + by, window.stop + by)


def mirrored(window: slice, size: int) -> slice:
    """The same places, counted from the other end of an axis."""
    return slice(size - window.stop, size - window.start)
