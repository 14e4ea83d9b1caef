"""The snapshot model in direct NumPy: slow, obvious, and what the kernel is tested against."""

import numpy as np
from numpy.typing import NDArray

from riskmap.common.array_types import Array
from riskmap.engine.days import day_samples, year_stretch
from riskmap.models.snapshot.curves import Curves


def daily_values(model: Curves, samples: Array) -> tuple[Array, Array]:
    """Each day's mean clocks and factors, as [curve, day, ...], from its samples in degC."""
    clocks = np.array([clock(samples).mean(axis=-1) for clock in model.clocks])
    return clocks, np.array([factor(samples).mean(axis=-1) for factor in model.factors])


def generation_days(clocks: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.sum(1 / clocks, axis=0)


def indices(model: Curves, tmin: Array, tmax: Array, days: NDArray[np.integer], method: str) -> dict[str, Array]:
    """ERI, GI and AI from degC as [time, cell], where each time stands for `days` days."""
    samples = day_samples(np.repeat(tmin, days, axis=0), np.repeat(tmax, days, axis=0))
    clocks, factors = daily_values(model, samples)
    r0 = factors.prod(axis=0)
    generation = generation_days(clocks)
    survival, rate = factors[: model.stages], clocks[: model.stages]
    daily_survival = np.where(survival > 0, survival**rate, 0.0)
    if method == "growth-days":
        eri = np.mean(r0 > 1, axis=0)
    elif method == "relative":
        suitability = r0 * daily_survival.mean(axis=0)
        best = suitability.max(axis=0)
        eri = suitability.mean(axis=0) / np.where(best > 0, best, 1.0)
    else:
        eri = np.mean(survival > 0, axis=1).prod(axis=0)
    stretch = year_stretch(len(samples))
    gi = stretch * np.sum(1 / generation, axis=0)
    ai = stretch * np.sum(np.log10(np.maximum(r0, 1)) / generation, axis=0)
    missing = np.isnan(tmin + tmax).any(axis=0)
    return {name: np.where(missing, np.nan, index) for name, index in {"eri": eri, "gi": gi, "ai": ai}.items()}


def diagnosis(model: Curves, tmin: Array, tmax: Array, days: NDArray[np.integer]) -> dict[str, Array]:
    """The share of time outside the tested range, and each factor's mean shortfall from cold and heat."""
    tmin, tmax = np.repeat(tmin, days, axis=0), np.repeat(tmax, days, axis=0)
    samples = day_samples(tmin, tmax)
    _, factors = daily_values(model, samples)
    shortfalls = []
    for values, (_, _, optimum, peak) in zip(factors, model.traits):
        shortfall = 1 - values / peak
        cold = (tmin + tmax) / 2 < optimum
        shortfalls.append(np.mean(shortfall * cold, axis=0))
        shortfalls.append(np.mean(shortfall * ~cold, axis=0))
    outside = (samples < model.tested[0]) | (samples > model.tested[1])
    return {"extrapolation": outside.mean(axis=(0, -1)), "shortfall": np.array(shortfalls)}
