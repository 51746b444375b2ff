"""Read CSV, TSV and other delimited text."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import match_headers
from geotool.readers.formats.decoding import decode
from geotool.readers.formats.quotes import without_stray_quotes
from geotool.readers.formats.table import Table, data_above, find_header, header_and_title

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces", ":": "colons"}
_SAMPLE_ROWS = 400
_SAMPLE_LETTERS = 500_000
_OUR_HEADER = re.compile(rb"\xef\xbb\xbf[^\n]*,[^\n,]*,(?:wkt|lat,lon)\r\n")  # a layer's shape comes last
_TOO_MANY = "it has more cells than the header; put quotes around text with a separator in it"
# The dump has no header. Its heights are not an antenna's, so they are named to stay extra columns.
_GEONAMES = (
    "geonameid,name,asciiname,alternatenames,latitude,longitude,feature_class,feature_code,country_code,cc2,"
    "admin1_code,admin2_code,admin3_code,admin4_code,population,geonameselevation,dem,timezone,modified"
)


def _records(text: str, separator: str, quoting: Any = csv.QUOTE_MINIMAL) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t", quoting=quoting)


def _sample(text: str, separator: str, quoting: Any = csv.QUOTE_MINIMAL) -> list[list[str]]:
    """Return the first rows, up to any with a cell that is too long for Python's reader."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_records(text[:_SAMPLE_LETTERS], separator, quoting), _SAMPLE_ROWS))
    return rows or [[]]


def _decimal_mark(rows: list[list[str]]) -> str | None:
    """Return the decimal mark of the numbers in which it cannot separate thousands, or None if they disagree."""
    sure = re.compile(r"[-+]?\d+([.,])(?:\d{1,2}|\d{4,})")
    marks = {found[1] for row in rows for cell in row[:100] if (found := sure.fullmatch(cell.strip()))}
    return marks.pop() if len(marks) == 1 else None


