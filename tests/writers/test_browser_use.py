"""The map as a person uses it, with real keys and clicks, at a desk and on a phone."""

import io
from dataclasses import replace
from importlib.util import find_spec

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image, ImageColor

import geotool
from geotool.result.probe import CellText, Figure
from geotool.result.view import Popup
from tests.helpers import need, raster_at, scenario, stations, three_cities
from tests.writers.conftest import PHONE, PHONE_ON_ITS_SIDE
from tests.writers.pages import click_at, drawn, find, has_focus, on_screen, tab_to, view_of

TWO_POSITIONS = {"drs__longitudes_deg": [-41, 9]}


@pytest.fixture(scope="module")
def hot_spots():
    return geotool.run(three_cities(), scenario(**TWO_POSITIONS))


@pytest.fixture(scope="module")
def zones():
    settings = scenario(zones__resolution_deg=0.5, drs__longitudes_deg=[-41])
    return geotool.zones(three_cities(), settings, bbox=(-122, 28, -100, 42))


@pytest.fixture(scope="module")
def allotments():
    halves = [shapely.box(-7, 37, -2, 42), shapely.box(-2, 37, 3, 42)]
    areas = gpd.GeoDataFrame({"name": ["Región Oeste", "Levante"], "share": [1, 3]}, geometry=halves, crs=4326)
    return geotool.allot(three_cities(), scenario(**TWO_POSITIONS), area=areas, weight="share")


def answer(page):
    return page.locator(".card .answer").inner_text()


def test_the_keyboard_alone_does_a_maps_work(show, hot_spots, screen):
    page = show(hot_spots, screen)
    first_view = view_of(page)
    press = page.keyboard.press
    tab_to(page, "#find")
    page.keyboard.type("madrx")
    press("Backspace")
    press("ArrowDown")
    press("Enter")
    assert page.locator(".card h3").inner_text() == "Madrid"
    tab_to(page, ".card details:last-child summary")
    press("Enter")
    assert page.locator(".card details").last.get_by_text("Spain").is_visible()
    press("Escape")
    assert page.locator(".card").count() == 0 and has_focus(page, "#find")

    tab_to(page, "#position")
    press("ArrowDown")
    tab_to(page, ".pick")
    press("ArrowDown")
    second = page.locator(".pick td:first-child").nth(1).inner_text()
    press("Enter")
    assert page.locator(".card h3").inner_text() == second and "41° W" in answer(page)
    press("Escape")

    tab_to(page, "#first-view")
    press("Enter")
    assert view_of(page) == pytest.approx(first_view, abs=1e-6)
    tab_to(page, "#legend summary")
    if not page.locator("#layer-0").is_visible():
        press("Enter")
    tab_to(page, "#layer-0")
    press("Space")
    assert drawn(page, "cities") == []
    press("Space")
    assert len(drawn(page, "cities")) == 3


def test_the_keyboard_asks_a_zones_map_about_a_place(show, zones, screen):
    page = show(zones, screen)
    tab_to(page, "#find")
    page.keyboard.type("34.25 N, 116.25 W")
    page.keyboard.press("Enter")
    assert raster_at(zones.rasters["hub_room"], 34.25, -116.25) == 0 and "is closed" in answer(page)
    page.keyboard.press("Escape")

    tab_to(page, "#to-map")
    page.keyboard.press("Enter")
    assert page.locator("#cross").is_visible()
    before = view_of(page)
    page.keyboard.press("ArrowRight")
    page.wait_for_function(
        "lon => geotool.map.getCenter().lng > lon && !geotool.map._panAnim._inProgress", arg=before[1]
    )
    lat_deg, lon_deg, _ = view_of(page)
    page.keyboard.press("Enter")
    centre = f"{lat_deg // 0.5 * 0.5 + 0.25:.2f}° N, {-(lon_deg // 0.5 * 0.5 + 0.25):.2f}° W"
    assert centre in page.locator(".card").inner_text()


def test_a_name_is_found_however_it_is_typed(show):
    typed = {
        "St. Louis": ["St Louis", "saint louis"],
        "Saint-Étienne": ["st etienne"],
        "Łódź": ["lodz"],
        "Tromsø": ["tromso"],
        "Gießen": ["giessen"],
        "Nürnberg": ["nuernberg"],
        "Kyiv": ["kiev"],
        "Bombay": ["mumbai"],
        "Xi'an": ["xian"],
        "Marseille": ["marsielle"],
    }
    cities = pd.DataFrame({"name": list(typed), "lat": 10.0, "lon": np.arange(10) * 10.0, "population": 1e6})
    page = show(geotool.run(cities, scenario(**TWO_POSITIONS)))
    page.click("#find")
    for name, texts in typed.items():
        for text in texts:
            page.keyboard.press("Control+A")
            page.keyboard.type(text)
            assert page.locator("#found > *").first.inner_text().split(",")[0] == name
    page.keyboard.type("zzz")
    assert "Nothing by that name" in page.locator("#found").inner_text()


