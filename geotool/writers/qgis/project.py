"""The QGIS project: every layer, raster and table by a relative path, over the bundled land."""

import textwrap
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import geopandas as gpd
import numpy as np
import pyproj

from geotool.base.wording import position_name
from geotool.geometry.shapes import layer
from geotool.result import Result
from geotool.result.labels import capitalised, words
from geotool.result.result import HILLSHADE
from geotool.result.view import GREY, POSITION_COLUMN, SEA, Class, Style, plain
from geotool.writers.basemap import extent
from geotool.writers.qgis import forms
from geotool.writers.qgis.base import base_style, places
from geotool.writers.qgis.frame import add_crs, frame_of, raster_crs
from geotool.writers.qgis.layout import literal, print_layout
from geotool.writers.qgis.markup import add_texts, quoted_field, to_xml
from geotool.writers.qgis.qml import QGIS_VERSION, shape_kind, style_layer, style_raster
from geotool.writers.wording import for_page

_WORLD_SCALE = 559e6  # of web-map zoom level 0
_LEGEND_LETTERS = 32
_BANNER_LETTERS = 110
_BANNER_LINE_SHARE = 0.025  # of the map's height, that one line covers
_REGION_DEG = 200  # a narrower map is not one of the world
_FEW_DOTS = 2000
_LARGER_PX = 2
_NO_FEATURES = layer({}, np.empty(0, object))


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def _set_properties(node: Element, properties: dict[str, str]) -> None:
    holder = SubElement(node, "customproperties")
    for key, value in properties.items():
        SubElement(holder, "property", key=key, value=value)


def _least_scale(style: Style) -> float:
    """Return the denominator of the smallest scale at which a layer is drawn."""
    return _WORLD_SCALE / 2 ** (style.min_zoom - 1) if style.min_zoom else np.inf


def _larger_dots(style: Style) -> Style:
    return replace(style, classes=tuple(replace(item, radius_px=item.radius_px + _LARGER_PX) for item in style.classes))


def _banner_lines(conclusion: str) -> list[str]:
    """Wrap the conclusion, which QGIS would not do."""
    return [
        part
        for line in conclusion.splitlines()
        for part in textwrap.wrap(line, _BANNER_LETTERS, subsequent_indent="  ")
    ]


def _add_banner(properties: Element, lines: list[str]) -> None:
    """Show the lines across the top of the map, as the decoration “Title Label”."""
    font = Element("text-style", fontSize="9", fontWeight="50", textColor="31,36,41,255")
    entries = {
        "Enabled": ("bool", str(bool(lines)).lower()),
        "Label": ("QString", literal("\n".join(lines))),
        "Font": ("QString", to_xml(font)),
        "BackgroundColor": ("QString", "255,255,255,225"),
        "Placement": ("int", "1"),  # top left
        "MarginUnit": ("QString", "MM"),
        "MarginH": ("int", "2"),
        "MarginV": ("int", "1"),
    }
    banner = SubElement(properties, "TitleLabel")
    for key, (kind, value) in entries.items():
        SubElement(banner, key, type=kind).text = value


