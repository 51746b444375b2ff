"""One Excel workbook: a summary, and a sheet for each layer and table."""

import functools
import io
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xlsxwriter

from geotool.base.arrays import Array
from geotool.base.wording import counted
from geotool.model.dataset import free_names
from geotool.result import Result, labels
from geotool.result.result import failing, worst_first
from geotool.writers.wording import headline_lines, page_figures, page_messages

MOST_ROWS = 1_048_575  # Excel's limit, less the header
_LONGEST_TEXT = 32_767
_EXACT_INTEGERS = 10**15  # Excel keeps 15 digits
_FAILURE = {"bg_color": "#fde0d9", "font_color": "#7a0c07"}
_HEADER = {"bold": True, "bg_color": "#e4ecf3", "bottom": 1, "valign": "top"}
_SUMMARY_WIDTHS = (30, 110)  # in characters
_LINE_PT = 15
_TALLEST_ROW_PT = 409


def _with_coordinates(frame: pd.DataFrame) -> pd.DataFrame:
    """A point gives `lat` and `lon`. Any other shape gives a point on it, under names that no reader takes for one."""
    if not isinstance(frame, gpd.GeoDataFrame):
        return frame
    table = pd.DataFrame(frame.drop(columns="geometry"))
    shapes = frame.geometry.array
    names = ("lat", "lon") if (frame.geom_type == "Point").all() else ("label_y_deg", "label_x_deg")
    points = shapely.point_on_surface(shapes)
    points[shapely.is_empty(points)] = None
    table = table.set_axis(free_names(table.columns, names), axis=1)
    at = max(
        (number + 1 for number, name in enumerate(table.columns[:3]) if name in ("id", "name")),
        default=min(1, table.shape[1]),
    )
    table.insert(at, names[0], shapely.get_y(points))
    table.insert(at + 1, names[1], shapely.get_x(points))
    return table


def _number_format(name: str, values: pd.Series) -> str:
    if values.dtype.kind == "M":
        return "yyyy-mm-dd hh:mm:ss"
    if name in ("lat", "lon", "rx_lat", "rx_lon", "label_y_deg", "label_x_deg"):
        return "0.00000"
    if values.dtype.kind != "f" or not labels.has_unit(name):
        return "#,##0" if name == "population" else "General"
    if labels.is_share(name):
        return "[>=1]0.0#;[>=0.01]0.0###;0.0#######"
    digits = labels.decimals(name)
    return "0.0" + ("0" if labels.keeps_zeros(name) else "#") * (digits - 1) if digits else "0"


def _formats_near_zero(name: str, values: pd.Series) -> dict[int, str]:
    """Return a format for each row where the column's own would show a failure as zero, or zero with a minus sign."""
    if values.dtype.kind != "f" or not labels.has_unit(name) or labels.is_share(name):
        return {}
    numbers = values.to_numpy(float, na_value=np.nan)
    usual = _number_format(name, values)
    vanishes = np.round(numbers, labels.decimals(name)) == 0
    formats = dict.fromkeys(np.flatnonzero(vanishes & (numbers < 0)).tolist(), f"{usual};{usual}")
    for row in np.flatnonzero(vanishes & labels.is_over(name, numbers)).tolist():
        formats[row] = "0.0000" if abs(numbers[row]) >= 1e-4 else "0.0E+00"
    return formats


