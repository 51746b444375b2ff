"""The cells around a mast. What changes smoothly among them is worked out at a few nodes, and interpolated."""

import numpy as np
from numpy.polynomial import chebyshev

from geotool.base.arrays import Array
from geotool.geometry.earth import course, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ends

Bounds = tuple[float, float, float, float]
DECIMALS = 6  # a cell's centre has no more, so that a place which is copied from the map is the one that was tested
_NODES = chebyshev.chebpts2(11)  # a polynomial through these is good to a millimetre over 500 km


def nodes_deg(bounds: Bounds) -> tuple[Array, Array]:
    """Return the latitudes and longitudes of a square of nodes, whose outer ones lie on the bounds."""
    west, south, east, north = bounds
    share = (_NODES + 1) / 2
    lon_deg, lat_deg = np.meshgrid(west + share * (east - west), south + share * (north - south))
    return lat_deg, wrap_deg(lon_deg)


def knots_deg(mast: Ends, bounds: Bounds) -> tuple[Array, Array]:
    """Return the start, the middle and the end of the geodesic to each node, along the first axis."""
    lat_deg, lon_deg = nodes_deg(bounds)
    azimuth_deg, length_km = course(mast.lat_deg, mast.lon_deg, lat_deg, lon_deg)
    return travel(mast.lat_deg, mast.lon_deg, azimuth_deg, np.multiply.outer([0, 0.5, 1], length_km))


def grid_over(bounds: Bounds, height_deg: float, width_deg: float) -> LatLonGrid:
    """Return a grid of about such cells that covers the bounds, and whose centres have few decimals."""
    unit = 10**DECIMALS
    height, width = (2 * max(round(size_deg * unit / 2), 1) for size_deg in (height_deg, width_deg))
    west, south, east, north = (round(edge_deg * unit) for edge_deg in bounds)
    rows = max(-(-(north - south) // height), 1)
    columns = max(-(-(east - west) // width), 1)
    edges = west, north - rows * height, west + columns * width, north
    return LatLonGrid((edges[0] / unit, edges[1] / unit, edges[2] / unit, edges[3] / unit), rows, columns)


def _weights(count: int) -> Array:
    """Return what each node gives to each of so many even cells."""
    degree = len(_NODES) - 1
    centres = (2 * np.arange(count) + 1) / count - 1
    return np.asarray(chebyshev.chebvander(centres, degree) @ np.linalg.inv(chebyshev.chebvander(_NODES, degree)))


class Cells:
    """Cells are numbered along the rows of the grid. A method takes some of those numbers, in rising order."""

    def __init__(self, mast: Ends, grid: LatLonGrid) -> None:
        self.mast = mast
        self.grid = grid
        self._down = _weights(grid.rows)[::-1]
        self._across = _weights(grid.columns)
        azimuth_deg, length_km = course(mast.lat_deg, mast.lon_deg, *nodes_deg(grid.bounds))
        azimuth = np.radians(azimuth_deg)
        self._offsets_km = length_km * np.stack([np.sin(azimuth), np.cos(azimuth)])

    def interpolated(self, at_nodes: Array, cells: Array) -> Array:
        """Return figures at some cells. The last two axes of `at_nodes`, those of the nodes, become one."""
        first, last = cells[[0, -1]] // self.grid.columns
        rows = self._down[first : last + 1] @ at_nodes @ self._across.T
        return np.asarray(rows.reshape(*at_nodes.shape[:-2], -1)[..., cells - first * self.grid.columns])

    def length_km(self, cells: Array) -> Array:
        east_km, north_km = self.interpolated(self._offsets_km, cells)
        return np.asarray(np.sqrt(east_km**2 + north_km**2))

    def places_deg(self, cells: Array) -> tuple[Array, Array]:
        row, column = np.divmod(cells, self.grid.columns)
        return self.grid.lat_deg.round(DECIMALS)[row], wrap_deg(self.grid.lon_deg).round(DECIMALS)[column]
