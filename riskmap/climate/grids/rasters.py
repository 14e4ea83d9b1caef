"""GeoTIFF, BIL, FLT and ASCII grids: a file for each day, month or year."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.climate.dated_names import dates_in, year_in
from riskmap.climate.fields import Field, blank_fill_values, block_for_daily_files
from riskmap.climate.timeline import Years, is_among
from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import DAYS_IN_A_YEAR, Date, days_of_year, months_of_year
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import require_same_grid
from riskmap.geo.rasters import Header, read_bands, read_header
from riskmap.geo.runs import stretches

MANY_FILES = 100  # from which the end of each is no longer read on opening, to save time


@dataclass(kw_only=True)
class RasterField(Field):
    headers: list[Header]
    files: Integers  # for each time, its place in `headers`
    bands: Integers  # and its band in that file, from 1

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        for run in stretches(self.files[times], 0):
            header = self.headers[self.files[times[run.start]]]
            read_bands(header, self.bands[times[run]].tolist(), rows, columns, out[run])
            blank_fill_values(out[run])

    def describe(self, time: int) -> str:
        header = self.headers[self.files[time]]
        if len(header.bands) > 1:
            return f"{header.path} (band {self.bands[time]})"
        return str(header.path)


def raster_field(paths: list[Path], origin: str, crs: str | None, years: Years) -> RasterField:
    """One field from a variable's files: each with one time, dated by its name, or each with a stack of bands."""
    one_time_a_file = len(read_header(paths[0], crs).bands) == 1
    if one_time_a_file:
        paths, dates = _in_years(paths, _file_dates(paths, origin), years)
        headers = _read_headers(paths, crs, one_time_a_file)
    else:
        headers = _read_headers(paths, crs, one_time_a_file)
        dates = []
        for header in headers:
            dates += _band_dates(header, several_files=len(headers) > 1)
    first = headers[0]
    a_file_a_day = one_time_a_file and dates[0].day
    return RasterField(
        origin=origin,
        grid=first.grid,
        dates=dates,
        block=block_for_daily_files(first.block) if a_file_a_day else first.block,
        units=first.units,
        scale=first.scale,
        has_crs=first.has_crs,
        headers=headers,
        files=np.repeat(np.arange(len(headers)), [len(header.bands) for header in headers]),
        bands=np.concatenate([np.arange(len(header.bands)) + 1 for header in headers]),
    )


def _in_years(paths: list[Path], dates: list[Date], years: Years) -> tuple[list[Path], list[Date]]:
    """Spares opening decades of daily files. If none is wanted all are kept, so that the error can say what is held."""
    wanted = [place for place, date in enumerate(dates) if is_among(date.year, years)]
    if not wanted:
        return paths, dates
    return [paths[place] for place in wanted], [dates[place] for place in wanted]


def _read_headers(paths: list[Path], crs: str | None, one_time_a_file: bool) -> list[Header]:
    """The files must be of one product."""
    headers = [read_header(path, crs, check_end=len(paths) < MANY_FILES) for path in paths]
    first = headers[0]
    for header in headers[1:]:
        require_same_grid(first.grid, header.grid, str(first.path), str(header.path))
        other_layout = (len(header.bands) == 1) != one_time_a_file
        other_units = header.units and first.units and header.units != first.units
        if other_layout or other_units:
            raise RiskmapError(
                f"{first.path} has {len(first.bands)} bands in {first.units or 'unlabelled units'}, but {header.path} "
                f"has {len(header.bands)} in {header.units or 'unlabelled units'}. Use files of one product."
            )
    return headers


def _file_dates(paths: list[Path], origin: str) -> list[Date]:
    by_name = dates_in([path.stem for path in paths])
    if by_name and len(set(by_name)) == len(by_name):
        return by_name
    # The year may be in the name of a folder.
    resolved = [path.resolve() for path in paths]
    shared_folder = Path(os.path.commonpath([path.parent for path in resolved]))
    by_path = dates_in([path.relative_to(shared_folder).with_suffix("").as_posix() for path in resolved])
    if dates := by_path or by_name:
        return dates
    raise RiskmapError(
        f"{origin}: the month or day of each raster cannot be told from names such as "
        f"{' and '.join(dict.fromkeys([paths[0].name, paths[-1].name]))} ({len(paths)} found). A year needs 12 months "
        "or every day, named like tmin_01.tif, tmin_jan.tif or tmin_2010-01-31.tif, and no other rasters."
    )


def _band_dates(header: Header, several_files: bool) -> list[Date]:
    """Band names come first: a stack made from sorted file names runs 1, 10, 11, 12, 2."""
    count = len(header.bands)
    year = year_in(header.path.stem)
    named = dates_in(list(header.bands))
    is_one_year = count == 12 or count in DAYS_IN_A_YEAR
    if not is_one_year or (several_files and not year):
        if named and named[0].year:
            return named
        raise RiskmapError(
            f"{header.path} has {count} bands and no dates for them. A file needs 12 bands or one for each day "
            "of a year, and its year in its name if there are several."
        )
    if named and len(set(named)) == count:
        if count == 12:
            return [Date(date.year or year, date.month) for date in named]
        if named[0].year:
            return [date._replace(year=date.year or year) for date in named]
    return months_of_year(year) if count == 12 else days_of_year(year, count)
