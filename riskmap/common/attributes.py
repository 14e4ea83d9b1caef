"""What a result, a layer or a climate records about itself."""

from typing import Any

# As xarray, NetCDF and riskmap.json hold them. Users add their own, of any type.
Attributes = dict[str, Any]


def without_blanks(attributes: Attributes) -> Attributes:
    return {key: value for key, value in attributes.items() if not (isinstance(value, str) and value == "")}


def caveats_in(attributes: Attributes) -> list[str]:
    """A result's caveat, sentence by sentence."""
    return attributes.get("caveat", "").replace(". ", ".\n").splitlines()
