"""Read tables with no header, whose lines are the table's name and then cells parted by bars, as the FCC's are."""

import re
from pathlib import Path, PurePosixPath

import pandas as pd

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.wording import counted
from geotool.readers.formats.decoding import guess_encoding
from geotool.readers.formats.table import Table
from geotool.readers.layouts.layout import Part

_MOST_STRAY_BARS = 5
_OPENING_BYTES = 2000


def _expected_cells(cells: list[str], part: Part) -> list[tuple[str, re.Pattern[str]]]:
    """Return the cells that have a pattern to keep and are not empty, each with its pattern."""
    found = [(cells[place - 1].strip(), pattern) for place, pattern in part.expect.items() if place <= len(cells)]
    return [(cell, pattern) for cell, pattern in found if cell]


def _in_place(cells: list[str], part: Part) -> list[str] | None:
    """Return a line's cells, less those that bars in its free text have added, or None if they cannot be put right."""
    if all(pattern.fullmatch(cell) for cell, pattern in _expected_cells(cells, part)):
        return cells
    for strays in range(1, _MOST_STRAY_BARS + 1) if part.free_text else ():
        mended = cells[: part.free_text] + cells[part.free_text + strays :]
        expected = _expected_cells(mended, part)
        if len(expected) == len(part.expect) and all(pattern.fullmatch(cell) for cell, pattern in expected):
            return mended
    return None


def read_barred(path: Path, source: str, part: Part, options: ReadOptions) -> Table | None:
    """Read a table that is set off by bars. Return None for a file of any other form."""
    record = PurePosixPath(part.file).stem
    with path.open("rb") as stream:
        encoding = guess_encoding(stream.read(_OPENING_BYTES))
    # Only codes and numbers are used, so a wrong letter in an address does no harm.
    with path.open(encoding=encoding, errors="replace") as text:
        opening = text.read(_OPENING_BYTES).lstrip("\ufeff \n")
        if re.match(rf'"?{re.escape(record)}"?[,;\t]', opening):
            raise InputError(
                f"{source} has lost the bars (|) between its cells, as when a spreadsheet saves it."
                " Use the file as it was published."
            )
        if not re.match(rf'"?{re.escape(record)}"?\|', opening):
            return None
        text.seek(0)
        require_within("rows", sum(1 for _ in text), source, "Keep only the rows that you need.")
        text.seek(0)
        places = [place - 1 for place in part.positions.values()]
        rows = {}
        damaged = []
        for number, line in enumerate(text, 1):
            written = line.replace('"', "").lstrip("\ufeff ").split("|")
            if written[0] != record:  # a line break in a remark gives a line of another kind
                continue
            if cells := _in_place(written, part):
                rows[number] = [(cells[place].strip() or None) if place < len(cells) else None for place in places]
            else:
                damaged.append(number)
    frame = pd.DataFrame(list(rows.values()), list(rows), range(len(places)), dtype=object)
    table = Table(source, list(part.positions), frame, decimal=options.decimal or ".")
    if damaged:
        fault = f"{source}, line {damaged[0]}: a cell is wrong or out of place, as when a text holds a bar (|)."
        if not options.skip_invalid:
            raise InputError(f"{fault} Correct the line, or give {option('skip_invalid')} to go on without such lines.")
        table.warnings.append(f"{fault} Skipped {counted(len(damaged), 'such line')}.")
    return table
