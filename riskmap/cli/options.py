"""Arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

if TYPE_CHECKING:
    from riskmap.climate.options import Columns
    from riskmap.climate.sets import ClimateSet


def new_app(about: str) -> typer.Typer:
    return typer.Typer(
        help=about,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


def text(metavar: str, about: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=about)


SpeciesName = Annotated[str, typer.Argument(metavar="SPECIES", help="A built-in name, or a species file (.toml).")]
Source = Annotated[
    str | None,
    text(
        "SOURCE",
        "sample, a provider (worldclim:10m), a climate-set file, or a folder or file with both variables.",
    ),
]
Tmin = Annotated[str | None, text("PATH", "Minimum temperatures: a file, folder, zip or quoted pattern.", "--tmin")]
Tmax = Annotated[str | None, text("PATH", "Maximum temperatures, likewise.", "--tmax")]
Years = Annotated[str | None, text("FIRST:LAST", "The years to use, as 1991:2020 or 2010.")]
Units = Annotated[str | None, text("UNIT", "degC, K, degCx10, Kx10 or degF, where the data leave doubt.")]
Warming = Annotated[float | None, text("DEGREES", "Add this many degC to every temperature.")]
Crs = Annotated[str | None, text("EPSG:N", "The CRS of projected rasters that have none.")]
Variables = Annotated[str | None, text("TMIN,TMAX", "The variables' names, where they leave doubt.")]
Region = Annotated[
    str | None, text("PLACE", "A country, ISO code, continent, world, west,south,east,north or vector file.")
]
Eri = Annotated[str, text("NAME", "The definition of ERI: growth-days, relative or survival.")]
Model = Annotated[str, text("NAME", "snapshot, or cohort to follow a population from year to year.")]
Draws = Annotated[int, text("N", "Carry this many of a fitted species' bootstrap draws through the indices.")]
Scheduler = Annotated[str | None, text("ADDRESS", "Compute on this dask.distributed scheduler instead of on threads.")]
Memory = Annotated[str | None, text("SIZE", "Memory for the chunks being worked on, such as 2GB.")]
Oviposition = Annotated[str | None, text("NAME", "single-phase or two-phase, if not the species' own model.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="The same seed gives the same numbers.")]
Out = Annotated[Path, text("DIR", "The folder for the result.")]
Formats = Annotated[str, text("LIST", "Any of tif, nc, png, asc and zarr.", "--format")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace an existing result.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]
Plot = Annotated[Path | None, text("FILE", "Draw a figure (.png, .pdf or .svg).")]

Elevation = Annotated[str | None, text("DEM", "Bring the climate down to this elevation raster (or worldclim:2.5m).")]
At = Annotated[str | None, text("LON,LAT", "The place in the climate, in degrees.")]
Weather = Annotated[Path | None, text("FILE", "A station's or logger's table: CSV, TSV, xlsx, NASA POWER or DSSAT.")]
DateColumn = Annotated[str | None, text("NAME", "The weather's column of dates, if it is not found.")]
TminColumn = Annotated[str | None, text("NAME", "Its column of minimum temperatures.")]
TmaxColumn = Annotated[str | None, text("NAME", "Its column of maximum temperatures.")]
TemperatureColumn = Annotated[str | None, text("NAME", "Its column of readings through the day.")]
DateOrder = Annotated[str | None, text("ORDER", "dmy, mdy or ymd, where its dates leave doubt.")]

CLIMATE_OPTIONS = ("climate", "tmin", "tmax", "weather", "elevation", "years", "units", "warming", "crs", "variables")
COLUMN_OPTIONS = ("date_column", "tmin_column", "tmax_column", "temperature_column", "date_order")


def chosen_columns(context: typer.Context) -> "Columns":
    from riskmap.climate.options import Columns

    return Columns(**{name: context.params.get(name) for name in COLUMN_OPTIONS})


def chosen_climate(context: typer.Context) -> "ClimateSet":
    """The climate that a command's options name."""
    from riskmap.climate.sets import resolve

    given = {key: context.params.get(key) for key in CLIMATE_OPTIONS}
    return resolve(given | {"columns": given["weather"] and chosen_columns(context)})
