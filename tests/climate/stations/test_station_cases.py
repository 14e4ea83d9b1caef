"""Tables that are easy to misread. The true climate is 8 / 18 degC in January and 20 / 30 in July."""

import gzip
import logging
import zipfile

import numpy as np
import pandas as pd
import pytest
from made_up import CASES

import riskmap
from riskmap import RiskmapError
from riskmap.climate.options import Columns, WeatherOptions
from riskmap.climate.stations.series import daily_series, station_fields
from riskmap.common.errors import RiskmapWarning

pytestmark = pytest.mark.filterwarnings("error::riskmap.common.errors.RiskmapWarning")


def record(start="2021", days=365):
    dates = pd.date_range(start, periods=days)
    tmin = (14 - 6 * np.cos(2 * np.pi * (dates.day_of_year - 16) / 365)).to_numpy().round(1)
    return pd.DataFrame({"date": dates, "tmin": tmin, "tmax": (tmin + 10).round(1)})


YEAR = record()
VALUES = YEAR[["tmin", "tmax"]].to_numpy().T
DATES = YEAR["date"].dt


@pytest.fixture
def saved(tmp_path):
    def save(table, name="station.csv", above="", **options):
        text = table if isinstance(table, str) else table.to_csv(index=False, lineterminator="\n", **options)
        (tmp_path / name).write_text(above + text, encoding="utf-8")
        return tmp_path / name

    return save


def fields(paths, notes=None, variable_of=None, **options):
    return station_fields(
        paths, WeatherOptions(**options), None, [] if notes is None else notes, variable_of=variable_of
    )


def series(paths, **options):
    return np.array([field.series for field in fields(paths, **options)])


def assert_true_climate(weather):
    values = weather.to_array().to_numpy()
    january, july = (0, 6) if weather.sizes["time"] < 365 else (14, 196)
    np.testing.assert_allclose(values[:, [january, july]], [[8, 20], [18, 30]], atol=0.11)
    assert values.max() < 30.1


@pytest.mark.parametrize(
    ("name", "options", "steps"),
    [
        ("column_numbers/climpact.txt", {"tmin_column": "6", "tmax_column": "5"}, 1096),
        ("column_numbers/headed.csv", {"tmin_column": "2", "tmax_column": "3"}, 365),
        ("silo_patched_point/weather.csv", {}, 365),
        ("compact_dates_ignored/gsodr.csv", {}, 365),
        ("compact_dates_ignored/meteofrance.csv", {}, 365),
        ("compact_dates_ignored/pcse.csv", {}, 365),
        ("compact_dates_ignored/two_stations.csv", {"station": "1"}, 365),
        ("daymet_leap_year/pixel.csv", {}, 365),
        ("met_office_monthly/provisional.txt", {}, 36),
        ("met_office_monthly/starred.txt", {}, 36),
        ("station_two_files_or_long/ghcn.dly", {}, 365),
        ("one_gappy_year/weather.csv", {}, 3653 - 365),
    ],
)
def test_each_case_gives_the_true_climate(name, options, steps):
    weather = riskmap.open_weather(CASES / name, **options)
    assert weather.sizes["time"] == steps
    assert_true_climate(weather)


@pytest.mark.parametrize("options", [{}, {"tmin_column": "temperature_2m_min"}])
def test_the_airs_temperature_is_read_and_checked_against_the_stated_place(options):
    with pytest.warns(RiskmapWarning, match="out of phase"):  # the made-up file puts these seasons in Chad
        weather = riskmap.open_weather(CASES / "open_meteo_apparent/weather.csv", **options)
    assert weather.sizes["time"] == 365
    assert_true_climate(weather)


@pytest.mark.parametrize("name", ["weather.csv", "weather_113.csv", "weather_labelled.csv"])
def test_one_typo_is_named_and_filled(name):
    with pytest.warns(RiskmapWarning, match="line 202: .* treated as missing"):
        assert_true_climate(riskmap.open_weather(CASES / "one_typo_rescales" / name))
    with pytest.warns(RiskmapWarning, match="line 202"):
        assert daily_series(CASES / "one_typo_rescales" / name, Columns(), None).max() == pytest.approx(30)


def test_a_stray_reading_leaves_the_extremes_of_the_others(saved):
    hours = pd.date_range("2021", periods=24 * 10, freq="h")
    readings = 22.0 - np.abs(hours.hour.to_numpy() - 12)
    readings[30] = 850
    path = saved(pd.DataFrame({"time": hours, "temp": readings}))
    with pytest.warns(RiskmapWarning, match="line 32: 850") as warned:
        assert daily_series(path, Columns(), None).tolist() == [[10] * 10, [22] * 10]
    assert len(warned) == 1


