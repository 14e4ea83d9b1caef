"""Gridded files in the structure of real ones that are easy to misread. Each gives its right values."""

import gzip
import json
import shutil

import numpy as np
import pytest
import rasterio
import xarray as xr
from made_up import CASES, MOTH, dataset, kenya, read, weather, write_months, write_raster
from pyproj import Transformer

import riskmap
from riskmap import RiskmapError
from riskmap.climate.heights import kilometres, open_heights


def inspected(cli, case, *options):
    return json.loads(cli("climate", "inspect", CASES / case, "--json", *options).out)


def january_and_july(found):
    return [found["months"][month][variable] for month in (0, 6) for variable in ("tmin", "tmax")]


@pytest.mark.parametrize(
    ("case", "period", "words"),
    [
        ("month_end_stamps/monthly.nc", "2 years from 2020 to 2021", "the middles of time_bnds"),
        ("integer_dates/july_to_june.nc", "monthly", "the coordinate date"),
        ("integer_dates/two_years.nc", "2 years from 2020 to 2021", "the coordinate date"),
        ("daily_stack_sorted_names", "daily", "the numbers in the bands' names"),
        ("daymet_leap_year/grid_2020.nc", "daily, 2020", "the variable tmin"),
        ("daymet_leap_year/grid_2019_2021.nc", "3 years", "the variable tmax"),
        ("terra_months_since_1970/monthly.nc", "monthly, 2021", "the coordinate time"),
        ("gridmet_geotransform/as_published", "daily, 2021", "32767 as declared"),
        ("gridmet_geotransform/squeezed", "daily, 2021", "the variable air_temperature"),
        ("file_name_hides_variable", "monthly, 2021", "tmin from the variable mn2t"),
        ("place_code_tn_tx/TN", "monthly", "tmax from TN_tmax.tif"),
        ("place_code_tn_tx/TX", "monthly", "tmin from TX_tmin.tif"),
        ("both_variables_in_one_tif/export.tif", "monthly, 2021", "tmax from bands such as 202101_tmmx"),
        ("era5_expver/daily.nc", "daily, 2021", "K (as labelled)"),
        ("zip_named_nc/download.nc", "monthly, 2021", "the variable"),
        ("point_netcdf/series.nc", "daily, 2021", "the variable tasmin"),
        ("zero_outside_clip/kelvin", "monthly", "K (inferred"),
        ("zero_outside_clip/tenths", "monthly", "degCx10 (inferred"),
        ("undeclared_fill_rescales/labelled", "daily", "(99.9) are taken as nodata"),
        ("undeclared_fill_rescales/unlabelled", "daily", "degC (inferred"),
    ],
)
def test_the_true_climate_is_read_and_it_is_said_how(cli, case, period, words):
    found = inspected(cli, case)
    assert january_and_july(found) == pytest.approx([8, 18, 20, 30], abs=0.15)
    assert period in found["period"] and words in json.dumps(found)


@pytest.mark.parametrize("name", ["t2m.nc", "mn2t_mx2t.nc"])
def test_steps_within_days_give_each_days_extremes(name):
    stored = xr.load_dataset(CASES / "era5_hourly" / name)
    days = [values.resample(valid_time="D") for values in stored.values()]
    climate = riskmap.open_climate(CASES / "era5_hourly" / name, memory="100kB")
    np.testing.assert_allclose(climate.to_array() + 273.15, [days[0].min(), days[-1].max()], atol=1e-3)
    assert "each day's lowest of 8 steps" in climate.attrs["climate_columns"]


def test_steps_stamped_at_their_ends_make_the_same_days():
    stored = xr.load_dataset(CASES / "era5_hourly" / "mn2t_mx2t.nc")
    later = stored.assign_coords(valid_time=stored["valid_time"] + np.timedelta64(3, "h"))
    np.testing.assert_array_equal(*(riskmap.open_climate(data).to_array() for data in (stored, later)))


