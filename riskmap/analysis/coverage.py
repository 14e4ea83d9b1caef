"""Sums over polygons, by exactextract. Only this module needs it, as Linux on ARM has none."""

import warnings
from collections.abc import Sequence

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.raster import RasterSource
from geopandas import GeoSeries

from riskmap.analysis.zone_columns import Reader
from riskmap.common.array_types import Array
from riskmap.geo.grid import Grid

CELLS_IN_MEMORY = 1_000_000


class _Source(RasterSource):
    """Anything on a grid that can be worked out a window at a time."""

    def __init__(self, grid: Grid, read: Reader, name: str) -> None:
        super().__init__()
        self.set_name(name)
        self.grid, self.read = grid, read

    def res(self) -> tuple[float, float]:
        return self.grid.dx, self.grid.dy

    def extent(self) -> tuple[float, ...]:
        return self.grid.bounds

    def nodata_value(self) -> None:
        return None

    def read_window(self, x0: int, y0: int, nx: int, ny: int) -> Array:
        if not nx or not ny:
            return np.empty((ny, nx))
        return np.broadcast_to(self.read(slice(y0, y0 + ny), slice(x0, x0 + nx)), (ny, nx)).astype(np.float64)


def weighted_sums(grid: Grid, shapes: GeoSeries, readers: Sequence[Reader], weight: Reader) -> Array:
    """[reader, shape], counting a cell on a shape's edge by its share."""
    on_the_map = shapes.intersects(shapely.box(*grid.bounds)).to_numpy()
    with warnings.catch_warnings(action="ignore"):
        features = exact_extract(
            [_Source(grid, read, f"column{number}") for number, read in enumerate(readers)],
            shapes[on_the_map].to_frame("geometry"),
            "weighted_sum",
            weights=_Source(grid, weight, "weights"),
            max_cells_in_memory=CELLS_IN_MEMORY,
            strategy="raster-sequential",
        )
    sums = np.zeros((len(readers), len(shapes)))
    for number, row in enumerate(sums):
        row[on_the_map] = [feature["properties"][f"column{number}_weights_weighted_sum"] for feature in features]
    return sums
