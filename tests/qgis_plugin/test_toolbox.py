"""The plugin in real QGIS. `in_qgis.py` does the work, once, and these tests read what it found."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geotool
from geotool import commands
from geotool.commands.common.shared import OUTPUT
from geotool.qgis_plugin.install import install
from geotool.scenario.scenario import PRESETS
from tests.helpers import ROOT, need, write_raster

CITIES = [["São Paulo", -23.55, -46.63, 18e6], ["Köln", 50.94, 6.96, 2e6], ["İzmir", 38.42, 27.14, 3e6]]
# Each extent as QGIS writes it, and its west, south, east and north.
EXTENTS = {
    "past 180": ("177,182,-19,-16 [EPSG:4326]", [177, -19, -178, -16]),
    "before -180": ("-183,-178,-19,-16 [EPSG:4326]", [177, -19, -178, -16]),
    "bare": ("177,-178,-19,-16", [177, -19, -178, -16]),
    # Mercator about 150° E, in which a degree of longitude is 111,319.49 m.
    "Pacific": ("3005626,3562224,0,110580 [EPSG:3832]", [177, 0, -178, 1]),
    "Web Mercator": ("19703550,20260147,0,111325 [EPSG:3857]", [177, 0, -178, 1]),
    "wide": ("-175,175,-60,70 [EPSG:4326]", [-175, -60, 175, 70]),
    "more than the world": ("-250,250,-120,120 [EPSG:4326]", [-180, -90, 180, 90]),
    "ends swapped": ("10,5,44,46 [EPSG:4326]", [5, 44, 10, 46]),
}
FEW = {"drs.longitudes_deg": [59, -41]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("año de QGIS")
    install(folder / "profiles" / "default")
    return folder


def environment(folder):
    return {
        "PATH": os.defpath,
        "QT_QPA_PLATFORM": "offscreen",
        "HOME": str(folder),
        "LANG": "C.UTF-8",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
    }


def installed_for_the_user(home):
    """Return a Python outside any venv, that finds geotool only where `pip install --user` would have put it."""
    packages = Path(sysconfig.get_path("purelib", "posix_user", {"userbase": str(home / ".local")}))
    packages.mkdir(parents=True)
    (packages / "geotool.pth").write_text(f"{ROOT}\n{sysconfig.get_path('purelib')}\n")
    return sys._base_executable


def two_layers(path):
    for name, lat, lon, population in CITIES[:2]:
        city = gpd.GeoDataFrame({"name": [name], "population": population}, geometry=gpd.points_from_xy([lon], [lat]))
        city.set_crs(4326).to_file(path, layer=name)
    return path


@pytest.fixture(scope="module")
def found(folder):
    program = shutil.which("qgis")
    need(program and shutil.which("xvfb-run"), "the desktop of QGIS (apt install qgis xvfb xauth)")
    with (folder / "profiles/default/QGIS/QGIS3.ini").open("a") as settings:
        settings.write("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    given = {
        "python": installed_for_the_user(folder),
        "extents": {case: text for case, (text, _) in EXTENTS.items()},
        "two_layers": str(two_layers(folder / "two.gpkg")),
        "cities": CITIES,
        "new": str(ROOT / "data/application.csv"),
        "stations": str(ROOT / "data/register.csv"),
        "dishes": str(ROOT / "data/earth_stations_26ghz.csv"),
        "dem": str(write_raster(folder / "dem.tif", np.full((60, 60), 100.0), 8.7, 45.3, 0.01)),
    }
    (folder / "given.json").write_text(json.dumps(given), "utf-8")
    script = Path(__file__).with_name("in_qgis.py")
    words = ["xvfb-run", "-a", "timeout", "300", program, "--nologo", "--noversioncheck", "--code", script]
    on_a_screen = environment(folder) | {"QT_QPA_PLATFORM": "xcb"}  # off the screen, the desktop crashes
    ran = subprocess.run(words, env=on_a_screen, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return json.loads((folder / "found.json").read_text("utf-8"))


def test_every_command_is_there_with_all_its_parameters(found):
    assert set(found["algorithms"]) == set(commands.NAMES)
    for name, algorithm in found["algorithms"].items():
        declared = {each.name.upper() for each in commands.declared(name).parameters}
        assert declared - {"OUT", "AS_JSON", "PROGRESS"} <= set(algorithm["types"])
        assert len(algorithm["main"]) <= 10
    assert found["algorithms"]["run"]["title"] == "Find hot-spot cities"
    types = found["algorithms"]["zones"]["types"] | found["algorithms"]["check"]["types"]
    wanted = {"AREA": "source", "DEM": "raster", "BBOX": "extent", "SITE": "point", "ASSUME": "enum", "LINK": "number"}
    assert {name: types[name] for name in wanted} == wanted


def test_the_toolbox_starts_with_the_hot_spots_and_finds_fixed_links(found):
    assert found["toolbox"][0] == "run"
    assert {"assess", "link", "check", "zones", "pixels", "hop"} <= set(found["search"])
    assert "isl" not in found["search"]


@pytest.mark.parametrize("name", commands.NAMES)
def test_a_dialog_shows_each_choice_in_words_and_gives_its_name(found, name):
    dialog = found["dialogs"][name]
    assert set(dialog["widgets"]) == set(found["algorithms"][name]["types"])
    parameters = [each for each in commands.declared(name).parameters if each.name != "progress"]
    for parameter in [*parameters, OUTPUT.members["formats"]]:
        if parameter.choices:
            shown = {label: value for label, value in dialog["choices"][parameter.name.upper()].items() if value}
            assert list(shown.values()) == [[each] if parameter.repeatable else each for each in parameter.choices]
            assert all(shown)
    with_default = {each.flag for each in parameters if each.default is not None and each.kind != "switch"}
    assert {word for word in dialog["untouched"] if word.startswith("--")} <= with_default


def test_the_presets_are_in_words(found):
    labels = {value: label for label, value in found["dialogs"]["run"]["choices"]["PRESET"].items()}
    assert labels["imt"] == "5G base stations (imt)"
    assert all(len(labels[name].split()) > 2 for name in PRESETS)


def test_a_batch_and_the_editor_of_a_model_keep_the_values_of_the_release(found):
    old = {"PRESET": "imt", "FORMATS": ["report", "kml"]}
    assert found["released"] == {"batch": old, "model": old, "unset": None, "expression": "','"}
    assert {".csv", ".kml"} <= {path.suffix for path in Path(found["zones"]["OUTPUT"]).rglob("*")}


def test_the_manuals_task_ends_on_a_map_of_the_harmed_receivers(found):
    task = found["task"]
    assert task["has_title"] and task["overlaid"] == [len(pd.read_csv(ROOT / "data/register.csv"))]
    assert task["tree"] == ["Decide an application", "register", "application", "Basemap"]
    assert "New stations" in task["drawn"] and task["drawn"][-1] == "Land (Natural Earth)"
    assert task["harmed_in_view"] and all(task["harmed_in_view"]) and task["view_km"] < 100


def test_the_answer_is_in_the_message_bar_and_ends_the_log(found):
    answer, *findings = found["task"]["outputs"]["CONCLUSION"].splitlines()
    assert found["task"]["answers"] == [[answer, *(["More"] if findings else []), "Report", "Web map"]]
    assert answer in found["task"]["log"].rpartition("'REPORT'")[2]


def test_two_buttons_lead_from_a_mast_to_its_licence(found):
    licence = found["steps"]["licence"]
    granted = gpd.read_file(licence["GEOPACKAGE"], layer="granted")
    assert granted.get_coordinates().to_numpy() == pytest.approx(np.array([[9.15, 44.98], [9.18, 44.96]]))
    assert granted[["height_m", "eirp_dbw"]].to_numpy().tolist() == [[27, 25]] * 2
    report = Path(licence["REPORT"]).read_text("utf-8")
    assert all(name in report for name in ("register.csv", "dem.tif", "earth_stations_26ghz.csv"))


def test_the_shades_of_the_terrain_do_not_fill_the_panel_of_layers(found):
    assert found["steps"]["unfolded"] == [False]


@pytest.mark.parametrize("case", [*EXTENTS, "typed"])
def test_an_extent_goes_the_way_that_it_was_drawn(found, case):
    _, expected = EXTENTS["past 180" if case == "typed" else case]
    assert [float(edge) for edge in found["extents"][case]] == pytest.approx(expected, abs=1e-3)


def test_a_point_from_a_map_whose_crs_has_no_code_comes_in_degrees(found):
    middle = pd.read_csv(ROOT / "data/application.csv")[["lat", "lon"]].mean().tolist()
    assert [float(angle) for angle in found["extents"]["picked"]] == pytest.approx(middle, abs=0.2)
    assert found["extents"]["bare point"] == ["45.0", "9.0"]


def test_a_layer_that_goes_by_its_number_is_passed_alone(found):
    assert found["layer_id"] == {"layers": 1, "names": ["Köln"]}


def test_an_unsaved_layer_in_another_crs_gives_the_figures_of_the_command_line(found):
    expected = geotool.run(pd.DataFrame(CITIES, columns=["name", "lat", "lon", "population"]), FEW)
    first = found["twice"]["first"]
    cities = gpd.read_file(first["GEOPACKAGE"], layer="cities").set_index("name")["eirp_excess_db"]
    assert cities.to_dict() == pytest.approx(expected["cities"].set_index("name")["eirp_excess_db"].to_dict(), abs=1e-6)
    assert first["CONCLUSION"] == expected.summary["conclusion"].replace(
        "`geotool scan`", "“Scan the sum at the relay satellites”"
    )
    assert any(first["CONCLUSION"] in line for line in found["twice"]["infos"])


def test_a_selection_runs_alone_and_leaves_the_first_result_as_it_was(found):
    twice = found["twice"]
    assert gpd.read_file(twice["second"]["GEOPACKAGE"], layer="cities")["name"].tolist() == ["Köln"]
    assert twice["groups"] == ["Find hot-spot cities (2)", "Find hot-spot cities"]
    assert twice["counts"] == [1, 3]
    assert twice["ticked"] == [True, False]
    assert [texts[0] for texts in found["answers"]] == twice["second"]["CONCLUSION"].splitlines()[:1]


def test_the_group_is_styled_and_in_the_order_of_the_project(found):
    assert found["twice"]["layers"] == found["twice"]["saved_layers"]
    assert found["twice"]["renderer"] != "singleSymbol"


def test_the_bar_moves_forward(found):
    percents = found["twice"]["percents"]
    assert len(set(percents)) > 2
    assert percents == sorted(percents)


def test_a_model_passes_one_layer_into_the_next_and_a_refusal_is_a_result(found, folder):
    decisions = gpd.read_file(folder / "model/assess.gpkg", layer="decisions")
    granted = decisions.loc[decisions["decision"].isin(["grant", "condition"]), "id"]
    assert "refuse" in set(decisions["decision"])
    assert gpd.read_file(folder / "model/check.gpkg", layer="stations")["id"].tolist() == granted.tolist()
    assert any("No terrain" in warning and "--" not in warning for warning in found["chain"]["warnings"])


def test_cancel_leaves_no_file(found):
    assert found["cancelled"]["files"] == []
    assert "CONCLUSION" not in found["cancelled"]["outputs"]


def test_an_error_names_the_labels_of_the_dialog(found):
    assert "“Site”" in found["no_site"]
    assert "--" not in found["no_site"]


def test_a_place_that_is_typed_latitude_first_is_told_the_order_of_qgis(found):
    off_the_terrain, off_the_earth = found["swapped"]
    assert "“Mast” as longitude, then latitude" in off_the_terrain
    assert "Type the longitude first" in off_the_earth


def test_a_missing_geotool_is_explained(found):
    assert "does not exist" in found["no_python"]
    assert "is not installed in" in found["no_geotool"]
    assert all("geotool qgis" in found[case] for case in ("no_python", "no_geotool"))


def test_the_environment_of_qgis_does_no_harm_and_an_extent_comes_in_degrees(found):
    """1,000 to 1,010 km east and 5,620 to 5,630 km north in Web Mercator."""
    zones = gpd.read_file(found["zones"]["GEOPACKAGE"], layer="zones")
    assert zones.total_bounds == pytest.approx([8.983, 44.990, 9.073, 45.054], abs=0.021)


def test_qgis_process_runs_it_as_installed(folder):
    program = shutil.which("qgis_process.bin")
    need(program, "qgis_process (apt install qgis)")
    words = ["run", "geotool:hop", "--json", "--", "FROM_SITE=8.98,45 [EPSG:4326]", "TO_SITE=9.05,45 [EPSG:4326]"]
    ran = subprocess.run(
        [program, *words, f"OUTPUT={folder / 'hop'}"], env=environment(folder), capture_output=True, text=True
    )
    expected = geotool.hop(from_site=(45, 8.98), to_site=(45, 9.05)).summary["conclusion"]
    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout)["results"]["CONCLUSION"] == expected
