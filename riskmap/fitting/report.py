"""The fitting report: one HTML page with every curve over its observations."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from riskmap.common.pages import render
from riskmap.common.plotting import COLOURS, data_address, panels, plain_text
from riskmap.demography.lifetable import life_table
from riskmap.fitting.builder import Model, Timed
from riskmap.fitting.effects import temperature_effect, thresholds
from riskmap.fitting.kinds import DEVELOPMENT
from riskmap.fitting.ranking import Fit, Ranking
from riskmap.species.distributions import DISTRIBUTIONS


def report_page(model: Model) -> str:
    sections = [
        _times_section(name, model.times[name]) if name in model.times else _curve_section(name, model.rankings[name])
        for name in model.species.parts()
        if name in model.times or name in model.rankings
    ]
    eggs = model.rearing.laying
    next(section for section in sections if section["name"] == "reproduction.fecundity")["effect"] = temperature_effect(
        eggs.temperature, eggs.total
    )
    low, high = model.species.tested or (15, 30)
    table = life_table(model.species, np.arange(np.ceil(min(low, high)), max(low, high) + 0.01, 2).tolist() or [low])
    return render("fit.html", model=model, species=model.species, sections=sections, life_table=table.iloc[:, :7])


def _curve_figure(fit: Fit) -> Figure:
    x, y, part = fit.points.x, fit.points.y, fit.part
    along = (
        np.linspace(min(0, x.min() - 5), max(45, x.max() + 5), 300)
        if fit.kind.part
        else np.linspace(1e-6, np.quantile(x, 0.95), 300)
    )
    tested = (along >= x.min()) & (along <= x.max())
    values, band = part(along), fit.band(np.clip(along, *part.hold) if getattr(part, "hold", None) else along)
    with plain_text():
        figure, (axes,) = panels(1, 1, part.formula, size=(5.2, 3.0))
        axes.fill_between(along, values - band, values + band, color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.plot(along, values, ":", color=COLOURS[0])
        axes.plot(along[tested], values[tested], color=COLOURS[0])
        axes.plot(x, y, "o", color="black", markersize=4 if fit.kind.part else 1.5)
        top = min(1.25 * max(values.max(), y.max()), 1.03 * getattr(part, "ceiling", 1))
        axes.set(
            xlim=along[[0, -1]],
            ylim=(0, top),
            ylabel=fit.kind.unit,
            xlabel="temperature, °C" if fit.kind.part else "physiological age",
        )
    return figure


def _curve_section(name: str, ranking: Ranking) -> dict[str, Any]:
    fit = ranking.chosen
    errors = fit.standard_errors()
    rows = [
        (
            other.part.formula,
            len(other.place),
            *other.statistics().values(),
            "chosen" if other is fit else other.objection,
        )
        for other in ranking.fits
    ]
    return {
        "name": name,
        "picture": data_address(_curve_figure(fit)),
        "equation": fit.search.formula.__doc__,
        "parameters": [(key, value, errors.get(key, "fixed")) for key, value in fit.part.parameters.items()],
        "ranking": (("formula", "parameters", *fit.statistics(), ""), rows),
        "dropped": ranking.dropped,
        "thresholds": thresholds(fit.points, fit.part) if fit.kind is DEVELOPMENT else None,
    }


def _times_figure(timed: Timed) -> Figure:
    best = timed.links[0]
    with plain_text():
        figure, (axes,) = panels(1, 1, f"{best.link}, slope {best.slope:.3g}", size=(5.2, 3.0))
        for number, (temperature, median) in enumerate(zip(best.temperatures, best.medians)):
            days, colour = median * np.exp(np.linspace(-5, 5, 80) / best.slope), COLOURS[number % len(COLOURS)]
            again = [
                DISTRIBUTIONS[best.link](days / t.medians[t.temperatures == temperature], t.slope)
                for t in timed.resamples
                if temperature in t.temperatures
            ]
            if again:
                axes.fill_between(
                    days, *np.quantile(again, [0.025, 0.975], axis=0), color=colour, alpha=0.25, linewidth=0
                )
            axes.plot(
                days,
                DISTRIBUTIONS[best.link](days / median, best.slope),
                color=colour,
                linewidth=1,
                label=f"{temperature:g} °C",
            )
            for batch in timed.trial.batches:
                if batch.temperature == temperature and batch.finished.any():
                    axes.plot(
                        batch.days, batch.finished.cumsum() / batch.finished.sum(), ".", color=colour, markersize=4
                    )
        axes.set(xscale="log", xlabel="days", ylabel="share finished")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(lambda day, _: f"{day:g}" if f"{day:e}"[0] in "25" else "")
        figure.legend(loc="outside right center")
    return figure


def _times_section(name: str, timed: Timed) -> dict[str, Any]:
    best = timed.links[0]
    rows: list[tuple[str, float, float]] = [
        ("slope", best.slope, float(np.std([t.slope for t in timed.resamples] or [np.nan])))
    ]
    for temperature, median in zip(best.temperatures, best.medians):
        again = [t.medians[t.temperatures == temperature][0] for t in timed.resamples if temperature in t.temperatures]
        rows.append((f"median days at {temperature:g} °C", median, float(np.std(again or [np.nan]))))
    links = [
        (t.link, t.aic, t.slope, t.glm_error, t.glm_aic, ", ".join(f"{days:.5g}" for days in t.medians))
        for t in timed.links
    ]
    days = [np.repeat(batch.days, batch.finished.astype(int)) for batch in timed.trial.batches]
    temperatures = np.repeat([batch.temperature for batch in timed.trial.batches], list(map(len, days)))
    return {
        "name": name,
        "picture": data_address(_times_figure(timed)),
        "equation": DISTRIBUTIONS[best.link].__doc__,
        "parameters": rows,
        "ranking": (
            ("link", "AIC of the counts", "slope", "GLM's error (too small)", "GLM's AIC", "median days"),
            links,
        ),
        "effect": temperature_effect(temperatures, np.concatenate(days)),
    }
