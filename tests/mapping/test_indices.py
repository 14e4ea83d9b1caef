import json
import warnings

import dask
import dask.callbacks
import numpy as np
import pytest
import xarray as xr
from made_up import BEETLE, MOTH, dataset, kenya, read, weather, write_months
from rasterio.transform import from_origin

import riskmap


def indices(climate, species=MOTH, **options):
    return riskmap.risk_indices(species, climate, **options).compute().drop_attrs()


@pytest.mark.parametrize("steps", [12, 365])
def test_chunks_and_threads_change_no_value(steps):
    data = dataset(*kenya(steps))
    expected = indices(data, eri="relative")
    for threads, chunks, memory in [
        (1, {"lat": 7, "lon": 11}, "0.3MB"),
        (4, {"time": 5}, "1MB"),
        (2, {}, "100kB"),
    ]:
        with dask.config.set(num_workers=threads):
            climate = riskmap.open_climate(data.chunk(chunks) if chunks else data, memory=memory)
            xr.testing.assert_equal(indices(climate, eri="relative"), expected)


def test_nothing_is_computed_until_asked(tmp_path):
    def complain(_):
        raise AssertionError("dask computed early")

    with dask.callbacks.Callback(start=complain):
        own = riskmap.risk_indices(MOTH, dataset(*kenya()).chunk())
        opened = riskmap.risk_indices(MOTH, riskmap.open_climate(write_months(tmp_path)))
    assert all(layer.chunks for layer in (*own.values(), *opened.values()))


def test_a_climate_changed_after_opening_is_not_read_behind_its_back(tmp_path):
    climate = riskmap.open_climate(write_months(tmp_path))
    edited = climate.copy()
    edited["tmin"], edited["tmax"] = climate["tmin"] + 2, climate["tmax"] + 2
    xr.testing.assert_equal(indices(edited), indices(riskmap.open_climate(tmp_path, warming=2)))
    cut = {"x": slice(3, 9), "y": slice(2, 20, 2)}
    np.testing.assert_array_equal(indices(climate.isel(cut))["gi"], indices(climate)["gi"].isel(cut))
    assert indices(climate.isel(x=4, y=5))["gi"].item() == indices(climate)["gi"][5, 4]


def test_places_need_no_grid():
    tmin, tmax = weather(0, 12, (2, 3))
    sites = xr.Dataset(
        {
            "tmin": (("site", "month"), tmin.reshape(12, 6).T),
            "tmax": (("site", "month"), tmax.reshape(12, 6).T),
        }
    )
    found = indices(sites.assign_coords(site=list("abcdef")))
    np.testing.assert_array_equal(
        found["ai"].sel(site=list("abcdef")), indices(dataset(tmin, tmax))["ai"].values.ravel()
    )


def test_several_years_give_their_mean_and_each_year():
    data = dataset(*weather(0, 365 + 366 + 100, (3, 4)), start="2003-01-01")
    risk = riskmap.risk_indices(MOTH, data)
    assert risk["year"].values.tolist() == [2003, 2004] and "2005" in risk.attrs["climate_notes"]
    np.testing.assert_array_equal(risk["gi_by_year"].sel(year=2004), indices(data.sel(time="2004"))["gi"])
    np.testing.assert_allclose(risk["gi"], risk["gi_by_year"].mean("year"), rtol=1e-6)


def test_a_point_equals_its_pixel(cli, tmp_path):
    climate = write_months(tmp_path / "climate")
    cli("map", BEETLE, "--climate", climate, "--out", tmp_path / "out", "--format", "tif")
    point = json.loads(cli("point", BEETLE, "--climate", climate, "--at", "36.8,-1.3", "--json").out)
    for index in ("eri", "gi", "ai"):
        assert np.float32(point[index]) == read(tmp_path / "out" / f"{index}.tif")[14, 7]


def test_a_users_own_dimensions_are_kept_on_request_and_never_mixed_silently():
    world = dataset(*weather(0, 12, (6, 12)), transform=from_origin(0, 90, 30, 30)).sortby("lat")
    with pytest.warns(riskmap.RiskmapWarning, match=r"lat and lon.*four dimensions"):
        usual = riskmap.risk_indices(MOTH, world)["gi"]
    with warnings.catch_warnings(action="error", category=riskmap.RiskmapWarning):
        own = riskmap.risk_indices(MOTH, world, own_dims=True)["gi"]
    assert usual.dims == ("y", "x") and (own * world["lon"] * world["tmin"][0]).dims == ("lat", "lon")
    np.testing.assert_array_equal(own, usual.sel(y=world["lat"], x=(world["lon"] + 180) % 360 - 180))
