"""QGIS styles, as XML that QGIS 3.22 and later read."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd

from geotool.result.view import BEYOND, Class, Style

QGIS_VERSION = "3.22.0"
_FAR = 1e15
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_xml(root: Element) -> str:
    return _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))


def shape_kind(layer: gpd.GeoDataFrame, style: Style) -> str:
    """`Point`, `LineString` or `Polygon`, single or multiple. A layer with no shape goes by its style."""
    kinds = layer.geometry[layer.geometry.notna()].head(1).geom_type
    return str(kinds.iloc[0]).removeprefix("Multi") if len(kinds) else style.shape


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _symbol(parent: Element, name: int, kind: str, item: Class, opacity: float) -> None:
    colour = _rgba(item.colour)
    if kind == "Point":
        types = "marker", "SimpleMarker"
        options = {
            "name": "circle",
            "color": colour,
            "size": f"{item.radius_px * 0.5:g}",
            "outline_color": "255,255,255,255",
            "outline_width": "0.15",
        }
        if not opacity:
            options |= {"color": "255,255,255,255", "outline_color": colour, "outline_width": "0.35"}
    elif kind == "LineString":
        types = "line", "SimpleLine"
        options = {"line_color": colour, "line_width": f"{0.5 * opacity:g}"}
    else:
        types = "fill", "SimpleFill"
        options = {
            "color": _rgba(item.colour, opacity),
            "style": "solid" if opacity else "no",
            "outline_color": colour,
            "outline_width": "0.1" if opacity else "0.35",
        }
    symbol = SubElement(parent, "symbol", name=str(name), type=types[0], alpha="1", clip_to_extent="1")
    holder = SubElement(SubElement(symbol, "layer", {"class": types[1], "enabled": "1"}), "Option", type="Map")
    for key, value in options.items():
        SubElement(holder, "Option", name=key, value=value, type="QString")


def _draw_in_order(renderer: Element, expression: str, rising: bool) -> None:
    """So that the worst features lie on top."""
    renderer.set("enableorderby", "1")
    SubElement(SubElement(renderer, "orderby"), "orderByClause", asc=str(int(rising)), nullsFirst="1").text = expression


def _renderer(style: Style, kind: str) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    if style.column and style.categorical:
        renderer.attrib |= {"type": "categorizedSymbol", "attr": style.column}
        order = ", ".join(f"'{item.category}'" for item in style.classes)
        _draw_in_order(renderer, f'array_find(array({order}), "{style.column}")', rising=True)
        categories = SubElement(renderer, "categories")
        for number, item in enumerate(style.classes):
            SubElement(
                categories, "category", value=item.category or "", label=item.label, symbol=str(number), render="true"
            )
    elif style.column:
        renderer.attrib |= {"type": "graduatedSymbol", "attr": style.column, "graduatedMethod": "GraduatedColor"}
        ranges, lower = SubElement(renderer, "ranges"), -_FAR
        for number, item in enumerate(style.classes):
            upper = _FAR if item.upper is None else item.upper
            SubElement(
                ranges, "range", lower=str(lower), upper=str(upper), label=item.label, symbol=str(number), render="true"
            )
            lower = upper
        _draw_in_order(renderer, f'"{style.column}"', rising=style.worst == "high")
    symbols = SubElement(renderer, "symbols")
    for number, item in enumerate(style.classes):
        _symbol(symbols, number, kind, item, style.opacity)
    return renderer


def _labels(style: Style) -> list[Element]:
    """Names beside the features that pass the limit."""
    within = [item.upper for item in style.classes if item.colour not in BEYOND]
    if not style.names or not style.column or style.categorical or style.worst == "low" or within[-1] is None:
        return []
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    expression = f'if("{style.column}" > {within[-1]}, "{style.names}", NULL)'
    text = SubElement(
        settings,
        "text-style",
        fieldName=expression,
        isExpression="1",
        fontSize="8",
        textColor="34,34,34,255",
        allowHtml="0",
    )
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255,255")
    SubElement(settings, "placement", placement="6", dist="1.2", offsetType="0")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return [labeling]


def style_layer(target: Element, style: Style, kind: str) -> Element:
    """Add a vector style to the root of a style file, or to a project's layer."""
    labels = _labels(style)
    target.set("labelsEnabled", str(len(labels)))
    target.extend([_renderer(style, kind), *labels])
    return target


def style_raster(target: Element, style: Style) -> Element:
    renderer = SubElement(
        SubElement(target, "pipe"),
        "rasterrenderer",
        type="singlebandpseudocolor",
        band="1",
        opacity=f"{style.opacity:g}",
    )
    ramp = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="DISCRETE",
        classificationMode="1",
        clip="0",
    )
    for item in style.classes:
        SubElement(
            ramp,
            "item",
            value="inf" if item.upper is None else str(item.upper),
            color=item.colour,
            label=item.label,
            alpha="255",
        )
    return target


def vector_qml(style: Style, kind: str) -> str:
    return to_xml(style_layer(Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling"), style, kind))


def raster_qml(style: Style) -> str:
    return to_xml(style_raster(Element("qgis", version=QGIS_VERSION), style))
