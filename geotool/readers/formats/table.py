"""A table holds a file's cells before they are understood."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError, MisfitError
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.wording import counted, when
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.ends import names_ends
from geotool.readers.fields.headers import recognised
from geotool.readers.fields.words import words

SEARCHED_ROWS = 60
OUR_INPUTS = ("granted", "cities", "stations", "links")  # so that one study's output can feed the next
_HEADER_ROWS = 3
_UNIT = r"[(\[].*[)\]]|(?i:°[NE]?|deg|degrees|m|km|ft|[kMG]Hz|dB[Wmi]?(/MHz)?|W|persons|thousands|-)"
LISTED_ROWS = 12  # the most that one message names
ALTITUDE_MODE = "altitudeMode"  # the column that says what the heights of a KML's shapes are above
_MOST_CHOICES = 50
_FRACTION = re.compile(r"[-+]?\d+[.,]\d+")


@dataclass
class Table:
    source: str
    headers: list[str]
    cells: pd.DataFrame  # columns by number; the index is the row number that the user sees
    title: str = ""  # what stood above the header
    decimal: str | None = None  # the mark that the file's other numbers use
    geometry: Any = None  # a GeoSeries, row for row
    notes: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)  # by row number, why a row is wrong
    asides: dict[int, str] = field(default_factory=dict)  # by row number, why a row is not data
    drawn: pd.DataFrame | None = None  # by row number, the heights `near` and `far` of the shapes, and their `mode`
    reread: Callable[[int], pd.Series] | None = None

    dropped: set[int] = field(default_factory=set)  # columns that are neither read nor carried through
    warnings: list[str] = field(default_factory=list)
    typed: bool = False  # the format states each column's type, so none is guessed
    about: str = ""  # the text of a workbook's sheets that hold no table, such as its cover
    is_our_workbook: bool = False
    is_our_csv: bool = False  # by its looks, for the layers that have no column of our own

    def name_rows(self, rows: Array) -> str:
        """Name some rows, as in "row 3" or "rows 3, 8 and 12 more"."""
        numbers = self.cells.index[rows]
        more = f" and {len(numbers) - LISTED_ROWS:,} more" if len(numbers) > LISTED_ROWS else ""
        return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:LISTED_ROWS]))}{more}"

    def blank(self, column: int, rows: Array) -> None:
        cells = self.cells[column]
        self.cells = self.cells.copy(deep=False)
        self.cells[column] = (cells if cells.dtype.kind in "iuf" else cells.astype(object)).mask(rows)

    def as_written(self, column: int) -> Array:
        """Return a column with its text kept, where the CSV parser made numbers of it."""
        cells = self.cells[column]
        if self.reread and cells.dtype.kind in "iuf":
            cells = self.reread(column).loc[cells.index].where(cells.notna())
        return np.asarray(cells.to_numpy(object))

    def keep(self, wanted: Array) -> None:
        if not wanted.all():
            self.cells = self.cells[wanted]
            self.geometry = None if self.geometry is None else self.geometry[wanted]


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if np.ndim(cell) == 0 and pd.isna(cell) else str(cell)


def find_header(rows: Sequence[Sequence[Any]], fields: Sequence[Field], options: ReadOptions) -> tuple[int, int]:
    """Return the header's score and row. It names the most fields or, failing that, is the first of the widest rows."""
    texts = [[cell_text(cell) for cell in row] for row in rows[:SEARCHED_ROWS]]
    scores = [recognised(row, fields, options.columns) for row in texts]
    if max(scores, default=0) < 2:
        return max(scores, default=0), int(np.argmax([sum(map(bool, row)) for row in texts] or [0]))
    return max(scores), int(np.argmax(scores))


def is_units(row: list[str]) -> bool:
    return any(row) and all(re.fullmatch(_UNIT, cell) for cell in row if cell)


def _is_labels(row: list[str]) -> bool:
    """Tell whether a row could be part of a header: two labels or more, and no number or position."""
    filled = [cell for cell in row if cell]
    has_numbers = any(re.search(r"^\W*[NSEW]?\s*\d|\(-?\d+[. ]+\d", cell) for cell in filled)
    return len(set(filled)) > 1 and (not has_numbers or names_ends(row))


