"""Saved results from which a column or a layer was deleted, as QGIS can."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import geotool
from geotool import InputError
from geotool.studies.compare.figures import require_columns
from tests.helpers import ROOT

CITIES = ROOT / "data" / "cities.csv"
SMALL = {"drs.longitudes_deg": [-41], "scan.step_deg": 2, "scan.raster_deg": 2}
STUDIES = {
    "run": lambda: geotool.run(CITIES, SMALL),
    "plan": lambda: geotool.plan(CITIES, SMALL),
    "scan": lambda: geotool.scan(CITIES, SMALL),
    "check": lambda: geotool.check(ROOT / "data" / "stations.csv", SMALL),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    for study in STUDIES.values():
        study().save(folder)
    return folder


def altered(path, folder, statement):
    copy = shutil.copy(path, folder / "altered.gpkg")
    with closing(sqlite3.connect(copy)) as database, database:
        database.executescript(statement)
    return copy


def without(result, deleted):
    frames = {
        held: {
            name: frame.drop(columns=deleted[name]) if name in deleted else frame
            for name, frame in getattr(result, held).items()
        }
        for held in ("layers", "tables")
    }
    return geotool.Result(**vars(result) | frames | {"deleted_columns": deleted})


@pytest.mark.slow
@pytest.mark.parametrize("command", STUDIES)
def test_compare_names_each_column_that_it_needs_and_does_without_all_others(saved, command):
    whole = geotool.load(saved / f"{command}.gpkg")
    assert whole.deleted_columns == {}
    spare = {}
    for name, frame in (whole.layers | whole.tables).items():
        for column in frame.columns.drop("geometry", errors="ignore"):
            try:
                require_columns(without(whole, {name: [column]}), "second")
                spare.setdefault(name, []).append(column)
            except InputError as error:
                assert f"{column!r} of {name!r}" in str(error)
    assert spare
    assert geotool.compare(whole, without(whole, spare)).summary == geotool.compare(whole, whole).summary


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("ALTER TABLE stations DROP COLUMN margin_db", "'margin_db' of 'stations'"),
        ("ALTER TABLE stations RENAME COLUMN sum_excess_db TO mine", "'sum_excess_db' of 'stations'"),
        ("DROP TABLE findings; DELETE FROM gpkg_contents WHERE table_name = 'findings'", "'findings' is gone"),
    ],
)
def test_the_command_line_names_what_was_deleted(saved, cli, tmp_path, statement, named):
    status, _, message = cli("compare", altered(saved / "check.gpkg", tmp_path, statement), saved / "check.gpkg")
    assert status == 2 and named in message and "again" in message


def test_a_loaded_result_warns_and_is_saved_only_if_it_can_do_without(saved, tmp_path):
    result = geotool.load(altered(saved / "check.gpkg", tmp_path, "ALTER TABLE stations DROP COLUMN verdict"))
    assert "'stations' has lost 'verdict'" in result.warnings[-1]
    for show in (result.map, lambda: result.save(tmp_path / "again")):
        with pytest.raises(InputError, match="'verdict' of 'stations'"):
            show()
    result = geotool.load(altered(saved / "check.gpkg", tmp_path, "ALTER TABLE stations DROP COLUMN sum_role"))
    assert result.save(tmp_path / "again")


def test_explain_warns_that_a_column_is_gone(saved, tmp_path):
    file = altered(saved / "check.gpkg", tmp_path, "ALTER TABLE stations DROP COLUMN eirp_dbw_mhz")
    assert any("has lost 'eirp_dbw_mhz'" in warning for warning in geotool.explain("MAD-1", file, SMALL).warnings)
