"""Read numbers, angles and dates as people write them."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.readers.fields.words import words

MISSING = {
    "", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "..", "...", "…", "n.a.", "n/d", "s/d", "\\n",
}  # fmt: skip
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "′": "'", "´": "'", "‘": "'"}
)
_NUMBER = re.compile(r"([-+]?) ?(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d+)? ?([^\d.,' ].*)?")
_SPACED = re.compile(r"\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3})*([.,])\d{3}")
_PART = r"(-?\d+(?:[.,]\d+)?)"
_GAP = r"""[\s°º˚:'"″”_-]+?"""
_DMS = re.compile(rf"""\+?{_PART}(?:{_GAP}{_PART}(?:{_GAP}{_PART})?)?[\s°º˚'"″”]*""")
_SIDES = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "L": 1, "W": -1, "O": -1}}
_SIDE_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "NORTE": "N", "SUR": "S", "ESTE": "E"}
_SIDE_WORDS |= {"OESTE": "W", "OUEST": "W", "OST": "E", "NORD": "N", "SUD": "S", "SÜD": "S", "SUL": "S", "EST": "E"}


def for_each_row(values: Iterable[object], which: Array, if_empty: object, dtype: type) -> Array:
    """Spread one value for each distinct cell over the rows.

    `which` is the first result of `pandas.factorize`. A register repeats a few texts over many rows, so each is read
    only once.
    """
    # An empty cell has the code -1, which picks the last item.
    return np.asarray(np.array([*values, if_empty], dtype)[which])


class AmbiguousError(ValueError):
    """The cell in `row` can be read in two ways."""

    def __init__(self, row: int, readings: str) -> None:
        super().__init__(readings)
        self.row = row


@dataclass
class Parsed:
    values: Array  # NaN where missing or unreadable
    unreadable: Array
    units: Array | None = None  # as written in the cells


def is_missing(cell: Any) -> bool:
    return cell.strip().lower() in MISSING if isinstance(cell, str) else bool(pd.isna(cell))


def _readings(digits: str) -> dict[str, str]:
    """Return the plain number that the digits mean, under each decimal mark that makes sense of them."""
    if " " in digits or "'" in digits:
        if not _SPACED.fullmatch(digits):
            return {}
        digits = digits.replace(" ", "").replace("'", "")
    readings = {}
    for mark, other in ".,", ",.":
        whole, _, fraction = digits.partition(mark)
        if (fraction.isdigit() or not fraction) and (other not in whole or _GROUPED.fullmatch(whole)):
            readings[mark] = f"{whole.replace(other, '')}.{fraction}"
    return readings


def _spread(which: Array, values: list[float], unreadable: list[bool]) -> Parsed:
    return Parsed(for_each_row(values, which, np.nan, float), for_each_row(unreadable, which, False, bool))


def parse_numbers(
    cells: Array, units: Collection[str], doubt: Literal["decimal", "thousands", "ask"], decimal: str | None
) -> Parsed:
    """Read cells as numbers. One like 1.234 is settled by the other cells, else by `decimal`, else by `doubt`."""
    which, distinct = pd.factorize(cells)
    values = [np.nan] * len(distinct)
    unreadable = [False] * len(distinct)
    cell_units: list[str | None] = [None] * (len(distinct) + 1)
    seen = set()
    doubtful = []
    for index, cell in enumerate(distinct):
        if not isinstance(cell, str):
            too_long = isinstance(cell, int) and cell.bit_length() > 1000
            unreadable[index] = too_long or isinstance(cell, bool) or not isinstance(cell, int | float | np.number)
            values[index] = np.nan if unreadable[index] else float(cell)
            continue
        found = _NUMBER.fullmatch(cell.translate(_TIDY).strip().lstrip("'"))
        readings = _readings(found[2].strip()) if found else {}
        if found and found[4] and found[4] not in "°º":
            cell_units[index] = " ".join(words(found[4]))
        if not found or not readings or cell_units[index] not in (None, *units):
            unreadable[index] = not is_missing(cell)
            cell_units[index] = None
            continue
        numbers = {mark: float(found[1] + digits + (found[3] or "")) for mark, digits in readings.items()}
        values[index] = next(iter(numbers.values()))
        if len(numbers) == 1:
            seen |= set(numbers)
        elif numbers["."] != numbers[","]:
            doubtful.append((index, numbers))
    mark = seen.pop() if len(seen) == 1 else decimal
    for index, numbers in doubtful:
        if mark is None and doubt == "ask":
            raise AmbiguousError(int(np.argmax(which == index)), f"{numbers['.']:g} or {numbers[',']:g}")
        values[index] = numbers[mark] if mark else (min if doubt == "decimal" else max)(numbers.values(), key=abs)
    parsed = _spread(which, values, unreadable)
    parsed.units = np.array(cell_units, object)[which] if any(cell_units) else None
    return parsed


