"""Earth-fixed coordinates in km, and the view between the ground and a satellite."""

import math
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import pyproj

from geotool.base.arrays import Array, Values

EQUATOR_KM = 6378.137
MEAN_RADIUS_KM = 6371.0
GEOSTATIONARY_KM = 42164.17
GEOD = pyproj.Geod(ellps="WGS84")
_SHAPES = {"wgs84": "+ellps=WGS84", "sphere": f"+R={EQUATOR_KM * 1000}"}
_ECCENTRICITY2 = {"wgs84": GEOD.es, "sphere": 0.0}


@cache
def _cartesian(earth: str) -> pyproj.Transformer:
    steps = f"+step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart {_SHAPES[earth]}"
    return pyproj.Transformer.from_pipeline(f"+proj=pipeline {steps}")


def _flat(*values: Values) -> tuple[list[Array], tuple[int, ...]]:
    """Return flat arrays for pyproj, and their common shape.

    pyproj takes an array of one element for a scalar. So each is padded with two zeros, which `_shaped` drops.
    """
    arrays = np.broadcast_arrays(*values)
    return [np.append(array, (0.0, 0.0)) for array in arrays], arrays[0].shape


def _shaped(results: tuple[Array, ...], shape: tuple[int, ...]) -> tuple[Array, ...]:
    return tuple(result[:-2].reshape(shape) for result in results)


def _trigonometry(lat_deg: Values, lon_deg: Values) -> tuple[Array, Array, Array, Array]:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)


def _xyz_km(trigonometry: Iterable[Array], altitude_km: Values, earth: str) -> Array:
    """Return ((N + h) cos φ cos λ, (N + h) cos φ sin λ, (N (1 - e²) + h) sin φ), in km.

    N = a / √(1 - e² sin² φ) is the ellipsoid's normal. This is written out, since a map of the world asks for millions
    of places and pyproj takes several times as long.
    """
    sin_lat, cos_lat, sin_lon, cos_lon = trigonometry
    eccentricity2 = _ECCENTRICITY2[earth]
    normal_km = EQUATOR_KM / np.sqrt(1 - eccentricity2 * sin_lat**2)
    from_axis_km = (normal_km + altitude_km) * cos_lat
    z_km = (normal_km * (1 - eccentricity2) + altitude_km) * sin_lat
    return np.stack(np.broadcast_arrays(from_axis_km * cos_lon, from_axis_km * sin_lon, z_km))


def to_xyz(lat_deg: Values, lon_deg: Values, altitude_km: Values = 0.0, earth: str = "wgs84") -> Array:
    """Return the Earth-fixed places in km, as three rows."""
    return _xyz_km(_trigonometry(np.asarray(lat_deg, float), np.asarray(lon_deg, float)), altitude_km, earth)


def to_lat_lon(xyz_km: Array, earth: str = "wgs84") -> tuple[Array, Array]:
    """Return the geodetic latitude and longitude beneath Earth-fixed places, in degrees."""
    (x, y, z), shape = _flat(*(xyz_km * 1e3))
    lon, lat, _ = _shaped(_cartesian(earth).transform(x, y, z, direction="INVERSE"), shape)
    return lat, lon


def travel(lat_deg: Values, lon_deg: Values, azimuth_deg: Values, distance_km: Values) -> tuple[Array, Array]:
    """Return the latitude and longitude at the end of a geodesic on WGS 84, in degrees."""
    (lon, lat, azimuth, distance_m), shape = _flat(lon_deg, lat_deg, azimuth_deg, distance_km * 1e3)
    lon, lat, _ = _shaped(GEOD.fwd(lon, lat, azimuth, distance_m), shape)
    return lat, lon


def courses(lat_deg: Values, lon_deg: Values, to_lat_deg: Values, to_lon_deg: Values) -> tuple[Array, Array, Array]:
    """Return the azimuth of a geodesic and that of the way back, in degrees, and its length in km."""
    (lon, lat, to_lon, to_lat), shape = _flat(lon_deg, lat_deg, to_lon_deg, to_lat_deg)
    azimuth_deg, back_deg, distance_m = _shaped(GEOD.inv(lon, lat, to_lon, to_lat), shape)
    return azimuth_deg % 360, back_deg % 360, distance_m / 1e3


def course(lat_deg: Values, lon_deg: Values, to_lat_deg: Values, to_lon_deg: Values) -> tuple[Array, Array]:
    """Return the azimuth of a geodesic in degrees, and its length in km."""
    azimuth_deg, _, length_km = courses(lat_deg, lon_deg, to_lat_deg, to_lon_deg)
    return azimuth_deg, length_km


def wrap_deg(angle_deg: Values) -> Array:
    """Return the same angle, from -180° to 180°."""
    return np.asarray(np.where(np.abs(angle_deg) <= 180, angle_deg, (angle_deg + 180) % 360 - 180))


def geostationary_xyz(lon_deg: Values, lat_deg: Values = 0.0) -> Array:
    """Return a satellite's Earth-fixed place in km: r (cos φ cos λ, cos φ sin λ, sin φ), at the geostationary r."""
    sin_lat, cos_lat, sin_lon, cos_lon = _trigonometry(lat_deg, lon_deg)
    return GEOSTATIONARY_KM * np.stack(np.broadcast_arrays(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat))


def central_angle_deg(elevation_deg: Values) -> Any:
    """Return the angle from a site to the point beneath a geostationary satellite at elevation θ, in degrees.

    On a sphere of radius R, it is arccos((R/r) cos θ) - θ.
    """
    return np.degrees(np.arccos(EQUATOR_KM / GEOSTATIONARY_KM * np.cos(np.radians(elevation_deg)))) - elevation_deg


