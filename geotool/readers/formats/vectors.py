"""Read GIS layers, and frames handed over in Python."""

import re
import struct
import warnings
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.version import METADATA_TABLE
from geotool.base.wording import counted
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import match_headers, recognised
from geotool.readers.formats.decoding import guess_encoding, guess_warnings
from geotool.readers.formats.descriptions import add_described
from geotool.readers.formats.drawings import read_drawings
from geotool.readers.formats.geojson import FEATURE_ID, as_text, read_geojson
from geotool.readers.formats.guarded import for_gdal, read_xml, require_format
from geotool.readers.formats.kinds import LAYER_FORMATS, beside, first_bytes, layer_suffix, refuse_unread_format
from geotool.readers.formats.kml import read_kml
from geotool.readers.formats.parquet import read_parquet
from geotool.readers.formats.table import ALTITUDE_MODE, OUR_INPUTS, Table, cell_text, choose

_NULLABLE = {"bool": "boolean", "int64": "Int64", "int32": "Int32", "int16": "Int16"}
_MAPINFO_CHARSET = re.compile(rb'(?i)charset\s+"?(?!neutral)\w')
_ZONE = r"T.*[-+Z]"
_FAILURES = (
    pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyproj.exceptions.CRSError,
    shapely.errors.ShapelyError, ValueError, LookupError, OSError, MemoryError, RecursionError,
)  # fmt: skip


def read_layer(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """Return the layer that holds the table, and its name. What is in doubt is in the frame's attrs["warnings"]."""
    suffix = layer_suffix(path)
    if suffix is None:
        refuse_unread_format(path, source, first_bytes(path))
        raise InputError(f"{source} is not a GIS layer. Give a GeoPackage, GeoJSON, KML or shapefile.")
    stated = LAYER_FORMATS[suffix].name
    if stated in ("GeoJSON", "KML", "GML"):
        require_within("unpacked bytes", path.stat().st_size, source, "Export fewer features.")
    try:
        with warnings.catch_warnings(action="ignore"):
            if stated == "GeoJSON":
                return read_geojson(path, source, options.encoding, options.layer)
            if stated == "Parquet":
                require_format(path, suffix, source)
                return read_parquet(path, source), path.stem
            if stated == "KML":
                xml, xml_warnings = read_xml(path, suffix, source, options.encoding)
                frame, name = read_kml(xml, path.stem, source, options.layer, fields)
            else:
                with for_gdal(path, suffix, source, options.encoding) as (plain, xml_warnings):
                    frame, name = _read_layer(plain, suffix, source, fields, options)
            frame.attrs.setdefault("warnings", []).extend(xml_warnings)
            return frame, name
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            f"{source} has text in another encoding. Name it, as in {option('encoding', 'cp1250')}."
        ) from None
    except _FAILURES as error:
        reason = str(error).replace(str(path.absolute()), source).split(";")[0]
        raise InputError(f"{source} cannot be read as {stated} ({reason}). Export it again from QGIS.") from None


def _dbf_text(path: Path) -> bytes:
    """Return a shapefile's field names and rows, a line for each, unless the file states their encoding."""
    table = beside(path, ".dbf")
    if table is None or beside(path, ".cpg"):
        return b""
    with table.open("rb") as file:
        raw = file.read(20_000_000)
    header_bytes = int.from_bytes(raw[8:10], "little")
    row_bytes = int.from_bytes(raw[10:12], "little")
    names = [raw[at : at + 11] for at in range(32, header_bytes - 1, 32)]
    rows = [raw[at : at + row_bytes] for at in range(header_bytes, len(raw), row_bytes or 1)]
    lines = [line.replace(b"\0", b" ") for line in (*names, *rows)]
    text = b"\n".join(b" ".join(line.split()) for line in lines)
    is_stated = raw[29:30] not in (b"\0", b"\x57")  # the language driver: none, or "this machine's"
    if text.isascii() or (is_stated and guess_encoding(text) != "utf-8"):
        return b""
    return text


