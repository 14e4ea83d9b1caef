"""The formats in which a result can be written. Importing this is cheap; `contents.py` has their writers."""

from collections.abc import Sequence
from typing import NamedTuple

from riskmap.common.errors import choose

NETCDF, ZARR = "indices.nc", "indices.zarr"
PIECE_BYTES = 4  # a cell of a layer, while it waits to be written


class Format(NamedTuple):
    files: tuple[str, ...]  # with {} for each map's name
    layer_bytes: int = 0  # a generous guess for a cell of each layer
    scratch_bytes: int = 0  # and for a cell of the files that are on their way


FORMATS = {
    "tif": Format(("{}.tif", "{}.qml"), layer_bytes=2, scratch_bytes=8),  # two plain GeoTIFFs are packed at a time
    "nc": Format((NETCDF,), layer_bytes=2),
    "png": Format(("{}.png",)),
    "asc": Format(("{}.asc", "{}.prj", "{}.qml"), layer_bytes=8),
    "zarr": Format((ZARR,), layer_bytes=2),
}
DEFAULT_FORMATS = ("tif", "nc", "png")


def parse_formats(formats: Sequence[str] | str) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    return list(dict.fromkeys(choose("format", name, FORMATS) for name in names or [""]))


def file_names(formats: Sequence[str], maps: Sequence[str]) -> set[str]:
    names: set[str] = set()
    for kind in formats:
        for file in FORMATS[kind].files:
            names.update(file.format(name) for name in maps)
    return names


def bytes_needed(cells: int, layers: int, formats: Sequence[str]) -> int:
    """Of disk, at the most."""
    layer_bytes = PIECE_BYTES + sum(FORMATS[kind].layer_bytes for kind in formats)
    scratch_bytes = sum(FORMATS[kind].scratch_bytes for kind in formats)
    return cells * (layers * layer_bytes + scratch_bytes)
