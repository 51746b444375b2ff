import gc
import json
import os
import re
import sys
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, settings

import geotool
from geotool.cli import main
from tests.helpers import CITIES_728, ROOT, need

MARK = re.compile(r"[\ufdd0-\ufdd4]|\\ufdd[0-4]")  # of base/messages.py, as it is or escaped
OUTSIDE = {"browser", "cluster", "found", "opened", "shared"}  # the fixtures of Chromium, Dask, QGIS and real files

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=(Phase.explicit, Phase.generate),
)
settings.load_profile("quick")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OGR_SQLITE_SYNCHRONOUS", "OFF")  # no test file need survive a power cut


def pytest_addoption(parser):
    parser.addoption("--arrow-strings", action="store_true", help="Keep text in pyarrow, as with the extra `parquet`.")
    parser.addoption("--quick", action="store_true", help="Run only a thin sample of the tests, as `make quick` does.")


def pytest_configure(config):
    """A plain install has no pyarrow, so pandas keeps its text as Python strings."""
    if not config.getoption("--arrow-strings", False):
        pd.options.mode.string_storage = "python"


def is_quick(item, is_first):
    """`make quick` takes the tests of the formulas, those marked `quick`, and the first test of every other file.

    So a new file joins by itself. It leaves out those marked `slow`, and those that need more than Python.
    """
    if item.get_closest_marker("slow") or OUTSIDE & set(item.fixturenames):
        return False
    return is_first or item.path.parent.name == "radio" or item.get_closest_marker("quick")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick", False):
        first = {item.path: item for item in reversed(items)}
        items[:] = [item for item in items if is_quick(item, first[item.path] is item)]


def pytest_collection_finish():
    """The imports leave a million objects, which the collector need not walk again and again."""
    gc.freeze()
    gc.set_threshold(200_000)


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    need(folder.is_dir(), "the folder of real files ../shared/data")
    return folder


@pytest.fixture(scope="session")
def default_run():
    return geotool.run(CITIES_728)


@pytest.fixture
def no_pages(monkeypatch):
    """Save without the web map, the charts and the QGIS project, which take most of a save's time."""
    monkeypatch.setattr("geotool.writers.folder._write_pages", lambda *_: None)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["geotool", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            main()
        outcome = Outcome(stopped.value.code or 0, *capsys.readouterr())
        assert not MARK.search(outcome.out + outcome.err), "a message reached the terminal unspelt"
        return outcome

    return run
