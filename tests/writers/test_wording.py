"""Pages speak to a reader who has never seen the command line."""

import re

import numpy as np
import pytest
from matplotlib.font_manager import findfont, findSystemFonts, get_font

import geotool
from geotool.geometry.earth import MEAN_RADIUS_KM
from geotool.result import labels
from geotool.result.view import Style, around_limit
from geotool.writers.charts import font_families
from geotool.writers.web.payload import payload
from tests.helpers import need, raster_at, stations, write_raster
from tests.properties.scenarios import COMMANDS, outcome

JARGON = re.compile(
    r"\bf1404|\bp619|\de[-+]\d|(?<![\d.,])1 (days|runs|hubs|cities|links|stations|positions|satellites)\b|up to 0 %"
    r"|dbw mhz|with 0 people|(^|\s)--[a-z]|`|[a-z]_[a-z]|\b([\d.]+) to \3(?![\d.])"
)
NAMED_ON_PURPOSE = re.compile(r"\w+\.csv")  # the user's file


def texts_of(page):
    yield from (page["title"], page["conclusion"], *page["warnings"], *page["notes"])
    yield from (text for pair in (*page["figures"], *page["terms"]) for text in pair)
    for layer in (*page["layers"], *page["rasters"]):
        yield from (layer["title"], layer["note"], *(item["label"] for item in layer["classes"]))
    for listing in page["listings"]:
        yield from (listing["title"], listing["empty"], *(column["label"] for column in listing["table"]["columns"]))
    yield from (chart["title"] for chart in page["charts"])


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "isl geostationary"])
def test_a_page_has_no_jargon(name):
    result = outcome(name, {})
    page = payload(result, None, dict.fromkeys(result.charts, b""))
    # The note on columns quotes the user's own headers.
    texts = [text for text in texts_of(page) if not text.startswith("Columns: ")]
    assert [text for text in texts if JARGON.search(NAMED_ON_PURPOSE.sub("", text))] == []


@pytest.mark.parametrize(
    ("column", "value", "shown"),
    [
        ("City Code", 22956, "22956"),
        ("population", 22956.0, "22,956"),
        ("time_percent", 2.4e-5, "0.000024"),
        ("frequency_ghz", 26.0, "26"),
        ("margin_db", -1.5, "-1.50"),
    ],
)
def test_a_figure_is_written_plainly(column, value, shown):
    assert labels.cell(column, value) == shown


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ("day_over_percent", "Share of the day over the limit (%)"),
        ("worst_drs_lon_deg", "Worst DRS position"),
        ("cross_pfd_margin_db", "Flux-density margin, between orbits (dB)"),
        ("mast_height_m", "Mast height (m)"),
        ("margin_db_input", "Margin (dB), as given"),
    ],
)
def test_a_heading_says_what_a_column_means(column, shown):
    assert labels.heading(column) == shown


def test_a_legend_says_on_which_side_of_the_limit_a_value_is():
    def label(value_db, worst):
        style = Style("", around_limit(0, (-10, -3, 0, 3, 10), "dB", worst))
        return style.classes[style.classify(np.array([value_db]))[0]].label

    expected = {
        -11: "more than 10 dB under the limit",
        -4: "3 to 10 dB under",
        0: "0 to 3 dB under",
        0.01: "0 to 3 dB over",
        11: "more than 10 dB over the limit",
    }
    assert {excess_db: label(excess_db, "high") for excess_db in expected} == expected
    assert {excess_db: label(-excess_db, "low") for excess_db in expected} == expected


def test_a_chart_has_a_font_for_cjk_names():
    need(any("CJK" in path for path in findSystemFonts()), "a CJK font (fonts-noto-cjk)")
    assert any(
        all(get_font(findfont(family)).get_char_index(ord(sign)) for sign in "東京서울") for family in font_families()
    )


def test_the_hillshade_is_lit_from_the_north_west(tmp_path):
    # A ridge from north to south on the equator, whose sides slope at 45°.
    cell_m = np.radians(0.0005) * MEAN_RADIUS_KM * 1e3
    heights_m = np.tile(3000 - cell_m * np.abs(np.arange(100) - 50), (100, 1))
    dem = write_raster(tmp_path / "ridge.tif", heights_m, 10, 0.025, 0.0005)
    shades = geotool.check(stations(lat=0, lon=10.025), dem=dem).rasters["hillshade"]
    # The sun is (-1/2, 1/2, √½) in east, north and up; the normals are (∓√½, 0, √½).
    expected = [255 * (0.5 + side * 0.5**1.5) for side in (1, -1)]
    assert [raster_at(shades, 0, lon) for lon in (10.012, 10.038)] == pytest.approx(expected, abs=2)
