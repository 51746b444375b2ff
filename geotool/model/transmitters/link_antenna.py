"""A link's antenna: a measured envelope or that of its class where there is one, and else F.699."""

from collections.abc import Sequence

import numpy as np

from geotool.base.arrays import Array, Values, by_group
from geotool.radio.antenna_classes import MAIN_BEAM_DEG, ClassEnvelope, class_envelopes
from geotool.radio.antennas import f699_gain_dbi, f699_off_axis_deg
from geotool.radio.measured import Rows, envelope_gain_db, envelope_off_axis_deg

_CROSS_POLAR_IN_BEAM_DB = -27.0  # from the peak


def relative_gain_db(envelope: Rows | ClassEnvelope, off_axis_deg: Values, gain_dbi: Values) -> Array:
    """Return G(φ) - G_max, in dB, at φ degrees off the axis, from the envelope or else from F.699."""
    if isinstance(envelope, ClassEnvelope):
        return envelope.relative_gain_db(off_axis_deg, gain_dbi)
    if envelope:
        return envelope_gain_db(envelope, off_axis_deg)
    return np.asarray(f699_gain_dbi(off_axis_deg, gain_dbi) - gain_dbi)


def off_axis_needed_deg(envelope: Rows | ClassEnvelope, discrimination_db: Values, gain_dbi: Values) -> Array:
    """Return the angle beyond which the gain is that far under its peak, or 180 where it never is."""
    if isinstance(envelope, ClassEnvelope):
        return envelope.off_axis_needed_deg(discrimination_db, gain_dbi)
    if envelope:
        return envelope_off_axis_deg(envelope, discrimination_db)
    return f699_off_axis_deg(discrimination_db, gain_dbi)


def least_off_axis_deg(azimuth_gap_deg: Array, beam_elevation_deg: Array) -> Array:
    """Return the least angle ψ, in degrees, from a beam to any direction that is Δ away in azimuth.

    By the sine rule on the sphere, sin ψ = sin Δ cos ε, where ε is the beam's elevation and Δ is at most 90°.
    """
    gap = np.radians(np.minimum(np.abs((azimuth_gap_deg + 180) % 360 - 180), 90))
    return np.asarray(np.degrees(np.arcsin(np.sin(gap) * np.cos(np.radians(beam_elevation_deg)))))


class Dishes:
    """The antennas at one end of a register's links. Arrays run over all rows of the register.

    Each has its pattern file, or else its class, or else the scenario's pattern, or else F.699.
    """

    def __init__(self, gain_dbi: Array, measured: Sequence[Rows], pattern_number: Array, class_number: Array) -> None:
        """`pattern_number` points into `measured`, whose first is the scenario's. `class_number` is -1 for no class."""
        self.gain_dbi = gain_dbi
        by_class = (pattern_number == 0) & (class_number >= 0)
        self._envelopes: list[Rows | ClassEnvelope] = [*measured, *(class_envelopes() if by_class.any() else ())]
        self._number = np.where(by_class, len(measured) + class_number, pattern_number)
        self._cross_polar = [each.cross_polar if isinstance(each, ClassEnvelope) else () for each in self._envelopes]
        self.has_cross_envelope: Array = np.array([bool(rows) for rows in self._cross_polar])[self._number]

    def is_measured(self, row: int) -> bool:
        """Tell whether a dish's pattern is a table of the user's, which a change of its gain leaves as it is."""
        envelope = self._envelopes[self._number[row]]
        return bool(envelope) and not isinstance(envelope, ClassEnvelope)

    def relative_gain_db(self, index: Array, off_axis_deg: Values) -> Array:
        """Return each dish's co-polar gain less its peak, in dB."""

        def gain_db(number: int, some: Array, angle_deg: Array) -> Array:
            return relative_gain_db(self._envelopes[number], angle_deg, self.gain_dbi[some])

        return by_group(self._number, gain_db, index, off_axis_deg)

    def off_axis_needed_deg(self, index: Array, discrimination_db: Values) -> Array:
        """Return the angle off each dish's axis beyond which its gain stays that far down."""

        def needed_deg(number: int, some: Array, down_db: Array) -> Array:
            return off_axis_needed_deg(self._envelopes[number], down_db, self.gain_dbi[some])

        return by_group(self._number, needed_deg, index, discrimination_db)

    def cross_polar_db(self, index: Array, off_axis_deg: Values) -> Array:
        """Return each dish's cross-polar gain less its co-polar gain, in dB. It is 0 at most.

        Inside 5° the cross-polar gain is 27 dB under the peak. Outside, only ETSI's classes promise any discrimination.
        """

        def from_peak_db(number: int, some: Array, angle_deg: Array) -> Array:
            envelope = self._cross_polar[number]
            outside_db = envelope_gain_db(envelope, angle_deg) - self.gain_dbi[some] if envelope else 0.0
            return np.where(np.abs(angle_deg) < MAIN_BEAM_DEG, _CROSS_POLAR_IN_BEAM_DB, outside_db)

        cross_db = by_group(self._number, from_peak_db, index, off_axis_deg)
        return np.asarray(np.minimum(cross_db - self.relative_gain_db(index, off_axis_deg), 0))
