"""The map in real, headless Chromium, with the network blocked."""

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import HOSTILE, ROOT, ecef_km, raster_at, scenario, seen_from, sources_of, stations, three_cities
from tests.reference import plain_sum_db
from tests.writers.conftest import PHONE
from tests.writers.pages import click_at, drawn, find


def test_a_planner_clicks_through_the_map(show, default_run):
    page = show(default_run)
    assert page.size_mb < 6 and page.locator(".listing").first.locator(".pick").count() == 31
    assert (
        page.locator("#legend").get_by_text("0 to 3 dB over").is_visible()
        and page.locator(".leaflet-control-scale").is_visible()
    )
    assert (len(drawn(page, "cities")), drawn(page, "hubs"), drawn(page, "drs_horizons")) == (728, [], [])

    page.select_option("#position", label="41° W")
    angles = default_run["look_angles"].query("drs_lon_deg == -41")
    toward = angles["eirp_excess_db"]
    hot = angles[toward > 0].sort_values("eirp_excess_db", ascending=False)["name"].tolist()
    over = angles.query("total_interference_dbw_mhz > -148")["name"].tolist()
    assert drawn(page, "cities").count("#e8590c") == toward.between(0, 3).sum()
    assert drawn(page, "cities").count("#f2bd2c") == len(over) - len(hot) > 0
    assert len(drawn(page, "drs_horizons")) == 1

    names = page.locator(".listing").first.locator(".pick td:first-child").all_text_contents()
    assert names[: len(hot)] == hot and len(names) == 10
    assert "Los Angeles" in page.locator(".failing").all_text_contents()
    assert set(page.locator(".failing").all_text_contents()) <= set(hot)

    page.locator(".pick").first.click()
    popup = page.locator(".leaflet-popup-content")
    assert "41° W" in popup.inner_text() and f"{toward.max():.2f} dB" in popup.inner_text()
    page.get_by_text("All figures").click()
    assert "Los Angeles" in popup.inner_text() and "167° E" in popup.inner_text() and "7.91" in popup.inner_text()
    assert len(drawn(page, "hubs")) == 1107 and "co-channel link" in page.locator("#legend").inner_text()

    page.click("#find")
    page.keyboard.type("sao pa")
    assert page.locator("#found button").first.inner_text().endswith("Paulo, Brazil")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    popup.first.wait_for(state="detached")
    spot = default_run["cities"].query("name.str.contains('o Paulo')").geometry.iloc[0]
    click_at(page, spot.y, spot.x)
    assert "o Paulo" in popup.inner_text()


def test_users_text_stays_text(show):
    cities = pd.DataFrame(
        {
            "name": HOSTILE,
            "lat": 34.0,
            "lon": np.arange(8.0) - 118,
            "population": 14e6,
            "<img src=x>{{1}}": "<img src=y>",
        }
    )
    page = show(geotool.run(cities))
    assert set(page.locator(".pick td:first-child").all_text_contents()) == set(HOSTILE)
    for name in HOSTILE:
        find(page, name)
        assert page.locator(".leaflet-popup h3").last.text_content() == name
    assert "<img src=y>" in page.locator(".leaflet-popup").last.text_content() and page.evaluate("window.pwned") is None


def test_100_000_features_are_thinned_to_the_worst(show):
    random = np.random.default_rng(0)
    links = stations(
        lat=random.uniform(40, 50, 100_000),
        lon=random.uniform(0, 20, 100_000),
        frequency_ghz=[55.0] * 3 + [58.0] * 99_997,
    )
    page = show(geotool.check(links))
    assert "The GeoPackage has the rest" in page.locator(".warning").first.inner_text() and page.size_mb < 6
    assert drawn(page, "stations").count("#a3150f") == 3
    before = page.evaluate("geotool.map.getCenter().lng")
    page.mouse.move(900, 200)
    page.mouse.down()
    page.mouse.move(700, 200, steps=3)
    page.mouse.up()
    page.wait_for_function("before => geotool.map.getCenter().lng > before", arg=before)


