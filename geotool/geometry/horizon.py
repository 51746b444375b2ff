"""Lines of sight along the ground, over an Earth of effective radius k·R."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, chunks
from geotool.base.threads import tell_progress
from geotool.geometry.earth import MEAN_RADIUS_KM, Sites, travel
from geotool.geometry.ground import HeightMap
from geotool.geometry.sampling import block_tops, horizon_slopes

_AZIMUTHS_DEG = np.arange(6) * 60.0 + 15
_SMALLEST_DEG = 0.3
_MOST_TURN = 0.05  # of the meridians over a ray's length, in radians; beyond it a quadratic does not follow the ray
_FINE_STEPS = 1440
_MOST_TABULATED = 20_000
_KNOT_KM = 10.0  # geodesics are exact at this spacing, and straight between


class Patch(NamedTuple):
    site: Array
    heights_m: Array | None = None  # None where no window holds the rays, as at a pole or where grids overlap
    frames: Array = np.empty(0)  # for each site: column and row, as quadratics in the km east and north
    tops_m: Array = np.empty(0)  # the highest ground around each block of cells
    top_m: float = np.nan  # the highest of the heights


def one_patch(dem: HeightMap, site: Array, lat_deg: Array, lon_deg: Array, reach_km: float) -> Patch:
    """Return the window of terrain that holds all rays of these sites. It has no heights if there is no such window."""
    lat, lon = lat_deg[site, None], lon_deg[site, None]
    if np.tan(np.radians(np.abs(lat).max())) * reach_km / MEAN_RADIUS_KM > _MOST_TURN:
        return Patch(site)
    # A hexagon that holds the circle of the rays.
    corner_km = reach_km / np.cos(np.radians(30))
    angle = np.radians(_AZIMUTHS_DEG)
    ring_lat, ring_lon = travel(lat, lon, _AZIMUTHS_DEG, corner_km)
    window = dem.window(np.hstack([lat, ring_lat]), np.hstack([lon, ring_lon]))
    if window is None:
        return Patch(site)
    east, north = corner_km * np.sin(angle), corner_km * np.cos(angle)
    fit = np.linalg.pinv(np.column_stack([east, north, east * east, east * north, north * north]))
    heights_m, column, row = window
    cells = np.stack([column, row], axis=1)
    frames = np.concatenate([cells[..., :1], (cells[..., 1:] - cells[..., :1]) @ fit.T], axis=2)
    return Patch(site, heights_m, frames, block_tops(heights_m), float(np.fmax.reduce(heights_m, axis=None)))


def patches(dem: HeightMap, site: Array, lat_deg: Array, lon_deg: Array, reach_km: float) -> Iterator[Patch]:
    """Halve the sites' area until a window of terrain holds each part, and yield the parts."""
    along_deg = max(lat_deg[site], lon_deg[site], key=np.ptp)
    small = np.ptp(along_deg) < _SMALLEST_DEG
    patch = one_patch(dem, site, lat_deg, lon_deg, reach_km) if np.ptp(along_deg) < 20 * _SMALLEST_DEG else Patch(site)
    if small or patch.heights_m is not None:
        yield patch
        return
    first = along_deg < (along_deg.min() + along_deg.max()) / 2
    for half in (site[first], site[~first]):
        yield from patches(dem, half, lat_deg, lon_deg, reach_km)


def sight_elevation_deg(rise_m: Values, distance_km: Values, k_factor: float) -> Array:
    """Return the apparent elevation of a point Δh above the eye and d away, in degrees.

    On an Earth of radius kR, it is arctan(Δh/d - d/(2kR)), as in P.452-18 Attachment 2.
    """
    return np.asarray(
        np.degrees(np.arctan(rise_m / (1e3 * distance_km) - distance_km / (2 * k_factor * MEAN_RADIUS_KM)))
    )


def dip_deg(height_m: Array, k_factor: float) -> Array:
    """Return the elevation of the horizon from a height h above level ground, -√(2h/(kR)), turned into degrees."""
    return np.asarray(-np.degrees(np.sqrt(2e-3 * np.maximum(height_m, 0) / (k_factor * MEAN_RADIUS_KM))))


