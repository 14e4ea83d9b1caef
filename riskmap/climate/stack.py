"""The variables of a climate, each read from its own files into one cube."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from riskmap.climate.fields import Field
from riskmap.common.array_types import Floats, Integers
from riskmap.geo.cubes import Cube, Variable


@dataclass(frozen=True)
class Channel:
    """How one variable gets from its files into the cube."""

    variable: Variable
    field: Field
    times: Integers  # for each time of the cube, its place in the field
    convert: Callable[[Floats], None]  # to the variable's unit, in place


@dataclass(kw_only=True)
class Stack(Cube):
    channels: tuple[Channel, ...]

    @classmethod
    def of(cls, channels: Sequence[Channel]) -> Self:
        """The fields must share a grid. Tiles follow the blocks of the first."""
        first = channels[0].field
        return cls(
            variables=tuple(channel.variable for channel in channels),
            grid=first.grid,
            block=first.block,
            corner=(first.first_row, 0),
            channels=tuple(channels),
        )

    def read(self, times: slice, rows: slice, columns: slice) -> Floats:
        cube = self.empty(times, rows, columns)
        for channel, values in zip(self.channels, cube):
            channel.field.read(channel.times[times], rows, columns, values)
            channel.convert(values)
        return cube
