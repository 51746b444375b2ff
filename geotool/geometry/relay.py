"""The view from a geostationary satellite: unit vectors (down, east, north), roll and pitch."""

import numpy as np

from geotool.arrays import Array, Values
from geotool.geometry.earth import EQUATOR_KM, GEOD, GEOSTATIONARY_KM, Sites, geostationary_xyz, travel

DISC_DEG = float(np.degrees(np.arcsin(EQUATOR_KM / GEOSTATIONARY_KM)))


def offset_km(xyz_km: Array, drs_lon_deg: float) -> Array:
    """Earth-fixed points as (down, east, north) from the satellite."""
    cosine, sine = float(np.cos(np.radians(drs_lon_deg))), float(np.sin(np.radians(drs_lon_deg)))
    x, y, z = xyz_km
    return np.stack([GEOSTATIONARY_KM - (x * cosine + y * sine), y * cosine - x * sine, z])


def direction(xyz_km: Array, drs_lon_deg: float) -> Array:
    offset = offset_km(xyz_km, drs_lon_deg)
    offset /= np.sqrt(offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2)
    return offset


def roll_pitch_deg(unit: Array) -> tuple[Array, Array]:
    down, east, north = unit.astype(float)
    return np.degrees(np.arcsin(north)), np.degrees(np.arctan2(east, down))


def pointing(roll_deg: Values, pitch_deg: Values) -> Array:
    roll, pitch = np.broadcast_arrays(np.radians(roll_deg), np.radians(pitch_deg))
    return np.stack([np.cos(roll) * np.cos(pitch), np.cos(roll) * np.sin(pitch), np.sin(roll)])


def clears_earth(xyz_km: Array, drs_lon_deg: float, earth: str) -> Array:
    """Whether the straight line to each point misses the Earth."""
    down, east, north = offset_km(xyz_km, drs_lon_deg)
    if earth == "wgs84":
        north *= GEOD.a / GEOD.b  # stretches the ellipsoid into a sphere
    length2 = down * down + east * east + north * north
    reach = GEOSTATIONARY_KM * down
    return np.asarray((reach > length2) | (reach < 0) | (reach * down < length2 * _TANGENT2_KM))


_TANGENT2_KM = (GEOSTATIONARY_KM**2 - EQUATOR_KM**2) / GEOSTATIONARY_KM


def view_edge(drs_lon_deg: float, elevation_deg: float, altitude_km: float, earth: str) -> tuple[Array, Array]:
    """Latitudes and longitudes of the ring from which the satellite stands at a geometric elevation."""
    azimuth_deg = np.arange(0, 360, 2.0)
    distance_km = np.full(len(azimuth_deg), 9000.0)
    for _ in range(4):  # near the edge, the elevation falls by about 1° in 110 km
        lat, lon = travel(0.0, drs_lon_deg, azimuth_deg, distance_km)
        seen = Sites(lat, lon, altitude_km, earth).look(geostationary_xyz(drs_lon_deg))
        distance_km += (seen.elevation_deg - elevation_deg) * 110
    return travel(0.0, drs_lon_deg, azimuth_deg, distance_km)
