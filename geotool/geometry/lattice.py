"""A world lattice of nearly square cells with equal areas on WGS 84."""

import numpy as np
import shapely

from geotool.base.arrays import Array
from geotool.geometry.earth import GEOD

_POLE_TO_POLE_KM = 20_004


def area_from_equator_km2(lat_deg: Array) -> Array:
    """Return the area of the whole belt between the equator and a latitude φ, in km². It is negative in the south.

    On WGS 84 it is π b² [sin φ / (1 - e² sin² φ) + artanh(e sin φ) / e], with the polar radius b and eccentricity e.
    """
    e = np.sqrt(GEOD.es)
    sine = np.sin(np.radians(lat_deg))
    return np.asarray(np.pi * (GEOD.b / 1e3) ** 2 * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e))


def area_km2(shapes: Array) -> Array:
    """Return the areas on WGS 84, in km², of shapes whose edges are straight in latitude and longitude."""
    shapes = shapely.segmentize(shapes, 0.5)
    return shapely.area(
        shapely.transform(shapes, lambda xy: np.column_stack([xy[:, 0] / 360, area_from_equator_km2(xy[:, 1])]))
    )


class Lattice:
    """Rings of latitude, each cut into a whole number of cells from 180° W. Cells are numbered from the south."""

    def __init__(self, cell_area_km2: float) -> None:
        fine_deg = np.linspace(-90, 90, 90_001)
        south_km2 = area_from_equator_km2(fine_deg) + area_from_equator_km2(np.array(90.0))
        rings = round(_POLE_TO_POLE_KM / np.sqrt(cell_area_km2))
        wanted_km2 = np.interp(np.linspace(-90, 90, rings + 1), fine_deg, south_km2)
        self._first = np.rint(wanted_km2 / cell_area_km2).astype(np.int64)
        self._per_ring = np.diff(self._first)
        self._edges_deg = np.interp(self._first / self._first[-1] * south_km2[-1], south_km2, fine_deg)

    def cell_of(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Return the number of the cell that holds each place."""
        ring = np.clip(np.searchsorted(self._edges_deg, lat_deg, "right") - 1, 0, len(self._per_ring) - 1)
        count = self._per_ring[ring]
        return np.asarray(self._first[ring] + np.floor((lon_deg + 180) / 360 * count).astype(np.int64) % count)

    def boxes(self, cell: Array) -> Array:
        ring = np.searchsorted(self._first, cell, "right") - 1
        west, east = ((cell - self._first[ring] + side) / self._per_ring[ring] * 360 - 180 for side in (0, 1))
        return np.asarray(shapely.box(west, self._edges_deg[ring], east, self._edges_deg[ring + 1]))
