"""The analysis of path profiles (P.452-18 sections 3.2.1 and 4.2, and Attachment 2). Compiled.

Many profiles lie end to end in flat arrays; `edges` gives where each starts. Distances are in km, heights in m.
"""

from typing import Any, NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.compiled import compiled

COAST = 1
INLAND = 2
AT_SEA = 3
NO_COAST_KM = 500.0
BETA_RADIUS_KM = 3 * 6371.0  # equation (6b)
_LOWEST = -1e300  # where a running maximum starts
_BARE_KM = 0.05  # no cover counts this near an end, equation (6e)


class Geometry(NamedTuple):
    """Each field has a value for each path. A ν is for a wavelength of 1 m."""

    length_km: Array
    tx_m: Array  # h_ts, above the sea
    rx_m: Array
    tx_horizon_mrad: Array  # θ_t
    rx_horizon_mrad: Array
    tx_horizon_km: Array  # d_lt
    rx_horizon_km: Array
    tx_over_smooth_m: Array  # h_ts - h_std
    rx_over_smooth_m: Array
    tx_effective_m: Array  # h_te, for ducting
    rx_effective_m: Array
    roughness_m: Array  # h_m
    blocking_mrad: Array  # S_tim - S_tr; above 0 on a trans-horizon path
    median_nu: Array  # of the real profile, at the median Earth radius
    beta_nu: Array  # at the radius exceeded for β0 % of the time
    smooth_median_nu: Array
    smooth_beta_nu: Array


class Climate(NamedTuple):
    sea_share: Array  # ω
    longest_land_km: Array  # d_tm
    longest_inland_km: Array  # d_lm
    tx_coast_km: Array  # d_ct
    rx_coast_km: Array


# For one path, the compiled loops fill the same tuples with numbers in place of arrays.
_OneGeometry: Any = Geometry
_OneClimate: Any = Climate


@compiled
def _edge_nu(from_tx: float, from_rx: float, nearest: float, length: float) -> float:
    """Return the diffraction parameter ν of the Bullington edge, for a wavelength of 1 m (equations 16 to 20).

    Beyond the horizon it is √(0.002 d S_t S_r), with d in km, and the greatest slopes over the line of sight from both
    ends in m/km. Within sight it is the greatest ν of any point; `nearest` is that point's ν|ν| / (0.002 d).
    """
    if from_tx < 0:
        return -np.sqrt(-0.002 * length * nearest)
    return np.sqrt(0.002 * length * max(from_tx * from_rx, 0.0))


@compiled
def _bullington_nu(
    d: Array, height: Array, tx: float, rx: float, radius: float, per_near: Array, per_far: Array
) -> float:
    """Return the Bullington ν of section 4.2.1. `per_near` and `per_far` are the inverse distances to the two ends.

    The Earth's bulge raises each point by 500 d_i (d - d_i) / a, in m, with the distances and the radius a in km.
    """
    length = d[-1]
    slope = (rx - tx) / length
    bulge = 500 / radius
    from_tx = from_rx = nearest = _LOWEST
    for i in range(1, len(d) - 1):
        above = height[i] + d[i] * (bulge * (length - d[i]) - slope) - tx
        from_tx = max(from_tx, above * per_near[i])
        from_rx = max(from_rx, above * per_far[i])
        nearest = max(nearest, above * per_near[i] * abs(above * per_far[i]))
    return _edge_nu(from_tx, from_rx, nearest, length)


