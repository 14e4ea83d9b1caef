"""Development times and adult lives: a median for each temperature, and one spread for them all."""

import contextlib
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import statsmodels.api as sm
from statsmodels.genmod.generalized_linear_model import GLMResults

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError, choose
from riskmap.fitting.formula_fit import Points
from riskmap.fitting.ranking import Constraints
from riskmap.fitting.rearing.counts import Batch, Trial
from riskmap.species.distributions import DISTRIBUTIONS

LINKS = {"logit": sm.families.links.Logit, "probit": sm.families.links.Probit, "cloglog": sm.families.links.CLogLog}
FEWEST_TEMPERATURES = 3

# A slope outside these says that the counts hold no information on the spread.
FLATTEST_SLOPE = 0.2
STEEPEST_SLOPE = 300
RUNAWAY_COEFFICIENT = 1e4  # a GLM with a larger one has diverged, whatever it reports
STARTING_SLOPE = 2.0
LEAST_PROBABILITY = 1e-30  # keeps one insect far out in a tail from making the likelihood 0


@dataclass(frozen=True)
class Durations:
    """ILCYM's binomial GLM of the cumulative share finished on ln(day), with a common slope."""

    link: str
    slope: float
    temperatures: Array  # degC
    medians: Array  # days
    glm_error: float  # of the slope; too small, as cumulative counts are not independent
    glm_aic: float
    aic: float  # of the counts between inspections, which are independent

    @property
    def rates(self) -> Points:
        """Per day, against degC."""
        return Points(self.temperatures, 1 / self.medians)

    def median_at(self, temperature: float) -> float:
        """Days, at one of the `temperatures`."""
        return self.medians[self.temperatures == temperature][0]

    def share_finished(self, days: Array, temperature: float) -> Array:
        """By each of some days, at one of the `temperatures`."""
        return DISTRIBUTIONS[self.link](days / self.median_at(temperature), self.slope)


@dataclass(frozen=True)
class SpreadFit:
    """A trial's durations with each link, and with the chosen link on each resample."""

    trial: Trial
    links: list[Durations]  # the chosen first
    resamples: list[Durations]

    @property
    def chosen(self) -> Durations:
        return self.links[0]

    def resamples_with(self, temperature: float) -> list[Durations]:
        """A resample lacks a temperature at which it drew too few finishers."""
        return [resample for resample in self.resamples if temperature in resample.temperatures]


class _Inspections(NamedTuple):
    """The rows of the GLM: one for each inspection of each batch."""

    temperature: Array
    log_day: Array
    finished_so_far: Array
    finished_in_all: Array


def batches_with_durations(trial: Trial) -> list[Batch]:
    """The batches that say something of time: some finished, and not all by the first inspection."""
    return [batch for batch in trial.batches if batch.finished[1:].any()]


def temperatures_with_durations(trial: Trial) -> set[float]:
    return {batch.temperature for batch in batches_with_durations(trial)}


def require_temperatures(count: int, what: str, origin: str) -> None:
    if count < FEWEST_TEMPERATURES:
        raise RiskmapError(
            f"{origin}: {what} is known at {count} temperatures, and a curve needs at least {FEWEST_TEMPERATURES} "
            "(5 or more to be trusted). Add temperatures."
        )


def fit_spread(name: str, trial: Trial, resamples: list[Trial], constraints: Constraints) -> SpreadFit:
    """The link with the lowest AIC, or the one the user pinned. `name` is the part's, as `egg.spread`."""
    owner = name.removesuffix(".spread")
    slope = _fixed_slope(name, constraints)
    fits = []
    last_failure = None
    for link in LINKS:
        try:
            fits.append(fit_durations(owner, trial, link, slope))
        except RiskmapError as failure:
            last_failure = failure

    pinned = choose(f"link for {name}:", constraints.formula, LINKS) if constraints.formula else None
    pinned_failed = pinned is not None and all(fit.link != pinned for fit in fits)
    if last_failure and (not fits or pinned_failed):
        raise last_failure
    fits.sort(key=lambda fit: (fit.link != pinned, fit.aic))

    refits = []
    for resample in resamples:
        with contextlib.suppress(RiskmapError):
            refits.append(fit_durations(owner, resample, fits[0].link, slope))
    return SpreadFit(trial, fits, refits)