def read_text(raw: bytes, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    require_within(
        "rows", raw.count(b"\n") or raw.count(b"\r"), source, "Split the file, or keep only the rows that you need."
    )
    text, encoding, guess_warnings = decode(raw, source, options.encoding)
    if b"\r" in raw:  # line ends of several kinds add up
        require_within("rows", text.count("\n"), source, "Split the file, or keep only the rows that you need.")
    if not text or text.isspace():
        raise InputError(f"{source} is empty. It needs a header and a row for each place.")
    start = text[:_SAMPLE_LETTERS]
    stray_lines: dict[int, int] = {}
    if re.match(r"\d+(\t[^\t\n]*){3}(\t-?[\d.]+){2}\t[A-Z]?(\t[^\t\n]*){12}(\n|$)", start):
        separator = "\t"
        quoting = csv.QUOTE_NONE
        layout = "a GeoNames dump"
        sample = _sample(start, separator, quoting)
        headers = _GEONAMES.split(",")
        title = ""
        at = first = 0
    else:
        separator, sample, at = _find_separator(start, fields, options)
        text, stray_lines = without_stray_quotes(text, separator, len(sample[at]))
        if stray_lines:
            sample = _sample(text, separator)
            _, at = find_header(sample, fields, options)
        quoting = csv.QUOTE_MINIMAL
        layout = f"set off by {_SEPARATORS[separator]}, header in row {at + 1}"
        headers, title, first = header_and_title(sample, at)
    table = Table(source, headers, None, title, options.decimal or _decimal_mark(sample[first:]))
    try:
        _read_body(table, text, separator, quoting, first, sample, fields, options)
    except csv.Error:
        raise InputError(
            f"{source} has a cell of over {csv.field_size_limit():,} letters. Remove its column, or look for a"
            ' quotation mark (") that is not closed.'
        ) from None
    table.faults |= {
        row: f'a quotation mark (") opens in line {line} and is not closed; close or remove it'
        for row, line in stray_lines.items()
    }
    table.is_our_csv = bool(_OUR_HEADER.match(raw))
    table.notes.append(f"Text in {encoding}, {layout}.")
    table.warnings += guess_warnings + data_above(sample, at, headers)
    return table


def _find_separator(start: str, fields: Sequence[Field], options: ReadOptions) -> tuple[str, list[list[str]], int]:
    """Return the separator, the first rows, and the header's place among them."""
    tried = []
    for separator in _SEPARATORS:
        # A stray quotation mark may hide the header, or the rows that show the separator.
        readings = dict.fromkeys([start, without_stray_quotes(start, separator, 0).text])
        for reading in readings if separator in start or separator == "," else ():
            rows = _sample(reading, separator)
            score, at = find_header(rows, fields, options)
            # Splitting at spaces also cuts a header's words apart; the rows beneath must agree with it.
            widths = [len(row) for row in rows[at + 1 :] if row]
            even = len(rows[at]) > 1 and (not widths or abs(np.median(widths) - len(rows[at])) <= 1)
            likely = separator not in " :"
            merit = (score >= 2 and likely, score >= 2 and even, score, even and likely)
            tried.append((merit, separator, rows, at))
    _, separator, rows, at = max(tried, key=itemgetter(0))
    return separator, rows, at


def _read_body(
    table: Table, text: str, separator: str, quoting: Any, first: int, sample: list[list[str]],
    fields: Sequence[Field], options: ReadOptions,
) -> None:  # fmt: skip
    """Read the rows. The C parser reads the numeric fields as numbers where it can, and everything else stays text."""
    skipped = _records(text[:_SAMPLE_LETTERS], separator, quoting)
    list(islice(skipped, first))
    body = io.BytesIO(text.encode())
    start = sum(len(body.readline()) for _ in range(skipped.line_num))
    width = max(len(row) for row in [table.headers, *sample[first:]])
    matches = match_headers(table.headers, fields, options.columns, table.source, lambda *_: True)
    numeric = {
        match.column
        for field in fields
        for match in matches.get(field.name, [])
        # Packed angles like 002E2103 would pass for exponents.
        if field.kind not in ("text", "date")
        and table.decimal
        and not any(
            re.search(r"\dE\d", cell) for row in sample[first:] for cell in row[match.column : match.column + 1]
        )
    }

    def parse(numeric: set[int], **more: Any) -> pd.DataFrame:
        body.seek(start)
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            cells = pd.read_csv(
                body, sep=separator, quoting=quoting, header=None, names=range(width), index_col=False,
                dtype={column: object for column in range(width) if column not in numeric},
                decimal=table.decimal if numeric else ".", keep_default_na=False, na_values=[""],
                skip_blank_lines=False, skipinitialspace=separator != "\t", **more,
            )  # fmt: skip
        return cells.set_axis(cells.index + first + 1)

    def reread(column: int) -> pd.Series:
        try:
            return parse(set(), usecols=[column])[column]
        except pd.errors.ParserError:  # every row is shorter than the header
            return parse(set())[column]

    try:
        table.cells = parse(numeric)
        table.reread = reread
    except pd.errors.ParserError:  # a row longer than any in the sample
        rows = [
            [cell or None for cell in row] for row in _records(body.getvalue()[start:].decode(), separator, quoting)
        ]
        table.cells = pd.DataFrame(rows, index=range(first + 1, first + 1 + len(rows)), dtype=object)
        table.cells = table.cells.reindex(columns=range(max(width, table.cells.shape[1])))
    too_long = table.cells.iloc[:, len(table.headers) :].notna().any(axis=1)
    table.faults = dict.fromkeys(table.cells.index[too_long], _TOO_MANY)
    table.cells = table.cells.iloc[:, : len(table.headers)]
    _warn_of_short_rows(table, text, separator, quoting, first)


def _warn_of_short_rows(table: Table, text: str, separator: str, quoting: Any, first: int) -> None:
    """Warn of rows with fewer cells than others. Some programs drop empty last cells, but a lost one shifts values."""
    width = max((number for number, header in enumerate(table.headers, 1) if header), default=0)
    if width < 2 or table.cells[width - 1].notna().all():
        return
    if '"' not in text and text.count(separator) == (width - 1) * (len(table.cells) + first):
        return
    widths = np.zeros(0, int)
    with suppress(csv.Error):
        widths = np.fromiter(map(len, islice(_records(text, separator, quoting), first, None)), int)
    if len(widths) != len(table.cells):
        return
    is_data = table.cells.notna().sum(axis=1).to_numpy() >= max(width / 2, 3)
    if (short := is_data & (widths < min(width, widths.max()))).any():
        table.warnings.append(
            f"There are fewer cells in {table.name_rows(short)} than in the others, so the last columns were taken as"
            " empty. If an earlier cell is lost, the values after it stand under the wrong headers."
        )
