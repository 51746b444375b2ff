"""Valid EPSG:4326 shapes, cut at the antimeridian and closed over the poles."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import contourpy
import geopandas as gpd
import numpy as np
import shapely

from geotool.base.arrays import Array, Values, chunks
from geotool.base.threads import parallel
from geotool.geometry.earth import travel, wrap_deg

_WORLD = shapely.box(-180, -90, 180, 90)


def layer(columns: Mapping[str, Any] | Any, geometry: Array) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=gpd.array.GeometryArray(geometry, crs="EPSG:4326"))


def points(lat_deg: Values, lon_deg: Values) -> Array:
    return np.asarray(shapely.points(lon_deg, lat_deg))


def cut_at_antimeridian(shape: Any) -> Any:
    """Fold a polygon or line whose longitudes run past ±180 back into the world."""
    west, _, east, _ = shape.bounds
    if shape.is_empty or (west >= -180 and east <= 180):
        return shape
    dimension = shapely.get_dimensions(shape)
    pieces = []
    for turn in range(int((west + 180) // 360), int((east + 180) // 360) + 1):
        moved = shapely.transform(shape, lambda xy, turn=turn: xy - np.array([360 * turn, 0]))
        pieces.extend(shapely.get_parts(shapely.intersection(moved, _WORLD)))
    pieces = [piece for piece in pieces if shapely.get_dimensions(piece) == dimension and not piece.is_empty]
    return shapely.union_all(pieces) if dimension == 2 else shapely.multilinestrings(pieces)


def rest_of_the_world(area: Any) -> Any:
    return shapely.difference(_WORLD, area)


def shortest_bounds(area: Any) -> tuple[float, float, float, float]:
    """Return west, south, east and north. They leave out the widest gap of longitudes, so east may pass 180."""
    west, south, east, north = shapely.bounds(shapely.get_parts(area)).T
    order = np.argsort(west)
    west, east = west[order], np.maximum.accumulate(east[order])
    gap = int(np.argmax(west - np.append(east[-1] - 360, east[:-1])))
    return float(west[gap]), float(south.min()), float(east[gap - 1] + (360 if gap else 0)), float(north.max())


def valid_area(shape: Any) -> Any:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def areas_only(shapes: Array) -> Array:
    """Return each shape as a multipolygon, without the lines and points that an intersection may leave."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 0
    found = np.full(len(shapes), shapely.MultiPolygon(), object)
    if kept.any():
        shapely.multipolygons(parts[kept], indices=owner[kept], out=found)
    return found


def _awkward_polygon(lat_deg: Array, lon_deg: Array) -> Any:
    lat = np.append(lat_deg, lat_deg[0])
    lon = np.unwrap(np.append(lon_deg, lon_deg[0]), period=360)
    if abs(lon[-1] - lon[0]) > 180:  # the ring goes round a pole
        lon = np.round(lon * 2**30) / 2**30  # so that both ends meet exactly after a whole turn
        lon[-1] = lon[0] + np.copysign(360, lon[-1] - lon[0])
        pole = np.copysign(90, lat.mean())
        lat, lon = np.append(lat, [pole, pole]), np.append(lon, [lon[-1], lon[0]])
    return cut_at_antimeridian(valid_area(shapely.polygons(np.column_stack([lon, lat]))))


def polygons(lat_deg: Array, lon_deg: Array) -> Array:
    """Return one polygon for each row of vertices."""
    shapes = np.asarray(shapely.polygons(np.stack([lon_deg, lat_deg], axis=-1)))
    for row in np.flatnonzero(np.ptp(lon_deg, axis=1) > 170):
        shapes[row] = _awkward_polygon(lat_deg[row], lon_deg[row])
    return shapes


def lines(lat_deg: Array, lon_deg: Array) -> Array:
    """Return one line for each row of vertices."""
    unwrapped = np.unwrap(lon_deg, period=360, axis=1)
    shapes = np.asarray(shapely.linestrings(np.stack([unwrapped, lat_deg], axis=-1)))
    for row in np.flatnonzero((np.abs(unwrapped) > 180).any(axis=1)):
        shapes[row] = cut_at_antimeridian(shapes[row])
    return shapes


def _rings(lat_deg: Array, radius_km: Values, vertices: int) -> tuple[Array, Array]:
    """Return the latitudes and longitudes of circles centred on the prime meridian, anticlockwise from the north."""
    lat, lon = travel(lat_deg, 0.0, np.linspace(360, 180, vertices // 2 + 1), radius_km)
    mirrored = np.s_[:, -2:0:-1]  # the eastern half, since geodesics are slow
    return np.hstack([lat, lat[mirrored]]), np.hstack([lon, -lon[mirrored]])


def circles(lat_deg: Array, lon_deg: Array, radius_km: Values) -> Array:
    """Return geodesic circles. Very many get fewer vertices, and a radius of zero gives no shape."""
    many = len(lat_deg) > 30_000
    vertices = 24 if many else 96
    radius = np.broadcast_to(radius_km, lat_deg.shape)
    shapes = np.empty(len(lat_deg), object)

    def draw(part: slice) -> None:
        lat, lon = lat_deg[part, None], lon_deg[part, None]
        if many and np.ndim(radius_km) == 0 and radius_km < 100 and np.abs(lat).max() < 80:
            # A circle's shape hangs on its latitude alone. That of a kilometre away is right to 0.05 % of the radius.
            near_deg, row = np.unique(np.round(lat_deg[part], 2), return_inverse=True)
            ring_lat, ring_lon = _rings(near_deg[:, None], radius_km, vertices)
            shapes[part] = polygons(lat + (ring_lat - near_deg[:, None])[row], wrap_deg(lon + ring_lon[row]))
        else:
            ring_lat, ring_lon = _rings(lat, radius[part, None], vertices)
            shapes[part] = polygons(ring_lat, wrap_deg(lon + ring_lon))

    parallel(draw, chunks(len(shapes), 5000 if many else 500))
    shapes[radius == 0] = None
    return shapes


def bands(lat_deg: Array, lon_deg: Array, values: Array, ranges: Iterable[tuple[float, float]]) -> Iterator[Any]:
    """Yield the area of a grid whose values lie in each range of levels. NaN lies outside."""
    generator = contourpy.contour_generator(lon_deg, lat_deg, values, fill_type="ChunkCombinedOffsetOffset")
    for low, high in ranges:
        found: Any = generator.filled(low, high)
        (vertices,), (ring_starts,), (polygon_starts,) = found
        if vertices is None:
            yield shapely.MultiPolygon()
            continue
        parts = shapely.from_ragged_array(
            shapely.GeometryType.POLYGON, vertices, (ring_starts.astype(np.int64), polygon_starts.astype(np.int64))
        )
        area = shapely.multipolygons(parts)
        yield cut_at_antimeridian(area if area.is_valid else shapely.union_all(valid_area(parts)))


def wedges(lat_deg: Array, lon_deg: Array, start_deg: Array, width_deg: Array, radius_km: float) -> Array:
    """Return sectors of circles, clockwise from an azimuth. Narrow ones are triangles."""
    found = np.empty(len(lat_deg), object)
    for vertices, some in ((2, width_deg <= 12), (37, width_deg > 12)):
        azimuth_deg = start_deg[some, None] + np.minimum(width_deg[some, None], 359.9) * np.linspace(0, 1, vertices)
        lat, lon = travel(lat_deg[some, None], lon_deg[some, None], azimuth_deg, radius_km)
        found[some] = polygons(np.column_stack([lat_deg[some], lat]), np.column_stack([lon_deg[some], lon]))
    return found
