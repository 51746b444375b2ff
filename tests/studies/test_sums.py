"""The sums in `check`, `compare` and `run`, and the headlines that state them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool.model.receivers.relay import station_sums
from geotool.radio.aggregation import SourcesInView, directions
from geotool.radio.crowds import crowd_level_db, merged
from tests.helpers import ROOT

FAULTS = ROOT / "tests" / "faults" / "studies"
RELEASED = {"cities.bundled": "natural-earth"}
AT_80E = {"drs.longitudes_deg": [80]}
LYON = pd.read_csv(FAULTS / "lyon3.csv")


def hubs(count, **columns):
    return LYON.iloc[[0] * count].assign(id=[f"h{n}" for n in range(count)], **columns).reset_index(drop=True)


def alone(stations, scenario=AT_80E):
    return geotool.check(stations, scenario, assume="none")


def test_the_cities_and_the_stations_add_up():
    result = geotool.check(LYON, RELEASED)
    rows = result["stations"]
    assert rows["verdict"].tolist() == ["pass"] * 3 and (rows["stations_excess_db"] < 0).all()
    assert rows["sum_excess_db"].tolist() == pytest.approx([2.13] * 3, abs=0.05)
    assert result.summary["exceeded"] and "by 2.1 dB at 80° E" in result.summary["conclusion"].splitlines()[1]
    assert result.summary["conclusion"].startswith("All 3 stations pass alone, but all transmitters together exceed")
    abroad, none = (geotool.check(LYON, RELEASED, assume=assume) for assume in ("abroad", "none"))
    assert rows["sum_excess_db"][0] > abroad["stations"]["sum_excess_db"][0] > none["stations"]["sum_excess_db"][0]
    assert none["stations"]["sum_excess_db"].tolist() == pytest.approx(rows["stations_excess_db"].tolist())
    assert none.summary["exceeded"] is False and "what cities' hubs would add" in none.summary["conclusion"]


def test_the_sum_follows_the_swing():
    swinging = RELEASED | {"drs.longitudes_deg": [-41], "drs.inclination_deg": 10}
    result = geotool.check(FAULTS / "swing_hubs.csv", swinging)
    assert result["stations"]["stations_excess_db"].tolist() == pytest.approx([2.5] * 8, abs=0.1)
    assert result.summary["exceeded"]


def test_one_strong_station_is_the_cause_and_the_others_only_stand_there():
    result = alone(hubs(21, eirp_dbw_mhz=[25] + [-5] * 20))
    rows = result["stations"]
    assert rows["sum_role"].tolist() == ["cause"] + ["bystander"] * 20
    assert rows["share_percent"][:2].tolist() == pytest.approx([100 / 1.02, 0.1 / 1.02], rel=1e-3)
    assert "h0, gives 98 % of that sum" in result.summary["conclusion"]


def test_a_crowd_of_equals_are_all_causes():
    assert set(alone(hubs(200, eirp_dbw_mhz=-5))["stations"]["sum_role"]) == {"cause"}


def test_a_peak_between_the_stations_counts():
    pair = hubs(2, lat=[45.2, 46.3])
    pair["eirp_dbw_mhz"] -= alone(pair)["stations"]["sum_excess_db"].max() + 0.02
    result = alone(pair)
    scanned_db = geotool.scan(None, AT_80E, stations=pair)["drs"]["excess_db"][0]
    assert result["stations"]["sum_excess_db"].max() < 0 < scanned_db
    assert result.summary["worst_sum"]["excess_db"] == pytest.approx(scanned_db, abs=0.01)
    assert result.summary["exceeded"] and "beside the stations" in result.summary["conclusion"]


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_a_crowd_s_levels_are_those_of_the_plain_sum(seed):
    random = np.random.default_rng(seed)
    units = directions(*(random.uniform(-0.1, 0.1, (2, 1)) + random.normal(0, 0.001, (2, 6000))))
    field = SourcesInView(units, random.lognormal(0, 3, 6000), 58.0)
    assert len(merged(field).power) < 2000
    assert crowd_level_db(merged(field), units)[:200] == pytest.approx(field.exact_db(units[:, :200]), abs=0.1)


@pytest.mark.parametrize("assume", ["all", "none"])
def test_skipping_the_places_that_cannot_hold_the_peak_changes_nothing(monkeypatch, assume):
    random = np.random.default_rng(0)
    stations = hubs(40, lat=random.normal(45.7, 0.5, 40), lon=random.normal(4.8, 0.5, 40), eirp_dbw_mhz=10)
    scenario = {"drs.longitudes_deg": [-62, -16, 21.5, 77, 80]}
    searched = geotool.check(stations, scenario, assume=assume)
    searches = []
    whole_peak = station_sums._InView.whole_peak
    monkeypatch.setattr(station_sums._InView, "whole_peak", lambda *given: searches.append(1) or whole_peak(*given))
    monkeypatch.setattr(station_sums, "_CROWD", 1)
    monkeypatch.setattr(station_sums, "parallel", lambda work, items: list(map(work, items)))
    skipped = geotool.check(stations, scenario, assume=assume)
    assert 0 < len(searches) < 5
    assert skipped.summary == searched.summary and skipped["stations"].equals(searched["stations"])


def test_links_add_up_in_a_sensor_s_pixel():
    result = geotool.check(FAULTS / "room_55ghz.csv")
    margin_db = geotool.pixels(FAULTS / "room_55ghz.csv").summary["least_margin_db"]
    assert result.summary["least_pixel_margin_db"] == pytest.approx(margin_db) and margin_db < 0
    assert "together exceed a passive sensor's threshold" in result.summary["conclusion"]


def test_nothing_tested_is_neither_exceeded_nor_kept():
    assert geotool.check(hubs(1, eirp_dbw_mhz=np.nan)).summary["exceeded"] is None


@pytest.mark.usefixtures("no_pages")
def test_compare_counts_the_sums(tmp_path):
    for count in (3, 10):
        alone(hubs(count)).save(tmp_path / str(count))
    few, many = (tmp_path / name / "check.gpkg" for name in ("3", "10"))
    found = geotool.compare(few, many).summary
    assert found["sum_after_db"] - found["sum_before_db"] == pytest.approx(10 * np.log10(10 / 3), abs=0.01)
    assert (found["now_over"], found["exceeded"]) == (10, True)
    assert found["conclusion"].startswith("The highest sum at a relay satellite went over its limit, from")
    back = geotool.compare(many, few).summary
    assert (back["now_over"], back["exceeded"]) == (0, False) and back["now_within"] >= 3


def test_compare_takes_what_sums_an_older_check_holds():
    before = alone(hubs(3))
    after = alone(hubs(10))
    for result in (before, after):
        result.layers["stations"] = result["stations"].drop(columns="sum_role")
        del result.summary["worst_sum"], result.summary["exceeded"]
    compared = geotool.compare(before, after)
    assert (compared.summary["now_over"], compared.summary["exceeded"]) == (10, True)
    assert any("higher of the cities' sum" in warning for warning in compared.warnings)
    before.layers["stations"] = before["stations"].drop(columns="sum_excess_db")
    assert "sums were not compared" in geotool.compare(before, after).summary["conclusion"]


def test_run_counts_the_cities_where_the_sum_is_over():
    found = geotool.run(None, RELEASED).summary
    assert found["hot_spot_count"] + found["more_over_in_sum"] == 238
    assert found["exceeded"] and "238 cities" in found["conclusion"] and "geotool scan" in found["conclusion"]


def test_run_finds_a_peak_between_cities():
    cities = pd.DataFrame({"name": ["a", "b"], "lat": [45.2, 46.3], "lon": 4.84, "population": 2e7, "backoff_db": 0.0})
    cities["backoff_db"] = geotool.run(cities, AT_80E).summary["worst_sum_excess_db"] + 0.02
    found = geotool.run(cities, AT_80E).summary
    assert found["worst_sum_excess_db"] < 0 < geotool.scan(cities, AT_80E)["drs"]["excess_db"][0]
    assert found["exceeded"] and found["conclusion"].startswith("Between the cities")


def test_run_counts_the_sensor_s_pixels():
    city = pd.DataFrame({"name": ["a"], "lat": [10.0], "lon": [20.0], "population": [2e6]})
    assert geotool.run(city, AT_80E).summary["exceeded"] is False
    found = geotool.run(city, AT_80E | {"sensor.transmitters_per_hub": 1e6}).summary
    assert found["exceeded"] and "passive sensor" in found["conclusion"].split(". ")[0]
