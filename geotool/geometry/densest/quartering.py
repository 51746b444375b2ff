"""The inner loop of `search`, depth first and compiled, for when its squares grow too many for arrays."""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.geometry.densest.rules import Rules

_DEEPEST = 48  # halvings from the width of the Earth to less than a millimetre
# A square that waits on the stack is a row. Its undecided points are a stretch of the pool, from _START.
# The pool is unused from _FREE on, once the squares above it on the stack are done.
_X, _Y, _HALF, _SURE, _BOUND, _START, _COUNT, _FREE = range(8)


@compiled
def best_in_square(
    points: Array,
    square: tuple[float, float, float, float],
    curvature: tuple[float, float],
    reach_km: float,
    radius_km: float,
    rules: Rules,
    best: float,
) -> tuple[float, float, float]:
    """Return the weight and centre of the best circle, or `best` and NaN if none beats it.

    `points` has the rows x, y, z and weight. `square` is its centre, half its side and the weight that it surely holds.
    """
    best_x = best_y = np.nan
    given = points.shape[1]
    pool = np.empty((4, 8 * given + 1))
    pool[:, :given] = points
    squared_km2 = np.empty(given)
    kept = np.empty(given + 1, np.uint32)
    stack = np.empty((4 * _DEEPEST, 8))
    waiting = 1
    stack[0] = (square[0], square[1], square[2], square[3], np.inf, 0.0, float(given), float(given))
    while waiting:
        waiting -= 1
        if stack[waiting, _BOUND] <= best * rules.hopeful:
            continue
        middle_x = stack[waiting, _X]
        middle_y = stack[waiting, _Y]
        half_km = stack[waiting, _HALF] / 2
        sure = stack[waiting, _SURE]
        free = np.uint64(stack[waiting, _FREE])
        # Unsigned indices let the loops vectorise.
        start = np.uint64(stack[waiting, _START])
        count = np.uint64(stack[waiting, _COUNT])
        if free + 4 * count >= pool.shape[1]:
            pool = np.concatenate((pool, pool), axis=1)
        corner_km = half_km * rules.corner_per_half
        inner_km2 = (radius_km - corner_km) * abs(radius_km - corner_km)  # negative if no point can be sure
        outer_km2 = (radius_km + corner_km) ** 2

        first = waiting
        for quarter in range(4):
            x = middle_x + (half_km if quarter % 2 else -half_km)
            y = middle_y + (half_km if quarter // 2 else -half_km)
            z = -(x * x * curvature[0] + y * y * curvature[1]) / 2
            outside_km = np.sqrt(x * x + y * y) - reach_km
            if outside_km > corner_km:
                continue
            surely = held = bound = sure
            for rank in range(count):
                at = start + rank
                km2 = (pool[0, at] - x) ** 2 + (pool[1, at] - y) ** 2 + (pool[2, at] - z) ** 2
                squared_km2[rank] = km2
                surely += pool[3, at] if km2 <= inner_km2 else 0.0
                held += pool[3, at] if km2 <= radius_km**2 else 0.0
                bound += pool[3, at] if km2 <= outer_km2 else 0.0
            if outside_km <= 0 and held > best * rules.better:
                best = held
                best_x = x
                best_y = y
            if bound <= best * rules.hopeful or half_km <= rules.smallest_half_km:
                continue

            # Each point is written, and only an undecided one moves the count on. That saves a branch.
            undecided = np.uint64(0)
            for rank in range(count):
                kept[undecided] = start + rank
                undecided += np.uint64((squared_km2[rank] > inner_km2) & (squared_km2[rank] <= outer_km2))
            for rank in range(undecided):
                for row in range(4):
                    pool[row, free + rank] = pool[row, kept[rank]]
            place = waiting  # the most hopeful comes off first
            while place > first and stack[place - 1, _BOUND] > bound:
                for column in range(_FREE):
                    stack[place, column] = stack[place - 1, column]
                place -= 1
            for column, value in enumerate((x, y, half_km, surely, bound, float(free), float(undecided))):
                stack[place, column] = value
            free += undecided
            waiting += 1
        for place in range(first, waiting):
            stack[place, _FREE] = free
    return best, best_x, best_y
