"""How a region is written: one place or several, and which of them are files. This imports nothing heavy."""

import contextlib
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from riskmap.common.errors import RiskmapError

VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".zip")
MOST_PLACES = 300  # in one region: more than there are countries
Place = str | os.PathLike[str] | Sequence[float]
RegionName = Place | Sequence[Place]

_NUMBERS = re.compile(r"[-+.\d\s,e]*\d[-+.\d\s,e]*")
_WITH_LAYER = re.compile(rf"(.*(?:{'|'.join(map(re.escape, VECTOR_SUFFIXES))}))#(.*)", re.IGNORECASE)


class VectorFile(NamedTuple):
    path: Path
    layer: str = ""

    def __str__(self) -> str:
        return f"{self.path}#{self.layer}" if self.layer else str(self.path)


def split_layer(text: str | os.PathLike[str]) -> VectorFile:
    """FILE#LAYER as its two parts. A file that really has such a name comes first."""
    text = os.fspath(text)
    found = _WITH_LAYER.fullmatch(text)
    if found and not os.path.isfile(text):  # noqa: PTH113  (Path raises on a name that is too long)
        return VectorFile(Path(found[1]), found[2])
    return VectorFile(Path(text))


def is_file(place: str) -> bool:
    return split_layer(place).path.suffix.lower() in VECTOR_SUFFIXES


def is_numbers(place: str) -> bool:
    return bool(_NUMBERS.fullmatch(place))


def places_in(region: RegionName) -> list[str]:
    """Each as text: numbers, a file, or names. Names stay joined, as only the gazetteer knows which hold commas."""
    if isinstance(region, str | os.PathLike):
        return _listed(os.fspath(region).strip())
    try:
        texts = [_as_text(place) for place in region]
    except TypeError:
        raise RiskmapError(f"{region!r:.60} is not a region. Give a name, a box, a file, or a list of them.") from None
    if texts and all(is_numbers(text) and "," not in text for text in texts):
        return [",".join(texts)]
    require_few(len(texts))
    places = []
    for text in texts:
        places += _listed(text)
    return places


def _as_text(place: Place | float) -> str:
    if isinstance(place, str | os.PathLike):
        return os.fspath(place).strip()
    return ",".join(map(str, place)) if hasattr(place, "__iter__") else str(place)


def _listed(text: str) -> list[str]:
    """Undoes `spelling_of`."""
    if text.startswith('["'):
        with contextlib.suppress(ValueError):
            return [str(place) for place in json.loads(text)]
    return [text]


def require_few(count: int) -> None:
    if count > MOST_PLACES:
        raise RiskmapError(f"the region lists {count:,} places, and the limit is {MOST_PLACES}. Give a vector file.")


def spelling_of(places: Sequence[str]) -> str:
    """One text that finds them all again. Boxes and paths may hold any separator, so they need quotes."""
    if len(places) > 1 and any(is_file(place) or is_numbers(place) for place in places):
        return json.dumps(list(places), ensure_ascii=False)
    return ", ".join(places)


def with_file_names_only(spelling: str) -> str:
    """For results, which are passed around."""
    places = []
    for place in places_in(spelling):
        if is_file(place):
            path, layer = split_layer(place)
            place = str(VectorFile(Path(PureWindowsPath(path).name), layer))  # which knows both kinds of slash
        places.append(place)
    return spelling_of(places)
