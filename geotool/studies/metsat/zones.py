"""The coordination zones around an earth station."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import bilinear
from geotool.geometry import shapes
from geotool.geometry.earth import course, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.lattice import area_km2
from geotool.model.earth_station import EarthStation
from geotool.model.metsat_budget import REFERENCE_MHZ
from geotool.radio.antennas import f699_gain_dbi
from geotool.radio.decibels import to_db
from geotool.result import Raster
from geotool.studies.metsat.view import level_style

_RASTER_CELLS = 500


def zones(station: EarthStation, criteria: dict[str, float]) -> tuple[gpd.GeoDataFrame, dict[str, Raster]]:
    """Polygons for each criterion and pointing, and the level of a link aimed at the station or away."""
    settings, (azimuth_deg, distance_km, coupling_db) = station.settings, station.coupling_db()
    # The grid is closed around north, and inward to the station itself.
    level_dbw = (
        np.pad(np.pad(coupling_db, ((0, 1), (0, 0)), "wrap"), ((0, 0), (1, 0)), "edge")
        + settings.link_eirp_dbw_mhz
        + to_db(REFERENCE_MHZ)
    )
    azimuth_deg, distance_km = np.append(azimuth_deg, azimuth_deg[0]), np.append(0, distance_km)
    lat, lon = travel(station.lat_deg, station.lon_deg, azimuth_deg[:, None], distance_km)
    lon = station.lon_deg + wrap_deg(lon - station.lon_deg)
    gains_db = {"toward": 0.0, "away": float(f699_gain_dbi(180.0, settings.link_gain_dbi)) - settings.link_gain_dbi}
    rows = []
    for pointing, gain_db in gains_db.items():
        for term, criterion_dbw in criteria.items():
            (area,) = shapes.bands(lat, lon, level_dbw + gain_db, [(criterion_dbw, 1e3)])
            if not area.is_empty:
                edge_lon, edge_lat = shapely.get_coordinates(area).T
                reach_km = course(station.lat_deg, station.lon_deg, edge_lat, edge_lon)[1].max()
                rows.append(
                    (f"{term}, {pointing}", term, pointing, criterion_dbw, reach_km, float(area_km2(area)), area)
                )
    table = pd.DataFrame(
        rows, columns=["zone", "criterion", "pointing", "criterion_dbw_10mhz", "reach_km", "area_km2", "shape"]
    )
    table = table.sort_values("area_km2", ascending=False, ignore_index=True)
    areas = table.pop("shape").to_numpy(object)

    shown = distance_km <= min(1.15 * table["reach_km"].to_numpy(float).max(initial=1), settings.reach_km)
    bounds = (
        float(lon[:, shown].min()),
        float(lat[:, shown].min()),
        float(lon[:, shown].max()),
        float(lat[:, shown].max()),
    )
    grid = LatLonGrid(bounds, _RASTER_CELLS, _RASTER_CELLS)
    toward_deg, away_km = course(station.lat_deg, station.lon_deg, grid.lat_deg[:, None], grid.lon_deg)
    row, column = (
        (toward_deg - azimuth_deg[0]) % 360 * (len(azimuth_deg) - 1) / 360,
        np.interp(away_km, distance_km, np.arange(len(distance_km))),
    )
    values = np.where(away_km <= settings.reach_km, bilinear(level_dbw, row, column), np.nan).astype(np.float32)

    rasters = {
        f"level_{pointing}": Raster(
            values + np.float32(gain_db), bounds, "dBW/10 MHz", level_style(pointing, min(criteria.values()))
        )
        for pointing, gain_db in gains_db.items()
    }
    return shapes.layer(table, areas), rasters
