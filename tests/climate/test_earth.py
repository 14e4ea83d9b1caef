"""The check against the Earth, on copies of the sample that are changed as mistakes and as nature change them."""

import functools
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import riskmap

WORLD, EUROPE, AFRICA, KENYA, ARCTIC = None, (-10, 36, 30, 60), (-18, -35, 52, 37), (34, -5, 42, 5), (60, 68, 140, 78)


@functools.cache
def normals(box):
    climate = riskmap.open_climate("sample", region=box).load().drop_attrs(deep=False)
    return climate.coarsen(x=4, y=4, boundary="trim").mean() if box is None else climate


def changed(data, change, noise=0.7):
    """Sound products differ from the sample a little in every month."""
    errors = np.random.default_rng(0).normal(0, noise, data["tmin"].shape)
    return data.assign({name: (values.dims, change(values.values + errors)) for name, values in data.items()})


def daily(data):
    """With spells of weather that cover the whole map."""
    days = pd.date_range("2001", periods=365)
    spells = np.convolve(np.random.default_rng(0).normal(0, 9, 369), np.ones(5) / 5, "valid")
    thinned = data.isel(time=days.month - 1, x=slice(None, None, 6), y=slice(None, None, 6))
    return (thinned + xr.DataArray(spells, dims="time")).assign_coords(time=days)


def doubts(data, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        climate = riskmap.open_climate(data, **{"units": "degC"} | options)
    found = " ".join(str(warning.message) for warning in caught if warning.category is riskmap.RiskmapWarning)
    assert found == climate.attrs["caveat"]  # so that every map carries it
    return found


@pytest.mark.parametrize("box", [WORLD, EUROPE, AFRICA, KENYA], ids=["world", "Europe", "Africa", "Kenya"])
def test_each_mistake_is_named(box):
    data = normals(box)
    noise = 0.3 if box == KENYA else 0.7
    assert not doubts(changed(data, lambda values: values, noise))
    assert "--units degC." in doubts(changed(data, lambda values: values, noise), units="degF")
    assert "by 3 months: what was read as January looks like April" in doubts(
        changed(data, lambda values: np.roll(values, -3, axis=0), noise)
    )
    assert "upside down" in doubts(changed(data, lambda values: values[:, ::-1], noise))


def test_longitudes_half_a_turn_out():
    assert "half a turn" in doubts(changed(normals(WORLD), lambda values: np.roll(values, 180, axis=2)))


def test_weather_is_not_taken_for_a_mistake_nor_hides_one():
    assert not doubts(daily(normals(EUROPE))) and not doubts(daily(normals(KENYA)))
    assert "by 3 months" in doubts(daily(changed(normals(EUROPE), lambda values: np.roll(values, 3, axis=0))))


def test_futures_and_mountains_are_not_mistakes():
    winter = np.cos(2 * np.pi * np.arange(12) / 12)[:, None, None]
    assert not doubts(changed(normals(WORLD), lambda values: values + 9))
    assert not doubts(changed(normals(ARCTIC), lambda values: values + 15 + 8 * winter))
    for box, (x, y) in {KENYA: (37.25, 0), EUROPE: (10, 47)}.items():
        summit = normals(box).sel(x=[x, x + 0.25], y=[y, y - 0.25], method="nearest")
        assert not doubts(changed(summit, lambda values: values - 20))
    assert "warmer than its place" in doubts(changed(normals(EUROPE), lambda values: values * 0.2 + 35))


def test_it_fires_on_no_real_file(real):
    grids = [*real.glob("worldclim*"), real / "cmip5_africa", real / "chelsa_ecuador"]
    grids += [folder for folder in (real / "daily").iterdir() if folder.name != "eobs25"]
    stations = [path for path in (real / "stations").iterdir() if "HOBO" not in path.name]
    with warnings.catch_warnings(action="error", category=riskmap.RiskmapWarning):
        opened = [*map(riskmap.open_climate, grids), *map(riskmap.open_weather, stations)]
    assert len(opened) == 10 and not any(climate.attrs["caveat"] for climate in opened)


@pytest.mark.parametrize("region", [None, "Kenya", "Spain"])
def test_it_fires_on_worldclim_misread(real, region):
    data = riskmap.open_climate(real / "worldclim21_10m", region=region).load().drop_attrs(deep=False)
    assert not doubts(data) and "--units degC." in doubts(data, units="degF")
    assert "by 3 months" in doubts(changed(data, lambda values: np.roll(values, 3, axis=0), noise=0))
    assert "upside down" in doubts(changed(data, lambda values: values[:, ::-1], noise=0))
