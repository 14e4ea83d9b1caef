"""A north-up raster grid, however its source described it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError

LONLAT = "EPSG:4326"
ROUNDING = 0.05  # of a cell: what rounded headers and Gaussian latitudes may be off by


@dataclass(frozen=True)
class Grid:
    west: float
    north: float
    dx: float
    dy: float
    height: int
    width: int
    crs: str = LONLAT

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def transform(self) -> Affine:
        return Affine(self.dx, 0, self.west, 0, -self.dy, self.north)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.west, self.north - self.height * self.dy, self.west + self.width * self.dx, self.north

    @property
    def x(self) -> Array:
        return self.west + (np.arange(self.width) + 0.5) * self.dx

    @property
    def y(self) -> Array:
        return self.north - (np.arange(self.height) + 0.5) * self.dy

    @property
    def geographic(self) -> bool:
        return self.crs == LONLAT or CRS(self.crs).is_geographic

    @property
    def wraps(self) -> bool:
        return self.geographic and abs(self.width * self.dx - 360) < ROUNDING * self.dx

    def window(self, rows: slice, columns: slice) -> "Grid":
        return replace(
            self,
            west=self.west + columns.start * self.dx,
            north=self.north - rows.start * self.dy,
            height=rows.stop - rows.start,
            width=columns.stop - columns.start,
        )

    def matches(self, other: "Grid") -> bool:
        """The same cells, up to rounding."""
        off = np.abs(np.subtract(self.bounds, other.bounds)) / [self.dx, self.dy, self.dx, self.dy]
        same_crs = self.crs == other.crs or CRS(self.crs).equals(other.crs, ignore_axis_order=True)
        return self.shape == other.shape and same_crs and bool(off.max() < ROUNDING)

    def cell_areas(self) -> Array:
        """True km2 of each cell, as an array that broadcasts to the grid."""
        if self.geographic:
            edges = np.radians(np.clip(self.north - self.dy * np.arange(self.height + 1), -90, 90))
            radius, eccentricity = 6356.752314, 0.0818191908  # WGS 84, at the poles
            sine = eccentricity * np.sin(edges)
            from_equator = radius**2 / (2 * eccentricity) * (sine / (1 - sine**2) + np.arctanh(sine))
            return (-np.diff(from_equator) * math.radians(self.dx))[:, None]
        from pyproj import Proj

        projection, metres = Proj(self.crs), CRS(self.crs).axis_info[0].unit_conversion_factor
        scale = projection.get_factors(*projection(*np.meshgrid(self.x, self.y), inverse=True)).areal_scale
        return np.nan_to_num(self.dx * self.dy * metres**2 / 1e6 / scale)

    def georeference(self, data: xr.Dataset) -> xr.Dataset:
        """`data` with this grid's coordinates on its `y` and `x`, for xarray and rioxarray."""
        import rioxarray  # noqa: F401  (adds .rio)

        located = data.assign_coords(y=self.y, x=self.x).rio.write_crs(self.crs)
        return located.rio.write_transform(self.transform).rio.write_coordinate_system()

    def __str__(self) -> str:
        west, south, east, north = self.bounds
        return (
            f"{self.height} x {self.width} cells of {self.dx:.6g}, west {west:.6g}, south {south:.6g}, "
            f"east {east:.6g}, north {north:.6g}, {CRS(self.crs).name}"
        )


def standard_crs(crs: Any, bounds: tuple[float, ...], origin: str) -> str:
    """One spelling for each CRS. Without one, the grid must look like degrees."""
    if not crs:
        west, south, east, north = bounds
        if west < -361 or east > 362 or max(abs(south), abs(north)) > 92:
            raise RiskmapError(
                f"{origin} has no CRS, and its corner ({west:g}, {north:g}) is not in degrees. "
                "Give the CRS, as in --crs EPSG:32737."
            )
        return LONLAT
    try:
        known = CRS.from_user_input(crs)
    except CRSError:
        raise RiskmapError(f"{origin}: {crs!r:.60} is not a CRS. Write it as EPSG:32737.") from None
    if known.is_geographic and not known.is_derived and known.prime_meridian and not known.prime_meridian.longitude:
        return standard_crs(None, bounds, origin)  # datums differ by far less than a climate cell
    return str(known.to_wkt())


def grid_from_centres(x: Array, y: Array, crs: Any, origin: str, stored: Affine | None = None) -> Grid:
    """The grid with these cell centres, both ascending. A stored transform gives exact cell sizes."""
    sizes = [float(axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 0.0 for axis in (x, y)]
    exact = (abs(stored.a), abs(stored.e)) if stored else (0.0, 0.0)
    dx, dy = (
        known if known and (not size or math.isclose(size, known, rel_tol=1e-9)) else size or max(sizes) or 1e-3
        for size, known in zip(sizes, exact)
    )
    for name, axis, size in (("x", x, dx), ("y", y, dy)):
        if not np.abs(axis - axis[0] - size * np.arange(len(axis))).max() <= ROUNDING * size:
            raise RiskmapError(
                f"{origin}: the {name} coordinates are not evenly spaced (steps from {np.diff(axis).min():g} to "
                f"{np.diff(axis).max():g}). Regrid the file to a regular grid."
            )
    grid = Grid(float(x[0] - dx / 2), float(y[-1] + dy / 2), dx, dy, len(y), len(x))
    if stored and np.allclose([grid.west, grid.north], [stored.c, stored.f], rtol=0, atol=dx * 1e-6):
        grid = replace(grid, west=stored.c, north=stored.f)
    return replace(grid, crs=standard_crs(crs, (x[0], y[0], x[-1], y[-1]), origin))


def georeferencing(data: xr.Dataset | xr.DataArray) -> tuple[Any, Affine | None]:
    """The CRS and the transform that xarray data carry, if any."""
    import rioxarray  # noqa: F401  (adds .rio)

    mapping = data.coords.get(data.rio.grid_mapping)
    stored = mapping.attrs.get("GeoTransform") if mapping is not None else None
    return data.rio.crs, Affine.from_gdal(*map(float, stored.split())) if stored else None


def require_same_grid(first: Grid, second: Grid, first_name: str, second_name: str) -> None:
    if not first.matches(second):
        raise RiskmapError(
            f"the grids differ: {first_name} has {first}, but {second_name} has {second}. "
            "Use files of one product, resolution and extent."
        )
