"""Tables and summaries for the terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import typer

from riskmap.common.files import csv_text

if TYPE_CHECKING:
    from riskmap.export.folders import Result


def cell(value: Any) -> str:
    if isinstance(value, float):
        return "-" if value != value else f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return "-" if value is None else str(value)


def print_table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    lines = [[cell(value) for value in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        typer.echo("  ".join(text.ljust(width) for text, width in zip(line, widths)).rstrip())


def print_summary(result: "Result") -> None:
    attributes, layers = result.attributes, result.layers
    typer.echo(", ".join(attributes[key] for key in ("species", "region_name", "climate") if key in attributes))
    for name, label in (("eri", f"ERI ({attributes['eri_method']}) above 0.6"), ("growth", "Growth above 0")):
        if name in layers:
            below, above = layers[name]["areas"]
            share = above / (above + below or 1)
            typer.echo(f"  {label}: {above:,.0f} km2 ({share:.0%} of {above + below:,.0f} km2 mapped)")
    for name in ("gi", "ai"):
        layer = layers[name]
        typer.echo(f"  {name.upper()}: {layer['minimum']:.2f} to {layer['maximum']:.2f} ({layer['legend_units']})")
    print_files(result)


def print_files(result: "Result") -> None:
    kinds = sorted({name.rpartition(".")[2] for name in result.files} - {"geojson", "qml", "prj"})
    typer.echo(f"Wrote {', '.join(result.layers)} ({', '.join(kinds)}) in {result.folder}")


def print_frame(table: Any, csv: bool) -> None:
    if csv:
        typer.echo(csv_text(table), nl=False)
    else:
        print_table(table.columns, table.to_numpy(object).tolist())
