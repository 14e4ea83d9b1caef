"""Climates by name, such as `worldclim:10m`: which files each needs, and from where."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass

from riskmap.climate.providers.downloads import Download
from riskmap.climate.timeline import Years
from riskmap.common.cache import cache_folder
from riskmap.common.errors import RiskmapError, choose
from riskmap.common.files import fingerprint
from riskmap.geo.regions import Region, countries, find_region

VARIABLES = ("tmin", "tmax")
CELLS_A_DEGREE = {"10m": 6, "5m": 12, "2.5m": 24, "30s": 120}
SSPS = ("ssp126", "ssp245", "ssp370", "ssp585")
PERIODS = ("2021-2040", "2041-2060", "2061-2080", "2081-2100")
# Each model, and the pathways that WorldClim lacks for it.
MODELS = {
    "ACCESS-CM2": "", "BCC-CSM2-MR": "", "CMCC-ESM2": "", "EC-Earth3-Veg": "", "FIO-ESM-2-0": "ssp370",
    "GFDL-ESM4": "ssp245 ssp585", "GISS-E2-1-G": "", "HadGEM3-GC31-LL": "ssp370", "INM-CM5-0": "", "IPSL-CM6A-LR": "",
    "MIROC6": "", "MPI-ESM1-2-HR": "", "MRI-ESM2-0": "", "UKESM1-0-LL": "",
}  # fmt: skip
# Futures are made by adding changes to one baseline, and can be compared with that one only.
BASELINES = {
    "WorldClim 2.1": r"wc2\.1_",
    "WorldClim 1.4": r"^[a-z]{2}(26|45|60|85)t[nx][57]0\d|_wc(30s|150s|2\.5m|5m|10m)|^tm(in|ax)_?\d+\.bil",
    "CHELSA": r"^chelsa_",
}


@dataclass(frozen=True)
class Request:
    """What the user asked of a provider: the words after its name, and the place and years."""

    provider: "Provider"
    words: list[str]
    region: Region | None
    years: Years

    def file(self, address: str, megabytes: float, name: str = "") -> Download:
        root = os.environ.get(f"RISKMAP_{self.provider.name.upper()}_URL", self.provider.root).rstrip("/")
        path = cache_folder() / "downloads" / self.provider.name / (name or address.rpartition("/")[2])
        return Download(f"{root}/{address}", path, self.provider.licence, megabytes)

    def refuse(self, problem: str) -> RiskmapError:
        return RiskmapError(f"{':'.join([self.provider.name, *self.words])} {problem}. Write: {self.provider.usage}.")


@dataclass(frozen=True)
class Provider:
    name: str
    root: str
    about: str
    usage: str
    licence: str
    credit: str
    files: Callable[[Request], list[Download]]


def _worldclim(request: Request) -> list[Download]:
    if len(request.words) not in (1, 2, 4):
        raise request.refuse("is not a WorldClim product")
    resolution, *rest = request.words
    resolution = choose("WorldClim resolution", resolution, CELLS_A_DEGREE)
    megabytes = 40 * (CELLS_A_DEGREE[resolution] / 6) ** 2
    if not rest:
        return [request.file(f"climate/worldclim/2_1/base/wc2.1_{resolution}_{v}.zip", megabytes) for v in VARIABLES]
    if len(rest) == 1:
        country = find_region(rest[0])
        codes = countries().loc[countries()["name"] == country.name, "iso3"].tolist() if country else []
        if resolution != "30s" or not (country and codes):
            raise request.refuse("is not offered: single countries come at 30s only")
        share = country.outline.envelope.area / 20_000
        return [
            request.file(f"climate/worldclim/2_1/tiles/iso/{codes[0]}_wc2.1_30s_{v}.tif", megabytes * share)
            for v in VARIABLES
        ]
    model, ssp = (
        choose("climate model", rest[0], MODELS),
        choose("pathway", "ssp" + rest[1].lower().removeprefix("ssp"), SSPS),
    )
    period = choose("period", rest[2], PERIODS)
    if ssp in MODELS[model]:
        raise RiskmapError(f"WorldClim has no {ssp} for {model}. Choose another model or pathway.")
    folder = f"cmip6/{resolution}/{model}/{ssp}"
    return [request.file(f"{folder}/wc2.1_{resolution}_{v}_{model}_{ssp}_{period}.tif", megabytes) for v in VARIABLES]


def _chelsa(request: Request) -> list[Download]:
    if request.words or not request.region:
        raise request.refuse("is read by window, and needs a region")
    (west, east), (_, south, _, north) = request.region.longitudes, request.region.outline.bounds
    window = (west, south, east, north) if east <= 180 else (-180.0, south, 180.0, north)
    megabytes, files = (window[2] - window[0]) * (north - south) * 120**2 / 1e6, []
    for variable in ("tasmin", "tasmax"):
        for month in range(1, 13):
            name = f"CHELSA_{variable}_{month:02}_1981-2010_V.2.1.tif"
            files.append(request.file(f"chelsa02/chelsa/global/climatologies/{variable}/1981-2010/{name}", megabytes))
    if all(file.path.exists() for file in files):  # the whole files, fetched by hand
        return files
    folder = files[0].path.parent / f"window-{fingerprint(window)}"
    return [Download(file.address, folder / file.path.name, file.licence, megabytes, window) for file in files]


def _chirts(request: Request) -> list[Download]:
    if len(request.words) > 1 or not request.years or request.years[0] < 1983 or request.years[1] > 2016:
        raise request.refuse("needs years from 1983 to 2016")
    grid = choose("CHIRTS grid", request.words[0], ("p25", "p05")) if request.words else "p25"
    names = [
        f"{variable}.{year}.nc"
        for year in range(request.years[0], request.years[1] + 1)
        for variable in ("Tmin", "Tmax")
    ]
    megabytes = 50 if grid == "p25" else 1250
    return [
        request.file(f"products/CHIRTSdaily/v1.0/africa_netcdf_{grid}/{name}", megabytes, f"{grid}/{name}")
        for name in names
    ]


def _power(request: Request) -> list[Download]:
    if request.words or not (request.region and request.region.is_point and request.years):
        raise request.refuse("serves one point, for given years")
    (first, last), point = request.years, request.region.outline
    lon, lat = round((point.x + 180) % 360 - 180, 4), round(point.y, 4)
    query = f"parameters=T2M_MIN,T2M_MAX&community=ag&start={first}0101&end={last}1231&longitude={lon}&latitude={lat}"
    name = f"power_{lon}_{lat}_{first}_{last}.csv"
    return [request.file(f"api/temporal/daily/point?{query}&format=csv", 0.01 * (last - first + 1), name)]


PROVIDERS = {
    provider.name: provider
    for provider in (
        Provider(
            "worldclim",
            "https://geodata.ucdavis.edu",
            "WorldClim 2.1: monthly normals for 1970-2000, and CMIP6 futures",
            "worldclim:10m (or 5m, 2.5m, 30s), worldclim:30s:Kenya, or worldclim:10m:MIROC6:ssp245:2041-2060",
            "Free for non-commercial use; redistribution needs permission.",
            "WorldClim 2.1 (Fick and Hijmans 2017)",
            _worldclim,
        ),
        Provider(
            "chelsa",
            "https://os.unil.cloud.switch.ch",
            "CHELSA 2.1: monthly normals for 1981-2010 at 30 seconds",
            "chelsa --region Kenya",
            "Licence: CC BY 4.0.",
            "CHELSA 2.1",
            _chelsa,
        ),
        Provider(
            "chirts",
            "https://data.chc.ucsb.edu",
            "CHIRTS-daily: Africa, 1983-2016, at 0.25 or 0.05 degrees",
            "chirts:p25 --years 2010:2016 (or p05)",
            "Terms of use: see data.chc.ucsb.edu.",
            "CHIRTS-daily v1.0",
            _chirts,
        ),
        Provider(
            "power",
            "https://power.larc.nasa.gov",
            "NASA POWER: daily weather at one point",
            "power --at 36.8,-1.3 --years 2011:2020",
            "Terms of use: see power.larc.nasa.gov.",
            "NASA POWER",
            _power,
        ),
    )
}


def climate_files(source: str, region: Region | None, years: Years) -> tuple[Provider, list[Download]]:
    name, *words = source.split(":")
    provider = PROVIDERS[name.lower()]
    return provider, provider.files(Request(provider, words, region, years))


def elevation_file(source: str) -> Download:
    if not source.lower().startswith("worldclim:"):
        raise RiskmapError(f"{source} offers no elevation. Give a raster, or worldclim:2.5m (or 10m, 5m, 30s).")
    resolution = choose("WorldClim resolution", source.partition(":")[2], CELLS_A_DEGREE)
    address = f"climate/worldclim/2_1/base/wc2.1_{resolution}_elev.zip"
    return Request(PROVIDERS["worldclim"], [], None, None).file(address, 1.3 * (CELLS_A_DEGREE[resolution] / 6) ** 2)


def baseline_of(file_name: str) -> str:
    return next((name for name, pattern in BASELINES.items() if re.search(pattern, file_name.lower())), "")
