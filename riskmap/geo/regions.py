"""Regions: a country, a continent, a box, a point or a vector file, laid on any grid."""

import functools
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Transformer
from shapely import affinity

from riskmap.common.errors import RiskmapError, suggest
from riskmap.geo.grid import LONLAT, Grid

COUNTRIES = Path(__file__).parent.parent / "data" / "countries.fgb"
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".zip")
RegionName = str | os.PathLike[str] | Sequence[float]


@dataclass(frozen=True)
class Region:
    name: str
    spelling: str  # what finds it again
    outline: Any  # shapely, in degrees
    is_box: bool = False

    @property
    def is_point(self) -> bool:
        return bool(self.outline.geom_type == "Point")

    @functools.cached_property
    def longitudes(self) -> tuple[float, float]:
        """The narrowest span that holds the region; east is above 180 if it crosses the date line."""
        spans = shapely.bounds(shapely.get_parts(self.outline))[:, [0, 2]]
        spans = spans[np.argsort(spans[:, 0])]
        wests, easts = spans[:, 0], np.maximum.accumulate(spans[:, 1])
        gaps = np.append(wests[1:], wests[0] + 360) - easts
        widest = int(gaps.argmax())
        if gaps[widest] < gaps[-1] + 30:
            return float(wests[0]), float(easts[-1])
        return float(wests[widest + 1]), float(easts[widest] + 360)

    def in_cells(self, grid: Grid) -> Any:
        """The outline in the columns and rows of a grid."""
        return affinity.affine_transform(on_grid(self.outline, grid), (~grid.transform).to_shapely())

    def window_on(self, grid: Grid, origin: str, notes: list[str]) -> tuple[slice, slice]:
        outline = self.in_cells(grid)
        inside = outline.intersection(shapely.box(0, 0, grid.width, grid.height))
        inside = inside if self.is_point else inside.buffer(0)  # drops what only touches the edge
        if inside.is_empty or not (self.is_point or inside.area > 1e-9):
            raise RiskmapError(
                f"{self.name} lies outside {origin}, which has {grid}. Choose a place within it "
                "(longitude comes first), or another climate."
            )
        if grid.geographic and not self.is_point:
            covered = inside.area * grid.dx * grid.dy / self.outline.area
            if covered < 0.98:
                notes.append(f"the climate covers only about {covered:.0%} of {self.name}")
        left, top, right, bottom = inside.bounds
        return _cells(top, bottom, grid.height), _cells(left, right, grid.width)


def _cells(start: float, stop: float, size: int) -> slice:
    first = min(math.floor(start + 1e-6), size - 1)
    return slice(first, max(math.ceil(stop - 1e-6), first + 1))


def on_grid(outline: Any, grid: Grid) -> Any:
    """An outline in degrees, in the coordinates of a grid. Parts far outside the grid may be dropped."""
    if grid.crs == LONLAT:
        west, _, east, _ = grid.bounds
        copies = [affinity.translate(outline, turn) for turn in (0, -360, 360)]
        near = [copy for copy in copies if copy.bounds[0] <= east and copy.bounds[2] >= west] or [outline]
        return near[0] if len(near) == 1 or outline.geom_type == "Point" else shapely.union_all(near)
    west, south, east, north = Transformer.from_crs(grid.crs, LONLAT, always_xy=True).transform_bounds(*grid.bounds)
    west, east = (west - 2, east + 2) if west < east else (-180, 180)
    near_part = outline.intersection(shapely.box(west, south - 2, east, north + 2)).segmentize(0.1)
    project = Transformer.from_crs(LONLAT, grid.crs, always_xy=True).transform
    return shapely.make_valid(shapely.transform(near_part, project, interleaved=False))


def touched_cells(outline: Any, rows: slice, columns: slice) -> NDArray[np.bool_]:
    """The cells of a window that an outline, in columns and rows, reaches into. Coasts and islands stay."""
    from affine import Affine
    from rasterio.features import geometry_mask

    shape = rows.stop - rows.start, columns.stop - columns.start
    return geometry_mask([outline], shape, Affine.translation(columns.start, rows.start), all_touched=True, invert=True)


