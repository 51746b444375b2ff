"""Array types, and index helpers that several layers share."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Array | float
_MOST_CELLS_PER_NODE = 32


def expand(counts: Array) -> tuple[Array, Array]:
    """Return each item's owner and rank.

    Counts [2, 3] give the owners [0, 0, 1, 1, 1] and the ranks [0, 1, 0, 1, 2].
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def chunks(length: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def chunks_by_cost(cost: Array, budget: float) -> Iterator[slice]:
    """Yield consecutive slices that each cost about `budget`, and hold one item at least."""
    spent = np.cumsum(cost, dtype=float)  # as the budget is, or each search would convert it
    start = 0
    while start < len(cost):
        stop = max(start + 1, int(np.searchsorted(spent, spent[start] - cost[start] + budget, "right")))
        yield slice(start, stop)
        start = stop


def best_of_each(group: Array, value: Array) -> Array:
    """Return the index of the largest value in each group, by rising group. NaN loses; the first wins a tie."""
    size = int(group.max(initial=-1)) + 1
    if size > 4 * len(group):  # so few members are quicker to sort
        order = np.lexsort((-value, group))
        return order[np.diff(group[order], prepend=-1) != 0]
    value = np.asarray(value, float)
    largest = np.full(size, np.nan)
    np.fmax.at(largest, group, value)
    winners = np.flatnonzero((value == largest[group]) | np.isnan(largest[group]))
    first = np.full(size, len(group))
    np.minimum.at(first, group[winners], winners)
    return first[first < len(group)]


def filled(values: Array, other: Values) -> Array:
    """Return `values` with `other` in place of each NaN."""
    return np.where(np.isnan(values), other, values)


def groups_of(group: Array, index: Array) -> list[int]:
    """Return the groups, numbered from 0, that the members `index` belong to. No member gives group 0."""
    return np.flatnonzero(np.bincount(group[index].ravel())).tolist() or [0]


def by_group(group: Array, formula: Callable[..., Array], index: Array, *values: Values) -> Array:
    """Return `formula(number, index, *values)` for members of any groups, calling it once for each group among them."""
    numbers = groups_of(group, index)
    if len(numbers) == 1:
        return formula(numbers[0], index, *values)
    index, *spread = np.broadcast_arrays(index, *values)
    found = np.empty(index.shape)
    for number in numbers:
        own = group[index] == number
        found[own] = formula(number, index[own], *(each[own] for each in spread))
    return found


def finite_or_nan(values: Values) -> Array:
    """Replace infinities by NaN, so that a level that does not exist is NULL in every output."""
    return np.where(np.isfinite(values), values, np.nan)


def number_or_none(value: Values) -> float | None:
    """Return a plain float for a JSON summary, or None in place of NaN and infinity."""
    return float(value) if np.isfinite(value) else None


def bilinear(table: Array, row: Array, column: Array) -> Array:
    """Interpolate between the nodes of a table, at fractional indices. Beyond its edges the value is held."""
    height, width = table.shape
    row, column = np.clip(row, 0, height - 1), np.clip(column, 0, width - 1)
    i, j = np.minimum(row.astype(np.intp), height - 2), np.minimum(column.astype(np.intp), width - 2)
    # The four nodes around each place. Shifting the table saves adding to every index.
    a, b, c, d = (table.ravel()[shift:].take(i * width + j) for shift in (0, 1, width, width + 1))
    upper = a + (b - a) * (column - j)
    return np.asarray(upper + (c + (d - c) * (column - j) - upper) * (row - i))


def minimise_rows(
    function: Callable[[Array], Array], tries: Array, step: Values, low: float, high: float
) -> tuple[Array, Array]:
    """Return where each row's function is least, and its value there: the best of `tries`, refined within `step`."""
    if not len(tries):
        return np.empty(0), np.empty(0)
    rows = np.arange(len(tries))
    values = function(tries)
    for halving in range(1, 14):
        pick = values.argmin(axis=1)
        near = np.clip(tries[rows, pick, None] + np.multiply.outer(step, [-1, 1]) / 2**halving, low, high)
        tries = np.column_stack([tries[rows, pick], near])
        values = np.column_stack([values[rows, pick], function(near)])
    pick = values.argmin(axis=1)
    return tries[rows, pick], values[rows, pick]


def maximise_around(
    function: Callable[[Array, Array], Array], rows: int, samples: int, candidates: int = 4, halvings: int = 8
) -> tuple[Array, Array]:
    """Return the angle at which each row's function of period 360° is greatest, and its value there.

    `function` takes flat arrays of rows and angles. The best local maxima among the samples are each refined.
    """
    step_deg = 360 / samples
    row, sample = np.divmod(np.arange(rows * samples), samples)
    values = function(row, sample * step_deg).reshape(rows, samples)
    is_top = (values >= np.roll(values, 1, axis=1)) & (values >= np.roll(values, -1, axis=1))
    best = np.argsort(np.where(is_top, -values, np.inf), axis=1, kind="stable")[:, :candidates]
    row, rank = np.nonzero(np.take_along_axis(is_top, best, axis=1))
    angle_deg = best[row, rank] * step_deg
    value = values[row, best[row, rank]]
    for halving in range(1, halvings + 1):
        for tried_deg in (angle_deg - step_deg / 2**halving, angle_deg + step_deg / 2**halving):
            tried = function(row, tried_deg % 360)
            angle_deg = np.where(tried > value, tried_deg, angle_deg)
            value = np.maximum(tried, value)
    winner = best_of_each(row, value)
    return angle_deg[winner] % 360, value[winner]


def or_none(wanted: Array, values: Array | str) -> Array:
    """Return the values where they are wanted, and None elsewhere."""
    return np.where(wanted, values, np.array(None))


def number_rows(*keys: Array) -> tuple[Array, Array]:
    """Number the distinct rows of some columns. Return each row's number, and one row for each number."""
    order = np.lexsort(keys[::-1])
    new = np.ones(len(order), bool)
    new[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    number = np.empty(len(order), np.intp)
    number[order] = np.cumsum(new) - 1
    return number, order[new]


def number_nodes(nodes: Array) -> tuple[Array, Array]:
    """Number the distinct columns of two rows of whole numbers. Return each column's number, and the distinct ones.

    The order is that of `number_rows`. A crowd is ticked off on a grid, which is much quicker than sorting it.
    """
    if nodes.size:
        low = nodes.min(axis=1, keepdims=True)
        height, width = (nodes.max(axis=1) - low[:, 0] + 1).tolist()
        if height * width <= _MOST_CELLS_PER_NODE * nodes.shape[1]:
            cell = (nodes[0] - low[0]) * width + (nodes[1] - low[1])
            is_held = np.zeros(height * width, bool)
            is_held[cell] = True
            held = np.flatnonzero(is_held)
            number = np.empty(len(is_held), np.intp)
            number[held] = np.arange(len(held))
            return number[cell], np.stack(np.divmod(held, width)) + low
    number, first = number_rows(*nodes)
    return number, nodes[:, first]


def whole_shares(values: Array, total: float) -> Array:
    """Return whole numbers in proportion to the values, which add up to the total. The largest remainders go up."""
    exact = values * (total / values.sum()) if values.any() else values
    whole = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: round(exact.sum() - whole.sum())]] += 1
    return np.asarray(whole)
