"""What was assumed stays an assumption, also when an output is read again."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from tests.helpers import FAULTS, ROOT, scenario, stations, three_cities

COMPARED = ["id", "kind", "verdict", "rule", "margin_db", "missing", "elevation_deg", "eirp_dbw_mhz", "assumed"]


@pytest.mark.usefixtures("no_pages")
def test_an_assumed_tilt_does_not_freeze(tmp_path):
    bare = FAULTS / "studies" / "bare.csv"
    any_power = {"stations__rr_power_limit_dbw": 150}  # no tilt cures that rule
    tilted = geotool.check(bare, scenario(hubs__downtilt_deg=8, **any_power))
    tilted.save(tmp_path)
    again = geotool.check(tmp_path / "check.gpkg", scenario(**any_power))["stations"]
    assert tilted["stations"]["verdict"][0] == "pass"
    assert (again["verdict"][0], again["margin_db"][0]) == ("fail", pytest.approx(-1.0, abs=0.05))
    assert list(again) == list(tilted["stations"])
    first_release = tilted["stations"].drop(columns="derived")
    assert geotool.check(first_release, scenario(**any_power))["stations"]["verdict"][0] == "fail"


def test_a_default_is_listed_as_assumed():
    table = stations(lat=40, lon=[1, 2], eirp_dbw_mhz=20, gain_dbi=[40, None], azimuth_deg=0, elevation_deg=0)
    rows = geotool.check(table, options=geotool.ReadOptions(defaults={"gain_dbi": 38}))["stations"]
    assert ["gain_dbi" in text for text in rows["assumed"]] == [False, True]


@pytest.mark.usefixtures("no_pages")
@settings(max_examples=5)
@given(st.integers(0, 10**6), st.sampled_from(["check.gpkg", "check_stations.csv", "check_stations.geojson"]))
def test_an_output_fed_back_is_the_file_itself_under_any_scenario(tmp_path, seed, name):
    random, count = np.random.default_rng(seed), 60
    spans = {
        "eirp_dbw_mhz": (5, 35), "eirp_dbw": (20, 50), "power_dbw": (-10, 5), "gain_dbi": (15, 42), "duty": (0.1, 1),
        "bandwidth_mhz": (7, 56), "ground_m": (0, 2000), "height_m": (5, 80), "downtilt_deg": (0, 5),
        "azimuth_deg": (0, 360), "sector_deg": (30, 120), "horizon_deg": (0, 3), "rx_height_m": (5, 80),
        "atpc_db": (0, 15),
    }  # fmt: skip
    table = stations(**{name: random.uniform(*span, count) for name, span in spans.items()})
    table = table.assign(kind=random.choice(["hub", "link"], count), installed="2010-01-01")
    table.iloc[:, 2:] = table.iloc[:, 2:].mask(random.random((count, table.shape[1] - 2)) < 0.45)
    table = table.assign(lat=random.uniform(36, 43, count).round(5), lon=random.uniform(-8, 0, count).round(5))
    table = table.assign(rx_lat=table["lat"] + 0.05, rx_lon=table["lon"] + 0.1)
    defaults = geotool.ReadOptions(defaults={"gain_dbi": 30, "bandwidth_mhz": 28, "eirp_dbw": 10, "kind": "hub"})
    first = scenario(hubs__downtilt_deg=8, hubs__gain_dbi=20, stations__height_m=5, stations__k_factor=0.6)
    geotool.check(table, first, options=defaults).save(tmp_path, formats="csv,geojson", overwrite=True)
    second = scenario(hubs__downtilt_deg=random.uniform(-2, 4), drs__protected_from={59: "2015-01-01"})
    direct = geotool.check(table, second, options=defaults)["stations"]
    fed = geotool.check(tmp_path / name, second)["stations"]
    pd.testing.assert_frame_equal(fed[COMPARED], direct[COMPARED], check_dtype=False, atol=1e-6)


@pytest.mark.usefixtures("no_pages")
def test_a_citys_assumed_height_does_not_freeze(tmp_path):
    cities = three_cities().assign(altitude_m=[None, 700, None])
    geotool.run(cities).save(tmp_path)
    high = scenario(hubs__altitude_m=2000)
    again = geotool.run(tmp_path / "run.gpkg", high)["cities"]
    assert again["altitude_m"].tolist() == [2000, 700, 2000]
    pd.testing.assert_frame_equal(again, geotool.run(cities, high)["cities"])


def test_keeping_some_countries_warns_of_the_neighbours():
    assert "drops 2 cities" in geotool.run(three_cities(), scenario(cities__countries=["ES"])).warnings[0]


def test_check_says_when_it_could_test_nothing(cli):
    pd.read_csv(ROOT / "data" / "links_18ghz.csv").assign(frequency_ghz=23).to_csv("links.csv", index=False)
    outcome = cli("check", "links.csv")
    assert "Failures" not in outcome.out and "no station could be tested" in outcome.out
    assert "25.25-27.5 GHz" in outcome.out and "geotool metsat" in outcome.err


def test_check_and_pixels_tell_one_story_of_recommends_2(cli):
    path = FAULTS / "studies" / "s52.csv"
    assert "recommends 2; it touches no sensor slot" in geotool.check(path)["stations"]["cure"][0]
    assert re.search("recommends 2 rules out 1 station.*touched by 0", cli("pixels", path).err)
    links = ROOT / "data" / "links_55ghz.csv"
    summed, checked = geotool.pixels(links), geotool.check(links)["stations"]
    assert summed["stations"]["barred"].tolist() == (checked["verdict"] == "fail").tolist()
    assert "recommends 2" in summed.warnings[0] and "sensor slot 4" in checked["cure"][0]
