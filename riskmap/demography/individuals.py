"""Simulated individuals: each has its own pace and luck in every stage, and lives through real days."""

from typing import NamedTuple

import numpy as np

from riskmap.common.array_types import Array
from riskmap.engine.compiling import inlined, kernel
from riskmap.models.cohort.life import FEMALE, MALE, Daily, Life, Spread, summed, time_reaching


class Luck(NamedTuple):
    """All that is random about each individual, drawn beforehand."""

    ages: Array  # [individual, stage or phase]: the physiological age at which it finishes
    endurance: Array  # [individual, stage or adult]: the summed hazard at which it dies
    lifespan: Array  # [individual, sex]
    sex: Array  # [individual]: female if below the female share


class Fates(NamedTuple):
    finished: Array  # [individual, stage]: the day it left each stage, or would have had it lived
    died: Array  # [individual]: the day
    female: Array  # [individual]: 1 or 0
    eggs: Array  # [day]: from all females
    potential: Array  # [day]: the eggs had no one died


class Schedule(NamedTuple):
    """The last phase of laying."""

    shares: Array  # [age]: of a female's eggs, laid by evenly spaced physiological ages
    last_age: float


def draw_luck(life: Life, individuals: int, random: np.random.Generator) -> Luck:
    def draw_ages(spreads: tuple[Spread, ...]) -> Array:
        return np.column_stack([spread.quantile(random.random(individuals)) for spread in spreads])

    # The order of the draws decides what a seed gives.
    ages = draw_ages(life.spreads)
    lifespan = draw_ages(life.lifespans)
    endurance = random.exponential(size=(individuals, len(life.hazards)))
    sex = random.random(individuals)
    return Luck(ages, endurance, lifespan, sex)


def simulate(life: Life, daily: Daily, luck: Luck) -> Fates:
    """Eggs laid at the start of day 0. Times are in days; inf stands for after the last day."""
    individuals, days = len(luck.sex), len(daily.fecundity)
    fates = Fates(
        finished=np.empty((individuals, life.stages)),
        died=np.empty(individuals),
        female=np.empty(individuals),
        eggs=np.zeros(days),
        potential=np.zeros(days),
    )
    laying = life.spreads[-1]
    _live(Daily(*map(np.ascontiguousarray, daily)), luck, Schedule(laying.shares, laying.end), fates)
    return fates


@inlined
def _time_reaching(rate: Array, time: float, amount: float) -> float:
    """The time at which a daily rate, summed from `time`, reaches `amount`; inf if it never does."""
    while time < len(rate):
        day = int(time)
        gain = rate[day] * (day + 1 - time)
        if gain > amount:
            return time + amount / rate[day]
        time = day + 1.0
        amount -= gain
    return np.inf


@inlined
def _share_laid(schedule: Schedule, age: float) -> float:
    shares = schedule.shares
    place = min(age / schedule.last_age, 1.0) * (len(shares) - 1)
    below = min(int(place), len(shares) - 2)
    return shares[below] + (place - below) * (shares[below + 1] - shares[below])


@kernel
def _live(daily: Daily, luck: Luck, schedule: Schedule, fates: Fates) -> None:
    stages, days = len(daily.hazards) - 1, len(daily.fecundity)
    last_phase = len(daily.speeds) - 1
    for insect in range(len(luck.sex)):
        # Growing up. The dead are followed too, for what they would have done.
        time, death = 0.0, np.inf
        for stage in range(stages):
            killed = _time_reaching(daily.hazards[stage], time, luck.endurance[insect, stage])
            time = _time_reaching(daily.speeds[stage], time, luck.ages[insect, stage])
            if killed < time:
                death = min(death, killed)
            fates.finished[insect, stage] = time

        # Adults die of old age, or of weather beyond their limits.
        female_share = daily.female_share[int(min(time, days - 1))]
        sex = MALE if luck.sex[insect] >= female_share else FEMALE
        death = min(death, _time_reaching(daily.senescence[sex], time, luck.lifespan[insect, sex]))
        death = min(death, _time_reaching(daily.hazards[stages], time, luck.endurance[insect, stages]))
        fates.died[insect] = death
        fates.female[insect] = sex == FEMALE

        # Eggs come in the last phase of laying.
        for phase in range(stages, last_phase):
            time = _time_reaching(daily.speeds[phase], time, luck.ages[insect, phase])
        age = 0.0
        while time < days and age < schedule.last_age:
            day = int(time)
            speed = daily.speeds[last_phase, day]
            laid_before = _share_laid(schedule, age)
            if sex == FEMALE and death > time:
                age_reached = age + speed * (min(death, day + 1) - time)
                fates.eggs[day] += daily.fecundity[day] * (_share_laid(schedule, age_reached) - laid_before)
            age += speed * (day + 1 - time)
            time = day + 1.0
            fates.potential[day] += female_share * daily.fecundity[day] * (_share_laid(schedule, age) - laid_before)


def simulate_reference(life: Life, daily: Daily, luck: Luck) -> Fates:
    """The same in plain NumPy."""
    individuals, days = len(luck.sex), len(daily.fecundity)
    starts = [np.zeros(individuals)]  # of each stage and phase
    for speed, ages in zip(daily.speeds[:-1], luck.ages.T):
        starts.append(time_reaching(speed, starts[-1], ages))
    finished = np.array(starts[1 : life.stages + 1])
    emerged = starts[life.stages]
    female_share = daily.female_share[np.minimum(emerged, days - 1).astype(int)]
    sex = np.where(luck.sex >= female_share, MALE, FEMALE)
    female = np.where(sex == FEMALE, 1, 0)

    old_age = np.array([time_reaching(rate, emerged, ages) for rate, ages in zip(daily.senescence, luck.lifespan.T)])
    risks = zip(daily.hazards, starts, luck.endurance.T)
    killed = np.array([time_reaching(hazard, start, endurance) for hazard, start, endurance in risks])
    killed[:-1] = np.where(killed[:-1] >= finished, np.inf, killed[:-1])  # a stage's hazard ends with the stage
    died = np.minimum(killed.min(axis=0), old_age[sex, np.arange(individuals)])

    def eggs_laid(until: Array) -> Array:
        """As [individual, day], were each a female."""
        midnights = np.minimum(np.arange(days + 1), until[:, None])
        ages = summed(daily.speeds[-1], midnights) - summed(daily.speeds[-1], starts[-1])[:, None]
        return np.diff(life.spreads[-1](ages)) * daily.fecundity

    never = np.full(individuals, np.inf)
    return Fates(finished.T, died, female, eggs=female @ eggs_laid(died), potential=female_share @ eggs_laid(never))
