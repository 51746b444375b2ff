"""The area and the people of each zone, province by province."""

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array, whole_shares
from geotool.geometry import shapes
from geotool.geometry.lattice import area_km2
from geotool.studies.zones.conclusion import ZONES

_ELSEWHERE = "In no province"
_FARTHEST_DEG = 0.5
_STEP_DEG = 0.05  # between the points of an outline, among which the nearest is sought


def _filled(provinces: Array, area: Any) -> Array:
    """Return the provinces, grown so as to cover the area, and then what is far from them all.

    They are drawn more simply than countries. A sliver or an islet that they miss goes to the nearest.
    """
    missed = shapely.get_parts(shapely.difference(area, shapely.union_all(provinces)))
    corners, province = shapely.get_coordinates(shapely.segmentize(provinces, _STEP_DEG), return_index=True)
    tree = shapely.STRtree(shapely.points(corners))
    sliver, corner = tree.query_nearest(shapely.point_on_surface(missed), _FARTHEST_DEG, all_matches=False)
    nearest = np.full(len(missed), len(provinces))
    nearest[sliver] = province[corner]
    added = [shapely.multipolygons(missed[nearest == number]) for number in range(len(provinces) + 1)]
    return np.asarray(shapely.union(np.append(provinces, shapely.Polygon()), added))


def province_table(
    zones: gpd.GeoDataFrame, provinces: gpd.GeoDataFrame, country: Any, people_in: Callable[[Array], Array] | None
) -> pd.DataFrame:
    """Return a row for each province. The rows add up to the figures of the zones."""
    outlines = np.asarray(zones.geometry.array)
    lands = _filled(np.asarray(provinces.geometry.array), country)
    province, row = shapely.STRtree(outlines).query(lands, "intersects")
    pieces = shapes.areas_only(shapely.intersection(lands[province], outlines[row]))
    zone = pd.Index(ZONES).get_indexer(zones["zone"])
    count = len(provinces) + 1

    def by_zone(values: Array) -> Array:
        sums = np.zeros((len(ZONES), count))
        np.add.at(sums, (zone[row], province), values)
        return sums

    areas_km2 = by_zone(area_km2(pieces))
    table = provinces[["name", "province_code", "country"]].rename(columns={"name": "province"})
    table = table.reindex(range(count)).fillna({"province": _ELSEWHERE})
    table["area_km2"] = areas_km2.sum(axis=0)
    table[[f"{name}_area_km2" for name in ZONES]] = areas_km2.T
    if people_in:
        totals = np.bincount(zone, zones["people"], len(ZONES))
        people = np.array(list(map(whole_shares, by_zone(people_in(pieces)), totals)))
        table["people"] = people.sum(axis=0)
        table[[f"{name}_people" for name in ZONES]] = people.T
    return table[table["area_km2"] > 0].reset_index(drop=True)
