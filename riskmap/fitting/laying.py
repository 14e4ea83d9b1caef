"""From egg counts to the points behind fecundity, schedules and the two phases of laying."""

from collections.abc import Callable

import numpy as np

from riskmap.common.array_types import Array
from riskmap.fitting.ranking import Points
from riskmap.fitting.rearing.counts import Laying, Trial, batch_of


def mean_eggs(laying: Laying) -> Points:
    temperatures = np.unique(laying.temperature)
    return Points(temperatures, np.array([laying.total[laying.temperature == t].mean() for t in temperatures]))


def _running_shares(laying: Laying) -> dict[float, Array]:
    """The share laid by the end of each day, up to the last egg."""
    return {t: np.trim_zeros(eggs, "b").cumsum() / eggs.sum() for t, eggs in laying.daily_means().items() if eggs.any()}


def schedule_points(laying: Laying, rate: Callable[[float], Array]) -> Points:
    """Against physiological age on a clock. Each temperature weighs the same, however long its females lay."""
    shares = _running_shares(laying)
    parts = [(np.arange(1, len(y) + 1) * rate(t), y, np.full(len(y), len(y) ** -0.5)) for t, y in shares.items()]
    return Points(*map(np.concatenate, zip(*parts)))


def halfway_rates(laying: Laying) -> Points:
    """1 / the day by which half of the eggs are laid."""
    shares = _running_shares(laying)
    days = [np.interp(0.5, np.append(0, y), np.arange(len(y) + 1)) for y in shares.values()]
    return Points(np.array(list(shares)), 1 / np.array(days))


def _layers(laying: Laying) -> tuple[Array, Array, Array]:
    """The temperature, daily eggs and day of the first egg of each female that laid."""
    eggs = np.nan_to_num(laying.daily)
    laid = eggs.any(axis=1)
    return laying.temperature[laid], eggs[laid], (eggs[laid] > 0).argmax(axis=1) + 1.0


def preoviposition(laying: Laying) -> Trial:
    temperature, _, first = _layers(laying)
    groups = {t: first[temperature == t] for t in np.unique(temperature)}
    return Trial(laying.origin, [batch_of(t, len(days), days - 1, days) for t, days in groups.items()])


def from_first_egg(laying: Laying) -> Laying:
    temperature, eggs, first = _layers(laying)
    shifted = np.array([np.roll(row, 1 - int(day)) for row, day in zip(eggs, first)])
    return Laying(laying.origin, temperature, shifted.sum(axis=1), shifted)


def period_rates(laying: Laying) -> Points:
    """1 / the mean days from first egg to last."""
    shifted = from_first_egg(laying)
    days = np.array([len(np.trim_zeros(row, "b")) for row in shifted.daily], float)
    means = mean_eggs(Laying(laying.origin, shifted.temperature, days, shifted.daily))
    return Points(means.x, 1 / means.y)
