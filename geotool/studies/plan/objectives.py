"""The share of its power that each city keeps, under limits that are rows of a matrix: `limits @ kept <= 1`."""

from typing import Any

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.sparse import csr_array, vstack

from geotool.base.arrays import Array

_SMALL = 2e-4


class Limits:
    """`matrix @ kept <= room`, with no share under `least`."""

    def __init__(self, cities: int, least: float) -> None:
        self.matrix: Any = csr_array((0, cities))
        self.room = np.empty(0)
        self.least = least

    def add(self, rows: Array) -> None:
        """Terms too small to matter are counted at full power."""
        large = rows * (rows >= _SMALL)
        fixed = np.minimum((rows - large).sum(axis=1), 1 - self.least * large.sum(axis=1))
        self.matrix = vstack([self.matrix, csr_array(large)], "csr")
        self.room = np.append(self.room, 1 - fixed)


def most_power(limits: Limits, hubs: Array) -> Array | None:
    """A linear program. None if it has no answer."""
    least = limits.least
    found = linprog(-hubs, limits.matrix, limits.room, bounds=(least, 1)).x
    return None if found is None else np.where(found > 1 - 1e-6, 1, np.maximum(found, least))


def fairest(limits: Limits, hubs: Array) -> Array | None:
    """The greatest sum, over the hubs, of the logarithm of the share kept. It is found from a price for each limit."""
    matrix, room, least = limits.matrix, limits.room, limits.least

    def kept_at(prices: Array) -> Array:
        return np.asarray(np.clip(hubs / np.maximum(matrix.T @ prices, 1e-12), least, 1))

    def dual(prices: Array) -> tuple[float, Array]:
        kept = kept_at(prices)
        spare = room - matrix @ kept
        return float(hubs @ np.log(kept) + prices @ spare), spare

    bounds, options = [(0, None)] * len(room), {"gtol": 3e-4, "ftol": 0, "maxiter": 5000, "maxcor": 20}
    kept = kept_at(minimize(dual, np.zeros(len(room)), jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)
    return np.where(kept > 1 - 1e-3, 1, kept)


OBJECTIVES = {"power": most_power, "fair": fairest}
