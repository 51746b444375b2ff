"""Small inputs, and geometry worked out apart from the product's."""

import os
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import Geod

import geotool

ROOT = Path(__file__).parents[1]
WGS84 = Geod(ellps="WGS84")
HOSTILE = [
    "{{ 7*7 }}",
    "{% raw",
    "${x}`alert(1)`",
    "\"q' & <b>",
    "</script><script>window.pwned=1</script>",
    "東京",
    "=1+1",
    "{# c",
]
# Natural Earth's places of 750,000 or more, uncleaned. The independent figures in the tests were computed for them.
CITIES_728 = ROOT / "tests" / "fixtures" / "cities_728.csv"
FAULTS = ROOT / "tests" / "faults"


def need(present, what):
    """Skip a test that lacks something. In CI, or with GEOTOOL_REQUIRE_ALL set, fail it instead."""
    if present:
        return
    if os.environ.get("GEOTOOL_REQUIRE_ALL") or os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"{what} is required, and is absent")
    pytest.skip(f"{what} is absent")


@contextmanager
def files_of_at_most(most_bytes):
    """Act as a full disk. The test is skipped on Windows, which cannot limit a file's size."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit a file's size")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def rules_alone():
    """Spare `check` its sums at the relay satellites and their budgets, which are slow at many positions."""
    with (
        mock.patch("geotool.model.receivers.relay.station_sums._places", return_value=[]),
        mock.patch("geotool.studies.check.study._add_budgets"),
    ):
        yield


def scenario(**changes):
    """`hubs__duty=0.5` sets hubs.duty."""
    return geotool.Scenario().replace({key.replace("__", "."): value for key, value in changes.items()})


def three_cities():
    columns = {"name": ["Los Angeles", "Madrid", "Bonn"], "lat": [34.0, 40.4, 50.7], "lon": [-118.167, -3.7, 7.1]}
    return pd.DataFrame(columns | {"population": [14_200_000, 6_000_000, 330_000], "country": ["USA", "ESP", "DEU"]})


def stations(**columns):
    count = max((len(value) for value in columns.values() if np.ndim(value)), default=1)
    return pd.DataFrame({"id": [f"S{n}" for n in range(count)], "frequency_ghz": 26.0, **columns})


def ecef_km(lat_deg, lon_deg, height_km=0.0):
    lat, lon, e2 = np.radians(lat_deg), np.radians(lon_deg), 0.00669437999014
    n = 6378.137 / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    return np.array(
        [
            (n + height_km) * np.cos(lat) * np.cos(lon),
            (n + height_km) * np.cos(lat) * np.sin(lon),
            (n * (1 - e2) + height_km) * np.sin(lat),
        ]
    )


def figure_of_eight_km(drs_deg, inclination_deg, phase_deg):
    """A circle tilted in space, seen from the turning Earth. A row for each phase."""
    u, i, turn = np.radians(phase_deg), np.radians(inclination_deg), np.radians(drs_deg - phase_deg)
    x, y = np.cos(u), np.sin(u) * np.cos(i)
    return 42164.17 * np.column_stack(
        [x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn), np.sin(u) * np.sin(i)]
    )


def look(lat_deg, lon_deg, height_km, drs_deg):
    """Azimuth, geometric elevation and range of a geostationary satellite."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    line = ecef_km(0, drs_deg, 42164.17 - 6378.137) - ecef_km(lat_deg, lon_deg, height_km)
    up, east = (
        np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]),
        np.array([-np.sin(lon), np.cos(lon), 0]),
    )
    length = np.linalg.norm(line)
    return (
        np.degrees(np.arctan2(line @ east, line @ np.cross(up, east))) % 360,
        np.degrees(np.arcsin(np.clip(line @ up / length, -1, 1))),
        length,
    )


def seen_from(drs_deg, xyz_km):
    """Unit vectors (down, east, north)."""
    angle = np.radians(drs_deg)
    axes = np.array([[-np.cos(angle), -np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    line = axes @ (xyz_km.T - ecef_km(0, drs_deg, 42164.17 - 6378.137)).T
    return line / np.linalg.norm(line, axis=0)


def sources_of(run, drs_deg):
    """Directions and isotropic powers of the cities in a result of `run`."""
    angles = run["look_angles"].query("drs_lon_deg == @drs_deg").dropna(subset="interference_dbw_mhz")
    xyz_km = ecef_km(angles.geometry.y.to_numpy(), angles.geometry.x.to_numpy(), 0.5)
    return seen_from(drs_deg, xyz_km), 10 ** ((angles["interference_dbw_mhz"].to_numpy() - 58) / 10)


def write_raster(path, values, west, north, cell, crs="EPSG:4326", nodata=None):
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(
        path, "w", "GTiff", values.shape[1], values.shape[0], 1, crs, transform, "float32", nodata
    ) as file:
        file.write(values.astype("float32"), 1)
    return path


def raster_at(raster, lat_deg, lon_deg):
    west, south, east, north = raster.bounds
    rows, columns = raster.values.shape
    return float(
        raster.values[
            int((north - lat_deg) / (north - south) * rows), int((lon_deg - west) % 360 / (east - west) * columns)
        ]
    )


def most_in_a_circle(lat_deg, lon_deg, weight, radius_m=8000.0):
    """Brute force: some best circle is centred on a point, or has two points on its edge."""
    centres = [np.column_stack([lon_deg, lat_deg])]
    a, b = np.triu_indices(len(weight), 1)
    azimuth, _, gap = WGS84.inv(lon_deg[a], lat_deg[a], lon_deg[b], lat_deg[b])
    near = gap < 2 * radius_m - 0.1
    for side in (1, -1):
        turn = side * np.degrees(np.arccos(gap[near] / 2 / (radius_m - 0.05)))
        centres.append(
            np.column_stack(
                WGS84.fwd(
                    lon_deg[a][near], lat_deg[a][near], azimuth[near] + turn, np.full(near.sum(), radius_m - 0.05)
                )[:2]
            )
        )
    lon, lat = np.concatenate(centres).T
    distance_m = WGS84.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], lon_deg, lat_deg))[2]
    return ((distance_m <= radius_m) @ weight).max()


def hills(path, seed, lat_deg, lon_deg):
    """Random smooth terrain of up to 900 m, 0.4° wide, around a place."""
    random = np.random.default_rng(seed)
    row, column = np.mgrid[:200, :200]
    waves = [np.sin(row * a + column * b + c) for a, b, c in random.uniform(-0.12, 0.12, (4, 3)) * (1, 1, 30)]
    return write_raster(path, 450 + 112 * sum(waves), lon_deg - 0.2, lat_deg + 0.2, 0.002)