def test_a_found_place_shows_its_zone(show, zones):
    page = show(zones)
    assert "is closed" in find(page, "los angeles").inner_text()
    phoenix = find(page, "phoenix")  # which is no city of the study
    room = raster_at(zones.rasters["hub_room"], 33.45, -112.07)
    assert phoenix.locator("h3").inner_text().startswith("Phoenix")
    assert phoenix.locator("td").first.inner_text() == f"{room:.0f}"


def test_areas_are_found_and_outlast_the_chooser(show, allotments, screen):
    page = show(allotments, screen)
    west, east = allotments["allotments"]["hub_budget"]
    assert west != east
    assert f"may have {west:,} more hub" in find(page, "region oeste").inner_text()
    assert f"in the area “Levante”. This area may have {east:,} more hub" in find(page, "zaragoza").inner_text()
    assert "Región Oeste" in find(page, "madrid").inner_text()
    assert "outside the areas" in find(page, "bonn").inner_text()
    for label in ("41° W", "9° E"):
        page.select_option("#position", label=label)
        assert len(drawn(page, "allotments")) == 2


def test_after_back_the_chooser_and_the_map_agree(show, hot_spots, tmp_path):
    page = show(hot_spots)
    tab_to(page, "#position")
    page.keyboard.press("ArrowDown")
    (tmp_path / "other.html").write_text("<p>Elsewhere")
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    assert page.input_value("#position") == "-41" and "toward 41° W" in page.locator("#legend").inner_text()


