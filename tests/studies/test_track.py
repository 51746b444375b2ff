"""scan, track and pocs."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.geometry.earth import to_lat_lon
from geotool.readers.orbits import read_tle
from geotool.studies.common.timeline import Timeline
from tests.helpers import look, raster_at, scenario, sources_of, stations, three_cities
from tests.reference import plain_sum_db, unit

THREE = scenario(drs__longitudes_deg=[-41, -174, 85], scan__raster_deg=0.5)


@pytest.fixture(scope="module")
def scanned():
    return geotool.scan(None, THREE)


@pytest.fixture(scope="module")
def tracked():
    return geotool.track(None, THREE)


def test_scan_peaks_match_an_independent_brute_force(scanned):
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
    difference_db = geotool.scan(None, THREE, per_hub=True)["drs"]["peak_dbw_mhz"] - scanned["drs"]["peak_dbw_mhz"]
    assert 0.001 < difference_db.abs().max() < 1


def test_study_b_is_6_db_higher(scanned):
    study_b = geotool.Scenario.preset("study-b").replace({"drs.longitudes_deg": [-41], "scan.raster_deg": 2})
    row = geotool.scan(None, study_b)["drs"].iloc[0]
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
    with pytest.raises(geotool.InputError, match=r"no station can be counted.*--default"):
        geotool.scan(stations=table[2:], scenario=settings)


def test_tracking_peaks_near_the_printed_level(tracked):
    drs = tracked["drs"]
    assert drs["peak_dbw_mhz"][0] == pytest.approx(-137.8, abs=1)
    assert drs["orbits"][0] == 156 and drs["events"][2] == 0
    assert tracked["events"].query("peak_dbw_mhz > -139")["culprit"].unique().tolist() == ["Los Angeles"]
    assert tracked["events"].query("drs_lon_deg == -41")["duration_s"].sum() == pytest.approx(
        drs["above_percent"][0] * 8640
    )
    assert tracked["events"].is_valid.all()


def test_the_series_is_the_plain_sum_and_gives_the_events(default_run, tmp_path):
    settings = scenario(drs__longitudes_deg=[-160], track__days=1.6)
    result = geotool.track(None, settings, series=tmp_path / "s.csv")
    series = pd.read_csv(tmp_path / "s.csv")
    assert list(series) == ["time_s", "drs_lon_deg", "roll_deg", "pitch_deg", "interference_dbw_mhz"]
    expected = plain_sum_db(
        unit(series["roll_deg"].to_numpy(), series["pitch_deg"].to_numpy()), *sources_of(default_run, -160)
    )
    assert np.abs(series["interference_dbw_mhz"] - expected).max() < 0.05
    above = series["time_s"][series["interference_dbw_mhz"] > -148]
    assert result["events"]["start_s"].tolist() == above[above.diff() != 1].tolist() != []
    with pytest.raises(geotool.OutputError, match="--overwrite"):
        geotool.track(None, settings, series=tmp_path / "s.csv")


def test_the_earth_hides_an_equatorial_satellite_as_geometry_says():
    # Hidden beyond acos(R / r_geo) + acos(R / r) = 81.30° + 19.78° from the DRS.
    result = geotool.track(
        three_cities(), scenario(drs__longitudes_deg=[0], track__inclination_deg=0, track__step_s=10, track__days=20)
    )
    assert result["drs"]["in_view_percent"][0] == pytest.approx(101.08 / 1.8, abs=0.15)


@given(st.lists(st.sampled_from([None, -150.0, -147.0, -140.0]), min_size=1, max_size=80), st.integers(1, 20))
def test_events_do_not_depend_on_the_blocks(levels, block):
    timeline, expected = Timeline(len(levels), 2, 30, -148), []
    for start in range(0, len(levels), block):
        seen = [step for step in range(start, min(start + block, len(levels))) if levels[step]]
        timeline.add(np.array(seen, int), np.array([levels[step] for step in seen]))
    for step, level in enumerate(levels):
        if level and level > -148:
            if expected and sum(expected[-1][:2]) == 2 * step:
                expected[-1] = [expected[-1][0], expected[-1][1] + 2, max(level, expected[-1][2])]
            else:
                expected.append([2 * step, 2, level])
    assert timeline.events()[["start_s", "duration_s", "peak_dbw_mhz"]].to_numpy().tolist() == expected
    assert timeline.orbits(0.1)["above_s"].sum() == sum(event[1] for event in expected)


def test_element_sets(shared):
    path = shared / "orbits" / "selected.tle"
    result = geotool.track(None, scenario(drs__longitudes_deg=[-41], track__days=0.5), tle=path, satellite="25544")
    assert "ISS" in result.summary["orbit"] and result.summary["period_s"] == pytest.approx(5570, abs=30)
    # A geostationary satellite stands still only if the Earth turns the right way.
    lon = to_lat_lon(read_tle(path, "TDRS 12").xyz_km(np.arange(0, 86_400, 3600.0)))[1]
    assert lon == pytest.approx(-41, abs=1)
    with pytest.raises(geotool.InputError, match=r"24 satellites.*--satellite"):
        read_tle(path, None)


def test_pocs_overhead_by_hand():
    # A link points straight up at the start of the orbit. Gas takes 0.24 dB, and polarization 3.
    table = stations(
        lat=0,
        lon=0,
        frequency_ghz=27.4,
        eirp_dbw_mhz=30,
        gain_dbi=40,
        azimuth_deg=0,
        elevation_deg=90,
        ground_m=0,
        height_m=0,
    )
    rows = geotool.pocs(stations=table, scenario=scenario(pocs__days=0.01))["receivers"]
    overhead = 30 - 92.448 - 20 * np.log10(27.4 * np.array([400, 400, 530, 530])) - 0.24 - 3
    assert rows["peak_dbw_mhz"].to_numpy() == pytest.approx(overhead + np.array([3.5, 0, 3.5, 0]), abs=0.05)


def test_pocs_uses_its_own_eirp_and_reports_the_outcome():
    def peaks(**changes):
        return geotool.pocs(None, scenario(pocs__days=0.3, **changes))["receivers"]

    usual, strong = peaks(), peaks(pocs__eirp_dbw_mhz=34)
    assert (strong["peak_dbw_mhz"] - usual["peak_dbw_mhz"]).tolist() == pytest.approx([20] * 4)
    assert not usual["over_limit"].any() and strong["over_limit"].all()