def _angle(text: str, axis: str, east_is_o: bool) -> float:
    text = re.sub(r"[A-ZÜ]{3,}", lambda word: _SIDE_WORDS.get(word[0], word[0]), text.translate(_TIDY).strip().upper())
    lettered = re.fullmatch(r"([^D]*\d) ?D(?:EG)? ?([\d.,]+) ?[M'] ?(?:([\d.,]+) ?[S\"])?(.*)", text)
    if lettered:
        text = " ".join(filter(None, lettered.groups()))
    # The side may stand before, after, or in place of the degree sign, as in ITU notices: 002E2103.
    if packed := re.fullmatch(r"(\d{1,3})([NSEW])(\d\d)(\d\d(?:\.\d+)?)?", text):
        text = f"{packed[1]} {packed[3]} {packed[4] or 0} {packed[2]}"
    elif packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([NSEW])", text):
        text = " ".join(packed.groups())
    sides = re.findall("[A-Z]", text)
    found = _DMS.fullmatch(re.sub("[A-Z]", " ", text).strip().lstrip("'"))
    if not found or len(sides) > 1 or (sides and sides[0] not in _SIDES[axis]):
        return np.nan
    parts = [abs(float(part.replace(",", "."))) for part in found.groups() if part]
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]) or parts[1:2] == [60]:
        return np.nan
    side = 0 if not sides else 1 if sides[0] == "O" and east_is_o else _SIDES[axis][sides[0]]
    # With 0 degrees, the minus may stand on the minutes.
    negative = found[1].startswith("-") or (parts[0] == 0 and " -" in text)
    if negative and side > 0:
        return np.nan
    return float(sum(part / 60**place for place, part in enumerate(parts)) * (-1 if negative or side < 0 else 1))


def parse_angles(cells: Array, axis: str, german: bool) -> Parsed:
    """Read decimal degrees, or degrees, minutes and seconds. O is east in German and west elsewhere."""
    which, distinct = pd.factorize(cells)
    letters = {
        letter for cell in distinct if isinstance(cell, str) for letter in re.findall(r"\b[EWO]\b|(?<=\d)[EWO]$", cell)
    }
    east_is_o = "E" not in letters and (german or "W" in letters)
    values = []
    for cell in distinct:
        try:
            values.append(float(cell.replace(",", ".") if isinstance(cell, str) else cell) if _plain(cell) else np.nan)
        except (ValueError, TypeError):
            values.append(np.nan)
        if isinstance(cell, str) and not np.isfinite(values[-1]):
            values[-1] = _angle(cell, axis, east_is_o)
    return _spread(
        which, values, [bool(np.isnan(v)) and not is_missing(c) for v, c in zip(values, distinct, strict=True)]
    )


def _plain(cell: Any) -> bool:
    """Tell whether Python reads a cell rightly. It would read 002E2103 as an exponent, and 1_2 as twelve."""
    return not isinstance(cell, bool) and not (isinstance(cell, str) and re.search(r"_|[eE]\d", cell))


def parse_dates(cells: Array) -> Parsed:
    """Read dates as day numbers (`toordinal`). A bare year means its last day, so no station is wrongly exempt."""
    which, distinct = pd.factorize(cells)
    texts = [re.sub(r"\.0$|[T ]\d\d?:\d\d.*", "", str(cell).strip()) for cell in distinct]
    slashed = [re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", text) for text in texts]
    day_first = any(int(found[1]) > 12 or "." in found[0] for found in slashed if found)
    month_first = any(int(found[2]) > 12 for found in slashed if found)
    values = []
    for index, (text, found) in enumerate(zip(texts, slashed, strict=True)):
        if found:
            if day_first == month_first and found[1] != found[2] and max(int(found[1]), int(found[2])) <= 12:
                raise AmbiguousError(int(np.argmax(which == index)), "day first or month first")
            month, day = (found[2], found[1]) if int(found[1]) > 12 or not month_first else (found[1], found[2])
            text = f"{found[3]}-{month:0>2}-{day:0>2}"
        try:
            values.append(
                float(date.fromisoformat(text.replace("/", "-") + ("-12-31" if len(text) == 4 else "")).toordinal())
            )
        except ValueError:
            values.append(np.nan)
    return _spread(
        which, values, [bool(np.isnan(v)) and not is_missing(c) for v, c in zip(values, distinct, strict=True)]
    )
