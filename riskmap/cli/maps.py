"""`riskmap map`, `point` and `interpolate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from riskmap.cli import options as o
from riskmap.cli.printing import print_summary, print_table
from riskmap.common.errors import RiskmapError
from riskmap.export.formats import parse_formats
from riskmap.models.options import Options


def make_map(
    context: typer.Context,
    species: o.SpeciesName,
    out: o.Out,
    climate: o.Source = None,
    tmin: o.Tmin = None,
    tmax: o.Tmax = None,
    region: o.Region = None,
    years: o.Years = None,
    units: o.Units = None,
    warming: o.Warming = None,
    elevation: o.Elevation = None,
    crs: o.Crs = None,
    variables: o.Variables = None,
    eri: o.Eri = "growth-days",
    model: o.Model = "snapshot",
    draws: o.Draws = 0,
    oviposition: o.Oviposition = None,
    scheduler: o.Scheduler = None,
    memory: o.Memory = None,
    formats: o.Formats = "tif,nc,png",
    overwrite: o.Overwrite = False,
) -> None:
    """Map establishment risk (ERI), generations (GI) and activity (AI)."""
    from riskmap.climate.opening import read_climate
    from riskmap.export.writing import Output, write_together
    from riskmap.mapping.computing import cluster
    from riskmap.mapping.indices import risk_of_each
    from riskmap.species.files import load_species

    insect, kinds = load_species(species).with_oviposition(oviposition), parse_formats(formats)
    options = Options(eri, model, draws)
    with cluster(scheduler):
        (risk,) = risk_of_each([insect], read_climate(o.chosen_climate(context), region, memory), options)
        print_summary(write_together([Output(risk, out, kinds)], overwrite)[0])


def point(
    context: typer.Context,
    species: o.SpeciesName,
    weather: o.Weather = None,
    at: o.At = None,
    climate: o.Source = None,
    tmin: o.Tmin = None,
    tmax: o.Tmax = None,
    years: o.Years = None,
    units: o.Units = None,
    warming: o.Warming = None,
    elevation: o.Elevation = None,
    crs: o.Crs = None,
    variables: o.Variables = None,
    date_column: o.DateColumn = None,
    tmin_column: o.TminColumn = None,
    tmax_column: o.TmaxColumn = None,
    temperature_column: o.TemperatureColumn = None,
    date_order: o.DateOrder = None,
    eri: o.Eri = "growth-days",
    model: o.Model = "snapshot",
    draws: o.Draws = 0,
    oviposition: o.Oviposition = None,
    as_json: o.Json = False,
    plot: o.Plot = None,
    overwrite: o.Overwrite = False,
) -> None:
    """The indices at one place, for each year: from a station's weather, or from a climate."""
    from riskmap.climate.opening import read_climate
    from riskmap.common.files import refuse_existing
    from riskmap.mapping.points import at_point
    from riskmap.models.layers import describe
    from riskmap.species.files import load_species

    if (weather is None) == (at is None) or (at and at.count(",") != 1) or (weather and (climate or tmin)):
        raise RiskmapError("give either --weather FILE, or a climate and --at LON,LAT (such as 36.8,-1.3).")
    refuse_existing(overwrite, plot)
    insect, options = load_species(species).with_oviposition(oviposition), Options(eri, model, draws)
    place = read_climate(o.chosen_climate(context), at)
    found = at_point(insect, place, options)
    if plot:
        from riskmap.common.plotting import save_figure
        from riskmap.export.seasons import season_figure

        save_figure(season_figure(insect, place, found), plot, found["attributes"])
    if as_json:
        typer.echo(json.dumps(found, indent=1))
        return
    typer.echo(f"{insect.name}, {at or weather}")
    if len(years_found := found["years"]) > 1:
        print_table(list(years_found[0]), [list(year.values()) for year in years_found])
    names = [name for name in found if name not in ("years", "attributes")]
    print_table(
        ["", "mean" if len(years_found) > 1 else "value", ""], [[n, found[n], describe(n)["long_name"]] for n in names]
    )


def interpolate(
    species: o.SpeciesName,
    stations: Annotated[Path, o.text("FILE", "A table with the columns longitude, latitude, altitude (m) and file.")],
    elevation: Annotated[str, o.text("DEM", "The elevation raster whose grid is mapped.")],
    out: o.Out,
    region: o.Region = None,
    years: o.Years = None,
    units: o.Units = None,
    eri: o.Eri = "growth-days",
    formats: o.Formats = "tif,nc,png",
    overwrite: o.Overwrite = False,
) -> None:
    """Map the indices between weather stations, by a thin-plate spline in position and altitude."""
    from riskmap.export.writing import write_maps
    from riskmap.mapping.interpolation import interpolate_stations

    risk = interpolate_stations(species, stations, elevation, region=region, years=years, units=units, eri=eri)
    print_summary(write_maps(risk, out, formats, overwrite=overwrite))
    errors = ", ".join(f"{str(name).upper()} {layer.attrs['leave_one_out_rmse']:.3f}" for name, layer in risk.items())
    typer.echo(f"Leave-one-out error (root mean square): {errors}")
