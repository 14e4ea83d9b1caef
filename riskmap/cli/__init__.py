"""The `riskmap` command: argument parsing and printing only. Heavy modules are imported on use."""

import gc
import logging
import sys
import warnings
from typing import Annotated, Any

import typer

from riskmap.cli import biology, climate, fit, maps, results, species
from riskmap.cli.options import new_app
from riskmap.common.errors import RiskmapError, RiskmapWarning
from riskmap.common.version import VERSION

app = new_app("Pest risk maps from an insect's temperature biology and temperature rasters.")
app.command("map")(maps.make_map)
app.command()(maps.point)
app.command()(maps.interpolate)
app.command()(fit.fit)
app.command()(biology.lifetable)
app.command()(biology.oviposition)
app.command()(biology.validate)
app.command()(results.evaluate)
app.command()(results.compare)
app.command()(results.zones)
app.command()(results.run)
app.add_typer(climate.app, name="climate")
app.add_typer(species.app, name="species")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"riskmap {VERSION}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


class _ToStderr(logging.Handler):
    """Looks up stderr each time, as a progress bar takes it over."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"note: {record.getMessage()}", file=sys.stderr)


def _fail(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(1)


def main() -> None:
    # Imports make millions of objects that never die. Not searching them saves a second.
    gc.set_threshold(200_000)
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()


def run(arguments: list[str]) -> None:
    for stream in (sys.stdout, sys.stderr):  # a legacy Windows console cannot print every name
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    logger, shown = logging.getLogger("riskmap"), set()
    logger.handlers, logger.propagate = [_ToStderr()], False
    logger.setLevel(logging.INFO)

    def show(message: Warning | str, category: type[Warning], *_: Any) -> None:
        if issubclass(category, RiskmapWarning) and str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings(action="always", category=RiskmapWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            # Patterns are expanded by riskmap itself, on every system.
            app(arguments, prog_name="riskmap", windows_expand_args=False)
        except RiskmapError as error:
            _fail(str(error))
        except OSError as error:
            _fail(f"{error.filename or 'a file'}: {error.strerror or error}. Check the path and the disk.")
