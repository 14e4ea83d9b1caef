"""Fitting every candidate formula to one part's points, and choosing among them."""

import contextlib
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic import ValidationError
from scipy import stats

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError, choose, suggest
from riskmap.fitting.kinds import DEVELOPMENT, EVERYWHERE, MORTALITY, SURELY_LETHAL, Kind
from riskmap.fitting.search import NoFit, Search
from riskmap.species.curves import CURVES
from riskmap.species.distributions import DISTRIBUTIONS
from riskmap.species.parts import Curve, Distribution, parameter_names


@dataclass(frozen=True)
class Points:
    x: Array  # degC, or physiological age
    y: Array
    weight: Array | float = 1.0


@dataclass(frozen=True)
class Wishes:
    """What the user knows of a part."""

    formula: str | None = None  # with a link after a slash, as quadratic/logit
    fixed: dict[str, float] = field(default_factory=dict)
    limits: tuple[float, float] | None = None  # lethal temperatures, degC


@dataclass(frozen=True)
class Fit:
    kind: Kind
    points: Points
    search: Search
    place: Array
    source: str
    limits: tuple[float, float] | None = None
    anchors: tuple[float, ...] = ()  # temperatures taken as lethal, after the points in the search

    def misfit(self, predicted: Array, shift: Array | float = 0.0) -> Array:
        lethal = [self.kind.part.when_lethal if self.kind.part else 0.0] * len(self.anchors)
        observed = np.append(self.points.y, lethal)
        weight = np.append(np.broadcast_to(self.points.weight, self.points.y.shape), np.ones(len(lethal)))
        residuals = weight * (self.kind.scale(predicted, observed) - self.kind.scale(observed, observed))
        residuals[: len(self.points.y)] -= shift
        return residuals

    @property
    def residuals(self) -> Array:
        return self.misfit(self.search.predict(self.place))[: len(self.points.y)]

    @property
    def part(self) -> Any:
        """The Curve or Distribution, marked as refitted."""
        name, span = self.search.formula.__name__, (float(self.points.x.min()), float(self.points.x.max()))
        shared: dict[str, Any] = {
            "parameters": self.search.parameters(self.place),
            "status": "refitted",
            "source": self.source,
        }
        try:
            if self.kind.part is None:
                return Distribution(distribution=name, **shared)
            hold = span if self.kind.held and name != "constant" else None
            shared |= {"link": self.search.link, "tested": span, "hold": hold, "limits": self.limits}
            return self.kind.part(curve=name, **shared)
        except ValidationError:
            raise NoFit("its best fit is undefined or useless within the tested range") from None

    @property
    def objection(self) -> str:
        part: Curve | Distribution = self.part
        return self.kind.objection(part(EVERYWHERE), self.points.y)

    def statistics(self) -> dict[str, float]:
        """AIC on the scale of the fit; R2 and F on the part's own scale."""
        y, n, p = self.points.y, len(self.points.y), len(self.place)
        aic = n * math.log(max(float(np.mean(self.residuals**2)), 1e-12)) + 2 * p
        spread = float(np.sum((y - y.mean()) ** 2))
        r2 = 1 - float(np.sum((self.part(self.points.x) - y) ** 2)) / spread if spread else math.nan
        f = r2 / max(1 - r2, 1e-12) * (n - p) / (p - 1) if n > p > 1 else math.nan
        aicc = aic + 2 * p * (p + 1) / (n - p - 1) if n > p + 1 else math.inf
        return {"AICc": aicc, "AIC": aic, "R2": r2, "F": f, "p": float(stats.f.sf(f, p - 1, n - p))}

    def _covariance(self) -> Array:
        """Of the place, from the curvature of the misfit; NaN where the points cannot tell."""
        slopes, spare = (
            self.search.slopes(lambda place: self.misfit(self.search.predict(place)), self.place),
            len(self.points.y) - len(self.place),
        )
        sizes = np.linalg.norm(slopes, axis=0) + 1e-300
        inverse = np.linalg.pinv(slopes / sizes, rcond=1e-12) / sizes[:, None]
        with np.errstate(all="ignore"):
            return inverse @ inverse.T * (np.sum(self.residuals**2) / spare if spare > 0 else math.nan)

    def standard_errors(self) -> dict[str, float]:
        errors = np.sqrt(np.diag(self._covariance())) * np.where(
            self.search.logarithmic, self.search.values(self.place), 1
        )
        # An error of exactly 0 means that the points do not depend on the parameter at all.
        return dict(zip(self.search.roles, np.where(errors > 0, errors, np.nan).tolist()))

    def band(self, x: Array) -> Array:
        """Half the width of the curve's 95% confidence band, by the delta method."""
        slopes = self.search.slopes(lambda place: self.search.predict(place, x), self.place)
        with np.errstate(all="ignore"):
            variance = np.einsum("ip,pq,iq->i", slopes, self._covariance(), slopes)
            return stats.t.ppf(0.975, len(self.points.y) - len(self.place)) * np.sqrt(variance)

    def to(self, points: Points, shift: Array | float) -> "Fit":
        """The same formula on other points, each moved by `shift` on the scale of the fit."""
        search = Search(self.search.formula, self.search.link, np.append(points.x, self.anchors), self.search.fixed)
        moved, start = (
            replace(self, points=points, search=search),
            np.clip(self.place, search.bounds[0], search.bounds[1]),
        )
        return replace(moved, place=search.polish(start, lambda predicted: moved.misfit(predicted, shift)))


@dataclass(frozen=True)
class Ranking:
    chosen: Fit
    fits: list[Fit]  # the best first
    dropped: dict[str, str]  # with the reason
    warnings: list[str]


