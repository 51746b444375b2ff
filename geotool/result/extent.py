"""The part of the world that a map shows at first."""

import numpy as np
import shapely

from geotool.base.arrays import Array

WORLD = (-180.0, -60.0, 180.0, 78.0)
LOCAL_DEG = 60


def extent_of(shapes: Array) -> tuple[float, float, float, float]:
    """Return the west, south, east and north of some shapes, with a rim. East passes 180 across the antimeridian."""
    lon, lat = shapely.get_coordinates(shapes).T
    if not len(lon):
        return WORLD
    if np.ptp(lon) > 180 and np.ptp(lon % 360) < LOCAL_DEG:
        lon = lon % 360
    pad = max(0.08 * max(np.ptp(lon), np.ptp(lat)), 0.02 if len(lon) > 1 else 0.6)
    if np.ptp(lon) > 200:
        return WORLD
    return (
        float(lon.min() - pad),
        max(float(lat.min() - pad), -90),
        float(lon.max() + pad),
        min(float(lat.max() + pad), 90),
    )
