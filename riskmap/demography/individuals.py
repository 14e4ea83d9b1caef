"""Simulated individuals: each has its own pace and luck in every stage, and lives through real days."""

from typing import Any, NamedTuple

import numpy as np

from riskmap.common.array_types import Array
from riskmap.engine.compiling import inlined, kernel
from riskmap.models.cohort.life import Daily, Life, summed, time_reaching


class Luck(NamedTuple):
    """All that is random about each individual, drawn beforehand."""

    ages: Array  # [individual, stage or phase]: the physiological age at which it finishes
    endurance: Array  # [individual, stage or adult]: the summed hazard at which it dies
    lifespan: Array  # [individual, sex]
    sex: Array  # female if below the female share


class Fates(NamedTuple):
    finished: Array  # [individual, stage]: the day it left each stage, or would have had it lived
    died: Array
    female: Array  # 1 or 0
    eggs: Array  # on each day, from all females
    potential: Array  # on each day, had no one died


def draw_luck(life: Life, individuals: int, random: np.random.Generator) -> Luck:
    ages, lifespans = (
        np.column_stack([spread.quantile(random.random(individuals)) for spread in spreads])
        for spreads in (life.spreads, life.lifespans)
    )
    return Luck(ages, random.exponential(size=(individuals, len(life.hazards))), lifespans, random.random(individuals))


def simulate(life: Life, daily: Daily, luck: Luck) -> Fates:
    """Eggs laid at the start of day 0. Times are in days; inf stands for after the last day."""
    count, days, schedule = len(luck.sex), len(daily.fecundity), life.spreads[-1]
    fates = Fates(np.empty((count, life.stages)), np.empty(count), np.empty(count), np.zeros(days), np.zeros(days))
    _live(Daily(*map(np.ascontiguousarray, daily)), luck, schedule.shares, schedule.end, fates)
    return fates


@inlined
def _time_reaching(rate: Any, time: float, amount: float) -> float:
    while time < len(rate):
        day = int(time)
        gain = rate[day] * (day + 1 - time)
        if gain > amount:
            return time + amount / rate[day]
        time, amount = day + 1.0, amount - gain
    return np.inf


@inlined
def _share_laid(shares: Any, last_age: float, age: float) -> float:
    place = min(age / last_age, 1.0) * (len(shares) - 1)
    below = min(int(place), len(shares) - 2)
    return shares[below] + (place - below) * (shares[below + 1] - shares[below])


@kernel
def _live(daily: Any, luck: Any, schedule: Any, last_age: float, fates: Any) -> None:
    stages, days = len(daily.hazards) - 1, len(daily.fecundity)
    for one in range(len(luck.sex)):
        time, death = 0.0, np.inf
        for stage in range(stages):
            killed = _time_reaching(daily.hazards[stage], time, luck.endurance[one, stage])
            time = _time_reaching(daily.speeds[stage], time, luck.ages[one, stage])
            death = min(death, killed) if killed < time else death
            fates.finished[one, stage] = time
        share = daily.female_share[int(min(time, days - 1))]
        sex = int(luck.sex[one] >= share)
        death = min(death, _time_reaching(daily.senescence[sex], time, luck.lifespan[one, sex]))
        death = min(death, _time_reaching(daily.hazards[stages], time, luck.endurance[one, stages]))
        fates.died[one], fates.female[one] = death, 1 - sex
        for phase in range(stages, len(daily.speeds) - 1):
            time = _time_reaching(daily.speeds[phase], time, luck.ages[one, phase])
        age = 0.0
        while time < days and age < last_age:
            day = int(time)
            speed, before = daily.speeds[len(daily.speeds) - 1, day], _share_laid(schedule, last_age, age)
            if sex == 0 and death > time:
                until = age + speed * (min(death, day + 1) - time)
                fates.eggs[day] += daily.fecundity[day] * (_share_laid(schedule, last_age, until) - before)
            time, age = day + 1.0, age + speed * (day + 1 - time)
            fates.potential[day] += share * daily.fecundity[day] * (_share_laid(schedule, last_age, age) - before)


def simulate_reference(life: Life, daily: Daily, luck: Luck) -> Fates:
    """The same in plain NumPy."""
    edges, everyone = np.arange(len(daily.fecundity) + 1), np.arange(len(luck.sex))
    times = [np.zeros(len(everyone))]
    for speed, ages in zip(daily.speeds[:-1], luck.ages.T):
        times.append(time_reaching(speed, times[-1], ages))
    emerged = times[life.stages]
    share = daily.female_share[np.minimum(emerged, edges[-2]).astype(int)]
    male = (luck.sex >= share).astype(int)
    lives = np.array([time_reaching(rate, emerged, ages) for rate, ages in zip(daily.senescence, luck.lifespan.T)])
    killed = np.array([time_reaching(*risk) for risk in zip(daily.hazards, times, luck.endurance.T)])
    killed[:-1][killed[:-1] >= times[1 : life.stages + 1]] = np.inf
    died = np.minimum(killed.min(axis=0), lives[male, everyone])

    def laid(until: Array) -> Array:
        ages = (
            summed(daily.speeds[-1], np.minimum(edges, until[:, None])) - summed(daily.speeds[-1], times[-1])[:, None]
        )
        return np.diff(life.spreads[-1](ages)) * daily.fecundity

    return Fates(
        np.transpose(times[1 : life.stages + 1]), died, 1 - male, (1 - male) @ laid(died), share @ laid(died + np.inf)
    )
