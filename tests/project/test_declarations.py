"""A command is declared once, and a message names a parameter as data."""

import ast
import inspect
import pickle
import re
from pathlib import Path

import pytest

import geotool
from geotool import commands, qgis_plugin
from geotool.base.messages import ANY_MARK, Message, Speller, advice, column, option, setting
from geotool.cli.spelling import FlagSpeller
from geotool.commands.common.shared import OUTPUT, SCENARIO
from geotool.scenario.scenario import PRESETS, all_settings
from geotool.writers import folder

PARAMETERS = [(name, each) for name in commands.NAMES for each in commands.declared(name).parameters]
RANGED = [(name, each) for name, each in PARAMETERS if each.limits]
PACKAGE = Path(geotool.__file__).parent
EVERY_PARAMETER = [
    *(each for _, each in PARAMETERS),
    *commands.declared("sweep").parameters,
    *OUTPUT.members.values(),
    *qgis_plugin.PARAMETERS,
]


@pytest.mark.parametrize(("name", "parameter"), RANGED, ids=[f"{name} {each.name}" for name, each in RANGED])
def test_each_front_end_names_a_parameter_that_is_out_of_range_in_its_own_way(cli, name, parameter):
    too_low = parameter.limits[0] - 1
    with pytest.raises(geotool.InputError, match=f"^{parameter.name}= is {too_low:g}. Give a value from") as refused:
        getattr(geotool, name)(**{parameter.name: too_low})
    assert "--" not in str(refused.value)
    outcome = cli(name, parameter.flag, too_low)
    assert outcome.status == 2 and f"{parameter.flag} is {too_low:g}." in outcome.err


@pytest.mark.parametrize(
    ("template", "in_python", "typed"),
    [
        (option("dem", ...), "dem=...", "--dem FILE"),
        (option("crs", "EPSG:2056"), 'ReadOptions(crs="EPSG:2056")', "--crs EPSG:2056"),
        (option("columns", "lat=Y Nord"), 'ReadOptions(columns={"lat": "Y Nord"})', '--column "lat=Y Nord"'),
        (option("dem_unit", "ft"), 'Terrain(paths, unit="ft")', "--dem-unit ft"),
        (
            option("columns", "x=2020", "y=N"),
            'ReadOptions(columns={"x": "2020", "y": "N"})',
            '--column "x=2020" --column "y=N"',
        ),
        (option("columns", 'lat=Sec"\ufdd2'), """ReadOptions(columns={"lat": 'Sec"'})""", '--column "lat=Sec{U+0022}"'),
        (option("decimal", "."), 'ReadOptions(decimal=".")', "--decimal ."),
        (option("skip_invalid"), "ReadOptions(skip_invalid=True)", "--skip-invalid"),
        (option("cities"), "cities=", "CITIES"),
        (option("from_site", ...), "from_site=...", "--from LAT LON"),
        (option("out"), "save(out=)", "-o"),
        (setting("track.days"), "track.days", "--days"),
        (setting("hubs.duty", 0.5), 'scenario={"hubs.duty": 0.5}', "--set hubs.duty=0.5"),
        (f"Lost. {advice('See ' + column('rejected') + '.')}", "Lost. See `rejected`.", "Lost. See `rejected`."),
    ],
)
def test_spellings(template, in_python, typed):
    assert Message(template) == in_python
    assert FlagSpeller("track").spell(Message(template)) == typed


def test_a_front_end_may_leave_advice_out():
    class Silent(Speller):
        gives_advice = False

    assert Silent().spell(f"No terrain. {advice('Give ' + option('dem') + '.')} Hills hide nothing.") == (
        "No terrain. Hills hide nothing."
    )


def test_an_error_keeps_its_template_on_the_way_from_a_worker():
    again = pickle.loads(pickle.dumps(geotool.InputError(f"Give {option('dem')}.")))
    assert (str(again), FlagSpeller().spell(again.template)) == ("Give dem=.", "Give --dem.")


def test_declarations_agree_with_what_they_stand_for():
    assert {each.setting for _, each in PARAMETERS} - {""} <= {key for key, _ in all_settings()}
    assert set(SCENARIO.members["preset"].choices) == set(PRESETS)
    assert set(OUTPUT.members["formats"].choices) == set(folder.FORMATS)


