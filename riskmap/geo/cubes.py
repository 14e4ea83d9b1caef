"""Cubes: named variables through time on a grid, read by window. Cutting one to a region wraps it in another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from shapely import Geometry

from riskmap.common.array_types import Floats
from riskmap.geo.grid import HAIR, Grid
from riskmap.geo.rasters import Header, read_bands
from riskmap.geo.regions import Region, touched_cells
from riskmap.geo.runs import shifted, stretches

TILE_SIDE = 256  # cells, where no file's own blocks are followed
NEARLY_HALF = 0.499  # of a cell, so that a centre right on the date line counts as past it


@dataclass(frozen=True)
class Variable:
    name: str
    title: str = ""
    unit: str = ""
    possible: tuple[float, float] = (-np.inf, np.inf)  # no true value lies outside
    falls_with_height: bool = False


@dataclass(kw_only=True)
class Cube(ABC):
    variables: tuple[Variable, ...]
    grid: Grid
    block: tuple[int, int, int]  # the times, rows and columns that are decoded together
    corner: tuple[int, int] = (0, 0)  # where in its block the first cell lies

    @abstractmethod
    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        """Values as [variable, time, row, column], each in its variable's unit, with NaN for nodata."""

    @property
    def names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def cell_bytes(self) -> int:
        """Of all variables in one cell, at one time."""
        return np.dtype(np.float32).itemsize * len(self.variables)

    @property
    def block_cells(self) -> int:
        _, rows, columns = self.block
        return min(rows, self.grid.height) * min(columns, self.grid.width)

    def empty(self, times: slice, rows: slice, columns: slice) -> Floats:
        """Room for what `read` returns."""
        sizes = [axis.stop - axis.start for axis in (times, rows, columns)]
        return np.empty((len(self.variables), *sizes), np.float32)


@dataclass(kw_only=True)
class Raster(Cube):
    """A single raster of anything, shaped as a cube so that regions cut it as they cut climates."""

    header: Header

    @classmethod
    def of(cls, header: Header) -> Self:
        variable = Variable(header.path.stem)
        return cls(variables=(variable,), grid=header.grid, block=(1, TILE_SIDE, TILE_SIDE), header=header)

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        values = self.empty(slice(0, 1), rows, columns)
        read_bands(self.header, [1], rows, columns, values[0])
        return values


@dataclass(kw_only=True)
class Window(Cube):
    """A part of another cube. On a global grid it may run across the edge and on from the other side."""

    whole: Cube
    top: int
    left: int

    @classmethod
    def of(cls, whole: Cube, rows: slice, columns: slice, turn: float = 0.0) -> "Window":
        """`turn` degrees are added to the longitudes."""
        grid = whole.grid.window(rows, columns)
        corner_row, corner_column = whole.corner
        return cls(
            variables=whole.variables,
            grid=replace(grid, west=grid.west + turn),
            block=whole.block,
            corner=(corner_row + rows.start, corner_column + columns.start % whole.grid.width),
            whole=whole,
            top=rows.start,
            left=columns.start,
        )

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        wanted = np.arange(columns.start + self.left, columns.stop + self.left) % self.whole.grid.width
        parts = []
        for run in stretches(wanted, 1):  # one on each side of the edge
            first, last = int(wanted[run.start]), int(wanted[run.stop - 1])
            parts.append(self.whole.read(times, shifted(rows, self.top), slice(first, last + 1)))
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)


@dataclass(kw_only=True)
class Masked(Cube):
    """Nodata in every cell that an outline does not touch."""

    whole: Cube
    outline: Geometry  # in columns and rows

    @classmethod
    def of(cls, whole: Cube, outline: Geometry) -> "Masked":
        return cls(
            variables=whole.variables,
            grid=whole.grid,
            block=whole.block,
            corner=whole.corner,
            whole=whole,
            outline=outline,
        )

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        inside = touched_cells(self.outline, rows, columns)
        values = self.whole.read(times, rows, columns) if inside.any() else self.empty(times, rows, columns)
        np.copyto(values, np.nan, where=~inside)
        return values


def turned_towards(cube: Cube, west: float, east: float) -> Cube:
    """The cube with its longitudes counted so that west..east is one piece, as far as it can be."""
    grid = cube.grid
    if not grid.geographic:
        return cube
    rows = slice(0, grid.height)
    if grid.wraps:
        first = _first_column(grid, west, east)
        if first == 0:
            return cube
        return Window.of(cube, rows, slice(first, first + grid.width))
    grid_west, _, grid_east, _ = grid.bounds
    between_middles = ((west + east) - (grid_west + grid_east)) / 2
    turns = round(between_middles / 360)
    if turns == 0:
        return cube
    return Window.of(cube, rows, slice(0, grid.width), 360.0 * turns)


def _first_column(grid: Grid, west: float, east: float) -> int:
    """The column of a global grid that holds `west`; for the world, the first whose centre is past the date line."""
    whole_world = east - west >= 360
    nudge = NEARLY_HALF if whole_world else HAIR
    return int(np.floor((west - grid.west) / grid.dx + nudge))


def cut_to(cube: Cube, region: Region | None, origin: str, notes: list[str]) -> Cube:
    """The part of a cube in a region; without one, all of it, with longitudes from -180 to 180 where they can be."""
    if region is None:
        west, _, east, _ = cube.grid.bounds
        crosses_date_line = not cube.grid.wraps and west < 180 < east
        return cube if crosses_date_line else turned_towards(cube, -180, 180)
    cube = turned_towards(cube, *region.longitudes)
    window = Window.of(cube, *region.window_on(cube.grid, origin, notes))
    fills_window = region.is_point or (region.is_box and window.grid.geographic)
    if fills_window:
        return window
    return Masked.of(window, region.in_cells(window.grid))
