"""The thresholds of development that entomologists quote."""

from typing import NamedTuple

import numpy as np

from riskmap.common.array_types import Array
from riskmap.fitting.formula_fit import FormulaFit, Points

FEWEST_ON_LINE = 3  # points; warm ones are left out only down to this many
BELOW_LINE = 0.9  # a rate under this share of what the cooler points predict has left the line
DEVELOPING = 0.01  # of the peak rate
SEARCHED_TEMPERATURES = np.arange(-20, 70, 0.05)  # degC


class LinearRange(NamedTuple):
    lower_threshold: float  # degC
    degree_days: float
    warmest: float  # degC, the last temperature on the straight line


class Thresholds(NamedTuple):
    """All but the degree-days are in degC. The first three come from the points, and the others from the curve."""

    lower_threshold: float
    degree_days: float
    linear_up_to: float
    lower_limit: float
    optimum: float
    upper_limit: float


def linear_range(rates: Points) -> LinearRange:
    """The straight part of rates (per day) against ascending temperatures (degC)."""
    up_to_peak = int(rates.y.argmax()) + 1
    count = max(up_to_peak, 2)
    while count > FEWEST_ON_LINE and _last_is_below_line(rates.x[:count], rates.y[:count]):
        count -= 1
    slope, intercept = np.polyfit(rates.x[:count], rates.y[:count], 1)
    return LinearRange(float(-intercept / slope), float(1 / slope), float(rates.x[count - 1]))


def _last_is_below_line(temperatures: Array, rates: Array) -> bool:
    line_of_others = np.polyfit(temperatures[:-1], rates[:-1], 1)
    return rates[-1] < BELOW_LINE * np.polyval(line_of_others, temperatures[-1])


def thresholds(development: FormulaFit) -> Thresholds:
    """The curve's limits are where it falls below 1% of its peak."""
    line = linear_range(development.points)
    rates = development.part(SEARCHED_TEMPERATURES)
    developing = SEARCHED_TEMPERATURES[rates > DEVELOPING * rates.max()]
    return Thresholds(
        lower_threshold=line.lower_threshold,
        degree_days=line.degree_days,
        linear_up_to=line.warmest,
        lower_limit=float(developing[0]),
        optimum=float(SEARCHED_TEMPERATURES[rates.argmax()]),
        upper_limit=float(developing[-1]),
    )
