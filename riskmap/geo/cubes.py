"""Cubes: named variables through time on a grid, read by window. Cutting one to a region wraps it in another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from shapely import Geometry

from riskmap.common.array_types import Floats
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import Header, read_bands
from riskmap.geo.regions import Region, touched_cells
from riskmap.geo.runs import stretches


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
        return min(self.block[1], self.grid.height) * min(self.block[2], self.grid.width)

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
        return cls(variables=(Variable(header.path.stem),), grid=header.grid, block=(1, 256, 256), header=header)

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
        return cls(
            variables=whole.variables,
            grid=replace(grid, west=grid.west + turn),
            block=whole.block,
            corner=(whole.corner[0] + rows.start, whole.corner[1] + columns.start % whole.grid.width),
            whole=whole,
            top=rows.start,
            left=columns.start,
        )

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        rows = slice(rows.start + self.top, rows.stop + self.top)
        wanted = np.arange(columns.start + self.left, columns.stop + self.left) % self.whole.grid.width
        runs = [slice(int(wanted[run.start]), int(wanted[run.stop - 1]) + 1) for run in stretches(wanted, 1)]
        parts = [self.whole.read(times, rows, run) for run in runs]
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
        cube = self.whole.read(times, rows, columns) if inside.any() else self.empty(times, rows, columns)
        np.copyto(cube, np.nan, where=~inside)
        return cube


def turned_towards(cube: Cube, west: float, east: float) -> Cube:
    """The cube with its longitudes counted so that west..east is one piece, as far as it can be."""
    grid = cube.grid
    if not grid.geographic:
        return cube
    rows = slice(0, grid.height)
    if grid.wraps:
        # The cell that holds `west` comes first; for the world, the first whose centre is past the date line.
        first = np.floor((west - grid.west) / grid.dx + (0.499 if east - west >= 360 else 1e-6))
        return Window.of(cube, rows, slice(int(first), int(first) + grid.width)) if first else cube
    turns = round(((west + east) - (grid.bounds[0] + grid.bounds[2])) / 720)
    return Window.of(cube, rows, slice(0, grid.width), 360.0 * turns) if turns else cube


def cut_to(cube: Cube, region: Region | None, origin: str, notes: list[str]) -> Cube:
    if region is None:
        crosses_date_line = not cube.grid.wraps and cube.grid.bounds[0] < 180 < cube.grid.bounds[2]
        return cube if crosses_date_line else turned_towards(cube, -180, 180)
    cube = turned_towards(cube, *region.longitudes)
    window = Window.of(cube, *region.window_on(cube.grid, origin, notes))
    if region.is_box and window.grid.geographic or region.is_point:  # noqa: RUF021
        return window
    outline = region.in_cells(window.grid)
    return Masked.of(window, outline)
