"""track: the level against time."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.geometry.earth import to_lat_lon
from geotool.readers.orbits import read_tle
from geotool.studies.common.timeline import Timeline
from tests.helpers import CITIES_728, scenario, sources_of, three_cities
from tests.reference import plain_sum_db, unit

THREE = scenario(drs__longitudes_deg=[-41, -174, 85])


@pytest.fixture(scope="module")
def tracked():
    return geotool.track(CITIES_728, THREE)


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
    result = geotool.track(CITIES_728, settings, series=tmp_path / "s.csv")
    series = pd.read_csv(tmp_path / "s.csv")
    assert list(series) == ["time_s", "drs_lon_deg", "roll_deg", "pitch_deg", "interference_dbw_mhz"]
    expected = plain_sum_db(
        unit(series["roll_deg"].to_numpy(), series["pitch_deg"].to_numpy()), *sources_of(default_run, -160)
    )
    assert np.abs(series["interference_dbw_mhz"] - expected).max() < 0.05
    above = series["time_s"][series["interference_dbw_mhz"] > -148]
    assert result["events"]["start_s"].tolist() == above[above.diff() != 1].tolist() != []
    with pytest.raises(geotool.OutputError, match="--overwrite"):
        geotool.track(CITIES_728, settings, series=tmp_path / "s.csv")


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
    result = geotool.track(
        CITIES_728, scenario(drs__longitudes_deg=[-41], track__days=0.5), tle=path, satellite="25544"
    )
    assert "ISS" in result.summary["orbit"] and result.summary["period_s"] == pytest.approx(5570, abs=30)
    # A geostationary satellite stands still only if the Earth turns the right way.
    lon = to_lat_lon(read_tle(path, "TDRS 12").xyz_km(np.arange(0, 86_400, 3600.0)))[1]
    assert lon == pytest.approx(-41, abs=1)
    with pytest.raises(geotool.InputError, match=r"24 satellites.*--satellite"):
        read_tle(path, None)
