"""The basemap's GeoPackage, and how its layers look."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geotool.data import bundled
from geotool.geometry.earth import wrap_deg
from geotool.geometry.shapes import layer
from geotool.result import Result
from geotool.result.extent import LOCAL_DEG
from geotool.result.result import HILLSHADE
from geotool.result.view import BORDER, GREY, LAND, SEA, Style, plain
from geotool.writers.basemap import Basemap, extent, joined_by_tile, landmarks
from geotool.writers.geopackage import write_frames
from geotool.writers.qgis.frame import frame_of
from geotool.writers.qgis.names import names_each_once

_RIVER = "#b4cfdf"  # a thin line in the sea's colour would not show
_STYLES = {
    "places": Style("Places", plain("place", GREY, 2.5), names="name", shape="Point"),
    "borders": Style("Borders", plain("border", BORDER), shape="LineString", opacity=0.6),
    "provinces": Style("Provinces", plain("province", BORDER), shape="LineString", opacity=0.2, min_zoom=5),
    "rivers": Style("Rivers", plain("river", _RIVER), shape="LineString", opacity=0.5, min_zoom=5),
    "lakes": Style("Lakes", plain("lake", SEA), min_zoom=5),
    "land": Style("Land (Natural Earth)", plain("land", LAND)),
}
_STRAIGHT_DEG = 0.5  # QGIS reprojects only the vertices, so a longer edge would leave its parallel
_CLOSE_ZOOM = 7


def _is_wide(result: Result) -> bool:
    west, _, east, _ = extent(result)
    return east - west >= LOCAL_DEG


def base_style(name: str, result: Result) -> Style:
    """A wide map has provinces and waters only around its hubs, so they appear later there."""
    style = _STYLES[name]
    return replace(style, min_zoom=_CLOSE_ZOOM) if style.min_zoom and _is_wide(result) else style


def places(result: Result) -> gpd.GeoDataFrame:
    """Return the landmarks that the result's own layers do not name."""
    found = landmarks(result)
    for name, frame in result.layers.items():
        style = result.view.styles[name]
        if found and names_each_once(frame, style):
            names = frame[style.names]
            named = set(names[names.isin([place.name for place in found])])
            found = [place for place in found if place.name not in named]
    lat_deg = np.array([place.lat_deg for place in found])
    lon_deg = np.array([place.lon_deg for place in found])
    kept = np.array([place.name for place in found], object)
    return layer({"name": kept}, np.asarray(shapely.points(wrap_deg(lon_deg), lat_deg)))


def write_basemap(path: Path, base: Basemap, result: Result) -> None:
    shapes = {"borders": base.borders, "land": np.concatenate([base.fine, base.coarse_elsewhere])}
    shapes |= {"provinces": base.provinces, "rivers": base.rivers, "lakes": base.lakes}
    if result.rasters.keys() - {HILLSHADE}:  # they hide the land
        shapes["borders"] = np.concatenate([base.borders, bundled.coasts(shapes["land"])])
    if frame_of(extent(result)).centre:
        for name in ("borders", "provinces", "rivers"):
            lines = shapely.get_parts(shapes[name])
            shapes[name] = lines[shapely.length(lines) > 0]  # GEOS cannot divide the others
        shapes = {name: shapely.segmentize(found, _STRAIGHT_DEG) for name, found in shapes.items()}
    else:  # a local frame leaves out shapes by their bounds, so it needs them apart
        shapes = {name: joined_by_tile(found) for name, found in shapes.items()}
    frames = {name: layer({}, found) for name, found in shapes.items()}
    if len(named := places(result)):
        frames["places"] = named
    write_frames(path, frames, _STYLES)
