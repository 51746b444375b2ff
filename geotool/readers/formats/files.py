"""Turn a path into a table: unpack it, tell its format, and call that format's reader."""

import gzip
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd

from geotool.base.errors import InputError, refuse_full_disk
from geotool.base.files import note_read
from geotool.base.limits import require_within
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.wording import when
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import match_headers, recognised
from geotool.readers.fields.words import words
from geotool.readers.formats.drawings import read_drawings
from geotool.readers.formats.kinds import GDB_CATALOGUE, LAYER_FORMATS, first_bytes, layer_suffix, refuse_unread_format
from geotool.readers.formats.rasters import require_file
from geotool.readers.formats.sheets import read_workbook
from geotool.readers.formats.table import LISTED_ROWS, Table, cell_text, choose
from geotool.readers.formats.text import read_text
from geotool.readers.formats.vectors import from_frame, read_vector

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

RASTERS = (".tif", ".tiff", ".asc", ".img", ".bil")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TEXTS = (".csv", ".tsv", ".txt", ".tab", ".dat")
_MOST_HEADERS = 2000
_SMALLER = "Keep only the rows and columns that you need."


def _scores(archive: zipfile.ZipFile) -> dict[str, int]:
    """Tell how likely each of an archive's files is to be its table. Notes, licences and metadata get 0."""
    scores = {}
    names = {name.lower() for name in archive.namelist()}
    for name in archive.namelist():
        file = PurePosixPath(name.lower())
        if file.suffix == ".dat" and str(file.with_suffix(".tab")) in names:  # a part of a MapInfo table
            continue
        hidden = name.endswith("/") or file.name.startswith((".", "~$")) or "__macosx" in file.parts
        aside = any(word in file.stem for word in ("readme", "licen", "version", "metadata", "leeme"))
        if file.name == GDB_CATALOGUE and not hidden:
            scores[str(PurePosixPath(name).parent)] = 2
        elif file.suffix in (*RASTERS, *LAYER_FORMATS, *_WORKBOOKS, *_TEXTS, ".kmz") and not hidden:
            # The reference tables that come with a raster are not what is meant.
            scores[name] = 0 if aside else 1 if file.suffix in (".txt", ".json") else 3 if file.suffix in RASTERS else 2
    return scores


def _member(archive: zipfile.ZipFile, source: str, options: ReadOptions) -> tuple[str, ReadOptions]:
    """Return the archive's one table."""
    scores = _scores(archive)
    for name in scores:
        if options.layer in (name, PurePosixPath(name).name) or (
            options.layer == PurePosixPath(name).stem and len(scores) > 1
        ):
            return name, replace(options, layer=None)
    if not any(scores.values()) and archive.infolist():
        largest = max(archive.infolist(), key=lambda member: member.file_size)
        refuse_unread_format(PurePosixPath(largest.filename), f"{source}/{largest.filename}")
    return choose(source, "file", scores, None), options


def _extract(archive: zipfile.ZipFile, name: str, folder: str) -> Path:
    """Extract a file with those of the same name that belong to it, or the folder of a File Geodatabase."""
    if name in archive.namelist():
        stem = str(PurePosixPath(name).with_suffix("")) + "."
        archive.extractall(folder, [other for other in archive.namelist() if other.startswith(stem)])
        return Path(archive.extract(name, folder))
    parts = [other for other in archive.namelist() if PurePosixPath(other).parent == PurePosixPath(name)]
    extracted = [archive.extract(part, Path(folder, "parts")) for part in parts]
    return Path(extracted[0]).parent.rename(Path(folder, "layers.gdb"))


