"""The footprints of a passive sensor that can hold a new station."""

import math

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import Sites

SENSOR = "passive sensor"
_CENTRES_ACROSS = 65


class Footprints:
    """The circles of one radius that hold one station, wherever they lie. Their centres are the nodes of a grid."""

    def __init__(self, radius_km: float, sites: Sites, row: int, among: Array) -> None:
        """`among` marks the stations that count."""
        self._steps_km = steps_km = np.linspace(-radius_km, radius_km, _CENTRES_ACROSS)
        # Each circle tried is wider by the gap between the centres, so that it covers those between them.
        self._widened_km = radius_km + (steps_km[1] - steps_km[0]) / np.sqrt(2)
        others = np.flatnonzero(among)
        east_km, north_km, up_km = sites[np.array([row])].local(sites.xyz_km[:, others])
        near = (np.hypot(east_km, north_km) <= 2 * self._widened_km) & (up_km > -2 * self._widened_km)
        self.others = others[near]  # the rows that some circle may hold
        self._east_km = east_km[near]
        self._north_km = north_km[near]

    def sums(self, weights: Array) -> Array:
        """Return the weight in each circle. The last axis runs over `others` in `weights`, and over the circles here.

        Along a line of the grid, the circles that hold a station form one run. So its weight is added where the run
        starts and taken away where it ends, and no table of all circles by all stations is needed.
        """
        kinds = weights.reshape(math.prod(weights.shape[:-1]), len(self.others))
        lines = []
        for north_km in self._steps_km:
            squared_km2 = self._widened_km**2 - (self._north_km - north_km) ** 2
            reached = squared_km2 >= 0
            half_run_km = np.sqrt(squared_km2[reached])
            start = np.searchsorted(self._steps_km, self._east_km[reached] - half_run_km, "left")
            end = np.searchsorted(self._steps_km, self._east_km[reached] + half_run_km, "right")
            changes = [
                np.bincount(start, weight, _CENTRES_ACROSS + 1) - np.bincount(end, weight, _CENTRES_ACROSS + 1)
                for weight in kinds[:, reached]
            ]
            holds_the_station = np.hypot(self._steps_km, north_km) <= self._widened_km
            lines.append(np.cumsum(changes, axis=1)[:, :-1][:, holds_the_station])
        return np.asarray(np.maximum(np.hstack(lines), 0).reshape(*weights.shape[:-1], -1))
