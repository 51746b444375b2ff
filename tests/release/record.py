"""What a release offers, and small outputs of every command.

Run with that release on the path, from the project's folder, to pin it:

    python tests/release/record.py eef7e70
"""

import contextlib
import inspect
import io
import json
import os
import shlex
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pyogrio
import typer

import geotool
from geotool.cli import main
from geotool.cli.commands import app
from geotool.qgis_plugin.install import install

TWO_POSITIONS = "--drs -41 --drs 167"
FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST_CASES = {
    "run": f"run data/cities.csv {TWO_POSITIONS} --format csv --format geojson --format kml",
    "scan": "scan data/cities.csv --drs -41 --step 0.5 --set scan.raster_deg=2",
    "scan_stations": "scan --stations data/stations.csv --drs 59 --step 1 --set scan.raster_deg=2",
    "sweep": "scan data/cities.csv --drs -41 --sweep hubs.downtilt_deg=0,3",
    "track": f"track data/cities.csv {TWO_POSITIONS} --days 2 --step 5",
    "pocs": "pocs data/cities.csv --days 0.3",
    "check": "check data/stations.csv --pattern data/hub_pattern.csv",
    "zones": "zones data/cities.csv --bbox -125 30 -110 40 --resolution 0.5",
    "plan": f"plan data/cities.csv {TWO_POSITIONS}",
    "pixels": "pixels data/links_55ghz.csv",
    "pixels_tables": "pixels",
    "pixels_simulation": "pixels --simulate --set packing.runs=2",
    "path": "path --site 34 -118 --altitude-m 500 --satellite-lon -49 --separation-deg 2 --fade-db 10",
    "metsat_budget": "metsat --system B",
    "metsat": "metsat --site 37.94 -75.46 --satellite-lon -75 --ground-m 10 --stations data/links_18ghz.csv",
    "isl": "isl",
    "verify": "verify",
}
# A case may read a file that users of its release stored, as STORED/NAME. Later releases read the same file.
SECOND_CASES = {
    **{case: line for case, line in FIRST_CASES.items() if case not in ("metsat", "isl")},
    "run_bundled": f"run {TWO_POSITIONS} --country Mexico --format report",
    "run_inclined": "run data/cities.csv --drs -41 --set drs.inclination_deg=10",
    "plan_fair": f"plan data/cities.csv {TWO_POSITIONS} --set plan.objective=fair",
    "check_site": "check --site 40.4 -3.7 --drs 59 --drs -41",
    "check_layout": "check STORED/register.csv --layout STORED/layout.toml --format xlsx",
    "check_workbook": "check STORED/check.xlsx",
    "zones_link": "zones --link 26 --country Portugal --resolution 0.5",
    "zones_earth_stations": "zones --link 18.2 --earth-stations data/earth_stations.csv --bbox -4.5 39.5 -3 41"
    " --resolution 0.1",
    "zones_sensor": "zones --link 55.31 --bbox -100 19 -99 20 --resolution 0.25",
    "allot": f"allot --country Portugal --resolution 2 {TWO_POSITIONS}",
    "hop": "hop --from 37.9 -74.3 --to 37.94 -75.46 --percent 0.01 --gain-dbi 40",
    "metsat": f"{FIRST_CASES['metsat']} --set metsat.reach_km=60",
    "isl": "isl --altitude-km 1500 --gain-dbi 55 --frequency-ghz 183 --link-angle-deg 30",
    "compare": "compare STORED/level.gpkg STORED/tilted.gpkg",
}
DISHES_26GHZ = "--earth-stations data/earth_stations_26ghz.csv"
THIRD_CASES = {
    **SECOND_CASES,
    "run_current": "run --country Portugal --drs -41 --drs 59",
    "assess": f"assess data/application.csv --stations data/register.csv {TWO_POSITIONS} --format xlsx --format report",
    "assess_replace": f"assess STORED/changes.csv --stations data/register.csv --replace {TWO_POSITIONS}",
    "assess_workbook": f"assess STORED/assess.xlsx --layer granted --stations data/register.csv {TWO_POSITIONS}",
    "assess_earth_stations": "assess STORED/near_dishes.csv --earth-stations data/earth_stations.csv",
    "assess_sensor": "assess STORED/links_55ghz.csv --stations data/links_55ghz.csv",
    "assess_hubs": "assess STORED/hubs.csv --stations data/stations.csv --drs 59 --set drs.criterion_dbw_mhz=-155",
    "assess_assumed": "assess STORED/hubs.csv --assume all --cities data/cities.csv --drs 59",
    "assess_imt": f"assess data/base_stations.csv {DISHES_26GHZ} --drs 59 --set imt.cap_stations=0",
    "run_imt": "run data/cities.csv --preset imt --drs -41",
    "scan_imt": "scan data/cities.csv -s STORED/scenario.toml --drs -41 --step 1 --set scan.raster_deg=2",
    "check_imt": "check data/base_stations.csv --drs 59 --drs -41 --set imt.cap_stations=0",
    "zones_imt": f"zones --preset imt {DISHES_26GHZ} --bbox -4.5 39.8 -3 41 --resolution 0.1",
    # `allot` refuses the preset, but shares out the room that real base stations leave.
    "allot_imt": "allot --stations data/base_stations.csv --country Portugal --resolution 2 --drs 59",
    "explain": f"explain 'Los Angeles' data/cities.csv {TWO_POSITIONS}",
    "explain_station": "explain VLC-3 data/stations.csv --drs 59",
    "explain_imt": "explain Tower data/base_stations.csv --drs 59",
}
RELEASES = {
    "da19bc8": (FIXTURES / "v1", FIRST_CASES),
    "17fd28b": (FIXTURES / "17fd28b", SECOND_CASES),
    "eef7e70": (FIXTURES / "eef7e70", THIRD_CASES),
}
# The cases of the first two releases keep the cities that those had.
OLDER_CITIES = ("--set", "cities.bundled=natural-earth")
WITHOUT_SETTINGS = ("verify", "compare")
# The arguments at which each formula of `geotool.itu` is pinned.
FORMULAS = {
    "f699_gain_dbi": ([0, 1, 10, 90], 40),
    "f1509_hub_gain_dbi": ([0, 5, 30], 15),
    "look_angles": ([0, 40.4], -3.7, 650, 59),
    "m2101_gain_dbi": ([0, 20, 120], [-10, 5, 30], 10, -10),
    "p452_loss_db": (26, [0.01, 20], [0, 10, 20, 40], [100, 180, 120, 90], 30, 10),
    "p525_free_space_loss_db": (26, [1, 40_000]),
    "p618_scintillation_fade_db": (18, [10, 40], 0.1, 2.4, 60),
    "p676_slant_loss_db": ([26, 55], [2, 30], 500),
    "p676_specific_attenuation_db_km": ([12, 23.8, 60],),
    "p834_apparent_elevation_deg": ([0, 1, 10], 500),
    "p2108_ground_loss_db": (26, [0.3, 15], [5, 50]),
    "p2108_space_loss_db": (26, [2, 30], [5, 50]),
    "s580_gain_dbi": ([0, 2, 10, 60], 58, 330),
    "s672_gain_dbi": ([0, 0.1, 0.5, 90], 58),
}
QGIS_PYTHON = Path("/usr/bin/python3")
QGIS_PLUGINS = Path("/usr/share/qgis/python/plugins")
MEMBERS = {
    "Scenario": ("preset", "load", "replace", "to_toml"),
    "Result": ("save", "map"),
    "ReadOptions": ("__init__",),
    "Terrain": ("__init__",),
}


