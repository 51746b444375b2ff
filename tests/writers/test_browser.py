"""The map in real, headless Chromium, with the network blocked."""

import shutil

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import HOSTILE, need, scenario, stations, three_cities


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    need(program, "Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def show(browser, tmp_path):
    context, faults = browser.new_context(offline=True), []

    def open_page(result, width=1300):
        path = tmp_path / "page.html"
        result.map().save(path)
        page = context.new_page()
        page.set_default_timeout(20_000)
        page.set_viewport_size({"width": width, "height": 800})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", faults.append)
        page.on(
            "request",
            lambda request: (
                request.url == path.as_uri() or request.url.startswith("data:") or faults.append(request.url)
            ),
        )
        page.goto(path.as_uri())
        page.size_mb = path.stat().st_size / 1e6
        return page

    yield open_page
    context.close()
    assert faults == []


def drawn(page, name):
    return page.evaluate(
        "name => geotool.layers.find(layer => layer.spec.name === name).group.getLayers().map(path =>"
        " path.options.fillColor)",
        name,
    )


def test_a_planner_clicks_through_the_map(show, default_run):
    page = show(default_run)
    assert page.size_mb < 6 and page.locator(".pick").count() == 31
    assert (
        page.locator("#legend").get_by_text("0 to 3 dB").is_visible()
        and page.locator(".leaflet-control-scale").is_visible()
    )
    assert (len(drawn(page, "cities")), drawn(page, "hubs"), drawn(page, "drs_horizons")) == (728, [], [])

    page.select_option("#position", label="41° W")
    toward = default_run["look_angles"].query("drs_lon_deg == -41")["eirp_excess_db"]
    assert (
        drawn(page, "cities").count("#fdae4b") == toward.between(0, 3).sum() and len(drawn(page, "drs_horizons")) == 1
    )

    page.locator(".pick").first.click()
    popup = page.locator(".leaflet-popup-content")
    assert "Los Angeles" in popup.inner_text() and "167° E" in popup.inner_text() and "7.91" in popup.inner_text()
    assert len(drawn(page, "hubs")) == 1107 and "co-channel link" in page.locator("#legend").inner_text()

    page.fill("#find", "sao pa")
    page.keyboard.press("Enter")
    page.evaluate("() => { geotool.map.closePopup(); }")
    popup.first.wait_for(state="detached")
    spot = default_run["cities"].query("name.str.contains('o Paulo')").geometry.iloc[0]
    place = page.evaluate("place => geotool.map.latLngToContainerPoint(place)", [spot.y, spot.x])
    page.locator(".folium-map").click(position=place)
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
    assert sorted(page.locator(".pick td:first-child").all_text_contents()) == sorted(HOSTILE)
    for name in HOSTILE:
        page.fill("#find", name)
        page.keyboard.press("Enter")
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
    page = show(geotool.scan(three_cities(), scenario(drs__longitudes_deg=[-41, 9], scan__raster_deg=2)), width=380)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert "41° W" in page.locator("#charts img").get_attribute("alt")
    page.select_option("#position", label="9° E")
    assert "9° E" in page.locator("#charts img").get_attribute("alt")


def test_rasters_switch_on_across_the_antimeridian(show):
    page = show(geotool.zones(three_cities(), scenario(zones__resolution_deg=1), bbox=(170, -25, -170, -10)))
    page.get_by_label("Highest hub e.i.r.p.").check()
    assert page.locator("img.cells").is_visible() and page.evaluate("geotool.map.getCenter().lng") == pytest.approx(
        180, abs=8
    )


def test_a_study_with_no_layer_is_a_plain_page(show):
    page = show(geotool.metsat())
    assert "-129.1" in page.locator("#panel").inner_text() and not page.locator(".folium-map").is_visible()


def test_tiles_are_asked_for_only_when_chosen():
    small = geotool.run(three_cities())
    assert ["openstreetmap.org/{z}" in small.map(tiles=tiles).get_root().render() for tiles in (None, "osm")] == [
        False,
        True,
    ]
