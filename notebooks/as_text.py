"""Run in a notebook's kernel by renew.py. It gives each table and picture a text that a test can compare.

The text does not depend on fonts, on the width of a screen, or on the last digits of a number.
"""

import folium
import numpy as np
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from geotool.result.chart import Chart


def spread(values):
    """Return the least, the mean and the most of some numbers, or the words that stand in their place."""
    values = np.asarray(values)
    if values.dtype.kind not in "fiu":
        return ", ".join(map(str, values))
    finite = values[np.isfinite(values)].astype(float)
    if not finite.size:
        return "none"
    least, mean, most = np.round([finite.min(), finite.mean(), finite.max()], 6) + 0.0  # no negative zero
    return f"{least:.4g} to {most:.4g}, mean {mean:.4g}"


def curve(x, y):
    return f"{len(x)} points: x {spread(x)}; y {spread(y)}"


def figure_lines(figure):
    for axes in figure.axes:
        yield f"{axes.get_ylabel()} against {axes.get_xlabel()}"
        for line in axes.lines:
            yield curve(line.get_xdata(), line.get_ydata())
        for dots in axes.collections:
            yield curve(*np.asarray(dots.get_offsets()).T)
        for bars in axes.containers:
            yield f"{len(bars)} bars: {spread(bars.datavalues)}"


def chart_lines(chart):
    yield chart.title
    for panel in chart.panels:
        yield f"{panel.y_label} against {panel.x_label}"
        for series in panel.series:
            yield f"{series.label}, {curve(series.x, series.y)}"
        if panel.surface:
            yield f"A surface: {spread(panel.surface.z)}"


def show_as(kind, lines):
    formatter = get_ipython().display_formatter.formatters["text/plain"]
    formatter.for_type(kind, lambda shown, printer, _: printer.text("\n".join(lines(shown))))


get_ipython().run_line_magic("matplotlib", "inline")  # first, since it forgets how figures were shown
show_as(Figure, figure_lines)
show_as(Chart, chart_lines)
show_as(pd.DataFrame, lambda frame: frame.to_csv(float_format="%.6g").splitlines())
show_as(folium.Map, lambda _: ["A web map"])
