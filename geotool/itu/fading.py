"""The room that a link along the ground needs, and how deep and how often it fades, in rain and by multipath."""

from numpy.typing import ArrayLike

from geotool.base.arrays import Array
from geotool.geometry import clearance
from geotool.itu.arguments import evaluated, within
from geotool.radio import multipath, rain

_LENGTH_RANGE_KM = (0, 250)
_SHORTEST_KM = 0.001
_MARGIN_RANGE_DB = (-200, 200)
_ALTITUDE_RANGE_M = (-500, 9000)


def _rain(rain_mm_h: ArrayLike) -> Array:
    return within("rain_mm_h", rain_mm_h, 0, rain.MOST_RAIN_MM_H)


def _tilt(tilt_deg: ArrayLike) -> Array:
    return within("tilt_deg", tilt_deg, -180, 180)


def _path(frequency_ghz: ArrayLike, length_km: ArrayLike) -> tuple[Array, Array]:
    frequencies_ghz = within("frequency_ghz", frequency_ghz, *rain.FREQUENCY_RANGE_GHZ)
    return frequencies_ghz, within("length_km", length_km, *_LENGTH_RANGE_KM)


def _margin(margin_db: ArrayLike) -> Array:
    return within("margin_db", margin_db, *_MARGIN_RANGE_DB)


def _occurrence(occurrence_percent: ArrayLike) -> Array:
    return within("occurrence_percent", occurrence_percent, 0, 1e9)


def _point(frequency_ghz: ArrayLike, length_km: ArrayLike, share: ArrayLike) -> tuple[Array, Array, Array]:
    lengths_km = within("length_km", length_km, _SHORTEST_KM, _LENGTH_RANGE_KM[1])
    return within("frequency_ghz", frequency_ghz, 0.1, 1000), lengths_km, within("along", share, 0, 1)


def p530_fresnel_radius_m(frequency_ghz: ArrayLike, length_km: ArrayLike, along: ArrayLike = 0.5) -> Array:
    """The radius of the first Fresnel zone, by P.530 section 2.2.1. `along` is the share of the way, from 0 to 1.

    >>> print(f"{p530_fresnel_radius_m(18, 20, 0.4):.2f}")  # 17.3 √(8 × 12/(18 × 20))
    8.93
    """

    def radius_m(ghz: Array, km: Array, share: Array) -> Array:
        return clearance.fresnel_radius_m(ghz, km, share * km)

    return evaluated(radius_m, *_point(frequency_ghz, length_km, along))


def p530_clearance_m(
    frequency_ghz: ArrayLike, length_km: ArrayLike, along: ArrayLike = 0.5, fresnel_share: ArrayLike = 0.3
) -> Array:
    """How far a ray must pass over the ground of a flat profile, with the Earth's bulge, by P.530 section 2.2.2.

    It is the whole first Fresnel zone at k = 4/3, or `fresnel_share` of it at the path's least k, if that is more.

    >>> print(f"{p530_clearance_m(18, 20, 0.4):.1f}")  # so a peak 60 m over both ends needs masts of 76 m
    16.0
    """

    def room_m(ghz: Array, km: Array, share: Array, of_zone: Array) -> Array:
        return clearance.room_m(ghz, km, share * km, of_zone)

    return evaluated(room_m, *_point(frequency_ghz, length_km, along), within("fresnel_share", fresnel_share, 0, 1))


def p838_specific_attenuation_db_km(
    frequency_ghz: ArrayLike, rain_mm_h: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike
) -> Array:
    """The attenuation in rain, γ = k R^α, by P.838-3.

    `tilt_deg` is 0 for horizontal polarization, 90 for vertical, and 45 for circular.

    >>> print(f"{p838_specific_attenuation_db_km(29, 26.48052, 31.07699, 0):.4f}")
    5.0218
    """
    return evaluated(
        rain.specific_attenuation_db_km,
        within("frequency_ghz", frequency_ghz, 1, 1000),
        _rain(rain_mm_h),
        within("elevation_deg", elevation_deg, -90, 90),
        _tilt(tilt_deg),
    )


