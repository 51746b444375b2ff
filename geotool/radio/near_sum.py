"""The near part of the sum in `aggregation`, compiled: each pointing with the sources within its reach."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled


class Strips(NamedTuple):
    """Sources by east-west strip and then eastward, so that a part of a strip is one slice."""

    down: Array
    east: Array
    north: Array
    power: Array
    starts: Array  # of each strip, and the end of the last
    south_edge: float
    height: float


def in_strips(sources: Array, power: Array, height: float) -> Strips:
    south_edge = float(sources[2].min())
    strip = ((sources[2] - south_edge) / height).astype(np.intp)
    # One key sorts by strip and then eastward, since an east component lies within ±1. It is quicker than two keys.
    order = np.argsort(strip * 4 + sources[1].astype(float))
    down, east, north, power = (values.astype(np.float32)[order] for values in (*sources, power))
    return Strips(down, east, north, power, np.append(0, np.cumsum(np.bincount(strip))), south_edge, height)


@compiled
def near_sums(pointings: Array, run: int, strips: Strips, reach: float, gains: Array, scale: np.float32) -> Array:
    """Sum the near sources at each pointing. `gains` is tabulated by the squared chord times `scale`, and ends at 0."""
    total = np.zeros(pointings.shape[1], np.float32)
    last = np.float32(len(gains) - 1)
    entries = np.empty(len(strips.power), np.uint32)
    starts = strips.starts
    height = strips.height
    for first in range(0, len(total), run):
        rows = range(first, min(first + run, len(total)))
        # The box around this run of pointings, with its north counted from the first strip.
        left = bottom = np.inf
        right = top = -np.inf
        for row in rows:
            x, y = pointings[1, row], pointings[2, row] - strips.south_edge
            left = min(left, x)
            right = max(right, x)
            bottom = min(bottom, y)
            top = max(top, y)
        lowest = max(int((bottom - reach) / height), 0)
        beyond = min(int((top + reach) / height) + 1, len(starts) - 1)
        for strip in range(lowest, beyond):
            gap = max(strip * height - top, bottom - (strip + 1) * height, 0.0)
            half = np.sqrt(max(reach**2 - gap**2, 0.0))
            along = strips.east[starts[strip] : starts[strip + 1]]
            start = starts[strip] + np.searchsorted(along, left - half)
            stop = starts[strip] + np.searchsorted(along, right + half)
            if stop == start:
                continue
            down = strips.down[start:stop]
            east = strips.east[start:stop]
            north = strips.north[start:stop]
            power = strips.power[start:stop]
            for row in rows:
                aim_down = pointings[0, row]
                aim_east = pointings[1, row]
                aim_north = pointings[2, row]
                # Two loops, since the first vectorises only without the look-up.
                for i in range(len(power)):
                    chord2 = (down[i] - aim_down) ** 2 + (east[i] - aim_east) ** 2 + (north[i] - aim_north) ** 2
                    entry = chord2 * scale
                    entries[i] = np.int32(entry if entry < last else last)  # NaN too stays in the table
                received = np.float32(0)
                for i in range(len(power)):
                    received += power[i] * gains[entries[i]]
                total[row] += received
    return total
