"""Checking a map against occurrence records. The map is read window by window, so it may be of any size."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import Transformer
from scipy import stats

from riskmap.common.array_types import Array, Floats
from riskmap.common.errors import RiskmapError
from riskmap.export.survey import THRESHOLDS, preview_step
from riskmap.geo.cubes import Cube, Raster, cut_to
from riskmap.geo.grid import LONLAT, Grid
from riskmap.geo.rasters import open_raster, read_header
from riskmap.geo.regions import Region, RegionName, find_region
from riskmap.tables.occurrences import read_occurrences


@dataclass(frozen=True)
class Evaluation:
    scores: dict[str, Any]
    _map: tuple[Path, Grid, Region | None, Floats]
    _points: dict[str, tuple[Any, Any, str]]

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the map with the records that were used."""
        from riskmap.export.legends import legend_for
        from riskmap.export.maps import Canvas, Panel, write_map

        file, grid, region, preview = self._map
        with open_raster(file) as raster:
            legend, tags = legend_for(file.stem, raster.tags(1), *self.scores["range"]), raster.tags()
        title = "AUC {auc:.2f}; {sensitivity:.0%} of the presences above {threshold:.3g}".format(**self.scores)
        canvas = Canvas(grid, preview_step(grid), region.outline if region and not region.is_box else None)
        write_map(Path(path), canvas, [Panel(preview, legend, title, self._points)], tags)


