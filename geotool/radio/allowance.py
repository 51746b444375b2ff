"""How much a new source may add in each direction, when every pointing of a satellite's beam must keep a promise.

Each pointing allows some rise of the sum. A source at d beamwidths from it adds 12 d² dB less there than it does with
the beam on itself. Its allowance is the least, over the pointings, of that rise plus 12 d². The square of the distance
is the sum of those along two axes, so the least is taken along one axis and then along the other. Compiled.

The sum is given in dB over the criterion, on a grid with `NODES` nodes to a beamwidth.
"""

from typing import Any

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.radio.antennas import S672_MAIN_LOBE_END

NODES = 4
TILE = 8  # nodes along the side of a tile, which is refined as a whole
RIM = 8  # nodes that the grid must have beyond its outermost tiles
_REFINEMENT = 4
_REACH = int(np.ceil(S672_MAIN_LOBE_END * NODES * _REFINEMENT))  # in fine nodes
_SIDE = TILE * _REFINEMENT + 1
# Where the sum stays under this share of the criterion, the beam on the source itself is nearly the worst pointing.
_CALM_DB = float(10 * np.log10(0.2))
_CALM_CORRECTION = 0.7  # times the square of the sum: what the worst pointing takes beyond that one
_SAFETY_DB = 0.04  # for what lies between the fine nodes
_PER_DB = float(np.log(10) / 10)


@compiled
def _cubic(a: Any, b: Any, c: Any, d: Any, t: Any) -> Any:
    """Interpolate between b and c (Catmull and Rom). It is exact for one main lobe, which is a parabola in dB."""
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


@compiled
def _along_row(sum_db: Array, row: int, column: int, t: Any) -> Any:
    return _cubic(sum_db[row, column - 1], sum_db[row, column], sum_db[row, column + 1], sum_db[row, column + 2], t)


@compiled
def _down_columns(values: Array, penalty: Array) -> Array:
    """Return the least of the values plus a penalty, over a window of rows. It is shorter by that, and turned."""
    rows = values.shape[0] - len(penalty) + 1
    least = np.full((rows, values.shape[1]), np.float32(1e9))
    for row in range(rows):
        for step in range(len(penalty)):
            for column in range(values.shape[1]):
                least[row, column] = min(least[row, column], values[row + step, column] + penalty[step])
    return np.ascontiguousarray(least.T)


@compiled
def _refined(sum_db: Array, first_row: int, first_column: int) -> Array:
    """Return a tile and its rim, at the fine nodes."""
    size = _SIDE + 2 * (_REACH + 1)
    start = RIM * _REFINEMENT - _REACH - 1
    wide = np.empty((TILE + 2 * RIM + 1, size), np.float32)
    for row in range(len(wide)):
        for fine in range(size):
            node, step = divmod(start + fine, _REFINEMENT)
            wide[row, fine] = _along_row(sum_db, first_row - RIM + row, first_column - RIM + node, step / _REFINEMENT)
    fine_db = np.empty((size, size), np.float32)
    for fine in range(size):
        node, step = divmod(start + fine, _REFINEMENT)
        t = np.float32(step / _REFINEMENT)
        for n in range(size):
            fine_db[fine, n] = _cubic(wide[node - 1, n], wide[node, n], wide[node + 1, n], wide[node + 2, n], t)
    return fine_db


@compiled
def _tile_db(fine_db: Array, tolerance_db: float, least_db: float, penalty: Array) -> Array:
    """Return the allowance at a tile's fine nodes, in dB. The rise is that of `allowed_rise`, node by node."""
    size = len(fine_db) - 2
    over_db = 10 * np.log10(max(10 ** (tolerance_db / 10) - 1, 1e-30))
    rise_db = np.empty((size, size), np.float32)
    for row in range(size):
        for column in range(size):
            own_db = fine_db[row + 1, column + 1]
            low_db = high_db = own_db
            for near_row in range(row, row + 3):
                for near_column in range(column, column + 3):
                    low_db = min(low_db, fine_db[near_row, near_column])
                    high_db = max(high_db, fine_db[near_row, near_column])
            if low_db <= -tolerance_db <= high_db:  # the rise dips sharply there, perhaps between two nodes
                rise_db[row, column] = least_db
            elif own_db > -tolerance_db:
                rise_db[row, column] = max(own_db + over_db, least_db)
            else:
                rise_db[row, column] = np.log(max(1 - np.exp(own_db * _PER_DB), 1e-30)) / _PER_DB
    return _down_columns(_down_columns(rise_db, penalty), penalty)


