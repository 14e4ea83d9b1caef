"""From weather to the cohort model's layers."""

from riskmap.models.caching import once_for_each_species
from riskmap.models.cohort.populations import populations
from riskmap.models.cohort.responses import life_model
from riskmap.models.model import Values
from riskmap.models.weather import Weather
from riskmap.species.model import Species

_life_of = once_for_each_species(life_model)


def follow(species: Species, weather: Weather, census: bool = False) -> Values:
    """With `census`, the stages' shares on each day come too."""
    return populations(_life_of(species), weather["tmin"], weather["tmax"], weather.days_by_year, census=census)
