import pytest
import rasterio
from made_up import MOTH, write_months

import riskmap
from riskmap.geo import open_rasters
from riskmap.geo.open_rasters import OpenRasters


@pytest.fixture
def paths(tmp_path):
    return sorted(map(str, write_months(tmp_path / "climate").glob("*.tif")))


def borrow(rasters, path):
    with rasters.borrowed(path) as raster:
        assert raster.name == path
        return raster


def test_a_raster_is_lent_to_one_at_a_time_and_only_kept_during_a_run(paths):
    rasters = OpenRasters()
    assert borrow(rasters, paths[0]).closed
    with rasters.kept():
        first, other = borrow(rasters, paths[0]), borrow(rasters, paths[1])
        with rasters.borrowed(paths[0]) as again:
            assert again is first and borrow(rasters, paths[0]) is not first
    assert first.closed and other.closed


def test_few_are_kept_and_none_that_failed(paths, monkeypatch):
    monkeypatch.setattr(open_rasters, "MOST_KEPT", 2)
    rasters = OpenRasters()
    with rasters.kept():
        with pytest.raises(OSError), rasters.borrowed(paths[0]) as failed:
            raise OSError
        assert failed.closed
        assert [borrow(rasters, path).closed for path in paths[:3]] == [False, False, True]


def test_a_map_leaves_no_input_open(paths, tmp_path, monkeypatch):
    risk = riskmap.risk_indices(MOTH, riskmap.open_climate(tmp_path / "climate", memory="100kB"))
    opened, real = [], rasterio.open
    monkeypatch.setattr(rasterio, "open", lambda path: opened.append(real(path)) or opened[-1])
    riskmap.write_maps(risk, tmp_path / "out", "nc")
    assert opened and all(raster.closed for raster in opened)
