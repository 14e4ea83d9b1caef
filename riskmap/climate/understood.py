"""What was understood of a climate's files. It is always printed, and recorded in every result."""

import os
from collections.abc import Iterable
from pathlib import Path

from riskmap.climate.fields import HIGH_FILL, LOW_FILL
from riskmap.climate.pairing import Temperatures
from riskmap.climate.providers.catalogue import baseline_of
from riskmap.climate.sets import SOURCES, ClimateSet
from riskmap.climate.timeline import Year
from riskmap.common.attributes import Attributes
from riskmap.common.cache import cache_folder
from riskmap.common.errors import note
from riskmap.common.privacy import without_folders

MOST_FILLS_LISTED = 3


def attributes_of(chosen: ClimateSet, temperatures: Temperatures, notes: list[str], doubt: str) -> Attributes:
    channels = temperatures.channels
    texts = {
        "climate": chosen.title + (f" {chosen.warming:+g} °C" if chosen.warming else ""),
        "climate_inputs": "; ".join(f"{one.variable.name}: {one.field.origin}" for one in channels),
        "climate_period": _period(temperatures.years),
        "climate_columns": "; ".join(f"{one.variable.name} from {one.field.held_in}" for one in channels),
        "climate_dates": _once_each(one.field.dated_by for one in channels),
        "climate_units": _once_each(map(str, temperatures.units)),
        "climate_nodata": _nodata(temperatures),
        "climate_notes": _once_each(notes),
        "climate_credit": chosen.credit,
        "climate_baseline": chosen.baseline or baseline_of(Path(channels[0].field.describe(0)).name),
        "elevation": str(chosen.elevation or ""),
        "caveat": " ".join(filter(None, [chosen.caveat, doubt])),
    }
    paths = _paths(chosen)
    return {key: without_folders(text, paths) for key, text in texts.items()} | {"warming": float(chosen.warming or 0)}


def announce(attributes: Attributes) -> None:
    note(f"{attributes['climate']}: {attributes['climate_period']}, read as {attributes['climate_units']}")
    note("{climate_columns}; dates from {climate_dates}; nodata: {climate_nodata}".format(**attributes))


def flat_cells_note(values: list[float]) -> str:
    listed = ", ".join(f"{value:g}" for value in values[:MOST_FILLS_LISTED])
    more = ", ..." if len(values) > MOST_FILLS_LISTED else ""
    return f"cells that hold one value all year in both tmin and tmax ({listed}{more}) are taken as nodata"


def _once_each(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _period(years: list[Year]) -> str:
    step = "monthly" if years[0].length == 12 else "daily"
    if len(years) > 1:
        return f"{step}, {len(years)} years from {years[0].label} to {years[-1].label}"
    return f"{step}, {years[0].label or 'one typical year'}"


def _nodata(temperatures: Temperatures) -> str:
    fields = [channel.field for channel in temperatures.channels]
    rules = [field.nodata for field in fields]
    rules += [f"{field.fill:g} as given" for field in fields if field.fill is not None]
    if fields[0].on_grid:
        rules.append(f"all up to {LOW_FILL} or from {HIGH_FILL}")
    return ", and ".join(dict.fromkeys(filter(None, rules))) or "none"


def _paths(chosen: ClimateSet) -> list[str | os.PathLike[str]]:
    """All that the user named, and what is within the cache."""
    paths: list[str | os.PathLike[str]] = [cache_folder() / "file"]
    for source in (getattr(chosen, key) for key in SOURCES):
        if isinstance(source, list):
            paths += source
        elif isinstance(source, str | os.PathLike):
            paths.append(source)
    return paths
