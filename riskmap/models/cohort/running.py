"""From weather to the cohort model's layers."""

import numpy as np

from riskmap.models.caching import once_for_each_species
from riskmap.models.cohort.layers import GROWTH
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.populations import populations
from riskmap.models.cohort.responses import life_model
from riskmap.models.draws import summarise
from riskmap.models.model import Values
from riskmap.models.weather import Weather
from riskmap.species.model import Species

_life_of = once_for_each_species(life_model)


@once_for_each_species
def _lives_of_draws(species: Species, count: int) -> list[Life]:
    return [life_model(draw) for draw in species.drawn(count)]


def follow(species: Species, weather: Weather, census: bool = False) -> Values:
    """With `census`, the stages' shares on each day come too."""
    return populations(_life_of(species), weather["tmin"], weather["tmax"], weather.days_by_year, census=census)


def uncertainty(species: Species, draws: int, weather: Weather) -> Values:
    """Of growth, over the draws."""
    land = weather.complete
    on_land = weather.of_cells(land)
    growth = np.empty((land.sum(), draws), np.float32)
    for draw, life in enumerate(_lives_of_draws(species, draws)):
        growth[:, draw] = populations(life, on_land["tmin"], on_land["tmax"], on_land.days_by_year)[GROWTH.name]
    return summarise({GROWTH.name: growth}, [GROWTH], land)
