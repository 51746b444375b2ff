"""Give GDAL a path from which it reads the named file and nothing else, with no change to its settings."""

import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from xml.parsers import expat

from geotool.base.errors import InputError
from geotool.base.files import NOT_LITERAL, is_literal
from geotool.readers.formats.decoding import Decoded, decode
from geotool.readers.formats.kinds import GDB_CATALOGUE, LAYER_FORMATS, beside, first_bytes, refuse_unread_format

# What makes the drivers that follow links claim a file, wherever it stands in the first bytes.
_LINKING = re.compile(rb"(?i)<OGR\w+DataSource|<VRTDataset|WFS_Capabilities|<GDAL_\w+>|gdal_streamed_alg")
_PARTS = {".shp": (".shx", ".dbf"), ".tab": (), ".mif": (".mid",)}


@contextmanager
def literal(path: Path) -> Iterator[Path]:
    """Yield the path, or a plain name for the file and its parts if pyogrio would misread the path."""
    path = path.absolute()
    if is_literal(path):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        stem = NOT_LITERAL.sub("_", path.stem)
        for part in path.parent.iterdir():
            if part.stem == path.stem and (part == path or part.is_file()):
                link = Path(folder, stem + part.suffix)
                try:
                    link.symlink_to(part, part.is_dir())
                except OSError:  # Windows lets few users make links
                    (shutil.copytree if part.is_dir() else shutil.copyfile)(part, link)
        yield Path(folder, stem + path.suffix)


def require_format(path: Path, suffix: str, source: str) -> None:
    """Refuse a file that is not of the format that its name says, is cut short, or refers to other sources of data."""
    if suffix == ".gdb":
        if not (path / GDB_CATALOGUE).is_file():
            raise InputError(f"{source} is not a File Geodatabase. Give the whole .gdb folder, or a zip of it.")
        return
    start = first_bytes(path)
    stated = LAYER_FORMATS[suffix]
    if not re.match(stated.start, start):
        refuse_unread_format(Path(), source, start)
        raise InputError(f"{source} is not a {stated.name} file, whatever its name says. Export it again from QGIS.")
    linked = suffix == ".tab" and re.search(rb"(?im)^\s*(open\s+table|create\s+view)|\\IsSeamless", path.read_bytes())
    if linked or _LINKING.search(start.partition(b"\0")[0]) or (suffix == ".gpkg" and _has_links(path, source)):
        raise _links_elsewhere(source)
    for part in _PARTS.get(suffix, ()):
        if not beside(path, part):
            raise InputError(f"{source} lacks its {part} file. Keep all the files of that name together.")


def _links_elsewhere(source: str) -> InputError:
    return InputError(f"{source} points to other files or servers, which are not read. Give the data's own file.")


def _has_links(path: Path, source: str) -> bool:
    """Tell whether a GeoPackage has a virtual table of the kind through which SQLite reads other files."""
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("SELECT 1 FROM gpkg_contents")
            virtual = database.execute("SELECT sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0").fetchall()
    except sqlite3.Error as error:
        raise InputError(f"{source} cannot be read as a GeoPackage ({error}). Export it again from QGIS.") from None
    return any(re.search(r"(?i)Virtual[A-Z]", sql) for (sql,) in virtual)


def _decode_xml(path: Path, source: str, encoding: str | None) -> Decoded:
    """Decode an XML file. A declaration of Unicode is not believed, since Notepad leaves it when it saves as ANSI."""
    raw = path.read_bytes()
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", raw)
    return decode(raw, source, encoding or (declared[1].decode() if declared else None))


def _plain_xml(text: str, suffix: str, source: str) -> bytes:
    """Return the XML as UTF-8, without the addresses of its schemas, which GDAL would fetch."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    plain = re.sub(r"(?i)(schema)Location(?=\s*=)", r"\1Unused", text).encode()
    if _LINKING.search(plain[:16_384]) or b"<!ENTITY" in plain:
        raise _links_elsewhere(source)
    stated = LAYER_FORMATS[suffix].name
    mark = rb"<(\w+:)?kml\b" if suffix == ".kml" else rb"opengis\.net/gml"
    if not re.search(mark, plain[:16_384]):
        raise InputError(f"{source} is not a {stated} file, whatever its name says. Export it again from QGIS.")
    return b'<?xml version="1.0" encoding="UTF-8"?>' + plain


def read_xml(path: Path, suffix: str, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return KML or GML that refers to no other source, and the warning that shows any guess of its encoding."""
    decoded = _decode_xml(path, source, encoding)
    return _plain_xml(decoded.text, suffix, source), decoded.warnings


@contextmanager
def for_gdal(path: Path, suffix: str, source: str, encoding: str | None) -> Iterator[tuple[Path, list[str]]]:
    """Yield a path that is safe for GDAL, and the warning that shows any guess of an XML file's encoding."""
    if suffix != ".gml":
        require_format(path, suffix, source)
        with literal(path) as plain:
            yield plain, []
        return
    xml, guess_warnings = read_xml(path, suffix, source, encoding)
    try:
        expat.ParserCreate().Parse(xml, True)
    except expat.ExpatError as error:
        raise InputError(f"{source} is not sound GML ({error}). Export it again from QGIS.") from None
    # A copy also keeps GDAL from leaving a .gfs file beside the user's.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        plain = Path(folder, NOT_LITERAL.sub("_", path.stem) + suffix)
        plain.write_bytes(xml)
        schema = beside(path, ".xsd")
        if schema and not re.search(rb"(?i)<[\w.:-]*include\b", types := schema.read_bytes()):
            plain.with_suffix(".xsd").write_bytes(types)
        yield plain, guess_warnings
