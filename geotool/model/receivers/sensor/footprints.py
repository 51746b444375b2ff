"""The footprints of a passive sensor that can hold a new station."""

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import Sites

SENSOR = "passive sensor"
_CENTRES_ACROSS = 65


class Footprints:
    """The circles of one radius that hold a station, wherever they lie."""

    def __init__(self, radius_km: float) -> None:
        steps_km = np.linspace(-radius_km, radius_km, _CENTRES_ACROSS)
        # Each circle tried is wider by the gap between the centres, so that it covers those between them.
        self._widened_km = radius_km + (steps_km[1] - steps_km[0]) / np.sqrt(2)
        east_km, north_km = (axis.ravel() for axis in np.meshgrid(steps_km, steps_km))
        holds_the_link = np.hypot(east_km, north_km) <= self._widened_km
        self._centres_km = east_km[holds_the_link, None], north_km[holds_the_link, None]

    def around(self, sites: Sites, row: int, among: Array) -> tuple[Array, Array]:
        """Return the marked stations that are near a row, and in a row for each circle whether it holds them."""
        others = np.flatnonzero(among)
        east_km, north_km, up_km = sites[np.array([row])].local(sites.xyz_km[:, others])
        near = (np.hypot(east_km, north_km) <= 2 * self._widened_km) & (up_km > -2 * self._widened_km)
        inside = np.hypot(self._centres_km[0] - east_km[near], self._centres_km[1] - north_km[near]) <= self._widened_km
        return others[near], inside
