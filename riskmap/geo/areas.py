"""True areas within a region."""

import math

import numpy as np
from affine import Affine
from rasterio.features import rasterize
from shapely import Geometry

from riskmap.common.array_types import Array
from riskmap.geo.grid import Grid

# Edge cells matter on coarse grids, so each cell is sampled as finely as these allow.
SAMPLES_IN_ALL = 4e6
MOST_SAMPLES_A_SIDE = 32


def areas_inside(outline: Geometry | None, grid: Grid, rows: slice, columns: slice) -> Array:
    """The km2 of a window's cells that lie inside an outline, which is in the grid's columns and rows.

    The result broadcasts to the window.
    """
    window = grid.window(rows, columns)
    if outline is None:
        return window.cell_areas()
    fine = int(np.clip(math.sqrt(SAMPLES_IN_ALL / (grid.height * grid.width)), 1, MOST_SAMPLES_A_SIDE))
    transform = Affine.translation(columns.start, rows.start) * Affine.scale(1 / fine)
    inside = rasterize([outline], (window.height * fine, window.width * fine), transform=transform, dtype="uint8")
    shares = inside.reshape(window.height, fine, window.width, fine).mean(axis=(1, 3), dtype=np.float32)
    return window.cell_areas() * shares
