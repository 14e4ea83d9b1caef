"""Counts by inspection, which is what fitting works from, and ILCYM's files of them."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from riskmap.common.array_types import Array
from riskmap.common.errors import note
from riskmap.fitting.rearing.insects import DEAD, Insects, counts, temperatures
from riskmap.tables.table import Table, is_number, read_headerless


@dataclass(frozen=True)
class Batch:
    """Insects that started a stage together. Those that never finished it died in it."""

    temperature: float
    started: int
    days: Array  # of the inspections, ascending
    finished: Array  # since the inspection before

    def resampled(self, random: np.random.Generator) -> "Batch":
        shares = np.append(self.finished, self.started - self.finished.sum()) / self.started
        return replace(self, finished=random.multinomial(self.started, shares)[:-1].astype(float))


@dataclass(frozen=True)
class Trial:
    origin: str
    batches: list[Batch]

    def resampled(self, random: np.random.Generator) -> "Trial":
        return Trial(self.origin, [batch.resampled(random) for batch in self.batches])


@dataclass(frozen=True)
class Laying:
    origin: str
    temperature: Array
    total: Array
    daily: Array  # [female, day from emergence]; all NaN for a female whose total alone is known

    def resampled(self, random: np.random.Generator) -> "Laying":
        chosen = np.array([random.choice(np.flatnonzero(self.temperature == t)) for t in self.temperature])
        return Laying(self.origin, self.temperature, self.total[chosen], self.daily[chosen])

    def daily_means(self) -> dict[float, Array]:
        counted = ~np.isnan(self.daily).all(axis=1)
        return {
            float(t): np.nan_to_num(self.daily[counted & (self.temperature == t)]).mean(axis=0)
            for t in np.unique(self.temperature[counted])
        }


@dataclass(frozen=True)
class Rearing:
    stages: dict[str, Trial]
    adults: dict[str, Trial]  # female, and perhaps male
    laying: Laying
    # Of insects reared from egg to adult, "finished" counting the females.
    sexes: Trial = field(default_factory=lambda: Trial("", []))


def batch_of(temperature: float, started: int, after: Array, by: Array) -> Batch:
    """From each finisher's last inspection in the stage and first one out of it."""
    days = np.unique(np.concatenate([after[after > 0], by]))
    return Batch(float(temperature), int(started), days, (by[:, None] == days).sum(axis=0).astype(float))


def from_insects(insects: Insects, interval: float = 1.0) -> Rearing:
    """`interval` is the days between inspections."""

    def trial(days: Array, started: np.ndarray, before: Array) -> Trial:
        # A stage that began between two inspections began, on average, half an interval before it was seen.
        by = np.maximum(days + interval / 2 * ~np.isnan(before), interval / 2)
        groups = [(t, insects.temperature == t) for t in np.unique(insects.temperature[started])]
        ends = [by[group & ~np.isnan(days)] for _, group in groups]
        batches = [batch_of(t, (group & started).sum(), end - interval, end) for (t, group), end in zip(groups, ends)]
        return Trial(insects.origin, batches)

    earlier = np.pad(insects.days, ((0, 0), (1, 0)), constant_values=np.nan).T
    stages = {
        name: trial(days, ~np.isnan(days) | (insects.died_in == number), earlier[number])
        for number, (name, days) in enumerate(zip(insects.stages, insects.days.T))
    }
    lives = {sex: np.where(insects.sex == sex, insects.adult_days, np.nan) for sex in ("female", "male")}
    adults = {sex: trial(days, ~np.isnan(days), earlier[-1]) for sex, days in lives.items() if not np.isnan(days).all()}
    layers, reared = (
        ~np.isnan(insects.total_eggs) & (insects.sex == "female"),
        (insects.sex != "") & ~np.isnan(earlier[-1]),
    )
    sexes = trial(np.where(reared & (insects.sex == "female"), 1.0, np.nan), reared, earlier[0])
    laying = Laying(insects.origin, insects.temperature[layers], insects.total_eggs[layers], insects.eggs[layers])
    return Rearing(stages, adults, laying, sexes)


