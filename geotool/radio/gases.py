"""Absorption by oxygen and water vapour: P.676-13 Annex 1, line by line, and F.1509 equation (8)."""

from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from geotool.base.arrays import Array, Values, bilinear, chunks
from geotool.radio.atmosphere import AirState, reference_air

F1404_HIGHEST_KM = 3.0
# Equations (8a) to (8c): the numerator, then the factors of θ, θ², h, hθ, h² and h²θ.
_F1404 = (
    (22.73, 0.9463, 0.03455, 0.3232, 0.4519, 0.2486, 0.1317),
    (11.96, 0.8121, 0.03055, 0.2619, 0.4728, 0.1409, 0.0),
    (8.77, 0.8259, 0.0, 0.2163, 0.3037, 0.1067, 0.0),
)
EARTH_KM = 6371.0
_TOP_KM = 100.0
_MOST_ANGLES = 500  # that are traced for one frequency
_MOST_HEIGHTS = 80
# Layers grow by 1 % from 10 cm at the station, as in P.676 equation (14).
_RISE_KM = 1e-4 * np.expm1(np.arange(923) / 100) / np.expm1(0.01)
# Heights at which the spectral lines are summed; between them the logarithm is interpolated.
_PROFILE_KM = np.concatenate([np.arange(-0.5, 12, 0.1), np.arange(12, _TOP_KM + 0.1, 0.5)])


def f1404_loss_db(elevation_deg: Values, altitude_km: Values, lat_deg: Values) -> Array:
    """Return the loss to gases on a path to space at 27.5 GHz, in dB (F.1509 Annex 1, equations 8a to 8c).

    It is A = A0 / [1 + aθ + bθ² + h (c + dθ) + h² (e + fθ)], with the elevation θ in degrees and the height h in km.
    Low, middle and high latitudes each have their own factors. Equation (8c) ends in h², where the print has h.
    """
    t = np.maximum(elevation_deg, 0)
    h = np.clip(altitude_km, 0, F1404_HIGHEST_KM)
    zones = [np.abs(lat_deg) <= 22.5, (np.abs(lat_deg) > 22.5) & (np.abs(lat_deg) <= 45), np.abs(lat_deg) > 45]
    loss_db = np.zeros_like(t + h + lat_deg)  # the sum only gives the shape and the type
    for zone, (top, a, b, c, d, e, f) in zip(zones, _F1404, strict=True):
        if zone.any():
            np.copyto(loss_db, top / (1 + t * (a + b * t) + h * (c + d * t + h * (e + f * t))), where=zone)
    return loss_db


@cache
def _lines(gas: str) -> Array:
    rows = (files("geotool") / "data" / f"{gas}_lines.csv").read_text().splitlines()
    return np.loadtxt(rows, delimiter=",", skiprows=1).T


def _line_sum(f: Array, centre: Array, strength: Array, width: Array, shift: Values) -> Array:
    """Return the sum Σ S F over the spectral lines of one gas (P.676-13 Annex 1, equations 2 and 5).

    A line at f0, of width Δ and shift δ, has the shape F = (f/f0) Σ (Δ - δg) / (g² + Δ²), summed over g = f0 - f and
    g = f0 + f. Frequencies are in GHz.
    """
    wings = sum((width - shift * gap) / (gap**2 + width**2) for gap in (centre - f, centre + f))
    return np.asarray(np.sum(strength * f / centre * wings, axis=-1))


def specific_attenuation_db_km(frequency_ghz: Values, air: AirState) -> tuple[Array, Array]:
    """Return the attenuation of dry air and that of water vapour, in dB/km (P.676-13 Annex 1, equations 1 to 9).

    Each is γ = 0.1820 f N″, with f in GHz. N″ is the sum over the gas's lines, and for dry air a continuum too.
    """
    f, p, e = (np.asarray(value, float)[..., None] for value in (frequency_ghz, air.dry_hpa, air.vapour_hpa))
    theta = 300 / np.asarray(air.temperature_k)[..., None]

    centre, a1, a2, a3, a4, a5, a6 = _lines("oxygen")
    width = np.hypot(a3 * 1e-4 * (p * theta ** (0.8 - a4) + 1.1 * e * theta), 1.5e-3)
    shift = (a5 + a6 * theta) * 1e-4 * (p + e) * theta**0.8
    oxygen = _line_sum(f, centre, a1 * 1e-7 * p * theta**3 * np.exp(a2 * (1 - theta)), width, shift)
    debye = 5.6e-4 * (p + e) * theta**0.8
    nitrogen = 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    continuum = f * p * theta**2 * (6.14e-5 / (debye * (1 + (f / debye) ** 2)) + nitrogen)

    centre, b1, b2, b3, b4, b5, b6 = _lines("water_vapour")
    width = b3 * 1e-4 * (p * theta**b4 + b5 * e * theta**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta)
    vapour = _line_sum(f, centre, b1 * 0.1 * e * theta**3.5 * np.exp(b2 * (1 - theta)), width, 0.0)
    return 0.1820 * f[..., 0] * (oxygen + continuum[..., 0]), 0.1820 * f[..., 0] * vapour


@lru_cache(maxsize=2048)
def _log_profile(frequency_ghz: float, water_vapour_g_m3: float) -> Array:
    dry, wet = specific_attenuation_db_km(frequency_ghz, reference_air(_PROFILE_KM, water_vapour_g_m3))
    return np.asarray(np.log(dry + wet))


def attenuation_db_km(frequency_ghz: float, altitude_km: Values, water_vapour_g_m3: float) -> Array:
    """Return the attenuation in dB/km at a height in the reference atmosphere. The lines are summed only once."""
    return np.asarray(np.exp(np.interp(altitude_km, _PROFILE_KM, _log_profile(frequency_ghz, water_vapour_g_m3))))


