"""Headlines that count the sums, and advice on links that holds when it is followed."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.geometry.earth import travel
from tests.helpers import ROOT, scenario, stations
from tests.studies.test_link_zones import cell

FAULTS = ROOT / "tests/faults/studies"
MADRID = {"site": (40.45, -3.95), "satellite_lon": 0}
MEXICO = (19.375, -99.075)


def test_the_sum_of_links_leads_the_headline():
    links = pd.read_csv(FAULTS / "twelve_links.csv")
    incomplete = links[:1].assign(id=99, azimuth_deg=np.nan)
    result = geotool.metsat(scenario(metsat__reach_km=5), **MADRID, stations=pd.concat([links, incomplete]))
    assert result.summary["conclusion"].splitlines()[1].startswith("Together the links are 9.3 dB over")
    assert "1 station is left out" in result.summary["conclusion"]
    assert (result.summary["links_over"], result.summary["exceeded"]) == (0, True)


def test_zones_links_and_hops_stand_on_the_same_ground():
    place = (39.999093, -3.95)
    settings = scenario(metsat__reach_km=60, metsat__link_eirp_dbw_mhz=30, metsat__link_gain_dbi=40)
    result = geotool.metsat(settings, **MADRID, stations=FAULTS / "madrid50km.csv")
    link = result["stations"].iloc[0]
    assert link["margin_db"] == pytest.approx(-18.4, abs=0.1)
    assert result["zones"].set_index("zone").geometry["long term, toward"].contains(link.geometry)
    hop = geotool.hop(from_site=place, to_site=MADRID["site"], percent=20, gain_dbi=40 + link["station_gain_dbi"])
    assert hop.summary["basic_loss_db"] == pytest.approx(link["path_loss_db"], abs=0.02)
    assert hop.summary["exceeded"] is None
    dish = pd.DataFrame({"name": ["M"], "lat": [40.45], "lon": [-3.95], "satellite_lon": [0]})
    safe_dbw_mhz = cell(*place, 18.2, earth_stations=dish)["safe_eirp"]
    assert safe_dbw_mhz == pytest.approx(30 + link["least_margin_db"], abs=0.3)


def test_a_cell_shows_where_the_link_alone_exceeds_the_criterion():
    link = pd.read_csv(FAULTS / "open_link.csv").iloc[0]
    level = cell(link["lat"], link["lon"], 26, {"zones__link_max_elevation_deg": 0})
    assert (level["zone"], level["alone_excess"]) == ("constrained", pytest.approx(7.6, abs=0.1))
    assert cell(link["lat"], link["lon"], 26)["closed_azimuths"] > level["closed_azimuths"]


@pytest.mark.parametrize(("lat", "lon"), [(39.694, 2.961), (-16.5, -68.1), (68, 20)])
def test_links_at_the_safe_power_pass_check_and_scan(lat, lon):
    found = cell(lat, lon, 26)
    safe_dbw_mhz = found["safe_eirp"]
    azimuth_deg, elevation_deg = (each.ravel() for each in np.meshgrid(np.arange(0, 360, 0.5), [-5, 0, 1.5, 5]))
    radio = {"lat": lat, "lon": lon, "gain_dbi": 40, "frequency_ghz": 26, "bandwidth_mhz": 28}
    links = stations(**radio, eirp_dbw_mhz=safe_dbw_mhz, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)
    checked = geotool.check(links)["stations"]
    assert (checked["verdict"] == "pass").all()

    seen = geotool.check(None, site=(lat, lon))["positions"].sort_values("apparent_elevation_deg")
    lowest_and_binding = pd.concat([seen[:1], seen[seen["drs_lon_deg"] == found["drs_lon_deg"]]])
    excesses_db = []
    for position in lowest_and_binding.itertuples():
        beam = {"azimuth_deg": [position.azimuth_deg], "elevation_deg": min(position.apparent_elevation_deg, 5)}
        settings = scenario(drs__longitudes_deg=[position.drs_lon_deg], scan__step_deg=1)
        link = stations(**radio, eirp_dbw_mhz=safe_dbw_mhz, **beam)
        result = geotool.scan(None, settings, stations=link)
        assert result.summary["exceeded"] is False
        excesses_db.append(result["drs"]["excess_db"][0])
        excesses_db.append(safe_dbw_mhz - geotool.check(link)["stations"]["max_eirp_dbw_mhz"][0])
    assert -0.2 < max(excesses_db) <= 0  # and no more power would pass


def test_the_closed_azimuths_are_those_that_fail_at_some_elevation():
    lat, lon = 39.694, 2.961
    azimuth_deg, elevation_deg = np.meshgrid(np.arange(0, 360, 0.2), np.arange(0, 5.1, 0.5))
    beams = {"azimuth_deg": azimuth_deg.ravel(), "elevation_deg": elevation_deg.ravel()}
    links = stations(lat=lat, lon=lon, gain_dbi=40, frequency_ghz=26, eirp_dbw_mhz=33, **beams)
    fails = (geotool.check(links)["stations"]["verdict"] == "fail").to_numpy().reshape(azimuth_deg.shape)
    found = cell(lat, lon, 26, {"drs__criterion_dbw_mhz": -100})
    assert fails.any() and found["closed_azimuths"] == pytest.approx(100 * fails.any(axis=0).mean(), abs=0.15)


def reference_links(count, lat, lon):
    radio = {"frequency_ghz": 55.31, "bandwidth_mhz": 14, "power_dbw": -10, "gain_dbi": 41, "elevation_deg": 0}
    return stations(lat=lat, lon=lon, azimuth_deg=np.arange(count), **radio)


def sensor_room(deployed):
    return int(cell(*MEXICO, 55.31, stations=deployed)["sensor_room"])


def test_the_room_at_55_ghz_is_what_pixels_accepts():
    room = sensor_room(reference_links(1, 0, 0))
    links = pd.read_csv(FAULTS / "room_55ghz.csv")
    assert room == 10
    assert [geotool.pixels(links[:count]).summary["clusters_over"] for count in (room, room + 1)] == [0, 1]


@pytest.mark.parametrize("azimuth_deg", [45, 200])
def test_the_room_at_55_ghz_holds_wherever_the_circle_falls(azimuth_deg):
    deployed = reference_links(3, *map(float, travel(*MEXICO, azimuth_deg, 15.8))).assign(ground_m=2240)
    room = sensor_room(deployed)
    filled = pd.concat([deployed, reference_links(room, *MEXICO)], ignore_index=True)
    assert 0 < room < 10
    assert geotool.pixels(filled.assign(id=filled.index)).summary["clusters_over"] == 0


def test_barred_stations_and_roofs_count_in_pixels():
    summary = geotool.pixels(reference_links(1, *MEXICO)).summary
    assert (summary["clusters_over"], summary["exceeded"]) == (0, True)
    assert summary["conclusion"].startswith("1 link uses a band that is kept for passive sensors.\nA reflection")
    assert geotool.pixels(reference_links(1, 52, 5).assign(frequency_ghz=57)).summary["exceeded"] is False


def test_a_sweep_names_its_worst_combination(cli):
    swept = ("--drs", -41, "--sweep", "hubs.eirp_dbw_mhz=-20,20", "--set", "scan.step_deg=1", "--json")
    summary = cli("scan", ROOT / "data/cities.csv", *swept).json
    assert summary["exceeded"] is True
    assert "1 of 2 combinations" in summary["conclusion"] and "e.i.r.p. (dBW/MHz) set to 20" in summary["conclusion"]
