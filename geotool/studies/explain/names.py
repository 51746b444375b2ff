"""From the name that a user typed to one row of a table."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.wording import counted, listed, when
from geotool.data import bundled
from geotool.model.dataset import Dataset

_MOST_LISTED = 30
_MOST_COMPARED = 50_000  # names, in a search for the nearest spellings
_NEAREST = 5
# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe"})


def _plain(name: str) -> str:
    """Return a name without case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN_LETTERS)
    return re.sub(r"[\W_]", "", letters)


class Choice(NamedTuple):
    row: int
    notes: list[str]


class Names:
    """The names of cities or stations. A country may follow one, and then a number: "Portland, USA #2"."""

    def __init__(self, data: Dataset, column: str, noun: str, other_names: Mapping[str, Sequence[str]]) -> None:
        self.data = data
        self.noun = noun
        self.names = [str(name) for name in data[column]]
        self.countries = data.rows["country"].fillna("").tolist() if "country" in data.rows else [""] * len(data)
        self._rows: dict[str, list[int]] = {}
        self._rows_by_other_name: dict[str, list[int]] = {}
        for row, name in enumerate(self.names):
            self._rows.setdefault(_plain(name), []).append(row)
            for other in {_plain(other) for other in other_names.get(name, ())}:
                self._rows_by_other_name.setdefault(other, []).append(row)

    def _named(self, text: str) -> list[int]:
        rows = self._rows.get(_plain(text), [])
        if not any(self.countries[row] for row in rows):  # ids such as A-11 and A1-1 differ by their punctuation
            rows = [row for row in rows if self.names[row] == text.strip()] or rows
        return sorted({*rows, *self._rows_by_other_name.get(_plain(text), [])})

    def _is_in(self, row: int, country: str) -> bool:
        code = self.countries[row]
        return bool(code) and _plain(country) in map(_plain, [code, *bundled.country_names().get(code, [])])

    def _fitting(self, text: str) -> list[int]:
        name, _, country = text.rpartition(",")
        return self._named(text) or [row for row in self._named(name) if self._is_in(row, country)]

    def _rows_of(self, text: str) -> list[int]:
        numbered = re.fullmatch(r"(.+)#\s*([1-9]\d{0,8})\s*", text)
        if numbered and text not in self.names:
            return self._fitting(numbered[1])[int(numbered[2]) - 1 :][:1]
        return self._fitting(text)

    def _label(self, row: int) -> str:
        """What to type for this row and no other."""
        label = ", ".join(filter(None, [self.names[row], self.countries[row]]))
        namesakes = self._fitting(label)
        return label if len(namesakes) == 1 else f"{label} #{namesakes.index(row) + 1}"

    def _line(self, row: int) -> str:
        data = self.data
        people = f", {data['population'][row]:,.0f} people" if "population" in data.rows else ""
        return f'  "{self._label(row)}"  at {data["lat"][row]:.3f}, {data["lon"][row]:.3f}{people}'

    def _several(self, text: str, rows: list[int]) -> InputError:
        lines = [self._line(row) for row in rows[:_MOST_LISTED]]
        lines += when(len(rows) > _MOST_LISTED, f"  and {len(rows) - _MOST_LISTED:,} more")
        return InputError("\n".join([f"{text!r} fits {len(rows):,} places. Give one of these as the name:", *lines]))

    def _none(self, text: str) -> InputError:
        wanted = _plain(re.split("[,#]", text)[0])
        known = self._rows_by_other_name | self._rows
        compared = [*self._rows, *self._rows_by_other_name][:_MOST_COMPARED]
        near = difflib.get_close_matches(wanted, compared, _NEAREST, 0.7)
        near += [name for name in compared if len(wanted) > 2 and wanted in name][:_NEAREST]
        rows = list(dict.fromkeys(row for name in near for row in known[name]))[: 2 * _NEAREST]
        opening = "The nearest spellings are" if rows else "Its first names are"
        labels = [f'"{self._label(row)}"' for row in rows or range(min(len(self.names), _NEAREST))]
        return InputError(f"{self.data.source} has no {self.noun} {text!r}. {opening} {listed(labels)}.")

    def choose(self, text: str, preferred: Array | None = None) -> Choice:
        """If only one of the rows that fit is `preferred`, it is taken, and a note names the others."""
        rows = self._rows_of(text)
        if not rows:
            raise self._none(text)
        best = rows if preferred is None else np.compress(preferred[rows], rows).tolist() or rows
        if len(best) > 1:
            raise self._several(text, rows)
        others = [f'"{self._label(row)}"' for row in rows[:_MOST_LISTED] if row != best[0]]
        also = f"The name also fits {counted(len(rows) - 1, 'place')} that the study leaves out: {listed(others)}."
        return Choice(best[0], when(others, also))
