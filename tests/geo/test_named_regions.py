import hashlib
from collections import Counter

import numpy as np
import pytest
import shapely
from made_up import MOTH, dataset, weather
from rasterio.transform import from_origin

import riskmap
from riskmap.geo import gazetteer
from riskmap.geo.regions import COUNTRIES, countries, find_region

WORLD = dataset(*weather(0, 12, (90, 180)), transform=from_origin(-180, 90, 2, 2))
RELEASED_OUTLINES = "ce8d676a39f018ca9835cb75e11ac51c077a1277c99b4319b4612d60a1470807"
SPOTS = {
    "Paris": (2.3, 48.9), "Corsica": (9.1, 42.2), "Réunion": (55.5, -21.1), "French Guiana": (-53, 4),
    "Martinique": (-61, 14.65), "Tenerife": (-16.6, 28.25), "Majorca": (3, 39.6), "Svalbard": (16, 78.7),
    "Alaska": (-150, 65), "Hawaii": (-155.5, 19.6), "Kansas": (-98, 38), "Cyprus": (33, 34.9), "Malta": (14.44, 35.88),
    "Dublin": (-6.6, 53.3), "London": (-0.5, 51.5), "Kaliningrad": (21.5, 54.7), "Borneo": (113, 2.5),
    "Malaya": (102, 4), "Nairobi": (36.8, -1.3), "Bonaire": (-68.26, 12.18), "Oslo": (10.7, 60.2),
}  # fmt: skip


def cells(region):
    inside = riskmap.open_climate(WORLD, region=region)["tmin"][0].to_series().dropna()
    return {(y, x % 360) for y, x in inside.index}


def test_every_released_name_keeps_its_outline():
    """The release took the first of these columns to hold the name, from the very same file."""
    assert hashlib.sha256(COUNTRIES.read_bytes()).hexdigest() == RELEASED_OUTLINES
    table, rows = countries(), {}
    for column in ("continent", "name", "iso3", "iso2", "other_names"):
        for row, names in table[column].items():
            for name in filter(None, names.split("|")):
                first_column, found = rows.setdefault(name.casefold(), (column, set()))
                if first_column == column:
                    found.add(row)
    outlines = table.geometry.to_numpy()
    for name, (_, found) in rows.items():
        assert find_region(name).outline.equals_exact(shapely.union_all(outlines[sorted(found)]), 0), name


@pytest.mark.parametrize(
    ("region", "has", "lacks"),
    [
        ("France", "Paris,Réunion,French Guiana", ""),
        ("mainland France", "Paris,Corsica", "Réunion,French Guiana,Martinique"),
        ("contiguous United States", "Kansas", "Alaska,Hawaii"),
        ("Norway (mainland)", "Oslo", "Svalbard"),
        ("mainland Russia", "Kaliningrad", ""),
        ("mainland Malaysia", "Borneo,Malaya", ""),
        ("mainland North America", "Alaska", "Hawaii"),
        ("mainland Europe", "Paris,London,Majorca,Malta", "French Guiana,Tenerife,Svalbard"),
        ("EU27", "Paris,Réunion,Tenerife,Cyprus", "London,Oslo,Bonaire"),
        ("mainland EU-27", "Dublin,Cyprus,Malta,Majorca", "Réunion,French Guiana,Tenerife"),
        ("East Africa", "Nairobi,Réunion", "Paris"),
        ("Western Europe", "Paris,Corsica", "Réunion,French Guiana,Martinique,Bonaire"),
        ("UN Southern Europe", "Tenerife", "Cyprus"),
        ("Caribbean", "Martinique,Bonaire", "French Guiana"),
        ("UN South America", "French Guiana", ""),
        ("South America", "", "French Guiana"),
        ("reunion", "Réunion", "Paris"),
        ("GF", "French Guiana", "Martinique"),
        ("Canary Islands", "Tenerife", "Majorca"),
    ],
)
def test_what_a_name_holds(region, has, lacks):
    outline = find_region(region).outline
    for spots, expected in ((has, True), (lacks, False)):
        for spot in filter(None, spots.split(",")):
            assert outline.contains(shapely.Point(SPOTS[spot])) == expected, spot


