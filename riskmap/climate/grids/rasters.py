"""GeoTIFF, BIL, FLT and ASCII grids: a file for each day, month or year."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.climate.fields import CELLS_WORTH_OPENING_A_FILE, Field, blank_fill_values
from riskmap.climate.names import dates_in, year_in
from riskmap.climate.timeline import Years
from riskmap.common.array_types import Floats, Integers
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import RiskmapError
from riskmap.geo.grid import require_same_grid
from riskmap.geo.rasters import Header, read_bands, read_header
from riskmap.geo.runs import stretches


@dataclass(kw_only=True)
class RasterField(Field):
    headers: list[Header]
    files: Integers  # for each time, its place in `headers`
    bands: Integers

    def read(self, times: Integers, rows: slice, columns: slice, out: Floats) -> None:
        for run in stretches(self.files[times], 0):
            header = self.headers[self.files[times[run.start]]]
            read_bands(header, self.bands[times[run]].tolist(), rows, columns, out[run])
            blank_fill_values(out[run])

    def describe(self, time: int) -> str:
        header = self.headers[self.files[time]]
        return f"{header.path}" + (f" (band {self.bands[time]})" if len(header.bands) > 1 else "")


def raster_field(paths: list[Path], origin: str, crs: str | None, years: Years) -> RasterField:
    one_time_a_file = len(read_header(paths[0], crs).bands) == 1
    if one_time_a_file:
        dates = _file_dates(paths, origin)
        wanted = [place for place, date in enumerate(dates) if not years or years[0] <= date.year <= years[1]]
        if wanted:  # spares opening decades of daily files
            paths, dates = [paths[place] for place in wanted], [dates[place] for place in wanted]
    headers = [read_header(path, crs, check_end=len(paths) < 100) for path in paths]
    first = headers[0]
    for header in headers[1:]:
        require_same_grid(first.grid, header.grid, str(first.path), str(header.path))
        if (len(header.bands) == 1) != one_time_a_file or (
            header.units and first.units and header.units != first.units
        ):
            raise RiskmapError(
                f"{first.path} has {len(first.bands)} bands in {first.units or 'unlabelled units'}, but {header.path} "
                f"has {len(header.bands)} in {header.units or 'unlabelled units'}. Use files of one product."
            )
    if not one_time_a_file:
        dates = [date for header in headers for date in _band_dates(header, len(headers) > 1)]
    times, rows, columns = first.block
    if one_time_a_file and dates[0].day:
        rows *= math.ceil(CELLS_WORTH_OPENING_A_FILE / (rows * columns))
    return RasterField(
        origin=origin,
        grid=first.grid,
        dates=dates,
        block=(times, rows, columns),
        units=first.units,
        scale=first.scale,
        has_crs=first.has_crs,
        headers=headers,
        files=np.repeat(np.arange(len(headers)), [len(header.bands) for header in headers]),
        bands=np.concatenate([np.arange(len(header.bands)) + 1 for header in headers]),
    )


def _file_dates(paths: list[Path], origin: str) -> list[Date]:
    common = Path(os.path.commonpath([path.resolve().parent for path in paths]))
    stems = dates_in([path.stem for path in paths])
    if stems and len(set(stems)) == len(stems):
        return stems
    # The year may be in the name of a folder.
    if dates := dates_in([path.resolve().relative_to(common).with_suffix("").as_posix() for path in paths]) or stems:
        return dates
    raise RiskmapError(
        f"{origin}: the month or day of each raster cannot be told from names such as "
        f"{' and '.join(dict.fromkeys([paths[0].name, paths[-1].name]))} ({len(paths)} found). A year needs 12 months "
        "or every day, named like tmin_01.tif, tmin_jan.tif or tmin_2010-01-31.tif, and no other rasters."
    )


def _band_dates(header: Header, several_files: bool) -> list[Date]:
    """Band names come first: a stack made from sorted file names runs 1, 10, 11, 12, 2."""
    count, year = len(header.bands), year_in(header.path.stem)
    if count not in (12, 360, 365, 366) or (several_files and not year):
        dates = dates_in(list(header.bands))
        if dates and dates[0].year:
            return dates
        raise RiskmapError(
            f"{header.path} has {count} bands and no dates for them. A file needs 12 bands or one for each day "
            "of a year, and its year in its name if there are several."
        )
    dates = dates_in(list(header.bands))
    if dates and len(set(dates)) == count and (count == 12 or dates[0].year):
        return [date._replace(year=date.year or year, day=date.day * (count > 12)) for date in dates]
    return [Date(year, month) for month in range(1, 13)] if count == 12 else days_of_year(year, count)
