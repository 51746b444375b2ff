"""A cell of a result is edited, as in QGIS or Excel, and the result is read again."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import geotool

pytestmark = pytest.mark.usefixtures("no_pages")

TESTS = Path(__file__).parents[1]
STORED = TESTS / "fixtures" / "17fd28b" / "stored"
LINK = pd.DataFrame(
    {"id": ["A", "B"], "lat": [40.4, 50], "lon": [-3.7, 8], "frequency_ghz": 26, "bandwidth_mhz": 10}
    | {"eirp_dbw": 30, "gain_dbi": 40, "azimuth_deg": 0, "elevation_deg": 0}
)
CITIES = pd.DataFrame({"name": ["Milan", "Rome"], "lat": [45.46, 41.9], "lon": [9.19, 12.5], "population": 3e6})


def edit(path, layer, name, value):
    """In the first row."""
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book[layer].cell(2, [cell.value for cell in book[layer][1]].index(name) + 1, value)
        book.save(path)
    elif path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database, database:
            for function in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # the index's triggers
                database.create_function(function, 1, lambda _: 0)
            database.execute(f"UPDATE {layer} SET {name} = ? WHERE fid = 1", (value,))
    elif path.suffix == ".csv":
        table = pd.read_csv(path, dtype=str)
        table.loc[0, name] = str(value)
        table.to_csv(path, index=False)
    elif path.suffix == ".kml":
        before, mark, after = path.read_text("utf-8").partition(f'<Data name="{name}">')
        path.write_text(f"{before}{mark}<value>{value}{after[after.index('</value>') :]}", "utf-8")
    else:
        table = pyogrio.read_dataframe(path)
        table.loc[0, name] = value
        pyogrio.write_dataframe(table, path)


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx", "csv", "geojson", "kml"])
def test_an_edited_density_wins_and_an_unedited_one_follows(suffix, tmp_path, cli):
    LINK.to_csv(tmp_path / "links.csv", index=False)
    cli("check", tmp_path / "links.csv", "--out", tmp_path / "out", "--format", suffix)
    path = tmp_path / "out" / (f"check.{suffix}" if suffix in ("gpkg", "xlsx") else f"check_stations.{suffix}")
    edit(path, "stations", "eirp_dbw", 35)
    again = geotool.check(path)["stations"]
    assert again["eirp_dbw_mhz"].tolist() == [25, 20] and (again["derived"] == "eirp_dbw_mhz").all()
    edit(path, "stations", "eirp_dbw_mhz", 70)
    result = geotool.check(path)
    assert result["stations"]["eirp_dbw_mhz"].tolist() == [70, 20]
    assert result["stations"]["verdict"].tolist() == ["fail", "pass"]
    assert any("edited" in warning and "eirp_dbw" in warning for warning in result.warnings)


def test_an_assumed_value_follows_the_scenario_and_the_point_unless_edited():
    layer = geotool.check(LINK, {"stations.height_m": 20})["stations"]
    layer.loc[0, ["height_m", "kind", "geometry"]] = [30, "hub", shapely.Point(-30, 40)]
    again = geotool.check(layer, {"stations.height_m": 50})["stations"]
    assert again[["height_m", "kind"]].to_numpy().tolist() == [[30, "hub"], [50, "link"]]
    assert (again["ground_m"][0], again.geometry[0].x) == (0, -30)


def test_the_note_on_edits_covers_the_cells_that_it_cannot_list():
    layer = geotool.check(LINK.assign(azimuth_deg=[None, 0]))["stations"]
    layer.loc[0, ["azimuth_deg", "height_m"]] = [10, 33]
    again = geotool.check(layer)
    assert again["stations"].loc[0, ["azimuth_deg", "height_m"]].tolist() == [10, 33]
    assert any("edits were used: height_m" in note and "other cell" in note for note in again.notes)


def test_a_default_is_kept_until_another_is_given():
    def read(source, **defaults):
        return geotool.check(source, options=geotool.ReadOptions(defaults=defaults))["stations"]

    first = read(LINK.drop(columns="bandwidth_mhz"), bandwidth_mhz=10, height_m=12, kind="hub")
    again = read(read(first))
    assert again[["eirp_dbw_mhz", "height_m", "kind"]].iloc[0].tolist() == [20, 12, "hub"]
    assert "bandwidth_mhz" in again["assumed"][0]
    assert read(again, bandwidth_mhz=100)["eirp_dbw_mhz"][0] == 10


def test_a_frame_that_was_read_can_be_edited():
    frame = geotool.read_stations(LINK.drop(columns="gain_dbi"), options=geotool.ReadOptions(defaults={"gain_dbi": 38}))
    frame.loc[0, ["gain_dbi", "lat"]] = [45, 10]
    again = geotool.check(frame)["stations"]
    assert (again["gain_dbi"].tolist(), again.geometry.y.tolist()) == ([45, 38], [10, 50])


@pytest.mark.parametrize(
    ("name", "value", "density"), [("id", "A", 25.528), ("eirp_dbw_mhz", 70, 70), ("eirp_dbw", 50, 35.528)]
)
def test_a_workbook_of_the_last_release(name, value, density, tmp_path):
    path = Path(shutil.copy(STORED / "check.xlsx", tmp_path))
    edit(path, "stations", name, value)
    assert geotool.check(path)["stations"]["eirp_dbw_mhz"].tolist() == pytest.approx([density, 15.528], abs=0.001)


@pytest.mark.parametrize("release", ["v1", "17fd28b"])
def test_an_unedited_check_of_a_release_shows_no_edit(release, tmp_path):
    zipfile.ZipFile(TESTS / "fixtures" / release / "check.zip").extractall(tmp_path)
    assert not [warning for warning in geotool.check(tmp_path / "check.gpkg").warnings if "edit" in warning]


def test_a_citys_own_hubs_count():
    cities = geotool.run(TESTS / "faults" / "studies" / "own_hubs.csv")["cities"]
    assert cities["hub_count"].tolist() == [40, 12]
    assert cities["eirp_excess_db"][0] == pytest.approx(9.9, abs=0.05)


@pytest.mark.parametrize("study", ["run", "plan"])
def test_a_computed_hub_count_follows_the_scenario_and_an_edited_one_wins(study, tmp_path):
    getattr(geotool, study)(CITIES).save(tmp_path)
    edit(tmp_path / f"{study}.gpkg", "cities", "hub_count", 7)
    # 3 million people: a radius of 10.97 km, and 0.3 * 10.97² = 36.1 cells of 1 km.
    assert geotool.run(tmp_path / f"{study}.gpkg", {"hubs.cell_radius_km": 1})["cities"]["hub_count"].tolist() == [
        7,
        36,
    ]


def test_the_hub_count_of_the_first_release(tmp_path):
    path = Path(shutil.copy(TESTS / "fixtures" / "v1" / "run.gpkg", tmp_path))
    edit(path, "cities", "hub_count", 7)
    # Bonn had none. 0.3 * 4.154² = 5.2 cells of 1 km.
    assert geotool.run(path, {"hubs.cell_radius_km": 1})["cities"]["hub_count"][:2].tolist() == [7, 5]
