"""A station's files reach their reader, whichever flag names them."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from made_up import MOTH

import riskmap

DATES = pd.date_range("2021", periods=365)
TMIN = (14 - 6 * np.cos(2 * np.pi * (DATES.day_of_year - 16) / 365)).to_numpy().round(1)
YEAR = pd.DataFrame({"date": DATES, "tmin": TMIN, "tmax": (TMIN + 10).round(1)})


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = YEAR.to_csv(index=False)
    (tmp_path / "whole.csv").write_text(text)
    (tmp_path / "whole.csv.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile("whole.zip", "w") as archive:
        archive.writestr("inside.csv", text)
    (tmp_path / "halves").mkdir()
    for name in ("tmin", "tmax"):
        YEAR[["date", name]].to_csv(f"halves/{name}.csv", index=False)
    for name, file in (("tmin", "a.csv"), ("tmax", "b.csv")):
        YEAR[["date", name]].rename(columns={name: "value"}).to_csv(file, index=False)


@pytest.mark.parametrize(
    "flags",
    [
        "--climate whole.csv",
        "--climate whole.csv.gz",
        "--climate whole.zip",
        "--weather whole.zip#inside.csv",
        "--weather halves",
        "--weather halves/t*.csv",
        "--climate halves",
        "--tmin a.csv --tmax b.csv",
    ],
)
def test_every_way_to_name_them_gives_the_same_point(cli, files, flags):
    expected, found = (
        json.loads(cli("point", MOTH, *words.split(), "--json").out) for words in ("--weather whole.csv", flags)
    )
    assert [found[name] for name in ("eri", "gi", "ai")] == [expected[name] for name in ("eri", "gi", "ai")]


def test_a_station_without_a_place_is_a_series_and_no_map(cli, files):
    assert riskmap.open_climate("whole.csv")["tmin"].dims == ("time",)
    cli("map", MOTH, "--climate", "whole.csv", "--out", "out", fails="riskmap point")


def test_a_life_table_takes_the_weathers_own_nodata(cli, files):
    with_code = YEAR.copy()
    with_code.loc[100, "tmin"] = 0
    with_code.to_csv("coded.csv", index=False)
    clean, coded, told = (
        cli("lifetable", MOTH, "--weather", *words, "--csv").out.splitlines()[1].split(",")[1]
        for words in (["whole.csv"], ["coded.csv"], ["coded.csv", "--nodata", 0])
    )
    assert float(told) == pytest.approx(float(clean), rel=1e-4) != float(coded)
