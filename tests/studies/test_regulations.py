"""The limits of the Radio Regulations in `check`. Expected margins are worked by hand."""

from pathlib import Path

import pandas as pd
import pytest

import geotool

FAULTS = Path(__file__).parents[1] / "faults" / "studies"
NORTH = {"lat": 50, "lon": 8, "frequency_ghz": 26, "azimuth_deg": 0, "elevation_deg": 0}


def check(*rows):
    return geotool.check(pd.DataFrame([NORTH | {"id": f"s{n}"} | row for n, row in enumerate(rows)]))


@pytest.mark.parametrize(
    ("name", "rule", "margin_db"), [("too_strong", "RR 21.3", -15), ("too_strong_56ghz", "RR 5.557A", -19.54)]
)
def test_a_station_that_is_too_strong_fails_and_its_cure_works(name, rule, margin_db):
    table = pd.read_csv(FAULTS / f"{name}.csv")
    station = geotool.check(table)["stations"].iloc[0]
    assert (station["verdict"], station["rule"]) == ("fail", rule)
    assert station["margin_db"] == pytest.approx(margin_db, abs=0.01)
    powers = table.columns.intersection(["eirp_dbw", "power_dbw"])
    table[powers] = table[powers] - float(station["cure"].split()[0])
    assert geotool.check(table)["stations"]["verdict"][0] == "pass"


def test_the_limits_hold_in_each_shared_band_for_each_kind():
    strong = {"power_dbw": 12, "gain_dbi": 15, "bandwidth_mhz": 28}
    bands = (18, 24.8, 28, 23)
    found = check(*(strong | {"frequency_ghz": ghz, "kind": kind} for kind in ("hub", "link") for ghz in bands))
    assert found["stations"]["verdict"].tolist() == ["fail", "fail", "fail", "not_applicable"] * 2
    assert found["stations"]["margin_db"].dropna().tolist() == [-2] * 6


def test_a_missing_value_matters_only_where_it_could_change_the_verdict():
    found = check(
        {"eirp_dbw_mhz": 20, "gain_dbi": 40},  # 43.5 dBW in 224 MHz
        {"eirp_dbw_mhz": 45, "gain_dbi": 45},  # 59.5 dBW in 28 MHz, and 45 in 1 MHz
        {"eirp_dbw": 70},
        {"eirp_dbw": 5, "frequency_ghz": 18},  # under 10 dBW with any gain
        {"eirp_dbw": 40, "frequency_ghz": 18},
    )["stations"]
    assert found["verdict"].tolist() == ["pass", "unknown", "fail", "pass", "unknown"]
    assert found["missing"][[1, 4]].tolist() == ["bandwidth_mhz", "gain_dbi"]


def test_power_control_counts():
    station = check({"eirp_dbw": 50, "gain_dbi": 48, "bandwidth_mhz": 28, "atpc_db": 8})["stations"].iloc[0]
    assert (station["rule"], station["margin_db"]) == ("RR 21.3", -3)


def test_a_strong_beam_on_the_arc_is_named_and_does_not_fail():
    link = {"lat": 0.001, "azimuth_deg": 90, "elevation_deg": 30, "eirp_dbw_mhz": 26, "gain_dbi": 45}
    found = geotool.check(pd.DataFrame([NORTH | link]), {"drs.longitudes_deg": [-170]})
    arc = found["findings"].set_index("rule").loc["RR 21.2"]
    assert (arc["verdict"], arc["margin_db"], found["stations"]["verdict"][0]) == ("fail", -2, "pass")


def test_where_a_power_and_a_density_disagree_the_higher_counts_for_every_kind():
    by_density = {"eirp_dbw_mhz": 37, "bandwidth_mhz": 100, "power_dbw": 0, "gain_dbi": 30}  # 57 dBW against 30
    by_power = {"eirp_dbw_mhz": 10, "bandwidth_mhz": 100, "power_dbw": 9, "gain_dbi": 49}  # 30 dBW against 58
    rows = [powers | {"kind": kind} for kind in ("link", "hub", "imt") for powers in (by_density, by_power)]
    findings = check(*rows)["findings"]
    assert findings[findings["rule"] == "RR 21.3"]["margin_db"].tolist() == pytest.approx([-2, -3] * 3)
