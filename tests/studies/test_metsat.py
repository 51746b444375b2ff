"""path, metsat and isl."""

import numpy as np
import pytest
import shapely

import geotool
from geotool.scenario.isl import Isl
from geotool.studies.isl.links import Link, Receiver
from tests.helpers import WGS84, look, raster_at, scenario, stations, write_raster

STATION = {"site": (45, 5), "satellite_lon": 5, "ground_m": 0}


def test_path_term_by_term(cli):
    found = cli(
        "path",
        "--site",
        34,
        -118,
        "--altitude-m",
        0,
        "--satellite-lon",
        -41,
        "--frequency-ghz",
        28,
        "--percent",
        1,
        "--json",
    ).json
    _, elevation, range_km = look(34, -118, 0, -41)
    assert found["elevation_deg"] == pytest.approx(elevation)
    assert found["free_space_db"] == pytest.approx(92.4478 + 20 * np.log10(28 * range_km), abs=0.001)
    assert found["basic_loss_db"] == pytest.approx(
        found["free_space_db"] + found["gas_db"] + found["beam_spreading_db"] - found["scintillation_gain_db"]
    )
    assert found["water_vapour_g_m3"] == pytest.approx(7.5 * (1 - 2.3263 / 4), abs=0.001)
    assert "Under 5°" in found["warnings"][0] and found["files"] == []


def test_path_at_an_elevation():
    found = geotool.path(
        elevation_deg=29.98, range_km=38_000, altitude_m=1300, frequency_ghz=28, mode="B1", separation_deg=2, fade_db=10
    )
    assert found.summary["gas_db"] == pytest.approx(0.277441, rel=0.005)
    assert (found.summary["beam_spreading_db"], found.summary["scintillation_gain_db"], found.warnings) == (0, 0, [])
    assert found.summary["differential_rain_db"] == pytest.approx(
        0.036 * (12.6 + 2) * (np.log(3) * np.log(11)) ** 1.15, abs=0.002
    )


def test_path_says_where_its_formulas_end():
    found = geotool.path(elevation_deg=20, range_km=38_000, frequency_ghz=90, percent=1, separation_deg=2, fade_db=10)
    assert found.summary["scintillation_gain_db"] == 0 and found.summary["differential_rain_db"] is None
    assert "4 to 55 GHz" in found.warnings[0] and "11 to 30 GHz" in found.warnings[1]


def test_the_p619_model_under_run_is_that_of_path():
    angles = (
        geotool.run(None, scenario(path__model="p619", path__percent=10, drs__longitudes_deg=[-49]))["look_angles"]
        .query("name == 'Los Angeles'")
        .iloc[0]
    )
    single = geotool.path(
        site=(angles.geometry.y, angles.geometry.x), altitude_m=500, satellite_lon=-49, percent=10
    ).summary
    assert angles[["free_space_loss_db", "gas_loss_db", "other_loss_db"]].sum() == pytest.approx(
        single["basic_loss_db"], abs=0.01
    )


@pytest.mark.parametrize(("system", "printed"), [("A", (-129.1, -140.7, -114.4)), ("B", (-132.0, -145.7, -117.3))])
def test_metsat_criteria(cli, system, printed):
    found = cli("metsat", "--system", system, "--json").json
    assert [
        found[key] for key in ("long_term_space_dbw", "long_term_terrestrial_dbw", "short_term_dbw")
    ] == pytest.approx(printed, abs=0.15)
    assert (found["short_term_percent"], found["one_satellite_reduction_db"]) == pytest.approx((0.025, 4.06), abs=0.005)


def test_a_link_with_no_margin_has_no_criterion():
    result = geotool.metsat(scenario(metsat__rain_margin_db=25), **STATION)
    assert result.summary["long_term_terrestrial_dbw"] is None and "no margin" in result.warnings[0]
    assert set(result["zones"]["criterion"]) == {"short term"}


def test_neighbours_by_hand():
    # An equal satellite 2° away arrives at 21.47 dBi where the wanted one has 60.66 and gives -102.08 dBW per 10 MHz.
    rows = geotool.metsat()["neighbours"]
    assert rows["level_dbw_10mhz"][0] == pytest.approx(-102.08 - 60.66 + 21.47, abs=0.02)
    assert rows["noise_rise_percent"][0] == pytest.approx(100 * 10 ** ((-141.27 + 133.83) / 10), rel=0.01)
    assert rows["coordinate"].tolist() == [True, True] + [False] * 6


