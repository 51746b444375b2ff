"""Read KML in one pass. No link is followed.

GDAL opens the file anew for each folder. It also puts a point with no coordinates at 0, 0, drops data that has no
schema, and does not tell what the heights of a MultiGeometry are above. Layers and columns have the names that it
gives them, since those are what QGIS shows.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import geopandas as gpd
import pandas as pd
import shapely

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.wording import counted, when
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import recognised
from geotool.readers.fields.words import words
from geotool.readers.formats.table import ALTITUDE_MODE, choose

_OWN_COLUMNS = {"name": "Name", "description": "description", "Snippet": "snippet", "snippet": "snippet"}
_COLLECTIONS = ("MultiGeometry", "MultiTrack")
_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track")
_MULTIPLES = {"Point": shapely.MultiPoint, "LineString": shapely.MultiLineString, "Polygon": shapely.MultiPolygon}
_WHOLE_TYPES = ("int", "uint", "short", "ushort")
_TRUTHS = {"1": True, "true": True, "0": False, "false": False}
_COMMA = re.compile(r"\s*,\s*")
_CLAMPED = "clampToGround"
_MOST_NAMED = 5


class _Part(NamedTuple):
    shape: Any
    mode: str  # what its heights are above


def _parsed(xml: bytes, source: str) -> Element:
    """Return the tree without prefixes. Many files use a prefix that they never declare."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise InputError(f"{source} is not sound KML ({error}). Export it again from QGIS.") from None
    root = builder.close()
    for element in root.iter():
        element.tag = element.tag.rpartition(":")[2]
    return root


def _text(element: Element | None) -> str:
    """Return an element's text, with any markup that stands in it unescaped."""
    if element is None:
        return ""
    inner = "".join(f"<{child.tag}>{_text(child)}</{child.tag}>{child.tail or ''}" for child in element)
    return ((element.text or "") + inner).strip()


def _positions(element: Element) -> list[list[float]]:
    """Return longitude, latitude and any height of each vertex. Raise ValueError if they are not sound."""
    if element.tag == "Track":
        groups = [_text(position).split() for position in element.iter("coord")]
    else:
        text = _COMMA.sub(",", _text(next(element.iter("coordinates"), None)))
        groups = [group.strip(",").split(",") for group in text.split()]
    if len(groups) == 1 and len(groups[0]) % 3 == 0:  # commas between the vertices too
        groups = [groups[0][at : at + 3] for at in range(0, len(groups[0]), 3)]
    positions = [list(map(float, group)) for group in groups]
    sizes = set(map(len, positions))
    if not sizes or not sizes <= {2, 3} or not math.isfinite(sum(map(sum, positions))):
        raise ValueError
    return [[*position, 0.0][:3] for position in positions] if len(sizes) > 1 else positions


def _single_shape(element: Element) -> Any:
    if element.tag == "Polygon":
        (outer,) = element.iterfind("outerBoundaryIs")
        holes = [_positions(ring) for ring in element.iterfind("innerBoundaryIs/LinearRing")]
        return shapely.Polygon(_positions(outer), holes)
    positions = _positions(element)
    if element.tag == "Point":
        (position,) = positions
        return shapely.points(position)
    return shapely.Polygon(positions) if element.tag == "LinearRing" else shapely.linestrings(positions)


def _parts(holder: Element, mode: str = _CLAMPED) -> Iterator[_Part]:
    """Yield the shapes of a placemark. One that is not sound has the shape None."""
    mode = _text(holder.find("altitudeMode")) or mode
    for element in holder:
        if element.tag in _COLLECTIONS:
            yield from _parts(element, mode)
        elif element.tag in _SHAPES:
            shape = None
            with suppress(ValueError, shapely.errors.ShapelyError):
                shape = _single_shape(element)
            yield _Part(shape, _text(element.find("altitudeMode")) or mode)


def _picture_outline(picture: Element) -> Any:
    with suppress(ValueError):
        west, south, east, north = (
            float(_text(picture.find(f"LatLonBox/{side}"))) for side in ("west", "south", "east", "north")
        )
        return shapely.box(west, south, east, north)
    return None


def _drawn(mark: Element) -> _Part:
    """Return a placemark's whole shape, in the mode of its line. Parts in another mode lose their heights."""
    if mark.tag == "GroundOverlay":
        return _Part(_picture_outline(mark), _CLAMPED)
    parts = list(_parts(mark))
    if len(parts) == 1:
        return parts[0]
    if not parts or any(part.shape is None for part in parts):
        return _Part(None, _CLAMPED)
    lines = [part for part in parts if isinstance(part.shape, shapely.LineString) and part.shape.length]
    mode = next((part.mode for part in lines or parts if part.mode != _CLAMPED), _CLAMPED)
    shapes = [part.shape if part.mode == mode else shapely.force_2d(part.shape) for part in parts]
    kinds = {type(shape).__name__ for shape in shapes}
    collect = _MULTIPLES[kinds.pop()] if len(kinds) == 1 else shapely.GeometryCollection
    return _Part(collect(shapes), mode)


