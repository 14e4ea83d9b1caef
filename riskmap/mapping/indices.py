"""Species + climate -> a lazy Dataset of risk indices: the thin xarray layer over the engine."""

import functools
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, Task, TaskRef

from riskmap.climate.dataset import Climate
from riskmap.climate.tiling import Tiling
from riskmap.climate.user_arrays import as_climate
from riskmap.common.errors import note, warn
from riskmap.common.files import fingerprint
from riskmap.common.version import VERSION
from riskmap.mapping.computing import SCRATCH, scratch_folder
from riskmap.mapping.staging import holding, stage
from riskmap.mapping.tiles import Job, Layers
from riskmap.models.layers import BY_YEAR, CLASSIC, QUANTILES, REORDERED, describe
from riskmap.models.options import Options
from riskmap.models.snapshot.curves import limit_labels
from riskmap.species.files import load_species, species_toml
from riskmap.species.model import Species

SLOW_TILE = 16_000  # cells; the slow models need many tiles to keep all cores busy, and to resume from


def risk_indices(
    species: Species | str | os.PathLike[str],
    climate: xr.Dataset,
    *,
    eri: str = "growth-days",
    model: str = "snapshot",
    draws: int = 0,
    oviposition: str | None = None,
) -> xr.Dataset:
    """The lazy indices `eri` (0 to 1), `gi` (generations a year) and `ai` (log10 of the yearly increase),
    with `limit` (a class) and `extrapolation` (a share of the year).

    `climate` comes from `open_climate`, or is your own Dataset of minimum and maximum temperatures. `eri` is
    growth-days, relative or survival. `model="cohort"` adds `growth` (log10 a year), `generations` and
    `peak_day`. `draws` adds `eri_p05`, `eri_p50`, `eri_p95`, the same for the others, and `eri_probability`.
    With several years the layers are their mean, and `eri_by_year` and so on hold each year. A cell that
    lacks any temperature is NaN.
    """
    opened, restore = as_climate(climate)
    insect = load_species(species).with_oviposition(oviposition)
    return restore(risk_of_each([insect], opened, Options(eri, model, draws))[0])


