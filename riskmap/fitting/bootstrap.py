"""Draws of a curve's parameters, from fitting it again to resampled insects."""

import contextlib

import numpy as np

from riskmap.fitting.formula_fit import FormulaFit, Points
from riskmap.fitting.search import NoFit

Row = list[float]  # a part's parameters, in its formula's order


def parameter_row(fit: FormulaFit) -> Row:
    return list(fit.part.parameters.values())


def sane_draws(fit: FormulaFit, resamples: list[Points], random: np.random.Generator) -> list[Row]:
    """A row for each resample that gives a sane curve, or any curve if the fit itself is not sane.

    Resampling misses what differs between batches and between the curve and the truth, so the scatter
    about the curve that it does not explain is added to every point.
    """
    scatter = _unexplained_scatter(fit, resamples)
    rows = []
    for points in resamples:
        noise = random.normal(0, scatter, len(points.x))
        with contextlib.suppress(NoFit):
            drawn = fit.refitted(points, noise)
            if not drawn.objection or fit.objection:
                rows.append(parameter_row(drawn))
    return rows


def _unexplained_scatter(fit: FormulaFit, resamples: list[Points]) -> float:
    """A standard deviation, on the scale of the fit."""
    if fit.kind.is_schedule:
        return 0.0
    variance_about_curve = np.sum(fit.residuals**2) / max(fit.degrees_of_freedom, 1)
    comparable = [points for points in resamples if np.array_equal(points.x, fit.points.x)]
    departures = [fit.departures(points.y) for points in comparable]
    variance_of_resampling = np.mean(np.square(departures)) if departures else 0.0
    return np.sqrt(max(variance_about_curve - variance_of_resampling, 0))


def stored_rows(fitted: Row, draws: list[Row], count: int) -> list[Row]:
    """The fitted parameters, then `count` draws; one that failed is replaced by a copy of another."""
    draws = draws or [fitted]
    return [fitted] + [draws[number % len(draws)] for number in range(count)]
