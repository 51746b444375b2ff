"""Whether the paths of links are clear, and the least masts that would clear them.

A gap in the terrain clears nothing here, and an end stands at the height that its file gives.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks_by_cost, expand
from geotool.geometry.clearance import bulge_m, fresnel_radius_m, room_m
from geotool.geometry.earth import course, travel
from geotool.geometry.ground import Ends, Ground
from geotool.geometry.sampling import fill_gaps
from geotool.model.paths.terrestrial import LOWEST_ANTENNA_M, GroundProfiles
from geotool.radio.p452.losses import ClearAir, Conditions
from geotool.radio.p452.profiles import NO_COAST_KM, Climate

_STEPS_A_CELL = 4  # whole cells would step over a sharp crest
_FEWEST_POINTS = 65
_MOST_POINTS = 40_001
_POINTS_AT_ONCE = 200_000


class Clearances(NamedTuple):
    """Each field has a value for each path. The masts are NaN unless the whole path is known."""

    clearance_m: Array  # over the room that the ray needs. Over a gap it is NaN, unless what is known blocks the path
    tightest_km: Array
    least_mast_m: Array  # equal at both ends
    least_far_mast_m: Array  # with the near one as it is


def rounded_up(values: Array, decimals: int = 2) -> Array:
    return np.asarray(np.ceil(values * 10**decimals) / 10**decimals + 0.0)


def _shortfall_m(profiles: GroundProfiles, frequency_ghz: Array, fresnel_share: float) -> tuple[Array, Array, Array]:
    """Return each point's path, its share t of the way, and how far it needs the ray over the line between the feet.

    That is need - (1 - t) g1 - t g2, with the ends' ground g. It is NaN at the ends themselves, and over a gap.
    """
    first, last = profiles.edges[:-1], profiles.edges[1:] - 1
    path = np.repeat(np.arange(len(first)), np.diff(profiles.edges))
    length_km = profiles.at_km[last][path]
    along = profiles.at_km / length_km
    ground_m = profiles.ground_m
    top_m = ground_m if profiles.cover_m is None else ground_m + profiles.cover_m
    need_m = top_m + room_m(frequency_ghz[path], length_km, profiles.at_km, fresnel_share)
    need_m[first] = need_m[last] = np.nan
    return path, along, need_m - (1 - along) * ground_m[first][path] - along * ground_m[last][path]


def clearances(
    profiles: GroundProfiles, frequency_ghz: Array, height_m: Array, rx_height_m: Array, fresnel_share: float
) -> Clearances:
    """Test profiles whose gaps are NaN. With the shortfall s at the share t of the way, and the masts h1 and h2:

    clearance = min[(1 - t) h1 + t h2 - s],   equal masts = max[s],   far mast = max[(s - (1 - t) h1)/t]
    """
    first = profiles.edges[:-1]
    path, along, shortfall_m = _shortfall_m(profiles, frequency_ghz, fresnel_share)
    left_m = shortfall_m - (1 - along) * height_m[path]
    spare_m = along * rx_height_m[path] - left_m
    least_m = np.fmin.reduceat(spare_m, first)
    tightest_km = np.fmin.reduceat(np.where(spare_m == least_m[path], profiles.at_km, np.nan), first)
    whole = ~np.isnan(np.add.reduceat(profiles.ground_m, first))
    told = whole | (least_m < 0)
    equal_m, far_m = (
        np.where(whole, rounded_up(np.maximum(np.fmax.reduceat(mast_m, first), 0)), np.nan)
        for mast_m in (shortfall_m, left_m / along)
    )
    return Clearances(np.where(told, least_m, np.nan), np.where(told, tightest_km, np.nan), equal_m, far_m)


def point_counts(ground: Ground, length_km: Array) -> Array:
    """Return at how many even points each path is tested, its ends included."""
    cell_km = min((raster.resolution_km for raster in (ground.dem, ground.cover) if raster), default=np.inf)
    steps = np.ceil(_STEPS_A_CELL * length_km / cell_km).astype(np.intp)
    return np.asarray(np.clip(steps + 1, _FEWEST_POINTS, _MOST_POINTS))


class Sightlines:
    """These straight rays run over the user's terrain. The ends are arrays, whose ground is known."""

    def __init__(self, ground: Ground, near: Ends, far: Ends) -> None:
        self._ground = ground
        lat, lon, self._ground_m, self._height_m = map(np.asarray, near)
        rx_lat, rx_lon, self._rx_ground_m, self._rx_height_m = map(np.asarray, far)
        azimuth_deg, self._length_km = course(lat, lon, rx_lat, rx_lon)
        middle_lat, middle_lon = travel(lat, lon, azimuth_deg, self._length_km / 2)
        self._knots_deg = np.column_stack([lat, middle_lat, rx_lat]), np.column_stack([lon, middle_lon, rx_lon])
        self._points = point_counts(ground, self._length_km)

    def profiles(self, part: slice) -> GroundProfiles:
        """Return the profiles of some paths, with NaN where the terrain has no height."""
        dem, cover = self._ground.dem, self._ground.cover
        points = self._points[part]
        edges = np.append(0, np.cumsum(points))
        knots_deg = [each[part] for each in self._knots_deg]
        path, step = expand(points)
        at_km = step * (self._length_km[part] / (points - 1))[path]
        ground_m = dem.profiles_m(knots_deg[0], knots_deg[1], edges) if dem else np.full(edges[-1], np.nan)
        ground_m[edges[:-1]] = self._ground_m[part]
        ground_m[edges[1:] - 1] = self._rx_ground_m[part]
        cover_m = np.fmax(cover.profiles_m(knots_deg[0], knots_deg[1], edges), 0) if cover else None
        return GroundProfiles(edges, at_km, ground_m, cover_m, np.zeros(len(points), int))

    def _diffraction_db(self, part: slice, profiles: GroundProfiles, air: Conditions) -> Array:
        """Return P.452's median loss by diffraction, for a path over land. Its gaps are filled at their lower side."""
        fill_gaps(profiles.ground_m, profiles.edges)
        tx_m, rx_m = (np.maximum(each[part], LOWEST_ANTENNA_M) for each in (self._height_m, self._rx_height_m))
        geometry = profiles.geometry(tx_m, rx_m, air.radius_km)
        length_km = geometry.length_km
        coast_km = np.full(len(length_km), NO_COAST_KM)
        inland = Climate(np.zeros(len(length_km)), length_km, length_km, coast_km, coast_km)
        own_air = air._replace(frequency_ghz=np.asarray(air.frequency_ghz)[part])
        return ClearAir(geometry, inland, self._knots_deg[0][part, 1], own_air).median_diffraction_db

    def traced(self, zone_ghz: Array, fresnel_share: float, air: Conditions) -> tuple[Clearances, Array]:
        """Return the clearances for the Fresnel zones at `zone_ghz`, and the loss by diffraction in dB."""
        found = np.empty((len(Clearances._fields) + 1, len(self._points)))
        for part in chunks_by_cost(self._points, _POINTS_AT_ONCE):
            profiles = self.profiles(part)
            tested = clearances(profiles, zone_ghz[part], self._height_m[part], self._rx_height_m[part], fresnel_share)
            loss_db = np.where(np.isnan(tested.clearance_m), 0.0, self._diffraction_db(part, profiles, air))
            found[:, part] = *tested, loss_db
        return Clearances(*found[:-1]), found[-1]