def _header(name: str, shown: str, is_untyped: bool, fields: Sequence[Field]) -> str:
    """Return a value's name, or the name that Google Earth shows if only that tells the field."""
    shown = re.sub("<[^<>]*>", "", shown).strip()
    if shown and recognised([shown], fields, {}) > recognised([name], fields, {}):
        return shown
    as_in_qgis = re.sub(r"(?a)\W", "_", name)
    return as_in_qgis if is_untyped and words(as_in_qgis) == words(name) else name


def _values(marks: list[Element], declared: dict[str, Element], fields: Sequence[Field]) -> pd.DataFrame:
    """Return the placemarks' own texts and their extended data. Capitals do not tell two names apart."""
    header_of = cache(partial(_header, fields=fields))
    spelt = {header.lower(): header for header in ("id", *_OWN_COLUMNS.values())}
    columns: dict[str, dict[int, str]] = {header: {} for header in spelt.values()}
    types = {}
    for row, mark in enumerate(marks):
        found = [("id", mark.get("id", ""))]
        found += [(_OWN_COLUMNS[child.tag], _text(child)) for child in mark if child.tag in _OWN_COLUMNS]
        for data in (data for extended in mark.findall("ExtendedData") for data in extended.iter()):
            name = data.get("name", "")
            if data.tag == "Data":
                found.append((header_of(name, _text(data.find("displayName")), True), _text(data.find("value"))))
            elif data.tag == "SimpleData":
                about = declared.get(name, data)
                name += "2" * (name.lower() in _OWN_COLUMNS)
                header = header_of(name, _text(about.find("displayName")), False)
                types[header] = about.get("type", "")
                found.append((header, _text(data)))
            elif not len(data) and data.tag not in ("value", "displayName"):  # in a namespace of the author's
                found.append((data.tag, _text(data)))
        for header, text in found:
            if text:
                columns.setdefault(spelt.setdefault(header.lower(), header), {})[row] = text
    rows = range(len(marks))
    return pd.DataFrame(
        {
            header: _typed(pd.Series(cells, dtype="str"), types.get(header, "")).reindex(rows)
            for header, cells in columns.items()
            if cells
        },
        rows,
    )


def _typed(texts: pd.Series, stated: str) -> pd.Series:
    """Give a column the type that its schema states, unless a value does not fit that."""
    if stated == "bool" and texts.str.lower().isin(_TRUTHS).all():
        return texts.str.lower().map(_TRUTHS).astype("boolean")
    if stated in (*_WHOLE_TYPES, "float", "double"):
        with suppress(ValueError, TypeError, OverflowError):
            return texts.astype("Int64" if stated in _WHOLE_TYPES else float)
    return texts


def _folders(root: Element, stem: str, kinds: Sequence[str]) -> dict[str, list[Element]]:
    """Return the features that stand directly in each folder."""
    folders: dict[str, list[Element]] = {}
    seen: dict[str, int] = {}
    holders = [element for element in root.iter() if element.tag in ("kml", "Document", "Folder")]
    for holder in holders:
        marks = [child for child in holder if child.tag in kinds]
        is_outermost = holder in holders[:2]
        if marks or not is_outermost:
            name = _text(holder.find("name")) or (stem if is_outermost else f"Layer{len(folders)}")
            seen[name] = seen.get(name, 0) + 1
            while name in folders:
                name += f" (#{seen.get(name, 2)})"
            folders[name] = marks
    return folders


def read_kml(
    xml: bytes, stem: str, source: str, layer: str | None, fields: Sequence[Field]
) -> tuple[pd.DataFrame, str]:
    """Read one folder, or all as one layer. If `fields` are sought, pictures are no rows, and altitude modes are."""
    require_within("rows", xml.count(b"Placemark>") // 2, source, "Export fewer features.")
    root = _parsed(xml, source)
    folders = _folders(root, stem, ("Placemark",) if fields else ("Placemark", "GroundOverlay"))
    names = [choose(source, "layer", dict.fromkeys(folders, 0), layer)] if layer else list(folders)
    marks = [mark for name in names for mark in folders[name]]
    links = sum(1 for _ in root.iter("NetworkLink"))
    unfollowed = f"{source} has {counted(links, 'link')} to other files or servers, which are not read."
    if not marks:
        problem = f"{unfollowed} Give the data's own file." if links else ""
        raise InputError(problem or f"{source} holds no placemark there. Check that it is the right file and folder.")

    frame = _values(marks, {field.get("name", ""): field for field in root.iter("SimpleField")}, fields)
    shapes, modes = zip(*map(_drawn, marks), strict=True)
    if fields:
        frame[ALTITUDE_MODE] = modes
    frame = gpd.GeoDataFrame(frame.rename(columns={"geometry": "geometry_input"}), geometry=list(shapes), crs=4326)
    others = sum(map(len, folders.values())) - len(marks)
    frame.attrs["warnings"] = when(links, unfollowed)
    frame.attrs["notes"] = when(others, f"Not read: {counted(others, 'placemark')} in other folders and subfolders.")
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return frame, ", ".join(names[:_MOST_NAMED]) + more
