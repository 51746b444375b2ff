"""path: one Earth-space path."""

import numpy as np
import pytest

import geotool
from tests.helpers import look, scenario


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


def test_water_vapour_at_the_sites_own_height():
    given = {"elevation_deg": 4.85, "range_km": 41_000, "altitude_m": 2240, "frequency_ghz": 22.2}
    found = [geotool.path(**given, water_vapour_g_m3=own).summary["gas_db"] for own in (None, 7.5)]
    assert found == pytest.approx([2.5, 6.6], abs=0.15)
