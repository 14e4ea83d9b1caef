"""One QGIS project with every layer of a recipe, grouped and styled, by relative paths."""

import shutil
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from pyproj import CRS

from riskmap.common.files import whole_file
from riskmap.export.folders import Result
from riskmap.export.legends import legend_for
from riskmap.export.qgis import QGIS_VERSION, raster_style, write_xml
from riskmap.geo.grid import LONLAT, Grid
from riskmap.geo.regions import COUNTRIES
from riskmap.pipeline.plan import Step

BORDERS = "borders.fgb"


def _text(parent: Element, **children: object) -> Element:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)
    return parent


def _add_crs(parent: Element, tag: str, crs: str) -> None:
    known = CRS(crs)
    _text(
        SubElement(SubElement(parent, tag), "spatialrefsys"),
        wkt=known.to_wkt(),
        authid=":".join(known.to_authority() or ()),
    )


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def _add_layer(layers: Element, group: Element, name: str, source: str, crs: str, visible: bool) -> Element:
    is_raster, identity = source.endswith(".tif"), f"layer_{len(layers):06}"
    provider = "gdal" if is_raster else "ogr"
    SubElement(
        group,
        "layer-tree-layer",
        id=identity,
        name=name,
        source=source,
        providerKey=provider,
        checked=_checked(visible),
        expanded=str(int(visible)),
    )
    layer = SubElement(
        layers, "maplayer", {"type": "raster"} if is_raster else {"type": "vector", "geometry": "Polygon"}
    )
    _add_crs(_text(layer, id=identity, datasource=source, layername=name, provider=provider), "srs", crs)
    return layer


def _add_borders(layers: Element, tree: Element) -> None:
    layer = _add_layer(layers, tree, "Borders (Natural Earth)", f"./{BORDERS}", LONLAT, visible=True)
    symbol = SubElement(
        SubElement(SubElement(layer, "renderer-v2", type="singleSymbol"), "symbols"), "symbol", type="fill", name="0"
    )
    options = SubElement(SubElement(symbol, "layer", {"class": "SimpleFill", "enabled": "1"}), "Option", type="Map")
    for name, value in {
        "style": "no",
        "outline_color": "60,60,60,255",
        "outline_width": "0.2",
        "outline_style": "solid",
    }.items():
        SubElement(options, "Option", name=name, value=value, type="QString")


def write_project(path: Path, title: str, results: dict[Step, Result]) -> None:
    """Groups run region, species, scenario. Only the first map is switched on, as they all overlap."""
    with whole_file(path.with_name(BORDERS)) as partial:
        shutil.copyfile(COUNTRIES, partial)
    root = _text(Element("qgis", version=QGIS_VERSION, projectname=title), title=title)
    first = Grid(**next(iter(results.values())).grid) if results else Grid(-180, 90, 360, 180, 1, 1)
    _add_crs(root, "projectCrs", first.crs)
    groups: dict[tuple[str, ...], Element] = {(): SubElement(root, "layer-tree-group")}
    layers = SubElement(root, "projectlayers")
    _add_borders(layers, groups[()])
    for step, result in results.items():
        names = (step.region, step.species, step.scenario)
        for depth in (1, 2, 3):
            if names[:depth] not in groups:
                attributes = {
                    "name": names[depth - 1],
                    "checked": _checked(True),
                    "expanded": str(int(len(layers) == 1)),
                }
                groups[names[:depth]] = SubElement(groups[names[: depth - 1]], "layer-tree-group", attributes)
        for name, found in result.layers.items():
            legend, source = legend_for(name, found, found["minimum"], found["maximum"]), result.folder / f"{name}.tif"
            relative = f"./{source.relative_to(path.parent).as_posix()}"
            layer = _add_layer(
                layers, groups[names], legend.title, relative, result.grid["crs"], visible=len(layers) == 1
            )
            _text(layer, abstract=result.attributes.get("caveat", "")).append(raster_style(legend))
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas")
    _text(SubElement(canvas, "extent"), **dict(zip(("xmin", "ymin", "xmax", "ymax"), first.bounds)))
    _add_crs(canvas, "destinationsrs", first.crs)
    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
    write_xml(root, path)
