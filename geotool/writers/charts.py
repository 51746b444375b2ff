"""Charts as PNG. matplotlib is imported on first use, and only its figure API, so no window opens."""

import io
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Literal

import numpy as np
from PIL import Image

from geotool.result.chart import Chart, Panel, Series, Surface
from geotool.result.view import BEYOND, GREY
from geotool.writers.plotting import default_style, load_matplotlib

_SURFACE_IN = (8, 6.2)
_DPI = 110
# Okabe and Ito's colour-blind safe set.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222")
_CJK_FONTS = (
    "Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "MS Gothic", "Malgun Gothic", "PingFang SC",
    "Hiragino Sans", "Apple SD Gothic Neo", "Arial Unicode MS", "WenQuanYi Zen Hei",
)  # fmt: skip


def _figure(size_in: tuple[float, float], layout: Literal["constrained"] | None = None) -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(size_in, _DPI, layout=layout)
    FigureCanvasAgg(figure)
    return figure


class _SurfaceFrame:
    """A scan has dozens of surfaces with the same axes and legend, so this draws those only once."""

    def __init__(self, panel: Panel, surface: Surface) -> None:
        self.figure = _figure(_SURFACE_IN)
        self.canvas = self.figure.canvas
        self.figure.subplots_adjust(0.08, 0.09, 0.74, 0.92)
        self.axes = self.figure.add_subplot(aspect="equal")
        self.axes.set(xlabel=panel.x_label, ylabel=panel.y_label, xlim=panel.x_range, ylim=panel.y_range)
        self.axes.set_autoscale_on(False)
        self.axes.spines[["top", "right"]].set_visible(False)
        for item in surface.classes[:0:-1]:
            self.axes.fill([], [], color=item.colour, label=item.label)
        self.axes.legend(fontsize=8, edgecolor="none", loc="upper left", bbox_to_anchor=(1, 1))
        self.canvas.draw()
        self.empty = self.canvas.copy_from_bbox(self.figure.bbox)

    def _artists(self, chart: Chart, surface: Surface) -> list[Any]:
        axes = self.axes
        literal = {"parse_math": False}
        artists: list[Any] = [self.figure.text(0.015, 0.98, chart.title, literal, va="top", size=12, weight="bold")]
        if np.isfinite(surface.z).any():
            levels = [item.upper for item in surface.classes[:-1]]
            colours = ["none", *(item.colour for item in surface.classes[1:])]
            artists.append(axes.contourf(surface.x, surface.y, surface.z, levels, colors=colours, extend="both"))
        for series in chart.panels[0].series:
            if series.kind == "outline":
                artists += axes.plot(series.x, series.y, color=GREY, linewidth=0.5)
                continue
            dot: dict[str, Any] = {
                "color": "#222222",
                "markersize": 5,
                "markeredgecolor": "white",
                "markeredgewidth": 0.5,
            }
            artists += axes.plot(series.x, series.y, "o", **dot)
            artists += axes.plot(1.045, 0.72, "o", transform=axes.transAxes, clip_on=False, **dot)
            artists.append(axes.text(1.09, 0.72, series.label, literal, transform=axes.transAxes, va="center", size=8))
        return artists

    def draw(self, chart: Chart, surface: Surface) -> Any:
        """Draw a chart in this frame, and return its pixels."""
        self.canvas.restore_region(self.empty)
        for artist in self._artists(chart, surface):
            self.figure.draw_artist(artist)
            artist.remove()
        return self.canvas.buffer_rgba()


@cache
def font_families() -> list[str]:
    """Return matplotlib's own font, and then the system's for Chinese, Japanese and Korean."""
    load_matplotlib()
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed)]


def _plain_text(text: str) -> str:
    """Escape dollar signs, which would start a formula, and a first underscore, which a legend would skip."""
    return ("\u2009" if text.startswith("_") else "") + text.replace("$", r"\$")


