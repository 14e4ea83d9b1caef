"""A baseline against its futures, and one species against another."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from riskmap.common.errors import RiskmapError, choose, warn
from riskmap.common.files import csv_text, write_text
from riskmap.export.folders import Result, read_result
from riskmap.export.formats import parse_formats
from riskmap.export.legends import legend_for
from riskmap.export.reading import open_result, region_of
from riskmap.export.survey import THRESHOLDS, class_labels
from riskmap.export.writing import DEFAULT_FORMATS, Output, write_together
from riskmap.geo.grid import Grid, require_same_grid
from riskmap.models.layers import CLASSIC, describe

Folder = str | os.PathLike[str]
RANGE_CLASSES = ["never suitable", "lost", "gained", "kept"]
SUITABLE = {"eri": "ERI above 0.6", "growth": "growth above 0"}


def compare(
    baseline: Folder,
    futures: Sequence[Folder],
    out: Folder,
    formats: list[str] | tuple[str, ...] | str = DEFAULT_FORMATS,
    *,
    by: str = "eri",
    species: bool = False,
    overwrite: bool = False,
    attributes: dict[str, str] | None = None,
) -> Result:
    """Write the change from a baseline result to the mean of its futures, the range gained and lost, and the
    areas in km2. A cell is suitable `by` ERI above 0.6, or by growth above 0.

    With `species`, the two results are of two species on one climate, and the map is of where each can establish.
    """
    results = [read_result(folder) for folder in (baseline, *futures)]
    by, kinds = choose("measure of suitability", by, SUITABLE), parse_formats(formats)
    _require_comparable(results, Path(out), by, species)
    maps = [open_result(result.folder) for result in results]
    maps = [one.assign_coords(x=maps[0]["x"], y=maps[0]["y"], spatial_ref=maps[0]["spatial_ref"]) for one in maps]
    layers = _overlap(maps, by) if species else _changes(maps, by)
    layers.attrs = _attributes(results, maps[0].attrs, by, species) | (attributes or {})
    extras: dict[str, Any] = {"areas.csv": functools.partial(_write_areas, results, by)}
    if "png" in kinds:
        changed = [name.removesuffix("_change") for name in map(str, layers) if name.endswith("_change")]
        extras |= {f"{index}_comparison.png": functools.partial(_write_figure, index) for index in changed}
    return write_together([Output(layers, Path(out), kinds, extras, region_of(results[0]))], overwrite)[0]


def _require_comparable(results: list[Result], out: Path, by: str, species: bool) -> None:
    first = results[0]
    if len(results) < 2 or (species and len(results) > 2):
        raise RiskmapError("give a baseline and at least one future, or with --species exactly two results.")
    for result in results:
        if result.folder.resolve() == out.resolve():
            raise RiskmapError(f"--out {out} is one of the results compared. Choose a folder of its own.")
        if by not in result.layers:
            raise RiskmapError(
                f"{result.folder} has no {by} map. Give results of riskmap map, with --model cohort for growth."
            )
    same = {"eri_method": ("ERI definitions", "Make both with one --eri.")}
    if species:
        same |= dict.fromkeys(("climate", "climate_period", "climate_units"), ("climates", "Map both on one climate."))
    else:
        same["species"] = ("species", "To see where two species can establish on one climate, add --species.")
        same["species_fingerprint"] = ("parameters for the species", "Make both from one species file.")
    for other in results[1:]:
        for key, (what, fix) in same.items():
            if (one := first.attributes.get(key)) != (another := other.attributes.get(key)):
                raise RiskmapError(
                    f"{first.folder} and {other.folder} have different {what} ({one} and {another}). {fix}"
                )
        require_same_grid(Grid(**first.grid), Grid(**other.grid), str(first.folder), str(other.folder))


def _classes(first: xr.DataArray, second: xr.DataArray, by: str) -> xr.DataArray:
    """0 for neither suitable, 1 for the first only, 2 for the second only, 3 for both."""
    classes = (first > THRESHOLDS[by]).astype("f4") + 2 * (second > THRESHOLDS[by]).astype("f4")
    return classes.where(first.notnull() & second.notnull())


def _described(layers: dict[str, xr.DataArray], labels: list[str]) -> xr.Dataset:
    for name, layer in layers.items():
        layer.attrs = describe(name, labels if name in ("range", "overlap") else None)
    return xr.Dataset(layers)


def _overlap(maps: list[xr.Dataset], by: str) -> xr.Dataset:
    labels = ["neither", *(f"only {one.attrs['species']}" for one in maps), "both"]
    return _described({"overlap": _classes(maps[0][by], maps[1][by], by)}, labels)


def _changes(maps: list[xr.Dataset], by: str) -> xr.Dataset:
    baseline = maps[0]
    layers: dict[str, xr.DataArray] = {}
    for index in (name for name in (*CLASSIC, "growth") if all(name in one for one in maps)):
        futures = xr.concat([one[index] for one in maps[1:]], "future")
        changes = futures.astype("f8") - baseline[index]
        change = changes.mean("future", skipna=False)
        future = futures.astype("f8").mean("future", skipna=False).astype("f4")
        layers |= {f"{index}_change": change, f"{index}_future": future}
        if index == by:
            layers = {"range": _classes(baseline[by], future, by)} | layers
        if len(maps) > 2:
            layers[f"{index}_spread"] = changes.std("future", skipna=False, ddof=1)
            agreeing: Any = np.sign(changes) == np.sign(change)
            layers[f"{index}_agreement"] = agreeing.mean("future").where(change.notnull())
            if index == by:
                alike = _classes(baseline[by], futures, by) == layers["range"]
                layers["range_agreement"] = alike.mean("future").where(change.notnull())
    return _described({name: layer.astype("f4") for name, layer in layers.items()}, RANGE_CLASSES)


def _attributes(results: list[Result], shared: dict[str, Any], by: str, species: bool) -> dict[str, Any]:
    first, *others = (result.attributes for result in results)
    caveats = [
        sentence for one in (first, *others) for sentence in one.get("caveat", "").replace(". ", ".\n").splitlines()
    ]
    for other in others:
        if (ours := first.get("climate_baseline")) and ours != (theirs := other.get("climate_baseline", ours)):
            caveats.append(
                f"{other['climate']} is built on {theirs}, but the baseline is {ours}: "
                "part of the change is the difference between those two."
            )
    for caveat in dict.fromkeys(caveats):
        warn(caveat)
    attributes = shared | {"suitable": SUITABLE[by], "compared": "; ".join(str(result.folder) for result in results)}
    attributes["caveat"] = " ".join(dict.fromkeys(caveats))
    if species:
        parameters = "\n".join(one["species_parameters"] for one in (first, *others))
        attributes |= {"species": f"{first['species']} and {others[0]['species']}", "species_parameters": parameters}
    else:
        future = others[0]["climate"] if len(others) == 1 else f"the mean of {len(others)} futures"
        attributes |= {"climate": f"{first['climate']} to {future}", "climate_period": ""}
        attributes["climate_inputs"] = " | ".join(one.get("climate_inputs", "") for one in (first, *others))
    return {key: value for key, value in attributes.items() if value != ""} | {
        "title": f"Comparison: {attributes['species']}"
    }


def _write_areas(results: list[Result], by: str, output: Output, path: Path) -> None:
    name = "range" if "range" in output.surveys else "overlap"
    rows = list(zip(class_labels(output.risk[name].attrs), output.surveys[name].areas))
    total = sum(area for _, area in rows)
    for result in results:
        rows.append(
            (
                f"{SUITABLE[by]}: {result.attributes['species']}, {result.attributes['climate']}",
                result.layers[by]["areas"][1],
            )
        )
    table = pd.DataFrame(rows, columns=["class", "km2"])
    write_text(
        path, csv_text(table.assign(km2=table["km2"].round().astype("int64"), share=(table["km2"] / total).round(4)))
    )


def _write_figure(index: str, output: Output, path: Path) -> None:
    from riskmap.export.maps import Panel, write_map

    future, change = output.previews[f"{index}_future"], output.previews[f"{index}_change"]
    baseline = np.round(future - change, 5)  # so that a value on a class's edge stays on it
    ends = [0, *np.nanquantile([baseline, future], [0, 1]), output.surveys[f"{index}_future"].maximum]
    shared = legend_for(index, describe(index), np.nanmin(ends), np.nanmax(ends))
    panels = [
        Panel(baseline, shared, "Baseline"),
        Panel(future, shared, "Future"),
        Panel(change, output.legend(f"{index}_change"), "Change"),
    ]
    write_map(path, output.canvas(), panels, output.risk.attrs)
