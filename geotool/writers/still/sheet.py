"""The still map on paper: a sheet of A4 with title, answer, legend and sources, or the bare picture for a report."""

import io
import re
import textwrap
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from geotool.base.wording import counted
from geotool.result import Result
from geotool.writers.basemap import Basemap, extent
from geotool.writers.still.drawing import LegendEntry, LegendGroup, draw_map, own_settings
from geotool.writers.still.window import height_to_width
from geotool.writers.wording import credit_lines, for_page, headline_lines, page_figures

_A4_IN = (11.69, 8.27)
_MARGIN_IN = 0.45
_GAP_IN = 0.14
_COLUMN_IN = 2.6
_DOTS_PER_IN = 200
_FLATTEST = 0.39  # height to width
_WIDE = 0.45  # a map of less height to its width has the legend beneath it
_LEGEND_PT = 8.5
_SWATCH_IN = 0.28
_LINE_GAP_IN = 0.05
_LEGEND_HEIGHT_IN = 1.8  # beneath a map
_LEGEND_ROWS = 8
_CAPTION_IN = 0.28  # two lines; more run into the margin
_REPORT_WIDTH_IN = 7.1
_REPORT_HEIGHTS_IN = (2.7, 4.8)
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=%|dB|[MG]Hz|k?m\b)")
_FAINT = "#555555"


def _figure(size_in: tuple[float, float]) -> Figure:
    figure = Figure(size_in, _DOTS_PER_IN)
    FigureCanvasAgg(figure)
    return figure


