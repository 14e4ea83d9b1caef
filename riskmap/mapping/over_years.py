"""A layer's years, combined into one map. They are added two at a time, so memory does not grow with their number."""

import operator

import numpy as np
from dask.task_spec import Task, TaskRef
from dask.typing import Key

from riskmap.common.array_types import Array, Floats
from riskmap.mapping.lazy import Chunked
from riskmap.models.layers import Layer


def over_years(layer: Layer, by_year: Chunked) -> Chunked:
    """From [year, row, column] to [row, column]."""
    name, years = f"all-{by_year.name}", by_year.shape[0]
    spans, rows, columns = map(len, by_year.chunks)
    tasks: list[Task] = []

    def total(first: int, stop: int, tile: tuple[int, ...]) -> TaskRef:
        key: Key = (f"total-{by_year.name}", first, stop, *tile)
        if stop - first == 1:
            tasks.append(Task(key, _tally, layer, TaskRef((by_year.name, first, *tile))))
        else:
            middle = (first + stop) // 2
            tasks.append(Task(key, operator.add, total(first, middle, tile), total(middle, stop, tile)))
        return TaskRef(key)

    for tile in np.ndindex(rows, columns):
        if years == 1:
            tasks.append(Task((name, *tile), operator.getitem, TaskRef((by_year.name, 0, *tile)), 0))
        else:
            tasks.append(Task((name, *tile), _combined, layer, total(0, spans, tile), years))
    return Chunked.of_tasks(name, by_year.chunks[1:], tasks, by_year)


def _tally(layer: Layer, years: Floats) -> Array:
    """The sum of some years; or for the commonest class, the votes as [row, column, class]."""
    if layer.over_years == "commonest":
        return (years[..., None] == np.arange(len(layer.classes))).sum(axis=0, dtype=np.int16)
    return years.sum(axis=0, dtype=np.float64)


def _combined(layer: Layer, total: Array, years: int) -> Floats:
    """NaN wherever a year was."""
    if layer.over_years == "commonest":
        return np.where(total.sum(axis=-1) == years, total.argmax(axis=-1), np.nan).astype(np.float32)
    return (total if layer.over_years == "sum" else total / years).astype(np.float32)
