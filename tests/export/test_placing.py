import numpy as np
import pytest
import rasterio
from made_up import MOTH, dataset, kenya, write_raster
from pyproj import CRS

import riskmap
from riskmap.export.placing import esri_text, require_placed
from riskmap.geo.grid import Grid
from riskmap.geo.rasters import RASTER_SUFFIXES, read_header

ROTATED = "+proj=ob_tran +o_proj=longlat +o_lon_p=0 +o_lat_p=39.25 +lon_0=18 +datum=WGS84"
DAYMET = "+proj=lcc +lat_0=42.5 +lon_0=-100 +lat_1=25 +lat_2=60 +ellps=WGS84 +units=km"
MODIS = "+proj=sinu +R=6371007.181"


@pytest.fixture(scope="module")
def risk():
    return riskmap.risk_indices(MOTH, dataset(*kenya())).compute()[["gi"]]


@pytest.mark.parametrize("kind", ["tif", "asc"])
def test_a_crs_that_a_format_cannot_hold_is_refused(risk, tmp_path, kind):
    rotated = risk.rio.write_crs(CRS(ROTATED).to_wkt())
    with pytest.raises(riskmap.RiskmapError, match=rf"gi.{kind} cannot hold the climate's CRS.*--format nc"):
        riskmap.write_maps(rotated, tmp_path / "out", kind)
    assert not list(tmp_path.iterdir())
    riskmap.write_maps(rotated, tmp_path / "out", "nc")


@pytest.mark.parametrize("crs", ["EPSG:32737", "EPSG:3035", "EPSG:27700", "EPSG:2193", "ESRI:54009", DAYMET, MODIS])
def test_usual_projections_pass(tmp_path, crs):
    grid = Grid(400, 900, 10, 10, 2, 3, CRS(crs).to_wkt())
    with rasterio.open(write_raster(tmp_path / "a.tif", np.ones((2, 3)), grid.transform, grid.crs)) as raster:
        require_placed(raster, grid, "a.tif")
    assert esri_text(grid, "a.asc").startswith("PROJCS")


def test_a_crs_that_came_back_as_another_is_refused(tmp_path):
    grid = Grid(5e5, 9e6, 1000, 1000, 2, 3, CRS("EPSG:32737").to_wkt())
    path = write_raster(tmp_path / "a.tif", np.ones((2, 3)), grid.transform, "EPSG:32736")
    with rasterio.open(path) as raster, pytest.raises(riskmap.RiskmapError, match="wrong place"):
        require_placed(raster, grid, "a.tif")


@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.grd", "RRASTER"), ("a.img", "HFA")])
def test_a_header_has_the_nodata_and_the_place(tmp_path, name, driver):
    header = read_header(write_raster(tmp_path / name, kenya()[0], driver=driver))
    assert (header.nodata, header.offset, header.grid.west) == (-9999, 0, 33)
    assert header.path.suffix in RASTER_SUFFIXES


def test_a_header_has_the_offset(tmp_path):
    assert read_header(write_raster(tmp_path / "a.tif", np.ones((2, 2)), offsets=-273.15)).offset == -273.15


def test_an_srtm_tile_is_placed_by_its_name(tmp_path):
    np.full((1201, 1201), 1700, ">i2").tofile(tmp_path / "S02E036.hgt")
    assert read_header(tmp_path / "S02E036.hgt").grid.bounds == pytest.approx((36, -2, 37, -1), abs=1e-3)


def test_rs_raster_needs_its_whole_gri(tmp_path):
    path = write_raster(tmp_path / "a.grd", kenya()[0], driver="RRASTER")
    path.with_suffix(".gri").write_bytes(bytes(1000))
    with pytest.raises(riskmap.RiskmapError, match="cut short"):
        read_header(path, check_end=False)
    path.with_suffix(".gri").unlink()
    with pytest.raises(riskmap.RiskmapError, match=r"Keep its \.gri"):
        read_header(path)
