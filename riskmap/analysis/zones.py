"""Area-weighted statistics of a result by country or by the user's polygons, perhaps weighted by a crop."""

import contextlib
import functools
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.raster import RasterSource
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from riskmap.common.errors import RiskmapError, choose, note
from riskmap.common.files import csv_text, whole_file, write_text
from riskmap.export.folders import read_result
from riskmap.export.reading import layer_file, read_window, region_of
from riskmap.export.survey import THRESHOLDS, class_labels
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import open_raster, read_header
from riskmap.geo.regions import countries, on_grid, read_polygons

File = str | os.PathLike[str]
Reader = Callable[[slice, slice], Any]
NOT_AVERAGED = ("limit", "peak_day")


class _Source(RasterSource):
    """Anything on a grid that can be worked out a window at a time."""

    def __init__(self, grid: Grid, read: Reader, name: str = "weights") -> None:
        super().__init__()
        self.set_name(name)
        self.grid, self.read = grid, read

    def res(self) -> tuple[float, float]:
        return self.grid.dx, self.grid.dy

    def extent(self) -> tuple[float, ...]:
        return self.grid.bounds

    def nodata_value(self) -> None:
        return None

    def read_window(self, x0: int, y0: int, nx: int, ny: int) -> Any:
        if not nx or not ny:
            return np.empty((ny, nx))
        return np.broadcast_to(self.read(slice(y0, y0 + ny), slice(x0, x0 + nx)), (ny, nx)).astype(np.float64)


def read_zones(zones: File, field: str | None = None) -> Any:
    """A GeoDataFrame of `zone` names and outlines: `countries`, or the polygons of a vector file."""
    if str(zones).lower() == "countries":
        return countries().rename(columns={"name": "zone"})[["zone", "geometry"]]
    if not (path := Path(zones)).exists():
        raise RiskmapError(f"the zones {path} do not exist. Give a vector file, or countries.")
    features = read_polygons(path)
    fields = [name for name in features if name != "geometry"]
    if field:
        field = choose(f"field of {path}:", field, fields)
    elif texts := [name for name in fields if features[name].dtype.kind in "OT"]:
        field = max(texts, key=lambda name: (bool(re.search("nam|nom", name.lower())), features[name].nunique()))
        note(f"{path.name}: the zones are named by {field}; choose another with --field")
    names = features[field].astype(object).fillna("") if field else [""] * len(features)
    return features.assign(zone=[str(name) or f"unnamed {n + 1}" for n, name in enumerate(names)])[["zone", "geometry"]]


def zonal_statistics(
    result: File, zones: File = "countries", *, field: str | None = None, weights: File | None = None
) -> Any:
    """A GeoDataFrame with a row a zone: the km2 mapped, each layer's area-weighted mean, and the km2 that are
    suitable or in each class.

    `weights` is a raster of crop area in each cell, in any unit and on any grid. It adds the same columns in
    that unit, with `crop` in their names.
    """
    found, table = read_result(result), read_zones(zones, field)
    grid, by_country = Grid(**found.grid), str(zones).lower() == "countries"
    outlines = table.geometry
    if by_country and (region := region_of(found)) and not region.is_box:  # edge cells reach into the neighbours
        outlines = outlines.intersection(region.outline).buffer(0)
    shapes = geopandas.GeoSeries([on_grid(outline, grid).buffer(0) for outline in outlines], crs=grid.crs)
    near = shapes.intersects(shapely.box(*grid.bounds)).to_numpy()
    if not near.any():
        raise RiskmapError(f"none of the zones in {zones} touches {found.folder}. Give zones of the area mapped.")
    sums: dict[str, Any] = {}
    with contextlib.ExitStack() as stack:
        amounts: dict[str, Reader] = {"km2": lambda rows, columns: grid.window(rows, columns).cell_areas()}
        if weights:
            amounts["crop"] = _crop_reader(Path(weights), grid, stack)
        for unit, amount in amounts.items():
            columns = _columns(found, unit)
            sources = [_Source(grid, read, f"column{n}") for n, (_, read) in enumerate(columns.values())]
            features, by = shapes[near].to_frame("geometry"), _Source(grid, amount)
            with warnings.catch_warnings(action="ignore"):
                rows = exact_extract(
                    sources,
                    features,
                    "weighted_sum",
                    weights=by,
                    max_cells_in_memory=1_000_000,
                    strategy="raster-sequential",
                )
            totals = np.zeros((len(table), len(columns)))
            totals[near] = [
                [row["properties"][f"column{n}_weights_weighted_sum"] for n in range(len(columns))] for row in rows
            ]
            for (name, (is_mean, _)), total in zip(columns.items(), totals.T):
                sums[name] = total / np.where(totals[:, 0] > 0, totals[:, 0], np.nan) if is_mean else total
    table = table.assign(**sums)[["zone", *sums, "geometry"]]
    return table[table["mapped_km2"] > 1].reset_index(drop=True) if by_country else table


def _columns(result: Any, unit: str) -> dict[str, tuple[bool, Reader]]:
    """Each column: whether it is a mean, and what is summed for it. The first is the total."""
    files = {name: layer_file(result, name) for name in result.layers if name not in NOT_AVERAGED}

    @functools.lru_cache(maxsize=1)
    def read(name: str, *edges: int) -> Any:
        return read_window(files[name], name, slice(*edges[:2]), slice(*edges[2:]))

    def reader(name: str, change: Callable[[Any], Any]) -> Reader:
        return lambda rows, columns: change(read(name, rows.start, rows.stop, columns.start, columns.stop))

    columns = {f"mapped_{unit}": (False, reader(next(iter(files)), lambda values: ~np.isnan(values)))}
    for name in files:
        labels = class_labels(result.layers[name])
        for number, label in enumerate(labels):
            columns[f"{label.replace(' ', '_')}_{unit}"] = False, reader(name, functools.partial(np.equal, number))
        if name in THRESHOLDS:
            suitable = reader(name, functools.partial(np.less, THRESHOLDS[name]))
            columns[f"{name}_above_{THRESHOLDS[name]:g}_{unit}"] = False, suitable
        if not labels:
            columns[f"{name}_mean" if unit == "km2" else f"{name}_{unit}_mean"] = True, reader(name, np.nan_to_num)
    return columns


def _crop_reader(path: Path, grid: Grid, stack: contextlib.ExitStack) -> Reader:
    """Crop area is summed into the map's cells, not averaged, so that none is made or lost."""
    if not path.is_file():
        raise RiskmapError(f"the crop raster {path} does not exist. Check the path.")
    target = {"crs": grid.crs, "transform": grid.transform, "width": grid.width, "height": grid.height}
    source = stack.enter_context(open_raster(path))
    options = {"src_crs": read_header(path).grid.crs, "resampling": Resampling.sum, "dtype": "float64"}
    warped = stack.enter_context(WarpedVRT(source, **target, **options))

    def read(rows: slice, columns: slice) -> Any:
        values = warped.read(1, window=Window.from_slices(rows, columns), masked=True).filled(0)
        return np.fmax(values, 0) * source.scales[0]

    return read


def write_zones(table: Any, path: Path) -> None:
    """As CSV and as GeoPackage, beside each other."""
    with whole_file(path.with_suffix(".gpkg")) as partial:
        table.to_file(partial, layer="zones", driver="GPKG", promote_to_multi=True, VERSION="1.2")
    write_text(path.with_suffix(".csv"), "\ufeff" + csv_text(table.drop(columns="geometry")))  # the mark is for Excel
