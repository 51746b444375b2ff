"""The user's own polygons, which close what they cover, whatever the radio allows there."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.geometry import shapes
from geotool.geometry.lattice import area_km2
from geotool.studies.zones.conclusion import EXCLUDED

_LEAST_KM2 = 1e-8  # less is the rounding error of an edge that two shapes share


def _with_shapes(columns: pd.DataFrame, outlines: Array) -> gpd.GeoDataFrame:
    outlines = shapes.areas_only(outlines)
    layer = shapes.layer(columns.assign(area_km2=area_km2(outlines)), outlines)
    return layer[layer["area_km2"] > _LEAST_KM2].reset_index(drop=True)


def _apart(outlines: Array) -> Array:
    """Where polygons overlap, the smaller keeps the ground, so that one inside another keeps its name."""
    rank = np.argsort(np.argsort(shapely.area(outlines), kind="stable"))
    own, other = shapely.STRtree(outlines).query(outlines, "intersects")
    gives_way = rank[other] < rank[own]
    apart = outlines.copy()
    for row, rivals in pd.Series(other[gives_way]).groupby(own[gives_way]):
        apart[row] = shapely.difference(outlines[row], shapely.union_all(outlines[rivals]))
    return apart


def cut_out(layer: gpd.GeoDataFrame, excluded: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return what the polygons leave of each feature, with its area."""
    closed = shapely.union_all(excluded.geometry.array)
    left = shapely.difference(np.asarray(layer.geometry.array), closed)
    return _with_shapes(pd.DataFrame(layer.drop(columns="geometry")), left)


def with_exclusions(zones: gpd.GeoDataFrame, excluded: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """Cut the polygons out of the zones, and put a closed zone with its name in the place of each."""
    if excluded is None:
        return zones
    mapped: Any = shapely.union_all(zones.geometry.array)
    shapely.prepare(mapped)
    excluded = excluded[shapely.intersects(mapped, excluded.geometry.array)]
    outlines = np.array(excluded.geometry.array, object)
    across = ~shapely.contains(mapped, outlines)
    outlines[across] = shapes.areas_only(shapely.intersection(outlines[across], mapped))
    columns = pd.DataFrame({"zone": "closed", "rule": EXCLUDED, "exclusion": pd.array(excluded["name"], "str")})
    closed = _with_shapes(columns, _apart(outlines))
    both = pd.concat([closed, cut_out(zones, excluded)], ignore_index=True)
    order = list(zones.columns)
    order.insert(order.index("rule") + 1, "exclusion")
    return both[order]
