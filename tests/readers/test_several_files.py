"""Several files of stations, and reading options that fit only some of them."""

import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import geotool
from geotool import ReadOptions
from geotool.cli.commands import app

pytestmark = pytest.mark.usefixtures("no_pages")

DATA = Path(__file__).parents[2] / "data"
AT = {"drs.longitudes_deg": [-41]}
HUB = {"kind": "hub", "lat": 46.95, "lon": 7.44, "frequency_ghz": 26.0, "bandwidth_mhz": 28}


def write(path, **cells):
    path.parent.mkdir(exist_ok=True)
    table = pd.DataFrame([{name: cell for name, cell in (HUB | cells).items() if cell is not None}])
    table.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def assessed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assessed")
    result = geotool.assess(DATA / "application.csv", AT, stations=DATA / "register.csv")
    result.save(folder, formats=["xlsx"])
    return folder, result["granted"]


@pytest.mark.parametrize("file", ["assess.gpkg", "assess.xlsx"])
def test_an_assessment_stands_for_what_it_granted(assessed, file):
    folder, granted = assessed
    read = geotool.read_stations([DATA / "register.csv", folder / file])
    assert read["id"].tolist() == [*pd.read_csv(DATA / "register.csv")["id"], *granted["id"]]


def test_an_edit_to_the_decisions_is_not_lost_in_silence_and_the_advice_takes_it(assessed, cli):
    book = openpyxl.load_workbook(assessed[0] / "assess.xlsx")
    headers, *rows = book["decisions"].iter_rows()
    assert [row[0].value for row in rows] == ["NEW-1", "NEW-2", "NEW-3", "NEW-4", "NEW-5"]  # the order gives priority
    rows[3][[cell.value for cell in headers].index("eirp_dbw")].value = 50  # 5 dB under RR 21.3
    book.save("edited.xlsx")
    words = ("assess", "edited.xlsx", "--stations", DATA / "register.csv", "--json", "--overwrite")

    first = cli(*words)
    assert "Only what an earlier assessment granted was tested." in first.json["conclusion"]
    assert "--layer decisions" in " ".join(first.err.split())
    again = cli(*words, "--layer", "decisions").json
    assert [row["decision"] for row in again["decisions"]] == ["grant", "condition", "condition", "grant", "unknown"]
    assert again["conclusion"].startswith("Of 5 stations")


def test_an_assessment_that_granted_nothing_can_be_decided_again(tmp_path):
    geotool.assess(write(tmp_path / "new.csv", id="N", eirp_dbw_mhz=60), AT).save(tmp_path)
    with pytest.raises(geotool.InputError, match=r"grants no station.*decisions"):
        geotool.assess(tmp_path / "assess.gpkg", AT)
    again = geotool.assess(tmp_path / "assess.gpkg", AT, options=ReadOptions(layer="decisions"))
    assert again["decisions"]["decision"].tolist() == ["refuse"]


def test_an_assessment_that_granted_nothing_adds_nothing(tmp_path):
    new = write(tmp_path / "new.csv", id="N", eirp_dbw_mhz=60)
    geotool.assess(new, AT).save(tmp_path)
    old = write(tmp_path / "old.csv", id="A", eirp_dbw_mhz=0)
    assert geotool.read_stations([old, tmp_path / "assess.gpkg"])["id"].tolist() == ["A"]


def test_both_rows_of_one_id_count_with_a_warning(tmp_path):
    files = [write(tmp_path / name, id="A", eirp_dbw_mhz=0, note=note) for name, note in (("a.csv", 1), ("b.csv", "x"))]
    one, both = (geotool.scan(scenario=AT, stations=each) for each in (files[:1], files))
    assert both.summary["peak_dbw_mhz"] - one.summary["peak_dbw_mhz"] == pytest.approx(3.01, abs=0.01)
    assert any("1 id is in more than one file" in text for text in both.warnings)
    both.save(tmp_path)
    assert geotool.load(tmp_path / "scan.gpkg")["stations"]["note"].tolist() == ["1", "x"]


def test_each_option_goes_where_it_fits(tmp_path, assessed):
    folder, granted = assessed
    swiss = write(tmp_path / "swiss.csv", id="S", lat=None, lon=None, x=2_600_000, y=1_200_000, P=7)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for sheet in ("old", "new"):
            pd.DataFrame([HUB | {"id": sheet, "Q": 5}]).to_excel(book, sheet_name=sheet, index=False)
    columns = {"eirp_dbw_mhz": "P", "eirp_dbw": "Q"}
    options = ReadOptions(columns=columns, layer="new", crs="EPSG:2056", defaults={"atpc_db": 3})
    read = geotool.read_stations([swiss, tmp_path / "book.xlsx", folder / "assess.gpkg"], options=options)
    assert read["id"].tolist() == ["S", "new", *granted["id"]]
    assert (read["eirp_dbw_mhz"][0], read["eirp_dbw"][1]) == (7, 5) and (read["atpc_db"] == 3).all()
    assert read.geometry.y.tolist() == pytest.approx([46.951, 46.95, *granted.geometry.y], abs=1e-3)


@pytest.mark.parametrize("choice", [{"columns": {"gain_dbi": "G"}}, {"layer": "typo"}, {"layout": "ofcom"}], ids=str)
def test_an_option_that_fits_no_file_is_an_error(assessed, choice):
    with pytest.raises(geotool.InputError, match="fits none of the files"):
        geotool.read_stations([DATA / "register.csv", assessed[0] / "assess.gpkg"], options=ReadOptions(**choice))


def test_a_wrong_cell_under_an_option_is_still_an_error(tmp_path):
    files = [write(tmp_path / "a.csv", P=7), write(tmp_path / "b.csv", P="loud")]
    with pytest.raises(geotool.InputError, match="'loud' is not a number"):
        geotool.read_stations(files, options=ReadOptions(columns={"eirp_dbw_mhz": "P"}))


def test_assess_takes_an_option_for_the_application_alone(tmp_path):
    new = write(tmp_path / "new.csv", id="N", P=-5)
    options = ReadOptions(columns={"eirp_dbw_mhz": "P"})
    result = geotool.assess(new, AT, stations=[DATA / "register.csv", DATA / "stations.csv"], options=options)
    assert result["granted"]["eirp_dbw_mhz"].tolist() == [-5]


@pytest.mark.parametrize("command", ["check", "scan", "plan"])
def test_the_recorded_line_repeats_a_run_of_namesakes(tmp_path, monkeypatch, command):
    files = [write(tmp_path / name / "hubs.csv", id=name, eirp_dbw_mhz=0) for name in "ab"]
    result = getattr(geotool, command)(stations=files, scenario=AT)
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, shlex.split(result.record.command)[1:]).exit_code == 0
    again = geotool.load(f"maps/{command}.gpkg")
    assert again["stations"]["id"].tolist() == ["a", "b"] and again.record.command == result.record.command
