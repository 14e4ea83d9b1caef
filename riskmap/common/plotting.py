"""What every figure shares. pyplot is never used, so no window or backend is needed."""

import base64
import io
import textwrap
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from riskmap.common.errors import choose
from riskmap.common.files import whole_file

# Okabe and Ito's colours, which read with any colour vision.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000", "#f0e442"]


def plain_text() -> AbstractContextManager[Any]:
    """Build figures inside this: a name with $ in it then stays a name."""
    style: Any = {
        "text.parse_math": False,
        "font.size": 9,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "legend.frameon": False,
        "legend.fontsize": 8,
    }
    return matplotlib.rc_context(style)


def panels(
    count: int, columns: int, title: str, size: tuple[float, float] = (3.4, 2.6), **sharing: Any
) -> tuple[Figure, list[Any]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.4), layout="constrained")
    figure.suptitle("\n".join(textwrap.fill(line, int(size[0] * columns * 11)) for line in title.split("\n")), size=11)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def save_figure(figure: Figure, path: Path, attributes: dict[str, Any] | None = None) -> None:
    kind = choose(f"kind of figure for {path.name}:", path.suffix, (".png", ".pdf", ".svg"))
    metadata = {key: str(value) for key, value in (attributes or {}).items()}
    options: dict[str, Any] = {"metadata": metadata, "pil_kwargs": {"compress_level": 3}} if kind == ".png" else {}
    with whole_file(path) as partial:
        figure.savefig(partial, dpi=200, **options)


def data_address(figure: Figure, dpi: int = 100) -> str:
    """The figure as a PNG inside an HTML page."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=dpi)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def footnote(figure: Figure, text: str) -> None:
    if text:
        figure.supxlabel(textwrap.fill(text, int(figure.get_figwidth() * 17)), size=7, color="#555555")
