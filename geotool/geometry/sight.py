"""How high the far ends of many rays from one antenna must stand, to clear the ground. Compiled.

Each path is a parabola through three knots, and has its own even points, as in `sampling.py`. A run of points is
skipped only where the highest cell near it could not bind, so the answer is that of testing every point.
"""

from typing import NamedTuple, Self

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.geometry.sampling import height_at, parabola

_SHORTEST_RUN = 8  # fewer points are tested sooner than they are bounded


class Relief(NamedTuple):
    """A relief is a grid of heights, with the highest of each block of 2, 4, 8 and more cells a side."""

    heights_m: Array
    tops_m: Array  # the levels, end to end
    levels: Array  # where each starts, and its width. Level n has blocks of 2^(n + 1) cells

    @classmethod
    def of(cls, heights_m: Array, unknown_m: float) -> Self:
        """A block with a void is `unknown_m` high, or higher."""
        level = np.where(np.isnan(heights_m), np.float32(unknown_m), heights_m)
        levels: list[Array] = []
        while not levels or level.size > 1:
            level = np.pad(level, [(0, size % 2) for size in level.shape], mode="edge")
            level = np.maximum(level[::2], level[1::2])
            level = np.maximum(level[:, ::2], level[:, 1::2])
            levels.append(level)
        starts = np.cumsum([0, *(each.size for each in levels[:-1])])
        layout = np.column_stack([starts, [each.shape[1] for each in levels]])
        return cls(heights_m, np.concatenate([each.ravel() for each in levels]), layout)


@compiled
def _span(factors: tuple[float, float, float], first: float, last: float) -> tuple[float, float]:
    """Return bounds on a + b t + c t² between two values of t. It bows from its chord by at most |c| Δt²/4."""
    a, b, c = factors
    one = a + first * (b + first * c)
    other = a + last * (b + last * c)
    bow = abs(c) * (last - first) ** 2 / 4
    return min(one, other) - bow, max(one, other) + bow


@compiled
def _blocks(across: tuple[float, float], down: tuple[float, float], shape: tuple[int, int]) -> tuple[int, ...]:
    """Return the lowest level of a relief at which two by two blocks hold a box, and their columns and rows."""
    rows, columns = shape
    left = min(max(int(across[0] - 0.5), 0), columns - 1) >> 1
    right = min(max(int(across[1] - 0.5) + 1, 0), columns - 1) >> 1
    top = min(max(int(down[0] - 0.5), 0), rows - 1) >> 1
    bottom = min(max(int(down[1] - 0.5) + 1, 0), rows - 1) >> 1
    level = 0
    while max((right >> level) - (left >> level), (bottom >> level) - (top >> level)) > 1:
        level += 1
    return level, left >> level, right >> level, top >> level, bottom >> level


@compiled
def _top_m(tops_m: Array, levels: Array, blocks: tuple[int, ...]) -> float:
    level, left, right, top, bottom = blocks
    upper = levels[level, 0] + top * levels[level, 1]
    lower = levels[level, 0] + bottom * levels[level, 1]
    return float(max(tops_m[upper + left], tops_m[upper + right], tops_m[lower + left], tops_m[lower + right]))


@compiled
def _room_m(t: float, usual_m: float, least_m: float, zone_m: float, share: float) -> float:
    """Return the room that the ray needs at t, over t. A bulge goes as t (1 - t), and a Fresnel zone as its root."""
    bulge = 4 * (1 - t)
    zone = 2 * zone_m * np.sqrt(1 / t - 1)
    return float(max(usual_m * bulge + zone, least_m * bulge + share * zone))


@compiled
def least_rises(
    ground: Relief,
    knots: Array,
    cover: Relief,
    cover_knots: Array,
    points: Array,
    eye_m: float,
    halfway_m: Array,
    share: float,
) -> tuple[Array, Array]:
    """Return how far over the eye each ray must end, max[(ground + cover + room - eye)/t], and the ground there, in m.

    A path's knots are three columns and three rows; with no `cover_knots` there is no cover. `halfway_m` has for each
    path the bulges of two Earths, and the Fresnel radius: all of it is to be clear on the first, and `share` of it on
    the second. The rise is NaN where the path meets a void.
    """
    rises_m = np.full(len(points), np.nan)
    feet_m = np.empty(len(points))
    has_cover = len(cover_knots) > 0
    ground_m, ground_tops_m, ground_levels = ground
    covers_m, cover_tops_m, cover_levels = cover
    rows, columns = ground_m.shape
    binding = 0.5
    for path in range(len(points)):
        x, y = parabola(knots[path, 0]), parabola(knots[path, 1])
        u, v = (parabola(cover_knots[path, 0]), parabola(cover_knots[path, 1])) if has_cover else (x, y)
        feet_m[path] = height_at(ground_m, knots[path, 0, 2], knots[path, 1, 2])
        if np.isnan(feet_m[path]):
            continue
        usual_m, least_m, zone_m = halfway_m[path, 0], halfway_m[path, 1], halfway_m[path, 2]
        last = points[path] - 2
        step = 1 / (last + 1)
        rise_m = -np.inf
        # What bound the last path is tried first: it lets most of the others be skipped.
        i = min(max(int(binding / step + 0.5), 1), last)
        is_guess = True
        run = 16 * _SHORTEST_RUN
        test_to = i  # points up to this one are tested one by one
        while i <= last:
            t = i * step
            if i > test_to:
                end = min(i + run - 1, last) * step
                across, down = _span(x, t, end), _span(y, t, end)
                over_m = _top_m(ground_tops_m, ground_levels, _blocks(across, down, (rows, columns))) - eye_m
                if min(across[0], down[0], columns - across[1], rows - down[1]) < 0:
                    over_m = np.inf
                if has_cover:
                    blocks = _blocks(_span(u, t, end), _span(v, t, end), covers_m.shape)
                    over_m += max(_top_m(cover_tops_m, cover_levels, blocks), 0.0)
                if over_m / (t if over_m > 0 else end) + _room_m(t, usual_m, least_m, zone_m, share) <= rise_m:
                    i += run
                    run *= 2
                elif run > _SHORTEST_RUN:
                    run //= 2
                else:
                    test_to = i + run - 1
                continue
            over_m = height_at(ground_m, x[0] + t * (x[1] + t * x[2]), y[0] + t * (y[1] + t * y[2])) - eye_m
            if np.isnan(over_m):
                rise_m = np.nan
                break
            if has_cover:
                cover_m = height_at(covers_m, u[0] + t * (u[1] + t * u[2]), v[0] + t * (v[1] + t * v[2]))
                over_m += cover_m if cover_m > 0 else 0.0
            needed_m = over_m / t + _room_m(t, usual_m, least_m, zone_m, share)
            if needed_m > rise_m:
                rise_m = needed_m
                binding = t
            if is_guess:
                is_guess = False
                i = test_to = 0
            i += 1
        rises_m[path] = rise_m
    return rises_m, feet_m