def p530_rain_fade_db(
    frequency_ghz: ArrayLike, length_km: ArrayLike, rain_mm_h: ArrayLike, tilt_deg: ArrayLike, percent: ArrayLike
) -> Array:
    """The fade by rain that is exceeded for `percent` of a year, from 0.001 to 1, by P.530-19 section 2.4.1.

    `rain_mm_h` is the rate that is exceeded for 0.01 % of a year. `tilt_deg` is 0 for horizontal polarization, and 90
    for vertical.

    >>> p530_rain_fade_db(26, 5, 42, 90, [1, 0.1, 0.01, 0.001]).round(2).tolist()
    [2.11, 7.84, 20.8, 39.32]
    """
    return evaluated(
        rain.rain_fade_db,
        *_path(frequency_ghz, length_km),
        _rain(rain_mm_h),
        _tilt(tilt_deg),
        within("percent", percent, *rain.PERCENT_RANGE),
    )


def p530_rain_percent(
    frequency_ghz: ArrayLike, length_km: ArrayLike, rain_mm_h: ArrayLike, tilt_deg: ArrayLike, margin_db: ArrayLike
) -> Array:
    """The percentage of a year for which rain takes more than a margin. It undoes `p530_rain_fade_db`.

    The method holds from 0.001 to 1 %. Quote a result outside that range only as "under 0.001 %" or "over 1 %".

    >>> print(f"{p530_rain_percent(26, 5, 42, 90, 24.65):.5f}")
    0.00601
    """
    return evaluated(
        rain.rain_percent, *_path(frequency_ghz, length_km), _rain(rain_mm_h), _tilt(tilt_deg), _margin(margin_db)
    )


def p530_multipath_occurrence_percent(
    frequency_ghz: ArrayLike,
    length_km: ArrayLike,
    altitude_m: ArrayLike,
    rx_altitude_m: ArrayLike,
    roughness_m: ArrayLike,
    gradient_n_km: ArrayLike = -400,
) -> Array:
    """The multipath occurrence factor p0, by P.530-17 section 2.3.1.

    The altitudes are those of the antennas, above the sea. `roughness_m` is the standard deviation of the ground in a
    square of 110 km. `gradient_n_km` is the gradient of refractivity in the lowest 65 m, for 1 % of the year.

    >>> print(f"{p530_multipath_occurrence_percent(8, 30, 100, 130, 20):.3f}")
    22.864
    """
    return evaluated(
        multipath.occurrence_percent,
        *_path(frequency_ghz, length_km),
        within("altitude_m", altitude_m, *_ALTITUDE_RANGE_M),
        within("rx_altitude_m", rx_altitude_m, *_ALTITUDE_RANGE_M),
        within("roughness_m", roughness_m, 0, 3000),
        within("gradient_n_km", gradient_n_km, -1600, 0),
    )


def p530_multipath_month_percent(occurrence_percent: ArrayLike, margin_db: ArrayLike) -> Array:
    """The percentage of the worst month for which multipath takes more than a margin, by P.530-17 section 2.3.2.

    >>> p530_multipath_month_percent(22.864, [10, 35]).round(3).tolist()
    [1.296, 0.007]
    """
    return evaluated(multipath.worst_month_percent, _occurrence(occurrence_percent), _margin(margin_db))


def p530_multipath_year_percent(occurrence_percent: ArrayLike, margin_db: ArrayLike) -> Array:
    """The same for a year, by the conversion of P.841, which holds up to 3 %.

    >>> print(f"{p530_multipath_year_percent(22.864, 35):.5f}")  # (0.00723/2.85)^(1/0.87)
    0.00104
    """
    return evaluated(multipath.year_percent, _occurrence(occurrence_percent), _margin(margin_db))
