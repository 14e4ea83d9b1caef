"""A climate as the user names it: where its files are, and the options to read them with.

Importing this is cheap, so that a recipe can tell that nothing changed without loading any library.
"""

import os
import uuid
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import StrictFloat, StrictInt, model_validator

from riskmap.climate.grids.discovery import expand
from riskmap.common.errors import RiskmapError
from riskmap.common.files import stamps
from riskmap.common.schema import Strict, read_toml

FORMAT_VERSION = 1
SAMPLE = Path(__file__).parent.parent / "data" / "sample"
SAMPLE_CAVEAT = "Made from the sample climate: for trying the tool, not for assessments."
SAMPLE_CREDIT = "Contains modified Copernicus Climate Change Service information (ERA5, ECMWF), 2000-2025"
PROVIDER_NAMES = ("worldclim", "chelsa", "chirts", "power")
SOURCES = ("climate", "tmin", "tmax", "weather", "elevation")


@dataclass(frozen=True)
class ClimateSet:
    climate: Any = None
    tmin: Any = None
    tmax: Any = None
    weather: Any = None  # a station's table
    columns: Any = None  # and what the user said of its columns
    elevation: Any = None
    years: Any = None
    units: str | None = None
    warming: float = 0.0
    crs: str | None = None
    variables: Any = None
    name: str = ""
    credit: str = ""
    baseline: str = ""
    caveat: str = ""
    announce: bool = True

    @property
    def title(self) -> str:
        source = next(source for source in (self.climate, self.weather, self.tmin) if source is not None)
        if self.name or not isinstance(source, str | os.PathLike):
            return self.name or "xarray data"
        path = Path(source).resolve()
        return path.name if self.tmin is None else path.parent.name

    @property
    def variable_names(self) -> list[str | None]:
        names = self.variables.split(",") if isinstance(self.variables, str) else self.variables or [None, None]
        if len(names) != 2:
            raise RiskmapError(f"variables {self.variables!r} is not two names. Write them as tn,tx.")
        return [name and name.strip() for name in names]

    def stamp(self) -> Any:
        """What changes whenever the files or the options do. A provider's files never change."""
        paths: list[Path] = []
        options = {field.name: getattr(self, field.name) for field in fields(self)}
        for key in SOURCES:
            source = options.pop(key)
            if key == "weather":  # small, and never resumed from
                options[key] = source and uuid.uuid4().hex
            elif is_provider(source):
                options[key] = source
            elif isinstance(source, str | os.PathLike | list):
                found = source if isinstance(source, list) else expand(source)
                options[key] = [str(path.resolve()) for path in found]
                paths += found
        suffixes = (".hdr", ".prj", ".tfw", "{}.aux.xml")
        sidecars = [path.with_suffix(s.format(path.suffix)) for path in paths if path.is_file() for s in suffixes]
        return options, stamps(dict.fromkeys([*paths, *filter(Path.exists, sidecars)]))


def is_provider(source: Any) -> bool:
    """A file or folder with a provider's name comes first."""
    return isinstance(source, str) and source.partition(":")[0].lower() in PROVIDER_NAMES and not os.path.exists(source)  # noqa: PTH110


class ClimateEntry(Strict):
    """A climate in a recipe or a climate-set file."""

    name: str = ""
    climate: str | None = None
    tmin: str | None = None
    tmax: str | None = None
    elevation: str | None = None
    years: str | StrictInt | tuple[StrictInt, StrictInt] | None = None
    units: str | None = None
    warming: StrictFloat | None = None
    crs: str | None = None
    variables: tuple[str, str] | None = None
    credit: str = ""
    baseline: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.climate is None) == (self.tmin is None) or (self.tmin is None) != (self.tmax is None):
            raise ValueError("give either climate, or both tmin and tmax.")
        for key, text in self:
            if isinstance(text, str) and not text.isprintable() and key in SOURCES:
                raise ValueError(f"{key} = {text!r} has a backslash that TOML read as an escape. Use forward slashes.")
        return self

    def resolved(self, folder: Path, seen: tuple[Path, ...] = ()) -> ClimateSet:
        """With its paths taken from `folder`."""
        options = self.model_dump(exclude={"format_version"}, exclude_defaults=True)
        for key in set(options) & set(SOURCES):
            source = options[key].strip()
            is_name = source.lower() == "sample" or source.partition(":")[0].lower() in PROVIDER_NAMES
            path = folder / Path(source.replace("\\", "/")).expanduser()
            options[key] = source if is_name and not os.path.exists(path) else path  # noqa: PTH110
        return resolve(options, seen)


class ClimateFile(ClimateEntry):
    format_version: Literal[1]


def resolve(options: dict[str, Any], seen: tuple[Path, ...] = ()) -> ClimateSet:
    """Options, of which None are unset, laid over those of the sample or of a climate-set file."""
    given = {key: value for key, value in options.items() if value is not None}
    if set(given) & {"climate", "tmin", "tmax", "weather"} not in ({"climate"}, {"tmin", "tmax"}, {"weather"}):
        raise RiskmapError("give either --climate, or both --tmin and --tmax. To try the tool, use --climate sample.")
    source, base = given.get("climate"), ClimateSet()
    if isinstance(source, str) and source.casefold() == "sample":
        del given["climate"]
        base = ClimateSet(SAMPLE, name="sample climate", credit=SAMPLE_CREDIT, caveat=SAMPLE_CAVEAT, baseline="sample")
    elif isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml":
        path = Path(given.pop("climate")).expanduser()
        if path.resolve() in seen:
            raise RiskmapError(f"{path} names itself as its climate. Name the files instead.")
        base = read_toml(path, ClimateFile, FORMAT_VERSION).resolved(path.parent, (*seen, path.resolve()))
        base = replace(base, name=base.name or path.stem)
    return replace(base, **given | {"warming": base.warming + given.get("warming", 0.0)})
