"""The mean annual global reference atmosphere of P.835."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array

# Base of each layer: geopotential km, kelvin, K/km, hPa.
_LAYERS = np.array(
    [
        (0.0, 288.15, -6.5, 1013.25),
        (11.0, 216.65, 0.0, 226.3226),
        (20.0, 216.65, 1.0, 54.74980),
        (32.0, 228.65, 2.8, 8.680422),
        (47.0, 270.65, 0.0, 1.109106),
        (51.0, 270.65, -2.8, 0.6694167),
        (71.0, 214.65, -2.0, 0.03956649),
    ]
)
_HYDROSTATIC_K_KM = 34.1632


class AirState(NamedTuple):
    dry_hpa: Array
    vapour_hpa: Array
    temperature_k: Array

    @property
    def refractive_index(self) -> Array:
        """Return n = 1 + 1e-6 (77.6 p/T + 72 e/T + 3.75e5 e/T²), with pressures in hPa and T in K (P.453)."""
        wet = self.vapour_hpa * (72 + 3.75e5 / self.temperature_k)
        return np.asarray(1 + 1e-6 * (77.6 * self.dry_hpa + wet) / self.temperature_k)


def vapour_pressure_hpa(density_g_m3: Array, temperature_k: Array) -> Array:
    """Return the pressure of water vapour, e = ρT/216.7, in hPa (P.835)."""
    return np.asarray(density_g_m3 * temperature_k / 216.7)


def reference_air(height_km: Array, water_vapour_g_m3: float) -> AirState:
    """Return P.835's pressures and temperature up to 100 km, for a density of water vapour ρ0 at sea level.

    Up to 86 km the temperature is straight within each layer, and the pressure is hydrostatic. The vapour thins as
    ρ = ρ0 exp(-h/2), with h in km.
    """
    geopotential_km = 6356.766 * height_km / (6356.766 + height_km)
    layer = np.maximum(np.searchsorted(_LAYERS[:, 0], geopotential_km) - 1, 0)
    base_km, base_k, lapse, base_hpa = np.moveaxis(_LAYERS[layer], -1, 0)
    temperature_k = base_k + lapse * (geopotential_km - base_km)
    pressure_hpa = base_hpa * np.where(
        lapse == 0,
        np.exp(-_HYDROSTATIC_K_KM * (geopotential_km - base_km) / base_k),
        (base_k / temperature_k) ** (_HYDROSTATIC_K_KM / np.where(lapse == 0, 1, lapse)),
    )
    high_k = 263.1905 - 76.3232 * np.sqrt(1 - (np.maximum(height_km - 91, 0) / 19.9429) ** 2)
    high_hpa = np.exp(np.polyval([1.340543e-6, -4.789660e-4, 6.424731e-2, -4.011801, 95.571899], height_km))
    temperature_k = np.where(height_km > 86, high_k, temperature_k)
    pressure_hpa = np.where(height_km > 86, high_hpa, pressure_hpa)
    vapour_hpa = vapour_pressure_hpa(water_vapour_g_m3 * np.exp(-height_km / 2), temperature_k)
    vapour_hpa = np.maximum(vapour_hpa, 2e-6 * pressure_hpa)  # the mixing ratio stays at 2e-6 aloft
    return AirState(pressure_hpa - vapour_hpa, vapour_hpa, temperature_k)
