"""Daily eggs per female, by the single-phase and two-phase models of Choi et al. (2020)."""

import math
import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array
from riskmap.demography.exact import CENTURY
from riskmap.demography.lifetable import conditions
from riskmap.models.cohort.life import time_reaching
from riskmap.models.cohort.responses import life_model
from riskmap.species.files import load_species
from riskmap.species.model import Species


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
    life, tables = life_model(insect), []
    for temperature, days in conditions(temperatures, weather):
        daily = life.daily(*days).repeated(CENTURY // 10)
        lifetime = float(time_reaching(daily.senescence[0], 0.0, life.lifespans[0].end))
        daily = daily.repeated(math.ceil(min(lifetime, len(daily.fecundity))))
        clocks = np.pad(np.cumsum(daily.speeds[life.stages :], axis=1), ((0, 0), (1, 0)))
        if len(clocks) == 1:
            laid = np.diff(life.spreads[-1](clocks[0]))
        else:  # each day's share that is ready starts a clock of its own the next day
            laid = np.diff(life.spreads[-2](clocks[0])) @ np.diff(life.spreads[-1](clocks[1] - clocks[1, 1:, None]))
        alive = (1 - life.lifespans[0](np.cumsum(daily.senescence[0]))) * np.exp(-np.cumsum(daily.hazards[-1]))
        eggs = {"day": np.arange(len(laid)) + 1, "eggs": daily.fecundity * laid * alive}
        tables.append(pd.DataFrame({"temperature": temperature, "model": insect.life_cycle.reproduction.model} | eggs))
    return pd.concat(tables, ignore_index=True)


def summarise(eggs: pd.DataFrame, observed: dict[float, Array] | None = None) -> pd.DataFrame:
    """For each model and temperature: the total, the peak, the days with over 10 eggs, and the correlations
    with the mean observed eggs on each day and with their running total."""
    rows = []
    for key, table in eggs.groupby(["model", "temperature"], sort=False):
        values, heavy = table["eggs"].to_numpy(), table["day"][table["eggs"] > 10]
        row = dict(zip(("model", "temperature"), key)) | {"total": values.sum(), "peak": values.max()}
        row |= {"peak_day": values.argmax() + 1.0 if values.any() else math.nan}
        row |= {"over_10_from": float(heavy.min()), "over_10_to": float(heavy.max())}
        if observed and (seen := observed.get(row["temperature"])) is not None:
            predicted = np.pad(values, (0, len(seen)))[: len(seen)]
            with np.errstate(all="ignore"):
                row["r_daily"] = np.corrcoef(predicted, seen)[0, 1]
                row["r_cumulative"] = np.corrcoef(predicted.cumsum(), seen.cumsum())[0, 1]
        rows.append(row)
    return pd.DataFrame(rows)
