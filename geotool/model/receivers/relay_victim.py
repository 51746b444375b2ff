"""A new station in the sum at each relay satellite, for every pointing of its beam and every place of its swing.

The promise is that of `allot`. The sum stays under the criterion or, where it is over already, rises by the tolerance.
"""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array
from geotool.base.wording import position_name
from geotool.geometry import relay
from geotool.geometry.earth import geostationary_xyz
from geotool.geometry.relay import Relay
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Sources
from geotool.model.deployments.stations import StationSources, summed_band_ghz
from geotool.model.paths.uplink import Paths, Uplink
from geotool.model.receivers.relay_allowance import SIDE_LOBE, allowed_rise, least_rise
from geotool.model.receivers.swing import worst_phase_deg
from geotool.model.receivers.victim import Finding, Test
from geotool.radio.aggregation import SourcesInView, directions, gains
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.decibels import from_db, to_db

RELAY = "relay satellite"
_PLACE_STEP_DEG = 0.25  # between the places of an inclined satellite
_NODES = 16  # along the side of a tile of pointings, which is one beamwidth wide
_BETWEEN_NODES = 1.006  # the most by which a sum of main lobes exceeds its highest node: 12 (d/φ3)² dB
_MAIN_LOBE_TILES = 1.5
_SIDE_LOBE_TILES = 5.0
_NEGLIGIBLE = 0.1  # of the least rise that any pointing allows


class _Place:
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
        self._tiles: dict[tuple[int, int], tuple[Array, Array]] = {}  # pointings, and what may still be added at each

    @cached_property
    def _before(self) -> SourcesInView:
        return Uplink(self.existing, self.lon_deg, self.lat_deg).field().merged(self._beamwidth / _NODES)

    def before(self, pointings: Array) -> Array:
        return from_db(self._before.level_db(pointings, _NODES) - self._drs.criterion_dbw_mhz)

    def _gains(self, pointings: Array, sources: Array) -> Array:
        return np.asarray(gains(pointings, sources, self._drs.gain_dbi) / self._peak_gain)

    def admitted(self, pointings: Array) -> Array:
        return np.asarray(self._gains(pointings, self._directions) @ self._shares)

    def _new_tile(self, column: int, row: int) -> tuple[Array, Array]:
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
        return pointings, rise.ravel() / _BETWEEN_NODES - self.admitted(pointings)

    def is_far_from_full(self, share: float) -> bool:
        return bool(self._shares.sum() + share <= _NEGLIGIBLE * least_rise(self._tolerance_db))

    def headroom(self, direction: Array, share: float) -> float:
        """The factor by which a new station could be stronger, at the pointing that leaves it the least."""
        side_lobes_matter = SIDE_LOBE * (self._shares.sum() + share) > least_rise(self._tolerance_db) / 2
        reach = _SIDE_LOBE_TILES if side_lobes_matter else _MAIN_LOBE_TILES
        columns, rows = (
            range(int(np.floor(at - reach)), int(np.floor(at + reach)) + 1) for at in direction[1:, 0] / self._beamwidth
        )
        for key in {(column, row) for column in columns for row in rows} - self._tiles.keys():
            self._tiles[key] = self._new_tile(*key)
        pointings, left = (np.concatenate(values, axis=-1) for values in zip(*self._tiles.values(), strict=True))
        return float((np.maximum(left, 0) / (share * self._gains(pointings, direction)[:, 0])).min())

    def admit(self, direction: Array, share: float) -> None:
        self._directions = np.column_stack([self._directions, direction])
        self._shares = np.append(self._shares, share)
        for pointings, left in self._tiles.values():
            left -= share * self._gains(pointings, direction)[:, 0]


class RelayTest(Test):
    def __init__(self, register: StationRegister, existing: Sources) -> None:
        self.register = register
        self.scenario = register.scenario
        self._stations = StationSources(register, np.arange(len(register)))
        self._places: list[_Place] = []
        self._swings: list[tuple[Relay, int, Array]] = []  # each with its first place, and its phases
        for satellite in self.scenario.drs.relays:
            phases_deg = satellite.phases_deg(_PLACE_STEP_DEG)
            if satellite.swings:
                self._swings.append((satellite, len(self._places), phases_deg))
            self._places += [_Place(existing, satellite, at_deg) for at_deg in phases_deg.tolist()]
        self._lat_deg = np.array([place.lat_deg for place in self._places])
        self._lon_deg = np.array([place.lon_deg for place in self._places])

    def _counts(self, row: int) -> bool:
        return bool(self.register.complete[row] and self.register.overlaps(*summed_band_ghz(self.scenario), row))

    def _paths(self, row: int) -> tuple[Paths, Array, Array]:
        """To the places in view: their paths, their indices, and the station's share of the criterion at each."""
        places_km = geostationary_xyz(self._lon_deg, self._lat_deg)
        for satellite, first, phases_deg in self._swings:
            # A narrow beam may meet the satellite between two places. The nearest stands for that moment.
            worst_deg = worst_phase_deg(self._stations, satellite, np.array([row]))[0]
            nearest = round(worst_deg / phases_deg[1]) % len(phases_deg)
            places_km[:, first + nearest] = satellite.xyz_km(worst_deg)
        paths = Paths(self._stations, np.full(len(self._places), row), places_km)
        return paths, np.flatnonzero(paths.visible), from_db(paths.level_dbw_mhz - self.scenario.drs.criterion_dbw_mhz)

    def _direction(self, row: int, place: _Place) -> Array:
        return relay.direction(self.register.sites.xyz_km[:, [row]], place.lon_deg, place.lat_deg)

    def findings(self, row: int) -> list[Finding]:
        if not self._counts(row):
            return []
        criterion_dbw_mhz = self.scenario.drs.criterion_dbw_mhz
        paths, seen, shares = self._paths(row)
        worst: dict[float, Finding] = {}
        for rank, path in enumerate(np.argsort(-shares).tolist()):
            place = self._places[seen[path]]
            if rank and place.is_far_from_full(shares[path]):
                continue
            direction = self._direction(row, place)
            headroom_db = float(to_db(place.headroom(direction, shares[path])))
            lon_deg = place.satellite.lon_deg
            if lon_deg not in worst or headroom_db < worst[lon_deg].headroom_db:
                others = place.before(direction)[0] + place.admitted(direction)[0]
                worst[lon_deg] = Finding(
                    f"DRS at {position_name(lon_deg)}",
                    RELAY,
                    headroom_db,
                    headroom_db,
                    # Along the band, free space changes the level by 0.74 dB.
                    on_every_channel=headroom_db < -1 and self.scenario.stations.channel_ghz is None,
                    limit=criterion_dbw_mhz,
                    budget=paths.budget.at(path),
                    others=float(criterion_dbw_mhz + to_db(others)),
                )
        return list(worst.values())

    def admit(self, row: int) -> None:
        if self._counts(row):
            _, seen, shares = self._paths(row)
            for number, share in zip(seen.tolist(), shares.tolist(), strict=True):
                self._places[number].admit(self._direction(row, self._places[number]), share)
