"""Flat fading by multipath, on a path along the ground: P.530-17 section 2.3."""

import numpy as np

from geotool.base.arrays import Array, Values

MOST_OCCURRENCE_PERCENT = 2000  # above it, the curve of shallow fades no longer falls with the margin


def occurrence_percent(
    frequency_ghz: Values,
    length_km: Values,
    altitude_m: Values,
    rx_altitude_m: Values,
    roughness_m: Values,
    gradient: Values,
) -> Array:
    """Return the multipath occurrence factor, in % of the worst month (P.530-17 section 2.3.1).

    p0 = 10^(-4.4 - 0.0027 G - 0.00076 min(H1, H2)) (10 + s)^-0.46 d^3.4 f^0.8 (1 + |H1 - H2|/d)^-1.03

    H1 and H2 are the antennas' heights above the sea, and s is the standard deviation of the ground in a square of
    110 km. G is the gradient of refractivity in the lowest 65 m for 1 % of the year, in N-units/km.
    """
    climate = 10.0 ** (-4.4 - 0.0027 * gradient) * (10 + roughness_m) ** -0.46
    inclination_mrad = np.abs(altitude_m - rx_altitude_m) / np.where(length_km == 0, 1.0, length_km)
    height = 10 ** (-0.00076 * np.minimum(altitude_m, rx_altitude_m))
    return np.asarray(climate * height * length_km**3.4 * frequency_ghz**0.8 * (1 + inclination_mrad) ** -1.03)


def _shallow_percent(p0: Array, margin_db: Array, transition_db: Array) -> Array:
    """Return pw = 100 (1 - exp(-10^(-qa M/20))), where qa is fitted to meet the deep fades at the transition."""

    def u(depth_db: Array) -> Array:
        return np.asarray((1 + 0.3 * 10 ** (-depth_db / 20)) * 10 ** (-0.016 * depth_db))

    def v(depth_db: Array) -> Array:
        return np.asarray(4.3 * (10 ** (-depth_db / 20) + depth_db / 800))

    at_transition = -20 * np.log10(-np.log1p(-p0 * 10 ** (-transition_db / 10) / 100)) / transition_db
    qt = (at_transition - 2) / u(transition_db) - v(transition_db)
    qa = 2 + u(margin_db) * (qt + v(margin_db))
    return np.asarray(-100 * np.expm1(-(10 ** (-qa * margin_db / 20))))


def worst_month_percent(p0: Values, margin_db: Values) -> Array:
    """Return the percentage of the worst month for which multipath takes more than a margin M (section 2.3.2).

    It is pw = p0 10^(-M/10) from M = 25 + 1.2 log p0 upward, and the curve of shallow fades below. No margin gives 100.
    Above a p0 of 2,000, the curve of 2,000 is moved along the margin, so that the deep fades stay exact.
    """
    held_p0, left_db = np.broadcast_arrays(
        np.minimum(p0, MOST_OCCURRENCE_PERCENT), margin_db - 10 * np.log10(np.maximum(p0 / MOST_OCCURRENCE_PERCENT, 1))
    )
    with np.errstate(divide="ignore"):
        transition_db = np.asarray(25 + 1.2 * np.log10(held_p0))
    percent = np.where(left_db <= 0, 100.0, held_p0 * 10 ** (-np.maximum(left_db, 0) / 10))
    shallow = (left_db > 0) & (left_db < transition_db)
    percent[shallow] = _shallow_percent(held_p0[shallow], left_db[shallow], transition_db[shallow])
    return percent


def year_percent(p0: Values, margin_db: Values) -> Array:
    """Return the same for a year: p = max((pw/2.85)^(1/0.87), pw/12), by P.841, which holds up to 3 %."""
    month_percent = worst_month_percent(p0, margin_db)
    percent = np.maximum((month_percent / 2.85) ** (1 / 0.87), month_percent / 12)
    return np.where(np.less_equal(margin_db, 0), 100.0, percent)


def ample_margin_db(p0: Array, percent: float) -> Array:
    """Return a margin among the deep fades that multipath exceeds for no more than this percentage of a year."""
    month_percent = min(2.85 * percent**0.87, 12 * percent)
    deep_db = 10 * np.log10(np.maximum(p0 / MOST_OCCURRENCE_PERCENT, 1)) + 25 + 1.2 * np.log10(MOST_OCCURRENCE_PERCENT)
    return np.asarray(np.maximum(deep_db, 10 * np.log10(np.maximum(p0 / month_percent, 1))))
