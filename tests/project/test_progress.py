"""No long step is silent. The clock is a stand-in, so nothing waits."""

import io
import json
import sys
import threading

import numba
import pytest

import geotool
from geotool.base.compiled import load_numba
from geotool.base.threads import compiling, doing, listener, with_progress
from geotool.cli import progress
from tests.helpers import ROOT


class Clock:
    now_s = 100.0

    def __call__(self):
        return self.now_s


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(progress.Status.__init__, "__defaults__", (clock,))
    monkeypatch.setattr(progress, "_TICK_S", 0.001)
    return clock


@pytest.fixture
def status(clock):
    status = progress.Status()
    token = listener.set(status.tell)
    yield status
    listener.reset(token)


def test_a_log_gets_a_line_after_five_seconds_and_then_now_and_again(status, clock, capsys):
    def wait(seconds):
        for _ in range(seconds):
            clock.now_s += 1
            status.log_if_due()

    with doing("Reading"):
        wait(21)
    for _ in with_progress(range(4), 4, "Tracking"):
        wait(10)
    wait(5)
    assert capsys.readouterr().err.splitlines() == [
        "Reading: 5 s so far",
        "Reading: 20 s so far",
        "Tracking: 0 of 4, 25 s so far",
        "Tracking: 1 of 4, 40 s so far",
        "Tracking: 3 of 4, 55 s so far, about 10 s left",
        "Computing: 1 min 2 s so far",
    ]


def test_a_task_that_ends_early_gives_way_to_the_one_around_it(status):
    with doing("Saving"):
        for _ in with_progress(range(9), 0, "Planning"):
            assert status.task.description == "Planning"
            break
        assert status.task.description == "Saving"


@pytest.mark.parametrize(("names", "most_percent"), [(2, 95), (200, 99)])
def test_the_percent_never_falls_nor_reaches_100_however_many_tasks_follow(status, capsys, names, most_percent):
    lines = progress._JsonLines(status)
    for number in range(200):
        for _ in with_progress(range(4), 4, f"Step {number % names}"):
            lines.show()
    percents = [json.loads(line)["percent"] for line in capsys.readouterr().err.splitlines()]
    assert percents == sorted(percents)
    assert 50 < percents[-1] <= most_percent


def test_compiling_is_named_while_it_lasts(status):
    names = []

    def probe():
        """Only numba calls it."""

    @numba.extending.overload(probe)
    def _():
        names.append(status.task.description)
        return lambda: 1

    assert load_numba().njit(lambda: probe())() == 1
    assert names[0].startswith("Compiling") and not compiling.is_set()


def test_reading_and_writing_are_named(cli, monkeypatch):
    told = []
    monkeypatch.setattr(progress.Status, "tell", lambda _, task, *steps: told.append(task))
    monkeypatch.setattr(geotool.Result, "save", lambda *_, **__: [])
    cli("pixels", ROOT / "data" / "links_55ghz.csv")
    assert list(dict.fromkeys(told)) == ["Starting", "Reading the stations", "Summing channels", "Saving"]


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_step_that_tells_nothing_is_shown_and_the_json_stays_whole(cli, clock, monkeypatch, is_terminal):
    shown, study = threading.Event(), geotool.path

    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

        def write(self, text):
            if "Computing: 6 s so far" in text:
                shown.set()
            return super().write(text)

    def slow(*arguments, **options):
        clock.now_s += 6
        assert shown.wait(60)
        return study(*arguments, **options)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(geotool, "path", slow, raising=False)
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    assert cli("path", "--elevation-deg", 10, "--range-km", 40_000, "--json").json["command"] == "path"
    assert ("\x1b[" in screen.getvalue()) == is_terminal