class _Project:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.frame = frame_of(extent(result))
        self.root = Element("qgis", version=QGIS_VERSION, projectname=result.view.title)
        add_texts(self.root, title=result.view.title)
        add_crs(SubElement(self.root, "projectCrs"), self.frame.crs)
        self.tree = SubElement(self.root, "layer-tree-group")
        self.layers = SubElement(self.root, "projectlayers")
        self.legend = Element("layer-tree-group")  # that of the print layout
        self.legend_rows: list[tuple[float, int]] = []  # of each ticked layer, with the least scale that shows it
        self.entries: dict[str, list[Element]] = {}  # by the name in the GeoPackage, as a layer may be added in parts
        self.basemap_file = f"./{result.command}_basemap.gpkg"
        self.wgs84 = pyproj.CRS(4326)

    def group(self, name: str, role: str = "") -> Element:
        """Add a group. The plugin knows those of the basemap by their `role`."""
        group = SubElement(self.tree, "layer-tree-group", name=name, checked=_checked(True), expanded="0")
        if role:
            _set_properties(group, {"geotool/role": role})
        return group

    def add(
        self, parent: Element, name: str, source: str, style: Style | None, raster_in: pyproj.CRS | None = None
    ) -> Element:
        """Add a layer by the `name` that it has in the files. A person sees the style's title."""
        shown_name = style.title if style else capitalised(name)
        key = f"geotool_{len(self.layers):06d}"
        provider = "gdal" if raster_in else "ogr"
        visible = style is None or style.visible
        expanded = visible and name != HILLSHADE and (parent is self.tree or raster_in is not None)
        node = {"id": key, "name": shown_name, "source": source, "providerKey": provider}
        node["checked"] = _checked(visible)
        SubElement(parent, "layer-tree-layer", node, expanded=str(int(expanded)))
        if style and name != HILLSHADE and not source.startswith(self.basemap_file):
            self._add_to_legend(node, style)
        entry = SubElement(self.layers, "maplayer", type="raster" if raster_in else "vector")
        title = f"{style.title}. {for_page(style.note)}".strip(". ") if style else ""
        add_texts(entry, id=key, datasource=source, layername=shown_name, title=title, provider=provider)
        self.entries.setdefault(name, []).append(entry)
        add_crs(SubElement(entry, "srs"), raster_in or self.wgs84)
        return entry

    def _add_to_legend(self, node: dict[str, str], style: Style) -> None:
        def wrapped(text: str) -> str:
            return literal(textwrap.fill(text, _LEGEND_LETTERS))

        properties = {"legend/title-label": wrapped(style.title)}
        if node["providerKey"] == "gdal":  # its first entry would be the band's name
            properties["legend/node-order"] = ",".join(map(str, range(1, len(style.classes) + 1)))
        elif len(style.classes) > 1:
            properties |= {f"legend/label-{rank}": wrapped(item.label) for rank, item in enumerate(style.classes)}
        _set_properties(SubElement(self.legend, "layer-tree-layer", node), properties)

    def _count_legend_rows(self, style: Style, classes: Sequence[Class]) -> None:
        if style.visible:
            texts = [style.title, *(item.label for item in classes)]
            self.legend_rows.append(
                (_least_scale(style), sum(len(textwrap.wrap(text, _LEGEND_LETTERS)) for text in texts))
            )

    def add_vector(self, parent: Element, name: str, source: str, style: Style, frame: gpd.GeoDataFrame) -> None:
        entry = self.add(parent, name, source, style)
        if style.min_zoom:
            entry.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": f"{_least_scale(style):.0f}"}
            entry.set("maxScale", "0")
        if style.names:
            add_texts(entry, previewExpression=quoted_field(style.names))
        style_layer(entry, frame, style, self.result.view.headings)
        if not source.startswith(self.basemap_file):
            used = np.unique(style.classes_of(frame)).tolist() if style.column else []
            self._count_legend_rows(style, [style.classes[number] for number in used if number >= 0])

    def add_layer(self, name: str) -> None:
        frame = self.result.layers[name]
        view = self.result.view
        style = view.styles[name]
        source = f"./{self.result.command}.gpkg|layername={name}"
        if name in view.by_position and style.opacity and len(frame):
            group = self.group(style.title)
            for lon_deg in frame[POSITION_COLUMN].unique().tolist():
                title = f"{style.title}, {position_name(lon_deg)}"
                own = replace(style, title=title, visible=style.visible and lon_deg == view.position)
                self.add_vector(group, name, f'{source}|subset="{POSITION_COLUMN}" = {lon_deg!r}', own, frame)
            return
        west, _, east, _ = extent(self.result)
        has_room = bool(style.names) and east - west < _REGION_DEG and len(frame) <= _FEW_DOTS
        style = replace(style, visible=style.visible and name not in view.by_position)
        self.add_vector(self.tree, name, source, _larger_dots(style) if has_room else style, frame)
        if style.column and frame[style.column].isna().any():  # a graduated style draws no NULL
            title = f"{capitalised(name)}: {style.null_label}"
            grey = replace(style, title=title, column=None, classes=plain(style.null_label, GREY, 1.8))
            nulls = f"{source}|subset={quoted_field(style.column)} IS NULL"
            self.add_vector(self.tree, name, nulls, _larger_dots(grey) if has_room else grey, frame)

    def add_table(self, parent: Element, name: str) -> None:
        entry = self.add(parent, name, f"./{self.result.command}.gpkg|layername={name}", None)
        entry.set("geometry", "No geometry")
        forms.add_aliases(entry, self.result.tables[name])

    def add_relations(self) -> None:
        holder = SubElement(self.root, "relations")
        styles = self.result.view.styles
        for relation in forms.relations(self.result):
            rows = self.entries[relation.source][0]
            forms.summarize_rows(rows, relation)
            for entry in self.entries[relation.layer]:
                key = forms.add_relation(holder, relation, entry.findtext("id", ""), rows.findtext("id", ""))
                forms.add_form(entry, self.result.layers[relation.layer], styles[relation.layer], relation.title, key)

    def add_base(self, parent: Element, name: str, frame: gpd.GeoDataFrame | None = None) -> None:
        """Add a layer of the basemap. `frame` is needed only for a layer that has fields."""
        subset = f"|subset={self.frame.drawable}" if self.frame.drawable else ""
        source = f"{self.basemap_file}|layername={name}{subset}"
        style = base_style(name, self.result)
        self.add_vector(parent, f"basemap {name}", source, style, _NO_FEATURES if frame is None else frame)

    def add_borders(self, parent: Element) -> None:
        if len(named := places(self.result)):
            self.add_base(parent, "places", named)
        self.add_base(parent, "borders")
        self.add_base(parent, "provinces")

    def add_raster(self, parent: Element, name: str, style: Style) -> None:
        crs = raster_crs(self.result.rasters[name].bounds, self.frame)
        entry = self.add(parent, name, f"./{self.result.command}_{name}.tif", style, crs)
        style_raster(entry, style, smooth=name == HILLSHADE)
        if name != HILLSHADE:
            self._count_legend_rows(style, style.classes)

    def add_rasters(self) -> None:
        """Add the rasters. They show one at a time, and opaque, so that each has the colours of its legend."""
        styles = {name: raster.style for name, raster in self.result.rasters.items() if name != HILLSHADE}
        if not styles:
            return
        shown = next((rank for rank, style in enumerate(styles.values()) if style.visible), -1)
        group = self.group("Rasters")
        group.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(shown), "expanded": "1"}
        uses = Counter(style.title for style in styles.values())
        for rank, (name, style) in enumerate(styles.items()):
            title = style.title if uses[style.title] == 1 else f"{style.title} ({words(name)})"
            self.add_raster(group, name, replace(style, title=title, visible=rank == shown, opacity=1))

    def finish(self) -> str:
        canvas = SubElement(self.root, "mapcanvas", name="theMapCanvas")
        add_texts(canvas, units="meters" if self.frame.centre else "degrees")
        corners = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(str, self.frame.bounds), strict=True))
        conclusion = for_page(self.result.view.conclusion)
        banner = _banner_lines(conclusion)
        _, south, _, north = self.frame.bounds
        top = north + (north - south) * _BANNER_LINE_SHARE * (len(banner) + 1)
        add_texts(SubElement(canvas, "extent"), **corners | {"ymax": str(top)})
        add_crs(SubElement(canvas, "destinationsrs"), self.frame.crs)
        views = SubElement(self.root, "ProjectViewSettings")  # the plugin reads this one, with no canvas
        add_crs(SubElement(views, "DefaultViewExtent", corners), self.frame.crs)
        add_texts(SubElement(self.root, "projectMetadata"), title=self.result.view.title, abstract=conclusion)
        properties = SubElement(self.root, "properties")
        _add_banner(properties, banner)
        SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
        SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
        SubElement(SubElement(properties, "Measure"), "Ellipsoid", type="QString").text = "EPSG:7030"
        gui = SubElement(properties, "Gui")
        for part, value in zip(("Red", "Green", "Blue"), bytes.fromhex(SEA[1:]), strict=True):
            SubElement(gui, f"CanvasColor{part}Part", type="int").text = str(value)
        # From version 2 of the label engine on, an obstacle can forbid a label.
        SubElement(SubElement(properties, "PAL"), "PlacementEngineVersion", type="int").text = "1"
        layout = print_layout(self.result, self.frame, self.legend, self._legend_rows_at)
        SubElement(self.root, "Layouts").append(layout)
        return to_xml(self.root)

    def _legend_rows_at(self, scale: float) -> int:
        return sum(rows for least_scale, rows in self.legend_rows if scale < least_scale)


def write_project(path: Path, result: Result) -> None:
    """Write the project.

    From the top, it has points and lines, rasters, filled areas, the terrain and the basemap. Places and borders that
    those would cover stand above them.
    """
    project = _Project(result)
    command = result.command
    styles = {name: style for name, style in result.view.styles.items() if name in result.layers}
    filled = [
        name for name, style in styles.items() if style.opacity and shape_kind(result.layers[name], style) == "Polygon"
    ]
    for name in styles:
        if name not in filled:
            project.add_layer(name)
    is_covered = bool(result.rasters) or any(styles[name].visible and not styles[name].min_zoom for name in filled)
    if is_covered:
        project.add_borders(project.group("Places and borders", "borders"))
    project.add_rasters()
    for name in filled:
        project.add_layer(name)
    if HILLSHADE in result.rasters:
        project.add_raster(project.tree, HILLSHADE, result.rasters[HILLSHADE].style)
    basemap = project.group("Basemap", "basemap")
    if not is_covered:
        project.add_borders(basemap)
    for name in ("lakes", "rivers", "land"):
        project.add_base(basemap, name)
    group = project.group("Tables") if result.tables else project.tree
    for name in result.tables:
        project.add_table(group, name)
    project.add_relations()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{command}.qgs", project.finish())
