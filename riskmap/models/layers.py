"""The layers of a result: what each is called, and its unit."""

import json

import numpy as np

from riskmap.common.errors import warn

# As float32, so that 219 days of 365 is not above it.
ESTABLISHMENT = np.float32(0.6)
BY_YEAR = "_by_year"
CLASSIC = ("eri", "gi", "ai")
QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
REORDERED = "reordered"  # a count for the record, which is not mapped

LAYERS = {
    "eri": ("Establishment risk index (ERI)", ""),
    "gi": ("Generation index (GI)", "generations a year"),
    "ai": ("Activity index (AI)", "log10 of yearly increase"),
    "limit": ("What limits it most", ""),
    "extrapolation": ("Time outside the temperatures tested", "share of the year"),
    "growth": ("Population growth", "log10 of yearly multiplication"),
    "generations": ("Generations completed", "per year"),
    "peak_day": ("When the adult share is highest", "day of the year"),
    "eri_probability": ("Probability that ERI is above 0.6", ""),
    "range": ("Change in range", ""),
    "overlap": ("Which can establish", ""),
    REORDERED: ("Days or months with tmin above tmax", ""),
}
# Layers derived from another are named with a suffix.
SUFFIXES = {name: f"{{}}, {share:.0%} quantile of the draws" for name, share in QUANTILES.items()} | {
    "future": "{}, future",
    "change": "{}, future minus baseline",
    "spread": "{}, standard deviation of the changes",
    "agreement": "{}, futures that agree with their mean",
}


def describe(name: str, classes: list[str] | None = None) -> dict[str, str]:
    """A layer's attributes. CF has no words for our units, so they stand apart from `units`."""
    name = name.removesuffix(BY_YEAR)
    base, _, suffix = (name, "", "") if name in LAYERS else name.rpartition("_")
    title, unit = LAYERS[base]
    attributes = {"long_name": SUFFIXES.get(suffix, "{}").format(title), "units": "1"}
    attributes["legend_units"] = "share" if suffix == "agreement" else unit
    return attributes | ({"class_labels": json.dumps(classes, ensure_ascii=False)} if classes else {})


def warn_of_reordering(pairs: int, cells: int) -> None:
    if pairs:
        warn(f"tmin was above tmax {pairs:,} times, in {cells:,} cells; each such pair was put in order.")
