"""A result on its way to a folder: its layers, its grid, and the files that it will have."""

import functools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from riskmap.common.array_types import Floats
from riskmap.common.files import fingerprint
from riskmap.export.folders import OUTLINE, WORK
from riskmap.export.formats import file_names
from riskmap.export.legends import Legend, legend_for
from riskmap.export.pieces import Pieces
from riskmap.export.reading import grid_of, north_up, region_in
from riskmap.export.survey import Survey, preview_step
from riskmap.geo.regions import Region
from riskmap.geo.spelling import with_file_names_only
from riskmap.models.layers import DESCRIPTION
from riskmap.models.stored import read_layer

if TYPE_CHECKING:
    from riskmap.export.canvas import Canvas

Extra = Callable[["Output", Path], None]  # writes one more file, once the maps are surveyed


class Output:
    def __init__(
        self,
        risk: xr.Dataset,
        folder: Path,
        formats: Sequence[str],
        extras: Mapping[str, Extra] | None = None,
        region: Region | None = None,
    ) -> None:
        self.risk = _lazy(north_up(risk))
        self.folder, self.formats, self.extras = folder, formats, extras or {}
        self.region = region or region_in(risk)
        if risk.attrs.get("region"):
            self.risk = self.risk.assign_attrs(region=with_file_names_only(risk.attrs["region"]))
        self.grid = grid_of(self.risk)

        self.layers = {str(name): read_layer(str(name), values.attrs) for name, values in self.risk.items()}
        self.maps = [layer for name, layer in self.layers.items() if layer.is_mapped and self.risk[name].ndim == 2]
        for layer in self.maps:  # a user's own layers too, so that every map describes itself
            self.risk[layer.name] = self.risk[layer.name].assign_attrs({DESCRIPTION: layer.description})

        self.work = folder.resolve() / WORK
        self.pieces = {name: Pieces.of(self.risk[name].data, self.work / "pieces") for name in self.layers}
        files = file_names(formats, [layer.name for layer in self.maps]) | set(self.extras)
        self.files = sorted(files | {OUTLINE} if self.region else files)
        self.fingerprint = fingerprint([one.folder.name for one in self.pieces.values()], self.files, risk.attrs)

        # Filled in as the maps are written.
        self.surveys: dict[str, Survey] = {}
        self.previews: dict[str, Floats] = {}

    def legend(self, name: str) -> Legend:
        found = self.surveys[name]
        lowest, highest = (found.minimum, found.maximum) if found.cells else (0, 1)
        return legend_for(self.layers[name], lowest, highest)

    @functools.cached_property
    def canvas(self) -> "Canvas":
        from riskmap.export.canvas import Canvas

        return Canvas(self.grid, preview_step(self.grid), self.region)


def _lazy(risk: xr.Dataset) -> xr.Dataset:
    return risk.assign({name: values.chunk() for name, values in risk.items() if not values.chunks})
