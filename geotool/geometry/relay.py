"""A relay satellite's place, and the view from it: unit vectors (down, east, north), roll and pitch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, chunks, maximise_around
from geotool.geometry.earth import EQUATOR_KM, GEOD, GEOSTATIONARY_KM, Sites, geostationary_xyz, travel, wrap_deg

SIDEREAL_DAY_S = 86_164.0905
ELEVATION_PER_SWING = 1.2  # the most degrees by which an elevation moves, for each degree off the equator
DISC_DEG = float(np.degrees(np.arcsin(EQUATOR_KM / GEOSTATIONARY_KM)))
_PAIRS_AT_ONCE = 200_000  # of a site and a place
_TANGENT_KM = (GEOSTATIONARY_KM**2 - EQUATOR_KM**2) ** 0.5


class Relay(NamedTuple):
    """A circular geosynchronous orbit. Its phase is the angle past the ascending node."""

    lon_deg: float
    inclination_deg: float = 0.0
    first_phase_deg: float = 0.0

    def place_deg(self, phase_deg: Values) -> tuple[Array, Array]:
        """Return the latitude and longitude on the figure of eight, in degrees.

        At a phase u and an inclination i, the satellite is over arcsin(sin i sin u), and atan2(cos i sin u, cos u) - u
        east of its position.
        """
        phase = np.radians(phase_deg)
        tilt = np.radians(self.inclination_deg)
        east = np.arctan2(np.cos(tilt) * np.sin(phase), np.cos(phase)) - phase
        return np.degrees(np.arcsin(np.sin(tilt) * np.sin(phase))), self.lon_deg + wrap_deg(np.degrees(east))

    def xyz_km(self, phase_deg: Values) -> Array:
        lat_deg, lon_deg = self.place_deg(phase_deg)
        return geostationary_xyz(lon_deg, lat_deg)

    def phase_deg(self, time_s: Array) -> Array:
        """Return the phase in degrees, which gains 360° in a sidereal day."""
        return np.asarray((self.first_phase_deg + time_s * (360 / SIDEREAL_DAY_S)) % 360)

    def samples(self, step_deg: float) -> int:
        """Return how many even phases lie no farther apart than that in the sky, with both ends of the swing.

        A satellite that does not swing has a single place.
        """
        if not self.swings:
            return 1
        return 4 * max(int(np.ceil(np.pi / 2 * self.inclination_deg / step_deg)), 2)

    def phases_deg(self, step_deg: float) -> Array:
        samples = self.samples(step_deg)
        return np.arange(samples) * (360 / samples)

    def worst_phase_deg(
        self, harm: Callable[[Array, Array], Array], index: Array, step_deg: float, halvings: int = 8
    ) -> Values:
        """Return the phase at which `harm(index, phase_deg)` is greatest, for each of `index`.

        A satellite that is still gives one number.
        """
        samples = self.samples(step_deg)
        if samples == 1:
            return 0.0

        def search(some: Array) -> Array:
            phase_deg, _ = maximise_around(lambda row, at: harm(some[row], at), len(some), samples, halvings=halvings)
            return phase_deg

        # The empty list serves an empty `index`, which has no parts.
        return np.concatenate([[], *(search(index[part]) for part in chunks(len(index), _PAIRS_AT_ONCE // samples))])

    @property
    def swings(self) -> bool:
        return self.inclination_deg > 0

    @property
    def swing_deg(self) -> float:
        """Return the most by which its elevation differs from the nominal one, seen from anywhere."""
        return ELEVATION_PER_SWING * self.inclination_deg


def _axes(drs_lon_deg: Values, drs_lat_deg: Values) -> Array:
    """Return the unit vectors down, east and north at the satellite, as rows."""
    lon, lat = np.broadcast_arrays(np.radians(drs_lon_deg), np.radians(drs_lat_deg))
    down = [-np.cos(lat) * np.cos(lon), -np.cos(lat) * np.sin(lon), -np.sin(lat)]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    return np.array([down, [-np.sin(lon), np.cos(lon), np.zeros_like(lon)], north])


def direction(xyz_km: Array, drs_lon_deg: Values, drs_lat_deg: Values = 0.0) -> Array:
    """Return unit vectors from the satellite to Earth-fixed points. It may have another place for each point."""
    axes = _axes(drs_lon_deg, drs_lat_deg).astype(xyz_km.dtype)
    offset = axes @ xyz_km if axes.ndim == 2 else np.einsum("ijn,jn->in", axes, xyz_km)
    offset[0] += GEOSTATIONARY_KM
    offset /= np.sqrt(np.einsum("in,in->n", offset, offset))
    return np.asarray(offset)


def directions_from_each(xyz_km: Array, drs_lon_deg: Array, drs_lat_deg: Array) -> Array:
    """Return unit vectors to all the points from each of some places: three rows a place, in single precision."""
    offset = np.moveaxis(_axes(drs_lon_deg, drs_lat_deg), -1, 0).astype(np.float32) @ xyz_km.astype(np.float32)
    offset[:, 0] += GEOSTATIONARY_KM
    return np.asarray(offset / np.sqrt(np.einsum("pin,pin->pn", offset, offset))[:, None])


def roll_pitch_deg(unit: Array) -> tuple[Array, Array]:
    """Return the roll arcsin(north) and the pitch atan2(east, down), in degrees."""
    down, east, north = unit.astype(float)
    return np.degrees(np.arcsin(north)), np.degrees(np.arctan2(east, down))


def pointing(roll_deg: Values, pitch_deg: Values) -> Array:
    """Return the unit vector (cos roll cos pitch, cos roll sin pitch, sin roll)."""
    roll, pitch = np.broadcast_arrays(np.radians(roll_deg), np.radians(pitch_deg))
    return np.stack([np.cos(roll) * np.cos(pitch), np.cos(roll) * np.sin(pitch), np.sin(roll)])


class Flight:
    """Earth-fixed points in space, as any number of relay satellites see them."""

    def __init__(self, xyz_km: Array, earth: str) -> None:
        self.xyz_km = xyz_km
        self._stretch = GEOD.a / GEOD.b if earth == "wgs84" else 1.0  # makes the ellipsoid a sphere
        radius2_km2 = xyz_km[0] ** 2 + xyz_km[1] ** 2 + (xyz_km[2] * self._stretch) ** 2
        tangent_km = np.sqrt(np.maximum(radius2_km2 - EQUATOR_KM**2, 0))
        # How far behind the Earth's centre each can be before the line of sight grazes the Earth.
        self._deepest_km = (tangent_km * _TANGENT_KM - EQUATOR_KM**2) / GEOSTATIONARY_KM

    def seen_from(self, drs_lon_deg: float) -> tuple[Array, Array]:
        """Return the indices of the points in view, and their directions."""
        down = _axes(drs_lon_deg, 0.0)[0].astype(self.xyz_km.dtype)
        seen = np.flatnonzero(down @ self.xyz_km < self._deepest_km)
        return seen, direction(self.xyz_km.take(seen, axis=1), drs_lon_deg)

    def seen_from_each(self, drs_xyz_km: Array) -> Array:
        """Return the indices of the points in view, from a satellite that has another place for each."""
        along_km2 = (drs_xyz_km[:2] * self.xyz_km[:2]).sum(axis=0) + drs_xyz_km[2] * self.xyz_km[2] * self._stretch**2
        return np.flatnonzero(-along_km2 / GEOSTATIONARY_KM < self._deepest_km)


def view_edge(inclination_deg: float, elevation_deg: float, altitude_km: float, earth: str) -> tuple[Array, Array]:
    """Return the ring from which a satellite over 0° E just reaches a geometric elevation, at some time of day."""
    azimuth_deg = np.arange(0, 360, 1.0 if inclination_deg else 2.0)
    places_km = Relay(0, inclination_deg).xyz_km(np.arange(0, 360, 5 if inclination_deg else 360))
    distance_km = np.full(len(azimuth_deg), 9000.0)
    for _ in range(6 if inclination_deg else 4):  # near the edge, the elevation falls by about 1° in 110 km
        sites = Sites(*travel(0.0, 0.0, azimuth_deg, distance_km), altitude_km, earth)
        distance_km += (sites.look(places_km[:, :, None]).elevation_deg.max(axis=0) - elevation_deg) * 110
    return travel(0.0, 0.0, azimuth_deg, distance_km)
