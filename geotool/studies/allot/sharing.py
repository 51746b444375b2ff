"""Whole numbers of hubs, raised together until no area can take one more."""

import heapq

import numpy as np

from geotool.base.arrays import Array

MOST_HUBS = 1_000_000  # an area that could take this many has no limit


def fair_budgets(limits: Array, weight: Array) -> Array:
    """Under `limits @ budgets <= 1`. The next hub goes to the area with the fewest for its weight that can take it."""
    by_area = np.ascontiguousarray(limits.T, float)
    cost = by_area.max(axis=1, initial=0)
    budgets = np.where((cost == 0) & (weight > 0), MOST_HUBS, 0.0)
    rising = np.flatnonzero((weight > 0) & (cost > 0))
    while len(rising):
        # A leap to just under the level at which some limit would be reached, if no budget is already above that.
        spare = 1 - budgets @ by_area
        own = by_area[rising]
        used = weight[rising] @ own
        level = np.min((spare + budgets[rising] @ own)[used > 0] / used[used > 0])
        leapt = np.clip(np.floor(weight[rising] * level - 1e-9), budgets[rising], MOST_HUBS)
        if ((leapt - budgets[rising]) @ own <= spare).all():
            spare -= (leapt - budgets[rising]) @ own
            budgets[rising] = leapt

        # Then hub by hub. Of two areas with equal claims, the one that takes less room goes first.
        queue = [((budgets[area] + 1) / weight[area], cost[area], area) for area in rising.tolist()]
        heapq.heapify(queue)
        for _ in range(4 * len(queue) + 100):
            if not queue:
                break
            area = heapq.heappop(queue)[-1]
            if budgets[area] < MOST_HUBS and (by_area[area] <= spare).all():
                spare -= by_area[area]
                budgets[area] += 1
                heapq.heappush(queue, ((budgets[area] + 1) / weight[area], cost[area], area))
        rising = np.array([area for _, _, area in queue], int)
    return budgets
