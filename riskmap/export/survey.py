"""One pass over a layer for its statistics, its areas in km2 and a small copy to draw."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from affine import Affine
from rasterio.features import rasterize

from riskmap.common.array_types import Floats
from riskmap.export.pieces import Pieces
from riskmap.geo.grid import Grid
from riskmap.models.layers import ESTABLISHMENT

PREVIEW_SIDE = 1600
THRESHOLDS = {"eri": ESTABLISHMENT, "growth": np.float32(0)}


@dataclass
class Survey:
    cells: int = 0
    minimum: float = math.inf
    maximum: float = -math.inf
    mean: float = 0.0
    deviation: float = 0.0
    # km2 below and above the layer's threshold, or in each of its classes
    areas: list[float] = field(default_factory=list)


def preview_step(grid: Grid) -> int:
    return math.ceil(max(grid.shape) / PREVIEW_SIDE)


def class_labels(attributes: dict[str, Any]) -> list[str]:
    return list(json.loads(attributes.get("class_labels", "[]")))


def survey(name: str, attributes: dict[str, Any], pieces: Pieces, grid: Grid, outline: Any) -> tuple[Survey, Floats]:
    """`outline`, in columns and rows, limits the areas to the region."""
    step, found, total, squares = preview_step(grid), Survey(), 0.0, 0.0
    preview = np.full([-(-size // step) for size in grid.shape], np.nan, np.float32)
    classes = len(class_labels(attributes))
    areas = np.zeros(classes or 2 * (name in THRESHOLDS))
    for (rows, columns), values in pieces.with_data():
        thinned = values[-rows.start % step :: step, -columns.start % step :: step]
        top, left = -(-rows.start // step), -(-columns.start // step)
        preview[top : top + thinned.shape[0], left : left + thinned.shape[1]] = thinned
        valid = ~np.isnan(values)
        land = values[valid]
        found.cells += land.size
        found.minimum, found.maximum = (
            min(found.minimum, float(land.min())),
            max(found.maximum, float(land.max())),
        )
        total, squares = total + float(land.sum()), squares + float(np.square(land).sum())
        if areas.size:
            km2 = grid.window(rows, columns).cell_areas() * _coverage(outline, grid, rows, columns)
            kinds = land.astype(np.intp) if classes else land > THRESHOLDS[name]
            areas += np.bincount(kinds, np.broadcast_to(km2, values.shape)[valid], len(areas))
    if found.cells:
        found.mean = total / found.cells
        found.deviation = math.sqrt(max(squares / found.cells - found.mean**2, 0))
    found.areas = areas.tolist()
    return found, preview


def _coverage(outline: Any, grid: Grid, rows: slice, columns: slice) -> Any:
    """The share of each cell inside the outline. Edge cells matter on coarse grids, so those are sampled finely."""
    if outline is None:
        return 1.0
    fine = int(np.clip(math.sqrt(4e6 / (grid.height * grid.width)), 1, 32))
    height, width = rows.stop - rows.start, columns.stop - columns.start
    transform = Affine.translation(columns.start, rows.start) * Affine.scale(1 / fine)
    inside = rasterize([outline], (height * fine, width * fine), transform=transform, dtype="uint8")
    return inside.reshape(height, fine, width, fine).mean(axis=(1, 3), dtype=np.float32)
