"""What a recipe asks for, and which of it is already done. Nothing heavy is imported to find that out."""

import contextlib
import os
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from riskmap.climate.sets import ClimateSet, is_provider
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint, stamps
from riskmap.common.schema import read_toml
from riskmap.common.version import VERSION
from riskmap.export.folders import Result, read_result
from riskmap.pipeline.recipe import FORMAT_VERSION, Comparison, Recipe
from riskmap.species.files import load_species, species_path
from riskmap.species.model import Species

KEY = "recipe_key"  # the attribute in which a result keeps a digest of all that went into it
_RESERVED = r"con|prn|aux|nul|com\d|lpt\d"  # by Windows


def folder_name(name: str) -> str:
    """Safe on every system, and never the same for two names that differ in more than case or spacing."""
    spaced = re.sub(r"[ ,]+", "-", name.lower())
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", spaced) and not re.fullmatch(_RESERVED, spaced):
        return spaced
    letters = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return "-".join([*re.findall("[a-z0-9]+", letters[:30]), fingerprint(name)[:6]])


@dataclass(frozen=True, eq=False)
class Step:
    """One result folder: a map run, or a comparison of the runs that it `needs`."""

    region: str
    species: str  # as the reader sees it
    scenario: str
    folder: Path
    key: str
    insect: Species | None = None
    comparison: Comparison | None = None
    needs: tuple["Step", ...] = ()

    def __str__(self) -> str:
        return f"{self.species} / {self.scenario} / {self.region}"

    @property
    def made_by_recipe(self) -> Result | None:
        with contextlib.suppress(RiskmapError):
            if KEY in (result := read_result(self.folder)).attributes:
                return result
        return None

    @property
    def is_current(self) -> bool:
        result = self.made_by_recipe
        return bool(
            result and result.attributes[KEY] == self.key and all((self.folder / n).exists() for n in result.files)
        )


@dataclass(frozen=True)
class Plan:
    path: Path
    recipe: Recipe
    out: Path
    climates: dict[tuple[str, str], ClimateSet]  # by region and name
    steps: list[Step]

    def file(self, name: str) -> Path:
        return self.path.parent / Path(name.replace("\\", "/")).expanduser()

    def place(self, region: str) -> Any:
        """What `find_region` takes."""
        spelling = self.recipe.regions[region].region or region
        return (
            self.file(spelling) if isinstance(spelling, str) and re.search(r"\.[a-zA-Z]{3,7}$", spelling) else spelling
        )

    def zones(self, region: str) -> dict[str, Any] | None:
        """What `zonal_statistics` takes."""
        place = self.recipe.regions[region]
        if not place.zones:
            return None
        zones = "countries" if place.zones.lower() == "countries" else self.file(place.zones)
        return {"zones": zones, "field": place.zone_field, "weights": place.crop and self.file(place.crop)}

    def stamp(self, *sources: Any) -> Any:
        """The stamps of those that are files, with a shapefile's companions; the others as they are."""
        for source in sources:
            if isinstance(source, Path) and not source.exists():
                raise RiskmapError(f"{source} does not exist. Paths are relative to the recipe.")
        return [
            stamps(
                sorted(
                    p
                    for p in s.parent.iterdir()
                    if p.stem == s.stem and p.suffix.lower() in (s.suffix.lower(), ".dbf", ".prj")
                )
            )
            if isinstance(s, Path)
            else s
            for s in sources
        ]


def read_plan(path: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Plan:
    path = Path(path)
    recipe = read_toml(path, Recipe, FORMAT_VERSION)
    plan = Plan(path, recipe, Path(), {}, [])
    plan = replace(plan, out=Path(out) if out else plan.file(recipe.out or f"results/{path.stem}"))
    try:
        _add_steps(plan)
    except RiskmapError as error:
        raise RiskmapError(f"{path}: {error}") from None
    folders = [step.folder for step in plan.steps]
    if twice := next((step for step in plan.steps if folders.count(step.folder) > 1), None):
        raise RiskmapError(
            f"{path} asks for {twice} twice. Give each species, climate, region and comparison its own name."
        )
    return plan


def _add_steps(plan: Plan) -> None:
    recipe = plan.recipe
    species = {name: load_species(species_path(name, plan.path.parent)) for name in recipe.species}
    climates = {
        name: replace(entry.resolved(plan.path.parent), name=entry.name or name)
        for name, entry in recipe.climates.items()
    }

    def step(kind: str, region: str, title: str, scenario: str, inputs: Any, **details: Any) -> Step:
        folder = plan.out.joinpath(kind, *map(folder_name, (region, title, scenario)))
        plan.steps.append(
            Step(
                region,
                title,
                scenario,
                folder,
                fingerprint(VERSION, recipe.all_formats, inputs),
                **details,
            )
        )
        return plan.steps[-1]

    for region, place in recipe.regions.items():
        runs, outline = {}, plan.stamp(plan.place(region))
        plan.stamp(*(plan.zones(region) or {}).values())
        for climate in recipe.climates_of(region):
            chosen = climates[climate]
            if place.elevation:
                chosen = replace(
                    chosen, elevation=place.elevation if is_provider(place.elevation) else plan.file(place.elevation)
                )
            plan.climates[region, climate], inputs = chosen, (outline, chosen.stamp(), recipe.options)
            for name, insect in species.items():
                insect.drawn(recipe.draws)
                runs[name, climate] = step(
                    "maps", region, insect.name, climate, (inputs, insect.model_dump()), insect=insect
                )
        for comparison in recipe.comparisons:
            if set(comparison.climates) <= set(recipe.climates_of(region)):
                for group in [comparison.species] if comparison.species else [(name,) for name in species]:
                    needs = tuple(runs[name, climate] for name in group for climate in comparison.climates)
                    names = " and ".join(species[name].name for name in group)
                    step(
                        "comparisons",
                        region,
                        names,
                        comparison.title,
                        (comparison.by, [run.key for run in needs]),
                        comparison=comparison,
                        needs=needs,
                    )
