"""Running a task graph on threads, or on the active dask.distributed client, with a progress bar."""

import atexit
import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.base
import dask.config
import dask.threaded
from dask.optimization import cull

from riskmap.common.errors import RiskmapError
from riskmap.common.progress import progress

Graph = dict[Any, Any]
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


def _scheduler() -> Any:
    # Asking dask imports distributed, which takes half a second; no client can exist without it.
    configured = "distributed" in sys.modules or dask.config.get("scheduler", None)
    return (configured and dask.base.get_scheduler()) or dask.threaded.get


def active_client() -> Any:
    client = getattr(_scheduler(), "__self__", None)
    return client if hasattr(client, "submit") else None


def compute(graph: Graph, keys: list[Any], title: str) -> list[Any]:
    if not keys:
        return []
    graph, _ = cull(graph, keys)
    with progress(title, len(keys)) as advance:
        if client := active_client():
            from distributed import as_completed

            futures = client.get(graph, keys, sync=False)
            for future in as_completed(futures):
                future.result()
                advance(1)
            return list(client.gather(futures))
        wanted = set(keys)
        callbacks = [(None, None, None, lambda key, *_: advance(key in wanted), None)]
        return list(_scheduler()(graph, keys, callbacks=callbacks))
