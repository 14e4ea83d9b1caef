"""Fitting every candidate formula to one part's points, and choosing among them."""

from dataclasses import dataclass, field

from riskmap.common.errors import RiskmapError, choose, suggest
from riskmap.fitting.formula_fit import FormulaFit, Points, fit_formula
from riskmap.fitting.part_kinds import DEVELOPMENT, MORTALITY, Candidate, PartKind
from riskmap.fitting.sanity import SURELY_LETHAL
from riskmap.fitting.search import NoFit
from riskmap.species.parts import parameter_names

MUCH_BETTER_R2 = 0.1  # a gain that is worth assuming lethal temperatures for
WEAK_R2 = 0.7
FEWEST_DEGREES_OF_FREEDOM = 2  # with fewer there is no AICc
REASONS_SHOWN = 3

# Development and laying are assumed to stop at these degC, or this many degrees past the points if that is further.
ASSUMED_COLD_LIMIT = 0.0
ASSUMED_HEAT_LIMIT = 45.0
DEGREES_PAST_POINTS = 5


@dataclass(frozen=True)
class Constraints:
    """What the user knows of a part."""

    formula: str | None = None  # with a link after a slash, as quadratic/logit
    fixed: dict[str, float] = field(default_factory=dict)
    limits: tuple[float, float] | None = None  # lethal temperatures, degC


Wishes = Constraints  # its public name


@dataclass(frozen=True)
class Ranking:
    chosen: FormulaFit
    fits: list[FormulaFit]  # the best first
    dropped: dict[str, str]  # with the reason
    warnings: list[str]


def rank(name: str, kind: PartKind, points: Points, constraints: Constraints, source: str) -> Ranking:
    """The sane formula with the lowest AICc, or the one the user pinned."""
    if constraints.limits:
        _require_none_alive_beyond(name, kind, points, constraints.limits)
    ranking = _fit_candidates(name, kind, points, constraints, source, anchors=constraints.limits or ())
    may_assume_limits = not (constraints.formula or constraints.limits or kind.held)
    if may_assume_limits and _is_much_better(ranking.fits[0], ranking.chosen):
        anchored = _with_assumed_limits(name, kind, points, constraints, source)
        if anchored and _is_much_better(anchored.chosen, ranking.chosen):
            ranking = anchored

    objection = ranking.chosen.objection
    if objection and not constraints.formula:
        raise RiskmapError(
            f"{name}: no formula is sane outside the tested range ({objection}). Add --lethal, or pin a --curve."
        )
    ranking.warnings.extend(f"{name}: {doubt}" for doubt in _doubts(ranking.chosen, constraints))
    return ranking


def _require_none_alive_beyond(name: str, kind: PartKind, points: Points, limits: tuple[float, float]) -> None:
    beyond = (points.x <= min(limits)) | (points.x >= max(limits))
    alive = points.y != kind.when_lethal
    if (beyond & alive).any():
        raise RiskmapError(f"{name}: insects lived at or beyond the lethal temperatures {limits}. Widen them.")


def _fit_candidates(
    name: str, kind: PartKind, points: Points, constraints: Constraints, source: str, anchors: tuple[float, ...]
) -> Ranking:
    """The best sane fit is chosen, or the best of all if none is sane."""
    fits = []
    dropped = {}
    for candidate in _candidates(name, kind, constraints):
        formula = str(candidate)
        try:
            fits.append(fit_formula(kind, points, formula, source, constraints.fixed, constraints.limits, anchors))
        except NoFit as reason:
            dropped[formula] = str(reason)
    if not fits:
        reasons = [f"{formula}: {reason}" for formula, reason in dropped.items()]
        raise RiskmapError(
            f"{name} could not be fitted ({'; '.join(reasons[:REASONS_SHOWN])}). "
            "Check its data, or choose another --curve."
        )
    fits.sort(key=_best_first)
    sane = (fit for fit in fits if not fit.objection)
    return Ranking(chosen=next(sane, fits[0]), fits=fits, dropped=dropped, warnings=[])


