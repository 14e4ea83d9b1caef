"""Least squares for any registered formula, with no starting values asked of the user."""

import typing
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from riskmap.common.array_types import Array
from riskmap.species.curves import Formula
from riskmap.species.parts import parameter_names, unlink

STARTS, POLISHED = 120, 3
Misfit = Callable[[Array], Array]  # from predictions to weighted residuals


class NoFit(Exception):
    """Why a formula could not be fitted."""


@dataclass(frozen=True)
class Range:
    likely: tuple[float, float]
    allowed: tuple[float, float]
    logarithmic: bool = False


def _ranges(x: Array) -> dict[str, Range]:
    """Where each kind of parameter is looked for, given the temperatures tested."""
    low, high = float(x.min()), float(x.max())
    middle = (low + high) / 2
    return {
        "linear": Range((-1, 1), (-np.inf, np.inf)),
        "scale": Range((1e-3, 1), (1e-15, 1e12), True),
        "cold": Range((low - 12, low + 2), (min(-15, low - 15), middle)),
        "warm": Range((low, high + 4), (min(0, low), 48)),
        "hot": Range((high - 1, high + 10), (middle, max(55, high + 5))),
        "width": Range((0.5, 20), (0.2, 100), True),
        "slope": Range((0.003, 0.6), (1e-4, 2), True),
        "power": Range((0.3, 4), (0.2, 10), True),
        "size": Range((0.01, 100), (1e-6, 1e10), True),
        "shift": Range((-6, 6), (-100, 100)),
        "energy": Range((8, 120), (1, 400), True),
        "shape": Range((0.7, 8), (0.2, 100), True),
        "age": Range((0, 0.3), (0, 3)),
    }


class Search:
    """One formula's free parameters. Positive ones are searched on a log scale."""

    def __init__(self, formula: Formula, link: str, x: Array, fixed: dict[str, float]) -> None:
        hints, ranges = typing.get_type_hints(formula, include_extras=True), _ranges(x)
        self.formula, self.link, self.x, self.fixed = formula, link, x, fixed
        self.roles = {name: hints[name].__metadata__[0] for name in parameter_names(formula) if name not in fixed}
        self.ranges = [ranges[role] for role in self.roles.values()]
        self.logarithmic = np.array([found.logarithmic for found in self.ranges], bool)
        self.bounds = self._inward(np.reshape([found.allowed for found in self.ranges], (-1, 2)).T)

    def _inward(self, values: Array) -> Array:
        return np.where(self.logarithmic, np.log(np.maximum(values, 1e-300)), values)

    def values(self, place: Array) -> Array:
        return np.where(self.logarithmic, np.exp(np.minimum(place, 700)), place)

    def parameters(self, place: Array) -> dict[str, float]:
        found = dict(zip(self.roles, self.values(place).tolist())) | self.fixed
        return {name: found[name] for name in parameter_names(self.formula)}

    def _linked(self, values: Array, x: Array) -> Array:
        return self.formula(x, **dict(zip(self.roles, values)), **self.fixed)

    def predict(self, place: Array, x: Array | None = None) -> Array:
        with np.errstate(all="ignore"):
            raw = unlink(self._linked(self.values(place), self.x if x is None else x), self.link)
        return np.where(np.abs(raw) < 1e9, raw, 1e9)

    def best(self, y: Array, misfit: Misfit) -> Array:
        """Try many seeded starts, and polish the most promising."""
        if not self.roles:
            return np.empty(0)
        likely = self._inward(np.transpose([found.likely for found in self.ranges]))
        all_linear = set(self.roles.values()) <= {"linear", "scale"}
        draws = np.random.default_rng(0).uniform(
            likely[0], likely[1], size=(1 if all_linear else STARTS, len(self.ranges))
        )
        with np.errstate(all="ignore"):
            starts = [self._with_linear_terms(self.values(draw), y) for draw in draws]
            starts.sort(key=lambda start: float(np.sum(misfit(self.predict(start)) ** 2)))
        found, reason = [], NoFit()
        for start in starts[: 3 * POLISHED]:
            try:
                found.append(self.polish(start, misfit))
            except NoFit as error:
                reason = error
            if len(found) == POLISHED:
                break
        if not found:
            raise reason
        return min(found, key=lambda place: float(np.sum(misfit(self.predict(place)) ** 2)))

    def polish(self, start: Array, misfit: Misfit) -> Array:
        if not self.roles:
            return start
        try:
            with np.errstate(all="ignore"):
                result = least_squares(
                    lambda place: misfit(self.predict(place)),
                    start,
                    bounds=self.bounds,
                    x_scale="jac",
                    ftol=1e-4,
                    max_nfev=120,
                )
        except (ValueError, np.linalg.LinAlgError) as error:
            raise NoFit(f"it could not be evaluated ({error})") from None
        if not result.success:
            raise NoFit("it did not converge")
        return result.x

    def _with_linear_terms(self, values: Array, y: Array) -> Array:
        """Given the others, the parameters that multiply a term have a best value that needs no search."""
        linear = np.array([role in ("linear", "scale") for role in self.roles.values()])
        if linear.any():
            values = np.where(linear, 0.0, values)
            offset = self._linked(values, self.x)
            terms = np.transpose([self._linked(values + unit, self.x) - offset for unit in np.eye(len(values))[linear]])
            share = np.clip(y, 0.005, 0.995)
            target = {"log": np.log(np.maximum(y, y.max() / 100 + 1e-9)), "logit": np.log(share / (1 - share))}.get(
                self.link, y
            )
            if np.isfinite(terms).all() and np.isfinite(offset).all():
                sizes = np.abs(terms).max(axis=0) + 1e-300
                values[linear] = np.linalg.lstsq(terms / sizes, target - offset)[0] / sizes
        return np.clip(self._inward(np.nan_to_num(values)), self.bounds[0] + 1e-9, self.bounds[1] - 1e-9)

    def slopes(self, function: Callable[[Array], Array], place: Array) -> Array:
        """d function / d place, as [output, parameter]."""
        steps = 1e-6 * np.where(self.logarithmic, 1, np.abs(place) + 1e-30)
        changes = [(function(place + unit) - function(place - unit)) / (2 * unit.sum()) for unit in np.diag(steps)]
        return np.reshape(changes, (len(place), len(function(place)))).T