def test_one_mean_given_as_both_extremes_is_warned_of():
    mean = dataset(*kenya())["tmin"]
    with pytest.warns(riskmap.RiskmapWarning, match="no daily range"):
        riskmap.open_climate(tmin=mean, tmax=mean)


def test_too_few_readings_a_day_are_refused_with_advice_that_works(tmp_path):
    stored = xr.load_dataset(CASES / "era5_hourly" / "t2m.nc")
    for every, words in ((4, "2 readings a day"), (8, "one temperature for each day")):
        stored.isel(valid_time=slice(None, None, every)).to_netcdf(tmp_path / f"{every}.nc")
        with pytest.raises(RiskmapError, match=f"{words}.*every 6 hours"):
            riskmap.open_climate(tmp_path / f"{every}.nc")


def test_grib(tmp_path):
    eccodes = pytest.importorskip("eccodes")
    tmin, tmax = weather(0, 12, (3, 4))
    layout = {"Ni": 4, "Nj": 3, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1}
    corners = {"latitudeOfFirst": 2, "longitudeOfFirst": 36, "latitudeOfLast": 0, "longitudeOfLast": 39}
    with (tmp_path / "download").open("wb") as file:
        for month in range(12):
            for name, values in (("mn2t", tmin), ("mx2t", tmax)):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                eccodes.codes_set_key_vals(
                    message, layout | {f"{key}GridPointInDegrees": at for key, at in corners.items()}
                )
                eccodes.codes_set_key_vals(
                    message, {"shortName": name, "dataDate": 20210101 + 100 * month, "bitsPerValue": 24}
                )
                eccodes.codes_set_values(message, values[month].ravel() + 273.15)
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    climate = riskmap.open_climate(tmp_path / "download")
    np.testing.assert_allclose(climate.to_array(), [tmin, tmax], atol=1e-3)
    assert climate["y"].values.tolist() == [2, 1, 0] and [path.name for path in tmp_path.iterdir()] == ["download"]


def test_july_first_in_absolute_dates(cli):
    assert january_and_july(inspected(cli, "integer_dates/cdo_absolute.nc"))[2:] == [18, 28]


@pytest.mark.parametrize(
    "steps",
    [
        [202007 + n if n < 6 else 202095 + n for n in range(12)],
        [2020.5 + n / 12 for n in range(12)],
        [round(2020.5 + (n + 0.5) / 12, 2) for n in range(12)],
        [2020183 + 31 * n if n < 6 else 2021015 + 30 * (n - 6) for n in range(12)],
    ],
)
def test_other_numbers_that_spell_dates(steps):
    tmin, tmax = kenya()
    data = dataset(np.roll(tmin, 6, axis=0), np.roll(tmax, 6, axis=0)).assign_coords(time=steps)
    np.testing.assert_allclose(riskmap.open_climate(data).to_array(), [tmin, tmax], atol=1e-5)


def test_times_that_are_not_understood_do_not_make_a_file_damaged(tmp_path):
    dataset(*kenya()).assign_coords(time=("time", range(12), {"units": "moons since 2020"})).to_netcdf(
        tmp_path / "a.nc"
    )
    with pytest.raises(RiskmapError, match=r"moons since 2020.*not understood"):
        riskmap.open_climate(tmp_path / "a.nc")


@pytest.mark.parametrize("name", ["default_fill", "valid_min", "valid_range"])
def test_what_cf_calls_missing_is_nodata(name):
    gi = riskmap.risk_indices(MOTH, riskmap.open_climate(CASES / "cf_missing" / f"{name}.nc"))["gi"]
    assert np.argwhere(gi.isnull().values).tolist() == [[2, 0]]


def test_a_valid_range_left_over_from_another_unit_is_passed_over():
    data = dataset(*kenya())
    for name in data:
        data[name].attrs["valid_range"] = [150.0, 350.0]
    np.testing.assert_allclose(riskmap.open_climate(data).to_array(), kenya(), atol=1e-5)


