"""The ways in which CF marks missing values and xarray leaves to its caller."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskmap.climate.fields import is_stored_as
from riskmap.climate.units import UNITS, unit_of_label
from riskmap.common.array_types import Floats

if TYPE_CHECKING:
    import xarray as xr

# What the library writes where nothing was written. Those of wider types are too large to pass for temperatures.
DEFAULT_FILLS = {"int16": -32767, "uint16": 65535, "int32": -2147483647, "uint32": 4294967295}
MILD = 15.0  # degC; a valid range without it is left over from another unit


@dataclass(frozen=True)
class Validity:
    scale: float
    offset: float
    declared: float | None  # xarray has blanked it already
    default_fill: int | None
    lowest: float  # after the scale tag
    highest: float

    def blank(self, values: Floats) -> None:
        """What is not valid becomes NaN, in place."""
        if self.default_fill is not None:
            np.copyto(values, np.nan, where=is_stored_as(values, self.default_fill, self.scale, self.offset))
        if self._has_range:
            np.copyto(values, np.nan, where=(values < self.lowest) | (values > self.highest))

    @property
    def _has_range(self) -> bool:
        return bool(np.isfinite([self.lowest, self.highest]).any())

    def __str__(self) -> str:
        rules = []
        if self.declared is not None:
            rules.append(f"{self.declared:g} as declared".replace("nan", "NaN"))
        if self.default_fill is not None:
            rules.append(f"{self.default_fill}, NetCDF's default")
        if self._has_range:
            rules.append(f"all outside the valid range {self.lowest:g} to {self.highest:g}")
        return ", and ".join(rules)


def validity_of(variable: xr.DataArray) -> Validity:
    encoding = variable.encoding
    scale, offset = float(encoding.get("scale_factor", 1)), float(encoding.get("add_offset", 0))
    declared = encoding.get("_FillValue", encoding.get("missing_value"))
    stored_type = np.dtype(encoding.get("dtype", variable.dtype))
    return Validity(
        scale,
        offset,
        None if declared is None else float(np.ravel(declared)[0]),
        DEFAULT_FILLS.get(stored_type.name) if declared is None else None,
        *_valid_range(variable, scale, offset, is_packed=stored_type.kind in "iu"),
    )


def _valid_range(variable: xr.DataArray, scale: float, offset: float, is_packed: bool) -> tuple[float, float]:
    attributes = variable.attrs
    given = attributes.get("valid_range", [attributes.get("valid_min"), attributes.get("valid_max")])
    ends = [-np.inf, np.inf]
    for side, end in enumerate(given if np.shape(given) == (2,) else ()):
        kind = np.asarray(end).dtype.kind
        if kind == "f" and is_packed:  # against CF, but common: it is of the unpacked values
            ends[side] = float(end)
        elif kind in "fiu":
            ends[side] = float(end) * scale + offset
    lowest, highest = float(np.float32(ends[0])), float(np.float32(ends[1]))
    labelled = unit_of_label(str(attributes.get("units", "")))
    in_celsius = [UNITS[unit].to_celsius([lowest, highest]) for unit in ([labelled] if labelled else UNITS)]
    if any(low < MILD < high for low, high in in_celsius):
        margin = 1e-6 * (abs(offset) + 1)  # the values are rounded to float32 by another route
        return lowest - margin, highest + margin
    return -np.inf, np.inf
