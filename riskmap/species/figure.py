"""A figure of a species' curves."""

import numpy as np
from matplotlib.figure import Figure

from riskmap.common.plotting import panels, plain_text
from riskmap.species.model import Species
from riskmap.species.parts import Curve, Distribution

# Which panel a part goes in, by the end of its name.
PANELS = {
    ("development",): ("Development", "rate per day"),
    ("mortality",): ("Mortality", "share dying in the stage"),
    ("senescence", "rate", "preoviposition_rate"): ("Adult clocks", "rate per day"),
    ("fecundity",): ("Fecundity", "eggs per female"),
    ("spread", "preoviposition_spread"): ("Spread of finishing times", "share finished"),
    ("schedule",): ("Oviposition schedule", "share of eggs laid"),
}


def species_figure(species: Species) -> Figure:
    temperatures, ages = np.linspace(0, 45, 451), np.linspace(0, 3, 301)
    with plain_text():
        key = "dotted: outside the temperatures tested" if species.tested else "temperatures tested unknown"
        figure, all_axes = panels(len(PANELS), 3, f"{species.name} ({key})")
        for axes, (endings, (title, unit)) in zip(all_axes, PANELS.items()):
            tallest = 0.0
            for name, part in species.parts().items():
                owner, _, ending = name.rpartition(".")
                if ending not in endings:
                    continue
                label = owner.replace("reproduction", "laying").replace(".two_phase", ", two-phase")
                label = "pre-oviposition" if ending.startswith("pre") else label
                if isinstance(part, Distribution):
                    axes.plot(ages, part(ages), label=label)
                    axes.set_xlabel("physiological age")
                elif isinstance(part, Curve):
                    low, high = part.tested or (0, 45)
                    values, tested = part(temperatures), (temperatures >= low) & (temperatures <= high)
                    (line,) = axes.plot(temperatures[tested], values[tested], label=label)
                    axes.plot(temperatures, values, ":", color=line.get_color())
                    axes.set_xlabel("temperature, °C")
                    tallest = max(tallest, min(values.max(), 2 * values[tested].max(initial=values.mean())))
            axes.set(title=title, ylabel=unit, ylim=(0, 1.05 * (tallest or 1)))
            if len(axes.get_legend_handles_labels()[0]) > 1:
                axes.legend()
    return figure
