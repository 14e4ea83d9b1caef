"""What differs between the kinds of part: the scale on which it is fitted, and what is sane for it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Array
from riskmap.species.curves import USES
from riskmap.species.parts import Curve, Mortality, Share

EVERYWHERE = np.arange(-90, 70.1, 0.25)
HIGHEST_OPTIMUM = 39.0  # degC
SURELY_LETHAL = (-15.0, 55.0)  # degC, held for a whole stage


@dataclass(frozen=True)
class Kind:
    use: str  # as the curves' decorators name it
    part: type[Curve] | None  # None for a schedule, which is a function of age
    unit: str
    scale: Callable[[Array, Array], Array]  # (values, observed) -> the scale on which errors are about equal
    objection: Callable[[Array, Array], str]  # (the curve EVERYWHERE, observed) -> why it is not sane, or ""
    held: bool = False  # outside the tested range it keeps its value at the edge

    def candidates(self) -> list[tuple[str, str]]:
        """Formulas and links."""
        if self.part is None:
            return [(name, "identity") for name in ("gamma", "weibull2", "weibull3", "exponential_cubic", "logistic")]
        uses = [(name, *use.partition("/")[::2]) for name, all_uses in USES.items() for use in all_uses]
        return [(name, link or "identity") for name, use, link in uses if use == self.use]


def _relative(values: Array, observed: Array) -> Array:
    """A day more or less matters as much in the cold as in the heat."""
    return values / np.where(observed > 0, observed, observed.max() / 3)


def _angular(values: Array, _: Array) -> Array:
    """Beyond 0..1 it goes on gently, so that a search can find its way back."""
    share = np.clip(values, 0, 1)
    return np.arcsin(np.sqrt(0.005 + 0.99 * share)) + 0.01 * np.tanh(values - share)


def _root(values: Array, observed: Array) -> Array:
    floor = observed.max() / 100 + 1e-9
    return np.sqrt(np.maximum(values, 0) + floor) + 0.01 * np.tanh(np.minimum(values, 0) / (100 * floor))


def _rises_twice(values: Array) -> bool:
    peak, tolerance = int(values.argmax()), 1e-3 * values.max()
    return any((side - np.minimum.accumulate(side)).max() > tolerance for side in (values[peak:], values[peak::-1]))


def _single_peak(cold: float, hot: float) -> Callable[[Array, Array], str]:
    def objection(values: Array, observed: Array) -> str:
        if values.max() > 2 * observed.max():
            return "it rises to over twice the highest value observed"
        if _rises_twice(values):
            return "it recovers in frost or heat"
        if EVERYWHERE[values.argmax()] > HIGHEST_OPTIMUM:
            return f"its optimum is above {HIGHEST_OPTIMUM:g} degC"
        beyond = values[(cold >= EVERYWHERE) | (hot <= EVERYWHERE)]
        return f"it is still high at {cold:g} or {hot:g} degC" if beyond.max() > 0.1 * values.max() else ""

    return objection


def _mortality_objection(values: Array, _: Array) -> str:
    if _rises_twice(1 - values):
        return "survival recovers in frost or heat"
    beyond = values[(SURELY_LETHAL[0] >= EVERYWHERE) | (SURELY_LETHAL[1] <= EVERYWHERE)]
    return "insects survive at {:g} or {:g} degC".format(*SURELY_LETHAL) if beyond.min() < 0.95 else ""


def _clock_objection(values: Array, observed: Array) -> str:
    strays = values.min() < observed.min() / 3 or values.max() > 3 * observed.max()
    return "it strays far from the values observed" if strays else ""


DEVELOPMENT = Kind("development", Curve, "rate per day", _relative, _single_peak(-5, 60))
MORTALITY = Kind("mortality", Mortality, "share dying", _angular, _mortality_objection)
CLOCK = Kind("senescence", Curve, "rate per day", _relative, _clock_objection, held=True)
FECUNDITY = Kind("fecundity", Curve, "eggs per female", _root, _single_peak(0, 50))
SHARE = Kind("share", Share, "share of females", _angular, lambda *_: "", held=True)
SCHEDULE = Kind("schedule", None, "share of eggs laid", lambda values, _: values, lambda *_: "")
