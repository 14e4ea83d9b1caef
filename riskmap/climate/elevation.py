"""Bringing a coarse climate down to the grid of an elevation model."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer

from riskmap.climate.grids.discovery import list_files, unzipped
from riskmap.common.array_types import Array, Floats
from riskmap.common.errors import RiskmapError, warn
from riskmap.geo.cubes import Cube, Raster, cut_to
from riskmap.geo.grid import LONLAT, Grid
from riskmap.geo.rasters import RASTER_SUFFIXES, read_header
from riskmap.geo.regions import Region

STANDARD_LAPSE = -6.5  # degC a km: the standard atmosphere's
LAPSE_BOUNDS = (-9.8, 0.0)  # from dry air's to none at all
FLAT = 0.02  # km of local relief, below which the data say little and the standard rate takes over
RADIUS = 3  # coarse cells, of the neighbourhood in which a rate is estimated
HALO = 2 * RADIUS + 1
DEEPEST_LAND = -450  # metres; anything lower is sea floor


class Heights(Raster):
    """An elevation model, read in km."""

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        metres = super().read(times, rows, columns)
        metres[metres == 32767] = np.nan  # an undeclared fill value
        if (metres > 9000).any():
            raise RiskmapError(f"{self.header.path} has a height of {np.nanmax(metres):g}. Give elevation in metres.")
        return np.where(metres < DEEPEST_LAND, np.nan, metres / 1000)


def kilometres(heights: Cube, rows: slice, columns: slice) -> Floats:
    return heights.read(slice(0, 1), rows, columns)[0, 0]


def open_heights(source: str | os.PathLike[str], crs: str | None) -> Heights:
    path = Path(source).expanduser()
    if not path.exists():
        raise RiskmapError(f"the elevation model {path} does not exist. Check the path.")
    rasters = list_files(unzipped(path) if path.suffix.lower() == ".zip" else path, RASTER_SUFFIXES)
    if len(rasters) != 1:
        raise RiskmapError(
            f"{path} holds {len(rasters)} rasters. Give the elevation as one GeoTIFF, BIL, FLT or ASCII grid."
        )
    return Heights.of(read_header(rasters[0].absolute(), crs))


def positions(fine: Grid, coarse: Grid) -> tuple[Array, Array]:
    """The centres of a grid's cells, in the rows and columns of another. They broadcast to the first."""
    x, y = fine.x[None, :], fine.y[:, None]
    if fine.crs != coarse.crs:
        x, y = Transformer.from_crs(fine.crs, coarse.crs, always_xy=True).transform(*np.meshgrid(x, y))
    x = (x - coarse.west) % 360 if coarse.geographic else x - coarse.west
    # Rounded, as a window's coordinates differ from the whole grid's in the last digits.
    return np.round((coarse.north - y) / coarse.dy, 6), np.round(x / coarse.dx, 6)


def _containing(fine: Grid, coarse: Grid) -> tuple[Array, Array, np.ndarray]:
    row, column = np.broadcast_arrays(*positions(fine, coarse))
    return row, column, (row >= 0) & (row < coarse.height) & (column >= 0) & (column < coarse.width)


def _around(places: Array, size: int) -> slice:
    return slice(max(math.floor(places.min()) - HALO, 0), min(math.ceil(places.max()) + HALO, size))


@dataclass(kw_only=True)
class Downscaled(Cube):
    """Each of the four nearest coarse cells is carried along its own lapse rate to the fine cell's height,
    and the four are blended by distance, which leaves no block edges."""

    coarse: Cube
    heights: Cube
    mean_heights: Floats  # of the coarse cells
    origin: tuple[int, int]  # the coarse row and column at which `mean_heights` starts

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        cube, height = self.empty(times, rows, columns), kilometres(self.heights, rows, columns)
        cube[:] = np.nan
        row, column, land = _containing(self.grid.window(rows, columns), self.coarse.grid)
        land &= ~np.isnan(height)
        if not land.any():
            return cube
        row, column, height = row[land] - self.origin[0], column[land] - self.origin[1], height[land]
        window = _around(row, self.mean_heights.shape[0]), _around(column, self.mean_heights.shape[1])
        mean_height = self.mean_heights[window]
        row, column = row - window[0].start, column - window[1].start
        blend, own = (
            _bilinear(row, column, mean_height.shape),
            row.astype(int) * mean_height.shape[1] + column.astype(int),
        )
        shifted = (slice(part.start + start, part.stop + start) for part, start in zip(window, self.origin))
        coarse = self.coarse.read(times, *shifted)
        for place in np.ndindex(cube.shape[:2]):
            temperature = coarse[place]
            known = ~np.isnan(temperature + mean_height)
            falls = self.variables[place[0]].falls_with_height
            lapse = lapse_rates(temperature, mean_height) if falls else np.zeros(mean_height.shape)
            terms = np.where(known, [temperature - lapse * mean_height, lapse, known], 0).astype(np.float32)
            at_sea_level, rate, weight = (blend @ term.ravel() for term in terms)
            cube[place][land] = (at_sea_level + rate * height) / np.where(known.ravel()[own], weight, np.nan)
        return cube


