"""Where a 5G base station may stand beside an earth station."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import geotool
from geotool.base.errors import InputError
from tests.helpers import write_raster

LAT, LON = 45.0, 65.0  # far inland
POWER_DBW_10MHZ = -17.95
STEERED_DBI = 22.78
MEAN_DBI = 11.78


def zones(system, reach_km=20, lon=LON, dem=None, bbox=None, settings=None, **columns):
    dishes = pd.DataFrame({"name": ["Dish"], "lat": LAT, "lon": lon, "system": system, "height_m": 10, **columns})
    scenario = {"cities.transmitter": "imt", "metsat.reach_km": reach_km} | (settings or {})
    return geotool.zones(scenario=scenario, earth_stations=dishes, dem=dem, bbox=bbox)


def place(azimuth_deg, distance_km, lon=LON):
    lon, lat, _ = Geod(ellps="WGS84").fwd(lon, LAT, azimuth_deg, 1e3 * distance_km)
    return lat, lon


def zone_at(result, lat, lon):
    layer = result["zones"]
    (zone,) = layer["zone"][shapely.intersects_xy(layer.geometry.array, lon, lat)]
    return zone


def terrain(path, ridge_m=0):
    heights = np.zeros((300, 300))
    heights[:, 155] = ridge_m  # 4 km east of the dish
    return write_raster(path, heights, LON - 1.5, LAT + 1.5, 0.01)


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return terrain(tmp_path_factory.mktemp("terrain") / "flat.tif")


# Worked apart from this study, for 26 GHz on a smooth Earth. A dish above 60° has -10 dBi toward the horizon.
@pytest.mark.parametrize(
    ("system", "lowest_deg", "bare_km", "in_clutter_km"),
    [
        ("eess-leo", 5, 6.0, 0.26),
        ("eess-geo", 5, 25.4, 0.72),
        ("srs", 5, 81, 4.1),
        ("eess-leo", 60, 0.33, 0.25),
        ("eess-geo", 60, 2.6, 0.25),
        ("srs", 60, 23.3, 0.42),
    ],
)
def test_the_short_term_separations(flat, system, lowest_deg, bare_km, in_clutter_km):
    result = zones(system, max(5, 1.1 * bare_km), dem=flat, min_elevation_deg=lowest_deg, frequency_ghz=26)
    row = result["separations"].set_index("criterion").loc["short term"]
    assert row["separation_km"] == pytest.approx(bare_km, rel=0.05)
    assert row["separation_in_clutter_km"] == pytest.approx(in_clutter_km, rel=0.05)


@pytest.mark.parametrize(
    ("system", "lowest_deg", "percent", "needed_db"),
    [
        ("eess-leo", 60, 20, POWER_DBW_10MHZ + MEAN_DBI - 10 + 143),
        ("srs", 60, 0.001, POWER_DBW_10MHZ + STEERED_DBI - 10 + 146),
    ],
)
def test_hop_agrees_just_inside_and_just_outside(flat, system, lowest_deg, percent, needed_db):
    result = zones(system, 30, dem=flat, min_elevation_deg=lowest_deg, frequency_ghz=26)
    edge_km = result.summary["separation_km"]
    for factor, zone in ((0.96, "constrained"), (1.01, "open")):
        site = place(77, factor * edge_km)
        ends = {"from_site": site, "to_site": (LAT, LON), "height_m": 6, "rx_height_m": 10}
        loss_db = geotool.hop(**ends, frequency_ghz=26, percent=percent, dem=flat).summary["basic_loss_db"]
        assert zone_at(result, *site) == zone
        assert (loss_db > needed_db) == (zone == "open")
    assert f"{edge_km:g} km away from the earth station Dish" in result.summary["conclusion"]
    sheltered_km = result.summary["separation_in_clutter_km"]
    assert zone_at(result, *place(200, 0.98 * (sheltered_km - 0.01))) == "closed"  # it is rounded up to 10 m
    assert zone_at(result, *place(200, 1.01 * sheltered_km)) == "constrained"


def test_a_ridge_opens_the_ground_behind_it(tmp_path):
    result = zones("eess-leo", dem=terrain(tmp_path / "ridge.tif", 150), bbox=(64.8, 44.9, 65.2, 45.1))
    assert zone_at(result, *place(90, 8)) == "open"
    assert zone_at(result, *place(270, 8)) == "constrained"
    assert result["zones"].is_valid.all()
    assert result["zones"].union_all().area == pytest.approx(0.4 * 0.2)


def test_nothing_is_called_open_beyond_a_zone_whose_end_was_not_found():
    result = zones("srs", 10, bbox=(64, 44, 66, 46))
    assert "at least 10 km" in result.summary["conclusion"]
    assert "open" not in set(result["zones"]["zone"])
    assert "metsat.reach_km" in " ".join(result.warnings)


def test_without_clutter_the_whole_zone_is_closed_and_it_may_cross_the_antimeridian():
    result = zones("eess-leo", 5, lon=179.999, settings={"imt.clutter": False}, min_elevation_deg=60)
    radius_km = result.summary["separation_km"]
    assert result.summary["separation_in_clutter_km"] is None
    assert result.summary["area_km2"]["constrained"] == 0
    assert result.summary["area_km2"]["closed"] == pytest.approx(np.pi * radius_km**2, rel=0.03)
    assert zone_at(result, *place(90, 0.9 * radius_km, 179.999)) == "closed"


def test_a_dish_in_another_band_is_refused():
    with pytest.raises(InputError, match="eess-leo"):
        zones("A", satellite_lon=60)
