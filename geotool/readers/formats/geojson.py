"""Read GeoJSON and TopoJSON.

GDAL's drivers would change what users get. They fetch a linked `crs`, drop a feature's id if a property has that name,
and rewrite a column of mixed types. They also leave out, with no error, a damaged part of a polygon, and a TopoJSON
feature that holds a collection or no shape.
"""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from geotool.base.errors import InputError, MisfitError
from geotool.base.limits import require_within
from geotool.base.messages import option
from geotool.base.wording import when
from geotool.readers.formats.decoding import decode
from geotool.readers.formats.kinds import first_bytes, refuse_unread_format
from geotool.readers.formats.table import choose

FEATURE_ID = "feature_id"
# How deep in lists each type keeps its lines.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


class _Topology:
    def __init__(self, document: dict[str, Any]) -> None:
        transform = document.get("transform")
        self._scale = np.array(transform["scale"][:2] if transform else (1, 1), float)
        self._shift = np.array(transform["translate"][:2] if transform else (0, 0), float)
        arcs = [np.array([position[:2] for position in arc], float) for arc in document.get("arcs", [])]
        # With a transform, each position of an arc is a step from the one before.
        self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in arcs]

    def _placed(self, positions: Any) -> Any:
        return (np.array(positions, float)[..., :2] * self._scale + self._shift).tolist()

    def _lines(self, numbers: list[Any], depth: int) -> list[Any]:
        if depth:
            return [self._lines(inner, depth - 1) for inner in numbers]
        line: list[Any] = []
        for number in numbers:
            arc = self._arcs[number] if number >= 0 else self._arcs[~number][::-1]
            line += arc[1:] if line else arc  # an arc starts where the last one ended
        return line

    def geometry(self, shape: dict[str, Any]) -> dict[str, Any] | None:
        kind = shape.get("type")
        if kind is None:
            return None
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": list(filter(None, map(self.geometry, shape["geometries"])))}
        if kind in _DEPTHS:
            return {"type": kind, "coordinates": self._lines(shape["arcs"], _DEPTHS[kind])}
        return {"type": kind, "coordinates": shape["coordinates"] and self._placed(shape["coordinates"])}

    def feature(self, shape: dict[str, Any]) -> dict[str, Any]:
        own_id = {"id": shape["id"]} if "id" in shape else {}
        return {"properties": own_id | (shape.get("properties") or {}), "geometry": self.geometry(shape)}


def _topology_features(document: dict[str, Any], source: str, layer: str | None) -> tuple[list[Any], str]:
    """Return the features of one layer, and its name.

    A collection is a layer, and so are all other objects together.
    """
    layers: dict[str, list[Any]] = {}
    objects = document["objects"]
    for name, shape in objects.items() if isinstance(objects, dict) else enumerate(objects):
        if shape.get("type") == "GeometryCollection":
            layers[str(name)] = shape["geometries"]
        elif layer == name:
            layers[str(name)] = [shape]
        else:
            layers.setdefault("TopoJSON", []).append(shape)  # as QGIS names that layer
    chosen = choose(source, "layer", dict.fromkeys(layers, 0), layer)
    return list(map(_Topology(document).feature, layers[chosen])), chosen


def as_text(value: Any) -> str | None:
    """Spell lists, objects and numbers as JSON writes them."""
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, ensure_ascii=False, default=str)


def _column(values: list[Any]) -> pd.Series:
    """Return a property's values as a column of the one type that holds them all unchanged, or else as text."""
    kinds = set(map(type, values)) - {type(None)}
    largest = max((abs(value) for value in values if type(value) is int), default=0)
    if kinds == {bool}:
        return pd.Series(values, dtype="boolean")
    if kinds == {int} and largest < 2**63:
        return pd.Series(pd.array(values, "Int64"))
    if kinds in ({float}, {int, float}) and largest <= 2**53:
        return pd.Series(values, dtype=float)
    return pd.Series(list(map(as_text, values)), dtype="str")


def _flat(coordinates: Any) -> Any:
    if coordinates and isinstance(coordinates[0], list):
        return [_flat(part) for part in coordinates]
    return [float(value) for value in coordinates[:2]]


def _shape(geometry: Any) -> Any:
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    if not geometry["coordinates"]:
        return None
    return shapely.geometry.shape({"type": geometry["type"], "coordinates": _flat(geometry["coordinates"])})


def _shapes(features: list[Any], source: str) -> Any:
    shapes = np.empty(len(features), object)
    points = {}
    for row, feature in enumerate(features):
        try:
            geometry = feature.get("geometry")
            if geometry and geometry["type"] == "Point" and geometry["coordinates"]:  # made all at once, below
                x, y = geometry["coordinates"][:2]
                points[row] = float(x), float(y)
            elif geometry:
                shapes[row] = _shape(geometry)
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, shapely.errors.ShapelyError):
            raise InputError(f"{source}, feature {row + 1}: its geometry is not sound. Correct or remove it.") from None
    shapes[list(points)] = shapely.points(np.reshape(list(points.values()), (-1, 2)))
    return shapes