def _mapinfo_text(path: Path) -> bytes:
    """Return the header and the text of a MapInfo table."""
    table = beside(path, ".mid" if path.suffix.lower() == ".mif" else ".dat")
    if table is None:
        return b""
    with table.open("rb") as file:
        texts = re.findall(rb"[ -\xff]+", file.read(2_000_000))
    if table.suffix.lower() == ".dat":  # its numbers are binary, so text is told by its letters
        texts = [text for text in texts if re.search(rb"[a-z]{2}", text)]
    return b"\n".join([first_bytes(path), *texts])


def _layer_encoding(path: Path, suffix: str, given: str | None) -> tuple[str | None, list[str]]:
    """Return the encoding to tell GDAL, if it needs one, and the warning that shows a guess.

    GDAL would take a shapefile that states none for Latin-1, and would pass on MapInfo's "Neutral" text as it is.
    """
    is_mapinfo = suffix in (".tab", ".mif")
    if suffix == ".gml" or (is_mapinfo and _MAPINFO_CHARSET.search(first_bytes(path))):
        return None, []
    if given or not (is_mapinfo or suffix == ".shp"):
        return given, []
    text = _mapinfo_text(path) if is_mapinfo else _dbf_text(path)
    if not text:
        return None, []
    encoding = guess_encoding(text)
    return encoding, guess_warnings(text, encoding)


def _read_layer(
    path: Path, suffix: str, source: str, fields: Sequence[Field], options: ReadOptions
) -> tuple[pd.DataFrame, str]:
    """Read the chosen layer through GDAL."""
    encoding, encoding_warnings = _layer_encoding(path, suffix, options.encoding)
    names = [name for name, _ in pyogrio.list_layers(path)]
    infos = {name: pyogrio.read_info(path, layer=name, encoding=encoding, force_feature_count=True) for name in names}
    infos.pop("layer_styles", None)
    if any(info["driver"] not in LAYER_FORMATS[suffix].drivers for info in infos.values()):
        raise InputError(f"{source} is not a {LAYER_FORMATS[suffix].name} file. Export it again from QGIS.")
    require_within("rows", sum(info["features"] for info in infos.values()), source, "Export fewer features.")
    scores = {
        name: recognised([*info["fields"], *(["lat", "lon"] if info["geometry_type"] else [])], fields, options.columns)
        for name, info in infos.items()
    }
    ours = [name for name in OUR_INPUTS if name in infos and METADATA_TABLE in infos]
    name = choose(source, "layer", scores, options.layer or next(iter(ours), None))
    frame = read_features(path, name, encoding, keep_text=True)
    key = infos[name]["fid_column"].lower()
    only_counts = key in ("fid", "objectid") and (frame.index == np.arange(len(frame)) + 1).all()
    if suffix in (".gpkg", ".gdb") and key and not only_counts and FEATURE_ID not in frame:
        frame[FEATURE_ID] = frame.index
    _require_whole(len(frame), path, infos[name]["features"], source)
    frame.attrs["warnings"] = encoding_warnings
    for other, info in infos.items() if not options.layer and not ours else ():
        if other != name and info["features"]:
            said = f"The layer {other!r}, of {counted(info['features'], 'row')}, was not read."
            is_alike = info["geometry_type"] and "Polygon" not in info["geometry_type"]
            frame.attrs.setdefault("warnings" if is_alike else "notes", []).append(said)
    return frame.reset_index(drop=True), name


def _require_whole(rows: int, path: Path, stated: int, source: str) -> None:
    """Refuse a layer that ends early, which GDAL reads as far as it goes. A shapefile counts its deleted rows too."""
    if path.suffix.lower() == ".shp" and (table := beside(path, ".dbf")):
        start = first_bytes(table)
        listed, header_bytes, row_bytes = struct.unpack("<IHH", start[4:12].ljust(8, b"\0"))
        is_whole = listed == stated and table.stat().st_size >= header_bytes + listed * row_bytes
        stated = rows if is_whole else max(listed, stated)
    if rows < stated:
        raise InputError(f"{source} has {stated:,} rows, of which only {rows:,} can be read. Copy or export it again.")


