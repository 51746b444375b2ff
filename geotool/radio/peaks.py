"""The highest levels over all pointings of a satellite's beam.

A *summit* is a local maximum of the level over all pointings. The *peak* is the highest summit. `peak` misses no
summit, but it needs a mesh of sums for each place of the satellite. A satellite that swings has many places, so
`moving_summits` climbs from its sources instead.

The main lobe is a parabola in dB, so no sum of them curves more sharply: at an angle d from a
peak the level is at most 12 (d/φ3)² lower. That bounds what a square of pointings can hide.

Squares are measured in the east and north components of a unit vector, which are nearly radians.
"""

import numpy as np

from geotool.base.arrays import Array
from geotool.radio.aggregation import SourcesInView, directions
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.moving_sums import climb_from_sources, gain_table

_CORNERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
_AROUND = np.array([[0, -1, 0, 1, -1, 1, -1, 0, 1], [0, -1, -1, -1, 0, 0, 1, 1, 1]])
_MESH_ERROR_DB = 0.01  # of `level_db`, near a peak
_FINEST = 200  # the search for the peak ends when half a square is a beamwidth over this
_CLIMBING_STEPS = 5
_STRIDE = 1.2  # steps are a little longer than the halving needs, so that a climb can leave its square


def _slack_db(half: float, beamwidth: float) -> float:
    """Return the most by which a summit in a square can top the level at its centre, in dB.

    That is 12 (d/φ3)² at a corner, where d² = 2 half², plus the error of the mesh.
    """
    return 24 * (half / beamwidth) ** 2 + _MESH_ERROR_DB


def _squares(field: SourcesInView) -> tuple[Array, float]:
    """Return the centres (east, north) of the squares, a beamwidth wide, that hold a source or touch one that does."""
    side = beamwidth_rad(field.gain_dbi)
    reach = int(np.abs(field.sources[1:]).max(initial=0) / side) + 2
    column, row = np.rint(field.sources[1:] / side).astype(np.intp) + reach
    held = np.zeros((2 * reach + 1, 2 * reach + 1), bool)
    held[column, row] = True
    column, row = np.nonzero(held)
    held[column[:, None] + _AROUND[0], row[:, None] + _AROUND[1]] = True
    return (np.stack(np.nonzero(held)) - reach) * side, side


def peak(field: SourcesInView) -> tuple[Array, float]:
    """Return the unit vector that receives the most, by branch and bound, and its level in dB by the plain sum."""
    centres, side = _squares(field)
    half = side / 2
    best_db = -np.inf
    best = centres[:, 0]
    while half > side / _FINEST and centres.size:
        level_db = field.level_db(directions(*centres))
        if level_db.max() > best_db:
            best_db = level_db.max()
            best = centres[:, level_db.argmax()]
        hopeful = level_db + _slack_db(half, side) > best_db
        half /= 2
        centres = (centres[:, hopeful, None] + half * _CORNERS[:, None, :]).reshape(2, -1)
    # A lone source peaks exactly on itself.
    found = directions(*best[:, None])
    tries = np.column_stack([found, field.sources[:, field.received(found[:, 0]).argmax()]])
    exact_db = field.exact_db(tries)
    return tries[:, exact_db.argmax()], float(exact_db.max())


def hot_squares(field: SourcesInView, floor_db: float) -> tuple[Array, float]:
    """Return the centres of all squares in which the level may pass `floor_db`, and their side."""
    centres, side = _squares(field)
    return centres[:, field.level_db(directions(*centres)) + _slack_db(side / 2, side) > floor_db], side


def summits(field: SourcesInView, centres: Array, side: float, floor_db: float) -> Array:
    """Return the summits above `floor_db`, as unit vectors.

    Each square takes the best of nine pointings, in steps that halve.
    """
    level_db = field.level_db(directions(*centres))
    step = side / 2
    for _ in range(_CLIMBING_STEPS):
        centres = centres[:, level_db + _slack_db(step, side) > floor_db]
        step /= 2
        tries = centres[:, :, None] + _STRIDE * step * _AROUND[:, None, :]
        levels_db = field.level_db(directions(*tries.reshape(2, -1)), run=9).reshape(-1, 9)
        centres = tries[:, np.arange(len(levels_db)), levels_db.argmax(axis=1)]
        level_db = levels_db.max(axis=1)
    return directions(*centres[:, level_db > floor_db])


def moving_summits(units: Array, power: Array, floor: float, gain_dbi: float) -> tuple[Array, Array, Array]:
    """From each source, the highest summit above `floor` at any phase: its power, its phase's row and its pointing.

    For each phase of the orbit, `units` has the sources' directions in three rows, and `power` has a row of what they
    deliver to an isotropic antenna. `floor` and the summits are in the unit of `power`, not in dB.
    """
    units = np.ascontiguousarray(units, np.float32)
    power = np.ascontiguousarray(power, np.float32)
    levels, phase, beams = climb_from_sources(units, power, float(floor), *gain_table(gain_dbi))
    found = np.flatnonzero(levels)
    return levels[found], phase[found], beams[found].T.astype(float)