def separation_deg(azimuth_gap_deg: Values, elevation_deg: Values, other_elevation_deg: Values) -> Array:
    """Return the great-circle angle ψ between two directions, in degrees.

    By the haversine formula, sin²(ψ/2) = sin²((a - b)/2) + cos a cos b sin²(Δ/2), for elevations a and b whose azimuths
    are Δ apart.
    """
    a, b = np.radians(elevation_deg), np.radians(other_elevation_deg)
    haversine = np.sin((a - b) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(np.radians(azimuth_gap_deg) / 2) ** 2
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))))


class Look(NamedTuple):
    azimuth_deg: Array
    elevation_deg: Array  # geometric
    range_km: Array


class Sites:
    """Places on the ground. Indexing gives some of them, and computes nothing twice."""

    def __init__(self, lat_deg: Values, lon_deg: Values, altitude_km: Values, earth: str = "wgs84") -> None:
        self.lat_deg, self.lon_deg, self.altitude_km = np.broadcast_arrays(
            *np.atleast_1d(lat_deg, lon_deg, altitude_km)
        )
        self.earth = earth

    def __len__(self) -> int:
        return len(self.lat_deg)

    def __getitem__(self, index: Array | slice) -> "Sites":
        some = Sites(self.lat_deg[index], self.lon_deg[index], self.altitude_km[index], self.earth)
        for name in ("xyz_km", "_trigonometry"):
            known = getattr(self, name)
            vars(some)[name] = known[:, index] if isinstance(index, slice) else known.take(index, axis=1)
        return some

    def at_altitude(self, altitude_km: Values, earth: str) -> "Sites":
        """Return the same latitudes and longitudes at another altitude."""
        moved = Sites(self.lat_deg, self.lon_deg, altitude_km, earth)
        vars(moved).update(_trigonometry=self._trigonometry)
        return moved

    @cached_property
    def xyz_km(self) -> Array:
        if self._trigonometry.dtype == np.float32:  # its sines are too coarse for this
            return to_xyz(self.lat_deg, self.lon_deg, self.altitude_km, self.earth)
        return _xyz_km(self._trigonometry, self.altitude_km, self.earth)

    @cached_property
    def _trigonometry(self) -> Array:
        return np.stack(_trigonometry(self.lat_deg, self.lon_deg))

    def local(self, xyz_km: Array) -> tuple[Array, Array, Array]:
        """Return the km east, north and up from each site, to one point or its own. Sites run along the last axis."""
        sin_lat, cos_lat, sin_lon, cos_lon = self._trigonometry
        x, y, z = (xyz_km[axis].astype(self.xyz_km.dtype) - self.xyz_km[axis] for axis in range(3))
        outward = cos_lon * x + sin_lon * y
        return cos_lon * y - sin_lon * x, cos_lat * z - sin_lat * outward, cos_lat * outward + sin_lat * z

    def from_local(self, east: Array, north: Array, up: Array) -> Array:
        """Return the Earth-fixed places that lie so many km east, north and up from the sites."""
        sin_lat, cos_lat, sin_lon, cos_lon = self._trigonometry
        outward = cos_lat * up - sin_lat * north
        step = [cos_lon * outward - sin_lon * east, sin_lon * outward + cos_lon * east, cos_lat * north + sin_lat * up]
        return np.asarray(self.xyz_km + np.stack(step))

    def look(self, xyz_km: Array) -> Look:
        """Return the azimuth atan2(east, north) and the elevation atan(up/level), in degrees, and the range in km."""
        east, north, up = self.local(xyz_km)
        level2 = east * east + north * north
        azimuth_deg = np.degrees(np.arctan2(east, north))
        azimuth_deg[azimuth_deg < 0] += 360
        with np.errstate(divide="ignore"):  # at the zenith
            elevation_deg = np.degrees(np.arctan(up / np.sqrt(level2)))
        return Look(azimuth_deg, elevation_deg, np.sqrt(level2 + up * up))

    def facing(self, drs_lon_deg: float, lowest_deg: float, highest_deg: float = 90.0) -> Array:
        """Return the indices of the sites that may see a position between two geometric elevations. It is a sieve."""
        x, y = self._equatorial
        angle = math.radians(drs_lon_deg)
        cosine = x * math.cos(angle) + y * math.sin(angle)
        # The Earth's flattening and a site's height move the elevation by less than 0.1°.
        least, most = (
            math.cos(math.radians(max(central_angle_deg(e), 0))) for e in (lowest_deg - 0.1, highest_deg + 0.1)
        )
        return np.flatnonzero((cosine >= least) & (cosine <= most + 1e-6))

    @cached_property
    def _equatorial(self) -> Array:
        _, cos_lat, sin_lon, cos_lon = self._trigonometry
        return np.stack([cos_lat * cos_lon, cos_lat * sin_lon]).astype(np.float32)

    def in_single_precision(self) -> "Sites":
        """Return a copy in single precision, which is good to some metres and quicker for millions of sites."""
        single = Sites(
            self.lat_deg.astype(np.float32),
            self.lon_deg.astype(np.float32),
            self.altitude_km.astype(np.float32),
            self.earth,
        )
        # Fill the cached property, so that the places are not computed again from rounded angles.
        vars(single).update(xyz_km=self.xyz_km.astype(np.float32))
        return single
