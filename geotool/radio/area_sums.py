"""Bounds on what a satellite's beam collects from sources, and from areas whose hubs may stand anywhere. Compiled.

Directions are unit vectors in three rows. `slack` is how far the beam may lie from each pointing, as a chord.
"""

from typing import Any

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.radio.moving_sums import gain_table

_NEAR = 2.0  # beamwidths. Farther from an area than this, the circle around it bounds it well


@compiled
def _gain(chord: float, gain: Array, scale: Any) -> Any:
    chord = max(chord, 0.0)
    return gain[int(min(chord * np.sqrt(max(1 - chord * chord / 4, 0.0)) * scale, len(gain) - 1))]


@compiled
def _chord(a: Array, i: int, b: Array, j: int) -> float:
    return np.sqrt((a[0, i] - b[0, j]) ** 2 + (a[1, i] - b[1, j]) ** 2 + (a[2, i] - b[2, j]) ** 2)


@compiled
def _source_sums(
    pointings: Array, slack: float, sources: Array, low: Array, high: Array, gain: Array, scale: Any
) -> Array:
    sums = np.zeros((2, pointings.shape[1]))
    for p in range(pointings.shape[1]):
        least = most = 0.0
        for s in range(len(low)):
            chord = _chord(pointings, p, sources, s)
            least += low[s] * _gain(chord + slack, gain, scale)
            most += high[s] * _gain(chord - slack, gain, scale)
        sums[0, p] = least
        sums[1, p] = most
    return sums


def source_sums(pointings: Array, slack: float, sources: Array, low: Array, high: Array, gain_dbi: float) -> Array:
    """Return the least and the most at each pointing, for powers between `low` and `high`."""
    gain, scale, _ = gain_table(gain_dbi)
    return _source_sums(np.ascontiguousarray(pointings), slack, np.ascontiguousarray(sources), low, high, gain, scale)


@compiled
def _worst_hubs(
    pointings: Array, slack: float, points: Array, power: Array, edges: Array, gain: Array, scale: Any, near: float
) -> Array:
    worst = np.zeros((pointings.shape[1], len(edges) - 1), np.float32)
    centre = np.zeros((3, 1))
    for area in range(len(edges) - 1):
        first, last = edges[area], edges[area + 1]
        if first == last:
            continue
        radius = 0.0
        for axis in range(3):
            centre[axis, 0] = (points[axis, first:last].min() + points[axis, first:last].max()) / 2
        for point in range(first, last):
            radius = max(radius, _chord(centre, 0, points, point))
        for p in range(pointings.shape[1]):
            gap = _chord(pointings, p, centre, 0) - radius - slack
            bound = _gain(gap, gain, scale)
            if gap > near:
                worst[p, area] = power[first] * bound
                continue
            most = 0.0
            for point in range(first, last):
                if power[point] * bound <= most:
                    break
                most = max(most, power[point] * _gain(_chord(pointings, p, points, point) - slack, gain, scale))
            worst[p, area] = most
    return worst


def worst_hubs(pointings: Array, slack: float, points: Array, power: Array, edges: Array, gain_dbi: float) -> Array:
    """Return the most that one hub gives from any of an area's points, for each pointing and area.

    `edges` gives where each area's points start. Within an area, the strongest comes first.
    """
    gain, scale, beamwidth = gain_table(gain_dbi)
    pointings = np.ascontiguousarray(pointings)
    points = np.ascontiguousarray(points)
    return _worst_hubs(pointings, slack, points, power, edges, gain, scale, _NEAR * float(beamwidth))
