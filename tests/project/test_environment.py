"""geotool among the variables, settings and caches that other programs leave, and when it crashes."""

import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import matplotlib
import numba
import numpy as np
import pytest
import rasterio

import geotool
from geotool.base import compiled, environment
from geotool.writers.charts import chart_pngs
from tests.helpers import ROOT, files_of_at_most, write_raster

ZONES = ["zones", "--link", "26", "--country", "Portugal", "--resolution", "0.5"]
CITIES = str(ROOT / "data" / "cities.csv")
SCAN = {"drs.longitudes_deg": [-41], "scan.step_deg": 2, "scan.raster_deg": 2}
STYLE = {"font.size": 22, "axes.facecolor": "black", "lines.linestyle": ":", "text.usetex": True}


def python(folder, *words, **variables):
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def charts():
    return geotool.scan(CITIES, SCAN).charts


@pytest.fixture(scope="module")
def older_proj(tmp_path_factory):
    folder = tmp_path_factory.mktemp("older_proj")
    shutil.copy(Path(rasterio.__file__).parent / "proj_data" / "proj.db", folder)
    with closing(sqlite3.connect(folder / "proj.db")) as database, database:
        database.execute("UPDATE metadata SET value = '0' WHERE key = 'DATABASE.LAYOUT.VERSION.MINOR'")
    return str(folder)


@pytest.mark.slow
def test_the_command_line_runs_among_the_variables_of_other_programs(older_proj, tmp_path):
    variables = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"), older_proj)
    Path(older_proj, "gdal_Other.so").write_text("a driver of another GDAL")
    done = python(tmp_path, "-m", "geotool", *ZONES, "--format", "report", MPLBACKEND="not_installed", **variables)
    assert done.returncode == 0, done.stderr
    assert "PROJ" not in done.stderr and "gdal_Other" not in done.stderr
    assert (tmp_path / "maps" / "zones_report.html").is_file()
    with rasterio.open(next(tmp_path.glob("maps/*.tif"))) as raster:
        assert raster.crs.to_epsg() == 4326


@pytest.mark.parametrize("name", ["PROJ_LIB", "PROJ_DATA"])
def test_the_library_names_the_variable_and_leaves_it(older_proj, tmp_path, name):
    write_raster(tmp_path / "dem.tif", np.full((20, 20), 100.0), -10, 45, 0.5)
    script = f"""
import os, geotool
for dem in (None, "dem.tif"):
    try:
        geotool.zones(link=26, country="Portugal", scenario={{"zones.resolution_deg": 0.5}}, dem=dem).save("maps")
    except geotool.GeotoolError as error:
        print(error)
print(os.environ["{name}"])
"""
    done = python(tmp_path, "-c", script, **{name: older_proj})
    assert done.returncode == 0, done.stderr
    *errors, kept = done.stdout.splitlines()
    assert [error.startswith(f"{name} is set to {older_proj}") for error in errors] == [True, True]
    assert kept == older_proj


@pytest.mark.parametrize("share", ["share", "Library/share", None])
def test_a_gdal_that_is_not_from_a_wheel_keeps_its_data(monkeypatch, tmp_path, share):
    expected = {"PROJ_LIB": "elsewhere"}
    monkeypatch.setattr(os, "environ", dict(expected))
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(environment, "_rasterio_has_own_data", lambda: False)
    if share:
        (tmp_path / share / "proj").mkdir(parents=True)
        (tmp_path / share / "proj" / "proj.db").touch()
        expected = {"PROJ_DATA": str(tmp_path / share / "proj"), "GDAL_DATA": str(tmp_path / share / "gdal")}
    environment.use_own_environment()
    assert {name: value for name, value in os.environ.items() if name.startswith(("PROJ", "GDAL"))} == expected


