"""The loss to clutter of P.2108-1, for an antenna below the roofs.

A place is given by its `deviate`: the inverse of the normal distribution at the share of places that lose less.
"""

import numpy as np
import scipy  # it loads `special` on first use

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import from_db

SPACE_RANGE_GHZ = (10.0, 100.0)
GROUND_RANGE_GHZ = (0.5, 67.0)
SHORTEST_KM = 0.25  # of a path along the ground, with clutter at one end
_LONGEST_KM = 2.0  # the loss grows no further
DEVIATES = np.linspace(-6, 6, 1201)
WEIGHTS = np.exp(-(DEVIATES**2) / 2) / np.exp(-(DEVIATES**2) / 2).sum()


def space_loss_db(frequency_ghz: Values, elevation_deg: Values, deviate: Values) -> Array:
    """Return the loss to clutter toward space in dB, for elevations θ from 0 to 90° (P.2108-1 section 3.3).

    It is L = [-93 f^0.175 ln(1 - p) cot(0.05 (1 - θ/90) + πθ/180)]^((90 - θ)/180) - 1 + 0.6 Z, with f in GHz, the
    share of places p, and its deviate Z.
    """
    angle = 0.05 * (1 - elevation_deg / 90) + np.radians(elevation_deg)
    depth = -93 * frequency_ghz**0.175 * scipy.special.log_ndtr(-deviate) / np.tan(angle)
    return np.asarray(depth ** ((90 - elevation_deg) / 180) - 1 + 0.6 * deviate)


def mean_space_gain(frequency_ghz: float, elevation_deg: Array, power: int = 1) -> Array:
    """Return the mean over all places of 10^(-L/10), the share of the power that passes, raised to `power`."""
    return np.asarray(from_db(-power * space_loss_db(frequency_ghz, elevation_deg[..., None], DEVIATES)) @ WEIGHTS)


def ground_loss_db(frequency_ghz: Values, distance_km: Values, deviate: Values = 0.0) -> Array:
    """Return the loss to clutter at one end of a path along the ground, in dB (P.2108-1 section 3.2).

    With f in GHz and d in km, a long path loses L_l = -2 log(10^(-5 log f - 12.5) + 10^-16.5), and a short one
    L_s = 32.98 + 23.9 log d + 3 log f. With A = 10^(-0.2 L_l) and B = 10^(-0.2 L_s), the loss is
    -5 log(A + B) + Z √((16 A + 36 B)/(A + B)), and at most its value at 2 km. Under 0.25 km, where that does not hold,
    none is taken.
    """
    log_f = np.log10(frequency_ghz)
    long_db = -2 * np.log10(from_db(-50 * log_f - 125) + 10**-16.5)  # from_db is quicker than a power
    long_share = from_db(-2 * long_db)  # A

    def uncapped_db(length_km: Values) -> Array:
        short_db = 32.98 + 23.9 * np.log10(length_km) + 3 * log_f
        short_share = from_db(-2 * short_db)  # B
        both = long_share + short_share
        return np.asarray(-5 * np.log10(both) + deviate * np.sqrt((16 * long_share + 36 * short_share) / both))

    capped_db = np.minimum(uncapped_db(np.maximum(distance_km, SHORTEST_KM)), uncapped_db(_LONGEST_KM))
    return np.where(np.asarray(distance_km) < SHORTEST_KM, 0.0, capped_db)
