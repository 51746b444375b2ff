"""The record of a result: its inputs, and the command that repeats it."""

import hashlib
import shlex
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import geotool
from geotool import ReadOptions
from tests.helpers import scenario

FEW = {"drs__longitudes_deg": [-41, 80.0]}
CALLS = {
    "run": lambda at: geotool.run(
        at / "my cities.csv",
        scenario(**FEW, path__model="p619", cities__countries=["US", "JP"]),
        country="United States",
    ),
    "check": lambda at: geotool.check(
        at / "stations.csv",
        scenario(**FEW),
        pattern=at / "hub_pattern.csv",
        options=ReadOptions(defaults={"atpc_db": 3}, skip_invalid=True),
    ),
    "zones": lambda at: geotool.zones(
        None, scenario(**FEW, zones__resolution_deg=1), bbox=(-9, 36, -1, 43), stations=at / "stations.csv"
    ),
    "hop": lambda _: geotool.hop(from_site=(37.9, -74.3), to_site=(37.94, -75.46), percent=0.01),
    "link": lambda at: geotool.link(
        from_site=(40.4, -3.7), to_site=(40.45, -3.65), frequency_ghz=26.5, eirp_dbw=-5, stations=at / "stations.csv"
    ),
    "scan": lambda at: geotool.sweep(
        "scan", {"hubs.duty": [0.5, 1]}, at / "my cities.csv", scenario(**FEW, scan__step_deg=1)
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("command", CALLS)
def test_the_recorded_command_repeats_the_result_and_no_file_names_the_folder(tmp_path, cli, monkeypatch, command):
    folder = shutil.copytree(Path(__file__).parents[2] / "data", tmp_path / "secret_folder")
    (folder / "cities.csv").rename(folder / "my cities.csv")
    result = CALLS[command](folder)
    for file in result.save(folder / "first", formats=["xlsx", "csv"]):
        parts = [file.read_bytes()]
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                parts = [archive.read(name) for name in archive.namelist()]
        assert not any(b"secret_folder" in part for part in parts), file.name
    record = geotool.load(folder / "first" / f"{command}.gpkg").record
    assert record == result.record and (record.inputs or command == "hop")
    for file in record.inputs:
        assert file.sha256 == hashlib.sha256((folder / file.name).read_bytes()).hexdigest()

    monkeypatch.chdir(folder)
    outcome = cli(*shlex.split(record.command)[1:], "-o", "again")
    again = geotool.load(folder / "again" / f"{command}.gpkg")
    assert outcome.status < 2 and again.scenario == result.scenario
    pd.testing.assert_series_equal(
        pd.Series(again.summary), pd.Series(geotool.load(folder / "first" / f"{command}.gpkg").summary)
    )