def fit_formula(
    kind: Kind,
    points: Points,
    formula: str,
    source: str,
    fixed: dict[str, float] | None = None,
    limits: tuple[float, float] | None = None,
    anchors: tuple[float, ...] = (),
) -> Fit:
    """One named formula (`quadratic/logit` with a link) fitted to points. Raises NoFit."""
    name, _, link = formula.partition("/")
    search = Search(
        (CURVES if kind.part else DISTRIBUTIONS)[name], link or "identity", np.append(points.x, anchors), fixed or {}
    )
    if len(search.roles) > len(points.x):
        raise NoFit(f"it has {len(search.roles)} parameters, for {len(points.x)} points")
    fit = Fit(kind, points, search, np.empty(0), source, limits, anchors)
    lethal = [kind.part.when_lethal if kind.part else 0.0] * len(anchors)
    fit = replace(fit, place=search.best(np.append(points.y, lethal), fit.misfit))
    fit.part  # noqa: B018  (raises if it is useless)
    return fit


def _formulas(name: str, kind: Kind, wishes: Wishes) -> list[str]:
    registry, offered = (CURVES if kind.part else DISTRIBUTIONS), kind.candidates()
    if wishes.formula:
        formula, _, link = wishes.formula.partition("/")
        formula = choose(f"formula for {name}:", formula, registry)
        own = [(formula, choose("link", link or "identity", ("identity", "log", "logit")))]
        offered = own if link else [pair for pair in offered if pair[0] == formula] or own
    known = {parameter for formula, _ in offered for parameter in parameter_names(registry[formula])}
    offered = [pair for pair in offered if set(wishes.fixed) <= set(parameter_names(registry[pair[0]]))]
    if not offered:
        odd = next(iter(set(wishes.fixed) - known), next(iter(wishes.fixed)))
        raise RiskmapError(f"no formula for {name} has {' and '.join(wishes.fixed)}. {suggest(odd, sorted(known))}")
    return [formula if link == "identity" else f"{formula}/{link}" for formula, link in offered]


def _is_much_better(other: Fit, chosen: Fit) -> bool:
    """A formula can be the only sane one and still miss the points badly."""
    return bool(chosen.objection) or other.statistics()["R2"] > chosen.statistics()["R2"] + 0.1


def rank(name: str, kind: Kind, points: Points, wishes: Wishes, source: str) -> Ranking:
    """The sane formula with the lowest AICc, or the one the user pinned."""
    anchors = wishes.limits or ()
    if (
        wishes.limits
        and ((points.x <= min(anchors)) | (points.x >= max(anchors)))[points.y != (kind is MORTALITY)].any()
    ):
        raise RiskmapError(f"{name}: insects lived at or beyond the lethal temperatures {anchors}. Widen them.")
    ranking = _rank(name, kind, points, wishes, source, anchors)
    if _is_much_better(ranking.fits[0], ranking.chosen) and not (wishes.formula or anchors or kind.held):
        ends = SURELY_LETHAL if kind is MORTALITY else (min(0.0, points.x.min() - 5), max(45.0, points.x.max() + 5))
        with contextlib.suppress(RiskmapError):
            anchored = _rank(name, kind, points, wishes, source, ends)
            if not anchored.chosen.objection and _is_much_better(anchored.chosen, ranking.chosen):
                ranking = anchored
                ranking.warnings.append(
                    f"{name}: the data show no limits, so {ends[0]:g} and {ends[1]:g} degC were taken as lethal. "
                    "Give known ones with --lethal"
                )
    if objection := ranking.chosen.objection:
        if not wishes.formula:
            raise RiskmapError(
                f"{name}: no formula is sane outside the tested range ({objection}). Add --lethal, or pin a --curve."
            )
        ranking.warnings.append(
            f"{name}: the pinned {wishes.formula} is not sane outside the tested range: {objection}"
        )
    found, count = ranking.chosen.statistics(), len(points.x)
    if len(ranking.chosen.place) > max(count - 2, 1):
        ranking.warnings.append(
            f"{name}: {count} temperatures are too few to check its {len(ranking.chosen.place)} parameters"
        )
    elif kind is DEVELOPMENT and points.y[-1] == points.y.max() and not wishes.fixed:
        ranking.warnings.append(
            f"{name}: still rising at {points.x[-1]:g} degC, so its optimum and upper limit are guesses"
        )
    if found["R2"] < 0.7 and len(ranking.chosen.place) > 1:
        ranking.warnings.append(f"{name}: a weak fit (R2 {found['R2']:.2f})")
    return ranking


def _rank(name: str, kind: Kind, points: Points, wishes: Wishes, source: str, anchors: tuple[float, ...]) -> Ranking:
    fits, dropped = {}, {}
    for formula in _formulas(name, kind, wishes):
        try:
            fits[formula] = fit_formula(kind, points, formula, source, wishes.fixed, wishes.limits, anchors)
        except NoFit as reason:
            dropped[formula] = str(reason)
    if not fits:
        reasons = "; ".join(f"{formula}: {reason}" for formula, reason in list(dropped.items())[:3])
        raise RiskmapError(f"{name} could not be fitted ({reasons}). Check its data, or choose another --curve.")

    def order(fit: Fit) -> tuple[float, int, float]:
        found = fit.statistics()
        return found["AICc"], len(fit.place), found["AIC"]

    ranked = sorted(fits.values(), key=order)
    return Ranking(next((fit for fit in ranked if not fit.objection), ranked[0]), ranked, dropped, [])
