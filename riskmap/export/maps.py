"""Maps fit for a paper, drawn with cartopy from small copies of the layers and the bundled outlines."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from pyproj import Transformer

from riskmap.common.array_types import Floats
from riskmap.common.plotting import plain_text, save_figure
from riskmap.export.legends import Legend
from riskmap.geo.grid import LONLAT, Grid
from riskmap.geo.regions import countries

PIXELS = 1_200_000


@dataclass(frozen=True)
class Panel:
    preview: Floats
    legend: Legend
    title: str = ""
    # For each label: longitudes, latitudes and a colour.
    points: dict[str, tuple[Any, Any, str]] = field(default_factory=dict)


class Canvas:
    """A projection that suits a grid, with the cell under each pixel and the borders, worked out once."""

    def __init__(self, grid: Grid, step: int, outline: Any = None) -> None:
        x, y = np.meshgrid(np.linspace(*grid.bounds[::2], 41), np.linspace(*grid.bounds[1::2], 41))
        lon, lat = (x, y) if grid.geographic else Transformer.from_crs(grid.crs, LONLAT, always_xy=True).transform(x, y)
        lat, self.centre = np.clip(lat, -90, 90), float(lon[20, 20])
        self.whole_world = grid.geographic and grid.width * grid.dx > 300 and np.ptp(lat) > 90
        wide = grid.geographic and grid.width * grid.dx > 200
        middle = 0.0 if self.whole_world else self.centre
        # Both keep areas true, as a map of areas at risk should.
        self.projection = (
            ccrs.EqualEarth(middle) if wide else ccrs.LambertAzimuthalEqualArea(middle, float(lat[20, 20]))
        )
        self._to_map = Transformer.from_crs(self.projection.geodetic_crs, self.projection, always_xy=True)
        x, y = self._to_map.transform(lon, lat)
        margin = 0.02 * max(np.ptp(x), np.ptp(y))
        self.extent = (x.min() - margin, x.max() + margin, y.min() - margin, y.max() + margin)
        if self.whole_world:
            self.extent = (*self.projection.x_limits, *self.projection.y_limits)
        self.aspect = (self.extent[3] - self.extent[2]) / (self.extent[1] - self.extent[0])
        self._find_cells(grid, step)
        self._find_graticule(np.unwrap(lon, period=360), lat)
        self.borders = self._lines(countries().geometry.values)
        self.outline = self._lines([outline]) if outline is not None else []

    def _find_cells(self, grid: Grid, step: int) -> None:
        width = int((PIXELS / self.aspect) ** 0.5)
        left, right, bottom, top = self.extent
        along, down = (np.arange(width) + 0.5) / width, (np.arange(PIXELS // width) + 0.5) / (PIXELS // width)
        x, y = np.meshgrid(left + along * (right - left), top - down * (top - bottom))
        x, y = self._to_map.transform(x, y, direction="INVERSE")
        with np.errstate(invalid="ignore"):
            if grid.geographic:
                x = (x - grid.west) % 360 + grid.west
            else:
                x, y = Transformer.from_crs(LONLAT, grid.crs, always_xy=True).transform(x, y)
            rows, columns = (grid.north - y) / grid.dy, (x - grid.west) / grid.dx
        self._inside = (rows >= 0) & (rows < grid.height) & (columns >= 0) & (columns < grid.width)
        self._cells = tuple((axis[self._inside] // step).astype(int) for axis in (rows, columns))

    def _find_graticule(self, lon: np.ndarray, lat: np.ndarray) -> None:
        """Lines, and labels where they meet the frame. cartopy's own take longer to place than all the rest."""
        self._graticule: list[np.ndarray] = []
        self._ticks: tuple[dict[float, str], ...] = ({}, {})
        spans = [(axis.min() - np.ptp(axis) / 2, axis.max() + np.ptp(axis) / 2) for axis in (lon, lat)]
        middle = self.projection.proj4_params["lon_0"]
        spans = [np.clip(spans[0], middle - 179.9, middle + 179.9), np.clip(spans[1], -89.9, 89.9)]
        for axis, letters in enumerate(("WE", "SN")):
            levels = MaxNLocator(12, steps=[1, 2, 3, 5, 6, 10]).tick_values(*spans[axis])
            for level in (level for level in levels if spans[axis][0] <= level <= spans[axis][1]):
                line = np.array([np.full(200, level), np.linspace(*spans[1 - axis], 200)])
                line = np.array(self.project(*(line[::-1] if axis else line)))
                self._graticule.append(line.T)
                crossings = np.flatnonzero(np.diff(line[1 - axis] > self.extent[2 - 2 * axis]))
                for at in crossings[-1:] if not self.whole_world else ():
                    place = float(
                        np.interp(self.extent[2 - 2 * axis], line[1 - axis, at : at + 2], line[axis, at : at + 2])
                    )
                    degrees = round((level + 180) % 360 - 180, 6)
                    if self.extent[2 * axis] < place < self.extent[2 * axis + 1]:
                        self._ticks[axis][place] = f"{abs(degrees):g}°" + letters[int(degrees > 0)] * bool(
                            degrees % 180
                        )

    def project(self, lon: Any, lat: Any) -> Any:
        return self._to_map.transform(lon, lat)

    def _lines(self, polygons: Sequence[Any]) -> list[np.ndarray]:
        """Rings in map coordinates, broken where they jump across the map's edge."""
        rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(polygons)), 1.0)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        seam = (np.abs(points[:, 0]) > 179.999) | (points[:, 1] < -89.9)
        points = np.column_stack(self.project(*points.T))
        points[seam | ~np.isfinite(points).all(axis=1)] = np.nan
        breaks = (np.diff(ring) != 0) | (np.hypot(*np.diff(points, axis=0).T) > 1e6)
        visible = ((points > self.extent[::2]) & (points < self.extent[1::2])).all(axis=1)
        lines = zip(*(np.split(values, np.flatnonzero(breaks) + 1) for values in (points, visible)))
        return [line for line, shows in lines if shows.any()]

    def draw(self, figure: Figure, box: tuple[float, float, float, float], panel: Panel) -> Any:
        axes: Any = figure.add_axes(box, projection=self.projection)
        values = panel.preview[self._cells]
        palette = (255 * to_rgba_array([*panel.legend.colours, "white"])).astype(np.uint8)
        classes = np.full(self._inside.shape, -1)
        classes[self._inside] = np.where(np.isnan(values), -1, np.searchsorted(panel.legend.uppers, values))
        axes.imshow(palette[classes], extent=self.extent, transform=self.projection, interpolation="nearest")
        for lines, width, colour in (
            (self.borders, 0.2 if self.whole_world else 0.35, "#555555"),
            (self.outline, 0.7, "black"),
        ):
            axes.add_collection(LineCollection(lines, linewidths=width, colors=colour, transform=axes.transData))
        for label, (lon, lat, colour) in panel.points.items():
            axes.scatter(
                *self.project(lon, lat), s=9, c=colour, edgecolors="#777777", linewidths=0.4, zorder=5, label=label
            )
        if panel.points:
            axes.legend(loc="lower left", frameon=True)
        axes.add_collection(
            LineCollection(self._graticule, linewidths=0.25, colors="#99999999", transform=axes.transData)
        )
        for axis, ticks in zip((axes.xaxis, axes.yaxis), self._ticks):
            axis.set_visible(True)
            axis.set_ticks(list(ticks), list(ticks.values()), size=7, color="#444444")
        axes.tick_params(length=2, width=0.4)
        axes.set(xlim=self.extent[:2], ylim=self.extent[2:])
        axes.spines["geo"].set_linewidth(0.5)
        return axes


