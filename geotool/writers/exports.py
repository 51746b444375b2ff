"""Layers and tables as CSV, GeoJSON or KML, and rasters as compressed GeoTIFFs with a QGIS style beside them."""

import io
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rasterio
import shapely

from geotool.base.arrays import Array
from geotool.base.environment import require_proj_database
from geotool.base.version import RESULT_TAG
from geotool.model.dataset import free_names
from geotool.model.written import guarded
from geotool.result import Raster
from geotool.result.view import GREY, Style
from geotool.writers.qgis.markup import to_xml
from geotool.writers.qgis.qml import raster_qml

FORMATS = ("csv", "geojson", "kml")
_NO_DATA = -9999.0


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write UTF-8 with a byte-order mark, which Excel needs. Points get `lat` and `lon`; other shapes get `wkt`."""
    table = pd.DataFrame(frame)
    if isinstance(frame, gpd.GeoDataFrame):
        shapes = table.pop("geometry").array
        points = (frame.geom_type == "Point").all()
        added = (
            {"lat": shapely.get_y(shapes), "lon": shapely.get_x(shapes)}
            if points
            else {"wkt": shapely.to_wkt(shapes, 6)}
        )
        table = table.set_axis(free_names(table.columns, added), axis=1).assign(**added)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(guarded)
    table.rename(columns=guarded).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def write_geojson(path: Path, layer: gpd.GeoDataFrame) -> None:
    """Write through memory, since GDAL does not report every failed write."""
    written = io.BytesIO()
    pyogrio.write_dataframe(layer, written, path.stem, "GeoJSON", layer_options={"RFC7946": "YES"})
    path.write_bytes(written.getbuffer())


def _add_shape(parent: Element, shape: Any) -> None:
    def coordinates(holder: Element, xy: Array) -> None:
        SubElement(holder, "coordinates").text = " ".join(f"{x:.6f},{y:.6f}" for x, y in xy.tolist())

    if hasattr(shape, "geoms"):
        many = SubElement(parent, "MultiGeometry")
        for part in shape.geoms:
            _add_shape(many, part)
    elif shape.geom_type == "Polygon":
        polygon = SubElement(parent, "Polygon")
        for number, ring in enumerate(shapely.get_rings(shape)):
            side = SubElement(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
            coordinates(SubElement(side, "LinearRing"), shapely.get_coordinates(ring))
    else:
        coordinates(SubElement(parent, shape.geom_type), shapely.get_coordinates(shape))


def write_kml(path: Path, layer: gpd.GeoDataFrame, style: Style) -> None:
    """Write KML without GDAL, which reads columns like `altitudeMode` or `icon` as commands, and drops the colours."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = style.title
    for number, colour in enumerate([GREY, *(item.colour for item in style.classes)], -1):
        look = SubElement(document, "Style", id=f"c{number}")
        bgr = colour[5:] + colour[3:5] + colour[1:3]
        for part, alpha in (("IconStyle", 255), ("LineStyle", 255), ("PolyStyle", round(255 * style.opacity))):
            SubElement(SubElement(look, part), "color").text = f"{alpha:02x}{bgr}"
    table = pd.DataFrame(layer).drop(columns="geometry")
    for number, shape, row in zip(
        style.classes_of(layer), layer.geometry, table.itertuples(index=False, name=None), strict=True
    ):
        mark = SubElement(document, "Placemark")
        values = dict(zip(table.columns, row, strict=True))
        if style.names:
            SubElement(mark, "name").text = str(values[style.names])
        SubElement(mark, "styleUrl").text = f"#c{number}"
        data = SubElement(mark, "ExtendedData")
        for name, value in values.items():
            if not pd.isna(value):
                SubElement(SubElement(data, "Data", name=name), "value").text = str(value)
        if shape is not None:
            _add_shape(mark, shape)
    path.write_text('<?xml version="1.0" encoding="UTF-8"?>\n' + to_xml(root), "utf-8")


def write_geotiff(path: Path, raster: Raster) -> None:
    require_proj_database()
    height, width = raster.values.shape
    layout = {"compress": "deflate", "predictor": 3, "zlevel": 1, "tiled": True}
    # Built in memory, since GDAL reports a write that fails at the end only as a warning.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", width, height, 1, "EPSG:4326", raster.transform, "float32", _NO_DATA, **layout
        ) as file:
            file.write(np.where(np.isnan(raster.values), _NO_DATA, raster.values).astype(np.float32), 1)
            file.units = (raster.unit,)
            file.descriptions = (raster.style.title,)
            file.update_tags(**{RESULT_TAG: raster.style.title})
        path.write_bytes(memory.getbuffer())
    path.with_suffix(".qml").write_text(raster_qml(raster.style), "utf-8")
