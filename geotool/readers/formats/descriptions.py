"""Take values from the descriptions of placemarks. They are written for the eye, so only what is plain is taken."""

import html
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import Match, match_headers
from geotool.readers.fields.numbers import AmbiguousError, is_missing, parse_numbers
from geotool.readers.fields.words import words
from geotool.readers.formats.table import LISTED_ROWS, Table, is_units

_CELL_END = re.compile(r"(?i)</t[dh]\s*>")
_LINE_END = re.compile(r"(?i)</?(?:tr|br|p|li|div|table|h\d)\b[^<>]*>")
_TAG = re.compile(r"<[^<>]*>")
_NUMBER = re.compile(r"[-+−]?[.,]?\d")
_RADIO_UNIT = re.compile(r"(?i)(?<![a-z])(?:[kMG]Hz|dB[Wmid]?)(?![a-z])")
# A last zero shows that the mark in 26.125 GHz is a decimal one.
_NO_THOUSANDS = re.compile(r"(?<=\d[.,]\d{3})(?=\s*(?:GHz|dB|°))")
_PLACES = ("lat", "lon", "x", "y", "position")  # the shape gives these
_SAFE_WORDS = ("polarization", "return_polarization", "modulation", "owner", "emission", "antenna_class")
_NEED_A_UNIT = ("_ghz", "_mhz", "_dbw", "_dbm", "elevation_deg")
_MOST_LABELS = 300
_LONGEST_LABEL = 80


def _lines(description: str) -> list[list[str]]:
    """Return the cells of each row of a table, and the label and value of each other line."""
    text, cells = _CELL_END.subn("\0", description)
    if cells:  # the line ends of HTML are only spaces
        text = " ".join(text.split())
    lines = html.unescape(_TAG.sub("", _LINE_END.sub("\n", text))).split("\n")
    parted = (line.split("\0")[:-1] if line.count("\0") > 1 else re.split("[:=\t]", line, maxsplit=1) for line in lines)
    rows = ([cell.strip(" \t\xa0\0:") for cell in row] for row in parted)
    return [row for row in rows if any(row)]


def _pairs(rows: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Yield labels and values. A table has its labels on the left, or above a single row of values."""
    wide = [row for row in rows if len(row) > 1]
    if len(wide) == 2 and len(wide[0]) == len(wide[1]) > 2 and not any(map(_NUMBER.match, wide[0])):
        yield from zip(*wide, strict=True)
        return
    heads: list[str] = []
    for label, *values in wide:
        if len(values) == 1:
            yield label, values[0]
        elif len(values) == 2 and (not values[1] or is_units(values[1:])):
            yield label, " ".join(values).strip(" -") if values[1] in ("", "-") else " ".join(values)
        elif not heads and not any(map(_NUMBER.match, values)):  # such as the names of the two ends
            heads = values
        else:
            names = heads if len(heads) == len(values) else range(1, len(values) + 1)
            yield from ((f"{label} {name}", value) for name, value in zip(names, values, strict=True))


def _labelled(descriptions: pd.Series) -> tuple[dict[str, dict[int, str]], list[int]]:
    """Return the values under each of the commonest labels, and the rows with radio values in running text."""
    columns: dict[str, dict[int, str]] = {}
    loose = []
    for row, description in descriptions.dropna().items():
        lines = _lines(str(description))
        for label, value in _pairs(lines):
            if 0 < len(label) < _LONGEST_LABEL and not is_missing(value):
                count = 1
                free = label
                while row in columns.setdefault(free, {}):  # as when each end has a section
                    count += 1
                    free = f"{label} ({count})"
                columns[free][row] = _NO_THOUSANDS.sub("0", value)
        if any(len(line) == 1 and _RADIO_UNIT.search(line[0]) for line in lines):
            loose.append(row)
    commonest = sorted(columns, key=lambda label: -len(columns[label]))[:_MOST_LABELS]
    return {label: columns[label] for label in commonest}, loose


def _is_plain(field: Field, match: Match, values: dict[int, str]) -> bool:
    """Tell whether these values are surely the field's, and can be read with no question."""
    if match.is_partial or field.name.removeprefix("rx_") in _PLACES:
        return False
    if field.kind != "number":
        return field.name in _SAFE_WORDS
    try:
        doubt = "decimal" if match.unit in ("ghz", "dbw", "dbm", "dbi", "deg") else "ask"
        parsed = parse_numbers(np.array(list({*values.values()}), object), field.units, doubt, None)  # type: ignore[arg-type]
    except AmbiguousError:
        return False
    own_units = [None] * len(parsed.values) if parsed.units is None else parsed.units
    units = np.array([unit or match.unit or "" for unit in own_units])
    if parsed.unreadable.any() or (field.name.endswith(_NEED_A_UNIT) and "" in units):
        return False
    for unit in set(units):
        numbers = field.units.get(unit, np.positive)(parsed.values[units == unit])
        if ((numbers < field.low) | (numbers > field.high)).any():
            return False
    return True


def add_described(table: Table, fields: Sequence[Field], options: ReadOptions) -> None:
    """Add a column for each field that only the descriptions give, and name what else in them may matter."""
    if "description" not in table.headers:
        return
    described, loose = _labelled(table.cells[table.headers.index("description")])
    own = len(table.headers)
    headers = [*table.headers, *described]
    matches = match_headers(headers, fields, {}, table.source, lambda *_: True)
    chosen = {words(header) for header in options.columns.values()} - set(map(words, table.headers))
    taken = [label for label in described if words(label) in chosen]
    doubtful = {
        label for label, values in described.items() if _RADIO_UNIT.search(f"{label} {' '.join(values.values())}")
    }
    for field in fields:
        found = matches.get(field.name, [])
        columns = [match.column for match in found if match.column < own]
        stated = set(table.cells.index[table.cells[columns].notna().any(axis=1)])
        for match in (match for match in found if match.column >= own):
            label = headers[match.column]
            is_settled = any(name in options.columns for name in (field.name, field.stem))
            if described[label].keys() <= stated or is_settled or field.name in _PLACES:
                doubtful.discard(label)
            elif len(found) == 1 and _is_plain(field, match, described[label]):
                taken.append(label)
            elif field.name not in ("id", "name", "country"):
                doubtful.add(label)
    for label in dict.fromkeys(taken):
        table.cells[len(table.headers)] = pd.Series(described[label], dtype=object)
        table.headers.append(label)
    if taken:
        table.notes.append(f"From the descriptions: {', '.join(map(repr, dict.fromkeys(taken)))}.")
    if unused := [repr(label) for label in described if label in doubtful and label not in taken]:
        more = f" and {len(unused) - LISTED_ROWS} more" if len(unused) > LISTED_ROWS else ""
        table.warnings.append(
            f"These values in the descriptions were not used: {', '.join(unused[:LISTED_ROWS])}{more}. "
            + advice(f"To use one, name it as a column, with {option('columns', 'FIELD=HEADER')}.")
        )
    is_complete = "frequency_ghz" in matches and any(name.startswith(("eirp", "power")) for name in matches)
    if loose and not is_complete and any(field.name == "frequency_ghz" for field in fields):
        table.warnings.append(
            f"In {table.name_rows(table.cells.index.isin(loose))} the description speaks of a frequency or of decibels"
            " in running text, which is not read. Give each value a line, as in 'Frequency: 26 GHz'."
        )