@pytest.fixture(scope="module")
def sited():
    return geotool.metsat(scenario(metsat__link_eirp_dbw_mhz=-20), **STATION)


def test_a_zone_ends_where_the_budget_says(sited):
    # Behind the dish (-10 dBi), within sight: -20 + 10 - 10 - free space - 0.064 dB/km equals the criterion.
    assert sited.summary["range_km"] == pytest.approx(look(45, 5, 0.01, 5)[2])
    zone = sited["zones"].query("zone == 'long term, toward'").geometry.iloc[0]
    north_km = WGS84.inv(5, 45, 5, zone.intersection(shapely.LineString([(5, 45), (5, 46)])).bounds[3])[2] / 1e3
    assert -20 - 92.448 - 20 * np.log10(18.2 * north_km) - 0.064 * north_km == pytest.approx(
        sited.summary["long_term_terrestrial_dbw"], abs=0.05
    )
    assert sited["zones"].is_valid.all() and any("lower bound" in warning for warning in sited.warnings)


def test_real_links_by_hand_and_their_sum(sited):
    lon, lat, _ = WGS84.fwd(5, 45, 0, 1000)
    links = stations(
        lat=lat,
        lon=lon,
        ground_m=0,
        eirp_dbw_mhz=-20,
        gain_dbi=47.7,
        bandwidth_mhz=20,
        elevation_deg=-1.15,
        frequency_ghz=[18.2, 18.2, 18.1, 18.355, 19, 18.3],
        azimuth_deg=[180, 180, 180, 180, 180, 0],
    )
    result = geotool.metsat(**STATION, stations=links)
    level = -20 - 92.448 - 20 * np.log10(18.2) - 0.064
    assert result["stations"]["level_dbw_10mhz"].tolist() == pytest.approx(
        [level, level, level, level - 3.01, np.nan, level - 57.7], abs=0.03, nan_ok=True
    )
    assert result.summary["links_sum_dbw"] == pytest.approx(level + 3.01, abs=0.03)
    assert raster_at(sited.rasters["level_toward"], lat, lon) == pytest.approx(level, abs=0.1)


def test_a_ridge_shields_the_station(tmp_path):
    ground = np.zeros((400, 400))
    ground[150] = 200
    dem = write_raster(tmp_path / "d.tif", ground, 4.8, 45.2, 0.001)
    result = geotool.metsat(scenario(metsat__reach_km=15), **STATION, dem=dem)
    zone = result["zones"].query("zone == 'short term, toward'").geometry.iloc[0]
    assert (
        zone.contains(shapely.Point(5, 44.9))
        and zone.contains(shapely.Point(5, 45.04))
        and not zone.contains(shapely.Point(5, 45.1))
    )


def test_zones_cross_the_antimeridian():
    zones = geotool.metsat(site=(-17, 179.9), satellite_lon=-170)["zones"]
    assert zones.is_valid.all() and zones.total_bounds[[0, 2]].tolist() == [-180, 180]


def test_the_fcc_paths(shared):
    path, place = shared / "stations" / "fcc_uls_paths.csv", {"site": (40.7, -74.2), "satellite_lon": -75}
    with pytest.raises(geotool.InputError, match="without bandwidth_mhz"):
        geotool.metsat(**place, stations=path)
    result = geotool.metsat(**place, stations=path, options=geotool.ReadOptions(defaults={"bandwidth_mhz": 40}))
    assert len(result["left_out"]) == 4562
    assert (
        result.summary["co_channel_links"] == result["stations"]["frequency_ghz"].between(18.03, 18.37, "neither").sum()
    )
    assert result["stations"].query("distance_km > 400")["margin_db"].min() > 100


