"""The files that a result is saved as."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

import geotool
from geotool.writers import folder
from tests.helpers import HOSTILE, scenario, three_cities

FEW = {"drs.longitudes_deg": [-41, 59]}


@pytest.fixture(scope="module")
def small():
    own = {"fid": ["a", "b", "c"], "Name": ["x", "y", "z"], "zip": ["00501", "1", "2"], "max_hubs": [7, 8, 9]}
    return geotool.run(three_cities().assign(**own), FEW)


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def test_a_saved_result_loads_whole(small, tmp_path):
    small.save(tmp_path)
    loaded = geotool.load(tmp_path / "run.gpkg")
    assert (loaded.scenario, loaded.summary, loaded.view) == (small.scenario, small.summary, small.view)
    for name, layer in small.layers.items():
        pd.testing.assert_frame_equal(
            pd.DataFrame(loaded[name]).drop(columns="geometry"),
            pd.DataFrame(layer).drop(columns="geometry"),
            check_dtype=False,
        )
        assert loaded[name].geom_equals(layer.geometry).all() and loaded[name].crs == "EPSG:4326"
    with closing(sqlite3.connect(tmp_path / "run.gpkg")) as database:
        assert [database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("user_version", "journal_mode")] == [
            10200,
            "delete",
        ]


def test_the_users_columns_are_carried_through(small):
    row = small["cities"].iloc[0]
    assert (row["fid_input"], row["Name_input"], row["zip"], row["max_hubs_input"], row["hub_count"]) == (
        "a",
        "x",
        "00501",
        7,
        29,
    )


@pytest.mark.usefixtures("no_pages")
def test_one_studys_output_feeds_the_next(small, tmp_path):
    small.save(tmp_path)
    assert geotool.run(tmp_path / "run.gpkg", tmp_path / "run.gpkg").summary == small.summary


@pytest.mark.quick
def test_text_and_places_stay_as_they_are_in_every_format(tmp_path):
    cities = pd.DataFrame(
        {
            "name": [*HOSTILE, "bell\x07"],
            "lat": 34.0,
            "lon": np.arange(9.0) - 118,
            "population": 9e6,
            "=cmd": "@x",
            "note": "-5",
        }
    )
    geotool.run(cities, scenario(drs__longitudes_deg=[-41])).save(tmp_path, formats=["csv", "geojson,kml"])
    table = pd.read_csv(tmp_path / "run_cities.csv", encoding="utf-8-sig")
    assert table["name"][:8].tolist() == [f"'{name}" if name == "=1+1" else name for name in HOSTILE]
    assert (table["'=cmd"][0], table["note"][0], table["lon"][0]) == ("'@x", -5, -118)
    for name in ("run.gpkg", "run_cities.geojson", "run_cities.kml"):
        layer = gpd.read_file(tmp_path / name, layer=0)
        assert layer["Name" if "Name" in layer else "name"][:8].tolist() == HOSTILE
        assert layer.get_coordinates().to_numpy() == pytest.approx(cities[["lon", "lat"]].to_numpy())
    ElementTree.fromstring(zipfile.ZipFile(tmp_path / "run.qgz").read("run.qgs"))


@pytest.mark.usefixtures("no_pages")
def test_rasters_have_nodata_units_and_a_style(tmp_path):
    result = geotool.zones(three_cities(), FEW | {"zones.resolution_deg": 1}, country="Portugal")
    result.save(tmp_path)
    with rasterio.open(tmp_path / "zones_max_hub_eirp.tif") as file:
        assert (file.units, file.nodata, file.compression.name, file.crs) == (
            ("dBW/MHz",),
            -9999,
            "deflate",
            "EPSG:4326",
        )
    assert (tmp_path / "zones_max_hub_eirp.qml").is_file()
    np.testing.assert_array_equal(
        geotool.load(tmp_path / "zones.gpkg").rasters["hub_room"].values, result.rasters["hub_room"].values
    )


def test_overwriting_clears_the_last_run_but_not_the_users_files(tmp_path):
    settings = scenario(drs__longitudes_deg=[-41, 9], scan__raster_deg=2)
    first = geotool.scan(three_cities(), settings)
    first.save(tmp_path, formats="csv")
    with pytest.raises(geotool.OutputError, match="overwrite="):
        first.save(tmp_path)
    assert geotool.load(tmp_path / "scan.gpkg").charts["9E"].png == (tmp_path / "scan_9E.png").read_bytes()
    (tmp_path / "scan_9E.qml").write_text("edited")
    geotool.scan(tmp_path / "scan_cities.csv", settings.replace({"drs.longitudes_deg": [-41]})).save(
        tmp_path, overwrite=True
    )
    assert [path.name for path in tmp_path.glob("*9E*")] == ["scan_9E.qml"] and (tmp_path / "scan_cities.csv").is_file()


def test_extra_columns_of_any_type_are_saved(tmp_path):
    extras = {
        "outage": pd.to_timedelta([1, 2, None], "h"),
        "day": pd.to_datetime(["2020-01-01"] * 3),
        "tags": [[1], {}, None],
        "ok": True,
        "n": [7.0, None, 1],
    }
    geotool.run(three_cities().assign(**extras, group=pd.Categorical(["a", "b", "a"])), FEW).save(
        tmp_path, formats="csv,kml,geojson"
    )
    row = geotool.load(tmp_path / "run.gpkg")["cities"].iloc[0]
    assert (row["outage"], row["day"].year, row["tags"], row["ok"], str(row["n"]), row["group"]) == (
        "0 days 01:00:00",
        2020,
        "[1]",
        True,
        "7",
        "a",
    )


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(28, "No space left on device"), geotool.OutputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_save_leaves_the_old_outputs_whole(small, tmp_path, monkeypatch, failure, raised):
    small.save(tmp_path)
    before = contents(tmp_path)

    def fail(*_):
        raise failure

    monkeypatch.setattr(folder, "write_project", fail)
    with pytest.raises(raised):
        small.save(tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_a_file_held_open_as_on_windows(small, tmp_path, monkeypatch):
    small.save(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def locked(source, target):
        if source == tmp_path / "run.gpkg":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(geotool.OutputError, match=r"run\.gpkg is open in another program"):
        small.save(tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_a_result_shows_its_map_in_a_notebook(small):
    assert "<iframe" in small._repr_html_() and "Los Angeles" in repr(small)


@pytest.mark.usefixtures("no_pages")
def test_a_later_format_is_refused(small, tmp_path):
    small.save(tmp_path)
    with closing(sqlite3.connect(tmp_path / "run.gpkg")) as database, database:
        database.execute("UPDATE geotool_metadata SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(geotool.InputError, match="Upgrade"):
        geotool.load(tmp_path / "run.gpkg")
