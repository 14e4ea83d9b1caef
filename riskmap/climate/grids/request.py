"""What is looked for among a user's files."""

from dataclasses import dataclass

from riskmap.climate.timeline import Years


@dataclass(frozen=True)
class Request:
    variable: str  # tmin or tmax
    alone: bool = False  # the source was given for this variable only, so need not be named for it
    name: str | None = None  # the user's name for it in a NetCDF file
    crs: str | None = None  # for files that have none
    years: Years = None
    nodata: float | None = None
