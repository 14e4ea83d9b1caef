"""Counts by inspection, which is what fitting works from, whatever file they came in."""

from dataclasses import dataclass, field, replace

import numpy as np

from riskmap.common.array_types import Array


@dataclass(frozen=True)
class Batch:
    """Insects that started a stage together. Those that never finished it died in it."""

    temperature: float  # degC
    started: int
    days: Array  # of the inspections, ascending
    finished: Array  # since the inspection before

    def resampled(self, random: np.random.Generator) -> "Batch":
        """As many insects again, each with the fate of a random one of these."""
        died = self.started - self.finished.sum()
        shares = np.append(self.finished, died) / self.started
        finished_then_died = random.multinomial(self.started, shares)
        return replace(self, finished=finished_then_died[:-1].astype(float))


def batch_of(temperature: float, started: int, last_in: Array, first_out: Array) -> Batch:
    """From the days of each finisher's last inspection in the stage and first one out of it."""
    days = np.unique(np.concatenate([last_in[last_in > 0], first_out]))
    finished = (first_out[:, None] == days).sum(axis=0).astype(float)
    return Batch(float(temperature), int(started), days, finished)


@dataclass(frozen=True)
class Trial:
    """The batches of one stage, at all temperatures."""

    origin: str  # the file or files
    batches: list[Batch]

    def resampled(self, random: np.random.Generator) -> "Trial":
        return Trial(self.origin, [batch.resampled(random) for batch in self.batches])


@dataclass(frozen=True)
class Laying:
    """The eggs of each female."""

    origin: str  # the file or files
    temperature: Array  # degC
    total: Array
    daily: Array  # [female, day from emergence]; all NaN for a female whose total alone is known

    def resampled(self, random: np.random.Generator) -> "Laying":
        """Each female replaced by a random one from the same temperature."""
        chosen = np.array([random.choice(np.flatnonzero(self.temperature == own)) for own in self.temperature])
        return Laying(self.origin, self.temperature, self.total[chosen], self.daily[chosen])

    def daily_means(self) -> dict[float, Array]:
        """Eggs per female on each day from emergence, by temperature in degC."""
        counted_daily = ~np.isnan(self.daily).all(axis=1)
        means = {}
        for temperature in np.unique(self.temperature[counted_daily]):
            eggs = self.daily[counted_daily & (self.temperature == temperature)]
            means[float(temperature)] = np.nan_to_num(eggs).mean(axis=0)
        return means


@dataclass(frozen=True)
class Rearing:
    """All the laboratory data of a species."""

    stages: dict[str, Trial]
    adults: dict[str, Trial]  # female, and perhaps male
    laying: Laying
    # Of insects reared from egg to adult, "finished" counting the females.
    sexes: Trial = field(default_factory=lambda: Trial("", []))
