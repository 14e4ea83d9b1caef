"""Life tables at constant temperatures or under weather, exact or from simulated individuals."""

import math
import os
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError, note
from riskmap.demography.exact import PARAMETERS, Cohort, at_constant, for_a_lifetime, under_weather
from riskmap.demography.individuals import Fates, draw_luck, simulate
from riskmap.engine.days import COLDEST, HOTTEST
from riskmap.models.cohort.life import Daily, Life
from riskmap.models.cohort.responses import life_model
from riskmap.species.files import load_species
from riskmap.species.model import Species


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
    insect, random, rows = load_species(species), np.random.default_rng(seed), []
    if min(number for number in (horizon, individuals, replicates) if number is not None) < 1:
        raise RiskmapError("horizon, individuals and replicates must each be 1 or more.")
    life = life_model(insect, bounded=weather is not None)
    for temperature, days in conditions(temperatures, weather):
        if individuals is None and weather is None:
            cohorts = [at_constant(insect, life, temperature, horizon)]
        else:
            daily = lifetime_of_weather(life, days, horizon)
            cohorts = (
                [under_weather(life, daily)]
                if individuals is None
                else [as_cohort(simulate(life, daily, draw_luck(life, individuals, random))) for _ in range(replicates)]
            )
        for number, cohort in enumerate(cohorts, start=1):
            row = {"temperature": temperature} | cohort.parameters()
            for stage, median, survival in zip(insect.stages, cohort.days, cohort.survival):
                row |= {f"{stage.name}_days": median, f"{stage.name}_survival": survival}
            rows.append(row | ({"replicate": number} if individuals else {}))
    return pd.DataFrame(rows)


def conditions(temperatures: Sequence[float] | None, weather: ArrayLike | None) -> Iterator[tuple[float, Array]]:
    """Each mean temperature, with its days as [tmin or tmax, day]."""
    if (temperatures is None) == (weather is None):
        raise RiskmapError("give either constant temperatures (--temps 20,25,30) or weather (--weather FILE).")
    runs = (
        [np.full((2, 1), t, float) for t in temperatures] if temperatures is not None else [np.asarray(weather, float)]
    )
    for days in runs:
        if days.ndim != 2 or len(days) != 2 or not days.size:
            raise RiskmapError(f"weather of shape {days.shape} is not (tmin, tmax) for some days.")
        if (bad := days[~((days >= COLDEST) & (days <= HOTTEST))]).size:
            raise RiskmapError(f"a temperature of {bad[0]:g} cannot be degC. Give values from -90 to 70.")
        yield round(float(days.mean()), 6), days


def lifetime_of_weather(life: Life, days: Array, horizon: int | None) -> Daily:
    daily = for_a_lifetime(life, life.daily(*days), horizon)
    if 1 < days.shape[1] < len(daily.fecundity):
        note(f"the slowest insects outlast the {days.shape[1]} days of weather, which are repeated from the start")
    return daily


def as_cohort(fates: Fates) -> Cohort:
    count = len(fates.died)
    entered, days, survival = np.zeros(count), [], []
    for left in fates.finished.T:
        started, finished = entered < fates.died, left < fates.died
        days.append(float(np.median(left[finished] - entered[finished])) if finished.any() else math.nan)
        survival.append(float(finished.sum() / started.sum()) if started.any() else math.nan)
        entered = left
    return Cohort(np.arange(0.5, len(fates.eggs)), fates.eggs / count, fates.potential.sum() / count, days, survival)


def mean_of_replicates(table: pd.DataFrame) -> pd.DataFrame:
    """Means, then a `_sd` column for each parameter. Replicates without offspring have no rm to average."""
    groups = table.drop(columns="replicate").replace(-np.inf, np.nan).groupby("temperature", sort=False)
    return groups.mean().join(groups[list(PARAMETERS)].std().add_suffix("_sd")).reset_index()


def temperature_effects(table: pd.DataFrame, columns: Sequence[str]) -> dict[str, tuple[float, float]]:
    """F and p of a one-way analysis of variance of each column, over simulated replicates."""
    from scipy.stats import f_oneway

    effects = {}
    for column in columns:
        groups = [values for _, values in table[np.isfinite(table[column])].groupby("temperature")[column]]
        if len(groups) > 1 and sum(map(len, groups)) > len(groups):
            effects[column] = tuple(map(float, f_oneway(*groups)))
    return effects  # type: ignore[return-value]
