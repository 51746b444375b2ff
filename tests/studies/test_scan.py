"""scan: the level at every pointing."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely

import geotool
from geotool.studies.scan.study import require_memory
from tests.helpers import CITIES_728, ecef_km, look, raster_at, scenario, seen_from, sources_of, stations, three_cities
from tests.reference import city_levels, plain_peak_db, plain_sum_db, unit

THREE = scenario(drs__longitudes_deg=[-41, -174, 85], scan__raster_deg=0.5)


@pytest.fixture(scope="module")
def scanned():
    return geotool.scan(CITIES_728, THREE)


@pytest.mark.parametrize("drs_deg", THREE.drs.longitudes_deg)
def test_scan_peaks_match_an_independent_brute_force(scanned, drs_deg):
    cities = pd.read_csv(CITIES_728)
    xyz_km = ecef_km(cities["lat"].to_numpy(), cities["lon"].to_numpy(), 0.5)
    directions, levels = city_levels(cities, xyz_km, ecef_km(0, drs_deg, 35786.033))
    roll_deg, pitch_deg = 0.2 * np.mgrid[-45:46, -45:46].reshape(2, -1)
    seen = np.isfinite(levels)
    grid = plain_sum_db(
        unit(roll_deg, pitch_deg), seen_from(drs_deg, xyz_km[:, seen]), 10 ** ((levels[seen] - 58) / 10)
    )

    row = scanned["drs"].set_index("drs_lon_deg").loc[drs_deg]
    assert row["grid_peak_dbw_mhz"] == pytest.approx(grid.max(), abs=0.02)
    assert row["peak_dbw_mhz"] == pytest.approx(plain_peak_db(directions, levels), abs=0.02)


def test_the_table_of_peaks(scanned):
    drs = scanned["drs"]
    assert drs["grid_peak_dbw_mhz"].tolist() == pytest.approx([-139.5, -144.4, -149.0], abs=0.1)
    assert drs["peak_dbw_mhz"][:2].tolist() == pytest.approx([-137.5, -142.4], abs=0.1)
    assert (drs["peak_dbw_mhz"] >= drs["grid_peak_dbw_mhz"]).all()
    assert drs["dominant_city"][0] == "Los Angeles"
    assert (drs["peak_roll_deg"][0], drs["peak_pitch_deg"][0]) == pytest.approx((4.9, -7.2), abs=0.06)


def test_pointed_at_the_worst_city(default_run):
    totals = default_run["drs"].set_index("drs_lon_deg")["total_interference_dbw_mhz"]
    assert totals[[-41, -174]].tolist() == pytest.approx([-137.5, -142.4], abs=0.1)


def test_the_grid_is_the_plain_sum(scanned, default_run):
    grid = scanned["grid"].query("drs_lon_deg == -174")
    expected = plain_sum_db(
        unit(grid["roll_deg"].to_numpy(), grid["pitch_deg"].to_numpy()), *sources_of(default_run, -174)
    )
    assert grid["interference_dbw_mhz"].to_numpy() == pytest.approx(expected, abs=0.05)


def test_the_ground_shows_the_peak_where_it_is(scanned):
    assert raster_at(scanned.rasters["41W"], 34, -118.2) == pytest.approx(-137.5, abs=0.5)
    assert np.isnan(raster_at(scanned.rasters["41W"], 35, 139))
    contours = scanned["contours"]
    assert contours.is_valid.all() and contours.total_bounds[0] >= -180 and contours.total_bounds[2] <= 180
    assert contours[contours.contains(shapely.Point(-118.2, 34))].query("drs_lon_deg == -41")[
        "from_dbw_mhz"
    ].tolist() == [-142]


def test_single_hubs_differ_from_cities_by_under_1_db(scanned):
    difference_db = (
        geotool.scan(CITIES_728, THREE, per_hub=True)["drs"]["peak_dbw_mhz"] - scanned["drs"]["peak_dbw_mhz"]
    )
    assert 0.001 < difference_db.abs().max() < 1


def test_study_b_is_6_db_higher(scanned):
    study_b = geotool.Scenario.preset("study-b").replace({"drs.longitudes_deg": [-41], "scan.raster_deg": 2})
    row = geotool.scan(CITIES_728, study_b)["drs"].iloc[0]
    assert (row["peak_dbw_mhz"], row["excess_db"]) == pytest.approx(
        (scanned["drs"]["peak_dbw_mhz"][0] + 6, scanned["drs"]["excess_db"][0])
    )


def test_stations_count_with_their_own_antennas():
    azimuth, elevation, range_km = look(45, 10, 0, 10)
    table = stations(
        lat=45,
        lon=10,
        eirp_dbw_mhz=[30, 30, None],
        gain_dbi=47.7,
        azimuth_deg=[azimuth, 0, 0],
        elevation_deg=elevation,
        ground_m=0,
        height_m=0,
    )
    settings = scenario(drs__longitudes_deg=[10, -170], scan__raster_deg=2)
    result = geotool.scan(stations=table, scenario=settings)
    gas_db = 11.96 / (1 + 0.8121 * elevation + 0.03055 * elevation**2)
    assert result["drs"]["peak_dbw_mhz"][0] == pytest.approx(
        30 - 92.448 - 20 * np.log10(26 * range_km) - gas_db + 55, abs=0.02
    )
    assert np.isnan(result["drs"]["peak_dbw_mhz"][1])
    assert result["not_counted"]["id"].tolist() == ["S2"]
    with pytest.raises(geotool.InputError, match=r"no station can be counted.*defaults="):
        geotool.scan(stations=table[2:], scenario=settings)


def test_a_scan_that_cannot_fit_is_refused_with_a_step_that_does():
    with pytest.raises(geotool.GeotoolError, match=r"at a time with drs\.longitudes_deg") as refused:
        geotool.scan(three_cities(), scenario(scan__step_deg=0.005))
    advised_deg = float(re.search(r'"scan\.step_deg": ([\d.]+)} or more', str(refused.value))[1])
    assert 37 * (17.6 / advised_deg) ** 2 <= 15e6 < 37 * (17.6 / (advised_deg - 0.001)) ** 2
    require_memory(scenario(scan__step_deg=advised_deg))
    require_memory(scenario(scan__step_deg=0.005, scan__raster_deg=0.05, drs__longitudes_deg=[-41]))


def test_a_raster_is_the_same_strip_by_strip(monkeypatch):
    settings = scenario(drs__longitudes_deg=[-41], scan__step_deg=0.5, scan__raster_deg=2)
    whole = geotool.scan(three_cities(), settings)
    monkeypatch.setattr("geotool.studies.scan.ground._CELLS_AT_ONCE", 1000)
    monkeypatch.setattr("geotool.studies.scan.study._NODES_AT_ONCE", 100)
    parts = geotool.scan(three_cities(), settings)
    for one, other in zip(whole.rasters.values(), parts.rasters.values(), strict=True):
        np.testing.assert_allclose(one.values, other.values, atol=1e-3)
    pd.testing.assert_frame_equal(whole["grid"], parts["grid"])
