"""Branch and bound over the centre of a circle.

Each area starts as a square in its own tangent plane. A square carries its *sure* weight, which every circle centred
in it holds, and its *undecided* points, which only some do. Their sum is its bound. A square is quartered until that
bound cannot beat the best circle of its group, or it is about a millimetre wide.

The search starts on arrays, with all squares of one size at once, so that a default run need not load numba. Those
arrays grow fast in a crowd, so there the compiled loop of `quartering` finishes the same squares one by one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geotool.base.arrays import Array, best_of_each, chunks_by_cost
from geotool.base.threads import parallel
from geotool.geometry.densest.quartering import best_in_square
from geotool.geometry.densest.rules import RULES
from geotool.geometry.earth import GEOD, Sites, to_lat_lon

_BATCH = 500_000  # undecided points, beyond which the compiled loop takes over


class BestCircles(NamedTuple):
    """The best circle of each group, and the area it lies in. Circle `holder[i]` holds point `held[i]`."""

    lat_deg: Array
    lon_deg: Array
    area: Array
    holder: Array
    held: Array


@dataclass
class _Squares:
    area: Array
    x: Array  # the centre, in km east and north in the area's tangent plane
    y: Array
    half: Array  # half the side, in km
    sure: Array
    square: Array  # for each undecided point, its square; in rising order
    pair: Array  # for each undecided point, its index among the (area, point) pairs

    def some(self, keep: Array, pairs: Array | slice = slice(None)) -> "_Squares":
        square = self.square[pairs]
        pair = self.pair[pairs]
        kept = keep[square]
        renumbered = (np.cumsum(keep) - 1)[square[kept]]
        return _Squares(
            self.area[keep], self.x[keep], self.y[keep], self.half[keep], self.sure[keep], renumbered, pair[kept]
        )

    def quartered(self) -> "_Squares":
        half = self.half / 2
        count = len(self.area)
        return _Squares(
            np.tile(self.area, 4),
            np.concatenate([self.x - half, self.x + half] * 2),
            np.concatenate([self.y - half] * 2 + [self.y + half] * 2),
            np.tile(half, 4),
            np.tile(self.sure, 4),
            np.concatenate([self.square + quarter * count for quarter in range(4)]),
            np.tile(self.pair, 4),
        )


class _Search:
    def __init__(self, areas: Sites, reach_km: Array, group: Array, local: Array, weight: Array, radius_km: float):
        self.reach_km = reach_km
        self.group = group
        self.radius_km = radius_km
        self.local = local
        self.weight = weight
        flattening = 1 - GEOD.es * np.sin(np.radians(areas.lat_deg)) ** 2
        across_km = GEOD.a / 1e3 / np.sqrt(flattening)
        self.curvature = 1 / across_km, flattening / (across_km * (1 - GEOD.es))
        self.best = np.full(group.max() + 1, -1.0)
        self.winner = np.zeros(len(self.best), int)
        self.centre = np.zeros((2, len(self.best)))

    def drop_km(self, area: Array, x: Array, y: Array) -> Array:
        """Return the height of the ellipsoid over an area's tangent plane, at x km east and y km north.

        It is -(x²/N + y²/M)/2 in km, where N and M are the radii of curvature across the meridian and along it.
        """
        return np.asarray(-(x * x * self.curvature[0][area] + y * y * self.curvature[1][area]) / 2)

    def distance_km(self, area: Array, x: Array, y: Array, which: Array, pair: Array | slice) -> Array:
        centre = (x, y, self.drop_km(area, x, y))
        return np.asarray(np.sqrt(sum((self.local[axis][pair] - centre[axis][which]) ** 2 for axis in range(3))))

    def step(self, squares: _Squares) -> _Squares:
        """Try each centre, and keep the squares that may still do better."""
        count = len(squares.area)
        group = self.group[squares.area]
        beyond_km = self.distance_km(squares.area, squares.x, squares.y, squares.square, squares.pair) - self.radius_km
        weight = self.weight[squares.pair]
        corner_km = squares.half * RULES.corner_per_half
        outside_km = np.hypot(squares.x, squares.y) - self.reach_km[squares.area]
        held = squares.sure + np.bincount(squares.square, weight * (beyond_km <= 0), count)
        better = np.flatnonzero((outside_km <= 0) & (held > self.best[group] * RULES.better))
        better = better[best_of_each(group[better], held[better])]
        self.best[group[better]] = held[better]
        self.winner[group[better]] = squares.area[better]
        self.centre[:, group[better]] = squares.x[better], squares.y[better]

        margin_km = corner_km[squares.square]
        squares.sure = squares.sure + np.bincount(squares.square, weight * (beyond_km <= -margin_km), count)
        undecided = (beyond_km > -margin_km) & (beyond_km <= margin_km)
        bound = squares.sure + np.bincount(squares.square, weight * undecided, count)
        hopeful = (
            (bound > self.best[group] * RULES.hopeful)
            & (outside_km <= corner_km)
            & (squares.half > RULES.smallest_half_km)
        )
        return squares.some(hopeful, undecided)

    def run(self, squares: _Squares) -> None:
        squares = self.step(squares)
        while len(squares.area) and len(squares.pair) <= _BATCH:
            squares = self.step(squares.quartered())
        if len(squares.area):
            self.finish(squares)

    def finish(self, squares: _Squares) -> None:
        """Hand the squares to the compiled loop, the highest bound first. Each group keeps to one thread."""
        points = np.vstack([self.local[:, squares.pair], self.weight[squares.pair]])
        edges = np.searchsorted(squares.square, np.arange(len(squares.area) + 1))
        bound = squares.sure + np.bincount(squares.square, points[3], len(squares.area))
        groups = self.group[squares.area]
        order = np.lexsort((-bound, groups))

        def search(numbers: Array) -> None:
            for number in numbers.tolist():
                area = squares.area[number]
                group = groups[number]
                if bound[number] <= self.best[group]:
                    return
                self.best[group], x, y = best_in_square(
                    points[:, edges[number] : edges[number + 1]].copy(),
                    (squares.x[number], squares.y[number], squares.half[number], squares.sure[number]),
                    (self.curvature[0][area], self.curvature[1][area]),
                    self.reach_km[area],
                    self.radius_km,
                    RULES,
                    self.best[group],
                )
                if not np.isnan(x):
                    self.winner[group] = area
                    self.centre[:, group] = (x, y)

        parallel(search, np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), "Finding the fullest pixels")


def densest_circles(
    xyz_km: Array,
    weight: Array,
    radius_km: float,
    areas: Sites,
    reach_km: Array,
    group: Array,
    pairs: tuple[Array, Array],
) -> BestCircles:
    """Return each group's best circle that is centred within `reach_km` of one of its search areas.

    Points and areas are at sea level. `pairs` lists (area, point) for the points that count in
    each area, sorted by area. The winner is centred on what it holds, as far as its reach allows.
    """
    area, point = pairs
    local = np.stack(areas[area].local(xyz_km[:, point]))
    search = _Search(areas, reach_km, group, local, weight[point], radius_km)
    edges = np.searchsorted(area, np.arange(len(areas) + 1))
    for part in chunks_by_cost(np.diff(edges), _BATCH):
        own = np.arange(edges[part.start], edges[part.stop])
        zeros = np.zeros(part.stop - part.start)
        roots = np.arange(part.start, part.stop)
        search.run(_Squares(roots, zeros, zeros, reach_km[part], zeros, area[own] - part.start, own))

    won = search.winner
    x, y = search.centre
    pair = np.flatnonzero(won[group[area]] == area)
    pair = pair[np.argsort(group[area[pair]], kind="stable")]
    pair = pair[search.distance_km(won, x, y, group[area[pair]], pair) <= radius_km]
    holder = group[area[pair]]

    # Many centres hold the same points. Move to the middle of those points, if that loses none of them.
    clouds = shapely.multipoints(local[:2, pair].T, indices=holder, out=np.full(len(won), None))
    hulls = shapely.minimum_bounding_circle(clouds)
    middle = np.where(shapely.is_empty(hulls), shapely.centroid(clouds), shapely.centroid(hulls))
    mid_x = shapely.get_x(middle)
    mid_y = shapely.get_y(middle)
    lost = np.bincount(holder, search.distance_km(won, mid_x, mid_y, holder, pair) > radius_km, len(won))
    safe = (lost == 0) & (np.hypot(mid_x, mid_y) <= reach_km[won])
    x, y = np.where(safe, mid_x, x), np.where(safe, mid_y, y)
    lat, lon = to_lat_lon(areas[won].from_local(x, y, search.drop_km(won, x, y)))
    return BestCircles(lat, lon, won, holder, point[pair])
