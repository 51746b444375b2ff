"""Upper bounds on what groups of supposed links exchange with many stations. Compiled, in single precision.

A pattern is a table of gains as power ratios, which never rises. Its steps are even in the square root of a sine.
"""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.radio.p452.losses import Obstacles

_ZERO = np.float32(0)
_HALF = np.float32(0.5)
_ONE = np.float32(1)
_NEAREST_KM = np.float32(1e-3)
NU_STEP = 0.01  # of a table over ν, for a wavelength of 1 m
NU_STEPS = 512
STEEPEST_MRAD = 512  # of a table over the slope to the horizon, up or down
SWAMPED = np.float32(1e12)  # a share that no coupling of channels brings under 1


@compiled
def _step(sine: float, steps: int) -> int:
    return int(np.sqrt(np.minimum(np.maximum(np.float32(sine), _ZERO), _ONE)) * np.float32(steps - 1))


@compiled
def mast_levels(groups: Array, paths: Array, pattern: Array) -> Array:
    """Return the level for each group of the mast's beams, and each path that leaves the mast.

    The rows of `groups` are the sine and cosine of the azimuth, the same of the elevation, the chord within which the
    group's beams lie, and 1 if angles count in azimuth alone. `paths` has the same first four, then the level on the
    axis, and the same flag. The pattern runs over the sine of half the angle, which is half the chord.
    """
    levels = np.empty((groups.shape[1], paths.shape[1]), np.float32)
    steps = np.empty(paths.shape[1], np.int32)
    for g in range(groups.shape[1]):
        east, north, up, level, spread, flat = groups[:, g]
        for p in range(paths.shape[1]):
            around = (east - paths[0, p]) ** 2 + (north - paths[1, p]) ** 2
            whole = level * paths[3, p] * around + (up - paths[2, p]) ** 2 + (level - paths[3, p]) ** 2
            chord = np.sqrt(level * level * around if flat + paths[5, p] > 0 else whole)
            steps[p] = _step(_HALF * (chord - spread), len(pattern))
        for p in range(paths.shape[1]):
            levels[g, p] = paths[4, p] * pattern[steps[p]]
    return levels


@compiled
def far_levels(
    groups: Array, others: Array, which: Array, patterns: Array, own: Array, path: Array, step_km: float
) -> Array:
    """Return the level over a clear path, at any elevation, for each group of far ends and some stations.

    `which` lists them, in one line for all groups or in a line for each.

    The rows of both tables are the km east and north, the beam's sine and cosine of azimuth, and its cosine of
    elevation. `groups` goes on with its radius in km, the spread of its azimuths in radians, and the distance within
    which a station may share a site; `others` with the level between two peaks, without loss. `path` has the gain of a
    path times the square of its length, every `step_km`. The patterns run over sin ψ = sin Δ cos ε.
    """
    count = which.shape[1]
    levels = np.empty((groups.shape[1], count), np.float32)
    steps = np.empty((3, count), np.int32)
    nearest = np.empty(count, np.float32)
    per_km = np.float32(1 / step_km)
    for g in range(groups.shape[1]):
        east, north, sine, cosine, level, radius, spread, site_km = groups[:, g]
        chosen = which[g % len(which)]
        for n, s in enumerate(chosen):
            x = others[0, s] - east
            y = others[1, s] - north
            distance = max(np.sqrt(x * x + y * y), _NEAREST_KM)
            per_distance = _ONE / distance
            # Seen from the station, the group lies within this angle of its centre.
            blur = np.float32(1.571) * radius * per_distance if distance > radius else np.float32(4)
            behind = (x * sine + y * cosine) * per_distance < -blur - spread
            aside = _ONE if behind else abs(x * cosine - y * sine) * per_distance - blur - spread
            steps[0, n] = _step(aside * level, len(own))
            behind = (x * others[2, s] + y * others[3, s]) * per_distance > blur
            aside = _ONE if behind else abs(x * others[3, s] - y * others[2, s]) * per_distance - blur
            steps[1, n] = _step(aside * others[4, s], patterns.shape[1])
            nearest[n] = max(distance - radius, _NEAREST_KM)
            steps[2, n] = min(int(nearest[n] * per_km), len(path) - 1)
        for n, s in enumerate(chosen):
            peak = others[5, s] * path[steps[2, n]] / (nearest[n] * nearest[n])
            aimed = peak * own[steps[0, n]] * patterns[s, steps[1, n]]
            levels[g, n] = max(peak, SWAMPED) if nearest[n] < site_km else aimed
    return levels


@compiled
def _along(frame: Array, x: float, y: float, dx: float, dy: float) -> tuple[float, float, float]:
    """Return a quadratic in x and y as one in t, along the line from (x, y) to (x + dx, y + dy)."""
    a, b, c, xx, xy, yy = frame[0], frame[1], frame[2], frame[3], frame[4], frame[5]
    slope = dx * (b + xx * (x + x) + xy * y) + dy * (c + xy * x + yy * (y + y))
    return a + x * (b + xx * x + xy * y) + y * (c + yy * y), slope, dx * (xx * dx + xy * dy) + yy * dy * dy