@functools.cache
def countries() -> Any:
    """Natural Earth's countries: name, other_names, iso2, iso3, continent and geometry."""
    import geopandas

    return geopandas.read_file(COUNTRIES)


def read_polygons(path: Path) -> Any:
    """A vector file's polygons, in degrees."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        if len(layers := geopandas.list_layers(path).dropna()) > 1:
            raise RiskmapError(f"{path} has the layers {', '.join(layers['name'])}. Save one as a file of its own.")
        features = geopandas.read_file(path)
    except (DataSourceError, DataLayerError) as error:
        raise RiskmapError(f"{path} cannot be read as a vector file ({error}). Export it as a GeoPackage.") from None
    if "geometry" not in features or not (features.geometry.geom_type.str.contains("Polygon|Collection")).any():
        raise RiskmapError(f"{path} holds no polygons. Give a file of areas, not of points or lines.")
    features = features.to_crs(LONLAT) if features.crs else features.set_crs(LONLAT)
    if not (np.abs(features.total_bounds) <= [360, 90.01, 360, 90.01]).all():
        raise RiskmapError(
            f"{path} has coordinates up to {np.abs(features.total_bounds).max():g}, which are not degrees. "
            "Save it with its CRS (for a shapefile, keep the .prj)."
        )
    features.geometry = features.geometry.force_2d().make_valid(method="structure", keep_collapsed=False)
    return features[shapely.area(features.geometry.values) > 0].reset_index(drop=True)


def find_region(region: RegionName | None) -> Region | None:
    """None stands for the whole input."""
    if region is None:
        return None
    text = os.fspath(region).strip() if isinstance(region, str | os.PathLike) else ",".join(map(str, region))
    if text.casefold() in ("world", "global", ""):
        return None
    if re.fullmatch(r"[-+.\d\s,e]+", text) and "," in text:
        return _from_numbers(text)
    path = Path(text).expanduser()
    if path.suffix.lower() in VECTOR_SUFFIXES:
        if not path.exists():
            raise RiskmapError(f"the region file {path} does not exist. Check the path.")
        return Region(path.stem, str(path.resolve()), read_polygons(path).union_all())
    return _from_name(text)


def _from_numbers(text: str) -> Region:
    try:
        numbers = [float(number) for number in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 4) or max(map(abs, numbers[1::2])) > 90 or max(map(abs, numbers[::2])) > 360:
        raise RiskmapError(
            f"{text!r} is not a place in degrees. Write a box as west,south,east,north and a point as LON,LAT."
        )
    if len(numbers) == 2:
        return Region(f"the point {text}", text, shapely.Point(numbers))
    west, south, east, north = numbers
    if south >= north or west == east or 0 < west - east < 90:
        raise RiskmapError(f"the box {text} is empty or reversed. Write it as west,south,east,north.")
    return Region(f"the box {text}", text, shapely.box(west, south, east + 360 * (east < west), north), is_box=True)


def _plain(name: str) -> str:
    ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z]", "", ascii_name.lower())


@functools.cache
def _from_name(name: str) -> Region:
    table, wanted = countries(), _plain(name)
    continents = table[table["continent"].map(_plain) == wanted]
    if len(continents):
        title = continents["continent"].iloc[0]
        return Region(title, title, continents.union_all())
    for column in ("name", "iso3", "iso2", "other_names"):
        found = table[table[column].map(lambda names: bool(wanted) and wanted in map(_plain, names.split("|")))]
        if len(found):
            title = found["name"].iloc[0]
            return Region(title, title, found.union_all())
    raise RiskmapError(
        f"unknown region {name!r}. {suggest(name, [*table['name'], *set(table['continent']), 'world'])} "
        "A region is a country, an ISO code, a continent, west,south,east,north or a vector file."
    )
