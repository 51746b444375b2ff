"""Real 5G base stations: their rules, their cures, and their sums."""

import re

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.commands.common.inputs import Inputs
from geotool.model.deployments.register import StationRegister
from geotool.radio.imt.panel import AntennaPanel
from geotool.radio.imt.steering import SteeredPanel, Users
from geotool.readers.stations import read_stations
from tests.helpers import ROOT, stations

ONE = {"drs.longitudes_deg": [59]}
PEAK_DBI = 5 + 10 * np.log10(64)
FIRST = np.zeros(1, int)


def sectors(**columns):
    return stations(**{"kind": "imt", "lat": 45.0, "lon": 9.0, "azimuth_deg": 100.0} | columns)


def check(rows, changes=None, **arguments):
    return geotool.check(rows, ONE | (changes or {}), assume="none", **arguments)


def rule(result, name):
    return result["findings"].set_index("rule").loc[name]


def amount(pattern, text):
    return float(re.search(pattern, text)[1])


def register(rows):
    given = Inputs(None, None, None)
    return StationRegister(read_stations(rows, geotool.ReadOptions()), given.scenario, given.ground)


def test_gaps_come_from_the_settings_and_are_found_anew():
    first = check(sectors())
    row = first["stations"].iloc[0]
    assert row["eirp_dbw_mhz"] == pytest.approx(-27.95 + 23.06, abs=0.01)
    assert {"eirp_dbw_mhz", "bandwidth_mhz", "height_m", "downtilt_deg"} <= set(row["assumed"].split(", "))
    assert rule(first, "Res. 242 arc")["margin_db"] == pytest.approx(30 - 18.1, abs=0.05)
    assert not first["findings"]["rule"].str.startswith("F.1").any()
    assert "Resolution 750 for 1 base station" in first.summary["conclusion"]
    again = check(first["stations"], {"imt.element_power_dbm": 13})["stations"]
    assert again["eirp_dbw_mhz"][0] == pytest.approx(row["eirp_dbw_mhz"] + 3)


def test_the_three_ways_to_state_a_power_agree():
    powers = {"eirp_dbw_mhz": [0, None, None], "eirp_dbw": [None, 20, None], "power_dbw": [None, None, 20 - PEAK_DBI]}
    rows = check(sectors(bandwidth_mhz=100, **powers))["stations"]
    assert rows["eirp_dbw_mhz"].tolist() == pytest.approx([0] * 3, abs=1e-6)
    assert rows["margin_db"].tolist() == pytest.approx([10 - 20 + PEAK_DBI] * 3)


def test_the_budget_toward_space():
    known = register(sectors(azimuth_deg=[100, 100, 100, None, 100], height_m=[6, 6, 6, 6, 12], eirp_dbw_mhz=PEAK_DBI))
    budget = known.budget(np.arange(5), np.array([100.0, 130, 40, 0, 0]), np.array([0.0, 0, 0, 5, 0]))
    gain_dbi = budget.without("Clutter", "Activity").total_db
    assert gain_dbi[:4] == pytest.approx([11.78, 7.88, -3.55, -2.78], abs=0.05)
    assert budget.only("Clutter").total_db == pytest.approx([-17.26] * 3 + [-12.41, 0], abs=0.1)
    assert budget.only("Activity").total_db == pytest.approx(10 * np.log10(0.16))


def test_rounded_tilts_and_heights_stay_near_a_plain_sum_over_the_users():
    random = np.random.default_rng(1)
    tilt, height, azimuth, elevation = random.uniform([0, 3, -180, 0], [20, 40, 180, 50], (60, 4)).T
    known = register(sectors(azimuth_deg=0, downtilt_deg=tilt, height_m=height))
    plain = []
    for n in range(60):
        *beams, weight = Users(height[n] - 1.5).cells()
        plain.append(AntennaPanel(downtilt_deg=tilt[n]).gain(azimuth[n], elevation[n], *beams) @ weight)
    assert known.gain_toward_db(np.arange(60), azimuth, elevation) + PEAK_DBI == pytest.approx(
        10 * np.log10(plain), abs=0.5
    )
    any_way = register(sectors(azimuth_deg=None, downtilt_deg=tilt, height_m=height))
    exact = [SteeredPanel(AntennaPanel(downtilt_deg=tilt[n]), Users(height[n] - 1.5)) for n in range(60)]
    exact = [each.mean_gain_all_round(elevation[n : n + 1])[0] for n, each in enumerate(exact)]
    assert any_way.gain_toward_db(np.arange(60), azimuth, elevation) + PEAK_DBI == pytest.approx(
        10 * np.log10(exact), abs=0.5
    )
    for percent in (0.01, 20):
        level = known.ground_budget(np.arange(60), azimuth, elevation - 25, np.full(60, 0.1), percent).total_db
        assert (level <= known.most_eirp_dbw_mhz(np.arange(60), azimuth) + 1e-9).all()


