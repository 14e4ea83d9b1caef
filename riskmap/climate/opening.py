"""`open_climate`: the one way in for every kind of climate."""

import math
import os
import uuid
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import dask.base
import xarray as xr

from riskmap.climate.dataset import Climate
from riskmap.climate.elevation import downscale, open_heights
from riskmap.climate.fields import Field
from riskmap.climate.grids.netcdf import ArrayField
from riskmap.climate.grids.sources import Source, open_field
from riskmap.climate.options import Columns, GridOptions, Reading, WeatherOptions
from riskmap.climate.pairing import pair_up
from riskmap.climate.providers.catalogue import baseline_of, climate_files, elevation_file
from riskmap.climate.providers.downloads import Download, fetch
from riskmap.climate.sets import ClimateSet, is_provider, resolve
from riskmap.climate.stack import Channel, Stack
from riskmap.climate.stations.series import station_fields
from riskmap.climate.tiling import memory_per_thread
from riskmap.climate.timeline import Year, Years, parse_years, time_coordinate
from riskmap.climate.units import Decision, unit_of_label
from riskmap.common.attributes import Attributes
from riskmap.common.calendar import Date
from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import fingerprint
from riskmap.common.options import accepts, options_of
from riskmap.geo.cubes import cut_to
from riskmap.geo.regions import Region, RegionName, find_region

MOST_WARMING = 20  # degC either way; more is surely a mistake


@accepts(options_of(GridOptions))
def open_climate(
    climate: Source | None = None, *, region: RegionName | None = None, memory: str | int | None = None, **options: Any
) -> xr.Dataset:
    """A lazy Dataset of `tmin` and `tmax` in degC, on (time, y, x), north up, in whole years.

    Give `climate` (`"sample"`, a provider, a climate-set file, or a folder, file or xarray Dataset with both
    variables), or `tmin` and `tmax`. `region` is a name, an ISO code, (west, south, east, north) in degrees
    or a vector file. `years` is a year or (first, last). `units` is degC, K, degCx10, Kx10 or degF, where
    the data leave doubt. `warming` is added, in degC. `elevation` is a raster in metres, to whose grid
    the climate is brought down. `memory` ("2GB") bounds the chunks worked on at once.
    """
    chosen = resolve(vars(GridOptions(climate=climate, **options)))
    return read_climate(chosen, region, memory).to_dataset()


@accepts(options_of(Reading, Columns))
def open_weather(path: str | os.PathLike[str], **options: Any) -> xr.Dataset:
    """A station's or logger's table as a Dataset of `tmin` and `tmax` in degC along time, in whole years.

    The columns are found by name. `temperature_column` holds readings through the day, and `date_order` is
    ymd, dmy or mdy. The other options are those of `open_climate`.
    """
    chosen = resolve(vars(WeatherOptions(weather=path, **options)))
    return read_climate(chosen).to_dataset().squeeze(("y", "x"), drop=True).drop_vars("spatial_ref").load()


def localised(chosen: ClimateSet, place: Region | None) -> tuple[ClimateSet, list[Download]]:
    """The set with cached files in place of providers' names, and the downloads behind those files."""
    files: list[Download] = []
    if is_provider(chosen.climate):
        provider, files = climate_files(chosen.climate, place, parse_years(chosen.years))
        paths = [file.path for file in files]
        chosen = replace(chosen, name=chosen.name or chosen.climate, credit=chosen.credit or provider.credit)
        is_table = paths[0].suffix == ".csv"
        chosen = replace(chosen, climate=None, weather=paths[0]) if is_table else replace(chosen, climate=paths)
    if is_provider(chosen.elevation):
        files = [*files, elevation_file(chosen.elevation)]
        chosen = replace(chosen, elevation=files[-1].path)
    return chosen, files


