"""Running a recipe: only what changed, and the rest even if one run fails."""

import contextlib
import itertools
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import fingerprint, refuse_existing, write_text
from riskmap.export.folders import locked
from riskmap.export.formats import bytes_needed
from riskmap.pipeline.plan import KEY, Plan, Step, folder_name, read_plan

REPORT, PROJECT, STATE = "report.html", "project.qgs", ".riskmap-recipe.json"


@dataclass
class Outcome:
    """What became of each run and comparison, by name. `failed` has the reasons."""

    folder: Path
    done: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)

    @contextlib.contextmanager
    def attempt(self, *names: object) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever it is, hours of other runs should not wait on it
            reason = str(error) if isinstance(error, RiskmapError) else repr(error)
            self.failed |= dict.fromkeys(map(str, names), reason)
        else:
            self.done += map(str, names)


def _groups(steps: list[Step]) -> Iterator[tuple[tuple[str, str], list[Step]]]:
    """The map runs that share a region and a climate."""
    runs = (step for step in steps if step.insect)
    return ((key, list(group)) for key, group in itertools.groupby(runs, lambda step: (step.region, step.scenario)))


def check(plan: Plan) -> list[Any]:
    """Refuse unknown regions, providers and zones before any work starts. Returns the downloads needed."""
    from riskmap.climate.opening import localised
    from riskmap.geo.regions import find_region

    try:
        places = {region: find_region(plan.place(region)) for region in plan.recipe.regions}
        for zones in filter(None, map(plan.zones, places)):
            from riskmap.analysis.zones import read_zones

            read_zones(zones["zones"], zones["field"])
        files = [file for (region, _), chosen in plan.climates.items() for file in localised(chosen, places[region])[1]]
    except RiskmapError as error:
        raise RiskmapError(f"{plan.path}: {error}") from None
    return [file for file in dict.fromkeys(files) if not file.path.exists()]


def rehearse(plan: Plan, overwrite: bool) -> tuple[dict[Step, str], list[Any], int]:
    """Each step's state, the downloads, and the most bytes of disk that the runs need. Nothing is written."""
    from riskmap.climate.opening import localised, read_climate
    from riskmap.geo.regions import find_region

    downloads, disk = check(plan), 0
    states = {step: "up to date" if step.is_current and not overwrite else "to do" for step in plan.steps}
    layers = 5 + 3 * (plan.recipe.model == "cohort") + 10 * bool(plan.recipe.draws)
    for (region, climate), runs in _groups([step for step in plan.steps if states[step] == "to do"]):
        chosen = plan.climates[region, climate]
        if set(localised(chosen, find_region(plan.place(region)))[1]) & set(downloads):
            states |= dict.fromkeys(runs, "to do, size known after the download")
            continue
        try:
            opened = read_climate(chosen, plan.place(region))
        except RiskmapError as error:
            states |= dict.fromkeys(runs, f"will fail: {error}")
            continue
        cells, years = opened.cube.grid.height * opened.cube.grid.width, len(opened.years)
        users = runs + [step for step in plan.steps if step.needs and step.needs[0] in runs]
        disk += len(users) * bytes_needed(cells, layers + 1 + 6 * years * (years > 1), plan.recipe.all_formats)
    return states, downloads, disk