@pytest.mark.parametrize(("percent", "km", "level"), [(0.1, 0.1, 22.78), (20, 0.1, 11.78), (0.1, 16, 22.78 - 32.99)])
def test_the_budget_along_the_ground(percent, km, level):
    known = register(sectors(eirp_dbw_mhz=PEAK_DBI, height_m=6))
    budget = known.ground_budget(FIRST, np.array([100.0]), np.zeros(1), np.array([km]), percent)
    assert budget.total_db == pytest.approx(level, abs=0.1)


@pytest.mark.parametrize("frequency_ghz", [24.35, 26])
def test_each_cure_cures(frequency_ghz):
    faulty = sectors(
        frequency_ghz=frequency_ghz, eirp_dbw=56.0, downtilt_deg=-2.34, unwanted_dbw_200mhz=-35, installed="2027-09-02"
    )
    found = check(faulty)
    margins = [rule(found, name)["margin_db"] for name in ("RR 21.3", "RR 21.5", "Res. 750")]
    assert margins == pytest.approx([-1, 10 - 56 + PEAK_DBI, -4])
    assert pd.isna(found["stations"]["sum_excess_db"][0]) == (frequency_ghz < 25.25)
    cured = faulty.assign(
        eirp_dbw=56 - amount(r"(\S+) dB less", rule(found, "RR 21.5")["cure"]),
        downtilt_deg=-2.34 + amount(r"tilt (\S+)°", rule(found, "Res. 242 pointing")["cure"]),
        unwanted_dbw_200mhz=amount(r"to (\S+) dBW", rule(found, "Res. 750")["cure"]),
    )
    assert check(cured)["stations"]["verdict"][0] == "pass"
    assert geotool.assess(faulty, ONE, assume="none")["decisions"]["decision"][0] == "refuse"
    assert geotool.assess(cured, ONE, assume="none")["decisions"]["decision"][0] == "grant"


def test_the_date_chooses_the_limit_of_resolution_750():
    rows = check(sectors(unwanted_dbw_200mhz=[-35, -35, -40, -30], installed=["2027-09-01", None, None, None]))
    assert rows["stations"]["verdict"].tolist() == ["pass", "unknown", "pass", "fail"]


def test_a_strong_beam_near_the_arc_warns_and_both_cures_work():
    strong = sectors(lat=0.0, azimuth_deg=90, eirp_dbw=32.0, downtilt_deg=2.0)
    found = check(strong)
    cure = rule(found, "Res. 242 arc")["cure"]
    assert found["stations"]["verdict"][0] == "pass" and any(cure in text for text in found.warnings)
    assert any(cure in text for text in geotool.assess(strong, ONE, assume="none").warnings)
    tilt_deg = amount(r"tilt (\S+)°", cure)
    assert amount(r"(\S+) dB less", cure) == 2 and 5 <= tilt_deg <= 6.5
    for change in ({"eirp_dbw": 30}, {"downtilt_deg": 2 + tilt_deg}, {"azimuth_deg": 0}):
        assert rule(check(strong.assign(**change)), "Res. 242 arc")["verdict"] == "pass"


