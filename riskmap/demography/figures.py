"""Figures of life tables, oviposition and validation."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskmap.common.array_types import Array
from riskmap.common.plotting import COLOURS, footnote, panels, plain_text
from riskmap.demography.validation import Validation

TITLES = {
    "rm": "Intrinsic rate of increase, per day",
    "R0": "Net reproductive rate",
    "GRR": "Gross reproductive rate",
    "T": "Generation time, days",
    "lambda": "Finite rate of increase, per day",
    "Dt": "Doubling time, days",
}
MOST_COLUMNS = 3
# The oviposition figure ends when laying has fallen to this share of its peak.
VISIBLE_LAYING = 0.01
DAYS_WITHOUT_LAYING = 30  # shown where no eggs are laid at all
FEWEST_FOR_HEAT_MAP = 5  # temperatures


def life_table_figure(name: str, table: pd.DataFrame) -> Figure:
    """Each parameter of a life table against temperature (degC), with any replicates as dots."""
    table = table.replace(-np.inf, np.nan)
    table.loc[table["R0"] == 0, "lambda"] = np.nan
    with plain_text():
        figure, all_axes = panels(len(TITLES), MOST_COLUMNS, name, sharex=True)
        for axes, (column, title) in zip(all_axes, TITLES.items()):
            means = table.groupby("temperature")[column].mean()
            axes.plot(means.index, means, "-o", markersize=3)
            if "replicate" in table:
                axes.plot(table["temperature"], table[column], ".", color="#777777", markersize=2, alpha=0.5)
            axes.set(title=title, xlabel="temperature, °C")
    return figure


def oviposition_figure(name: str, eggs: pd.DataFrame, observed: dict[float, Array] | None) -> Figure:
    """Temperature by age for each model; or, with few temperatures or with observations, a panel for each.

    `observed` holds eggs per female and day, by temperature in degC.
    """
    laying = eggs[eggs["eggs"] > VISIBLE_LAYING * eggs["eggs"].max()]
    last_day = DAYS_WITHOUT_LAYING if laying.empty else laying["day"].max()
    eggs = eggs[eggs["day"] <= last_day]
    with plain_text():
        if eggs["temperature"].nunique() >= FEWEST_FOR_HEAT_MAP and not observed:
            return _heat_map_for_each_model(name, eggs)
        return _panel_for_each_temperature(name, eggs, observed or {})


def _heat_map_for_each_model(name: str, eggs: pd.DataFrame) -> Figure:
    models = eggs["model"].unique()
    figure, all_axes = panels(len(models), len(models), name, size=(4.8, 3.6), sharey=True)
    for axes, model in zip(all_axes, models):
        grid = eggs[eggs["model"] == model].pivot_table("eggs", "temperature", "day", fill_value=0)
        mesh = axes.pcolormesh(grid.columns, grid.index, grid, cmap="YlGnBu", vmin=0, vmax=eggs["eggs"].max())
        axes.set(title=model, xlabel="days since emergence", ylabel="temperature, °C")
    figure.colorbar(mesh, ax=all_axes, label="eggs per female and day")
    return figure


def _panel_for_each_temperature(name: str, eggs: pd.DataFrame, observed: dict[float, Array]) -> Figure:
    temperatures = eggs["temperature"].unique()
    figure, all_axes = panels(len(temperatures), min(len(temperatures), MOST_COLUMNS), name, size=(3.6, 2.8))
    for axes, temperature in zip(all_axes, temperatures):
        for model, rows in eggs[eggs["temperature"] == temperature].groupby("model"):
            axes.plot(rows["day"], rows["eggs"], label=model)
        if temperature in observed:
            seen = observed[temperature]
            axes.plot(np.arange(len(seen)) + 1, seen, ".", color="black", markersize=3, label="observed")
        axes.set(title=f"{temperature:.3g} °C", xlabel="days since emergence", ylabel="eggs per female")
    all_axes[0].legend()
    return figure


def validation_figure(name: str, result: Validation) -> Figure:
    """The insects alive in each stage on each day, as observed and as simulated."""
    count = len(result.distances)
    with plain_text():
        figure, all_axes = panels(count, min(count, MOST_COLUMNS), name)
        for number, (stage, distance) in enumerate(result.distances.items()):
            axes = all_axes[number]
            _draw_census(axes, result.observed[number], result.simulated[:, number], COLOURS[number % len(COLOURS)])
            axes.set(title=f"{stage} (distance {distance:.1f})", xlabel="day", ylabel="insects")
        footnote(figure, f"Dots: observed. Line and band: the mean and range of {len(result.simulated)} simulations.")
    return figure


def _draw_census(axes: Axes, observed: Array, simulated: Array, colour: str) -> None:
    """One stage, up to the last day on which it holds an insect. `simulated` is [replicate, day]."""
    fewest = simulated.min(axis=0)
    most = simulated.max(axis=0)
    last_day = np.flatnonzero(most + observed).max(initial=0)
    days = np.arange(last_day + 1)
    axes.fill_between(days, fewest[days], most[days], color=colour, alpha=0.25, linewidth=0)
    axes.plot(days, simulated.mean(axis=0)[days], color=colour)
    axes.plot(days, observed[days], ".", color="black", markersize=3)
