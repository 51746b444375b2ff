"""One term added to a path moves every command that uses the path, and by just that much."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.model.budget import Budget, Term
from geotool.model.paths import earth_space, terrestrial
from tests.helpers import ROOT, stations, three_cities

TRIAL_DB = 10.0
TRIAL = Budget(Term("Trial", -TRIAL_DB, "none"))
DATA = ROOT / "data"
ONE = {"drs.longitudes_deg": [-41]}
AROUND_LOS_ANGELES = (-120, 32, -116, 36)
HUBS = stations(kind="hub", lat=[34.0, 34.1], lon=-118.0, eirp_dbw_mhz=8.0)
NO_CITY = three_cities().iloc[2:]  # Bonn has no hub
IMT = geotool.Scenario.preset("imt").replace(ONE)
BASE_STATION = stations(kind="imt", lat=40.4, lon=-3.7, eirp_dbw=18.0, bandwidth_mhz=200.0, azimuth_deg=270.0)
EARTH_STATION = {"site": (37.94, -75.46), "satellite_lon": -75, "ground_m": 10}


@pytest.fixture
def add_to_space(monkeypatch):
    usual = earth_space.Air.budget
    return lambda: monkeypatch.setattr(earth_space.Air, "budget", lambda air, rays: usual(air, rays) + TRIAL)


@pytest.fixture
def add_to_ground(monkeypatch):
    usual = terrestrial.path_budget
    return lambda: monkeypatch.setattr(terrestrial, "path_budget", lambda losses: usual(losses) + TRIAL)


def _assessed(new, victim_kind, **given):
    """The level of one new station over each limit, as applied for. With nothing granted before, no sum bends it."""
    found = geotool.assess(new, ONE, **given)["findings"]
    alone = (found["victim_kind"] == victim_kind) & (found["remark"] != "long term, with all other stations")
    return -found[alone].sort_values(["victim", "remark"])["margin_db"]


def _first(file):
    return pd.read_csv(DATA / file).head(1)


TO_SPACE = {
    "run": lambda: geotool.run(three_cities(), ONE)["look_angles"]["total_interference_dbw_mhz"],
    "run, inclined": lambda: geotool.run(three_cities(), ONE | {"drs.inclination_deg": 5})["cities"]["eirp_excess_db"],
    "run's pixels": lambda: -geotool.run(three_cities(), ONE)["worst_pixels"]["margin_db"],
    "scan": lambda: geotool.scan(three_cities(), ONE | {"scan.raster_deg": 2})["drs"]["peak_dbw_mhz"],
    "track": lambda: geotool.track(None, ONE | {"track.days": 0.2}, stations=HUBS)["drs"]["peak_dbw_mhz"],
    "pocs": lambda: geotool.pocs(three_cities(), {"pocs.days": 0.2})["receivers"]["peak_dbw_mhz"],
    "plan": lambda: geotool.plan(three_cities(), ONE)["drs"]["peak_before_dbw_mhz"],
    "check": lambda: geotool.check(HUBS, ONE, cities=three_cities())["stations"]["sum_excess_db"],
    "pixels": lambda: -geotool.pixels(DATA / "links_55ghz.csv")["worst_pixels"]["margin_db"],
    "Table 3": lambda: -geotool.pixels()["table_3"]["margin_db"],
    "path": lambda: -pd.Series(geotool.path(elevation_deg=20, range_km=39_500).summary["basic_loss_db"]),
    "explain": lambda: pd.Series(geotool.explain("Los Angeles", three_cities(), ONE).summary["excess_db"]),
    "assess, a hub": lambda: _assessed(HUBS.head(1), "relay satellite"),
    "assess, 55 GHz": lambda: _assessed(_first("links_55ghz.csv"), "passive sensor"),
    "assess, 5G at a relay": lambda: _assessed(BASE_STATION, "relay satellite"),
    "assess, 5G at the sensor": lambda: _assessed(BASE_STATION, "passive sensor"),
    "run, 5G": lambda: geotool.run(three_cities(), IMT)["cities"][
        ["eirp_excess_db", "high_excess_db", "sensor_excess_db"]
    ],
    "scan, 5G": lambda: geotool.scan(three_cities(), IMT.replace({"scan.raster_deg": 2}))["drs"]["peak_dbw_mhz"],
    "check, 5G at a relay": lambda: geotool.check(BASE_STATION, ONE, assume="none")["stations"]["sum_excess_db"],
    "check, 5G at the sensor": lambda: (
        -pd.Series(geotool.check(BASE_STATION, ONE, assume="none").summary["base_station_sums"]["sensor_margin_db"])
    ),
}


@pytest.mark.parametrize("command", TO_SPACE)
def test_a_level_in_space_moves_by_the_added_term(add_to_space, command):
    before_db = TO_SPACE[command]().dropna()
    add_to_space()
    assert len(before_db)
    np.testing.assert_allclose(TO_SPACE[command]().dropna(), before_db - TRIAL_DB, atol=1e-3)


def _zones(changes):
    chosen = {"zones.resolution_deg": 0.5, "drs.longitudes_deg": [-41, -49, -139, -174]} | changes
    return geotool.zones(three_cities(), chosen, bbox=AROUND_LOS_ANGELES).rasters["hub_room"].values


def _allotted(changes):
    chosen = ONE | {"zones.resolution_deg": 2} | changes
    return geotool.allot(NO_CITY, chosen, bbox=AROUND_LOS_ANGELES)["allotments"]["hub_budget"].to_numpy(float)


@pytest.mark.parametrize("room", [_zones, _allotted])
def test_room_moves_as_it_does_under_a_criterion_that_is_higher_by_the_term(add_to_space, room):
    before, expected = room({}), room({"drs.criterion_dbw_mhz": -148 + TRIAL_DB})
    add_to_space()
    assert expected.sum() > 5 * before.sum()
    np.testing.assert_allclose(room({}), expected, atol=1)


def _metsat():
    result = geotool.metsat({"metsat.reach_km": 5}, **EARTH_STATION, stations=DATA / "links_18ghz.csv")
    return result["stations"][["level_dbw_10mhz", "short_term_level_dbw_10mhz"]].dropna().to_numpy()


def _link_zones():
    around = {"earth_stations": DATA / "earth_stations.csv", "bbox": (-4.2, 40.2, -3.8, 40.6)}
    return -geotool.zones(None, {"zones.resolution_deg": 0.1}, link=18.2, **around).rasters["safe_eirp"].values


def _hop():
    return -geotool.hop(from_site=(48, 10), to_site=(48, 10.3))["percentages"]["basic_loss_db"]


def _assessed_at_a_link():
    new = pd.read_csv(DATA / "application.csv").query("id == 'NEW-2'")
    return _assessed(new, "link", stations=DATA / "register.csv")


def _assessed_at_its_own_receiver():
    new = pd.read_csv(DATA / "application.csv").query("id == 'NEW-2'")
    return _assessed(new, "own receiver", stations=DATA / "register.csv")


def _assessed_at_an_earth_station():
    new = _first("links_18ghz.csv").assign(lat=40.5, lon=-3.9)
    return _assessed(new, "earth station", earth_stations=_first("earth_stations.csv"))


def _base_station_at_an_earth_station():
    return _assessed(BASE_STATION, "earth station", earth_stations=DATA / "earth_stations_26ghz.csv")


def _interference_in_link():
    """Return I/N, from the margin that it takes. The link's own signal is no interference, and has its own terms."""
    own = _first("planned_links.csv")
    behind = own.assign(id="Other", lat=45.015, lon=9.0, rx_lat=45.04, rx_lon=9.1, eirp_dbw=0)
    taken_db = geotool.link(own, stations=behind)["links"]["degradation_db"]
    return 10 * np.log10(10 ** (taken_db / 10) - 1)


