"""The places within each area at which a hub may stand, and the most that one can give from each."""

import itertools
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import maximum_filter1d

from geotool.base.arrays import Array
from geotool.geometry.earth import Look, Sites, geostationary_xyz, wrap_deg
from geotool.geometry.ground import Ground
from geotool.geometry.horizon import dip_deg
from geotool.geometry.lattice import area_km2
from geotool.model.budget import RECEIVING_GAIN
from geotool.model.paths.earth_space import Rays
from geotool.model.receivers.relay.receiver import RelayReceiver
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.visibility import city_apparent_deg
from geotool.radio.decibels import from_db, to_db
from geotool.radio.refraction import nearest_apparent_deg

_KM_PER_DEG = 111.2
_WANTED_POINTS = 6000
_STEP_RANGE_KM = (1.0, 12.0)
_MOST_POINTS = 400_000
_ALTITUDE_STEP_KM = 0.05
_LOWEST_DEG = -4.5
_ELEVATION_STEP_DEG = 0.02
_TABLE_RANGE_KM = 40_000.0
_CLIMATE_EDGES_DEG, _CLIMATES_DEG = (22.5, 45.0), (0.0, 30.0, 60.0)  # of equation (8), and a latitude in each


def _points_of(area: Any, step_km: float) -> Array:
    """Longitudes and latitudes all along its edge and on a grid inside it, no farther apart than the step."""
    step_deg = step_km / _KM_PER_DEG
    found = [shapely.get_coordinates(shapely.segmentize(shapely.simplify(area, step_deg / 20), step_deg))]
    for part in shapely.get_parts(area):
        west, south, east, north = part.bounds
        widest = np.cos(np.radians(np.clip(0, south, north)))
        lon, lat = np.meshgrid(np.arange(west, east, step_deg / widest), np.arange(south, north, step_deg))
        inside = shapely.contains_xy(part, lon, lat)
        found.append(np.column_stack([lon[inside], lat[inside]]))
    return np.concatenate(found)


class Places:
    """Arrays run over the points of all areas, area by area."""

    def __init__(self, areas: Array, kind: AssumedKind, ground: Ground, frequency_ghz: float) -> None:
        self.kind = kind
        self.scenario = scenario = kind.scenario
        self.frequency_ghz = frequency_ghz
        self.area_count = len(areas)
        total_km2 = float(area_km2(areas).sum())
        usual_km = np.clip(np.sqrt(total_km2 / _WANTED_POINTS), *_STEP_RANGE_KM)
        self.step_km = float(max(usual_km, np.sqrt(total_km2 / _MOST_POINTS)))
        points = [_points_of(area, self.step_km) for area in areas]
        self.area = np.repeat(np.arange(len(areas)), list(map(len, points)))
        lon, lat = np.concatenate(points).T

        # A hub may stand on the highest ground around a point, and in the drier climate.
        reach_deg = 0.71 * self.step_km / _KM_PER_DEG
        mast_m, hub_m = np.zeros((2, len(lat)))
        around = np.linspace(-reach_deg, reach_deg, 7 if ground.dem else 3)
        for north_deg, east_deg in itertools.product(around, around):
            near = (
                np.clip(lat + north_deg, -90, 90),
                wrap_deg(lon + east_deg / np.maximum(np.cos(np.radians(lat)), 0.01)),
            )
            mast_m = np.maximum(mast_m, ground.height_m(*near) + kind.height_m)
            hub_m = np.maximum(hub_m, kind.altitude_m(*near, ground))
        self.sites = Sites(lat, lon, np.maximum(mast_m, hub_m) / 1e3, scenario.path.earth)
        self._climate = np.searchsorted(_CLIMATE_EDGES_DEG, np.abs(lat) + reach_deg)
        self._altitude = np.ceil(self.sites.altitude_km / _ALTITUDE_STEP_KM - 1e-9).astype(np.intp)
        self._reach_deg = reach_deg
        self._table_db = self._tabulated_dbw_mhz(on_hilltops=ground.dem is not None)
        self._widened: dict[int, Array] = {}

    def _tabulated_dbw_mhz(self, on_hilltops: bool) -> Array:
        """What an isotropic antenna receives at the table's range, by climate, altitude and geometric elevation.

        It is the worse of a city's and a real hub, that high or lower.
        """
        kind = self.kind
        scenario = self.scenario
        receiver = RelayReceiver(scenario)
        altitude_km, geometric_deg = np.meshgrid(
            np.arange(self._altitude.max() + 1) * _ALTITUDE_STEP_KM,
            np.arange(_LOWEST_DEG, 90.1, _ELEVATION_STEP_DEG).clip(max=90),
            indexing="ij",
        )
        height_m = 1e3 * altitude_km if on_hilltops else np.array(kind.height_m)
        horizon_deg = dip_deg(np.maximum(height_m, kind.height_m), scenario.stations.k_factor)
        as_city = city_apparent_deg(Look(geometric_deg, geometric_deg, geometric_deg), altitude_km)
        as_station = nearest_apparent_deg(geometric_deg, altitude_km, horizon_deg, -kind.downtilt_deg)
        table_db = np.full((len(_CLIMATES_DEG), *altitude_km.shape), -np.inf)
        for climate, apparent_deg in itertools.product(np.unique(self._climate), (as_city, as_station)):
            seen = ~np.isnan(apparent_deg)
            lat_deg = np.full(seen.sum(), _CLIMATES_DEG[climate])
            rays = Rays(
                _TABLE_RANGE_KM, self.frequency_ghz, geometric_deg[seen], apparent_deg[seen], altitude_km[seen], lat_deg
            )
            net_db = (kind.budget(apparent_deg[seen]) + receiver.coupling(rays)).without(RECEIVING_GAIN).total_db
            table_db[climate][seen] = np.maximum(table_db[climate][seen], net_db)
        return np.maximum.accumulate(table_db, axis=1)

    def toward(self, lon_deg: float, lat_deg: float, swing_deg: float) -> tuple[Array, Array]:
        """The points that may see a satellite within `swing_deg` of a place, area by area and the strongest first.

        Also what one hub there gives to an isotropic antenna, as a share of the criterion.
        """
        steps = int(np.ceil((self._reach_deg + swing_deg) / _ELEVATION_STEP_DEG))
        if steps not in self._widened:
            self._widened[steps] = maximum_filter1d(self._table_db, 2 * steps + 1, axis=2, mode="nearest")
        look = self.sites.look(geostationary_xyz(lon_deg, lat_deg))
        drs = self.scenario.drs
        column = np.rint(np.maximum(look.elevation_deg - _LOWEST_DEG, 0) / _ELEVATION_STEP_DEG).astype(np.intp)
        nearer_db = 2 * to_db(_TABLE_RANGE_KM / look.range_km)
        level_db = self._widened[steps][self._climate, self._altitude, column] + nearer_db
        seen = np.flatnonzero(np.isfinite(level_db) & (column > 0))
        seen = seen[np.lexsort((-level_db[seen], self.area[seen]))]
        return seen, from_db(level_db[seen] - drs.criterion_dbw_mhz)
