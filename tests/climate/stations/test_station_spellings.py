"""One record, however it is written, gives the clean values or an error that names the cause."""

import warnings

import numpy as np
import pandas as pd
import pytest

import riskmap
from riskmap import RiskmapError

DAYS = pd.date_range("2020-07-01", periods=365)
SEPARATORS = [(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", "."), (" ", ".")]
UNITS = {"degC": (1, 0), "K": (1, 273.15), "degF": (1.8, 32), "degCx10": (10, 0), "Kx10": (10, 2731.5)}
FILLS = ["", "NA", "-99", "-999", "-9999", "99.9", "999", "999.9", "9999.9", "---", "-555"]
NAMES = [
    ("tmin", "tmax"),
    ("TN", "TX"),
    ("MIN", "MAX"),
    ("T2M_MIN", "T2M_MAX"),
    ("min_temp", "max_temp"),
    ("temperature_2m_min", "temperature_2m_max"),
    ("low", "high"),
]
RIVALS = ["rain", "apparent_temperature_max", "soil_tmin", "max_temp_source", "wind_max"]
DATE_FORMS = [
    {"date": "%Y-%m-%d"},
    {"Datum": "%d.%m.%Y"},
    {"observed": "%m/%d/%Y"},
    {"DAY": "%Y%m%d"},
    {"when": "%d-%b-%y"},
    {"time": "%Y-%m-%dT00:00"},
    {"jd": "%Y%j"},
    {"year": "%Y", "doy": "%j"},
    {"YEAR": "%Y", "MO": "%m", "DY": "%d"},
    {"a": "%Y", "b": "%m", "c": "%d"},
]


def climate(random):
    """A tropical, a temperate or a continental place, with weather."""
    mean, seasons = [(22, 1), (10, 6), (2, 16)][random.integers(3)]
    tmin = mean - 5 - seasons * np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 15) / 365) + random.normal(0, 2, 365)
    return np.array([tmin, tmin + random.uniform(6, 14, 365)]).round(1)


def check_one_spelling(seed, path):
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    clean = climate(random)
    clean[clean == -9.9] = -9.8  # in tenths it would be one of the fills
    (separator, mark), unit, names, fill = pick(SEPARATORS), pick(list(UNITS)), pick(NAMES), pick(FILLS)
    scale, offset = UNITS[unit]
    cells = [[f"{value * scale + offset:.6g}" for value in series] for series in clean]
    gap, stray = random.choice(np.arange(2, 363, 3), 2, replace=False)
    gappy, straying = random.integers(2, size=2)
    cells[gappy][gap] = fill or ("NA" if separator == " " else "")
    cells[straying][stray] = f"{pick([113, 300, 2980, -150]) * scale + offset:.6g}"

    label = pick(["", f"({unit})"])
    columns = {name: DAYS.strftime(form) for name, form in pick(DATE_FORMS).items()}
    for variable in random.permutation(2):
        columns[names[variable] + label] = [cell.replace(".", mark) for cell in cells[variable]]
    columns[pick(RIVALS)] = random.integers(0, 30, 365)
    pd.DataFrame(columns).to_csv(path, sep=separator, index=False)

    options = {}
    for _ in range(4):
        try:
            with warnings.catch_warnings(record=True, action="always") as warned:
                weather = riskmap.open_weather(path, **options)
            if not fill or f"add --nodata {fill}" not in weather.attrs["climate_notes"]:
                break
            options["nodata"] = float(fill)  # 99.9 degF or -99 tenths may be the weather
        except RiskmapError as error:  # its advice must work
            if "--units" in str(error) and not label:
                options["units"] = unit
            else:
                assert names[0] == "low" and "--tmin-column" in str(error)
                options |= {"tmin_column": "low", "tmax_column": "high"}

    found = weather.to_array().to_numpy()
    expected = clean.copy()
    for variable, day in ((gappy, gap), (straying, stray)):
        expected[variable, day] = clean[variable, [day - 1, day + 1]].mean()
    in_calendar_order = np.roll(expected, -DAYS.get_loc("2021-01-01"), axis=1)
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(in_calendar_order, axis=0), atol=2e-3)
    assert any(f"line {stray + 2}" in str(warning.message) for warning in warned)


@pytest.mark.parametrize("seed", [*range(28), 147, 265])
def test_any_spelling_gives_the_clean_record(tmp_path, seed):
    check_one_spelling(seed, tmp_path / "station.txt")
