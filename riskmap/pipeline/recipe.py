"""The recipe file: species x climates x regions, with options and comparisons."""

from typing import Any, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from riskmap.climate.sets import ClimateEntry
from riskmap.common.errors import choose, suggest
from riskmap.common.schema import Strict
from riskmap.export.formats import parse_formats
from riskmap.models.options import Options

FORMAT_VERSION = 1


class Place(Strict):
    region: str | tuple[float, float, float, float] | None = None  # by default, the entry's own name
    climates: tuple[str, ...] | None = None  # by default, all
    elevation: str | None = None
    zones: str | None = None
    zone_field: str | None = None
    crop: str | None = None


class Comparison(Strict):
    """A baseline and its futures, for each species; or two species on one climate."""

    name: str = ""
    baseline: str | None = None
    futures: tuple[str, ...] = ()
    species: tuple[str, str] | None = None
    climate: str | None = None
    by: Literal["eri", "growth"] = "eri"

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key in ("baseline", "futures", "species", "climate") if getattr(self, key)}
        if given not in ({"baseline", "futures"}, {"species", "climate"}):
            raise ValueError("give either baseline and futures, or species and climate.")
        return self

    @property
    def climates(self) -> list[str]:
        return [name for name in (self.baseline, *self.futures, self.climate) if name]

    @property
    def title(self) -> str:
        if self.name or self.climate:
            return self.name or f"two species, {self.climate}"
        return f"{self.baseline} to {self.futures[0] if len(self.futures) == 1 else f'{len(self.futures)} futures'}"


class Recipe(Strict):
    format_version: Literal[1]
    title: str = ""
    out: str | None = None
    species: tuple[str, ...] = Field(min_length=1)
    climates: dict[str, ClimateEntry] = Field(min_length=1)
    regions: dict[str, Place] = Field(default_factory=lambda: {"world": Place()}, min_length=1)
    comparisons: tuple[Comparison, ...] = ()
    eri: str = "growth-days"
    model: str = "snapshot"
    draws: StrictInt = 0
    formats: tuple[str, ...] = ("tif", "png")

    @field_validator("climates", "regions", mode="before")
    @classmethod
    def _from_names(cls, entries: Any, info: Any) -> Any:
        """A list of names, or a name for a table, is short for the tables."""
        key = "climate" if info.field_name == "climates" else "region"
        if isinstance(entries, list) and all(isinstance(name, str) for name in entries):
            entries = dict(zip(entries, entries))
        if not isinstance(entries, dict):
            return entries
        return {name: entry if isinstance(entry, dict) else {key: entry} for name, entry in entries.items()}

    @property
    def options(self) -> Options:
        return Options(self.eri, self.model, self.draws)

    @property
    def all_formats(self) -> list[str]:
        """The project, the comparisons and the zones all read GeoTIFFs."""
        return parse_formats(("tif", *self.formats))

    def climates_of(self, region: str) -> tuple[str, ...]:
        return self.regions[region].climates or tuple(self.climates)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.options, self.all_formats  # noqa: B018  (each refuses what it does not know)
        used = [("climate", name, self.climates) for region in self.regions for name in self.climates_of(region)]
        for comparison in self.comparisons:
            used += [("climate", name, self.climates) for name in comparison.climates]
            used += [("species", name, dict.fromkeys(self.species)) for name in comparison.species or ()]  # type: ignore[misc]
        for kind, name, known in used:
            if name not in known:
                raise ValueError(f"the {kind} {name!r} is not listed in the recipe. {suggest(name, known)}")
        for comparison in self.comparisons:
            if comparison.by == "growth" and choose("model", self.model, ("snapshot", "cohort")) != "cohort":
                raise ValueError('a comparison by growth needs model = "cohort". Add it.')
            if not any(set(comparison.climates) <= set(self.climates_of(region)) for region in self.regions):
                raise ValueError(
                    f"no region has all of the climates {', '.join(comparison.climates)}. List them in one."
                )
        for name, place in self.regions.items():
            if (place.crop or place.zone_field) and not place.zones:
                raise ValueError(f'the region {name!r} has crop or zone_field but no zones. Add zones = "countries".')
        return self
