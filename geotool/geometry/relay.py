"""The view from a geostationary satellite: unit vectors (down, east, north), roll and pitch."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import EQUATOR_KM, GEOD, GEOSTATIONARY_KM, Sites, geostationary_xyz, travel

_TANGENT_KM = (GEOSTATIONARY_KM**2 - EQUATOR_KM**2) ** 0.5
DISC_DEG = float(np.degrees(np.arcsin(EQUATOR_KM / GEOSTATIONARY_KM)))


def _axes(drs_lon_deg: float, like: Array) -> Array:
    """Down, east and north at the satellite, as rows."""
    cosine, sine = np.cos(np.radians(drs_lon_deg)), np.sin(np.radians(drs_lon_deg))
    return np.array([[-cosine, -sine, 0], [-sine, cosine, 0], [0, 0, 1]], like.dtype)


def direction(xyz_km: Array, drs_lon_deg: float) -> Array:
    """From the satellite to Earth-fixed points, which are columns."""
    offset = _axes(drs_lon_deg, xyz_km) @ xyz_km
    offset[0] += GEOSTATIONARY_KM
    offset /= np.sqrt(np.einsum("in,in->n", offset, offset))
    return offset


def roll_pitch_deg(unit: Array) -> tuple[Array, Array]:
    down, east, north = unit.astype(float)
    return np.degrees(np.arcsin(north)), np.degrees(np.arctan2(east, down))


def pointing(roll_deg: Values, pitch_deg: Values) -> Array:
    roll, pitch = np.broadcast_arrays(np.radians(roll_deg), np.radians(pitch_deg))
    return np.stack([np.cos(roll) * np.cos(pitch), np.cos(roll) * np.sin(pitch), np.sin(roll)])


class Flight:
    """Earth-fixed points in space, as any number of geostationary satellites see them."""

    def __init__(self, xyz_km: Array, earth: str) -> None:
        self.xyz_km = xyz_km
        stretch = GEOD.a / GEOD.b if earth == "wgs84" else 1.0  # makes the ellipsoid a sphere
        tangent2_km2 = np.maximum(xyz_km[0] ** 2 + xyz_km[1] ** 2 + (xyz_km[2] * stretch) ** 2 - EQUATOR_KM**2, 0)
        # How far behind the Earth's centre each can be before the line of sight grazes the Earth.
        self._deepest_km = (np.sqrt(tangent2_km2) * _TANGENT_KM - EQUATOR_KM**2) / GEOSTATIONARY_KM

    def seen_from(self, drs_lon_deg: float) -> tuple[Array, Array]:
        """The indices of the points in view, and their directions."""
        seen = np.flatnonzero(_axes(drs_lon_deg, self.xyz_km)[0] @ self.xyz_km < self._deepest_km)
        return seen, direction(self.xyz_km.take(seen, axis=1), drs_lon_deg)


def view_edge(drs_lon_deg: float, elevation_deg: float, altitude_km: float, earth: str) -> tuple[Array, Array]:
    """Latitudes and longitudes of the ring from which the satellite stands at a geometric elevation."""
    azimuth_deg = np.arange(0, 360, 2.0)
    distance_km = np.full(len(azimuth_deg), 9000.0)
    for _ in range(4):  # near the edge, the elevation falls by about 1° in 110 km
        lat, lon = travel(0.0, drs_lon_deg, azimuth_deg, distance_km)
        seen = Sites(lat, lon, altitude_km, earth).look(geostationary_xyz(drs_lon_deg))
        distance_km += (seen.elevation_deg - elevation_deg) * 110
    return travel(0.0, drs_lon_deg, azimuth_deg, distance_km)
