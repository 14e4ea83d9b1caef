"""Which of a region's land its figures show. Far parts would shrink all the rest to a speck."""

from typing import NamedTuple

import numpy as np
import shapely

from riskmap.common.array_types import Array
from riskmap.geo.grid import Grid
from riskmap.geo.mainland import polygons_of, rough_areas, split_land, within_date_line
from riskmap.geo.regions import Region

MOST_GROWTH = 1.75  # of the main land's frame, in area, to take in far parts: enough for all of Africa's islands
MOST_HIDDEN = 0.4  # of the land: islands that are more scattered than this have no bulk, and all are shown
LONGEST_REACH = 25  # degrees added to its width or height: a large frame has room to grow across an ocean


class Framing(NamedTuple):
    shown: Region
    hidden: list[shapely.Geometry]  # far parts, the largest first


def frame_region(region: Region, grid: Grid) -> Framing:
    """On a grid in degrees. Each place of a list was asked for, so the bulk of each is shown."""
    on_the_grid = within_date_line(shapely.box(*grid.bounds))
    shown, far = [], []
    for member in region.members or (region,):
        pieces = polygons_of(within_date_line(member.outline).intersection(on_the_grid))
        if pieces.size:
            land = split_land(shapely.multipolygons(pieces))
            shown.append(land.near)
            far += land.far
    if not shown:
        return Framing(region, [])
    main_sides, hidden = _sides(shown), []
    for part in far:
        sides = _sides([*shown, part])
        if sides.prod() <= MOST_GROWTH * main_sides.prod() and (sides - main_sides).max() <= LONGEST_REACH:
            shown.append(part)
        else:
            hidden.append(part)
    seen, unseen = (rough_areas(shapely.get_parts(parts)).sum() for parts in (shown, hidden))
    if unseen > MOST_HIDDEN * (seen + unseen):
        return Framing(region, [])
    return Framing(_together(shown), hidden)


def _together(parts: list[shapely.Geometry]) -> Region:
    return Region("", "", shapely.multipolygons(shapely.get_parts(parts)))


def _sides(parts: list[shapely.Geometry]) -> Array:
    """The width and the height of their frame, in degrees."""
    together = _together(parts)
    _, south, _, north = together.outline.bounds
    return np.array([np.ptp(together.longitudes), north - south])
