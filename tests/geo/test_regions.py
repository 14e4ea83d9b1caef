import geopandas
import numpy as np
import pytest
import shapely
from made_up import dataset, weather
from pyproj import Geod
from rasterio.transform import from_origin

import riskmap
from riskmap.geo.grid import Grid
from riskmap.geo.regions import find_region

WORLD = dataset(*weather(0, 12, (90, 180)), transform=from_origin(-180, 90, 2, 2))
PACIFIC_FIRST = WORLD.assign_coords(lon=WORLD["lon"] % 360).sortby("lon").sortby("lat")


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("kenya", "Kenya"),
        ("KE", "Kenya"),
        ("ken", "Kenya"),
        ("NA", "Namibia"),
        ("cote d'ivoire", "Côte d'Ivoire"),
        ("Ivory Coast", "Côte d'Ivoire"),
        ("south-america", "South America"),
        ("Eswatini", "Swaziland"),
        ("Niger", "Niger"),
    ],
)
def test_names_and_codes(spelling, name):
    assert find_region(spelling).name == name


@pytest.mark.parametrize(
    "region", [None, "Kenya", "Fiji", "Russia", "Ghana", "170,-20,-170,10", (-10, 0, 10, 20), "-100.5,40.5"]
)
def test_either_way_of_counting_longitude_gives_the_right_cells(region):
    usual, other = (riskmap.open_climate(data, region=region)["tmin"].load() for data in (WORLD, PACIFIC_FIRST))
    np.testing.assert_array_equal(usual, other)
    np.testing.assert_allclose(usual["x"] % 360, other["x"] % 360)
    expected = WORLD["tmin"].sel(lon=(usual["x"] + 180) % 360 - 180, lat=usual["y"]).values.astype("f4")
    assert usual.notnull().any() and (usual.values == expected)[usual.notnull()].all()
    assert region not in ("Fiji", "170,-20,-170,10") or usual.sizes["x"] <= 10


def test_a_vector_file_in_any_crs(tmp_path):
    triangle = geopandas.GeoSeries([shapely.Polygon([(30.5, 0.5), (39.5, 0.5), (30.5, 9.3)])], crs=4326)
    triangle.to_crs(32636).to_file(tmp_path / "area.shp")
    inside = riskmap.open_climate(WORLD, region=tmp_path / "area.shp")["tmin"][0].notnull().values
    np.testing.assert_array_equal(inside, np.tri(5, dtype=bool))


def test_only_the_window_is_read(monkeypatch):
    from riskmap.climate.grids.stored import StoredVariable

    climate, sizes, original = riskmap.open_climate(WORLD, region="Kenya"), [], StoredVariable.read
    monkeypatch.setattr(StoredVariable, "read", lambda *call: sizes.append(call[-1].size) or original(*call))
    assert climate.load()["tmin"].size * 2 == sum(sizes)


@pytest.mark.parametrize(
    "grid",
    [
        Grid(30, 62, 1, 1, 2, 3),
        Grid(1e5, 9.9e6, 1e4, 1e4, 20, 30, "EPSG:32737"),
        Grid(0, 8e6, 1e4, 1e4, 9, 9, "EPSG:3857"),
    ],
)
def test_cell_areas_are_true(grid):
    outline = geopandas.GeoSeries([shapely.box(*grid.bounds).segmentize(grid.dx / 20)], crs=grid.crs).to_crs(4326)[0]
    expected = abs(Geod(ellps="WGS84").geometry_area_perimeter(outline)[0]) / 1e6
    assert np.broadcast_to(grid.cell_areas(), grid.shape).sum() == pytest.approx(expected, rel=0.005)