def test_isl_equations_by_hand():
    # Figure 2 at 1,000 km: 2 √(7378.14² - 6578.14²) = 6,682.9 km. Noise is -112.58 dBW and free space 210.39 dB.
    link = Link(Isl(), 1000, 45)
    assert link.length_km(link.longest_deg) == pytest.approx(6682.9, abs=0.1)
    assert link.power_dbw(link.longest_deg) == pytest.approx(12 - 112.58 + 210.39 - 90, abs=0.01)
    # Straight overhead, 150 km up: back lobes of -14 dBi and 25 - 25 log(63.07 / 2.92) = -8.36 dBi, over 177.41 dB.
    assert link.received_dbw(Receiver.of(Isl(), "nadir"), link.longest_deg, np.array(0.0)) == pytest.approx(
        19.81 - 14 - 8.36 - 177.41, abs=0.02
    )


def test_isl_command(cli):
    found = cli(
        "isl",
        "--altitude-km",
        1500,
        "--gain-dbi",
        45,
        "--frequency-ghz",
        118,
        "--set",
        "isl.calibration_angle_deg=90",
        "--json",
    ).json
    assert found["max_link_angle_deg"] == pytest.approx(2.1, abs=0.15)
    assert found["pfd_limit_dbw_m2"] == pytest.approx(-148, abs=0.15)
    systems = {row["name"]: row for row in found["constellations"]}
    assert [name for name, row in systems.items() if row["blocked"]] == ["System G", "System H", "System I"]
    assert (systems["System A"]["verdict"], systems["System A"]["clause"], systems["GSO 3"]["verdict"]) == (
        "fail",
        "recommends 1",
        "pass",
    )


def test_a_wide_beam_on_a_high_orbit_is_not_taken_for_safe():
    link = Link(Isl(), 35786, 20)
    assert link.max_angle_deg(Receiver.of(Isl(), "calibration")) < 1 and link.max_satellites(162) == 0


def test_a_geostationary_link_against_the_pfd_limit():
    # 10.1° is 7,423 km, so 46 dBi needs 18.72 dBW; its back lobe spreads over 34,786 km (161.82 dB).
    own = [{"name": "Mine", "altitude_km": 35786, "link_angle_deg": 10.1, "gain_dbi": 46}]
    result = geotool.isl(scenario(isl__constellations=own), altitude_km=35786, gain_dbi=46, link_angle_deg=10.1)
    assert result.summary["pfd_margin_db"] == pytest.approx(-148 - (18.72 - 10 - 161.82), abs=0.02)
    assert result["constellations"][["name", "verdict", "clause"]].to_numpy().tolist() == [
        ["Mine", "pass", "recommends 2"]
    ]


@pytest.mark.parametrize(
    ("altitude_km", "mode", "link_deg"), [(700, "calibration", 35), (500, "nadir", 30), (1200, "calibration", 40)]
)
def test_the_area_ratio_agrees_with_random_positions(altitude_km, mode, link_deg):
    link, random, count = Link(Isl(threshold_dbw=-175), altitude_km, 45), np.random.default_rng(1), 400_000
    sensor, cap = Receiver.of(link.settings, mode), 1 - np.cos(np.radians(link.horizon_deg(850)))
    z, around = 1 - cap * random.random(count), random.uniform(0, 2 * np.pi, count)
    up = np.stack([np.sqrt(1 - z * z) * np.cos(around), np.sqrt(1 - z * z) * np.sin(around), z])
    level = np.cross(up, random.normal(size=(3, count)), axis=0)
    aim = level / np.linalg.norm(level, axis=0) * np.cos(np.radians(link_deg / 2)) - up * np.sin(
        np.radians(link_deg / 2)
    )
    line = np.array([[0], [0], [6378.137 + 850]]) - up * (6378.137 + altitude_km)
    distance_km = np.linalg.norm(line, axis=0)
    beam = np.array([np.sin(np.radians(sensor.nadir_deg[0])), 0, -np.cos(np.radians(sensor.nadir_deg[0]))])
    gains_dbi = link.off_axis_gain_dbi(
        np.degrees(np.arccos((aim * line).sum(axis=0) / distance_km))
    ) + sensor.off_axis_gain_dbi(np.degrees(np.arccos(-beam @ line / distance_km)))
    over = link.power_dbw(link_deg) + gains_dbi - 92.448 - 20 * np.log10(118 * distance_km) > -178
    assert link.time_percent(sensor, link_deg) == pytest.approx(100 * over.mean() * cap / 2, rel=0.08)
