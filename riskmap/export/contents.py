"""Every file of a result, written from its finished pieces."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path

import shapely
from dask.task_spec import Task

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError, warn
from riskmap.common.files import write_text
from riskmap.common.progress import progress
from riskmap.export import netcdf, rasters
from riskmap.export.folders import OUTLINE, RECORD, Result
from riskmap.export.output import Output
from riskmap.export.qgis import write_style
from riskmap.export.survey import Survey, survey
from riskmap.mapping.computing import Graph, compute

# By format: what writes a file for each map, and what starts one store for all layers.
MAP_WRITERS = {"tif": rasters.write_geotiff, "asc": rasters.write_ascii}
STORE_WRITERS = {"nc": netcdf.start_netcdf, "zarr": netcdf.start_zarr}


def write_contents(output: Output, folder: Path) -> None:
    _write_values(output, folder)
    _require_some_values(output)
    _warn_of_tallies(output)
    _draw(output, folder)
    for name, write in output.extras.items():
        write(output, folder / name)
    if output.region:
        write_text(folder / OUTLINE, shapely.to_geojson(output.region.outline))
    layers = {name: output.risk.layers[name].attributes | asdict(found) for name, found in output.surveys.items()}
    result = Result(folder, output.files, output.risk.attributes, asdict(output.grid), layers, output.fingerprint)
    result.save(folder / RECORD)


def _write_values(output: Output, folder: Path) -> None:
    """On the workers. Each map's task also brings back its survey, and its preview if one will be drawn."""
    outline = output.region.in_cells(output.grid) if output.region else None
    previews = "png" in output.formats or bool(output.extras)
    work: list[Callable[[], object]] = []
    for layer in output.maps:
        pieces, attributes = output.pieces[layer.name], output.risk.layers[layer.name].attributes
        source = rasters.Map(layer, pieces, output.grid, attributes, output.risk.attributes)
        work.append(functools.partial(_write_map, folder, source, output.formats, outline, previews))
    for kind, start in STORE_WRITERS.items():
        if kind in output.formats:
            work += start(folder, output)
    tasks = [Task((f"write-{folder.name}", number), call) for number, call in enumerate(work)]
    graph: Graph = {task.key: task for task in tasks}
    for layer, (found, preview) in zip(output.maps, compute(graph, list(graph), "Writing")):
        output.surveys[layer.name], output.previews[layer.name] = found, preview


def _write_map(
    folder: Path, source: rasters.Map, formats: Sequence[str], outline: shapely.Geometry | None, with_preview: bool
) -> tuple[Survey, Floats | None]:
    found, preview = survey(source.layer, source.pieces, source.grid, outline)
    for kind, write in MAP_WRITERS.items():
        if kind in formats:
            write(folder, source, found)
    return found, preview if with_preview else None


def _draw(output: Output, folder: Path) -> None:
    with progress("Drawing", len(output.maps)) as advance:
        for name in output.surveys:
            if f"{name}.qml" in output.files:
                write_style(output.legend(name), folder / f"{name}.qml")
            if "png" in output.formats:
                from riskmap.export.maps import Panel, write_map

                panel = Panel(output.previews[name], output.legend(name))
                write_map(folder / f"{name}.png", output.canvas, [panel], output.risk.attributes)
            advance(1)


def _require_some_values(output: Output) -> None:
    attributes = output.risk.attributes
    if not any(found.cells for found in output.surveys.values()):
        raise RiskmapError(
            f"no cell of {attributes.get('region_name', 'the map')} has temperatures for the whole year in "
            f"{attributes.get('climate', 'the climate')}. Check that the region is on land (longitude comes first), "
            "and that no day or month of the climate is empty."
        )


def _warn_of_tallies(output: Output) -> None:
    for name, layer in output.layers.items():
        if layer.warning and not output.risk.layers[name].outer_dims:
            total = cells = 0
            for _, values in output.pieces[name].with_data():
                counts = values[values > 0]
                total, cells = total + int(counts.sum(dtype="f8")), cells + counts.size
            if total:
                warn(layer.warning.format(total=total, cells=cells))
