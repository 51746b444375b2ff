"""Grids sampled along many paths. Compiled.

A path is a parabola in the grid's own cells, through three knots: its start, its middle and its end. That follows a
geodesic to some metres over 300 km. Profiles lie end to end in flat arrays; `edges` gives where each starts.
"""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled

_BLOCK = 8  # cells along the side of a block


@compiled
def height_at(values: Array, column: float, row: float) -> float:
    """Interpolate bilinearly between cell centres. The height is held over the outer half cell, and NaN outside."""
    rows, columns = values.shape
    if not (0 <= column <= columns and 0 <= row <= rows):
        return np.nan
    x, y = max(column - 0.5, 0.0), max(row - 0.5, 0.0)
    # Unsigned indices spare numba its test for negative ones.
    left = np.uint64(np.int64(x))
    top = np.uint64(np.int64(y))
    right = min(left + np.uint64(1), np.uint64(columns - 1))
    bottom = min(top + np.uint64(1), np.uint64(rows - 1))
    across = x - np.int64(x)
    down = y - np.int64(y)
    upper = values[top, left] + (values[top, right] - values[top, left]) * across
    lower = values[bottom, left] + (values[bottom, right] - values[bottom, left]) * across
    return upper + (lower - upper) * down


@compiled
def parabola(knots: Array) -> tuple[float, float, float]:
    """Return the factors of a + b t + c t² that passes through three knots, at t = 0, ½ and 1."""
    return knots[0], 4 * knots[1] - 3 * knots[0] - knots[2], 2 * (knots[0] + knots[2]) - 4 * knots[1]


@compiled
def heights_along(values: Array, columns: Array, rows: Array, edges: Array) -> Array:
    """Return the grid's heights at even steps along each path. `columns` and `rows` hold three knots for each path."""
    found = np.empty(edges[-1])
    for path in range(len(edges) - 1):
        x0, x1, x2 = parabola(columns[path])
        y0, y1, y2 = parabola(rows[path])
        own = found[edges[path] : edges[path + 1]]
        step = 1 / (len(own) - 1)
        for i in range(len(own)):
            t = i * step
            own[i] = height_at(values, x0 + t * (x1 + t * x2), y0 + t * (y1 + t * y2))
    return found


@compiled
def classes_along(values: Array, columns: Array, rows: Array, edges: Array) -> Array:
    """Return the class of the cell at each even step along each path. The grid must hold every path."""
    found = np.empty(edges[-1], values.dtype)
    for path in range(len(edges) - 1):
        x0, x1, x2 = parabola(columns[path])
        y0, y1, y2 = parabola(rows[path])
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
        own = heights[edges[path] : edges[path + 1]]
        known = 0
        for i in range(1, len(own)):
            if not np.isnan(own[i]):
                if i > known + 1:
                    own[known + 1 : i] = min(own[known], own[i])
                    filled[path] += i - known - 1
                known = i
    return filled


@compiled
def block_tops(values: Array) -> Array:
    """Return the highest ground in each block of cells and the eight around it, or infinity beside unknown ground."""
    rows, columns = values.shape
    own = np.full((rows // _BLOCK + 3, columns // _BLOCK + 3), np.inf, np.float32)
    for down in range(rows // _BLOCK):
        for across in range(columns // _BLOCK):
            own[down + 1, across + 1] = values[
                down * _BLOCK : (down + 1) * _BLOCK, across * _BLOCK : (across + 1) * _BLOCK
            ].max()
    tops = np.empty((len(own) - 2, own.shape[1] - 2), np.float32)
    for down in range(len(tops)):
        for across in range(tops.shape[1]):
            top = own[down : down + 3, across : across + 3].max()
            tops[down, across] = np.inf if np.isnan(top) else top
    return tops


@compiled
def horizon_slopes(
    values: Array,
    tops_m: Array,
    top_m: float,
    frames: Array,
    eye_m: Array,
    site: Array,
    azimuth: Array,
    least: Array,
    distances_km: Array,
    bulge: float,
) -> tuple[Array, Array]:
    """Return the steepest slope to the ground along each ray, or `least`, and whether it met unknown ground.

    A point Δh above the eye and d away has the slope Δh/d - d × `bulge`, where the bulge is 1/(2kR) for each km.
    A site's frame gives column and row as quadratics in the km east and north. A ray ends where not even ground as
    high as `top_m` could be steeper. It leaps over blocks whose `tops_m` could not be.
    """
    slopes = np.empty(len(site))
    unknown = np.zeros(len(site), np.bool_)
    per_m = 1e-3 / distances_km
    for ray in range(len(site)):
        east = np.sin(azimuth[ray])
        north = np.cos(azimuth[ray])
        eye = eye_m[site[ray]]
        x, y = frames[site[ray], 0], frames[site[ray], 1]
        x1 = x[1] * east + x[2] * north
        x2 = x[3] * east * east + x[4] * east * north + x[5] * north * north
        y1 = y[1] * east + y[2] * north
        y2 = y[3] * east * east + y[4] * east * north + y[5] * north * north
        steepest = least[ray]
        headroom_m = max(top_m - eye, 0.0)
        leap_km = (_BLOCK - 2) / max(abs(x1), abs(y1))
        i = 0
        while i < len(distances_km):
            km = distances_km[i]
            if headroom_m * per_m[i] - km * bulge < steepest:
                km = distances_km[-1]
                unknown[ray] |= np.isnan(height_at(values, x[0] + km * (x1 + km * x2), y[0] + km * (y1 + km * y2)))
                break
            column, row = x[0] + km * (x1 + km * x2), y[0] + km * (y1 + km * y2)
            if not (0 <= column <= values.shape[1] and 0 <= row <= values.shape[0]):
                unknown[ray] = True
                break
            rise_m = max(tops_m[int(row) // _BLOCK, int(column) // _BLOCK] - eye, 0.0)
            if rise_m * per_m[i] - km * bulge < steepest:
                while i < len(distances_km) and distances_km[i] < km + leap_km:
                    i += 1
                continue
            slope = (height_at(values, column, row) - eye) * per_m[i] - km * bulge
            steepest = slope if slope > steepest else steepest
            unknown[ray] |= np.isnan(slope)
            i += 1
        slopes[ray] = steepest
    return slopes, unknown
