"""The ground under a path, with few enough points to store and to draw."""

from itertools import pairwise

import numpy as np

from geotool.base.arrays import Array

_STRETCHES = 100


def highest_points(top_m: Array) -> Array:
    """Return both ends, and the highest point of each stretch between them, so that no obstacle is lost."""
    if len(top_m) <= _STRETCHES + 2:
        return np.arange(len(top_m))
    edges = np.linspace(1, len(top_m) - 1, _STRETCHES + 1).astype(int)
    return np.array([0, *(start + top_m[start:stop].argmax() for start, stop in pairwise(edges)), len(top_m) - 1])
