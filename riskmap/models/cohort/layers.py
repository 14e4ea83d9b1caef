"""The layers that the cohort model adds to the snapshot model's."""

from riskmap.models import derived
from riskmap.models.layers import Layer, Prominence
from riskmap.models.palettes import DAYS_OF_THE_YEAR, FALLING, GREENS_TO_BLUES, GREY, RISING, Palette

GROWTH = Layer(
    "growth",
    "Population growth",
    "log10 of yearly multiplication",
    meaning="It follows a population through the seasons: above 0 it lasts from year to year. "
    "It assumes no diapause, shelter, crowding or migration.",
    # The first step is the model's floor alone.
    palette=Palette(edges=(-6, -6, -3, -1, 0), colours=(GREY, *FALLING), labels=("dies out",), ramp=RISING, steps=4),
    threshold=0,
    over_years="both",
    prominence=Prominence.VERDICT,
    finding="A population lasts, km²",
)
GENERATIONS = Layer(
    "generations",
    "Generations completed",
    "per year",
    palette=Palette(ramp=GREENS_TO_BLUES),
    over_years="whole",
    prominence=Prominence.REPORT,
)
PEAK_DAY = Layer(
    "peak_day",
    "When the adult share is highest",
    "day of the year",
    palette=DAYS_OF_THE_YEAR,
    can_be_averaged=False,
    over_years="whole",
    prominence=Prominence.MAP,
)
GROWTH_FROM_DRAWS = (*derived.quantiles(GROWTH), derived.probability(GROWTH))
