"""The formats in which a result can be written."""

from riskmap.common.errors import choose

FORMATS = ("tif", "nc", "png", "asc", "zarr")


def parse_formats(formats: list[str] | tuple[str, ...] | str) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    return list(dict.fromkeys(choose("format", name, FORMATS) for name in names or [""]))


def bytes_needed(cells: int, layers: float, formats: list[str]) -> int:
    """A generous guess at the disk for the pieces, the files, and two plain GeoTIFFs on their way to being packed."""
    in_files = {"tif": 2, "nc": 2, "asc": 8, "zarr": 2}
    return int(cells * (layers * (4 + sum(in_files.get(kind, 0) for kind in formats)) + 8 * ("tif" in formats)))
