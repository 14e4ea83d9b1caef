"""A north-up raster grid, however its source described it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from affine import Affine
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import CRSError

from riskmap.common.array_types import Array, Integers
from riskmap.common.errors import RiskmapError

if TYPE_CHECKING:
    import xarray as xr
    from rasterio.crs import CRS as RasterioCRS

LONLAT = "EPSG:4326"
ROUNDING = 0.05  # of a cell: what rounded headers and Gaussian latitudes may be off by
HAIR = 1e-6  # of a cell: what floating-point arithmetic may be off by
LONE_CELL_SIZE = 1e-3  # for a grid of one cell, whose centre says nothing of its size
POLAR_RADIUS = 6356.752314  # km, of WGS 84
ECCENTRICITY = 0.0818191908  # of WGS 84
# What still looks like degrees: the edge of a global grid may overhang the poles and a full turn.
WESTMOST, EASTMOST, HIGHEST_LATITUDE = -361, 362, 92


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
        """Whether it goes right round the Earth."""
        return self.geographic and abs(self.width * self.dx - 360) < ROUNDING * self.dx

    @property
    def has_rotated_pole(self) -> bool:
        """Or any other degrees than those from the equator and Greenwich."""
        return self.geographic and self.crs != LONLAT

    def lonlat(self, rows: Array | Integers, columns: Array | Integers) -> tuple[Array, Array]:
        """Degrees of the centres of some cells."""
        x, y = self.west + (columns + 0.5) * self.dx, self.north - (rows + 0.5) * self.dy
        if self.crs == LONLAT:
            return x, y
        return Transformer.from_crs(self.crs, LONLAT, always_xy=True).transform(x, y)

    def window(self, rows: slice, columns: slice) -> Grid:
        return replace(
            self,
            west=self.west + columns.start * self.dx,
            north=self.north - rows.start * self.dy,
            height=rows.stop - rows.start,
            width=columns.stop - columns.start,
        )

    def matches(self, other: Grid) -> bool:
        """The same cells, up to rounding."""
        cells_apart = np.abs(np.subtract(self.bounds, other.bounds)) / [self.dx, self.dy, self.dx, self.dy]
        same_crs = self.crs == other.crs or CRS(self.crs).equals(other.crs, ignore_axis_order=True)
        return self.shape == other.shape and same_crs and bool(cells_apart.max() < ROUNDING)

    def cell_areas(self) -> Array:
        """True km2 of each cell, as an array that broadcasts to the grid."""
        return self._areas_on_ellipsoid() if self.geographic else self._areas_in_projection()

    def _areas_on_ellipsoid(self) -> Array:
        row_edges = np.radians(np.clip(self.north - self.dy * np.arange(self.height + 1), -90, 90))
        sine = ECCENTRICITY * np.sin(row_edges)
        # The area between the equator and each edge, for one radian of longitude.
        from_equator = POLAR_RADIUS**2 / (2 * ECCENTRICITY) * (sine / (1 - sine**2) + np.arctanh(sine))
        return (-np.diff(from_equator) * math.radians(self.dx))[:, None]

    def _areas_in_projection(self) -> Array:
        projection = Proj(self.crs)
        metres_a_unit = CRS(self.crs).axis_info[0].unit_conversion_factor
        km2_on_map = self.dx * self.dy * metres_a_unit**2 / 1e6
        lon, lat = projection(*np.meshgrid(self.x, self.y), inverse=True)
        return np.nan_to_num(km2_on_map / projection.get_factors(lon, lat).areal_scale)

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


def standard_crs(crs: str | RasterioCRS | None, bounds: tuple[float, ...], origin: str) -> str:
    """One spelling for each CRS. Without one, the grid must look like degrees."""
    if not crs:
        west, south, east, north = bounds
        if west < WESTMOST or east > EASTMOST or max(abs(south), abs(north)) > HIGHEST_LATITUDE:
            raise RiskmapError(
                f"{origin} has no CRS, and its corner ({west:g}, {north:g}) is not in degrees. "
                "Give the CRS, as in --crs EPSG:32737."
            )
        return LONLAT
    try:
        known = CRS.from_user_input(crs)
    except CRSError:
        raise RiskmapError(f"{origin}: {crs!r:.60} is not a CRS. Write it as EPSG:32737.") from None
    if _is_degrees_from_greenwich(known):
        return standard_crs(None, bounds, origin)  # datums differ by far less than a climate cell
    return str(known.to_wkt())


def _is_degrees_from_greenwich(crs: CRS) -> bool:
    """A rotated pole is geographic too, but derived."""
    if not crs.is_geographic or crs.is_derived:
        return False
    return crs.prime_meridian is not None and crs.prime_meridian.longitude == 0


def grid_from_centres(
    x: Array, y: Array, crs: str | RasterioCRS | None, origin: str, stored: Affine | None = None
) -> Grid:
    """The grid with these cell centres, both ascending. A stored transform gives exact cell sizes."""
    x_step, y_step = _mean_step(x), _mean_step(y)
    fallback = max(x_step, y_step) or LONE_CELL_SIZE  # a single row or column is taken to have square cells
    dx = _cell_size(x_step, abs(stored.a) if stored else 0.0, fallback)
    dy = _cell_size(y_step, abs(stored.e) if stored else 0.0, fallback)
    _require_even_steps("x", x, dx, origin)
    _require_even_steps("y", y, dy, origin)
    west, north = float(x[0] - dx / 2), float(y[-1] + dy / 2)
    if stored and np.allclose([west, north], [stored.c, stored.f], rtol=0, atol=dx * HAIR):
        west, north = stored.c, stored.f
    return Grid(west, north, dx, dy, len(y), len(x), standard_crs(crs, (x[0], y[0], x[-1], y[-1]), origin))


def _mean_step(centres: Array) -> float:
    """0 for a single centre."""
    if len(centres) <= 1:
        return 0.0
    return float(centres[-1] - centres[0]) / (len(centres) - 1)


def _cell_size(step: float, stored_size: float, fallback: float) -> float:
    """The stored size, unless the step between centres contradicts it. Either is 0 where it is unknown."""
    if not step:
        return stored_size or fallback
    return stored_size if math.isclose(step, stored_size) else step


def _require_even_steps(name: str, centres: Array, size: float, origin: str) -> None:
    out_of_place = np.abs(centres - centres[0] - size * np.arange(len(centres)))
    if not out_of_place.max() <= ROUNDING * size:  # NaN fails too
        raise RiskmapError(
            f"{origin}: the {name} coordinates are not evenly spaced (steps from {np.diff(centres).min():g} to "
            f"{np.diff(centres).max():g}). Regrid the file to a regular grid."
        )


def georeferencing(data: xr.Dataset | xr.DataArray) -> tuple[RasterioCRS | None, Affine | None]:
    """The CRS and the transform that xarray data carry, if any."""
    import rioxarray  # noqa: F401  (adds .rio)

    mapping = data.coords.get(data.rio.grid_mapping)
    stored = mapping.attrs.get("GeoTransform", "") if mapping is not None else ""
    try:
        transform = Affine.from_gdal(*map(float, stored.split() if isinstance(stored, str) else stored))
    except (TypeError, ValueError):  # it only refines the coordinates, and some files garble it
        transform = None
    return data.rio.crs, transform


def require_same_grid(first: Grid, second: Grid, first_name: str, second_name: str) -> None:
    if not first.matches(second):
        raise RiskmapError(
            f"the grids differ: {first_name} has {first}, but {second_name} has {second}. "
            "Use files of one product, resolution and extent."
        )
