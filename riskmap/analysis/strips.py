"""Passes over a raster, strip by strip, so that it may be of any size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pyproj import Transformer
from shapely import Geometry

from riskmap.analysis.scores import Background
from riskmap.common.array_types import Array, Floats, Integers
from riskmap.common.errors import RiskmapError
from riskmap.export.survey import preview_step
from riskmap.geo.areas import areas_inside
from riskmap.geo.cubes import Cube
from riskmap.geo.grid import LONLAT, Grid

STRIP_CELLS = 2_000_000
OFF_THE_MAP = -1


class Sample(NamedTuple):
    values: Array  # in the cells asked for
    preview: Floats
    span: tuple[float, float]  # the map's lowest and highest values


def _strips(cube: Cube) -> Iterator[tuple[slice, Floats]]:
    """Each starts on a row of the preview."""
    (height, width), step = cube.grid.shape, preview_step(cube.grid)
    rows = step * max(STRIP_CELLS // (width * step), 1)
    for top in range(0, height, rows):
        strip = slice(top, min(top + rows, height))
        yield strip, cube.read(slice(0, 1), strip, slice(0, width))[0, 0]


def cells_of(grid: Grid, lon: Array, lat: Array) -> Integers:
    """The number of each point's cell, counted row by row, or OFF_THE_MAP."""
    if grid.crs == LONLAT:  # the degrees of a rotated pole are not longitudes
        x, y = grid.west + (lon - grid.west) % 360, lat
    else:
        x, y = Transformer.from_crs(LONLAT, grid.crs, always_xy=True).transform(lon, lat)
    row, column = np.floor((grid.north - y) / grid.dy), np.floor((x - grid.west) / grid.dx)
    inside = (row >= 0) & (row < grid.height) & (column >= 0) & (column < grid.width)
    return np.where(inside, row * grid.width + column, OFF_THE_MAP).astype(np.int64)


def sample(cube: Cube, cells: Integers) -> Sample:
    values, step = np.full(cells.shape, np.nan), preview_step(cube.grid)
    thinned, ends = [], []
    for rows, strip in _strips(cube):
        place = cells - rows.start * cube.grid.width
        here = (place >= 0) & (place < strip.size)
        values[here] = strip.ravel()[place[here]]
        thinned.append(strip[::step, ::step].copy())
        ends += [np.fmin.reduce(strip, axis=None), np.fmax.reduce(strip, axis=None)]
    return Sample(values, np.concatenate(thinned), (float(np.fmin.reduce(ends)), float(np.fmax.reduce(ends))))


def background(cube: Cube, outline: Geometry | None, levels: Array) -> Background:
    """`outline`, in columns and rows, limits the areas to the region."""
    below, up_to = np.zeros((2, len(levels) + 1))
    for rows, strip in _strips(cube):
        land = ~np.isnan(strip)
        km2 = np.broadcast_to(areas_inside(outline, cube.grid, rows, slice(0, cube.grid.width)), strip.shape)[land]
        below += np.bincount(np.searchsorted(levels, strip[land], "right"), km2, len(below))
        up_to += np.bincount(np.searchsorted(levels, strip[land], "left"), km2, len(up_to))
    below, up_to = below.cumsum(), up_to.cumsum()
    if not up_to[-1]:
        raise RiskmapError("the region is too small to measure on the map's cells. Give a larger --region, or none.")
    return Background(levels, below[:-1], up_to[:-1], float(up_to[-1]))
