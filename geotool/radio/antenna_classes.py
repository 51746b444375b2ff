"""The envelopes that the classes of point-to-point antennas promise: ETSI EN 302 217-4, and 47 CFR 101.115."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.data.bundled import FOLDER
from geotool.radio.antennas import f699_gain_dbi, f699_off_axis_deg
from geotool.radio.measured import Rows, envelope_gain_db, envelope_off_axis_deg, highest_of

MAIN_BEAM_DEG = 5.0  # no class says anything nearer to the axis

_FCC_STEPS_DEG = (5.0, 10.0, 15.0, 20.0, 30.0, 100.0, 140.0, 180.0)
_FCC_18_GHZ = ((17.7, 19.7),)
_FCC_23_GHZ = ((21.2, 23.6),)
_FCC_UNDER_PEAK_DB = (
    ("fcc-a", ((5.925, 7.125), (10.7, 11.7), *_FCC_18_GHZ), (25, 29, 33, 36, 42, 55, 55)),
    ("fcc-b1", _FCC_18_GHZ, (20, 24, 28, 32, 35, 36, 36)),
    ("fcc-b2", _FCC_18_GHZ, (18, 22, 29, 31, 35, 55, 55)),
    ("fcc-a", _FCC_23_GHZ, (18, 26, 26, 33, 33, 55, 55)),
    ("fcc-b1", _FCC_23_GHZ, (17, 24, 24, 29, 29, 40, 50)),
    ("fcc-b2", _FCC_23_GHZ, (14, 19, 22, 24, 29, 52, 52)),
)
_STEP_WIDTH_DEG = 1e-6


@dataclass(frozen=True)
class ClassEnvelope:
    """One class in one range of frequencies. Its rows start 5° off the axis."""

    name: str
    low_ghz: float
    high_ghz: float
    co_polar: Rows
    cross_polar: Rows = ()
    in_dbi: bool = True  # or else in dB from the peak

    def _peak_db(self, gain_dbi: Values) -> Values:
        """Return the peak on the scale of the rows."""
        return gain_dbi if self.in_dbi else 0.0

    def relative_gain_db(self, off_axis_deg: Values, gain_dbi: Values) -> Array:
        """Return the gain less its peak, in dB. Inside 5° it is F.699's, but no less than the class's at 5°."""
        of_class_db = np.minimum(envelope_gain_db(self.co_polar, off_axis_deg) - self._peak_db(gain_dbi), 0)
        of_f699_db = f699_gain_dbi(off_axis_deg, gain_dbi) - gain_dbi
        return np.where(np.abs(off_axis_deg) < MAIN_BEAM_DEG, np.maximum(of_f699_db, of_class_db), of_class_db)

    def off_axis_needed_deg(self, discrimination_db: Values, gain_dbi: Values) -> Array:
        """Return the angle in degrees beyond which the gain is that far under its peak, or 180 if it never is."""
        by_class_deg = envelope_off_axis_deg(self.co_polar, discrimination_db - self._peak_db(gain_dbi))
        in_main_beam_deg = np.minimum(f699_off_axis_deg(discrimination_db, gain_dbi), MAIN_BEAM_DEG)
        return np.where(np.asarray(discrimination_db) <= 0, 0.0, np.maximum(by_class_deg, in_main_beam_deg))


def _points(text: str) -> Rows:
    pairs = (point.split(":") for point in text.split())
    return tuple((float(angle_deg), float(gain_dbi)) for angle_deg, gain_dbi in pairs)


def _etsi_envelopes() -> list[ClassEnvelope]:
    """Return ETSI's classes. Where one has an envelope for each polarization, the higher holds."""
    table = pd.read_csv(FOLDER / "etsi_antennas.csv", dtype=str)
    envelopes = []
    for _, rows in table.groupby(["from_ghz", "class"]):
        first = rows.iloc[0]
        curves = dict(zip(rows["polar"], map(_points, rows["degrees:dbi"]), strict=True))
        cross_polar = curves.pop("cross")
        co_polar = highest_of(list(curves.values()))
        name = f"etsi{first['class'][0]}"
        envelopes.append(ClassEnvelope(name, float(first["from_ghz"]), float(first["to_ghz"]), co_polar, cross_polar))
    return envelopes


def _steps(under_peak_db: tuple[int, ...]) -> Rows:
    rows = []
    for start_deg, end_deg, down_db in zip(_FCC_STEPS_DEG[:-1], _FCC_STEPS_DEG[1:], under_peak_db, strict=True):
        rows += [(start_deg, -float(down_db)), (end_deg - _STEP_WIDTH_DEG, -float(down_db))]
    return tuple(rows)


@cache
def class_envelopes() -> tuple[ClassEnvelope, ...]:
    """Return every class in each of its ranges, by rising frequency."""
    of_fcc = [
        ClassEnvelope(name, *band_ghz, _steps(under_peak_db), in_dbi=False)
        for name, bands_ghz, under_peak_db in _FCC_UNDER_PEAK_DB
        for band_ghz in bands_ghz
    ]
    return tuple(sorted(_etsi_envelopes() + of_fcc, key=lambda envelope: envelope.low_ghz))


def envelope_numbers(names: Array, frequency_ghz: Array) -> Array:
    """Return each antenna's place in `class_envelopes`, or -1 if it has no class that covers its frequency."""
    numbers = np.full(len(names), -1)
    rows = np.flatnonzero(pd.notna(names))
    for number, envelope in enumerate(class_envelopes() if len(rows) else ()):
        covered = rows[(envelope.low_ghz <= frequency_ghz[rows]) & (frequency_ghz[rows] <= envelope.high_ghz)]
        numbers[covered[names[covered] == envelope.name]] = number
    return numbers
