"""Which reader a climate's sources go to: that of grids, or that of stations."""

import os
from dataclasses import replace
from pathlib import Path

from riskmap.climate.fields import Field
from riskmap.climate.grids.discovery import expand, list_files
from riskmap.climate.grids.labels import gridded_files
from riskmap.climate.grids.places import Place, place_in
from riskmap.climate.grids.request import Request
from riskmap.climate.grids.sources import Source, open_field
from riskmap.climate.sets import ClimateSet
from riskmap.climate.stations.series import station_fields
from riskmap.climate.timeline import Years
from riskmap.common.errors import RiskmapError
from riskmap.common.signatures import Kind, kind_of
from riskmap.geo.regions import Region

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".wth", ".dly", ".dat")


def read_fields(chosen: ClimateSet, region: Region | None, years: Years, notes: list[str]) -> tuple[Field, Field]:
    """Those of tmin and of tmax."""
    whole = chosen.climate if chosen.weather is None else chosen.weather
    sources = (chosen.tmin, chosen.tmax) if whole is None else (whole, whole)
    requests = [
        Request(variable, whole is None, name, chosen.crs, years, chosen.nodata)
        for variable, name in zip(("tmin", "tmax"), chosen.variable_names)
    ]
    tables = _tables(chosen, sources)
    if tables:
        return station_fields(tables[0], chosen, years, notes)
    tmin, tmax = (_field(source, request, chosen, region, notes) for source, request in zip(sources, requests))
    if chosen.weather is not None and tmin.grid.shape != (1, 1):
        raise RiskmapError(
            f"{chosen.weather} is a grid, not a station's weather. Give it as --climate, with --at LON,LAT."
        )
    if not tmin.has_crs:
        notes.append("the files have no CRS; their coordinates are taken as longitude and latitude")
    return tmin, tmax


def _tables(chosen: ClimateSet, sources: tuple[Source | None, Source | None]) -> list[Path]:
    """The files, if they are a station's tables."""
    if not all(isinstance(source, str | os.PathLike) for source in sources):
        return []
    roots: list[Path] = []
    for source in dict.fromkeys(map(str, sources)):
        names_a_sheet = "#" in Path(source).name and not Path(source).exists()
        roots += [Path(source)] if names_a_sheet else expand(source)
    is_weather = chosen.weather is not None
    tables = []
    for root in roots:
        if root.is_dir():
            if gridded_files(root):
                return []
            tables += list_files(root, TABLE_SUFFIXES)
        elif kind_of(root) in (Kind.NETCDF, Kind.GRIB, Kind.TIFF):
            return []
        elif is_weather or root.suffix.lower().partition("#")[0] in TABLE_SUFFIXES:
            tables.append(root)
        else:
            return []
    return tables


def _field(
    source: Source | None, request: Request, chosen: ClimateSet, region: Region | None, notes: list[str]
) -> Field:
    assert source is not None
    place = _place(source, request, chosen, region)
    if place is None:
        return open_field(source, request)
    if place.note:
        notes.append(place.note)
    field = open_field(place.data, request)
    return replace(field, origin=str(source), on_grid=False, position=place.position)


def _place(source: Source, request: Request, chosen: ClimateSet, region: Region | None) -> Place | None:
    if not isinstance(source, str | os.PathLike) or kind_of(path := Path(source).expanduser()) != Kind.NETCDF:
        return None
    at = (region.outline.x, region.outline.y) if region and region.is_point else None
    return place_in(path, request.name, at, chosen.station)
