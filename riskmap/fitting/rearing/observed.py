"""A cohort that was reared under fluctuating weather, as validation wants it."""

from pathlib import Path

import numpy as np
import pandas as pd

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError
from riskmap.demography.individuals import Fates
from riskmap.demography.validation import Observed
from riskmap.fitting.rearing.insects import NO_STAGE, Insects
from riskmap.fitting.rearing.life_tables import read_life_tables
from riskmap.fitting.rearing.tidy import is_tidy_header, read_tidy
from riskmap.tables.cells import readings

ROWS_SEARCHED_FOR_HEADER = 20
LONGEST_DEVELOPMENT = 20 * 365  # days; not even a periodical cicada takes longer
UNKNOWN_STAGE_DAYS = 2.0  # for a stage that none finished; its insects are then taken to have died after one day


def read_observed(path: Path) -> Observed:
    """One cohort under weather, as a tidy table or as ILCYM's life table. It has no one temperature."""
    insects = read_tidy(path, needs_temperature=False) if _is_tidy(path) else read_life_tables([(0.0, path)])
    return Observed(insects.origin, insects.stages, _observed_fates(insects))


def _is_tidy(path: Path) -> bool:
    for sheet in readings(path):
        if any(is_tidy_header(row.cells) for row in sheet.rows[:ROWS_SEARCHED_FOR_HEADER]):
            return True
    return False


def _observed_fates(insects: Insects) -> Fates:
    """Times are days since the eggs were laid; inf stands for never seen."""
    started_as_egg = ~np.isnan(insects.days[:, 0]) | (insects.died_in == 0)
    if not started_as_egg.all():
        raise RiskmapError(
            f"{insects.origin} has insects that did not start as eggs. Give one cohort followed through life."
        )
    entered_last_stage = np.nansum(insects.days, axis=1)
    if entered_last_stage.max() > LONGEST_DEVELOPMENT:
        raise RiskmapError(
            f"{insects.origin} has an insect that took {entered_last_stage.max():g} days to develop. Correct its days."
        )
    eggs = _eggs_on_each_day(insects, emerged=entered_last_stage)
    return Fates(
        finished=np.nan_to_num(np.cumsum(insects.days, axis=1), nan=np.inf),
        died=np.nan_to_num(entered_last_stage + _days_in_last_stage(insects), nan=np.inf),
        female=np.where(insects.sex == "female", 1.0, 0.0),
        eggs=eggs,
        potential=eggs,
    )


def _days_in_last_stage(insects: Insects) -> Array:
    """An insect whose day of death was not noted is taken to have died halfway through its stage's usual time."""
    usual_days = np.nan_to_num(pd.DataFrame(insects.days).median().to_numpy(), nan=UNKNOWN_STAGE_DAYS)
    halfway = np.ceil(usual_days[insects.died_in] / 2)
    immature_days = np.where(np.isnan(insects.died_after), halfway, insects.died_after)
    return np.where(insects.died_in == NO_STAGE, insects.adult_days, immature_days)


def _eggs_on_each_day(insects: Insects, emerged: Array) -> Array:
    """From all females together."""
    eggs = np.zeros(int(emerged.max()) + insects.eggs.shape[1] + 1)
    for first_day, laid in zip(emerged.astype(int), np.nan_to_num(insects.eggs)):
        eggs[first_day : first_day + len(laid)] += laid
    return eggs