def test_charts_follow_the_position_at_phone_width(show):
    page = show(geotool.scan(three_cities(), scenario(drs__longitudes_deg=[-41, 9], scan__raster_deg=2)), PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert "41° W" in page.locator("#charts img").get_attribute("alt")
    page.select_option("#position", label="9° E")
    assert "9° E" in page.locator("#charts img").get_attribute("alt")


def test_rasters_switch_on_across_the_antimeridian(show):
    page = show(geotool.zones(three_cities(), scenario(zones__resolution_deg=1), bbox=(170, -25, -170, -10)))
    page.get_by_label("Directions that a link must avoid").check()
    page.get_by_label("Highest hub e.i.r.p.").check()
    page.wait_for_function(
        "[...document.querySelectorAll('.cells')].some(node => getComputedStyle(node).opacity === '1')"
    )
    assert page.locator("canvas.cells").count() == 1
    assert page.locator("canvas.cells").is_visible() and page.evaluate("geotool.map.getCenter().lng") == pytest.approx(
        180, abs=8
    )


def clicked(page, lat_deg, lon_deg):
    """The labelled figures of a place's popup."""
    page.evaluate("() => { geotool.map.closePopup(); }")
    page.locator(".leaflet-popup").first.wait_for(state="detached")
    page.evaluate("place => { geotool.map.setView(place, 7, {animate: false}); }", [lat_deg, lon_deg])
    page.locator(".folium-map").click()
    page.locator(".leaflet-popup h3").wait_for()
    labels, texts = (page.locator(f".leaflet-popup {tag}").all_text_contents() for tag in ("th", "td"))
    return {"zone": page.locator(".leaflet-popup h3").inner_text(), **dict(zip(labels, texts, strict=True))}


def test_a_click_on_the_zones_gives_that_cell_and_who_uses_its_room(show):
    settings = scenario(zones__resolution_deg=0.5, drs__longitudes_deg=[-41])
    result = geotool.zones(three_cities(), settings, bbox=(-122, 28, -100, 42))
    page = show(result)
    assert "one more hub would leave a DRS over" in page.locator("#panel").inner_text()
    assert not page.get_by_text("Each figure holds at its cell").is_visible()
    sources = sources_of(geotool.run(three_cities(), settings), -41)
    for lat_deg, lon_deg, zone in [
        (34.25, -116.25, "Closed"),
        (35.75, -114.25, "Closed"),  # by a pointing toward Los Angeles: the plain sum there leaves 0.7 hubs
        (36.75, -114.25, "Constrained"),
        (30.25, -101.25, "Open"),
    ]:
        facts = clicked(page, lat_deg, lon_deg)
        assert (facts["zone"], facts["Centre of the square"]) == (zone, f"{lat_deg}° N, {-lon_deg}° W")
        assert int(facts["More hubs that fit here alone"]) == raster_at(result.rasters["hub_room"], lat_deg, lon_deg)
        eirp_dbw_mhz = raster_at(result.rasters["max_hub_eirp"], lat_deg, lon_deg)
        assert 0 <= eirp_dbw_mhz + 1e-4 - float(facts["Highest hub e.i.r.p. (dBW/MHz)"]) < 0.1
        beam = seen_from(-41, ecef_km(np.array([lat_deg]), np.array([lon_deg]), 0.5))
        used_percent = 100 * 10 ** ((plain_sum_db(beam, *sources)[0] + 148) / 10)
        assert float(facts["Los Angeles"].split()[1]) == pytest.approx(used_percent, rel=0.05, abs=0.6)


def test_a_click_names_the_users_of_an_inclined_satellite_and_the_rule_of_a_link(show):
    settings = scenario(zones__resolution_deg=1, drs__longitudes_deg=[-41], drs__inclination_deg=8)
    page = show(geotool.zones(three_cities(), settings, bbox=(-122, 30, -112, 38)))
    assert float(clicked(page, 34.5, -117.5)["Los Angeles"].split()[1]) > 100
    assert "41° W, when" in page.locator(".leaflet-popup h4").text_content()
    page = show(geotool.zones(scenario=scenario(zones__resolution_deg=1), bbox=(170, -25, -170, -10), link=26))
    facts = clicked(page, -15.5, 184.5)
    assert (
        facts["Centre of the square"] == "15.50° S, 175.50° W" and "E.i.r.p. safe in any direction (dBW/MHz)" in facts
    )


def test_a_users_code_is_no_quantity(show):
    page = show(geotool.run(three_cities().assign(**{"City Code": 22956, "tiny_percent": 2.4e-7})))
    page.locator(".pick").first.click()
    assert {"22956", "14,200,000", "0.00000024"} <= set(page.locator(".leaflet-popup td").all_text_contents())


def test_a_study_with_no_layer_is_a_plain_page(show):
    page = show(geotool.metsat())
    assert "-129.1" in page.locator("#panel").inner_text() and not page.locator(".folium-map").is_visible()


def test_tiles_are_asked_for_only_when_chosen():
    small = geotool.run(three_cities())
    assert ["openstreetmap.org/{z}" in small.map(tiles=tiles).get_root().render() for tiles in (None, "osm")] == [
        False,
        True,
    ]


def test_the_folium_map_shows_what_the_saved_page_does(show, default_run):
    saved = show(default_run)
    wrapped = show(default_run, through_folium=True)
    assert "cities" in saved.locator("#panel").inner_text()
    assert wrapped.locator("#panel").inner_text() == saved.locator("#panel").inner_text()
    assert wrapped.locator(".folium-map").bounding_box() == saved.locator(".folium-map").bounding_box()


def test_every_station_of_a_small_application_is_named_on_the_map(show):
    page = show(geotool.assess(ROOT / "data" / "application.csv", stations=ROOT / "data" / "register.csv"))
    assert {f"NEW-{number}" for number in range(1, 6)} <= set(page.locator(".point-name").all_text_contents())
    failing = page.locator(".failing").all_text_contents()
    assert "NEW-4" in failing and "NEW-1" not in failing
