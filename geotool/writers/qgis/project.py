"""The QGIS project: every layer, raster and table by a relative path, over the bundled land."""

import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import pyproj

from geotool.base.wording import position_name
from geotool.geometry.shapes import layer
from geotool.result import Result
from geotool.result.view import BORDER, GREY, LAND, SEA, Style, plain
from geotool.writers.basemap import Basemap, extent
from geotool.writers.geopackage import write_frames
from geotool.writers.qgis.qml import QGIS_VERSION, shape_kind, style_layer, style_raster, to_xml

_BASE_STYLES = {
    "borders": Style("Borders", plain("border", BORDER), shape="LineString", opacity=0.4),
    "land": Style("Land (Natural Earth)", plain("land", LAND)),
}
_WORLD_SCALE = 559e6  # of web-map zoom level 0


def write_basemap(path: Path, base: Basemap) -> None:
    shapes = {"borders": base.borders, "land": np.concatenate([base.fine, base.coarse_elsewhere])}
    write_frames(path, {name: layer({}, found) for name, found in shapes.items()}, _BASE_STYLES)


def _texts(parent: Element, **children: object) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = str(text)


def _add_crs(parent: Element, tag: str) -> None:
    crs = SubElement(SubElement(parent, tag), "spatialrefsys")
    _texts(
        crs, wkt=pyproj.CRS(4326).to_wkt(), srid=4326, authid="EPSG:4326", description="WGS 84", geographicflag="true"
    )


class _Project:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.root = Element("qgis", version=QGIS_VERSION, projectname=result.view.title)
        _texts(self.root, title=result.view.title)
        _add_crs(self.root, "projectCrs")
        self.tree, self.layers = (SubElement(self.root, "layer-tree-group"), SubElement(self.root, "projectlayers"))

    def group(self, name: str, visible: bool = True) -> Element:
        return SubElement(self.tree, "layer-tree-group", name=name, checked=_checked(visible), expanded="0")

    def add(
        self, parent: Element, name: str, source: str, visible: bool, title: str = "", raster: bool = False
    ) -> Element:
        key, provider = f"geotool_{len(self.layers):06d}", "gdal" if raster else "ogr"
        expanded = str(int(visible and parent is self.tree))
        SubElement(
            parent,
            "layer-tree-layer",
            id=key,
            name=name,
            source=source,
            providerKey=provider,
            checked=_checked(visible),
            expanded=expanded,
        )
        entry = SubElement(self.layers, "maplayer", type="raster" if raster else "vector")
        _texts(entry, id=key, datasource=source, layername=name, title=title, provider=provider)
        _add_crs(entry, "srs")
        return entry

    def add_vector(self, parent: Element, name: str, source: str, style: Style, kind: str) -> None:
        entry = self.add(parent, name, source, style.visible, f"{style.title}. {style.note}".strip(". "))
        if style.min_zoom:
            entry.attrib |= {
                "hasScaleBasedVisibilityFlag": "1",
                "minScale": f"{_WORLD_SCALE / 2 ** (style.min_zoom - 1):.0f}",
                "maxScale": "0",
            }
        style_layer(entry, style, kind)

    def add_layer(self, name: str, style: Style) -> None:
        frame, view = self.result.layers[name], self.result.view
        source, kind = f"./{self.result.command}.gpkg|layername={name}", shape_kind(frame, style)
        if name in view.by_position and style.opacity and len(frame):
            group = self.group(name)
            for lon_deg in frame["drs_lon_deg"].unique().tolist():
                own = replace(style, visible=lon_deg == view.position)
                self.add_vector(
                    group, f"{name} {position_name(lon_deg)}", f'{source}|subset="drs_lon_deg" = {lon_deg!r}', own, kind
                )
            return
        style = replace(style, visible=style.visible and name not in view.by_position)
        self.add_vector(self.tree, name, source, style, kind)
        if style.column and frame[style.column].isna().any():  # a graduated style draws no NULL
            grey = replace(style, column=None, classes=plain(style.null_label, GREY, 1.8))
            self.add_vector(
                self.tree, f"{name}: {style.null_label}", f'{source}|subset="{style.column}" IS NULL', grey, kind
            )

    def finish(self) -> str:
        bounds = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(str, extent(self.result)), strict=True))
        canvas = SubElement(self.root, "mapcanvas", name="theMapCanvas")
        _texts(canvas, units="degrees")
        _texts(SubElement(canvas, "extent"), **bounds)
        _add_crs(canvas, "destinationsrs")
        properties = SubElement(self.root, "properties")
        SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
        SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
        SubElement(SubElement(properties, "Measure"), "Ellipsoid", type="QString").text = "EPSG:7030"
        gui = SubElement(properties, "Gui")
        for part, value in zip(("Red", "Green", "Blue"), bytes.fromhex(SEA[1:]), strict=True):
            SubElement(gui, f"CanvasColor{part}Part", type="int").text = str(value)
        return to_xml(self.root)


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def write_project(path: Path, result: Result) -> None:
    project, command = _Project(result), result.command
    for name, style in result.view.styles.items():
        if name in result.layers:
            project.add_layer(name, style)
    base = f"./{command}_basemap.gpkg|layername="
    project.add_vector(project.tree, "borders", base + "borders", _BASE_STYLES["borders"], "LineString")
    group = project.group("rasters") if result.rasters else project.tree
    for name, raster in result.rasters.items():
        style_raster(
            project.add(group, name, f"./{command}_{name}.tif", raster.style.visible, raster.style.title, raster=True),
            raster.style,
        )
    project.add_vector(project.tree, "land", base + "land", _BASE_STYLES["land"], "Polygon")
    group = project.group("tables") if result.tables else project.tree
    for name in result.tables:
        project.add(group, name, f"./{command}.gpkg|layername={name}", True).set("geometry", "No geometry")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{command}.qgs", project.finish())
