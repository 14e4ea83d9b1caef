"""From counts to the points behind mortality and the share of females."""

from dataclasses import replace

import numpy as np

from riskmap.fitting.formula_fit import Points
from riskmap.fitting.rearing.counts import Trial

# Beyond this many insects, batches differ more than counts err, so larger ones weigh no more.
FULL_WEIGHT = 100


def share_finishing(trial: Trial) -> Points:
    """Against degC, with the batches at each temperature pooled."""
    temperatures = np.unique([batch.temperature for batch in trial.batches])
    started = np.zeros(len(temperatures))
    finished = np.zeros(len(temperatures))
    for batch in trial.batches:
        started[temperatures == batch.temperature] += batch.started
        finished[temperatures == batch.temperature] += batch.finished.sum()
    weight = np.sqrt(np.minimum(started, FULL_WEIGHT) / FULL_WEIGHT)
    return Points(temperatures, finished / started, weight)


def share_dying(trial: Trial) -> Points:
    """Over the whole stage, against degC."""
    finishing = share_finishing(trial)
    return replace(finishing, y=1 - finishing.y)
