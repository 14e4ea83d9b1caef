"""Turning an archive stored a day at a time into files that hold all of a small tile's days.

The cohort model and the draws need a cell's whole series at once. Read straight from such an archive, every
tile would decode every day of the whole map.
"""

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
    return next(number for number, outer in enumerate(parts) if outer.start <= part.start < outer.stop)


def _file(folder: Path, rows: slice, columns: slice) -> Path:
    return folder / f"{rows.start}_{columns.start}.f4"


def stage(climate: Climate, stored: Tiling, wanted: Tiling, row: int, column: int, scratch: Path) -> Path:
    """Decode one of the `stored` tiles once, into a file for each of the `wanted` tiles within it."""
    rows, columns = stored.rows[row], stored.columns[column]
    scratch.mkdir(parents=True, exist_ok=True)
    needed = climate.cube.cell_bytes * len(climate.time) * (rows.stop - rows.start) * (columns.stop - columns.start)
    if needed > (free := shutil.disk_usage(scratch).free):
        raise RiskmapError(
            f"sorting the days by place needs {needed / 1e6:,.0f} MB in {scratch}, which has {free / 1e6:,.0f} MB "
            "free. "
            "Free some space, or ask for fewer --years or a smaller region."
        )
    folder = Path(tempfile.mkdtemp(prefix="staged-climate-", dir=scratch))
    tiles = [
        (inner_rows, inner_columns)
        for inner_rows in wanted.rows
        for inner_columns in wanted.columns
        if (holding(stored.rows, inner_rows), holding(stored.columns, inner_columns)) == (row, column)
    ]
    for year in climate.years:
        for _, cube in read_slabs(climate.cube, stored.slabs(year), rows, columns):
            for down, across in tiles:
                part = cube[
                    ...,
                    down.start - rows.start : down.stop - rows.start,
                    across.start - columns.start : across.stop - columns.start,
                ]
                with _file(folder, down, across).open("ab") as file:
                    file.write(np.ascontiguousarray(part.swapaxes(0, 1)).data)
    return folder


def load(source: Cube, folder: Path, times: slice, rows: slice, columns: slice) -> Floats:
    cube = source.empty(times, rows, columns)
    cube[:] = np.memmap(_file(folder, rows, columns), np.float32, "r", shape=cube.swapaxes(0, 1).shape).swapaxes(0, 1)
    return cube
