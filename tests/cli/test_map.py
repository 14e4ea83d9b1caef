import json

import numpy as np
import pytest
from made_up import BEETLE, MOTH, kenya, read, write_months, write_raster
from rio_cogeo.cogeo import cog_validate


def blank(path):
    write_raster(path, np.full((24, 20), np.nan))


def hot_cell(path):
    values = read(path)
    values[3, 3] = 300
    write_raster(path, values)


@pytest.mark.parametrize(
    ("damage", "options", "words"),
    [
        (lambda folder: (folder / "tmin_03.tif").unlink(), [], ["11 months", "March is missing"]),
        (
            lambda folder: write_raster(folder / "tmax_05.tif", np.ones((9, 9))),
            [],
            ["grids differ", "tmax_05.tif"],
        ),
        (lambda folder: blank(folder / "tmax_08.tif"), [], ["tmax_08.tif", "nothing but nodata"]),
        (lambda folder: blank(folder / "tmin_01.tif"), [], ["tmin_01.tif", "nothing but nodata"]),
        (lambda folder: hot_cell(folder / "tmax_08.tif"), [], ["300 cannot be degC"]),
        (
            lambda folder: write_months(folder, *np.multiply(kenya(), 10)),
            ["--units", "degC"],
            ["cannot be degC", "degCx10"],
        ),
        (lambda folder: write_months(folder, *kenya()[::-1]), [], ["look swapped"]),
        (
            lambda folder: (p := folder / "tmin_06.tif").write_bytes(p.read_bytes()[:1200]),
            [],
            ["tmin_06.tif", "cut short"],
        ),
        (None, ["--region", "Kenia"], ["Did you mean 'Kenya'"]),
        (None, ["--region", "Peru"], ["Peru lies outside"]),
        (None, ["--region", "42,-6,43,-5"], ["no cell", "on land"]),
        (None, ["--region", "40,3,36,1"], ["west,south,east,north"]),
        (None, ["--eri", "relativ"], ["Did you mean 'relative'"]),
        (None, ["--format", "tiff"], ["Did you mean 'tif'"]),
        (None, ["--years", "1990:2000"], ["one typical year"]),
        (None, ["--warming", "nan"], ["not plausible"]),
    ],
)
def test_bad_input_gets_one_error_and_nothing_is_written(cli, tmp_path, damage, options, words):
    climate = write_months(tmp_path / "climate")
    if damage:
        damage(climate)
    cli("map", BEETLE, "--climate", climate, "--out", tmp_path / "new" / "out", *options, fails=words)
    assert not (tmp_path / "new").exists()


def test_scattered_reversed_pairs_are_counted(cli, tmp_path):
    tmin, tmax = kenya()
    tmin[2:4, 5, :7], tmax[2:4, 5, :7] = tmax[2:4, 5, :7].copy(), tmin[2:4, 5, :7].copy()
    shown = cli(
        "map",
        MOTH,
        "--climate",
        write_months(tmp_path / "in", tmin, tmax),
        "--out",
        tmp_path / "out",
        "--format",
        "tif",
    )
    assert "14 times, in 7 cells" in shown.err


@pytest.mark.parametrize("region", ["kenya", "africa", "world"])
def test_worldclim(cli, real, tmp_path, region):
    cli("map", BEETLE, "--climate", real / "worldclim21_10m", "--region", region, "--out", tmp_path)
    layers = json.loads((tmp_path / "riskmap.json").read_text(encoding="utf-8"))["layers"]
    assert {"eri.png", "gi.tif", "ai.qml", "indices.nc"} <= {path.name for path in tmp_path.iterdir()}
    assert cog_validate(tmp_path / "eri.tif", strict=True, quiet=True)[0]
    if region == "world":
        assert layers["eri"]["cells"] == layers["ai"]["cells"] == 808_053
