"""isl: inter-satellite links."""

import numpy as np
import pytest

import geotool
from geotool.scenario.isl import Isl
from geotool.studies.isl.links import Link, Receiver
from tests.helpers import scenario


def test_isl_equations_by_hand():
    # Figure 2 at 1,000 km: 2 √(7378.14² - 6578.14²) = 6,682.9 km. Noise is -112.58 dBW and free space 210.39 dB.
    link = Link(Isl(), 1000, 45)
    assert link.length_km(link.longest_deg) == pytest.approx(6682.9, abs=0.1)
    assert link.power_dbw(link.longest_deg) == pytest.approx(12 - 112.58 + 210.39 - 90, abs=0.01)
    # Straight overhead, 150 km up: back lobes of -14 dBi and 25 - 25 log(63.07 / 3.634) = -5.99 dBi, over 177.41 dB.
    assert link.received_dbw(Receiver.of(Isl(), "nadir"), link.longest_deg, np.array(0.0)) == pytest.approx(
        19.81 - 14 - 5.99 - 177.41, abs=0.02
    )


@pytest.mark.usefixtures("no_pages")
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
    assert found["max_link_angle_deg"] == pytest.approx(2, abs=0.5)  # Table 7
    assert found["pfd_limit_dbw_m2"] == pytest.approx(-148, abs=0.15)
    systems = {row["name"]: row for row in found["constellations"]}
    assert [name for name, row in systems.items() if row["blocked"]] == ["System G", "System H", "System I"]
    assert (systems["System A"]["verdict"], systems["System A"]["clause"], systems["GSO 3"]["verdict"]) == (
        "fail",
        "recommends 1",
        "pass",
    )


def test_the_beamwidth_scales_with_the_gain():
    # 20 dB more gain is a tenth of the width, and the gain is 3 dB down at half of that.
    assert Link(Isl(), 1000, 65).off_axis_gain_dbi(0.115 / 2) == pytest.approx(62)
    assert Link(Isl(beamwidth_deg=2), 1000, 45).off_axis_gain_dbi(1) == pytest.approx(42)


def test_a_constellation_is_as_bad_as_its_worse_link():
    on_arc = {"altitude_km": 35786, "gain_dbi": 50, "link_angle_deg": 10}
    low = {"altitude_km": 300, "link_angle_deg": 10}
    allowed = int(Link(Isl(), 300, 45).max_satellites(10))
    own = [
        {"name": "short", **on_arc},
        {"name": "crossed", **on_arc, "cross_angle_deg": 150},
        {"name": "swapped", **on_arc, "link_angle_deg": 150, "cross_angle_deg": 10},
        {"name": "full", **low, "satellites": allowed},
        {"name": "over", **low, "satellites": allowed + 1},
        {"name": "over across", **low, "satellites": allowed, "cross_angle_deg": 25},
    ]
    result = geotool.isl(scenario(isl__constellations=own), altitude_km=35786, gain_dbi=50, link_angle_deg=150)
    found = result["constellations"].set_index("name")
    assert found["verdict"][:3].tolist() == ["pass", "fail", "fail"]
    assert found["pfd_margin_db"][1:3].tolist() == pytest.approx([result.summary["pfd_margin_db"]] * 2)
    for name in ("power_dbw", "calibration_peak_dbw", "geo_path_3_margin_db"):
        assert found.loc["crossed", f"cross_{name}"] == pytest.approx(result.summary[name])
        assert np.isnan(found.loc["short", f"cross_{name}"])
    assert found["too_many"][3:].tolist() == [False, True, True]


@pytest.mark.usefixtures("no_pages")
def test_constellations_are_printed_unless_one_link_is_asked_about(cli):
    assert geotool.isl(frequency_ghz=183).view.listings
    assert not geotool.isl(scenario(isl__link_angle_deg=20)).view.listings
    assert "System A" not in cli("isl", "--set", "isl.gain_dbi=45").out  # the default, but asked about
    assert len(geotool.load("maps/isl.gpkg")["constellations"]) == 19


def test_a_wide_beam_on_a_high_orbit_is_not_taken_for_safe():
    link = Link(Isl(), 35786, 20)
    assert link.max_angle_deg(Receiver.of(Isl(), "calibration")) < 1 and link.max_satellites(162) == 0


def test_a_geostationary_link_against_the_pfd_limit():
    # 10.1° is 7,423 km, so 55 dBi needs 0.72 dBW; its back lobe spreads over 34,786 km (161.82 dB).
    own = [{"name": "Mine", "altitude_km": 35786, "link_angle_deg": 10.1, "gain_dbi": 55}]
    result = geotool.isl(scenario(isl__constellations=own), altitude_km=35786, gain_dbi=55, link_angle_deg=10.1)
    assert result.summary["pfd_margin_db"] == pytest.approx(-148 - (0.72 - 10 - 161.82), abs=0.02)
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
