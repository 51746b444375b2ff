"""metsat: an earth station's criteria, zones and links."""

import numpy as np
import pytest
import shapely

import geotool
from tests.helpers import WGS84, look, raster_at, scenario, stations, write_raster

STATION = {"site": (45, 5), "satellite_lon": 5, "ground_m": 0}


@pytest.mark.parametrize(("system", "printed"), [("A", (-129.1, -140.7, -114.4)), ("B", (-132.0, -145.7, -117.3))])
def test_metsat_criteria(cli, system, printed):
    found = cli("metsat", "--system", system, "--json").json
    assert [
        found[key] for key in ("long_term_space_dbw", "long_term_terrestrial_dbw", "short_term_dbw")
    ] == pytest.approx(printed, abs=0.15)
    assert (found["short_term_percent"], found["one_satellite_reduction_db"]) == pytest.approx((0.025, 4.06), abs=0.005)


def test_a_link_with_no_margin_has_no_criterion():
    result = geotool.metsat(scenario(metsat__rain_margin_db=25), **STATION)
    assert result.summary["long_term_terrestrial_dbw"] is None and "no margin" in result.warnings[0]
    assert set(result["zones"]["criterion"]) == {"short term"}


def test_neighbours_by_hand():
    # An equal satellite 2° away arrives at 21.47 dBi where the wanted one has 60.66 and gives -102.08 dBW per 10 MHz.
    rows = geotool.metsat()["neighbours"]
    assert rows["level_dbw_10mhz"][0] == pytest.approx(-102.08 - 60.66 + 21.47, abs=0.02)
    assert rows["noise_rise_percent"][0] == pytest.approx(100 * 10 ** ((-141.27 + 133.83) / 10), rel=0.01)
    assert rows["coordinate"].tolist() == [True, True] + [False] * 6


@pytest.fixture(scope="module")
def sited():
    return geotool.metsat(scenario(metsat__link_eirp_dbw_mhz=-20), **STATION)


def test_a_zone_ends_where_the_budget_says(sited):
    # Behind the dish (-10 dBi), within sight: -20 + 10 - 10 - free space - 0.064 dB/km equals the criterion.
    assert sited.summary["range_km"] == pytest.approx(look(45, 5, 0.01, 5)[2])
    zone = sited["zones"].query("zone == 'long term, toward'").geometry.iloc[0]
    north_km = WGS84.inv(5, 45, 5, zone.intersection(shapely.LineString([(5, 45), (5, 46)])).bounds[3])[2] / 1e3
    assert -20 - 92.448 - 20 * np.log10(18.2 * north_km) - 0.064 * north_km == pytest.approx(
        sited.summary["long_term_terrestrial_dbw"], abs=0.05
    )
    assert sited["zones"].is_valid.all() and any("lower bound" in warning for warning in sited.warnings)


def test_real_links_by_hand_and_their_sum(sited):
    lon, lat, _ = WGS84.fwd(5, 45, 0, 1000)
    links = stations(
        lat=lat,
        lon=lon,
        ground_m=0,
        eirp_dbw_mhz=-20,
        gain_dbi=47.7,
        bandwidth_mhz=20,
        elevation_deg=-1.15,
        frequency_ghz=[18.2, 18.2, 18.1, 18.355, 19, 18.3],
        azimuth_deg=[180, 180, 180, 180, 180, 0],
    )
    result = geotool.metsat(**STATION, stations=links)
    level = -20 - 92.448 - 20 * np.log10(18.2) - 0.064
    assert result["stations"]["level_dbw_10mhz"].tolist() == pytest.approx(
        [level, level, level, level - 3.01, np.nan, level - 57.7], abs=0.03, nan_ok=True
    )
    assert result.summary["links_sum_dbw"] == pytest.approx(level + 3.01, abs=0.03)
    assert raster_at(sited.rasters["level_toward"], lat, lon) == pytest.approx(level, abs=0.1)


def test_a_ridge_shields_the_station(tmp_path):
    ground = np.zeros((400, 400))
    ground[150] = 200
    dem = write_raster(tmp_path / "d.tif", ground, 4.8, 45.2, 0.001)
    result = geotool.metsat(scenario(metsat__reach_km=15), **STATION, dem=dem)
    zone = result["zones"].query("zone == 'short term, toward'").geometry.iloc[0]
    assert (
        zone.contains(shapely.Point(5, 44.9))
        and zone.contains(shapely.Point(5, 45.04))
        and not zone.contains(shapely.Point(5, 45.1))
    )


def test_zones_cross_the_antimeridian():
    zones = geotool.metsat(site=(-17, 179.9), satellite_lon=-170)["zones"]
    assert zones.is_valid.all() and zones.total_bounds[[0, 2]].tolist() == [-180, 180]


def test_the_fcc_paths(shared):
    path, place = shared / "stations" / "fcc_uls_paths.csv", {"site": (40.7, -74.2), "satellite_lon": -75}
    with pytest.raises(geotool.InputError, match="without bandwidth_mhz"):
        geotool.metsat(**place, stations=path)
    result = geotool.metsat(**place, stations=path, options=geotool.ReadOptions(defaults={"bandwidth_mhz": 40}))
    assert len(result["left_out"]) == 4562
    assert (
        result.summary["co_channel_links"] == result["stations"]["frequency_ghz"].between(18.03, 18.37, "neither").sum()
    )
    assert result["stations"].query("distance_km > 400")["margin_db"].min() > 100


def test_a_site_keeps_the_criteria_of_table_1(sited):
    assert sited["criteria"]["level_dbw_10mhz"].tolist() == pytest.approx([-129.1, -140.7, -114.4], abs=0.15)
    gain_db = 20 * np.log10(41_343 / look(45, 5, 0.01, 5)[2])
    assert sited.summary["short_term_margin_db"] == pytest.approx(4.49 + gain_db, abs=0.1)