def level_profile(length_km: float, ground_m: float, rx_ground_m: float) -> GroundProfiles:
    """Return a profile of which only the ends are known."""
    heights_m = np.array([ground_m, *np.full(_FEWEST_POINTS - 2, np.nan), rx_ground_m])
    at_km = np.linspace(0, length_km, _FEWEST_POINTS)
    return GroundProfiles(np.array([0, _FEWEST_POINTS]), at_km, heights_m, None, np.zeros(1, int))


def profile_points(
    profile: GroundProfiles, frequency_ghz: float, height_m: float, rx_height_m: float, fresnel_share: float
) -> pd.DataFrame:
    """Return one profile as a table to draw. A gap is bridged by a straight line, and has no clearance."""
    at_km = profile.at_km
    _, along, shortfall_m = _shortfall_m(profile, np.array([frequency_ghz]), fresnel_share)
    known = ~np.isnan(profile.ground_m)
    antenna_m = np.full(len(at_km), np.nan)
    antenna_m[[0, -1]] = height_m, rx_height_m
    clearance_m = (1 - along) * height_m + along * rx_height_m - shortfall_m
    is_told = known.all() or (clearance_m < 0).any()
    return pd.DataFrame(
        {
            "distance_km": at_km,
            "ground_m": np.interp(at_km, at_km[known], profile.ground_m[known]),
            "cover_m": np.zeros(len(at_km)) if profile.cover_m is None else profile.cover_m,
            "bulge_m": bulge_m(at_km[-1], at_km),
            "antenna_m": antenna_m,
            "fresnel_m": fresnel_radius_m(frequency_ghz, at_km[-1], at_km),
            "clearance_m": np.where(is_told, clearance_m, np.nan),
        }
    )
