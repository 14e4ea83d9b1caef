"""Cutting a cube into tiles that fit in memory, along the blocks in which its files are stored."""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import dask.config
from dask.system import CPU_COUNT
from dask.utils import parse_bytes

from riskmap.climate.timeline import Year
from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.geo.cubes import Cube

MEMORY_PER_THREAD = 256_000_000
LEAST_MEMORY = 10_000  # bytes; a smaller number was surely meant as MB
RESULT_BYTES = 200  # a cell's running totals and results, with their copies
OVERDRAFT = 4  # a stored block may take this many budgets, rather than be decoded twice
SLABS_HELD = 3  # one being worked on, one being decoded, and the decoder's own copy


def memory_per_thread(memory: str | int | None) -> int:
    """Bytes, from the user's budget for all threads."""
    if memory is None:
        return MEMORY_PER_THREAD
    try:
        budget = parse_bytes(memory)
    except (ValueError, KeyError):
        budget = 0
    if budget < LEAST_MEMORY:
        raise RiskmapError(f"memory {memory!r} is not a usable size. Write it as 500MB or 4GB.")
    return budget // (dask.config.get("num_workers", None) or CPU_COUNT)


@dataclass(frozen=True)
class Tiling:
    rows: list[slice]
    columns: list[slice]
    slab: int  # times read at once

    @property
    def chunks(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        return _lengths(self.rows), _lengths(self.columns)

    def divided(self, cells: int) -> "Tiling":
        """Each tile cut into tiles of at most `cells` cells."""
        columns = _cut_each(self.columns, cells)
        return Tiling(_cut_each(self.rows, cells // max(_lengths(columns))), columns, self.slab)

    def slabs(self, year: Year) -> list[slice]:
        stop = year.times.stop
        return [slice(start, min(start + self.slab, stop)) for start in range(year.start, stop, self.slab)]


def tiling_of(cube: Cube, year_length: int, memory: int) -> Tiling:
    """Tiles of whole blocks, so that each is decoded once, with a year in one slab if that fits in `memory` bytes."""
    budget = memory // 2  # the rest is for converting and for the kernels
    height, width = cube.grid.shape
    block_times, block_rows, block_columns = cube.block
    block_times = min(block_times, year_length)

    cells_for_a_year = budget // (cube.cell_bytes * year_length + RESULT_BYTES)
    cells_for_a_block = OVERDRAFT * budget // (cube.cell_bytes * block_times + RESULT_BYTES)
    cells = max(cells_for_a_year, min(cube.block_cells, cells_for_a_block))

    slab = year_length
    if cube.cell_bytes * cells * year_length > budget:
        times = budget // (SLABS_HELD * cube.cell_bytes * cells)
        slab = max(times // block_times, 1) * block_times

    columns = _parts(width, cells // min(block_rows, height), block_columns, cube.corner[1], split=cells < width)
    rows = _parts(height, cells // max(_lengths(columns)), block_rows, cube.corner[0], split=True)
    return Tiling(rows, columns, slab)


def read_slabs(cube: Cube, slabs: list[slice], rows: slice, columns: slice) -> Iterator[tuple[slice, Floats]]:
    """A tile, slab by slab. Each is decoded ahead, while the caller gets ready or works on the one before."""
    reader = ThreadPoolExecutor(1)

    def in_turn(coming: Future[Floats]) -> Iterator[tuple[slice, Floats]]:
        with reader:
            for slab, following in itertools.zip_longest(slabs, slabs[1:]):
                ready = coming.result()
                if following:
                    coming = reader.submit(cube.read, following, rows, columns)
                yield slab, ready

    return in_turn(reader.submit(cube.read, slabs[0], rows, columns))


def _lengths(parts: list[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in parts)


def _cut_each(parts: list[slice], longest: int) -> list[slice]:
    pieces = []
    for part in parts:
        for piece in _parts(part.stop - part.start, max(longest, 1), block=1, corner=0, split=True):
            pieces.append(slice(part.start + piece.start, part.start + piece.stop))
    return pieces


def _parts(size: int, longest: int, block: int, corner: int, split: bool) -> list[slice]:
    """Even parts that end where blocks do. Blocks longer than `longest` are cut only if `split`."""
    if longest >= size:
        return [slice(0, size)]
    if longest < block and split:
        block, corner = 1, 0
    corner %= block
    blocks = math.ceil((size + corner) / block)
    count = math.ceil(blocks / max(longest // block, 1))
    step = block * math.ceil(blocks / count)
    edges = [0, *range(step - corner, size, step), size]
    return list(map(slice, edges, edges[1:]))
