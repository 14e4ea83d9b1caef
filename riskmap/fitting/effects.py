"""Whether temperature matters, and the thresholds that entomologists quote."""

import string
import warnings
from dataclasses import dataclass

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

from riskmap.common.array_types import Array
from riskmap.fitting.ranking import Points
from riskmap.species.parts import Curve


@dataclass(frozen=True)
class Effect:
    tests: dict[str, float]
    groups: list[tuple[float, int, float, float, str]]  # temperature, n, mean, SD, Tukey's letters


def temperature_effect(temperature: Array, values: Array) -> Effect:
    """A Poisson GLM against the null model, a one-way ANOVA, and Tukey's test at 5%."""
    levels = np.unique(temperature)
    groups = [values[temperature == level] for level in levels]
    with warnings.catch_warnings(action="ignore"):
        poisson = sm.GLM(values, (temperature[:, None] == levels).astype(float), sm.families.Poisson()).fit()
        chi2 = float(poisson.null_deviance - poisson.deviance)
        sizes, means = np.array([len(group) for group in groups]), np.array([group.mean() for group in groups])
        anova = anova_oneway([group for group in groups if len(group) > 1] or groups, use_var="equal")
        spare = len(values) - len(levels)
        variance = sum(np.sum((group - group.mean()) ** 2) for group in groups) / max(spare, 1)
        # Tukey and Kramer's honest difference; one critical value spares an integral for every pair.
        honest = stats.studentized_range.ppf(0.95, len(levels), spare) * np.sqrt(
            variance / 2 * (1 / sizes + 1 / sizes[:, None])
        )
        letters = _letters(~(np.abs(means - means[:, None]) > honest))
        tests = {"Poisson chi2": chi2, "df": len(levels) - 1, "p": float(stats.chi2.sf(chi2, len(levels) - 1))}
        tests |= {"ANOVA F": float(anova.statistic), "ANOVA p": float(anova.pvalue)}
        rows = [
            (float(t), len(g), float(g.mean()), float(g.std(ddof=1)), own) for t, g, own in zip(levels, groups, letters)
        ]
    return Effect(tests, rows)


def _letters(alike: np.ndarray) -> list[str]:
    """Groups share a letter exactly when they do not differ."""
    sets = {frozenset(range(len(alike)))}
    for one, other in np.argwhere(np.triu(~alike)).tolist():
        sets = {
            part for found in sets for part in ((found - {one}, found - {other}) if {one, other} <= found else (found,))
        }
        sets = {found for found in sets if not any(found < larger for larger in sets)}
    named = list(zip(string.ascii_letters, sorted(sets, key=sorted)))
    return ["".join(letter for letter, found in named if group in found) for group in range(len(alike))]


def linear_range(rates: Points) -> tuple[float, float, float]:
    """The lower threshold (degC), the degree-days, and the warmest temperature on the straight line."""
    count = max(int(rates.y.argmax()) + 1, 2)
    while count > 3 and rates.y[count - 1] < 0.9 * np.polyval(
        np.polyfit(rates.x[: count - 1], rates.y[: count - 1], 1), rates.x[count - 1]
    ):
        count -= 1
    slope, intercept = np.polyfit(rates.x[:count], rates.y[:count], 1)
    return float(-intercept / slope), float(1 / slope), float(rates.x[count - 1])


def thresholds(rates: Points, curve: Curve) -> dict[str, float]:
    """The curve's limits are where it falls below 1% of its peak."""
    t = np.arange(-20, 70, 0.05)
    developing = t[curve(t) > 0.01 * curve(t).max()]
    return dict(zip(("lower threshold", "degree-days", "linear up to"), linear_range(rates))) | {
        "lower limit": float(developing[0]),
        "optimum": float(t[curve(t).argmax()]),
        "upper limit": float(developing[-1]),
    }
