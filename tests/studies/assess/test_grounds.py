"""The words of a decision, and the schedule that an office signs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.writers.report.page import report_html
from tests.studies.assess.links import link, table

FAULTS = Path(__file__).parents[2] / "faults"
OLD = link("old", 45, 9.0, 45, 9.05, frequency_ghz=22.022, owner="A")


def assess(name, register=None, **more):
    folder = FAULTS / "links"
    return geotool.assess(folder / f"{name}_new.csv", stations=folder / f"{register or name}_reg.csv", **more)


def test_a_refusal_gives_its_two_figures():
    loud = link("loud", 45, 9, 45, 9.05, frequency_ghz=28.0, eirp_dbw_mhz=np.nan, eirp_dbw=68, gain_dbi=60)
    result = geotool.assess(table(loud))
    assert "68 dBW against a limit of 55" in result["decisions"]["grounds"][0]
    assert "Nothing is granted." in report_html(result, None, {})


def test_the_schedule_states_the_station_as_it_may_be_built():
    new = link("new", 45, 9, 45, 9.05, frequency_ghz=28.0, eirp_dbw_mhz=np.nan, eirp_dbw=58, gain_dbi=50)
    result = geotool.assess(table(new | {"polarization": "V", "rx_height_m": np.nan}))
    (line,) = result["schedule"].to_dict("records")
    assert line["sends_from"].split("\n") == ["45.00000° N", "9.00000° E", "30 m up"]
    assert line["sends_to"].split("\n") == ["45.00000° N", "9.05000° E", "height not stated"]
    assert (line["channel"], line["polarization"]) == ("28 GHz\n28 MHz wide", "V")
    assert line["eirp_dbw"] == pytest.approx(58 - result["decisions"]["cut_db"][0])
    assert 54.8 < line["eirp_dbw"] <= 55
    assert line["conditions"].startswith("Power cut by 3.")


def test_rows_that_share_an_id_are_told_apart_everywhere():
    rows = table(*(OLD | {"id": "same", "owner": "B", "lat": lat} for lat in (45.001, 45.002)))
    result = geotool.assess(rows, stations=table(OLD))
    labels = result["decisions"]["station_label"].tolist()
    assert result["decisions"]["id"].tolist() == ["same", "same"]
    assert len(set(labels)) == 2
    for name in ("schedule", "links", "findings", "paths"):
        assert result[name]["station_label"].unique().tolist() == labels
    assert all(f"<h3>{label}, at " in report_html(result, None, {}) for label in labels)


def test_a_moved_link_names_its_plan_and_whether_to_check_it():
    decisions = assess("duplex")["decisions"]
    assert decisions["grounds"].str.contains("The plan is T/R 13-02, in channels of 28 MHz").all()
    off_plan = OLD | {"frequency_ghz": 42.0}
    moved = geotool.assess(table(off_plan | {"id": "new", "owner": "B", "lat": 45.002}), stations=table(off_plan))
    assert "on no known plan, so it must be checked" in moved["decisions"]["grounds"][0]
    assert "Check it against the national plan." in moved["schedule"]["conditions"][0]


def test_a_direction_that_passes_is_told_why_it_moves():
    grounds = assess("duplex", "oneway")["decisions"]["grounds"]
    assert grounds.str.contains("Its other direction, .* fails").sum() == 1


def test_an_untested_row_nearby_is_named():
    assert "Not tested against OLD nearby" in assess("no_far_end")["decisions"]["grounds"][0]


def test_an_impossible_far_end_is_named_and_does_not_stretch_the_map():
    result = geotool.assess(table(link("new", 45, 9, 45, -9.05)))
    assert "Its far end is too far away" in result["decisions"]["grounds"][0]
    assert result.view.extent[0] > 8


def test_the_headline_says_what_accepting_own_conflicts_would_change():
    new = table(OLD | {"id": "new", "lat": 45.002})
    assert "1 decision would change if" in geotool.assess(new, stations=table(OLD)).view.conclusion
    accepted = geotool.assess(new, stations=table(OLD), accept_own=True)
    assert accepted.summary["grant"] == 1
    assert accepted.summary["exceeded"]
    assert "accepted" in accepted.view.conclusion
    assert "accepted. At worst" in accepted["decisions"]["grounds"][0]


def test_a_victim_that_is_over_already_is_said_to_be_though_the_station_is_granted():
    at = geotool.Scenario().replace({"drs.longitudes_deg": [-41]})
    result = geotool.assess(FAULTS / "sums" / "hub_one.csv", at, stations=FAULTS / "sums" / "hubs.csv")
    assert result.summary["grant"] == 1
    assert result.summary["exceeded"]
    assert "already 8.4 dB over the limit at the relay satellite" in result.view.conclusion
    assert "This station adds little enough to pass." in result["decisions"]["grounds"][0]


def test_the_first_free_channel_is_the_one_given():
    asking = OLD | {"id": "new", "owner": "B", "lat": 45.002, "frequency_ghz": np.nan, "band_ghz": 23}
    result = geotool.assess(table(asking), stations=table(OLD))
    given_ghz = result["decisions"]["new_frequency_ghz"][0]
    assert result["free_channels"]["frequency_ghz"][0] == given_ghz
    assert result["free_channels"]["margin_db"].is_monotonic_decreasing
    assert result["decisions"]["grounds"][0].startswith(f"Granted: it uses {given_ghz:g} GHz")


def test_only_what_is_near_is_drawn_and_printed():
    aside = link("aside", 45.1, 9.2, 45.15, 9.2, frequency_ghz=22.022, eirp_dbw_mhz=-10)
    distant = link("distant", 47, 9.2, 47.05, 9.2, frequency_ghz=22.022)
    result = geotool.assess(table(OLD | {"id": "new"}), stations=pd.DataFrame([aside, distant]))
    assert result["existing_links"]["id"].tolist() == ["aside"]
    assert result["findings"]["margin_db"].min() > 20
    assert len(result["paths"]) == len(result["victims"]) == 0
    assert "Budget toward" not in report_html(result, None, {})