def read_features(path: Path, layer: str | int, encoding: str | None = None, keep_text: bool = False) -> pd.DataFrame:
    """Read a layer in its stored types, indexed by feature id. With `keep_text`, dates and zoned times are ISO text."""
    asked: dict[str, Any] = {"layer": layer, "encoding": encoding, "fid_as_index": True}
    frame = pyogrio.read_dataframe(path, on_invalid="fix", datetime_as_string=keep_text, **asked)
    info = pyogrio.read_info(path, layer=layer, encoding=encoding)
    for column, stored in zip(info["fields"], info["dtypes"], strict=True):
        values = frame[column]
        if stored in _NULLABLE and values.dtype.kind == "f":  # GDAL gives floats where there is a NULL
            if (values.abs() >= 2**53).any():
                where = '"{}" IS NOT NULL'.format(column.replace('"', '""'))
                values = pyogrio.read_dataframe(path, columns=[column], where=where, **asked)[column]
            frame[column] = values.astype(_NULLABLE[stored])
        elif keep_text and stored == "datetime64[D]" and values.dtype.kind == "M":
            frame[column] = values.dt.strftime("%Y-%m-%d")
        elif keep_text and stored == "datetime64[ms]" and not values.astype("str").str.contains(_ZONE).any():
            times = pd.to_datetime(values, format="ISO8601", errors="coerce").astype(stored)
            frame[column] = times if times.count() == values.count() else values
    return frame


def _named_ids(frame: pd.DataFrame, source: str, fields: Sequence[Field], options: ReadOptions) -> pd.DataFrame:
    """Make the features' own ids the column `id`, unless the file has a better one."""
    if FEATURE_ID not in frame or FEATURE_ID in options.columns.values():
        return frame
    headers = [str(name) for name in frame.columns if name != FEATURE_ID]
    if "id" in headers and frame["id"].astype(str).equals(frame[FEATURE_ID].astype(str)):
        return frame.drop(columns=FEATURE_ID)
    if "id" in map(str.lower, headers) or "id" in match_headers(headers, fields, {}, source, lambda *_: True):
        return frame
    return (
        frame if "id" in options.columns and options.columns["id"] != "id" else frame.rename(columns={FEATURE_ID: "id"})
    )


def read_vector(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    frame, name = read_layer(path, source, fields, options)
    table = from_frame(_named_ids(frame, source, fields, options), source, options)
    table.notes += [f"Layer {name!r}.", *frame.attrs.get("notes", [])]
    table.warnings += frame.attrs.get("warnings", [])
    is_kml = path.suffix.lower() == ".kml"
    table.typed = not is_kml  # whose values are mostly untyped text
    if is_kml:
        add_described(table, fields, options)
    read_drawings(table, fields, options)
    if is_kml and ALTITUDE_MODE in table.headers:
        kept = [column for column, header in enumerate(table.headers) if header != ALTITUDE_MODE]
        table.headers = [table.headers[column] for column in kept]
        table.cells = table.cells[kept].set_axis(range(len(kept)), axis=1)
    return table


def _scalar(cell: Any) -> Any:
    """Turn lists and dictionaries into JSON, and bytes into hexadecimal."""
    if isinstance(cell, list | tuple | np.ndarray) or (isinstance(cell, dict) and all(type(k) is str for k in cell)):
        return as_text(cell)
    if isinstance(cell, bytes):
        return cell.hex()
    if isinstance(cell, Decimal) and Decimal(str(float(cell))) == cell:
        return float(cell)
    return cell if pd.api.types.is_scalar(cell) else str(cell)


def from_frame(frame: pd.DataFrame, source: str, options: ReadOptions) -> Table:
    frame = frame.set_axis(range(1, len(frame) + 1))
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        geometry = None if frame.geometry.isna().all() else frame.geometry
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    for column in cells.columns[cells.dtypes == np.dtype(object)]:
        cells[column] = cells[column].map(_scalar)
    return Table(source, [cell_text(name) for name in frame.columns], cells, decimal=options.decimal, geometry=geometry)
