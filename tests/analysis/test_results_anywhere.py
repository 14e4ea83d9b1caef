"""Results in memory, of different extents, or in the wrong order."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from made_up import BEETLE, dataset, kenya, read, weather, write_raster
from rasterio.transform import from_origin

import riskmap
from riskmap.analysis.futures import wrong_order
from riskmap.analysis.strips import cells_of
from riskmap.geo.grid import Grid
from riskmap.models.cohort.layers import PEAK_DAY

KENYA = dataset(*kenya())
WORLD = dataset(*weather(0, 12, (45, 90), means=(12, 24)), transform=from_origin(-180, 90, 4, 4))


def risk(region=None, warming=0.0, climate=KENYA):
    return riskmap.risk_indices(BEETLE, riskmap.open_climate(climate, warming=warming, region=region))


def compared(baseline, future, folder):
    result = riskmap.compare(baseline, [future], folder, "tif")
    maps = [read(folder / f"{name}.tif") for name in ("range", "eri_future", "gi_change")]
    return result, np.array(maps), pd.read_csv(folder / "areas.csv")


def assert_same(one, other):
    np.testing.assert_array_equal(one[1], other[1])
    pd.testing.assert_frame_equal(one[2], other[2])


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    (folder / "records.csv").write_text("lon,lat\n36.8,-1.3\n37,2\n35,0.5\n39,1\n")
    return [riskmap.write_maps(risk("Kenya", warming), folder / f"plus{warming}", "tif,asc") for warming in (0, 2)]


def test_results_in_memory_give_what_those_on_disk_do(written, tmp_path):
    folders, records = [result.folder for result in written], written[0].folder.with_name("records.csv")
    from_disk = compared(*folders, tmp_path / "disk")
    assert from_disk[0].attributes["compared"] == "plus0; plus2" and "caveat" not in from_disk[0].attributes
    zones = riskmap.zonal_statistics(folders[0])
    scores = riskmap.evaluate_map(folders[0] / "eri.tif", records, region="Kenya").scores
    lazy = [risk("Kenya"), risk("Kenya", 2)]
    renamed = [one.compute().rename(x="lon", y="lat").sortby("lat") for one in lazy]
    for number, pair in enumerate([written, list(map(riskmap.open_result, folders)), lazy, renamed]):
        assert_same(compared(*pair, tmp_path / str(number)), from_disk)
        pd.testing.assert_frame_equal(riskmap.zonal_statistics(pair[0]), zones)
        assert riskmap.evaluate_map(pair[0], records, region="Kenya").scores == scores
    assert riskmap.evaluate_map(lazy[0]["eri"], records, region="Kenya").scores == scores
    gi = riskmap.evaluate_map(folders[0] / "gi.tif", records).scores
    assert riskmap.evaluate_map(lazy[0], records, layer="gi").scores == gi


def test_what_is_no_result_is_refused(tmp_path):
    for baseline, words in [(risk()["eri"], "is a DataArray"), (risk().drop_attrs(deep=False), "does not say")]:
        with pytest.raises(riskmap.RiskmapError, match=words):
            riskmap.compare(baseline, risk(), tmp_path)
    with pytest.raises(riskmap.RiskmapError, match="limit is 200"):
        riskmap.compare(risk(), [tmp_path] * 201, tmp_path)
    first = riskmap.write_maps(risk(), tmp_path / "a", "tif")
    riskmap.write_maps(risk(warming=1), tmp_path / "a", "tif", overwrite=True)
    with pytest.raises(riskmap.RiskmapError, match="overwritten"):
        riskmap.zonal_statistics(first)


@pytest.mark.parametrize(
    ("climate", "first", "second", "shared"),
    [
        (KENYA, None, "Kenya", "Kenya"),
        pytest.param(KENYA, "Kenya", "Kenya,Uganda", "Kenya", marks=pytest.mark.slow),
        pytest.param(KENYA, "Kenya,Somalia", "Kenya,Uganda", "Kenya", marks=pytest.mark.slow),
        (KENYA, (33, -2, 38, 6), (35, -5, 41, 3), (35, -2, 38, 3)),
        pytest.param(WORLD, None, "New Zealand", "New Zealand", marks=pytest.mark.slow),
    ],
)
def test_aligned_grids_are_compared_in_their_overlap(tmp_path, climate, first, second, shared):
    cropped = compared(risk(first, 0, climate), risk(second, 2, climate), tmp_path / "cropped")
    direct = compared(risk(shared, 0, climate), risk(shared, 2, climate), tmp_path / "direct")
    assert_same(cropped, direct)
    assert cropped[0].grid == pytest.approx(direct[0].grid)


def test_cropping_is_told_and_strangers_are_refused(cli, written, tmp_path):
    def refused(other, words):
        with pytest.raises(riskmap.RiskmapError, match=words):
            riskmap.compare(written[0], other, tmp_path / "no")

    whole = riskmap.write_maps(risk(), tmp_path / "whole", "tif").folder
    shown = cli("compare", whole, written[1].folder, "--out", tmp_path / "out", "--format", "tif")
    assert "compared where they overlap" in shown.err
    refused(risk("Uganda"), "do not overlap")
    refused(risk(climate=dataset(*kenya(), transform=from_origin(33.2, 6, 0.5, 0.5))), "do not line up")
    refused(risk(climate=dataset(*kenya(), transform=from_origin(32.5, 6.5, 1.5, 1.5))), "do not line up")


def test_a_future_as_the_baseline_is_warned_of(cli, written, tmp_path):
    shown = cli("compare", written[1].folder, written[0].folder, "--out", tmp_path, "--format", "tif")
    assert "warmed by 2 °C" in shown.err and "reversed" in riskmap.open_result(tmp_path).attrs["caveat"]


@pytest.mark.parametrize(
    ("baseline", "future", "words"),
    [
        ({"climate": "worldclim:10m:MIROC6:ssp245:2081-2100"}, {}, "reversed"),
        ({"climate": "africlim-rcp85"}, {"climate": "africlim-rcp45"}, "not those from today"),
        ({"climate_inputs": "tmin: 12 files, ac85tn701.tif"}, {}, "ac85tn70"),
        ({"climate": "cmip5_africa"}, {}, "cmip5"),
        ({"climate": "cmip6_hist"}, {}, None),
        ({"climate": "kenya_2090s"}, {}, "2090"),
        ({"climate_period": "daily, 2 years from 2091 to 2092"}, {}, "2091 to 2092"),
        ({"climate_period": "daily, 2020"}, {"climate_period": "daily, 2 years from 1981 to 1982"}, "later than"),
        ({"climate": "worldclim:2.5m", "climate_inputs": "tmin: wc2.1_2.5m_tmin_01.tif"}, {}, None),
        ({"climate": "CHELSA_tasmin_01_1981-2010_V.2.1"}, {"climate": "ssp585_2071-2100"}, None),
        ({"climate": "ssp245", "climate_period": "daily, 10 years from 2015 to 2024"}, {}, None),
        ({"climate": "historical_rcp85"}, {}, None),
        ({"climate_inputs": "tmin: /data/ssp585_2080/today.nc"}, {}, None),
        ({"climate_period": "monthly, 2001"}, {"climate_period": "monthly, 1970"}, None),
        ({"climate": "tile_2048", "warming": 0}, {"warming": -1}, None),
    ],
)
def test_futures_are_told_from_ordinary_baselines(baseline, future, words):
    caveat = wrong_order(baseline, [future])
    assert words in caveat if words else caveat == ""


@pytest.mark.parametrize(("region", "km2"), [("Zimbabwe", 390_000), ((30.1, -20, 30.35, -19), 2_905)])
def test_evaluate_counts_only_the_area_inside(tmp_path, region, km2):
    eri = write_raster(tmp_path / "eri.tif", np.ones((20, 24)), from_origin(24, -14, 0.5, 0.5))
    (tmp_path / "records.csv").write_text("lon,lat\n30.2,-19.5\n")
    scores = riskmap.evaluate_map(eri, tmp_path / "records.csv", region=region).scores
    assert scores["flagged_km2"] == pytest.approx(km2, rel=0.01)


def test_records_are_placed_on_a_rotated_pole():
    pole = "+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18 +datum=WGS84"  # whose 0, 0 is at 18 E, 50.75 N
    grid = Grid(-1.5, 1.5, 1, 1, 3, 3, pole)
    assert cells_of(grid, np.array([18.0, 0]), np.array([50.75, 0])).tolist() == [4, -1]


def test_evaluate_refuses_classes_and_days(cli, written):
    records = written[0].folder.with_name("records.csv")
    for name in ("limit.tif", "limit.asc"):
        cli("evaluate", written[0].folder / name, "--occurrences", records, fails=[name, "holds classes"])
    days = risk()["gi"].rename("peak_day").assign_attrs(PEAK_DAY.attributes)
    for layer, words in ((risk()["limit"], "holds classes"), (days, "day of the year")):
        with pytest.raises(riskmap.RiskmapError, match=words):
            riskmap.evaluate_map(layer, records)


def test_zones_say_that_they_need_exactextract(cli, written, monkeypatch):
    monkeypatch.setitem(sys.modules, "exactextract", None)
    cli("zones", written[0].folder, fails="pip install exactextract")


@pytest.mark.slow
def test_nothing_else_imports_exactextract():
    modules = "riskmap.analysis.zones, riskmap.analysis.comparison, riskmap.pipeline.report"
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; assert 'exactextract' not in sys.modules"], check=True
    )
