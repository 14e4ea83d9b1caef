import subprocess
import sys

import pandas as pd
import pytest
from made_up import MOTH

ARRAYS = {"xarray", "rioxarray", "dask.array", "distributed", "geopandas"}
SAMPLE = ("--climate", "sample")


def test_help_imports_nothing_heavy():
    code = "import sys, riskmap.cli; print(*{'numpy', 'xarray', 'dask', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        (("point", *SAMPLE, "--at", "36.8,-1.3"), {"pandas", "matplotlib"}),
        (("point", "--weather", "station.csv"), {"matplotlib"}),
        (("map", *SAMPLE, "--region", "34,-4,41,4", "--out", "maps", "--format", "tif"), {"pandas", "matplotlib"}),
        (("map", *SAMPLE, "--region", "34,-4,41,4", "--out", "maps"), {"pandas"}),
    ],
)
def test_a_command_imports_only_what_it_needs(command, unwanted, tmp_path):
    days = pd.date_range("2021-01-01", "2021-12-31")
    station = pd.DataFrame({"date": days, "tmin": 10 + days.day / 10, "tmax": 24 + days.day / 5})
    station.to_csv(tmp_path / "station.csv", index=False)
    code = "import atexit, sys, riskmap.cli; atexit.register(lambda: print(*sys.modules)); riskmap.cli.main()"
    shown = subprocess.check_output([sys.executable, "-c", code, *command, MOTH], text=True, cwd=tmp_path)
    imported = set(shown.splitlines()[-1].split())
    assert "numba" in imported and not imported & (ARRAYS | unwanted)
