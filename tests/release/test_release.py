"""The two promises: all that da19bc8 offered is still there, and all that it stored still opens."""

import json
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import geotool
from tests.helpers import ROOT
from tests.release.record import CASES, interface, outputs

PINNED = ROOT / "tests" / "fixtures" / "v1"
OFFERED = set((PINNED / "offered.txt").read_text("utf-8").splitlines())
# Results of the release that have been corrected since: for each case, its layers, rasters or single columns.
CORRECTED = {
    # A real station sees as in `check`.
    "scan_stations": ("drs", "drs_horizons", "grid", "contours", "59E"),
    "zones": ("zones", "hub_room"),
    # The criteria stay those of Table 1, and paths follow P.452.
    "metsat": ("criteria", "budget", "neighbours.margin_db", "zones", "stations", "level_toward", "level_away"),
    # Rows were added.
    "metsat_budget": ("budget",),
    "isl": ("constellations", "altitudes"),  # the link's beamwidth, and the links between orbits
    "verify": ("rows", "reasons"),  # the authors' choices, and Table 1's antenna for its totals
}


def released(case, folder):
    zipfile.ZipFile(PINNED / f"{case}.zip").extractall(folder)
    return next(folder.glob("*.gpkg"))


def assert_holds(new, old, corrected=(), tolerance=2e-3):
    """`new` has every row, column, shape and raster of `old`, and may have more columns."""
    for name, frame in (old.layers | old.tables).items():
        if name in corrected:
            continue
        columns = [column for column in frame if column != "geometry" and f"{name}.{column}" not in corrected]
        pd.testing.assert_frame_equal(new[name][columns], frame[columns], check_dtype=False, atol=tolerance, obj=name)
        if name in old.layers:
            assert shapely.hausdorff_distance(new[name].geometry.array, frame.geometry.array).max(initial=0) < 1e-3
    for name, raster in old.rasters.items():
        if name not in corrected:
            np.testing.assert_allclose(new.rasters[name].values, raster.values, atol=2e-3, err_msg=name)


def test_no_name_parameter_option_or_setting_is_missing():
    pinned = {line for line in OFFERED if line.startswith(("name", "parameter", "default", "option", "setting"))}
    assert len(pinned) > 500
    assert pinned - set(interface()) == set()


@pytest.mark.parametrize("case", CASES)
def test_a_command_gives_what_it_gave(cli, tmp_path, case):
    shutil.copytree(ROOT / "data", "data")
    summary = cli(*shlex.split(CASES[case]), "-o", "new", "--json").json
    pinned = {line for line in OFFERED if re.match(rf"(key|file|layer|column) {case}[.:]", line)}
    assert len(pinned) > 10
    assert pinned - set(outputs(case, Path("new"), summary)) == set()
    package = released(case, tmp_path / "old")
    # An orbit's sums come from a mesh that is good to 0.05 dB, and is not the release's. That moves the levels by
    # some thousandths of a dB, and a few samples (0.003 % each) into the next bin of the distribution.
    tolerance = 0.02 if case == "track" else 2e-3
    assert_holds(geotool.load(Path("new", package.name)), geotool.load(package), CORRECTED.get(case, ()), tolerance)


@pytest.mark.parametrize("case", CASES)
def test_a_stored_result_loads_whole_and_saves_again(tmp_path, case):
    package = released(case, tmp_path / "old")
    old = geotool.load(package)
    stored = set(pyogrio.list_layers(package)[:, 0]) - {"layer_styles", "geotool_metadata"}
    assert set(old.layers | old.tables) == stored
    assert len(old.rasters) + len(old.charts) + 1 == len(list(package.parent.iterdir()))
    old.save(tmp_path / "again")
    again = geotool.load(tmp_path / "again" / package.name)
    assert (again.scenario, again.summary, again.warnings) == (old.scenario, old.summary, old.warnings)
    assert [chart.png for chart in again.charts.values()] == [chart.png for chart in old.charts.values()]
    assert_holds(again, old)


def test_files_of_format_version_1_still_open(tmp_path):
    settings = geotool.Scenario.load(PINNED / "scenario.toml")
    assert (settings.hubs.downtilt_deg, settings.drs.longitudes_deg, settings.isl.constellations[0].name) == (
        2,
        (-41, 167),
        "Mine",
    )
    result = geotool.load(PINNED / "run.gpkg")
    assert result.scenario == settings and result["cities"]["hub_count"].tolist() == [3, 0]
    assert {name: len(layer) for name, layer in result.layers.items()} == json.loads(
        (PINNED / "counts.json").read_text()
    )
    assert tmp_path / "run.html" in result.save(tmp_path)
