"""Bending of a ray between the ground and space."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.atmosphere import reference_air
from geotool.radio.decibels import to_db
from geotool.radio.gases import EARTH_KM, lowest_point_km

# Below this the fit's denominator heads for zero, and would lift hidden satellites into view.
LOWEST_GEOMETRIC_DEG = -1.0
_USUAL_VAPOUR_G_M3 = 7.5


def _p834(geometric_deg: Values, altitude_km: Values) -> tuple[Array, Array]:
    """Return P.834's denominator D, which is the inverse of the bending in degrees, and its slope dD/dθ.

    With the geometric elevation θ in degrees and the height h in km,
    D = 1.728 + 0.5411 θ + 0.03723 θ² + h (0.1815 + 0.06272 θ + 0.01380 θ²) + h² (0.01727 + 0.008288 θ).
    """
    t = np.maximum(geometric_deg, LOWEST_GEOMETRIC_DEG)
    h = np.maximum(altitude_km, 0)
    constant = 1.728 + h * (0.1815 + 0.01727 * h)
    linear = 0.5411 + h * (0.06272 + 0.008288 * h)
    square = 0.03723 + 0.01380 * h
    return constant + t * (linear + square * t), linear + 2 * square * t


def apparent_elevation_deg(geometric_deg: Values, altitude_km: Values) -> Array:
    """Return the elevation after refraction, θ + 1/D, in degrees (P.834).

    Under -1° the angle is left as it is, since the satellite is hidden.
    """
    bent = geometric_deg + 1 / _p834(geometric_deg, altitude_km)[0]
    return np.where(np.asarray(geometric_deg) >= LOWEST_GEOMETRIC_DEG, bent, geometric_deg)


def _traced_bending_deg(apparent_deg: float, altitude_km: float) -> float:
    """Return the bending of a rising ray in the reference atmosphere, -∫ cot(elevation) dn/n, in degrees."""
    edges_km = altitude_km + np.linspace(0, 1, 801) ** 2 * 80
    index = reference_air(edges_km, _USUAL_VAPOUR_G_M3).refractive_index
    snell_km = index * (EARTH_KM + edges_km)
    elevation = np.arccos(np.minimum(snell_km[0] * np.cos(np.radians(apparent_deg)) / snell_km, 1))
    return float(np.degrees(np.sum(-np.diff(np.log(index)) / np.tan((elevation[1:] + elevation[:-1]) / 2))))


def one_apparent_deg(geometric_deg: float, altitude_km: float) -> float:
    """Return the apparent elevation of one path, in degrees.

    It follows P.834 from -1° up. Under that, where only a high antenna sees, a ray is traced.
    """
    if geometric_deg >= LOWEST_GEOMETRIC_DEG:
        return min(float(apparent_elevation_deg(geometric_deg, altitude_km)), 90)
    tried_deg = np.linspace(-4, 0, 41)
    lowest_km = lowest_point_km(tried_deg, altitude_km, _USUAL_VAPOUR_G_M3)
    bending_deg = [
        2 * _traced_bending_deg(0, low_km) - _traced_bending_deg(-apparent_deg, altitude_km)
        for apparent_deg, low_km in zip(tried_deg, lowest_km, strict=True)
    ]
    return float(np.interp(geometric_deg, tried_deg - bending_deg, tried_deg, left=geometric_deg))


def horizon_geometric_deg(altitude_km: float) -> float:
    """Return the geometric elevation that appears at 0°, in degrees: the root of θ + 1/D = 0 (P.834)."""
    angle_deg = 0.0
    for _ in range(30):
        angle_deg = float(-1 / _p834(angle_deg, altitude_km)[0])
    return angle_deg


def beam_spreading_db(geometric_deg: Values, altitude_km: Values) -> Array:
    """Return the loss by beam spreading, A_D = -10 log(1 - D′/D²), in dB (a term of P.619-1 equation 1).

    D is P.834's denominator, and D′ its slope. The loss is negligible from 10° up.
    """
    denominator, slope = _p834(geometric_deg, altitude_km)
    return np.where(np.asarray(geometric_deg) < 10, -to_db(1 - slope / denominator**2), 0.0)


def _solve(geometric_deg: Array, horizon_deg: Values, a: Array, b: Array, c: Array) -> tuple[Array, Array]:
    """Solve e - 1/(a + b e + c e²) = geometric for the apparent elevation e, in degrees, no lower than the horizon.

    Also return whether the satellite clears that horizon.
    """
    # The fits blow up a little under the lowest real horizon; stop where the bending reaches 3°.
    discriminant = np.maximum(b * b - 4 * c * (a - 1 / 3), 0)
    lowest_deg = np.maximum(horizon_deg, (np.sqrt(discriminant) - b) / (2 * c))
    clears = lowest_deg - 1 / (a + lowest_deg * (b + c * lowest_deg)) <= geometric_deg
    e = np.maximum(geometric_deg, lowest_deg)
    for _ in range(4):  # Newton's method, from below on a concave function
        bending = 1 / (a + e * (b + c * e))
        e = np.maximum(e - (e - bending - geometric_deg) / (1 + (b + 2 * c * e) * bending**2), lowest_deg)
    return e, clears


def lowest_visible_deg(horizon_deg: float) -> float:
    """Return the geometric elevation under which no bending lifts a satellite over a horizon of 0° or below."""
    return horizon_deg - 1 / max(0.7885809 + 0.549056 * horizon_deg, 1 / 3) - 0.01


def nearest_apparent_deg(geometric_deg: Array, altitude_km: Values, horizon_deg: Values, beam_deg: Values) -> Array:
    """Return the apparent elevation nearest the beam's, within the range of refraction, in degrees (F.1249 Annex 2).

    The least and the greatest bending are each τ = 1/(a + b e + c e²) degrees at an apparent elevation e, with factors
    that depend on the height in km. The result is NaN if even the greatest leaves the satellite hidden.
    """
    geometric_deg, h, horizon_deg, beam_deg = np.broadcast_arrays(
        geometric_deg, np.clip(altitude_km, 0, 4), horizon_deg, beam_deg
    )
    nearest_deg, _ = _solve(
        geometric_deg, horizon_deg, 1.755698 + 0.313461 * h, 0.815022 + 0.109154 * h, 0.0295668 + 0.0185682 * h
    )
    # That is the least bending. The greatest matters only for a satellite under the beam or the horizon.
    # The test is negated so that a NaN counts as low.
    low = ~(geometric_deg >= np.maximum(np.maximum(beam_deg, horizon_deg), 0))
    h = h[low]
    highest_deg, visible = _solve(
        geometric_deg[low],
        horizon_deg[low],
        0.7885809 + h * (0.175963 + 0.0251620 * h),
        0.549056 + h * (0.0744484 + 0.0101650 * h),
        0.0187029 + 0.0143814 * h,
    )
    nearest_deg[low] = np.where(visible, np.clip(beam_deg[low], nearest_deg[low], highest_deg), np.nan)
    return np.asarray(np.minimum(nearest_deg, 90))
