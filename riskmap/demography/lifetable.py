"""Life tables at constant temperatures or under weather, exact or from simulated individuals."""

import math
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmap.common import counts
from riskmap.common.errors import RiskmapError
from riskmap.demography.conditions import conditions, lifetime_of_weather
from riskmap.demography.exact import PARAMETERS, Cohort, at_constant, under_weather
from riskmap.demography.individuals import Fates, draw_luck, simulate
from riskmap.models.cohort.responses import life_model
from riskmap.species.files import load_species
from riskmap.species.model import Species


class Anova(NamedTuple):
    f: float
    p: float


def life_table(
    species: Species | str | os.PathLike[str],
    temperatures: Sequence[float] | None = None,
    *,
    weather: ArrayLike | None = None,
    horizon: int | None = None,
    individuals: int | None = None,
    replicates: int = 1,
    seed: int = 0,
) -> pd.DataFrame:
    """A row for each temperature (degC): rm (per day), R0, GRR, T and Dt (days), lambda (per day), and each
    stage's median days and survival.

    `weather` is (tmin, tmax) in degC for each day from when the eggs are laid, repeated as needed; its row
    has its mean temperature. `horizon` ends the count after that many days. With `individuals`, each of the
    `replicates` is a row, simulated from that many eggs.
    """
    _require_counts(1 if temperatures is None else len(temperatures), horizon, individuals, replicates)
    counts.require_seed(seed)
    insect = load_species(species)
    random = np.random.default_rng(seed)
    life = life_model(insect, bounded=weather is not None)
    rows = []
    for temperature, days in conditions(temperatures, weather):
        if individuals is not None:
            daily = lifetime_of_weather(life, days, horizon)
            for replicate in range(1, replicates + 1):
                fates = simulate(life, daily, draw_luck(life, individuals, random))
                rows.append(_row(insect, temperature, _as_cohort(fates)) | {"replicate": replicate})
        elif weather is not None:
            daily = lifetime_of_weather(life, days, horizon)
            rows.append(_row(insect, temperature, under_weather(life, daily)))
        else:
            rows.append(_row(insect, temperature, at_constant(insect, life, temperature, horizon)))
    return pd.DataFrame(rows)


def _require_counts(temperatures: int, horizon: int | None, individuals: int | None, replicates: int) -> None:
    if horizon is not None and not 1 <= horizon <= counts.LONGEST_HORIZON:
        raise RiskmapError(f"the horizon cannot be {horizon} days. Give from 1 to {counts.LONGEST_HORIZON:,}.")
    counts.require_count("replicates", replicates, counts.MOST_REPLICATES)
    if individuals is not None:
        counts.require_count("individuals", individuals, counts.MOST_INDIVIDUALS)
        simulations = {"replicates": replicates, "temperatures": temperatures}
        counts.require_product("simulations", simulations, counts.MOST_SIMULATIONS)
        counts.require_product("insects", {"individuals": individuals} | simulations, counts.MOST_SIMULATED_INSECTS)


def _row(species: Species, temperature: float, cohort: Cohort) -> dict[str, float]:
    row = {"temperature": temperature} | cohort.parameters()
    for stage, days, survival in zip(species.stages, cohort.stage_days, cohort.stage_survival):
        row[f"{stage.name}_days"] = days
        row[f"{stage.name}_survival"] = survival
    return row


def _as_cohort(fates: Fates) -> Cohort:
    individuals = len(fates.died)
    stage_days, stage_survival = [], []
    entered = np.zeros(individuals)
    for left in fates.finished.T:
        started = entered < fates.died
        finished = left < fates.died
        stage_days.append(float(np.median(left[finished] - entered[finished])) if finished.any() else math.nan)
        stage_survival.append(float(finished.sum() / started.sum()) if started.any() else math.nan)
        entered = left
    return Cohort(
        times=np.arange(0.5, len(fates.eggs)),  # the middle of each day
        daughters=fates.eggs / individuals,
        gross_daughters=fates.potential.sum() / individuals,
        stage_days=stage_days,
        stage_survival=stage_survival,
    )


def mean_of_replicates(table: pd.DataFrame) -> pd.DataFrame:
    """Means, then a `_sd` column for each parameter. Replicates without offspring have no rm to average."""
    groups = table.drop(columns="replicate").replace(-np.inf, np.nan).groupby("temperature", sort=False)
    deviations = groups[list(PARAMETERS)].std().add_suffix("_sd")
    return groups.mean().join(deviations).reset_index()


def temperature_effects(table: pd.DataFrame, columns: Sequence[str]) -> dict[str, Anova]:
    """A one-way analysis of variance of each column across temperatures, over simulated replicates."""
    from scipy.stats import f_oneway

    effects = {}
    for column in columns:
        finite = table[np.isfinite(table[column])]
        groups = [values for _, values in finite.groupby("temperature")[column]]
        is_replicated = any(len(group) > 1 for group in groups)
        if len(groups) > 1 and is_replicated:
            result = f_oneway(*groups)
            effects[column] = Anova(float(result.statistic), float(result.pvalue))
    return effects
