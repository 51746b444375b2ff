"""A file's cells before they are understood."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import recognised
from geotool.readers.fields.words import words

SEARCHED_ROWS = 60


@dataclass
class Table:
    source: str
    headers: list[str]
    cells: pd.DataFrame  # columns by number; the index is the row number that the user sees
    title: str = ""  # what stood above the header
    decimal: str | None = None  # the mark that the file's other numbers use
    geometry: Any = None  # a GeoSeries, row for row
    notes: list[str] = field(default_factory=list)
    overflow: Array | None = None  # rows with more cells than the header
    reread: Callable[[int], pd.Series] | None = None

    dropped: set[int] = field(default_factory=set)  # columns that are neither read nor carried through
    warnings: list[str] = field(default_factory=list)
    typed: bool = False  # the format states each column's type, so none is guessed

    def blank(self, column: int, rows: Array) -> None:
        cells = self.cells[column]
        self.cells = self.cells.copy(deep=False)
        self.cells[column] = (cells if cells.dtype.kind in "iuf" else cells.astype(object)).mask(rows)

    def as_written(self, column: int) -> Array:
        """A column with its text kept, where the CSV parser made numbers of it."""
        cells = self.cells[column]
        if self.reread and cells.dtype.kind in "iuf":
            cells = self.reread(column).loc[cells.index].where(cells.notna())
        return np.asarray(cells.to_numpy(object))

    def keep(self, wanted: Array) -> None:
        if not wanted.all():
            self.cells = self.cells[wanted]
            self.geometry = None if self.geometry is None else self.geometry[wanted]
            self.overflow = None if self.overflow is None else self.overflow[wanted]


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if np.ndim(cell) == 0 and pd.isna(cell) else str(cell)


def find_header(rows: Sequence[Sequence[Any]], fields: Sequence[Field], options: ReadOptions) -> tuple[int, int]:
    """The header's score and row: it names the most fields or, failing that, is the first of the widest rows."""
    texts = [[cell_text(cell) for cell in row] for row in rows[:SEARCHED_ROWS]]
    scores = [recognised(row, fields, options.columns) for row in texts]
    if max(scores, default=0) < 2:
        return max(scores, default=0), int(np.argmax([sum(map(bool, row)) for row in texts] or [0]))
    return max(scores), int(np.argmax(scores))


def header_and_title(rows: Sequence[Sequence[Any]], at: int) -> tuple[list[str], str, int]:
    """The headers, with a row of units beneath them joined on; the text above; and the first row of data."""
    headers = [" ".join(cell_text(cell).split()) for cell in rows[at]]
    below = [cell_text(cell) for row in rows[at + 1 : at + 2] for cell in row]
    unit = r"[(\[].*[)\]]|(?i:°[NE]?|deg|degrees|m|km|ft|[kMG]Hz|dB[Wmi]?(/MHz)?|W|persons|thousands|-)"
    has_units = any(below) and all(re.fullmatch(unit, cell) for cell in below if cell)
    if has_units:
        headers = [
            header if set(words(unit)) <= set(words(header)) else f"{header} {unit}".strip()
            for header, unit in zip(headers, below + [""] * len(headers), strict=False)
        ]
    title = "\n".join(" ".join(filter(None, map(cell_text, row))) for row in rows[:at])
    return headers, title, at + 1 + has_units


def choose(source: str, what: str, scores: dict[str, int], wanted: str | None) -> str:
    """The sheet, layer or file asked for, or the only one that looks like the table."""
    names = ", ".join(map(repr, scores))
    if wanted is not None:
        for name in scores:
            if wanted.casefold() in (name.casefold(), name.casefold().rpartition("/")[2]):
                return name
        raise InputError(f"{source} has no {what} {wanted!r}. Give --layer one of: {names}.")
    if not scores:
        raise InputError(f"{source} holds no table. Check that it is the right file.")
    best = [name for name, score in scores.items() if score >= min(max(scores.values()), 3)]
    if len(best) > 1:
        raise InputError(
            f"{source}: more than one {what} could be meant: {', '.join(map(repr, best))}. Choose with --layer NAME."
        )
    return best[0]
