"""The project's print layout: an A4 page with the title, the answer, the map, its legend, its sources and date."""

import math
import textwrap
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from geotool.result import Result
from geotool.result.view import SEA
from geotool.writers.basemap import scale_bar_length
from geotool.writers.qgis.frame import Frame, add_crs
from geotool.writers.wording import credit_lines, for_page


class _Box(NamedTuple):
    left_mm: float
    top_mm: float
    width_mm: float
    height_mm: float

    @property
    def bottom_mm(self) -> float:
        return self.top_mm + self.height_mm


class _Text(NamedTuple):
    words: str
    size_pt: float
    bold: bool = False

    def height_mm(self, width_mm: float) -> float:
        """Return a height that is enough for a wider font than Arial, which QGIS takes where that is absent."""
        size_mm = self.size_pt * _MM_PER_PT
        letters = int(width_mm / (size_mm * (0.6 if self.bold else 0.5)))
        lines = sum(len(textwrap.wrap(line, letters)) for line in self.words.splitlines())
        return lines * size_mm * 1.2 + 3


class _Page(NamedTuple):
    paper: _Box
    boxes: dict[str, _Box]  # by the item's name
    units_per_mm: float  # of the map, in its CRS


_LANDSCAPE = _Box(0, 0, 297, 210)
_PORTRAIT = _Box(0, 0, 210, 297)
_MARGIN_MM = 10
_MM_PER_PT = 25.4 / 72
_M_PER_DEG = 111e3
_LEGEND_COLUMN_MM = 55
_LEGEND_ROW_MM = 5
_MAP_ID = "{00000000-0000-0000-0000-000000000001}"
_ORDER = ("title", "conclusion", "further", "map", "credits", "legend")  # the legend grows as layers are ticked
# QGIS's numbers for the kinds of item.
_KINDS = {"page": 65638, "map": 65639, "label": 65641, "legend": 65642, "scale": 65646}


def _font(size_pt: float, bold: bool = False) -> str:
    return f"Arial,{size_pt:g},-1,5,{75 if bold else 50},0,0,0,0,0"


def literal(text: str) -> str:
    """Escape text for a layout, which evaluates what stands between [% and %]."""
    return text.replace("[%", "[\u2060%")


def _item(parent: Element, kind: str, name: str, box: _Box, **more: str) -> Element:
    place = {"position": f"{box.left_mm:g},{box.top_mm:g},mm", "size": f"{box.width_mm:g},{box.height_mm:g},mm"}
    usual = {"type": str(_KINDS[kind]), "id": name, "zValue": str(len(parent)), "visibility": "1"}
    return SubElement(parent, "LayoutItem", usual | place | {"background": "false", "frame": "false"} | more)


def _label(layout: Element, name: str, text: _Text, box: _Box) -> None:
    label = _item(
        layout,
        "label",
        name,
        box,
        marginX="0",
        marginY="1",
        labelText=literal(text.words),
        htmlState="0",
        halign="1",
        valign="32",
    )
    SubElement(label, "LabelFont", description=_font(text.size_pt, text.bold))