def words_of(release, case):
    """The same line gives the same words in every release, so that one run serves them all."""
    line = RELEASES[release][1][case]
    folder = next(folder for folder, cases in RELEASES.values() if cases.get(case) == line)
    words = tuple(word.replace("STORED", str(folder / "stored")) for word in shlex.split(line))
    is_older = case in SECOND_CASES and case not in WITHOUT_SETTINGS
    return words + OLDER_CITIES if is_older else words


def _parameters(name, function):
    """A parameter that can be given by position keeps its place, and each keeps its default."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "by name" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
        yield f"parameter {name}: {parameter.name} {where}"
        if parameter.default is not parameter.empty:
            yield f"default {name}: {parameter.name} = {parameter.default!r}"


def interface():
    """A line for each public name, parameter, option and setting."""
    for name in geotool.__all__:
        yield f"name {name}"
        if inspect.isfunction(getattr(geotool, name)):
            yield from _parameters(name, getattr(geotool, name))
        for member in MEMBERS.get(name, ()):
            yield from _parameters(f"{name}.{member}", getattr(getattr(geotool, name), member))
    for name in geotool.itu.__all__:
        yield f"name itu.{name}"
        yield from _parameters(f"itu.{name}", getattr(geotool.itu, name))
    yield from (f"name itu.look_angles().{field}" for field in geotool.itu.look_angles(0, 0, 0, 0)._fields)
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"option {name}: {option}" for option in parameter.opts)
    for section, settings in geotool.Scenario().model_dump().items():
        yield from (f"setting {section}.{name} = {value!r}" for name, value in settings.items())


def formula_values(name):
    return np.asarray(getattr(geotool.itu, name)(*FORMULAS[name])).tolist()


def plugin_names(folder):
    """A line for each algorithm, parameter, choice and output that real QGIS finds. The plugin goes into `folder`."""
    install(folder)
    environment = {"PATH": os.defpath, "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "LANG": "C.UTF-8"}
    words = [QGIS_PYTHON, Path(__file__).with_name("in_qgis.py"), QGIS_PLUGINS, folder / "python" / "plugins"]
    return subprocess.run(words, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()


def _keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, path)


def outputs(case, folder, summary):
    """A line for each file, layer, column and JSON key that a case gave."""
    yield from (f"key {key}" for key in _keys(summary, case))
    yield from (f"file {case}: {path.name}" for path in folder.iterdir())
    package = folder / f"{summary['command']}.gpkg"
    for layer, shape in pyogrio.list_layers(package):
        yield f"layer {case}: {layer} ({shape})"
        yield from (f"column {case}: {layer}.{name}" for name in pyogrio.read_info(package, layer=layer)["fields"])


def _summary(*words):
    sys.argv = ["geotool", *words, "--json"]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main()
    return json.loads(printed.getvalue())


def record(release):
    target, cases = RELEASES[release]
    offered = list(interface())
    with tempfile.TemporaryDirectory() as scratch:
        offered += plugin_names(Path(scratch))
    for case in cases:
        with tempfile.TemporaryDirectory() as scratch:
            offered += outputs(case, Path(scratch), _summary(*words_of(release, case), "-o", scratch))
            with zipfile.ZipFile(target / f"{case}.zip", "x", zipfile.ZIP_LZMA) as archive:
                for path in sorted(Path(scratch).iterdir()):
                    if path.suffix in (".gpkg", ".tif", ".png") and "basemap" not in path.name:
                        archive.write(path, path.name)
    values = {name: formula_values(name) for name in geotool.itu.__all__}
    (target / "formulas.json").write_text(json.dumps(values, indent=1) + "\n", "utf-8")
    (target / "offered.txt").write_text("".join(f"{line}\n" for line in sorted(set(offered))), "utf-8")


if __name__ == "__main__":
    record(sys.argv[1])
