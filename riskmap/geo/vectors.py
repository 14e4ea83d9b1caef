"""Reading polygons from a vector file: any of its layers, in a zip or not, wherever it lies."""

import contextlib
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from pyproj import Transformer

from riskmap.common.errors import RiskmapError, choose
from riskmap.geo.grid import LONLAT
from riskmap.geo.spelling import VECTOR_SUFFIXES, VectorFile

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

HIGHEST_LATITUDE = 90.01  # with room for rounding
MOST_LAYERS = 50  # among which the outline is looked for, as each must be opened
OVERHANG = 0.01  # of its size, by which a layer may reach beyond the outline: they are often generalised apart
MISREAD_IN_PATHS = set("!;")  # pyogrio takes them for parts of an address


class Polygons(NamedTuple):
    features: "GeoDataFrame"  # in degrees
    layer: str  # "" if the file has only one
    notes: list[str]


class _Layer(NamedTuple):
    address: str  # of its file, for GDAL
    name: str  # within that file
    has_areas: bool


def read_polygons(file: VectorFile) -> Polygons:
    """Those of the layer named, or else of the one that outlines the rest."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    path, notes = file.path, []
    try:
        with _addresses(path) as addresses:
            layers = _layers(addresses)
            name = choose(f"layer of {path}:", file.layer, layers) if file.layer else _outline(layers, path)
            features = pyogrio.read_dataframe(layers[name].address, layer=layers[name].name)
    except (DataSourceError, DataLayerError, zipfile.BadZipFile) as error:
        raise RiskmapError(f"{path} cannot be read as a vector file ({error}). Export it as a GeoPackage.") from None
    others = [other for other in layers if other != name and layers[other].has_areas]
    if others and not file.layer:
        notes.append(
            f"{path.name}: the layer {name} is used, as it outlines the rest ({', '.join(others)}). "
            f"Choose another as in {path.name}#{others[0]}"
        )
    return Polygons(_in_degrees(features, file), name if len(layers) > 1 else "", notes)


@contextlib.contextmanager
def _addresses(path: Path) -> Iterator[dict[str, str]]:
    """What GDAL can open, by its name within the zip if there is one."""
    if path.suffix.lower() == ".zip":
        yield _in_zip(path)
    elif MISREAD_IN_PATHS.isdisjoint(str(path)):
        yield {path.stem: str(path)}
    else:
        with tempfile.TemporaryDirectory() as folder:
            for namesake in path.parent.iterdir():  # a shapefile is several
                if namesake.stem == path.stem and namesake.is_file():
                    shutil.copyfile(namesake, Path(folder, "copy" + namesake.suffix))
            yield {path.stem: str(Path(folder, "copy" + path.suffix))}


def _in_zip(path: Path) -> dict[str, str]:
    root = f"/vsizip/{path.resolve().as_posix()}"
    with zipfile.ZipFile(path) as archive:
        members = sorted(PurePosixPath(name.replace("\\", "/")) for name in archive.namelist())
    found = {}
    for member in members:
        is_litter = member.name.startswith(".")  # macOS adds a ._ file for each real one
        if member.suffix.lower() in VECTOR_SUFFIXES and member.suffix.lower() != ".zip" and not is_litter:
            found[str(member)] = f"{root}/{member}"
        elif member.parent.suffix.lower() == ".gdb":
            found[str(member.parent)] = f"{root}/{member.parent}"
    return found or {path.stem: root}


def _layers(addresses: dict[str, str]) -> dict[str, _Layer]:
    """By the names that a user may give. Plain tables are left out."""
    import pyogrio
    from pyogrio.errors import DataSourceError

    found: list[tuple[str, str, _Layer]] = []
    for member, address in addresses.items():
        try:
            listed = pyogrio.list_layers(address)
        except DataSourceError:
            if len(addresses) > 1 and member.lower().endswith(".json"):  # metadata beside the real thing
                continue
            raise
        for name, kind in listed:
            if kind is not None:
                has_areas = "Point" not in kind and "Line" not in kind
                found.append((member, name, _Layer(address, name, has_areas)))
    names = [name for _, name, _ in found]
    return {name if names.count(name) == 1 else f"{member}:{name}": layer for member, name, layer in found}


def _outline(layers: dict[str, _Layer], path: Path) -> str:
    """The layer with the fewest features among those that reach as far as all the others."""
    names = [name for name, layer in layers.items() if layer.has_areas]
    if not names:
        raise _no_polygons(path)
    if len(names) == 1:
        return names[0]
    fix = f"Name one, as in {path.name}#{names[0]}."
    if len(names) > MOST_LAYERS:
        raise RiskmapError(f"{path} has {len(names)} layers, and at most {MOST_LAYERS} are searched. {fix}")
    counts, bounds = zip(*(_size(layers[name]) for name in names))
    corners = np.reshape(bounds, (-1, 2, 2))  # [layer, south-west or north-east, longitude or latitude]
    whole = np.array([np.fmin.reduce(corners[:, 0]), np.fmax.reduce(corners[:, 1])])
    reach_all = (np.abs(corners - whole) <= OVERHANG * (whole[1] - whole[0])).all(axis=(1, 2))
    if not reach_all.any():
        raise RiskmapError(f"{path} has the layers {', '.join(names)}, and none outlines the rest. {fix}")
    return names[int(np.where(reach_all, counts, np.inf).argmin())]


def _size(layer: _Layer) -> tuple[int, tuple[float, ...]]:
    """How many features it has, and their bounds in degrees."""
    import pyogrio

    about = pyogrio.read_info(layer.address, layer=layer.name, force_feature_count=True, force_total_bounds=True)
    if not about["features"] or about["total_bounds"] is None:
        return 0, (np.nan,) * 4
    to_degrees = Transformer.from_crs(about["crs"] or LONLAT, LONLAT, always_xy=True)
    return about["features"], to_degrees.transform_bounds(*about["total_bounds"])


def _no_polygons(file: Path | VectorFile) -> RiskmapError:
    return RiskmapError(f"{file} holds no polygons. Give a file of areas, not of points or lines.")


def _in_degrees(features: "GeoDataFrame", file: VectorFile) -> "GeoDataFrame":
    if "geometry" not in features or not (features.geometry.geom_type.str.contains("Polygon|Collection")).any():
        raise _no_polygons(file)
    features = features.to_crs(LONLAT) if features.crs else features.set_crs(LONLAT)
    if not (np.abs(features.total_bounds) <= [360, HIGHEST_LATITUDE, 360, HIGHEST_LATITUDE]).all():
        raise RiskmapError(
            f"{file} has coordinates up to {np.abs(features.total_bounds).max():g}, which are not degrees. "
            "Save it with its CRS (for a shapefile, keep the .prj)."
        )
    features.geometry = features.geometry.force_2d().make_valid(method="structure", keep_collapsed=False)
    features = features[shapely.area(features.geometry.values) > 0].reset_index(drop=True)
    if features.empty:
        raise _no_polygons(file)
    return features
