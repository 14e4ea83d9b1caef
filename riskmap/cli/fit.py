"""`riskmap fit`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from riskmap.cli import options as o
from riskmap.cli.printing import print_table
from riskmap.common.errors import RiskmapError

if TYPE_CHECKING:
    from riskmap.fitting.ranking import Wishes


def _print_template(wanted: bool) -> None:
    if wanted:
        typer.echo((Path(__file__).parent.parent / "templates" / "rearing.csv").read_text(encoding="utf-8"), nl=False)
        raise typer.Exit


def _pairs(flag: str, texts: list[str] | None, example: str, key: Any = str, value: Any = str) -> list[tuple[Any, Any]]:
    pairs = []
    for text in texts or []:
        try:
            left, right = text.split("=", 1)
            pairs.append((key(left.strip()), value(right.strip())))
        except ValueError:
            raise RiskmapError(f"{flag} {text!r} is not understood. Write it as {flag} {example}.") from None
    return pairs


def _span(text: str) -> tuple[float, float]:
    low, high = map(float, text.split(":"))
    if not -90 <= low < high <= 70:
        raise ValueError
    return low, high


def _wishes(curves: list[str] | None, fixes: list[str] | None, lethals: list[str] | None) -> "dict[str, Wishes]":
    from riskmap.fitting.ranking import Wishes

    given: dict[str, dict[str, Any]] = {}
    for part, formula in _pairs("--curve", curves, "egg.development=briere1", str.lower):
        given.setdefault(part, {})["formula"] = formula
    for name, value in _pairs("--fix", fixes, "egg.development.t_max=36", str.lower, float):
        part, _, parameter = name.rpartition(".")
        given.setdefault(part, {}).setdefault("fixed", {})[parameter] = value
    for part, limits in _pairs("--lethal", lethals, "egg=5:38", str.lower, _span):
        given.setdefault(part if "." in part else f"{part}.mortality", {})["limits"] = limits
    return {part: Wishes(**wishes) for part, wishes in given.items()}


def fit(
    out: Annotated[Path, o.text("FILE", "The species file to write (.toml). The report goes beside it.")],
    table: Annotated[Path | None, typer.Argument(help="A tidy CSV or xlsx table with a row an insect.")] = None,
    stage: Annotated[list[str] | None, o.text("NAME=FILE", "ILCYM's cohorts of a stage. Repeat it, in order.")] = None,
    female: Annotated[Path | None, o.text("FILE", "ILCYM's cohorts of adult females.")] = None,
    male: Annotated[Path | None, o.text("FILE", "ILCYM's cohorts of adult males.")] = None,
    eggs: Annotated[Path | None, o.text("FILE", "ILCYM's egg counts, a row a female.")] = None,
    life_table: Annotated[
        list[str] | None, o.text("DEGC=FILE", "ILCYM's life table at a temperature. Repeat it.")
    ] = None,
    interval: Annotated[
        float, typer.Option(metavar="DAYS", min=0.01, help="Between the inspections of a tidy table.")
    ] = 1.0,
    name: Annotated[str | None, o.text("TEXT", "The species' name; by default, that of the file.")] = None,
    curve: Annotated[list[str] | None, o.text("PART=CURVE", "Pin a curve, as egg.development=briere1.")] = None,
    fix: Annotated[list[str] | None, o.text("PART.NAME=VALUE", "Fix a parameter, as egg.development.t_max=36.")] = None,
    lethal: Annotated[list[str] | None, o.text("STAGE=LOW:HIGH", "Known lethal temperatures, as egg=5:38.")] = None,
    oviposition: Annotated[
        str | None, o.text("NAME", "single-phase, own-clock or two-phase; by default, chosen.")
    ] = None,
    draws: Annotated[
        int, typer.Option("--draws", "--bootstrap", metavar="N", min=0, max=5000, help="Bootstrap draws to store.")
    ] = 100,
    seed: o.Seed = 0,
    overwrite: o.Overwrite = False,
    template: Annotated[
        bool,
        typer.Option("--template", callback=_print_template, is_eager=True, help="Print a tidy table to start from."),
    ] = False,
) -> None:
    """Fit a species to laboratory counts, and write a report of the fit."""
    from riskmap.common.files import refuse_existing, write_text
    from riskmap.fitting.builder import fit_species
    from riskmap.fitting.rearing.files import read_rearing
    from riskmap.fitting.report import report_page
    from riskmap.species.files import save_species

    if out.suffix.lower() != ".toml":
        raise RiskmapError(f"--out {out} is not a species file. End its name in .toml.")
    refuse_existing(overwrite, out, report := out.with_suffix(".html"))
    stages, tables = (
        _pairs("--stage", stage, "egg=egg.txt", str.lower),
        _pairs("--life-table", life_table, "20=t20.txt", float),
    )
    if len(dict(stages)) < len(stages):
        raise RiskmapError("--stage names a stage twice. Give each stage one file.")
    rearing = read_rearing(
        table, stages=dict(stages), female=female, male=male, eggs=eggs, life_tables=tables, interval=interval
    )
    model = fit_species(
        rearing, name or out.stem, wishes=_wishes(curve, fix, lethal), oviposition=oviposition, draws=draws, seed=seed
    )
    page = report_page(model)
    save_species(model.species, out, overwrite=overwrite)
    write_text(report, page)
    rows = [
        (part, found.chosen.part.formula, found.chosen.statistics()["R2"]) for part, found in model.rankings.items()
    ]
    rows += [
        (part, f"{found.links[0].link}, slope {found.links[0].slope:.5g}", math.nan)
        for part, found in model.times.items()
    ]
    print_table(("part", "chosen", "R2"), sorted(rows, key=lambda row: list(model.species.parts()).index(row[0])))
    typer.echo(f"Wrote {out} and {report}")
