"""Turning an archive stored a day at a time into files that hold all of a small tile's days.

Some models need a cell's whole series at once. Read straight from such an archive, every
tile would decode every day of the whole map.
"""

import itertools
import shutil
import tempfile
from pathlib import Path

import numpy as np

from riskmap.climate.dataset import Climate
from riskmap.climate.tiling import Tiling, read_slabs
from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.geo.cubes import Cube


def holding(parts: list[slice], part: slice) -> int:
    """The number of the one among `parts` in which `part` starts."""
    return next(number for number, outer in enumerate(parts) if outer.start <= part.start < outer.stop)


def _within(outer: slice, part: slice) -> slice:
    return slice(part.start - outer.start, part.stop - outer.start)


def _file(folder: Path, rows: slice, columns: slice) -> Path:
    return folder / f"{rows.start}_{columns.start}.f4"


def stage(climate: Climate, stored: Tiling, wanted: Tiling, row: int, column: int, scratch: Path) -> Path:
    """Decode one of the `stored` tiles once, into a file for each of the `wanted` tiles within it."""
    rows, columns = stored.rows[row], stored.columns[column]
    scratch.mkdir(parents=True, exist_ok=True)
    needed = climate.cube.cell_bytes * len(climate.dates) * (rows.stop - rows.start) * (columns.stop - columns.start)
    if needed > (free := shutil.disk_usage(scratch).free):
        raise RiskmapError(
            f"sorting the days by place needs {needed / 1e6:,.0f} MB in {scratch}, which has {free / 1e6:,.0f} MB "
            "free. Free some space, or ask for fewer --years or a smaller region."
        )
    folder = Path(tempfile.mkdtemp(prefix="staged-climate-", dir=scratch))
    inner_rows = [part for part in wanted.rows if holding(stored.rows, part) == row]
    inner_columns = [part for part in wanted.columns if holding(stored.columns, part) == column]
    for year in climate.years:
        for _, slab in read_slabs(climate.cube, stored.slabs(year), rows, columns):
            for down, across in itertools.product(inner_rows, inner_columns):
                part = slab[..., _within(rows, down), _within(columns, across)]
                with _file(folder, down, across).open("ab") as file:  # time first, so that slabs can be appended
                    file.write(np.ascontiguousarray(part.swapaxes(0, 1)).data)
    return folder


def load(source: Cube, folder: Path, times: slice, rows: slice, columns: slice) -> Floats:
    cube = source.empty(times, rows, columns)
    cube[:] = np.memmap(_file(folder, rows, columns), np.float32, "r", shape=cube.swapaxes(0, 1).shape).swapaxes(0, 1)
    return cube
