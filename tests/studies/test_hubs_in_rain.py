"""Hubs that use only the power that their rain needs."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.model.transmitters import hub_rain
from tests.helpers import scenario, stations, three_cities, write_raster

FOLLOWING = scenario(hubs__scale_eirp_with_rain=True, drs__longitudes_deg=[-41, 59])
FULL = FOLLOWING.replace({"hubs.scale_eirp_with_rain": False})
HUB = stations(lat=34.2, lon=-118.0, kind="hub", eirp_dbw_mhz=5.0, height_m=20, bandwidth_mhz=28)
RAIN_TERM = "Power that its rain does not need"


def fade_db(rain_mm_h, length_km=5.0):
    """P.530 at 0.01 % and 27.5 GHz, with k and α read between the rows for 27 and 28 GHz of P.838's table."""
    k, alpha = np.sqrt(0.1884 * 0.2051), (0.9780 + 0.9679) / 2
    q = 0.477 * length_km**0.633 * rain_mm_h ** (0.073 * alpha) * 27.5**0.123
    q -= 10.579 * (1 - np.exp(-0.024 * length_km))
    return 0.998 * k * rain_mm_h**alpha * length_km / q


def los_angeles(**columns):
    return three_cities()[:1].assign(**columns)


def test_the_cut_is_the_fade_that_the_city_is_spared():
    assert hub_rain.reference_margin_db(FOLLOWING) == pytest.approx(26.73, abs=0.01)
    cut_db = hub_rain.rain_cut_db(FOLLOWING, np.array([23, 42, 102, 2, 0, np.nan]))
    assert cut_db == pytest.approx([26.73 - fade_db(23), 0, 0, 15, 15, 0], abs=0.03)
    small = FOLLOWING.replace({"hubs.cell_radius_km": 2.5})
    assert hub_rain.rain_cut_db(small, np.array([42.0])) == pytest.approx([26.73 - fade_db(42, 2.5)], abs=0.03)


@given(st.floats(0, 250), st.floats(0.5, 5))
def test_a_cut_never_takes_a_city_under_the_target(rain_mm_h, cell_km):
    settings = FOLLOWING.replace({"hubs.cell_radius_km": cell_km})
    rain = np.array([rain_mm_h])
    cut_db = hub_rain.rain_cut_db(settings, rain)
    with_cut, without = (hub_rain.availability_percent(settings, rain, each)[0] for each in (cut_db, 0 * cut_db))
    assert min(without, 99.99) <= with_cut <= without


def test_the_availability_is_that_of_the_margin_left():
    """At 27.5 GHz, P.530's fade at 0.1 % is 0.376 of that at 0.01 %."""
    percent = hub_rain.availability_percent(FOLLOWING, np.array([42, 42, np.nan]), np.array([0, 26.73 * 0.624, 0]))
    assert percent == pytest.approx([99.99, 99.9, np.nan], abs=5e-4, nan_ok=True)


def test_the_default_runs_line_comes_true():
    default = geotool.run()
    (line,) = (each for each in default.view.conclusion.splitlines() if "rain" in each)
    promised = int(re.search(r"(\d+) hot spots would remain", line)[1])
    assert "hubs.scale_eirp_with_rain" in line
    result = geotool.run(scenario={"hubs.scale_eirp_with_rain": True})
    hot = [row["name"] for row in result.summary["hot_spots"]]
    assert len(hot) == promised == pytest.approx(23, abs=2)
    assert set(hot[:2]) == {"Houston", "Dallas"}
    assert "Los Angeles" not in hot
    cities = result["cities"]
    assert cities.set_index("name")["rain_cut_db"]["Los Angeles"] == pytest.approx(10, abs=0.7)
    fall_db = (default["cities"]["eirp_excess_db"] - cities["eirp_excess_db"]).dropna()
    assert fall_db.to_numpy() == pytest.approx(cities["rain_cut_db"][fall_db.index].to_numpy(), abs=1e-6)
    assert set(result["wet_cities"]["city_id"]) == set(cities.query("rain_mm_h > 42 and hub_count > 0")["city_id"])