def _axes(figure: Figure, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Any:
    across_in, up_in = figure.get_size_inches()
    return figure.add_axes((left_in / across_in, bottom_in / up_in, width_in / across_in, height_in / up_in))


def _write(figure: Figure, words: str, at_in: tuple[float, float], width_in: float, **look: Any) -> float:
    """Write text, and return its height.

    It wraps by measure, since a Chinese letter is twice as wide as a Latin one.
    """
    text = figure.text(*at_in, "", transform=figure.dpi_scale_trans, va="top", **look)
    words = _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", words)
    letters = max(len(words), 1)
    while True:
        text.set_text(textwrap.fill(words, letters, break_on_hyphens=False))
        box = text.get_window_extent()
        overrun = box.width / figure.dpi / width_in
        if overrun <= 1 or letters == 1:
            return float(box.height / figure.dpi)
        letters = max(int(letters / overrun), 1)


def _swatch(figure: Figure, entry: LegendEntry, left_in: float, middle_in: float) -> None:
    look: dict[str, Any] = {"color": entry.colour, "transform": figure.dpi_scale_trans}
    if entry.symbol in ("line", "arrow"):
        head: dict[str, Any] = {"marker": ">", "markevery": [1], "markersize": 3.5} if entry.symbol == "arrow" else {}
        figure.add_artist(Line2D([left_in, left_in + 0.18], [middle_in] * 2, linewidth=1.2, **head, **look))
    elif entry.symbol == "dot":
        size_pt = min(3 + entry.radius_px, 11)
        figure.add_artist(Line2D([left_in + 0.09], [middle_in], marker="o", ms=size_pt, mew=0, **look))
    else:
        fill = to_rgba(entry.colour, entry.opacity)
        figure.add_artist(Line2D([left_in + 0.09], [middle_in], marker="s", ms=9.5, mew=0.5, mfc=fill, **look))


def _legend_group(figure: Figure, group: LegendGroup, left_in: float, top_in: float) -> float:
    """Draw one group of the legend, and return the height at which it ends."""
    if group.title:
        top_in -= _write(figure, group.title, (left_in, top_in), _COLUMN_IN, size=_LEGEND_PT, weight="bold")
        top_in -= _LINE_GAP_IN
    for entry in group.entries:
        _swatch(figure, entry, left_in, top_in - 0.055)
        text_at_in = (left_in + _SWATCH_IN, top_in)
        top_in -= _write(figure, entry.label, text_at_in, _COLUMN_IN - _SWATCH_IN, size=_LEGEND_PT) + _LINE_GAP_IN
    return top_in


def _legend_column(figure: Figure, groups: list[LegendGroup], left_in: float, top_in: float) -> float:
    for group in groups:
        top_in = _legend_group(figure, group, left_in, top_in) - _GAP_IN / 2
    return top_in


def _key_figures(figure: Figure, result: Result, space: Bbox) -> None:
    """Write all the key figures or none, since one may qualify another. `space` is in inches."""
    lines = [f"{label}: {text}" for label, text in page_figures(result.view)]
    if not lines or space.width < _COLUMN_IN - _GAP_IN:
        return
    before = len(figure.texts)
    top_in = space.y1 - _write(figure, "Key figures", (space.x0, space.y1), space.width, size=_LEGEND_PT, weight="bold")
    for line in lines:
        top_in -= _LINE_GAP_IN
        top_in -= _write(figure, line, (space.x0, top_in), space.width, size=8)
    if top_in < space.y0:
        for text in figure.texts[before:]:
            text.remove()


def _map_and_legend_beside(figure: Figure, result: Result, base: Basemap, space: Bbox) -> list[LegendGroup]:
    left_in = space.x1 - _COLUMN_IN
    groups = draw_map(_axes(figure, space.x0, space.y0, left_in - _GAP_IN - space.x0, space.height), result, base)
    end_in = _legend_column(figure, groups, left_in, space.y1)
    _key_figures(figure, result, Bbox.from_extents(left_in, space.y0, space.x1, end_in - _GAP_IN))
    return groups


def _map_and_legend_beneath(figure: Figure, result: Result, base: Basemap, space: Bbox) -> list[LegendGroup]:
    """Give each group with a title a column. The others share one, or go under a lone group that leaves space."""
    shape = max(height_to_width(extent(result)), _FLATTEST)
    height_in = min(space.width * shape, space.height - _LEGEND_HEIGHT_IN)
    groups = draw_map(_axes(figure, space.x0, space.y1 - height_in, height_in / shape, height_in), result, base)
    columns = [[group] for group in groups if group.title]
    plain = [group for group in groups if not group.title]
    if plain and len(columns) == 1 and len(columns[0][0].entries) + len(plain) <= _LEGEND_ROWS:
        columns[0] += plain
    elif plain:
        columns.append(plain)
    top_in = space.y1 - height_in - _GAP_IN
    pitch_in = _COLUMN_IN + _GAP_IN / 2
    for number, column in enumerate(columns):
        _legend_column(figure, column, space.x0 + number * pitch_in, top_in)
    _key_figures(figure, result, Bbox.from_extents(space.x0 + len(columns) * pitch_in, space.y0, space.x1, top_in))
    return groups


def caption(result: Result, groups: list[LegendGroup]) -> str:
    """Return what a reader must know of the layers drawn, and then the sources and the date."""
    notes = dict.fromkeys(for_page(group.note) for group in groups)
    return " ".join([*filter(None, notes), *credit_lines(result)])


def sheet(result: Result, base: Basemap) -> Figure:
    """Lay out the sheet of A4. Call this, and save the figure, under `own_settings`."""
    figure = _figure(_A4_IN)
    view = result.view
    width_in = _A4_IN[0] - 2 * _MARGIN_IN
    top_in = _A4_IN[1] - _MARGIN_IN
    top_in -= _write(figure, view.title, (_MARGIN_IN, top_in), width_in, size=18, weight="bold") + _GAP_IN / 2
    for number, line in enumerate(headline_lines(view)):
        top_in -= _write(figure, line, (_MARGIN_IN, top_in), width_in, size=9.5 if number else 12) + _LINE_GAP_IN
    foot_in = _MARGIN_IN + _CAPTION_IN
    space = Bbox.from_extents(_MARGIN_IN, foot_in + _GAP_IN / 2, _MARGIN_IN + width_in, top_in - _GAP_IN)
    lay_out = _map_and_legend_beneath if height_to_width(extent(result)) < _WIDE else _map_and_legend_beside
    groups = lay_out(figure, result, base, space)
    foot = caption(result, groups)
    if result.warnings:
        foot = f"This study gave {counted(len(result.warnings), 'warning')}: see its report or web map. {foot}"
    _write(figure, foot, (_MARGIN_IN, foot_in), width_in, size=7.5, color=_FAINT)
    return figure


def _saved(figure: Figure, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, **options)
    return file.getvalue()


def sheet_files(result: Result, base: Basemap, kinds: list[str]) -> dict[str, bytes]:
    """Return the content of a file of each kind, "png" or "pdf"."""
    with own_settings():
        figure = sheet(result, base)
        return {kind: _saved(figure, kind, metadata={"Title": result.view.title}) for kind in kinds}


def bare_map(result: Result, base: Basemap) -> tuple[bytes, list[LegendGroup]]:
    """Return a PNG as wide as a report's text, and its legend."""
    height_in = float(np.clip(_REPORT_WIDTH_IN * height_to_width(extent(result)), *_REPORT_HEIGHTS_IN))
    with own_settings():
        figure = _figure((_REPORT_WIDTH_IN, height_in))
        groups = draw_map(_axes(figure, 0.01, 0.01, _REPORT_WIDTH_IN - 0.02, height_in - 0.02), result, base)
        return _saved(figure, "png"), groups