@contextmanager
def unpacked(path: Path, options: ReadOptions, source: str = "") -> Iterator[tuple[Path, str, ReadOptions]]:
    """Yield the file to read, its name for messages, and the options that are left to apply."""
    note_read(path)
    is_geodatabase = path.suffix.lower() == ".gdb" and path.is_dir()
    if not is_geodatabase:
        require_file(path)
    source = source or str(path)
    suffix = path.suffix.lower()
    if options.decimal not in (None, ".", ","):
        raise InputError(f"{option('decimal')} is {options.decimal!r}. Give a point or a comma.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        inner = None
        try:
            if suffix in (".zip", ".kmz", *_WORKBOOKS) and (zipfile.is_zipfile(path) or suffix not in _WORKBOOKS):
                with zipfile.ZipFile(path) as archive:
                    require_within("unpacked bytes", sum(i.file_size for i in archive.infolist()), source, _SMALLER)
                    if suffix not in _WORKBOOKS:
                        name, options = _member(archive, source, options)
                        inner = _extract(archive, name, folder)
                        source = f"{source}/{name}"
            elif suffix == ".gz":
                inner = Path(folder, path.stem)
                with gzip.open(path) as packed, inner.open("wb") as plain:
                    while block := packed.read(1 << 24):
                        require_within("unpacked bytes", plain.tell() + len(block), source, _SMALLER)
                        plain.write(block)
            elif not is_geodatabase:
                path.open("rb").close()
        except (zipfile.BadZipFile, RuntimeError, EOFError, UnicodeError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{source} cannot be unpacked ({error}). Unpack it yourself, or fetch it again.") from None
        except OSError as error:
            refuse_full_disk(error, source)
            raise InputError(f"{source}: {error.strerror}. Close any program that holds it, and try again.") from None
        if inner and inner.suffix.lower() == ".kmz" and suffix != ".kmz":
            with unpacked(inner, options, source) as found:
                yield found
        else:
            yield inner or path, source, options


def _mark_later_tables(table: Table, fields: Sequence[Field]) -> Table:
    """Make the rows under a different header wrong, since their columns may have another order or unit."""
    matches = match_headers(table.headers, fields, {}, table.source, lambda *_: True)
    northings = [match.column for name in ("lat", "y") for match in matches.get(name, [])]
    if not northings or table.cells.empty or table.cells[northings[0]].dtype.kind != "O":
        return table
    is_word = [isinstance(cell, str) and cell.lstrip()[:2].isalpha() for cell in table.cells[northings[0]].tolist()]
    own = [words(header) for header in table.headers]
    headers = {}  # for each later header's row, whether it differs
    for row, cells in table.cells[is_word][:_MOST_HEADERS].iterrows():
        texts = list(map(cell_text, cells))
        is_labels = not any(text.lstrip("+-")[:1].isdigit() for text in texts)
        if is_labels and recognised([texts[northings[0]]], fields, {}) and recognised(texts, fields, {}) > 2:
            headers[row] = any(not set(words(text)) <= set(label) for text, label in zip(texts, own, strict=True))
    for start, end in pairwise([*headers, table.cells.index[-1] + 1]):
        if headers[start]:
            fault = f"row {start} starts a table with other headers; give that a file of its own"
            table.faults |= dict.fromkeys(range(start, end), fault)
    return table


def read_table(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    """Read a file that is not packed. Its first bytes decide the format, and its name only where they do not."""
    start = b"" if path.is_dir() else first_bytes(path)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        refuse_unread_format(path, source)
        return _mark_later_tables(read_workbook(path, source, fields, options), fields)
    if layer_suffix(path):
        return read_vector(path, source, fields, options)
    refuse_unread_format(path, source, start)
    require_within("unpacked bytes", path.stat().st_size, source, _SMALLER)
    return _mark_later_tables(read_text(path.read_bytes(), source, fields, options), fields)


def open_table(source: Source, fields: Sequence[Field], options: ReadOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if source.index.name and source.index.name not in source else source
        table = from_frame(frame, "The table", options)
        read_drawings(table, fields, options)
        return table
    with unpacked(Path(source), options) as (path, name, left):
        table = read_table(path, name, fields, left)
    if options.layer is None and Path(source).suffix.lower() == ".zip":
        with zipfile.ZipFile(source) as archive:
            others = [other for other, score in _scores(archive).items() if score and name != f"{source}/{other}"]
        others = [other for other in others if not name.startswith(f"{source}/{other}/")]
        table.notes += when(others, f"Not read, in the same archive: {', '.join(others[:LISTED_ROWS])}.")
    return table
