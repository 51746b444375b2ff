"""An extent in any CRS, as geotool's west, south, east and north."""

from __future__ import annotations

from contextlib import suppress
from math import isfinite
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsProcessingException,
    QgsRectangle,
)

DEGREES = "EPSG:4326"
_STEPS = 64  # along each side
_WHOLE_GAP_DEG = 15  # with no wider gap between its points, an extent goes round the world


def typed_across_180(value: Any) -> bool:
    """Return whether a text such as “177,-178,-19,-16” runs east across 180°. QGIS would swap its first two numbers."""
    try:
        west, east = (float(number) for number in value.split(",")[:2])
    except (AttributeError, ValueError):
        return False
    return 180 < west - east < 360


def _points(box: QgsRectangle, transform: QgsCoordinateTransform) -> list[QgsPointXY]:
    """Return a lattice over the box, without what lies off the globe."""
    points = []
    for column in range(_STEPS + 1):
        for row in range(_STEPS + 1):
            x = box.xMinimum() + box.width() * column / _STEPS
            y = box.yMinimum() + box.height() * row / _STEPS
            with suppress(QgsCsException):
                points.append(transform.transform(QgsPointXY(x, y)))
    return [point for point in points if isfinite(point.x()) and isfinite(point.y())]


def _wrapped(lon_deg: float) -> float:
    return lon_deg if abs(lon_deg) <= 180 else (lon_deg + 180) % 360 - 180


def _west_and_east(longitudes_deg: list[float]) -> tuple[float, float]:
    """Return the ends of the shortest arc that holds all the longitudes."""
    ordered = sorted(_wrapped(each) for each in longitudes_deg)
    gaps = [(ordered[rank] - ordered[rank - 1] + (0 if rank else 360), rank) for rank in range(len(ordered))]
    gap_deg, rank = max(gaps)
    if gap_deg < _WHOLE_GAP_DEG and (rank or max(longitudes_deg) - min(longitudes_deg) >= 360):
        return -180.0, 180.0
    return ordered[rank], ordered[rank - 1]


def in_degrees(
    box: QgsRectangle, crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
) -> tuple[float, float, float, float]:
    """Return the west, south, east and north. West is above east for an extent across 180°."""
    degrees = QgsCoordinateReferenceSystem(DEGREES)
    points = _points(box, QgsCoordinateTransform(crs, degrees, context))
    if not points:
        raise QgsProcessingException("The extent lies off the globe. Draw it again, or check its CRS.")
    west, east = _west_and_east([point.x() for point in points])
    latitudes_deg = [point.y() for point in points]
    for pole_deg in () if crs.isGeographic() else (-90.0, 90.0):
        with suppress(QgsCsException):
            if box.contains(QgsCoordinateTransform(degrees, crs, context).transform(QgsPointXY(0, pole_deg))):
                latitudes_deg.append(pole_deg)
    return west, max(min(latitudes_deg), -90.0), east, min(max(latitudes_deg), 90.0)
