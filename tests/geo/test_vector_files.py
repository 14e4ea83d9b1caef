import json
import shutil
import zipfile

import geopandas
import pytest
import shapely
import xarray as xr
from made_up import CASES, MOTH, contents, dataset, kenya

import riskmap
from riskmap.geo.regions import find_region

GADM, ZIPPED = CASES / "gadm_layers", CASES / "zipped_folder_shapefile"
BOUNDS = (36.1, -0.9, 37.4, 0.9)


def write_layer(path, geometry, layer=None):
    geopandas.GeoDataFrame({"name": ["one"]}, geometry=[geometry], crs=4326).to_file(path, layer=layer)
    return path


@pytest.mark.parametrize(("file", "stem"), [("gadm41_XXX.gpkg", "ADM_ADM"), ("gadm41_XXX_shp.zip", "gadm41_XXX")])
def test_the_outline_is_the_default_layer(cli, tmp_path, file, stem):
    command = ["map", MOTH, "--climate", GADM / "climate.nc", "--format", "tif", "--out", tmp_path]
    assert cli(*command, "--region", GADM / file).err.count(f"the layer {stem}_0 is used") == 1
    assert find_region(GADM / file).outline.bounds == pytest.approx(BOUNDS)
    assert f"{file}#{stem}_1" in cli("zones", tmp_path, "--zones", GADM / file).err
    assert riskmap.zonal_statistics(tmp_path, f"{GADM / file}#{stem}_1")["zone"].tolist() == ["West", "East"]
    cli("zones", tmp_path, "--zones", f"{GADM / file}#{stem}_2", fails=["unknown layer", f"{stem}_1"])


@pytest.mark.parametrize("name", ["counties.zip", "counties.shp", "gadm41_XXX.gpkg#ADM_ADM_1"])
def test_odd_folders_and_no_folder_recorded(cli, tmp_path, name):
    folder = tmp_path / "Année, #1; enfin!"
    folder.mkdir()
    shutil.copy(GADM / "gadm41_XXX.gpkg", folder)
    with zipfile.ZipFile(shutil.copy(ZIPPED / "counties.zip", folder), "a") as archive:
        for member in archive.namelist()[1:]:
            (folder / member.removeprefix("counties/")).write_bytes(archive.read(member))
        archive.writestr("__MACOSX/counties/._counties.shp", "litter")
        archive.writestr("metadata.json", "{}")
    out = tmp_path / "out"
    cli("map", MOTH, "--climate", ZIPPED / "climate.nc", "--region", folder / name, "--format", "tif,nc", "--out", out)
    assert json.loads((out / "riskmap.json").read_text(encoding="utf-8"))["attributes"]["region"] == name
    assert not any(b"enfin" in content for content in contents(out).values())
    cli("zones", out, "--zones", folder / name, "--out", folder / "zones.csv")
    assert len(geopandas.read_file(shutil.copy(folder / "zones.gpkg", tmp_path))) == 2


def test_a_result_keeps_its_outline_when_the_file_is_gone(tmp_path):
    file = write_layer(tmp_path / "area.gpkg", shapely.Point(36, 1).buffer(1))
    risk = riskmap.risk_indices(MOTH, riskmap.open_climate(dataset(*kenya()), region=[file, "Uganda"]))
    first = riskmap.write_maps(risk, tmp_path / "first", "nc")
    assert first.attributes["region"] == '["area.gpkg", "Uganda"]'
    file.unlink()
    for name, again in enumerate([riskmap.open_result(first.folder), xr.load_dataset(first.folder / "indices.nc")]):
        second = riskmap.write_maps(again, tmp_path / str(name), "tif")
        assert second.layers["eri"]["areas"] == pytest.approx(first.layers["eri"]["areas"])
        assert str(tmp_path) not in json.dumps(second.attributes)
    with pytest.warns(riskmap.RiskmapWarning, match="not to be found"):
        riskmap.write_maps(risk, tmp_path / "without", "tif")


def test_layers_without_an_outline_are_asked_about(tmp_path):
    path = write_layer(tmp_path / "farms.gpkg", shapely.Point(9, 9), "traps")
    with pytest.raises(riskmap.RiskmapError, match="no polygons"):
        find_region(path)
    write_layer(path, shapely.box(0, 0, 1, 1), "west")
    assert find_region(path).outline.area == 1
    write_layer(path, shapely.box(2, 0, 4, 1), "east")
    with pytest.raises(riskmap.RiskmapError, match=r"none outlines the rest.*farms\.gpkg#west"):
        find_region(path)
    assert find_region(f"{path}#EAST").outline.area == 2
    (tmp_path / "bad.zip").write_text("no zip")
    with pytest.raises(riskmap.RiskmapError, match="cannot be read"):
        find_region(tmp_path / "bad.zip")
