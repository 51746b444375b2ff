"""The coordination zones around an earth station, for the link that the settings describe."""

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.geometry import shapes
from geotool.geometry.earth import course, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ends
from geotool.geometry.lattice import area_km2
from geotool.model.receivers.downlink import REFERENCE_MHZ
from geotool.model.receivers.earth_station import EarthStation
from geotool.radio.antennas import f699_gain_dbi
from geotool.result.result import Raster
from geotool.studies.metsat.view import level_style

_RASTER_CELLS = 300
_NEAREST_KM = 0.01
_TERMS = {"long term": "level", "short term": "short_term_level"}  # and the names of their rasters


def _levels_dbw(station: EarthStation, lat_deg: Array, lon_deg: Array) -> Array:
    """Return the level from a link at each place, aimed at the station. The last axis is long term, then short term."""
    settings = station.settings
    links = Ends(lat_deg.ravel(), wrap_deg(lon_deg.ravel()), np.nan, settings.link_height_m)
    paths = station.arrivals(links, settings.reach_km, lambda *_: settings.link_gain_dbi)
    level_dbw = settings.link_eirp_dbw_mhz + paths.coupling_db(REFERENCE_MHZ)
    return np.reshape(level_dbw, (*lat_deg.shape, 2))


def _rings(station: EarthStation) -> tuple[Array, Array, Array]:
    """Distances, and the latitudes and longitudes of a polar grid that starts and ends at a fixed dish's azimuth."""
    azimuths, rings = (720, 260) if station.ground.dem else (360, 200)
    distance_km = np.geomspace(_NEAREST_KM, station.settings.reach_km, rings)
    azimuth_deg = np.nan_to_num(station.azimuth_deg) + np.arange(azimuths + 1) % azimuths * (360 / azimuths)
    lat, lon = travel(station.lat_deg, station.lon_deg, azimuth_deg[:, None], distance_km)
    return distance_km, lat, station.lon_deg + wrap_deg(lon - station.lon_deg)


def _raster_levels_dbw(station: EarthStation, grid: LatLonGrid) -> Array:
    """Each cell has its own path, as in `hop`."""
    lon, lat = np.meshgrid(grid.lon_deg, grid.lat_deg)
    within = course(station.lat_deg, station.lon_deg, lat, lon)[1] <= station.settings.reach_km
    level_dbw = np.full((*lat.shape, 2), np.nan, np.float32)
    level_dbw[within] = _levels_dbw(station, lat[within], lon[within])
    return level_dbw


def zones(station: EarthStation) -> tuple[gpd.GeoDataFrame, dict[str, Raster]]:
    """Polygons for each criterion and pointing, and the level of a link aimed at the station or away."""
    settings = station.settings
    distance_km, lat, lon = _rings(station)
    level_dbw = _levels_dbw(station, lat, lon)
    lat[:, 0], lon[:, 0] = station.lat_deg, station.lon_deg  # the grid closes inward on the station
    gains_db = {"toward": 0.0, "away": float(f699_gain_dbi(180.0, settings.link_gain_dbi)) - settings.link_gain_dbi}
    terms = {term: number for number, term in enumerate(_TERMS) if term in station.criteria}

    rows = []
    for (pointing, gain_db), (term, number) in itertools.product(gains_db.items(), terms.items()):
        criterion_dbw = station.criteria[term].level_dbw_10mhz
        percent = station.criteria[term].percent
        (area,) = shapes.bands(lat, lon, level_dbw[..., number] + gain_db, [(criterion_dbw, 1e3)])
        if not area.is_empty:
            edge_lon, edge_lat = shapely.get_coordinates(area).T
            reach_km = course(station.lat_deg, station.lon_deg, edge_lat, edge_lon)[1].max()
            rows.append(
                (f"{term}, {pointing}", term, pointing, criterion_dbw, reach_km, float(area_km2(area)), percent, area)
            )
    names = ["zone", "criterion", "pointing", "criterion_dbw_10mhz", "reach_km", "area_km2", "time_percent", "shape"]
    table = pd.DataFrame(rows, columns=names).sort_values("area_km2", ascending=False, ignore_index=True)
    areas = table.pop("shape").to_numpy(object)

    shown = distance_km <= 1.15 * table["reach_km"].to_numpy(float).max(initial=1)
    west, south = float(lon[:, shown].min()), float(lat[:, shown].min())
    grid = LatLonGrid(
        (west, south, float(lon[:, shown].max()), float(lat[:, shown].max())), _RASTER_CELLS, _RASTER_CELLS
    )
    cells_dbw = _raster_levels_dbw(station, grid)
    rasters = {
        f"{name}_{pointing}": Raster(
            cells_dbw[..., number] + np.float32(gain_db),
            grid.bounds,
            "dBW/10 MHz",
            level_style(term, pointing, np.nan_to_num(station.levels_dbw[number], nan=np.nanmin(station.levels_dbw))),
        )
        for number, (term, name) in enumerate(_TERMS.items())
        for pointing, gain_db in gains_db.items()
    }
    return shapes.layer(table, areas), rasters
