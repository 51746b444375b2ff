"""What the search box finds beside a map's own features, and the area in which each place lies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.data import bundled
from geotool.result import Result
from geotool.writers.basemap import extent
from geotool.writers.qgis.qml import shape_kind

_SHORE_DEG = 0.05  # a port may fall this far outside a drawn coast
_REGION_DEG = 60


def area_layer(result: Result) -> str | None:
    """Return the layer that answers for any place: zones, or named areas."""
    if result.probe:
        return result.probe.layer
    for name, style in result.view.styles.items():
        if name not in result.layers or not style.on_map or style.overrules:
            continue
        if (style.names or style.popup.for_places) and shape_kind(result.layers[name], style) == "Polygon":
            return name
    return None


def areas_of(points: Array, result: Result, drawn: Mapping[str, pd.DataFrame]) -> list[Any]:
    """Return each point's row among the drawn areas (or -1), and whether it is inside that area or only near.

    The page's outlines are simplified, and could put a town in its neighbour's area. Cells need no such help.
    """
    name = area_layer(result)
    if name is None or result.probe:
        return [None] * len(points)
    areas = result.layers[name]
    tree = shapely.STRtree(np.array(areas.geometry.array))
    found = [(-1, False)] * len(points)
    rows = drawn[name].index.get_indexer(areas.index).tolist()
    pairs, gaps_deg = tree.query_nearest(points, _SHORE_DEG, return_distance=True, all_matches=False)
    for (point, area), gap_deg in zip(pairs.T.tolist(), gaps_deg.tolist(), strict=True):
        found[point] = (rows[area], gap_deg == 0)
    return found


def bundled_places(result: Result, drawn: Mapping[str, pd.DataFrame]) -> list[tuple[Any, ...]]:
    """Return the name, country, latitude, longitude and area of each place in a region, or on any map of areas."""
    west, south, east, north = result.probe.bounds if result.probe else extent(result)
    if not result.layers or (east - west > _REGION_DEG and area_layer(result) is None):
        return []
    places = bundled.places()
    eastward_deg = (places["lon"] - west + _SHORE_DEG) % 360
    between_meridians = eastward_deg <= east - west + 2 * _SHORE_DEG
    places = places[between_meridians & places["lat"].between(south - _SHORE_DEG, north + _SHORE_DEG)]
    names = bundled.country_names()
    countries = [names.get(code, [code])[0] for code in places["country"]]
    within = areas_of(np.asarray(shapely.points(places["lon"], places["lat"])), result, drawn)
    return list(zip(places["name"], countries, places["lat"], places["lon"], within, strict=True))


def other_names(
    result: Result, drawn: Mapping[str, pd.DataFrame], places: list[tuple[Any, ...]]
) -> dict[str, list[str]]:
    """Return the former names and other spellings of all that can be found. A user's file may have any of them."""
    names = {name for name, *_ in places}
    for layer, frame in drawn.items():
        if column := result.view.styles[layer].names:
            names.update(frame[column].tolist())
    if not names:
        return {}
    known = bundled.other_names()
    found = {other: [name, *others] for name, others in known.items() for other in others if other in names}
    return found | {name: others for name, others in known.items() if name in names}