def _strips(cube: Cube) -> Iterator[tuple[slice, Floats]]:
    (height, width), step = cube.grid.shape, preview_step(cube.grid)
    rows = step * max(2_000_000 // (width * step), 1)
    for top in range(0, height, rows):
        strip = slice(top, min(top + rows, height))
        yield strip, cube.read(slice(0, 1), strip, slice(0, width))[0, 0]


def _cells(grid: Grid, lon: Array, lat: Array) -> Array:
    """The number of each point's cell, or -1 off the grid."""
    x, y = (
        (grid.west + (lon - grid.west) % 360, lat)
        if grid.geographic
        else Transformer.from_crs(LONLAT, grid.crs, always_xy=True).transform(lon, lat)
    )
    row, column = np.floor((grid.north - y) / grid.dy), np.floor((x - grid.west) / grid.dx)
    inside = (row >= 0) & (row < grid.height) & (column >= 0) & (column < grid.width)
    return np.where(inside, row * grid.width + column, -1)


def _sample(cube: Cube, cells: Array) -> tuple[Array, Floats, list[float]]:
    """The values in some cells, a small copy of the map, and its range."""
    values, thinned, ends, step = np.full(cells.shape, np.nan), [], [], preview_step(cube.grid)
    for rows, strip in _strips(cube):
        place = cells - rows.start * cube.grid.width
        here = (place >= 0) & (place < strip.size)
        values[here] = strip.ravel()[place[here].astype(int)]
        thinned.append(strip[::step, ::step].copy())
        ends += [np.fmin.reduce(strip, axis=None), np.fmax.reduce(strip, axis=None)]
    return values, np.concatenate(thinned), [float(np.fmin.reduce(ends)), float(np.fmax.reduce(ends))]


def _area_up_to(cube: Cube, levels: Array) -> tuple[Array, Array, float]:
    """km2 with values below each of the ascending levels, km2 with values up to each, and km2 in all."""
    totals = np.zeros((2, len(levels) + 1))
    for rows, strip in _strips(cube):
        land = ~np.isnan(strip)
        km2 = np.broadcast_to(cube.grid.window(rows, slice(0, cube.grid.width)).cell_areas(), strip.shape)[land]
        totals[0] += np.bincount(np.searchsorted(levels, strip[land], "right"), km2, len(levels) + 1)
        totals[1] += np.bincount(np.searchsorted(levels, strip[land], "left"), km2, len(levels) + 1)
    below, up_to = totals.cumsum(axis=1)
    return below[:-1], up_to[:-1], float(up_to[-1])


def evaluate_map(
    raster: str | os.PathLike[str],
    occurrences: str | os.PathLike[str],
    *,
    threshold: float | None = None,
    region: RegionName | None = None,
    presence_column: str | None = None,
) -> Evaluation:
    """AUC against the area-weighted background, the Boyce index, and sensitivity and km2 above `threshold`.

    The threshold is 0.6 for ERI and 0 for growth; for other maps, the value that 90% of the presences exceed.
    The background is the whole map, or the `region`.
    """
    path, place, records = Path(raster), find_region(region), read_occurrences(Path(occurrences), presence_column)
    if not path.is_file():
        raise RiskmapError(f"the map {path} is not a file. Give one raster, such as result/eri.tif.")
    cube = cut_to(Raster.of(read_header(path)), place, str(path), [])
    cells = np.array([_cells(cube.grid, records.lon, records.lat), _cells(cube.grid, records.lat, records.lon)])
    (values, if_swapped), preview, span = _sample(cube, cells)
    found, would_find = np.count_nonzero(~np.isnan(values)), np.count_nonzero(~np.isnan(if_swapped))
    if would_find > max(1.5 * found, 0.7 * np.count_nonzero(~np.isnan(records.lon + records.lat))):
        raise RiskmapError(
            f"{occurrences}: {found} records fall on the map, but {would_find} would with longitude and latitude "
            "swapped. Swap the two columns' names."
        )
    faults = {
        "no coordinates": np.isnan(records.lon + records.lat),
        "at 0, 0": (records.lon == 0) & (records.lat == 0),
        "neither presence nor absence": np.isnan(records.present),
        "off the map": cells[0] < 0,
        "on a cell with no data": np.isnan(values),
    }
    kept, dropped = np.ones(len(values), bool), {}
    for reason, fault in faults.items():
        dropped[reason], kept = int((kept & fault).sum()), kept & ~fault
    # Presences first, so that a cell with both counts as a presence.
    order = np.flatnonzero(kept)[np.argsort(-records.present[kept], kind="stable")]
    used = order[np.unique(cells[0][order], return_index=True)[1]]
    dropped["in a cell already counted"] = len(order) - len(used)
    presences, absences = used[records.present[used] == 1], used[records.present[used] == 0]
    if not presences.size:
        raise RiskmapError(f"no presence in {occurrences} falls on a cell of {path} with data. Check the map's region.")
    if threshold is None:
        usual = THRESHOLDS.get(path.stem.removesuffix("_p05").removesuffix("_p50").removesuffix("_p95"))
        threshold = (
            float(usual)
            if usual is not None
            else float(np.nextafter(np.float32(np.quantile(values[presences], 0.1, method="lower")), -np.inf))
        )
    scores = {"records": len(values), "presences": len(presences), "absences": len(absences), "range": span}
    scores |= _scores(cube, values[presences], values[absences], float(np.float32(threshold)), span)
    groups = {"absence": (absences, "white"), "presence": (presences, "black")}
    points = {
        label: (records.lon[rows], records.lat[rows], colour) for label, (rows, colour) in groups.items() if rows.size
    }
    return Evaluation(
        scores | {"dropped": {k: n for k, n in dropped.items() if n}}, (path, cube.grid, place, preview), points
    )


def _scores(cube: Cube, presences: Array, absences: Array, threshold: float, span: list[float]) -> dict[str, Any]:
    # Boyce's index: a window a tenth of the map's range wide, moved along it in 100 steps.
    width = (span[1] - span[0]) / 10
    starts = np.linspace(span[0], span[1] - width, 100)
    stops = np.append(starts[:-1] + width, span[1])
    levels = np.unique(np.concatenate([presences, starts, stops, [threshold]]))
    below, up_to, total = _area_up_to(cube, levels)
    at = levels.searchsorted
    expected = up_to[at(stops)] - below[at(starts)]
    seen = ((presences >= starts[:, None]) & (presences <= stops[:, None])).sum(axis=1)
    ratios = seen[expected > 0] / expected[expected > 0]
    flagged = total - float(up_to[at(threshold)])
    scores = {
        "auc": float(np.mean(below[at(presences)] + up_to[at(presences)]) / 2 / total),
        "boyce": float(stats.spearmanr(starts[expected > 0], ratios).statistic) if np.ptp(ratios) and width else None,
        "threshold": float(f"{threshold:.7g}"),
        "sensitivity": float(np.mean(presences > threshold)),
        "flagged_km2": flagged,
        "flagged_share": flagged / total,
    }
    if absences.size:
        wins = stats.mannwhitneyu(presences, absences).statistic
        scores |= {
            "auc_absences": float(wins / presences.size / absences.size),
            "specificity": float(np.mean(absences <= threshold)),
        }
    return scores
