"""The still map, as PNG and as PDF."""

import shutil
import subprocess
from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.quiver import Quiver
from PIL import Image
from pyproj import Geod

import geotool
from geotool.base.errors import OutputError
from geotool.writers.basemap import basemap
from geotool.writers.folder import older_exports
from geotool.writers.still.drawing import own_settings
from geotool.writers.still.sheet import sheet, sheet_files
from geotool.writers.wording import credit_lines, headline_lines
from tests.helpers import need
from tests.properties.scenarios import COMMANDS, outcome

AWKWARD = r"$x^$ \frac $5"


@pytest.fixture(scope="module")
def checked():
    register = pd.read_csv("data/stations.csv").replace({"VLC-3": AWKWARD, "SEV-2": "東京"})
    return geotool.check(register)


def drawn(result):
    with own_settings():
        figure = sheet(result, basemap(result))
        texts = [*figure.texts, *figure.axes[0].texts]
        return figure, [(text.get_text(), text.get_window_extent()) for text in texts if text.get_gid() != "halo"]


@pytest.mark.parametrize("name", [name for name in COMMANDS if not name.startswith(("isl", "path", "sweep"))])
def test_all_text_is_on_the_sheet_and_none_collides(name):
    result = outcome(name, {})
    if not result.layers:
        assert name == "pixels tables" or name.startswith("metsat")
        return
    figure, texts = drawn(result)
    written = " ".join(" ".join(text for text, _ in texts).split())
    assert all(line in written for line in (result.view.title, *headline_lines(result.view), *credit_lines(result)))
    assert [text for text, box in texts if not all(figure.bbox.contains(*corner) for corner in box.corners())] == []
    assert [(one[0], other[0]) for one, other in combinations(texts, 2) if one[1].overlaps(other[1])] == []


def test_the_scale_bar_is_as_long_as_it_says(checked):
    figure, texts = drawn(checked)
    (axes,) = figure.axes
    (bar,) = (line for line in axes.lines if line.get_gid() == "scale")
    west, east = (axes.transAxes + axes.transData.inverted()).transform(bar.get_xydata())[:, 0]
    middle = np.mean(axes.get_ylim())
    (said_km,) = (float(text.removesuffix(" km")) for text, _ in texts if text.endswith(" km"))
    assert Geod(ellps="WGS84").inv(west, middle, east, middle)[2] / 1e3 == pytest.approx(said_km, rel=0.01)


def test_a_link_has_an_arrow_along_its_azimuth():
    links = pd.read_csv("data/links_18ghz.csv").head(2)
    figure, _ = drawn(geotool.check(links))
    (arrows,) = (each for each in figure.axes[0].collections if isinstance(each, Quiver))
    on_paper_deg = np.degrees(np.arctan2(arrows.U, arrows.V)) % 360
    assert dict(zip(arrows.Y, on_paper_deg, strict=True)) == pytest.approx({38.07: 149, 38.36: 20}, abs=0.2)


def test_a_users_text_stays_text_in_the_pdf(checked, tmp_path):
    need(shutil.which("pdftotext"), "pdftotext (poppler-utils)")
    checked.save(tmp_path, formats=["pdf"])
    text = subprocess.run(["pdftotext", tmp_path / "check_map.pdf", "-"], capture_output=True, check=True).stdout
    assert all(part in text.decode() for part in (AWKWARD, "Station check", "Made on 2"))


def test_the_users_matplotlib_settings_change_nothing(checked):
    base = basemap(checked)
    plain = sheet_files(checked, base, ["png"])
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "figure.facecolor": "black"}):
        assert sheet_files(checked, base, ["png"]) == plain


def test_a_still_map_is_replaced_only_on_request_and_named_when_it_is_old(checked, tmp_path):
    picture = tmp_path / "check_map.png"
    picture.write_bytes(b"mine")
    with pytest.raises(OutputError, match=r"check_map\.png"):
        checked.save(tmp_path, formats=["png"])
    assert picture.read_bytes() == b"mine"
    written = checked.save(tmp_path, formats=["png,pdf"], overwrite=True)
    assert Image.open(picture).size == (2338, 1654) and older_exports(tmp_path, "check", written) == []  # A4, 200 dpi
    written = checked.save(tmp_path, overwrite=True)
    assert older_exports(tmp_path, "check", written) == ["check_map.pdf", "check_map.png"]


def test_a_result_with_no_map_is_saved_and_says_why_it_has_none(tmp_path):
    result = geotool.path(elevation_deg=10, range_km=40_000)
    names = [path.name for path in result.save(tmp_path, formats=["pdf"])]
    assert "path.gpkg" in names and "path_map.pdf" not in names
    assert "no still map was written" in result.warnings[-1]


def test_no_line_parts_two_zones_of_one_colour():
    result = geotool.zones(None, {"zones.resolution_deg": 0.5}, bbox=(-40, 27, -20, 37), link=26)
    result.layers["zones"]["zone"] = "constrained"
    assert len(result["zones"].cx[:, 30.1:30.1]) > 1  # at sea, where the basemap has no line either
    by_rule = replace(result.view.styles["zones"], visible=True, on_map=True, opacity=0.5)
    result.view = replace(result.view, styles={"zones": by_rule})
    with own_settings():
        figure = sheet(result, basemap(result))
        (axes,) = figure.axes
        figure.canvas.draw()
    (left, y), (right, _) = axes.transData.transform([(-39.9, 30.1), (-20.1, 30.1)]).astype(int)
    row = np.asarray(figure.canvas.buffer_rgba())[-y, left:right]
    assert len(np.unique(row, axis=0)) == 1