def _bilinear(row: Array, column: Array, shape: tuple[int, ...]) -> Any:
    from scipy.sparse import csr_array

    axes = []
    for place, size in ((row - 0.5, shape[0]), (column - 0.5, shape[1])):
        before = np.floor(place)
        share = np.round(place - before, 6).astype(np.float32)
        axes.append(
            [(np.clip(before + n, 0, size - 1).astype(np.int32), weight) for n, weight in enumerate((1 - share, share))]
        )
    corners = [
        (r * shape[1] + c, row_weight * column_weight) for r, row_weight in axes[0] for c, column_weight in axes[1]
    ]
    cells, weights = (np.stack(part, axis=1).ravel() for part in zip(*corners))
    return csr_array((weights, cells, np.arange(0, len(cells) + 1, 4, dtype=np.int32)), (len(row), shape[0] * shape[1]))


def lapse_rates(temperature: Floats, height: Floats) -> Array:
    """degC a km around each cell. Departures from the local mean are regressed, so broad trends drop out."""
    from scipy.ndimage import gaussian_filter

    known = ~np.isnan(temperature + height)

    def smooth(values: Array) -> Array:
        return np.asarray(gaussian_filter(np.where(known, values, 0.0), RADIUS / 2, mode="constant", radius=RADIUS))

    weight = np.maximum(smooth(np.ones(known.shape)), 1e-9)
    warmer, higher = (values - smooth(values.astype(np.float64)) / weight for values in (temperature, height))
    rate = (smooth(warmer * higher) + FLAT**2 * STANDARD_LAPSE * weight) / (smooth(higher**2) + FLAT**2 * weight)
    return np.clip(rate, *LAPSE_BOUNDS)


def _cell_side(grid: Grid) -> float:
    """Roughly, in metres."""
    return grid.dy * (111_000 if grid.geographic else 1)


def _extent(grid: Grid) -> Region:
    bounds = Transformer.from_crs(grid.crs, LONLAT, always_xy=True).transform_bounds(*grid.bounds)
    return Region("the climate", "", shapely.box(*(grid.bounds if grid.geographic else bounds)), is_box=True)


def _spread(grid: Grid, other: Grid) -> tuple[slice, slice]:
    """The window of `other` under `grid`, with a halo."""
    west, _, _, north = grid.bounds
    steps = min(grid.height, 400), min(grid.width, 400)
    thinned = Grid(west, north, grid.dx * grid.width / steps[1], grid.dy * grid.height / steps[0], *steps, grid.crs)
    row, column, inside = _containing(thinned, other)
    if not inside.any():
        return slice(0, other.height), slice(0, other.width)
    margins = [np.ptp(axis[inside]) / max(count - 1, 1) for axis, count in zip((row, column), steps)]
    ends = [
        np.array([axis[inside].min() - margin, axis[inside].max() + margin])
        for axis, margin in zip((row, column), margins)
    ]
    return _around(ends[0], other.height), _around(ends[1], other.width)


def downscale(coarse: Cube, heights: Heights, region: Region | None, title: str, notes: list[str]) -> Cube:
    name = str(heights.header.path)
    coarse = cut_to(coarse, None, title, notes)
    if region:
        cut_to(coarse, region, title, notes)  # refuses a region outside the climate
    fine = cut_to(heights, region or _extent(coarse.grid), name, notes if region else [])
    if _cell_side(heights.grid) > 1.1 * _cell_side(coarse.grid):
        raise RiskmapError(
            f"{name} ({heights.grid}) is coarser than {title} ({coarse.grid}). Give a finer elevation model."
        )
    rows, columns = _spread(fine.grid, coarse.grid)
    target = coarse.grid.window(rows, columns)
    sums = np.zeros((2, *target.shape))
    under_rows, under_columns = _spread(target, heights.grid)
    for top in range(under_rows.start, under_rows.stop, step := max(500_000 // heights.grid.width, 1)):
        strip = slice(top, min(top + step, under_rows.stop))
        height = kilometres(heights, strip, under_columns)
        row, column, inside = _containing(heights.grid.window(strip, under_columns), target)
        inside &= ~np.isnan(height)
        cells = row[inside].astype(int) * target.width + column[inside].astype(int)
        np.add.at(sums[0].ravel(), cells, height[inside].astype(np.float64))
        np.add.at(sums[1].ravel(), cells, 1.0)
    if np.count_nonzero(sums[1]) < 9:
        warn(
            f"{name} spans few cells of the climate, so their mean heights are uncertain. Use a wider elevation model."
        )
    return Downscaled(
        variables=coarse.variables,
        grid=fine.grid,
        block=(coarse.block[0], 256, 256),
        coarse=coarse,
        heights=fine,
        mean_heights=(sums[0] / np.where(sums[1] > 0, sums[1], np.nan)).astype(np.float32),
        origin=(rows.start, columns.start),
    )
