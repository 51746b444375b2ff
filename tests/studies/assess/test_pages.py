"""The map and the report of a decision, as an engineer and an applicant meet them."""

from urllib.parse import unquote

import numpy as np
import pytest

import geotool
from geotool.writers.report.page import report_html
from geotool.writers.web.page import page_html
from tests.helpers import write_raster
from tests.studies.assess.links import GEOD, LIMIT_DBW_MHZ, link, table
from tests.writers.conftest import browser, show  # noqa: F401

OLD = link("old", 45, 9.0, 45, 9.05, eirp_dbw_mhz=-100)
BEHIND = link("<b>new", 45, 8.98, 45, 8.985, eirp_dbw_mhz=-42)  # it aims at the old receiver, a few dB too strongly
NO_POWER = link("blank", 45.3, 9.3, 45.31, 9.3, eirp_dbw_mhz=np.nan)


@pytest.fixture(scope="module")
def result(dem):
    return geotool.assess(table(BEHIND, NO_POWER), stations=table(OLD), dem=dem)


def harm(result):
    return result["paths"].set_index("victim").loc["old"]


def test_lines_run_to_the_far_end_and_to_the_victim(result):
    own = result["links"].geometry[0].coords
    path = harm(result).geometry.coords
    assert [*own[0], *own[-1]] == pytest.approx([8.98, 45, 8.985, 45])
    assert [*path[0], *path[-1]] == pytest.approx([8.98, 45, 9.05, 45])
    assert result["victims"].set_index("victim").geometry["old"].coords[0] == pytest.approx((9.05, 45))


def test_a_path_s_budget_adds_up_to_its_margin(result):
    terms = result["budgets"].groupby("finding_id")["value_db"].sum()
    assert LIMIT_DBW_MHZ - terms[harm(result)["finding_id"]] == pytest.approx(harm(result)["margin_db"])


def test_a_thinned_profile_keeps_a_narrow_ridge(tmp_path):
    heights_m = np.full((20, 1000), 100.0)
    heights_m[:, 500:503] = 400
    write_raster(tmp_path / "ridge.tif", heights_m, 8.97, 45.001, 0.0001)
    ridged = geotool.assess(table(BEHIND), stations=table(OLD), dem=tmp_path / "ridge.tif")
    profile = ridged["profiles"].query("path == '<b>new to old'")
    assert "old" not in ridged["victims"]["victim"].tolist()  # the ridge leaves it a wide margin
    length_km = GEOD.inv(8.98, 45, 9.05, 45)[2] / 1e3
    top = profile.loc[profile["ground_m"].idxmax()]
    assert len(profile) == 102
    assert profile["distance_km"].iloc[-1] == pytest.approx(length_km)
    assert (top["ground_m"], top["distance_km"]) == pytest.approx((400, length_km * 4.015 / 7), abs=0.02)
    assert profile["antenna_m"].dropna().tolist() == [30, 30]


def test_a_click_on_a_path_gives_its_budget_and_its_profile(result, show):  # noqa: F811
    page = show(result)
    point = page.evaluate(
        """() => {
          geotool.map.setView([45, 9.02], 12, { animate: false });
          const { x, y } = geotool.map.latLngToContainerPoint([45, 9.03]);
          const { left, top } = geotool.map.getContainer().getBoundingClientRect();
          return [x + left, y + top];
        }"""
    )
    page.mouse.click(*point)
    text = page.inner_text(".card")
    assert "<b>new to old" in text
    assert f"{-harm(result)['margin_db']:.2f} dB over its limit" in text
    assert "Basic transmission loss" in text
    assert "The limit is -146.00 dBW/MHz" in text
    assert ">5.52 km<" in unquote(page.get_attribute(".card .profile", "src"))
    page.wait_for_function("document.querySelector('.card .profile').naturalWidth > 0")


def test_the_report_gives_the_schedule_then_the_decisions_then_each_station_then_what_it_rests_on(result):
    text = report_html(result, None, {})
    in_order = [
        "<h2>Schedule of what is granted",
        "Name and signature",
        "<h2>Decisions",
        "&lt;b&gt;new, at 45.00000° N",
        "Granted on condition that its power is cut by",
        "With that change it passes every test. In the tightest, it is 0.",
        "Budget toward the receiver of old, from the e.i.r.p. of &lt;b&gt;new",
        "image/svg+xml",
        "The profile of the path from &lt;b&gt;new to old.",
        "Please give the e.i.r.p. or the transmitter's power.",
        "Its limit is thus -146 dBW/MHz",
        "F.758, whose text was not at hand",
    ]
    places = [text.index(words) for words in in_order]
    assert places == sorted(places)
    assert "power_dbw" not in text


def test_the_margin_that_remains_is_that_of_the_station_as_granted(result, dem):
    again = geotool.assess(result["granted"], stations=table(OLD), dem=dem)
    assert result["decisions"]["cured_margin_db"][0] == pytest.approx(again["decisions"]["margin_db"][0], abs=0.01)


def test_an_own_receiver_is_not_said_to_be_harmed_by_its_own_link():
    loud = link("old", 45, 8.98, 45, 8.985)
    disturbed = geotool.assess(table(OLD | {"id": "new"}), stations=table(loud))
    assert "new is the worst: interference from other stations is" in disturbed.view.conclusion
    assert disturbed["decisions"]["against"].tolist() == ["its own receiver"]


def test_a_station_with_no_path_has_its_pages_and_opens_again(tmp_path):
    alone = geotool.assess(table(NO_POWER | {"rx_lat": np.nan, "rx_lon": np.nan}))
    alone.save(tmp_path)
    loaded = geotool.load(tmp_path / "assess.gpkg")
    assert loaded.view.parts == alone.view.parts
    assert "It cannot be decided yet" in report_html(loaded, None, {})
    assert "It cannot be decided yet" in page_html(loaded, None, None, {})


def test_an_earth_station_s_budget_has_its_own_unit():
    dish = table({"name": "Dish", "lat": 40.45, "lon": -3.95, "satellite_lon": 0.0})
    near = geotool.assess(table(link("new", 40.27, -3.91, 40.36, -3.93, frequency_ghz=18.2)), earth_stations=dish)
    text = report_html(near, None, {})
    assert near["victims"]["receiver"].tolist() == ["Dish"]
    assert "Budget toward the earth station Dish" in text
    assert "Level at the receiver (dBW/10 MHz)" in text
    assert "image/svg+xml" in text
