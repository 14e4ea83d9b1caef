"""One climate, written in every form that users have, is read as the same climate."""

import calendar
import json
import zipfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from made_up import KENYA, MOTH, dataset, kenya, weather, write_months, write_raster
from rasterio.transform import Affine, from_origin

import riskmap
from riskmap import RiskmapError
from riskmap.climate.dated_names import dates_in
from riskmap.common.calendar import Date

TMIN, TMAX = MONTHLY = np.array(kenya())
DAILY = np.array(weather(2, 365, (4, 5)))
TENTHS = {"dtype": "int16"}


def zipped(folder, **options):
    write_months(folder / "loose", *MONTHLY * 10, "{variable}{month}.bil", crs=None, **TENTHS)
    for variable in ("tmin", "tmax"):
        with zipfile.ZipFile(folder / f"{variable}_10m_bil.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in list((folder / "loose").glob(f"{variable}*")):
                archive.write(path, f"inner/{path.name}")
                archive.writestr(f"__MACOSX/._{path.name}", "junk")
                path.unlink()


def stacks(folder, order=range(12), **options):
    for variable, values in zip(("tmin", "tmax"), MONTHLY):
        names = [f"wc2.1_10m_{variable}_{month + 1}" for month in order]
        write_raster(
            folder / f"wc2.1_10m_{variable}_MIROC6_ssp245_2041-2060.tif", values[list(order)], descriptions=names
        )


def netcdf(change, **options):
    return lambda folder: change(dataset(TMIN, TMAX)).to_netcdf(folder / "climate.nc", **options)


def relabelled(data, scale, offset, units):
    return data.assign({name: (data[name] * scale + offset).assign_attrs(units=units) for name in data})


def file_a_month(folder):
    for month in range(12):
        dataset(TMIN, TMAX).isel(time=month).to_netcdf(folder / f"part{11 - month}.nc")


def rounded_origin(folder):
    write_months(folder)
    write_raster(folder / "tmax_07.tif", TMAX[6], from_origin(33.0000001, 5.9999999, 0.50000001, 0.5))


PACKED = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 10.0, "_FillValue": -32768}
MONTHLY_FORMS = {
    "WorldClim 2.1": lambda f: write_months(f, name="wc2.1_2.5m_{variable}_{month:02}.tif", nodata=-3.4e38),
    "WorldClim 1.4, zipped": zipped,
    "CMIP5": lambda f: write_months(f, *MONTHLY * 10, lambda v, m: f"ac85t{v[-1]}70{m}.tif", **TENTHS),
    "CMIP6 stack": stacks,
    "stack in alphabetical order": lambda f: stacks(f, [0, 9, 10, 11, *range(1, 9)]),
    "AFRICLIM": lambda f: write_months(
        f, *MONTHLY * 10, lambda v, m: f"tas{v[1:]}{m}_rcp45_2055_CanRCM4_wc30s.tif", **TENTHS
    ),
    "CHELSA, scale": lambda f: write_months(
        f, *(MONTHLY + 273.15) * 10, lambda v, m: f"CHELSA_tas{v[1:]}_{m:02}_1981-2010_V.2.1.tif", scales=0.1
    ),
    "CHELSA, scale and offset": lambda f: write_months(
        f, *(MONTHLY + 273.15) * 10, scales=0.1, offsets=-273.15, units="K"
    ),
    "kelvin x 10, no tag": lambda f: write_months(f, *(MONTHLY + 273.15) * 10),
    "kelvin": lambda f: write_months(f, *MONTHLY + 273.15),
    "Fahrenheit": lambda f: write_months(f, *MONTHLY * 1.8 + 32),
    "ILCYM": lambda f: write_months(f, *MONTHLY * 10, "{variable}/{month}.flt", crs=None),
    "ASCII, month names": lambda f: write_months(
        f, name=lambda v, m: f"{v.upper()}_{calendar.month_abbr[m]}.asc", crs=None
    ),
    "full month names": lambda f: write_months(f, name=lambda v, m: f"{calendar.month_name[m]} 10min {v}.tif"),
    "glued to a year": lambda f: write_months(f, name="{variable}_2010{month:02}.tif"),
    "glued to a year, unpadded": lambda f: write_months(f, name="{variable}2010{month}.tif"),
    "south up": lambda f: write_months(f, *MONTHLY[:, :, ::-1], transform=Affine(0.5, 0, 33, 0, 0.5, -6)),
    "undeclared nodata": lambda f: write_months(f, *np.nan_to_num(MONTHLY, nan=-9999), nodata=-32768),
    "rounded origin": rounded_origin,
    "NetCDF": netcdf(lambda data: data),
    "classic, packed": netcdf(lambda data: data, format="NETCDF3_CLASSIC", encoding={"tmin": PACKED, "tmax": PACKED}),
    "latitude ascending, transposed": netcdf(lambda data: data.sortby("lat").transpose("lon", "time", "lat")),
    "CMIP names, stray dimension": netcdf(
        lambda d: relabelled(d, 1, 273.15, "K").rename(tmin="tasmin", tmax="tasmax").expand_dims(height=[2])
    ),
    "unusual names": netcdf(
        lambda d: d.rename(
            tmin="Temperature_Air_2m_Min_24h", tmax="Temperature_Air_2m_Max_24h", lat="Y", lon="X", time="step"
        )
    ),
    "month numbers, shuffled": netcdf(
        lambda d: d.rename(time="month").assign_coords(month=range(1, 13)).roll(month=5, roll_coords=True)
    ),
    "months since": netcdf(
        lambda d: d.assign_coords(time=("time", np.arange(12) + 0.5, {"units": "months since 1960-01-01"}))
    ),
    "a NetCDF a month": file_a_month,
    "Zarr": lambda f: dataset(TMIN, TMAX).to_zarr(f / "climate.zarr", zarr_format=2),
}


