"""Antenna patterns that were measured, as tables of angle and gain."""

from dataclasses import dataclass

import numpy as np

from geotool.base.arrays import Array, Values

Rows = tuple[tuple[float, float], ...]  # of degrees and dB, by rising angle
LEAST_REACH_DEG = 89  # a pattern must reach 90° off its beam, but may stop a step short
DEEPEST_NULL_DB = 300  # models give nulls of any depth, and a deeper one is read as this
_JUST_BEYOND_DEG = 1e-6


def _rows(angle_deg: Array, gain_db: Array) -> Rows:
    return tuple(zip(angle_deg.tolist(), gain_db.tolist(), strict=True))


def highest_of(cuts: list[Rows]) -> Rows:
    """Return the greatest gain of several cuts, at each angle that any gives. Each counts within its own range."""
    tables = [np.array(cut).T for cut in cuts]
    given_deg = np.concatenate([angles for angles, _ in tables])
    # Where a cut ends, the gain steps down to that of the others.
    beyond_deg = np.concatenate([angles[[0, -1]] + (-_JUST_BEYOND_DEG, _JUST_BEYOND_DEG) for angles, _ in tables])
    angle_deg = np.union1d(given_deg, beyond_deg)
    gains_db = [np.interp(angle_deg, angles, gains, left=-np.inf, right=-np.inf) for angles, gains in tables]
    highest_db = np.max(gains_db, axis=0)
    covered = np.isfinite(highest_db)
    return _rows(angle_deg[covered], highest_db[covered])


def dish_envelope(cuts: list[Rows]) -> Rows:
    """Return the greatest gain at each angle off the axis or farther out, on any side. Its peak is 0 dB."""
    sides = [
        tuple(sorted((abs(angle), gain) for angle, gain in cut if angle * side >= 0))
        for cut in cuts
        for side in (1, -1)
    ]
    angle_deg, gain_db = np.array(highest_of([side for side in sides if side])).T
    gain_db = np.maximum.accumulate(gain_db[::-1])[::-1]
    return _rows(angle_deg, gain_db - gain_db[0])


def envelope_gain_db(envelope: Rows, off_axis_deg: Values) -> Array:
    """Return the gain less its peak in dB, interpolated between the envelope's rows."""
    angle_deg, gain_db = np.array(envelope).T
    return np.asarray(np.interp(np.abs(off_axis_deg), angle_deg, gain_db))


def envelope_off_axis_deg(envelope: Rows, discrimination_db: Values) -> Array:
    """Return the angle in degrees beyond which the gain is that far under its peak, or 180 if it never is."""
    angle_deg, gain_db = np.array(envelope).T
    falling_db = -gain_db + 1e-9 * np.arange(len(gain_db))  # so that a flat stretch has one answer
    return np.asarray(np.interp(discrimination_db, falling_db, angle_deg, left=0, right=180))


@dataclass(frozen=True)
class Pattern:
    """An antenna's cuts. A vertical cut's angles are above the beam, and one that starts at 0° is mirrored."""

    name: str
    vertical: Rows = ()
    horizontal: Rows = ()
    peak_dbi: float = np.nan
    remark: str = ""  # how the file was understood

    @property
    def envelope(self) -> Rows:
        return dish_envelope([cut for cut in (self.vertical, self.horizontal) if cut])

    @property
    def elevation(self) -> Rows:
        """Return the front half of the vertical cut, since a hub is taken to face the satellite (F.1509 Annex 2)."""
        angle_deg, gain_db = np.array(self.vertical).T
        if not self.horizontal and angle_deg[0] >= -90 and angle_deg[-1] >= 90:
            return self.vertical
        front_deg = np.union1d(angle_deg[np.abs(angle_deg) < 90], [max(angle_deg[0], -90), 90])
        return _rows(front_deg, np.interp(front_deg, angle_deg, gain_db))
