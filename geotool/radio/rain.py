"""The fade by rain on a path along the ground: P.838-3, and P.530-19 section 2.4.1."""

from typing import NamedTuple, Self

import numpy as np

from geotool.base.arrays import Array, Values

FREQUENCY_RANGE_GHZ = (1, 100)  # of P.530's method; P.838 reaches 1,000 GHz
PERCENT_RANGE = (0.001, 1)
MOST_RAIN_MM_H = 300
_LOG_PERCENT_RANGE = (-3, 0)
# These bounds hold inside the distance factor only.
_LONGEST_KM = 30
_LOWEST_GHZ = 6
_LIGHTEST_MM_H = 3


class _Fit(NamedTuple):
    """A fit is Σ a exp(-((y - b)/c)²) + m y + q, with y = log f (P.838-3, equations 2 and 3)."""

    terms: tuple[tuple[float, float, float], ...]
    m: float
    q: float

    def at(self, y: Array) -> Array:
        return np.asarray(sum(a * np.exp(-(((y - b) / c) ** 2)) for a, b, c in self.terms) + self.m * y + self.q)


# fmt: off
_LOG_K_HORIZONTAL = _Fit(
    ((-5.33980, -0.10008, 1.13098), (-0.35351, 1.26970, 0.45400), (-0.23789, 0.86036, 0.15354),
     (-0.94158, 0.64552, 0.16817)),
    -0.18961, 0.71147,
)
_LOG_K_VERTICAL = _Fit(
    ((-3.80595, 0.56934, 0.81061), (-3.44965, -0.22911, 0.51059), (-0.39902, 0.73042, 0.11899),
     (0.50167, 1.07319, 0.27195)),
    -0.16398, 0.63297,
)
_ALPHA_HORIZONTAL = _Fit(
    ((-0.14318, 1.82442, -0.55187), (0.29591, 0.77564, 0.19822), (0.32177, 0.63773, 0.13164),
     (-5.37610, -0.96230, 1.47828), (16.1721, -3.29980, 3.43990)),
    0.67849, -1.95537,
)
_ALPHA_VERTICAL = _Fit(
    ((-0.07771, 2.33840, -0.76284), (0.56727, 0.95545, 0.54039), (-0.20238, 1.14520, 0.26809),
     (-48.2991, 0.791669, 0.116226), (48.5833, 0.791459, 0.116479)),
    -0.053739, 0.83433,
)
# fmt: on


def coefficients(frequency_ghz: Values, elevation_deg: Values, tilt_deg: Values) -> tuple[Array, Array]:
    """Return k and α (P.838-3, equations 4 and 5). The tilt is 0° for horizontal polarization, and 90° for vertical."""
    y = np.asarray(np.log10(frequency_ghz))
    horizontal_share = (1 + np.cos(np.radians(elevation_deg)) ** 2 * np.cos(2 * np.radians(tilt_deg))) / 2
    horizontal = horizontal_share * 10 ** _LOG_K_HORIZONTAL.at(y)
    vertical = (1 - horizontal_share) * 10 ** _LOG_K_VERTICAL.at(y)
    k = horizontal + vertical
    return k, (horizontal * _ALPHA_HORIZONTAL.at(y) + vertical * _ALPHA_VERTICAL.at(y)) / k


def specific_attenuation_db_km(
    frequency_ghz: Values, rain_mm_h: Values, elevation_deg: Values, tilt_deg: Values
) -> Array:
    """Return γ = k R^α, in dB/km (P.838-3, equation 1)."""
    k, alpha = coefficients(frequency_ghz, elevation_deg, tilt_deg)
    return np.asarray(k * rain_mm_h**alpha)


