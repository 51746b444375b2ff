"""The command line's manners."""

import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import geotool
from tests.helpers import three_cities


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "geotool", "--help"], capture_output=True, text=True, check=True
    )
    assert "zones" in done.stdout and "geopandas" not in done.stderr and "numpy" not in done.stderr


def test_the_default_run_and_explain_load_no_compiler():
    script = "import sys, geotool; geotool.run(); geotool.explain('Tokyo'); print('numba' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "False\n"
    )


def test_run_prints_the_hot_spots_and_the_files(cli):
    three_cities().assign(name=["[bold]LA\x1b[2J", "B", "C"]).to_csv("c.csv")
    outcome = cli("run", "c.csv")
    assert outcome.status == 0 and "[bold]LA" in outcome.out and "\x1b" not in outcome.out
    assert str(Path("maps", "run.gpkg")) in outcome.out and "Columns: name, lat, lon" in outcome.err


def test_existing_outputs_are_refused_before_any_work(cli):
    Path("maps").mkdir()
    Path("maps/run.html").write_text("mine")
    outcome = cli("run", "absent.csv")
    assert outcome.status == 2 and "--overwrite" in outcome.err and Path("maps/run.html").read_text() == "mine"


def test_settings_stack_and_init_reads_back(cli):
    Path("a.toml").write_text('preset = "study-b"\n[hubs]\nduty = 0.5\ndowntilt_deg = 1\n')
    printed = cli(
        "init",
        "-s",
        "a.toml",
        "--set",
        "hubs.downtilt_deg=3",
        "--set",
        "hubs.altitude_m=terrain",
        "--set",
        "cities.countries=ES,FR",
    ).out
    Path("b.toml").write_text(printed, "utf-16")
    loaded = geotool.Scenario.load("b.toml")
    assert (loaded.hubs.eirp_dbw_mhz, loaded.hubs.duty, loaded.hubs.downtilt_deg, loaded.hubs.altitude_m) == (
        14,
        0.5,
        3,
        "terrain",
    )
    assert loaded.cities.countries == ("ES", "FR")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run absent.csv", "absent.csv does not exist"),
        ("run --set hubs.downtilt=3", "Did you mean 'hubs.downtilt_deg'"),
        ("run --set hubs.duty=2", "hubs.duty = 2"),
        ("run --set hubs.duty=nan", "hubs.duty"),
        ("run --set duty", "KEY=VALUE"),
        ("run --set path.frequency_ghz=40", "--set path.model=p619"),
        ("run --set cities.countries=Spian", "Did you mean 'Spain'"),
        ("run --preset study-c", "no preset"),
        ("run -s absent.toml", "geotool init"),
        ("run --drs 200", "drs.longitudes_deg"),
        ("run --format xls", "--format xls"),
        ("run --tiles javascript:1", "--tiles"),
        ("run --dem absent.tif", "absent.tif does not exist"),
        ("run --crs EPSG:2056", "no file is given"),
        ("zones --bbox 0 50 10 40", "south below north"),
        ("zones --country FR --bbox 0 40 10 50", "only one of"),
        ("track --satellite ISS", "--tle"),
        ("path", "--site LAT LON"),
        ("path --site 0 0 --satellite-lon 170", "below the horizon"),
        ("path --site 95 0 --satellite-lon 0", "latitude is 95"),
        ("path --elevation-deg 10 --range-km 50", "within the atmosphere"),
        ("metsat --site 45 5", "--satellite-lon"),
        ("metsat --system C", "metsat.system"),
        ("isl --altitude-km 100", "isl.altitude_km"),
        ("pixels --site 1 2", "--simulate"),
    ],
)
def test_bad_input_is_status_2_with_a_remedy(cli, line, message):
    outcome = cli(*line.split())
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err
    assert not list(Path().rglob("*.*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_stops_cleanly(tmp_path, stop):
    command = [sys.executable, "-m", "geotool", "track", "--days", "300", "--series", "s.csv"]
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits it ignored
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        try:
            deadline = time.monotonic() + 60
            while (
                process.poll() is None
                and not any(path.stat().st_size for path in tmp_path.rglob("s.csv"))
                and time.monotonic() < deadline
            ):
                time.sleep(0.05)
            process.send_signal(stop)
            assert process.wait(30) == 130
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
    assert not list(tmp_path.iterdir())
