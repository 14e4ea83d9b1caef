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
from riskmap.fitting.rearing.insects import Insects
from riskmap.models.cohort.responses import life_model
from riskmap.species.model import Species


@dataclass(frozen=True)
class Validation:
    table: pd.DataFrame  # a row for each stage's days and mortality, and each parameter
    distances: dict[str, float]  # Euclidean, between the observed and mean simulated daily numbers
    observed: Array  # [stage, female or male; day]: insects alive
    simulated: Array  # the same for each replicate


def validate(species: Species, insects: Insects, weather: Array, replicates: int = 50, seed: int = 0) -> Validation:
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
    seen, daily = _observed_fates(insects), lifetime_of_weather(life, weather, None)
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


def _observed_fates(insects: Insects) -> Fates:
    """An insect whose day of death was not noted is taken to have died halfway through its stage's usual time."""
    if np.isnan(insects.days[:, 0]).any(where=insects.died_in != 0):
        raise RiskmapError(
            f"{insects.origin} has insects that did not start as eggs. Give one cohort followed through life."
        )
    finished = np.nan_to_num(np.cumsum(insects.days, axis=1), nan=np.inf)
    usual = np.nan_to_num(pd.DataFrame(insects.days).median().to_numpy(), nan=2.0)
    last = np.where(
        insects.died_in < 0,
        insects.adult_days,
        np.where(np.isnan(insects.died_after), np.ceil(usual[insects.died_in] / 2), insects.died_after),
    )
    reached = np.nansum(insects.days, axis=1)
    eggs = np.zeros(int(reached.max()) + insects.eggs.shape[1] + 1)
    for emerged, laid in zip(reached.astype(int), np.nan_to_num(insects.eggs)):
        eggs[emerged : emerged + len(laid)] += laid
    return Fates(finished, np.nan_to_num(reached + last, nan=np.inf), (insects.sex == "female") * 1.0, eggs, eggs)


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
