"""The project's print layout: one A4 page with the title, the answer, the map, a legend and a scale bar."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from geotool.result.view import SEA, View
from geotool.writers.basemap import scale_bar_length
from geotool.writers.qgis.frame import Frame, add_crs


class _Box(NamedTuple):
    left_mm: float
    top_mm: float
    width_mm: float
    height_mm: float


_PAGE, _MAP = _Box(0, 0, 297, 210), _Box(12, 34, 213, 160)
_LEGEND_MM = 58
_MAP_ID = "{00000000-0000-0000-0000-000000000001}"
# QGIS's numbers for the kinds of item.
_KINDS = {"page": 65638, "map": 65639, "label": 65641, "legend": 65642, "scale": 65646}


def _font(size_pt: float, bold: bool = False) -> str:
    return f"Arial,{size_pt:g},-1,5,{75 if bold else 50},0,0,0,0,0"


def literal(text: str) -> str:
    """A layout evaluates what stands between [% and %]."""
    return text.replace("[%", "[\u2060%")


def _item(parent: Element, kind: str, name: str, box: _Box, **more: str) -> Element:
    place = {"position": f"{box.left_mm:g},{box.top_mm:g},mm", "size": f"{box.width_mm:g},{box.height_mm:g},mm"}
    usual = {"type": str(_KINDS[kind]), "id": name, "zValue": str(len(parent)), "visibility": "1"}
    return SubElement(parent, "LayoutItem", usual | place | {"background": "false", "frame": "false"} | more)


def _label(layout: Element, name: str, text: str, box: _Box, font: str) -> None:
    label = _item(layout, "label", name, box, labelText=literal(text), htmlState="0", halign="1", valign="32")
    SubElement(label, "LabelFont", description=font)


def _map(layout: Element, frame: Frame) -> float:
    """The first view, widened to fill the box. Gives its width in the units of the CRS."""
    west, south, east, north = frame.bounds
    per_mm = max((east - west) / _MAP.width_mm, (north - south) / _MAP.height_mm)
    box = _MAP
    if frame.centre is None:  # nothing lies beyond the poles
        box = _MAP._replace(height_mm=min(_MAP.height_mm, max(180, north - south) / per_mm))
        south = north = float(np.clip((south + north) / 2, *(np.array([-1, 1]) * (90 - per_mm * box.height_mm / 2))))
    half_width, half_height = per_mm * box.width_mm / 2, per_mm * box.height_mm / 2
    x, y = (west + east) / 2, (south + north) / 2
    item = _item(layout, "map", "map", box, uuid=_MAP_ID, background="true", frame="true", outlineWidthM="0.2,mm")
    red, green, blue = map(str, bytes.fromhex(SEA[1:]))
    SubElement(item, "BackgroundColor", red=red, green=green, blue=blue, alpha="255")
    corners = {"xmin": x - half_width, "xmax": x + half_width, "ymin": y - half_height, "ymax": y + half_height}
    SubElement(item, "Extent", {name: str(value) for name, value in corners.items()})
    add_crs(SubElement(item, "crs"), frame.crs)
    return 2 * half_width


def _legend(layout: Element, entries: Element) -> None:
    """It follows the layers that are ticked, and leaves out the classes that the map does not show."""
    box = _Box(_MAP.left_mm + _MAP.width_mm + 3, _MAP.top_mm - 2, _LEGEND_MM, _MAP.height_mm)
    look = {"symbolWidth": "5", "symbolHeight": "3", "boxSpace": "1", "wrapChar": "\n", "lineSpacing": "0.8"}
    legend = _item(layout, "legend", "legend", box, map_uuid=_MAP_ID, legendFilterByMap="1", title="", **look)
    styles = SubElement(legend, "styles")
    SubElement(SubElement(styles, "style", name="subgroup", marginTop="3.5"), "styleFont", description=_font(9, True))
    SubElement(styles, "style", name="symbol", marginTop="1.8")
    labels = SubElement(styles, "style", name="symbolLabel", marginTop="1.8", marginLeft="2")
    SubElement(labels, "styleFont", description=_font(8))
    legend.append(entries)


def _scale_bar(layout: Element, map_width_m: float) -> None:
    segment_m = scale_bar_length(map_width_m / 8)
    unit, unit_m = ("km", 1000) if segment_m >= 1000 else ("m", 1)
    bar = {
        "mapUuid": _MAP_ID,
        "style": "Single Box",
        "unitType": "meters",
        "unitLabel": unit,
        "numMapUnitsPerScaleBarUnit": str(unit_m),
        "numUnitsPerSegment": f"{segment_m:.0f}",
        "numSegments": "2",
        "numSegmentsLeft": "0",
        "height": "1.5",
        "labelBarSpace": "1.2",
        "boxContentSpace": "1",
    }
    item = _item(layout, "scale", "scale bar", _Box(_MAP.left_mm, _MAP.top_mm + _MAP.height_mm + 1, 60, 8), **bar)
    SubElement(item, "text-style", fontFamily="Arial", fontSize="8", fontWeight="50", textColor="0,0,0,255")


def print_layout(view: View, frame: Frame, legend_entries: Element) -> Element:
    """A map of the world has no one scale, and so no bar."""
    layout = Element("Layout", name="Map", units="mm", printResolution="200", worldFileMap=_MAP_ID)
    _item(SubElement(layout, "PageCollection"), "page", "", _PAGE, background="true")
    map_width = _map(layout, frame)
    text_mm = _PAGE.width_mm - 2 * _MAP.left_mm
    _label(layout, "title", view.title, _Box(_MAP.left_mm, 11, text_mm, 9), _font(17, True))
    _label(layout, "conclusion", view.conclusion, _Box(_MAP.left_mm, 21, text_mm, 12), _font(11))
    _legend(layout, legend_entries)
    if frame.centre:
        _scale_bar(layout, map_width)
    return layout