def _path_fade_db(frequency_ghz: Values, length_km: Values, rain_mm_h: Values, tilt_deg: Values) -> Array:
    """Return A = k R^α d/Q, in dB, with Q = 0.477 d^0.633 R^(0.073 α) f^0.123 - 10.579 (1 - exp(-0.024 d))."""
    k, alpha = coefficients(frequency_ghz, 0.0, tilt_deg)
    held_km = np.minimum(length_km, _LONGEST_KM)
    factor = 0.477 * held_km**0.633 * np.maximum(frequency_ghz, _LOWEST_GHZ) ** 0.123
    offset = 10.579 * (1 - np.exp(-0.024 * held_km))

    def fade_db(rate_mm_h: Values) -> Array:
        q = factor * np.maximum(rate_mm_h, _LIGHTEST_MM_H) ** (0.073 * alpha) - offset
        return np.asarray(k * rate_mm_h**alpha * length_km / np.where(q == 0, 1.0, q))  # Q is 0 only for no length

    # On a long path under 7 GHz the equation dips just above 3 mm/h. More rain must never give less fade.
    return np.asarray(np.maximum(fade_db(rain_mm_h), fade_db(np.minimum(rain_mm_h, _LIGHTEST_MM_H))))


def _time_coefficients(frequency_ghz: Values) -> tuple[Array, Array, Array]:
    """Return c1, c2 and c3, from c = 0.12 + 0.4 (log(f/10))^0.8, which is 0.12 under 10 GHz."""
    c = 0.12 + 0.4 * np.log10(np.maximum(frequency_ghz, 10) / 10) ** 0.8
    return 0.07**c * 0.12 ** (1 - c), 0.546 + 0.309 * c, 0.043 + 0.096 * c


class RainCurve(NamedTuple):
    """The fade of each path against the percentage of a year (P.530 section 2.4.1).

    Outside 0.001-1 % the curve goes on along its tangent, in logarithms.
    """

    one_percent_db: Array  # A c1
    c2: Array
    c3: Array

    @classmethod
    def of(cls, frequency_ghz: Values, length_km: Values, rain_mm_h: Values, tilt_deg: Values) -> Self:
        c1, c2, c3 = _time_coefficients(frequency_ghz)
        return cls(_path_fade_db(frequency_ghz, length_km, rain_mm_h, tilt_deg) * c1, c2, c3)

    def fade_db(self, percent: Values) -> Array:
        """Return the fade A c1 p^-(c2 + c3 log p), in dB, that is exceeded for p % of a year."""
        one_percent_db, c2, c3 = self
        log_percent = np.log10(percent)
        inside = np.clip(log_percent, *_LOG_PERCENT_RANGE)
        fall = (c2 + c3 * inside) * inside + (c2 + 2 * c3 * inside) * (log_percent - inside)
        return np.asarray(one_percent_db * 10**-fall)

    def percent(self, margin_db: Values) -> Array:
        """Undo `fade_db`: log p = (sqrt(c2² - 4 c3 log(M/(A c1))) - c2)/(2 c3). No margin gives 100, and no rain 0."""
        one_percent_db, c2, c3 = self
        least, most = _LOG_PERCENT_RANGE
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            fall = np.log10(one_percent_db / margin_db)
            fall_inside = np.clip(fall, (c2 + c3 * least) * least, (c2 + c3 * most) * most)
            inside = (np.sqrt(c2**2 + 4 * c3 * fall_inside) - c2) / (2 * c3)
            log_percent = inside + (fall - fall_inside) / (c2 + 2 * c3 * inside)
        return np.where(np.less_equal(margin_db, 0), 100.0, 10 ** np.minimum(log_percent, 2))


def rain_fade_db(
    frequency_ghz: Values, length_km: Values, rain_mm_h: Values, tilt_deg: Values, percent: Values
) -> Array:
    """Return the fade in dB that is exceeded for a percentage of a year. The rain rate is that of 0.01 %."""
    return RainCurve.of(frequency_ghz, length_km, rain_mm_h, tilt_deg).fade_db(percent)


def rain_percent(
    frequency_ghz: Values, length_km: Values, rain_mm_h: Values, tilt_deg: Values, margin_db: Values
) -> Array:
    """Return the percentage of a year for which rain takes more than a margin. It undoes `rain_fade_db`."""
    return RainCurve.of(frequency_ghz, length_km, rain_mm_h, tilt_deg).percent(margin_db)
