"""The most that each count may be. Beyond these a run would fill the memory or take hours, to no purpose."""

import math
import numbers

from riskmap.common.errors import RiskmapError

MOST_INDIVIDUALS = 1_000_000  # in one simulation, at some 200 bytes each
MOST_REPLICATES = 10_000
MOST_SIMULATIONS = 100_000  # replicates at all temperatures together; each is a row of the table
MOST_SIMULATED_INSECTS = 100_000_000  # in all simulations together
# A validation keeps every simulation, with its insects and its days.
MOST_VALIDATION_REPLICATES = 1000
MOST_VALIDATED_INSECTS = 10_000_000
LONGEST_HORIZON = 36_500  # days; no life table runs beyond a century
MOST_TEMPERATURES = 2001  # from -50 to 50 degC in steps of 0.05
MOST_DRAWS = 5000


def require_count(name: str, count: object, most: int, least: int = 1) -> None:
    if not (isinstance(count, numbers.Integral) and least <= int(count) <= most):
        raise RiskmapError(f"{name} cannot be {count}. Give a whole number from {least} to {most:,}.")


def require_product(what: str, counts: dict[str, int], most: int) -> None:
    """`counts` are by what they count, such as replicates."""
    product = math.prod(map(int, counts.values()))
    if product > most:
        factors = " x ".join(f"{count:,} {name}" for name, count in counts.items())
        raise RiskmapError(f"{factors} make {product:,} {what}, over the limit of {most:,}. Ask for fewer.")


def require_seed(seed: object) -> None:
    if isinstance(seed, numbers.Real) and not (isinstance(seed, numbers.Integral) and int(seed) >= 0):
        raise RiskmapError(f"the seed cannot be {seed}. Give a whole number, 0 or more.")