def risk_of_each(species: Sequence[Species], climate: Climate, options: Options) -> list[xr.Dataset]:
    """One Dataset for each species. Computed together, they read the climate once."""
    for one in species:
        one.drawn(options.draws)  # refuses now, not when computed
    stored = tiling = climate.tiling()
    years: tuple[int, ...] = (1,) * len(climate.years)
    if options.needs_whole_series:
        cell_bytes = 16 * len(climate.time) + 50 * options.draws + 40 * len(climate.years) * len(species)
        tiling, years = stored.divided(min(climate.memory // 2 // cell_bytes, SLOW_TILE)), (len(climate.years),)
    job = Job(climate, tiling, tuple(one.model_dump_json() for one in species), options)
    name = fingerprint(VERSION, climate.token, tiling, options)
    tiles = f"tile-{fingerprint(name, job.species)}"
    places = list(np.ndindex(len(years), len(tiling.rows), len(tiling.columns)))
    graph = HighLevelGraph.from_collections(tiles, _tile_tasks(job, stored, tiles, places))
    all_tiles: Any = da.Array(graph, tiles, (years, *tiling.chunks), object)

    def layer(number: int, variable: str) -> da.Array:
        # Named without the other species, so that a resumed run finds its pieces whatever it runs beside.
        key, axes = f"{variable}-{fingerprint(name, job.species[number])}", 3 if variable.endswith(BY_YEAR) else 2
        tasks = [Task((key, *place[-axes:]), _pick, TaskRef((tiles, *place)), number, variable) for place in places]
        picks = HighLevelGraph.from_collections(key, {task.key: task for task in tasks}, [all_tiles])
        return da.Array(picks, key, all_tiles.chunks[-axes:], np.float32)

    risks = [_dataset(one, climate, options, functools.partial(layer, number)) for number, one in enumerate(species)]
    return [climate.cube.grid.georeference(risk) for risk in risks]


def _tile_tasks(job: Job, stored: Tiling, name: str, places: list[tuple[int, ...]]) -> dict[Any, Any]:
    """One task for each tile, which reads its own input: the graph stays small, and no climate is passed around."""
    tasks: list[Any] = [DataNode(f"job-{name}", job)]
    _, block_rows, block_columns = job.climate.cube.block
    block_cells = min(block_rows, job.climate.cube.grid.height) * min(block_columns, job.climate.cube.grid.width)
    tile_cells = max(job.tiling.chunks[0]) * max(job.tiling.chunks[1])
    staged = job.tiling != stored and job.climate.years[0].length > 12 and block_cells > 2 * tile_cells
    if staged:
        tasks.append(Task(f"{SCRATCH}-{name}", scratch_folder))
        for place in np.ndindex(len(stored.rows), len(stored.columns)):
            arguments = TaskRef(f"job-{name}"), stored, *place, TaskRef(f"{SCRATCH}-{name}")
            tasks.append(Task((f"stage-{name}", *place), _stage, *arguments))
    for place in places:
        outer = holding(stored.rows, job.tiling.rows[place[1]]), holding(stored.columns, job.tiling.columns[place[2]])
        source = TaskRef((f"stage-{name}", *outer)) if staged else None
        tasks.append(Task((name, *place), Job.run, TaskRef(f"job-{name}"), *place, source))
    return {task.key: task for task in tasks}


def _stage(job: Job, stored: Tiling, row: int, column: int, scratch: Path) -> Path:
    return stage(job.climate, stored, job.tiling, row, column, scratch)


def _pick(results: list[Layers], number: int, name: str) -> np.ndarray:
    return results[number][name]


def _dataset(species: Species, climate: Climate, options: Options, layer: Callable[[str], da.Array]) -> xr.Dataset:
    if not species.tested:
        note(f"the temperatures at which {species.name} was tested are not known, so there is no extrapolation layer")
    yearly = [*CLASSIC, "limit", *["extrapolation"] * bool(species.tested), REORDERED]
    whole = ["growth", "generations", "peak_day"] * (options.model == "cohort")
    whole += [*(f"{index}_{name}" for index in CLASSIC for name in QUANTILES), "eri_probability"] * bool(options.draws)
    labels = limit_labels(species)
    arrays = {name: _over_years(name, layer(name + BY_YEAR), len(labels)) for name in yearly}
    arrays |= {name: layer(name) for name in whole}
    several = len(climate.years) > 1
    if several:
        arrays |= {name + BY_YEAR: layer(name + BY_YEAR) for name in (*yearly, "growth") if name in arrays}
    variables = {
        name: (("year", "y", "x")[-values.ndim :], values, describe(name, labels if name.startswith("limit") else None))
        for name, values in arrays.items()
    }
    coordinates = {"year": [year.label for year in climate.years]} if several else {}
    return xr.Dataset(variables, coordinates, _attributes(species, climate, options))


def _over_years(name: str, values: da.Array, classes: int) -> da.Array:
    """The mean; but the sum of a count, and the commonest of classes."""
    if len(values) == 1:
        return values[0]
    if name == "limit":
        votes = (values[..., None] == np.arange(classes)).sum(axis=0, dtype="i2", split_every=2)
        return votes.map_blocks(_commonest, len(values), drop_axis=2, dtype="f4")
    return (da.sum if name == REORDERED else da.mean)(values, axis=0, dtype="f8", split_every=2).astype("f4")


def _commonest(votes: np.ndarray, years: int) -> np.ndarray:
    return np.where(votes.sum(axis=-1) == years, votes.argmax(axis=-1), np.nan).astype(np.float32)


def _attributes(species: Species, climate: Climate, options: Options) -> dict[str, Any]:
    caveats = [climate.attributes["caveat"], species.caveat]
    for caveat in filter(None, caveats):
        warn(caveat)
    attributes = climate.attributes | {
        "title": f"Pest risk indices of {species.name}",
        "riskmap_version": VERSION,
        "species": species.name,
        "species_parameters": species_toml(species.model_copy(update={"draws": {}})),
        "species_fingerprint": species.fingerprint,
        "model": options.model,
        "eri_method": options.eri,
        "draws": options.draws or "",
        "caveat": " ".join(filter(None, caveats)),
    }
    return {key: value for key, value in attributes.items() if value != ""}
