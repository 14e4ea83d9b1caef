"""A model, a species and a climate -> a lazy Dataset of layers."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from riskmap.climate.dataset import Climate
from riskmap.common.attributes import Attributes, without_blanks
from riskmap.common.errors import RiskmapError, note, warn
from riskmap.common.options import accepts
from riskmap.common.version import VERSION
from riskmap.mapping.graph import Tiles
from riskmap.mapping.lazy import Chunked, LazyLayer, Risk
from riskmap.mapping.over_years import over_years
from riskmap.models.layers import Layer
from riskmap.models.model import Model
from riskmap.models.registry import choose_model, model_options, prepared
from riskmap.species.files import load_species, species_toml
from riskmap.species.model import Species

if TYPE_CHECKING:
    import xarray as xr


@accepts(model_options())
def risk_indices(
    species: Species | str | os.PathLike[str], climate: xr.Dataset, *, own_dims: bool | None = None, **options: object
) -> xr.Dataset:
    """The lazy indices `eri` (0 to 1), `gi` (generations a year) and `ai` (log10 of the yearly increase),
    with `limit` (a class) and `extrapolation` (a share of the year).

    `climate` comes from `open_climate`, or is your own Dataset of minimum and maximum temperatures. `eri` is
    growth-days, relative or survival. `model="cohort"` adds `growth` (log10 a year), `generations` and
    `peak_day`. `draws` adds `eri_p05`, `eri_p50`, `eri_p95`, the same for the others, and `eri_probability`.
    With several years the layers are their mean, and `eri_by_year` and so on hold each year. A cell that
    lacks any temperature is NaN.

    A grid comes back north up, on `y` and `x`; with `own_dims`, on the dimensions and coordinates that it came with.
    """
    from riskmap.climate.user_arrays import as_climate

    model = choose_model(options)
    opened, restore = as_climate(climate, own_dims)
    (risk,) = risk_of_each([load_species(species)], opened, model)
    return restore(risk.to_dataset())


def risk_of_each(species: Sequence[Species], climate: Climate, model: Model) -> list[Risk]:
    """One for each species. Computed together, they read the climate once."""
    lacking = [name for name in model.variables if name not in climate.cube.names]
    if lacking:
        raise RiskmapError(
            f"the {model.name} model needs {' and '.join(lacking)}, but {climate.attributes['climate']} holds only "
            f"{' and '.join(climate.cube.names)}. Give a climate that has it, or choose another --model."
        )
    species = [prepared(one, model) for one in species]
    tiles = Tiles(species, climate, model)
    return [_risk(one, climate, model, functools.partial(tiles.values, n)) for n, one in enumerate(species)]


def _risk(species: Species, climate: Climate, model: Model, values: Callable[[str], Chunked]) -> Risk:
    for message in model.notes(species):
        note(message)
    layers = model.layers(species)
    lazy: dict[str, LazyLayer] = {}
    for layer in layers:
        given_whole = layer.over_years in ("whole", "both")
        whole = values(layer.name) if given_whole else over_years(layer, values(layer.by_year))
        lazy[layer.name] = LazyLayer(whole, layer.attributes)
    years = []
    if len(climate.years) > 1:
        years = [year.label for year in climate.years]
        for layer in layers:
            if layer.over_years != "whole":
                lazy[layer.by_year] = LazyLayer(values(layer.by_year), layer.attributes, ("year",))
    return Risk(lazy, climate.cube.grid, _attributes(species, climate, model, layers), years)


def _attributes(species: Species, climate: Climate, model: Model, layers: list[Layer]) -> Attributes:
    caveats = [caveat for caveat in (climate.attributes["caveat"], species.caveat) if caveat]
    for caveat in caveats:
        warn(caveat)
    own = {
        "title": f"Pest risk indices of {species.name}",
        "riskmap_version": VERSION,
        "species": species.name,
        "species_parameters": species_toml(species.model_copy(update={"draws": {}})),
        "species_fingerprint": species.fingerprint,
        "model": model.name,
        "caveat": " ".join(caveats),
    }
    definitions = {layer.definition_key: getattr(model, layer.option) for layer in layers if layer.option}
    return without_blanks(climate.attributes | own | definitions | model.record())
