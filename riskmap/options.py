"""The choices of model, shared by the command, recipes and Python."""

from dataclasses import dataclass

from riskmap.common.errors import RiskmapError, choose

ERI_METHODS = ("growth-days", "relative", "survival")
MODELS = ("snapshot", "cohort")
FORMATS = ("tif", "nc", "png", "asc", "zarr")


@dataclass(frozen=True)
class Options:
    eri: str = "growth-days"
    model: str = "snapshot"
    draws: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "eri", choose("ERI definition", self.eri, ERI_METHODS))
        object.__setattr__(self, "model", choose("model", self.model, MODELS))
        if self.draws < 0 or self.draws == 1:
            raise RiskmapError(f"{self.draws} draws have no spread. Ask for 2 or more; 100 is usual.")

    @property
    def needs_whole_series(self) -> bool:
        return self.model == "cohort" or self.draws > 0


def parse_formats(formats: list[str] | tuple[str, ...] | str) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    return list(dict.fromkeys(choose("format", name, FORMATS) for name in names or [""]))


def bytes_needed(cells: int, layers: float, formats: list[str]) -> int:
    """A generous guess at the disk for the pieces, the files, and two plain GeoTIFFs on their way to being packed."""
    in_files = {"tif": 2, "nc": 2, "asc": 8, "zarr": 2}
    return int(cells * (layers * (4 + sum(in_files.get(kind, 0) for kind in formats)) + 8 * ("tif" in formats)))
