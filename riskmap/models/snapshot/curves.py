"""A species' curves, arranged as the snapshot model reads them."""

import functools
from dataclasses import dataclass

import numpy as np

from riskmap.common.array_types import Array, Floats
from riskmap.engine.day_tables import Tables
from riskmap.engine.days import COLDEST, HOTTEST, Response
from riskmap.species.model import Species
from riskmap.species.parts import Curve


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A species as the snapshot model sees it.

    A generation lasts the sum of 1 / clock, in days. R0 is the product of the factors. The first
    `stages` of each are the immature stages' development rates and survivals.
    """

    clocks: tuple[Response, ...]
    factors: tuple[Response, ...]
    stages: int
    tested: tuple[float, float] = (COLDEST, HOTTEST)

    @functools.cached_property
    def tables(self) -> dict[bool, Tables]:
        """For monthly input or not. A month repeats its error thirty times; the errors of days cancel."""
        curves = self.clocks + self.factors
        return {
            monthly: Tables(curves, functools.partial(self._misfit, allowed))
            for monthly, allowed in ((True, 2.5), (False, 40.0))
        }

    def _misfit(self, allowed: float, rough: Array, true: Array) -> Array:
        """The error in a whole year of such days, in units of `allowed` x 0.005 or 0.2% of GI or AI.
        It is measured at twice the table's step, where it is two to four times the table's own."""

        def yearly(values: Array) -> Array:
            with np.errstate(divide="ignore"):
                gi = 365 / np.sum(1 / values[: len(self.clocks)], axis=0)
            return np.array([gi, gi * np.log10(np.maximum(values[len(self.clocks) :].prod(axis=0), 1))])

        expected = yearly(true)
        return np.max(np.abs(yearly(rough) - expected) / np.maximum(0.005, 0.002 * expected), axis=0) / allowed

    @functools.cached_property
    def traits(self) -> Floats:
        """For each factor: the first and last temperatures at which it is above 0, its optimum, its peak."""
        t = np.linspace(COLDEST, HOTTEST, 16_001)
        mild = (t >= 0) & (t <= 45)
        rows = []
        for factor in self.factors:
            values = factor(t)
            edges = []
            for index, outwards in zip(np.flatnonzero(values)[[0, -1]], (-0.01, 0.01)):
                finer = t[index] + outwards * np.linspace(0, 1, 2001)
                edges.append(finer[np.flatnonzero(factor(finer))[-1]])
            peak = values[mild].max()
            rows.append([*edges, np.median(t[mild & (values == peak)]), peak])
        return np.array(rows, np.float32)


def _scaled(curve: Curve, factor: float) -> Response:
    return lambda temperature: curve(temperature) * factor


def _survival(mortality: Curve) -> Response:
    return lambda temperature: 1 - mortality(temperature)


def _daughter_factors(species: Species) -> list[Response]:
    laying = species.life_cycle.reproduction
    fecundity, share = laying.fecundity, laying.female_share
    if share.curve == "constant" and not share.limits:  # saves a lane of the table
        return [_scaled(fecundity, float(share(25.0)))]
    return [fecundity, share]


def snapshot_model(species: Species) -> Snapshot:
    clocks: list[Response] = [stage.development for stage in species.stages]
    clocks += [_scaled(phase.rate, 1 / phase.spread.median) for phase in species.laying_phases]
    factors = [_survival(stage.mortality) for stage in species.stages] + _daughter_factors(species)
    return Snapshot(tuple(clocks), tuple(factors), len(species.stages), species.tested or (COLDEST, HOTTEST))


def limit_labels(species: Species) -> list[str]:
    """What each class of the limit map means, from class 0."""
    factors = [f"{stage.name} survival" for stage in species.stages]
    factors += ["fecundity", "female share"][: len(_daughter_factors(species))]
    return ["little limits it"] + [f"{side}: {factor}" for factor in factors for side in ("cold", "heat")]