# Jupyter's backend is like the first wherever matplotlib-inline is not installed.
@pytest.mark.parametrize("backend", ["not_installed", "svg"])
def test_charts_are_the_same_under_any_backend_and_matplotlibrc(charts, tmp_path, backend):
    (tmp_path / "matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in STYLE.items()))
    script = f"""
import os, geotool
geotool.scan({CITIES!r}, {SCAN}).save("maps", formats=["report"])
import matplotlib
print(os.environ["MPLBACKEND"], matplotlib.rcParams["font.size"], dict.get(matplotlib.rcParams, "backend") == "svg")
"""
    done = python(tmp_path, "-c", script, MPLBACKEND=backend)
    assert done.stdout == f"{backend} 22.0 {backend == 'svg'}\n", done.stderr
    plain = chart_pngs(charts)
    assert plain and plain == {name: (tmp_path / "maps" / f"scan_{name}.png").read_bytes() for name in plain}


def test_the_callers_settings_stay_as_they_were(charts):
    plain = chart_pngs(charts)
    with matplotlib.rc_context(STYLE):
        before = dict(dict.items(matplotlib.rcParams))
        assert chart_pngs(charts) == plain
        assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.fixture
def fresh_double(tmp_path, monkeypatch):
    """Gives a compiled function as a new process would find it, with its cache in `tmp_path`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    source = tmp_path / "loop.py"
    source.write_text("from geotool.base.compiled import compiled\n@compiled\ndef double(x):\n    return 2 * x\n")

    def load():
        compiled._drop_bad_files.cache_clear()
        spec = spec_from_file_location("loop", source)
        module = module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loop", module)
        spec.loader.exec_module(module)
        return module.double

    return load


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(fresh_double, tmp_path, ending, damage):
    fresh_double()(1.0)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    for hits in (0, 1):
        double = fresh_double()
        assert double(1.5) == 3
        assert sum(double.dispatcher.stats.cache_hits.values()) == hits


def test_a_failed_write_never_brings_back_the_code_of_an_earlier_version(fresh_double, tmp_path):
    fresh_double()(1.0)
    (code,) = tmp_path.rglob("*.nbc")
    earlier = code.read_bytes()
    source = tmp_path / "loop.py"
    source.write_text(source.read_text().replace("2 * x", "2 * x + 1"))
    fresh_double()(1.0)
    code.write_bytes(earlier)  # the index is new, and the code was not replaced
    os.utime(code, (0, 0))
    assert fresh_double()(1.5) == 4


def test_code_is_compiled_where_no_cache_can_be_written(fresh_double, monkeypatch):
    def denied(*_, **__):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", denied)
    double = fresh_double()
    assert double(1.5) == 3
    assert double.dispatcher.stats.cache_path is None


def test_a_full_temporary_folder_is_not_blamed_on_the_input(tmp_path):
    packed = tmp_path / "cities.csv.gz"
    packed.write_bytes(gzip.compress(Path(CITIES).read_bytes()))
    cause = r"temporary folder: File too large\. Free some space"
    with files_of_at_most(20), pytest.raises(geotool.InputError, match=cause):
        geotool.read_cities(packed)


@pytest.mark.parametrize("kind", [EOFError, KeyError, ZeroDivisionError])
def test_a_crash_is_status_70_and_its_advice_gives_the_traceback(cli, monkeypatch, kind):
    def broken(*_):
        raise kind("oh")

    monkeypatch.setattr("geotool.cli.running._study", broken)
    monkeypatch.delenv("GEOTOOL_TRACEBACK", raising=False)
    status, _, message = cli("metsat")
    assert status == 70
    assert kind.__name__ in message and "GEOTOOL_TRACEBACK=1" in message and len(message.splitlines()) == 2
    monkeypatch.setenv("GEOTOOL_TRACEBACK", "1")
    status, _, message = cli("metsat")
    assert status == 70 and "in broken" in message


def test_a_full_disk_prints_no_sql(tmp_path):
    """GDAL prints to the process's own standard error, so this takes a process."""
    resource = pytest.importorskip("resource")
    words = [sys.executable, "-B", "-m", "geotool", "run", ROOT / "data/cities.csv", "--drs", "-41", "-o", tmp_path]
    done = subprocess.run(
        words,
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
    )
    assert done.returncode == 2
    assert "Free some space" in done.stderr
    assert "sqlite" not in done.stderr