def assert_reads_as(climate, expected):
    np.testing.assert_allclose([climate["tmin"], climate["tmax"]], expected, atol=1e-4)
    assert climate.rio.transform().almost_equals(KENYA)
    found, wanted = (riskmap.risk_indices(MOTH, data)["ai"] for data in (climate, dataset(*expected)))
    np.testing.assert_allclose(found, wanted, atol=1e-3)


@pytest.mark.parametrize("form", MONTHLY_FORMS)
def test_monthly_forms(tmp_path, form):
    folder = tmp_path / "climat é [1]"
    folder.mkdir()
    MONTHLY_FORMS[form](folder)
    assert_reads_as(riskmap.open_climate(folder), MONTHLY)


@pytest.mark.parametrize("name", ["T{}.%Y.%m.%d.tif", "t{}_%Y%j.tif", "t{}/%Y/%m%d_%Y%m%d.tif", "stack", "noleap"])
def test_daily_forms(tmp_path, name):
    for variable, values in zip(("min", "max"), DAILY):
        if name == "stack":
            write_raster(tmp_path / f"t{variable}_2001.tif", values)
        elif name == "noleap":
            time = xr.date_range("2004-01-01", periods=365, calendar="noleap", use_cftime=True)
            dataset(*DAILY)[[f"t{variable}"]].assign_coords(time=time).to_netcdf(tmp_path / f"{variable}.nc")
        else:
            for day, layer in zip(pd.date_range("2001", periods=365), values):
                write_raster(tmp_path / day.strftime(name.format(variable)), layer)
    assert_reads_as(riskmap.open_climate(tmp_path), DAILY)


def test_patterns_folders_and_xarray_objects(tmp_path):
    folder = write_months(tmp_path / "a [b]", name="{variable}/m{month}.tif")
    assert_reads_as(riskmap.open_climate(tmin=f"{folder}/tmin/*.tif", tmax=folder / "tmax"), MONTHLY)
    data = dataset(TMIN, TMAX).rename(tmin="a", tmax="b")
    assert_reads_as(riskmap.open_climate(tmin=data["a"], tmax=data["b"].chunk()), MONTHLY)
    assert_reads_as(riskmap.open_climate(data, variables="a,b"), MONTHLY)
    with pytest.raises(RiskmapError, match="swapped"):
        riskmap.open_climate(tmin=folder / "tmax", tmax=folder / "tmin")


