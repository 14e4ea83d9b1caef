import numpy as np
import pytest
import rasterio
import xarray as xr
from made_up import BEETLE, FINE, HILLS, true_climate, write_raster
from rasterio.transform import from_origin

import riskmap


def downscaled(tmp_path, lapse, **options):
    coarse = true_climate(lapse).coarsen(lat=5, lon=5).mean()
    return riskmap.open_climate(coarse, elevation=write_raster(tmp_path / "dem.tif", HILLS, FINE), **options).load()


@pytest.mark.parametrize("lapse", [-4.0, -8.5])
def test_the_local_lapse_rate_is_found_and_no_block_edges_show(tmp_path, lapse):
    error = downscaled(tmp_path, lapse)["tmin"].values - true_climate(lapse)["tmin"].values
    assert np.sqrt(np.mean(error**2)) < 0.05
    assert np.abs(np.diff(error, axis=2))[:, :, 4::5].mean() < 2 * np.abs(np.diff(error, axis=2))[:, :, 2::5].mean()


def test_rates_are_bounded_and_flat_land_gets_the_standard_one():
    from riskmap.climate.lapse import lapse_rates

    assert (lapse_rates(-30 * HILLS / 1000, HILLS / 1000) >= -9.8).all()
    np.testing.assert_allclose(lapse_rates(HILLS, np.ones_like(HILLS)), -6.5)


def test_chunks_and_regions_change_no_value(tmp_path):
    whole = downscaled(tmp_path, -5)
    xr.testing.assert_equal(downscaled(tmp_path, -5, memory="20kB"), whole)
    np.testing.assert_array_equal(
        downscaled(tmp_path, -5, region="35.45,2.95")["tmax"][:, 0, 0], whole["tmax"][:, 30, 24]
    )


def test_gaps_stay_gaps_and_a_projected_dem_keeps_its_grid(tmp_path):
    coarse = true_climate(-6.5, 0 * HILLS).coarsen(lat=5, lon=5).mean()
    coarse["tmin"][3, 6, 6] = np.nan
    flat = riskmap.open_climate(coarse, elevation=write_raster(tmp_path / "a.tif", 0 * HILLS, FINE))
    assert np.isnan(flat["tmin"][3, 30:35, 30:35]).all() and flat["tmin"].isnull().sum() == 25
    utm = write_raster(tmp_path / "b.tif", 0 * HILLS, from_origin(6e5, 5e5, 4e3, 4e3), "EPSG:32636")
    projected = riskmap.open_climate(coarse, elevation=utm)
    assert projected.rio.crs.to_epsg() == 32636 and 22 < projected["tmin"][0].min() < projected["tmin"][0].max() < 23


def test_kenya_at_the_resolution_of_the_real_dem(cli, real, tmp_path):
    dem = real / "elevation" / "east_africa_2.5m.tif"
    cli(
        "map",
        BEETLE,
        "--climate",
        real / "worldclim21_10m",
        "--region",
        "Kenya",
        "--elevation",
        dem,
        "--out",
        tmp_path,
        "--format",
        "tif",
    )
    with rasterio.open(tmp_path / "gi.tif") as raster:
        assert raster.res == pytest.approx((1 / 24, 1 / 24)) and raster.read(1, masked=True).count() > 27_000


def test_worldclim_is_recovered_with_under_half_the_error_of_bilinear_resampling(real):
    fine = riskmap.open_climate(real / "worldclim21_10m", region=(24, -18, 48, 12)).load()
    coarse = fine.coarsen(x=4, y=4).mean()
    ours = riskmap.open_climate(coarse, elevation=real / "elevation" / "wc2.1_10m_elev.tif", region=(29, -12, 42, 6))
    truth = fine.sel(x=ours["x"], y=ours["y"], method="nearest").to_array().values
    errors = np.array([data.to_array().values - truth for data in (ours, coarse.interp(x=ours["x"], y=ours["y"]))])
    downscaling, bilinear = np.sqrt(np.mean(errors[:, ~np.isnan(errors).any(axis=0)] ** 2, axis=1))
    print(f"downscaling {downscaling:.2f} degC, bilinear {bilinear:.2f} degC")
    assert downscaling < bilinear / 2
