"""A link's antenna: a measured envelope where there is one, and else F.699."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.antennas import f699_gain_dbi, f699_off_axis_deg
from geotool.radio.measured import Rows, envelope_gain_db, envelope_off_axis_deg


def relative_gain_db(envelope: Rows, off_axis_deg: Values, gain_dbi: Values) -> Array:
    """Return G(φ) - G_max, in dB, at φ degrees off the axis, from the envelope or else from F.699."""
    if envelope:
        return envelope_gain_db(envelope, off_axis_deg)
    return np.asarray(f699_gain_dbi(off_axis_deg, gain_dbi) - gain_dbi)


def off_axis_needed_deg(envelope: Rows, discrimination_db: Values, gain_dbi: Values) -> Array:
    """The angle beyond which the gain is that far under its peak; 180 where it never is."""
    if envelope:
        return envelope_off_axis_deg(envelope, discrimination_db)
    return f699_off_axis_deg(discrimination_db, gain_dbi)


def least_off_axis_deg(azimuth_gap_deg: Array, beam_elevation_deg: Array) -> Array:
    """Return the least angle ψ, in degrees, from a beam to any direction that is Δ away in azimuth.

    By the sine rule on the sphere, sin ψ = sin Δ cos ε, where ε is the beam's elevation and Δ is at most 90°.
    """
    gap = np.radians(np.minimum(np.abs((azimuth_gap_deg + 180) % 360 - 180), 90))
    return np.asarray(np.degrees(np.arcsin(np.sin(gap) * np.cos(np.radians(beam_elevation_deg)))))
