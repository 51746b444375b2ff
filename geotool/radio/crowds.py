"""Sums over a crowd of sources, at a cost that grows with their number and not with its square.

Sources are merged, and levels are taken, on a lattice of directions far finer than the beam. A main lobe is a parabola
in dB, so merging errs by under 0.02 dB there, and interpolating by under 0.03 dB.
"""

import numpy as np

from geotool.base.arrays import Array, number_nodes
from geotool.radio.aggregation import SourcesInView, directions
from geotool.radio.antennas import beamwidth_rad

_FEW = 2000  # sources or pointings, which are taken one by one
_NODES_PER_BEAMWIDTH = 16
_CORNERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])


def squares_of(units: Array, side: float) -> tuple[Array, Array]:
    """Return the centres (east, north) of the squares that hold these directions, and the square of each."""
    square, nodes = number_nodes(np.rint(units[1:] / side).astype(np.int64))
    return nodes * side, square


def merged(field: SourcesInView) -> SourcesInView:
    """Merge the sources of a crowd on the lattice. A few sources stay as they are."""
    if len(field.power) <= _FEW:
        return field
    return field.merged(beamwidth_rad(field.gain_dbi) / _NODES_PER_BEAMWIDTH)


def crowd_level_db(field: SourcesInView, pointings: Array) -> Array:
    """Return `level_db`. Pointings that outnumber the nodes around them are interpolated between those."""
    if pointings.shape[1] <= _FEW or not len(field.power):
        return field.level_db(pointings)
    step = beamwidth_rad(field.gain_dbi) / _NODES_PER_BEAMWIDTH
    place = pointings[1:] / step
    corner = np.floor(place).astype(np.int64)
    square, squares = number_nodes(corner)
    node, nodes = number_nodes((squares[:, None, :] + _CORNERS[:, :, None]).reshape(2, -1))
    if nodes.shape[1] >= pointings.shape[1]:
        return field.level_db(pointings)
    at_nodes_db = field.level_db(directions(*(nodes * step)))
    south_west, south_east, north_west, north_east = at_nodes_db[node.reshape(4, -1)[:, square]]
    east, north = place - corner
    southern_db = south_west + (south_east - south_west) * east
    northern_db = north_west + (north_east - north_west) * east
    return np.asarray(southern_db + (northern_db - southern_db) * north)