@pytest.mark.parametrize(
    ("case", "columns"),
    [("zero_outside_clip/kelvin", 2), ("zero_outside_clip/tenths", 2), ("undeclared_fill_rescales/unlabelled", 3)],
)
@pytest.mark.parametrize("memory", [None, "20kB"])
def test_cells_of_one_value_are_nodata(case, columns, memory):
    gi = riskmap.risk_indices(MOTH, riskmap.open_climate(CASES / case, memory=memory))["gi"].values
    assert np.isnan(gi[:, :columns]).all() and np.ptp(gi[:, columns:]) == 0


def test_a_day_without_range_and_a_trial_at_constant_temperatures_are_data():
    tmin, tmax = weather(0, 365, (12, 12))
    tmin[0] = tmax[0] = 0
    constant = np.broadcast_to(np.arange(12.0) + 15, tmin.shape)
    for pair in ((tmin, tmax), (constant, constant)):
        assert riskmap.risk_indices(MOTH, dataset(*pair))["gi"].notnull().all()


@pytest.mark.parametrize("month", [3, 4], ids=["seen on opening", "met by the kernel"])
def test_a_fill_in_some_months_is_named_and_the_advice_works(cli, tmp_path, month):
    tmin, tmax = np.multiply(kenya(), 10)
    tmax[month, 2:9, 5] = 999
    command = ("map", MOTH, "--climate", write_months(tmp_path / "in", tmin, tmax, scales=0.1), "--format", "tif")
    where = (
        ["tmax_04.tif, row 3, column 6", "--nodata 999"]
        if month == 3
        else ["tmax of May at x 35.75, y 4.75", "--nodata"]
    )
    cli(*command, "--out", tmp_path / "out", fails=["99.9 cannot be degC", *where])
    assert "999 as given" in cli(*command, "--out", tmp_path / "out", "--nodata", 999).err
    np.testing.assert_array_equal(np.isnan(read(tmp_path / "out" / "gi.tif")), np.isnan(tmax[0]) | (tmax[month] == 999))


def test_a_rotated_pole_is_placed_rightly_everywhere(cli, tmp_path):
    case = CASES / "rotated_pole"
    cli("map", MOTH, "--climate", case / "cordex.nc", "--out", tmp_path, "--format", "tif,asc,png")
    stored = xr.load_dataset(case / "cordex.nc").isel(time=0, rlat=slice(1, -1), rlon=slice(1, -1))
    placed = riskmap.open_climate(case / "cordex.nc")["tmin"][0].sel(x=stored["lon"], y=stored["lat"], method="nearest")
    assert np.abs(placed.values + 273.15 - stored["tasmin"].values).mean() < 0.2 < stored["tasmin"].std()
    for name in ("eri.tif", "eri.asc"):
        with rasterio.open(tmp_path / name) as raster:
            assert raster.crs.is_geographic and 38 < raster.bounds.bottom < raster.bounds.top < 62
    scores = riskmap.evaluate_map(tmp_path / "eri.tif", case / "records.csv").scores
    assert (scores["records"], scores["presences"]) == (9, 9)
    assert riskmap.zonal_statistics(tmp_path).set_index("zone")["mapped_km2"]["Germany"] == pytest.approx(
        357_000, rel=0.02
    )


def test_a_crs_in_km(tmp_path):
    result = riskmap.write_maps(riskmap.risk_indices(MOTH, riskmap.open_climate(CASES / "crs_in_km")), tmp_path, "tif")
    with rasterio.open(tmp_path / "eri.tif") as raster:
        lon, lat = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*raster.xy(0, 0))
    assert -90 < lon < -82 and 35 < lat < 36.7  # Tennessee
    assert sum(result.layers["eri"]["areas"]) == pytest.approx(20, rel=0.1)


