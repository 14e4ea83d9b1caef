"""Cells that hold one value all year in both variables. Clipping a raster often leaves zeros in place of nodata."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskmap.climate.sampling import seasons_of
from riskmap.climate.timeline import Year
from riskmap.common.array_types import Floats
from riskmap.geo.cubes import Cube

LOW, HIGH = 0, 1  # the places of tmin and tmax among a climate's variables


@dataclass(kw_only=True)
class WithoutFlatCells(Cube):
    """All year means in each season of the first year, so that no tile or slab is judged by other times."""

    whole: Cube
    seasons: list[int]

    @classmethod
    def of(cls, whole: Cube, year: Year) -> Self:
        seasons = [year.start + step for step in seasons_of(year.length)]
        return cls(
            variables=whole.variables,
            grid=whole.grid,
            block=whole.block,
            corner=whole.corner,
            whole=whole,
            seasons=seasons,
        )

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        cube = self.whole.read(times, rows, columns)
        suspect = cube[LOW] == cube[HIGH]
        for season in self.seasons:
            if not suspect.any():
                return cube
            if times.start <= season < times.stop:
                layers = cube[:, season - times.start]
            else:
                layers = self.whole.read(slice(season, season + 1), rows, columns)[:, 0]
            suspect &= (cube[LOW] == layers[LOW]) & (layers[LOW] == layers[HIGH])
        np.copyto(cube, np.nan, where=suspect)
        return cube
