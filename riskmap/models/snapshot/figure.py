"""Each day's reproduction and generation time at one place."""

import numpy as np
from matplotlib.axes import Axes

from riskmap.common.plotting import COLOURS
from riskmap.engine.days import day_samples
from riskmap.models.charts import draw_years, on_each_day
from riskmap.models.model import Chart
from riskmap.models.snapshot.curves import snapshot_model
from riskmap.models.snapshot.reference import daily_values, generation_days
from riskmap.models.weather import Weather
from riskmap.species.model import Species

NEVER = 1e6  # days; an endless generation has no quantile
LONGEST_SHOWN = 8  # times the shortest generation, so that winter does not flatten the summer


def daily_charts(species: Species, weather: Weather) -> list[Chart]:
    curves = snapshot_model(species)
    daughters, generations = [], []
    for year in weather.years():
        clocks, factors = daily_values(curves, day_samples(on_each_day(year, "tmin"), on_each_day(year, "tmax")))
        daughters.append(factors.prod(axis=0))
        generations.append(np.minimum(generation_days(clocks), NEVER))

    def draw_daughters(axes: Axes) -> None:
        draw_years(axes, daughters, COLOURS[2])
        axes.axhline(1, color="#555555", linestyle="--", linewidth=0.7)
        axes.set(ylabel="R0, daughters per\nfemale (dashed: 1)", ylim=(0, None))

    def draw_generations(axes: Axes) -> None:
        median, highest = draw_years(axes, generations, COLOURS[3])
        top = min(highest.max(), LONGEST_SHOWN * median.min())
        axes.set(ylabel="generation time,\ndays", ylim=(0, 1.1 * top))

    return [draw_daughters, draw_generations]
