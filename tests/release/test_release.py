"""The two promises: all that each release offered is still there, and all that it stored still opens."""

import hashlib
import json
import re
import shlex
import shutil
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import geotool
from tests.helpers import ROOT, need
from tests.release.record import QGIS_PLUGINS, RELEASES, formula_values, interface, outputs, plugin_names, words_of

PINNED = {release: folder for release, (folder, _) in RELEASES.items()}
OFFERED = {release: set((folder / "offered.txt").read_text("utf-8").splitlines()) for release, folder in PINNED.items()}
CASES = [(release, case) for release, (_, cases) in RELEASES.items() for case in cases]
STORED = PINNED["17fd28b"] / "stored"
FORMULA_VALUES = json.loads((PINNED["eef7e70"] / "formulas.json").read_text("utf-8"))
# Results that have been corrected since: for each case, its layers, rasters or single columns.
CORRECTED_SINCE_DA19BC8 = {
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
# The cities' sum and the stations' sum are added, where the higher was taken.
ADDED_SUMS = ("stations.sum_excess_db", "stations.sum_drs_lon_deg", "stations.sum_from")
BY_REGULATIONS = ("findings", "stations.rule", "stations.margin_db", "stations.max_eirp_dbw_mhz")
CORRECTED_SINCE_17FD28B = {
    # A hub's room holds at every pointing.
    "zones": ("zones", "hub_room", "sensor_room"),
    "allot": ("allotments", "drs", "drs_horizons"),  # a sliver of a cell took the share of a whole one
    "check_site": ("site.hub_room", "site.drs_lon_deg", "azimuths.max_eirp_dbw_mhz"),  # and limits are rounded down
    # The limits of the Radio Regulations are tested, and are often the tightest.
    "check": (*BY_REGULATIONS, *ADDED_SUMS, "stations.verdict", "stations.cure", "paths.verdict"),
    "check_layout": (*BY_REGULATIONS, *ADDED_SUMS),
    "check_workbook": ("findings", "stations", "keep_clear"),  # the values of its defaults were lost
    # The room at 55 GHz takes a link's gain as `pixels` does, in any circle.
    "zones_sensor": ("sensor_room",),
    # A link's zones hold for a range of elevations, and for the criterion.
    "zones_link": ("zones", "safe_eirp", "closed_azimuths"),
    "zones_earth_stations": ("zones", "safe_eirp", "closed_azimuths"),
    # A supposed link stands on the same ground as a real one.
    "hop": ("path.basic_loss_db", "mechanisms", "percentages", "profile.height_m"),
    "metsat": ("zones", "level_toward", "level_away", "short_term_level_toward", "short_term_level_away"),
}
_OF_RECEIVERS = (
    "findings", "budgets", "victims", "paths", "profiles", "decisions.grounds", "decisions.finding_id", "links.grounds",
)  # fmt: skip
_TIGHTEST = (*(f"decisions.{name}" for name in ("margin_db", "victim", "victim_kind", "against")), "links.margin_db")
_MOVES = ("decisions.cure", "decisions.new_frequency_ghz", "decisions.cured_margin_db", "granted.frequency_ghz")
# From this release on, the figures of the summary are held too. A corrected one is named as "summary.KEY".
_WITH_CITY_ID = ("cities", "service_areas", "look_angles", "worst_pixels", "hubs", "cells", "neighbours", "budgets")
CORRECTED_SINCE_EEF7E70 = {
    # Bandar Lampung was there twice, so the smaller cities have moved up a number. Málaga has its accent.
    "run_current": (
        *(f"{name}.city_id" for name in _WITH_CITY_ID),
        "summary.cities_counted",
        "cities.foreign_city",
        "neighbours.foreign_city",
    ),
    # Évora and Portimão have their accents.
    "allot": ("allotments.place",),
    "allot_imt": ("allotments.place",),
    # Receivers count all sources, channels couple farther, hubs listen, and victims with a wide margin are not drawn.
    **dict.fromkeys(("assess_replace", "assess_earth_stations", "assess_sensor", "assess_assumed"), _OF_RECEIVERS),
    "assess_hubs": (*_OF_RECEIVERS, "not_counted", "summary.untested"),
    "assess": (*_OF_RECEIVERS, *_TIGHTEST, *_MOVES),
    # The release had moved a link to a channel on which it is still 20 dB over.
    "assess_workbook": (
        *(*_OF_RECEIVERS, *_TIGHTEST, *_MOVES, "decisions.decision", "links.decision"),
        *(f"summary.{key}" for key in ("grant", "condition", "least_margin_db", "exceeded")),
    ),
    # With no stated height, Campus has no clutter along the ground. Sources add up at the dish for space research.
    "assess_imt": (*_OF_RECEIVERS, *_TIGHTEST),
}
# For a raster, how many cells have risen. A rounding error took the duct from paths that are just 3/4 sea.
RISEN_CELLS = {"short_term_level_toward": 15, "short_term_level_away": 15}
# For a table that has gained rows, those that the releases had.
RELEASED_ROWS = {"what_if": "setting != 'hubs.scale_eirp_with_rain=true'"}
CORRECTED = {"da19bc8": CORRECTED_SINCE_DA19BC8, "17fd28b": CORRECTED_SINCE_17FD28B, "eef7e70": CORRECTED_SINCE_EEF7E70}


def corrected(release, case):
    """What was corrected after a later release was also wrong in this one."""
    since = list(RELEASES)[list(RELEASES).index(release) :]
    return [name for each in since for name in CORRECTED[each].get(case, ())]


def released(release, case, folder):
    zipfile.ZipFile(PINNED[release] / f"{case}.zip").extractall(folder)
    return next(folder.glob("*.gpkg"))


def assert_holds(new, old, corrected=(), tolerance=2e-3):
    """`new` has every row, column, shape and raster of `old`, and may have more columns."""
    for name, frame in (old.layers | old.tables).items():
        if name in corrected:
            continue
        columns = [column for column in frame if column != "geometry" and f"{name}.{column}" not in corrected]
        rows = new[name].query(RELEASED_ROWS[name]).reset_index(drop=True) if name in RELEASED_ROWS else new[name]
        pd.testing.assert_frame_equal(rows[columns], frame[columns], check_dtype=False, atol=tolerance, obj=name)
        if name in old.layers:
            assert shapely.hausdorff_distance(new[name].geometry.array, frame.geometry.array).max(initial=0) < 1e-3
    for name, raster in old.rasters.items():
        if name not in corrected:
            values = new.rasters[name].values
            risen = values > raster.values + 2e-3
            assert risen.sum() <= RISEN_CELLS.get(name, 0), name
            np.testing.assert_allclose(values[~risen], raster.values[~risen], atol=2e-3, err_msg=name)


def assert_same_figures(new, old, corrected):
    """The summary's numbers and flags. Its wording may change."""
    figures = {key: value for key, value in old.summary.items() if isinstance(value, int | float)}
    held = {key: value for key, value in figures.items() if f"summary.{key}" not in corrected}
    assert {key: new.summary[key] for key in held} == pytest.approx(held, abs=2e-3)


@pytest.mark.parametrize("release", RELEASES)
def test_no_name_parameter_option_or_setting_is_missing(release):
    kinds = ("name", "parameter", "default", "option", "setting")
    pinned = {line for line in OFFERED[release] if line.startswith(kinds)}
    assert len(pinned) > 500
    assert pinned - set(interface()) == set()


@pytest.mark.parametrize("release", RELEASES)
def test_the_version_is_not_that_of_a_pinned_release(tmp_path, release):
    metadata = pyogrio.read_dataframe(released(release, "path", tmp_path), layer="geotool_metadata")
    pinned_version = metadata.set_index("key").loc["geotool_version", "value"]
    assert geotool.__version__ != pinned_version, "Raise __version__ in geotool/base/version.py."


def test_no_name_of_the_plugin_is_missing(tmp_path):
    has_qgis = sys.platform == "linux" and (QGIS_PLUGINS / "processing").is_dir()  # Wine would see Linux's
    need(has_qgis, "QGIS with Processing (apt install python3-qgis)")
    pinned = {line for lines in OFFERED.values() for line in lines if line.startswith("plugin ")}
    assert len(pinned) > 500
    assert pinned - set(plugin_names(tmp_path)) == set()


@pytest.mark.parametrize("name", FORMULA_VALUES)
def test_a_formula_gives_what_it_gave(name):
    np.testing.assert_allclose(formula_values(name), FORMULA_VALUES[name], atol=1e-4)


def by_line():
    """The releases that recorded each line, so that it is run once for all of them.

    `make quick` takes the first line of each command in the latest release.
    """
    found = {}
    for release, case in CASES:
        found.setdefault((case, words_of(release, case)), []).append(release)
    latest = list(RELEASES)[-1]
    quick = {words[0]: (case, words) for (case, words), releases in reversed(found.items()) if latest in releases}
    del quick["verify"]  # it is the first test of test_verify.py
    for line, releases in found.items():
        marks = [pytest.mark.quick] * (line in quick.values())
        yield pytest.param(*line, releases, id="-".join([line[0], *releases]), marks=marks)


@pytest.mark.parametrize(("case", "words", "releases"), list(by_line()))
def test_a_command_gives_what_it_gave(cli, tmp_path, case, words, releases):
    shutil.copytree(ROOT / "data", "data")
    summary = cli(*words, "-o", "new", "--json").json
    offered = set(outputs(case, Path("new"), summary))
    packages = {release: released(release, case, tmp_path / release) for release in releases}
    new = geotool.load(Path("new", packages[releases[0]].name))
    for release, package in packages.items():
        pinned = {line for line in OFFERED[release] if re.match(rf"(key|file|layer|column) {case}[.:]", line)}
        assert len(pinned) > 10
        assert pinned - offered == set()
        # An orbit's sums come from a mesh that is good to 0.05 dB, and is not the release's. That moves the levels by
        # some thousandths of a dB, and a few samples (0.003 % each) into the next bin of the distribution.
        tolerance = 0.02 if (release, case) == ("da19bc8", "track") else 2e-3
        old = geotool.load(package)
        assert_holds(new, old, corrected(release, case), tolerance)
        if release not in ("da19bc8", "17fd28b"):
            assert_same_figures(new, old, corrected(release, case))


@pytest.mark.parametrize(("release", "case"), CASES)
def test_a_stored_result_loads_whole_and_saves_again(tmp_path, release, case):
    package = released(release, case, tmp_path / "old")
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
    folder = PINNED["da19bc8"]
    settings = geotool.Scenario.load(folder / "scenario.toml")
    assert (settings.hubs.downtilt_deg, settings.drs.longitudes_deg, settings.isl.constellations[0].name) == (
        2,
        (-41, 167),
        "Mine",
    )
    result = geotool.load(folder / "run.gpkg")
    assert result.scenario == settings and result["cities"]["hub_count"].tolist() == [3, 0]
    assert {name: len(layer) for name, layer in result.layers.items()} == json.loads(
        (folder / "counts.json").read_text()
    )
    assert tmp_path / "run.html" in result.save(tmp_path)


@pytest.mark.parametrize(("release", "tilted", "downtilt_deg"), [("17fd28b", "hubs", 2), ("eef7e70", "imt", 8)])
def test_a_stored_scenario_file_opens_whole(release, tilted, downtilt_deg):
    file = PINNED[release] / "stored" / "scenario.toml"
    stored = tomllib.loads(file.read_text("utf-8"))
    again = tomllib.loads(geotool.Scenario.load(file).to_toml())
    assert stored[tilted]["downtilt_deg"] == downtilt_deg
    for section, settings in stored.items():
        assert again[section] == (again[section] | settings if isinstance(settings, dict) else settings)


def test_a_result_of_the_older_cities_is_repeated_by_its_geopackage_and_by_its_line(cli, tmp_path):
    package = released("17fd28b", "run_bundled", tmp_path / "old")
    old = geotool.load(package)
    assert old.view.sources == ("Populations: Natural Earth (about 2007).",)
    cli("run", "-s", package, "--country", "Mexico", "-o", "by_scenario")
    cli(*shlex.split(old.record.command)[1:], "-o", "by_line")
    in_python = geotool.run(None, package, country="Mexico")
    for new in (geotool.load("by_scenario/run.gpkg"), geotool.load("by_line/run.gpkg"), in_python):
        assert_holds(new, old, corrected("17fd28b", "run_bundled"))
    old.save(tmp_path / "again")
    assert geotool.load(tmp_path / "again" / "run.gpkg").record == old.record


def test_a_result_of_the_current_cities_is_repeated_by_its_geopackage(tmp_path):
    package = released("eef7e70", "run_current", tmp_path)
    again = geotool.run(None, package, country="Portugal")
    assert again.scenario.cities.bundled == "current"
    assert_holds(again, geotool.load(package), corrected("eef7e70", "run_current"))


def test_only_a_scenario_file_that_an_earlier_release_wrote_keeps_the_older_cities(tmp_path):
    def table_of(text):
        (tmp_path / "study.toml").write_text(text, "utf-8")
        return geotool.Scenario.load(tmp_path / "study.toml").cities.bundled

    earlier = (STORED / "scenario.toml").read_text("utf-8")
    assert table_of(earlier) == "natural-earth"
    assert table_of(earlier.replace("[cities]", '[cities]\nbundled = "current"')) == "current"
    assert table_of("[hubs]\ndowntilt_deg = 2") == "current"
    assert table_of(geotool.Scenario().to_toml().replace('bundled = "current"', "")) == "current"


def test_the_older_table_is_the_released_file():
    text = (ROOT / "geotool" / "data" / "cities_natural_earth.csv").read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest().startswith("9566f8fa308df1fb")


def test_a_saved_layout_and_a_workbook_give_the_same_stations():
    options = geotool.ReadOptions(layout=STORED / "layout.toml")
    for stations in (
        geotool.check(STORED / "register.csv", options=options)["stations"],
        geotool.check(STORED / "check.xlsx")["stations"],
    ):
        stations = stations.set_index("id").loc[["A-1", "B-2"]]
        assert stations["eirp_dbw"].tolist() == [40, 30]
        assert stations["azimuth_deg"].tolist() == [100, 250.5]
