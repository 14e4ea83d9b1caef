"""An opened climate, its division into tiles, and its face as a lazy xarray Dataset."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import dask.array as da
import dask.config
import numpy as np
import xarray as xr
from dask.system import CPU_COUNT
from dask.utils import parse_bytes
from numpy.typing import NDArray

from riskmap.climate.timeline import Year
from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.geo.cubes import Cube

MEMORY_PER_THREAD = 256_000_000
RESULT_BYTES = 200  # a cell's running totals and results, with their copies


def memory_per_thread(memory: str | int | None) -> int:
    if memory is None:
        return MEMORY_PER_THREAD
    try:
        budget = parse_bytes(memory)
    except (ValueError, KeyError):
        budget = 0
    if budget < 10_000:
        raise RiskmapError(f"memory {memory!r} is not a usable size. Write it as 500MB or 4GB.")
    return budget // (dask.config.get("num_workers", None) or CPU_COUNT)


@dataclass(frozen=True)
class Tiling:
    rows: list[slice]
    columns: list[slice]
    slab: int  # times read at once

    @property
    def chunks(self) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(part.stop - part.start for part in axis) for axis in (self.rows, self.columns))

    def divided(self, cells: int) -> "Tiling":
        """Each tile cut into tiles of at most `cells` cells."""

        def cut(parts: list[slice], longest: int) -> list[slice]:
            pieces = [(part.start, _parts(part.stop - part.start, max(longest, 1), 1, 0, True)) for part in parts]
            return [slice(start + piece.start, start + piece.stop) for start, inner in pieces for piece in inner]

        columns = cut(self.columns, cells)
        return Tiling(cut(self.rows, cells // max(part.stop - part.start for part in columns)), columns, self.slab)

    def slabs(self, year: Year) -> list[slice]:
        stop = year.times.stop
        return [slice(start, min(start + self.slab, stop)) for start in range(year.start, stop, self.slab)]


@dataclass(frozen=True)
class Climate:
    cube: Cube
    years: list[Year]
    time: NDArray[Any]
    attributes: dict[str, Any]
    token: str  # changes when the values could have
    memory: int  # bytes for each thread
    first_files: list[str]  # where each month's first tmin came from

    def tiling(self, bytes_per_cell: int = RESULT_BYTES) -> Tiling:
        """Tiles of whole blocks, so that each is decoded once, with a year in one slab if that fits."""
        times, block_rows, block_columns = self.cube.block
        length, half = max(year.length for year in self.years), self.memory // 2
        block = min(block_rows, self.cube.grid.height) * min(block_columns, self.cube.grid.width)
        times = min(times, length)
        # A block may overdraw the budget a little rather than be decoded twice.
        cells = max(half // (8 * length + bytes_per_cell), min(block, 4 * half // (8 * times + bytes_per_cell)))
        slab = length if 8 * cells * length <= half else max(half // (24 * cells) // times, 1) * times
        return self.tiling_of(cells, slab)

    def tiling_of(self, cells: int, slab: int) -> Tiling:
        """Tiles of at most `cells` cells."""
        (height, width), (_, block_rows, block_columns) = self.cube.grid.shape, self.cube.block
        columns = _parts(
            width, cells // min(block_rows, height), block_columns, self.cube.corner[1], split=cells < width
        )
        widest = max(part.stop - part.start for part in columns)
        return Tiling(_parts(height, cells // widest, block_rows, self.cube.corner[0], split=True), columns, slab)

    def slabs(self, tiling: Tiling, year: Year, rows: slice, columns: slice) -> Iterator[tuple[slice, Floats]]:
        """A tile's year, slab by slab. The next slab is decoded while the caller works on this one."""
        first, *later = tiling.slabs(year)
        ready = first, self.cube.read(first, rows, columns)
        with ThreadPoolExecutor(1) as reader:
            for slab in later:
                coming = reader.submit(self.cube.read, slab, rows, columns)
                yield ready
                ready = slab, coming.result()
        yield ready

    def to_dataset(self) -> xr.Dataset:
        tiling = self.tiling()
        slabs = tuple(slab.stop - slab.start for year in self.years for slab in tiling.slabs(year))
        both = da.from_array(
            _Indexable(self.cube, (2, len(self.time), *self.cube.grid.shape)),
            chunks=((2,), slabs, *tiling.chunks),
            name=f"climate-{self.token}-{self.memory}",
            meta=np.empty((0, 0, 0, 0), np.float32),
            fancy=False,
        )
        titles = {"tmin": "daily minimum temperature", "tmax": "daily maximum temperature"}
        variables = {
            name: (("time", "y", "x"), values, {"units": "degC", "long_name": title})
            for (name, title), values in zip(titles.items(), both)
        }
        data = self.cube.grid.georeference(xr.Dataset(variables, {"time": self.time}, self.attributes))
        data.encoding["riskmap"] = (self, data.copy())
        return data


def climate_behind(data: xr.Dataset) -> Climate | None:
    """The reader behind a Dataset from `open_climate`, unless its values or coordinates were changed since."""
    climate, original = data.encoding.get("riskmap", (None, None))
    if climate is None or not set(original.variables) <= set(data.variables):
        return None
    same_values = all(getattr(data[name].data, "name", None) == original[name].data.name for name in original)
    return climate if same_values and all(data[dim].equals(original[dim]) for dim in original.dims) else None


def _parts(size: int, longest: int, block: int, corner: int, split: bool) -> list[slice]:
    """Even parts that end where blocks do. Blocks longer than `longest` are cut only if `split`."""
    if longest >= size:
        return [slice(0, size)]
    if longest < block and split:
        block, corner = 1, 0
    corner %= block
    blocks = math.ceil((size + corner) / block)
    step = block * math.ceil(blocks / math.ceil(blocks / max(longest // block, 1)))
    edges = [0, *range(step - corner, size, step), size]
    return list(map(slice, edges, edges[1:]))


@dataclass
class _Indexable:
    """A cube as dask's `from_array` wants it."""

    cube: Cube
    shape: tuple[int, ...]
    dtype = np.dtype(np.float32)
    ndim = 4

    def __getitem__(self, key: tuple[Any, ...]) -> Floats:
        wanted = [np.arange(size)[index] for size, index in zip(self.shape, key)]
        if any(np.size(axis) == 0 for axis in wanted):
            return np.empty([len(axis) for axis in wanted if np.ndim(axis)], np.float32)
        spans = [slice(int(np.min(axis)), int(np.max(axis)) + 1) for axis in wanted[1:]]
        steps = [slice(None, None, index.step) if isinstance(index, slice) else 0 for index in key[1:]]
        return self.cube.read(*spans)[key[0], *steps]
