"""Turn a feature's shape, as it was drawn, into a valid area in longitude and latitude."""

from typing import Any

import numpy as np
import shapely

from geotool.base.arrays import Array
from geotool.geometry.shapes import cut_at_antimeridian, valid_area

_THINNEST = 1e-12  # an area over its perimeter squared; less is the rounding error of a line
_WHOLE_TURN_DEG = 359.99
_SURELY_ACROSS_DEG = 270  # an edge that seems longer than this is meant to go the other way round


def _polygons(shape: Any) -> list[Any]:
    if isinstance(shape, shapely.Polygon):
        return [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in _polygons(part)]


def polygonal(shape: Any) -> Any:
    """Return a collection's polygons, however deep they lie, or None if the shape has no polygon."""
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return shape
    polygons = _polygons(shape)
    return shapely.MultiPolygon(polygons) if polygons else None


def has_area(shapes: Array) -> Array:
    return np.asarray(shapely.area(valid_area(shapes)) > _THINNEST * shapely.length(shapes) ** 2)


def _steps_deg(ring: Any) -> Array:
    return np.diff(shapely.get_coordinates(ring)[:, 0])


def _rings(shape: Any) -> Array:
    return np.asarray(shapely.get_rings(shapely.get_parts(shape)))


def _turns(ring: Any, was_projected: bool) -> Array:
    """Return the whole turns that each edge's longitude loses at the antimeridian."""
    steps_deg = _steps_deg(ring)
    jumps = np.abs(steps_deg) > (180 if was_projected else _SURELY_ACROSS_DEG)
    if not was_projected and (np.abs(steps_deg[jumps]) > _WHOLE_TURN_DEG).all() and _is_band(ring, jumps):
        return np.zeros(len(steps_deg))
    return np.asarray(-np.sign(steps_deg) * jumps)


def _is_band(ring: Any, jumps: Array) -> bool:
    """Tell whether its edges from 180° W to 180° E are the sides of a band or a cap, and not steps over the line."""
    return bool(jumps.sum() < 2 or ring.is_simple)


def _enclosed(ring: Any, was_projected: bool) -> Any:
    lon_deg, lat_deg = shapely.get_coordinates(ring).T
    turns = _turns(ring, was_projected)
    lon_deg = lon_deg + 360 * np.append(0, turns.cumsum())
    if turns.sum():  # the ring goes round a pole
        lon_deg = np.round(lon_deg * 2**30) / 2**30  # so that both ends meet exactly after a whole turn
        pole_deg = np.copysign(90, lat_deg.mean())
        lon_deg = np.append(lon_deg, [lon_deg[-1], lon_deg[0]])
        lat_deg = np.append(lat_deg, [pole_deg, pole_deg])
    return cut_at_antimeridian(valid_area(shapely.Polygon(np.column_stack([lon_deg, lat_deg]))))


def crosses_antimeridian(shape: Any, was_projected: bool) -> bool:
    west, _, east, _ = shape.bounds
    return east - west > 180 and any(_turns(ring, was_projected).any() for ring in _rings(shape))


def has_long_edge(shape: Any) -> bool:
    """Tell whether an edge spans over half the world, so that it could be meant either way round."""
    west, _, east, _ = shape.bounds
    spans_deg = (np.abs(_steps_deg(ring)) for ring in _rings(shape))
    return east - west > 180 and any(((own > 180) & (own <= _WHOLE_TURN_DEG)).any() for own in spans_deg)


def on_the_globe(shape: Any, was_projected: bool) -> Any:
    """Return a valid area, cut at the antimeridian. A shape that was projected must have short edges only."""
    if not crosses_antimeridian(shape, was_projected):
        return cut_at_antimeridian(valid_area(shape))
    parts = []
    for polygon in _polygons(shape):
        if not polygon.is_empty:
            shell, *holes = (_enclosed(ring, was_projected) for ring in _rings(polygon))
            parts.append(shapely.difference(shell, shapely.union_all(holes)) if holes else shell)
    return shapely.union_all(parts)
