"""The direction of a path, its loss, and the loss to buildings around an antenna that stands below the roofs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.geometry.earth import Look, Sites, geostationary_xyz
from geotool.itu.arguments import alike, common_shape, evaluated, one_within, require_unmasked, within
from geotool.radio.decibels import free_space_loss_db
from geotool.radio.imt import clutter
from geotool.radio.p452 import losses, profiles

_ZONES = {"coast": profiles.COAST, "inland": profiles.INLAND, "sea": profiles.AT_SEA}
_FEWEST_POINTS = 3
_PERCENT_RANGE = (1e-6, 100 - 1e-6)


def look_angles(lat_deg: ArrayLike, lon_deg: ArrayLike, altitude_m: ArrayLike, satellite_lon_deg: ArrayLike) -> Look:
    """From a place on WGS 84 to a geostationary satellite, as in P.619 Annex 1, Attachment A.

    The result has `azimuth_deg`, from north through east, `elevation_deg`, without refraction, and `range_km`.

    >>> look = look_angles(0, 10, 0, 10)
    >>> print(f"{look.elevation_deg:.1f} {look.range_km:.0f}")
    90.0 35786
    """
    given = (
        within("lat_deg", lat_deg, -90, 90),
        within("lon_deg", lon_deg, -360, 360),
        within("altitude_m", altitude_m, -500, 100_000) / 1e3,
        within("satellite_lon_deg", satellite_lon_deg, -360, 360),
    )
    shape = common_shape(*given)
    lat, lon, altitude_km, satellite_lon = (np.broadcast_to(values, shape).ravel() for values in given)
    look = Sites(lat, lon, altitude_km).look(geostationary_xyz(satellite_lon))
    return Look(*(values.reshape(shape)[()] for values in look))


def p525_free_space_loss_db(frequency_ghz: ArrayLike, distance_km: ArrayLike) -> Array:
    """The loss between isotropic antennas in free space, by P.525 section 2.2.

    >>> print(f"{p525_free_space_loss_db(1, 1):.2f}")
    92.45
    """
    length_km = within("distance_km", distance_km, 1e-6, 1e12)
    return evaluated(free_space_loss_db, length_km, within("frequency_ghz", frequency_ghz, 1e-6, 1e6))


def _along(name: str, values: Array, at_km: Array) -> Array:
    if values.shape not in ((), at_km.shape):
        raise InputError(f"{name} has {values.size} values, and distance_km has {len(at_km)}. Give one for each point.")
    return np.broadcast_to(values, at_km.shape).copy()


def _distances_km(distance_km: ArrayLike) -> Array:
    at_km = within("distance_km", distance_km, 0, 10_000)
    if at_km.ndim != 1 or len(at_km) < _FEWEST_POINTS or at_km[0] != 0 or (np.diff(at_km) <= 0).any():
        raise InputError("distance_km must rise from 0, over three points or more.")
    return at_km


def _zone_codes(zone: ArrayLike) -> Array:
    require_unmasked("zone", zone)
    names = np.asarray(zone)
    if unknown := set(names.ravel().tolist()) - set(_ZONES):
        raise InputError(f"zone holds {unknown.pop()!r}. Give {', '.join(map(repr, _ZONES))}.")
    return np.select([names == name for name in _ZONES], list(_ZONES.values()))


def p452_loss_db(
    frequency_ghz: ArrayLike,
    percent: ArrayLike,
    distance_km: ArrayLike,
    ground_m: ArrayLike,
    height_m: ArrayLike,
    rx_height_m: ArrayLike,
    *,
    zone: ArrayLike = "inland",
    cover_m: ArrayLike = 0.0,
    gain_dbi: ArrayLike = 0.0,
    rx_gain_dbi: ArrayLike = 0.0,
    lat_deg: float = 45.0,
    delta_n: float = 45.0,
    n0: float = 325.0,
    dry_pressure_hpa: float = 1013.0,
    temperature_c: float = 15.0,
    vertical: bool = True,
) -> Array:
    """The basic loss along the ground that is not exceeded for `percent` of the time, by P.452-18 section 4.

    `distance_km`, `ground_m`, `zone` ("inland", "coast" or "sea") and `cover_m` are one profile, from the transmitter.
    The frequency, the percentage, the antennas' heights above the ground and their gains toward the horizon broadcast.
    `lat_deg`, `delta_n` and `n0` are those of the path's centre.

    >>> print(f"{p452_loss_db(26, 20, [0, 2, 4, 5.52], 100, 30, 30):.1f}")
    135.7
    """
    at_km = _distances_km(distance_km)
    ground = _along("ground_m", within("ground_m", ground_m, -500, 9000), at_km)
    cover = _along("cover_m", within("cover_m", cover_m, 0, 1000), at_km)
    edges = np.array([0, len(at_km)])
    climate = profiles.climate(edges, at_km, _along("zone", _zone_codes(zone), at_km))
    centre_deg = np.asarray(one_within("lat_deg", lat_deg, -90, 90))
    radius_km = losses.effective_radius_km(one_within("delta_n", delta_n, 0, 150))
    air = (
        one_within("n0", n0, 200, 500),
        one_within("dry_pressure_hpa", dry_pressure_hpa, 300, 1200),
        one_within("temperature_c", temperature_c, -70, 60),
    )
    is_vertical = bool(one_within("vertical", vertical, 0, 1))
    keys = (
        within("frequency_ghz", frequency_ghz, *losses.FREQUENCY_RANGE_GHZ),
        within("height_m", height_m, 0.1, 10_000),
        within("rx_height_m", rx_height_m, 0.1, 10_000),
    )
    others = (
        within("percent", percent, *losses.PERCENT_RANGE),
        within("gain_dbi", gain_dbi, -50, 80),
        within("rx_gain_dbi", rx_gain_dbi, -50, 80),
    )
    shape = common_shape(*keys, *others)
    share, sending_dbi, receiving_dbi = (np.broadcast_to(values, shape).ravel() for values in others)

    loss_db = np.empty(len(share))
    for rows, (ghz, mast_m, rx_mast_m) in alike(shape, *keys):
        geometry = profiles.analyse(edges, at_km, ground, cover, mast_m, rx_mast_m, radius_km)
        clear = losses.ClearAir(geometry, climate, centre_deg, losses.Conditions(ghz, radius_km, *air, is_vertical))
        loss_db[rows] = clear.losses(share[rows], sending_dbi[rows] + receiving_dbi[rows]).basic_db
    return loss_db.reshape(shape)[()]


def p2108_space_loss_db(frequency_ghz: ArrayLike, elevation_deg: ArrayLike, percent: ArrayLike) -> Array:
    """The clutter loss toward space that is not exceeded at `percent` of the places, by P.2108-1 section 3.3.

    >>> print(f"{p2108_space_loss_db(30, 2, 5):.1f}")
    7.7
    """
    return evaluated(
        lambda ghz, angle_deg, share: clutter.space_loss_db(ghz, angle_deg, ndtri(share / 100)),
        within("frequency_ghz", frequency_ghz, *clutter.SPACE_RANGE_GHZ),
        within("elevation_deg", elevation_deg, 0, 90),
        within("percent", percent, *_PERCENT_RANGE),
    )


def p2108_ground_loss_db(frequency_ghz: ArrayLike, distance_km: ArrayLike, percent: ArrayLike) -> Array:
    """The same at one end of a path along the ground, by P.2108-1 section 3.2.

    >>> print(f"{p2108_ground_loss_db(26.6, 15.8, 45):.1f}")
    32.5
    """
    return evaluated(
        lambda ghz, length_km, share: clutter.ground_loss_db(ghz, length_km, ndtri(share / 100)),
        within("frequency_ghz", frequency_ghz, *clutter.GROUND_RANGE_GHZ),
        within("distance_km", distance_km, clutter.SHORTEST_KM, 20_000),
        within("percent", percent, *_PERCENT_RANGE),
    )
