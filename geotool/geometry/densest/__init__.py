"""The circle that holds the most weight, wherever it falls. Callers import from here.

There is one search, `densest_circles`. It is given *areas* in which a centre may lie, and each area belongs to a
*group*, such as a city or a cluster of stations. It finds one circle for each group. `areas` lays out those areas.
"""

from geotool.geometry.densest.areas import best_circles, clusters, pairs_within
from geotool.geometry.densest.search import BestCircles, densest_circles

__all__ = ["BestCircles", "best_circles", "clusters", "densest_circles", "pairs_within"]
