"""Grids sampled along many paths. Compiled.

A path is a parabola in the grid's own cells, through three knots: its start, its middle and its end. That follows a
geodesic to some metres over 300 km. Profiles lie end to end in flat arrays; `edges` gives where each starts.
"""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled


@compiled
def height_at(values: Array, column: float, row: float) -> float:
    """Bilinear, between cell centres, and held over the outer half cell. NaN outside."""
    rows, columns = values.shape
    if not (0 <= column <= columns and 0 <= row <= rows):
        return np.nan
    x, y = max(column - 0.5, 0.0), max(row - 0.5, 0.0)
    left, top = np.uint64(np.int64(x)), np.uint64(np.int64(y))
    right, bottom = min(left + np.uint64(1), np.uint64(columns - 1)), min(top + np.uint64(1), np.uint64(rows - 1))
    across, down = x - np.int64(x), y - np.int64(y)
    upper = values[top, left] + (values[top, right] - values[top, left]) * across
    lower = values[bottom, left] + (values[bottom, right] - values[bottom, left]) * across
    return upper + (lower - upper) * down


@compiled
def parabola(knots: Array) -> tuple[float, float, float]:
    """a + b t + c t², for t from 0 to 1."""
    return knots[0], 4 * knots[1] - 3 * knots[0] - knots[2], 2 * (knots[0] + knots[2]) - 4 * knots[1]


@compiled
def heights_along(values: Array, columns: Array, rows: Array, edges: Array) -> Array:
    """At even steps. `columns` and `rows` hold three knots for each path."""
    found = np.empty(edges[-1])
    for path in range(len(edges) - 1):
        (x0, x1, x2), (y0, y1, y2) = parabola(columns[path]), parabola(rows[path])
        own = found[edges[path] : edges[path + 1]]
        step = 1 / (len(own) - 1)
        for i in range(len(own)):
            t = i * step
            own[i] = height_at(values, x0 + t * (x1 + t * x2), y0 + t * (y1 + t * y2))
    return found


@compiled
def classes_along(values: Array, columns: Array, rows: Array, edges: Array) -> Array:
    """The same for a grid of classes, which holds every path."""
    found = np.empty(edges[-1], values.dtype)
    for path in range(len(edges) - 1):
        (x0, x1, x2), (y0, y1, y2) = parabola(columns[path]), parabola(rows[path])
        count = edges[path + 1] - edges[path]
        for i in range(count):
            t = i / (count - 1)
            row, column = int(y0 + t * (y1 + t * y2)), int(x0 + t * (x1 + t * x2))
            found[edges[path] + i] = values[min(max(row, 0), len(values) - 1), min(max(column, 0), values.shape[1] - 1)]
    return found


@compiled
def even_distances(length: Array, edges: Array) -> Array:
    found = np.empty(edges[-1])
    for path in range(len(length)):
        own = found[edges[path] : edges[path + 1]]
        step = length[path] / (len(own) - 1)
        for i in range(len(own)):
            own[i] = i * step
    return found


@compiled
def fill_gaps(heights: Array, edges: Array) -> Array:
    """Fill each run of NaN at the lower of its two sides, so that no doubtful hill shields. Gives the points filled.

    Both ends of a profile are known.
    """
    filled = np.zeros(len(edges) - 1, np.int64)
    for path in range(len(filled)):
        own, known = heights[edges[path] : edges[path + 1]], 0
        for i in range(1, len(own)):
            if not np.isnan(own[i]):
                if i > known + 1:
                    own[known + 1 : i] = min(own[known], own[i])
                    filled[path] += i - known - 1
                known = i
    return filled
