"""Area-weighted statistics of a result by country or by the user's polygons, perhaps weighted by a crop."""

import contextlib
import functools
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.raster import RasterSource
from geopandas import GeoDataFrame, GeoSeries
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from riskmap.analysis.zone_columns import AREA, CROP, Column, zone_columns
from riskmap.common.array_types import Array, Floats
from riskmap.common.errors import RiskmapError, choose, note
from riskmap.common.files import csv_text, whole_file, write_text
from riskmap.export.folders import Result, read_result
from riskmap.export.reading import layer_file, read_window, region_of
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import open_raster, read_header
from riskmap.geo.regions import countries, on_grid, read_polygons
from riskmap.models.stored import read_layers

File = str | os.PathLike[str]
Reader = Callable[[slice, slice], np.ndarray]  # from rows and columns, to what broadcasts to them
CELLS_IN_MEMORY = 1_000_000
SLIVER = 1  # km2; a country with less on the map only touches it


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


def _are_countries(zones: File) -> bool:
    return str(zones).lower() == "countries"


def read_zones(zones: File, field: str | None = None) -> GeoDataFrame:
    """`zone` names and outlines: `countries`, or the polygons of a vector file."""
    if _are_countries(zones):
        return countries().rename(columns={"name": "zone"})[["zone", "geometry"]]
    path = Path(zones)
    if not path.exists():
        raise RiskmapError(f"the zones {path} do not exist. Give a vector file, or countries.")
    features = read_polygons(path)
    fields = [name for name in features if name != "geometry"]
    texts = [name for name in fields if features[name].dtype.kind in "OT"]
    if field:
        field = choose(f"field of {path}:", field, fields)
    elif texts:
        # One that is called a name, and among those the one that tells most zones apart.
        field = max(texts, key=lambda name: (bool(re.search("nam|nom", name.lower())), features[name].nunique()))
        note(f"{path.name}: the zones are named by {field}; choose another with --field")
    names = features[field].astype(object).fillna("") if field else [""] * len(features)
    return features.assign(zone=[str(name) or f"unnamed {n + 1}" for n, name in enumerate(names)])[["zone", "geometry"]]


def zonal_statistics(
    result: File, zones: File = "countries", *, field: str | None = None, weights: File | None = None
) -> GeoDataFrame:
    """A GeoDataFrame with a row a zone: the km2 mapped, each layer's area-weighted mean, and the km2 that are
    suitable or in each class.

    `weights` is a raster of crop area in each cell, in any unit and on any grid. It adds the same columns in
    that unit, with `crop` in their names.
    """
    found, table = read_result(result), read_zones(zones, field)
    grid, region, outlines = Grid(**found.grid), region_of(found), table.geometry
    if _are_countries(zones) and region and not region.is_box:  # edge cells reach into the neighbours
        outlines = outlines.intersection(region.outline).buffer(0)
    shapes = GeoSeries([on_grid(outline, grid).buffer(0) for outline in outlines], crs=grid.crs)
    if not shapes.intersects(shapely.box(*grid.bounds)).any():
        raise RiskmapError(f"none of the zones in {zones} touches {found.folder}. Give zones of the area mapped.")

    statistics = _statistics(found, shapes, AREA, lambda rows, columns: grid.window(rows, columns).cell_areas())
    if weights:
        with _crop_reader(Path(weights), grid) as crop:
            statistics |= _statistics(found, shapes, CROP, crop)
    table = table.assign(**statistics)[["zone", *statistics, "geometry"]]
    if _are_countries(zones):
        return table[table[f"mapped_{AREA}"] > SLIVER].reset_index(drop=True)
    return table


def _statistics(result: Result, shapes: GeoSeries, unit: str, weight: Reader) -> dict[str, Array]:
    """Each column's value for each shape."""
    columns = zone_columns(read_layers(result.layers).values(), unit)
    files = {column.layer.name: layer_file(result, column.layer.name) for column in columns}

    @functools.lru_cache(maxsize=1)  # a layer's columns follow one another
    def read(name: str, top: int, bottom: int, left: int, right: int) -> Floats:
        return read_window(files[name], name, slice(top, bottom), slice(left, right))

    def summed(column: Column, down: slice, across: slice) -> np.ndarray:
        return column.summed(read(column.layer.name, down.start, down.stop, across.start, across.stop))

    readers = [functools.partial(summed, column) for column in columns]
    sums = _weighted_sums(Grid(**result.grid), shapes, readers, weight)
    mapped = np.where(sums[0] > 0, sums[0], np.nan)
    return {column.name: total / mapped if column.is_mean else total for column, total in zip(columns, sums)}


def _weighted_sums(grid: Grid, shapes: GeoSeries, readers: Sequence[Reader], weight: Reader) -> Array:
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


@contextlib.contextmanager
def _crop_reader(path: Path, grid: Grid) -> Iterator[Reader]:
    """Crop area is summed into the map's cells, not averaged, so that none is made or lost."""
    if not path.is_file():
        raise RiskmapError(f"the crop raster {path} does not exist. Check the path.")
    target = {"crs": grid.crs, "transform": grid.transform, "width": grid.width, "height": grid.height}
    options = {"src_crs": read_header(path).grid.crs, "resampling": Resampling.sum, "dtype": "float64"}
    with open_raster(path) as source, WarpedVRT(source, **target, **options) as warped:

        def read(rows: slice, columns: slice) -> Array:
            values = warped.read(1, window=Window.from_slices(rows, columns), masked=True).filled(0)
            return np.fmax(values, 0) * source.scales[0]

        yield read


def write_zones(table: GeoDataFrame, path: Path) -> None:
    """As CSV and as GeoPackage, beside each other."""
    with whole_file(path.with_suffix(".gpkg")) as partial:
        table.to_file(partial, layer="zones", driver="GPKG", promote_to_multi=True, VERSION="1.2")
    write_text(path.with_suffix(".csv"), "\ufeff" + csv_text(table.drop(columns="geometry")))  # the mark is for Excel
