"""A result's chunks, each saved as soon as it is computed.

Every format is written from these, so nothing is computed twice, no map is held whole, and a run that
was stopped goes on from the pieces it has.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from dask.task_spec import Task, TaskRef

from riskmap.common.array_types import Floats
from riskmap.common.files import fingerprint, whole_file

WINDOW = (512, 2048)  # whole tiles of every format, in 4 MB


@dataclass(frozen=True)
class Pieces:
    """One layer's chunks in a folder. The last two axes are rows and columns."""

    folder: Path
    chunks: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, layer: da.Array, work: Path) -> "Pieces":
        # dask's name for an array is a digest of all that went into it, so other inputs never meet these pieces.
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
        return [
            place
            for place in np.ndindex(*map(len, self.chunks))
            if sizes.get(self.path(place).name) not in (1, 4 * np.prod(self.piece_shape(place)))
        ]

    def add_tasks(self, layer: da.Array, graph: dict[Any, Any]) -> list[Any]:
        """Add a task to save each missing piece, and return their keys. Saved pieces replace their tasks."""
        missing, keys = set(self.missing()), []
        for place in np.ndindex(*layer.numblocks):
            source, key = (layer.name, *place), (f"save-{fingerprint(self.folder)}", *place)
            if place in missing:
                graph[key] = Task(key, _save, self.path(place), TaskRef(source))
                keys.append(key)
            else:
                graph[source] = Task(source, _load, self.path(place), self.piece_shape(place))
        return keys

    def read(self, *window: slice) -> Floats:
        out = np.full([part.stop - part.start for part in window], np.nan, np.float32)
        edges = [np.cumsum((0, *sizes)) for sizes in self.chunks]
        firsts = [np.searchsorted(axis, part.start, "right") - 1 for axis, part in zip(edges, window)]
        ends = [np.searchsorted(axis, part.stop) for axis, part in zip(edges, window)]
        for offset in np.ndindex(*np.subtract(ends, firsts)):
            place = tuple(np.add(firsts, offset).tolist())
            source, target = [], []
            for axis, index, part in zip(edges, place, window):
                start, stop = max(axis[index], part.start), min(axis[index + 1], part.stop)
                source.append(slice(start - axis[index], stop - axis[index]))
                target.append(slice(start - part.start, stop - part.start))
            if self.path(place).stat().st_size > 1:
                out[tuple(target)] = np.memmap(self.path(place), "<f4", "r", shape=self.piece_shape(place))[
                    tuple(source)
                ]
        return out

    def windows(self, size: tuple[int, int] = WINDOW) -> Iterator[tuple[slice, ...]]:
        for *years, row, column in np.ndindex(
            *self.shape[:-2], *(-(-n // step) for n, step in zip(self.shape[-2:], size))
        ):
            starts, steps = (*years, row * size[0], column * size[1]), (*(1 for _ in years), *size)
            yield tuple(slice(start, min(start + step, n)) for start, step, n in zip(starts, steps, self.shape))

    def with_data(self) -> Iterator[tuple[tuple[slice, ...], Floats]]:
        """The windows that are not all nodata, with their values."""
        for window in self.windows():
            values = self.read(*window)
            if not np.isnan(np.fmax.reduce(values, axis=None)):
                yield window, values


def _save(path: Path, values: Floats) -> None:
    """Open ocean is saved as one byte."""
    values = np.ascontiguousarray(values, "<f4")
    with whole_file(path) as partial:
        partial.write_bytes(b"-" if np.isnan(np.fmax.reduce(values, axis=None)) else values.data)


def _load(path: Path, shape: tuple[int, ...]) -> Floats:
    return np.fromfile(path, "<f4").reshape(shape) if path.stat().st_size > 1 else np.full(shape, np.nan, "f4")
