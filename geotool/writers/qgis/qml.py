"""QGIS styles, as XML that QGIS 3.22 and later read."""

from xml.etree.ElementTree import Element, SubElement

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.result.view import Class, Style
from geotool.writers.qgis.forms import add_aliases
from geotool.writers.qgis.markup import add_options, quoted_field, quoted_text, to_xml
from geotool.writers.qgis.names import MM_PER_PX, labeling

QGIS_VERSION = "3.22.0"
_FAR = 1e15


def shape_kind(layer: gpd.GeoDataFrame, style: Style) -> str:
    """Return `Point`, `LineString` or `Polygon`, even for multiple shapes. A layer with none goes by its style."""
    first = next(
        (shape for shape in np.asarray(layer.geometry.array) if shape is not None and not shape.is_empty), None
    )
    return style.shape if first is None else str(first.geom_type).removeprefix("Multi")


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _symbol(parent: Element, name: int, kind: str, item: Class, style: Style) -> None:
    opacity = style.opacity
    colour = _rgba(item.colour)
    if kind == "Point":
        types = "marker", "SimpleMarker"
        options = {
            "name": "circle",
            "color": colour,
            "size": f"{2 * item.radius_px * MM_PER_PX:g}",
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
            "outline_style": "solid" if style.outlined else "no",
        }
    symbol = SubElement(parent, "symbol", name=str(name), type=types[0], alpha="1", clip_to_extent="1")
    add_options(SubElement(symbol, "layer", {"class": types[1], "enabled": "1"}), **options)


def _draw_in_order(renderer: Element, expression: str, rising: bool) -> None:
    """Order the drawing so that the worst features lie on top."""
    renderer.set("enableorderby", "1")
    SubElement(SubElement(renderer, "orderby"), "orderByClause", asc=str(int(rising)), nullsFirst="1").text = expression


def _renderer(style: Style, kind: str) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    if style.column and style.categorical:
        renderer.attrib |= {"type": "categorizedSymbol", "attr": style.column}
        order = ", ".join(quoted_text(item.category or "") for item in style.classes)
        _draw_in_order(renderer, f"array_find(array({order}), {quoted_field(style.column)})", rising=True)
        categories = SubElement(renderer, "categories")
        for number, item in enumerate(style.classes):
            SubElement(
                categories, "category", value=item.category or "", label=item.label, symbol=str(number), render="true"
            )
    elif style.column:
        renderer.attrib |= {"type": "graduatedSymbol", "attr": style.column, "graduatedMethod": "GraduatedColor"}
        ranges = SubElement(renderer, "ranges")
        lower = -_FAR
        for number, item in enumerate(style.classes):
            upper = _FAR if item.upper is None else item.upper
            SubElement(
                ranges, "range", lower=str(lower), upper=str(upper), label=item.label, symbol=str(number), render="true"
            )
            lower = upper
        _draw_in_order(renderer, quoted_field(style.column), rising=style.worst == "high")
    symbols = SubElement(renderer, "symbols")
    for number, item in enumerate(style.classes):
        _symbol(symbols, number, kind, item, style)
    return renderer


def style_layer(
    target: Element, frame: gpd.GeoDataFrame, style: Style, headings: dict[str, str] | None = None
) -> Element:
    """Add a vector style to the root of a style file, or to a project's layer."""
    kind = shape_kind(frame, style)
    labels = labeling(frame, style, kind)
    target.set("labelsEnabled", str(len(labels)))
    target.extend([_renderer(style, kind), *labels])
    return add_aliases(target, frame, headings)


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


def vector_qml(frame: gpd.GeoDataFrame, style: Style, headings: dict[str, str] | None = None) -> str:
    root = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Labeling|Fields")
    return to_xml(style_layer(root, frame, style, headings))


def table_qml(frame: pd.DataFrame) -> str:
    return to_xml(add_aliases(Element("qgis", version=QGIS_VERSION, styleCategories="Fields"), frame))


def raster_qml(style: Style) -> str:
    return to_xml(style_raster(Element("qgis", version=QGIS_VERSION), style))
