"""Charts of a surface. A scan has dozens with the same axes and legend, which are drawn only once."""

from typing import Any

import numpy as np

from geotool.result.chart import Chart, Panel, Surface
from geotool.result.view import GREY

_INCHES = (8, 6.2)
_DPI = 110


class SurfaceFrame:
    def __init__(self, panel: Panel, surface: Surface) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        self.figure = Figure(_INCHES, _DPI)
        canvas: Any = FigureCanvasAgg(self.figure)
        self.figure.subplots_adjust(0.08, 0.09, 0.74, 0.92)
        self.axes = self.figure.add_subplot(aspect="equal")
        self.axes.set(xlabel=panel.x_label, ylabel=panel.y_label, xlim=panel.x_range, ylim=panel.y_range)
        self.axes.set_autoscale_on(False)
        self.axes.spines[["top", "right"]].set_visible(False)
        for item in surface.classes[:0:-1]:
            self.axes.fill([], [], color=item.colour, label=item.label)
        self.axes.legend(fontsize=8, edgecolor="none", loc="upper left", bbox_to_anchor=(1, 1))
        canvas.draw()
        self.canvas, self.empty = canvas, canvas.copy_from_bbox(self.figure.bbox)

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
