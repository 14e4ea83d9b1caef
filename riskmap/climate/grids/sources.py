"""Finding one variable among a user's files or xarray objects."""

import os
from pathlib import Path

import xarray as xr

from riskmap.climate.fields import Field
from riskmap.climate.grids.discovery import expand, list_files
from riskmap.climate.grids.netcdf import IN_MEMORY, StoredVariable, array_field, find_stored_variable
from riskmap.climate.grids.rasters import raster_field
from riskmap.climate.grids.zips import unzipped
from riskmap.climate.names import variable_in
from riskmap.climate.timeline import Years
from riskmap.common.errors import RiskmapError
from riskmap.geo.netcdf import ARRAY_SUFFIXES
from riskmap.geo.rasters import RASTER_SUFFIXES

Source = str | os.PathLike[str] | list[Path] | xr.Dataset | xr.DataArray
SUFFIXES = (*RASTER_SUFFIXES, *ARRAY_SUFFIXES)
Labels = dict[Path, str | None]  # for each file, the variable that its name or a folder's speaks of


def open_field(source: Source, wanted: str, alone: bool, name: str | None, crs: str | None, years: Years) -> Field:
    """The variable `wanted` (tmin or tmax). A source given `alone` for it need not be named for it."""
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name=wanted)
    if isinstance(source, xr.Dataset):
        return _field_in_memory(source, wanted, alone, name, crs)
    if isinstance(source, list):
        return _field_in_files(source, str(source[0].parent), wanted, alone, name, crs, years)
    return _field_in_files(expand(source), str(source), wanted, alone, name, crs, years)


def _field_in_memory(data: xr.Dataset, wanted: str, alone: bool, name: str | None, crs: str | None) -> Field:
    part = find_stored_variable(data, wanted, name, alone, crs)
    if part is None:
        raise RiskmapError(
            f"{IN_MEMORY} hold {', '.join(map(str, data.data_vars)) or 'nothing'}, and no {wanted}. "
            "Name the variables tmin and tmax."
        )
    return array_field([part], str(part))


def _field_in_files(
    paths: list[Path], origin: str, wanted: str, alone: bool, name: str | None, crs: str | None, years: Years
) -> Field:
    # Absolute, as a cluster's workers have working directories of their own.
    labels = _labelled_files([path.absolute() for path in paths], wanted)
    take_unlabelled = alone and wanted not in labels.values()
    rasters, parts = _holding(wanted, labels, take_unlabelled, name, crs)
    if rasters and parts:
        raise RiskmapError(
            f"{origin} holds {wanted} twice, in {rasters[0].name} and in {parts[0]}. "
            f'Choose with a pattern, as in --{wanted} "{origin}/*{wanted}*.tif".'
        )
    title = origin if variable_in(Path(origin).name) else f"{origin} ({wanted})"
    if rasters:
        return raster_field(rasters, title, crs, years)
    if parts:
        return array_field(parts, title)
    if take_unlabelled and labels:
        raise RiskmapError(
            f"{origin} was given as {wanted} but holds none (it has {next(iter(labels)).name}). "
            "If --tmin and --tmax are swapped, swap them back."
        )
    raise RiskmapError(
        f"{origin} holds no {wanted}: no {', '.join(SUFFIXES)} or .zip file, folder or variable there has a name "
        f"like {wanted}, {wanted.replace('t', 'tas')} or t{wanted[-1]}. Give --tmin and --tmax separately."
    )


def _holding(
    wanted: str, labels: Labels, take_unlabelled: bool, name: str | None, crs: str | None
) -> tuple[list[Path], list[StoredVariable]]:
    """The rasters that hold a variable, by their labels; and the NetCDF or Zarr that do, by a look inside."""
    rasters, parts = [], []
    for path, label in labels.items():
        if label not in (wanted, None):
            continue
        is_about_it = label == wanted or take_unlabelled
        if path.suffix.lower() in RASTER_SUFFIXES:
            if is_about_it:
                rasters.append(path)
        elif part := find_stored_variable(path, wanted, name, is_about_it, crs):
            parts.append(part)
    return rasters, parts


def _labelled_files(paths: list[Path], wanted: str) -> Labels:
    """Every file at or below the paths. Zips that may hold `wanted` are unpacked."""
    labels: Labels = {}
    for root in paths:
        for path in list_files(root, (*SUFFIXES, ".zip")):
            label = _label(path, root)
            if path.suffix.lower() == ".zip" and label in (wanted, None):
                labels |= _labelled_members(path, label, wanted)
            else:
                labels[path] = label
    return labels


def _labelled_members(archive: Path, archive_label: str | None, wanted: str) -> Labels:
    folder = unzipped(archive)
    if not folder.exists():  # an empty zip
        return {}
    return {file: label or archive_label for file, label in _labelled_files([folder], wanted).items()}


def _label(path: Path, root: Path) -> str | None:
    """The variable in a file's name, or else in that of the nearest folder up to `root`."""
    from_root = path.relative_to(root.parent) if root.name else path
    for name in reversed(from_root.parts):
        if variable := variable_in(name):
            return variable
    return None