def zenith_loss_db(frequency_ghz: float, altitude_km: Values, water_vapour_g_m3: float) -> Array:
    """Return the absorption ∫ γ dh in dB, from `altitude_km` straight up through the reference atmosphere."""
    log_rate = _log_profile(frequency_ghz, water_vapour_g_m3)
    layers_db = np.exp((log_rate[1:] + log_rate[:-1]) / 2) * np.diff(_PROFILE_KM)
    return np.asarray(np.interp(altitude_km, _PROFILE_KM[:-1], np.cumsum(layers_db[::-1])[::-1]))


def _snell_km(altitude_km: Values, water_vapour_g_m3: float) -> Array:
    """Return n r in km: the refractive index times the radius. Snell's law keeps n r cos(elevation) along a ray."""
    index = reference_air(np.asarray(altitude_km, float), water_vapour_g_m3).refractive_index
    return np.asarray(index * (EARTH_KM + altitude_km))


@lru_cache(maxsize=16)
def _rising_snell_km(water_vapour_g_m3: float) -> Array:
    """Return n r at each height of the profile, lowered where it would fall with height, as in a duct."""
    return np.minimum.accumulate(_snell_km(_PROFILE_KM, water_vapour_g_m3)[::-1])[::-1]


def lowest_point_km(apparent_deg: Values, altitude_km: Values, water_vapour_g_m3: float) -> Array:
    """Return the height in km at which a ray that starts downward is level. It is never under the sea.

    By Snell's law, n r there equals n r cos(elevation) at the start.
    """
    kept_km = _snell_km(altitude_km, water_vapour_g_m3) * np.cos(np.radians(apparent_deg))
    rising_km = _rising_snell_km(water_vapour_g_m3)
    return np.asarray(np.clip(np.interp(kept_km, rising_km, _PROFILE_KM), np.minimum(altitude_km, 0), altitude_km))


def _nodes(values: Array, most: int) -> Array:
    """Return the distinct values if they are few, or else steps that grow from the least. There are two at least."""
    nodes = np.unique(values[: 4 * most])
    if len(nodes) <= most:
        nodes = np.unique(values)
    if len(nodes) > most:
        return np.asarray(values.min() + np.ptp(values) * np.linspace(0, 1, most) ** 2)
    return nodes if len(nodes) > 1 else np.append(nodes, nodes + 1e-6)


def _rising_loss_db(frequency_ghz: float, apparent_deg: Array, altitude_km: Array, water_vapour_g_m3: float) -> Array:
    """Return the absorption of many rising rays in dB, interpolated between traced ones."""
    angles_deg = _nodes(apparent_deg, _MOST_ANGLES)
    heights_km = _nodes(altitude_km, _MOST_HEIGHTS)
    traced_db = [slant_loss_db(frequency_ghz, angles_deg, height, water_vapour_g_m3) for height in heights_km.tolist()]
    row = np.interp(altitude_km, heights_km, np.arange(len(heights_km)))
    column = np.interp(apparent_deg, angles_deg, np.arange(len(angles_deg)))
    return np.exp(bilinear(np.log(traced_db), row, column))


def ray_loss_db(frequency_ghz: float, apparent_deg: Values, altitude_km: Values, water_vapour_g_m3: float) -> Array:
    """Return the absorption in dB on paths to space, at any apparent elevation.

    A ray that starts downward is symmetric about its lowest point. Its loss is twice that of a level ray from there,
    less that of a ray that leaves the station upward at the same angle.
    """
    shape = np.broadcast(apparent_deg, altitude_km).shape
    angle_deg, height_km = (np.broadcast_to(values, shape).ravel() for values in (apparent_deg, altitude_km))
    loss_db = _rising_loss_db(frequency_ghz, np.abs(angle_deg), height_km, water_vapour_g_m3)
    down = angle_deg < 0
    if down.any():
        lowest_km = lowest_point_km(angle_deg[down], height_km[down], water_vapour_g_m3)
        level_db = _rising_loss_db(frequency_ghz, np.zeros(len(lowest_km)), lowest_km, water_vapour_g_m3)
        loss_db[down] = 2 * level_db - loss_db[down]
    return loss_db.reshape(shape)


def slant_loss_db(frequency_ghz: float, apparent_deg: Values, altitude_km: float, water_vapour_g_m3: float) -> Array:
    """Return the absorption in dB along the refracted ray, from 0° of apparent elevation up (P.676 section 2.2.1).

    It is A = Σ a γ over the layers, where a is the ray's length in a layer in km, and γ the attenuation there in dB/km.
    """
    edges_km = altitude_km + _RISE_KM * (_TOP_KM - altitude_km) / _RISE_KM[-1]
    middle_km = (edges_km[1:] + edges_km[:-1]) / 2
    rate_db_km = attenuation_db_km(frequency_ghz, middle_km, water_vapour_g_m3)
    index = reference_air(middle_km, water_vapour_g_m3).refractive_index
    radius_km = EARTH_KM + edges_km
    # Snell's law keeps n r cos(elevation); within a layer the ray is straight, and misses the centre by this.
    miss2_km2 = (index[0] * radius_km[0] / index) ** 2
    cosine2 = np.cos(np.radians(np.ravel(apparent_deg))) ** 2
    loss_db = np.empty(len(cosine2))
    for part in chunks(len(cosine2), 32):
        miss2 = cosine2[part, None] * miss2_km2
        length_km = np.sqrt(radius_km[1:] ** 2 - miss2) - np.sqrt(np.maximum(radius_km[:-1] ** 2 - miss2, 0))
        loss_db[part] = length_km @ rate_db_km
    return loss_db.reshape(np.shape(apparent_deg))
