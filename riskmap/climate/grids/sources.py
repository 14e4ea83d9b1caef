"""Finding one variable among a user's files or xarray objects."""

import os
from pathlib import Path

import xarray as xr

from riskmap.climate.fields import Field
from riskmap.climate.grids.discovery import expand, list_files, unzipped
from riskmap.climate.grids.netcdf import array_field, find_part
from riskmap.climate.grids.rasters import raster_field
from riskmap.climate.names import variable_in
from riskmap.climate.timeline import Years
from riskmap.common.errors import RiskmapError
from riskmap.geo.netcdf import ARRAY_SUFFIXES
from riskmap.geo.rasters import RASTER_SUFFIXES

Source = str | os.PathLike[str] | list[Path] | xr.Dataset | xr.DataArray
SUFFIXES = (*RASTER_SUFFIXES, *ARRAY_SUFFIXES)


def open_field(source: Source, wanted: str, alone: bool, name: str | None, crs: str | None, years: Years) -> Field:
    """The variable `wanted` (tmin or tmax). A source given `alone` for it need not be named for it."""
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name=wanted)
    if isinstance(source, xr.Dataset):
        if part := find_part(source, wanted, name, alone, crs):
            return array_field([part], f"the xarray data ({part.name})")
        raise RiskmapError(
            f"the xarray data hold {', '.join(map(str, source.data_vars)) or 'nothing'}, and no {wanted}. "
            "Name the variables tmin and tmax."
        )
    paths = source if isinstance(source, list) else expand(source)
    origin = str(paths[0].parent if isinstance(source, list) else source)
    # Absolute, as a cluster's workers have working directories of their own.
    labels = _labelled_files([path.absolute() for path in paths], wanted)
    alone = alone and wanted not in labels.values()
    files = [path for path, label in labels.items() if label in (wanted, None)]
    rasters = [path for path in files if path.suffix.lower() in RASTER_SUFFIXES and (alone or labels[path])]
    stores = [path for path in files if path.suffix.lower() not in RASTER_SUFFIXES]
    parts = [part for path in stores if (part := find_part(path, wanted, name, alone or bool(labels[path]), crs))]
    if rasters and parts:
        raise RiskmapError(
            f"{origin} holds {wanted} twice, in {rasters[0].name} and in {parts[0]}. "
            f'Choose with a pattern, as in --{wanted} "{origin}/*{wanted}*.tif".'
        )
    if rasters or parts:
        origin = origin if variable_in(Path(origin).name) else f"{origin} ({wanted})"
        return raster_field(rasters, origin, crs, years) if rasters else array_field(parts, origin)
    if alone and labels:
        raise RiskmapError(
            f"{origin} was given as {wanted} but holds none (it has {next(iter(labels)).name}). "
            "If --tmin and --tmax are swapped, swap them back."
        )
    raise RiskmapError(
        f"{origin} holds no {wanted}: no {', '.join(SUFFIXES)} or .zip file, folder or variable there has a name "
        f"like {wanted}, {wanted.replace('t', 'tas')} or t{wanted[-1]}. Give --tmin and --tmax separately."
    )


def _labelled_files(paths: list[Path], wanted: str) -> dict[Path, str | None]:
    """Each file, and the variable that its name or the nearest folder's name speaks of."""
    labels: dict[Path, str | None] = {}
    for root in paths:
        for path in list_files(root, (*SUFFIXES, ".zip")):
            names = (path.relative_to(root.parent) if root.name else path).parts[::-1]
            label = next(filter(None, map(variable_in, names)), None)
            if path.suffix.lower() == ".zip" and label in (wanted, None):
                folder = unzipped(path)
                inside = _labelled_files([folder], wanted) if folder.exists() else {}
                labels |= {file: inner or label for file, inner in inside.items()}
            else:
                labels[path] = label
    return labels
