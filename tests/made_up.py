"""Made-up climates, and ways to write and read them that owe nothing to riskmap."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import xarray as xr
from rasterio.transform import from_origin
from scipy.ndimage import gaussian_filter

REPOSITORY = Path(__file__).parent.parent
DATA = REPOSITORY / "tests" / "data"
CASES = DATA / "cases"
BEETLE, MOTH = "monochamus-leuconotus", "phthorimaea-operculella"
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
KENYA = from_origin(33.0, 6.0, 0.5, 0.5)  # 24 rows and 20 columns cover it
FINE = from_origin(33, 6, 0.1, 0.1)
HILLS = np.clip(1200 + 9000 * gaussian_filter(np.random.default_rng(0).normal(size=(60, 50)), 4), 0, None)


def weather(seed, steps, shape, means=(12, 30), seasons=8):
    """Seeded tmin and tmax as [time, *shape], in whole tenths of a degree."""
    random = np.random.default_rng(seed)
    phase = 2 * np.pi * np.arange(steps).reshape(-1, *[1] * len(shape)) / (12 if steps == 12 else 365)
    mean = random.uniform(*means, shape) - random.uniform(0, seasons, shape) * np.cos(phase)
    mean = mean + random.normal(0, 1.5, (steps, *shape))
    half_range = random.uniform(2, 8, shape) + random.uniform(-1, 1, (steps, *shape))
    return np.round(mean - half_range, 1), np.round(mean + half_range, 1)


def kenya(steps=12, seed=1):
    tmin, tmax = weather(seed, steps, (24, 20), means=(8, 27), seasons=5)
    tmin[:, -3:, -3:] = tmax[:, -3:, -3:] = np.nan
    return tmin, tmax


def write_raster(path, values, transform=KENYA, crs="EPSG:4326", dtype="float32", nodata=-9999, **options):
    values = np.reshape(values, (-1, *np.shape(values)[-2:]))
    tags = {key: options.pop(key) for key in ("scales", "offsets", "units", "descriptions") if key in options}
    values = np.nan_to_num(values if "float" in dtype else np.round(values), nan=nodata).astype(dtype)
    options.setdefault("driver", {".bil": "EHdr", ".flt": "EHdr", ".asc": "AAIGrid"}.get(path.suffix, "GTiff"))
    path.parent.mkdir(parents=True, exist_ok=True)
    count, height, width = values.shape
    profile = {"count": count, "height": height, "width": width, "transform": transform, "crs": crs}
    with rasterio.open(path, "w", dtype=dtype, nodata=nodata, **profile, **options) as raster:
        raster.write(values)
        for key, value in tags.items():
            setattr(raster, key, value if key == "descriptions" else [value] * count)
    return path


def write_months(folder, tmin=None, tmax=None, name="{variable}_{month:02}.tif", **options):
    if tmin is None:
        tmin, tmax = kenya()
    for variable, values in (("tmin", tmin), ("tmax", tmax)):
        for month, layer in enumerate(values, start=1):
            path = name(variable, month) if callable(name) else name.format(variable=variable, month=month)
            write_raster(folder / path, layer, **options)
    return folder


def dataset(tmin, tmax, start="2001-01-01", transform=KENYA, frequency=None):
    steps, height, width = tmin.shape
    coordinates = {
        "time": pd.date_range(start, periods=steps, freq=frequency or ("MS" if steps == 12 else "D")),
        "lat": transform.f + transform.e * (np.arange(height) + 0.5),
        "lon": transform.c + transform.a * (np.arange(width) + 0.5),
    }
    dims = ("time", "lat", "lon")
    labelled = {"tmin": (dims, tmin, {"units": "degC"}), "tmax": (dims, tmax, {"units": "degC"})}
    return xr.Dataset(labelled, coordinates)


def true_climate(lapse, metres=HILLS):
    """On the FINE grid, cooling by `lapse` degC for each km of height."""
    mean = 27 + np.arange(12)[:, None, None] / 4 + np.arange(50) / 50 + lapse * metres / 1000
    return dataset(mean - 5, mean + 5, transform=FINE)


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(1, masked=True).astype("float32").filled(np.nan)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def reared(species, temperatures, count, seed=0, days=100):
    """A tidy table of insects drawn from a species' own curves, inspected once a day."""
    random, tables, laying = np.random.default_rng(seed), [], species.laying_phases
    for t in temperatures:
        table, time, alive = {"temperature": t}, np.zeros(count), np.ones(count, bool)
        for stage in species.stages:
            left = time + stage.spread.quantile(random.random(count)) / stage.development(t)
            dies = random.random(count) < stage.mortality(t)
            seen = (np.ceil(left) - np.ceil(time)).astype(int).astype(str)
            table[f"{stage.name}_days"] = np.where(alive, np.where(dies, "dead", seen), "")
            time, alive = left, alive & ~dies
        life = species.female.spread.quantile(random.random(count)) / species.female.senescence(t)
        table["sex"] = np.where(alive, random.choice(["female", "male"], count), "")
        table["adult_days"] = np.where(alive, np.ceil(time + life) - np.ceil(time), np.nan)
        wait = sum(phase.spread.quantile(random.random(count)) / phase.rate(t) for phase in laying[:-1])
        ages = (np.minimum(np.arange(days + 1)[:, None], life) - wait) * laying[-1].rate(t)
        eggs = random.poisson(species.reproduction.fecundity(t) * np.diff(laying[-1].spread(ages), axis=0))
        table |= {f"eggs_{day + 1}": np.where(table["sex"] == "female", eggs[day], np.nan) for day in range(days)}
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


def quickened(life, factor):
    """The life of an insect that develops, ages and dies `factor` times as fast."""
    curves = {}
    for name in ("speeds", "hazards", "senescence"):
        curves[name] = tuple(lambda degrees, curve=curve: factor * curve(degrees) for curve in getattr(life, name))
    return replace(life, **curves)
