"""Deciding what unit temperatures are in, from labels and from the values themselves."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskmap.common.array_types import Array, Flags, Floats
from riskmap.common.errors import RiskmapError, choose


class Conversion(NamedTuple):
    divisor: float
    offset: float

    def to_celsius(self, values: ArrayLike) -> Array:
        return np.asarray(values, np.float64) / self.divisor + self.offset

    def impossible(self, values: ArrayLike) -> Flags:
        """Where no air on Earth has such a temperature. NaN is not impossible."""
        celsius = self.to_celsius(values)
        return (celsius < COLDEST_AIR) | (celsius > HOTTEST_AIR)


UNITS = {
    "degC": Conversion(1, 0.0),
    "K": Conversion(1, -273.15),
    "degCx10": Conversion(10, 0.0),
    "Kx10": Conversion(10, -273.15),
    "degF": Conversion(1.8, -160 / 9),
}
_LABELS = {
    "degC": r"(deg(rees?)?)?(c|celsius|celcius|centigrade)",
    "K": r"(deg(rees?)?)?(k|kelvins?)",
    "degF": r"(deg(rees?)?)?(f|fahrenheit)",
}

# All in degC. A unit is possible if it puts the bulk of the values between these two.
COLDEST_AIR, HOTTEST_AIR = -90, 62
STRAY_SHARE = 0.02  # of the values at either end, which are not of the bulk
FEWEST_FOR_STRAYS = 8  # among fewer values, each counts
FEWEST_IN_A_TAIL = 5
# Of the possible units, the plausible ones give a warm season and an ordinary daily range.
WARM_SEASON_QUANTILE = 0.85  # of tmax
COOLEST_WARM_SEASON = 6.5
WIDEST_DAILY_RANGE = 25
NARROWEST_RANGE_IN_TENTHS = 3.5  # degrees mistaken for tenths give a tenth of the true range
CLEARLY_WARM_SEASON = 15  # more than degrees Celsius or Fahrenheit give when mistaken for tenths


@dataclass(frozen=True)
class Decision:
    unit: str
    reason: str

    def convert(self, values: Floats, warming: float = 0.0) -> None:
        """To degC, in place."""
        divisor, offset = UNITS[self.unit]
        if divisor != 1:
            values /= np.float32(divisor)
        if offset + warming != 0:
            values += np.float32(offset + warming)

    def __str__(self) -> str:
        return f"{self.unit} ({self.reason})"


def unit_of_label(label: str) -> str | None:
    plain = re.sub(r"[\W_º]", "", label.lower().replace("℃", "c").replace("℉", "f"))
    for unit, pattern in _LABELS.items():
        if re.fullmatch(pattern, plain):
            return unit
        if f"{unit}x10" in UNITS and re.fullmatch(f"{pattern}x?10|(01|tenths?(of)?){pattern}", plain):
            return f"{unit}x10"
    return None


def decide(tmin: Floats, tmax: Floats, label: str, given: str | None, scale: float, origin: str) -> Decision:
    """The unit of paired values with no NaN, after any scale tag. With no values, a label is trusted.

    It goes by the bulk of the values. What to do with those that are `impossible` in it is left to the caller.
    """
    stated = choose("unit", given, UNITS) if given else unit_of_label(label)
    reason = "as given" if given else "as labelled"
    if stated and stated.endswith("x10") and math.isclose(scale, 0.1, rel_tol=1e-6):
        stated = stated.removesuffix("x10")
        reason += "; the scale tag already divides by 10"
    if stated and not tmin.size:
        return Decision(stated, reason)
    low, high = _bulk(np.concatenate([tmin, tmax]))
    possible = [unit for unit in UNITS if not UNITS[unit].impossible(np.array([low, high])).any()]
    if stated in possible:
        return Decision(stated, reason)
    likely = _likeliest(possible, tmin, tmax, low, high)
    seen = f"most values run from {low:.6g} to {high:.6g}"
    if stated:
        raise RiskmapError(f"{origin}: {seen}, which cannot be {stated} ({reason}). {_advice(likely)}")
    if not likely:
        raise RiskmapError(
            f"{origin}: {seen}, which cannot be degC, kelvin or degF, plain or times 10. {_advice(likely)}"
        )
    if len(likely) > 1:
        raise RiskmapError(f"{origin}: {seen}, which could be {' or '.join(likely)}. Say which with --units.")
    return Decision(likely[0], f"inferred: {seen}")


def _bulk(values: Floats) -> tuple[float, float]:
    """The lowest and highest, but for a few at either end: few by count, or, like a fill value, few in kind."""
    lows, highs = [], []
    for ordered in (np.sort(values), np.unique(values)):
        strays = math.ceil(STRAY_SHARE * len(ordered)) if len(ordered) >= FEWEST_FOR_STRAYS else 0
        lows.append(ordered[strays])
        highs.append(ordered[-1 - strays])
    low, high = sorted([float(max(lows)), float(min(highs))])
    return low, high


def _likeliest(possible: list[str], tmin: Floats, tmax: Floats, low: float, high: float) -> list[str]:
    """Of the units in which the bulk, from `low` to `high`, is possible."""
    in_bulk = (np.minimum(tmin, tmax) >= low) & (np.maximum(tmin, tmax) <= high)
    if not in_bulk.any():  # so few different values that the ends were all of one variable
        in_bulk[:] = True
    plausible = [unit for unit in possible if _is_plausible(tmin[in_bulk], tmax[in_bulk], unit)] or possible
    # A whole tail of different values is no typo, and may settle a doubt.
    kinds = np.unique([tmin, tmax])
    return [unit for unit in plausible if UNITS[unit].impossible(kinds).sum() < FEWEST_IN_A_TAIL] or plausible


def _advice(likely: list[str]) -> str:
    if likely:
        return f"They look like {' or '.join(likely)}: say which with --units."
    return "Check that these are temperatures and that tmin and tmax share a unit; name a fill value with --nodata."


def _is_plausible(tmin: Floats, tmax: Floats, unit: str) -> bool:
    """Whether the reading gives a place with a warm season and an ordinary daily range."""
    daily_range = float(np.median(np.abs(tmax - tmin))) / UNITS[unit].divisor
    if daily_range > WIDEST_DAILY_RANGE:
        return False
    if unit == "degC":
        return True
    warm_season = float(UNITS[unit].to_celsius(np.quantile(tmax, WARM_SEASON_QUANTILE)))
    if warm_season < COOLEST_WARM_SEASON:
        return False
    if not unit.endswith("x10") or daily_range >= NARROWEST_RANGE_IN_TENTHS:
        return True
    # Tenths are stored to save the decimals, so whole numbers speak for them even where days vary little.
    whole_numbers = bool((tmin == np.round(tmin)).all() and (tmax == np.round(tmax)).all())
    return whole_numbers and warm_season > CLEARLY_WARM_SEASON
