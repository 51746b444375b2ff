"""From a path to a table: unpack it, tell its format, and call that format's reader."""

import gzip
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.formats.rasters import require_file
from geotool.readers.formats.sheets import read_workbook
from geotool.readers.formats.table import Table, choose
from geotool.readers.formats.text import read_text
from geotool.readers.formats.vectors import from_frame, read_vector

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

RASTERS = (".tif", ".tiff", ".asc", ".img", ".bil")
_VECTORS = (".gpkg", ".geojson", ".json", ".kml", ".shp", ".fgb")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TEXTS = (".csv", ".tsv", ".txt", ".tab", ".dat")
_SMALLER = "Keep only the rows and columns that you need."


def _member(archive: zipfile.ZipFile, source: str, options: ReadOptions) -> tuple[str, ReadOptions]:
    """The archive's one table. Its notes, licences and metadata are passed over."""
    scores = {}
    for name in archive.namelist():
        file = PurePosixPath(name.lower())
        hidden = name.endswith("/") or file.name.startswith((".", "~$")) or "__macosx" in file.parts
        aside = any(word in file.stem for word in ("readme", "licen", "version", "metadata", "leeme"))
        if file.suffix in (*RASTERS, *_VECTORS, *_WORKBOOKS, *_TEXTS, ".kmz") and not hidden:
            # The reference tables that come with a raster are not what is meant.
            scores[name] = 0 if aside else 1 if file.suffix in (".txt", ".json") else 3 if file.suffix in RASTERS else 2
    for name in scores:
        if options.layer in (name, PurePosixPath(name).name) or (
            options.layer == PurePosixPath(name).stem and len(scores) > 1
        ):
            return name, replace(options, layer=None)
    return choose(source, "file", scores, None), options


@contextmanager
def unpacked(path: Path, options: ReadOptions, source: str = "") -> Iterator[tuple[Path, str, ReadOptions]]:
    """The file to read, its name for messages, and the options that are left to apply."""
    require_file(path)
    source, suffix = source or str(path), path.suffix.lower()
    if options.decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {options.decimal!r}. Give a point or a comma.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        inner = None
        try:
            if suffix in (".zip", ".kmz", *_WORKBOOKS) and (zipfile.is_zipfile(path) or suffix not in _WORKBOOKS):
                with zipfile.ZipFile(path) as archive:
                    require_within("unpacked bytes", sum(i.file_size for i in archive.infolist()), source, _SMALLER)
                    if suffix not in _WORKBOOKS:
                        name, options = _member(archive, source, options)
                        stem = str(PurePosixPath(name).with_suffix("")) + "."
                        archive.extractall(folder, [other for other in archive.namelist() if other.startswith(stem)])
                        inner, source = Path(archive.extract(name, folder)), f"{source}/{name}"
            elif suffix == ".gz":
                inner = Path(folder, path.stem)
                with gzip.open(path) as packed, inner.open("wb") as plain:
                    while block := packed.read(1 << 24):
                        require_within("unpacked bytes", plain.tell() + len(block), source, _SMALLER)
                        plain.write(block)
            else:
                path.open("rb").close()
        except (zipfile.BadZipFile, RuntimeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{source} cannot be unpacked ({error}). Unpack it yourself, or fetch it again.") from None
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}. Close any program that holds it, and try again.") from None
        if inner and inner.suffix.lower() == ".kmz" and suffix != ".kmz":
            with unpacked(inner, options, source) as found:
                yield found
        else:
            yield inner or path, source, options


def read_table(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read a file that is not packed. What its first bytes say counts above its name."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return read_workbook(path, source, fields, options)
    if suffix in (".gpkg", ".shp", ".fgb"):
        return read_vector(path, source, fields, options)
    require_within("unpacked bytes", path.stat().st_size, source, _SMALLER)
    if suffix in _VECTORS:
        return read_vector(path, source, fields, options)
    return read_text(path.read_bytes(), source, fields, options)


def open_table(source: Source, fields: Sequence[Field], options: ReadOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        return from_frame(
            source.reset_index() if source.index.name and source.index.name not in source else source,
            "The table",
            options,
        )
    with unpacked(Path(source), options) as (path, name, left):
        return read_table(path, name, fields, left)