def test_no_licence_is_granted_on_an_assumed_power():
    undecided = geotool.assess(sectors(), ONE)
    assert undecided["decisions"]["decision"].tolist() == ["unknown"] and undecided["granted"].empty
    assert "the transmitter's power" in undecided["decisions"]["cure"][0]

    result = geotool.assess(sectors(), ONE, options=geotool.ReadOptions(defaults={"power_dbw": 12.06}))
    assert result["decisions"]["cut_db"][0] == pytest.approx(2.1)  # against the 10 dBW of RR 21.5
    assert check(result["granted"])["stations"]["margin_db"][0] == pytest.approx(0.04, abs=0.01)


def test_a_refusal_names_what_its_cure_leaves_and_pairs_its_margin_with_its_victim():
    def decided(**columns):
        return geotool.assess(sectors(**columns), ONE)["decisions"].iloc[0]

    only_the_tilt = decided(power_dbw=0, downtilt_deg=-4)
    assert (only_the_tilt["victim"], only_the_tilt["cure"]) == ("Res. 242 pointing", "tilt 4.0° further down")
    assert np.isnan(only_the_tilt["margin_db"])

    dish = pd.DataFrame({"name": ["Dish"], "lat": 44.999, "lon": 9.01, "system": "srs"})
    both = geotool.assess(sectors(power_dbw=0, downtilt_deg=-4), ONE, earth_stations=dish)["decisions"].iloc[0]
    assert both["victim"] == "Dish" and both["margin_db"] < 0
    assert re.fullmatch(r"tilt 4.0° further down, and apply again: it is also .* earth station Dish", both["cure"])


def test_a_back_off_counts():
    rows = check(sectors(power_dbw=12, backoff_db=[0, 3]))["stations"]
    assert rows["margin_db"].tolist() == pytest.approx([-2, 1])


def crowd(count, **columns):
    return sectors(lat=45.01 + 1e-4 * np.arange(count), ground_m=0, **columns)


def test_the_sensor_in_check_and_its_cure():
    found = check(crowd(100))
    # Ge -3.33, activity -7.96, clutter -3.1, 1,117 km -180.9, gas -0.7, 48.5 dBi and 3 dB.
    level = -33 + 20 - 3.33 - 7.96 - 3.1 - 180.9 - 0.7 + 45.5
    assert found.summary["base_station_sums"]["sensor_margin_db"] == pytest.approx(-169 - level, abs=0.3)
    assert found.summary["exceeded"] and "23.8 GHz" in found.summary["conclusion"].split(";")[0]
    cut_db = amount(r"emit (\S+) dB less", found.summary["conclusion"])
    assert not check(crowd(100, unwanted_dbw_200mhz=-33 - cut_db)).summary["exceeded"]
    high = check(crowd(100, height_m=12)).summary["base_station_sums"]
    assert high["sensor_margin_db"] == pytest.approx(-169 - level - 3.1, abs=0.3)


@pytest.mark.parametrize(
    ("lon_deg", "unwanted_dbw", "held"),
    [
        ([0, 0.08, 0.16, 0.5, 3, 3.01], -33, 3),  # the first three span 17.8 km, and the footprint 19.7
        ([0, 0.01, 3], [-39, -39, -33], 1),
    ],
)
def test_the_worst_footprint_holds_the_most_power(lon_deg, unwanted_dbw, held):
    """By the same hand calculation, one station at -33 dBW is 14.54 dB under the threshold."""
    found = check(sectors(lat=0, lon=lon_deg, ground_m=0, unwanted_dbw_200mhz=unwanted_dbw))
    sums = found.summary["base_station_sums"]
    assert sums["stations_in_footprint"] == held
    assert sums["sensor_margin_db"] == pytest.approx(14.54 - 10 * np.log10(held), abs=0.15)


def test_the_sensor_in_assess_and_its_cure():
    def decided(**columns):
        new = sectors(id=["new"], lon=9.01, frequency_ghz=24.5, power_dbw=-5, installed="2026-01-01", **columns)
        return geotool.assess(new, ONE, stations=crowd(40), assume="none")["decisions"].iloc[0]

    refused = decided(unwanted_dbw_200mhz=-33, height_m=12)
    assert (refused["decision"], refused["victim"]) == ("refuse", "Passive sensor at 23.8 GHz")
    assert decided(unwanted_dbw_200mhz=amount(r"to (\S+) dBW", refused["cure"]), height_m=12)["decision"] == "grant"


