"""Lines of sight along the ground, over an Earth of effective radius k·R."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, Values, chunks
from geotool.geometry.earth import MEAN_RADIUS_KM, Sites, travel
from geotool.geometry.ground import Terrain

_KNOT_KM = 10.0  # geodesics are exact at this spacing, and straight between


def sight_elevation_deg(rise_m: Values, distance_km: Values, k_factor: float) -> Array:
    """Of a point that stands so much higher, so far away."""
    return np.asarray(
        np.degrees(np.arctan(rise_m / (1e3 * distance_km) - distance_km / (2 * k_factor * MEAN_RADIUS_KM)))
    )


def dip_deg(height_m: Array, k_factor: float) -> Array:
    """The horizon of level ground, from so high above it."""
    return np.asarray(-np.degrees(np.sqrt(2e-3 * np.maximum(height_m, 0) / (k_factor * MEAN_RADIUS_KM))))


def ray_distances_km(resolution_km: float, reach_km: float) -> Array:
    """A sample for each cell nearby; farther out, one at every 1 % of the distance."""
    near_km = np.arange(1, 100) * resolution_km
    far_km = 100 * resolution_km * 1.01 ** np.arange(max(np.log(reach_km / 100 / resolution_km) / np.log(1.01), 0))
    distances_km = np.append(near_km, far_km)
    return np.append(distances_km[distances_km < reach_km * 0.999], reach_km)


def rays(lat_deg: Array, lon_deg: Array, azimuth_deg: Array, distances_km: Array) -> tuple[Array, Array]:
    """Latitudes and longitudes, a row for each ray. Longitudes run on past ±180."""
    knots_km = np.arange(distances_km[-1] // _KNOT_KM + 2) * _KNOT_KM
    lat, lon = travel(lat_deg[:, None], lon_deg[:, None], azimuth_deg[:, None], knots_km)
    lon = np.unwrap(lon, period=360, axis=1)
    knot, share = (distances_km // _KNOT_KM).astype(np.intp), distances_km / _KNOT_KM % 1
    return lat[:, knot] + np.diff(lat)[:, knot] * share, lon[:, knot] + np.diff(lon)[:, knot] * share


class Horizons:
    """The local horizon of each site, traced on demand. `state` says what it rests on."""

    def __init__(
        self, sites: Sites, height_m: Array, given_deg: Array, dem: Terrain | None, k_factor: float, reach_km: float
    ) -> None:
        self._sites, self._dem, self._k_factor, self._reach_km = sites, dem, k_factor, reach_km
        self._given = ~np.isnan(given_deg)
        self._level_deg = np.where(self._given, given_deg, dip_deg(height_m, k_factor))
        ground_m = dem.height_m(sites.lat_deg, sites.lon_deg) if dem else np.full(len(sites), np.nan)
        self.traced = ~np.isnan(ground_m) & ~self._given
        # An antenna that the file puts under the terrain would see no sky, and pass every rule.
        self._eye_m = np.fmax(sites.altitude_km * 1e3, ground_m + height_m)
        self.lowest_deg = float(np.where(self.traced, dip_deg(self._eye_m, k_factor), self._level_deg).min(initial=0))
        self._cut_short = np.zeros(len(sites), bool)

    @property
    def state(self) -> Array:
        state = np.full(len(self._given), "missing", object)
        state[self.traced] = "traced"
        state[self._cut_short] = "partial"
        state[self._given] = "given"
        return state

    def at(self, site: Array, azimuth_deg: Array) -> Array:
        """Apparent elevations, for flat arrays of sites and azimuths."""
        horizon_deg = self._level_deg[site]
        if self._dem is None:
            return np.asarray(horizon_deg)
        traced = np.flatnonzero(self.traced[site])
        distances_km = ray_distances_km(self._dem.resolution_km, self._reach_km)
        for part in chunks(len(traced), 400):
            some = site[traced[part]]
            places = rays(self._sites.lat_deg[some], self._sites.lon_deg[some], azimuth_deg[traced[part]], distances_km)
            ground_m = self._dem.height_m(places[0].ravel(), places[1].ravel()).reshape(len(some), -1)
            seen_deg = sight_elevation_deg(ground_m - self._eye_m[some, None], distances_km, self._k_factor)
            # Unknown ground hides nothing, but no horizon is under the sea's.
            horizon_deg[traced[part]] = np.fmax(
                np.fmax.reduce(seen_deg, axis=1), dip_deg(self._eye_m[some], self._k_factor)
            )
            self._cut_short[some[np.isnan(ground_m).any(axis=1)]] = True
        return np.asarray(horizon_deg)


class TabulatedHorizons(Horizons):
    """For satellites that cross the whole sky: traced once at each degree of azimuth, and straight between."""

    @cached_property
    def _table_deg(self) -> Array:
        traced = np.flatnonzero(self.traced)
        around_deg = super().at(np.repeat(traced, 361), np.tile(np.arange(361.0), len(traced)))
        return around_deg.reshape(-1, 361)

    def at(self, site: Array, azimuth_deg: Array) -> Array:
        horizon_deg = self._level_deg[site]
        traced = self.traced[site]
        if traced.any():
            row, azimuth_deg = (np.cumsum(self.traced) - 1)[site[traced]], azimuth_deg[traced] % 360
            left_deg, right_deg = (self._table_deg[row, azimuth_deg.astype(np.intp) + side] for side in (0, 1))
            horizon_deg[traced] = left_deg + (right_deg - left_deg) * (azimuth_deg % 1)
        return np.asarray(horizon_deg)
