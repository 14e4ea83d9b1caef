"""A cohort that was reared under fluctuating weather, as validation wants it."""

from pathlib import Path

import numpy as np
import pandas as pd

from riskmap.common.errors import RiskmapError
from riskmap.demography.individuals import Fates
from riskmap.demography.validation import Observed
from riskmap.fitting.rearing.insects import Insects, is_tidy_header, read_life_tables, read_tidy
from riskmap.tables.cells import readings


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


def read_observed(path: Path) -> Observed:
    """One cohort under weather, in either layout."""
    tidy = any(is_tidy_header(row.cells) for sheet in readings(path) for row in sheet.rows[:20])
    insects = read_tidy(path, needs_temperature=False) if tidy else read_life_tables([(0.0, path)])
    return Observed(insects.origin, insects.stages, _observed_fates(insects))
