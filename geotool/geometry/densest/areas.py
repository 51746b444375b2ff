"""The areas in which the search looks for a centre, and the points that count in each. Points are Earth-fixed."""

import itertools

import numpy as np
import shapely

from geotool.base.arrays import Array, number_rows
from geotool.geometry.densest.search import BestCircles, densest_circles
from geotool.geometry.earth import Sites, to_lat_lon


def _farthest_km(group: Array, xyz_km: Array, centre_km: Array) -> Array:
    """Return the distance from each group's centre to the farthest of its points."""
    radius_km = np.zeros(centre_km.shape[1])
    np.maximum.at(radius_km, group, np.linalg.norm(xyz_km - centre_km[:, group], axis=0))
    return radius_km


def clusters(xyz_km: Array, gap_km: float) -> Array:
    """Number the clusters, so that points within `gap_km` of each other share a number.

    Points are first gathered in small cubes. In a crowd, points a little farther apart may thus share a number too.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    cube, first = number_rows(*np.floor(xyz_km / (gap_km / 4)))
    centre_km = xyz_km[:, first]
    radius_km = _farthest_km(cube, xyz_km, centre_km)
    a, b = KDTree(centre_km.T).query_pairs(gap_km + 2 * radius_km.max(), output_type="ndarray").T
    near = np.linalg.norm(centre_km[:, a] - centre_km[:, b], axis=0) <= gap_km + radius_km[a] + radius_km[b]
    links = coo_array((np.ones(near.sum(), bool), (a[near], b[near])), shape=(len(first),) * 2)
    return np.asarray(connected_components(links, directed=False)[1][cube])


def best_circles(xyz_km: Array, weight: Array, cluster: Array, channel: Array, radius_km: float) -> BestCircles:
    """Return each cluster's circle that holds the most weight of one channel. Clusters are numbered from 0."""
    # A channel whose whole weight is less than one point of its cluster cannot win.
    on_channel, _ = number_rows(cluster, channel)
    heaviest = np.zeros(cluster.max() + 1)
    np.maximum.at(heaviest, cluster, weight)
    kept = np.flatnonzero(np.bincount(on_channel, weight)[on_channel] >= heaviest[cluster])

    # Each cube searches the centres within it, so it needs every point within a radius of it.
    side_km = 8 * radius_km
    points = xyz_km[:, kept]
    low, high = np.floor((points - radius_km) / side_km), np.floor((points + radius_km) / side_km)
    corners = np.array(list(itertools.product((0, 1), repeat=3)))
    corner, point = np.nonzero((corners[:, :, None] <= high - low).all(axis=1))
    area, first = number_rows(on_channel[kept][point], *(low[:, point] + corners[corner].T))
    order = np.argsort(area, kind="stable")
    group = cluster[kept[point[first]]]
    area = area[order]
    point = kept[point[order]]

    middle_km = np.stack([np.bincount(area, axis[point]) for axis in xyz_km]) / np.bincount(area)
    centres = Sites(*to_lat_lon(middle_km), 0.0)
    reach_km = _farthest_km(area, xyz_km[:, point], centres.xyz_km) + radius_km
    return densest_circles(xyz_km, weight, radius_km, centres, reach_km, group, (area, point))


def pairs_within(centres_km: Array, reach_km: Array, xyz_km: Array) -> tuple[Array, Array]:
    """Return the indices (centre, point) of every point within a centre's reach, sorted by centre."""
    # Boxes on the equatorial plane sieve the pairs; both hemispheres fall together there.
    x, y = centres_km[:2]
    tree = shapely.STRtree(shapely.points(xyz_km[:2].T))
    centre, point = tree.query(shapely.box(x - reach_km, y - reach_km, x + reach_km, y + reach_km))
    near = np.linalg.norm(xyz_km[:, point] - centres_km[:, centre], axis=0) <= reach_km[centre] * (1 + 1e-4)
    return centre[near], point[near]
