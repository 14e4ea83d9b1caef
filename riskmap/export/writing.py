"""Computing a lazy result once, and writing it in every format, whole or not at all."""

import contextlib
import math
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence

from dask.task_spec import DataNode
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from riskmap.common.errors import RiskmapError
from riskmap.common.files import patiently, refuse_existing
from riskmap.export.artist import Artist
from riskmap.export.contents import write_contents
from riskmap.export.folders import RECORD, Result, finish_publishing, locked, publish, read_result
from riskmap.export.formats import bytes_needed
from riskmap.export.output import Output
from riskmap.geo.open_rasters import OPEN_RASTERS
from riskmap.mapping.computing import SCRATCH, Graph, compute


class Interrupted(RiskmapError):
    """Writing failed through no fault of the input, so the finished pieces are kept."""


def write_together(outputs: Sequence[Output], overwrite: bool) -> list[Result]:
    """Results that share tasks, such as several species on one climate, share them here too."""
    with contextlib.ExitStack() as stack:
        for output in outputs:
            stack.enter_context(locked(output.folder))
            stack.enter_context(_failing_safely(output))
        pending = [output for output in outputs if not _prepare(output, overwrite)]
        if pending:
            _require_space(pending)
            with Artist() as artist:
                # Its imports would hold up those of the model, which are over by the first piece.
                _compute_pieces(pending, after_each=lambda _: artist.get_ready(pending[0]))
                artist.wait_for_imports()
                for output in pending:
                    _stage_and_publish(output, artist)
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
        layers = sum(math.prod(pieces.shape[:-2]) for pieces in output.pieces.values())
        saved = sum(file.stat().st_size for file in output.work.glob("pieces/*/*.f4"))
        needed += bytes_needed(cells, layers, output.formats) - saved
    free = shutil.disk_usage(outputs[0].folder).free
    if needed > free:
        raise RiskmapError(
            f"this run needs up to {needed / 1e6:,.0f} MB in {outputs[0].folder}, which has {free / 1e6:,.0f} MB free. "
            "Free some space, choose another --out, or ask for a smaller region or fewer formats."
        )


def _compute_pieces(outputs: Sequence[Output], after_each: Callable[[object], None]) -> None:
    graph: Graph = {}
    for output in outputs:
        graph |= output.risk.graph
    for key in list(graph):
        if isinstance(key, str) and key.startswith(SCRATCH):
            graph[key] = DataNode(key, outputs[0].work)  # which all workers can reach
    missing = []
    for output in outputs:
        for name, pieces in output.pieces.items():
            missing += pieces.add_tasks(output.risk.layers[name].values, graph)
    with OPEN_RASTERS.kept():
        compute(graph, missing, "Computing", after_each)


def _stage_and_publish(output: Output, artist: Artist) -> None:
    if any(pieces.missing() for pieces in output.pieces.values()):
        raise Interrupted(f"the workers' pieces are not in {output.folder}. Choose an --out that all machines share.")
    staged = output.work / f"staged-{uuid.uuid4().hex[:8]}"
    staged.mkdir()
    write_contents(output, staged, artist)
    for stray in staged.glob(".part-*"):  # of a worker that was lost
        patiently(stray.unlink)
    publish(staged, output.folder.resolve())
