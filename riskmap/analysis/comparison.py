"""A baseline against its futures, and one species against another."""

import functools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from riskmap.analysis.comparable import caveats_of, measure_of_suitability, require_comparable
from riskmap.common.attributes import Attributes, without_blanks
from riskmap.common.errors import warn
from riskmap.common.files import csv_text, write_text
from riskmap.export.folders import Result, read_result
from riskmap.export.formats import DEFAULT_FORMATS, parse_formats
from riskmap.export.legends import legend_for
from riskmap.export.output import Extra, Output
from riskmap.export.reading import open_result, region_of
from riskmap.export.writing import write_together
from riskmap.models import derived
from riskmap.models.layers import Layer, Prominence
from riskmap.models.stored import read_layers

Folder = str | os.PathLike[str]
Described = tuple[Layer, xr.DataArray]


def compare(
    baseline: Folder,
    futures: Sequence[Folder],
    out: Folder,
    formats: Sequence[str] | str = DEFAULT_FORMATS,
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
    measure, formats = measure_of_suitability(by, results), parse_formats(formats)
    require_comparable(results, Path(out), species)
    maps = _on_one_grid(results)
    extras: dict[str, Extra] = {"areas.csv": functools.partial(_write_areas, results, measure)}
    if species:
        layers = [_overlap(maps, measure)]
    else:
        compared = _compared_layers(results)
        layers = list(_range_and_changes(maps, compared, measure))
        if "png" in formats:
            extras |= {str(derived.change(one).figure): functools.partial(_write_figure, one) for one in compared}
    variables = {
        layer.name: values.astype("f4").drop_attrs(deep=False).assign_attrs(layer.attributes)
        for layer, values in layers
    }
    about = _attributes(results, maps[0].attrs, measure, species) | (attributes or {})
    output = Output(xr.Dataset(variables, attrs=about), Path(out), formats, extras, region_of(results[0]))
    return write_together([output], overwrite)[0]


def _on_one_grid(results: list[Result]) -> list[xr.Dataset]:
    """Their grids may differ by rounding, which xarray would take for different places."""
    maps = [open_result(result.folder) for result in results]
    return [one.assign_coords({name: maps[0][name] for name in ("x", "y", "spatial_ref")}) for one in maps]


def _compared_layers(results: list[Result]) -> list[Layer]:
    compared = []
    for name, layer in read_layers(results[0].layers).items():
        is_amount = layer.prominence >= Prominence.COMPARED and layer.resampling == "average"
        if is_amount and all(name in result.layers for result in results):
            compared.append(layer)
    return compared


def _classes(first: xr.DataArray, second: xr.DataArray, measure: Layer) -> xr.DataArray:
    """0 for neither suitable, 1 for the first only, 2 for the second only, 3 for both."""
    threshold = np.float32(measure.threshold)
    classes = (first > threshold).astype("f4") + 2 * (second > threshold).astype("f4")
    return classes.where(first.notnull() & second.notnull())


def _overlap(maps: list[xr.Dataset], measure: Layer) -> Described:
    first, second = maps
    layer = derived.overlap([first.attrs["species"], second.attrs["species"]])
    return layer, _classes(first[measure.name], second[measure.name], measure)


def _futures_of(layer: Layer, maps: list[xr.Dataset]) -> tuple[xr.DataArray, xr.DataArray]:
    """Each future's values, and their mean."""
    futures = xr.concat([one[layer.name] for one in maps[1:]], "future")
    return futures, futures.astype("f8").mean("future", skipna=False).astype("f4")


def _range_and_changes(maps: list[xr.Dataset], compared: list[Layer], measure: Layer) -> Iterator[Described]:
    several_futures = len(maps) > 2
    futures, mean = _futures_of(measure, maps)
    in_the_mean = _classes(maps[0][measure.name], mean, measure)
    in_each = _classes(maps[0][measure.name], futures, measure)
    yield derived.RANGE, in_the_mean
    for layer in compared:
        futures, mean = _futures_of(layer, maps)
        changes = futures.astype("f8") - maps[0][layer.name]
        change = changes.mean("future", skipna=False)
        yield derived.change(layer), change
        yield derived.future(layer), mean
        if several_futures:
            same_sign = xr.ufuncs.sign(changes) == xr.ufuncs.sign(change)
            yield derived.spread(layer), changes.std("future", skipna=False, ddof=1)
            yield derived.agreement(layer), same_sign.mean("future").where(change.notnull())
            if layer == measure:
                yield derived.agreement(derived.RANGE), (in_each == in_the_mean).mean("future").where(change.notnull())


def _attributes(results: list[Result], shared: Attributes, measure: Layer, two_species: bool) -> Attributes:
    caveats = caveats_of(results)
    for caveat in caveats:
        warn(caveat)
    attributes = shared | {
        "suitable": measure.criterion,
        "compared": "; ".join(str(result.folder) for result in results),
        "caveat": " ".join(caveats),
    }
    first, *others = (result.attributes for result in results)
    if two_species:
        attributes["species"] = f"{first['species']} and {others[0]['species']}"
        attributes["species_parameters"] = "\n".join(one["species_parameters"] for one in (first, *others))
    else:
        future = others[0]["climate"] if len(others) == 1 else f"the mean of {len(others)} futures"
        attributes["climate"] = f"{first['climate']} to {future}"
        attributes["climate_period"] = ""
        attributes["climate_inputs"] = " | ".join(one.get("climate_inputs", "") for one in (first, *others))
    return without_blanks(attributes) | {"title": f"Comparison: {attributes['species']}"}


def _write_areas(results: list[Result], measure: Layer, output: Output, path: Path) -> None:
    """The km2 in each class of the comparison, then the suitable km2 of each result."""
    verdict = output.maps[0]
    areas = output.surveys[verdict.name].areas
    rows = list(zip(verdict.classes, areas))
    for result in results:
        _, suitable = result.layers[measure.name]["areas"]
        rows.append((f"{measure.criterion}: {result.attributes['species']}, {result.attributes['climate']}", suitable))
    table = pd.DataFrame(rows, columns=["class", "km2"])
    table = table.assign(km2=table["km2"].round().astype("int64"), share=(table["km2"] / sum(areas)).round(4))
    write_text(path, csv_text(table))


def _write_figure(layer: Layer, output: Output, path: Path) -> None:
    from riskmap.export.maps import Panel, write_map

    future_name, change_name = derived.future(layer).name, derived.change(layer).name
    future, change = output.previews[future_name], output.previews[change_name]
    baseline = np.round(future - change, 5)  # so that a value on a class's edge stays on it
    ends = [0, *np.nanquantile([baseline, future], [0, 1]), output.surveys[future_name].maximum]
    shared = legend_for(layer, np.nanmin(ends), np.nanmax(ends))
    panels = [
        Panel(baseline, shared, "Baseline"),
        Panel(future, shared, "Future"),
        Panel(change, output.legend(change_name), "Change"),
    ]
    write_map(path, output.canvas, panels, output.risk.attrs)
