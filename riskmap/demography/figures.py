"""Figures of life tables, oviposition and validation."""

import numpy as np
import pandas as pd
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


def life_table_figure(name: str, table: pd.DataFrame) -> Figure:
    table = table.replace(-np.inf, np.nan)
    table.loc[table["R0"] == 0, "lambda"] = np.nan
    with plain_text():
        figure, all_axes = panels(len(TITLES), 3, name, sharex=True)
        for axes, (column, title) in zip(all_axes, TITLES.items()):
            means = table.groupby("temperature")[column].mean()
            axes.plot(means.index, means, "-o", markersize=3)
            if "replicate" in table:
                axes.plot(table["temperature"], table[column], ".", color="#777777", markersize=2, alpha=0.5)
            axes.set(title=title, xlabel="temperature, °C")
    return figure


def oviposition_figure(name: str, eggs: pd.DataFrame, observed: dict[float, Array] | None) -> Figure:
    """Temperature by age for each model; or, with few temperatures or with observations, a panel for each."""
    laying = eggs[eggs["eggs"] > 0.01 * eggs["eggs"].max()]
    eggs = eggs[eggs["day"] <= (laying["day"].max() if len(laying) else 30)]
    temperatures, models = eggs["temperature"].unique(), eggs["model"].unique()
    with plain_text():
        if len(temperatures) >= 5 and not observed:
            figure, all_axes = panels(len(models), len(models), name, size=(4.8, 3.6), sharey=True)
            for axes, model in zip(all_axes, models):
                grid = eggs[eggs["model"] == model].pivot_table("eggs", "temperature", "day", fill_value=0)
                mesh = axes.pcolormesh(grid.columns, grid.index, grid, cmap="YlGnBu", vmin=0, vmax=eggs["eggs"].max())
                axes.set(title=model, xlabel="days since emergence", ylabel="temperature, °C")
            figure.colorbar(mesh, ax=all_axes, label="eggs per female and day")
            return figure
        figure, all_axes = panels(len(temperatures), min(len(temperatures), 3), name, size=(3.6, 2.8))
        for axes, temperature in zip(all_axes, temperatures):
            for model, rows in eggs[eggs["temperature"] == temperature].groupby("model"):
                axes.plot(rows["day"], rows["eggs"], label=model)
            if observed and (seen := observed.get(temperature)) is not None:
                axes.plot(np.arange(len(seen)) + 1, seen, ".", color="black", markersize=3, label="observed")
            axes.set(title=f"{temperature:.3g} °C", xlabel="days since emergence", ylabel="eggs per female")
        all_axes[0].legend()
    return figure


def validation_figure(name: str, result: Validation) -> Figure:
    with plain_text():
        figure, all_axes = panels(len(result.distances), min(len(result.distances), 3), name)
        for number, (axes, (stage, distance)) in enumerate(zip(all_axes, result.distances.items())):
            runs, colour = result.simulated[:, number], COLOURS[number % len(COLOURS)]
            days = np.arange(np.flatnonzero(runs.max(axis=0) + result.observed[number]).max(initial=0) + 1)
            axes.fill_between(
                days, runs.min(axis=0)[days], runs.max(axis=0)[days], color=colour, alpha=0.25, linewidth=0
            )
            axes.plot(days, runs.mean(axis=0)[days], color=colour)
            axes.plot(days, result.observed[number, days], ".", color="black", markersize=3)
            axes.set(title=f"{stage} (distance {distance:.1f})", xlabel="day", ylabel="insects")
        footnote(figure, f"Dots: observed. Line and band: the mean and range of {len(result.simulated)} simulations.")
    return figure
