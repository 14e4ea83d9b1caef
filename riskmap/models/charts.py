"""What the charts of one place's year share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from riskmap.common.array_types import Array
from riskmap.models.weather import Weather

DAYS = 365  # along a chart; a year of another length is stretched to it


def on_each_day(year: Weather, variable: str) -> Array:
    """The first cell's values, with a month's value on each of its days."""
    return np.repeat(year[variable][:, 0].astype(np.float64), year.days)


def draw_years(axes: Axes, years: Sequence[Array], colour: str) -> tuple[Array, Array]:
    """A line for the years' median and a band for their range. Returns the median and the highest on each day."""
    stretched = [values[np.linspace(0, len(values) - 1, DAYS).round().astype(int)] for values in years]
    lowest, median, highest = np.quantile(stretched, [0, 0.5, 1], axis=0)
    noons = np.arange(DAYS) + 0.5
    axes.fill_between(noons, lowest, highest, color=colour, alpha=0.2, linewidth=0)
    axes.plot(noons, median, color=colour, linewidth=1)
    return median, highest
