"""Whatever a headline counts as over is in a layer, and is not drawn in a colour that means "within"."""

import re

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.result.view import BEYOND, OPEN, PALE, WITHIN
from tests.helpers import FAULTS, ROOT, stations
from tests.properties.scenarios import outcome

CALM = {*WITHIN, *PALE, OPEN}
STUDIES = FAULTS / "studies"


def assert_shown(result, layer, over, said):
    """`over` picks rows of the layer, and `said` is the headline's words for them, with {} for their number."""
    rows = result[layer].query(over)
    style = result.view.styles[layer]
    classes = style.classes_of(rows)
    assert len(rows) and re.search(said.format(rf"\b{len(rows):,}"), result.view.conclusion), result.view.conclusion
    assert style.visible and style.on_map and (classes >= 0).all()
    assert CALM.isdisjoint(style.classes[number].colour for number in classes)


CASES = {
    "run imt": ({}, [("cities", "sensor_excess_db > 0", "above all {} cities")]),
    "plan": ({}, [("cities", "backoff_db > 0", "turning down {} cit")]),
    "zones": ({}, [("zones", "zone == 'closed'", "No more hub fits")]),
    "zones link": ({}, [("grades", "grade != 'open'", "must avoid")]),
    "scan": ({}, [("drs", "peak_dbw_mhz > -148", "At {} of")]),
    "track": ({"drs.criterion_dbw_mhz": -200}, [("drs", "orbits_over_limit > 0", "At {} of")]),
    "pocs": ({"pocs.eirp_dbw_mhz": 60}, [("receivers", "over_limit", "at {} of")]),
    "check": ({}, [("stations", "verdict == 'fail'", "{} of 8 stations fail")]),
    "check imt": (
        {"imt.cap_stations": 0, "imt.sensor_share": 0.001},
        [("stations", "verdict == 'fail'", "{} of 8 stations fail"), ("stations", "id == id", "of {} base .* exceeds")],
    ),
    "check site": ({}, [("site", "hub_room == 0", "no room")]),
    "allot": ({}, [("allotments", "hub_budget == 0", "no room .* {} areas")]),
    "pixels": ({}, [("stations", "barred", "{} links use a band"), ("stations", "roof_margin_db < 0", "from a roof")]),
    "link": ({}, [("links", "verdict == 'fails'", "{} will not work"), ("obstacles", "clearance_m < 0", "Ridge")]),
    "assess": (
        {},
        [("decisions", "decision == 'refuse'", "{} is refused"), ("victims", "margin_db < 0", "at the receiver")],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_what_a_headline_counts_is_on_the_map(name):
    settings, counts = CASES[name]
    result = outcome(name, settings)
    for count in counts:
        assert_shown(result, *count)


def test_run_shows_the_hot_spots_and_the_cities_whose_sum_is_over(default_run):
    assert_shown(default_run, "cities", "eirp_excess_db > 0", "{} would alone exceed")
    assert_shown(default_run, "cities", "total_excess_db > 0 and not eirp_excess_db > 0", "{} more cities")


def test_stations_that_pass_alone_show_the_sum_at_a_relay_satellite():
    hubs = stations(lat=[45.75] * 30, lon=4.85, kind="hub", eirp_dbw_mhz=5.0)
    result = geotool.check(hubs, {"drs.longitudes_deg": [80]}, assume="none")
    assert_shown(result, "stations", "verdict == 'pass'", "All {} stations pass alone, but")


def test_stations_that_are_over_in_the_swing_are_shown():
    link = stations(lat=45.0, lon=0.0, kind="link", eirp_dbw_mhz=30.0, gain_dbi=40.0, azimuth_deg=np.arange(90.0, 115))
    settings = {"drs.longitudes_deg": [77], "drs.inclination_deg": 10, "drs.criterion_dbw_mhz": -100}
    result = geotool.check(link.assign(elevation_deg=0.0), settings, assume="none")
    assert "over in the swing" in set(result["stations"]["overall_verdict"])
    assert_shown(result, "stations", "swing_margin_db < 0", "{} stations would at times be over")


@pytest.mark.parametrize(
    ("study", "said"), [(geotool.check, "together exceed a passive sensor"), (geotool.pixels, "sensor is disturbed")]
)
def test_the_links_in_a_pixel_that_is_over_are_shown(study, said):
    crowd = pd.read_csv(STUDIES / "room_55ghz.csv")
    strongest = geotool.pixels(crowd)["worst_pixels"].nsmallest(1, "margin_db")["strongest"].item()
    assert_shown(study(crowd), "stations", f"id == {strongest!r}", said)


def test_an_earth_station_shows_a_sum_that_no_link_exceeds_alone():
    place = {"site": (40.45, -3.95), "satellite_lon": 0}
    result = geotool.metsat({"metsat.reach_km": 5}, **place, stations=STUDIES / "twelve_links.csv")
    assert result.view.conclusion.startswith("The links would disturb the earth station together, though none")
    assert [item.colour in BEYOND for item in result.view.styles["site"].classes] == [True]


def test_a_rule_that_does_not_bind_is_never_said_to_fail():
    result = geotool.check(ROOT / "data" / "stations.csv", assume="none")
    findings = result["findings"]
    advised = findings.query("rule == 'RR 21.2' and verdict == 'fail'")[list(result.view.details.columns)]
    assert set(advised["outcome"]) == {"not met, but not binding"} and "verdict" not in advised
    assert set(findings.query("binding and verdict == 'fail'")["outcome"]) == {"fail"}


def test_a_site_is_told_of_the_worst_place_only_if_that_is_near():
    assert "near Los Angeles" in outcome("check site", {}).view.conclusion
    assert "Los Angeles" not in outcome("check site", {"site": (50.85, 4.35)}).view.conclusion
