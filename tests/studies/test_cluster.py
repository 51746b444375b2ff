"""Sweeps on a real Dask cluster on loopback."""

import json
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

import geotool
from geotool.base import executors as waits
from geotool.base.threads import listener
from tests.helpers import ROOT, scenario, three_cities

VALUES = {"hubs.eirp_dbw_mhz": [8, 11, 14], "hubs.downtilt_deg": [0, 1, 2, 3]}
SETTINGS = scenario(drs__longitudes_deg=[-41, 167], track__days=1)


def swept(address=None):
    result = geotool.sweep("track", VALUES, three_cities(), SETTINGS, scheduler=address)
    return result["sweep"].to_json(double_precision=15)


@pytest.fixture(scope="module")
def in_threads():
    return swept()


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Start a scheduler, and a worker in each folder. A worker imports the geotool that it finds there."""
    from distributed import Client

    for name, wait_s in {"_PATIENCE_S": 3, "_WATCH_S": 0.3, "_CLOSE_S": 0.2}.items():
        monkeypatch.setattr(waits, name, wait_s)
    file, processes = tmp_path / "s.json", []
    common = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def launch(folder, *words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *words, *common], cwd=folder, **quiet))
        return processes[-1]

    def start(*folders):
        scheduler = launch(tmp_path, "scheduler", "--port", "0")
        workers = [launch(folder, "worker", "--no-nanny", "--nthreads", "1") for folder in folders]
        with Client(scheduler_file=str(file), timeout=60) as client:
            client.wait_for_workers(len(workers), timeout=60)
        return SimpleNamespace(address=json.loads(file.read_text())["address"], scheduler=scheduler, workers=workers)

    yield start
    for process in processes:
        process.kill()
        process.wait()


@contextmanager
def after_the_first_task(action):
    token = listener.set(lambda task, done, _: task == "Sweeping" and done == 1 and action())
    try:
        yield
    finally:
        listener.reset(token)


def test_a_cluster_gives_the_same_numbers_until_its_last_worker_dies(cluster, in_threads, monkeypatch):
    started = cluster(ROOT, ROOT)
    with after_the_first_task(started.workers[0].kill):
        survived = swept(started.address)
    assert started.workers[0].wait(5) != 0
    assert survived == in_threads

    monkeypatch.setattr(waits, "_PATIENCE_S", 1)
    with after_the_first_task(started.workers[1].kill), pytest.raises(geotool.GeotoolError, match="no worker for 1 s"):
        geotool.sweep("scan", VALUES, scheduler=started.address)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal that freezes a process")
def test_dask_drops_a_frozen_worker_and_a_frozen_scheduler_is_given_up(cluster, in_threads, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL", "8s")
    started = cluster(ROOT, ROOT)
    with after_the_first_task(lambda: started.workers[0].send_signal(signal.SIGSTOP)):
        survived = swept(started.address)
    assert survived == in_threads

    monkeypatch.setattr(waits, "_PATIENCE_S", 1)
    frozen = after_the_first_task(lambda: started.scheduler.send_signal(signal.SIGSTOP))
    with frozen, pytest.raises(geotool.GeotoolError, match="no worker for 1 s"):
        swept(started.address)


def test_another_geotool_or_dask_is_refused(cluster, tmp_path, monkeypatch):
    import distributed

    other = shutil.copytree(ROOT / "geotool", tmp_path / "other" / "geotool")
    (other / "radio" / "masks.py").write_text((other / "radio" / "masks.py").read_text() + "EDITED = 1\n")
    started = cluster(other.parent)
    with pytest.raises(geotool.GeotoolError, match=r"The worker at tcp.* has geotool .* Its figures could differ"):
        swept(started.address)
    ours = distributed.versions.get_versions()
    ours["packages"]["distributed"] = "2099.1.0"
    monkeypatch.setattr(distributed.versions, "get_versions", lambda **_: ours)
    with pytest.raises(geotool.GeotoolError, match=r"this computer has 2099\.1\.0"):
        swept(started.address)


def test_a_lost_scheduler_is_a_clear_error(cluster):
    started = cluster(ROOT)
    with after_the_first_task(started.scheduler.kill), pytest.raises(geotool.GeotoolError, match="scheduler"):
        swept(started.address)


@pytest.mark.parametrize("listening", [False, True])
def test_a_silent_port_is_a_clear_error(cli, monkeypatch, listening):
    monkeypatch.setattr(waits, "_CONNECT_S", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        outcome = cli("scan", "--sweep", "hubs.duty=1", "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert outcome.status == 2 and "No Dask scheduler answers" in outcome.err