def map_figure(canvas: Canvas, panels: Sequence[Panel], attributes: dict[str, Any]) -> Figure:
    """Panels side by side (or stacked, if they are wide) under the species and climate, each with its legend."""
    stacked = len(panels) > 1 and canvas.aspect < 0.7
    width = min(7.0 if len(panels) == 1 or stacked else 4.0, 6.5 / canvas.aspect)
    height, slot = width * canvas.aspect, max(width, 4.0)
    columns = [_legend_columns(panel.legend, slot) for panel in panels]
    legend = 0.65 + 0.19 * max(-(-len(panel.legend.labels) // n) for panel, n in zip(panels, columns))
    head = 0.25 * any(panel.title for panel in panels)
    total_width = 0.25 + (slot + 0.55) * (1 if stacked else len(panels))
    notes = [(attributes.get("caveat", ""), "#a50f15"), (_credits(attributes), "#555555")]
    foot = [(line, colour) for text, colour in notes for line in textwrap.wrap(text, int(total_width * 17.5))]
    subtitle = textwrap.wrap(_subtitle(attributes), int(total_width * 13.5), break_on_hyphens=False)
    top, row = 0.5 + 0.18 * len(subtitle), head + height + legend
    total_height = top + row * (len(panels) if stacked else 1) + 0.14 * len(foot) + 0.1
    figure = Figure(figsize=(total_width, total_height))

    def at(x: float, y: float) -> tuple[float, float]:
        return x / total_width, 1 - y / total_height

    with plain_text():
        figure.text(*at(0.25, 0.32), attributes.get("species", ""), size=13, style="italic")
        figure.text(*at(0.25, 0.41), "\n".join(subtitle), size=9, va="top")
        for number, (panel, count) in enumerate(zip(panels, columns)):
            left, above = (
                0.55 + (0 if stacked else number * (slot + 0.55)),
                top + head + stacked * number * row,
            )
            canvas.draw(
                figure,
                (*at(left + (slot - width) / 2, above + height), width / total_width, height / total_height),
                panel,
            )
            figure.text(*at(left + slot / 2, above - 0.08), panel.title, size=9, ha="center")
            keys = [Patch(facecolor=colour, edgecolor="#777777", linewidth=0.4) for colour in panel.legend.colours]
            figure.legend(
                keys, panel.legend.labels, title=panel.legend.title, ncols=count, frameon=False, loc="upper center",
                bbox_to_anchor=at(left + slot / 2, above + height + 0.2), fontsize=8, title_fontsize=8.5,
                columnspacing=1.0, handlelength=1.3, handletextpad=0.4,
            )  # fmt: skip
        for number, (line, colour) in enumerate(foot):
            figure.text(*at(0.25, total_height - 0.1 - 0.14 * (len(foot) - 1 - number)), line, size=7, color=colour)
    return figure


def write_map(path: Path, canvas: Canvas, panels: Sequence[Panel], attributes: dict[str, Any]) -> None:
    save_figure(map_figure(canvas, panels, attributes), path, attributes)


def _legend_columns(legend: Legend, inches: float) -> int:
    fitting = max(int(inches / (0.33 + 0.058 * max(map(len, legend.labels)))), 1)
    return -(-len(legend.labels) // -(-len(legend.labels) // fitting))


def _subtitle(attributes: dict[str, Any]) -> str:
    climate = attributes.get("climate", "") + (f" ({period})" if (period := attributes.get("climate_period")) else "")
    climate += ", brought down to an elevation model" * ("elevation" in attributes and "climate_period" in attributes)
    parts = {
        "": attributes.get("region_name"),
        "Climate: ": climate,
        "ERI:\N{NO-BREAK SPACE}": attributes.get("eri_method"),
    }
    return "  ·  ".join(label + text for label, text in parts.items() if text)


def _credits(attributes: dict[str, Any]) -> str:
    parts = [attributes.get("climate_credit"), "Borders: Natural Earth", "White: no data"]
    return ". ".join(filter(None, parts)) + f". Made with riskmap {attributes.get('riskmap_version', '')}."
