"""Cloud-optimised GeoTIFFs and ESRI ASCII grids, streamed from pieces."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from pyproj import CRS
from rasterio.windows import Window

from riskmap.common.files import whole_file
from riskmap.export.pieces import WINDOW, Pieces
from riskmap.export.survey import Survey
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import GDAL_OPTIONS

NO_CLASS = 255


def write_geotiff(
    path: Path, pieces: Pieces, grid: Grid, found: Survey, attributes: dict[str, Any], tags: dict[str, Any]
) -> None:
    """GDAL's COG driver can only copy, so a plain tiled file is streamed first."""
    classes = "class_labels" in attributes
    profile = {
        "width": grid.width, "height": grid.height, "transform": grid.transform, "crs": grid.crs, "count": 1,
        "dtype": "uint8" if classes else "float32", "nodata": NO_CLASS if classes else np.nan,
        "tiled": True, "blockxsize": 512, "blockysize": 512, "sparse_ok": True, "bigtiff": "if_needed",
    }  # fmt: skip
    statistics = {
        "MINIMUM": found.minimum,
        "MAXIMUM": found.maximum,
        "MEAN": found.mean,
        "STDDEV": found.deviation,
    }
    # An average of classes, or of days of the year, means nothing.
    resampling = "nearest" if classes or path.stem == "peak_day" else "average"
    with rasterio.Env(**GDAL_OPTIONS, COG_TMP_COMPRESSION="NONE"), whole_file(path) as partial:
        plain = partial.with_suffix(".plain.tif")
        try:
            with rasterio.open(os.fspath(plain), "w", driver="GTiff", **profile) as raster:
                for window, values in pieces.with_data():
                    stored = np.fmin(values, NO_CLASS).astype(np.uint8) if classes else values
                    raster.write(stored[None], window=Window.from_slices(*window))
                raster.update_tags(**tags)
                raster.update_tags(
                    1, **attributes, **{f"STATISTICS_{k}": v for k, v in statistics.items() if found.cells}
                )
                raster.set_band_description(1, attributes.get("long_name", path.stem))
            options = {
                "compress": "deflate",
                "level": 1,
                "bigtiff": "if_safer",
                "overview_resampling": resampling,
            }
            rasterio.shutil.copy(os.fspath(plain), os.fspath(partial), driver="COG", **options)
        finally:
            plain.unlink(missing_ok=True)
        _read_back(partial, pieces, found)


def _read_back(path: Path, pieces: Pieces, found: Survey) -> None:
    """On a full disk GDAL may drop tiles with no more than a line in its log."""
    with rasterio.open(os.fspath(path)) as raster:
        windows = (raster.read(1, window=Window.from_slices(*window)) for window in pieces.windows())
        cells = sum(
            np.count_nonzero(values != NO_CLASS if values.dtype == np.uint8 else values == values) for values in windows
        )
    if cells != found.cells:
        raise OSError(f"a GeoTIFF holds {cells} of its {found.cells} cells")


def write_ascii(path: Path, pieces: Pieces, grid: Grid) -> None:
    """As ILCYM writes them, with nodata -9999, and the CRS in a .prj."""
    west, south, _, _ = grid.bounds
    square = abs(grid.dx - grid.dy) * grid.height < 1e-3 * grid.dx
    size = {"cellsize": grid.dx} if square else {"dx": grid.dx, "dy": grid.dy}
    header = {"ncols": grid.width, "nrows": grid.height, "xllcorner": west, "yllcorner": south, **size}
    with whole_file(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        file.writelines(f"{key} {value}\n" for key, value in (header | {"NODATA_value": -9999}).items())
        for window in pieces.windows((max(WINDOW[0] * WINDOW[1] // grid.width, 1), grid.width)):
            np.savetxt(file, np.nan_to_num(pieces.read(*window), nan=-9999), fmt="%.7g")
    with whole_file(path.with_suffix(".prj")) as partial:
        partial.write_text(CRS(grid.crs).to_wkt("WKT1_ESRI"), encoding="utf-8")
