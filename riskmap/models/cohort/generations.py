"""The generations of a year, for a line of median insects, each born of the last one's median egg."""

import math

import numpy as np

from riskmap.common.array_types import Floats, Integers
from riskmap.engine import vectors as v
from riskmap.engine.compiling import kernel
from riskmap.engine.memory import aligned_empty
from riskmap.engine.vectors import WIDTH
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.rates import Rates

# The line is followed for some years, and longer where it needs them for some generations.
_LEAST_YEARS, _MOST_YEARS = 8, 64
_LEAST_GENERATIONS = 4
_MANY_GENERATIONS = 8  # fewer are timed from birth to birth; for more, whole years keep the seasons even
_LEAST_SPEED = 1e-12  # to divide by


def generations_of(life: Life, rates: Rates, expected: float) -> Floats:
    """For each cell, in a year. `expected` is roughly how many there are."""
    years, spells = len(rates.spells.starts) - 1, rates.means.shape[1]
    rounds = math.ceil(np.clip(_LEAST_GENERATIONS / expected, _LEAST_YEARS, _MOST_YEARS) / years)
    births = aligned_empty((3, rates.means.shape[2]))
    _follow_line(rates, np.array(life.generation_lanes), life.medians, rounds, births)

    completed, first, last = births[0], *(births[1:] * np.float32(years / spells))
    followed = rounds * years
    under_way = (followed - last) * completed / followed
    is_timed = (completed > 1) & (completed < _MANY_GENERATIONS)
    return np.divide(completed - 1, last - first, out=(completed + under_way) / followed, where=is_timed)


@kernel
def _follow_line(rates: Rates, lanes: Integers, medians: Floats, rounds: int, births: Floats) -> None:
    """Through all the spells, `rounds` times. `lanes` and `medians` are those of each stage and phase in turn.
    The rows of `births` get their number, and the times of the first and the last, in spells."""
    means, spells = rates.means, rates.means.shape[1]
    for cell in range(0, births.shape[1], WIDTH):
        part = age = completed = first_birth = last_birth = v.zeros()
        left = part  # of the spell. What is left after a birth is lived in the next.
        for elapsed in range(rounds * spells):
            spell = elapsed % spells
            left += 1
            for number in range(len(lanes)):
                speed = v.load(means, (v.get_integer(lanes, number), spell, cell)) * rates.spells.days + _LEAST_SPEED
                needed = v.larger(v.get(medians, number) - age, 0) * (1 / speed)
                if number == len(lanes) - 1:  # no egg until the weather allows one
                    needed = v.where(v.load(means, (len(means) - 1, spell, cell)) > 0, needed, np.inf)
                # Lines that are in a later part spend no time here; those in an earlier one have none left.
                available = v.where(part > number, 0, left)
                finishes = needed < available
                age = v.where(finishes, 0, age + available * speed)
                left -= v.smaller(needed, available)
                part += v.where(finishes, 1, 0)
            born = part > len(lanes) - 1
            last_birth = v.where(born, elapsed + 1 - left, last_birth)
            first_birth = v.where(completed > 0, first_birth, last_birth)
            completed += v.where(born, 1, 0)
            part = v.where(born, 0, part)
        v.store(births, (0, cell), completed)
        v.store(births, (1, cell), first_birth)
        v.store(births, (2, cell), last_birth)