@pytest.mark.parametrize(
    "figures",
    [
        lambda cities, s: geotool.run(cities, s)["hubs"]["eirp_dbw_mhz"],
        lambda cities, s: geotool.run(cities, s, country="USA")["cities"]["total_excess_db"],
        lambda cities, s: geotool.scan(cities, s, per_hub=True)["drs"]["excess_db"].max(),
        lambda cities, s: geotool.explain("Los Angeles", cities, s).summary["sum_excess_db"],
        lambda cities, s: geotool.plan(cities, s).summary["kept_percent"],
        lambda cities, s: geotool.track(cities, s.replace({"track.days": 1})).summary["peak_dbw_mhz"],
        lambda cities, s: geotool.zones(cities, s, bbox=(-118.2, 34, -118.1, 34.02)).summary["present_excess_db"],
        lambda cities, s: geotool.check(HUB, s, cities=cities, assume="all").summary["worst_sum"]["excess_db"],
        lambda cities, s: geotool.assess(HUB, s, cities=cities, assume="all").summary["least_margin_db"],
        lambda cities, s: geotool.sweep("scan", {"hubs.downtilt_deg": [3]}, cities, s)["worst"]["excess_db"],
    ],
    ids=["hubs", "country", "scan", "explain", "plan", "track", "zones", "check", "assess", "sweep"],
)
def test_every_command_takes_the_cut_as_it_takes_a_back_off(figures):
    cities = pd.concat([los_angeles(), los_angeles(name="Near", lat=35.0)]).assign(rain_mm_h=[35, 60])
    backed_off = figures(cities.assign(backoff_db=[26.73 - fade_db(35), 0]), FULL)
    assert np.asarray(figures(cities, FOLLOWING)) == pytest.approx(np.asarray(backed_off), abs=0.05)


def test_explain_offers_the_change_and_then_shows_the_term():
    cities = los_angeles(rain_mm_h=23)
    offered = geotool.explain("Los Angeles", cities, FULL)["what_if"].set_index("subject").loc["Rain"]
    assert offered["setting"] == "hubs.scale_eirp_with_rain=true"
    assert offered["change_db"] == pytest.approx(fade_db(23) - 26.73, abs=0.03)
    followed = geotool.explain("Los Angeles", cities, FOLLOWING)
    assert followed.summary["excess_db"] == pytest.approx(offered["excess_db"])
    assert followed["terms"].set_index("term")["value_db"][RAIN_TERM] == pytest.approx(offered["change_db"])


def test_a_city_with_no_known_rain_keeps_its_power():
    result = geotool.run(los_angeles(name="At sea", lat=30.0, lon=-140.0, country=None), FOLLOWING)
    city = result["cities"].iloc[0]
    assert city["rain_cut_db"] == 0
    assert city[["rain_mm_h", "availability_percent"]].isna().all()
    assert any("No rain rate is known for 1 city, such as At sea" in each for each in result.warnings)


@pytest.mark.usefixtures("no_pages")
@pytest.mark.parametrize("name", ["run.gpkg", "run.xlsx"])
def test_an_output_read_again_is_cut_once_and_finds_its_rain_anew(tmp_path, name):
    first = geotool.run(three_cities().assign(rain_mm_h=[None, 30, None]), FOLLOWING)
    first.save(tmp_path, formats=[name[4:]])
    again = geotool.run(tmp_path / name, FOLLOWING)["cities"]
    assert list(again) == list(first["cities"])
    assert again["eirp_excess_db"].tolist() == pytest.approx(first["cities"]["eirp_excess_db"].tolist(), nan_ok=True)
    wetter = geotool.run(tmp_path / name, FOLLOWING.replace({"link.rain_mm_h": 50}))["cities"]
    assert wetter["rain_mm_h"].tolist() == [50, 30, 50]


def test_an_edited_rain_counts():
    cities = geotool.run(los_angeles(), FOLLOWING)["cities"].assign(rain_mm_h=35)
    assert geotool.run(cities, FOLLOWING)["cities"]["rain_cut_db"][0] == pytest.approx(26.73 - fade_db(35), abs=0.03)


def test_a_raster_replaces_the_bundled_rain_and_stays_with_the_output(tmp_path):
    raster = write_raster(tmp_path / "rain.tif", np.full((4, 4), 35), -120, 36, 1)
    settings = FOLLOWING.replace({"cities.min_population": 12e6, "cities.countries": ["USA"]})
    cities = geotool.run(None, settings, rain=raster)["cities"]
    assert cities.set_index("name")["rain_mm_h"]["Los Angeles"] == pytest.approx(35)
    assert geotool.run(cities, settings)["cities"]["rain_cut_db"].tolist() == cities["rain_cut_db"].tolist()


def test_a_back_off_costs_availability():
    city = geotool.run(los_angeles(rain_mm_h=42, backoff_db=26.73 * 0.624), FOLLOWING)["wet_cities"]
    assert city["availability_percent"][0] == pytest.approx(99.9, abs=5e-4)


def test_cells_that_the_power_does_not_fit_are_warned_of():
    warnings = geotool.run(los_angeles(), FOLLOWING.replace({"hubs.cell_radius_km": 10})).warnings
    assert any("6.0 dB less at the edge" in each for each in warnings)
