"""The classes and colours of each layer, shared by figures, QGIS styles and the report.

The ramps run from light to dark, or from blue to orange, so they read with any colour vision.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskmap.common.calendar import MONTH_DAYS, MONTHS
from riskmap.export.survey import class_labels

BELOW_AND_ABOVE = ["#e2e2e2", "#c3d8ea", "#8ab2d6"], ["#fed976", "#fd9a3c", "#e0481f", "#8c0d25"]
RAMPS = {
    "gi": ["#fbfbd4", "#b4e0b4", "#4fb8c2", "#2474b2", "#141f66"],
    "ai": ["#fbe9d9", "#fcc5b4", "#f0709f", "#a81a82", "#450a63"],
    "other": ["#ece6d8", "#d8c7a6", "#a98a56", "#6b5230", "#33240f"],
    "fall": ["#14427a", "#4f93c6", "#cfe1f0"],
    "rise": ["#fde3b8", "#f08a2c", "#8c2d04"],
    "year": ["#b9c9cf", "#5f8fbd", "#5e43a5", "#2f1436", "#8e2c50", "#c6795c", "#dcc39a"],
    "cold": ["#bcd7ee", "#4f93c6", "#0b2a5c"],
    "heat": ["#fde08a", "#f08a2c", "#7a1208"],
}


@dataclass(frozen=True)
class Legend:
    """Class i holds the values above uppers[i - 1] and up to uppers[i]."""

    title: str
    uppers: list[float]
    colours: list[str]
    labels: list[str]
    categorical: bool = False


def legend_for(name: str, attributes: dict[str, Any], lowest: float, highest: float) -> Legend:
    units = attributes.get("legend_units")
    title = attributes.get("long_name", name) + (f", {units}" if units else "")
    if labels := class_labels(attributes):
        return Legend(title, list(range(len(labels))), _class_colours(name, labels), labels, categorical=True)
    index, _, suffix = name.partition("_")
    if suffix == "change":
        return _diverging(title, _round_edges(0, max(-lowest, highest), 4)[1:])
    if index == "growth" and suffix in ("", "future"):
        rising = _round_edges(0, highest, 4)
        legend = _graded(
            title, [-6, -6, -3, -1, *rising], ["#e4e4e4", *_ramp("fall", 3), *_ramp("rise", len(rising) - 1)]
        )
        return replace(legend, labels=["dies out", *legend.labels[1:]])
    if name == "peak_day":
        return Legend(
            title, [*np.cumsum(MONTH_DAYS[:-1]).tolist(), math.inf], _ramp("year", 12), [m[:3] for m in MONTHS]
        )
    if name == "extrapolation" or suffix in ("probability", "agreement"):
        return _graded(title, [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1], _ramp("other", 6))
    if index == "eri" and suffix != "spread":
        return _graded(title, [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1], [c for side in BELOW_AND_ABOVE for c in side])
    edges, ramp = _round_edges(min(lowest, 0), highest, 7), "gi" if index == "generations" else index
    return _graded(title, edges, _ramp(ramp if ramp in RAMPS and suffix != "spread" else "other", len(edges) - 1))


def _diverging(title: str, steps: list[float]) -> Legend:
    """The same classes either side of a pale one around 0."""
    steps = [round(steps[0] / 10, 9), *steps]
    colours = [*_ramp("fall", len(steps) - 1), "#e4e4e4", *_ramp("rise", len(steps) - 1)]
    return _graded(title, [*(-step for step in reversed(steps)), *steps], colours)


def _graded(title: str, edges: list[float], colours: list[str]) -> Legend:
    labels = [f"{low:g} to {high:g}" for low, high in zip(edges, edges[1:])]
    # Rasters are float32, in which 0.6 lies a little above 0.6.
    return Legend(title, [float(np.float32(edge)) for edge in edges[1:-1]] + [math.inf], colours, labels)


def _round_edges(lowest: float, highest: float, classes: int) -> list[float]:
    span = highest - lowest if highest - lowest > 1e-6 else 1.0
    unit = 10 ** math.floor(math.log10(span / classes))
    step = next(unit * size for size in (1, 2, 2.5, 5, 10) if unit * size * classes >= span)
    first = math.floor(lowest / step)
    return [round(step * n, 9) for n in range(first, max(math.ceil(highest / step), first + 1) + 1)]


def _ramp(name: str, count: int) -> list[str]:
    anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMPS[name]])
    places = np.linspace(0, 1, count) if count > 1 else [0.5]
    channels = [np.interp(places, np.linspace(0, 1, len(anchors)), channel) for channel in anchors.T]
    return ["#" + bytes(colour).hex() for colour in np.rint(channels).T.astype(np.uint8)]


def _class_colours(name: str, labels: list[str]) -> list[str]:
    if name != "limit":  # neither, the first only, the second only, both
        return ["#e4e4e4", "#4f93c6", "#f5a623", "#7a1208"]
    pairs = zip(_ramp("cold", len(labels) // 2), _ramp("heat", len(labels) // 2))
    return ["#e4e4e4", *(colour for pair in pairs for colour in pair)]
