"""Telling from what a result records whether its climate is a future."""

import re
from datetime import date
from typing import NamedTuple

from riskmap.common.attributes import Attributes

# CMIP and its pathways, and WorldClim 1.4's short form of them, as in ac85tn70.
SCENARIO = re.compile(
    r"(?<![a-z])(?:(?:ssp|rcp)[ _-]?\d[\d.-]*\d|cmip\d|[a-z]{2}(?:26|45|60|85)t[nx][57]0|future(?![a-z]))"
)
PAST = re.compile(r"(?<![a-z])(?:hist|baseline|present|current)")  # a climate model's run of the past
_YEAR = r"(?:19\d\d|20\d\d|2100)"
SPAN = re.compile(rf"(?<![\d.])({_YEAR})[-_]({_YEAR})(?!\d)")
# Projections are named for round years. Other numbers in a name may be anything.
HORIZON = re.compile(r"(?<![\d.])(20[3-9][05]|2100)s?(?![a-z\d])")
FOLDERS = re.compile(r"[^\s;]*[/\\]")  # which early results record, and which may be called anything


class Period(NamedTuple):
    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"

    @property
    def is_ahead(self) -> bool:
        return (self.first + self.last) / 2 > date.today().year


def wrong_order(baseline: Attributes, futures: list[Attributes]) -> str:
    """A caveat if the baseline is a future, or comes after one of its futures. Otherwise ""."""
    name, sign = baseline.get("climate", "its climate"), _sign_of_future(baseline)
    swapped = "If the results were given in the wrong order, gains and losses are reversed."
    present = [future for future in futures if not _sign_of_future(future)]
    if sign:
        outcome = swapped if present or _is_warmer(baseline, futures) else "The changes are not those from today."
        return f"The baseline, {name}, looks like a future ({sign}). {outcome}"
    ours = _period(baseline)
    for future in present:
        theirs = _period(future)
        if ours and theirs and ours.first > theirs.last:
            return f"The baseline, {name}, is of {ours}, which is later than its future, of {theirs}. {swapped}"
    return ""


def _warming(attributes: Attributes) -> float:
    return float(attributes.get("warming", 0))


def _is_warmer(baseline: Attributes, futures: list[Attributes]) -> bool:
    return any(_warming(baseline) > _warming(future) for future in futures)


def _sign_of_future(attributes: Attributes) -> str:
    """Dates count for more than a scenario, as a scenario's first years are past, and serve as baselines."""
    if _warming(attributes) > 0:
        return f"warmed by {_warming(attributes):g} °C"
    period = _period(attributes)
    if period:
        return f"dated {period}" if period.is_ahead else ""
    names = _names(attributes)
    for year in HORIZON.findall(names) + re.findall(_YEAR, attributes.get("climate_period", "")):
        if Period(int(year), int(year)).is_ahead:
            return f"dated {year}"
    scenario = SCENARIO.search(names)
    return f"named {scenario[0]}" if scenario and not PAST.search(names) else ""


def _names(attributes: Attributes) -> str:
    inputs = FOLDERS.sub("", attributes.get("climate_inputs", ""))
    return f"{attributes.get('climate', '')} {inputs} {attributes.get('climate_columns', '')}".lower()


def _period(attributes: Attributes) -> Period | None:
    """From the dates, or else the names. Twelve monthly means may be stamped with any year, which is passed over."""
    stated = attributes.get("climate_period", "")
    years = [int(year) for year in re.findall(rf"\b{_YEAR}\b", stated)]
    if len(years) > 1 or (years and stated.startswith("daily") and not SPAN.search(_names(attributes))):
        return Period(min(years), max(years))
    span = SPAN.search(_names(attributes))
    return Period(int(span[1]), int(span[2])) if span and span[1] <= span[2] else None
