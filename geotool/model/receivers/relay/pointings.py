"""What is left at each pointing of a relay satellite's beam, as stations are granted one after another."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Sources
from geotool.model.paths.uplink import Uplink
from geotool.model.receivers.ledger import allowed_rise, least_rise
from geotool.model.receivers.relay.allowance import SIDE_LOBE
from geotool.radio.aggregation import SourcesInView, directions, gains
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.decibels import from_db

_NODES = 16  # along the side of a tile of pointings, which is one beamwidth wide
_BETWEEN_NODES = 1.006  # the most by which a sum of main lobes exceeds its highest node: 12 (d/φ3)² dB
_MAIN_LOBE_TILES = 1.5
_SIDE_LOBE_TILES = 5.0
_NEGLIGIBLE = 0.1  # of the least rise that any pointing allows


class _Tile(NamedTuple):
    pointings: Array
    left: Array  # what may still be added at each
    summed: Array  # of the existing stations and those admitted


class Room(NamedTuple):
    fits: float  # the factor by which a new station could be stronger, at the pointing that leaves it the least
    fullest: float  # the highest sum, with that station, of the pointings whose main lobe holds it


class Pointings:
    """One place of one satellite. All powers are shares of the criterion, with the beam on the source."""

    def __init__(self, existing: Sources, satellite: Relay, phase_deg: float) -> None:
        self.existing = existing
        self.satellite = satellite
        self.lat_deg, self.lon_deg = map(float, satellite.place_deg(phase_deg))
        self._drs = existing.scenario.drs
        self._tolerance_db = existing.scenario.allot.tolerance_db
        self._beamwidth = beamwidth_rad(self._drs.gain_dbi)
        self._peak_gain = float(from_db(self._drs.gain_dbi))
        self._directions = np.empty((3, 0))  # of the stations admitted
        self._shares = np.empty(0)
        self._tiles: dict[tuple[int, int], _Tile] = {}

    @cached_property
    def _before(self) -> SourcesInView:
        return Uplink(self.existing, self.lon_deg, self.lat_deg).field().merged(self._beamwidth / _NODES)

    def before(self, pointings: Array) -> Array:
        return from_db(self._before.level_db(pointings, _NODES) - self._drs.criterion_dbw_mhz)

    def _gains(self, pointings: Array, sources: Array) -> Array:
        return np.asarray(gains(pointings, sources, self._drs.gain_dbi) / self._peak_gain)

    def admitted(self, pointings: Array) -> Array:
        return np.asarray(self._gains(pointings, self._directions) @ self._shares)

    def _new_tile(self, column: int, row: int) -> _Tile:
        steps = np.arange(-1, _NODES + 1) / _NODES  # with a rim of one node
        east, north = np.meshgrid((column + steps) * self._beamwidth, (row + steps) * self._beamwidth)
        before = self.before(directions(east.ravel(), north.ravel())).reshape(east.shape).astype(float)
        around = np.lib.stride_tricks.sliding_window_view(before, (3, 3))
        low = around.min(axis=(2, 3))
        high = around.max(axis=(2, 3))
        least = least_rise(self._tolerance_db)
        # The allowed rise dips sharply where the sum is just under the criterion. That may fall between two nodes.
        dips = allowed_rise(low, high, self._tolerance_db) <= least * (1 + 1e-9)
        own = before[1:-1, 1:-1]
        rise = np.where(dips, least, allowed_rise(own, own * _BETWEEN_NODES, self._tolerance_db))
        pointings = directions(east[1:-1, 1:-1].ravel(), north[1:-1, 1:-1].ravel())
        admitted = self.admitted(pointings)
        return _Tile(pointings, rise.ravel() / _BETWEEN_NODES - admitted, own.ravel() + admitted)

    def is_far_from_full(self, share: float) -> bool:
        return bool(self._shares.sum() + share <= _NEGLIGIBLE * least_rise(self._tolerance_db))

    def room(self, direction: Array, share: float, beside: Sequence[tuple[Array, float]] = ()) -> Room:
        """Return the room for a new station.

        `beside` has the directions and shares of stations that would be granted with it.
        """
        added = self._shares.sum() + share + sum(other for _, other in beside)
        side_lobes_matter = SIDE_LOBE * added > least_rise(self._tolerance_db) / 2
        reach = _SIDE_LOBE_TILES if side_lobes_matter else _MAIN_LOBE_TILES
        columns, rows = (
            range(int(np.floor(at - reach)), int(np.floor(at + reach)) + 1) for at in direction[1:, 0] / self._beamwidth
        )
        for key in {(column, row) for column in columns for row in rows} - self._tiles.keys():
            self._tiles[key] = self._new_tile(*key)
        tiles = zip(*self._tiles.values(), strict=True)
        pointings, left, summed = (np.concatenate(values, axis=-1) for values in tiles)
        for other_direction, other_share in beside:
            of_other = other_share * self._gains(pointings, other_direction)[:, 0]
            left -= of_other
            summed += of_other
        gain = self._gains(pointings, direction)[:, 0]
        fits = np.maximum(left, 0) / (share * gain)
        # The side lobes start at that gain, so only what is clearly above it is main lobe.
        in_main_lobe = gain > 1.001 * SIDE_LOBE
        return Room(float(fits.min()), float((summed + share * gain)[in_main_lobe].max(initial=0)))

    def admit(self, direction: Array, share: float) -> None:
        self._directions = np.column_stack([self._directions, direction])
        self._shares = np.append(self._shares, share)
        for pointings, left, summed in self._tiles.values():
            added = share * self._gains(pointings, direction)[:, 0]
            left -= added
            summed += added
