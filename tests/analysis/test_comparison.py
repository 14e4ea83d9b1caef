import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from made_up import BEETLE, MOTH, dataset, kenya, read, write_raster
from pyproj import Geod
from rasterio.transform import from_origin

import riskmap


def result(folder, species=BEETLE, warming=0.0, formats="tif", region=None, **options):
    climate = riskmap.open_climate(dataset(*kenya()), warming=warming, region=region)
    risk = riskmap.risk_indices(species, climate, **options)
    return riskmap.write_maps(risk, folder, formats).folder


def test_several_futures_give_their_mean_spread_and_agreement(cli, tmp_path):
    folders = [
        result(tmp_path / str(n), warming=w, formats=kind)
        for n, (w, kind) in enumerate([(0, "tif"), (-1, "tif"), (2, "tif,nc"), (5, "tif")])
    ]
    before, *after = (read(folder / "eri.tif") for folder in folders)
    (folders[2] / "eri.tif").unlink()  # then the NetCDF serves
    cli("compare", *folders, "--out", tmp_path / "out", "--format", "tif,nc")
    changes, out = np.array(after) - before, tmp_path / "out"
    np.testing.assert_allclose(read(out / "eri_change.tif"), changes.mean(axis=0), atol=1e-6)
    np.testing.assert_allclose(read(out / "eri_spread.tif"), changes.std(axis=0, ddof=1), atol=1e-6)
    agreeing = np.mean(np.sign(changes) == np.sign(changes.mean(axis=0)), axis=0)
    clear = np.abs(changes.mean(axis=0)) > 1e-6
    np.testing.assert_allclose(read(out / "eri_agreement.tif")[clear], agreeing[clear], atol=1e-6)
    classes = (before > 0.6) + 2 * (np.mean(after, axis=0) > 0.6) + 0 * before
    np.testing.assert_array_equal(read(out / "range.tif"), classes)
    areas = pd.read_csv(out / "areas.csv", index_col="class")["km2"]
    for number, name in enumerate(["never suitable", "lost", "gained", "kept"]):
        assert areas[name] == pytest.approx((classes == number).sum() * 3070, rel=0.01)
    assert min(areas["never suitable"], areas["gained"], areas["kept"]) > 0


def test_two_species_on_one_climate(cli, tmp_path):
    beetle, moth = result(tmp_path / "a"), result(tmp_path / "b", MOTH)
    cli("compare", beetle, moth, "--out", tmp_path / "out", fails=["different species", "--species"])
    assert "only Phthorimaea operculella" in cli("compare", beetle, moth, "--species", "--out", tmp_path / "out").out
    one, other = (read(folder / "eri.tif") for folder in (beetle, moth))
    np.testing.assert_array_equal(read(tmp_path / "out" / "overlap.tif"), (one > 0.6) + 2 * (other > 0.6) + 0 * one)
    cli(
        "compare",
        beetle,
        result(tmp_path / "c", MOTH, 2),
        "--species",
        "--out",
        tmp_path / "no",
        fails="different climates",
    )


@pytest.mark.parametrize(
    ("options", "words"), [({"eri": "relative"}, "ERI definitions"), ({"region": (35, 0, 38, 3)}, "do not overlap")]
)
def test_unlike_results_are_refused(cli, tmp_path, options, words):
    south = result(tmp_path / "a", region=(35, -4, 38, -1))
    cli("compare", south, result(tmp_path / "b", **options), "--out", tmp_path / "out", fails=words)
    cli("compare", tmp_path / "a", tmp_path, "--out", tmp_path / "out", fails="not a finished result")
    assert not (tmp_path / "out").exists()


def test_the_wrong_baseline_is_warned_of(cli, real, tmp_path):
    for folder in ("worldclim21_10m", "worldclim14_africa", "cmip5_africa"):
        cli(
            "map",
            BEETLE,
            "--climate",
            real / folder,
            "--region",
            "Kenya",
            "--out",
            tmp_path / folder,
            "--format",
            "tif",
        )
    for baseline, warned in (("worldclim21_10m", True), ("worldclim14_africa", False)):
        shown = cli(
            "compare",
            tmp_path / baseline,
            tmp_path / "cmip5_africa",
            "--out",
            tmp_path / str(warned),
            "--format",
            "tif",
        )
        assert ("built on WorldClim 1.4, but the baseline is WorldClim 2.1" in shown.err) == warned


def test_zones_weigh_part_cells_and_crops(cli, tmp_path):
    folder, box = result(tmp_path / "a"), shapely.box(33, 5.5, 33.75, 6)  # one cell and a half
    names = ["=1+1", "far away"]
    geopandas.GeoDataFrame({"name": names}, geometry=[box, shapely.box(0, 0, 1, 1)], crs=4326).to_file(
        tmp_path / "z.gpkg"
    )
    crop = write_raster(
        tmp_path / "crop.tif", np.array([[1, 1, 5, 5], [1, np.nan, 5, 5]]), from_origin(33, 6, 0.25, 0.25)
    )
    cli("zones", folder, "--zones", tmp_path / "z.gpkg", "--weights", crop, "--out", tmp_path / "zones.csv")
    table, (first, second) = pd.read_csv(tmp_path / "zones.csv"), read(folder / "gi.tif")[0, :2]
    assert (
        table["zone"].tolist() == ["'=1+1", "far away"]
        and geopandas.read_file(tmp_path / "zones.gpkg")["zone"].tolist() == names
    )
    assert table["mapped_km2"].tolist() == pytest.approx(
        [abs(Geod(ellps="WGS84").geometry_area_perimeter(box)[0]) / 1e6, 0], rel=1e-3
    )
    assert table["gi_mean"][0] == pytest.approx((first + second / 2) / 1.5, rel=1e-5) and np.isnan(table["gi_mean"][1])
    assert table.loc[0, ["mapped_crop", "gi_crop_mean"]].tolist() == pytest.approx(
        [13, (3 * first + 10 * second) / 13], rel=1e-5
    )
    assert riskmap.zonal_statistics(result(tmp_path / "b", region="Kenya"))["zone"].tolist() == ["Kenya"]


def test_an_early_result_compares_with_a_new_one_and_loses_its_folders(tmp_path):
    record = result(tmp_path / "early") / "riskmap.json"
    early = json.loads(record.read_text(encoding="utf-8"))
    early["attributes"]["climate_units"] = "degC (inferred: values run from 1 to 30)"
    early["attributes"]["climate_inputs"] = r"tmin: /home/Jane Doe/wc (tmin); tmax: C:\Users\Jane\wc (tmax)"
    record.write_text(json.dumps(early), encoding="utf-8")
    found = riskmap.compare(record.parent, [result(tmp_path / "new", MOTH)], tmp_path / "out", "tif", species=True)
    assert found.attributes["climate_inputs"] == "tmin: wc (tmin); tmax: wc (tmax)"
