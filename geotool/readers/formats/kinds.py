"""Tell a file's format. GDAL picks a driver by content, so content and name must agree before it is called."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePath

from geotool.base.errors import InputError


@dataclass(frozen=True)
class LayerFormat:
    name: str
    drivers: tuple[str, ...] = ()  # GDAL's
    start: bytes = b""  # a pattern of its first bytes


LAYER_FORMATS = {
    ".gpkg": LayerFormat("GeoPackage", ("GPKG",), rb"SQLite format 3\0"),
    ".shp": LayerFormat("shapefile", ("ESRI Shapefile",), rb"\0\0\x27[\x0a\x0d]"),
    ".fgb": LayerFormat("FlatGeobuf", ("FlatGeobuf",), rb"fgb\x03fgb"),
    ".gdb": LayerFormat("File Geodatabase", ("OpenFileGDB",)),
    ".tab": LayerFormat("MapInfo TAB", ("MapInfo File",), rb"(?i)\s*!table"),
    ".mif": LayerFormat("MapInfo MIF", ("MapInfo File",), rb"(?i)(\xef\xbb\xbf)?\s*version\s"),
    ".kml": LayerFormat("KML"),
    ".gml": LayerFormat("GML", ("GML",)),
    ".geojson": LayerFormat("GeoJSON"),
    ".json": LayerFormat("GeoJSON"),
    ".topojson": LayerFormat("GeoJSON"),
    ".parquet": LayerFormat("Parquet", start=b"PAR1"),
    ".geoparquet": LayerFormat("Parquet", start=b"PAR1"),
}
GDB_CATALOGUE = "a00000001.gdbtable"
# The endings of the files that are read along with the one named. A raster's reader tells those of its own.
_SIDECARS = {
    ".gpkg": (".gpkg-wal",),  # edits wait there while QGIS has the file open
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gml": (".xsd",),
    ".xml": (".xsd",),
    ".asc": (".prj",),
    ".bil": (".hdr", ".prj"),
}

_EXPORT = "Export the table as CSV, Excel or GeoPackage."
_UNPACK = "Unpack it, and name the file in it."
# Its name, its suffixes, a pattern of its first bytes, and what to do.
_NOT_READ = (
    ("NetCDF or HDF", ".nc .nc4 .h5 .hdf .hdf5", rb"\x89HDF|CDF[\x01\x02\x05]|\x0e\x03\x13\x01", _EXPORT),
    ("Microsoft Access", ".mdb .accdb", rb"\0\x01\0\0Standard (Jet|ACE)", _EXPORT),
    ("PDF", ".pdf", rb"%PDF-", _EXPORT),
    ("a word processor's", ".doc .docx .odt .rtf", rb"\{\\rtf", _EXPORT),
    ("a presentation's", ".ppt .pptx .odp", None, _EXPORT),
    ("Apple Numbers", ".numbers", None, _EXPORT),
    ("7-Zip", ".7z", rb"7z\xbc\xaf", _UNPACK),
    ("RAR", ".rar", rb"Rar!\x1a", _UNPACK),
    ("tar", ".tar .tgz", rb"(?s).{257}ustar[\0 ]", _UNPACK),
    ("bzip2, xz or Zstandard", ".bz2 .xz .zst", rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", _UNPACK),
    ("CAD (DWG, DXF or DGN)", ".dwg .dxf .dgn", rb"AC10\d\d\0", _EXPORT),
    ("SQLite", ".sqlite .sqlite3 .db", None, _EXPORT),
    ("dBASE", ".dbf", None, f"If it is part of a shapefile, name the .shp file. {_EXPORT}"),
    ("Arrow", ".arrow .feather", rb"ARROW1", _EXPORT),
    ("GPX", ".gpx", None, _EXPORT),
    ("OpenStreetMap", ".osm .pbf", None, _EXPORT),
    ("QGIS project", ".qgz .qgs", None, _EXPORT),
    ("GDAL's virtual (VRT)", ".vrt", rb"\s*<(OGRVRTDataSource|VRTDataset)", "Name the file that holds the data."),
    ("HTML", ".html .htm", rb"(?i)\s*<(!doctype html|html|table)", _EXPORT),
    ("XML", ".xml", rb"(\xef\xbb\xbf)?<\?xml", _EXPORT),
    ("an image's", ".png .jpg .jpeg .gif .tif .tiff", rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*", _EXPORT),
)


def beside(path: Path, suffix: str) -> Path | None:
    """Return the file of the same name with another suffix."""
    spellings = (suffix, suffix.upper(), suffix.replace(path.suffix.lower(), path.suffix) if path.suffix else suffix)
    return next((file for end in spellings if (file := path.with_suffix(end)).is_file()), None)


def parts_of(path: Path) -> list[Path]:
    """Return the files that hold a file's data: itself, and those beside it that are not empty."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    if not path.is_file():
        return []
    sidecars = (beside(path, ending) for ending in _SIDECARS.get(path.suffix.lower(), ()))
    return [path, *(file for file in sidecars if file and file.stat().st_size)]


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16_384)


def layer_suffix(path: Path) -> str | None:
    """Return the key in LAYER_FORMATS, if the file is a GIS layer."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return ".gdb"
    if suffix == ".tab":  # also the name of text with tabs
        return suffix if re.match(LAYER_FORMATS[suffix].start, first_bytes(path)) else None
    if suffix == ".xml" and b"opengis.net/gml" in first_bytes(path):
        return ".gml"
    return suffix if suffix in LAYER_FORMATS else None


def refuse_unread_format(name: PurePath, source: str, start: bytes = b"") -> None:
    """Refuse a format that is not read. It is told by the first bytes, or else by the name."""
    by_content = [entry for entry in _NOT_READ if entry[2] and re.match(entry[2], start)]
    by_name = [entry for entry in _NOT_READ if name.suffix.lower() in entry[1].split()]
    for format_name, _, _, remedy in by_content + by_name:
        raise InputError(f"{source} is in {format_name} format, which geotool does not read as a table. {remedy}")
