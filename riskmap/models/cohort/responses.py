"""A species' curves, arranged as the cohort model and simulated individuals live them."""

import numpy as np

from riskmap.common.array_types import Array
from riskmap.engine.days import COLDEST, HOTTEST, Response
from riskmap.models.cohort.life import LAST_SHARE, Life, Spread, hazard_and_pace
from riskmap.species.model import Phase, Species, Stage
from riskmap.species.parts import Distribution

# A rearing trial cannot tell 99% from 100%, and 100% would kill every insect in one cold hour.
HIGHEST_MORTALITY = 0.99
SLOWEST_DYING = 0.05  # of a stage's peak development rate


def as_spread(distribution: Distribution) -> Spread:
    ages = np.linspace(0, float(distribution.quantile(LAST_SHARE)), 2049)
    return Spread(ages, np.append(distribution(ages[:-1]) / distribution(np.inf), 1.0))


def _speed_and_hazard(stage: Stage, bounded: bool) -> tuple[Response, Response]:
    spread, rate = as_spread(stage.spread), stage.development
    mortalities = 1 - np.geomspace(1, 1 - HIGHEST_MORTALITY if bounded else 1e-12, 400)
    hazards, paces = hazard_and_pace(spread, mortalities)
    low, high = rate.tested or (HOTTEST, COLDEST)
    least = SLOWEST_DYING * rate(np.linspace(0, 45, 451)).max()

    def speed(t: Array) -> Array:
        return rate(t) * np.interp(stage.mortality(t), mortalities, paces)

    def hazard(t: Array) -> Array:
        # An insect that has stopped developing goes on dying, as fast as at the nearest temperature tested.
        floor = np.maximum(rate(np.clip(t, low, high)) if rate.tested else 0.0, least)
        exposure = np.where(bounded & ((t < low) | (t > high)), np.maximum(rate(t), floor), rate(t))
        return exposure * np.interp(stage.mortality(t), mortalities, hazards * paces)

    return speed, hazard


def life_model(species: Species, bounded: bool = True) -> Life:
    """Weather needs mortality `bounded`; a constant temperature, as in a rearing trial, does not."""
    cycle = species.life_cycle
    speeds, hazards = zip(*(_speed_and_hazard(stage, bounded) for stage in species.stages))
    phases, limits, male = species.laying_phases, species.adult_limits, cycle.male

    parts: list[Stage | Phase] = [*species.stages, *phases]

    def adult_hazard(t: Array) -> Array:
        return ((t < limits.cold) | (t > limits.heat)) * np.log(2) / limits.days if limits else np.zeros_like(t)

    return Life(
        speeds=(*speeds, *(phase.rate for phase in phases)),
        spreads=tuple(as_spread(part.spread) for part in parts),
        hazards=(*hazards, adult_hazard),
        senescence=(cycle.female.senescence, male.senescence),
        lifespans=(as_spread(cycle.female.spread), as_spread(male.spread)),
        fecundity=cycle.reproduction.fecundity,
        female_share=cycle.reproduction.female_share,
        lays_by_senescence=phases[0].rate is cycle.female.senescence,
    )
