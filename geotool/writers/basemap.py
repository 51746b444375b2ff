"""The bundled land, waters and boundaries beneath a result: fine near its features, coarse elsewhere."""

from typing import NamedTuple

import numpy as np
import shapely

from geotool.base.arrays import Array
from geotool.data import bundled
from geotool.result import Result
from geotool.result.extent import LOCAL_DEG, WORLD, extent_of

_TILE_DEG = 10
_CONTINENT_DEG = 130
_NEAR_POINTS_DEG = 0.25


class Basemap(NamedTuple):
    fine: Array
    coarse_under_fine: Array
    coarse_elsewhere: Array
    borders: Array
    provinces: Array  # the lines between them. These, the rivers and the lakes are only those near the result
    rivers: Array
    lakes: Array


class Landmark(NamedTuple):
    name: str
    lat_deg: float
    lon_deg: float


def extent(result: Result) -> tuple[float, float, float, float]:
    """Return the west, south, east and north of a result's subject. East passes 180 across the antimeridian."""
    if result.view.extent:
        return result.view.extent
    first = next((result.layers[name] for name in result.view.styles if len(result.layers.get(name, ()))), None)
    return WORLD if first is None else extent_of(np.asarray(first.geometry.array))


def surroundings(result: Result) -> tuple[float, float, float, float]:
    """Return the extent, with what a window of another shape shows around it."""
    west, south, east, north = extent(result)
    shrink = max(float(np.cos(np.radians((south + north) / 2))), 0.05)
    pad_deg = max(0.4 * (east - west) * shrink, 0.4 * (north - south), 0.1)
    across_deg = min(pad_deg / shrink, (360 - (east - west)) / 2)
    return west - across_deg, max(south - pad_deg, -90), east + across_deg, min(north + pad_deg, 90)


def landmarks(result: Result) -> list[Landmark]:
    """Return the largest places of a regional map, no two crowding each other, to find one's way by."""
    west, south, east, north = extent(result)
    if east - west >= LOCAL_DEG:
        return []
    places = bundled.places()
    found: list[Landmark] = []
    places = places.assign(lon=(places["lon"] - west) % 360 + west)
    inside = places[(places["lon"] <= east) & places["lat"].between(south, north)]
    gap_deg = max(east - west, north - south) / 8
    for name, lat, lon in inside[["name", "lat", "lon"]].itertuples(index=False):
        if all(abs(lat - other.lat_deg) > gap_deg / 3 or abs(lon - other.lon_deg) > gap_deg for other in found):
            found.append(Landmark(name, lat, lon))
    return found[:25]


def _tile(lon_deg: Array, lat_deg: Array) -> Array:
    return np.asarray((lon_deg + 180) % 360 // _TILE_DEG + 100 * ((lat_deg + 90) // _TILE_DEG))


def _tiles_of(shapes: Array) -> Array:
    west, south, east, north = shapely.bounds(shapes).T
    return _tile((west + east) / 2, (south + north) / 2)


def joined_by_tile(shapes: Array) -> Array:
    """Return the lines or polygons of each tile as one shape. A file takes a few long rows sooner than many short."""
    if not len(shapes):
        return shapes
    parts = shapely.get_parts(shapes)
    tile = np.unique(_tiles_of(parts), return_inverse=True)[1]
    order = np.argsort(tile, kind="stable")
    join = shapely.multipolygons if shapely.get_dimensions(parts[0]) == 2 else shapely.multilinestrings
    return np.asarray(join(parts[order], indices=tile[order]))


def _close_up_points(result: Result) -> Array:
    """Return the longitude and latitude of each point on which readers will zoom in."""
    layers = [
        result.layers[name] for name, style in result.view.styles.items() if style.close_up and name in result.layers
    ]
    return np.concatenate([np.empty((0, 2)), *(shapely.get_coordinates(layer.geometry.array) for layer in layers)])


def _detailed(result: Result) -> Array:
    """Return boxes around what one zooms in on: all of a regional map, or the close-up points of a wider one."""
    west, south, east, north = extent(result)
    if east - west < _CONTINENT_DEG:
        if east - west < LOCAL_DEG:
            west, south, east, north = surroundings(result)
        return np.array([shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)])
    lon, lat = _close_up_points(result).T
    cells = np.unique(np.floor(lon) + 1j * np.floor(lat))  # of 1°; as complex numbers, pairs sort quickly
    west_deg, south_deg = cells.real - _NEAR_POINTS_DEG, cells.imag - _NEAR_POINTS_DEG
    side_deg = 1 + 2 * _NEAR_POINTS_DEG
    return np.asarray(shapely.box(west_deg, south_deg, west_deg + side_deg, south_deg + side_deg))


def _within(name: str, boxes: Array) -> Array:
    """Return the bundled shapes that reach into a box."""
    if not len(boxes):
        return boxes
    found = bundled.index(name).query(boxes, "intersects")[1]
    return np.asarray(bundled.shapes(name)[np.unique(found)])


def basemap(result: Result) -> Basemap:
    west, south, east, north = extent(result)
    places = [_close_up_points(result)]
    if east - west < LOCAL_DEG:
        places.append(
            np.stack(np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9)), -1).reshape(-1, 2)
        )
    lon, lat = np.concatenate(places).T
    wanted = np.unique([_tile(lon + x, lat + y) for x in (-0.5, 0.5) for y in (-0.5, 0.5)])
    coarse = bundled.shapes("land_coarse")
    replaced = np.isin(_tiles_of(coarse), wanted)
    fine = bundled.shapes("land") if len(wanted) else coarse
    boxes = _detailed(result)
    return Basemap(
        fine=fine[np.isin(_tiles_of(fine), wanted)],
        coarse_under_fine=coarse[replaced],
        coarse_elsewhere=coarse[~replaced],
        borders=bundled.shapes("borders"),
        provinces=_within("province_lines", boxes),
        rivers=_within("rivers", boxes),
        lakes=_within("lakes", boxes),
    )


def scale_bar_length(longest: float) -> float:
    """Return the greatest 1, 2 or 5 times a power of ten that is at most `longest`."""
    power = 10 ** np.floor(np.log10(longest))
    return float(max(step * power for step in (1, 2, 5) if step * power <= longest))
