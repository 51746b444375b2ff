"""P.452-18 against its validation set, and by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from geotool.radio.p452.losses import MECHANISMS, ClearAir, Conditions, effective_radius_km
from geotool.radio.p452.profiles import AT_SEA, INLAND, analyse, climate


def clear_air(at_km, ground_m, heights_m, frequency_ghz, zone=INLAND, lat_deg=45.0):
    edges, air = np.array([0, len(at_km)]), Conditions(frequency_ghz, 8500.0, 325, 1013, 15, True)
    geometry = analyse(
        edges, at_km, np.broadcast_to(ground_m, len(at_km)).astype(float), None, *heights_m, air.radius_km
    )
    return ClearAir(geometry, climate(edges, at_km, np.full(len(at_km), zone)), lat_deg, air)


def test_all_595_validation_cases(shared):
    count = 0
    for path in sorted((shared / "p452" / "profiles").iterdir()):
        points = pd.read_csv(path)
        at_km, ground_m, cover_m, zone = (points.iloc[:, column].to_numpy(float, copy=True) for column in (0, 1, 2, 4))
        cases = pd.read_csv(shared / "p452" / "results" / path.name.replace("profile", "result"))
        for case in cases.rename(columns=lambda name: name.split()[0]).itertuples():
            edges, radius_km = np.array([0, len(at_km)]), effective_radius_km(case.DN)
            sphere = Geod(a=6_371_000, f=0)
            azimuth = sphere.inv(case.phit_e, case.phit_n, case.phir_e, case.phir_n)[0]
            lat_deg = sphere.fwd(case.phit_e, case.phit_n, azimuth, 500 * at_km[-1])[1]
            geometry = analyse(edges, at_km, ground_m, cover_m, case.htg, case.hrg, radius_km)
            zones = climate(edges, at_km, zone)._replace(
                tx_coast_km=np.array([case.dct]), rx_coast_km=np.array([case.dcr])
            )
            clear = ClearAir(
                geometry, zones, lat_deg, Conditions(case.f, radius_km, case.N0, case.press, case.temp, case.pol == 2)
            )
            losses = clear.losses(case.p, case.Gt + case.Gr)
            found = {
                "Lb": losses.basic_db,
                "Lbfsg": clear.free_space_db,
                "Lb0p": losses.line_of_sight_db,
                "Lb0b": clear.line_of_sight_db(clear.beta0_percent),
                "Ldsph": clear.spherical_db(radius_km),
                "Ld50": clear.median_diffraction_db,
                "Ldp": losses.diffraction_db - losses.line_of_sight_db,
                "Lbs": losses.troposcatter_db,
                "Lba": losses.ducting_db,
                "b0": clear.beta0_percent,
                "theta_t": geometry.tx_horizon_mrad,
                "dlr": geometry.rx_horizon_km,
                "hm": geometry.roughness_m,
            }
            expected = {name: getattr(case, name) for name in found}
            assert {name: value[0] for name, value in found.items()} == pytest.approx(expected, abs=0.002), path.name
            count += 1
    assert count == 595


def test_line_of_sight_by_hand():
    # 5 km at 10 GHz: 92.4 + 20 + 13.98, and 0.014 dB/km of gas. At 1 %, 2.6 (1 - e^-0.5) log(0.02) = -1.74 dB.
    clear = clear_air(np.linspace(0, 5, 51), 0, (100, 100), 10)
    assert [clear.losses(percent, 0).basic_db[0] for percent in (50, 1)] == pytest.approx([126.45, 124.71], abs=0.02)


def test_knife_edge_by_hand():
    # 10.06 m above the line of sight, 1 km from each end, at 1.647 cm: ν = 4.958, and J = 26.74 dB.
    clear = clear_air(np.linspace(0, 2, 201), np.where(np.arange(201) == 100, 60.0, 0), (50, 50), 18.2)
    assert clear.median_diffraction_db[0] == pytest.approx(26.74 + 0.9884 * 10.04, abs=0.03)
    assert MECHANISMS[clear.losses(50, 0).mechanism[0]] == "diffraction"


def test_smooth_earth_by_hand():
    # 60 km at 18.2 GHz, radius 8,500 km: X = 8.291, F = -125.74; Y = 3.249 and 9.747, G = 16.14 and 39.07.
    assert clear_air(np.linspace(0, 60, 200), 0, (10, 30), 18.2).median_diffraction_db[0] == pytest.approx(
        70.5, abs=0.1
    )


def test_troposcatter_by_hand():
    # 300 km at 2 GHz: θ = 35.29 - 2 × 1.534 mrad. 190 + 7.53 + 49.54 + 18.47 - 48.75 + 0.05, and 2.0 dB of gas.
    losses = clear_air(np.linspace(0, 300, 601), 0, (10, 10), 2).losses(50, 0)
    assert losses.basic_db[0] == pytest.approx(218.86, abs=0.05) and MECHANISMS[losses.mechanism[0]] == "troposcatter"


@pytest.mark.parametrize("end", ["tx", "rx"])
@pytest.mark.parametrize(("horizon_mrad", "more_db"), [(10.3, 38.418), (1.3, 13.358), (-0.7, -1.275)])
def test_site_shielding_by_hand(end, horizon_mrad, more_db):
    # At 27 GHz, a horizon 3 km away shields above 0.3 mrad. By (48), s mrad more cost 20 log(1 + 3.249 s) + 0.792 s.
    # A lower horizon only shortens the angular distance (52), at 5e-5 × 8,500 × 3 dB for each mrad.
    level = clear_air(np.linspace(0, 100, 101), 0, (10, 10), 27)

    def ducting_db(angle_mrad):
        horizon = {f"{end}_horizon_km": np.array([3.0]), f"{end}_horizon_mrad": np.array([angle_mrad])}
        return ClearAir(level.geometry._replace(**horizon), level.climate, 45.0, level.conditions).ducting_db(1)[0]

    assert ducting_db(horizon_mrad) - ducting_db(0.3) == pytest.approx(more_db, abs=0.002)


def test_the_horizon_of_a_ridge_by_hand():
    # 30 m above the antenna and 3 km away: 1000 atan(30/3,000 - 3/17,000) mrad.
    path = clear_air(np.linspace(0, 100, 101), np.where(np.arange(101) == 3, 40, 0), (10, 10), 27).geometry
    assert (path.tx_horizon_km[0], path.tx_horizon_mrad[0]) == pytest.approx((3, 9.823), abs=0.001)


def test_the_height_gain_of_low_antennas_has_a_floor():
    # 100 km of sea at 100 MHz: K = 0.11424, X = 2.3509, F = -26.66. At 1 m, G is 2 + 20 log K = -16.84, not -40.5.
    clear = clear_air(np.linspace(0, 100, 101), 0, (1, 1), 0.1, AT_SEA)
    assert clear.spherical_db(8500)[0] == pytest.approx(26.664 + 2 * 16.844, abs=0.02)


@pytest.mark.parametrize(
    ("length_km", "height_m", "lat_deg", "beta_percent", "without_gas_db"),
    [
        # τ = 0.1005 and μ1 = 0.7421, so β0 = 4.17 μ1^1.3. μ2 stops at 1, and the angular distance is 0.
        (10, 100, 75, 2.8296, 102.45 + 20),
        # β0 = 1.8474, and α stops at -3.4. The horizons are 13 km away, and the angular distance is 114.58 mrad.
        (1000, 10, 45, 1.8474 * 1470.6**-3.4, 102.45 + 28.30 + 0.425 * 114.58),
    ],
)
def test_ducting_at_the_limits_of_equation_55(length_km, height_m, lat_deg, beta_percent, without_gas_db):
    # At 1 GHz, and for β % of the time, at which (53) is 0 dB.
    clear = clear_air(np.arange(length_km + 1.0), 0, (height_m, height_m), 1, lat_deg=lat_deg)
    gas_db = clear.gas_db_km[0] * length_km
    assert clear.ducting_db(beta_percent)[0] - gas_db == pytest.approx(without_gas_db, abs=0.01)


def test_a_path_of_just_three_quarters_sea_couples_into_the_duct_whatever_the_rounding():
    """Equation (49), for the end at sea: -3 (1 + tanh(0.07 (50 - 10))) = -5.98 dB. The other end is far inland."""
    zone = np.where(np.arange(103) <= 76, AT_SEA, INLAND)  # 76.5 steps of 102
    for length_km in np.linspace(50, 60, 40):
        clear = clear_air(np.linspace(0, length_km, 103), 0, (10, 10), 18, zone)
        with_duct_db = clear.ducting_db(0.01)[0]
        clear.climate.tx_coast_km[:] = 500
        assert with_duct_db - clear.ducting_db(0.01)[0] == pytest.approx(-5.98, abs=0.01)


@pytest.mark.parametrize(("lat_deg", "beta0"), [(-45, 10**0.995), (75, 4.17)])
def test_ducts_over_the_sea_in_the_south_and_the_far_north(lat_deg, beta0):
    clear = clear_air(np.linspace(0, 150, 301), 0, (10, 10), 10, AT_SEA, lat_deg)
    assert (
        clear.beta0_percent[0] == pytest.approx(beta0) and MECHANISMS[clear.losses(0.01, 0).mechanism[0]] == "ducting"
    )


@given(st.integers(0, 10**6), st.floats(-2, 3.5), st.floats(0.1, 50), st.sampled_from([0, 30, 4000]))
def test_any_path_has_a_finite_loss_that_is_the_same_both_ways(seed, log_km, frequency_ghz, hills_m):
    at_km, ground_m = np.linspace(0, 10**log_km, 100), np.random.default_rng(seed).random(100) * hills_m
    there, back = (clear_air(at_km, ground_m[::way], (0.1, 80)[::way], frequency_ghz) for way in (1, -1))
    # Equation (58) takes its slope from the transmitter's end, which moves a grazing path by some dB. All else is
    # symmetric, so the way back borrows that slope.
    assert np.sign(there.geometry.blocking_mrad) == np.sign(back.geometry.blocking_mrad)
    back.geometry = back.geometry._replace(blocking_mrad=there.geometry.blocking_mrad)
    there_db, back_db = (path.losses(np.array([0.001, 1, 50]), 40).basic_db for path in (there, back))
    assert np.isfinite(there_db).all() and there_db == pytest.approx(back_db, abs=1e-6)
