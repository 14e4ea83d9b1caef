"""The cohort model: whether a population lasts from year to year, and when it peaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Flags, Floats, Integers
from riskmap.engine.days import YEAR_DAYS
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort.following import Followed, follow, room_for
from riskmap.models.cohort.generations import generations_of
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.plans import FLOOR, Plan, plan_for, steps_needed
from riskmap.models.cohort.rates import SPELLS_OF_NORMALS, Rates, Years, are_normals, rates_of, spells_of

_BATCH_SPELLS = 4000  # of WIDTH cells, at once: large enough for NumPy, small enough for the cache
_DAILY_FINENESS = 2  # real weather changes within a step
_SLIGHT_CHANGE = 1e-3  # of the first stage's speed; a year in which it changes less has no seasons

# Where no stage escapes a hard season, a rough run comes first. Most such cells lie far below the floor.
_HARD_SEASON = np.log(1000)  # the least hazard of any stage, summed over a year
_ROUGH_FINENESS, _ROUGH_SPELLS = 1 / 3, 24
_FAR_BELOW = FLOOR - 2


@dataclass(frozen=True)
class _Cells:
    life: Life
    tmin: Floats
    tmax: Floats
    years: Years

    def rates(self, chosen: Integers, spells_of_normals: int) -> Iterator[tuple[Integers, Rates]]:
        """In batches. The last is filled up to a multiple of WIDTH with copies of a cell."""
        spells = spells_of(self.years, spells_of_normals)
        size = WIDTH * max(_BATCH_SPELLS // len(spells.tomorrow), 1)
        chosen = np.append(chosen, chosen[-1:].repeat(-len(chosen) % WIDTH))
        for start in range(0, len(chosen), size):
            batch = chosen[start : start + size]
            tmin, tmax = self.tmin.take(batch, axis=1), self.tmax.take(batch, axis=1)
            yield batch, rates_of(self.life, tmin, tmax, self.years, spells)

    def follow(
        self, steps: Integers, spells_of_normals: int, fineness: float, patience: int
    ) -> Iterator[tuple[Integers, Rates, Plan, Followed]]:
        """Those that need any steps, in batches that need the same number."""
        for needed in np.unique(steps[steps > 0]).tolist():
            plan = plan_for(self.life, needed, len(self.years), fineness, patience)
            room = room_for(self.life, plan, len(self.years))
            for batch, rates in self.rates(np.flatnonzero(steps == needed), spells_of_normals):
                yield batch, rates, plan, follow(self.life, rates, plan, room)


def populations(
    life: Life, tmin: Floats, tmax: Floats, years: Years, census: bool = False, fineness: int = 1, patience: int = 1
) -> dict[str, Floats]:
    """`growth` (log10 a year), `generations`, `peak_day` and `growth_by_year`, from degC as [time, cell].

    With `census`, the stages' shares come too, as [day, stage or adult, cell]. `fineness` multiplies the steps in a
    year, and `patience` the years of settling.
    """
    cells, land = _Cells(life, tmin, tmax, years), np.flatnonzero(~np.isnan((tmin + tmax).sum(axis=0)))
    year_days = min(int(years[0].sum()), YEAR_DAYS)
    growth, generations, peak_day = np.full((3, tmin.shape[1]), np.nan, np.float32)
    growth_by_year = np.full((len(years), tmin.shape[1]), np.nan, np.float32)
    growth[land], growth_by_year[:, land], generations[land] = FLOOR, FLOOR, 0
    layers = {"growth": growth, "generations": generations, "peak_day": peak_day, "growth_by_year": growth_by_year}
    if census:
        layers["census"] = np.zeros((year_days, life.stages + 1, tmin.shape[1]), np.float32)

    steps = _steps_worth_taking(cells, land)
    if not are_normals(years):
        fineness *= _DAILY_FINENESS
    for batch, rates, plan, found in cells.follow(steps, SPELLS_OF_NORMALS, fineness, patience):
        growth_by_year[:, batch] = np.maximum(found.growth_by_year, FLOOR)
        growth[batch] = np.maximum(found.growth_by_year.mean(axis=0), FLOOR)
        generations[batch] = np.where(growth[batch] > FLOOR, generations_of(life, rates, plan.generations), 0)
        peak_day[batch] = np.where((growth[batch] > 0) & _has_seasons(rates), found.peak_day(year_days), np.nan)
        if census:
            layers["census"][..., batch] = found.daily_census(year_days)
    return layers


def _steps_worth_taking(cells: _Cells, land: Integers) -> Integers:
    """In a year, for each cell; 0 where the population is at the floor in every year."""
    steps, has_hard_season = np.zeros(cells.tmin.shape[1], np.int64), np.zeros(cells.tmin.shape[1], bool)
    for batch, rates in cells.rates(land, _ROUGH_SPELLS):
        steps[batch] = steps_needed(cells.life, rates)
        least_hazard = rates.means[cells.life.hazard_lane(0) : -1].min(axis=0)
        has_hard_season[batch] = least_hazard.sum(axis=0) * rates.spells.days > _HARD_SEASON * len(cells.years)
    for batch, _, _, rough in cells.follow(steps * has_hard_season, _ROUGH_SPELLS, _ROUGH_FINENESS, patience=1):
        steps[batch[rough.growth_by_year.max(axis=0) < _FAR_BELOW]] = 0
    return steps


def _has_seasons(rates: Rates) -> Flags:
    speed = rates.means[0]
    return np.asarray(np.ptp(speed, axis=0) > _SLIGHT_CHANGE * speed[0])
