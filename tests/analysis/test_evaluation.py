import json

import numpy as np
import pytest
from made_up import write_raster
from rasterio.transform import from_origin

import riskmap

# Suitability rises towards the pole, where cells are small: 0.05 from 0 to 8 N, up to 0.95 from 72 to 80 N.
VALUES = np.repeat(np.linspace(0.95, 0.05, 10)[:, None], 5, axis=1)
AREAS = -np.diff(np.sin(np.radians(np.arange(80, -1, -8))))


@pytest.fixture
def eri(tmp_path):
    return write_raster(tmp_path / "eri.tif", np.where(np.arange(5) == 4, np.nan, VALUES), from_origin(0, 80, 8, 8))


def scores(cli, eri, text, *options, **expectations):
    (records := eri.with_name("records.csv")).write_text(text, encoding="utf-8")
    shown = cli("evaluate", eri, "--occurrences", records, "--json", *options, **expectations).out
    return shown and json.loads(shown)


def test_scores_are_weighted_by_area_and_every_dropped_record_is_explained(cli, eri):
    text = "lon,lat\n1,75\n2,76\n9,75\n1,60\n1,20\n35,50\n-50,50\n0,0\n,\nNA,5\n"
    found = scores(cli, eri, text, "--plot", eri.with_name("map.png"))
    below = [(AREAS[row + 1 :].sum() + AREAS[row] / 2) / AREAS.sum() for row in (0, 0, 2, 7)]
    assert found["auc"] == pytest.approx(np.mean(below), abs=0.003)
    assert (found["presences"], found["sensitivity"], found["threshold"]) == (4, 0.75, 0.6)
    assert found["flagged_share"] == pytest.approx(AREAS[:4].sum() / AREAS.sum(), abs=0.003)
    reasons = ("no coordinates", "at 0, 0", "off the map", "on a cell with no data", "in a cell already counted")
    assert found["dropped"] == dict.fromkeys(reasons, 1) and eri.with_name("map.png").exists()


@pytest.mark.parametrize(
    ("rows", "sign"),
    [([0] * 4 + [1] * 4 + [2] * 4 + [3] * 3 + [4] * 2 + [5], 1), ([9] * 4 + [8] * 3 + [7] * 2 + [6], -1)],
)
def test_boyce_follows_the_density_of_presences(cli, eri, rows, sign):
    text = "lon,lat\n" + "".join(f"{8 * (n % 4) + 1},{76 - 8 * row}\n" for n, row in enumerate(rows))
    assert sign * scores(cli, eri, text)["boyce"] > 0.8


def test_a_gbif_export_with_absences(cli, eri):
    rows = [("PRESENT", 75, 1), ("ABSENT", 75, 2), ("PRESENT", 30, 1), ("ABSENT", 50, 1), ("ABSENT", 4, 1)]
    text = "gbifID\tlocality\toccurrenceStatus\tdecimalLatitude\tdecimalLongitude\n"
    text += "".join(f'{n}\t"5 km N\t{status}\t{lat}\t{lon}\n' for n, (status, lat, lon) in enumerate(rows))
    found = scores(cli, eri, text)
    assert (found["presences"], found["absences"], found["auc_absences"], found["specificity"]) == (2, 2, 0.75, 0.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("longitude,latitude\n75,1\n60,9\n", "swapped"),
        ("longitude,latitude\n1,5\n20,120\n", "line 3"),
        ("x,y\n250000,9800000\n", "decimal degrees"),
        ("lon,lat,presence\n1,5,maybe\n", "'maybe'"),
        ("lon,lat\n-100,-50\n", "no presence"),
    ],
)
def test_bad_records(cli, eri, text, words):
    scores(cli, eri, text, fails=words)


def test_real_records(real, tmp_path):
    climate = riskmap.open_climate(real / "worldclim21_10m", region="Zimbabwe")
    riskmap.write_maps(riskmap.risk_indices("monochamus-leuconotus", climate), tmp_path, "tif")
    found = riskmap.evaluate_map(
        tmp_path / "ai.tif", real / "occurrences" / "monochamus_leuconotus_zimbabwe.csv"
    ).scores
    assert found["presences"] + found["absences"] + sum(found["dropped"].values()) == found["records"] == 670
    assert found["absences"] > 0 and found["sensitivity"] >= 0.9