def test_a_leap_that_no_weather_makes_is_a_stray_too(saved):
    with pytest.warns(RiskmapWarning, match="line 198: -30"):
        found = series(saved(YEAR.assign(tmax=YEAR["tmax"].mask(YEAR.index == 196, -30))))
    np.testing.assert_allclose(found, VALUES, atol=0.11)


def test_unnamed_columns_are_told_apart_with_a_warning_or_not_at_all(saved):
    with pytest.warns(RiskmapWarning, match="column 6 is taken as tmin and column 5 as tmax"):
        assert_true_climate(riskmap.open_weather(CASES / "column_numbers/climpact.txt"))
    with pytest.raises(RiskmapError, match="Give their numbers"):
        fields(saved(YEAR.assign(mean=YEAR["tmin"] + 5), header=False))


def test_a_temperature_that_is_not_the_airs_is_used_only_on_request(saved):
    path = saved(YEAR, header=["date", "apparent_temperature_min", "apparent_temperature_max"])
    with pytest.raises(RiskmapError, match=r"clearly the air's.*--tmin-column"):
        fields(path)
    np.testing.assert_allclose(series(path, tmin_column="2", tmax_column="3"), VALUES)


def test_what_was_understood_is_said(saved, caplog):
    path = saved(YEAR.assign(tmin=YEAR["tmin"].mask(YEAR.index == 9, -77)), header=["when", "TN", "TX"])
    tmin, tmax = fields(path, nodata=-77)
    assert (tmin.held_in, tmax.held_in, tmin.dated_by) == ("the column TN", "the column TX", "the column when")
    assert (tmin.nodata, tmin.on_grid, tmin.position) == ("empty cells and -77", False, None)
    with caplog.at_level(logging.INFO, "riskmap"):
        np.testing.assert_allclose(daily_series(path, Columns(), None, nodata=-77), VALUES, atol=0.11)
    for words in ("read as degC", "the column TN", "the column TX", "the column when", "-77"):
        assert words in caplog.text


@pytest.mark.parametrize(("fill", "scale", "offset"), [(99.9, 1, 0), (999, 1, 0), (99.9, 10, 0), (99.9, 1.8, 45)])
def test_an_undeclared_fill_is_missing_even_among_like_values(saved, fill, scale, offset):
    stored = (YEAR[["tmin", "tmax"]] * scale + offset).round(1)
    tmin, tmax = fields(saved(stored.mask(YEAR["date"] == "2021-01-20", fill).assign(date=YEAR["date"])))
    np.testing.assert_allclose([tmin.series, tmax.series], stored.T, atol=1)
    assert tmax.nodata == f"empty cells and {fill}"


def test_days_of_zero_are_asked_about(saved):
    table = YEAR.copy()
    table.loc[[5, 50, 300], ["tmin", "tmax"]] = 0
    with pytest.warns(RiskmapWarning, match="--nodata 0"):
        fields(saved(table))
    np.testing.assert_allclose(series(saved(table), nodata=0), VALUES, atol=0.11)


LATE = record("2020-07-01")
LATE_DATES = LATE["date"].dt


@pytest.mark.parametrize(
    "dates",
    [
        {"x": LATE_DATES.strftime("%d%m%Y")},
        {"x": LATE_DATES.strftime("%y%m%d")},
        {"x": LATE_DATES.strftime("%Y%j")},
        {"x": LATE_DATES.strftime("%Y-%j")},
        {"date": LATE_DATES.strftime("%y%j")},
        {"x": LATE_DATES.strftime("%Y%m%d.0")},
        {"x": LATE_DATES.strftime("%Y%m%dT0000")},
        {"x": LATE_DATES.strftime("%a %d %b %Y")},
        {"x": LATE_DATES.strftime("%d%b%Y")},
        {"x": LATE_DATES.strftime("%Y%m%d").astype(int).map("{:,}".format)},
        {"a": LATE.index + 10001, "b": LATE_DATES.strftime("%Y-%m-01"), "c": LATE["date"]},
        {"day": LATE.index + 44013},
        {"year": LATE_DATES.year, "x": LATE["date"]},
        {"rok": LATE_DATES.year, "miesiac": LATE_DATES.month, "dzien": LATE_DATES.day},
        {"a": LATE_DATES.day, "b": LATE_DATES.month, "c": LATE_DATES.year},
        {"year": LATE_DATES.year, "month": LATE_DATES.month, "date": LATE_DATES.day},
        {"year": LATE_DATES.year, "n": LATE_DATES.day_of_year},
        {"day": LATE.index + 182},
    ],
    ids=lambda dates: "-".join(f"{name}={column[0]}" for name, column in dates.items()),
)
def test_whatever_could_be_a_date_is_one(saved, dates):
    tmin, _ = fields(saved(pd.DataFrame(dates | {"tmin": LATE["tmin"], "tmax": LATE["tmax"]})))
    assert (tmin.dates[0][1:], tmin.dates[-1][1:]) == ((7, 1), (6, 30))


