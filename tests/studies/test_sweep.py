"""Sweeps, locally and on a real Dask cluster on loopback."""

import json
import socket
import subprocess
import sys

import pandas as pd
import pytest

import geotool
from geotool.base import executors
from geotool.base.threads import listener
from tests.helpers import scenario, three_cities

VALUES = {"hubs.eirp_dbw_mhz": [8, 11, 14], "hubs.downtilt_deg": [0, 1, 2, 3]}
SETTINGS = scenario(drs__longitudes_deg=[-41, 167], track__days=2)


def test_a_sweep_equals_the_single_runs(cli):
    three_cities().to_csv("c.csv")
    rows = cli(
        "scan",
        "c.csv",
        "--drs",
        -41,
        "--sweep",
        "hubs.eirp_dbw_mhz=8,11",
        "--sweep",
        "hubs.altitude_m=500,terrain",
        "--json",
    ).json["sweep"]
    assert [(row["hubs_eirp_dbw_mhz"], row["hubs_altitude_m"]) for row in rows] == [
        (8, "500.0"),
        (8, "terrain"),
        (11, "500.0"),
        (11, "terrain"),
    ]
    single = geotool.scan(three_cities(), scenario(drs__longitudes_deg=[-41], scan__raster_deg=2)).summary[
        "peak_dbw_mhz"
    ]
    assert [rows[0]["peak_dbw_mhz"], rows[2]["peak_dbw_mhz"]] == pytest.approx([single, single + 3])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"hubs.tilt": [1]}, "no setting"),
        ({"isl.gain_dbi": [50]}, "no effect"),
        ({"hubs.duty": [1, 7]}, "hubs.duty = 7"),
    ],
)
def test_a_wrong_sweep_is_refused_before_it_starts(values, message):
    with pytest.raises(geotool.GeotoolError, match=message):
        geotool.sweep("scan", values)


@pytest.fixture
def cluster(tmp_path):
    dask, quiet = [sys.executable, "-m", "dask"], {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    common = [
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        str(tmp_path / "s.json"),
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *common], **quiet)]
    processes += [
        subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads", "1", *common], **quiet) for _ in range(2)
    ]
    try:
        from distributed import Client

        with Client(scheduler_file=str(tmp_path / "s.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads((tmp_path / "s.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_numbers_also_when_a_worker_dies(cluster):
    address, workers = cluster
    local = geotool.sweep("track", VALUES, None, SETTINGS)["sweep"]
    pd.testing.assert_frame_equal(geotool.sweep("track", VALUES, None, SETTINGS, scheduler=address)["sweep"], local)
    token = listener.set(lambda task, done, _: task == "Sweeping" and done == 2 and workers[0].kill())
    try:
        survived = geotool.sweep("track", VALUES, None, SETTINGS, scheduler=address)["sweep"]
    finally:
        listener.reset(token)
    assert workers[0].wait(5) != 0
    pd.testing.assert_frame_equal(survived, local)


def test_a_silent_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_S", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        outcome = cli("scan", "--sweep", "hubs.duty=1", "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert outcome.status == 2 and "No Dask scheduler answers" in outcome.err
