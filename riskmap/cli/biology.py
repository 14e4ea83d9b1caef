"""`riskmap lifetable`, `oviposition` and `validate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from riskmap.cli import options as o
from riskmap.cli.printing import print_frame
from riskmap.common.errors import RiskmapError, warn

Temps = Annotated[str | None, o.text("LIST", "Constant temperatures in degC: 20,25,30 or 20:32 or 20:32:0.5.")]
Start = Annotated[str | None, o.text("DATE", "The weather's first day to use, as 2020-12-31.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV, and nothing else.")]


def parse_temperatures(text: str | None) -> list[float] | None:
    if text is None:
        return None
    temperatures = []
    try:
        for part in text.split(","):
            first, last, step = (
                [float(number) for number in part.split(":")] + [1.0] if ":" in part else [float(part)] * 2 + [1.0]
            )[:3]
            if not 0 <= (last - first) / step <= 2000:
                raise ValueError
            temperatures += [round(first + n * step, 6) for n in range(int((last - first) / step + 1e-9) + 1)]
    except (ValueError, ZeroDivisionError):
        raise RiskmapError(f"--temps {text!r} is not a list of temperatures. Write 20,25,30 or 20:32.") from None
    return list(dict.fromkeys(temperatures))


def _prepare(context: typer.Context) -> tuple[Any, Any]:
    """The species and the weather that a command's options name."""
    from riskmap.common.files import refuse_existing
    from riskmap.species.files import load_species

    given = context.params
    refuse_existing(given["overwrite"], given["plot"] and Path(given["plot"]))
    insect = load_species(given["species"]).with_oviposition(given.get("oviposition"))
    if insect.assumed:
        warn(insect.caveat)
    if given["weather"] is None:
        return insect, None
    from riskmap.climate.stations.series import daily_series

    return insect, daily_series(Path(given["weather"]), o.chosen_columns(context), given["units"], given["start"])


def lifetable(
    context: typer.Context,
    species: o.SpeciesName,
    temps: Temps = None,
    weather: o.Weather = None,
    start: Start = None,
    horizon: Annotated[
        int | None, o.text("DAYS", "Stop counting eggs after this many days, as ILCYM does at 365.")
    ] = None,
    individuals: Annotated[int | None, o.text("N", "Simulate this many eggs instead of computing exactly.")] = None,
    replicates: Annotated[int | None, o.text("N", "Simulations at each temperature [default: 10].")] = None,
    seed: o.Seed = 0,
    oviposition: o.Oviposition = None,
    units: o.Units = None,
    date_column: o.DateColumn = None,
    tmin_column: o.TminColumn = None,
    tmax_column: o.TmaxColumn = None,
    temperature_column: o.TemperatureColumn = None,
    date_order: o.DateOrder = None,
    csv: Csv = False,
    plot: o.Plot = None,
    overwrite: o.Overwrite = False,
) -> None:
    """rm, R0, GRR, T, lambda and doubling time, at constant temperatures or under weather."""
    from riskmap.demography.exact import PARAMETERS
    from riskmap.demography.lifetable import life_table, mean_of_replicates, temperature_effects

    if replicates is not None and individuals is None:
        raise RiskmapError("--replicates needs --individuals, the number of eggs in each. Add it, such as 100.")
    insect, days = _prepare(context)
    options = {"horizon": horizon, "individuals": individuals, "replicates": 10 if replicates is None else replicates}
    table = life_table(insect, parse_temperatures(temps), weather=days, seed=seed, **options)  # type: ignore[arg-type]
    if plot:
        from riskmap.common.plotting import save_figure
        from riskmap.demography.figures import life_table_figure

        save_figure(life_table_figure(insect.name, table), plot)
    print_frame(mean_of_replicates(table) if individuals else table, csv)
    if individuals and not csv:
        for name, (f, p) in temperature_effects(table, PARAMETERS).items():
            typer.echo(f"Effect of temperature on {name}: F = {f:.4g}, p = {p:.2g}")


def oviposition(
    context: typer.Context,
    species: o.SpeciesName,
    temps: Temps = None,
    weather: o.Weather = None,
    start: Start = None,
    model: Annotated[str | None, o.text("NAME", "single-phase, two-phase or both.", "--oviposition", "--model")] = None,
    observed: Annotated[Path | None, o.text("FILE", "Egg counts: a row a female, with her temperature first.")] = None,
    units: o.Units = None,
    date_column: o.DateColumn = None,
    tmin_column: o.TminColumn = None,
    tmax_column: o.TmaxColumn = None,
    temperature_column: o.TemperatureColumn = None,
    date_order: o.DateOrder = None,
    csv: Csv = False,
    plot: o.Plot = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Daily eggs per female, at constant temperatures or under weather."""
    import numpy as np
    import pandas as pd

    from riskmap.demography.oviposition import daily_eggs, summarise
    from riskmap.fitting.rearing.cohorts import read_laying
    from riskmap.species.model import OVIPOSITION_MODELS

    insect, days = _prepare(context)
    counts, temperatures = read_laying(observed) if observed else None, parse_temperatures(temps)
    seen = counts.daily_means() if counts else None
    if seen and days is None and temperatures is None:
        temperatures = list(seen)
    models = OVIPOSITION_MODELS if model == "both" else [model]
    eggs = pd.concat([daily_eggs(insect, temperatures, weather=days, model=one) for one in models])
    if counts and days is not None:  # all its females lived through that weather
        seen = {eggs["temperature"].iloc[0]: np.mean(counts.daily, axis=0)}
    if plot:
        from riskmap.common.plotting import save_figure
        from riskmap.demography.figures import oviposition_figure

        save_figure(oviposition_figure(insect.name, eggs, seen), plot)
    print_frame(eggs if csv else summarise(eggs, seen), csv)


def validate(
    context: typer.Context,
    species: o.SpeciesName,
    observed: Annotated[Path, o.text("FILE", "One cohort followed from egg: a tidy table or ILCYM's life table.")],
    weather: Annotated[Path, o.text("FILE", "The daily weather that it lived through.")],
    start: Start = None,
    replicates: Annotated[int, o.text("N", "The number of simulations.")] = 50,
    seed: o.Seed = 0,
    oviposition: o.Oviposition = None,
    units: o.Units = None,
    date_column: o.DateColumn = None,
    tmin_column: o.TminColumn = None,
    tmax_column: o.TmaxColumn = None,
    temperature_column: o.TemperatureColumn = None,
    date_order: o.DateOrder = None,
    as_json: o.Json = False,
    plot: o.Plot = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Set a life table observed under fluctuating weather against simulations."""
    from riskmap.demography import validation
    from riskmap.fitting.rearing.observed import read_observed

    insect, days = _prepare(context)
    result = validation.validate(insect, read_observed(observed), days, replicates, seed)
    if plot:
        from riskmap.common.plotting import save_figure
        from riskmap.demography.figures import validation_figure

        save_figure(validation_figure(insect.name, result), plot)
    if as_json:
        measures = json.loads(result.table.set_index("measure").to_json(orient="index"))
        typer.echo(json.dumps({"measures": measures, "distances": result.distances}, indent=1))
        return
    print_frame(result.table, csv=False)
    typer.echo("Euclidean distances: " + ", ".join(f"{name} {value:.2f}" for name, value in result.distances.items()))