def test_a_public_function_has_a_real_signature_with_plain_types():
    parameter = inspect.signature(geotool.hop).parameters["percent"]
    assert (parameter.annotation, parameter.default, parameter.kind) == (float, 50, parameter.KEYWORD_ONLY)


@pytest.fixture(scope="module")
def sources():
    return {path.relative_to(PACKAGE): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def texts_in(node):
    """The string literals under a node, but those that declare flags and examples of the command line."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    elif not (isinstance(node, ast.keyword) and node.arg in ("flags", "examples")):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def names_given_to(function, sources):
    """The literal first arguments of its calls. In scenario/, a bare `setting` declares one and is not counted."""
    for path, tree in sources.items():
        callers = {f"messages.{function}"} | (set() if path.parts[0] == "scenario" else {function})
        for node in ast.walk(tree):
            is_call = isinstance(node, ast.Call) and ast.unparse(node.func) in callers
            if is_call and node.args and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def test_only_the_command_line_spells_a_flag(sources):
    flags = {flag for each in EVERY_PARAMETER for flag in (each.flag, *each.flags)}
    any_flag = re.compile(rf"(?<![\w-])({'|'.join(flags)})(?![\w-])")
    spelt = [
        (path.as_posix(), flag)
        for path, tree in sources.items()
        if path.parts[0] not in ("cli", "qgis_plugin")  # the plugin types a command line
        for text in texts_in(tree)
        for flag in any_flag.findall(text.value)
    ]
    for path in PACKAGE.glob("readers/layouts/*.toml"):
        spelt += [(path.name, flag) for flag in any_flag.findall(path.read_text("utf-8"))]
    # This is no message: it completes the command line that an earlier release stored.
    allowed = [("readers/saved.py", "--set")]
    allowed.append(("verification/f1509.py", "--preset"))  # a cell of a released table
    assert sorted(spelt) == allowed, "use option() or setting() of base/messages.py"


def test_every_name_in_a_message_exists(sources):
    options = set(names_given_to("option", sources))
    settings = set(names_given_to("setting", sources))
    assert "crs" in options and "cities.year" in settings
    assert options - {each.name for each in EVERY_PARAMETER} == set()
    assert settings - {key for key, _ in all_settings()} == set()
    for name in options:
        assert FlagSpeller().spell(option(name))


def test_no_mark_is_left_in_what_a_reader_hands_out(tmp_path):
    path = tmp_path / "hubs.csv"
    path.write_bytes("id,lat,lon,Tilt\nŁódź,51.8,19.5,3\nŁódź,51.8,19.5,3\nPoznań,95,17,3\n".encode("cp1250"))
    options = geotool.ReadOptions(skip_invalid=True, save_layout=tmp_path / "layout.toml")
    with pytest.warns(UserWarning) as warned:
        stations = geotool.read_stations(path, options=options)
    result = geotool.check(path, options=options)
    result.save(tmp_path / "out", formats=["csv", "report"])
    loaded = geotool.load(tmp_path / "out" / "check.gpkg")
    texts = [str(each.message) for each in warned] + stations.attrs["notes"] + loaded.notes + loaded.warnings
    assert "ReadOptions(keep_repeats=True)" in " ".join(texts)
    texts += [loaded[name].to_csv() for name in ("rejected", "left_out")]
    texts += [
        file.read_text("utf-8") for file in tmp_path.glob("out/**/*") if file.suffix in (".html", ".csv", ".json")
    ]
    assert [text[:200] for text in texts if ANY_MARK.search(text)] == []


def test_an_error_in_a_scenario_file_is_spelt_by_each_front_end(cli, tmp_path):
    (tmp_path / "s.toml").write_text("[path]\nfrequency_ghz = 40\n")
    with pytest.raises(geotool.ScenarioError, match=re.escape('give scenario={"path.model": "p619"}')):
        geotool.Scenario.load(tmp_path / "s.toml")
    assert "give --set path.model=p619" in cli("run", "-s", "s.toml").err
