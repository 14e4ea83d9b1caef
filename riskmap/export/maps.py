"""Maps fit for a paper, drawn with cartopy from small copies of the layers and the bundled outlines."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from riskmap.common.array_types import Array, Floats
from riskmap.common.attributes import Attributes
from riskmap.common.plotting import plain_text, save_figure
from riskmap.export.canvas import Canvas
from riskmap.export.legends import Legend

STACKED_BELOW = 0.7  # height over width: maps flatter than this go one above another

# The page, in inches, from left to right.
MARGIN = 0.25
GUTTER = 0.55  # left of each map, for the labels of its latitudes
FULL_WIDTH = 7.0  # of a map that has its row to itself
SHARED_WIDTH = 4.0  # of a map beside others, and the least that any map's legend is given
KEY_WIDTH = 0.33  # of a legend's colour patch with its spacing
LETTER_WIDTH = 0.058  # in a legend

# And from top to bottom.
TITLE_BASELINE = 0.32
SUBTITLE_TOP = 0.41
HEADING_HEIGHT = 0.5  # without the lines of the subtitle
SUBTITLE_LINE = 0.18
PANEL_TITLE_HEIGHT = 0.25
PANEL_TITLE_GAP = 0.08  # above its map
TALLEST_MAP = 6.5
LEGEND_GAP = 0.2  # below its map, for the labels of the longitudes
LEGEND_HEIGHT = 0.65  # with that gap and its title, without its rows
LEGEND_ROW = 0.19
FOOTNOTE_LINE = 0.14
BOTTOM_MARGIN = 0.1

# Text is wrapped by counting letters, so each size of type has its own count.
SUBTITLE_LETTERS_AN_INCH = 13.5
FOOTNOTE_LETTERS_AN_INCH = 17.5
CAVEAT_COLOUR = "#a50f15"
CREDIT_COLOUR = "#555555"
KEY_EDGE_COLOUR = "#777777"


@dataclass(frozen=True)
class Panel:
    preview: Floats
    legend: Legend
    title: str = ""
    # For each label: longitudes, latitudes and a colour.
    points: dict[str, tuple[Array, Array, str]] = field(default_factory=dict)


class FootnoteLine(NamedTuple):
    text: str
    colour: str


@dataclass(frozen=True)
class Layout:
    """Where everything goes, in inches from the top left of the page."""

    width: float
    height: float
    stacked: bool
    map_width: float
    map_height: float
    slot_width: float  # in which a map and its legend are centred
    row_height: float  # of a panel, from its title to its legend
    first_map_top: float
    subtitle: list[str]
    footnote: list[FootnoteLine]

    def at(self, x: float, y: float) -> tuple[float, float]:
        """A place as matplotlib counts it: in shares of the page, from the bottom left."""
        return x / self.width, 1 - y / self.height

    def slot(self, number: int) -> tuple[float, float]:
        """The left of a panel's slot, and the top of its map."""
        if self.stacked:
            return GUTTER, self.first_map_top + number * self.row_height
        return GUTTER + number * (self.slot_width + GUTTER), self.first_map_top


def write_map(path: Path, canvas: Canvas, panels: Sequence[Panel], attributes: Attributes) -> None:
    save_figure(map_figure(canvas, panels, attributes), path, attributes)


def map_figure(canvas: Canvas, panels: Sequence[Panel], attributes: Attributes) -> Figure:
    """Panels side by side (or stacked, if they are wide) under the species and climate, each with its legend."""
    layout = _lay_out(canvas.aspect, panels, attributes, canvas.left_out(panels[0].preview))
    figure = Figure(figsize=(layout.width, layout.height))
    with plain_text():
        figure.text(*layout.at(MARGIN, TITLE_BASELINE), attributes.get("species", ""), size=13, style="italic")
        figure.text(*layout.at(MARGIN, SUBTITLE_TOP), "\n".join(layout.subtitle), size=9, va="top")
        for number, panel in enumerate(panels):
            _draw_panel(figure, layout, number, canvas, panel)
        _draw_footnote(figure, layout)
    return figure


def _lay_out(aspect: float, panels: Sequence[Panel], attributes: Attributes, left_out: str) -> Layout:
    stacked = len(panels) > 1 and aspect < STACKED_BELOW
    rows = len(panels) if stacked else 1
    columns = 1 if stacked else len(panels)

    map_width = min(FULL_WIDTH if columns == 1 else SHARED_WIDTH, TALLEST_MAP / aspect)
    slot_width = max(map_width, SHARED_WIDTH)
    width = MARGIN + (slot_width + GUTTER) * columns
    subtitle = textwrap.wrap(_subtitle(attributes), int(width * SUBTITLE_LETTERS_AN_INCH), break_on_hyphens=False)
    footnote = _footnote(attributes, left_out, int(width * FOOTNOTE_LETTERS_AN_INCH))

    heading_height = HEADING_HEIGHT + SUBTITLE_LINE * len(subtitle)
    title_height = PANEL_TITLE_HEIGHT if any(panel.title for panel in panels) else 0.0
    map_height = map_width * aspect
    legend_height = LEGEND_HEIGHT + LEGEND_ROW * max(_legend_rows(panel.legend, slot_width) for panel in panels)
    row_height = title_height + map_height + legend_height
    return Layout(
        width=width,
        height=heading_height + row_height * rows + FOOTNOTE_LINE * len(footnote) + BOTTOM_MARGIN,
        stacked=stacked,
        map_width=map_width,
        map_height=map_height,
        slot_width=slot_width,
        row_height=row_height,
        first_map_top=heading_height + title_height,
        subtitle=subtitle,
        footnote=footnote,
    )