@pytest.mark.parametrize("name", ["alt.grd", "alt.gri", "alt.nc"])
def test_elevation_formats(name):
    case = CASES / "elevation_formats"
    heights = kilometres(open_heights(case / name, None), slice(0, 8), slice(0, 10))
    np.testing.assert_allclose(1000 * heights, xr.load_dataset(case / "alt.nc")["elevation"], rtol=1e-6)
    assert riskmap.open_climate(case / "climate.nc", elevation=case / name).load()["tmin"].count() == 12 * 8 * 10


def test_a_netcdf_of_one_place_is_called_by_its_name(cli):
    shown = cli("climate", "inspect", "--weather", CASES / "point_netcdf" / "series.nc").out
    assert "series.nc (tasmin)" in shown and "xarray" not in shown


def test_a_netcdf_of_places(cli, tmp_path):
    places = xr.load_dataset(CASES / "point_netcdf" / "places.nc")
    places["tasmin"][1] -= 3
    places.to_netcdf(path := tmp_path / "places.nc")

    def gi(*options):
        return json.loads(cli("point", MOTH, *options, "--json").out)["gi"]

    alone = gi("--weather", CASES / "point_netcdf" / "series.nc")
    assert alone == gi("--climate", path, "--at", "36,0") == gi("--weather", path, "--station", 1)
    assert alone > gi("--climate", path, "--at", "37.05,1")
    cli("point", MOTH, "--weather", path, fails=["2 places", "--station"])
    cli("point", MOTH, "--climate", path, "--at", "10,10", fails="no place within 25 km")
    cli(
        "map", MOTH, "--climate", CASES / "point_netcdf" / "series.nc", "--out", tmp_path / "out", fails="riskmap point"
    )


def test_names_of_other_things_do_not_mislead(tmp_path):
    tmin, tmax = kenya()
    write_months(tmp_path / "a", name="{variable}/TN_{month:02}.tif")
    write_raster(write_months(tmp_path / "TX", name="TX_{variable}_{month}.tif") / "TX_prec_1.tif", tmin[0] + 99)
    data = dataset(tmin, tmax).rename(tmin="temperature_2m_min", tmax="temperature_2m_max")
    data.assign(apparent_temperature_min=data["temperature_2m_min"] - 4, rh_max=data["temperature_2m_max"]).to_netcdf(
        tmp_path / "b.dat"
    )
    for source in ("a", "TX", "b.dat"):
        np.testing.assert_allclose(riskmap.open_climate(tmp_path / source).to_array(), [tmin, tmax], atol=1e-5)
    (tmp_path / "c.nc.gz").write_bytes(gzip.compress((tmp_path / "b.dat").read_bytes()))
    with pytest.raises(RiskmapError, match=r"gzip. Unpack it"):
        riskmap.open_climate(tmp_path / "c.nc.gz")


def test_a_folder_named_sample_hides_the_sample_only_if_it_holds_a_climate(tmp_path):
    (tmp_path / "set.toml").write_text('format_version = 1\nclimate = "sample"\n')
    shutil.copytree(CASES.parent / "version-1" / "result", tmp_path / "sample" / "maps")
    assert riskmap.open_climate(tmp_path / "set.toml").attrs["climate_baseline"] == "sample"
    write_months(tmp_path / "sample")
    assert riskmap.open_climate(tmp_path / "set.toml").sizes["x"] == 20


def test_no_folder_of_the_users_is_recorded(cli, tmp_path):
    home = tmp_path / "Jane Doe"
    write_months(home / "climate")
    dem = write_raster(home / "dem.tif", np.full((24, 20), 900))
    patterns = ("--tmin", home / "climate" / "tmin*.tif", "--tmax", home / "climate" / "tmax*.tif")
    cli("map", MOTH, *patterns, "--elevation", dem, "--out", tmp_path / "out", "--format", "tif,nc,png")
    assert not [path.name for path in (tmp_path / "out").iterdir() if b"Jane" in path.read_bytes()]
    attributes = riskmap.open_result(tmp_path / "out").attrs
    assert (attributes["climate_inputs"], attributes["elevation"]) == ("tmin: tmin*.tif; tmax: tmax*.tif", "dem.tif")
