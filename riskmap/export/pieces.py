"""A result's chunks, each saved as soon as it is computed.

Every format is written from these, so nothing is computed twice, no map is held whole, and a run that
was stopped goes on from the pieces it has.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dask.task_spec import Task, TaskRef
from dask.typing import Key

from riskmap.common.array_types import Floats
from riskmap.common.files import fingerprint, whole_file
from riskmap.geo.runs import shifted, strips
from riskmap.mapping.lazy import Chunked

WINDOW = (512, 4608)  # whole tiles of a GeoTIFF, in 9 MB; pieces are strips, and slow to read in narrower parts
STORED_TYPE = np.dtype("<f4")
BLANK = b"-"  # all that is saved of a piece with no data, such as open ocean


class Overlap(NamedTuple):
    """What a window and a piece share along one axis."""

    piece: int  # its place along the axis
    in_piece: slice
    in_window: slice


@dataclass(frozen=True)
class Pieces:
    """One layer's chunks in a folder. The last two axes are rows and columns."""

    folder: Path
    chunks: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, layer: Chunked, work: Path) -> "Pieces":
        # An array's name is a digest of all that went into it, so other inputs never meet these pieces.
        return cls(work / fingerprint(layer.name, layer.chunks), layer.chunks)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(sum, self.chunks))

    def path(self, place: tuple[int, ...]) -> Path:
        return self.folder / ("_".join(map(str, place)) + ".f4")

    def piece_shape(self, place: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sizes[index] for sizes, index in zip(self.chunks, place))

    def missing(self) -> list[tuple[int, ...]]:
        """A piece of the wrong size, as a power cut can leave, counts as missing."""
        sizes = {file.name: file.stat().st_size for file in self.folder.glob("*.f4")}
        missing = []
        for place in np.ndindex(*map(len, self.chunks)):
            full_size = STORED_TYPE.itemsize * math.prod(self.piece_shape(place))
            if sizes.get(self.path(place).name) not in (len(BLANK), full_size):
                missing.append(place)
        return missing

    def add_tasks(self, layer: Chunked, graph: dict[Key, object]) -> list[Key]:
        """Add a task to save each missing piece, and return their keys. Saved pieces replace their tasks."""
        missing = set(self.missing())
        save_name = f"save-{fingerprint(self.folder)}"
        save_keys: list[Key] = []
        for place, chunk_key in layer.keys.items():
            if place in missing:
                save_key: Key = (save_name, *place)
                graph[save_key] = Task(save_key, _save, self.path(place), TaskRef(chunk_key))
                save_keys.append(save_key)
            else:
                graph[chunk_key] = Task(chunk_key, _load, self.path(place), self.piece_shape(place))
        return save_keys

    def read(self, *window: slice) -> Floats:
        """The values in a window, which has a slice for each axis."""
        out = np.empty([span.stop - span.start for span in window], np.float32)
        along_each_axis = [_overlaps(sizes, span) for sizes, span in zip(self.chunks, window)]
        for overlaps in itertools.product(*along_each_axis):
            place, in_piece, in_window = zip(*overlaps)
            path = self.path(place)
            if _holds_values(path):
                out[in_window] = np.memmap(path, STORED_TYPE, "r", shape=self.piece_shape(place))[in_piece]
            else:
                out[in_window] = np.nan
        return out

    def windows(self, size: tuple[int, int] = WINDOW) -> Iterator[tuple[slice, ...]]:
        """Windows of `size` rows and columns that cover the layer, a year at a time if it has years."""
        steps = [1] * (len(self.shape) - 2) + list(size)
        along_each_axis = [strips(0, length, step) for length, step in zip(self.shape, steps)]
        return itertools.product(*along_each_axis)

    def with_data(self, size: tuple[int, int] = WINDOW) -> Iterator[tuple[tuple[slice, ...], Floats]]:
        """The windows that are not all nodata, with their values."""
        for window in self.windows(size):
            values = self.read(*window)
            if not _all_nodata(values):
                yield window, values


def _overlaps(sizes: tuple[int, ...], span: slice) -> list[Overlap]:
    """With each of the pieces, of these sizes, that a span of one axis reaches into."""
    edges = np.cumsum((0, *sizes))
    first = np.searchsorted(edges, span.start, "right") - 1
    stop = np.searchsorted(edges, span.stop)
    overlaps = []
    for piece in range(first, stop):
        shared = slice(max(edges[piece], span.start), min(edges[piece + 1], span.stop))
        overlaps.append(Overlap(piece, in_piece=shifted(shared, -edges[piece]), in_window=shifted(shared, -span.start)))
    return overlaps


def _all_nodata(values: Floats) -> bool:
    return bool(np.isnan(np.fmax.reduce(values, axis=None)))  # fmax passes over NaN, and makes no copy


def _holds_values(path: Path) -> bool:
    return path.stat().st_size > len(BLANK)


def _save(path: Path, values: Floats) -> None:
    values = np.ascontiguousarray(values, STORED_TYPE)
    with whole_file(path) as partial:
        partial.write_bytes(BLANK if _all_nodata(values) else values.data)


def _load(path: Path, shape: tuple[int, ...]) -> Floats:
    if _holds_values(path):
        return np.fromfile(path, STORED_TYPE).reshape(shape)
    return np.full(shape, np.nan, np.float32)