def ray_distances_km(resolution_km: float, reach_km: float) -> Array:
    """Return the distances to sample: one for each cell nearby, and farther out one at every 1 % of the distance."""
    near_km = np.arange(1, 100) * resolution_km
    far_km = 100 * resolution_km * 1.01 ** np.arange(max(np.log(reach_km / 100 / resolution_km) / np.log(1.01), 0))
    distances_km = np.append(near_km, far_km)
    return np.append(distances_km[distances_km < reach_km * 0.999], reach_km)


def rays(lat_deg: Array, lon_deg: Array, azimuth_deg: Array, distances_km: Array) -> tuple[Array, Array]:
    """Return latitudes and longitudes, with a row for each ray. Longitudes run on past ±180."""
    knots_km = np.arange(distances_km[-1] // _KNOT_KM + 2) * _KNOT_KM
    lat, lon = travel(lat_deg[:, None], lon_deg[:, None], azimuth_deg[:, None], knots_km)
    lon = np.unwrap(lon, period=360, axis=1)
    knot = (distances_km // _KNOT_KM).astype(np.intp)
    share = distances_km / _KNOT_KM % 1
    return lat[:, knot] + np.diff(lat)[:, knot] * share, lon[:, knot] + np.diff(lon)[:, knot] * share


class Horizons:
    """The local horizon of each site, traced on demand. `state` says what it rests on."""

    def __init__(
        self, sites: Sites, height_m: Array, given_deg: Array, dem: HeightMap | None, k_factor: float, reach_km: float
    ) -> None:
        self._sites = sites
        self._dem = dem
        self._k_factor = k_factor
        self._reach_km = reach_km
        self._given = ~np.isnan(given_deg)
        self._level_deg = np.where(self._given, given_deg, dip_deg(height_m, k_factor))
        ground_m = dem.height_m(sites.lat_deg, sites.lon_deg) if dem else np.full(len(sites), np.nan)
        self.traced = ~np.isnan(ground_m) & ~self._given
        # An antenna that the file puts under the terrain would see no sky, and pass every rule.
        self._eye_m = np.fmax(sites.altitude_km * 1e3, ground_m + height_m)
        self.lowest_deg = float(np.where(self.traced, dip_deg(self._eye_m, k_factor), self._level_deg).min(initial=0))
        self._cut_short = np.zeros(len(sites), bool)
        self._lock = threading.Lock()
        self._is_prepared = False
        self._prepared: Patch | Array | None = None  # set on first use, by one thread

    @property
    def state(self) -> Array:
        state = np.full(len(self._given), "missing", object)
        state[self.traced] = "traced"
        state[self._cut_short] = "partial"
        state[self._given] = "given"
        return state

    def _sampled(self, site: Array, azimuth_deg: Array, distances_km: Array) -> tuple[Array, Array]:
        """Return each ray's horizon in degrees, and whether it met unknown ground, for sites that no patch holds."""
        assert self._dem
        seen_deg = np.empty(len(site))
        unknown = np.empty(len(site), bool)
        for part in chunks(len(site), 400):
            some = site[part]
            lat, lon = rays(self._sites.lat_deg[some], self._sites.lon_deg[some], azimuth_deg[part], distances_km)
            ground_m = self._dem.height_m(lat.ravel(), lon.ravel()).reshape(len(some), -1)
            along_deg = sight_elevation_deg(ground_m - self._eye_m[some, None], distances_km, self._k_factor)
            seen_deg[part] = np.fmax.reduce(along_deg, axis=1)
            unknown[part] = np.isnan(ground_m).any(axis=1)
        return seen_deg, unknown

    def _trace(self, patch: Patch, site: Array, azimuth_deg: Array, floor_deg: Values = -90.0) -> Array:
        """Return the horizon in degrees along one ray for each `site`, all of which belong to `patch`."""
        assert self._dem
        distances_km = ray_distances_km(self._dem.resolution_km, self._reach_km)
        if patch.heights_m is None:
            seen_deg, unknown = self._sampled(site, azimuth_deg, distances_km)
        else:
            slopes, unknown = horizon_slopes(
                patch.heights_m,
                patch.tops_m,
                patch.top_m,
                patch.frames,
                self._eye_m[patch.site].astype(float),
                np.searchsorted(patch.site, site),
                np.radians(azimuth_deg, dtype=float),
                np.tan(np.radians(np.full(len(site), floor_deg, float))),
                distances_km,
                1 / (2 * self._k_factor * MEAN_RADIUS_KM),
            )
            seen_deg = np.degrees(np.arctan(slopes))
        self._cut_short[site[unknown]] = True
        # Unknown ground hides nothing, but no horizon is under the sea's.
        return np.asarray(np.fmax(seen_deg, dip_deg(self._eye_m[site], self._k_factor)))

    def _patches(self, site: Array) -> Iterator[Patch]:
        assert self._dem
        return patches(self._dem, site, self._sites.lat_deg, self._sites.lon_deg, self._reach_km)

    def _tabulate(self, steps: int) -> Array:
        """Return the horizon all the way round, with a row for each traced site."""
        traced = np.flatnonzero(self.traced)
        around_deg = np.linspace(0, 360, steps + 1)
        table_deg = np.empty((len(traced), steps + 1), np.float32)
        done = 0
        for patch in self._patches(traced):
            for part in chunks(len(patch.site), 200):
                site = patch.site[part]
                found_deg = self._trace(patch, np.repeat(site, steps + 1), np.tile(around_deg, len(site)))
                table_deg[np.searchsorted(traced, site)] = found_deg.reshape(len(site), -1)
                done += len(site)
                tell_progress("Tracing horizons", done, len(traced))
        return table_deg

    def _prepare(self) -> Patch | Array | None:
        """Return the one patch that holds all sites. Sites too far apart get a table, so each window is read once."""
        assert self._dem
        traced = np.flatnonzero(self.traced)
        lat_deg, lon_deg = self._sites.lat_deg, self._sites.lon_deg
        patch = one_patch(self._dem, traced, lat_deg, lon_deg, self._reach_km)
        if patch.heights_m is not None or max(np.ptp(lat_deg[traced]), np.ptp(lon_deg[traced])) < _SMALLEST_DEG:
            return patch
        return self._tabulate(_FINE_STEPS) if len(traced) <= _MOST_TABULATED else None

    def at(self, site: Array, azimuth_deg: Array, floor_deg: Array | None = None) -> Array:
        """Return the horizon's apparent elevation in degrees, for flat arrays of sites and azimuths.

        One under `floor_deg` may be given as that.
        """
        horizon_deg = self._level_deg[site]
        traced = np.flatnonzero(self.traced[site]) if self._dem else np.empty(0, np.intp)
        if not len(traced):
            return np.asarray(horizon_deg)
        with self._lock:
            if not self._is_prepared:
                self._prepared = self._prepare()
                self._is_prepared = True
        prepared = self._prepared
        site = site[traced]
        azimuth_deg = azimuth_deg[traced]
        if isinstance(prepared, Patch):
            horizon_deg[traced] = self._trace(
                prepared, site, azimuth_deg, -90.0 if floor_deg is None else floor_deg[traced]
            )
        elif prepared is None:
            for patch in self._patches(np.unique(site)):
                own = np.isin(site, patch.site)
                horizon_deg[traced[own]] = self._trace(patch, site[own], azimuth_deg[own])
        else:
            steps = prepared.shape[1] - 1
            row = (np.cumsum(self.traced) - 1)[site]
            place = azimuth_deg % 360 * (steps / 360)
            left = np.minimum(place.astype(np.intp), steps - 1)
            horizon_deg[traced] = prepared[row, left] + (prepared[row, left + 1] - prepared[row, left]) * (place - left)
        return np.asarray(horizon_deg)


class TabulatedHorizons(Horizons):
    """These horizons are traced once at each degree of azimuth, for satellites that cross the whole sky."""

    def _prepare(self) -> Array:
        return self._tabulate(360)
