"""Results that have yet to be computed, and their face as a lazy xarray Dataset.

Importing xarray and dask's arrays takes as long as mapping the world, so the commands do without them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task
from dask.typing import Key

from riskmap.common.attributes import Attributes
from riskmap.geo.grid import Grid

if TYPE_CHECKING:
    import dask.array as da
    import xarray as xr

Chunks = tuple[tuple[int, ...], ...]  # their lengths along each axis


@dataclass(frozen=True)
class Chunked:
    """An array as dask lays it out: the task `(name, *place)` gives each chunk."""

    name: str  # a digest of all that went into it
    chunks: Chunks
    graph: HighLevelGraph

    @classmethod
    def of_tasks(
        cls, name: str, chunks: Chunks, tasks: Iterable[DataNode | Task], source: Chunked | None = None
    ) -> Chunked:
        """The tasks may take the chunks of a `source`."""
        steps = {name: {task.key: task for task in tasks}}
        if source is None:
            return cls(name, chunks, HighLevelGraph(steps, {name: set()}))
        needs = {**source.graph.dependencies, name: {source.name}}
        return cls(name, chunks, HighLevelGraph({**source.graph.layers, **steps}, needs))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(sum, self.chunks))

    @property
    def keys(self) -> dict[tuple[int, ...], Key]:
        """By place."""
        return {place: (self.name, *place) for place in np.ndindex(*map(len, self.chunks))}

    def to_array(self) -> da.Array:
        import dask.array as da

        return da.Array(self.graph, self.name, self.chunks, np.float32)


class LazyLayer(NamedTuple):
    values: Chunked
    attributes: Attributes
    outer_dims: tuple[str, ...] = ()  # before its rows and columns, as "year"


@dataclass(frozen=True)
class Risk:
    """Layers on one grid, north up."""

    layers: dict[str, LazyLayer]
    grid: Grid
    attributes: Attributes
    years: Sequence[int] = ()  # of the layers that have them

    @property
    def graph(self) -> HighLevelGraph:
        return HighLevelGraph.merge(*(layer.values.graph for layer in self.layers.values()))

    def to_dataset(self) -> xr.Dataset:
        import xarray as xr

        variables = {
            name: ((*layer.outer_dims, "y", "x"), layer.values.to_array(), layer.attributes)
            for name, layer in self.layers.items()
        }
        coordinates = {"year": list(self.years)} if self.years else {}
        return self.grid.georeference(xr.Dataset(variables, coordinates, self.attributes))
