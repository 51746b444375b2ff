"""QGIS styles, as XML that QGIS 3.22 and later read."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np

from geotool.base.wording import when
from geotool.result.result import beyond_classes
from geotool.result.view import Class, Style

QGIS_VERSION = "3.22.0"
_FAR = 1e15
_PLACEMENTS = {"Point": "6", "LineString": "2", "Polygon": "0"}  # beside it, along it, around its middle
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_xml(root: Element) -> str:
    return _NOT_XML.sub("\ufffd", tostring(root, encoding="unicode"))


def add_texts(parent: Element, **children: object) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)


def _field(name: str) -> str:
    """A column, in an expression."""
    return '"' + name.replace('"', '""') + '"'


def _text(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def shape_kind(layer: gpd.GeoDataFrame, style: Style) -> str:
    """`Point`, `LineString` or `Polygon`, single or multiple. A layer with no shape goes by its style."""
    first = next(
        (shape for shape in np.asarray(layer.geometry.array) if shape is not None and not shape.is_empty), None
    )
    return style.shape if first is None else str(first.geom_type).removeprefix("Multi")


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
        order = ", ".join(_text(item.category or "") for item in style.classes)
        _draw_in_order(renderer, f"array_find(array({order}), {_field(style.column)})", rising=True)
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
        _draw_in_order(renderer, _field(style.column), rising=style.worst == "high")
    symbols = SubElement(renderer, "symbols")
    for number, item in enumerate(style.classes):
        _symbol(symbols, number, kind, item, style.opacity)
    return renderer


def _failing(style: Style) -> str:
    """An expression that holds for the features beyond their limit. It is empty if none can be."""
    column, tests = _field(style.column or ""), []
    for number in beyond_classes(style) if style.column else ():
        item = style.classes[number]
        if style.categorical:
            tests.append(f"{column} = {_text(item.category or '')}")
        else:
            above = when(number, f"{column} > {style.classes[number - 1].upper}")
            up_to = when(item.upper is not None, f"{column} <= {item.upper}")
            tests.append(" AND ".join(above + up_to))
    return " OR ".join(tests)


def _worst_label_first(style: Style) -> Element:
    """Where labels crowd, QGIS keeps those of the highest priority, from 0 to 10."""
    uppers = [item.upper for item in style.classes[:-1]]
    worse = ">" if style.worst == "high" else "<="
    passed = " + ".join(f"if({_field(style.column or '')} {worse} {upper}, 1, 0)" for upper in uppers)
    holder = Element("dd_properties")
    properties = SubElement(SubElement(holder, "Option", type="Map"), "Option", type="Map", name="properties")
    priority = SubElement(properties, "Option", type="Map", name="Priority")
    SubElement(priority, "Option", type="bool", name="active", value="true")
    SubElement(priority, "Option", type="QString", name="expression", value=f"10 * (({passed}) / {len(uppers)}) ^ 3")
    SubElement(priority, "Option", type="int", name="type", value="3")  # an expression
    return holder


def _labels(style: Style, kind: str) -> list[Element]:
    """Names beside the features that are beyond their limit."""
    if not style.names or not (failing := _failing(style)):
        return []
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=f"if({failing}, {_field(style.names)}, NULL)",
        isExpression="1",
        fontFamily="Arial",
        fontSize="8",
        fontWeight="50",
        textColor="34,34,34,255",
        allowHtml="0",
    )
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor="255,255,255,255")
    SubElement(settings, "placement", placement=_PLACEMENTS[kind], dist="0.3", offsetType="1", centroidInside="1")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    if not style.categorical:
        settings.append(_worst_label_first(style))
    return [labeling]


def style_layer(target: Element, style: Style, kind: str) -> Element:
    """Add a vector style to the root of a style file, or to a project's layer."""
    labels = _labels(style, kind)
    target.set("labelsEnabled", str(len(labels)))
    target.extend([_renderer(style, kind), *labels])
    return target


def style_raster(target: Element, style: Style, smooth: bool = False) -> Element:
    pipe = SubElement(target, "pipe")
    renderer = SubElement(pipe, "rasterrenderer", type="singlebandpseudocolor", band="1", opacity=f"{style.opacity:g}")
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
    if smooth:
        SubElement(pipe, "rasterresampler", zoomedInResampler="bilinear", zoomedOutResampler="bilinear")
    return target


def vector_qml(style: Style, kind: str) -> str:
    return to_xml(style_layer(Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling"), style, kind))


def raster_qml(style: Style) -> str:
    return to_xml(style_raster(Element("qgis", version=QGIS_VERSION), style))
