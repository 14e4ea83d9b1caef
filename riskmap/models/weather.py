"""What a model is given: some cells' climate variables through time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Flags, Floats, Integers


@dataclass(frozen=True)
class Weather:
    """Whole years in order, or one slab of a year."""

    variables: dict[str, Floats]  # each as [time, cell], with NaN for nodata
    days_by_year: list[Integers]  # how many days each time stands for: 1, or the length of its month

    def __getitem__(self, variable: str) -> Floats:
        return self.variables[variable]

    @property
    def days(self) -> Integers:
        return np.concatenate(self.days_by_year)

    @property
    def complete(self) -> Flags:
        """Whether each cell has every value."""
        return ~np.isnan(sum(values.sum(axis=0) for values in self.variables.values()))

    def years(self) -> Iterator["Weather"]:
        start = 0
        for days in self.days_by_year:
            times = slice(start, start + len(days))
            yield Weather({name: values[times] for name, values in self.variables.items()}, [days])
            start = times.stop

    def of_cells(self, chosen: Flags) -> "Weather":
        variables = {name: np.compress(chosen, values, axis=1) for name, values in self.variables.items()}
        return Weather(variables, self.days_by_year)