@compiled
def _smooth_nu(d: Array, tx: float, rx: float, radius: float) -> float:
    """Return the Bullington ν for a profile of zeros. Each of its maxima has one peak, so few points need be tried."""
    length = d[-1]
    last = len(d) - 2
    slope = (rx - tx) / length
    bulge = 500 / radius

    def above(i: int) -> float:
        return d[i] * (bulge * (length - d[i]) - slope) - tx

    def nearness(i: int) -> float:
        return above(i) * abs(above(i)) / (d[i] * (length - d[i]))

    from_tx = from_rx = _LOWEST
    tx_horizon = int(np.searchsorted(d, np.sqrt(tx / bulge)))
    rx_horizon = int(np.searchsorted(d, length - np.sqrt(rx / bulge)))
    for side in (-1, 0):
        i, j = min(max(tx_horizon + side, 1), last), min(max(rx_horizon + side, 1), last)
        from_tx = max(from_tx, above(i) / d[i])
        from_rx = max(from_rx, above(j) / (length - d[j]))
    low, high = 1, last
    while from_tx < 0 and low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if nearness(middle + 1) > nearness(middle) else (low, middle)
    return _edge_nu(from_tx, from_rx, nearness(low), length)


@compiled
def _analyse_one(d: Array, h: Array, cover: Array, tx: float, rx: float, radius: float, work: Array) -> Any:
    """Return the `Geometry` of one profile. `tx` and `rx` are above the sea, and `work` is scratch space."""
    n = len(d) - 1
    length = d[-1]
    slope = (rx - tx) / length
    bulge = 500 / radius
    per_near = work[0]
    per_far = work[1]
    covered = work[2]
    v1 = v2 = 0.0
    for i in range(1, n + 1):  # equations (147) and (148)
        per_near[i] = 1 / d[i]
        per_far[i] = 1 / (length - d[i])
        v1 += (d[i] - d[i - 1]) * (h[i] + h[i - 1])
        v2 += (d[i] - d[i - 1]) * (h[i] * (2 * d[i] + d[i - 1]) + h[i - 1] * (d[i] + 2 * d[i - 1]))

    obstacle = obstacle_tx = obstacle_rx = from_tx = from_rx = nearest = _LOWEST
    tx_horizon = rx_horizon = nearest_point = 1
    for i in range(1, n):
        straight = h[i] - tx - slope * d[i]
        obstacle = max(obstacle, straight)
        obstacle_tx = max(obstacle_tx, straight * per_near[i])
        obstacle_rx = max(obstacle_rx, straight * per_far[i])
        above = straight + bulge * d[i] * (length - d[i])
        near = above * per_near[i]
        far = above * per_far[i]
        if near > from_tx:
            from_tx = near
            tx_horizon = i
        if far >= from_rx:
            from_rx = far
            rx_horizon = i
        if near * abs(far) >= nearest:
            nearest = near * abs(far)
            nearest_point = i
    if from_tx <= 0:  # line of sight, equation (141a)
        tx_horizon = rx_horizon = nearest_point
    tx_mrad = 1000 * np.arctan((max(from_tx, 0.0) + slope - bulge * length) / 1000)
    rx_mrad = 1000 * np.arctan((max(from_rx, 0.0) - slope - bulge * length) / 1000)

    # The smooth surface, lowered under the highest obstacle for diffraction: equations (149) to (153).
    smooth_tx = (2 * v1 * length - v2) / length**2
    smooth_rx = (v2 - v1 * length) / length**2
    drop = obstacle / (obstacle_tx + obstacle_rx) if obstacle > 0 else 0.0
    tx_over = tx - min(smooth_tx - drop * obstacle_tx, h[0])
    rx_over = rx - min(smooth_rx - drop * obstacle_rx, h[n])
    floor_tx = min(smooth_tx, h[0])
    floor_rx = min(smooth_rx, h[n])
    roughness = _LOWEST
    floor_slope = (floor_rx - floor_tx) / length
    for i in range(min(tx_horizon, rx_horizon), max(tx_horizon, rx_horizon) + 1):  # equation (157)
        roughness = max(roughness, h[i] - floor_tx - floor_slope * d[i])

    median_nu = _edge_nu(from_tx, from_rx, nearest, length)
    heights = h
    if len(cover):
        for i in range(1, n):
            covered[i] = h[i] if d[i] < _BARE_KM or d[i] > length - _BARE_KM else h[i] + cover[i]
        median_nu = _bullington_nu(d, covered, tx, rx, radius, per_near, per_far)
        heights = covered
    return _OneGeometry(
        length_km=length,
        tx_m=tx,
        rx_m=rx,
        tx_horizon_mrad=tx_mrad,
        rx_horizon_mrad=rx_mrad,
        tx_horizon_km=d[tx_horizon],
        rx_horizon_km=length - d[rx_horizon],
        tx_over_smooth_m=tx_over,
        rx_over_smooth_m=rx_over,
        tx_effective_m=tx - floor_tx,
        rx_effective_m=rx - floor_rx,
        roughness_m=roughness,
        blocking_mrad=from_tx,
        median_nu=median_nu,
        beta_nu=_bullington_nu(d, heights, tx, rx, BETA_RADIUS_KM, per_near, per_far),
        smooth_median_nu=_smooth_nu(d, tx_over, rx_over, radius),
        smooth_beta_nu=_smooth_nu(d, tx_over, rx_over, BETA_RADIUS_KM),
    )