def _legend_columns(width_mm: float) -> int:
    return int(width_mm // _LEGEND_COLUMN_MM)


def _arranged(paper: _Box, frame: Frame, texts: dict[str, _Text], legend_rows: Callable[[float], int]) -> _Page:
    """Stack the items, each as wide as the page. The map takes all the height that the others leave."""
    west, south, east, north = frame.bounds
    width_mm = paper.width_mm - 2 * _MARGIN_MM
    heights_mm = {name: text.height_mm(width_mm) for name, text in texts.items()}
    free_mm = paper.height_mm - 2 * _MARGIN_MM - sum(heights_mm.values())

    def units_per_mm(height_mm: float) -> float:
        return max((east - west) / width_mm, (north - south) / height_mm)

    largest_scale = units_per_mm(free_mm) * 1000 * (1 if frame.centre else _M_PER_DEG)
    rows = math.ceil(legend_rows(largest_scale) / _legend_columns(width_mm))
    map_mm = max(free_mm - (rows + 1) * _LEGEND_ROW_MM, free_mm / 2)
    per_mm = units_per_mm(map_mm)
    if frame.centre is None:  # nothing lies beyond the poles
        map_mm = min(map_mm, max(180, north - south) / per_mm)
    heights_mm |= {"map": map_mm, "legend": free_mm - map_mm}
    boxes = {}
    top_mm = float(_MARGIN_MM)
    for name in sorted(heights_mm, key=_ORDER.index):
        boxes[name] = _Box(_MARGIN_MM, top_mm, width_mm, heights_mm[name])
        top_mm = boxes[name].bottom_mm
    return _Page(paper, boxes, per_mm)


def _page(frame: Frame, texts: dict[str, _Text], legend_rows: Callable[[float], int]) -> _Page:
    """Arrange the page. It is upright if that shows the map larger, and the poles do not cut it short."""
    wide, tall = (_arranged(paper, frame, texts, legend_rows) for paper in (_LANDSCAPE, _PORTRAIT))
    cut_short = frame.centre is None and tall.units_per_mm * tall.boxes["map"].height_mm > 179
    return tall if tall.units_per_mm < wide.units_per_mm and not cut_short else wide


def _map(layout: Element, frame: Frame, box: _Box, units_per_mm: float) -> None:
    """Add the map, with the first view widened to fill the box."""
    west, south, east, north = frame.bounds
    half_width = units_per_mm * box.width_mm / 2
    half_height = units_per_mm * box.height_mm / 2
    x, y = (west + east) / 2, (south + north) / 2
    if frame.centre is None:
        y = float(np.clip(y, half_height - 90, 90 - half_height))
    item = _item(layout, "map", "map", box, uuid=_MAP_ID, background="true", frame="true", outlineWidthM="0.2,mm")
    red, green, blue = map(str, bytes.fromhex(SEA[1:]))
    SubElement(item, "BackgroundColor", red=red, green=green, blue=blue, alpha="255")
    corners = {"xmin": x - half_width, "xmax": x + half_width, "ymin": y - half_height, "ymax": y + half_height}
    SubElement(item, "Extent", {name: str(value) for name, value in corners.items()})
    add_crs(SubElement(item, "crs"), frame.crs)


def _legend(layout: Element, entries: Element, box: _Box) -> None:
    """Add the legend. It follows the layers that are ticked, and leaves out the classes that the map does not show."""
    look = {
        "symbolWidth": "5",
        "symbolHeight": "3",
        "boxSpace": "0.5",
        "wrapChar": "\n",
        "lineSpacing": "0.8",
        "columnCount": str(_legend_columns(box.width_mm)),
        "columnSpace": "4",
        "splitLayer": "1",
        "equalColumnWidth": "1",
    }
    legend = _item(layout, "legend", "legend", box, map_uuid=_MAP_ID, legendFilterByMap="1", title="", **look)
    styles = SubElement(legend, "styles")
    SubElement(SubElement(styles, "style", name="subgroup", marginTop="2.5"), "styleFont", description=_font(9, True))
    SubElement(styles, "style", name="symbol", marginTop="1.8")
    labels = SubElement(styles, "style", name="symbolLabel", marginTop="1.8", marginLeft="2")
    SubElement(labels, "styleFont", description=_font(8))
    legend.append(entries)


def _scale_bar(layout: Element, map_box: _Box, m_per_mm: float) -> None:
    """Add a scale bar in the map's lower left corner."""
    segment_m = scale_bar_length(27 * m_per_mm)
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
    box = _Box(map_box.left_mm + 2, map_box.bottom_mm - 10, 60, 8)
    item = _item(layout, "scale", "scale bar", box, background="true", **bar)
    SubElement(item, "BackgroundColor", red="255", green="255", blue="255", alpha="200")
    SubElement(item, "text-style", fontSize="8", fontWeight="50", textColor="0,0,0,255")


def print_layout(result: Result, frame: Frame, legend: Element, legend_rows: Callable[[float], int]) -> Element:
    """`legend_rows` gives the lines of the legend at a scale. A map of the world has no one scale, and so no bar."""
    answer, _, further = for_page(result.view.conclusion).partition("\n")
    texts = {
        "title": _Text(result.view.title, 17, bold=True),
        "conclusion": _Text(answer, 11, bold=bool(further)),
        "further": _Text(further, 9),
        "credits": _Text(" ".join(credit_lines(result)), 7),
    }
    texts = {name: text for name, text in texts.items() if text.words or name != "further"}
    page = _page(frame, texts, legend_rows)
    layout = Element("Layout", name="Map", units="mm", printResolution="200", worldFileMap=_MAP_ID)
    _item(SubElement(layout, "PageCollection"), "page", "", page.paper, background="true")
    _map(layout, frame, page.boxes["map"], page.units_per_mm)
    for name, text in texts.items():
        _label(layout, name, text, page.boxes[name])
    _legend(layout, legend, page.boxes["legend"])
    if frame.centre:
        _scale_bar(layout, page.boxes["map"], page.units_per_mm)
    return layout
