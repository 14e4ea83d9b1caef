"""`write_maps`: compute a lazy result once, and write it in every format, whole or not at all."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import shapely
import xarray as xr
from dask.task_spec import DataNode, Task
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint, refuse_existing, write_text
from riskmap.common.progress import progress
from riskmap.export import netcdf, rasters
from riskmap.export.folders import OUTLINE, RECORD, WORK, Result, finish_publishing, locked, publish, read_result
from riskmap.export.formats import bytes_needed, parse_formats
from riskmap.export.legends import Legend, legend_for
from riskmap.export.pieces import Pieces
from riskmap.export.qgis import write_style
from riskmap.export.survey import Survey, preview_step, survey
from riskmap.geo.grid import Grid, georeferencing, grid_from_centres
from riskmap.geo.regions import Region, find_region
from riskmap.mapping.computing import SCRATCH, Graph, compute
from riskmap.models.layers import REORDERED, warn_of_reordering

DEFAULT_FORMATS = ("tif", "nc", "png")
# Each format's files, with {} for each map's name.
FILES = {
    "tif": ["{}.tif", "{}.qml"],
    "nc": ["indices.nc"],
    "png": ["{}.png"],
    "asc": ["{}.asc", "{}.prj", "{}.qml"],
    "zarr": ["indices.zarr"],
}


class Interrupted(RiskmapError):
    """Writing failed through no fault of the input, so the finished pieces are kept."""


def write_maps(
    risk: xr.Dataset,
    out: str | os.PathLike[str],
    formats: list[str] | tuple[str, ...] | str = DEFAULT_FORMATS,
    *,
    overwrite: bool = False,
) -> Result:
    """Write each layer of `risk` into the folder `out`, as any of tif, nc, png, asc and zarr.

    Memory use follows the chunks, not the map. A call that was stopped resumes from its finished pieces.
    """
    return write_together([Output(risk, Path(out), parse_formats(formats))], overwrite)[0]


@dataclass
class Output:
    """A result on its way to a folder. `extras` add files of their own to the staged folder."""

    risk: xr.Dataset
    folder: Path
    formats: list[str]
    extras: dict[str, Callable[["Output", Path], None]] = field(default_factory=dict)
    region: Region | None = None
    surveys: dict[str, Survey] = field(default_factory=dict, init=False)
    previews: dict[str, Floats] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if not {"x", "y"} <= set(self.risk.dims):
            raise RiskmapError("the result is on no grid: it has no x and y. Read its values instead of mapping it.")
        risk = self.risk[[name for name, layer in self.risk.items() if {"x", "y"} <= set(layer.dims)]]
        for axis, ascending in (("x", True), ("y", False)):
            if risk.sizes[axis] > 1 and bool(risk[axis][0] < risk[axis][-1]) != ascending:
                risk = risk.isel({axis: slice(None, None, -1)})
        self.risk = risk.transpose(..., "y", "x").map(lambda layer: layer if layer.chunks else layer.chunk(), True)
        self.maps = [str(name) for name, layer in risk.items() if layer.ndim == 2 and name != REORDERED]
        crs, stored = georeferencing(risk)
        self.grid: Grid = grid_from_centres(risk["x"].values, risk["y"].values[::-1], crs, "the result", stored)
        self.region = self.region or find_region(risk.attrs.get("region"))
        self.work = self.folder.resolve() / WORK
        self.pieces = {str(name): Pieces.of(layer.data, self.work / "pieces") for name, layer in self.risk.items()}
        named = [file.format(name) for kind in self.formats for file in FILES[kind] for name in self.maps]
        self.files = sorted({*named, *self.extras, *[OUTLINE] * bool(self.region)})
        self.fingerprint = fingerprint([p.folder.name for p in self.pieces.values()], self.files, risk.attrs)

    def legend(self, name: str) -> Legend:
        found = self.surveys[name]
        return legend_for(name, self.risk[name].attrs, *((found.minimum, found.maximum) if found.cells else (0, 1)))

    def canvas(self) -> Any:
        from riskmap.export.maps import Canvas

        if not hasattr(self, "_canvas"):
            drawn = self.region.outline if self.region and not self.region.is_box else None
            self._canvas = Canvas(self.grid, preview_step(self.grid), drawn)
        return self._canvas


def write_together(outputs: Sequence[Output], overwrite: bool) -> list[Result]:
    """Results that share tasks, such as several species on one climate, share them here too."""
    with contextlib.ExitStack() as stack:
        for output in outputs:
            stack.enter_context(locked(output.folder))
            stack.enter_context(_failing_safely(output))
        pending = [output for output in outputs if not _prepare(output, overwrite)]
        _require_space(pending)
        graph: Graph = {}
        for output in pending:
            graph |= output.risk.__dask_graph__()
        for key in [key for key in graph if isinstance(key, str) and key.startswith(SCRATCH)]:
            graph[key] = DataNode(key, pending[0].work)
        layers = [(pieces, output.risk[name].data) for output in pending for name, pieces in output.pieces.items()]
        compute(graph, [key for pieces, layer in layers for key in pieces.add_tasks(layer, graph)], "Computing")
        for output in pending:
            _write_files(output)
    return [read_result(output.folder) for output in outputs]


@contextlib.contextmanager
def _failing_safely(output: Output) -> Iterator[None]:
    existed = output.work.exists()
    try:
        yield
    except Interrupted:
        raise
    except RiskmapError:
        if not existed:
            shutil.rmtree(output.work, ignore_errors=True)
        raise
    except (OSError, RasterioError, CPLE_BaseError) as error:
        for staged in output.work.glob("staged-*"):
            shutil.rmtree(staged, ignore_errors=True)
        raise Interrupted(
            f"writing to {output.folder} failed ({error.__cause__ or error}). Free disk space, or close the files "
            "if QGIS has them open, and run the same command again: it goes on from the finished pieces."
        ) from None


def _prepare(output: Output, overwrite: bool) -> bool:
    """Clear away what a stopped run left and cannot be used. True if that run had got as far as this result."""
    if finish_publishing(output.folder) and read_result(output.folder).fingerprint == output.fingerprint:
        return True
    refuse_existing(overwrite, *(output.folder / name for name in (*output.files, RECORD)))
    wanted = {pieces.folder for pieces in output.pieces.values()}
    for leftover in (*output.work.glob("staged-*"), *output.work.glob("pieces/*")):
        if leftover not in wanted:
            shutil.rmtree(leftover, ignore_errors=True)
    return False


def _require_space(outputs: Sequence[Output]) -> None:
    needed = 0
    for output in outputs:
        cells = output.grid.height * output.grid.width
        needed += bytes_needed(cells, sum(layer.size for layer in output.risk.values()) // cells, output.formats)
        needed -= sum(file.stat().st_size for file in output.work.glob("pieces/*/*.f4"))
    if outputs and needed > (free := shutil.disk_usage(outputs[0].folder).free):
        raise RiskmapError(
            f"this run needs up to {needed / 1e6:,.0f} MB in {outputs[0].folder}, which has {free / 1e6:,.0f} MB free. "
            "Free some space, choose another --out, or ask for a smaller region or fewer formats."
        )


def _write_files(output: Output) -> None:
    if any(pieces.missing() for pieces in output.pieces.values()):
        raise Interrupted(f"the workers' pieces are not in {output.folder}. Choose an --out that all machines share.")
    staged = output.work / f"staged-{uuid.uuid4().hex[:8]}"
    staged.mkdir()
    tasks = _tasks(output, staged)
    graph = {task.key: task for task in tasks}
    for name, (found, preview) in zip(output.maps, compute(graph, list(graph), "Writing")):
        output.surveys[name], output.previews[name] = found, preview
    _check_values(output)
    with progress("Drawing", len(output.maps)) as advance:
        for name in output.maps:
            if f"{name}.qml" in output.files:
                write_style(output.legend(name), staged / f"{name}.qml")
            if "png" in output.formats:
                from riskmap.export.maps import Panel, write_map

                panel = Panel(output.previews[name], output.legend(name))
                write_map(staged / f"{name}.png", output.canvas(), [panel], output.risk.attrs)
            advance(1)
    for name, write in output.extras.items():
        write(output, staged / name)
    if output.region:
        write_text(staged / OUTLINE, shapely.to_geojson(output.region.outline))
    layers = {name: output.risk[name].attrs | asdict(output.surveys[name]) for name in output.maps}
    result = Result(staged, output.files, output.risk.attrs, asdict(output.grid), layers, output.fingerprint)
    result.save(staged / RECORD)
    for stray in staged.glob(".part-*"):  # of a worker that was lost
        stray.unlink()
    publish(staged, output.folder.resolve())


def _tasks(output: Output, staged: Path) -> list[Task]:
    """First a task for each map, which returns its survey and preview."""
    outline = output.region.in_cells(output.grid) if output.region else None
    wants_previews = "png" in output.formats or bool(output.extras)
    shared = output.grid, outline, output.formats, output.risk.attrs, wants_previews
    calls: list[tuple[Any, ...]] = [
        (_write_map_layer, staged / name, output.pieces[name], output.risk[name].attrs, *shared) for name in output.maps
    ]
    frame, layout = netcdf.describe_cf(output.risk, output.grid)
    if "nc" in output.formats:
        calls.append((netcdf.write_netcdf, staged / "indices.nc", frame, layout, output.pieces))
    if "zarr" in output.formats:
        netcdf.start_zarr(staged / "indices.zarr", frame, layout, output.pieces)
        for name, pieces in output.pieces.items():
            store = staged / "indices.zarr" / name
            calls += [(netcdf.fill_zarr, store, pieces, window) for window in pieces.windows((1024, 4096))]
    return [Task((f"write-{staged.name}", number), *call) for number, call in enumerate(calls)]


def _write_map_layer(
    stem: Path, pieces: Pieces, attributes: dict[str, Any],
    grid: Grid, outline: Any, formats: list[str], tags: dict[str, Any], wants_preview: bool,
) -> tuple[Survey, Floats | None]:  # fmt: skip
    found, preview = survey(stem.name, attributes, pieces, grid, outline)
    if "tif" in formats:
        rasters.write_geotiff(stem.with_name(f"{stem.name}.tif"), pieces, grid, found, attributes, tags)
    if "asc" in formats:
        rasters.write_ascii(stem.with_name(f"{stem.name}.asc"), pieces, grid)
    return found, preview if wants_preview else None


def _check_values(output: Output) -> None:
    attributes = output.risk.attrs
    if not any(found.cells for found in output.surveys.values()):
        raise RiskmapError(
            f"no cell of {attributes.get('region_name', 'the map')} has temperatures for the whole year in "
            f"{attributes.get('climate', 'the climate')}. Check that the region is on land (longitude comes first), "
            "and that no day or month of the climate is empty."
        )
    if REORDERED in output.pieces:
        counts = [values[values > 0] for _, values in output.pieces[REORDERED].with_data()]
        warn_of_reordering(sum(int(found.sum(dtype="f8")) for found in counts), sum(found.size for found in counts))