def test_the_cap_and_its_cure():
    cap = {"imt.cap_stations": 2, "assess.bands_ghz": [[24.25, 27.5]]}
    found = check(crowd(3, frequency_ghz=24.75), cap)
    assert found.summary["exceeded"] and "move 1 of those" in found.summary["conclusion"]
    assert not check(crowd(3, frequency_ghz=[24.75, 24.75, 25.15]), cap).summary["exceeded"]
    decisions = geotool.assess(crowd(3, frequency_ghz=24.75, power_dbw=-5), ONE | cap)["decisions"]
    assert decisions["decision"].tolist() == ["grant", "grant", "condition"]
    assert decisions["new_frequency_ghz"][2] == pytest.approx(25.15)


def test_a_base_station_stays_a_hub_until_the_option_is_given():
    rows = sectors(kind=["Base station", "imt", "5G", "NR", "gNB", "hub"], eirp_dbw_mhz=-5)
    found = check(rows)
    assert found["stations"]["kind"].tolist() == ["hub", *["imt"] * 4, "hub"]
    (warning,) = (text for text in found.warnings if "LMDS" in text)
    meant = re.search(r"For 5G, give .*?base_stations=.(\w+)", warning)[1]
    followed = check(rows, options=geotool.ReadOptions(base_stations=meant))
    assert followed["stations"]["kind"].tolist() == [*["imt"] * 5, "hub"]
    assert not any("LMDS" in text for text in followed.warnings)


def test_a_scan_is_the_plain_sum_of_what_explain_gives_each():
    mixed = sectors(
        kind=["imt", "imt", "imt", "hub", "link"],
        azimuth_deg=[120, None, 120, None, 100],
        elevation_deg=[-10, -5, -10, 0, 0],
        eirp_dbw_mhz=[10, 20, 40, -20, 0],
        gain_dbi=[None, None, None, 15, 35],
        frequency_ghz=[26, 26, 24.5, 26, 26],
    )

    def peak_db(rows):
        return geotool.scan(None, ONE, stations=rows).summary["peak_dbw_mhz"]

    each_db = np.array([peak_db(mixed.iloc[[n]]) for n in (0, 1, 3, 4)])
    assert peak_db(mixed) == pytest.approx(10 * np.log10((10 ** (each_db / 10)).sum()), abs=0.02)
    explained = geotool.explain("S0", mixed, ONE)
    terms = explained["terms"]
    assert {"Activity", "Clutter"} <= set(terms["term"])
    assert terms["value_db"].sum() == pytest.approx(each_db[0], abs=0.05)


def test_a_track_of_ten_sectors_is_ten_times_one():
    def peak_db(rows):
        return geotool.track(None, ONE | {"track.days": 0.3, "track.step_s": 30}, stations=rows).summary

    one, ten = peak_db(crowd(1)), peak_db(crowd(10))
    assert ten["peak_dbw_mhz"] - one["peak_dbw_mhz"] == pytest.approx(10, abs=0.05)


def test_a_cure_offers_no_tilt_where_the_cut_that_is_needed_anyway_is_enough():
    findings = check(ROOT / "data" / "base_stations.csv")["findings"].set_index(["id", "rule"])
    assert findings.loc[("Stadium", "Res. 242 arc"), "cure"] == "3.0 dB less"


def test_real_base_stations_get_the_same_plan_with_either_preset():
    strong = sectors(eirp_dbw_mhz=[48, 50], height_m=30)
    plans = [geotool.plan(None, ONE | {"cities.transmitter": kind}, stations=strong) for kind in ("hub", "imt")]
    assert plans[0]["stations"]["backoff_db"].max() > 0
    assert plans[0]["stations"]["backoff_db"].tolist() == plans[1]["stations"]["backoff_db"].tolist()


def test_the_example():
    rows = check(ROOT / "data" / "base_stations.csv")["stations"].set_index("id")
    failed = rows["rule"][rows["verdict"] == "fail"].to_dict()
    assert failed == {"Atocha": "Res. 750", "Stadium": "RR 21.5", "Tower": "Res. 242 pointing"}