def _best_first(fit: FormulaFit) -> tuple[float, int, float]:
    """With too few points AICc is infinite, and then the simplest formula comes first."""
    statistics = fit.statistics()
    return statistics["AICc"], fit.parameter_count, statistics["AIC"]


def _candidates(name: str, kind: PartKind, constraints: Constraints) -> list[Candidate]:
    """Those that the user allows, and that have every parameter that the user fixed."""
    offered = _pinned_candidates(name, kind, constraints.formula) if constraints.formula else kind.candidates()
    fixed = constraints.fixed
    suitable = []
    known_parameters: set[str] = set()
    for candidate in offered:
        parameters = set(parameter_names(kind.formulas[candidate.formula]))
        known_parameters |= parameters
        if set(fixed) <= parameters:
            suitable.append(candidate)
    if not suitable:
        unknown = set(fixed) - known_parameters
        suspect = next(iter(unknown or fixed))
        raise RiskmapError(
            f"no formula for {name} has {' and '.join(fixed)}. {suggest(suspect, sorted(known_parameters))}"
        )
    return suitable


def _pinned_candidates(name: str, kind: PartKind, pinned: str) -> list[Candidate]:
    """A formula that is pinned without a link is tried with each link that is usual for this kind of part."""
    formula, _, link = pinned.partition("/")
    formula = choose(f"formula for {name}:", formula, kind.formulas)
    if link:
        return [Candidate(formula, choose("link", link, ("identity", "log", "logit")))]
    usual = [candidate for candidate in kind.candidates() if candidate.formula == formula]
    return usual or [Candidate(formula, "identity")]


def _is_much_better(other: FormulaFit, chosen: FormulaFit) -> bool:
    """A formula can be the only sane one and still miss the points badly."""
    if chosen.objection:
        return True
    return other.statistics()["R2"] > chosen.statistics()["R2"] + MUCH_BETTER_R2


def _with_assumed_limits(
    name: str, kind: PartKind, points: Points, constraints: Constraints, source: str
) -> Ranking | None:
    """The ranking with a lethal temperature added at each end; None if that gives no sane fit."""
    if kind is MORTALITY:
        cold, heat = SURELY_LETHAL
    else:
        cold = min(ASSUMED_COLD_LIMIT, points.x.min() - DEGREES_PAST_POINTS)
        heat = max(ASSUMED_HEAT_LIMIT, points.x.max() + DEGREES_PAST_POINTS)
    try:
        ranking = _fit_candidates(name, kind, points, constraints, source, anchors=(cold, heat))
    except RiskmapError:
        return None
    if ranking.chosen.objection:
        return None
    ranking.warnings.append(
        f"{name}: the data show no limits, so {cold:g} and {heat:g} degC were taken as lethal. "
        "Give known ones with --lethal"
    )
    return ranking


def _doubts(fit: FormulaFit, constraints: Constraints) -> list[str]:
    """What the user should know of the chosen fit."""
    points = fit.points
    has_several_parameters = fit.parameter_count > 1
    is_still_rising = fit.kind is DEVELOPMENT and points.y[-1] == points.y.max()
    r2 = fit.statistics()["R2"]
    doubts = []
    if fit.objection:
        doubts.append(f"the pinned {constraints.formula} is not sane outside the tested range: {fit.objection}")
    if has_several_parameters and fit.degrees_of_freedom < FEWEST_DEGREES_OF_FREEDOM:
        doubts.append(f"{len(points.x)} temperatures are too few to check its {fit.parameter_count} parameters")
    elif is_still_rising and not constraints.fixed:
        doubts.append(f"still rising at {points.x[-1]:g} degC, so its optimum and upper limit are guesses")
    if has_several_parameters and r2 < WEAK_R2:
        doubts.append(f"a weak fit (R2 {r2:.2f})")
    return doubts
