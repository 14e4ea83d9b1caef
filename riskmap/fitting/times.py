"""Development times and adult lives: a median for each temperature, and one spread for them all."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import statsmodels.api as sm

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError
from riskmap.fitting.ranking import Points
from riskmap.fitting.rearing.counts import Batch, Trial
from riskmap.species.distributions import DISTRIBUTIONS

LINKS = {"logit": sm.families.links.Logit, "probit": sm.families.links.Probit, "cloglog": sm.families.links.CLogLog}
FEWEST_TEMPERATURES = 3


@dataclass(frozen=True)
class Times:
    """ILCYM's binomial GLM of the cumulative share finished on ln(day), with a common slope."""

    link: str
    slope: float
    temperatures: Array
    medians: Array  # days
    glm_error: float  # of the slope; too small, as cumulative counts are not independent
    glm_aic: float
    aic: float  # of the counts between inspections, which are independent

    @property
    def rates(self) -> Points:
        return Points(self.temperatures, 1 / self.medians)


def timed(trial: Trial) -> list[Batch]:
    """The batches that say something of time: some finished, and not all by the first inspection."""
    return [batch for batch in trial.batches if batch.finished[1:].any()]


def require_temperatures(count: int, what: str, origin: str) -> None:
    if count < FEWEST_TEMPERATURES:
        raise RiskmapError(
            f"{origin}: {what} is known at {count} temperatures, and a curve needs at least {FEWEST_TEMPERATURES} "
            "(5 or more to be trusted). Add temperatures."
        )


def fit_times(name: str, trial: Trial, link: str, slope: float | None = None) -> Times:
    batches = timed(trial)
    temperatures = np.unique([batch.temperature for batch in batches])
    require_temperatures(len(temperatures), f"the duration of {name}", trial.origin)
    columns = [
        (
            np.full(len(b.days), b.temperature),
            np.log(b.days),
            b.finished.cumsum(),
            np.full(len(b.days), b.finished.sum()),
        )
        for b in batches
    ]
    temperature, log_day, done, total = map(np.concatenate, zip(*columns))
    intercepts, family = (temperature[:, None] == temperatures).astype(float), sm.families.Binomial(LINKS[link]())
    design, offset = (np.column_stack([intercepts, log_day]), None) if slope is None else (intercepts, slope * log_day)
    with warnings.catch_warnings(action="ignore"):
        glm = sm.GLM(np.column_stack([done, total - done]), design, family, offset=offset)
        result = glm.fit()
        if not (result.converged and np.abs(result.params).max() < 1e4):  # cloglog's thin tail can throw it off
            result = _fit_directly(glm, intercepts, log_day, slope)
        found = slope or float(result.params[-1])
        if not (0.2 < found < 300 and ((done > 0) & (done < total)).any()):
            raise RiskmapError(
                f"{trial.origin}: the spread of {name} cannot be fitted with the {link} link, as nearly all insects "
                f"finished at one inspection. Inspect more often, or add --fix {name}.spread.slope=20."
            )
        error, glm_aic = 0.0 if slope else float(result.bse[-1]), float(result.aic)
    medians = np.exp((family.link(0.5) - result.params[: len(temperatures)]) / found)
    likelihood = 0.0
    for batch in batches:
        with np.errstate(over="ignore"):
            shares = DISTRIBUTIONS[link](batch.days / medians[temperatures == batch.temperature], found)
        likelihood += float(batch.finished @ np.log(np.maximum(np.diff(shares, prepend=0), 1e-30)))
    return Times(link, found, temperatures, medians, error, glm_aic, 2 * design.shape[1] - 2 * likelihood)


def _fit_directly(glm: Any, intercepts: Array, log_day: Array, slope: float | None) -> Any:
    start = -(slope or 2.0) * (log_day @ intercepts) / intercepts.sum(axis=0)
    return glm.fit(start if slope else np.append(start, 2.0), method="bfgs", maxiter=500, max_start_irls=0)


def share_finishing(trial: Trial) -> Points:
    """Beyond 100 insects, batches differ more than counts err, so larger ones weigh no more."""
    temperatures = np.unique([batch.temperature for batch in trial.batches])
    finished, started = np.transpose(
        [
            np.sum([(b.finished.sum(), b.started) for b in trial.batches if b.temperature == t], axis=0)
            for t in temperatures
        ]
    )
    return Points(temperatures, finished / started, np.sqrt(np.minimum(started, 100) / 100))
