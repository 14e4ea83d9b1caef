"""Telling the bulk of an outline from its far parts, by distance alone."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from riskmap.common.array_types import Array, Integers

# Distances are in km.
ARCHIPELAGO = 150  # islands this close to each other stay or go together
FAR = 500  # from the main land: Corsica, Ireland and Cyprus are nearer; Svalbard, Madeira and Alaska are not
MAIN_SHARE = 0.25  # of all the land: a group this large is main land too, as both halves of Malaysia are
EARTH_RADIUS = 6371
COAST_STEP = 0.2  # degrees between the points of a coast from which distances are measured


class Land(NamedTuple):
    near: shapely.Geometry  # the main land, with the islands that are not far from it
    far: list[shapely.Geometry]  # each island or archipelago, the largest first


def split_land(outline: shapely.Geometry) -> Land:
    """`outline` is in degrees."""
    pieces = polygons_of(outline)
    if len(pieces) <= 1:
        return Land(outline, [])
    from scipy.spatial import KDTree

    points, piece_of_point = _coasts(pieces)
    group_of_piece = _archipelagos(points, piece_of_point, len(pieces))
    group_of_point = group_of_piece[piece_of_point]
    sizes = np.bincount(group_of_piece, rough_areas(pieces))
    is_main = sizes >= min(MAIN_SHARE * sizes.sum(), sizes.max())

    distances, _ = KDTree(points[is_main[group_of_point]]).query(points, distance_upper_bound=FAR)
    is_near = np.bincount(group_of_point, np.isfinite(distances)) > 0
    if is_near.all():
        return Land(outline, [])
    far = [shapely.multipolygons(pieces[group_of_piece == group]) for group in np.argsort(-sizes) if not is_near[group]]
    return Land(shapely.multipolygons(pieces[is_near[group_of_piece]]), far)


def rough_areas(pieces: np.ndarray) -> Array:
    """Of polygons in degrees, fit for comparing with each other."""
    return shapely.area(pieces) * np.cos(np.radians(shapely.get_y(shapely.centroid(pieces))))


def polygons_of(outline: shapely.Geometry) -> np.ndarray:
    """Without the lines and points that an intersection may leave."""
    parts = shapely.get_parts(shapely.get_parts(outline))
    return parts[shapely.area(parts) > 0]


def within_date_line(outline: shapely.Geometry) -> shapely.Geometry:
    """With longitudes from -180 to 180, so that it can be joined to any other."""
    west, _, east, _ = outline.bounds
    if west >= -180 and east <= 180:
        return outline
    world = shapely.box(-180, -90, 180, 90)
    copies = [affinity.translate(outline, turn).intersection(world) for turn in (-360, 0, 360)]
    return shapely.union_all(np.concatenate([polygons_of(copy) for copy in copies]))


def _coasts(pieces: np.ndarray) -> tuple[Array, Integers]:
    """Points in space, in km, where the date line and the poles are nothing special; and the piece of each."""
    degrees, piece = shapely.get_coordinates(shapely.segmentize(pieces, COAST_STEP), return_index=True)
    thinned = np.unique(np.column_stack([np.round(degrees / COAST_STEP).astype(np.int64), piece]), axis=0)
    lon, lat = np.radians(thinned[:, :2].T * COAST_STEP)
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return EARTH_RADIUS * directions, thinned[:, 2]


def _archipelagos(points: Array, piece_of_point: Integers, count: int) -> Integers:
    """A number for each piece, shared by those that short crossings join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # Thousands of islets or fields may share a few points, so each point is searched once and joins its pieces.
    places, place_of_point = np.unique(points, axis=0, return_inverse=True)
    crossings = count + KDTree(places).query_pairs(ARCHIPELAGO, output_type="ndarray")
    starts = np.concatenate([piece_of_point, crossings[:, 0]])
    ends = np.concatenate([count + place_of_point.ravel(), crossings[:, 1]])
    links = coo_array((np.ones(len(starts), bool), (starts, ends)), shape=(count + len(places),) * 2)
    return connected_components(links, directed=False)[1][:count]
