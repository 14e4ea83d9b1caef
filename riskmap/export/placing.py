"""A file must put the map where it belongs. Not every format can hold every CRS, and none says so."""

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import LONLAT, ROUNDING, Grid

POINTS_A_SIDE = 5  # of the lattice that is compared; the corners of a world map may lie off the Earth


def require_placed(raster: rasterio.DatasetReader, grid: Grid, name: str) -> None:
    """`raster` was written from `grid`, and is to be called `name`."""
    in_cells = ~grid.transform * raster.transform
    corners = [(0, 0), (grid.width, grid.height)]
    same_cells = np.allclose([in_cells * corner for corner in corners], corners, rtol=0, atol=ROUNDING)
    if not (raster.crs and same_cells and _places_alike(grid, raster.crs.to_wkt())):
        raise _misplaced(grid, name)


def esri_text(grid: Grid, name: str) -> str:
    """The CRS for the .prj of the file `name`."""
    try:
        text = CRS(grid.crs).to_wkt("WKT1_ESRI")
    except ProjError:
        raise _misplaced(grid, name) from None
    if not (text and _places_alike(grid, text)):
        raise _misplaced(grid, name)
    return text


def _places_alike(grid: Grid, stored_crs: str) -> bool:
    """Whether the grid's coordinates mean the same places in another CRS. Its wording may well differ."""
    meant = CRS(grid.crs)
    if meant.equals(stored_crs, ignore_axis_order=True):
        return True
    columns = np.linspace(grid.x[0], grid.x[-1], POINTS_A_SIDE)
    rows = np.linspace(grid.y[0], grid.y[-1], POINTS_A_SIDE)
    x, y = np.meshgrid(columns, rows)
    try:
        on_earth = np.isfinite(Transformer.from_crs(meant, LONLAT, always_xy=True).transform(x, y)[0])
        stored_x, stored_y = Transformer.from_crs(meant, stored_crs, always_xy=True).transform(x, y)
    except ProjError:
        return False
    with np.errstate(invalid="ignore"):
        eastwards = (stored_x - x + 180) % 360 - 180 if grid.geographic else stored_x - x
        cells_apart = np.hypot(eastwards / grid.dx, (stored_y - y) / grid.dy)
    return bool((cells_apart[on_earth] < ROUNDING).all())


def _misplaced(grid: Grid, name: str) -> RiskmapError:
    crs = CRS(grid.crs)
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else crs.name
    return RiskmapError(
        f"{name} cannot hold the climate's CRS ({method}), so the map would lie in the wrong place. "
        "Write --format nc, or reproject the climate to longitude and latitude."
    )
