"""A station's record as a climate of one cell, or as a plain daily series. Short gaps are filled."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.climate.fields import Field
from riskmap.climate.options import Columns
from riskmap.climate.stations.records import Record, read_station
from riskmap.climate.timeline import Years, whole_years
from riskmap.climate.units import decide
from riskmap.common.array_types import Array, Floats, Integers
from riskmap.common.errors import RiskmapError, note, warn
from riskmap.geo.grid import Grid
from riskmap.geo.runs import stretches

LONGEST_GAP = 5  # days
MOST_FILLED = 0.1  # of a year, or of a shorter record


@dataclass(kw_only=True)
class SeriesField(Field):
    series: Array

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        out[:, 0, 0] = self.series[times]

    def describe(self, time: int) -> str:
        return self.origin


def station_fields(path: Path, columns: Columns, years: Years, notes: list[str]) -> tuple[Field, Field]:
    record = _trimmed(read_station(path, columns))
    notes += record.notes
    used = whole_years(record.dates, years, record.origin, lambda place: f"value {place + 1}", []).values()
    tmin, tmax = (
        SeriesField(
            origin=record.origin,
            grid=Grid(0, 0, 1, 1, 1, 1),
            dates=record.dates,
            block=(1, 1, 1),
            units=record.label,
            series=series,
        )
        for series in _filled(record, list(used), notes)
    )
    return tmin, tmax


def daily_series(path: Path, columns: Columns, units: str | None, start: str | None = None) -> Array:
    """degC as [tmin or tmax, day], of any length, from the day `start` (2020-12-31) or the first."""
    record = _trimmed(read_station(path, columns))
    days = [f"{date.year:04}-{date.month:02}-{date.day:02}" for date in record.dates]
    if not record.dates[0].day:
        raise RiskmapError(f"{path} has a row for each month. Give daily weather.")
    if start and start not in days:
        raise RiskmapError(f"{path} runs from {days[0]} to {days[-1]} and has no {start!r}. Change --start.")
    first, notes = days.index(start) if start else 0, list(record.notes)
    values = _filled(record, [range(first, len(days))], notes)[:, first:].astype(np.float32)
    decision = decide(values[0], values[1], record.label, units, 1.0, record.origin)
    decision.convert(values)
    reversed_days = int((values[0] > values[1]).sum())
    if reversed_days > values.shape[1] / 2:
        raise RiskmapError(
            f"{path}: tmin is above tmax on {reversed_days} days, so the columns look swapped. Swap them."
        )
    if reversed_days:
        warn(f"{path}: tmin was above tmax on {reversed_days} days; each such pair was put in order.")
    for message in [f"{path.name}: {values.shape[1]} days, read as {decision}", *notes]:
        note(message)
    return np.sort(values, axis=0).astype(np.float64)


def _trimmed(record: Record) -> Record:
    """Without a long run of empty rows at either end: the record just starts later, or ends sooner."""
    present = np.flatnonzero(~np.isnan(record.values).any(axis=0))
    if not present.size:
        raise RiskmapError(f"{record.origin} has no day with both temperatures. Check the columns.")
    first = present[0] if present[0] > LONGEST_GAP else 0
    stop = present[-1] + 1 if len(record.dates) - present[-1] - 1 > LONGEST_GAP else len(record.dates)
    return Record(record.origin, record.dates[first:stop], record.values[:, first:stop], record.label, record.notes)


def _filled(record: Record, used: Sequence[Sequence[int]], notes: list[str]) -> Array:
    """Straight lines across the gaps. Only the days `used` are held to the limits."""
    missing, dates = np.isnan(record.values[0] + record.values[1]), record.dates
    wanted, gaps = {place for year in used for place in year}, np.flatnonzero(missing)
    for gap in (gaps[run] for run in stretches(gaps, 1) if wanted.intersection(gaps[run].tolist())):
        if len(gap) > LONGEST_GAP or not dates[0].day:
            raise RiskmapError(
                f"{record.origin} has no temperatures from {dates[gap[0]]} to {dates[gap[-1]]}. Gaps of up to "
                f"{LONGEST_GAP} days are filled; fill this one yourself, or leave its year out with --years."
            )
    for year in used:
        if (count := missing[list(year)].sum()) > MOST_FILLED * len(year):
            raise RiskmapError(
                f"{record.origin} lacks {count} of the {len(year)} days from {dates[min(year)]} to {dates[max(year)]}, "
                "too many to fill. Complete the record, or leave that year out with --years."
            )
    if filled := sorted(wanted.intersection(gaps.tolist())):
        listed = ", ".join(str(dates[place]) for place in filled[:4]) + ", ..." * (len(filled) > 4)
        notes.append(f"{len(filled)} missing days were filled from their neighbours: {listed}")
    places = np.arange(len(dates))
    return np.array([np.interp(places, places[~np.isnan(row)], row[~np.isnan(row)]) for row in record.values])
