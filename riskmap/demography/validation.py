"""An observed life table under fluctuating weather, set against simulations of as many insects."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError
from riskmap.demography.exact import Cohort
from riskmap.demography.individuals import Fates, draw_luck, simulate
from riskmap.demography.lifetable import lifetime_of_weather
from riskmap.models.cohort.responses import life_model
from riskmap.species.model import Species


@dataclass(frozen=True)
class Observed:
    """One cohort of real insects, followed from egg."""

    origin: str
    stages: list[str]
    fates: Fates


@dataclass(frozen=True)
class Validation:
    table: pd.DataFrame  # a row for each stage's days and mortality, and each parameter
    distances: dict[str, float]  # Euclidean, between the observed and mean simulated daily numbers
    observed: Array  # [stage, female or male; day]: insects alive
    simulated: Array  # the same for each replicate


def validate(species: Species, insects: Observed, weather: Array, replicates: int = 50, seed: int = 0) -> Validation:
    """`weather` is degC as [tmin or tmax, day], from the day on which the eggs were laid."""
    names = [stage.name for stage in species.stages]
    if len(insects.stages) != len(names):
        raise RiskmapError(
            f"{insects.origin} has the stages {', '.join(insects.stages)}, but {species.name} has {', '.join(names)}. "
            "Use the same stages in both."
        )
    if replicates < 2:
        raise RiskmapError(f"{replicates} replicates have no spread. Ask for 2 or more.")
    life, random = life_model(species), np.random.default_rng(seed)
    seen, daily = insects.fates, lifetime_of_weather(life, weather, None)
    runs = [_as_inspected(simulate(life, daily, draw_luck(life, len(seen.died), random))) for _ in range(replicates)]
    observed = pd.Series(_measures(seen, names))
    simulated = pd.DataFrame([_measures(fates, names) for fates in runs]).replace(-np.inf, np.nan)
    table = pd.DataFrame({"observed": observed, "simulated": simulated.mean(), "sd": simulated.std()})
    # Is the one observed table a likely draw from the simulated ones?
    score = (observed - table["simulated"]) / (table["sd"] * np.sqrt(1 + 1 / simulated.count()))
    table["p"] = 2 * stats.t.sf(np.abs(score), simulated.count() - 1)
    last = int(max(np.nan_to_num(fates.died, posinf=0).max() for fates in (seen, *runs))) + 1
    counts, envelope = _census(seen, last), np.array([_census(fates, last) for fates in runs])
    distances = np.linalg.norm(counts - envelope.mean(axis=0), axis=1).tolist()
    return Validation(
        table.rename_axis("measure").reset_index(), dict(zip([*names, "female", "male"], distances)), counts, envelope
    )


def _as_inspected(fates: Fates) -> Fates:
    """As daily inspections would have recorded them."""
    finished = np.where(fates.finished < fates.died[:, None], np.ceil(fates.finished), np.inf)
    return fates._replace(finished=finished, died=np.ceil(fates.died))


def _measures(fates: Fates, names: list[str]) -> dict[str, float]:
    entered, measures = np.zeros(len(fates.died)), {}
    for name, left in zip(names, fates.finished.T):
        started, done = np.isfinite(entered), np.isfinite(left)
        measures[f"{name} days"] = float(np.mean(left[done] - entered[done])) if done.any() else math.nan
        measures[f"{name} mortality"] = 1 - done.sum() / started.sum() if started.any() else math.nan
        entered = left
    parameters = Cohort(np.arange(0.5, len(fates.eggs)), fates.eggs / len(entered), math.nan, [], []).parameters()
    return measures | {name: value for name, value in parameters.items() if name != "GRR"}


def _census(fates: Fates, days: int) -> Array:
    day = np.arange(days)[:, None]
    stage, alive = (fates.finished.T[:, None, :] <= day).sum(axis=0), day < fates.died
    stages = fates.finished.shape[1]
    stage = np.where(stage < stages, stage, stages + 1 - fates.female)
    return np.array([((stage == number) & alive).sum(axis=1) for number in range(stages + 2)], float)
