"""The sums at earth stations, relay satellites and sensors, and what their findings say."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool import ReadOptions, Scenario
from geotool.geometry.earth import Sites
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.earth_station_victim import EarthStationVictim
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.own_rules import OwnRules
from geotool.model.receivers.relay.victim import RelayVictims
from geotool.model.receivers.sensor.footprints import Footprints
from geotool.model.receivers.sensor.imager_victim import ImagerVictim
from geotool.model.receivers.sensor.sounder_victim import SounderVictim
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround
from tests.helpers import FAULTS, ROOT, write_raster

SUMS = FAULTS / "sums"
ONE_RELAY = {"drs.longitudes_deg": [-41]}
SRS = {"metsat.system": "srs", "metsat.height_m": 10, "metsat.reach_km": 5}
AIMED = {"lat": 45.0, "lon": 9.0, "bandwidth_mhz": 28, "gain_dbi": 45, "azimuth_deg": 0, "elevation_deg": 0}


def rows_of(*names):
    return pd.concat([pd.read_csv(SUMS / f"{name}.csv") for name in names], ignore_index=True)


def dish(ledger):
    station = EarthStation(ledger.scenario, ledger.register.ground, (52.3, 5.9, 10), None)
    return EarthStationVictim(ledger, "Dish", station)


def ledger_of(rows, settings=None):
    """The first row is applied for, and the others exist."""
    scenario = Scenario().replace(settings or {})
    register = StationRegister(read_stations(rows, ReadOptions()), scenario, BundledGround(None, None))
    return Ledger(scenario, register, applied_count=1)


def findings_of(victim, rows, settings=None):
    ledger = ledger_of(rows, settings)
    return victim(ledger).findings(Candidate(ledger.register, (0,)), 0)


def metsat(stations):
    return geotool.metsat(site=(52.3, 5.9), ground_m=10, stations=stations, scenario=SRS)


def test_steady_links_add_up_at_a_space_research_dish():
    result = metsat(SUMS / "srs_links.csv")
    steady_dbw = 10 * np.log10((10 ** (result["stations"]["level_dbw_10mhz"] / 10)).sum())
    assert steady_dbw + 146 == pytest.approx(4.7, abs=0.05)
    assert result.summary["links_sum_margin_db"] == pytest.approx(-146 - steady_dbw, abs=0.01)
    assert result.summary["links_over"] == 0
    assert result.view.exceeded
    assert "4.7 dB over the short-term criterion" in result.view.conclusion


def test_what_assess_grants_beside_that_dish_keeps_its_criterion():
    result = geotool.assess(SUMS / "srs_links.csv", earth_stations=SUMS / "srs.csv", scenario=ONE_RELAY)
    assert result.view.exceeded
    assert 0 < result.summary["grant"] <= 3  # each takes a third of the criterion
    assert metsat(result["granted"]).summary["links_sum_margin_db"] >= -0.01
    assert any("earth station Dish may be higher" in warning for warning in result.warnings)


@pytest.mark.parametrize(("cut_db", "over_db", "fails"), [(0, 4.67, True), (15, 4.17, False)])
def test_existing_links_fill_the_dish_and_it_is_said_to_be_over(cut_db, over_db, fails):
    """Each of the nine is 4.87 dB under the criterion."""
    rows = rows_of("srs_links")
    rows.loc[0, "eirp_dbw"] -= cut_db
    alone, summed = findings_of(dish, rows, SRS)
    assert not alone.fails
    assert (summed.over_db, summed.fails) == (pytest.approx(over_db, abs=0.02), fails)


def test_narrow_links_add_up_only_within_one_mhz():
    """Two of 1 MHz are each 2.4 dB under the criterion: 10 log 28 more, and 12 dB less, than those of 28 MHz."""
    pair = rows_of("srs_links")[:2].assign(bandwidth_mhz=1, eirp_dbw=13)
    together, apart = (findings_of(dish, pair.assign(frequency_ghz=[26, ghz]), SRS)[-1] for ghz in (26, 26.002))
    assert together.over_db == pytest.approx(0.61, abs=0.02)
    assert apart.margin_db == pytest.approx(2.4, abs=0.02)
    assert np.isnan(apart.over_db)


def test_whole_terrain_and_stated_heights_need_no_warning(tmp_path):
    dem = write_raster(tmp_path / "plain.tif", np.full((100, 100), 10.0), 5.4, 52.8, 0.01)
    result = geotool.assess(rows_of("srs_links")[:1], earth_stations=SUMS / "srs.csv", dem=dem, scenario=ONE_RELAY)
    assert not any("earth station Dish may be higher" in warning for warning in result.warnings)


def test_a_hub_that_passes_by_the_tolerance_says_that_the_relay_is_over():
    (finding,) = findings_of(RelayVictims, rows_of("hub_one", "hubs"), ONE_RELAY)
    assert not finding.fails
    assert finding.over_db == pytest.approx(8.4, abs=0.12)
    assert np.isnan(findings_of(RelayVictims, rows_of("hub_one"), ONE_RELAY)[0].over_db)


@pytest.mark.parametrize(("unwanted_dbw", "fails"), [(-33, True), (-40, False)])
def test_a_base_station_says_that_the_sensor_is_over(unwanted_dbw, fails):
    rows = rows_of("bs_one", "bs_33")
    rows.loc[0, "unwanted_dbw_200mhz"] = unwanted_dbw
    (finding,) = findings_of(ImagerVictim, rows)
    assert finding.fails == fails
    assert finding.over_db == pytest.approx(4.1, abs=0.05)
    assert "of clutter, the margin is" in finding.remark
    assert np.isnan(findings_of(ImagerVictim, rows_of("bs_one"))[0].over_db)


def test_a_link_that_passes_by_the_tolerance_says_that_the_sounder_is_over():
    link = AIMED | {"id": "new", "frequency_ghz": 55.3, "eirp_dbw_mhz": 0.0}
    (alone,) = findings_of(SounderVictim, pd.DataFrame([link]))
    assert np.isnan(alone.over_db)
    rows = [link | {"id": name, "eirp_dbw_mhz": alone.margin_db + db} for name, db in (("new", -20), ("old", 3))]
    (finding,) = findings_of(SounderVictim, pd.DataFrame(rows))
    assert not finding.fails
    assert finding.over_db == pytest.approx(10 * np.log10(10**0.3 + 0.01), abs=0.01)


def test_only_a_stated_height_earns_clutter_along_the_ground():
    rural = rows_of("bs_rural")
    unstated = findings_of(dish, rural, SRS)[0]
    assert unstated.margin_db == pytest.approx(-30.8, abs=0.05)
    assert "clutter" not in unstated.remark
    stated = findings_of(dish, rural.assign(height_m=6), SRS)[0]
    assert not stated.fails
    assert "of clutter, the margin is -30.8 dB" in stated.remark
    assert metsat(rural)["stations"]["least_margin_db"][0] == pytest.approx(-30.8, abs=0.05)


@pytest.mark.parametrize(
    ("row", "rule", "figures"),
    [
        ({"eirp_dbw": 68}, "RR 21.3", "68 dBW against a limit of 55"),
        ({"eirp_dbw": 55.03}, "RR 21.3", "55.03 dBW against a limit of 55"),
        ({"power_dbw": 12.5}, "RR 21.5", "12.5 dBW into the antenna against a limit of 10"),
        ({"eirp_dbw_mhz": 60, "bandwidth_mhz": None}, "RR 21.3", "at least 60 dBW against a limit of 55"),
        ({"eirp_dbw_mhz": 20, "kind": "hub", "gain_dbi": 15}, "F.1509 1.2", "20 dBW/MHz against a limit of 14"),
        ({"eirp_dbw": 20, "frequency_ghz": 55.3}, "SA.1259 2", "a lower edge at 55.286 GHz against a least of 55.78"),
        ({"kind": "imt", "elevation_deg": 2}, "Res. 242 pointing", "a down-tilt of -2° against a least of 0°"),
        ({"kind": "imt", "unwanted_dbw_200mhz": -30}, "Res. 750", "-30 dBW in 200 MHz against a limit of -33"),
    ],
)
def test_a_failed_rule_gives_its_two_figures(row, rule, figures):
    found = findings_of(OwnRules, pd.DataFrame([AIMED | {"frequency_ghz": 26.0} | row]), ONE_RELAY)
    assert {each.victim: each.figures for each in found}[rule] == figures
    assert all((each.figures is not None) == each.fails for each in found)


def test_one_incomplete_row_of_the_register_does_not_stop_the_run():
    register = FAULTS / "links" / "incomplete_reg.csv"
    result = geotool.assess(ROOT / "data" / "application.csv", stations=register, scenario=ONE_RELAY)
    assert result.summary["grant"] > 0
    assert result["not_counted"]["id"].tolist() == ["R1"]


@given(st.integers(0, 1000), st.integers(0, 40), st.floats(1, 30))
def test_footprints_sum_as_a_table_of_all_circles_does(seed, count, radius_km):
    random = np.random.default_rng(seed)
    sites = Sites(45 + random.normal(0, 0.1, count + 1), 9 + random.normal(0, 0.1, count + 1), np.zeros(count + 1))
    weights = random.uniform(0, 1, (2, count + 1))
    footprints = Footprints(radius_km, sites, 0, np.arange(count + 1) > 0)

    steps_km = np.linspace(-radius_km, radius_km, 65)
    widened_km = radius_km * (1 + 1 / 32 / np.sqrt(2))
    centres_km = np.add.outer(1j * steps_km, steps_km).ravel()
    east_km, north_km, _ = sites[np.array([0])].local(sites.xyz_km)
    inside = np.abs(np.subtract.outer(east_km + 1j * north_km, centres_km)) <= widened_km
    expected = weights[:, 1:] @ inside[1:, inside[0]]
    assert footprints.sums(weights[:, footprints.others]) == pytest.approx(expected, abs=1e-9)
