"""Cloud-optimised GeoTIFFs and ESRI ASCII grids, streamed from pieces."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.windows import Window

from riskmap.common.attributes import Attributes
from riskmap.common.files import discard, whole_file
from riskmap.export.pieces import WINDOW, Pieces
from riskmap.export.placing import esri_text, require_placed
from riskmap.export.survey import Survey, Surveyor
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import GDAL_OPTIONS
from riskmap.models.layers import Layer

NO_CLASS = 255
ASCII_NODATA = -9999  # as ILCYM writes it
TILED = {"tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "bigtiff": "if_needed"}
PACKED = {"compress": "deflate", "level": 1, "bigtiff": "if_safer"}


@dataclass(frozen=True)
class Map:
    """All that a raster of one layer is written from."""

    layer: Layer
    pieces: Pieces
    grid: Grid
    attributes: Attributes  # of the layer
    tags: Attributes  # of the whole result


def write_geotiff(folder: Path, source: Map, surveyor: Surveyor) -> None:
    """GDAL's COG driver can only copy, so a plain tiled file is streamed first."""
    path = folder / f"{source.layer.name}.tif"
    with rasterio.Env(**GDAL_OPTIONS, COG_TMP_COMPRESSION="NONE"), whole_file(path) as partial:
        plain = partial.with_suffix(".plain.tif")
        try:
            _write_plain(plain, source, surveyor)
            options = PACKED | {"overview_resampling": source.layer.resampling}
            rasterio.shutil.copy(os.fspath(plain), os.fspath(partial), driver="COG", **options)
        finally:
            discard(plain)
            # GDAL puts a CRS that GeoTIFF cannot hold into a second file, which would not stay with the map.
            for written in (plain, partial):
                discard(written.with_name(f"{written.name}.aux.xml"))
        _read_back(partial, source, surveyor.survey())


def _write_plain(path: Path, source: Map, surveyor: Surveyor) -> None:
    layer, grid = source.layer, source.grid
    place = {"width": grid.width, "height": grid.height, "transform": grid.transform, "crs": grid.crs}
    band = {"count": 1, "dtype": layer.dtype, "nodata": NO_CLASS if layer.classes else np.nan}
    with rasterio.open(os.fspath(path), "w", driver="GTiff", **place, **band, **TILED) as raster:
        for window, values in surveyor.with_data():
            stored = np.fmin(values, NO_CLASS).astype(layer.dtype) if layer.classes else values  # fmin drops NaN
            raster.write(stored[None], window=Window.from_slices(*window))
        raster.update_tags(**source.tags)
        raster.update_tags(1, **source.attributes)
        found = surveyor.survey()
        if found.cells:
            raster.update_tags(
                1,
                STATISTICS_MINIMUM=found.minimum,
                STATISTICS_MAXIMUM=found.maximum,
                STATISTICS_MEAN=found.mean,
                STATISTICS_STDDEV=found.deviation,
            )
        raster.set_band_description(1, layer.title)


def _read_back(path: Path, source: Map, found: Survey) -> None:
    """On a full disk GDAL may drop tiles with no more than a line in its log."""
    cells = 0
    with rasterio.open(os.fspath(path)) as raster:
        require_placed(raster, source.grid, f"{source.layer.name}.tif")
        overviews = len(raster.overviews(1))
        for window in source.pieces.windows():
            values = raster.read(1, window=Window.from_slices(*window))
            cells += values.size - np.count_nonzero(values == NO_CLASS if source.layer.classes else np.isnan(values))
    if cells != found.cells:
        raise OSError(f"a GeoTIFF holds {cells} of its {found.cells} cells")
    # The coarsest is made from the others. An average keeps every islet, where the nearest cell may miss them all.
    if cells and overviews and source.layer.resampling == "average":
        with rasterio.open(os.fspath(path), overview_level=overviews - 1) as coarsest:
            if np.isnan(coarsest.read()).all():
                raise OSError("a GeoTIFF's overviews are empty")


def write_ascii(folder: Path, source: Map, _surveyor: Surveyor) -> None:
    """With the CRS in a .prj."""
    path, grid = folder / f"{source.layer.name}.asc", source.grid
    projection = esri_text(grid, path.name)
    west, south, _, _ = grid.bounds
    square = abs(grid.dx - grid.dy) * grid.height < 1e-3 * grid.dx  # the top row is off by under 0.001 of a cell
    size = {"cellsize": grid.dx} if square else {"dx": grid.dx, "dy": grid.dy}
    header = {"ncols": grid.width, "nrows": grid.height, "xllcorner": west, "yllcorner": south, **size}
    rows_at_once = max(WINDOW[0] * WINDOW[1] // grid.width, 1)
    with whole_file(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        file.writelines(f"{key} {value}\n" for key, value in (header | {"NODATA_value": ASCII_NODATA}).items())
        for window in source.pieces.windows((rows_at_once, grid.width)):
            np.savetxt(file, np.nan_to_num(source.pieces.read(*window), nan=ASCII_NODATA), fmt="%.7g")
    with whole_file(path.with_suffix(".prj")) as partial:
        partial.write_text(projection, encoding="utf-8")
