"""Deciding what unit temperatures are in, from labels and from the values themselves."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError, choose


class Conversion(NamedTuple):
    divisor: float
    offset: float

    def to_celsius(self, value: float) -> float:
        return value / self.divisor + self.offset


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

# All in degC. A unit is possible if it puts every value between these two.
COLDEST_AIR, HOTTEST_AIR = -90, 62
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
    """The unit of paired values with no NaN, after any scale tag. With no values, a label is trusted."""
    stated = choose("unit", given, UNITS) if given else unit_of_label(label)
    reason = "as given" if given else "as labelled"
    if stated and stated.endswith("x10") and math.isclose(scale, 0.1, rel_tol=1e-6):
        stated = stated.removesuffix("x10")
        reason += "; the scale tag already divides by 10"
    if stated and not tmin.size:
        return Decision(stated, reason)
    low = float(min(tmin.min(), tmax.min()))
    high = float(max(tmin.max(), tmax.max()))
    possible = [unit for unit in UNITS if _is_possible(low, high, unit)]
    if stated in possible:
        return Decision(stated, reason)
    plausible = [unit for unit in possible if _is_plausible(tmin, tmax, unit)]
    likely = plausible or possible
    seen = f"values run from {low:.6g} to {high:.6g}"
    if stated:
        raise RiskmapError(f"{origin}: {seen}, which cannot be {stated} ({reason}). {_advice(likely)}")
    if not likely:
        raise RiskmapError(
            f"{origin}: {seen}, which cannot be degC, kelvin or degF, plain or times 10. {_advice(likely)}"
        )
    if len(likely) > 1:
        raise RiskmapError(f"{origin}: {seen}, which could be {' or '.join(likely)}. Say which with --units.")
    return Decision(likely[0], f"inferred: {seen}")


def _advice(likely: list[str]) -> str:
    if likely:
        return f"They look like {' or '.join(likely)}: say which with --units."
    return "Check that these are temperatures, that tmin and tmax share a unit, and that nodata is declared."


def _is_possible(low: float, high: float, unit: str) -> bool:
    return UNITS[unit].to_celsius(low) >= COLDEST_AIR and UNITS[unit].to_celsius(high) <= HOTTEST_AIR


def _is_plausible(tmin: Floats, tmax: Floats, unit: str) -> bool:
    """Whether the reading gives a place with a warm season and an ordinary daily range."""
    daily_range = float(np.median(np.abs(tmax - tmin))) / UNITS[unit].divisor
    if daily_range > WIDEST_DAILY_RANGE:
        return False
    if unit == "degC":
        return True
    warm_season = UNITS[unit].to_celsius(float(np.quantile(tmax, WARM_SEASON_QUANTILE)))
    if warm_season < COOLEST_WARM_SEASON:
        return False
    if not unit.endswith("x10") or daily_range >= NARROWEST_RANGE_IN_TENTHS:
        return True
    # Tenths are stored to save the decimals, so whole numbers speak for them even where days vary little.
    whole_numbers = bool((tmin == np.round(tmin)).all() and (tmax == np.round(tmax)).all())
    return whole_numbers and warm_season > CLEARLY_WARM_SEASON
