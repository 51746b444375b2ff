"""Open a table of stations: recognise its register, join its other tables, and name its columns."""

import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import pandas as pd

from geotool.base.errors import InputError, MisfitError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import UnknownColumnError, find_column, named_field
from geotool.readers.fields.numbers import for_each_row
from geotool.readers.fields.records import Records
from geotool.readers.formats.files import Source, open_table, unpacked
from geotool.readers.formats.table import Table, cell_text
from geotool.readers.layouts.barred import read_barred
from geotool.readers.layouts.joins import column_named, join, shared_key
from geotool.readers.layouts.layout import NO_LAYOUT, Layout, Part, bundled_layouts

_UNCONFIRMED = "This layout was seen in public code, not in the register itself: check the columns above."


@dataclass(frozen=True)
class _File:
    path: Path
    member: str | None = None  # of an archive


def _holds_files(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip"


def _files_at(path: Path) -> dict[str, _File]:
    """Return the files of a folder or an archive, or those beside a file, by their names in lower case."""
    with suppress(OSError, zipfile.BadZipFile):  # the reader of the file itself says what is wrong
        if path.suffix.lower() == ".zip" and path.is_file():
            with zipfile.ZipFile(path) as archive:
                return {PurePosixPath(name).name.lower(): _File(path, name) for name in archive.namelist()}
        return {file.name.lower(): _File(file) for file in (path if path.is_dir() else path.parent).iterdir()}
    return {}


def _open(source: Source, fields: Sequence[Field], options: ReadOptions) -> Table:
    try:
        return open_table(source, fields, options)
    except UnknownColumnError:  # it may be in a table that is yet to be joined
        return open_table(source, fields, replace(options, columns={}))


def _open_part(file: _File, part: Part, fields: Sequence[Field], options: ReadOptions) -> Table:
    if part.positions:
        with unpacked(file.path, ReadOptions(layer=file.member)) as (path, source, _):
            if table := read_barred(path, source, part, options):
                return table
    headers = [*part.recognised_by, *part.keys.values(), part.gives]
    telling = [Field(f"header {header}", f"={header}", "text") for header in headers if header]  # to find the header
    plain = ReadOptions(layer=file.member, encoding=options.encoding, decimal=options.decimal)
    return open_table(file.path, (*fields, *telling), plain)


def _first_table(source: Source, fields: Sequence[Field], options: ReadOptions, layouts: list[Layout]) -> Table:
    """Open the most detailed table of a register's folder or archive, or else the file itself."""
    if not isinstance(source, pd.DataFrame):
        path = Path(source)
        whole = _holds_files(path)
        files = _files_at(path) if whole else {path.name.lower(): _File(path)}
        wanted = (options.layer or "").lower() if whole else ""
        for part in (part for layout in layouts for part in layout.tables if part.recognised_by):
            file = files.get(part.file.lower())
            if file and file.path.is_file() and wanted in ("", part.file.lower()):
                table = _open_part(file, part, fields, options)
                if _is(table, part):
                    return table
    return _open(source, fields, options)


def _is(table: Table, part: Part) -> bool:
    return bool(part.recognised_by) and all(column_named(table, header) is not None for header in part.recognised_by)


def _pairs(table: Table, other: Table, headers: dict[str, str]) -> dict[int, int]:
    """Return the columns of those pairs of headers that both tables have."""
    pairs = [(column_named(table, own), column_named(other, theirs)) for own, theirs in headers.items()]
    return {own: theirs for own, theirs in pairs if own is not None and theirs is not None}


def _is_placed(table: Table, options: ReadOptions) -> bool:
    if table.geometry is not None or {"lat", "x", "position"} & set(options.columns):
        return True
    return any(header.lower() in ("lat", "latitude") for header in table.headers)


def _join_parts(
    table: Table, source: Source, layout: Layout, fields: Sequence[Field], options: ReadOptions
) -> list[str]:
    places = [place for place in (options.sites, source) if place is not None and not isinstance(place, pd.DataFrame)]
    files = {name: file for place in places for name, file in _files_at(Path(place)).items()}
    warnings = []
    lacking = []
    for part in layout.tables:
        given = part.sites and options.sites is not None
        joinable = part.keys and all(column_named(table, header) is not None for header in part.keys)
        if not joinable or (column_named(table, part.gives) is not None and not given):
            continue
        file = files.get(part.file.lower())
        if options.sites and given:
            sites = Path(options.sites)
            file = _files_at(sites).get(part.file.lower(), _File(sites)) if _holds_files(sites) else _File(sites)
        if file is None:
            lacking.append(part)
            continue
        other = _open_part(file, part, fields, options)
        for header, code in part.only.items():
            if (column := column_named(other, header)) is not None:
                other.keep(other.as_written(column) == code)
        keys = _pairs(table, other, part.keys)
        if given and (options.site_key or len(keys) < len(part.keys)):
            keys = shared_key(table, other, options.site_key)
        elif len(keys) < len(part.keys):
            fault = (
                f"{other.source} cannot be joined: there is no header with {' and '.join(part.keys.values())}."
                " Use the file as it was published."
            )
            if part.sites and not _is_placed(table, options):
                raise InputError(fault)
            warnings.append(fault)
            continue
        else:
            keys |= _pairs(table, other, part.optional_keys)
        warnings += [warning for warning in other.warnings if warning not in warnings]
        finer_keys = _pairs(table, other, part.finer_keys)
        modulation = layout.steps.named_in if layout.steps else ""
        warnings += join(table, other, keys, part.prefix, part.narrowest, finer_keys, modulation)
    for part in lacking:
        if part.sites and not _is_placed(table, options):
            raise InputError(
                f"{table.source} is a table of {layout.title}, which keeps the positions in {part.file}. Put that file"
                f" beside it, or give it with {option('sites', ...)}."
            )
    if names := ", ".join(dict.fromkeys(part.file for part in lacking if not part.sites)):
        table.notes.append(f"More would be known with these tables beside it: {names}.")
    return warnings


def _columns(table: Table, layout: Layout, fields: Sequence[Field], options: ReadOptions) -> dict[str, str]:
    """Return each field's header, for the layout's columns that the table has.

    The user's own choices take precedence.
    """

    def target(name: str) -> tuple[str, str]:
        stem, _, part = name.partition(".")
        return named_field(stem, fields, "columns").field.name, part

    chosen = {
        target(name): find_column(header, table.headers, table.source) for name, header in options.columns.items()
    }
    found = {}
    for name, headers in layout.columns.items():
        columns = [column_named(table, header) for header in ([headers] if isinstance(headers, str) else headers)]
        if present := [column for column in columns if column is not None]:
            found[name] = present[0]
    own = {target(name): column for name, column in found.items()}
    moved = {name for (name, part), column in chosen.items() if not part and own.get((name, "")) != column}
    return {
        name: table.headers[column]
        for name, column in found.items()
        if target(name) not in chosen and target(name)[0] not in moved and column not in chosen.values()
    } | dict(options.columns)


def _translate_codes(table: Table, layout: Layout) -> None:
    for header, meanings in layout.values.items():
        if (column := column_named(table, header)) is not None:
            which, codes = pd.factorize(table.as_written(column))
            meant = [meanings.get(cell_text(code), meanings.get("*", code)) or None for code in codes]
            table.cells = table.cells.copy(deep=False)
            table.cells[column] = pd.Series(for_each_row(meant, which, None, object), table.cells.index, object)


def _as_register(table: Table, layout: Layout, fields: Sequence[Field], options: ReadOptions) -> Records:
    _translate_codes(table, layout)
    defaults = {**layout.defaults, **options.defaults}
    records = Records(
        table, fields, replace(options, columns=_columns(table, layout, fields, options), defaults=defaults)
    )
    # A register has many columns that only resemble a field. One that a user added under a field's name is read.
    ignored = {column_named(table, header) for header in layout.ignore}
    for name, found in list(records.matches.items()):
        records.matches[name] = [m for m in found if m.chosen or not (m.is_partial or m.column in ignored)]
        if not records.matches[name]:
            del records.matches[name]
    records.zero_watts_is_missing = layout.zero_watts_is_missing
    for header, codes in layout.keep.items():
        if (column := column_named(table, header)) is not None:
            cells = pd.Series(table.as_written(column)).map(cell_text)
            records.set_aside(~cells.isin(["", *codes]).to_numpy(), f"{header} is not {' or '.join(codes)}")
    caveat = f" {_UNCONFIRMED}" if layout in bundled_layouts().values() and not layout.tried else ""
    notes = [f"Layout: {layout.title or options.layout}.{caveat}"]
    if layout.lacks:
        notes.append(f"It holds no {layout.lacks}. " + advice(f"Give them with {option('defaults')}."))
    records.notes = [*notes, *layout.notes, *records.notes]
    return records


def open_register(
    source: Source, fields: Sequence[Field], options: ReadOptions, layout: Layout | None
) -> tuple[Records, Layout | None]:
    """Return the records of any table of stations, and the layout that was named or recognised."""
    if options.site_key and not options.sites:
        raise InputError(
            f"{option('site_key')} names the column by which sites are joined. Give their table with {option('sites')}."
        )
    layouts = [layout] if layout else [] if options.layout == NO_LAYOUT else list(bundled_layouts().values())
    table = _first_table(source, fields, options, layouts)
    layout = layout or next((known for known in layouts if any(_is(table, part) for part in known.tables)), None)
    warnings = _join_parts(table, source, layout, fields, options) if layout else []
    by_layout = layout and any(
        part.sites and all(column_named(table, header) is not None for header in part.keys) for part in layout.tables
    )
    if options.sites and not by_layout:
        sites = open_table(options.sites, fields, ReadOptions(encoding=options.encoding, decimal=options.decimal))
        warnings += sites.warnings
        warnings += join(table, sites, shared_key(table, sites, options.site_key))
    if layout and layout.columns and not _columns(table, layout, fields, ReadOptions()):
        raise MisfitError(
            f"{table.source} has none of the columns of that layout. Leave out {option('layout')}, or give another.",
            "layout",
        )
    records = _as_register(table, layout, fields, options) if layout else Records(table, fields, options)
    records.warnings += warnings
    return records, layout
