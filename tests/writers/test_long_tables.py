"""Long tables take a quicker way into the GeoPackage."""

import sqlite3
from contextlib import closing

import pytest

import geotool
from tests.helpers import ROOT


def dumped(path, result):
    with closing(sqlite3.connect(path)) as database:
        return {
            name: [
                database.execute(query).fetchall() for query in (f"PRAGMA table_info({name})", f"SELECT * FROM {name}")
            ]
            for name in result.layers | result.tables
        }


@pytest.mark.usefixtures("no_pages")
def test_both_ways_give_the_same_tables(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    result = geotool.check(ROOT / "data/stations.csv", {"drs.longitudes_deg": [77]}, assume="none")
    result.save(tmp_path / "plain")
    monkeypatch.setattr("geotool.writers.geopackage._FEWEST_ROWS_FOR_ARROW", 1)
    result.save(tmp_path / "arrow")
    assert dumped(tmp_path / "arrow/check.gpkg", result) == dumped(tmp_path / "plain/check.gpkg", result)
