"""What one more source may give a relay satellite, for many directions at once, read from a grid of pointings."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, bilinear
from geotool.model.receivers.ledger import allowed_rise, least_rise
from geotool.radio import allowance
from geotool.radio.aggregation import SourcesInView, directions
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.decibels import from_db, to_db
from geotool.radio.peaks import peak
from geotool.scenario import Scenario

SIDE_LOBE = 0.01  # of the peak gain, at most: F.1509 equation (9b)
_NOTHING_DB = -200.0
_BETWEEN_NODES_DB = 12 * 0.5 / allowance.NODES**2  # the most by which a sum of main lobes tops a square's corners


class Allowance:
    """What one more source may give a satellite with the beam on that source, for a window of directions."""

    def __init__(self, present: SourcesInView, scenario: Scenario, centres: Array, spread: float) -> None:
        """The window holds every direction within `spread` radians of the `centres`."""
        self._present = present
        self._criterion_dbw_mhz = scenario.drs.criterion_dbw_mhz
        self._tolerance_db = scenario.allot.tolerance_db
        self._least = least_rise(self._tolerance_db)
        beamwidth = beamwidth_rad(scenario.drs.gain_dbi)
        self._spread = spread / beamwidth
        self._step = beamwidth / allowance.NODES
        # Tiles lie on one grid, so that a direction has the same allowance in every window.
        tile = self._step * allowance.TILE
        first = np.floor((centres[1:].min(axis=1) - spread) / tile).astype(int) * allowance.TILE - allowance.RIM
        last = np.ceil((centres[1:].max(axis=1) + spread) / tile).astype(int) * allowance.TILE + allowance.RIM
        self._first_east, self._first_north = first.tolist()
        east, north = np.meshgrid(
            *(np.arange(low, high + 1) * self._step for low, high in zip(first, last, strict=True))
        )
        level_dbw_mhz = present.level_db(directions(east.ravel(), north.ravel()), run=4).reshape(east.shape)
        self._sum_db = np.maximum(level_dbw_mhz - self._criterion_dbw_mhz, _NOTHING_DB).astype(np.float32)

    def _place(self, unit: Array) -> tuple[Array, Array]:
        return unit[2] / self._step - self._first_north, unit[1] / self._step - self._first_east

    @cached_property
    def _through_side_lobes(self) -> float:
        """No side lobe may bring more than the tightest pointing anywhere allows. That binds at a tiny tolerance."""
        if self._least >= SIDE_LOBE or not len(self._present.power):
            return max(self._least / SIDE_LOBE, 1.0)
        highest = from_db(peak(self._present)[1] - self._criterion_dbw_mhz)
        return float(allowed_rise(0.0, highest, self._tolerance_db)) / SIDE_LOBE

    def at(self, unit: Array) -> Array:
        found = allowance.allowances(self._sum_db, *self._place(unit), self._tolerance_db, float(to_db(self._least)))
        return np.minimum(found, np.float32(self._through_side_lobes))

    def present_at(self, unit: Array) -> Array:
        """The sum with the beam on each direction, roughly."""
        return from_db(bilinear(self._sum_db, *self._place(unit)))

    def most_present_around(self, centres: Array) -> Array:
        row, column = (place.astype(np.intp) for place in self._place(centres))
        return from_db(allowance.greatest_nearby_db(self._sum_db, self._spread + 1 / allowance.NODES)[row, column])

    def least_around(self, centres: Array) -> Array:
        """A bound that holds within `spread` of each of these directions."""
        corners_db = [self._sum_db[:-1, :-1], self._sum_db[:-1, 1:], self._sum_db[1:, :-1], self._sum_db[1:, 1:]]
        high = from_db(np.maximum.reduce(corners_db) + np.float32(_BETWEEN_NODES_DB))
        # For each square of the grid. The sum may fall far between its corners, so no credit is taken where it is over.
        rise_db = to_db(allowed_rise(0.0, high, self._tolerance_db))
        least_db = allowance.least_nearby_db(rise_db, self._spread + 1 / allowance.NODES)
        row, column = (place.astype(np.intp) for place in self._place(centres))
        return np.minimum(from_db(least_db[row, column]), np.float32(self._through_side_lobes))
