"""A figure of a species' curves."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskmap.common.plotting import panels, plain_text
from riskmap.species.model import Species
from riskmap.species.parts import Curve, Distribution

TEMPERATURES = np.linspace(0, 45, 451)  # degC
AGES = np.linspace(0, 3, 301)  # physiological
HEADROOM = 1.05
# An extrapolation is cut off at this many times the curve's tested values, which it would otherwise flatten.
TALLEST_EXTRAPOLATION = 2


class Panel(NamedTuple):
    title: str
    unit: str
    endings: tuple[str, ...]  # of the names of the parts that it shows


PANELS = (
    Panel("Development", "rate per day", ("development",)),
    Panel("Mortality", "share dying in the stage", ("mortality",)),
    Panel("Adult clocks", "rate per day", ("senescence", "rate", "preoviposition_rate")),
    Panel("Fecundity", "eggs per female", ("fecundity",)),
    Panel("Spread of finishing times", "share finished", ("spread", "preoviposition_spread")),
    Panel("Oviposition schedule", "share of eggs laid", ("schedule",)),
)


def species_figure(species: Species) -> Figure:
    """Curves against temperature (degC), and distributions against physiological age."""
    key = "dotted: outside the temperatures tested" if species.tested else "temperatures tested unknown"
    with plain_text():
        figure, all_axes = panels(len(PANELS), 3, f"{species.name} ({key})")
        for axes, panel in zip(all_axes, PANELS):
            _draw_panel(axes, panel, species)
    return figure


def _draw_panel(axes: Axes, panel: Panel, species: Species) -> None:
    tallest = 0.0
    for name, part in species.parts().items():
        owner, _, ending = name.rpartition(".")
        if ending not in panel.endings:
            continue
        label = _label(owner, ending)
        if isinstance(part, Distribution):
            axes.plot(AGES, part(AGES), label=label)
            axes.set_xlabel("physiological age")
        elif isinstance(part, Curve):
            height = _draw_curve(axes, part, label)
            tallest = max(tallest, height)
    axes.set(title=panel.title, ylabel=panel.unit, ylim=(0, HEADROOM * (tallest or 1)))
    lines, _labels = axes.get_legend_handles_labels()
    if len(lines) > 1:
        axes.legend()


def _label(owner: str, ending: str) -> str:
    if ending.startswith("preoviposition"):
        return "pre-oviposition"
    return owner.replace("reproduction", "laying").replace(".two_phase", ", two-phase")


def _draw_curve(axes: Axes, curve: Curve, label: str) -> float:
    """Solid where it was tested and dotted elsewhere. Returns the height that the panel should show."""
    low, high = curve.tested or (TEMPERATURES[0], TEMPERATURES[-1])
    tested = (low <= TEMPERATURES) & (high >= TEMPERATURES)
    values = curve(TEMPERATURES)
    (line,) = axes.plot(TEMPERATURES[tested], values[tested], label=label)
    axes.plot(TEMPERATURES, values, ":", color=line.get_color())
    axes.set_xlabel("temperature, °C")
    tallest_tested = values[tested].max(initial=values.mean())
    return min(values.max(), TALLEST_EXTRAPOLATION * tallest_tested)
