"""Tropospheric scintillation (P.618), and the other statistics that P.619 calls on."""

from statistics import NormalDist

import numpy as np

from geotool.base.arrays import Array, Values

_WETTEST_G_M3 = 40.0  # saturated air at 35 °C; more would also duct a level ray
LOWEST_ELEVATION_DEG = 5.0
FREQUENCY_RANGE_GHZ = (4.0, 55.0)


def intensity_db(frequency_ghz: Values, elevation_deg: Values, n_wet: Values, aperture_m2: Values) -> Array:
    """Return the standard deviation of the signal, in dB (P.618 section 2.4.1).

    It is σ = (3.6e-3 + 1e-4 N_wet) f^(7/12) g(x) / (sin θ)^1.2, with f in GHz. The antenna averages by the factor g(x),
    where x = 1.22 ηD² f/L and L is the path through the turbulence in m. `aperture_m2` is ηD².
    """
    sine = np.sin(np.radians(elevation_deg))
    path_m = 2000 / (np.sqrt(sine**2 + 2.35e-4) + sine)
    x = 1.22 * aperture_m2 * frequency_ghz / path_m
    averaging2 = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan2(1, x)) - 7.08 * x ** (5 / 6)
    averaging = np.where(x < 7, np.sqrt(np.maximum(averaging2, 0)), 0)
    return np.asarray((3.6e-3 + 1e-4 * n_wet) * frequency_ghz ** (7 / 12) * averaging / sine**1.2)


def gain_factor(percent: Values) -> Array:
    """Return the gain exceeded for `percent` of the time, in standard deviations. Above 50 % it is a fade.

    With y = log p, the gain is 2.672 - 1.258 y - 0.0835 y² - 0.0597 y³. With y = log(100 - p), the fade is
    3.0 - 1.71 y + 0.072 y² - 0.061 y³ (P.618).
    """
    decades = np.log10(np.minimum(percent, 100 - percent))
    gain = np.polyval([-0.0597, -0.0835, -1.258, 2.672], decades)
    fade = np.polyval([-0.061, 0.072, -1.71, 3.0], decades)
    return np.select([np.less(percent, 50), np.greater(percent, 50)], [gain, -fade], 0.0)


def water_vapour_g_m3(mean_g_m3: float, percent: float) -> float:
    """Return the density in g/m³ that the air is under for `percent` of the time (P.619-1 section 2.1).

    The density is Gaussian, with a standard deviation of a quarter of the mean.
    """
    return min(mean_g_m3 * max(1 + 0.25 * NormalDist().inv_cdf(percent / 100), 0), _WETTEST_G_M3)


def differential_rain_db(frequency_ghz: float, elevation_deg: float, separation_deg: float, fade_db: float) -> float:
    """Return the difference in rain attenuation between two paths at 1 %, in dB (P.619-1 equation 2).

    It is ΔA = 0.036 (0.45 f + cosec θ) [ln(φ + 1) ln(A_m + 1)]^1.15, with f in GHz, the paths' separation φ in
    degrees, and the deepest fade A_m in dB.
    """
    spread = (np.log1p(separation_deg) * np.log1p(fade_db)) ** 1.15
    return float(0.036 * (0.45 * frequency_ghz + 1 / np.sin(np.radians(elevation_deg))) * spread)
