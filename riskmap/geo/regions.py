"""Regions: a country, a continent, a box, a point or a vector file, laid on any grid."""

import functools
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pyproj import Transformer
from shapely import affinity

from riskmap.common.array_types import Flags
from riskmap.common.errors import RiskmapError, suggest
from riskmap.geo.grid import HAIR, LONLAT, Grid

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

COUNTRIES = Path(__file__).parent.parent / "data" / "countries.fgb"
VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".zip")
RegionName = str | os.PathLike[str] | Sequence[float]

WORTH_CROSSING_DATE_LINE = 30  # degrees of width that a region must save to get longitudes above 180
SLIVER = 1e-9  # of a cell's area: an overlap this small is rounding
NEARLY_COVERED = 0.98  # of a region's area; a climate that covers less gets a note
GRID_MARGIN = 2  # degrees of an outline that are kept around a projected grid
LONGEST_EDGE = 0.1  # degrees; an edge that is straight in degrees bends when it is projected
HIGHEST_LATITUDE = 90.01  # of a vector file, with room for rounding
# A box whose west is beyond its east crosses the date line; if by fewer degrees than this, the two are swapped.
SWAPPED_WITHIN = 90
_NUMBERS = re.compile(r"[-+.\d\s,e]+")


@dataclass(frozen=True)
class Region:
    name: str
    spelling: str  # what finds it again
    outline: shapely.Geometry  # in degrees
    is_box: bool = False

    @property
    def is_point(self) -> bool:
        return bool(self.outline.geom_type == "Point")

    @functools.cached_property
    def longitudes(self) -> tuple[float, float]:
        """The narrowest span that holds the region; east is above 180 if it crosses the date line."""
        spans = shapely.bounds(shapely.get_parts(self.outline))[:, [0, 2]]  # [part, west or east]
        spans = spans[np.argsort(spans[:, 0])]
        wests = spans[:, 0]
        easts = np.maximum.accumulate(spans[:, 1])
        # The gap east of each part. The last runs across the date line, round to the first part.
        gaps = np.append(wests[1:], wests[0] + 360) - easts
        widest = int(gaps.argmax())
        if gaps[widest] < gaps[-1] + WORTH_CROSSING_DATE_LINE:
            return float(wests[0]), float(easts[-1])
        return float(wests[widest + 1]), float(easts[widest] + 360)

    def in_cells(self, grid: Grid) -> shapely.Geometry:
        """The outline in the columns and rows of a grid."""
        return affinity.affine_transform(on_grid(self.outline, grid), (~grid.transform).to_shapely())

    def window_on(self, grid: Grid, origin: str, notes: list[str]) -> tuple[slice, slice]:
        """The rows and columns of a grid that hold the region."""
        inside = self.in_cells(grid).intersection(shapely.box(0, 0, grid.width, grid.height))
        if self.is_point:
            overlaps = not inside.is_empty
        else:
            inside = inside.buffer(0)  # drops what only touches the edge
            overlaps = inside.area > SLIVER
        if not overlaps:
            raise RiskmapError(
                f"{self.name} lies outside {origin}, which has {grid}. Choose a place within it "
                "(longitude comes first), or another climate."
            )
        if grid.geographic and not self.is_point:
            covered = inside.area * grid.dx * grid.dy / self.outline.area
            if covered < NEARLY_COVERED:
                notes.append(f"the climate covers only about {covered:.0%} of {self.name}")
        left, top, right, bottom = inside.bounds
        return _cells_between(top, bottom, grid.height), _cells_between(left, right, grid.width)


def _cells_between(start: float, stop: float, size: int) -> slice:
    """At least one cell, and none that is only touched at its edge."""
    first = min(math.floor(start + HAIR), size - 1)
    return slice(first, max(math.ceil(stop - HAIR), first + 1))


