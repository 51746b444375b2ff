"""The report for printing."""

import hashlib
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import geotool
from geotool.result.prose import for_page

HOSTILE = "<script>alert(1)</script>{{ 7*7 }}$x^$"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        assert all(name != "src" or value.startswith("data:image/png") for name, value in attributes)

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_of_a_check_is_a_record_of_each_failure(tmp_path):
    pd.read_csv("data/stations.csv").replace({"VLC-3": HOSTILE}).to_csv(tmp_path / "own.csv", index=False)
    result = geotool.check(tmp_path / "own.csv", {"hubs.duty": 0.5})
    result.save(tmp_path, formats=["report"])
    page = Page(tmp_path / "check_report.html")
    assert "script" not in page.tags and page.texts[4].startswith("Of 8 stations, 1 fails")
    failure = result["findings"].query("verdict == 'fail'").iloc[0]
    figures = [f"{failure[name]:.2f}" for name in ("limit_dbw_mhz", "eirp_toward_dbw_mhz", "margin_db")]
    checksum = hashlib.sha256((tmp_path / "own.csv").read_bytes()).hexdigest()
    command = "geotool check own.csv --set hubs.duty=0.5"
    assert {HOSTILE, failure["clause"], failure["cure"], *figures, checksum, command} <= set(page.texts)
    assert any("not confirmed" in text for text in page.texts) and str(tmp_path) not in " ".join(page.texts)


@pytest.mark.parametrize("command", ["run", "scan", "pixels", "metsat", "isl"])
def test_a_result_of_the_first_release_gets_a_report_and_a_workbook(tmp_path, command):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures" / "v1" / f"{command}.zip", tmp_path / "old")
    result = geotool.load(tmp_path / "old" / f"{command}.gpkg")
    result.save(tmp_path, formats=["report", "xlsx"])
    assert result.view.title in Page(tmp_path / f"{result.command}_report.html").texts


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("No terrain for 2 stations: it is level. --dem FILE traces it.", "No terrain for 2 stations: it is level."),
        ("The e.i.r.p. of F.1509 is in `cities`. Use `geotool allot`.", "The e.i.r.p. of F.1509 is in “cities”."),
        ("Places share it: `geotool allot` gives budgets", "Places share it."),
    ],
)
def test_a_page_gives_no_advice_for_the_command_line(message, shown):
    assert for_page(message) == shown
