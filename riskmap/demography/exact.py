"""Life tables without sampling error: the flow of one cohort through its stages, on a fine grid of time."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from riskmap.common.array_types import Array
from riskmap.common.errors import warn
from riskmap.models.cohort.life import Daily, Life, summed, time_reaching
from riskmap.species.model import Species

PARAMETERS = ("rm", "R0", "GRR", "T", "lambda", "Dt")
CENTURY = 36_500


@dataclass(frozen=True)
class Cohort:
    """What became of one egg, on average."""

    times: Array  # days since it was laid
    daughters: Array  # at each time
    gross: float  # daughters, had no one died
    days: list[float]  # each stage's median duration
    survival: list[float]

    def parameters(self) -> dict[str, float]:
        """rm (per day) solves the Euler-Lotka equation; T = ln R0 / rm and Dt are in days."""
        r0, laying = float(self.daughters.sum()), self.daughters > 0
        if not r0 > 0:
            return dict(zip(PARAMETERS, (-math.inf, 0.0, self.gross, math.nan, 0.0, math.nan)))
        times, logs = np.maximum(self.times[laying], 1e-6), np.log(self.daughters[laying])
        limit = (abs(math.log(r0)) + 1) / times[0]
        rm = brentq(lambda rate: logsumexp(logs - rate * times), -limit, limit, xtol=1e-14, maxiter=500)
        generation = math.log(r0) / rm if abs(rm) > 1e-9 else float(times @ self.daughters[laying] / r0)
        return dict(
            zip(
                PARAMETERS,
                (rm, r0, self.gross, generation, math.exp(min(rm, 700)), math.log(2) / rm if rm > 0 else math.nan),
            )
        )


def at_constant(species: Species, life: Life, temperature: float, horizon: float | None) -> Cohort:
    """Every stage's finishing times convolved. Eggs laid after `horizon` days are not counted."""
    t, stages = np.array(temperature), life.stages
    rates = [float(stage.development(t)) for stage in species.stages] + [
        float(rate(t)) for rate in life.speeds[stages:]
    ]
    survival = [1 - float(stage.mortality(t)) if rate else 0.0 for stage, rate in zip(species.stages, rates)]
    days = [stage.spread.median / rate if rate else math.nan for stage, rate in zip(species.stages, rates)]
    if min(rates) == 0:
        return Cohort(np.zeros(1), np.zeros(1), 0.0, days, survival)
    span = min(sum(spread.end / rate for spread, rate in zip(life.spreads, rates)) * 1.002, horizon or math.inf)
    times, step = np.linspace(0, span, 4001, retstep=True)

    def through(first: int, last: int) -> Array:
        flow = np.ones(1)
        for spread, rate in zip(life.spreads[first:last], rates[first:last]):
            finishing = np.trim_zeros(np.diff(spread((times + step / 2) * rate), prepend=0), "b")
            flow = np.convolve(flow, np.append(finishing, 0))[: len(times)]
        return flow

    emerging, laying = through(0, stages), through(stages, len(rates)) * life.fecundity(t) * life.female_share(t)
    ages = times[: len(laying)]
    alive = (1 - life.lifespans[0](ages * life.senescence[0](t))) * np.exp(-ages * life.hazards[-1](t))
    daughters, gross = (np.convolve(emerging, eggs)[: len(times)] for eggs in (laying * alive, laying))
    return Cohort(times[: len(daughters)], daughters * math.prod(survival), float(gross.sum()), days, survival)


def for_a_lifetime(life: Life, daily: Daily, horizon: float | None) -> Daily:
    """The days repeated until the slowest insect has laid its last egg and died, or up to `horizon`."""
    long, ends = daily.repeated(math.ceil(horizon or CENTURY)), [0.0]
    for speed, spread in zip(long.speeds, life.spreads):
        ends.append(float(time_reaching(speed, ends[-1], spread.end)))
    ends += [
        float(time_reaching(rate, ends[life.stages], span.end)) for rate, span in zip(long.senescence, life.lifespans)
    ]
    if math.isinf(ends[len(life.spreads)]) and long.speeds.any(axis=1).all() and not horizon:
        warn("some insects would not have finished laying after 100 years; the life table stops there.")
    return long.repeated(math.ceil(min(max(ends), len(long.fecundity))))


def under_weather(life: Life, daily: Daily) -> Cohort:
    """Eggs laid at the start of the first day. Matrices run from when a stage is entered to when it is left."""
    edges = np.linspace(0, len(daily.fecundity), 1201)
    times = (edges[:-1] + edges[1:]) / 2
    entries = np.append(0.0, times)

    def since_entry(rate: Array, at: Array) -> Array:
        return np.maximum(summed(rate, at) - summed(rate, entries)[:, None], 0)

    def leaving(place: int) -> Array:
        return np.pad(np.diff(life.spreads[place](since_entry(daily.speeds[place], edges))), ((0, 0), (1, 0)))

    living = everyone = (entries == 0).astype(float)
    days, survival = [], []
    for stage in range(life.stages):
        moves = leaving(stage)
        flows = living[:, None] * moves * np.exp(-since_entry(daily.hazards[stage], entries))
        by_duration = np.cumsum(
            np.bincount(
                np.rint(np.maximum(entries - entries[:, None], 0) / edges[1]).astype(int).ravel(), flows.ravel()
            )
        )
        half = np.interp(by_duration[-1] / 2, by_duration, np.arange(len(by_duration)) + 0.5 * (stage > 0))
        days.append(float(half * edges[1]) if by_duration[-1] else math.nan)
        survival.append(float(flows.sum() / living.sum()) if living.any() else math.nan)
        living, everyone = flows.sum(axis=0), everyone @ moves
    laying = np.eye(len(entries))
    for phase in range(life.stages, len(life.spreads)):
        laying = laying @ leaving(phase)
    fecundity, share = (
        np.diff(summed(rate, edges), prepend=0) / edges[1] for rate in (daily.fecundity, daily.female_share)
    )
    laying *= share[:, None] * fecundity
    alive = (1 - life.lifespans[0](since_entry(daily.senescence[0], entries))) * np.exp(
        -since_entry(daily.hazards[-1], entries)
    )
    return Cohort(entries, living @ (laying * alive), float((everyone @ laying).sum()), days, survival)