def _draw(axes: Any, series: Series, colour: str) -> None:
    label = _plain_text(series.label)
    if series.kind == "bars":
        places = np.arange(len(series.x))
        axes.bar(places, series.y, color=colour, label=label, width=0.8)
        every = max(len(places) // 16, 1)
        axes.set_xticks(places[::every], [_plain_text(str(name)) for name in series.x[::every]])
    elif series.kind == "ground":
        axes.fill_between(series.x, np.nanmin(series.y) - 1e4, series.y, color="#b9ad92", label=label, linewidth=0)
    else:
        looks: dict[str, dict[str, Any]] = {
            "line": {"color": colour, "linewidth": 1.6},
            "marked": {"color": colour, "linewidth": 1.6, "marker": "o", "markersize": 4.5},
            "span": {"color": BEYOND[2], "linewidth": 7, "alpha": 0.6, "solid_capstyle": "butt", "zorder": 1.5},
            "points": {
                "color": colour,
                "marker": "o",
                "markersize": 4.5,
                "linestyle": "",
                "markeredgecolor": "white",
                "markeredgewidth": 0.5,
            },
            "water": {"color": "#56b4e9", "linewidth": 3},
            "outline": {"color": GREY, "linewidth": 0.5},
            "limit": {"color": BEYOND[2], "linewidth": 1.1, "linestyle": "--"},
        }
        x = [_plain_text(value) for value in series.x] if series.x.dtype == object else series.x
        axes.plot(x, series.y, label=label, **looks[series.kind])
        if series.x.dtype == object:
            axes.tick_params("x", labelrotation=90, labelsize=7)


def _name_points(axes: Any, series: Series) -> None:
    """Points too close for a name each share one line."""
    places = np.column_stack([series.x, series.y])
    pixels = axes.transData.transform(places)
    lines = dict[int, list[str]]()
    for point, name in enumerate(series.names):
        near = (other for other in lines if (np.abs(pixels[other] - pixels[point]) < (60, 12)).all())
        lines.setdefault(next(near, point), []).append(_plain_text(name))
    for point, names in lines.items():
        axes.annotate(", ".join(names), places[point], (5, 2), textcoords="offset points", fontsize=7.5)


def _panel(axes: Any, panel: Panel) -> None:
    coloured = 0
    for series in panel.series:
        _draw(axes, series, _COLOURS[coloured % len(_COLOURS)])
        coloured += series.kind in ("line", "marked", "points", "bars")
    if panel.limit:
        label, level = panel.limit
        axes.axhline(level, color=BEYOND[2], linewidth=1.1, linestyle="--", label=_plain_text(label))
    for logarithmic, scale, axis in (
        (panel.log_x, axes.set_xscale, axes.xaxis),
        (panel.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:
            scale("log")
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    axes.set(
        xlabel=_plain_text(panel.x_label), ylabel=_plain_text(panel.y_label), xlim=panel.x_range, ylim=panel.y_range
    )
    for series in panel.series:
        if series.names:
            _name_points(axes, series)
    axes.set_title(_plain_text(panel.title), fontsize=10, loc="left")
    axes.grid(color="#00000014")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": panel.legend}
        if panel.legend == "below":
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": 2}
        axes.legend(fontsize=8, framealpha=0.85, edgecolor="none", **place)


def _polar_panel(axes: Any, panel: Panel) -> None:
    for series, colour in zip(panel.series, _COLOURS, strict=False):
        _draw(axes, replace(series, x=np.radians(series.x)), colour)
    if panel.limit:
        label, level = panel.limit
        around = np.linspace(0, 2 * np.pi, 361)
        _draw(axes, Series(label, around, np.full(361, level), "limit"), "")
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=panel.y_range)
    axes.set_thetagrids(range(0, 360, 30))
    axes.grid(color="#00000020")
    axes.legend(fontsize=8, edgecolor="none", loc="upper left", bbox_to_anchor=(1.08, 1))


def _pixels(chart: Chart) -> Any:
    count = len(chart.panels)
    across = count if count <= 3 else 2
    down = math.ceil(count / across)
    figure = _figure((8 if count == 1 else 5.2 * across, 4.4 * down), "constrained")
    figure.suptitle(_plain_text(chart.title), x=0.015, horizontalalignment="left", fontsize=12, fontweight="bold")
    for number, panel in enumerate(chart.panels, 1):
        draw = _polar_panel if panel.polar else _panel
        draw(figure.add_subplot(down, across, number, polar=panel.polar), panel)
    figure.canvas.draw()
    return figure.canvas.buffer_rgba()


def _png(picture: Image.Image) -> bytes:
    file = io.BytesIO()
    picture.save(file, "PNG")
    return file.getvalue()


def chart_pngs(charts: Mapping[str, Chart]) -> dict[str, bytes]:
    if all(chart.png for chart in charts.values()):
        return {name: chart.png for name, chart in charts.items() if chart.png}
    frames: dict[object, tuple[_SurfaceFrame, Image.Image]] = {}

    def reduced(pixels: Any, palette: Image.Image | None = None) -> Image.Image:
        picture = Image.fromarray(np.asarray(pixels)).convert("RGB")
        return picture.quantize(256, Image.Quantize.MAXCOVERAGE, palette=palette, dither=Image.Dither.NONE)

    def drawn(chart: Chart) -> Image.Image:
        panel = chart.panels[0]
        if not panel.surface:
            return reduced(_pixels(chart))
        key = panel.x_label, panel.y_label, panel.x_range, panel.y_range, panel.surface.classes
        if key not in frames:
            frame = _SurfaceFrame(panel, panel.surface)
            palette = reduced(frame.draw(chart, panel.surface))  # its legend holds every colour
            # Pillow matches a given palette coarsely, and would take a faint grey for white.
            palette.putpalette([255 if level >= 248 else level for level in palette.getpalette() or ()])
            frames[key] = frame, palette
        frame, palette = frames[key]
        return reduced(frame.draw(chart, panel.surface), palette)

    with default_style({"font.family": font_families()}):
        return {name: chart.png or _png(drawn(chart)) for name, chart in charts.items()}
