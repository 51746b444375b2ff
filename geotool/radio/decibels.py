"""Decibels, free space and thermal noise."""

import numpy as np

from geotool.base.arrays import Array, Values

LIGHT_M_S = 299_792_458.0
BOLTZMANN_J_K = 1.380649e-23
_LN_RATIO_PER_DB = 0.23025850929940458  # ln(10) / 10


def to_db(ratio: Values) -> Array:
    """Return 10 log(ratio) in dB, for a ratio of powers. Zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        if getattr(ratio, "dtype", None) == np.float32:  # NumPy vectorises only the natural logarithm
            return np.asarray(np.log(ratio) * np.float32(10 / np.log(10)))
        return np.asarray(10 * np.log10(ratio))


def from_db(level_db: Values) -> Array:
    """Return the ratio of powers, 10^(level/10). An exponential is quicker than a power."""
    return np.asarray(np.exp(level_db * _LN_RATIO_PER_DB))


def sum_db(levels_db: Array) -> float:
    """Return the level of the summed powers, 10 log Σ 10^(level/10), in dB. No levels give minus infinity."""
    return float(to_db(from_db(levels_db).sum()))


def wavelength_m(frequency_ghz: Values) -> Array:
    """Return the wavelength λ = c/f, in m."""
    return np.asarray(LIGHT_M_S / 1e9 / frequency_ghz)


def free_space_loss_db(distance_km: Values, frequency_ghz: Values) -> Array:
    """Return the loss in free space, 20 log(4πd/λ), in dB (F.1509 Annex 1, equation 2)."""
    per_km = frequency_ghz * (4e12 * np.pi / LIGHT_M_S)  # 4π/λ
    return 2 * to_db(distance_km * per_km)  # 20 log, and quick in single precision


def spreading_db_m2(distance_km: Values) -> Array:
    """Return 10 log(4πd²) in dB(m²), with d in m. An e.i.r.p. less this is the power flux density in free space."""
    return to_db(4e6 * np.pi * np.square(distance_km))


def noise_dbw(temperature_k: Values, bandwidth_mhz: Values) -> Array:
    """Return the thermal noise 10 log(kTB), in dBW."""
    return to_db(BOLTZMANN_J_K * 1e6 * temperature_k * bandwidth_mhz)


def overlap_mhz(centre_ghz: Values, bandwidth_mhz: Values, low_ghz: Values, high_ghz: Values) -> Array:
    """Return how much of an emission falls in a band, in MHz, rounded to the hertz."""
    low = np.maximum(centre_ghz * 1e3 - bandwidth_mhz / 2, low_ghz * 1e3)
    high = np.minimum(centre_ghz * 1e3 + bandwidth_mhz / 2, high_ghz * 1e3)
    return np.asarray(np.maximum(np.round(high - low, 6), 0))


def over_limit_db(share: Values) -> float:
    """Return how far a share of a limit is over that limit, in dB, or NaN if it keeps it."""
    return float(to_db(share)) if share > 1 else np.nan


def how_many_fit(margin_db: Values) -> Array:
    """Return how many equal sources fit within a limit, if one alone keeps it by `margin_db`.

    That is the whole part of 10^(margin/10), and 10^15 at most. The factor just over 1 keeps rounding from turning an
    exact 10 into 9.
    """
    return np.asarray(np.floor(from_db(np.minimum(margin_db, 150)) * (1 + 1e-12)))


def rounded_down_db(limit_db: Array) -> Array:
    """Round down to 0.01 dB, so that a station at the figure shown keeps the limit.

    The small addend keeps a limit that is already a whole hundredth from dropping to the next.
    """
    return np.asarray(np.floor(100 * limit_db + 1e-7) / 100)
