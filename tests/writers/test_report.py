"""The report for printing."""

import hashlib
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest

import geotool
from geotool.writers.report.page import report_html
from geotool.writers.wording import credit_lines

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
    assert "script" not in page.tags and "4 of 8 stations fail." in page.texts[:6]
    failure = result["findings"].query("verdict == 'fail' and rule == 'F.1249 DRS'").iloc[0]
    figures = [f"{failure[name]:.2f}" for name in ("limit_dbw_mhz", "eirp_toward_dbw_mhz", "margin_db")]
    checksum = hashlib.sha256((tmp_path / "own.csv").read_bytes()).hexdigest()
    command = "geotool check own.csv --set hubs.duty=0.5"
    assert {HOSTILE, failure["clause"], failure["cure"], *figures, checksum, command} <= set(page.texts)
    assert any("not confirmed" in text for text in page.texts) and str(tmp_path) not in " ".join(page.texts)


def rows_under(path, title):
    """The cells of each row of the table that follows a heading."""
    section = path.read_text("utf-8").partition(f"<h2>{title}")[2].partition("<h2>")[0]
    return [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in section.partition("<tbody>")[2].split("</tr>")[:-1]]


def test_every_station_has_its_line(tmp_path):
    result = geotool.check("data/stations.csv")
    result.save(tmp_path, formats=["report"])
    path, stations = tmp_path / "check_report.html", result["stations"]
    titles = {"pass": "that pass", "unknown": "that could not be judged", "not_applicable": "to which no rule applies"}
    for verdict, title in titles.items():
        ids = sorted(row[0] for row in rows_under(path, f"Stations {title}"))
        assert ids and ids == sorted(stations.loc[stations["verdict"] == verdict, "id"])
    tightest = stations[stations["verdict"] == "pass"].nsmallest(1, "margin_db").iloc[0]
    line = rows_under(path, "Stations that pass")[0]
    assert {tightest["id"], tightest["rule"], f"{tightest['margin_db']:.2f}"} <= set(line)
    assert all(credit in " ".join(Page(path).texts) for credit in credit_lines(result))


def test_a_long_list_of_passes_says_where_it_stops(tmp_path, monkeypatch):
    monkeypatch.setattr("geotool.writers.report.page._MOST_CASES", 2)
    geotool.check("data/stations.csv", {"stations.rr_power_limit_dbw": 30}).save(tmp_path, formats=["report"])
    assert len(rows_under(tmp_path / "check_report.html", "Stations that pass (5)")) == 2
    assert "These are the 2 with the least margin, of 5." in " ".join(Page(tmp_path / "check_report.html").texts)


def test_a_link_that_was_not_counted_is_not_said_to_pass(tmp_path):
    # Of the sample links, B points away from the station and D is in another band.
    result = geotool.metsat(site=(37.94, -75.46), satellite_lon=-75, ground_m=10, stations="data/links_18ghz.csv")
    path = tmp_path / "report.html"
    path.write_text(report_html(result, None, {}), "utf-8")
    assert [row[0] for row in rows_under(path, "Stations that pass")] == ["B"]
    assert [row[0] for row in rows_under(path, "Stations not counted")] == ["D"]


@pytest.mark.parametrize("command", ["run", "scan", "pixels", "metsat", "isl"])
def test_a_result_of_the_first_release_gets_a_report_a_workbook_and_a_still_map(tmp_path, command):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures" / "v1" / f"{command}.zip", tmp_path / "old")
    result = geotool.load(tmp_path / "old" / f"{command}.gpkg")
    result.save(tmp_path, formats=["report", "xlsx", "png"])
    assert (tmp_path / f"{result.command}_map.png").exists() == bool(result.layers)
    assert result.view.title in Page(tmp_path / f"{result.command}_report.html").texts