def _completes(other: list[str], header: list[str]) -> bool:
    """Tell whether a row beside the header names what that leaves blank, or tells its repeated labels apart."""
    labels = [cell for cell in header if cell]
    pairs = list(zip_longest(header, other, fillvalue=""))
    wide = any(cell for cell in other[len(header) // 2 :])
    fills = any(theirs and own in ("", theirs) for own, theirs in pairs)  # a merged cell may be in both rows
    return _is_labels(other) and wide and (fills or len(set(labels)) < len(labels))


def _stacked(rows: list[list[str]]) -> list[str]:
    """Make one header from several rows. A group's label reaches rightward over the labels beneath it."""
    width = max(map(len, rows))
    headers = [""] * width
    for row in reversed(rows):
        group = ""
        for column, cell in enumerate(row + [""] * (width - len(row))):
            group = cell or (group if headers[column] else "")
            if group and not re.match(rf"{re.escape(group)}(?!\w)", headers[column]):
                headers[column] = f"{group} {headers[column]}".strip()
    return headers


def header_and_title(rows: Sequence[Sequence[Any]], at: int) -> tuple[list[str], str, int]:
    """Return the headers, joined with their other rows and units; the text above; and the first row of data."""
    texts = [[" ".join(cell_text(cell).split()) for cell in row] for row in rows[: at + _HEADER_ROWS + 2]]
    top = at
    headers = texts[at]
    while top > max(at - _HEADER_ROWS, 0) and _completes(texts[top - 1], headers):
        top -= 1
        headers = _stacked(texts[top : at + 1])
    for row in texts[at + 1 : at + _HEADER_ROWS]:
        if is_units(row) or not (_completes(row, headers) or (at > top and _is_labels(row))):
            break
        at += 1
        if not any(re.search(r"\d\.\d+\.\d", cell) for cell in row):  # a row of reference dates names nothing
            headers = _stacked(texts[top : at + 1])
    below = [cell for row in texts[at + 1 : at + 2] for cell in row]
    has_units = is_units(below)
    if has_units:
        headers = [
            header if set(words(unit)) <= set(words(header)) else f"{header} {unit}".strip()
            for header, unit in zip(headers, below + [""] * len(headers), strict=False)
        ]
    title = "\n".join(" ".join(filter(None, map(cell_text, row))) for row in rows[:top])
    return headers, title, at + 1 + has_units


def is_like_data(row: Sequence[Any], headers: Sequence[str]) -> bool:
    """Tell whether a row fills half of a table's width, and has two fractions, as a position does."""
    cells = [text for text in map(cell_text, row) if text]
    return 2 * len(cells) >= sum(map(bool, headers)) and sum(bool(_FRACTION.fullmatch(cell)) for cell in cells) > 1


def data_above(rows: Sequence[Sequence[Any]], at: int, headers: Sequence[str]) -> list[str]:
    """Return a warning if what stands above the header is more than a title."""
    numbers = [str(number) for number, row in enumerate(rows[:at], 1) if is_like_data(row, headers)]
    return when(
        numbers,
        f"Not read: {counted(len(numbers), 'row')} of numbers above the header in row {at + 1}"
        f" ({', '.join(numbers[:LISTED_ROWS])}). If they are data, put them under that header.",
    )


def choose(source: str, what: str, scores: dict[str, int], wanted: str | None) -> str:
    """Return the sheet, layer or file asked for, or the only one that looks like the table."""
    names = ", ".join(map(repr, list(scores)[:_MOST_CHOICES])) + (", ..." if len(scores) > _MOST_CHOICES else "")
    if wanted is not None:
        for name in scores:
            if wanted.casefold() in (name.casefold(), name.casefold().rpartition("/")[2]):
                return name
        raise MisfitError(f"{source} has no {what} {wanted!r}. Give {option('layer')} one of: {names}.", "layer")
    if not scores:
        raise InputError(f"{source} holds no table. Check that it is the right file.")
    best = [name for name, score in scores.items() if score >= min(max(scores.values()), 3)]
    if len(best) > 1:
        raise InputError(
            f"{source}: more than one {what} could be meant: {', '.join(map(repr, best))}."
            f" Choose with {option('layer', ...)}."
        )
    return best[0]
