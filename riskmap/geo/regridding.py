"""A rotated-pole cube on ordinary longitudes and latitudes. GeoTIFF and ASCII grids cannot describe such a pole."""

import math
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Floats
from riskmap.geo.cubes import TILE_SIDE, Cube
from riskmap.geo.grid import Grid
from riskmap.geo.overlay import positions

PROBES = 200  # along each side of a grid, to find where it lies


@dataclass(kw_only=True)
class Regridded(Cube):
    """Each cell takes the values of the source's cell under its centre, so no temperature is made up."""

    source: Cube

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        cube = self.empty(times, rows, columns)
        cube[:] = np.nan
        row, column, inside = positions(self.grid.window(rows, columns), self.source.grid)
        if inside.any():
            down, across = row[inside].astype(int), column[inside].astype(int)
            top, left = int(down.min()), int(across.min())
            under = self.source.read(times, slice(top, int(down.max()) + 1), slice(left, int(across.max()) + 1))
            cube[..., inside] = under[..., down - top, across - left]
        return cube


def on_longitudes(source: Cube) -> Cube:
    """With cells as many degrees high as the source's."""
    grid, size = source.grid, source.grid.dy
    rows, columns = (np.linspace(-0.5, cells - 0.5, PROBES) for cells in grid.shape)
    lon, lat = grid.lonlat(*np.meshgrid(rows, columns))
    middle = lon[PROBES // 2, PROBES // 2]
    lon = (lon - middle + 180) % 360 - 180 + middle  # unbroken across the date line
    west, north = math.floor(lon.min() / size) * size, min(math.ceil(lat.max() / size) * size, 90)
    height, width = math.ceil((north - lat.min()) / size), math.ceil(min(lon.max() - west, 360) / size)
    return Regridded(
        variables=source.variables,
        grid=Grid(west, north, size, size, height, width),
        block=(source.block[0], TILE_SIDE, TILE_SIDE),
        source=source,
    )
