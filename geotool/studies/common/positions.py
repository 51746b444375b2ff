"""The layers of the relay satellites."""

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array
from geotool.geometry import relay, shapes
from geotool.geometry.earth import wrap_deg
from geotool.radio.refraction import horizon_geometric_deg
from geotool.scenario import Scenario


def position_layers(scenario: Scenario, columns: dict[str, Array]) -> dict[str, gpd.GeoDataFrame]:
    """`drs` and `drs_horizons`, with a study's columns."""
    lon_deg = np.array(scenario.drs.longitudes_deg)
    altitude_km = 0.0 if scenario.hubs.altitude_m == "terrain" else scenario.hubs.altitude_m / 1e3
    lat, lon = relay.view_edge(0.0, horizon_geometric_deg(altitude_km), altitude_km, scenario.path.earth)
    rings = shapes.polygons(np.tile(lat, (len(lon_deg), 1)), wrap_deg(lon + lon_deg[:, None]))
    columns = {"drs_lon_deg": lon_deg, **columns}
    return {
        "drs": shapes.layer(columns, shapes.points(0 * lon_deg, lon_deg)),
        "drs_horizons": shapes.layer(columns, rings),
    }