def assert_uncovered(page):
    popup, window = (page.locator(name).bounding_box() for name in (".leaflet-popup", ".folium-map"))

    def outline(box):
        return shapely.box(box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"])

    assert outline(window).contains(outline(popup))
    for control in page.locator(".leaflet-control").all():
        assert not outline(control.bounding_box()).intersects(outline(popup))
    return outline(window).difference(outline(popup))


def test_a_popup_is_not_covered_and_hides_no_hub(show, hot_spots, screen):
    page = show(hot_spots, screen)
    click_at(page, 34.0, -118.167)  # at the map's edge, by the legend
    assert_uncovered(page)
    find(page, "los angeles")
    hubs = hot_spots["hubs"].cx[-120:-116, 32:36]
    west, south, east, north = hubs.total_bounds
    spread = shapely.box(*on_screen(page, north, west), *on_screen(page, south, east))
    assert assert_uncovered(page).contains(spread) and spread.area > 60**2
    assert len(drawn(page, "hubs")) == len(hot_spots["hubs"])
    page.get_by_text("All figures").click()
    page.wait_for_function("document.querySelector('.leaflet-popup').getBoundingClientRect().top > 0")
    assert_uncovered(page)


def test_a_popup_leads_with_the_answer_and_follows_the_position(show):
    result = geotool.run(three_cities().assign(**{f"own {n}": n for n in range(30)}), scenario(**TWO_POSITIONS))
    page = show(result)
    card = find(page, "madrid")
    excess_db = result["look_angles"].query("name == 'Madrid'").set_index("drs_lon_deg")["eirp_excess_db"]
    assert f"{abs(excess_db.max()):.2f} dB" in answer(page) and "own 29" not in card.inner_text().lower()
    page.get_by_text("All figures").click()
    assert "own 29" in card.inner_text().lower()
    for lon_deg, label in ((-41, "41° W"), (9, "9° E")):
        page.select_option("#position", label=label)
        assert label in answer(page) and f"{abs(excess_db[lon_deg]):.2f} dB" in answer(page)
    find(page, "los angeles")
    assert answer(page) == "Nothing from here reaches the DRS at 9° E."


def test_a_view_that_declares_no_popup_still_answers(show, hot_spots):
    styles = {name: replace(style, popup=Popup()) for name, style in hot_spots.view.styles.items()}
    page = show(replace(hot_spots, view=replace(hot_spots.view, styles=styles)))
    assert "14,200,000" in find(page, "los angeles").text_content() and "dB over" in answer(page)
    assert "imply no position" in page.locator("#credits").inner_text()


def test_the_picture_of_the_zones_agrees_with_every_cell(show, zones):
    # A grid as wide as the world's finest, in which each cell differs from its neighbours.
    kinds = list({kind.category: kind for kind in zones.probe.kinds}.values())
    row, column = np.indices((300, 3600))
    kind = (row + column) % len(kinds)
    probe = replace(zones.probe, bounds=(-180, 20, 180, 50), kind=kind, kinds=kinds, figures=[], users=None)
    page = show(replace(zones, probe=probe, rasters={}))
    page.locator("canvas.cells").wait_for()
    page.add_style_tag(content="canvas.cells { opacity: 1 !important } .landmark { display: none }")
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    colours = {item.category: ImageColor.getrgb(item.colour) for item in zones.view.styles["zones"].classes}
    cells = [(100 + step, 700 + 2 * step + step // 3) for step in range(30)]
    for row, column in cells:
        x, y = on_screen(page, 50 - (row + 0.5) / 10, (column + 0.5) / 10 - 180)
        assert picture.getpixel((round(x), round(y))) == colours[kinds[kind[row, column]].category]
    for x, y in [(900 + 7 * step, 500 + step) for step in range(6)]:
        page.mouse.click(x, y)
        assert picture.getpixel((x, y)) == colours[page.locator(".card h3").inner_text().lower()]
        page.keyboard.press("Escape")


def test_a_link_near_an_earth_station_shows_its_direction(show):
    links = stations(
        lat=40.05,
        lon=[-3.1, -2.9],
        frequency_ghz=18.2,
        azimuth_deg=[90, 180],
        eirp_dbw_mhz=10,
        bandwidth_mhz=200,
        gain_dbi=40,
        elevation_deg=0,
    )
    page = show(geotool.metsat(scenario(metsat__reach_km=20), site=(40, -3), satellite_lon=0, stations=links))
    page.locator("#legend").get_by_text("Coordination zones").click()
    page.add_style_tag(content=".point-name, .landmark, .leaflet-base-pane { display: none }")
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    for lon_deg, (east, south) in ((-3.1, (1, 0)), (-2.9, (0, 1))):
        x, y = on_screen(page, 40.05, lon_deg)
        ahead, behind = (picture.getpixel((int(x + px * east), int(y + px * south))) for px in (16, -16))
        assert behind == picture.getpixel((int(x) + 40, int(y) + 40)) != ahead


@pytest.mark.parametrize("phone", [PHONE, PHONE_ON_ITS_SIDE, {"width": 568, "height": 320}])
def test_on_a_phone_the_list_leads_to_hubs_and_a_budget_opens_in_sight(show, hot_spots, phone):
    page = show(hot_spots, phone)
    assert page.locator("#legend").bounding_box()["height"] < 40
    page.locator(".pick").first.click()
    page.get_by_text("Budget toward").click()
    assert len(drawn(page, "hubs")) == len(hot_spots["hubs"])
    page.wait_for_function(
        """() => {
          const row = document.querySelector(".budget tr");
          const { x, y, height } = row.getBoundingClientRect();
          return row.contains(document.elementFromPoint(x + 5, y + height - 3));
        }"""
    )
    assert_uncovered(page)


def test_each_station_of_a_mast_is_seen_and_reached(show):
    mast = stations(id=["A", "B", "C", "Far"], lat=[40, 40, 40, 41], lon=-3.0, frequency_ghz=[58.0, 55.0, 58.0, 58.0])
    page = show(geotool.check(mast, assume="none"))
    assert "B +2" in page.locator(".failing").all_text_contents()
    x, y = on_screen(page, 40, -3)
    page.mouse.click(x, y - 15)
    assert page.locator(".card h3").inner_text() == "A"
    page.keyboard.press("Escape")
    click_at(page, 40, -3)
    assert page.locator(".card h3").inner_text() == "B" and "fails" in answer(page)
    page.locator(".mast").get_by_role("button", name="C").click()
    assert page.locator(".card h3").inner_text() == "C"
    tab_to(page, ".mast button")
    page.keyboard.press("Enter")
    assert page.locator(".card h3").inner_text() == "B"


def test_what_is_added_through_folium_works_offline(show, hot_spots):
    chart = hot_spots.map()
    folium.Marker([20, -30], popup="Our office", tooltip="Hover").add_to(chart)
    folium.Marker([20, -10], icon=folium.Icon(color="red", icon=""), popup="Our dish").add_to(chart)
    area = gpd.GeoDataFrame({"name": ["Licence 7"]}, geometry=[shapely.box(-15, 30, 5, 50)], crs=4326)
    tips = {"tooltip": folium.GeoJsonTooltip(["name"]), "popup": folium.GeoJsonPopup(["name"])}
    folium.GeoJson(area, name="Licences", **tips).add_to(chart)
    folium.LayerControl().add_to(chart)
    chart.fit_bounds([[10, -70], [55, 10]])
    page = show(hot_spots, through_folium=chart)
    assert view_of(page)[1] == pytest.approx(-30, abs=0.5)
    for pin, text in zip(page.locator("img.leaflet-marker-icon").all(), ("Our office", "Our dish"), strict=True):
        assert pin.evaluate("image => image.naturalWidth") > 0
        pin.click()
        assert page.locator(".leaflet-popup-content").inner_text() == text
    page.mouse.move(*on_screen(page, 35, -10))
    page.locator(".leaflet-tooltip").get_by_text("Licence 7").wait_for()
    click_at(page, 35, -10)
    assert "Licence 7" in page.locator(".leaflet-popup-content").inner_text()
    page.hover(".leaflet-control-layers")
    page.get_by_label("Licences").uncheck()
    madrid = hot_spots["cities"].query("name == 'Madrid'").geometry.iloc[0]
    click_at(page, madrid.y, madrid.x)
    assert page.locator(".card h3").inner_text() == "Madrid"


def test_geopandas_explores_on_our_map_offline(show, hot_spots):
    need(find_spec("mapclassify"), "mapclassify")
    boxes = [shapely.box(-30, 30, -20, 40), shapely.box(-45, 30, -35, 40)]
    areas = gpd.GeoDataFrame({"name": ["Licence 7", "Licence 8"], "fee": [5, 9]}, geometry=boxes, crs=4326)
    sites = gpd.GeoDataFrame({"name": ["Our buoy"]}, geometry=[shapely.Point(-30, 50)], crs=4326)
    chart = areas.explore("fee", m=hot_spots.map(), legend=False, popup=True)
    sites.to_crs(3857).explore("name", m=chart, legend=False, marker_kwds={"radius": 8})
    chart.fit_bounds([[10, -70], [55, 10]])
    page = show(hot_spots, through_folium=chart)
    for name, lat_deg, lon_deg in (("Licence 8", 35, -40), ("Our buoy", 50, -30)):
        page.mouse.move(*on_screen(page, lat_deg, lon_deg))
        page.locator(".leaflet-tooltip").get_by_text(name).wait_for()
    click_at(page, 35, -25)
    assert "Licence 7" in page.locator(".leaflet-popup-content").inner_text()
    madrid = hot_spots["cities"].query("name == 'Madrid'").geometry.iloc[0]
    click_at(page, madrid.y, madrid.x)
    assert page.locator(".card h3").inner_text() == "Madrid"


def test_a_title_and_an_overlay_are_shown_as_text(show):
    title = "{{ 7*7 }} </title><img src=x>"
    sites = gpd.GeoDataFrame({"name": [title]}, geometry=[shapely.Point(-50, 30)], crs=4326)
    result = geotool.run(three_cities(), scenario(**TWO_POSITIONS), title=title, overlay=sites)
    result.view = replace(result.view, conclusion="The answer.\nWhat else was found.")
    page = show(result, through_folium=True)
    assert page.title() == page.locator("h1").inner_text() == title
    assert page.locator("#conclusion p").all_inner_texts() == ["The answer.", "What else was found."]
    assert page.locator("#legend").get_by_label("Your layer").is_checked()
    click_at(page, 30, -50)
    assert page.locator(".card h3").inner_text() == title


def test_carto_tiles_come_with_a_warning(hot_spots):
    assert ["watermark" in hot_spots.map(tiles=name).get_root().render() for name in ("osm", "carto")] == [False, True]


def test_a_phone_reads_a_report_without_scrolling_sideways(browser, tmp_path):
    pd.read_csv("data/stations.csv").replace({"VLC-3": "W" * 90}).to_csv(tmp_path / "own.csv", index=False)
    geotool.check(tmp_path / "own.csv").save(tmp_path, formats=["report"])
    with browser.new_page(viewport={"width": 390, "height": 844}, is_mobile=True, offline=True) as page:
        page.goto((tmp_path / "check_report.html").as_uri())
        assert page.evaluate("[innerWidth, document.documentElement.scrollWidth]") == [390, 390]
        sizes = "cells => cells.map(cell => parseFloat(getComputedStyle(cell).fontSize))"
        assert min(page.locator("td, p, li, dd").evaluate_all(sizes)) >= 14


def test_a_cell_gives_its_fine_figures_and_a_line_to_copy_after_loading(show, zones, tmp_path, screen):
    cells = np.zeros(zones.probe.kind.shape, int)
    raster = replace(zones.rasters["hub_room"], values=(cells + 99.9946).astype(np.float32))
    command = "geotool link --to {lat} {lon} --wanted {share} --name {id}"
    probe = replace(
        zones.probe,
        kind=cells + 40_000,  # more kinds than 16 bits can number
        kinds=[zones.probe.kinds[0]._replace(command=command)] * 40_001,
        figures=[Figure("share", "Availability (%)", "none", 3)],
        texts=[CellText("id", "Whose", cells, ["<b>{{7*7}}</b>"]), CellText("absent", "Left out", cells - 1, [])],
    )
    replace(zones, probe=probe, rasters={"share": raster}).save(tmp_path / "saved")
    page = show(geotool.load(tmp_path / "saved" / "zones.gpkg"), screen)
    west, south, east, north = probe.bounds
    row, column = (count * 2 // 5 for count in cells.shape)
    lat_deg = north - (row + 0.5) * (north - south) / cells.shape[0]
    lon_deg = west + (column + 0.5) * (east - west) / cells.shape[1]
    page.evaluate("place => geotool.map.setView(place, 13, {animate: false}) && null", [lat_deg, lon_deg])
    click_at(page, lat_deg, lon_deg)
    page.get_by_role("button", name="Copy").click()
    text = page.locator(".card").inner_text()
    assert "Availability (%)\t99.994" in text and "Whose\t<b>{{7*7}}</b>" in text and "Left out" not in text
    page.click("#find")
    page.keyboard.press("Control+V")
    _, _, _, lat, lon, *rest = page.input_value("#find").split()
    assert (float(lat), float(lon)) == pytest.approx((lat_deg, lon_deg), abs=1e-3)
    assert rest == ["--wanted", "99.994", "--name", "<b>{{7*7}}</b>"]


AWKWARD_ID = "<i>{{7*7}}"


@pytest.fixture(scope="module")
def north_of_us(tmp_path_factory):
    """A link's zones as they are loaded, and the check of one square's centre. A receiver stands due north of it."""
    register = stations(
        id=[AWKWARD_ID], lat=40.1, lon=-2.96, rx_lat=40.1, rx_lon=-3.0, height_m=30, rx_height_m=30,
        frequency_ghz=23.0, bandwidth_mhz=28, eirp_dbw=30, gain_dbi=40,
    )  # fmt: skip
    folder = tmp_path_factory.mktemp("rose")
    coarse = {"zones.resolution_deg": 0.02}
    geotool.zones(None, coarse, bbox=(-3.05, 39.95, -2.95, 40.05), link=23, stations=register).save(folder)
    return geotool.load(folder / "zones.gpkg"), geotool.check(register, site=(40.0, -3.0), link=23)


def test_a_click_gives_the_closed_directions_of_the_site_rounded_outward(show, north_of_us, screen):
    zones, site = north_of_us
    east, west = site["keep_clear_tilted"][["from_azimuth_deg", "to_azimuth_deg"]].to_numpy()
    assert east[1] == pytest.approx(360 - west[0], abs=0.01)  # as much on each side of north
    page = show(zones, screen)
    click_at(page, 40.0, -3.0)
    ranges = f"{np.floor(west[0]):.0f}°\xa0to\xa0{np.ceil(east[1]):.0f}°"
    assert page.locator(".avoid").text_content() == f"Avoid {ranges}"
    assert page.locator(".rose .facts tr > *").all_text_contents() == [f"Receiver of {AWKWARD_ID}", ranges]
    assert f"mainly to protect the receiver of {AWKWARD_ID}." in page.locator("#conclusion").inner_text()
    assert_uncovered(page)
    rose = Image.open(io.BytesIO(page.locator(".rose svg").screenshot())).convert("RGB")
    (wedges,) = site.view.styles["keep_clear"].classes
    north, *others = (rose.getpixel(place) for place in [(57, 22), (92, 57), (57, 92), (22, 57)])
    assert min(north) < 150 and north[2] > north[0] and all(min(colour) > 230 for colour in others)
    assert page.locator(".rose svg > path").first.get_attribute("fill") == wedges.colour


def test_a_wedge_says_whom_it_protects(show, north_of_us):
    page = show(north_of_us[1])
    click_at(page, 40.02, -2.9999)
    assert answer(page).endswith(f"to protect the receiver of {AWKWARD_ID}.")