def test_the_un_regions_hold_each_place_once():
    codes = Counter()
    for region in ("UN Africa", "Americas", "UN Asia", "UN Europe", "UN Oceania"):
        codes.update(gazetteer.codes_of(region))
    territories = {territory.code for territory in gazetteer.places().territories.values()} - {""}
    assert codes == Counter({*countries()["iso3"], *territories} - {"ATA"})
    assert set(gazetteer.codes_of("EU27")) < set(codes)


def test_new_names_find_themselves_and_territories_are_whole():
    for title in (*gazetteer.places().territories, *gazetteer.places().groups):
        assert gazetteer._title(title) == title
    assert all(find_region(title).outline.area for title in gazetteer.places().territories)
    for country, parts in {"USA": "Alaska,Hawaii", "Portugal": "Azores,Madeira", "Spain": "Canaries"}.items():
        assert find_region(f"mainland {country},{parts}").outline.equals(find_region(country).outline)


@pytest.mark.parametrize(
    ("region", "name"),
    [
        ("Kenya,Uganda, Tanzania", "Kenya, Uganda and Tanzania"),
        (["KE", "Kenya,"], "Kenya"),
        ("CH,AD", "Switzerland and Andorra"),
        ("Korea, Republic of,Japan", "Republic of Korea and Japan"),
        ("Congo, Democratic Republic of the", "Democratic Republic of the Congo"),
        ("Fiji,Pitcairn, Henderson, Ducie and Oeno Islands", "Fiji and Pitcairn Islands"),
        (["33,-5,42,5"], "the box 33,-5,42,5"),
        (np.array([33, -5, 42, 5]), "the box 33,-5,42,5"),
        (["Peru", (33, -5, 42, 5)], "Peru and the box 33,-5,42,5"),
        ("KE,UG,TZ,RW,BI,ET,SO", "Kenya, Uganda, Tanzania, Rwanda, Burundi and 2 more"),
    ],
)
def test_lists(region, name):
    found = find_region(region)
    assert found.name == name and find_region(found.spelling).outline.equals(found.outline)


@pytest.mark.parametrize("places", [["Kenya", "Peru"], ["Fiji", (170, -10, -170, 0), "Samoa"]])
def test_a_list_has_the_cells_of_its_places(places):
    assert cells(places) == set().union(*map(cells, places))
    assert find_region([*places, "world"]) is find_region([]) is None


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("Kenya,Ugnda", "Did you mean 'Uganda'"),
        ("EU28", "unknown region"),
        ("mainland Frnce", "Did you mean 'France'"),
        ("Kenya,33,-5,42,5", "its own --region"),
        ("Kenya,area.shp", "its own --region"),
        (["Kenya", "36,-1"], "no area"),
        (["Kenya"] * 301, "limit is 300"),
        (",", "names no place"),
        (7, "not a region"),
    ],
)
def test_bad_regions(region, words):
    with pytest.raises(riskmap.RiskmapError, match=words):
        find_region(region)


def test_a_repeated_flag_means_all_and_far_parts_are_told_once(cli, tmp_path):
    WORLD.to_netcdf(tmp_path / "world.nc")
    command = ["map", MOTH, "--climate", tmp_path / "world.nc", "--format", "tif"]
    shown = cli(*command, "--region", "France", "--region", "Spain", "--out", tmp_path / "both")
    assert "France and Spain" in shown.out
    assert shown.err.count("France includes far parts (French Guiana") == shown.err.count("'mainland France'") == 1


def test_far_parts_beyond_the_climate_are_not_told():
    europe = WORLD.sel(lat=slice(70, 36), lon=slice(-12, 40))
    assert "far parts" not in riskmap.open_climate(europe, region="France").attrs["climate_notes"]
    assert "leaves out French Guiana" in riskmap.open_climate(WORLD, region="mainland France").attrs["climate_notes"]
