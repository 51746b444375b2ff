"""Read Excel and OpenDocument workbooks."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.wording import counted
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import match_headers
from geotool.readers.formats.table import (
    OUR_INPUTS,
    SEARCHED_ROWS,
    Table,
    choose,
    data_above,
    find_header,
    header_and_title,
    is_like_data,
)

Rows = list[list[Any]]
Cell = tuple[int, int]  # row and column, from 0
_BUILT_IN_PERCENT = ("9", "10")  # ECMA-376 part 1, 18.8.30
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # a % in these parts of a format scales nothing


@dataclass
class Marks:
    percent: list[Cell] = field(default_factory=list)
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def _is_ods(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "content.xml" in archive.namelist()


def _read_marks(path: Path, sheet: str, height: int, width: int) -> Marks | None:
    """Read what calamine does not tell: percentages, errors, and merges in ods.

    Return None for the binary formats, xls and xlsb.
    """
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        if _is_ods(path):
            return _ods_marks(archive, sheet, height, width)
        return _xlsx_marks(archive, sheet) if "xl/workbook.xml" in archive.namelist() else None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = dict.fromkeys(_BUILT_IN_PERCENT, "%")
    codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in styles.iterfind("{*}numFmts/{*}numFmt")}
    return {
        str(number)
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if "%" in _LITERAL.sub("", codes.get(style.get("numFmtId", ""), ""))
    }


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    link = {entry.get("name"): _attributes(entry)["id"] for entry in sheets}[sheet]
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {entry.get("Id"): entry.get("Target", "") for entry in links}[link]
    part = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
    return {name.lower(): name for name in archive.namelist()}[part.lower()]


def _column_number(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    marks = Marks()
    part = _sheet_part(archive, sheet)
    percent = _percent_styles(archive)
    if not percent and not re.search(rb"""t=["']e["']|[<:]f[ >]""", archive.read(part)):
        return marks  # most sheets need not be walked
    row = -1
    with archive.open(part) as file:
        for _, element in iterparse(file):
            if _local(element.tag) != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column_number(cell.attrib["r"]) if "r" in cell.attrib else column + 1
                value = cell.findtext("{*}v")
                formula = cell.findtext("{*}f")
                if cell.get("t") == "e":
                    marks.errors[row, column] = value or "#VALUE!"
                elif formula is not None and not value and cell.get("t", "n") == "n":  # never calculated
                    marks.errors[row, column] = f"={formula}"
                elif cell.get("s", "0") in percent:
                    marks.percent.append((row, column))
            element.clear()
    return marks


def _ods_marks(archive: zipfile.ZipFile, sheet: str, height: int, width: int) -> Marks:
    marks = Marks()
    name = None
    row = 0
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ("start", "end")):
            if (event, _local(element.tag)) == ("start", "table"):
                name = _attributes(element).get("name")
                row = 0
            elif (event, _local(element.tag)) == ("end", "table-row"):
                repeats = int(_attributes(element).get("number-rows-repeated", 1))
                if name == sheet:
                    _mark_ods_rows(marks, element, range(row, min(row + repeats, height)), width)
                row += repeats
                element.clear()
    return marks