def _legend_rows(legend: Legend, inches: float) -> int:
    column_width = KEY_WIDTH + LETTER_WIDTH * max(map(len, legend.labels))
    most_columns = max(int(inches / column_width), 1)
    return math.ceil(len(legend.labels) / most_columns)


def _legend_columns(legend: Legend, inches: float) -> int:
    """No more than its rows need, so that they come out even."""
    return math.ceil(len(legend.labels) / _legend_rows(legend, inches))


def _draw_panel(figure: Figure, layout: Layout, number: int, canvas: Canvas, panel: Panel) -> None:
    left, top = layout.slot(number)
    middle = left + layout.slot_width / 2
    bottom = top + layout.map_height
    map_left = left + (layout.slot_width - layout.map_width) / 2
    box = (*layout.at(map_left, bottom), layout.map_width / layout.width, layout.map_height / layout.height)
    _draw_map(figure, box, canvas, panel)
    figure.text(*layout.at(middle, top - PANEL_TITLE_GAP), panel.title, size=9, ha="center")
    _draw_legend(figure, layout.at(middle, bottom + LEGEND_GAP), panel.legend, layout.slot_width)


def _draw_map(figure: Figure, box: tuple[float, float, float, float], canvas: Canvas, panel: Panel) -> None:
    axes = canvas.add_axes(figure, box)
    canvas.draw_cells(axes, panel.preview, panel.legend)
    canvas.draw_borders(axes)
    for label, (lon, lat, colour) in panel.points.items():
        x, y = canvas.project(lon, lat)
        axes.scatter(x, y, s=9, c=colour, edgecolors=KEY_EDGE_COLOUR, linewidths=0.4, zorder=5, label=label)
    if panel.points:
        axes.legend(loc="lower left", frameon=True)
    canvas.draw_frame(axes)


def _draw_legend(figure: Figure, top_middle: tuple[float, float], legend: Legend, inches: float) -> None:
    keys = [Patch(facecolor=colour, edgecolor=KEY_EDGE_COLOUR, linewidth=0.4) for colour in legend.colours]
    figure.legend(
        keys,
        legend.labels,
        title=legend.title,
        ncols=_legend_columns(legend, inches),
        frameon=False,
        loc="upper center",
        bbox_to_anchor=top_middle,
        fontsize=8,
        title_fontsize=8.5,
        columnspacing=1.0,
        handlelength=1.3,
        handletextpad=0.4,
    )


def _draw_footnote(figure: Figure, layout: Layout) -> None:
    for number, line in enumerate(layout.footnote, start=1):
        lines_below = len(layout.footnote) - number
        baseline = layout.height - BOTTOM_MARGIN - FOOTNOTE_LINE * lines_below
        figure.text(*layout.at(MARGIN, baseline), line.text, size=7, color=line.colour)


def _subtitle(attributes: Attributes) -> str:
    climate = attributes.get("climate", "")
    if attributes.get("climate_period"):
        climate += f" ({attributes['climate_period']})"
    # A map between stations has an elevation model too, but no period.
    if "elevation" in attributes and "climate_period" in attributes:
        climate += ", brought down to an elevation model"
    parts = []
    if attributes.get("region_name"):
        parts.append(attributes["region_name"])
    if climate:
        parts.append(f"Climate: {climate}")
    if attributes.get("eri_method"):
        parts.append(f"ERI:\N{NO-BREAK SPACE}{attributes['eri_method']}")
    return "  ·  ".join(parts)


def _footnote(attributes: Attributes, left_out: str, letters_a_line: int) -> list[FootnoteLine]:
    caveat = textwrap.wrap(attributes.get("caveat", ""), letters_a_line)
    if left_out:
        caveat += textwrap.wrap(f"Outside this frame, but mapped and counted in the areas: {left_out}.", letters_a_line)
    credit = textwrap.wrap(_credits(attributes), letters_a_line)
    lines = [FootnoteLine(text, CAVEAT_COLOUR) for text in caveat]
    return lines + [FootnoteLine(text, CREDIT_COLOUR) for text in credit]


def _credits(attributes: Attributes) -> str:
    parts = [attributes.get("climate_credit"), "Borders: Natural Earth", "White: no data"]
    return ". ".join(filter(None, parts)) + f". Made with riskmap {attributes.get('riskmap_version', '')}."
