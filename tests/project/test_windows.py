"""What users of Windows meet: its shells, its code pages and its rules for names. `make windows` runs these in cmd."""

import errno
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool import OutputError
from geotool.base.shell import restored, spelt
from geotool.readers.formats import raster_files
from geotool.writers.names import require_valid_name
from tests.helpers import HOSTILE, ROOT, scenario, three_cities, write_raster

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
WORDS = [
    *HOSTILE,
    *("0.01 % of %PATH% 100%%", "R&D <1> | ^2", 'the "A & B" link', "“Şanlıurfa”", "Côte d'Ivoire", "$HOME", "a!!"),
    *("\\\\server\\a b\\", 'a\\"b', "two\nlines\t", "{U+0025}", "*", "~", "-a.b", "-41.50", "007", "a,b;c", "@a", "#"),
]


def typed(line, folder, **variables):
    """Run a line in the system's own shell, which is cmd on Windows."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"} | variables
    done = subprocess.run(line, shell=True, cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("shell", ["own", "script", "pwsh"])
def test_a_shell_hands_on_every_word_as_text(tmp_path, shell):
    (tmp_path / "echo.py").write_text("import json, sys\nprint(json.dumps(sys.argv[1:]))")
    words = [word for word in WORDS if word.isascii() or shell != "script"]  # cmd reads a script in its code page
    line = " ".join(["python", "echo.py", *map(spelt, words)])
    if shell == "script":
        (tmp_path / "line.bat").write_text(f"@{line}" if sys.platform == "win32" else line)
        line = "line.bat" if sys.platform == "win32" else "sh line.bat"
    if shell == "pwsh":
        if not shutil.which("pwsh"):
            pytest.skip("PowerShell is absent")
        (tmp_path / "line.ps1").write_text(line, "utf-8-sig")
        line = "pwsh -NoProfile -File line.ps1"
    handed = typed(line, tmp_path, POWERSHELL_TELEMETRY_OPTOUT="1", POWERSHELL_UPDATECHECK="Off")
    assert list(map(restored, json.loads(handed))) == words


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"\"'\\$`%!{} \na", "{U+0022}", "U+007B}"])).map("".join))
def test_any_text_comes_back_from_its_spelling(text):
    assert list(map(restored, shlex.split(spelt(text)))) == [text]


def test_usual_words_stay_readable():
    words = ["--drs", "-41.0", "Côte d'Ivoire", "x=['a', 'b']", "C:\\my maps", "5%"]
    assert " ".join(map(spelt, words)) == """--drs -41.0 "Côte d'Ivoire" "x=['a', 'b']" "C:\\my maps" "5{U+0025}\""""


def test_the_recorded_command_is_repeated_in_the_shell_and_its_output_is_utf8(tmp_path):
    cities = tmp_path / "R&D [1] 5%.csv"
    three_cities().assign(name=["Şanlıurfa", "Madrid", "Bonn"]).to_csv(cities, index=False)
    (tmp_path / "R&D 1 5%.csv").write_text("the file that [1] would match")
    title = 'ΔN of "A & B" at 0.01 % of %PATH% $PATH!'
    first = geotool.run(cities, scenario(drs__longitudes_deg=[-174], path__model="p619"), title=title)
    typed(f"python -m {first.record.command} > out.txt", tmp_path, PYTHONIOENCODING="cp1252", PYTHONPATH=str(ROOT))
    printed = (tmp_path / "out.txt").read_text("utf-8")
    assert title in printed and "Şanlıurfa" in printed
    again = geotool.load(tmp_path / "maps" / "run.gpkg")
    assert (again.record.command, again.record.inputs) == (first.record.command, first.record.inputs)
    assert again.scenario == first.scenario


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a?b", "allows no '?'"),
        ("C:/maps/12:30/new", "allows no ':'"),
        ("CON", "keeps the name CON"),
        ("maps/aux.csv", "keeps the name aux"),
        ("com1 .old/maps", "keeps the name com1"),
        ("maps.", "drops a dot"),
        ("maps /new", "or a space"),
        ("x" * 256, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_a_name_that_windows_cannot_hold_is_refused_only_there(name, cause):
    require_valid_name(name, "out", "linux")
    with pytest.raises(OutputError) as refused:
        require_valid_name(name, "out", "win32")
    assert cause in str(refused.value)


def test_names_that_windows_can_hold_pass():
    names = (".", "../maps", "C:maps", "//server/share/a", "\\\\?\\C:\\maps", "Congo", "com10", ".maps", "a.con", "5%!")
    assert [require_valid_name(name, "out", "win32") for name in names] == [None] * len(names)


@on_windows
@pytest.mark.parametrize(
    "line",
    [
        "run -o a?b",
        "run -o CON",
        "run -o maps.",
        "track --series nul.csv",
        "assess new.csv --save-register a*.csv",
        "check new.csv --save-layout a|b.toml",
        "qgis --zip prn.zip",
    ],
)
def test_every_output_is_refused_before_its_inputs_are_read(cli, line):
    outcome = cli(*line.split())
    assert outcome.status == 2 and ": Windows " in outcome.err
    assert f"Give {line.split()[-2]} another name" in outcome.err
    assert not list(Path().iterdir())


@on_windows
def test_wildcards_and_the_home_folder_are_expanded_in_the_names_of_files(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    for name in "ab":
        Path(f"[{name}].csv").write_text(f"id,lat,lon,frequency_ghz,eirp_dbw_mhz\n{name},40,3,26,-20\n")
    outcome = cli("check", "~/*.csv", "--drs", -41, "-o", "~/out")
    assert geotool.load("out/check.gpkg")["stations"]["id"].tolist() == ["a", "b"], outcome.err
    assert "takes one file, but 2 match" in cli("run", "*.csv").err


def test_a_folder_that_may_not_be_written_is_tried_once(cli, monkeypatch):
    """On Windows, tempfile takes this refusal for a name in use, and tries two billion more."""
    tried = []

    def refuse(path, *_, **__):
        if Path(path).exists():
            raise FileExistsError
        tried.append(path)
        assert len(tried) == 1
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    outcome = cli("qgis", "--zip", "plugin.zip")
    assert outcome.status == 2 and "Access is denied" in outcome.err


def test_a_study_leaves_no_raster_open(tmp_path, monkeypatch):
    """Else Windows would let nobody replace the terrain while a notebook is running."""
    dem = write_raster(tmp_path / "dem.tif", np.full((40, 40), 100.0), 8.9, 45.2, 0.01)
    people = write_raster(tmp_path / "people.tif", np.full((40, 40), 10.0), 8.9, 45.2, 0.01)
    opened = []
    real_open = raster_files._open
    monkeypatch.setattr(raster_files, "_open", lambda *given: opened.append(real_open(*given)) or opened[-1])
    changes = {"zones.resolution_deg": 0.1, "cities.raster_unit": "count"}
    result = geotool.zones(scenario=changes, link=26, bbox=(9, 44.9, 9.2, 45.1), dem=dem, population=people)
    result.save(tmp_path / "out")
    assert {Path(file.name).name for file in opened} == {"dem.tif", "people.tif"}
    assert [file.name for file in opened if not file.closed] == []
