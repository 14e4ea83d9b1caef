"""The columns of a zone table, from the layers of a result."""

import functools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from riskmap.common.array_types import Flags, Floats
from riskmap.models.layers import Layer, Prominence

Reader = Callable[[slice, slice], np.ndarray]  # from rows and columns, to what broadcasts to them
AREA, CROP = "km2", "crop"  # the units in which cells are weighed


class Column(NamedTuple):
    name: str
    heading: str
    layer: Layer
    summed: Callable[[Floats], Floats | Flags]  # from the layer's values, to what is weighed and summed
    is_mean: bool = False  # the sum is then divided by the first column's


def zone_columns(layers: Iterable[Layer], unit: str) -> list[Column]:
    """The amount mapped; then for each layer the amount in each class or above its threshold, and its mean."""
    layers = [layer for layer in layers if layer.prominence >= Prominence.ZONES]
    in_words = ", km²" if unit == AREA else f" {unit}"
    mean = "mean" if unit == AREA else f"{unit} mean"
    columns = [Column(f"mapped_{unit}", f"mapped{in_words}", layers[0], lambda values: ~np.isnan(values))]
    for layer in layers:
        for number, label in enumerate(layer.classes):
            in_class = functools.partial(np.equal, number)
            columns.append(Column(f"{label}_{unit}".replace(" ", "_"), label + in_words, layer, in_class))
        if layer.decides:
            suitable = functools.partial(np.less, np.float32(layer.threshold))
            name = f"{layer.name}_above_{layer.threshold:g}_{unit}"
            columns.append(Column(name, layer.criterion + in_words, layer, suitable))
        if layer.resampling == "average":
            name = f"{layer.name}_{mean.replace(' ', '_')}"
            columns.append(Column(name, f"{layer.short_title} {mean}", layer, np.nan_to_num, is_mean=True))
    return columns
