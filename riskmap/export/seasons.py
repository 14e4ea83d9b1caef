"""One place through the year: its temperature, and what the insect makes of it."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from riskmap.climate.dataset import Climate
from riskmap.common.calendar import MONTH_DAYS, MONTHS
from riskmap.common.plotting import COLOURS, footnote, panels, plain_text
from riskmap.engine.days import day_samples
from riskmap.models.cohort.responses import life_model
from riskmap.models.snapshot.curves import snapshot_model
from riskmap.models.snapshot.reference import daily_values, generation_days
from riskmap.species.model import Species


def season_figure(species: Species, climate: Climate, found: dict[str, Any]) -> Figure:
    """With several years, the line is their median and the band their range."""
    model, years = snapshot_model(species), []
    for year in climate.years:
        series = climate.cube.read(year.times, slice(0, 1), slice(0, 1))[..., 0, 0]
        tmin, tmax = np.repeat(series.astype(np.float64), year.days, axis=1)
        clocks, factors = daily_values(model, day_samples(tmin, tmax))
        daily = np.array([tmin, tmax, factors.prod(axis=0), np.minimum(generation_days(clocks), 1e6)])
        years.append(daily[:, np.linspace(0, len(tmin) - 1, 365).round().astype(int)])
    low, middle, high = np.quantile(years, [0, 0.5, 1], axis=0)
    attributes, days = found["attributes"], np.arange(365) + 0.5
    place = ", ".join(attributes[key] for key in ("region_name", "climate", "climate_period") if key in attributes)
    with plain_text():
        figure, axes = panels(3 + ("growth" in found), 1, f"{species.name}\n{place}", size=(7.5, 2.0), sharex=True)
        for row, panel, colour in ((0, 0, 0), (1, 0, 4), (2, 1, 2), (3, 2, 3)):
            axes[panel].fill_between(days, low[row], high[row], color=COLOURS[colour], alpha=0.2, linewidth=0)
            axes[panel].plot(days, middle[row], color=COLOURS[colour], linewidth=1)
        axes[0].set_ylabel("minimum and\nmaximum, °C")
        axes[1].axhline(1, color="#555555", linestyle="--", linewidth=0.7)
        axes[1].set(ylabel="R0, daughters per\nfemale (dashed: 1)", ylim=(0, None))
        axes[2].set(ylabel="generation time,\ndays", ylim=(0, 1.1 * min(high[3].max(), 8 * middle[3].min())))
        if "growth" in found:
            _draw_stages(axes[3], species, climate, found["growth"])
        axes[-1].set_xticks(np.cumsum([0, *MONTH_DAYS[:-1]]), [month[:3] for month in MONTHS], ha="left")
        axes[-1].set_xlim(0, 365)
        key = "Lines: the median of the years. Bands: their range. " * (len(years) > 1)
        footnote(figure, key + attributes.get("caveat", ""))
    return figure


def _draw_stages(axes: Any, species: Species, climate: Climate, growth: float) -> None:
    from riskmap.models.cohort.populations import FLOOR, populations

    tmin, tmax = climate.cube.read(slice(0, len(climate.time)), slice(0, 1), slice(0, 1))[..., 0]
    census = populations(life_model(species), tmin, tmax, [year.days for year in climate.years], census=True)["census"]
    axes.set(ylabel="share of the\npopulation", ylim=(0, 1))
    if growth <= FLOOR:
        axes.text(0.5, 0.5, "The population dies out.", ha="center", transform=axes.transAxes)
        return
    shares = census[0, : min(sum(climate.years[0].days), 365)].T
    axes.stackplot(
        np.arange(shares.shape[1]) + 0.5, shares, labels=[*(stage.name for stage in species.stages), "adult"]
    )
    axes.legend(title=f"growth {growth:+.2f}", loc="center left", bbox_to_anchor=(1, 0.5))
