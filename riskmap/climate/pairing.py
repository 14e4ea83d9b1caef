"""The fields of tmin and tmax -> whole years in degC, refusing whatever would give a plausible, wrong map."""

import functools
from typing import NamedTuple

import numpy as np

from riskmap.climate.fields import Field
from riskmap.climate.sampling import Evidence, blank_times, gather
from riskmap.climate.stack import Channel
from riskmap.climate.timeline import Year, Years, whole_years
from riskmap.climate.units import Decision, decide, unit_of_label
from riskmap.climate.variables import TMAX, TMIN
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import require_same_grid

Places = dict[int, list[int]]  # for each year, its times in a field


class Temperatures(NamedTuple):
    channels: list[Channel]  # tmin, then tmax
    years: list[Year]
    units: tuple[Decision, Decision]


def pair_up(
    tmin: Field, tmax: Field, wanted: Years, units: str | None, warming: float, look: bool, notes: list[str]
) -> Temperatures:
    """Without a `look` at the values, the unit must be given or labelled."""
    require_same_grid(tmin.grid, tmax.grid, tmin.describe(0), tmax.describe(0))
    lows, highs = (whole_years(field.dates, wanted, field.origin, field.describe, notes) for field in (tmin, tmax))
    if len(lows) == len(highs) == 1 and not (min(lows) and min(highs)):
        lows, highs = ({0: next(iter(places.values()))} for places in (lows, highs))
    labels = [label for label in lows if len(lows[label]) == len(highs.get(label, []))]
    if not labels:
        raise RiskmapError(
            f"{tmin.origin} has {_span(tmin)}, but {tmax.origin} has {_span(tmax)}. Give the same dates for both."
        )
    if unpaired := sorted({*lows, *highs} - set(labels)):
        notes.append(f"left out, as tmin and tmax differ in dates: {', '.join(map(str, unpaired))}")
    nothing = np.empty(0, np.float32)
    evidence = Evidence(nothing, nothing, (slice(0), slice(0)))
    if look:
        evidence, labels = _look(tmin, tmax, {n: lows[n] for n in labels}, {n: highs[n] for n in labels}, notes)
    decisions = _decide_units(tmin, tmax, evidence, units)
    _refuse_swapped(tmin, tmax, evidence, decisions)
    starts = np.cumsum([0, *(len(lows[label]) for label in labels)]).tolist()
    channels = []
    for variable, field, places, decision in zip((TMIN, TMAX), (tmin, tmax), (lows, highs), decisions):
        times = np.concatenate([places[label] for label in labels])
        channels.append(Channel(variable, field, times, functools.partial(decision.convert, warming=warming)))
    years = [Year(label, start, len(lows[label])) for label, start in zip(labels, starts)]
    return Temperatures(channels, years, decisions)


def _span(field: Field) -> str:
    return f"{len(field.dates)} steps from {min(field.dates)} to {max(field.dates)}"


def _look(tmin: Field, tmax: Field, lows: Places, highs: Places, notes: list[str]) -> tuple[Evidence, list[int]]:
    """Evidence from the first year that has data, and the years without an empty layer."""
    found = (gather(tmin, tmax, lows[label], highs[label]) for label in lows)
    evidence = next((sample for sample in found if sample and (sample.tmin.size or len(lows) == 1)), None)
    blanks = {label: (tmin, times[0]) for label, times in lows.items() if evidence is None}
    for field, places in ((tmax, highs), (tmin, lows)) if evidence else ():
        assert evidence
        blanks |= {label: (field, time) for label, time in blank_times(field, places, evidence.pilot).items()}
    problems = [
        f"{field.describe(time)} holds nothing but nodata ({field.dates[time]})" for field, time in blanks.values()
    ]
    if evidence is None or len(blanks) == len(lows):
        raise RiskmapError(f"{problems[0]}. Replace it, or download it again.")
    if not evidence.tmin.size:
        raise RiskmapError(f"{tmin.origin} and {tmax.origin} have data in different cells. Use one product for both.")
    notes += [f"{label} is left out: {problem}" for label, problem in zip(blanks, problems)]
    return evidence, [label for label in lows if label not in blanks]


def _decide_units(tmin: Field, tmax: Field, evidence: Evidence, given: str | None) -> tuple[Decision, Decision]:
    labels = [unit_of_label(field.units) for field in (tmin, tmax)]
    if all(labels) and labels[0] != labels[1] and not given:
        low, high = (
            decide(values, values, field.units, None, field.scale, field.origin)
            for field, values in ((tmin, evidence.tmin), (tmax, evidence.tmax))
        )
        return low, high
    origin = tmin.origin.removesuffix(" (tmin)")
    decision = decide(evidence.tmin, evidence.tmax, tmin.units or tmax.units, given, tmin.scale, origin)
    return decision, decision


def _refuse_swapped(tmin: Field, tmax: Field, evidence: Evidence, decisions: tuple[Decision, Decision]) -> None:
    low, high = evidence.tmin.copy(), evidence.tmax.copy()
    decisions[0].convert(low)
    decisions[1].convert(high)
    if np.count_nonzero(low > high) > low.size / 2:
        raise RiskmapError(
            f"tmin is above tmax in {np.mean(low > high):.0%} of the values looked at, so the inputs look swapped: "
            f"{tmin.origin} was read as tmin and {tmax.origin} as tmax. Swap them."
        )
    # Degrees read as tenths would put every night near freezing.
    if low.size and np.median(high - low) > (12 if np.abs(low).max() < 4.5 else 35):
        raise RiskmapError(
            f"tmax in {tmax.origin} is typically {np.median(high - low):.0f} degC above tmin in {tmin.origin}. "
            "Check that both are in one unit, and give it with --units."
        )
