"""Index maps from weather stations, by a thin-plate spline in position and altitude."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from pyproj import Transformer
from scipy.interpolate import RBFInterpolator

from riskmap.climate.elevation import kilometres, open_heights
from riskmap.climate.opening import read_climate
from riskmap.climate.providers.catalogue import elevation_file
from riskmap.climate.providers.downloads import fetch
from riskmap.climate.sets import ClimateSet, is_provider
from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import fingerprint, stamps
from riskmap.common.version import VERSION
from riskmap.geo.cubes import Cube, cut_to
from riskmap.geo.grid import LONLAT
from riskmap.geo.regions import RegionName, find_region
from riskmap.mapping.points import at_point
from riskmap.models.layers import describe
from riskmap.models.options import Options
from riskmap.species.files import load_species
from riskmap.species.model import Species
from riskmap.tables.places import has_coordinates, read_coordinates
from riskmap.tables.table import read_table

RANGES = {"eri": (0, 1), "gi": (0, np.inf), "ai": (0, np.inf)}
# A km of height changes the climate far more than a km of distance, so it counts as this many.
HEIGHT_WEIGHT = 100


def interpolate_stations(
    species: Species | str | os.PathLike[str],
    stations: str | os.PathLike[str],
    elevation: str | os.PathLike[str],
    *,
    region: RegionName | None = None,
    years: str | int | Sequence[int] | None = None,
    units: str | None = None,
    eri: str = "growth-days",
) -> xr.Dataset:
    """Lazy `eri`, `gi` and `ai` on the grid of `elevation` (metres), each with its `leave_one_out_rmse`.

    `stations` is a table with longitude, latitude (degrees), altitude (metres) and each station's weather file.
    """
    insect, path, place = load_species(species), Path(stations), find_region(region)
    table = read_table(path, has_coordinates, "longitude, latitude, altitude and file")
    lon, lat = read_coordinates(table, complete=True)
    altitude = table.numbers(table.require("altitude", "(alt|altitude|elev|elevation|height)( m)?"), complete=True)
    files = table.texts(table.require("file", "(weather )?(file|path)( ?name)?|weather"))
    if is_provider(elevation):
        fetch(download := elevation_file(str(elevation)))
        elevation = download.path
    whole = open_heights(elevation, None)
    heights = cut_to(whole, place, str(elevation), [])
    plane = f"+proj=aeqd +lon_0={lon[0]} +lat_0={lat.mean()} +units=km"
    points = np.column_stack(
        [*Transformer.from_crs(LONLAT, plane, always_xy=True).transform(lon, lat), altitude / 1000 * HEIGHT_WEIGHT]
    )
    for row in range(len(points)):
        if (points[:row] == points[row]).all(axis=1).any():
            raise table.error(row, "another station has this position and altitude. Keep one of them.")
        if not -450 < altitude[row] < 9000:
            raise table.error(row, f"an altitude of {altitude[row]:g} is not on Earth. Give it in metres.")
        cut_to(whole, find_region((lon[row], lat[row])), str(elevation), [])  # refuses a station off the map
    weather = [ClimateSet(weather=path.parent / file.replace("\\", "/"), years=years, units=units) for file in files]
    results = [at_point(insect, read_climate(chosen), Options(eri)) for chosen in weather]
    values = np.array([[result[name] for name in RANGES] for result in results])
    errors = _leave_one_out(points, values, path)
    note(f"the stations lie from {altitude.min():g} to {altitude.max():g} m; beyond them the map is extrapolated")
    inputs = points.tolist(), values.tolist(), stamps([whole.header.path]), place and place.outline.wkb_hex
    layers = da.map_blocks(
        functools.partial(_tile, heights, plane, points, values),
        chunks=da.core.normalize_chunks((3, 512, 512), (3, *heights.grid.shape)),
        meta=np.empty((0, 0, 0), np.float32),
        name=f"spline-{fingerprint(inputs, VERSION)}",
    )
    variables = {
        name: (("y", "x"), layer, describe(name) | {"leave_one_out_rmse": float(error)})
        for name, layer, error in zip(RANGES, layers, errors)
    }
    attributes = {key: value for key, value in results[0]["attributes"].items() if not key.startswith("climate")}
    attributes |= {"climate": f"{len(points)} stations of {path.name}", "elevation": str(elevation)}
    for key in ("climate_inputs", "climate_units"):
        attributes[key] = "; ".join(result["attributes"][key] for result in results)
    attributes |= {"region": place.spelling, "region_name": place.name} if place else {}
    return heights.grid.georeference(xr.Dataset(variables, attrs=attributes))


def _spline(points: Array, values: Array, targets: Array) -> Array:
    return np.clip(
        RBFInterpolator(points, values, kernel="thin_plate_spline")(targets), *np.transpose(list(RANGES.values()))
    )


def _leave_one_out(points: Array, values: Array, path: Path) -> Array:
    others = ~np.eye(len(points), dtype=bool)
    if len(points) < 6 or any(np.linalg.matrix_rank(points[kept] - points[kept][0], 1e-3) < 3 for kept in others):
        raise RiskmapError(
            f"{path} has {len(points)} stations. The spline needs at least 6, not all in a line or at one altitude."
        )
    predicted = np.concatenate([_spline(points[kept], values[kept], points[~kept]) for kept in others])
    return np.sqrt(np.mean((predicted - values) ** 2, axis=0))


def _tile(heights: Cube, plane: str, points: Array, values: Array, block_info: Any = None) -> np.ndarray:
    rows, columns = (slice(*span) for span in block_info[None]["array-location"][1:])
    grid, height = heights.grid.window(rows, columns), kilometres(heights, rows, columns)
    land, layers = ~np.isnan(height), np.full((3, *grid.shape), np.nan, np.float32)
    x, y = np.meshgrid(grid.x, grid.y)
    x, y = Transformer.from_crs(grid.crs, plane, always_xy=True).transform(x[land], y[land])
    layers[:, land] = _spline(points, values, np.column_stack([x, y, height[land] * HEIGHT_WEIGHT])).T
    return layers