def _crs(member: Any, shapes: Any) -> pyproj.CRS | None:
    """Return the file's CRS, or None if the user must name it.

    RFC 7946 allows only degrees, but many files hold metres.
    """
    if member is None:
        return None if (np.abs(shapely.get_coordinates(shapes)) > 360).any() else pyproj.CRS(4326)
    text = json.dumps(member)
    code = re.search(r'(?i)(EPSG|ESRI|OGC|IGNF)(?:[:/][\d.]*)?[:/](\w+)/?"', text)
    code = code or re.search(r'(?i)(EPSG).*"code": "?(\d+)', text)
    try:
        return pyproj.CRS.from_authority(code[1].upper(), code[2]) if code else None
    except pyproj.exceptions.CRSError:
        return None


def _read_esri_json(document: dict[str, Any]) -> pd.DataFrame:
    """Read Esri's JSON through GDAL. The driver's name before the path keeps any other from opening it."""
    named = document.pop("crs", None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        plain = Path(folder, "layer.json")
        plain.write_text(json.dumps(document), "utf-8")
        frame = pyogrio.read_dataframe(f"ESRIJSON:{plain}", on_invalid="fix")
    if isinstance(frame, gpd.GeoDataFrame) and frame.crs is None:
        frame = frame.set_crs(_crs(named, frame.geometry.array))
    return frame


def _parse(path: Path, source: str, encoding: str | None) -> tuple[Any, list[str]]:
    """Return the JSON, and the warning that shows any guess of its encoding.

    A file with one feature on each line becomes one collection.
    """
    refuse_unread_format(Path(), source, first_bytes(path))
    text, _, guess_warnings = decode(path.read_bytes(), source, encoding)
    require_within("rows", text.count('"Feature"'), source, "Export fewer features.")
    decoder = json.JSONDecoder(strict=False)
    gap = re.compile(r"[^\s\x1e]")
    documents = []
    end = 0
    try:
        while start := gap.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not sound GeoJSON ({error}). Correct it, or export it again.") from None
    if len(documents) == 1:
        return documents[0], guess_warnings
    features = []
    for document in documents:  # whole collections, too, may follow one another
        inner = document.get("features") if isinstance(document, dict) else None
        features += inner if isinstance(inner, list) else [document]
    return {"features": features}, guess_warnings


def read_geojson(path: Path, source: str, encoding: str | None, layer: str | None) -> tuple[pd.DataFrame, str]:
    """Read the features, and the layer's name."""
    document, guess_warnings = _parse(path, source, encoding)
    frame, name = _layer(document if isinstance(document, dict) else {}, path.stem, source, layer)
    is_cut = isinstance(document, dict) and document.get("exceededTransferLimit")
    cut = f"{source} says that its server sent only some of the features. Download the rest too."
    frame.attrs["warnings"] = guess_warnings + when(is_cut, cut)
    return frame, name


def _layer(document: dict[str, Any], stem: str, source: str, layer: str | None) -> tuple[pd.DataFrame, str]:
    name = str(document.get("name") or stem)
    if document.get("type") == "Topology":
        try:
            decoded, name = _topology_features(document, source, layer)
        except InputError:
            raise
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
            raise InputError(f"{source} is not sound TopoJSON. Export it again, or as GeoJSON.") from None
        document = {"features": decoded, "crs": document.get("crs")}
    elif layer is not None and layer.casefold() != name.casefold():
        raise MisfitError(f"{source} has no layer {layer!r}. Give {option('layer')} one of: {name!r}.", "layer")
    if "features" in document and ("geometryType" in document or "fieldAliases" in document):
        return _read_esri_json(document), name
    features = document.get("features")
    if features is None and "type" in document:
        features = [document if document["type"] == "Feature" else {"geometry": document}]
    if not isinstance(features, list):
        raise InputError(f"{source} is JSON, but not GeoJSON: it has no features. Export it as GeoJSON or CSV.")
    shapes = _shapes(features, source)
    rows = [own if isinstance(own := feature.get("properties"), dict) else {} for feature in features]
    headers = dict.fromkeys(header for row in rows for header in row)
    columns = {header: _column([row.get(header) for row in rows]) for header in headers}
    if any("id" in feature for feature in features):
        columns.setdefault(FEATURE_ID, _column([feature.get("id") for feature in features]))
    frame = pd.DataFrame(columns, range(len(rows))).rename(columns={"geometry": "geometry_input"})
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=_crs(document.get("crs"), shapes)), name
