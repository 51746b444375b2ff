"""Find the columns that complete another: the minutes, seconds and side of an angle, and a number's unit."""

import re

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import Match, split_unit
from geotool.readers.fields.numbers import for_each_row, is_missing
from geotool.readers.fields.words import words
from geotool.readers.formats.table import Table, cell_text

ANGLE_PARTS = {
    "minutes": {"m", "mn", "min", "mins", "minute", "minutes", "minuto", "minutos", "minuten"},
    "seconds": {"s", "sc", "sec", "secs", "second", "seconds", "seg", "segundos", "secondes", "sek", "sekunden"},
    "side": {"dir", "direction", "hem", "hemi", "hemisphere", "hemisferio", "ns", "ew", "ref", "h", "richtung", "side"},
}
_DEGREE_WORDS = {"d", "dg", "deg", "degs", "degree", "degrees", "degres", "g", "gr", "grad", "grados", "graus"}
_AXES = {
    "lat": {"lat", "latitude", "latitud", "breite"},
    "lon": {"lon", "long", "lng", "longitude", "longitud", "lange"},
}
_SIDES = {"lat": r"(?i)[NS]|nor[td]\w*|s[uü][rdl]|south", "lon": r"(?i)[EWOL]|[ew]a?e?ste?|ost|oeste|ouest"}
# Words that tell one position in a row from another.
_ENDS = {"tx", "rx", "receiver", "receive", "to", "far", "remote", "end", "max", "a", "b", "0", "1", "2"}
_UNIT_WORDS = {"unit", "units", "uom", "unidad", "unidades", "unite", "einheit", "unidade"}
_SAMPLE = 200


def _sample(table: Table, column: int) -> list[str]:
    """Return some of a column's cells, from all over it."""
    cells = table.cells[column]
    spread = cells.iloc[:: max(len(cells) // _SAMPLE, 1)].dropna()
    return [cell_text(cell) for cell in (spread if len(spread) else cells.dropna()[:_SAMPLE]) if not is_missing(cell)]


def _mostly(pattern: str, cells: list[str]) -> bool:
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2


def _label(header: str) -> set[str]:
    return set(words(re.sub(r"(?i)(lat|long?)(deg|min|sec|[dms])\b", r"\1 \2", header)))


def is_angle_part(match: Match) -> bool:
    return match.unit in ("n s", "e w") or any(marks.intersection(match.rest) for marks in ANGLE_PARTS.values())


def angle_parts(table: Table, degrees: int, axis: str) -> dict[str, int]:
    """Find the columns of minutes, seconds and side (N, S, E or W) that belong to a column of degrees.

    Minutes and seconds have headers like that of the degrees, or follow it under a header such as "min". The side's
    column is recognised by its cells.
    """
    labels = [_label(header) for header in table.headers]
    own = labels[degrees]
    stem = own - _DEGREE_WORDS
    akin = [
        column
        for column, label in enumerate(labels)
        if column != degrees
        and ((stem and stem <= label) or (label & _AXES[axis] and own & _AXES[axis]))
        and label & _ENDS == own & _ENDS
    ]
    akin.sort(key=lambda column: (len(labels[column] ^ own), abs(column - degrees)))
    parts: dict[str, int] = {}
    last = degrees
    if _mostly(r"[-+]?\d{1,3}°?", _sample(table, degrees)):  # degrees with a fraction are complete
        for part in ("minutes", "seconds"):
            marks = ANGLE_PARTS[part]
            for column in [*akin, *range(len(labels))[last + 1 : last + 2]]:
                rest = labels[column] - own - _AXES[axis]
                if not rest or not rest <= marks:  # "ground_m" holds no minutes
                    continue
                cells = _sample(table, column)
                if not cells or _mostly(r"-?[\d.,]+\W*", cells):
                    parts[part] = last = column
                    break
            else:
                break
    side_words = ANGLE_PARTS["side"] | {"n", "s", "e", "w", "o"}
    beside = [c for c in (last + 1, degrees - 1) if 0 <= c < len(labels) and labels[c] <= side_words]
    for column in akin + beside:
        if _mostly(_SIDES[axis], _sample(table, column)):
            return parts | {"side": column}
    return parts


def whole_angles(degrees: Array, parts: dict[str, Array]) -> Array:
    """Return each row's parts as one text. Blank minutes before the seconds are 0."""

    def texts(cells: Array) -> Array:
        which, distinct = pd.factorize(cells)
        return for_each_row(("" if is_missing(cell) else cell_text(cell) for cell in distinct), which, "", object)

    first = texts(degrees)
    minutes, seconds, side = (texts(parts.get(part, np.full(len(first), None))) for part in ANGLE_PARTS)
    minutes[(minutes == "") & (seconds != "")] = "0"
    return np.where(first == "", np.array(None), first + " " + minutes + " " + seconds + " " + side)


def unit_column(table: Table, field: Field, values: int) -> int | None:
    """Find a column named as the unit of `values`, or one that holds its units and is named after it or follows it."""
    if not field.units:
        return None
    labels = [set(words(header)) for header in table.headers]
    own = set(split_unit(field, words(table.headers[values])).bare)

    def holds_units(column: int) -> bool:
        cells = _sample(table, column)
        return sum(" ".join(words(cell)) in field.units for cell in cells) > len(cells) / 2

    for column, label in enumerate(labels):
        if column != values and label & _UNIT_WORDS and label - _UNIT_WORDS == own and _sample(table, column):
            return column
    names = own | set(words(field.headers))
    # A unit usually follows its value. So try the nearest to the next column first, and of two as near, the left one.
    for column in sorted(range(len(labels)), key=lambda column: (abs(column - (values + 1)), column)):
        marks = labels[column] & (_UNIT_WORDS | {"type"})
        rest = labels[column] - marks
        follows = column == values + 1 and (marks or not rest or rest >= own)
        shared = marks & _UNIT_WORDS and not rest  # one "Unit" for two band edges
        if column != values and (follows or shared or (marks and rest and rest <= names)) and holds_units(column):
            return column
    return None


def row_units(cells: Array, field: Field) -> tuple[Array, Array]:
    """Return each row's unit or None, and whether its cell holds something else.

    MW could be milliwatts or megawatts.
    """
    which, distinct = pd.factorize(cells)
    texts = ["" if is_missing(cell) else cell_text(cell) for cell in distinct]
    spelt = ["megawatt" if text == "MW" and "mW" in texts else text for text in texts]
    units = [unit if (unit := " ".join(words(text))) in field.units and text != "MW" else None for text in spelt]
    unknown = [bool(text) and unit is None for text, unit in zip(texts, units, strict=True)]
    return for_each_row(units, which, None, object), for_each_row(unknown, which, False, bool)
