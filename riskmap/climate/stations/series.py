"""A station's record as a climate of one cell, or as a plain daily series. Short gaps are filled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from riskmap.climate.fields import Field
from riskmap.climate.options import Columns
from riskmap.climate.stations.records import Record, read_station
from riskmap.climate.timeline import MOST_DATES_LISTED, Years, whole_years
from riskmap.climate.units import decide
from riskmap.common.array_types import Array, Flags, Floats, Integers
from riskmap.common.errors import RiskmapError, note, warn
from riskmap.geo.grid import Grid
from riskmap.geo.runs import stretches

LONGEST_GAP = 5  # days
MOST_FILLED = 0.1  # of a year, or of a shorter record
ONE_CELL = Grid(west=0, north=0, dx=1, dy=1, height=1, width=1)  # a station's table does not say where it is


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
    # Pairing finds the same years again, and makes the notes on them.
    used = whole_years(record.dates, years, record.origin, lambda place: f"value {place + 1}", notes=[])
    tmin, tmax = _filled(record, list(used.values()), notes)
    return _as_field(record, tmin), _as_field(record, tmax)


def _as_field(record: Record, series: Array) -> SeriesField:
    return SeriesField(
        origin=record.origin, grid=ONE_CELL, dates=record.dates, block=(1, 1, 1), units=record.label, series=series
    )


def daily_series(path: Path, columns: Columns, units: str | None, start: str | None = None) -> Array:
    """degC as [tmin or tmax, day], of any length, from the day `start` (2020-12-31) or the first."""
    record = _trimmed(read_station(path, columns))
    if not record.dates[0].day:
        raise RiskmapError(f"{path} has a row for each month. Give daily weather.")
    first = _place_of_day(record, start) if start else 0
    notes = list(record.notes)
    values = _filled(record, [range(first, len(record.dates))], notes)[:, first:].astype(np.float32)
    decision = decide(values[0], values[1], record.label, units, scale=1.0, origin=record.origin)
    decision.convert(values)
    reversed_days = np.count_nonzero(values[0] > values[1])
    if reversed_days > values.shape[1] / 2:
        raise RiskmapError(
            f"{path}: tmin is above tmax on {reversed_days} days, so the columns look swapped. Swap them."
        )
    if reversed_days:
        warn(f"{path}: tmin was above tmax on {reversed_days} days; each such pair was put in order.")
    for message in [f"{path.name}: {values.shape[1]} days, read as {decision}", *notes]:
        note(message)
    return np.sort(values, axis=0).astype(np.float64)


def _place_of_day(record: Record, day: str) -> int:
    days = [f"{date.year:04}-{date.month:02}-{date.day:02}" for date in record.dates]
    if day not in days:
        raise RiskmapError(f"{record.origin} runs from {days[0]} to {days[-1]} and has no {day!r}. Change --start.")
    return days.index(day)


def _trimmed(record: Record) -> Record:
    """Without a long run of empty rows at either end: the record just starts later, or ends sooner."""
    present = np.flatnonzero(~np.isnan(record.values).any(axis=0))
    if not present.size:
        raise RiskmapError(f"{record.origin} has no day with both temperatures. Check the columns.")
    first, stop = present[0], present[-1] + 1
    if first <= LONGEST_GAP:
        first = 0
    if len(record.dates) - stop <= LONGEST_GAP:
        stop = len(record.dates)
    return replace(record, dates=record.dates[first:stop], values=record.values[:, first:stop])


def _filled(record: Record, used: Sequence[Sequence[int]], notes: list[str]) -> Array:
    """Straight lines across the gaps. Only the days `used`, given year by year, are held to the limits."""
    missing = np.isnan(record.values[0] + record.values[1])
    is_used = np.zeros(len(record.dates), bool)
    for year in used:
        is_used[list(year)] = True
    _refuse_long_gaps(record, missing, is_used)
    for year in used:
        _refuse_many_gaps(record, missing, year)
    filled = np.flatnonzero(missing & is_used)
    if filled.size:
        listed = [str(record.dates[place]) for place in filled[:MOST_DATES_LISTED]]
        if len(filled) > MOST_DATES_LISTED:
            listed.append("...")
        notes.append(f"{len(filled)} missing days were filled from their neighbours: {', '.join(listed)}")
    return np.array([_interpolated(series) for series in record.values])


def _refuse_long_gaps(record: Record, missing: Flags, is_used: Flags) -> None:
    """In a monthly record, any gap is too long."""
    dates = record.dates
    places = np.flatnonzero(missing)
    for run in stretches(places, 1):
        gap = places[run]
        too_long = len(gap) > LONGEST_GAP or not dates[0].day
        if too_long and is_used[gap].any():
            raise RiskmapError(
                f"{record.origin} has no temperatures from {dates[gap[0]]} to {dates[gap[-1]]}. Gaps of up to "
                f"{LONGEST_GAP} days are filled; fill this one yourself, or leave its year out with --years."
            )


def _refuse_many_gaps(record: Record, missing: Flags, year: Sequence[int]) -> None:
    count = np.count_nonzero(missing[list(year)])
    if count > MOST_FILLED * len(year):
        first, last = record.dates[min(year)], record.dates[max(year)]
        raise RiskmapError(
            f"{record.origin} lacks {count} of the {len(year)} days from {first} to {last}, "
            "too many to fill. Complete the record, or leave that year out with --years."
        )


def _interpolated(series: Array) -> Array:
    places = np.arange(len(series))
    known = ~np.isnan(series)
    return np.interp(places, places[known], series[known])
