"""Daily eggs per female, by the single-phase and two-phase models of Choi et al. (2020)."""

import math
import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array
from riskmap.demography.conditions import conditions
from riskmap.demography.exact import ADULT, FEMALE, females_alive
from riskmap.models.cohort.life import Daily, Life, time_reaching
from riskmap.models.cohort.responses import life_model
from riskmap.species.files import load_species
from riskmap.species.model import Species

LONGEST_ADULT_LIFE = 3650  # days; ends the table where it is too cold for females to age
HEAVY_LAYING = 10  # eggs a day; Choi et al. report the days with more


def daily_eggs(
    species: Species | str | os.PathLike[str],
    temperatures: Sequence[float] | None = None,
    *,
    weather: ArrayLike | None = None,
    model: str | None = None,
) -> pd.DataFrame:
    """Eggs per female that emerged, on each `day` from emergence, at each temperature (degC).

    `weather` is (tmin, tmax) in degC for each day. `model` is single-phase or two-phase, if not the species' own.
    """
    insect = load_species(species).with_oviposition(model)
    life = life_model(insect)
    model_name = insect.life_cycle.reproduction.model
    tables = []
    for temperature, days in conditions(temperatures, weather):
        daily = _for_a_females_life(life, life.daily(*days))
        alive = females_alive(life, np.cumsum(daily.senescence[FEMALE]), np.cumsum(daily.hazards[ADULT]))
        eggs = daily.fecundity * _share_laid_each_day(life, daily) * alive
        day = np.arange(len(eggs)) + 1
        tables.append(pd.DataFrame({"temperature": temperature, "model": model_name, "day": day, "eggs": eggs}))
    return pd.concat(tables, ignore_index=True)


def _for_a_females_life(life: Life, daily: Daily) -> Daily:
    """The days repeated until the last female has died of age."""
    longest = daily.repeated(LONGEST_ADULT_LIFE)
    lifetime = float(time_reaching(longest.senescence[FEMALE], 0.0, life.lifespans[FEMALE].end))
    return longest.repeated(math.ceil(min(lifetime, LONGEST_ADULT_LIFE)))


def _share_laid_each_day(life: Life, daily: Daily) -> Array:
    # The physiological age in each phase of laying, at emergence and at the end of each day.
    clocks = np.pad(np.cumsum(daily.speeds[life.stages :], axis=1), ((0, 0), (1, 0)))
    spreads = life.spreads[life.stages :]
    if len(spreads) == 1:
        (schedule,) = spreads
        return np.diff(schedule(clocks[0]))
    preoviposition, schedule = spreads
    waiting_clock, laying_clock = clocks
    becoming_ready = np.diff(preoviposition(waiting_clock))
    # Each day's share that is ready starts a clock of its own the next day.
    age_since_ready = laying_clock - laying_clock[1:, None]
    return becoming_ready @ np.diff(schedule(age_since_ready))


def summarise(eggs: pd.DataFrame, observed: dict[float, Array] | None = None) -> pd.DataFrame:
    """For each model and temperature: the total, the peak, the days with over 10 eggs, and the correlations
    with the mean observed eggs on each day and with their running total.

    `observed` holds eggs per female and day, by temperature in degC.
    """
    rows = []
    for (model, temperature), table in eggs.groupby(["model", "temperature"], sort=False):
        predicted = table["eggs"].to_numpy()
        heavy_days = table["day"][table["eggs"] > HEAVY_LAYING]
        row = {
            "model": model,
            "temperature": temperature,
            "total": predicted.sum(),
            "peak": predicted.max(),
            "peak_day": predicted.argmax() + 1.0 if predicted.any() else math.nan,
            "over_10_from": float(heavy_days.min()),
            "over_10_to": float(heavy_days.max()),
        }
        if observed and temperature in observed:
            row |= _correlations(predicted, observed[temperature])
        rows.append(row)
    return pd.DataFrame(rows)


def _correlations(predicted: Array, observed: Array) -> dict[str, float]:
    """Pearson's r over the days observed. No eggs are predicted after the last female has died."""
    predicted = np.pad(predicted, (0, len(observed)))[: len(observed)]
    with np.errstate(all="ignore"):
        return {
            "r_daily": np.corrcoef(predicted, observed)[0, 1],
            "r_cumulative": np.corrcoef(predicted.cumsum(), observed.cumsum())[0, 1],
        }