@compiled
def shield(
    levels: Array,
    which: Array,
    least: Array,
    groups: Array,
    others: Array,
    obstacles: Obstacles,
    radius_km: float,
    shares: Array,
    lowest_m: Array,
    frame: Array,
    radii_km: Array,
    reach_km: float,
    step_km: float,
) -> None:
    """Take from levels what every path from the group to the station surely loses, by its ν over a flat Earth.

    The rows of both tables are the km east and north, and the highest that an antenna stands above the sea, in m.
    `groups` goes on with its radius in km, and `others` with how far each may stand over the group, if that is more.
    `lowest_m` has for each cell the lowest ground within each of `radii_km`.
    """
    _, rows, columns = lowest_m.shape
    for g in range(groups.shape[1]):
        east, north, top_m, radius = groups[:, g]
        width = np.searchsorted(radii_km, radius)
        if width == len(radii_km) or not np.isfinite(top_m):
            continue
        ground_m = lowest_m[width]
        beyond_km = np.float32(reach_km - np.hypot(east, north))
        for n, s in enumerate(which[g % len(which)]):
            if levels[g, n] <= least[s]:
                continue
            to_east = others[0, s] - east
            to_north = others[1, s] - north
            distance = np.sqrt(to_east**2 + to_north**2)
            longest = distance + radius
            if longest >= len(obstacles.duct_db) or distance < radius + 1:
                continue
            rise_m = max(others[2, s] - top_m, others[3, s])
            blur = np.float32(step_km / 2 / (distance - radius))  # a profile has a point within this share of any place
            eye_m = top_m + blur * abs(rise_m)
            c0, c1, c2 = _along(frame[0], east, north, to_east, to_north)
            r0, r1, r2 = _along(frame[1], east, north, to_east, to_north)
            last = min(_ONE - blur, beyond_km / distance)
            from_group = from_station = _ZERO
            for t in shares:
                column = c0 + t * (c1 + t * c2)
                row = r0 + t * (r1 + t * r2)
                if t >= last or not (0 <= column < columns and 0 <= row < rows):
                    break
                above_m = ground_m[np.uint32(row), np.uint32(column)] - eye_m - t * rise_m if t > blur else _ZERO
                from_group = max(from_group, above_m / (t + blur))
                from_station = max(from_station, above_m / (_ONE - t + blur))
            if min(from_group, from_station) > longest / 2:  # it is blocked by 0.5 mrad, whichever way it runs
                nu = np.sqrt(0.002 * from_group * from_station / longest)
                diffraction_db = obstacles.diffraction_db[min(int(nu / NU_STEP), NU_STEPS - 1)]
                duct_db = obstacles.duct_db[int(longest)]
                for above_m in (from_group + rise_m, from_station - rise_m):
                    slope = min(above_m / longest, above_m / (distance - radius)) - 500 * longest / radius_km
                    step = min(int(np.floor(slope)) + STEEPEST_MRAD, 2 * STEEPEST_MRAD)
                    duct_db += obstacles.horizon_db[step] if step >= 0 else -np.inf
                duct_db = min(max(duct_db, 0.0), diffraction_db)
                loss_db = duct_db + obstacles.shortness[int(longest)] * (diffraction_db - duct_db)
                levels[g, n] *= np.exp(-min(loss_db, obstacles.most_db) * (np.log(10) / 10))


@compiled
def loads(levels: Array, weights: Array, summed: bool) -> tuple[Array, Array]:
    """Weigh each station's level for each way, and return their sum or else the greatest, where that is over 1.

    Also return the station that is strongest in the first way.
    """
    load = np.zeros((len(levels), weights.shape[1]), np.float32)
    culprit = np.zeros(len(levels), np.intp)
    heaviest = np.array([row.max() for row in weights])
    for g in range(len(levels)):
        own = load[g]
        most = _ZERO
        for s in range(len(weights)):
            level = levels[g, s]
            if level * weights[s, 0] > most:
                most = level * weights[s, 0]
                culprit[g] = s
            if summed:
                for way in range(len(own)):
                    own[way] += level * weights[s, way]
            elif level * heaviest[s] > 1:
                for way in range(len(own)):
                    share = level * weights[s, way]
                    own[way] = share if share > own[way] else own[way]
    return load, culprit


@compiled
def take_strongest(levels: Array, by_way: Array, way: Array, count: int) -> tuple[Array, Array]:
    """Return so many of the strongest stations of each line in its own way, and their levels. Set those to 0."""
    stations = np.zeros((len(levels), count), np.intp)
    taken = np.zeros((len(levels), count), np.float32)
    for g in range(len(levels)):
        weights = by_way[way[g]]
        shares = np.zeros(count, np.float32)
        for s in range(len(weights)):
            share = levels[g, s] * weights[s]
            place = count - 1
            if share > shares[place]:
                while place and share > shares[place - 1]:
                    shares[place] = shares[place - 1]
                    stations[g, place] = stations[g, place - 1]
                    place -= 1
                shares[place] = share
                stations[g, place] = s
        for place in range(np.count_nonzero(shares)):
            taken[g, place] = levels[g, stations[g, place]]
            levels[g, stations[g, place]] = 0
    return stations, taken


@compiled
def add_loads(load: Array, levels: Array, stations: Array, weights: Array, summed: bool) -> None:
    """Add to each line's load that of some stations of its own."""
    for g in range(len(load)):
        for place in range(stations.shape[1]):
            for way in range(load.shape[1]):
                share = levels[g, place] * weights[stations[g, place], way]
                load[g, way] = load[g, way] + share if summed else max(load[g, way], share)
