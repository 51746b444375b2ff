"""Each limit from both sides, worked by hand."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import WGS84, look, rules_alone, scenario, stations, write_raster

# From the equator at 0°, this position stands at a geometric -0.9°: refraction can put it on the horizon, due east.
GRAZING = 82.2
SITE = {"lat": 0, "lon": 0, "ground_m": 0, "height_m": 0}
DISH = {"gain_dbi": 47.7, "elevation_deg": 0}  # 100 wavelengths: 32 - 25 log φ from 1° to 48°
# For tests of the other rules at densities that the Radio Regulations may forbid. Those have their own tests.
ANY_POWER = {"stations__rr_eirp_limit_dbw": 150, "stations__rr_power_limit_dbw": 150}


def check(drs=GRAZING, dem=None, settings=None, **columns):
    return geotool.check(stations(**SITE | columns), scenario(drs__longitudes_deg=[drs], **settings or {}), dem=dem)


def finding(result, rule):
    return result["findings"].query("rule == @rule").iloc[0]


@pytest.mark.parametrize("over_db", [-0.1, 0, 0.1])
@pytest.mark.parametrize(
    ("rule", "limit", "drs", "columns"),
    [
        ("F.1509 1.1", 8, GRAZING, {"kind": "hub"}),
        ("F.1509 1.1", 8 + 7 * np.log10(2), GRAZING, {"kind": "hub", "duty": 0.5}),
        ("F.1509 1.1", 11, GRAZING, {"kind": "hub", "duty": 0.1}),
        ("F.1509 1.1", 11, GRAZING, {"kind": "hub", "beamwidth_deg": 10, "downtilt_deg": 5}),
        ("F.1509 1.2", 14, 180, {"kind": "hub"}),
        ("F.1509 1.3", 5, GRAZING, {"kind": "hub", "atpc_db": 12}),
        ("F.1249 DRS", 24, GRAZING, DISH | {"azimuth_deg": 90}),
        ("F.1249 DRS", 24 + 6.25, GRAZING, DISH | {"kind": "subscriber", "azimuth_deg": 90.5}),
        ("F.1249 rain", 18, GRAZING, DISH | {"azimuth_deg": 90, "atpc_db": 15}),
        ("F.1249 arc", 33, 180, DISH | {"azimuth_deg": 270}),
        ("F.1249 arc", 33 + 40.7, 180, DISH | {"azimuth_deg": 260}),
    ],
)
def test_each_limit(rule, limit, drs, columns, over_db):
    row = check(drs, settings=ANY_POWER, eirp_dbw_mhz=limit + over_db, **columns)["stations"].iloc[0]
    assert row["rule"] == rule
    assert row["margin_db"] == pytest.approx(-over_db, abs=0.002)
    assert over_db == 0 or row["verdict"] == ("fail" if over_db > 0 else "pass")


def test_a_hub_at_the_limit_passes():
    assert check(kind="hub", eirp_dbw_mhz=8)["stations"]["verdict"][0] == "pass"


def test_recommends_1_2_is_tested_at_every_elevation():
    # A 10° beam tilted up by 20° binds where 24 (θ - 20) / 100 = 4.343 / θ, at 20.867°.
    row = finding(check(180, kind="hub", eirp_dbw_mhz=0, beamwidth_deg=10, elevation_deg=20), "F.1509 1.2")
    assert row["toward_elevation_deg"] == pytest.approx(20.867, abs=0.01)
    assert row["margin_db"] == pytest.approx(14 - 10 * np.log10(20.867 / 5) + 12 * 0.0867**2, abs=0.001)


def test_the_mask_slopes_above_20_degrees():
    elevation = look(0, 0, 0, 40)[1]
    row = finding(check(40, kind="hub", eirp_dbw_mhz=8, beamwidth_deg=10), "F.1509 1.1")
    assert row["limit_dbw_mhz"] == pytest.approx(14 - 10 * np.log10(elevation / 5), abs=0.01)
    assert row["margin_db"] == pytest.approx(14 - 8 + 12 - 10 * np.log10(2), abs=0.001)


def test_omnidirectional_and_sector_antennas():
    # 10 dBi: 10.76° all round, and 34.44° over a 90° sector.
    rows = check(kind="hub", eirp_dbw_mhz=8, gain_dbi=10, sector_deg=[360, 90], downtilt_deg=5)["findings"].query(
        "rule == 'F.1509 1.1'"
    )
    assert rows["margin_db"].tolist() == pytest.approx([12 * (5 / 10.76) ** 2, 12 * (5 / 34.444) ** 2], abs=0.001)


def test_the_users_own_pattern(tmp_path):
    (tmp_path / "p.csv").write_text("Angle (deg);Gain (dBi)\n0;16\n4;8,5\n90;-20\n")
    table = stations(**SITE, kind="hub", eirp_dbw_mhz=8, downtilt_deg=2)
    result = geotool.check(table, scenario(drs__longitudes_deg=[GRAZING]), pattern=tmp_path / "p.csv")
    assert finding(result, "F.1509 1.1")["margin_db"] == pytest.approx(3.75)


def test_power_comes_in_three_forms():
    rows = check(
        kind="hub",
        gain_dbi=15,
        bandwidth_mhz=[10, 10, 10, 0.1],
        eirp_dbw_mhz=[7, None, None, None],
        eirp_dbw=[None, 17, None, 7],
        power_dbw=[None, None, 2, None],
    )
    assert rows["stations"]["margin_db"].tolist() == pytest.approx([1] * 4)


def test_pointing_from_the_far_end():
    lon, lat, _ = WGS84.fwd(0, 0, 90.5, 10_000)
    result = check(eirp_dbw_mhz=24, gain_dbi=47.7, rx_lat=lat, rx_lon=lon, rx_ground_m=100, rx_height_m=0)
    row = result["stations"].iloc[0]
    assert (row["azimuth_deg"], row["elevation_deg"]) == pytest.approx((90.5, 0.5729 - 0.0337), abs=0.001)
    assert result["paths"]["length_km"][0] == pytest.approx(10)


def test_missing_values_are_named():
    rows = check(
        eirp_dbw_mhz=[None, 20, 20, 20],
        gain_dbi=[47.7, None, 47.7, 47.7],
        azimuth_deg=90,
        elevation_deg=0,
        frequency_ghz=[26, 26, None, 38],
    )["stations"]
    assert rows["verdict"].tolist() == ["unknown", "unknown", "unknown", "not_applicable"]
    assert [text.split()[0] for text in rows["missing"][:3]] == ["eirp_dbw_mhz", "gain_dbi", "frequency_ghz"]
    assert rows["margin_db"].isna().all() and rows["max_eirp_dbw_mhz"][0] == pytest.approx(24)


def test_note_1_exempts_older_stations():
    result = check(
        kind="hub",
        eirp_dbw_mhz=10,
        installed=["2016-01-01", "2019-01-01", None],
        settings={"drs__protected_from": {GRAZING: "2018-01-01"}},
    )
    assert result["stations"]["verdict"].tolist() == ["pass", "fail", "fail"]


def test_50_to_60_ghz():
    result = check(
        frequency_ghz=[50.3, 55.5, 55.5, 55.775, 55.79, 61],
        bandwidth_mhz=14,
        eirp_dbw_mhz=[0, -3, -2.8, 0, 21, 0],
        gain_dbi=47.7,
        elevation_deg=[0, 24, 26, 0, 0, 0],
    )
    assert result["stations"]["verdict"].tolist() == ["fail", "fail", "fail", "fail", "pass", "not_applicable"]
    conditions = result["findings"].query("not binding").pivot(index="id", columns="rule", values="verdict")
    assert conditions.loc["S1"].tolist() == ["pass"] * 3 and conditions.loc["S2"].tolist() == ["fail", "fail", "pass"]
    assert finding(result, "SA.1259 zenith")["margin_db"] == pytest.approx(-34.7 + 3 + 57.7)
    assert check(frequency_ghz=55.5, eirp_dbw_mhz=23.1, **DISH)["findings"]["verdict"].tolist()[2] == "fail"


def cases(count, *spans):
    """Return a row for each corner of these ranges, and for so many seeded points between them."""
    within = np.random.default_rng(0).uniform(*np.transpose(spans), (count, len(spans)))
    return np.vstack([list(product(*spans)), within])


@rules_alone()
def test_the_cure_of_a_link_cures_it():
    positions_deg = geotool.Scenario().drs.longitudes_deg

    def near_a_satellite(lat, lon, eirp, elevation_deg, aside_deg, above_deg):
        seen = min((look(lat, lon, 0, drs) for drs in positions_deg), key=lambda angles: abs(angles[1] - elevation_deg))
        aim = {"azimuth_deg": (seen[0] + aside_deg) % 360, "elevation_deg": seen[1] + above_deg}
        return {"lat": lat, "lon": lon, "eirp_dbw_mhz": eirp, **aim}

    def checked(links):
        return geotool.check(links, scenario(**ANY_POWER), assume="none")["stations"]

    two_sectors_close = (50.0, -96.02613138245441, 50.0, 11.84, 0.07039681297026512, 0.13)  # under 0.1° apart
    drawn = cases(100, (-75, 75), (-180, 180), (25, 50), (-1, 12), (-0.5, 0.5), (0, 0.4))
    links = pd.DataFrame([near_a_satellite(*case) for case in (two_sectors_close, *drawn)])
    links = stations(**links, gain_dbi=42, ground_m=0)
    failed = checked(links).query("verdict == 'fail'")
    assert len(failed) > 50 and failed.index[0] == 0
    cure = failed["cure"].str.extract(r"^(?P<less>.*) dB less, or turn (?P<turn>.*)° (?P<way>.*)$")
    assert cure.notna().all(axis=None)
    links = links.loc[failed.index]
    turn_deg = cure["turn"].astype(float) * np.where(cure["way"] == "clockwise", 1, -1)
    weaker = links.assign(eirp_dbw_mhz=links["eirp_dbw_mhz"] - cure["less"].astype(float))
    turned = links.assign(azimuth_deg=(links["azimuth_deg"] + turn_deg) % 360)
    for cured in (weaker, turned):
        assert checked(cured)["verdict"].tolist() == ["pass"] * len(failed)


@pytest.mark.parametrize("pattern", [[], [[0, 0], [4, -6], [5.6, -25], [8, -9], [14, -24], [90, -35]]])
@rules_alone()
def test_the_tilt_that_cures_a_hub_keeps_every_rule(pattern):
    random, settings = np.random.default_rng(0), scenario(hubs__pattern=pattern, **ANY_POWER)
    lat, lon, eirp, tilt = (random.uniform(*span, 600) for span in ((-75, 75), (-180, 180), (7, 19), (-4, 4)))
    hubs = stations(
        lat=lat, lon=lon, kind="hub", eirp_dbw_mhz=eirp, downtilt_deg=tilt, atpc_db=random.choice([0, 12], 600)
    )
    cures = geotool.check(hubs, settings, assume="none")["stations"]["cure"]
    more_deg = cures.str.extract(r"tilt (.*)° further")[0].astype(float)
    cured = geotool.check(hubs.assign(downtilt_deg=tilt + more_deg).dropna(), settings, assume="none")["stations"]
    assert len(cured) > 100 and (cured["verdict"] == "pass").all()


def test_the_cure_of_a_hub_and_the_closed_azimuths():
    assert (
        check(kind="hub", eirp_dbw_mhz=11, beamwidth_deg=10)["stations"]["cure"][0]
        == "3.0 dB less, or tilt 5.1° further down"
    )
    closed = check(eirp_dbw_mhz=30.25, azimuth_deg=0, **DISH)["keep_clear"]
    assert closed[["from_azimuth_deg", "to_azimuth_deg"]].to_numpy().tolist() == [pytest.approx([89.5, 90.5])]


@rules_alone()
def test_the_nearest_point_of_the_arc_is_the_brute_force_one():
    lat, azimuth_deg, elevation_deg = np.vstack([(0, 0, 0), cases(100, (-80, 80), (0, 360), (-3, 60))]).T
    aims = {"lat": lat, "azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
    links = stations(**SITE | aims, eirp_dbw_mhz=30, gain_dbi=60)

    def separations_deg(positions_deg, rule):
        found = geotool.check(links, scenario(drs__longitudes_deg=positions_deg), assume="none")["findings"]
        return found[found["rule"] == rule].set_index("id")["separation_deg"][links["id"]]

    dense_deg = separations_deg(np.arange(-84, 84, 0.25).tolist(), "F.1249 DRS")
    assert (dense_deg - separations_deg([180], "F.1249 arc")).between(-0.01, 0.28, "neither").all()


def test_a_wall_hides_the_position_and_missing_terrain_is_flagged(tmp_path):
    ground = np.zeros((200, 200))
    ground[:, 150] = 300  # 5.6 km east: 3° high
    dem = write_raster(tmp_path / "d.tif", ground, -0.1, 0.1, 0.001)
    rows = check(dem=dem, kind="hub", bandwidth_mhz=14, eirp_dbw_mhz=12, lon=[0, 0.06, -0.2], height_m=10)["stations"]
    assert rows["verdict"].tolist() == ["pass", "fail", "fail"]
    assert rows["terrain"].tolist() == ["partial", "partial", "missing"]
    assert check(kind="hub", bandwidth_mhz=14, eirp_dbw_mhz=12, horizon_deg=1)["stations"]["verdict"][0] == "pass"


def test_a_real_ridge(shared):
    table = stations(lat=34.29, lon=-118.22, kind="hub", eirp_dbw_mhz=9.5)
    shielded, bare = geotool.check(table, dem=shared / "rasters" / "bigtujunga_srtm30m_utm11.tif"), geotool.check(table)
    assert (shielded["stations"]["verdict"][0], bare["stations"]["verdict"][0]) == ("pass", "fail")
    assert "No terrain" in bare.warnings[0] and "sky" in shielded.charts


@pytest.mark.usefixtures("no_pages")
def test_the_italian_links(shared, cli):
    path = shared / "stations" / "openrainer_emilia_romagna_links.csv"
    outcome = cli("check", path, "--default", "gain_dbi=40", "--json", "--format", "csv")
    assert (outcome.status, outcome.json["unknown"], outcome.json["not_applicable"]) == (0, 302, 0)  # no power
    most = pd.read_csv("maps/check_stations.csv").query("frequency_ghz > 25.25")["max_eirp_dbw_mhz"].dropna()
    assert len(most) == 153 and most.min() >= 24
    outcome = cli("check", path, "--default", "gain_dbi=40", "--default", "eirp_dbw_mhz=35", "--json", "--overwrite")
    assert (outcome.status, outcome.json["fail"]) == (1, (most < 35).sum())


def test_a_station_that_passes_is_told_where_the_sum_is_over():
    result = geotool.check(stations(lat=[34, -30], lon=[-118.2, 20], kind="hub", eirp_dbw_mhz=5))
    rows = result["stations"]
    assert rows["verdict"].tolist() == ["pass", "pass"] and (rows["sum_excess_db"] > 0).tolist() == [True, False]
    assert (result.summary["pass_where_sum_is_over"], rows["sum_from"][0]) == (1, "the cities")


def test_a_link_with_a_far_end_is_not_told_to_turn():
    lon, lat, _ = WGS84.fwd(0, 0, 90, 10_000)
    assert check(eirp_dbw_mhz=30, rx_lat=lat, rx_lon=lon, **DISH)["stations"]["cure"][0] == "6.0 dB less"