def read_climate(chosen: ClimateSet, region: RegionName | None = None, memory: str | int | None = None) -> Climate:
    place, budget, wanted = find_region(region), memory_per_thread(memory), parse_years(chosen.years)
    warming = chosen.warming or 0.0
    if not (math.isfinite(warming) and abs(warming) <= MOST_WARMING):
        raise RiskmapError(f"a warming of {warming:g} is not plausible. Give it in degC, such as 2.5.")
    chosen, downloads = localised(chosen, place)
    for download in downloads:
        fetch(download)

    notes: list[str] = []
    tmin, tmax = _fields(chosen, wanted, notes)
    units_known = chosen.units or (unit_of_label(tmin.units) and unit_of_label(tmax.units))
    # Looking at a user's lazy arrays would compute them. The kernels still refuse impossible values.
    look = not (_is_lazy(tmin) and units_known)
    channels, years, units = pair_up(tmin, tmax, wanted, chosen.units, warming, look, notes)
    whole = Stack.of(channels)
    if chosen.elevation:
        cube = downscale(whole, open_heights(chosen.elevation, chosen.crs), place, chosen.title, notes)
    else:
        cube = cut_to(whole, None if chosen.weather else place, chosen.title, notes)

    attributes = _attributes(chosen, channels, years, units, notes)
    attributes |= {"region": place.spelling, "region_name": place.name} if place else {"region": "", "region_name": ""}
    if chosen.announce:
        note(f"{attributes['climate']}: {attributes['climate_period']}, read as {attributes['climate_units']}")
    for message in dict.fromkeys(notes):
        note(message)
    dates = _dates(channels[0], years)
    first_files = _first_file_of_each_month(channels[0], dates)
    return Climate(cube, years, time_coordinate(dates), attributes, _token(chosen, place), budget, first_files)


def _fields(chosen: ClimateSet, wanted: Years, notes: list[str]) -> tuple[Field, Field]:
    if chosen.weather is not None:
        if chosen.elevation:
            raise RiskmapError("--elevation needs a gridded climate, not a station's weather. Leave it out.")
        return station_fields(Path(chosen.weather), chosen, wanted, notes)
    alone = chosen.climate is None
    tmin, tmax = (
        open_field(getattr(chosen, variable if alone else "climate"), variable, alone, name, chosen.crs, wanted)
        for variable, name in zip(("tmin", "tmax"), chosen.variable_names)
    )
    if not tmin.has_crs:
        notes.append("the files have no CRS; their coordinates are taken as longitude and latitude")
    return tmin, tmax


def _attributes(
    chosen: ClimateSet, channels: list[Channel], years: list[Year], units: Sequence[Decision], notes: list[str]
) -> Attributes:
    return {
        "climate": chosen.title + (f" {chosen.warming:+g} °C" if chosen.warming else ""),
        "climate_inputs": "; ".join(f"{channel.variable.name}: {channel.field.origin}" for channel in channels),
        "climate_period": _period(years),
        "climate_units": "; ".join(dict.fromkeys(map(str, units))),
        "climate_notes": "; ".join(dict.fromkeys(notes)),
        "climate_credit": chosen.credit,
        "climate_baseline": chosen.baseline or baseline_of(Path(channels[0].field.describe(0)).name),
        "elevation": str(chosen.elevation or ""),
        "warming": float(chosen.warming or 0.0),
        "caveat": chosen.caveat,
    }


def _dates(channel: Channel, years: list[Year]) -> list[Date]:
    dates = []
    for year in years:
        dates += [channel.field.dates[time]._replace(year=year.label) for time in channel.times[year.times]]
    return dates


def _first_file_of_each_month(channel: Channel, dates: list[Date]) -> list[str]:
    months = [date.month for date in dates]
    return [Path(channel.field.describe(channel.times[months.index(month)])).name for month in range(1, 13)]


def _token(chosen: ClimateSet, place: Region | None) -> str:
    arrays = [_identity(source) for source in (chosen.climate, chosen.tmin, chosen.tmax)]
    return fingerprint(chosen.stamp(), arrays, place.outline.wkb_hex if place else None)


def _is_lazy(field: Field) -> bool:
    source = field.parts[0].source if isinstance(field, ArrayField) else None
    return isinstance(source, xr.Dataset) and bool(source.chunks)


def _identity(source: Source | None) -> str:
    """Files are known by their stamps. A lazy array's name does not follow the files behind it."""
    if not isinstance(source, xr.Dataset | xr.DataArray):
        return ""
    return uuid.uuid4().hex if dask.base.is_dask_collection(source) else str(dask.base.tokenize(source))


def _period(years: list[Year]) -> str:
    step = "monthly" if years[0].length == 12 else "daily"
    if len(years) > 1:
        return f"{step}, {len(years)} years from {years[0].label} to {years[-1].label}"
    return f"{step}, {years[0].label or 'one typical year'}"