@compiled
def _allowances(
    sum_db: Array, rows: Array, columns: Array, tolerance_db: float, least_db: float, penalty: Array
) -> Array:
    unseen = -2
    calm = -1
    slot = np.full((sum_db.shape[0] // TILE, sum_db.shape[1] // TILE), unseen)
    tiles = [np.empty((0, 0), np.float32) for _ in range(0)]
    allowance = np.empty(len(rows), np.float32)
    for n in range(len(rows)):
        row, column = int(rows[n]), int(columns[n])
        i, j = row // TILE, column // TILE
        if slot[i, j] == unseen:
            reach = _REACH // _REFINEMENT + 1
            near_db = sum_db[
                i * TILE - reach : (i + 1) * TILE + reach + 1, j * TILE - reach : (j + 1) * TILE + reach + 1
            ]
            slot[i, j] = calm if near_db.max() < _CALM_DB else len(tiles)
            if slot[i, j] != calm:
                tiles.append(_tile_db(_refined(sum_db, i * TILE, j * TILE), tolerance_db, least_db, penalty))
        if slot[i, j] == calm:
            t = columns[n] - column
            level_db = _cubic(
                _along_row(sum_db, row - 1, column, t),
                _along_row(sum_db, row, column, t),
                _along_row(sum_db, row + 1, column, t),
                _along_row(sum_db, row + 2, column, t),
                rows[n] - row,
            )
            share = np.exp(level_db * _PER_DB)
            allowance[n] = 1 - share - _CALM_CORRECTION * share * share
        else:
            tile_db = tiles[slot[i, j]]
            y, x = (rows[n] - i * TILE) * _REFINEMENT, (columns[n] - j * TILE) * _REFINEMENT
            a, b = min(int(y), _SIDE - 2), min(int(x), _SIDE - 2)
            upper_db = tile_db[a, b] + (tile_db[a, b + 1] - tile_db[a, b]) * (x - b)
            lower_db = tile_db[a + 1, b] + (tile_db[a + 1, b + 1] - tile_db[a + 1, b]) * (x - b)
            allowance[n] = np.exp((upper_db + (lower_db - upper_db) * (y - a) - _SAFETY_DB) * _PER_DB)
    return allowance


def _penalty_db(reach: int, nodes: int, slack: float = 0.0) -> Array:
    """Return 12 d² in dB, the fall of the main lobe at d beamwidths beyond `slack` (F.1509 Annex 1, equation 9a)."""
    beamwidths = np.abs(np.arange(-reach, reach + 1)) / nodes
    return np.asarray(12 * np.maximum(beamwidths - slack, 0) ** 2, np.float32)


def allowances(sum_db: Array, rows: Array, columns: Array, tolerance_db: float, least_db: float) -> Array:
    """Return the allowances at fractional places of the grid, as shares of the criterion.

    `least_db` is the least rise that is allowed.
    """
    penalty_db = _penalty_db(_REACH, NODES * _REFINEMENT)
    return _allowances(sum_db, rows.astype(float), columns.astype(float), float(tolerance_db), least_db, penalty_db)


def least_nearby_db(rise_db: Array, slack: float) -> Array:
    """Return an allowance that no direction within `slack` beamwidths of a node falls under, from its least rise."""
    reach = int(np.ceil((S672_MAIN_LOBE_END + slack) * NODES))
    penalty_db = _penalty_db(reach, NODES, slack)
    padded_db = np.pad(rise_db.astype(np.float32), reach, mode="edge")
    return _down_columns(_down_columns(padded_db, penalty_db), penalty_db)


def greatest_nearby_db(sum_db: Array, slack: float) -> Array:
    """Return for each node the greatest of the sums within `slack` beamwidths along both axes."""
    reach = int(np.ceil(slack * NODES))
    no_penalty_db = np.zeros(2 * reach + 1, np.float32)
    return -_down_columns(_down_columns(-np.pad(sum_db, reach, mode="edge"), no_penalty_db), no_penalty_db)
