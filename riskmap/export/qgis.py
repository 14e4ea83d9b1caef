"""QGIS styles, written as plain XML: no QGIS is needed."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from riskmap.common.files import write_text
from riskmap.export.legends import Legend

QGIS_VERSION = "3.22.0"


def raster_style(legend: Legend) -> Element:
    pipe = Element("pipe")
    kind = "paletted" if legend.categorical else "singlebandpseudocolor"
    renderer = SubElement(pipe, "rasterrenderer", type=kind, band="1", opacity="1", alphaBand="-1")
    if legend.categorical:
        entries, tag = SubElement(renderer, "colorPalette"), "paletteEntry"
    else:
        shader = SubElement(renderer, "rastershader")
        entries = SubElement(shader, "colorrampshader", colorRampType="DISCRETE", classificationMode="2", clip="0")
        SubElement(entries, "rampLegendSettings", useContinuousLegend="0")
        tag = "item"
    for upper, colour, label in zip(legend.uppers, legend.colours, legend.labels):
        SubElement(entries, tag, value=repr(upper), color=colour, alpha="255", label=label)
    return pipe


def write_xml(root: Element, path: Path) -> None:
    indent(root)
    # XML cannot hold control characters, even escaped.
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", tostring(root, encoding="unicode"))
    write_text(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n')


def write_style(legend: Legend, path: Path) -> None:
    root = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology")
    root.append(raster_style(legend))
    write_xml(root, path)
