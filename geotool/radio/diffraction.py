"""Diffraction along the ground, by the methods of P.526: knife edge, smooth Earth and delta-Bullington.

Distances and the Earth's effective radius are in km, heights in m.
"""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import to_db, wavelength_m


def knife_edge_db(nu: Values) -> Array:
    """J(ν)."""
    return np.where(np.asarray(nu) > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0.0)


def _first_term_db(frequency_ghz: Values, distance_km: Array, a_m: Array, b_m: Array, radius_km: Values) -> Array:
    """The first term of the residue series. Above 1 GHz the ground's constants drop out of it."""
    x = 21.88 * np.cbrt(frequency_ghz / radius_km**2) * distance_km
    distance_db = np.where(x >= 1.6, 11 + to_db(x) - 17.6 * x, -2 * to_db(x) - 5.6488 * x**1.425)

    def height_gain_db(height_m: Array) -> Array:
        y = 0.9575 * np.cbrt(frequency_ghz**2 / radius_km) * height_m
        above = np.maximum(y, 2) - 1.1
        return np.where(y > 2, 17.6 * np.sqrt(above) - to_db(above) / 2 - 8, 2 * to_db(y + 0.1 * y**3))

    return np.asarray(-distance_db - height_gain_db(a_m) - height_gain_db(b_m))


def smooth_earth_db(frequency_ghz: Values, distance_km: Array, a_m: Array, b_m: Array, radius_km: float) -> Array:
    """Between two antennas at those heights above a smooth Earth."""
    root_sum = np.sqrt(a_m) + np.sqrt(b_m)
    beyond = distance_km >= np.sqrt(2e-3 * radius_km) * root_sum
    # Within sight, the loss is scaled by the clearance over the point of reflection.
    c, m = (a_m - b_m) / (a_m + b_m), 250 * distance_km**2 / (radius_km * (a_m + b_m))
    b = (
        2
        * np.sqrt((m + 1) / (3 * m))
        * np.cos(np.pi / 3 + np.arccos(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1)) / 3)
    )
    near_km = distance_km * np.clip((1 + b) / 2, 1e-9, 1 - 1e-9)
    far_km = distance_km - near_km
    clearance_m = (
        (a_m - 500 * near_km**2 / radius_km) * far_km + (b_m - 500 * far_km**2 / radius_km) * near_km
    ) / distance_km
    needed_m = 17.456 * np.sqrt(near_km * far_km * wavelength_m(frequency_ghz) / distance_km)
    grazing_db = _first_term_db(frequency_ghz, distance_km, a_m, b_m, 500 * (distance_km / root_sum) ** 2)
    within_db = np.maximum(1 - clearance_m / needed_m, 0) * np.maximum(grazing_db, 0)
    return np.where(beyond, np.maximum(_first_term_db(frequency_ghz, distance_km, a_m, b_m, radius_km), 0), within_db)


def _bullington_db(
    frequency_ghz: Values, at_km: Array, ground_m: Values, a_m: Array, b_m: Array, radius_km: float, empirical: bool
) -> Array:
    """One knife edge, where the horizon rays of both ends meet. `ground_m` is that between the ends."""
    length_km, near_km = at_km[..., -1], at_km[..., 1:-1]
    far_km = length_km[..., None] - near_km
    line_m = (a_m[..., None] * far_km + b_m[..., None] * near_km) / length_km[..., None]
    above_m = ground_m + 500 * near_km * far_km / radius_km - line_m
    scale = np.sqrt(0.002 * length_km / wavelength_m(frequency_ghz))
    from_a, from_b = (np.maximum((above_m / side_km).max(axis=-1), 0) for side_km in (near_km, far_km))
    nu = scale * np.where(from_a > 0, np.sqrt(from_a * from_b), (above_m / np.sqrt(near_km * far_km)).max(axis=-1))
    edge_db = knife_edge_db(nu)
    return np.asarray(edge_db + empirical * (1 - np.exp(-edge_db / 6)) * (10 + 0.02 * length_km))


def _smooth_ends_m(at_km: Array, ground_m: Array, a_m: Array, b_m: Array) -> tuple[Array, Array]:
    """The least-squares line through the profile, lowered under its highest obstacle, at both ends."""
    length_km, step_km = at_km[..., -1], np.diff(at_km)
    left, right, left_km, right_km = ground_m[..., :-1], ground_m[..., 1:], at_km[..., :-1], at_km[..., 1:]
    v1 = (step_km * (left + right)).sum(axis=-1)
    v2 = (step_km * (right * (2 * right_km + left_km) + left * (right_km + 2 * left_km))).sum(axis=-1)
    near_km = at_km[..., 1:-1]
    far_km = length_km[..., None] - near_km
    above_m = ground_m[..., 1:-1] - (a_m[..., None] * far_km + b_m[..., None] * near_km) / length_km[..., None]
    from_a, from_b = (np.maximum((above_m / side_km).max(axis=-1), 1e-12) for side_km in (near_km, far_km))
    drop = np.maximum(above_m.max(axis=-1), 0) / (from_a + from_b)
    return (
        np.minimum((2 * v1 * length_km - v2) / length_km**2 - drop * from_a, ground_m[..., 0]),
        np.minimum((v2 - v1 * length_km) / length_km**2 - drop * from_b, ground_m[..., -1]),
    )


def terrain_db(
    frequency_ghz: Values,
    at_km: Array,
    ground_m: Array,
    a_m: Array,
    b_m: Array,
    radius_km: float,
    empirical: bool = True,
) -> Array:
    """Delta-Bullington, over profiles along the last axis. The antennas' heights are above sea level."""
    floor_a, floor_b = _smooth_ends_m(at_km, ground_m, a_m, b_m)
    a_over_m, b_over_m = np.maximum(a_m - floor_a, 0.1), np.maximum(b_m - floor_b, 0.1)
    actual_db = _bullington_db(frequency_ghz, at_km, ground_m[..., 1:-1], a_m, b_m, radius_km, empirical)
    smooth_db = _bullington_db(frequency_ghz, at_km, 0.0, a_over_m, b_over_m, radius_km, empirical)
    return np.asarray(
        actual_db
        + np.maximum(smooth_earth_db(frequency_ghz, at_km[..., -1], a_over_m, b_over_m, radius_km) - smooth_db, 0)
    )