@compiled
def _analyse(
    edges: Array, d: Array, h: Array, cover: Array, tx: Array, rx: Array, radius: float, work: Array, out: Array
) -> None:
    for path in range(len(out)):
        a, b = edges[path], edges[path + 1]
        found = _analyse_one(d[a:b], h[a:b], cover[a:b], h[a] + tx[path], h[b - 1] + rx[path], radius, work)
        for column, value in enumerate(found):
            out[path, column] = value


def analyse(
    edges: Array, at_km: Array, ground_m: Array, cover_m: Array | None, tx_m: Values, rx_m: Values, radius_km: float
) -> Geometry:
    """Return the geometry of each profile, which needs three points or more. `tx_m` and `rx_m` are above the ground."""
    found = np.empty((len(edges) - 1, len(Geometry._fields)))
    cover_m = np.empty(0) if cover_m is None else cover_m
    if len(found):
        _analyse(
            edges,
            np.asarray(at_km, float),  # numba can loop over a tuple only if its fields are of one type
            ground_m,
            cover_m,
            np.full(len(found), tx_m, float),
            np.full(len(found), rx_m, float),
            radius_km,
            np.empty((3, np.diff(edges).max())),
            found,
        )
    return Geometry(*np.ascontiguousarray(found.T))


@compiled
def _climate(edges: Array, d: Array, zone: Array, out: Array) -> None:
    for path in range(len(out)):
        first, last = edges[path], edges[path + 1] - 1
        sea = land = inland = longest_land = longest_inland = 0.0
        tx_coast = rx_coast = NO_COAST_KM
        for i in range(first, last + 1):
            own = (d[min(i + 1, last)] - d[max(i - 1, first)]) / 2  # out to the midpoints on both sides
            land = 0.0 if zone[i] == AT_SEA else land + own
            inland = inland + own if zone[i] == INLAND else 0.0
            longest_land = max(longest_land, land)
            longest_inland = max(longest_inland, inland)
            if zone[i] == AT_SEA:
                sea += own
                tx_coast = min(tx_coast, d[i])
                rx_coast = min(rx_coast, d[last] - d[i])
        found = _OneClimate(
            sea_share=min(sea / d[last], 1.0),
            longest_land_km=longest_land,
            longest_inland_km=longest_inland,
            tx_coast_km=tx_coast,
            rx_coast_km=rx_coast,
        )
        for column, value in enumerate(found):
            out[path, column] = value


def climate(edges: Array, at_km: Array, zone: Array) -> Climate:
    """Return each path's share of sea ω (equation 7), and its longest stretches of land and of inland, in km.

    An end's distance to the coast is that to the nearest sea point of its profile.
    """
    found = np.empty((len(edges) - 1, len(Climate._fields)))
    _climate(edges, at_km, zone.astype(np.int8), found)
    return Climate(*np.ascontiguousarray(found.T))