def _is_data(cells: list[str]) -> bool:
    """Mostly numbers, so that a first row with one bad cell is refused and not skipped; but not a header of days."""
    counted = sum(is_number(cell) or cell.lower() in DEAD for cell in cells)
    days = not is_number(cells[0]) and cells[1:] == [str(day) for day in range(1, len(cells))]
    return counted > max(len(cells) / 2, 1) and not days


def read_cohorts(path: Path, adults: bool = False) -> Trial:
    """Four columns (temperature, day, starting number, finished), or ILCYM 4's five with a row an insect."""
    table = read_headerless(path, _is_data)
    width = len(table.rows[0].cells)
    for row, (_, cells, _) in enumerate(table.rows):
        if len(cells) != width or width not in (4, 5):
            raise table.error(
                row, f"there are {len(cells)} values. Give temperature, day, starting number and number finished."
            )
    for column in range(width - 4, width):
        table.numbers(column, complete=True)
    return Trial(str(path), _by_inspection(table, adults) if width == 4 else _by_insect(table))


def _by_inspection(table: Table, adults: bool) -> list[Batch]:
    temperature, day = temperatures(table, 0), counts(table, 1, whole=False)
    started, finished = counts(table, 2), counts(table, 3)
    groups: dict[tuple[float, float], list[list[int]]] = {}
    for row, key in enumerate(zip(temperature, started)):
        replicates = groups.setdefault(key, [[]])
        if day[row] in day[replicates[-1]]:
            if day[row] == day[row - 1] and row - 1 in replicates[-1] and len(replicates[-1]) > 1:
                raise table.error(row, f"day {day[row]:g} at {key[0]:g} degC is there twice. Keep one row.")
            replicates.append([])
        replicates[-1].append(row)
    batches = []
    for rows in (sorted(rows, key=day.__getitem__) for replicates in groups.values() for rows in replicates):
        first, done = rows[0], finished[rows]
        _require_no_more_than_started(table, rows, done, started[first], temperature[first])
        if done[0] == started[first] and not adults:
            note(
                f"{table.origin}: at {temperature[first]:g} degC the first row has all {done[0]:g} insects, which "
                "in this layout means that all died"
            )
            done = 0 * done
        elif day[first] == 0 and done[0]:
            raise table.error(first, "insects finish on day 0. Count the first inspection as day 1.")
        batches.append(
            Batch(float(temperature[first]), int(started[first]), day[rows][day[rows] > 0], done[day[rows] > 0])
        )
    return batches


def _by_insect(table: Table) -> list[Batch]:
    temperature, started = temperatures(table, 1), counts(table, 4)
    after, by = counts(table, 2, whole=False), counts(table, 3, whole=False)
    if (bad := by <= after).any():
        raise table.error(
            int(bad.argmax()),
            f"day {by[bad][0]:g}, out of the stage, is not after day {after[bad][0]:g}, in it. Correct one.",
        )
    groups: dict[tuple[str, float, float], list[int]] = {}
    for row, key in enumerate(zip(table.texts(0), temperature, started)):
        groups.setdefault(key, []).append(row)
    for (_, t, number), rows in groups.items():
        _require_no_more_than_started(table, rows, np.ones(len(rows)), number, t)
    return [batch_of(t, int(number), after[rows], by[rows]) for (_, t, number), rows in groups.items()]


def _require_no_more_than_started(
    table: Table, rows: list[int], finished: Array, started: float, temperature: float
) -> None:
    if (over := (finished.cumsum() > started) | (started == 0)).any():
        raise table.error(
            rows[over.argmax()],
            f"{finished.cumsum()[over][0]:g} insects have finished at {temperature:g} degC, but {started:g} started. "
            "Give the number that finished at each inspection, not a running total.",
        )


def read_laying(path: Path) -> Laying:
    """A row a female: the temperature, then her eggs on each day, padded with zeros or a word for dead."""
    table = read_headerless(path, _is_data)
    width = max(len(row.cells) for row in table.rows)
    daily = np.nan_to_num(np.column_stack([counts(table, column, allow=DEAD) for column in range(1, width)]))
    return Laying(str(path), temperatures(table, 0), daily.sum(axis=1), daily)