def _write_cell(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    """Write a value by its type. XlsxWriter's own `write` would take text for a formula or a link."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, look)
    elif isinstance(value, int | float) and abs(value) < (_EXACT_INTEGERS if isinstance(value, int) else np.inf):
        sheet.write_number(row, column, value, look)
    elif isinstance(value, date) and value.year >= 1900 and getattr(value, "tzinfo", None) is None:
        sheet.write_datetime(row, column, value, look)
    elif value is not None:
        text = str(value)[:_LONGEST_TEXT]
        # XlsxWriter copies text of this form into the file as markup.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text, look)


def _write_sheet(sheet: Any, table: pd.DataFrame, failed: Array, look: Callable[..., Any]) -> None:
    looks: list[tuple[Any, Any]] = []
    for column, name in enumerate(table.columns):
        values = table[name]
        is_day = isinstance(next(iter(values.dropna()[:1]), None), date) and values.dtype.kind != "M"
        form = "yyyy-mm-dd" if is_day else _number_format(name, values)
        inset = {} if values.dtype.kind in "iufb" else {"indent": 1}
        looks.append((look(num_format=form, **inset), look(num_format=form, **inset, **_FAILURE)))
        longest = 8 if values.dtype.kind == "f" else max(map(len, map(str, values[:200].dropna())), default=0)
        sheet.set_column(column, column, min(max(len(name) + 5, longest + 3), 60))
        _write_cell(
            sheet, 0, column, name, look(align="right" if values.dtype.kind in "iuf" else "left", indent=1, **_HEADER)
        )
    near_zero = [_formats_near_zero(name, table[name]) for name in table.columns]
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    for start in range(0, len(table), 20_000):
        part = table.iloc[start : start + 20_000].astype(object)
        for row, values in enumerate(part.where(part.notna(), None).to_numpy().tolist(), start):
            bad = int(failed[row])
            for column, value in enumerate(values):
                if row in near_zero[column]:
                    own_look = look(num_format=near_zero[column][row], **(_FAILURE if bad else {}))
                    _write_cell(sheet, row + 1, column, value, own_look)
                elif value is not None:
                    _write_cell(sheet, row + 1, column, value, looks[column][bad])
                elif bad:
                    sheet.write_blank(row + 1, column, None, looks[column][bad])


def _summary_sections(result: Result) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    conclusion = [("" if number else "Conclusion", line) for number, line in enumerate(headline_lines(result.view))]
    yield result.view.title, [*conclusion, *page_figures(result.view)]
    yield "Warnings", [("", text) for text in page_messages(result.warnings)]
    sizes = {name: len(frame) for name, frame in (result.layers | result.tables).items()}
    cut = f"Cut to the worst {MOST_ROWS:,} rows, which is Excel's limit. The GeoPackage holds all"
    yield (
        "Sheets",
        [(name, f"{cut} {size:,}." if size > MOST_ROWS else counted(size, "row")) for name, size in sizes.items()],
    )
    yield "Notes", [("", text) for text in page_messages(result.notes)]
    if record := result.record:
        yield (
            "Record",
            [("Made (UTC)", record.made_utc), ("Version", f"geotool {record.version}"), ("Command", record.command)],
        )
        yield "Inputs, with their SHA-256", [(file.name, file.sha256 or "not a file") for file in record.inputs]
        yield (
            "Settings that differ from the default",
            [(key, f"{value} (default: {default})") for key, value, default in record.settings],
        )
        yield "Not modelled or not confirmed", [("", text) for text in page_messages(record.limits)]


def _height_pt(texts: tuple[str, str]) -> int:
    """Return the height of a row of wrapped text, since LibreOffice does not always grow a row to fit."""
    lines = (len(textwrap.wrap(text, width)) for text, width in zip(texts, _SUMMARY_WIDTHS, strict=True))
    return min(max(1, *lines) * _LINE_PT, _TALLEST_ROW_PT)


def _write_summary(sheet: Any, result: Result, look: Callable[..., Any]) -> None:
    for column, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    row = 0
    for title, lines in _summary_sections(result):
        if lines or not row:
            _write_cell(sheet, row, 0, title, look(bold=True, font_size=12 if row else 15))
            for below, line in enumerate(lines, row + 1):
                sheet.set_row(below, _height_pt(line))
                for column, text in enumerate(line):
                    _write_cell(sheet, below, column, text or None, look(text_wrap=True, valign="top"))
            row += len(lines) + 2


class _Archive(io.BytesIO):
    """After a failure XlsxWriter leaves its zip file open, which prints a traceback if it cannot write later."""

    def close(self) -> None:
        pass


@contextmanager
def _workbook(packed: _Archive, scratch: Path) -> Iterator[xlsxwriter.Workbook]:
    book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
    try:
        with book:
            yield book
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # the OSError of one of its temporary files
    finally:
        # A failure leaves the sheets' temporary files open, and Windows removes no open file.
        for sheet in book.worksheets():
            for file in (sheet.row_data_fh, sheet.fh):
                with suppress(OSError):
                    file.close()


def write_workbook(path: Path, result: Result) -> None:
    packed = _Archive()
    with _workbook(packed, path.parent.parent) as book:
        look = functools.cache(lambda **properties: book.add_format(properties))
        _write_summary(book.add_worksheet("Summary"), result, look)
        for name in result.layers | result.tables:
            keeps_order = name in result.view.in_order and len(result[name]) <= MOST_ROWS
            rows = result[name] if keeps_order else worst_first(result, name).head(MOST_ROWS)
            sheet = book.add_worksheet(name)
            _write_sheet(sheet, _with_coordinates(rows), failing(result, name, rows), look)
            if len(result[name]) > MOST_ROWS:
                sheet.write_comment(0, 0, f"Cut to the worst {MOST_ROWS:,} of {len(result[name]):,} rows.")
    path.write_bytes(packed.getbuffer())
