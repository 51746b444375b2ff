"""Tell a stray quotation mark, which would make one cell of several rows, from that of a cell with several lines."""

import re
from typing import NamedTuple

_INSIDE = r'(?:[^"\n]++|"")*+'
_QUOTED = re.compile(r'"((?:[^"]++|"")*+)"( *)')
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


class Mended(NamedTuple):
    text: str  # without the stray marks
    lines: dict[int, int]  # for each row that had one, its line. Both count from 1


def _is_stray(text: str, quoted: re.Match[str], separator: str, width: int) -> bool:
    """Tell whether the lines that a pair of marks joins are rows of their own, in a table of that many columns."""
    start = text.rfind("\n", 0, quoted.start()) + 1
    lines = [line.split(separator) for line in text[start : text.find("\n", quoted.end())].split("\n")]
    is_full = [len(cells) >= width for cells in lines]
    if text[quoted.end()] not in (separator, "\n") and not (separator == " " and quoted[2]):  # it ends no cell
        return sum(is_full) > 1 or quoted[1].endswith((separator, "\n"))
    is_row = [
        full and sum(map(bool, map(_DIGIT.search, cells))) > 1 for full, cells in zip(is_full, lines, strict=True)
    ]
    # Rows that lack their last cells are told by having numbers in the same columns.
    first, *later = ({at for at, cell in enumerate(cells) if _NUMBER.fullmatch(cell)} for cells in lines)
    is_aligned = any(len(first & numbers) > 1 for numbers in later)
    return is_aligned or any(is_row[1:-1]) or (is_full[0] and is_row[-1])


def without_stray_quotes(text: str, separator: str, width: int) -> Mended:
    """Take out each mark that opens a cell and is not closed in its own row."""
    if '"' not in text:
        return Mended(text, {})
    between = re.escape(separator)
    gap = "" if separator == "\t" else " *+"
    cell = rf'{gap}(?:"{_INSIDE}"|(?!"))[^{between}\n]*+{between}'
    left_open = rf'(?:{cell})*+{gap}("){_INSIDE}(?=\n)'
    in_a_line = re.compile(rf"\n{left_open}")
    after_a_cell = re.compile(rf"[^{between}\n]*+{between}{left_open}")

    padded = f"\n{text}\n"
    kept = []
    lines = {}
    line = joined = copied = 0
    found = in_a_line.search(padded)
    while found:
        mark = found.start(1)
        quoted = _QUOTED.match(padded, mark)
        if quoted is None or _is_stray(padded, quoted, separator, width):
            kept.append(padded[copied:mark])
            line += kept[-1].count("\n")
            lines[line - joined] = line
            copied = mark + 1
            found = in_a_line.search(padded, mark)
        else:
            joined += quoted[1].count("\n")
            end = quoted.start(2)
            found = after_a_cell.match(padded, end) or in_a_line.search(padded, end)
    return Mended("".join([*kept, padded[copied:]])[1:-1] if lines else text, lines)
