"""How far the map around a mast reaches, and how fine it is."""

import numpy as np

from geotool.base.errors import InputError
from geotool.base.limits import LIMITS
from geotool.base.messages import option, setting
from geotool.base.wording import figure
from geotool.geometry.earth import MEAN_RADIUS_KM, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ends, Ground, HeightMap
from geotool.model.links.clearance import point_counts
from geotool.model.mast.cells import Bounds, grid_over
from geotool.model.mast.sight import fits_one_window

KM_A_DEGREE = np.radians(MEAN_RADIUS_KM)
_USUAL_CELLS = 1_500_000
_CELLS_WITHOUT_TERRAIN = 250_000
_USUAL_SLOW_POINTS = 20_000_000
_PROBES = 129  # along a side, in the search for the terrain's edges
_WIDEST_DEG = 60


def circle_bounds(mast: Ends, radius_km: float) -> Bounds:
    """Return the bounds of a circle. Across the antimeridian, its east passes 180."""
    lat_deg, lon_deg = travel(mast.lat_deg, mast.lon_deg, np.arange(360.0), radius_km)
    east_deg = wrap_deg(lon_deg - mast.lon_deg)
    if np.ptp(east_deg) > _WIDEST_DEG:
        raise InputError(f"{option('from_site')} is too near a pole to map. Give latitude, then longitude.")
    west_deg = float(wrap_deg(mast.lon_deg + east_deg.min()))
    return west_deg, float(lat_deg.min()), west_deg + float(np.ptp(east_deg)), float(lat_deg.max())


def shared_bounds(bounds: Bounds, other: Bounds) -> Bounds | None:
    """Return what two boxes share, in the longitudes of the first."""
    for turn_deg in (0, 360, -360):
        west, east = max(bounds[0], other[0] + turn_deg), min(bounds[2], other[2] + turn_deg)
        south, north = max(bounds[1], other[1]), min(bounds[3], other[3])
        if west < east and south < north:
            return west, south, east, north
    return None


def covered_bounds(dem: HeightMap, mast: Ends, bounds: Bounds) -> Bounds:
    """Shrink bounds to the terrain within them. A second search serves terrain that is small beside them."""
    for _ in range(2):
        west, south, east, north = bounds
        lon_deg = np.sort(np.append(np.linspace(west, east, _PROBES), min(west + (mast.lon_deg - west) % 360, east)))
        lat_deg = np.sort(np.append(np.linspace(south, north, _PROBES), np.clip(mast.lat_deg, south, north)))
        known = ~np.isnan(dem.height_m(*np.meshgrid(lat_deg, wrap_deg(lon_deg), indexing="ij")))
        if not known.any():
            break
        rows, columns = (np.flatnonzero(known.any(axis=axis))[[0, -1]] + np.array([-1, 1]) for axis in (1, 0))
        south, north = lat_deg.take(rows, mode="clip").tolist()
        west, east = lon_deg.take(columns, mode="clip").tolist()
        bounds = west, south, east, north
    return bounds


def _usual_and_most_cells(ground: Ground, mast: Ends, bounds: Bounds) -> tuple[float, float]:
    most = LIMITS["squares around a mast"]
    if ground.dem is None:
        return _CELLS_WITHOUT_TERRAIN, most
    if fits_one_window(ground, mast, bounds):
        return _USUAL_CELLS, most
    points = float(point_counts(ground, np.array([(bounds[3] - bounds[1]) * KM_A_DEGREE / 2]))[0])
    return _USUAL_SLOW_POINTS / points, min(10 * _USUAL_SLOW_POINTS / points, most)


def fitting_grid(ground: Ground, mast: Ends, bounds: Bounds, resolution_deg: float | None) -> LatLonGrid:
    """Return cells of the size that is asked for, or else squares as large as the terrain's own, if they fit."""
    west, south, east, north = bounds
    area_deg2 = (east - west) * (north - south)
    usual, most = _usual_and_most_cells(ground, mast, bounds)
    if resolution_deg:
        if (count := area_deg2 / resolution_deg**2) > most:
            enough_deg = float(figure(1.06 * np.sqrt(area_deg2 / most), 2))  # two digits lose under 5 %
            raise InputError(
                f"Squares of {resolution_deg:g}° are too many around this mast: {count:,.0f}, and the limit is"
                f" {most:,.0f}. Give {setting('zones.resolution_deg', enough_deg)} or more, or a smaller area with"
                f" {option('bbox', ...)}."
            )
        return grid_over(bounds, resolution_deg, resolution_deg)
    shrink = float(np.cos(np.radians(mast.lat_deg)))
    own_deg = ground.dem.resolution_km / KM_A_DEGREE if ground.dem else 0.0
    height_deg = max(own_deg, float(np.sqrt(area_deg2 * shrink / usual)))
    return grid_over(bounds, height_deg, height_deg / shrink)
