"""Reference antenna patterns."""

from collections.abc import Sequence

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import from_db, to_db

DIPOLE_DBI = 2.15  # a half-wave dipole, to which dBd and ERP refer
S672_MAIN_LOBE_END = 1.29  # in beamwidths, F.1509 equation (9a)
S672_PLATEAU_END = 3.16  # in beamwidths, F.1509 equation (9b)


def hub_beamwidth_deg(gain_dbi: Values, sector_deg: Values = 90.0) -> Array:
    """Return a hub's beamwidth in elevation, in degrees, from its peak gain G0 in dBi.

    A sector has φ3 = 31,000 × 10^(-0.1 G0) / width (F.1509 Annex 1, equation 7c, where the width is 90°). An
    omnidirectional antenna has φ3 = 107.6 × 10^(-0.1 G0) (F.1336).
    """
    return np.asarray(np.where(np.asarray(sector_deg) >= 360, 107.6, 31_000 / sector_deg) * from_db(-gain_dbi))


def hub_relative_gain_db(
    off_beam_deg: Values,
    beamwidth_deg: Values,
    sidelobe_k: float | None = None,
    pattern: Sequence[tuple[float, float]] = (),
) -> Array:
    """Return a hub's gain less its peak, in dB, at an angle θ above the beam.

    The user's `pattern` is interpolated, if there is one. Otherwise, with x = |θ|/φ3, the main lobe is -12 x², and the
    side lobes are -12 - 10 log x (F.1509 Annex 1, equations 7a and 7b). With `sidelobe_k` they are
    -12 + 10 log(x^-1.5 + k) instead (F.1336).
    """
    if pattern:
        angles, gains = np.array(pattern).T
        mirrored = angles[0] == 0
        return np.asarray(np.interp(np.abs(off_beam_deg) if mirrored else off_beam_deg, angles, gains - gains.max()))
    x = np.abs(off_beam_deg) / beamwidth_deg
    beyond = np.maximum(x, 1)
    side_db = -12 - to_db(beyond) if sidelobe_k is None else -12 + to_db(beyond**-1.5 + sidelobe_k)
    return np.asarray(np.maximum(-12 * x * x, side_db))


def s672_beamwidth_deg(gain_dbi: float) -> float:
    """Return the beamwidth of one satellite antenna, as a plain number of degrees."""
    return float(_s672_beamwidths_deg(gain_dbi))


def beamwidth_rad(gain_dbi: float) -> float:
    """Return the beamwidth of one satellite antenna, in radians."""
    return float(np.radians(s672_beamwidth_deg(gain_dbi)))


def _s672_beamwidths_deg(gain_dbi: Values) -> Array:
    """Return the beamwidth φ3 = √(27,000 × 10^(-0.1 G0)), in degrees (F.1509 Annex 1, equation 9e)."""
    return np.sqrt(27_000 * from_db(-gain_dbi))


def s672_gain_dbi(
    off_axis_deg: Values, gain_dbi: Values, floor_dbi: float = 0.0, beamwidth_deg: float | None = None
) -> Array:
    """Return a satellite antenna's gain in dBi: S.672 with side lobes of -20 dB (F.1509 Annex 1, equation 9).

    With x = φ/φ3, it is G0 - 12 x² up to x = 1.29, G0 - 20 up to 3.16, and G0 - 20 - 25 log(x/3.16) beyond, down to
    `floor_dbi`.
    """
    x = np.abs(off_axis_deg) / (beamwidth_deg or _s672_beamwidths_deg(gain_dbi))
    side_dbi = gain_dbi - 20 - 25 * np.log10(np.maximum(x / S672_PLATEAU_END, 1))
    return np.where(x <= S672_MAIN_LOBE_END, gain_dbi - 12 * x * x, np.maximum(side_dbi, floor_dbi))


def s672_numeric_gain(off_axis_deg: Array, gain_dbi: float) -> Array:
    """Return `s672_gain_dbi` as a power ratio, with a floor of 0 dBi. It takes no logarithm, to be quick."""
    x = off_axis_deg / s672_beamwidth_deg(gain_dbi)
    peak = float(from_db(gain_dbi))
    beyond = np.maximum(x / S672_PLATEAU_END, 1)
    # Side lobes start 20 dB under the peak, and fall as the angle to the power of 2.5.
    gain = np.maximum((peak / 100) / (beyond * beyond * np.sqrt(beyond)), 1)
    main_lobe = x <= S672_MAIN_LOBE_END
    gain[main_lobe] = peak * from_db(-12 * x[main_lobe] ** 2)
    return np.asarray(gain)


