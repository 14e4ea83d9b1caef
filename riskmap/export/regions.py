"""The region of a result, from its attributes or from the outline in its folder."""

import contextlib
from dataclasses import replace
from pathlib import Path

import shapely

from riskmap.common.attributes import Attributes
from riskmap.common.errors import RiskmapError, warn
from riskmap.export.folders import OUTLINE, RECORD, Result
from riskmap.geo.regions import Region, find_region
from riskmap.geo.spelling import is_file, places_in, split_layer


def files_in(spelling: str) -> list[Path]:
    return [split_layer(place).path for place in places_in(spelling) if is_file(place)]


def region_of(result: Result) -> Region | None:
    if OUTLINE not in result.files:
        return None
    region = _stored_region(result.folder / OUTLINE, result.attributes)
    spelling = result.attributes.get("region", "")
    if "," in spelling and not region.is_box and not files_in(spelling):  # a figure shows each place of a list
        with contextlib.suppress(RiskmapError):
            return replace(region, members=(find_region(spelling) or region).members)
    return region


def _stored_region(path: Path, attributes: Attributes) -> Region:
    outline = shapely.from_geojson(path.read_text(encoding="utf-8"))
    return Region(attributes.get("region_name", ""), "", outline, is_box=outline.equals(outline.envelope))


def region_named(attributes: Attributes, source: str | None = None) -> Region | None:
    """The region that a result's attributes name. `source` is the file that they were read from."""
    spelling = attributes.get("region") or ""
    files = files_in(spelling)
    if files and not all(file.is_absolute() for file in files) and source:
        # It was read from a result's NetCDF or Zarr, which keeps no folders but has the outline beside it.
        files = [Path(source).with_name(OUTLINE)]
    if not all(file.exists() for file in files):
        warn(f"the outline in {spelling} is not to be found, so areas count the cells on its edge whole.")
        return None
    if [file.name for file in files] == [OUTLINE] and (files[0].parent / RECORD).exists():
        return _stored_region(files[0], attributes)
    return find_region(spelling)
