"""The plain sum of F.1509 equations (4) and (9), written apart from the engine. Tests and benchmarks use it."""

import numpy as np


def unit(roll_deg, pitch_deg):
    roll, pitch = np.broadcast_arrays(np.radians(roll_deg), np.radians(pitch_deg))
    return np.stack([np.cos(roll) * np.cos(pitch), np.cos(roll) * np.sin(pitch), np.sin(roll)])


def drs_gain_dbi(off_axis_deg, peak_dbi):
    x = off_axis_deg / np.sqrt(27000 * 10 ** (-peak_dbi / 10))
    side = np.maximum(peak_dbi - 20 - 25 * np.log10(np.maximum(x, 3.16) / 3.16), 0)
    return np.where(x <= 1.29, peak_dbi - 12 * x**2, side)


def plain_sum_db(pointings, sources, power, peak_dbi=58.0, gain_dbi=drs_gain_dbi):
    """Directions are unit vectors in three rows; `power` is what an isotropic antenna gets from each source."""
    total = np.zeros(pointings.shape[1])
    width = min(max(len(power), 1), 50_000)
    height = 50_000 // width
    for first in range(0, len(power), width):
        some = slice(first, first + width)
        for start in range(0, len(total), height):
            cosine = pointings[:, start : start + height].T @ sources[:, some]
            off_axis_deg = np.degrees(np.arccos(np.minimum(cosine, 1)))
            total[start : start + height] += 10 ** (gain_dbi(off_axis_deg, peak_dbi) / 10) @ power[some]
    with np.errstate(divide="ignore"):
        return 10 * np.log10(total)