def test_a_monthly_series_and_its_years(tmp_path):
    for year in (2001, 2002, 2003):
        write_months(tmp_path, *MONTHLY + year - 2001, f"wc2.1_10m_{{variable}}_{year}-{{month:02}}.tif")
    (tmp_path / "wc2.1_10m_tmax_2003-12.tif").unlink()
    whole = riskmap.open_climate(tmp_path)
    assert whole.sizes["time"] == 24 and "2003" in whole.attrs["climate_notes"]
    assert_reads_as(riskmap.open_climate(tmp_path, years=2002), MONTHLY + 1)


def test_a_projected_grid_keeps_its_crs_and_takes_regions(tmp_path):
    utm = {"transform": from_origin(0, 10.3e6, 3e4, 3e4)}
    climate = riskmap.open_climate(write_months(tmp_path / "a", crs="EPSG:32737", **utm), region="36.8,-1.3")
    assert climate.rio.crs.to_epsg() == 32737 and climate["tmin"].values[0].item() == np.float32(TMIN[0, 14, 8])
    with pytest.raises(RiskmapError, match="--crs"):
        riskmap.open_climate(write_months(tmp_path / "b", crs=None, **utm))


def test_doubtful_units_are_asked_for_whatever_the_region(tmp_path):
    write_months(tmp_path, TMIN * 0 + 35.5, TMIN * 0 + 52.5)
    for region in (None, "36.8,-1.3"):
        with pytest.raises(RiskmapError, match="could be degC or degF"):
            riskmap.open_climate(tmp_path, region=region)
    assert riskmap.open_climate(tmp_path, units="degF")["tmin"][0, 0, 0] == pytest.approx(1.944, abs=1e-3)


def test_a_cold_corner_in_tenths_is_not_read_as_degrees(tmp_path):
    tenths = MONTHLY * 10
    tenths[:, :, :4, :4] = np.reshape([15, 30], (2, 1, 1, 1))
    corner = riskmap.open_climate(write_months(tmp_path, *tenths, **TENTHS), region=(33, 4, 35, 6))
    assert (corner["tmax"] == 3).all()


def test_units_times_ten_are_not_applied_on_top_of_a_scale_tag(tmp_path):
    write_months(tmp_path, *MONTHLY * 10, scales=0.1, **TENTHS)
    assert_reads_as(riskmap.open_climate(tmp_path, units="degCx10"), MONTHLY)


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (["x_1-2001", "x_2-2001", "x_12-2002"], Date(2002, 12)),
        (["x012001", "x022001", "x122001"], Date(2001, 12)),
        (["2001/m1", "2001/m2", "2002/m1"], Date(2002, 1)),
        (["marsabit_1", "marsabit_2"], Date(0, 2)),
        (["a", "b"], None),
        (["x_00", "x_01", "x_11"], None),
    ],
)
def test_dates_in_names(names, last):
    assert (dates_in(names) or [None])[-1] == last


def escaping_zip(path):
    with zipfile.ZipFile(path / "tmin.zip", "w") as archive:
        archive.writestr("../../tmin_01.tif", "x")


