"""One climate in random forms gives the clean result or an error that names the cause, and never another result."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import MOTH, dataset, weather, write_raster

import riskmap
from riskmap.climate.dated_names import counter_in, dates_in, month_in, year_in
from riskmap.climate.names import mention_in

SHAPE = (11, 10)
CLIMATES = {steps: np.array(weather(4, steps, SHAPE, means=(14, 24))) for steps in (12, 360, 365)}
UNITS = {"degC": (1, 0), "K": (1, 273.15), "degCx10": (10, 0), "Kx10": (10, 2731.5), "degF": (1.8, 32)}
NAMES = [("tmin", "tmax"), ("tasmin", "tasmax"), ("tn", "tx"), ("tmmn", "tmmx"), ("T2M_MIN", "T2M_MAX")]
SEA = np.s_[..., :3, :4]


def stamps(times, form, calendar):
    if form == "digits":
        return ("time", [10_000 * time.year + 100 * time.month + time.day for time in times]), {}
    if form == "ends":
        edges = np.array([(time - times[0]).days for time in times] + [360 if calendar == "360_day" else 365], float)
        about = {"units": "days since 2001-01-01", "calendar": calendar, "bounds": "edges"}
        return ("time", edges[1:], about), {"edges": (("time", "side"), np.column_stack([edges[:-1], edges[1:]]))}
    return times, {}


def write_netcdf(folder, values, names, times, form, calendar, label, declared):
    time, bounds = stamps(times, form, calendar)
    data = dataset(*values).assign_coords(time=time).rename(dict(zip(("tmin", "tmax"), names))).assign(bounds)
    for name in names:
        data[name].attrs = {"units": label} if label else {}
        data[name].encoding = {"_FillValue": declared}
    data.to_netcdf(folder / "climate.nc")


def write_rasters(folder, values, names, times, form, suffix, declared):
    labels = [f"{time:%Y%m%d}" if form == "digits" else str(number + 1) for number, time in enumerate(times)]
    order = np.argsort(labels)  # as a listing of files gives them
    for name, layers in zip(names, values):
        nodata = -32768 if declared is None else declared
        if suffix == "stack":
            write_raster(
                folder / f"{name}.tif",
                layers[order],
                nodata=nodata,
                descriptions=[f"{name}_{labels[n]}" for n in order],
            )
        else:
            for label, layer in zip(labels, layers):
                write_raster(folder / f"{name}_{label}{suffix}", layer, nodata=nodata)


def layers_of(climate):
    return riskmap.risk_indices(MOTH, climate, own_dims=False)[["gi", "ai"]].to_array().values


@pytest.mark.slow
@settings(max_examples=80)
@given(
    kind=st.sampled_from([".nc", "stack", ".tif", ".bil", ".asc"]),
    unit=st.sampled_from(list(UNITS)),
    labelled=st.booleans(),
    fill=st.sampled_from([-9999.0, -99.9, 99.9, 255.0, 0.0, 1e20]),
    declared=st.booleans(),
    names=st.sampled_from(NAMES),
    form=st.sampled_from(["usual", "digits", "ends"]),
    calendar=st.sampled_from(["standard", "noleap", "360_day"]),
    is_daily=st.booleans(),
    stray=st.none() | st.tuples(st.sampled_from([-150, 113, 300]), st.integers(0, 1), st.integers(0, 11)),
)
def test_the_clean_result_or_the_cause(kind, unit, labelled, fill, declared, names, form, calendar, is_daily, stray):
    is_daily &= kind in (".nc", "stack")
    times = xr.date_range(
        "2001",
        "2001-12-30" if calendar == "360_day" else "2001-12-31",
        freq="D" if is_daily else "MS",
        calendar=calendar,
        use_cftime=True,
    )
    clean = CLIMATES[len(times)].copy()
    clean[SEA] = np.nan
    celsius = clean.copy()
    if stray:
        celsius[stray[1], stray[2], 6, 7] = stray[0]
    values = np.round(celsius * UNITS[unit][0] + UNITS[unit][1], 2)
    declared = fill if declared and not (values == fill).any() else None  # else the file itself would be wrong
    is_blanked_as_a_fill = stray and values[stray[1], stray[2], 6, 7] <= -999
    values[SEA] = fill
    with tempfile.TemporaryDirectory() as folder:
        if kind == ".nc":
            write_netcdf(Path(folder), values, names, times, form, calendar, unit if labelled else "", declared)
        else:
            write_rasters(Path(folder), values, names, times, form, kind, declared)
        if stray and not is_blanked_as_a_fill:
            with pytest.raises(
                riskmap.RiskmapError, match=f"a value of [-0-9.]+ cannot be {unit}|{stray[0]} cannot be degC"
            ):
                layers_of(riskmap.open_climate(folder))
            return
        found = layers_of(riskmap.open_climate(folder))
    if is_blanked_as_a_fill:
        clean[..., 6, 7] = np.nan
    np.testing.assert_allclose(found, layers_of(dataset(*clean).assign_coords(time=times)), atol=2e-3)


PIECES = st.sampled_from(
    ["tmin", "TX", "_", ".", "-", "/", " ", "jan", "2010", "0", "00", "13", "366", "0229", "٣", "²"]
)
FILE_NAMES = st.lists(PIECES | st.integers(0, 10**12).map(str) | st.text(max_size=3), max_size=5).map("".join)


@settings(max_examples=300)
@given(
    names=st.lists(FILE_NAMES, max_size=4),
    first=st.sampled_from([0, 1, 360, 1995, 2010_300, 9999_001]),
    count=st.sampled_from([0, 2, 12, 40, 366]),
)
def test_any_file_names_give_possible_dates_or_none(names, first, count):
    series = [f"{''.join(names[:1])}{first + number}{''.join(names[1:2])}" for number in range(count)]
    for group in (names, series):
        dates = dates_in(group)
        assert dates is None or (len(dates) == len(group) and all(1 <= date.month <= 12 for date in dates))
        assert len(counter_in(group)) in (0, len(group))
    for name in names:
        assert month_in(name) in (None, *range(1, 13)) and year_in(name) in (0, *range(1600, 2400))
        assert mention_in(name) is None or mention_in(name).variable in ("tmin", "tmax")
