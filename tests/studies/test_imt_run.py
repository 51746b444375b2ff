"""`run` for cities of 5G base stations."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import pearson3

import geotool
from geotool.model.transmitters.imt import BaseStation
from geotool.writers.wording import page_figures
from tests.helpers import FAULTS

SUMS = FAULTS / "sums"
IMT = {"cities.transmitter": "imt"}
FEW = IMT | {"drs.longitudes_deg": [-41, 9]}
# From the method's own table, computed by another program: the stations, the DRS in the mean, at 99.9 % and with no
# clutter, and the sensor at -33 dBW/200 MHz.
TABLE = {
    "Los Angeles": (16_247, -168.6, -164.2, -154.3, -153.9),
    "Paris": (2_596, -176.5, -167.3, -161.5, -154.3),
    "Tokyo": (8_019, -171.6, -169.1, -164.1, -153.9),
    "Madrid": (1_564, -178.8, -173.7, -171.2, -155.0),
}


def towns(**columns):
    """Two that touch, and one far off."""
    return pd.DataFrame(
        {"name": ["A", "B", "C"], "lat": [48, 48.15, 40.4], "lon": [2, 2, -3.7], "population": [3e6, 8e5, 1e6]}
        | {"country": ["FRA", "FRA", "ESP"]}
        | columns
    )


@pytest.fixture(scope="module")
def four():
    cities = geotool.read_cities(None, {"cities.bundled": "natural-earth"})
    cities = cities[cities["name"].isin(list(TABLE))].nlargest(4, "population")
    return geotool.run(cities, IMT), geotool.run(cities, IMT | {"imt.clutter": False})


@pytest.mark.parametrize("name", TABLE)
def test_the_table_of_cities(four, name):
    count, mean, high, bare, sensor = TABLE[name]
    city, without_clutter = (result["cities"].set_index("name").loc[name] for result in four)
    pixel = four[0]["worst_pixels"].set_index("name").loc[name]
    assert city["hub_count"] == count
    assert city["eirp_excess_db"] - 148 == pytest.approx(mean, abs=0.1)
    assert city["high_excess_db"] - 148 == pytest.approx(high, abs=0.3)
    assert without_clutter["eirp_excess_db"] - 148 == pytest.approx(bare, abs=0.1)
    assert pixel["level_dbw_200mhz"] == pytest.approx(sensor, abs=0.3)
    assert pixel["excess_until_2027_db"] == pytest.approx(sensor + 169, abs=0.3)
    assert pixel["excess_after_2027_db"] == pytest.approx(sensor - 6 + 169, abs=0.3)


def test_the_headline_leads_with_the_sensor(four):
    view = four[0].view
    assert view.exceeded
    assert view.conclusion.splitlines()[0] == "5G would disturb the passive sensor F8 at 23.8 GHz above all 4 cities."
    assert "\nThe relay satellites are safe, with 16." in view.conclusion
    assert "imt." not in str(page_figures(view))


@pytest.mark.parametrize("sensor", ["F8", "F5"])
def test_following_the_advice_keeps_the_threshold(sensor):
    settings = FEW | {"imt.sensor": sensor}
    crowded = towns(hub_count=[20_000, 9000, 12_000])
    first = geotool.run(crowded, settings)
    allowed = first["cities"]["allowed_transmitters"].to_numpy(int)
    assert not geotool.run(towns(hub_count=allowed), settings).view.exceeded
    assert (geotool.run(towns(hub_count=allowed + 1), settings)["worst_pixels"]["margin_db"] < 0).sum() >= 2
    limit_dbw = float(re.search(r"A limit of (\S+) dBW", first.view.conclusion)[1])
    assert not geotool.run(crowded, settings | {"imt.unwanted_dbw_200mhz": limit_dbw}).view.exceeded
    assert geotool.run(crowded, settings | {"imt.unwanted_dbw_200mhz": limit_dbw + 0.11}).view.exceeded


def test_delhi_is_the_worst_and_its_neighbours_are_told_that_all_must_cut():
    table = pd.read_csv(SUMS / "delhi.csv")
    result = geotool.run(table, FEW)
    cities = result["cities"].set_index("name")
    assert result.summary["sensor_city"] == "Delhi"
    # Delhi's disc fills the beam, so the discs that lie on it add nothing.
    assert cities["sensor_excess_db"]["Delhi"] == pytest.approx(result.summary["sensor_excess_db"])
    assert geotool.run(table.head(1), FEW).summary["sensor_excess_db"] == pytest.approx(
        result.summary["sensor_excess_db"], abs=0.02
    )
    assert cities["sensor_neighbours"]["Ghaziabad"] == "Delhi and Faridabad"
    assert "({sensor_neighbours}) all cut" in " ".join(each.text for each in result.view.styles["cities"].popup.answers)
    assert not geotool.run(table.assign(hub_count=cities["allowed_transmitters"].array), FEW).view.exceeded
    its_limit = {"imt.unwanted_dbw_200mhz": cities["max_unwanted_dbw_200mhz"]["Ghaziabad"]}
    assert geotool.run(table, FEW | its_limit)["cities"]["sensor_excess_db"][1] <= 0


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(48, 48.4), st.floats(20, 2000), st.integers(1, 50_000)), min_size=3, max_size=3))
def test_the_allowed_numbers_hold_however_the_discs_overlap(discs):
    lat, area_km2, count = map(list, zip(*discs, strict=True))
    table = towns(lat=lat, lon=2, built_up_km2=area_km2, hub_count=count)
    one = IMT | {"drs.longitudes_deg": [9]}
    allowed = geotool.run(table, one)["cities"]["allowed_transmitters"]
    assert geotool.run(table.assign(hub_count=allowed), one)["worst_pixels"]["margin_db"].ge(0).all()


@pytest.mark.parametrize("counts", [(500, 500), (500, 2000), (2000, 500)])
def test_shared_ground_counts_once_as_in_a_plain_sum(counts):
    pixels = geotool.run(towns(built_up_km2=[300, 900, 300], hub_count=[*counts, 1]), FEW)["worst_pixels"]
    east, north = np.meshgrid(*[np.linspace(-40, 40, 801)] * 2)
    centres_km = (0, 16.68)
    densities = [
        count / area_km2 * (east**2 + (north - km) ** 2 <= area_km2 / np.pi)
        for count, area_km2, km in zip(counts, (300, 900), centres_km, strict=True)
    ]
    gains = [2 ** (-4 * (east**2 + (north - km) ** 2) / (26 * 15)) for km in centres_km]
    ratios = [
        (gain * np.maximum(*densities)).sum() / (gain * own).sum() for gain, own in zip(gains, densities, strict=True)
    ]
    added_db = pixels["total_level_dbw_200mhz"] - pixels["level_dbw_200mhz"]
    assert list(added_db) == pytest.approx([*(10 * np.log10(ratios)), 0], abs=0.03)


@pytest.mark.parametrize("height_m", [6, 15])
def test_a_city_has_clutter_where_its_real_stations_would(height_m):
    masts = FEW | {"imt.height_m": height_m}
    city = geotool.run(SUMS / "city_small.csv", masts).summary
    real = geotool.check(SUMS / "bs_small.csv", masts | {"cities.transmitter": "hub"}, assume="none").summary
    # Real stations count at the stated peak gain, which the method puts up to 1 dB from the mean over a disc.
    assert city["sensor_excess_db"] == pytest.approx(-real["base_station_sums"]["sensor_margin_db"], abs=1)
    assert city["worst_sum_excess_db"] == pytest.approx(real["worst_sum"]["excess_db"], abs=1)


def test_a_city_that_disturbs_only_a_relay_satellite_is_drawn_as_over():
    result = geotool.run(towns(), FEW | {"imt.unwanted_dbw_200mhz": -70, "imt.element_power_dbm": 45})
    assert result.view.conclusion.startswith("5G would disturb a relay satellite")
    drawn_db = result["cities"][result.view.styles["cities"].column]
    assert drawn_db.max() == pytest.approx(result.summary["high_sum_excess_db"])
    assert (result["cities"]["sensor_excess_db"] < 0).all()


def test_a_city_in_two_halves_has_the_same_high_sum():
    whole = geotool.run(towns(hub_count=2000).iloc[:1], FEW)
    halves = geotool.run(towns(hub_count=1000, lat=48).iloc[:2], FEW)
    assert halves.summary["high_sum_excess_db"] == pytest.approx(whole.summary["high_excess_db"], abs=0.02)
    assert halves.summary["high_excess_db"] < whole.summary["high_excess_db"] - 1
    worst = whole["look_angles"].nlargest(1, "high_excess_db")
    kind = BaseStation(whole.scenario)
    mean, variance, third = 2000 * kind.radiation.cumulants(worst["apparent_elevation_deg"].to_numpy())[:, 0]
    over_db = 10 * np.log10(pearson3.ppf(0.999, third / variance**1.5, mean, np.sqrt(variance)) / mean)
    assert whole.summary["high_sum_excess_db"] == pytest.approx(worst["eirp_excess_db"].iloc[0] + over_db, abs=0.02)


@pytest.mark.parametrize(("header", "per_km2"), [("built_up_km2", 1), ("Built-up area (km²)", 1), ("built-up ha", 100)])
def test_a_citys_own_area_or_count_replaces_the_models(header, per_km2):
    own = towns(hub_count=[None, 7, 0], **{header: np.array([100, 50, np.nan]) * per_km2})
    result = geotool.run(own, FEW)
    assert list(result["cities"]["hub_count"]) == [240, 7, 0]
    assert list(result["worst_pixels"]["name"]) == ["A", "B"]
    assert list(geotool.run(result["cities"], FEW)["cities"]["hub_count"]) == [240, 7, 0]


def test_hubs_take_no_notice_of_an_area():
    with_area, without = (geotool.run(table)["cities"] for table in (towns(built_up_km2=5000), towns()))
    assert list(with_area["hub_count"]) == list(without["hub_count"])


def test_no_base_station_at_all():
    result = geotool.run(towns(hub_count=0), FEW)
    assert result.view.conclusion == "No city has a base station."
    assert not result.view.exceeded


def test_the_sensors_budget_ends_at_the_headline():
    result = geotool.run(towns(), FEW | {"imt.sensor": "F4"})
    terms = result["budgets"][result["budgets"]["toward"] == "the passive sensor F4"]
    levels = result["worst_pixels"]["total_level_dbw_200mhz"]
    assert list(terms["limit_db"].unique()) == pytest.approx([-169], abs=0.02)
    assert levels.max() == result.summary["sensor_level_dbw_200mhz"]
    assert terms["city_id"][terms["term"] == "Neighbouring cities"].tolist() == [1, 2]
    assert list(terms.groupby("city_id")["value_db"].sum()) == pytest.approx(list(levels))


def test_a_countrys_outputs_speak_of_no_hub(tmp_path):
    result = geotool.run(towns(), FEW, country="France")
    assert list(result["worst_pixels"]["name"]) == ["A", "B"]
    assert not {"hubs", "cells", "sensor_pixels"} & set(result.layers)
    result.save(tmp_path, formats=["report"])
    report = (tmp_path / "run_report.html").read_text("utf-8")
    with zipfile.ZipFile(tmp_path / "run.qgz") as project:
        qgis = project.read("run.qgs").decode()
    for text in (report, qgis):
        assert not re.findall(r".{20}(?:\b[Hh]ubs?\b(?![.\]\"])|55 GHz|SA\.1259|mask_excess).{20}", text)
    assert all(words in report for words in ("5G may take = 0.5", "are busy = 0.2", "Terminals", "Indoor"))
