"""How high a ray must pass over the ground: P.530 section 2.2. Distances are in km, and heights in m."""

import numpy as np

from geotool.base.arrays import Array, Values

MEDIAN_K = 4 / 3
_EARTH_KM = 6371.0


def fresnel_radius_m(frequency_ghz: Values, length_km: Values, at_km: Values) -> Array:
    """Return the radius of the first Fresnel zone x km along a path, F = 17.3 √(x (d - x)/(f d)), in m."""
    return np.asarray(17.3 * np.sqrt(np.maximum(at_km * (length_km - at_km), 0) / (frequency_ghz * length_km)))


def bulge_m(length_km: Values, at_km: Values, k: Values = MEDIAN_K) -> Array:
    """Return how far the Earth rises over the line between the ends, 1000 x (d - x)/(2 k 6371), in m."""
    return np.asarray(1000 * at_km * (length_km - at_km) / (2 * k * _EARTH_KM))


def least_k(length_km: Values) -> Array:
    """Return the factor on the Earth's radius that a path exceeds for 99.9 % of the time, 157/(144 + 2670/d)."""
    return np.asarray(157 / (144 + 2670 / length_km))


def room_m(frequency_ghz: Values, length_km: Values, at_km: Values, fresnel_share: Values) -> Array:
    """Return how far the ray must stand over the ground of a flat profile, in m (section 2.2.2.1).

    It is the greater of bulge + F at k = 4/3, and bulge + n F at the least k, where n is `fresnel_share`.
    """
    zone_m = fresnel_radius_m(frequency_ghz, length_km, at_km)
    usual_m = bulge_m(length_km, at_km) + zone_m
    return np.maximum(usual_m, bulge_m(length_km, at_km, least_k(length_km)) + fresnel_share * zone_m)
