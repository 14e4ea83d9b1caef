"""A whole model: the days of a year on which no adult is chilled to death."""

from dataclasses import dataclass

import numpy as np

from riskmap.common.options import option
from riskmap.models.layers import Layer, Prominence
from riskmap.models.model import Model
from riskmap.models.palettes import Palette

FROST_FREE = Layer(
    "frost_free",
    "Days without frost",
    "days a year",
    meaning="Nights that stay above the cold that kills adults.",
    palette=Palette(edges=(0, 150, 300, 366), colours=("#000080", "#808080", "#ff0000"), labels=("frozen",)),
    threshold=300,
    option="shelter",
    prominence=Prominence.VERDICT,
)


@dataclass(frozen=True)
class Frost(Model):
    name = "frost"
    about = "which counts the days without frost"
    parts = ("adult_limits",)
    variables = ("tmin",)
    gives = (FROST_FREE,)

    shelter: float = option(0.0, "DEGREES", "How much warmer it is where adults spend the night.", float)

    def run(self, species, weather):
        coldest = species.adult_limits.cold - self.shelter
        return {FROST_FREE.by_year: np.array([year.days @ (year["tmin"] > coldest) for year in weather.years()])}