def _fixed_slope(name: str, constraints: Constraints) -> float | None:
    if not constraints.fixed:
        return None
    first_fixed = next(iter(constraints.fixed))
    return constraints.fixed.get(choose(f"parameter of {name}:", first_fixed, ["slope"]))


def fit_durations(name: str, trial: Trial, link: str, fixed_slope: float | None = None) -> Durations:
    """The median days at each temperature (degC), and their spread, with one link."""
    batches = batches_with_durations(trial)
    temperatures = np.unique([batch.temperature for batch in batches])
    require_temperatures(len(temperatures), f"the duration of {name}", trial.origin)
    inspections = _inspections(batches)
    family = sm.families.Binomial(LINKS[link]())
    with warnings.catch_warnings(action="ignore"):
        glm = _fit_glm(inspections, temperatures, family, fixed_slope)
        slope = fixed_slope or float(glm.params[-1])
        so_far = inspections.finished_so_far
        partly_finished = (so_far > 0) & (so_far < inspections.finished_in_all)
        if not (FLATTEST_SLOPE < slope < STEEPEST_SLOPE and partly_finished.any()):
            raise RiskmapError(
                f"{trial.origin}: the spread of {name} cannot be fitted with the {link} link, as nearly all insects "
                f"finished at one inspection. Inspect more often, or add --fix {name}.spread.slope=20."
            )
        glm_error = 0.0 if fixed_slope else float(glm.bse[-1])
        glm_aic = float(glm.aic)

    intercepts = glm.params[: len(temperatures)]
    medians = np.exp((family.link(0.5) - intercepts) / slope)
    log_likelihood = 0.0
    for batch in batches:
        log_likelihood += _log_likelihood(batch, link, medians[temperatures == batch.temperature], slope)
    aic = 2 * len(glm.params) - 2 * log_likelihood
    return Durations(link, slope, temperatures, medians, glm_error, glm_aic, aic)


def _inspections(batches: list[Batch]) -> _Inspections:
    return _Inspections(
        temperature=np.concatenate([np.full(len(batch.days), batch.temperature) for batch in batches]),
        log_day=np.concatenate([np.log(batch.days) for batch in batches]),
        finished_so_far=np.concatenate([batch.finished.cumsum() for batch in batches]),
        finished_in_all=np.concatenate([np.full(len(batch.days), batch.finished.sum()) for batch in batches]),
    )


def _fit_glm(
    inspections: _Inspections, temperatures: Array, family: sm.families.Binomial, fixed_slope: float | None
) -> GLMResults:
    """Its coefficients are an intercept for each temperature, then the slope unless that is fixed."""
    log_day = inspections.log_day
    at_temperature = (inspections.temperature[:, None] == temperatures).astype(float)
    still_to_finish = inspections.finished_in_all - inspections.finished_so_far
    outcomes = np.column_stack([inspections.finished_so_far, still_to_finish])
    if fixed_slope is None:
        glm = sm.GLM(outcomes, np.column_stack([at_temperature, log_day]), family)
    else:
        glm = sm.GLM(outcomes, at_temperature, family, offset=fixed_slope * log_day)
    result = glm.fit()
    if result.converged and np.abs(result.params).max() < RUNAWAY_COEFFICIENT:
        return result

    # cloglog's thin tail can throw the usual method off. Start again, from each temperature's mean ln(day).
    start = -(fixed_slope or STARTING_SLOPE) * (log_day @ at_temperature) / at_temperature.sum(axis=0)
    if not fixed_slope:
        start = np.append(start, STARTING_SLOPE)
    return glm.fit(start, method="bfgs", maxiter=500, max_start_irls=0)


def _log_likelihood(batch: Batch, link: str, median: Array, slope: float) -> float:
    """Of the numbers that finished between inspections."""
    with np.errstate(over="ignore"):
        share_finished = DISTRIBUTIONS[link](batch.days / median, slope)
    probabilities = np.maximum(np.diff(share_finished, prepend=0), LEAST_PROBABILITY)
    return float(batch.finished @ np.log(probabilities))