def cut_short(name, write):
    def damage(folder):
        write(folder)
        (folder / name).write_bytes((folder / name).read_bytes()[:-700])

    return damage


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda f: (f / "tmin.zip").write_text("<!DOCTYPE html><h1>404</h1>"), "tmin.zip is a web page"),
        (escaping_zip, "would leave its folder"),
        (cut_short("tmax_10m_bil.zip", zipped), "not a whole zip"),
        (cut_short("tmin4.bil", lambda f: write_months(f, name="{variable}{month}.bil")), "tmin4.bil.*cut short"),
        (cut_short("tmin4.asc", lambda f: write_months(f, name="{variable}{month}.asc")), "tmin4.asc.*cut short"),
        (cut_short("climate.nc", MONTHLY_FORMS["NetCDF"]), "cut short"),
        (cut_short("climate.nc", MONTHLY_FORMS["classic, packed"]), "cut short"),
        (lambda f: write_raster(write_months(f) / "tmin_3.tif", TMIN[2]), "March twice"),
        (lambda f: dataset(*DAILY).isel(time=[0, *range(365)]).to_netcdf(f / "a.nc"), "1 January 2001 twice"),
        (lambda f: dataset(*DAILY).drop_isel(time=40).to_netcdf(f / "a.nc"), "10 February 2001 is missing"),
        (netcdf(lambda data: data.expand_dims(member=2)), "2 values along 'member'"),
        (netcdf(lambda data: data.drop_isel(lat=5)), "not evenly spaced"),
        (netcdf(lambda data: relabelled(data, 1, 0, "K")), "cannot be K"),
        (lambda f: write_months(f, TMIN, TMAX * 10), "unit"),
        (lambda f: None, "holds no tmin"),
    ],
)
def test_damaged_and_doubtful_files_are_refused_on_opening(tmp_path, make, words):
    make(tmp_path)
    with pytest.raises(RiskmapError, match=words):
        riskmap.open_climate(tmp_path)


def test_a_climate_set_is_read_from_anywhere(cli, tmp_path):
    write_months(tmp_path / "sets" / "rasters")
    text = "format_version = 1\ntmin = 'rasters\\tmin*.tif'\ntmax = 'rasters/tmax*.tif'\nwarming = 1\n"
    (tmp_path / "sets" / "mine.toml").write_text(text)
    assert_reads_as(riskmap.open_climate(tmp_path / "sets" / "mine.toml", warming=0.5), MONTHLY + 1.5)
    found = json.loads(cli("climate", "inspect", tmp_path / "sets" / "mine.toml", "--at", "33.2,5.9", "--json").out)
    assert found["months"][2]["from"] == "tmin_03.tif" and found["months"][2]["tmax"] == pytest.approx(
        TMAX[2, 0, 0] + 1
    )
    assert "degC (inferred" in cli("climate", "inspect", "--climate", tmp_path / "sets" / "rasters").out


@pytest.mark.parametrize(
    ("folder", "january", "divisor"),
    [
        ("worldclim21_10m", "{}/wc2.1_10m_tmax_{:02}.tif", 1),
        ("worldclim14_africa", "/vsizip/{}/tmax_10m_bil.zip/tmax{}.bil", 10),
        ("cmip5_africa", "{}/ac85tx70{}.tif", 10),
        ("chelsa_ecuador", "{}/tmax_{:02}.tif", 1),
    ],
)
def test_real_rasters(real, folder, january, divisor):
    climate = riskmap.open_climate(real / folder)
    for month in (1, 2, 10):
        with rasterio.open(january.format(real / folder, month)) as raster:
            expected = raster.read(1, masked=True).astype("f4").filled(np.nan) / divisor
        np.testing.assert_allclose(climate["tmax"][month - 1], expected, atol=1e-5)
    assert riskmap.risk_indices(MOTH, climate)["gi"].max() > 10


@pytest.mark.parametrize(
    ("folder", "name", "offset", "days"),
    [
        ("canesm2_noleap", "tasmin", 273.15, 365),
        ("hadgem2_360day", "tasmin", 273.15, 360),
        ("eobs14_67yr", "tn", 0, 24106),
    ],
)
def test_real_daily_files(real, folder, name, offset, days):
    climate = riskmap.open_climate(real / "daily" / folder)
    with netCDF4.Dataset(next((real / "daily" / folder).glob(f"{name}*"))) as file:
        expected = file[name][:days].filled(np.nan) - offset
    np.testing.assert_allclose(climate["tmin"], expected[:, ::-1] if name == "tn" else expected, atol=1e-4)
    assert 1 < riskmap.risk_indices(MOTH, climate)["gi"].mean() < 8


def test_three_real_days_are_refused(cli, real, tmp_path):
    cli("map", MOTH, "--climate", real / "daily" / "eobs25", "--out", tmp_path, fails=["3 days", "shorter than a year"])