def _dish(gain_dbi: Values, diameter_wavelengths: Values | None) -> tuple[Array, Array, Array]:
    """Return three figures of an F.699 dish: u = D/λ, its first side lobe, and the edge of its main lobe.

    The side lobe is G1 = 2 + 15 log u, in dBi. The edge is φm = (20/u) √(G - G1), in degrees.
    """
    u = np.asarray(from_db((gain_dbi - 7.7) / 2) if diameter_wavelengths is None else diameter_wavelengths)
    first_dbi = 2 + 15 * np.log10(u)
    return u, first_dbi, 20 / u * np.sqrt(np.maximum(gain_dbi - first_dbi, 0))


def _f699_envelope_dbi(u: Array) -> Array:
    """Return F.699's envelope of the side lobes at 1°, in dBi: 32 if u = D/λ is over 100, or else 52 - 10 log u."""
    return np.where(u > 100, 32.0, 52 - to_db(u))


def _slope_db(off_axis_deg: Array) -> Array:
    """Return 25 log φ in dB, by which side lobes fall. `to_db` is quick in single precision, and takes φ = 0."""
    return np.asarray(2.5 * to_db(off_axis_deg))


def f699_gain_dbi(off_axis_deg: Values, gain_dbi: Values, diameter_wavelengths: Values | None = None) -> Array:
    """Return the gain of a point-to-point antenna in dBi, by F.699's envelope of the side lobes' peaks.

    With u = D/λ and φ in degrees, the main lobe is G - 0.0025 (uφ)². The side lobes are the envelope at 1° less
    25 log φ, and G1 at most. From 48° they stay 42 dB under that envelope. Without `diameter_wavelengths`, u follows
    from the peak gain: 20 log u = G - 7.7.
    """
    u, first_dbi, main_deg = _dish(gain_dbi, diameter_wavelengths)
    phi = np.abs(off_axis_deg)
    envelope_dbi = _f699_envelope_dbi(u)
    side_dbi = np.minimum(first_dbi, np.where(phi < 48, envelope_dbi - _slope_db(phi), envelope_dbi - 42))
    # Under about 10 dBi the formula's side lobes would top its own peak.
    return np.asarray(np.minimum(np.where(phi < main_deg, gain_dbi - 0.0025 * (u * phi) ** 2, side_dbi), gain_dbi))


def f699_off_axis_deg(discrimination_db: Values, gain_dbi: Values) -> Array:
    """Return the angle in degrees beyond which F.699's gain is that far under its peak, or 180 if it never is."""
    u, first_dbi, _ = _dish(gain_dbi, None)
    wanted_dbi = gain_dbi - discrimination_db
    envelope_dbi = _f699_envelope_dbi(u)
    main_deg = 20 / u * np.sqrt(np.maximum(discrimination_db, 0))
    side_deg = np.where(wanted_dbi < envelope_dbi - 42, 180.0, 10 ** ((envelope_dbi - wanted_dbi) / 25))
    return np.where((wanted_dbi >= first_dbi) | (main_deg == 0), main_deg, side_deg)


def s580_gain_dbi(off_axis_deg: Values, gain_dbi: Values, diameter_wavelengths: Values) -> Array:
    """Return the gain of an earth station in dBi, by S.580.

    With φ in degrees, it is 29 - 25 log φ up to 20°, -3.5 up to 26.3°, 32 - 25 log φ up to 48°, and -10 beyond. S.580
    defines no main lobe, so F.699 serves within max(1, 100 λ/D) degrees of the axis.
    """
    phi = np.abs(off_axis_deg)
    slope_db = _slope_db(phi)
    return np.select(
        [phi < np.maximum(1, 100 / diameter_wavelengths), phi <= 20, phi <= 26.3, phi < 48],
        [f699_gain_dbi(phi, gain_dbi, diameter_wavelengths), 29 - slope_db, np.full(phi.shape, -3.5), 32 - slope_db],
        -10.0,
    )
