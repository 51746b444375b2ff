"""The share of its power that each city keeps, under limits that are rows of a matrix: `limits @ kept <= 1`."""

from typing import Any

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.sparse import csr_array

from geotool.base.arrays import Array

_SMALL = 2e-4


def _sparse(limits: Array, least: float) -> tuple[Any, Array]:
    """Terms too small to matter are counted at full power. Gives the rest, and the room that is left for them."""
    large = limits * (limits >= _SMALL)
    fixed = np.minimum((limits - large).sum(axis=1), 1 - least * large.sum(axis=1))
    return csr_array(large), 1 - fixed


def most_power(limits: Array, hubs: Array, least: float) -> Array | None:
    """A linear program. None if it has no answer."""
    found = linprog(-hubs, *_sparse(limits, least), bounds=(least, 1)).x
    return None if found is None else np.where(found > 1 - 1e-6, 1, np.maximum(found, least))


def fairest(limits: Array, hubs: Array, least: float) -> Array | None:
    """The greatest sum, over the hubs, of the logarithm of the share kept. It is found from a price for each limit."""
    matrix, room = _sparse(limits, least)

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
