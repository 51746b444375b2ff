"""Upper bounds on what groups of supposed links exchange with many stations. Compiled, in single precision.

A pattern is a table of gains as power ratios, which never rises. Its steps are even in the square root of a sine.
"""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled

_ZERO = np.float32(0)
_HALF = np.float32(0.5)
_ONE = np.float32(1)
_NEAREST_KM = np.float32(1e-3)
SWAMPED = np.float32(1e12)  # a share that no coupling of channels brings under 1


@compiled
def _step(sine: float, steps: int) -> int:
    return int(np.sqrt(min(max(sine, _ZERO), _ONE)) * np.float32(steps - 1))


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
def far_levels(groups: Array, others: Array, patterns: Array, own: Array, path: Array, step_km: float) -> Array:
    """Return the level over a clear path, at any elevation, for each group of far ends and each station.

    The rows of both tables are the km east and north, the beam's sine and cosine of azimuth, and its cosine of
    elevation. `groups` goes on with its radius in km, the spread of its azimuths in radians, and the distance within
    which a station may share a site; `others` with the level between two peaks, without loss. `path` has the gain of a
    path times the square of its length, every `step_km`. The patterns run over sin ψ = sin Δ cos ε.
    """
    count = others.shape[1]
    levels = np.empty((groups.shape[1], count), np.float32)
    steps = np.empty((3, count), np.int32)
    nearest = np.empty(count, np.float32)
    per_km = np.float32(1 / step_km)
    for g in range(groups.shape[1]):
        east, north, sine, cosine, level, radius, spread, site_km = groups[:, g]
        for s in range(count):
            x = others[0, s] - east
            y = others[1, s] - north
            distance = max(np.sqrt(x * x + y * y), _NEAREST_KM)
            per_distance = _ONE / distance
            # Seen from the station, the group lies within this angle of its centre.
            blur = np.float32(1.571) * radius * per_distance if distance > radius else np.float32(4)
            behind = (x * sine + y * cosine) * per_distance < -blur - spread
            aside = _ONE if behind else abs(x * cosine - y * sine) * per_distance - blur - spread
            steps[0, s] = _step(aside * level, len(own))
            behind = (x * others[2, s] + y * others[3, s]) * per_distance > blur
            aside = _ONE if behind else abs(x * others[3, s] - y * others[2, s]) * per_distance - blur
            steps[1, s] = _step(aside * others[4, s], patterns.shape[1])
            nearest[s] = max(distance - radius, _NEAREST_KM)
            steps[2, s] = min(int(nearest[s] * per_km), len(path) - 1)
        for s in range(count):
            peak = others[5, s] * path[steps[2, s]] / (nearest[s] * nearest[s])
            aimed = peak * own[steps[0, s]] * patterns[s, steps[1, s]]
            levels[g, s] = max(peak, SWAMPED) if nearest[s] < site_km else aimed
    return levels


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
def strongest(levels: Array, by_way: Array, way: Array, count: int) -> tuple[Array, Array, Array]:
    """Return so many of the strongest stations for each link in its own way, their shares, and the sum of the rest."""
    stations = np.zeros((len(levels), count), np.intp)
    shares = np.zeros((len(levels), count))
    rest = np.zeros(len(levels))
    for g in range(len(levels)):
        weights = by_way[way[g]]
        for s in range(len(weights)):
            share = levels[g, s] * weights[s]
            place = count - 1
            rest[g] += min(share, shares[g, place])
            if share > shares[g, place]:
                while place and share > shares[g, place - 1]:
                    shares[g, place] = shares[g, place - 1]
                    stations[g, place] = stations[g, place - 1]
                    place -= 1
                shares[g, place] = share
                stations[g, place] = s
    return stations, shares, rest
