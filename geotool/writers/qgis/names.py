"""The names on a QGIS map: those of failing features always, and the others once there is room."""

from xml.etree.ElementTree import Element, SubElement

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.wording import when
from geotool.result.result import beyond_classes
from geotool.result.view import Style
from geotool.writers.qgis.markup import add_options, quoted_field, quoted_text, to_xml

MM_PER_PX = 0.25
_PLACEMENTS = {"Point": "6", "LineString": "2", "Polygon": "0"}  # beside it, along it, around its middle
_SIDES = "R,L,T,B,TR,TL,BR,BL"  # level with its dot first, where the eye pairs them best
_DARK = "17,17,17,255"
_CONTINENT_SCALE = 60e6
_NAMES_ON_A_PAGE = 150
_PAGE_SCALE_PER_DEG = 111e3 / 0.25  # of a map 25 cm wide


def names_each_once(frame: gpd.GeoDataFrame, style: Style) -> bool:
    """Return whether a layer names each place once. QGIS would ring a repeated place with its name."""
    if style.names is None or style.names not in frame:
        return False
    names = frame[style.names]
    repeated = names.duplicated(keep=False).to_numpy()
    west, south, _, _ = frame.geometry.array[repeated].bounds.T
    return not pd.DataFrame({"name": names.array[repeated], "x": west, "y": south}).duplicated().any()


def _roomy_scale(frame: gpd.GeoDataFrame) -> float:
    """Return the scale from which a page holds few enough of these features to name them all."""
    if len(frame) <= _NAMES_ON_A_PAGE:
        return _CONTINENT_SCALE
    west, south, east, north = frame.total_bounds
    whole_scale = np.fmax(max(east - west, north - south), 0.01) * _PAGE_SCALE_PER_DEG
    return float(min(whole_scale * np.sqrt(_NAMES_ON_A_PAGE / len(frame)), _CONTINENT_SCALE))


def _in_class(style: Style, number: int) -> str:
    column = quoted_field(style.column or "")
    item = style.classes[number]
    if style.categorical:
        return f"{column} = {quoted_text(item.category or '')}"
    above = when(number, f"{column} > {style.classes[number - 1].upper}")
    up_to = when(item.upper is not None, f"{column} <= {item.upper}")
    return " AND ".join(above + up_to)


def _by_class(style: Style, values: list[float]) -> str:
    """Return an expression that gives each feature the value of its class."""
    if style.column is None:
        return f"{values[0]:g}"
    cases = " ".join(f"WHEN {_in_class(style, number)} THEN {value:g}" for number, value in enumerate(values))
    return f"CASE {cases} ELSE {min(values):g} END"


def _priorities(style: Style, beyond: list[int]) -> list[float]:
    """Where labels crowd, QGIS keeps those of the highest priority, from 0 to 10."""
    rising = np.linspace(0, 1, len(style.classes))
    badness = rising if style.categorical or style.worst == "high" else rising[::-1]
    return [5 + 5 * bad**3 if number in beyond else 3 + 2 * bad for number, bad in enumerate(badness.tolist())]


def _add_expressions(settings: Element, **expressions: str) -> None:
    holder = SubElement(SubElement(settings, "dd_properties"), "Option", type="Map")
    properties = SubElement(holder, "Option", type="Map", name="properties")
    for name, expression in expressions.items():
        option = SubElement(properties, "Option", type="Map", name=name)
        SubElement(option, "Option", type="bool", name="active", value="true")
        SubElement(option, "Option", type="QString", name="expression", value=expression)
        SubElement(option, "Option", type="int", name="type", value="3")  # an expression


def _leader_line() -> Element:
    """Return the symbol of the line from a name to the middle of its dot."""
    symbol = Element("symbol", type="line", name="leader", alpha="1")
    line = SubElement(symbol, "layer", {"class": "SimpleLine", "enabled": "1"})
    add_options(line, line_color=_DARK, line_width="0.15")
    callout = Element("callout", type="simple")
    add_options(callout, enabled="1", lineSymbol=to_xml(symbol))
    return callout


def _settings(style: Style, kind: str, beyond: list[int], failing: bool) -> Element:
    settings = Element("settings")
    # No font is named, so QGIS takes its own. It would warn of one that a computer lacks.
    text = SubElement(
        settings,
        "text-style",
        fieldName=style.names or "",
        isExpression="0",
        fontSize="7.5" if failing else "7",
        fontWeight="50",
        textColor=_DARK if failing else "85,85,85,255",
        allowHtml="0",
    )
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.5", bufferColor="255,255,255,255")
    SubElement(
        settings,
        "placement",
        placement=_PLACEMENTS[kind],
        placementFlags="14",  # above a line or below it, and never upon it
        predefinedPositionOrder=_SIDES,
        offsetType="0",  # from the point itself
        distUnits="MM",
        centroidInside="1",
        fitInPolygonOnly=str(int(not style.overrules)),
    )
    # Only a name of the worst class may cover a failing dot. Other dots are avoided where that is possible.
    is_obstacle = str(int(kind == "Point"))
    weight = "2" if failing else "0.5"
    SubElement(settings, "rendering", drawLabels="1", obstacle=is_obstacle, obstacleFactor=weight)
    gap_mm = 0.3
    if failing and kind == "Point":  # these dots are large, and may overlap
        settings.set("calloutType", "simple")
        settings.append(_leader_line())
        gap_mm = 0.8
    edges_mm = [item.radius_px * MM_PER_PX + gap_mm for item in style.classes]
    _add_expressions(
        settings, Priority=_by_class(style, _priorities(style, beyond)), LabelDistance=_by_class(style, edges_mm)
    )
    return settings


def labeling(frame: gpd.GeoDataFrame, style: Style, kind: str) -> list[Element]:
    """Return the element that labels a layer, if it has names."""
    if not style.labelled:
        return []
    beyond = beyond_classes(style) if style.column and style.names else []
    failing = " OR ".join(_in_class(style, number) for number in beyond)
    rules = Element("rules")
    if failing:
        rule = SubElement(rules, "rule", description="Beyond the limit", filter=failing)
        rule.append(_settings(style, kind, beyond, failing=True))
    if names_each_once(frame, style):
        others = f"NOT coalesce({failing}, false)" if failing else ""
        rule = SubElement(rules, "rule", description="Zoomed in", filter=others)
        rule.set("scalemaxdenom", f"{_roomy_scale(frame):.0f}")
        rule.append(_settings(style, kind, beyond, failing=False))
    element = Element("labeling", type="rule-based")
    element.append(rules)
    return [element] if len(rules) else []
