"""Whether a fitted curve stays believable outside the temperatures tested.

Each check takes the curve's values at ALL_TEMPERATURES and the values observed. It returns its objection, or "".
"""

import numpy as np

from riskmap.common.array_types import Array

ALL_TEMPERATURES = np.arange(-90, 70.1, 0.25)  # degC; no air temperature on Earth lies outside

HIGHEST_OPTIMUM = 39.0  # degC
# At and beyond these degC, a curve must have faded to a small share of its peak.
NO_DEVELOPMENT = (-5.0, 60.0)
NO_LAYING = (0.0, 50.0)
FADED = 0.1
# At and beyond these degC, held for a whole stage, nearly all must die.
SURELY_LETHAL = (-15.0, 55.0)
NEARLY_ALL = 0.95

NEGLIGIBLE_RISE = 1e-3  # of the peak
FURTHEST_STRAY = 3  # the factor by which an adult clock may run faster or slower than any observed


def development_objection(values: Array, observed: Array) -> str:
    return _single_peak_objection(values, observed, *NO_DEVELOPMENT)


def fecundity_objection(values: Array, observed: Array) -> str:
    return _single_peak_objection(values, observed, *NO_LAYING)


def mortality_objection(values: Array, observed: Array) -> str:
    cold, heat = SURELY_LETHAL
    if _rises_twice(1 - values):
        return "survival recovers in frost or heat"
    if _beyond(values, cold, heat).min() < NEARLY_ALL:
        return f"insects survive at {cold:g} or {heat:g} degC"
    return ""


def clock_objection(values: Array, observed: Array) -> str:
    too_slow = values.min() < observed.min() / FURTHEST_STRAY
    too_fast = values.max() > FURTHEST_STRAY * observed.max()
    return "it strays far from the values observed" if too_slow or too_fast else ""


def no_objection(values: Array, observed: Array) -> str:
    return ""


def _single_peak_objection(values: Array, observed: Array, cold: float, heat: float) -> str:
    if values.max() > 2 * observed.max():
        return "it rises to over twice the highest value observed"
    if _rises_twice(values):
        return "it recovers in frost or heat"
    if ALL_TEMPERATURES[values.argmax()] > HIGHEST_OPTIMUM:
        return f"its optimum is above {HIGHEST_OPTIMUM:g} degC"
    if _beyond(values, cold, heat).max() > FADED * values.max():
        return f"it is still high at {cold:g} or {heat:g} degC"
    return ""


def _beyond(values: Array, cold: float, heat: float) -> Array:
    return values[(cold >= ALL_TEMPERATURES) | (heat <= ALL_TEMPERATURES)]


def _rises_twice(values: Array) -> bool:
    """Whether the curve rises again anywhere on the way down from its peak."""
    peak = int(values.argmax())
    towards_heat = values[peak:]
    towards_cold = values[peak::-1]
    for side in (towards_heat, towards_cold):
        recovery = side - np.minimum.accumulate(side)
        if recovery.max() > NEGLIGIBLE_RISE * values.max():
            return True
    return False
