"""The manual runs, and agrees with the code."""

import os
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pyogrio
import pytest
import typer

import geotool
from geotool.base.limits import LIMITS
from geotool.cli.commands import app
from geotool.readers.fields.definitions import CITY_FIELDS, STATION_FIELDS
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def quoted(page):
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", page.replace("```", "`")))))


def commands(page):
    """Each block of commands, with the lines of output that are shown right after it."""
    return re.findall(r"```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?", page.read_text("utf-8"), re.DOTALL)


def lines(text):
    return {" ".join(line.split()) for line in text.splitlines() if line.strip()}


COMMANDS = [pair for page in PAGES for pair in commands(page)]
WITHOUT_FAILURES = {"--site", "--from", "data/new_link.csv"}
# These columns come from the example files, and from the settings of the sweep.
OWN_COLUMNS = {"operator", "return_frequency_mhz", "Owner", "Band (GHz)", "EIRP B (dBW)"}
OWN_COLUMNS |= {"hubs_downtilt_deg", "hubs_cell_radius_km"}


@pytest.mark.parametrize(("block", "shown"), COMMANDS, ids=[block[:40] for block, _ in COMMANDS])
def test_commands_print_what_is_shown_and_their_columns_are_documented(cli, monkeypatch, tmp_path, block, shown):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))  # `geotool qgis` must leave the real profile alone
    shutil.copytree(ROOT / "data", "data")
    printed = set()
    for line in block.splitlines():
        command, _, target = line.partition(" > ")
        program, *words = shlex.split(command, comments=True)
        outcome = cli(*words)
        finds_failures = words[0] in ("check", "assess", "link") and not WITHOUT_FAILURES & set(words)
        assert (program, outcome.status) == ("geotool", int(finds_failures)), outcome.err
        if target:
            Path(target).write_text(outcome.out, "utf-8")
        printed |= lines((outcome.out + outcome.err).replace(os.sep, "/"))
    assert lines(shown) - printed == set()
    known = quoted(text("layers.md")) | OWN_COLUMNS | {"layer_styles", "key", "value"}
    for path in Path().glob("*/*.gpkg"):
        for name, _ in pyogrio.list_layers(path) if "basemap" not in path.name else ():
            columns = pyogrio.read_info(path, layer=name)["fields"] if name != "layer_styles" else ()
            assert {name, *(re.sub(r"^term_\d+", "term_1", column) for column in columns)} <= known


@pytest.mark.parametrize(
    "block", [block for page in PAGES for block in blocks(page, "python")], ids=lambda block: block[:20]
)
def test_code_runs(tmp_path, monkeypatch, capsys, block):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")
    exec(block, {})
    assert "Los Angeles" in capsys.readouterr().out


def test_the_application_that_is_shown_is_the_example_file():
    assert (ROOT / "data" / "new_link.csv").read_text("utf-8") in blocks(ROOT / "docs" / "links.md", "text")


def test_the_example_scenario_loads():
    assert geotool.Scenario.load(ROOT / "data" / "small_cells.toml").hubs.cell_radius_km == 2.5


@pytest.mark.parametrize("name", ["settings", "options"])
def test_a_generated_page_is_current(name):
    assert runpy.run_path(ROOT / "docs" / f"make_{name}.py")["page"]() == text(f"{name}.md")


def test_options_fields_limits_and_public_names_are_documented():
    options = {
        name
        for command in typer.main.get_command(app).commands.values()
        for parameter in command.params
        for name in parameter.opts
        if name[0] == "-"
    }
    assert options <= quoted(text("options.md"))
    assert {field.name for field in CITY_FIELDS + STATION_FIELDS} <= quoted(text("inputs.md"))
    assert all(f"| {what} | {limit:,} |" in text("inputs.md") for what, limit in LIMITS.items())
    assert set(geotool.__all__) <= quoted(text("python.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in [*PAGES, ROOT / "maps" / "README.md", ROOT / "data" / "README.md"]:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"screenshot-[\w-]+\.png", page.read_text("utf-8"))}
    assert {path.name for path in (ROOT / "maps").glob("screenshot-*.png")} == shown
