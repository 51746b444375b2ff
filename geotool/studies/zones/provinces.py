"""The area and the people of each zone, province by province."""

from collections.abc import Callable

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


def _filling(provinces: gpd.GeoDataFrame, area: Array) -> tuple[Array, Array]:
    """Return polygons that cover the area, and each one's province, or one past the last.

    Provinces are drawn more simply than countries. A sliver or an islet that they miss goes to the nearest.
    """
    parts, province = shapely.get_parts(provinces.geometry.array, return_index=True)
    missed = shapely.get_parts(shapely.difference(shapely.union_all(area), shapely.union_all(parts)))
    missed = missed[shapely.area(missed) > 0]
    sliver, part = shapely.STRtree(parts).query_nearest(
        shapely.point_on_surface(missed), _FARTHEST_DEG, all_matches=False
    )
    nearest = np.full(len(missed), len(provinces))
    nearest[sliver] = province[part]
    return np.append(parts, missed), np.append(province, nearest)


def province_table(
    zones: gpd.GeoDataFrame, provinces: gpd.GeoDataFrame, people_in: Callable[[Array], Array] | None
) -> pd.DataFrame:
    """Return a row for each province. The rows add up to the figures of the zones."""
    parts, row = shapely.get_parts(zones.geometry.array, return_index=True)
    lands, province = _filling(provinces, np.asarray(zones.geometry.array))
    land, part = shapely.STRtree(parts).query(lands, "intersects")
    pieces = shapes.areas_only(shapely.intersection(lands[land], parts[part]))
    zone = pd.Index(ZONES).get_indexer(zones["zone"])
    count = len(provinces) + 1

    def by_zone(values: Array) -> Array:
        sums = np.zeros((len(ZONES), count))
        np.add.at(sums, (zone[row[part]], province[land]), values)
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
