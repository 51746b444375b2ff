"""`geotool qgis`, and the progress that the plugin reads."""

import ast
import errno
import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotool.qgis_plugin.install import plugin_files, turned_on, usual_profiles
from tests.helpers import ROOT

FAULTS = ROOT / "tests/faults/qgis"
SETTINGS = b"[UI]\r\nstate=@ByteArray(\\0\xff)\r\n\r\n[PythonPlugins]\r\nprocessing=true\r\n\r\n[app]\r\na\\b=1\r\n"


def test_it_installs_upgrades_and_changes_one_line_of_the_settings(cli, tmp_path):
    settings = tmp_path / "mine/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_bytes(SETTINGS)
    assert "Installed" in cli("qgis", "--profile-dir", "mine").out
    plugin = tmp_path / "mine/python/plugins/geotool_qgis"
    (plugin / "outdated.py").touch()
    assert "Upgraded" in cli("qgis", "--profile-dir", "mine").out
    assert not (plugin / "outdated.py").exists()
    assert settings.read_bytes().replace(b"geotool_qgis=true\r\n", b"", 1) == SETTINGS
    assert json.loads((plugin / "commands.json").read_text("utf-8"))["python"] == sys.executable


@pytest.mark.skipif(sys.platform != "linux", reason="the folder of Linux")
def test_the_usual_profile_is_the_one_that_qgis_starts_with(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
    profiles = tmp_path / "QGIS/QGIS3/profiles"
    (profiles / "work").mkdir(parents=True)
    (profiles / "profiles.ini").write_text("[core]\ndefaultProfile=work\n")
    assert cli("qgis").status == 0
    assert (profiles / "work/python/plugins/geotool_qgis/metadata.txt").exists()
    assert "is not a profile" in cli("qgis", "--profile-dir", profiles).err


@given(st.lists(st.sampled_from(["[UI]", "[PythonPlugins]", "a=1", "geotool_qgis=false", ""]), unique=True))
def test_turning_it_on_twice_is_as_once_and_loses_no_line(lines):
    once = turned_on("\n".join(lines))
    assert turned_on(once) == once
    assert once.partition("[PythonPlugins]")[2].partition("[")[0].count("geotool_qgis=true") == 1
    assert set(lines) - {"geotool_qgis=false"} <= set(once.split("\n"))


def test_mixed_line_ends_stay_and_only_our_line_changes():
    before = (FAULTS / "QGIS3_mixed_line_ends.ini").read_bytes().decode("latin-1")
    assert "\r\n" in before and "false\n" in before
    assert turned_on(before) == before.replace("geotool_qgis=false", "geotool_qgis=true")


LINES = [
    "[UI]",
    "[PythonPlugins]",
    "[PythonPlugins] ",
    "a=\x85\x0c",
    "geotool_qgis = false",
    "geotool_qgis_2=false",
    "",
]


@given(st.lists(st.tuples(st.sampled_from(LINES), st.sampled_from(["\n", "\r\n", "\r"]))))
def test_every_other_line_keeps_its_bytes_and_its_place(lines):
    before = "".join(text + end for text, end in lines)
    after = turned_on(before)
    others = [
        [
            line
            for line in text.encode("latin-1").splitlines(True)
            if not line.startswith((b"geotool_qgis=", b"geotool_qgis "))
        ]
        for text in (before, after)
    ]
    assert others[1][: len(others[0])] == others[0]
    assert [line.strip() for line in others[1][len(others[0]) :]] in ([], [b"[PythonPlugins]"])
    assert "geotool_qgis=true" in after and turned_on(after) == after


def test_a_full_disk_leaves_the_settings_whole(cli, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    settings = tmp_path / "mine/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_bytes(SETTINGS)
    monkeypatch.setattr(os, "fsync", full)
    outcome = cli("qgis", "--profile-dir", "mine")
    assert outcome.status == 2 and "left as it was" in " ".join(outcome.err.split())
    assert settings.read_bytes() == SETTINGS and list(settings.parent.iterdir()) == [settings]


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes")
def test_linked_and_private_settings_stay_so(cli, tmp_path):
    kept = tmp_path / "kept.ini"
    kept.write_bytes(SETTINGS)
    kept.chmod(0o600)
    settings = tmp_path / "mine/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.symlink_to(kept)
    assert cli("qgis", "--profile-dir", "mine").status == 0
    assert settings.is_symlink() and b"geotool_qgis=true" in kept.read_bytes() and kept.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("stored", "name"),
    [(None, "José"), ('"a, b"', "a, b"), (r"\x5de5\x4f5c", "工作"), (r"\xd83d\xde00 x", "😀 x"), ("José", "José")],
)
def test_the_default_profile_is_read_as_qt_wrote_it(tmp_path, monkeypatch, stored, name):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    (tmp_path / "profiles" / name).mkdir(parents=True)
    listing = Path(shutil.copy(FAULTS / "profiles.ini", tmp_path / "profiles"))
    if stored:
        listing.write_text(f"[core]\ndefaultProfile={stored}\n", "utf-8")
    assert usual_profiles() == [tmp_path / "profiles" / name]


def test_the_zip_holds_one_folder_and_replaces_no_other_file(cli, tmp_path):
    assert cli("qgis", "--zip", "plugin.zip").status == 0
    assert {name.split("/")[0] for name in zipfile.ZipFile(tmp_path / "plugin.zip").namelist()} == {"geotool_qgis"}
    (tmp_path / "mine.zip").write_text("mine")
    assert cli("qgis", "--zip", "mine.zip").status == 2
    assert (tmp_path / "mine.zip").read_text() == "mine"


def test_the_plugin_needs_only_qgis_and_python_3_9():
    sources = [content for name, content in plugin_files().items() if name.endswith(".py")]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source, feature_version=(3, 9)))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names == {"qgis", "processing"}


def test_progress_for_programs_is_json_that_never_falls(cli):
    outcome = cli("run", ROOT / "data/cities.csv", "--progress", "json", "--json")
    percents = [json.loads(line)["percent"] for line in outcome.err.splitlines() if line.startswith("{")]
    assert percents and percents == sorted(percents)
    assert "cities" in outcome.json["layers"]