def _mark_ods_rows(marks: Marks, cells: Element, rows: range, width: int) -> None:
    first = 0
    for cell in cells:
        about = _attributes(cell)
        kinds = [value for name, value in cell.items() if _local(name) == "value-type"]  # ODF's and LibreOffice's
        repeats = int(about.get("number-columns-repeated", 1))
        down, across = (int(about.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
        places = ((row, column) for row in rows for column in range(first, min(first + repeats, width)))
        shown = cell.findtext("{*}p") or ""
        if "error" in kinds or ("formula" in about and re.match(r"#[A-Z]|Err:", shown)):
            marks.errors |= dict.fromkeys(places, shown or "#VALUE!")
        elif "percentage" in kinds:
            marks.percent += places
        if (down or across) and rows:
            marks.merged.append(((rows[0], first), (rows[0] + down, first + across)))
        first += repeats


def _unreadable(source: str, error: BaseException) -> InputError:
    return InputError(f"{source} cannot be opened as a workbook ({error}). Save it again, without a password.")


def _open_sheets(path: Path, source: str) -> tuple[dict[str, Any], set[str]]:
    """Return the sheets that hold anything, and the names of those that are hidden."""
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        every = (book.get_sheet_by_name(name, load_merged_cells=not _is_ods(path)) for name in names)
        sheets = {sheet.name: sheet for sheet in every if sheet.height}
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if isinstance(error, CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise _unreadable(source, error) from None
        raise
    return sheets, {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}


def read_workbook(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    sheets, hidden = _open_sheets(path, source)
    found = {
        name: find_header(sheet.to_python(skip_empty_area=False, nrows=SEARCHED_ROWS), fields, options)
        for name, sheet in sheets.items()
    }
    scores = {name: score for name, (score, _) in found.items()}
    visible = {name: score for name, score in scores.items() if name not in hidden}
    ours = [name for name in OUR_INPUTS if name in scores and "Summary" in scores]
    wanted = options.layer or next(iter(ours), None)
    name = choose(source, "sheet", visible if visible and wanted is None else scores, wanted)
    require_within("rows", sheets[name].height, source, "Keep only the rows that you need.")
    rows = sheets[name].to_python(skip_empty_area=False)
    at = found[name][1]
    headers, title, first = header_and_title(rows, at)
    notes = [f"Sheet {name!r}, header in row {at + 1}."]
    if passed := [repr(other) for other in sheets if other in hidden and other != name]:
        notes.append(
            f"Hidden sheets were not read: {', '.join(passed)}. " + advice(f"Name one with {option('layer')}.")
        )

    matches = match_headers(headers, fields, options.columns, source, lambda *_: True)
    try:
        marks = _read_marks(path, name, len(rows), len(headers))
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError) as error:
        raise _unreadable(source, error) from None
    if marks is None:
        in_percent = {m.column for each in matches.values() for m in each if m.unit in ("%", "percent", "pct")}
        _refuse_doubtful_percent(rows[first:], {column: headers[column] for column in in_percent}, source)
        notes.append("In this format a cell with an error, such as #REF!, reads as empty. In xlsx it is told apart.")
        marks = Marks()
    _apply(marks, rows, first, {match.column for each in matches.values() for match in each})
    merged = marks.merged if _is_ods(path) else sheets[name].merged_cell_ranges
    # People in a merged cell are the total of its rows, and must count once.
    if filled := _fill_merged(merged, rows, first, {match.column for match in matches.get("population", ())}):
        notes.append(f"Filled {counted(filled, 'cell')} with the value of the merged cell that covers them.")

    cells = pd.DataFrame(rows[first:], range(first + 1, len(rows) + 1), range(len(headers)), dtype=object)
    cells = cells.mask(cells == "").infer_objects()
    for column in cells.select_dtypes(object, exclude="str"):
        if pd.api.types.infer_dtype(cells[column]) == "boolean":
            cells[column] = cells[column].astype("boolean")
    about = "\n".join(_text_of(sheets[other]) for other, score in visible.items() if other != name and score < 2)
    table = Table(source, headers, cells, title, options.decimal, notes=notes, about=about, is_our_workbook=bool(ours))
    table.warnings += data_above(rows, at, headers)
    if wanted is None:
        _name_other_sheets(table, {other: sheets[other] for other in visible if other != name})
    return table


def _name_other_sheets(table: Table, sheets: dict[str, Any]) -> None:
    """Name the sheets that were passed over. One with rows like the table's may be the rest of it."""
    for name, sheet in sheets.items():
        is_alike = any(is_like_data(row, table.headers) for row in sheet.to_python(nrows=SEARCHED_ROWS))
        said = f"The sheet {name!r}, of {counted(sheet.height, 'row')}, was not read."
        if is_alike:
            table.warnings.append(f"{said} If it holds more of the table, put its rows under the others.")
        else:
            table.notes.append(said)


def _text_of(sheet: Any) -> str:
    rows = sheet.to_python(skip_empty_area=False, nrows=SEARCHED_ROWS)
    return "\n".join(" ".join(cell for cell in row if isinstance(cell, str)) for row in rows)


def _apply(marks: Marks, rows: Rows, first: int, known_columns: set[int]) -> None:
    """Turn errors and percentages into the text that the user sees. The user's own columns keep their numbers."""
    for (row, column), text in marks.errors.items():
        if first <= row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    for row, column in marks.percent:
        if first <= row < len(rows) and column in known_columns and type(rows[row][column]) in (int, float):
            digits = f"{rows[row][column] * 100:.12g}"
            thousands_like = len(digits.partition(".")[2]) == 3 and "e" not in digits
            rows[row][column] = f"{digits}{'0' * thousands_like}%"


def _refuse_doubtful_percent(rows: Rows, headers: dict[int, str], source: str) -> None:
    for column, header in headers.items():
        if any(type(row[column]) in (int, float) and 0 < row[column] <= 1 for row in rows):
            raise InputError(
                f"{source}: in the column {header!r}, a cell that holds 1 could show 1 or 100 %, and this format"
                " does not tell. Save the workbook as xlsx."
            )


def _fill_merged(merged: list[tuple[Cell, Cell]], rows: Rows, first: int, totals: set[int]) -> int:
    """Give a merged cell's value to all that it covers. Titles, headers and notes are left as they are."""
    filled = 0
    for (top, left), (bottom, right) in sorted(merged):
        if not first <= top < len(rows) or left >= len(rows[top]) or left in totals or rows[top][left] == "":
            continue
        value = rows[top][left]
        for row in rows[top : bottom + 1]:
            if any(cell != "" for cell in row[:left] + row[right + 1 :]):
                covered = row[left : right + 1]
                row[left : right + 1] = [value] * len(covered)
                filled += covered.count("")
    return filled