@pytest.mark.parametrize("form", ["%j", "%m", "%d-%b", "%m/%d"])
def test_rows_are_not_taken_from_new_year_against_the_signs(saved, form):
    with pytest.raises(RiskmapError, match="may not run from 1 January"):
        fields(saved(LATE, header=["x", "tmin", "tmax"], date_format=form))
    np.testing.assert_allclose(series(saved(YEAR, header=["x", "tmin", "tmax"], date_format=form)), VALUES)


def test_a_change_of_unit_within_a_year_is_warned_of(saved):
    table = YEAR.copy()
    table.loc[181:, ["tmin", "tmax"]] = table.loc[181:, ["tmin", "tmax"]] * 1.8 + 32
    with pytest.warns(RiskmapWarning, match="near 30 June 2021. If the unit changes"):
        fields(saved(table))


def test_numbers_that_could_be_dates_of_an_unknown_kind_are_refused(saved):
    with pytest.raises(RiskmapError, match="'1593561600' is not a date"):
        fields(saved(LATE.assign(date=1593561600 + 86400 * LATE.index), header=["epoch", "tmin", "tmax"]))


@pytest.mark.parametrize("clock", [lambda hour: f"{hour}:00", lambda hour: hour / 24, lambda hour: hour * 100, int])
@pytest.mark.parametrize("day", [lambda day: 44197 + day, lambda day: f"2021-01-0{day + 1} 00:00:00"])
def test_times_in_a_column_of_their_own(saved, day, clock):
    rows = [(day(number), clock(hour), 22 - abs(hour - 12)) for number in range(3) for hour in range(24)]
    path = saved(pd.DataFrame(rows, columns=["date", "time", "temp"]))
    assert daily_series(path, Columns(), None).tolist() == [[10] * 3, [22] * 3]


@pytest.mark.parametrize(("column", "start"), [("Station ID", "2021"), ("site", "2022"), ("ort", "2021")])
def test_several_stations_are_refused_by_name_or_one_is_chosen(saved, column, start):
    other = record(start).assign(tmin=lambda table: table["tmin"] - 5)
    path = saved(pd.concat([other.assign(**{column: "Meru"}), YEAR.assign(**{column: "Embu"})]))
    with pytest.raises(RiskmapError, match=r"2 stations: Meru and Embu.*--station"):
        fields(path)
    with pytest.raises(RiskmapError, match="Did you mean 'Embu'"):
        fields(path, station="Embo")
    np.testing.assert_allclose(series(path, station="embu"), VALUES)


def test_stations_known_only_by_position_or_by_file(saved):
    here, there = YEAR.assign(lon=36.8, lat=-1.3), record("2022").assign(lon=39.6, lat=-4.0)
    assert fields(saved(pd.concat([here, there])), station="39.6,-4.0")[0].position == (39.6, -4.0)
    with pytest.raises(RiskmapError, match="different stations"):
        fields([saved(here, "a.csv"), saved(there, "b.csv")])
    with pytest.raises(RiskmapError, match="2 stations: 7 and 8"):
        fields([saved(YEAR.assign(stn=7), "a.csv"), saved(record("2022").assign(stn=8), "b.csv")])
    with pytest.raises(RiskmapError, match="Leave out --station"):
        fields(saved(YEAR), station="Embu")


@pytest.mark.parametrize(
    ("above", "position"),
    [
        ("Location: latitude  -1.29   longitude 36.82\n", (36.82, -1.29)),
        ("Lat 51.761 Lon -1.262, 63 metres amsl\n", (-1.262, 51.761)),
        ("Latitude: 12.5 S\nLongitude: 77°30'W\n", (-77.5, -12.5)),
        ("latitude,longitude,elevation\n10.0,20.0,300\n\n", (20, 10)),
        ("Latitude 12 30 S, longitude 77 30 W\n", None),
        ("lat,lon\n-99,-99\n", None),
    ],
)
def test_the_position_is_read_from_above_the_table(saved, above, position):
    tmin, _ = fields(saved(YEAR, above=above))
    assert tmin.position == position
    if position:
        assert tmin.grid.transform * (0.5, 0.5) == pytest.approx(position)


def test_a_gappy_year_is_left_out_and_the_last_one_refused():
    path = CASES / "one_gappy_year/weather.csv"
    weather = riskmap.open_weather(path)
    assert 2015 not in weather["time"].dt.year
    assert "2015 is left out: it has no temperatures from 1 June 2015" in weather.attrs["climate_notes"]
    with pytest.raises(RiskmapError, match="from 1 June 2015") as refusal:
        riskmap.open_weather(path, years=2015)
    assert "--years" not in str(refusal.value)


