"""The indices at one place. It is a map of one cell, so a point and its pixel cannot disagree."""

import math
from typing import Any

from riskmap.climate.dataset import Climate
from riskmap.common.errors import RiskmapError
from riskmap.mapping.indices import risk_of_each
from riskmap.models.layers import BY_YEAR, REORDERED, warn_of_reordering
from riskmap.models.options import Options
from riskmap.models.snapshot.curves import limit_labels
from riskmap.species.model import Species


def at_point(species: Species, climate: Climate, options: Options) -> dict[str, Any]:
    """Each layer's value, then `years` with those of each year, and the result's `attributes`."""
    risk = risk_of_each([species], climate, options)[0].squeeze(("y", "x"), drop=True).compute(scheduler="sync")
    if math.isnan(risk["gi"]):
        raise RiskmapError(
            f"{risk.attrs['climate']} has no temperatures at {risk.attrs.get('region', 'this place')}, or lacks some. "
            "Check that the point is on land, and that longitude comes first."
        )
    warn_of_reordering(int(risk[REORDERED]), 1)
    labels = limit_labels(species)

    def plain(name: str, value: float) -> float | str | None:
        return labels[int(value)] if name == "limit" else None if math.isnan(value) else value

    values = {str(name): layer.values.tolist() for name, layer in risk.items() if not str(name).startswith(REORDERED)}
    found = {name: plain(name, value) for name, value in values.items() if not name.endswith(BY_YEAR)}
    years = [
        {"year": year.label or None}
        | {name: plain(name, values[name + BY_YEAR][number]) for name in found if name + BY_YEAR in values}
        for number, year in enumerate(climate.years)
    ]
    return found | {"years": years if len(years) > 1 else [years[0] | found], "attributes": risk.attrs}
