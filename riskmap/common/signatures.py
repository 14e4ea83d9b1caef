"""What a file is, by its first bytes. Downloads are often named for something else."""

from enum import Enum
from pathlib import Path


class Kind(Enum):
    ZIP = (b"PK\x03\x04", b"PK\x05\x06")
    GZIP = (b"\x1f\x8b",)
    NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
    GRIB = (b"GRIB",)
    TIFF = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
    WEB_PAGE = (b"<!doctype html", b"<!DOCTYPE html", b"<!DOCTYPE HTML", b"<html", b"<HTML")


def kind_of(path: Path) -> Kind | None:
    """None for a folder, and for text and bare numbers, which have no signature."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(16)
    return next((kind for kind in Kind if start.startswith(kind.value)), None)
