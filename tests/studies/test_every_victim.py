"""`compare`, `plan --stations` and `explain` tell of the passive sensors, as `check` and `run` do."""

import pandas as pd
import pytest

import geotool
from geotool.commands.common.inputs import read_sources
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.known import standings_beside_relays
from geotool.readers.terrain import BundledGround
from geotool.result.view import BEYOND
from tests.helpers import FAULTS

SUMS = FAULTS / "sums"
ONE = {"drs.longitudes_deg": [9]}
BASE_STATIONS = pd.read_csv(SUMS / "bs_33.csv")
LINKS = pd.DataFrame(
    {"id": [f"L{n}" for n in range(40)], "kind": "link", "lat": 45.0, "lon": 9.0, "frequency_ghz": 55.9}
    | {"bandwidth_mhz": 100, "eirp_dbw": 55, "gain_dbi": 41, "azimuth_deg": 90, "elevation_deg": 0, "ground_m": 3000}
)
BOTH = pd.concat([BASE_STATIONS, LINKS], ignore_index=True)


def check(stations, settings=None):
    return geotool.check(stations, ONE | (settings or {}), assume="none")


def colours(result, layer):
    style = result.view.styles[layer]
    return {each.colour for each in style.classes if each.category in set(result[layer][style.column])}


def first_line(result):
    return result.view.conclusion.splitlines()[0]


@pytest.fixture(scope="module")
def checks():
    return check(SUMS / "bs_39.csv"), check(SUMS / "bs_33.csv")


def test_two_checks_differ_at_the_sensor(checks):
    result = geotool.compare(*checks)
    assert first_line(result) == "The passive sensor at 23.8 GHz went over its limit, from 1.9 dB under to 4.1 dB over."
    assert (result.summary["now_over"], result.summary["exceeded"]) == (72, True)
    assert colours(result, "changes") <= set(BEYOND)
    back = geotool.compare(*checks[::-1])
    assert "came within" in first_line(back) and back.summary["now_within"] == 72


def test_checks_that_hold_only_the_worst_figure_are_compared_by_it(checks, tmp_path):
    checks[1].save(tmp_path, formats=["gpkg"])
    older = geotool.load(tmp_path / "check.gpkg")
    older.layers["stations"] = older["stations"].drop(columns=["sensor_excess_db", "overall_verdict"])
    result = geotool.compare(checks[0], older)
    assert "to 4.1 dB over" in first_line(result) and "Taken one by one" in result.view.conclusion


def test_two_runs_differ_at_the_sensor():
    quiet, less, loud = (
        geotool.run(SUMS / "city_big.csv", ONE | {"cities.transmitter": "imt", "imt.unwanted_dbw_200mhz": dbw})
        for dbw in (-50, -39, -33)
    )
    result = geotool.compare(quiet, loud)
    assert first_line(result).endswith("23.8 GHz went over its limit, from 2.6 dB under to 14.4 dB over.")
    assert result.summary["now_over"] == 1 and "not tested" not in result.view.conclusion
    assert result["differences"]["setting"].tolist() == ["5G: unwanted (dBW/200 MHz)"]
    better = geotool.compare(loud, less)
    assert (better.summary["better"], better.summary["still_over"]) == (1, 1)
    assert colours(better, "changes") <= set(BEYOND)


def test_no_victim_is_forgotten():
    """A new victim fails this until `compare` reads its figure."""
    scenario = geotool.Scenario().replace(ONE)
    register = StationRegister(read_sources(None, BOTH, scenario, None), scenario, BundledGround())
    standings = standings_beside_relays(register)
    assert [each.over for each in standings] == [True, True]
    result = check(BOTH)
    compared_db = [each["after_db"] for each in geotool.compare(result, result).summary["victims"]]
    plan = geotool.plan(None, ONE, stations=BOTH)
    for standing, name in zip(standings, ("B1", "L1"), strict=True):
        assert pytest.approx(-standing.margin_db) in compared_db
        assert standing.sentence in plan.view.conclusion.splitlines()
        explained = geotool.explain(name, BOTH, ONE, assume="none")
        assert standing.sentence in explained.view.conclusion.splitlines() and explained.summary["exceeded"]
        assert explained.view.conclusion.count("passive sensor") == 1
    assert set(plan["not_cured"]["id"]) == set(BOTH["id"])


def test_links_that_take_a_pixel_over_are_compared():
    result = geotool.compare(check(LINKS.assign(eirp_dbw=20)), check(LINKS))
    assert first_line(result).startswith("The passive sensor near 55 GHz went over its limit")
    assert result.summary["now_over"] == 40


def test_a_city_that_got_better_is_not_drawn_as_within_where_the_sum_is_over():
    table = pd.DataFrame({"name": ["Large", "Small"], "lat": 34.05, "lon": [-118.25, -117.9], "population": [2e7, 1e6]})
    runs = (
        geotool.run(
            table.assign(country="USA", hub_count=[60, 1]), {"drs.longitudes_deg": [-41], "hubs.eirp_dbw_mhz": dbw}
        )
        for dbw in (8, 7)
    )
    result = geotool.compare(*runs)
    assert result["changes"]["standing"].tolist() == ["still over the limit", "over with its neighbours"]
    assert colours(result, "changes") <= set(BEYOND)


def test_a_cap_that_is_passed_is_compared():
    low = BASE_STATIONS.head(3).assign(frequency_ghz=24.75)
    result = geotool.compare(*(check(low, {"imt.cap_stations": cap}) for cap in (3, 1)))
    assert "cap on their number went from none to 2" in result.view.conclusion


@pytest.mark.parametrize(
    ("file", "over", "figure"), [("bs_33.csv", True, "by 4.1 dB"), ("bs_39.csv", False, "1.9 dB under")]
)
def test_a_plan_and_an_explanation_tell_of_the_sensor(file, over, figure):
    plan = geotool.plan(None, ONE, stations=SUMS / file)
    assert ("not_cured" in plan.layers, "but another limit" in first_line(plan)) == (over, over)
    for result in (plan, geotool.explain("B1", SUMS / file, ONE, assume="none")):
        assert figure in result.view.conclusion and result.summary["exceeded"] is over


def test_a_station_is_not_blamed_for_a_footprint_far_away():
    register = pd.concat([BASE_STATIONS, BASE_STATIONS.head(1).assign(id="Far", lat=47.0)])
    found = geotool.explain("Far", register, ONE, assume="none").summary
    assert "Elsewhere, " in found["conclusion"] and found["exceeded"] is None
