"""The rain rate at a place, in mm/h exceeded for 0.01 % of a year, and where it comes from."""

from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.data import bundled
from geotool.geometry.earth import to_xyz
from geotool.geometry.ground import RainRates
from geotool.scenario import Scenario

if TYPE_CHECKING:
    from scipy.spatial import KDTree

FARTHEST_CITY_KM = 150
FROM_ROW = "its own row"
FROM_SETTING = "the scenario"
FROM_CITY = "the nearest bundled city"
_FEW_PLACES = 1000  # these are compared with every city sooner than SciPy's tree loads


class RainRaster(Protocol):
    name: str

    def mm_h(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Return the rate at each place, or NaN where it is unknown."""


@cache
def _cities_km() -> Array:
    cities = bundled.city_rain()
    return to_xyz(cities["lat"].to_numpy(), cities["lon"].to_numpy()).T


@cache
def _city_tree() -> "KDTree":
    from scipy.spatial import KDTree  # late, since it is slow to load

    return KDTree(_cities_km())


@cache
def _city_sources() -> Array:
    return np.array([f"{FROM_CITY}, {name}" for name in bundled.city_rain()["name"]], object)


def _nearest_cities(lat_deg: Array, lon_deg: Array) -> tuple[Array, Array]:
    """Return the distance to the nearest city, and its row. At 150 km a chord is 4 m shorter than the ground."""
    places_km = to_xyz(lat_deg, lon_deg).T
    if len(places_km) > _FEW_PLACES:
        distance_km, city = _city_tree().query(places_km)
        return distance_km, city
    nearness = places_km @ _cities_km().T
    nearness -= (_cities_km() ** 2).sum(axis=1) / 2
    city = nearness.argmax(axis=1)
    return np.linalg.norm(places_km - _cities_km()[city], axis=1), city


class Rain:
    """The rain is the first known of these: a row's own, the setting, the user's raster, the nearest bundled city."""

    def __init__(self, scenario: Scenario, raster: RainRaster | None = None) -> None:
        self.set_mm_h = scenario.link.rain_mm_h
        self.raster = raster
        self.raster_used = False
        self.cities_used = False

    def at(self, lat_deg: Values, lon_deg: Values, stated_mm_h: Values | None = None) -> RainRates:
        """Return the rate at each place. Where no source knows it, it is NaN, and its source is empty."""
        lat, lon, stated = np.broadcast_arrays(lat_deg, lon_deg, np.nan if stated_mm_h is None else stated_mm_h)
        shape = lat.shape
        lat, lon, mm_h = lat.ravel(), lon.ravel(), stated.astype(float).ravel()
        source = np.array(["", FROM_ROW], object)[np.isfinite(mm_h).astype(int)]

        def unknown() -> Array:
            return np.flatnonzero(np.isnan(mm_h) & np.isfinite(lat) & np.isfinite(lon))

        if self.set_mm_h is not None:
            source[np.isnan(mm_h)] = FROM_SETTING
            mm_h[np.isnan(mm_h)] = self.set_mm_h
        if self.raster is not None and len(rows := unknown()):
            mm_h[rows] = self.raster.mm_h(lat[rows], lon[rows])
            covered = rows[np.isfinite(mm_h[rows])]
            source[covered] = f"your raster, {self.raster.name}"
            self.raster_used |= len(covered) > 0
        if len(rows := unknown()):
            distance_km, city = _nearest_cities(lat[rows], lon[rows])
            near = distance_km <= FARTHEST_CITY_KM
            mm_h[rows[near]] = bundled.city_rain()["rain_mm_h"].to_numpy()[city[near]]
            source[rows[near]] = _city_sources()[city[near]]
            self.cities_used |= bool(near.any())
        return RainRates(mm_h.reshape(shape), source.reshape(shape))
