"""The work on one tile: read its temperatures once, and run every species and model through them."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.climate.dataset import Climate
from riskmap.climate.tiling import Tiling, read_slabs
from riskmap.common.array_types import Floats
from riskmap.common.errors import RiskmapError
from riskmap.engine.days import ImpossibleTemperature
from riskmap.mapping import staging
from riskmap.models.cohort.life import Life
from riskmap.models.cohort.responses import life_model
from riskmap.models.layers import BY_YEAR, CLASSIC, ESTABLISHMENT, QUANTILES
from riskmap.models.options import Options
from riskmap.models.snapshot import totals as snapshot
from riskmap.models.snapshot.curves import snapshot_model
from riskmap.species.model import Species

Layers = dict[str, Floats]


@functools.lru_cache(maxsize=16)
def _snapshots(species_json: str, draws: int) -> list[snapshot.Snapshot]:
    """The species, then its draws. Tables are built once in each process, not sent with every task."""
    species = Species.model_validate_json(species_json)
    return [snapshot_model(one) for one in (species, *species.drawn(draws))]


@functools.lru_cache(maxsize=16)
def _life(species_json: str) -> Life:
    return life_model(Species.model_validate_json(species_json))


@dataclass(frozen=True)
class Job:
    climate: Climate
    tiling: Tiling
    species: tuple[str, ...]  # as JSON
    options: Options

    def run(self, year: int, row: int, column: int, staged: Path | None = None) -> list[Layers]:
        """For each species, its layers as [year, row, column] or [row, column].

        The snapshot model does one year, streamed in slabs. The other options need all years at once.
        """
        rows, columns = self.tiling.rows[row], self.tiling.columns[column]
        shape = rows.stop - rows.start, columns.stop - columns.start
        try:
            if self.options.needs_whole_series:
                times = slice(0, len(self.climate.time))
                series = (
                    staging.load(self.climate.cube, staged, times, rows, columns)
                    if staged
                    else self.climate.cube.read(times, rows, columns)
                )
                tmin, tmax = series.reshape(2, times.stop, -1)
                results = [self._whole_series(species, tmin, tmax) for species in self.species]
            else:
                results = self._one_year(year, rows, columns)
        except ImpossibleTemperature as error:
            raise RiskmapError(
                f"{self.climate.attributes['climate_inputs']}: a value of {error.args[0]:.6g} cannot be degC. The "
                f"files were read as {self.climate.attributes['climate_units']}. Check that all are in one unit "
                "and that nodata is declared, or give --units."
            ) from None
        return [{name: values.reshape(*values.shape[:-1], *shape) for name, values in one.items()} for one in results]

    def _one_year(self, number: int, rows: slice, columns: slice) -> list[Layers]:
        year = self.climate.years[number]
        totals = [snapshot.Year(_snapshots(species, 0)[0], self.options.eri) for species in self.species]
        for slab, cube in read_slabs(self.climate.cube, self.tiling.slabs(year), rows, columns):
            tmin, tmax = cube.reshape(2, slab.stop - slab.start, -1)
            for total in totals:
                total.add(tmin, tmax, year.days[slab.start - year.start : slab.stop - year.start])
        return [{name + BY_YEAR: values[None] for name, values in total.finish().items()} for total in totals]

    def _years(self, model: snapshot.Snapshot, tmin: Floats, tmax: Floats, diagnose: bool) -> Iterator[Layers]:
        for year in self.climate.years:
            total = snapshot.Year(model, self.options.eri, diagnose)
            total.add(tmin[year.times], tmax[year.times], year.days)
            yield total.finish()

    def _whole_series(self, species: str, tmin: Floats, tmax: Floats) -> Layers:
        model, *draws = _snapshots(species, self.options.draws)
        years = list(self._years(model, tmin, tmax, diagnose=True))
        layers = {name + BY_YEAR: np.array([year[name] for year in years]) for name in years[0]}
        if draws:
            layers |= self._uncertainty(draws, tmin, tmax)
        if self.options.model == "cohort":
            from riskmap.models.cohort.populations import populations

            layers |= populations(_life(species), tmin, tmax, [year.days for year in self.climate.years])
        return layers

    def _uncertainty(self, draws: list[snapshot.Snapshot], tmin: Floats, tmax: Floats) -> Layers:
        """Quantiles over the draws of each index's mean over the years."""
        land = ~np.isnan((tmin + tmax).sum(axis=0))
        tmin, tmax = (np.compress(land, values, axis=1) for values in (tmin, tmax))
        means = np.empty((len(CLASSIC), tmin.shape[1], len(draws)), np.float32)
        for number, draw in enumerate(draws):
            years = [[year[index] for index in CLASSIC] for year in self._years(draw, tmin, tmax, diagnose=False)]
            means[..., number] = np.mean(years, axis=0, dtype=np.float64)
        quantiles = np.quantile(np.sort(means), list(QUANTILES.values()), axis=-1)
        found = {
            f"{index}_{name}": values[n]
            for name, values in zip(QUANTILES, quantiles)
            for n, index in enumerate(CLASSIC)
        }
        layers = {}
        for name, values in (found | {"eri_probability": np.mean(means[0] > ESTABLISHMENT, axis=-1)}).items():
            layers[name] = np.full(len(land), np.nan, np.float32)
            layers[name][land] = values
        return layers
