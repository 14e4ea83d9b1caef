"""Deciding what unit temperatures are in, from labels and from the values themselves."""

import math
import re
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError, choose

# degC = value / divisor + offset
UNITS = {
    "degC": (1, 0.0),
    "K": (1, -273.15),
    "degCx10": (10, 0.0),
    "Kx10": (10, -273.15),
    "degF": (1.8, -160 / 9),
}
_LABELS = {
    "degC": r"(deg(rees?)?)?(c|celsius|celcius|centigrade)",
    "K": r"(deg(rees?)?)?(k|kelvins?)",
    "degF": r"(deg(rees?)?)?(f|fahrenheit)",
}


@dataclass(frozen=True)
class Decision:
    unit: str
    reason: str

    def convert(self, values: Floats, warming: float = 0.0) -> None:
        """To degC, in place."""
        divisor, offset = UNITS[self.unit]
        if divisor != 1:
            values /= np.float32(divisor)
        if offset + warming:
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
        stated, reason = stated.removesuffix("x10"), f"{reason}; the scale tag already divides by 10"
    if stated and not tmin.size:
        return Decision(stated, reason)
    low, high = float(min(tmin.min(), tmax.min())), float(max(tmin.max(), tmax.max()))
    possible = [unit for unit in UNITS if _in_celsius(low, unit) >= -90 and _in_celsius(high, unit) <= 62]
    plausible = [unit for unit in possible if _plausible(tmin, tmax, unit)] or possible
    seen = f"values run from {low:.6g} to {high:.6g}"
    if stated in possible:
        return Decision(stated, reason)
    if stated or not possible:
        fix = (
            f"They look like {' or '.join(plausible)}: say which with --units."
            if possible
            else ("Check that these are temperatures, that tmin and tmax share a unit, and that nodata is declared.")
        )
        what = f"{stated} ({reason})" if stated else "degC, kelvin or degF, plain or times 10"
        raise RiskmapError(f"{origin}: {seen}, which cannot be {what}. {fix}")
    if len(plausible) > 1:
        raise RiskmapError(f"{origin}: {seen}, which could be {' or '.join(plausible)}. Say which with --units.")
    return Decision(plausible[0], f"inferred: {seen}")


def _in_celsius(value: float, unit: str) -> float:
    divisor, offset = UNITS[unit]
    return value / divisor + offset


def _plausible(tmin: Floats, tmax: Floats, unit: str) -> bool:
    """Whether the reading gives a place with a warm season and an ordinary daily range."""
    daily_range = float(np.median(np.abs(tmax - tmin))) / UNITS[unit][0]
    warm_season = _in_celsius(float(np.quantile(tmax, 0.85)), unit)
    whole_numbers = bool((tmin == np.round(tmin)).all() and (tmax == np.round(tmax)).all())
    if unit == "degC":
        return daily_range <= 25
    # Tenths are stored to save the decimals, so whole numbers speak for them even where days vary little.
    narrowest = 0 if not unit.endswith("x10") or (whole_numbers and warm_season > 15) else 3.5
    return warm_season >= 6.5 and narrowest <= daily_range <= 25