def run_recipe(
    recipe: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    memory: str | None = None,
) -> Outcome:
    """Run a recipe file into `out`, or into the folder that it names. With `overwrite`, everything is done anew."""
    plan = read_plan(recipe, out)
    with locked(plan.out):
        state = _read_state(plan.out / STATE)
        stale = [step for step in plan.steps if overwrite or not step.is_current]
        outcome = Outcome(plan.out, unchanged=[str(step) for step in plan.steps if step not in stale])
        key = fingerprint(
            plan.recipe.model_dump(),
            [step.key for step in plan.steps],
            [plan.stamp(*(plan.zones(r) or {}).values()) for r in plan.recipe.regions],
        )
        if not stale and state.get("key") == key and all((plan.out / name).exists() for name in state["files"]):
            return outcome
        check(plan)
        refuse_existing(overwrite or bool(state), plan.out / REPORT, plan.out / PROJECT)
        for (region, climate), runs in _groups(stale):
            with outcome.attempt(*runs):
                _map(plan, region, climate, runs, overwrite, memory)
        for step in (step for step in stale if step.comparison):
            with outcome.attempt(step):
                _compare(plan, step, outcome, overwrite)
        write_text(plan.out / STATE, json.dumps({"format_version": 1, "key": "", "files": []}))
        files = _summarise(plan, outcome)
        write_text(
            plan.out / STATE, json.dumps({"format_version": 1, "key": "" if outcome.failed else key, "files": files})
        )
    return outcome


def _read_state(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _map(plan: Plan, region: str, climate: str, runs: list[Step], overwrite: bool, memory: str | None) -> None:
    from riskmap.climate.opening import read_climate
    from riskmap.export.writing import Output, write_together
    from riskmap.mapping.indices import risk_of_each

    note(f"mapping {len(runs)} species on {climate} for {region}")
    opened = read_climate(plan.climates[region, climate], plan.place(region), memory)
    risks = risk_of_each([run.insect for run in runs if run.insect], opened, plan.recipe.options)
    outputs = [
        Output(risk.assign_attrs({KEY: run.key, "region_name": region}), run.folder, plan.recipe.all_formats)
        for run, risk in zip(runs, risks)
    ]
    for run, output in zip(runs, outputs):  # a recipe replaces its own results only
        refuse_existing(
            overwrite or bool(run.made_by_recipe) or output.work.exists(), *(run.folder / n for n in output.files)
        )
    write_together(outputs, overwrite=True)


def _compare(plan: Plan, step: Step, outcome: Outcome, overwrite: bool) -> None:
    from riskmap.analysis.comparison import compare

    assert step.comparison
    if missing := [str(run) for run in step.needs if str(run) in outcome.failed]:
        raise RiskmapError(f"it needs {missing[0]}, which failed.")
    note(f"comparing {step}")
    first, *others = (run.folder for run in step.needs)
    options: dict[str, Any] = {
        "by": step.comparison.by,
        "species": bool(step.comparison.species),
        "attributes": {KEY: step.key},
    }
    compare(
        first, others, step.folder, plan.recipe.all_formats, overwrite=overwrite or bool(step.made_by_recipe), **options
    )


def _summarise(plan: Plan, outcome: Outcome) -> list[str]:
    """Zone tables, the project and the report, of the results that are current. Returns the files written."""
    from riskmap.pipeline.project import BORDERS, write_project
    from riskmap.pipeline.report import report_page

    results = {
        step: result for step in plan.steps if str(step) not in outcome.failed and (result := step.made_by_recipe)
    }
    files = [REPORT, PROJECT, BORDERS]
    tables: dict[Step, Any] = {}
    for region in plan.recipe.regions:
        if (zones := plan.zones(region)) and (steps := [step for step in results if step.region == region]):
            import pandas as pd

            from riskmap.analysis.zones import write_zones, zonal_statistics

            with outcome.attempt(f"zones of {region}"):
                tables |= {step: zonal_statistics(step.folder, **zones) for step in steps}
                whole = pd.concat([tables[step].assign(species=step.species, scenario=step.scenario) for step in steps])
                name = f"zones/{folder_name(region)}"
                write_zones(
                    whole[["species", "scenario", *whole.columns.drop(["species", "scenario"])]],
                    plan.out / f"{name}.csv",
                )
                files += [f"{name}.csv", f"{name}.gpkg"]
    write_project(plan.out / PROJECT, plan.recipe.title or plan.path.stem, results)
    write_text(plan.out / REPORT, report_page(plan, results, tables, outcome.failed))
    return files
