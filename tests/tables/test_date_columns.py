from datetime import date

import pytest

from riskmap import RiskmapError
from riskmap.tables.cells import Row
from riskmap.tables.dates import read_moments
from riskmap.tables.table import Table


def moments(*texts, header="date", order=None):
    rows = [Row(line, [text]) for line, text in enumerate(texts, start=2)]
    return read_moments(Table("dates.csv", [header], rows, ","), list(texts), order)


@pytest.mark.parametrize("text", ["2020-12-31", "20201231", "31.12.2020", "Dec 31, 2020", "2020366", "44196"])
def test_spellings_of_one_day(text):
    assert moments(text).days == [date(2020, 12, 31)]


@pytest.mark.parametrize(
    ("clock", "minutes"), [(" 12:05 AM", 5), (" 12:05 p.m.", 725), ("T13:30:59Z", 810), (" 24:00", 1439), ("", 0)]
)
def test_times_of_day(clock, minutes):
    assert moments(f"2020-12-31{clock}").minutes == [minutes]


def test_five_digits_under_a_dssat_header_are_a_year_and_a_day():
    assert moments("49032", "50032", header="@DATE").days == [date(2049, 2, 1), date(1950, 2, 1)]


def test_two_digit_years_are_read_so_that_the_record_stays_together():
    assert moments("13/01/20", "14/01/20").days[0] == date(2020, 1, 13)
    assert moments("20/01/13", "20/01/14").days[0] == date(2020, 1, 13)


def test_an_order_that_no_date_settles_is_asked_for():
    with pytest.raises(RiskmapError, match="--date-order dmy or mdy"):
        moments("01/02/2020")
    assert moments("01/02/2020", order="mdy").days == [date(2020, 1, 2)]