def test_a_file_for_each_variable(saved):
    files = sorted((CASES / "station_two_files_or_long").glob("bom_*"))
    for options in ({}, {"tmin_column": "6", "tmax_column": "6"}):
        np.testing.assert_allclose(series(files, **options), VALUES, atol=0.11)
    with pytest.raises(RiskmapError, match=r"but no tmin.*--tmin FILE --tmax FILE"):
        fields(files[0])
    for names, is_told in ((("tmin.csv", "tmax.csv"), False), (("a.csv", "b.csv"), True)):
        roles = {
            saved(YEAR[["date", variable]], name, header=["date", "value"]): variable
            for name, variable in zip(names, ("tmin", "tmax"))
        }
        np.testing.assert_allclose(series(list(roles), variable_of=roles if is_told else None), VALUES)


def test_a_file_for_each_year(saved):
    first, second = saved(record(days=366), "a.csv"), saved(record("2022"), "b.csv")
    np.testing.assert_allclose(series([second, first]), np.tile(VALUES, 2))
    with pytest.raises(RiskmapError, match=r"c.csv, line 2: 2021-01-01 is there already, at 2 of .*a.csv"):
        fields([first, saved(YEAR.assign(tmin=0.5), "c.csv")])
    fahrenheit = record("2022").set_index("date") * 1.8 + 32
    with pytest.raises(RiskmapError, match="the unit or the place changes"), pytest.warns(RiskmapWarning):
        fields([saved(YEAR), saved(fahrenheit.reset_index(), "d.csv")])


@pytest.mark.parametrize("header", [False, ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG"]])
def test_a_long_table_in_tenths_with_a_value_that_failed_its_check(saved, header):
    long = YEAR.assign(prcp=0).melt("date").sort_values("date")
    failed = (long["date"] == "2021-03-01") & (long["variable"] == "tmax")
    columns = {
        "id": "KE000063740",
        "date": long["date"].dt.strftime("%Y%m%d"),
        "element": long["variable"].str.upper(),
        "value": (long["value"] * 10).round().astype(int).mask(failed, 400),
        "m": "",
        "q": np.where(failed, "I", ""),
    }
    tmin, tmax = fields(saved(pd.DataFrame(columns), header=header))
    assert tmin.units == "degCx10"
    np.testing.assert_allclose([tmin.series, tmax.series], VALUES * 10, atol=1)


def test_a_mistyped_name_is_not_replaced_by_the_usual_one(saved):
    for paths in ([saved(YEAR), saved(record("2022"), "b.csv")], saved(YEAR.melt("date"), "long.csv")):
        with pytest.raises(RiskmapError, match="Did you mean 'tmin'"):
            fields(paths, tmin_column="tmin2")


def test_any_long_table(saved):
    np.testing.assert_allclose(series(saved(YEAR.assign(soil_tmin=3).melt("date"))), VALUES)


def test_flags_and_notes_in_fixed_columns(saved):
    rows = [f"21{day:03}  20.1{high:6.1f}{low:6.1f}   0.0" for day, low, high in zip(DATES.day_of_year, *VALUES)]
    rows[0] = "21001  20.1  18.2N  8.2   0.0"
    rows[1] = "21002        18.2N  8.2N  0.0"
    rows[2] += "   gauge changed on 3 January"
    rows[3] = "21004        18.1   8.1   0.0  Provisional"
    rows[4] = "21005  20.1  18.1N-10.1   0.0"
    above = "@ INSI   LAT  LONG\n  ABCD  -1.5  36.5\n@DATE  SRAD  TMAX  TMIN  RAIN\n"
    tmin, tmax = fields(saved("\n".join([*rows, "Site closed"]), above=above))
    assert (tmin.series[:5].tolist(), tmin.position) == ([8.2, 8.2, 8.1, 8.1, -10.1], (36.5, -1.5))
    np.testing.assert_allclose(tmax.series, VALUES[1])


def test_a_note_is_not_confused_with_a_value_pushed_out_of_its_column(saved):
    text = saved(YEAR).read_text()
    np.testing.assert_allclose(series(saved(text.replace("18.2\n", "18.2,new sensor\n", 1))), VALUES)
    with pytest.raises(RiskmapError, match="5 values stand under 4"):
        fields(saved(saved(YEAR.assign(check="ok")).read_text().replace("8.2,", "8,2,", 1)))


def test_packed_tables_are_known_by_content(saved, tmp_path):
    (tmp_path / "a.txt").write_bytes(gzip.compress(saved(YEAR).read_bytes()))
    with zipfile.ZipFile(tmp_path / "b.csv", "w") as archive:
        archive.writestr("README.txt", "Daily weather.")
        archive.write(saved(YEAR), "data/weather.dat")
    for name in ("a.txt", "b.csv"):
        np.testing.assert_allclose(series(tmp_path / name), VALUES)