ALONG_THE_GROUND = [
    _interference_in_link,
    _metsat,
    _link_zones,
    _hop,
    _assessed_at_a_link,
    _assessed_at_its_own_receiver,
    _assessed_at_an_earth_station,
    _base_station_at_an_earth_station,
]


@pytest.mark.parametrize("level_db", ALONG_THE_GROUND)
def test_a_level_along_the_ground_moves_by_the_added_term(add_to_ground, level_db):
    before_db = level_db()
    add_to_ground()
    assert np.isfinite(before_db).any()
    np.testing.assert_allclose(level_db(), before_db - TRIAL_DB, atol=0.011)  # zones round down to a hundredth


def _separations_km(changes):
    chosen = IMT.replace({"metsat.reach_km": 40} | changes)
    result = geotool.zones(None, chosen, earth_stations=pd.read_csv(DATA / "earth_stations_26ghz.csv").tail(1))
    return result["separations"][["separation_km", "separation_in_clutter_km"]].to_numpy(float)


def test_5g_zones_move_as_they_do_for_a_station_that_is_weaker_by_the_term(add_to_ground):
    before_km = _separations_km({})
    expected_km = _separations_km({"imt.element_power_dbm": IMT.imt.element_power_dbm - TRIAL_DB})
    add_to_ground()
    assert (expected_km[:, 0] < before_km[:, 0] / 2).all()
    np.testing.assert_allclose(_separations_km({}), expected_km, rtol=0.01)
