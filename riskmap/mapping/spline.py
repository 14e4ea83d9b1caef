"""A thin-plate spline through stations, in position and altitude."""

from dataclasses import dataclass

import numpy as np
from pyproj import Transformer
from scipy.interpolate import RBFInterpolator

from riskmap.common.array_types import Array, Floats

# A km of height changes the climate far more than a km of distance, so it counts as this many.
HEIGHT_WEIGHT = 100
FEWEST_STATIONS = 6  # four fix the spline's plane, one bends it, and one is left out to measure the error
SAME_PLACE = 1e-3  # km


def in_space(plane: str, crs: str, x: Array, y: Array, kilometres_up: Array | Floats) -> Array:
    """[place, 3]: km east and north on a map projection, and weighted height."""
    east, north = Transformer.from_crs(crs, plane, always_xy=True).transform(x, y)
    return np.column_stack([east, north, kilometres_up * HEIGHT_WEIGHT])


@dataclass(frozen=True)
class Spline:
    plane: str  # the projection of `points`
    points: Array  # [station, 3], from `in_space`
    values: Array  # [station, layer]
    lowest: Array  # [layer]
    highest: Array

    def at(self, targets: Array, without: int | None = None) -> Array:
        """[target, layer], from all stations or `without` one."""
        kept = np.arange(len(self.points)) != without
        spline = RBFInterpolator(self.points[kept], self.values[kept], kernel="thin_plate_spline")
        return np.clip(spline(targets), self.lowest, self.highest)

    @property
    def is_determined(self) -> bool:
        """Whether the stations span all three directions, whichever is left out."""
        if len(self.points) < FEWEST_STATIONS:
            return False
        subsets = (np.delete(self.points, station, axis=0) for station in range(len(self.points)))
        return all(np.linalg.matrix_rank(points - points[0], SAME_PLACE) == 3 for points in subsets)

    def leave_one_out_errors(self) -> Array:
        """Each layer's root mean square error, where each station is predicted from the others."""
        predicted = np.concatenate([self.at(point[None], without=n) for n, point in enumerate(self.points)])
        return np.sqrt(np.mean((predicted - self.values) ** 2, axis=0))
