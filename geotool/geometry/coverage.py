"""The exact sum of a grid's values over polygons, with each value spread evenly over its cell."""

import numpy as np
import shapely

from geotool.base.arrays import Array, expand


def _crossings(start: Array, end: Array, last: int) -> tuple[Array, Array]:
    """Return each edge that crosses a whole number from 0 to `last`, and how far along it does."""
    low = np.maximum(np.floor(np.minimum(start, end)) + 1, 0)
    high = np.minimum(np.ceil(np.maximum(start, end)) - 1, last)
    edge, rank = expand(np.maximum(high - low + 1, 0).astype(np.intp))
    return edge, (low[edge] + rank - start[edge]) / (end - start)[edge]


class Coverage:
    """By Green's theorem, the sum over a polygon is ∮ F dy, where F is a row's sum up to x.

    The outlines are cut at the sides of the cells. F is then linear along each piece, so its middle gives the exact
    integral. The work goes with the outlines' length, and is the same for a polygon that is smaller than a cell.
    """

    def __init__(self, shapes: Array, width: int, height: int) -> None:
        """The shapes are in columns and rows, and the first cell spans 0 to 1 in both."""
        self._count = len(shapes)
        polygons, owner = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
        rings, polygon = shapely.get_rings(polygons, return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        first = np.flatnonzero((np.diff(ring) == 0) & (np.diff(xy[:, 1]) != 0))
        (x0, y0), (x1, y1) = xy[first].T, xy[first + 1].T

        ends = (np.tile(np.arange(len(first)), 2), np.repeat([0.0, 1.0], len(first)))
        cuts = (ends, _crossings(x0, x1, width), _crossings(y0, y1, height))
        edge, along = (np.concatenate(each) for each in zip(*cuts, strict=True))
        order = np.lexsort((along, edge))
        edge, along = edge[order], along[order]
        piece = np.flatnonzero(np.diff(edge) == 0)
        edge, middle, length = edge[piece], (along[piece] + along[piece + 1]) / 2, np.diff(along)[piece]

        row = np.floor(y0[edge] + middle * (y1 - y0)[edge]).astype(np.intp)
        kept = np.flatnonzero((row >= 0) & (row < height))
        kept = kept[np.argsort(row[kept], kind="stable")]
        self._row = row[kept]
        self._x = np.clip(x0[edge] + middle * (x1 - x0)[edge], 0, width)[kept]
        self._dy = (length * (y1 - y0)[edge])[kept]
        self._shape = owner[polygon[ring[first[edge[kept]]]]]

    @property
    def window(self) -> tuple[range, range]:
        """The rows and the columns that the shapes reach."""
        if not len(self._row):
            return range(0), range(0)
        return range(self._row[0], self._row[-1] + 1), range(int(self._x.min()), int(np.ceil(self._x.max())))

    def sums(self, values: Array, top: int, left: int) -> Array:
        """Return each shape's part of a block of cells, whose first lies in the row `top` and the column `left`."""
        rows, columns = values.shape
        some = slice(*np.searchsorted(self._row, [top, top + rows]))
        row = self._row[some] - top
        x = np.clip(self._x[some] - left, 0, columns)
        column = np.minimum(x.astype(np.intp), columns - 1)
        up_to_x = values.cumsum(axis=1)[row, column] - (column + 1 - x) * values[row, column]
        return np.bincount(self._shape[some], up_to_x * self._dy[some], self._count)
