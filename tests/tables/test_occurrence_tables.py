import zipfile

import numpy as np
import pytest
from made_up import CASES

import riskmap
from riskmap import RiskmapError
from riskmap.common.errors import RiskmapWarning
from riskmap.tables.occurrences import read_occurrences


@pytest.mark.parametrize(
    ("name", "absences", "column"),
    [
        ("absences_counted_as_presences/pr_ab.csv", 12, "pr_ab"),
        ("absences_counted_as_presences/pb.csv", 12, "pb"),
        ("absences_counted_as_presences/Pres_Abs.csv", 12, "Pres_Abs"),
        ("blank_occurrence_status/all_blank.txt", 0, "occurrenceStatus"),
        ("blank_occurrence_status/mostly_blank.txt", 0, "occurrenceStatus"),
        ("blank_occurrence_status/not_detected.csv", 12, "occurrenceStatus"),
        ("gbif_zip/0000001-000000000000000.zip", 12, "occurrenceStatus"),
    ],
)
def test_presences_and_absences_of_each_case(name, absences, column):
    path = CASES / name
    assert f"presence from the column {column}" in read_occurrences(path).columns
    scores = riskmap.evaluate_map(path.with_name("eri.tif"), path).scores
    assert (scores["presences"], scores["absences"]) == (8, absences)
    assert scores["auc"] == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(("name", "yes", "no"), [("Bdors", 1, 0), ("seen", "Yes", "No"), ("individualCount", 14, 0)])
def test_a_column_that_could_mark_absences_is_never_passed_over_in_silence(tmp_path, name, yes, no):
    (path := tmp_path / "records.csv").write_text(f"lon,lat,{name}\n5,6,{yes}\n7,8,{no}\n")
    with pytest.warns(RiskmapWarning, match=f"--presence-column 3, for '{name}'"):
        assert name in read_occurrences(path).columns
    assert read_occurrences(path, "3").present.tolist() == [1, 0]


def test_an_empty_cell_among_ones_and_zeros_says_nothing(tmp_path):
    (path := tmp_path / "records.csv").write_text("lon,lat,presence\n5,6,1\n7,8,\n")
    np.testing.assert_equal(read_occurrences(path).present, [1, np.nan])


def test_of_several_tables_in_a_zip_one_is_named_by_its_index_or_by_the_user(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        archive.writestr("sent/verbatim.txt", "lon,lat\n1,2\n")
        archive.writestr("occurrence.txt", "lon,lat\n3,4\n")
    with pytest.raises(RiskmapError, match=r"all.zip#sent/verbatim.txt"):
        read_occurrences(path)
    assert read_occurrences(tmp_path / "all.zip#sent/verbatim.txt").lon == [1]
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("meta.xml", "<archive><core><files><location>occurrence.txt</location></files></core>")
    assert read_occurrences(path).lon == [3]
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(RiskmapError, match="not a whole archive"):
        read_occurrences(path)
