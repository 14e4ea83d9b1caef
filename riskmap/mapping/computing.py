"""Running a task graph on threads, or on the active dask.distributed client, with a progress bar."""

from __future__ import annotations

import atexit
import contextlib
import functools
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dask.base
import dask.config
import dask.threaded
import numpy as np
from dask.optimization import cull
from dask.typing import Key

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.common.progress import progress

if TYPE_CHECKING:
    import dask.array as da

Graph = dict[Key, object]
SCRATCH = "scratch"  # a task whose key starts so gives a folder; `write_maps` puts its own in its place


def scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="riskmap-", dir=dask.config.get("temporary-directory", None))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Make the scheduler at `address` the active client."""
    if address is None:
        yield
        return
    from distributed import Client

    try:
        client = Client(address, timeout=15)
    except (OSError, ValueError) as error:
        raise RiskmapError(
            f"no dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from None
    with client:
        yield


def _scheduler() -> Callable[..., list[Any]]:
    # Asking dask imports distributed, which takes half a second; no client can exist without it.
    if "distributed" in sys.modules or dask.config.get("scheduler", None):
        return dask.base.get_scheduler() or dask.threaded.get
    return dask.threaded.get


def compute(graph: Graph, keys: list[Key], title: str, on_each: Callable[[Any], None]) -> list[Any]:
    """The keys' values. `on_each` is given each one as it comes, and should be quick."""
    if not keys:
        return []
    graph, _ = cull(graph, keys)
    scheduler = _scheduler()
    client = getattr(scheduler, "__self__", None)  # a distributed client's scheduler is its method `get`
    with progress(title, len(keys)) as advance:
        if client and hasattr(client, "submit"):
            from distributed import as_completed

            futures = client.get(graph, keys, sync=False)
            for future in as_completed(futures):
                on_each(future.result())
                advance(1)
            return list(client.gather(futures))
        wanted = set(keys)

        def after_task(key: Key, value: object, *_: object) -> None:
            if key in wanted:
                on_each(value)
                advance(1)

        # dask's order: start, start_state, pretask, posttask, finish.
        return list(scheduler(graph, keys, callbacks=[(None, None, None, after_task, None)]))


def by_window(read: Callable[..., Floats], shape: tuple[int, ...], chunk: tuple[int, ...], name: str) -> da.Array:
    """A lazy array, each of whose chunks is `read(*slices)`. `name` must change whenever the values could."""
    import dask.array as da

    return da.map_blocks(
        functools.partial(_read_chunk, read),
        chunks=da.core.normalize_chunks(chunk, shape),
        meta=np.empty([0] * len(shape), np.float32),
        name=name,
    )


def _read_chunk(read: Callable[..., Floats], block_info: dict[None, dict[str, list[tuple[int, int]]]]) -> Floats:
    return read(*(slice(*span) for span in block_info[None]["array-location"]))
