"""The e.i.r.p. limits of F.1509 for hubs, in dBW/MHz."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import to_db

RAIN_LIMIT_DBW_MHZ = 17.0  # recommends 1.3


def any_direction_limit_dbw_mhz(elevation_deg: Values) -> Array:
    """Return a hub's limit in any direction, in dBW/MHz (F.1509 recommends 1.2).

    It is 14 up to an elevation θ of 5°, and 14 - 10 log(θ/5) above.
    """
    return 14 - to_db(np.maximum(elevation_deg, 5) / 5)


def drs_limit_dbw_mhz(elevation_deg: Values, duty: Values = 1.0) -> Array:
    """Return a hub's limit toward a DRS, in dBW/MHz (F.1509 recommends 1.1).

    It is 8 up to an elevation θ of 20°, and 14 - 10 log(θ/5) above. Note 3 raises it by min(7 log(1/δ), 3) dB for a
    hub that transmits for a share δ of the time.
    """
    limit = np.where(np.asarray(elevation_deg) <= 20, 8.0, any_direction_limit_dbw_mhz(elevation_deg))
    return np.asarray(limit + np.minimum(7 * np.log10(1 / duty), 3))
