"""The variables of a climate, read from their own files into one cube."""

from dataclasses import dataclass

from riskmap.climate.fields import Field
from riskmap.climate.units import Decision
from riskmap.common.array_types import Floats, Integers
from riskmap.geo.cubes import Cube, empty


@dataclass(kw_only=True)
class Pair(Cube):
    """Two fields, on the times of their whole years."""

    fields: tuple[Field, Field]
    times: tuple[Integers, Integers]
    units: tuple[Decision, Decision]
    warming: float = 0.0

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        cube = empty(times, rows, columns)
        for field, places, units, out in zip(self.fields, self.times, self.units, cube):
            field.read(places[times], rows, columns, out)
            units.convert(out, self.warming)
        return cube
