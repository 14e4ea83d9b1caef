"""What the cohort model needs, and what it gives: all of the snapshot model's, and more."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from riskmap.models.cohort.layers import GENERATIONS, GROWTH, GROWTH_FROM_DRAWS, PEAK_DAY
from riskmap.models.model import Chart, Values
from riskmap.models.snapshot.layers import FROM_DRAWS, OF_EACH_YEAR
from riskmap.models.snapshot.model import Snapshot

if TYPE_CHECKING:
    from riskmap.models.weather import Weather
    from riskmap.species.model import Species


@dataclass(frozen=True)
class Cohort(Snapshot):
    name = "cohort"
    about = "which also follows a population from year to year"
    from_draws = (*FROM_DRAWS, *GROWTH_FROM_DRAWS)
    gives = (*OF_EACH_YEAR, GROWTH, GENERATIONS, PEAK_DAY, *from_draws)

    @property
    def takes_slabs(self) -> bool:
        return False

    def run(self, species: Species, weather: Weather) -> Values:
        from riskmap.models.cohort.running import follow, uncertainty

        values = super().run(species, weather) | follow(species, weather)
        if self.draws:
            values |= uncertainty(species, self.draws, weather)
        return values

    def charts(self, species: Species, weather: Weather) -> list[Chart]:
        from riskmap.models.cohort.figure import stages_chart

        return [*super().charts(species, weather), stages_chart(species, weather)]
