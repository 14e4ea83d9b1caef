import pandas as pd
import pytest

from riskmap import RiskmapError, RiskmapWarning
from riskmap.common.calendar import Date, days_of_year
from riskmap.common.errors import suggest
from riskmap.common.files import csv_text, decode, stamps, whole_file
from riskmap.common.pages import number


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_the_same_in_any_encoding(tmp_path, encoding):
    assert decode("tmin,°C\r\n1,2\r".encode(encoding), tmp_path) == "tmin,°C\n1,2\n"


def test_doubtful_letters_are_warned_of_and_binary_files_refused(tmp_path):
    with pytest.warns(RiskmapWarning, match="not clean UTF-8"):
        assert decode("Bouaké".encode("cp1252"), tmp_path) == "Bouaké"
    with pytest.raises(RiskmapError, match="not a text file"):
        decode(b"some\x00bytes", tmp_path)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(OSError, match="disk full"), whole_file(path) as partial:
        partial.write_text("new")
        raise OSError("disk full")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_a_folder_is_stamped_by_the_files_below_it(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "a.txt").write_text("abc")
    assert [stamp.size for stamp in stamps([tmp_path])] == [3]


def test_text_in_a_csv_is_never_a_formula():
    assert csv_text(pd.DataFrame({"=name": ["+1"], "value": [-1.5]})) == "'=name,value\n'+1,-1.5\n"


@pytest.mark.parametrize(("length", "last_of_february"), [(360, 30), (365, 28), (366, 29)])
def test_calendars(length, last_of_february):
    days = days_of_year(2000, length)
    assert len(days) == length
    assert days[days.index(Date(2000, 3, 1)) - 1] == Date(2000, 2, last_of_february)


def test_suggestions():
    known = ["Kenya", "United Republic of Tanzania"]
    assert suggest("kenia", known) == "Did you mean 'Kenya'?"
    assert suggest("tanz", known) == "Did you mean 'United Republic of Tanzania'?"
    assert suggest("x", known) == "Choose from: Kenya, United Republic of Tanzania."
    assert suggest("x", map(str, range(51))) == "Check the spelling."


@pytest.mark.parametrize(
    ("value", "shown"), [(0.123456, "0.12346"), (123456.7, "123,457"), (float("nan"), "\N{EN DASH}"), ("text", "text")]
)
def test_numbers_on_a_page(value, shown):
    assert number(value) == shown
