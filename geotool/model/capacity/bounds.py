"""Cheap upper bounds for whole squares of new hubs. They show which positions cannot leave the least room there."""

import numpy as np

from geotool.base.arrays import Array, expand, number_rows
from geotool.geometry import relay
from geotool.geometry.earth import EQUATOR_KM, GEOSTATIONARY_KM, Sites, geostationary_xyz
from geotool.model.deployments.assumed import Newcomers
from geotool.model.paths.earth_space import ClearestAir, Rays
from geotool.model.receivers.relay.receiver import RelayReceiver
from geotool.model.transmitters.kinds import AssumedKind

_SIDE_DEG = 0.5
_COLUMNS_IN_A_ROW = 1000  # more than there are, so that one number names a square
_RADIUS_KM = 42.0  # from a square's centre at sea level to any antenna over it, up to 10 km high
_ELEVATION_DOUBT_DEG = 0.5  # between the centre and any antenna
_SAFETY_DB = 0.2  # for the mesh of the sum, and for the steps of the tables
# The most by which a direction within a square differs from that of its centre, in radians, seen from a satellite.
SPREAD = _RADIUS_KM / (GEOSTATIONARY_KM - EQUATOR_KM - _RADIUS_KM)


class Squares:
    """Sites, grouped by the square of the graticule in which they lie."""

    def __init__(self, sites: Sites) -> None:
        row, column = np.floor(sites.lat_deg / _SIDE_DEG), np.floor(sites.lon_deg / _SIDE_DEG)
        number, first = number_rows((row * _COLUMNS_IN_A_ROW + column).astype(np.int32))
        self._order = np.argsort(number, kind="stable")
        self._counts = np.bincount(number)
        self._starts = np.cumsum(self._counts) - self._counts
        lat_deg, lon_deg = ((axis[first].astype(float) + 0.5) * _SIDE_DEG for axis in (row, column))
        self.centres = Sites(np.minimum(lat_deg, 90), lon_deg, 0.0, sites.earth).in_single_precision()

    def members(self, squares: Array) -> Array:
        """The indices of the sites in some squares."""
        owner, rank = expand(self._counts[squares])
        return np.asarray(self._order[self._starts[squares][owner] + rank])

    def greatest(self, values: Array) -> Array:
        """Of a value for each site, in each square."""
        return np.maximum.reduceat(values[self._order], self._starts)


class NewcomerBound:
    def __init__(self, kind: AssumedKind) -> None:
        self._kind = kind
        self._frequency_ghz = kind.scenario.path.frequency_ghz
        self._receiver = RelayReceiver(kind.scenario, ClearestAir(kind.scenario.path))

    def toward(self, new: Newcomers, centres: Sites, lon_deg: float, lat_deg: float) -> tuple[Array, Array]:
        """The squares that may see a satellite's place, and the most that one newcomer in each gives it, in dBW/MHz."""
        lowest_deg = new.lowest_deg - _ELEVATION_DOUBT_DEG
        facing = centres.facing(lon_deg, lowest_deg - relay.ELEVATION_PER_SWING * abs(lat_deg))
        look = centres[facing].look(geostationary_xyz(lon_deg, lat_deg))
        seen = look.elevation_deg >= lowest_deg
        # Refraction only ever raises a satellite.
        eirp_dbw_mhz = self._kind.most_eirp_dbw_mhz(look.elevation_deg[seen] - _ELEVATION_DOUBT_DEG)
        coupling_db = self._receiver.coupling(Rays(look.range_km[seen] - _RADIUS_KM, self._frequency_ghz)).total_db
        return facing[seen], eirp_dbw_mhz + coupling_db + _SAFETY_DB
