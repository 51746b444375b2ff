"""Inclined relay satellites, against brute force over the figure of eight."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool.geometry.orbits import CircularOrbit
from geotool.readers.orbits import read_tle
from geotool.readers.relays import with_relays
from tests.helpers import CITIES_728, ROOT, ecef_km, figure_of_eight_km, scenario, stations
from tests.reference import hub_levels, plain_allowance, plain_peak_db, plain_sum_db

TEN = scenario(drs__inclination_deg=10)
AS_GIVEN = geotool.ReadOptions(columns={"lat": "lat"})


def brute(cities, drs_deg, inclination_deg, phases_deg, height_km=0.5, tilt_deg=0.0):
    """For each phase, the directions and the levels of the cities of a result."""
    cities = cities[cities["hub_count"] > 0]
    lat = cities.geometry.y.to_numpy()
    xyz_km = ecef_km(lat, cities.geometry.x.to_numpy(), height_km)
    power_db = 10 * np.log10(cities["hub_count"].to_numpy()) - np.asarray(cities.get("backoff_db", 0))
    for satellite_km in figure_of_eight_km(drs_deg, inclination_deg, phases_deg):
        directions, level = hub_levels(lat, xyz_km, satellite_km, height_km, tilt_deg)
        yield directions, level + power_db


@pytest.mark.slow
def test_the_figures_of_the_notes():
    result = geotool.run(CITIES_728, TEN)
    first = result.summary["hot_spots"][0]
    assert (result.summary["hot_spot_count"], first["name"]) == (42, "New York")
    assert first["eirp_excess_db"] == pytest.approx(9.6, abs=0.05)
    assert result["drs_horizons"].is_valid.all() and len(result["drs_tracks"]) == 37
    for row in result["drs_horizons"].itertuples():
        inside = set(result["cities"]["city_id"][result["cities"].within(row.geometry)])
        assert len(inside ^ set(result["look_angles"].query("drs_lon_deg == @row.drs_lon_deg")["city_id"])) <= 1


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.floats(0.5, 15), st.sampled_from([(500, 0), (2900, 6), (0, 9)]))
def test_each_citys_worst_place_and_share_of_the_day(seed, inclination_deg, hub):
    random = np.random.default_rng(seed)
    cities = pd.DataFrame({"lat": random.uniform(-89, 89, 150), "lon": random.uniform(60, 100, 150), "population": 3e7})
    changes = {"drs__inclination_deg": inclination_deg, "hubs__altitude_m": hub[0], "hubs__downtilt_deg": hub[1]}
    result = geotool.run(cities.assign(country="USA"), scenario(drs__longitudes_deg=[0], **changes), options=AS_GIVEN)
    phases_deg = np.arange(0, 360, 0.2)
    levels = np.array(
        [level for _, level in brute(result["cities"], 0, inclination_deg, phases_deg, hub[0] / 1e3, hub[1])]
    )
    assert result["cities"]["eirp_excess_db"].fillna(-np.inf).tolist() == pytest.approx(
        levels.max(axis=0) + 148, abs=0.1
    )
    least, most = (100 * (levels > -148 + rounding_db).mean(axis=0) for rounding_db in (0.002, -0.002))
    assert result["cities"]["day_over_percent"].fillna(0).between(least - 0.3, most + 0.3).all()


@pytest.mark.parametrize(("drs", "tilt"), [(85, 0), (-139, 0), (-62, 8)])
def test_the_peak_of_scan(drs, tilt):
    changes = {"drs.longitudes_deg": [drs], "scan.raster_deg": 2, "hubs.downtilt_deg": tilt}
    result = geotool.scan(CITIES_728, TEN.replace(changes))
    phases_deg = np.arange(0, 360, 3.0)
    for step_deg in (0.25, 0.02):
        peaks = np.array([plain_peak_db(*each, 6) for each in brute(result["cities"], drs, 10, phases_deg, 0.5, tilt)])
        phases_deg = np.add.outer(phases_deg[np.argsort(-peaks)[:2]], np.arange(-12, 13) * step_deg).ravel()
    assert result.summary["peak_dbw_mhz"] == pytest.approx(peaks.max(), abs=0.05)
    assert result["contours"].is_valid.all() and (drs != 85 or result["drs"]["excess_db"][0] > 0)


def test_a_plan_holds_where_its_solver_never_looked():
    positions = [-171, -62, 85, 160]
    result = geotool.plan(CITIES_728, TEN.replace({"drs.longitudes_deg": positions}))
    phases_deg = np.random.default_rng(0).uniform(0, 360, 60)
    peaks = [plain_peak_db(*each, 10) for drs in positions for each in brute(result["cities"], drs, 10, phases_deg)]
    assert -148.1 < max(peaks) < -147.98 and result.summary["worst_excess_db"] <= 0


@pytest.mark.parametrize(("lat", "lon"), [(41.5, -75), (47, 2), (-30, 20)])
def test_the_room_of_zones(lat, lon):
    cities = pd.DataFrame({"lat": [40.75, 48.9], "lon": [-74, 2.3], "population": 2e6, "country": "USA"})
    changes = {"drs.longitudes_deg": [-139, -62, 85], "zones.resolution_deg": 0.1, "hubs.altitude_m": 2000}
    result = geotool.zones(cities, TEN.replace(changes), bbox=(lon - 0.05, lat - 0.05, lon + 0.05, lat + 0.05))
    rooms, phases_deg = [], np.arange(0, 360, 2.0)
    for drs in changes["drs.longitudes_deg"]:
        satellites_km = figure_of_eight_km(drs, 10, phases_deg)
        for satellite_km, (directions, level) in zip(
            satellites_km, brute(result["cities"], drs, 10, phases_deg, 2), strict=True
        ):
            beam, own = hub_levels(np.array([lat]), ecef_km(lat, lon, 2)[:, None], satellite_km, 2)
            if np.isfinite(own[0]):
                allowed = plain_allowance(beam[:, 0], directions, 10 ** ((level - 58) / 10), nodes=41)
                rooms.append(allowed / 10 ** ((own[0] + 148) / 10))
    assert result.rasters["hub_room"].values[0, 0] == int(min(rooms))


def test_track_moves_the_satellite(tmp_path):
    changes = {"drs.longitudes_deg": [-139], "drs.phase_deg": 40, "track.days": 2, "track.step_s": 5}
    result = geotool.track(CITIES_728, TEN.replace(changes), series=tmp_path / "s.csv")
    series = pd.read_csv(tmp_path / "s.csv")
    series = pd.concat([series[::400], series.nlargest(20, "interference_dbw_mhz")])
    time_s = series["time_s"].to_numpy(float)
    phases_deg = 40 + 360 * time_s / 86_164.09
    beams = CircularOrbit(400, 51.6).xyz_km(time_s).T - figure_of_eight_km(-139, 10, phases_deg)
    expected = [
        plain_sum_db(beam[:, None] / np.linalg.norm(beam), directions, 10 ** ((level - 58) / 10))[0]
        for beam, (directions, level) in zip(beams, brute(result["cities"], -139, 10, phases_deg), strict=True)
    ]
    assert series["interference_dbw_mhz"].tolist() == pytest.approx(expected, abs=0.05)
    assert result["events"]["drs_lat_deg"].abs().max() > 1


def test_the_motion_follows_sgp4(shared):
    path = shared / "orbits" / "selected.tle"
    for name, lon_deg, inclination_deg in (("TDRS 12", -41, 3.96), ("TDRS 6", -46, 14.18)):
        real = read_tle(path, name)
        chosen, _ = with_relays(scenario(drs__longitudes_deg=[lon_deg]), path, real.epoch + timedelta(hours=5))
        satellite, time_s = chosen.drs.relays[0], np.arange(0, 86_400, 600.0)
        gap_km = np.linalg.norm(satellite.xyz_km(satellite.phase_deg(time_s)) - real.xyz_km(time_s + 18_000), axis=0)
        assert satellite.inclination_deg == pytest.approx(inclination_deg, abs=0.05) and gap_km.max() < 110  # 0.15°


def test_the_option_takes_the_geosynchronous_satellites(cli, shared):
    path = shared / "orbits" / "selected.tle"
    outcome = cli("run", ROOT / "data" / "cities.csv", "--drs-tle", path, "--json")
    assert outcome.json["positions"] >= 8 and "TDRS 12 at 4" in outcome.err and "ISS" not in outcome.err
    assert "no satellite within 1° of 9° E" in cli("run", "--drs-tle", path, "--drs", 9, "-o", "b").err


@pytest.mark.usefixtures("no_pages")
def test_each_position_keeps_its_own_inclination(cli):
    lists = ("--set", "drs.longitudes_deg=[-41,9]", "--set", "drs.inclination_deg=[3,7]")
    cli("run", ROOT / "data" / "cities.csv", *lists, "--drs", 9)
    assert geotool.load("maps/run.gpkg")["drs"]["inclination_deg"].tolist() == [7]
    assert "2 values for 37 positions" in cli("init", *lists[2:]).err


def test_check_binds_for_the_nominal_position_and_tells_of_the_swing():
    settings = TEN.replace({"drs.longitudes_deg": [59]})
    azimuths = np.arange(80, 130, 0.1)
    links = stations(lat=45, lon=-12, eirp_dbw_mhz=32, gain_dbi=45, elevation_deg=1, azimuth_deg=azimuths)
    result, nominal = geotool.check(links, settings), geotool.check(links, scenario(drs__longitudes_deg=[59]))
    assert result["stations"]["verdict"].tolist() == nominal["stations"]["verdict"].tolist() == ["pass"] * 500
    swing = result["findings"].query("rule == 'F.1249 DRS swing'")
    over = azimuths[swing["verdict"] == "fail"]
    assert not swing["binding"].any() and swing["margin_db"].min() == pytest.approx(-8, abs=0.1)
    closed = result["keep_clear"].query("station_id == 1")
    assert closed["from_azimuth_deg"].min() == pytest.approx(over.min() - 0.15, abs=0.15)
    assert closed["to_azimuth_deg"].max() == pytest.approx(over.max() + 0.15, abs=0.15)
    turned = links.assign(azimuth_deg=azimuths + swing["turn_deg"].to_numpy()).dropna()
    assert len(turned) == len(over) and geotool.check(turned, settings).summary["over_in_swing"] == 0
