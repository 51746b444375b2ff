"""Excel and OpenDocument workbooks."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.formats.table import SEARCHED_ROWS, Table, choose, find_header, header_and_title


def read_workbook(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = {name: sheet for name in names if (sheet := book.get_sheet_by_name(name)).height}
    except CalamineError as error:
        raise InputError(
            f"{source} cannot be opened as a workbook ({error}). Save it again, without a password."
        ) from None
    found = {
        name: find_header(sheet.to_python(skip_empty_area=False, nrows=SEARCHED_ROWS), fields, options)
        for name, sheet in sheets.items()
    }
    name = choose(source, "sheet", {name: score for name, (score, _) in found.items()}, options.layer)
    require_within("rows", sheets[name].height, source, "Keep only the rows that you need.")
    rows, at = sheets[name].to_python(skip_empty_area=False), found[name][1]
    headers, title, first = header_and_title(rows, at)
    cells = pd.DataFrame(rows[first:], range(first + 1, len(rows) + 1), range(len(headers)), dtype=object)
    cells = cells.mask(cells == "").infer_objects()
    return Table(source, headers, cells, title, options.decimal, notes=[f"Sheet {name!r}, header in row {at + 1}."])