def on_grid(outline: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    """An outline in degrees, in the coordinates of a grid. Parts far outside the grid may be dropped."""
    return _in_longitudes_of(outline, grid) if grid.crs == LONLAT else _projected(outline, grid)


def _in_longitudes_of(outline: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    """The outline, moved by a whole turn wherever that lays it on the grid."""
    grid_west, _, grid_east, _ = grid.bounds
    copies = []
    for turn in (0, -360, 360):
        copy = affinity.translate(outline, turn)
        west, _, east, _ = copy.bounds
        if west <= grid_east and east >= grid_west:
            copies.append(copy)
    if not copies:
        return outline
    if len(copies) == 1 or outline.geom_type == "Point":
        return copies[0]
    return shapely.union_all(copies)


def _projected(outline: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    west, south, east, north = Transformer.from_crs(grid.crs, LONLAT, always_xy=True).transform_bounds(*grid.bounds)
    if west < east:
        west, east = west - GRID_MARGIN, east + GRID_MARGIN
    else:  # the grid crosses the date line
        west, east = -180, 180
    surroundings = shapely.box(west, south - GRID_MARGIN, east, north + GRID_MARGIN)
    near_part = outline.intersection(surroundings).segmentize(LONGEST_EDGE)
    project = Transformer.from_crs(LONLAT, grid.crs, always_xy=True).transform
    return shapely.make_valid(shapely.transform(near_part, project, interleaved=False))


def touched_cells(outline: shapely.Geometry, rows: slice, columns: slice) -> Flags:
    """The cells of a window that an outline, in columns and rows, reaches into. Coasts and islands stay."""
    from affine import Affine
    from rasterio.features import geometry_mask

    shape = rows.stop - rows.start, columns.stop - columns.start
    return geometry_mask([outline], shape, Affine.translation(columns.start, rows.start), all_touched=True, invert=True)


@functools.cache
def countries() -> "GeoDataFrame":
    """Natural Earth's countries: name, other_names, iso2, iso3, continent and geometry."""
    import geopandas

    return geopandas.read_file(COUNTRIES)


def read_polygons(path: Path) -> "GeoDataFrame":
    """A vector file's polygons, in degrees."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        layers = geopandas.list_layers(path).dropna()  # plain tables have no type of geometry
        if len(layers) > 1:
            raise RiskmapError(f"{path} has the layers {', '.join(layers['name'])}. Save one as a file of its own.")
        features = geopandas.read_file(path)
    except (DataSourceError, DataLayerError) as error:
        raise RiskmapError(f"{path} cannot be read as a vector file ({error}). Export it as a GeoPackage.") from None
    if "geometry" not in features or not (features.geometry.geom_type.str.contains("Polygon|Collection")).any():
        raise RiskmapError(f"{path} holds no polygons. Give a file of areas, not of points or lines.")
    features = features.to_crs(LONLAT) if features.crs else features.set_crs(LONLAT)
    if not (np.abs(features.total_bounds) <= [360, HIGHEST_LATITUDE, 360, HIGHEST_LATITUDE]).all():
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
    text = _as_text(region)
    if text.casefold() in ("world", "global", ""):
        return None
    if _NUMBERS.fullmatch(text) and "," in text:
        return _from_numbers(text)
    path = Path(text).expanduser()
    if path.suffix.lower() in VECTOR_SUFFIXES:
        if not path.exists():
            raise RiskmapError(f"the region file {path} does not exist. Check the path.")
        return Region(path.stem, str(path.resolve()), read_polygons(path).union_all())
    return _from_name(text)


def _as_text(region: RegionName) -> str:
    if isinstance(region, str | os.PathLike):
        return os.fspath(region).strip()
    return ",".join(map(str, region))


def _from_numbers(text: str) -> Region:
    try:
        numbers = [float(number) for number in text.split(",")]
    except ValueError:
        numbers = []
    longitudes, latitudes = numbers[::2], numbers[1::2]
    if len(numbers) not in (2, 4) or max(map(abs, latitudes)) > 90 or max(map(abs, longitudes)) > 360:
        raise RiskmapError(
            f"{text!r} is not a place in degrees. Write a box as west,south,east,north and a point as LON,LAT."
        )
    if len(numbers) == 2:
        return Region(f"the point {text}", text, shapely.Point(numbers))
    west, south, east, north = numbers
    if south >= north or west == east or 0 < west - east < SWAPPED_WITHIN:
        raise RiskmapError(f"the box {text} is empty or reversed. Write it as west,south,east,north.")
    if east < west:
        east += 360
    return Region(f"the box {text}", text, shapely.box(west, south, east, north), is_box=True)


def _letters(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    ascii_name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z]", "", ascii_name.lower())


@functools.cache
def _from_name(name: str) -> Region:
    table = countries()
    wanted = _letters(name)

    def has_wanted(names: str) -> bool:
        return wanted != "" and wanted in map(_letters, names.split("|"))

    in_continent = table[table["continent"].map(_letters) == wanted]
    if not in_continent.empty:
        title = in_continent["continent"].iloc[0]
        return Region(title, title, in_continent.union_all())
    for column in ("name", "iso3", "iso2", "other_names"):
        found = table[table[column].map(has_wanted)]
        if not found.empty:
            title = found["name"].iloc[0]
            return Region(title, title, found.union_all())
    raise RiskmapError(
        f"unknown region {name!r}. {suggest(name, [*table['name'], *set(table['continent']), 'world'])} "
        "A region is a country, an ISO code, a continent, west,south,east,north or a vector file."
    )
