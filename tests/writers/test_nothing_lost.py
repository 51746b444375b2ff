"""Whatever goes wrong, the user's files and the earlier outputs stay whole."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import pytest
from filelock import FileLock

import geotool
from geotool import GeotoolError, OutputError
from geotool.writers import staging
from tests.helpers import files_of_at_most, scenario

DATA = Path(__file__).parents[2] / "data"
TRACK = ("track", "--drs", -41, "--days", 0.05)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def scanned():
    return geotool.scan(
        DATA / "cities.csv", scenario(drs__longitudes_deg=[-41], scan__step_deg=2, scan__raster_deg=0.4)
    )


@pytest.mark.slow
def test_a_file_that_is_cut_short_replaces_nothing(scanned, tmp_path):
    formats = ["geojson", "xlsx"]
    sizes = {path.stat().st_size for path in scanned.save(tmp_path, formats=formats)}
    before = contents(tmp_path)
    for size in sorted(sizes)[-4:]:
        with files_of_at_most(size - 600), pytest.raises(OutputError, match="Free some space"):
            scanned.save(tmp_path, overwrite=True, formats=formats)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("most_bytes", [0, 3000, 70_000, 130_000])
def test_a_full_disk_is_named_in_plain_words(scanned, tmp_path, most_bytes):
    scanned.save(tmp_path)
    before = contents(tmp_path)
    with files_of_at_most(most_bytes), pytest.raises(OutputError) as refused:
        scanned.save(tmp_path, overwrite=True)
    cause = f"Cannot write in {tmp_path}: File too large. Earlier outputs are as they were. Free some space"
    assert str(refused.value).startswith(cause)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("where", ["pyogrio.write_dataframe", "xlsxwriter.Workbook._store_workbook"])
def test_a_library_that_runs_out_of_space_is_not_quoted(scanned, tmp_path, monkeypatch, where):
    import pyogrio

    def full(*_, **__):
        if where.startswith("pyogrio"):
            raise pyogrio.errors.FeatureError("sqlite3_exec(INSERT INTO gpkg_contents) failed")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(where, full)
    with pytest.raises(OutputError, match=r"(lack of space|: No space left on device)\. Earlier") as refused:
        scanned.save(tmp_path, formats=["xlsx"])
    assert "INSERT" not in str(refused.value)
    assert not contents(tmp_path)


def test_a_layer_that_gdal_leaves_short_is_noticed(scanned, tmp_path, monkeypatch):
    import pyogrio

    write = pyogrio.write_dataframe
    monkeypatch.setattr(
        pyogrio,
        "write_dataframe",
        lambda frame, path, name, *rest, **more: write(
            frame[:-1] if name == "land" else frame, path, name, *rest, **more
        ),
    )
    with pytest.raises(OutputError, match="land was not written whole"):
        scanned.save(tmp_path)
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("own.csv", (*TRACK, "own.csv", "--series", "sub/../own.csv")),
        ("run_cities.csv", ("run", "--drs", -41, "run_cities.csv", "--format", "csv")),
    ],
)
def test_an_input_is_never_replaced(cli, tmp_path, name, words):
    shutil.copy(DATA / "cities.csv", tmp_path / name)
    (tmp_path / "sub").mkdir()
    before = contents(tmp_path)
    outcome = cli(*words, "-o", ".", "--overwrite")
    assert outcome.status == 2 and "is an input" in outcome.err and contents(tmp_path) == before


@pytest.mark.parametrize(("name", "fresh"), [("scan.gpkg", True), ("scan_basemap.gpkg", True), ("scan.gpkg", False)])
def test_layers_that_geotool_did_not_write_are_never_replaced(scanned, tmp_path, name, fresh):
    if not fresh:
        scanned.save(tmp_path)
    gpd.GeoDataFrame(geometry=gpd.points_from_xy([1], [2]), crs=4326).to_file(tmp_path / name, layer="mine")
    before = contents(tmp_path)
    with pytest.raises(OutputError, match="never replaced"):
        scanned.save(tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_the_series_arrives_with_the_other_files_or_not_at_all(cli, tmp_path):
    (tmp_path / "maps" / "track.html").mkdir(parents=True)
    (tmp_path / "s.csv").write_text("earlier")
    words = (*TRACK, DATA / "cities.csv", "--series", "s.csv", "--overwrite")
    assert cli(*words).status == 2 and contents(tmp_path) == {"maps": False, "s.csv": b"earlier"}
    (tmp_path / "maps" / "track.html").rmdir()
    assert cli(*words).status == 0 and (tmp_path / "s.csv").read_text().startswith("time_s")


def test_the_next_run_clears_what_a_killed_one_left_but_not_a_live_one(tmp_path):
    dead, live = tmp_path / ".geotool-00000000000a", tmp_path / ".geotool-00000000000b"
    for aside in (dead, live):
        for part in ("new", "old"):
            (aside / part).mkdir(parents=True)
            (aside / part / f"{aside.name[-1]}.txt").write_text(part)
    with FileLock(live / "lock"):
        geotool.metsat().save(tmp_path)
    assert not dead.exists() and (tmp_path / "a.txt").read_text() == "old" and (live / "new" / "b.txt").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_drive_that_has_no_locks_is_written(tmp_path, monkeypatch, code):
    def refused(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refused)
    with staging.staged(tmp_path) as folder:
        (folder / "a.txt").write_text("new")
    assert contents(tmp_path) == {"a.txt": b"new"}


@pytest.mark.parametrize("folder", ["new!maps", "a;b", "caf\udce9"])
def test_a_folder_of_any_name_is_written_and_read(scanned, tmp_path, folder):
    if sys.platform == "win32" and not folder.isprintable():
        pytest.skip("Windows has no names of raw bytes")
    scanned.save(tmp_path / folder)
    shutil.copy(DATA / "cities.csv", tmp_path / folder / f"{folder}.csv")
    geotool.run(tmp_path / folder / f"{folder}.csv", scenario(drs__longitudes_deg=[-41])).save(
        tmp_path / folder, formats=["report"]
    )
    assert (
        len(geotool.load(tmp_path / folder / "run.gpkg")["cities"]) == 10 and (tmp_path / folder / "scan.gpkg").exists()
    )
    assert [path.name for path in tmp_path.iterdir()] == [folder]


def test_paths_that_cannot_be_are_refused(cli, monkeypatch, tmp_path):
    outcome = cli("isl", "-o", "x" * 300)
    assert outcome.status == 2 and "too long" in outcome.err
    cause = "does not exist" if sys.platform == "win32" else "too long"  # Windows tells no more of an input
    for words in (("run", "x" * 300 + ".csv"), ("isl", "-s", "x" * 300 + ".gpkg")):
        outcome = cli(*words)
        assert outcome.status == 2 and cause in outcome.err
    with pytest.raises(GeotoolError, match=cause):
        geotool.run("x" * 300 + ".csv")
    with monkeypatch.context() as patched:
        patched.setattr(Path, "exists", lambda _: False)
        with pytest.raises(OutputError, match="no such drive"):
            staging.require_folder(tmp_path)

    def denied(*_, **__):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "mkdir", denied)
    with pytest.raises(OutputError, match="Access is denied"):
        staging.require_folder(tmp_path)


def child(tmp_path, before, *words, **streams):
    code = f"import signal, sys\n{before}\nfrom geotool.cli import main\nmain()"
    environment = os.environ | {"PYTHONPATH": str(DATA.parent)}
    return subprocess.run([sys.executable, "-c", code, *words], cwd=tmp_path, env=environment, text=True, **streams)


@pytest.mark.parametrize(
    ("event", "detail", "said", "written"),
    [
        ("import", "typer", "as they were", False),
        ("import", "numpy", "as they were", False),
        ("os.rename", "isl.gpkg", "already in place", True),
    ],
)
def test_the_message_after_ctrl_c_is_true(tmp_path, event, detail, said, written):
    stop = "signal.raise_signal(signal.SIGINT)"
    hook = f"sys.addaudithook(lambda name, about: name == {event!r} and str(about[0]).endswith({detail!r}) and {stop})"
    done = child(tmp_path, hook, "isl", "--gain-dbi", "55", capture_output=True)
    assert done.returncode == 130 and said in done.stderr and "Traceback" not in done.stderr
    assert [(tmp_path / "maps" / name).exists() for name in ("isl.gpkg", "isl.html")] == [written] * 2


def test_a_closed_pipe_does_not_change_the_status(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = child(tmp_path, "", "metsat", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 0 and "Error" not in done.stderr and (tmp_path / "maps" / "metsat.gpkg").exists()
