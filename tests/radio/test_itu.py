"""The public formulas. Their examples hold published or hand-calculated values."""

import doctest
import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import geotool
from geotool import itu
from geotool.radio.atmosphere import reference_air
from geotool.radio.gases import attenuation_db_km
from tests.helpers import look

USUAL = {
    "f699_gain_dbi": (3, 40),
    "f1509_hub_gain_dbi": (3, 15, 90),
    "m2101_gain_dbi": (10, 5, 20, -5),
    "p525_free_space_loss_db": (26, 10),
    "p530_multipath_month_percent": (20, 26),
    "p530_multipath_occurrence_percent": (8, 30, 100, 130, 20, -400),
    "p530_multipath_year_percent": (20, 26),
    "p530_fresnel_radius_m": (18, 20, 0.4),
    "p530_clearance_m": (18, 20, 0.4, 0.3),
    "p530_rain_fade_db": (26, 5, 42, 90, 0.01),
    "p530_rain_percent": (26, 5, 42, 90, 20),
    "p618_scintillation_fade_db": (26, 20, 1, 1, 50, 0.5),
    "p676_slant_loss_db": (26, 10, 500, 7.5),
    "p676_specific_attenuation_db_km": (26, 1000, 290, 7.5),
    "p834_apparent_elevation_deg": (3, 500),
    "p838_specific_attenuation_db_km": (26, 42, 30, 90),
    "p2108_ground_loss_db": (26, 1, 50),
    "p2108_space_loss_db": (26, 10, 50),
    "s580_gain_dbi": (3, 55, 250),
    "s672_gain_dbi": (0.1, 58),
}
EACH_ARGUMENT = [(name, number) for name, values in USUAL.items() for number in range(len(values))]


def called(name, number, value):
    values = list(USUAL[name])
    values[number] = value
    return getattr(itu, name)(*values)


@pytest.mark.parametrize("name", itu.__all__)
def test_the_example_holds(name):
    function = getattr(itu, name)
    example = doctest.DocTestParser().get_doctest(function.__doc__, {name: function}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(("name", "number"), EACH_ARGUMENT)
def test_every_argument_broadcasts(name, number):
    values = USUAL[name][number] * np.array([[1.0, 0.9], [0.8, 1.0]])
    one_by_one = [[called(name, number, value) for value in row] for row in values]
    assert isinstance(one_by_one[0][0], float)
    assert one_by_one[0][0] != one_by_one[0][1] or name == "s580_gain_dbi"
    np.testing.assert_allclose(called(name, number, values), one_by_one, rtol=1e-9)
    assert called(name, number, []).shape == (0,)


@pytest.mark.parametrize(("name", "number"), EACH_ARGUMENT)
@pytest.mark.parametrize("wrong", [-1e4, 1e13, np.nan, "ten"])
def test_a_value_out_of_range_is_refused_by_name(name, number, wrong):
    argument = list(inspect.signature(getattr(itu, name)).parameters)[number]
    with pytest.raises(geotool.InputError, match=f"^{argument} is"):
        called(name, number, [USUAL[name][number], wrong])


@pytest.mark.parametrize(("name", "number"), EACH_ARGUMENT)
def test_a_masked_value_is_refused_and_an_empty_mask_changes_nothing(name, number):
    usual = USUAL[name][number]
    masked = np.ma.array([usual, usual], mask=[False, True])
    for wrong in (masked, [masked, masked], np.ma.masked):
        with pytest.raises(geotool.InputError, match="is masked"):
            called(name, number, wrong)
    assert called(name, number, masked[:1]) == called(name, number, usual)


def test_a_profile_with_a_masked_void_is_refused():
    with pytest.raises(geotool.InputError, match=r"^ground_m is masked"):
        itu.p452_loss_db(26, 20, [0, 2, 4], np.ma.masked_equal([100, 9000, 100], 9000), 30, 30)


SINGLE = [
    (function, given, parameter)
    for function, given in (
        (itu.p452_loss_db, (26, 20, [0, 2, 4], 100, 30, 30)),
        (itu.m2101_gain_dbi, USUAL["m2101_gain_dbi"]),
    )
    for parameter in inspect.signature(function).parameters.values()
    if parameter.annotation in (float, int, bool)
]


@pytest.mark.parametrize(("function", "given", "parameter"), SINGLE, ids=[each[2].name for each in SINGLE])
def test_a_list_for_a_single_number_is_refused_by_name(function, given, parameter):
    with pytest.raises(geotool.InputError, match=f"^{parameter.name} is 2 values"):
        function(*given, **{parameter.name: [parameter.default] * 2})
    assert function(*given, **{parameter.name: [parameter.default]}) == function(*given)


def test_a_short_float_may_stand_at_a_limit_but_not_beyond():
    limit = np.float32(0.01)
    at_limit_db = itu.p618_scintillation_fade_db(26, 20, 0.01, 1, 50)
    assert itu.p618_scintillation_fade_db(26, 20, limit, 1, 50) == at_limit_db
    assert itu.p618_scintillation_fade_db(26, 20, np.array([limit]), 1, 50) == at_limit_db
    with pytest.raises(geotool.InputError, match=r"^percent is"):
        itu.p618_scintillation_fade_db(26, 20, np.nextafter(limit, np.float32(0)), 1, 50)


@given(st.floats(-75, 75), st.floats(-180, 180), st.floats(0, 4000), st.floats(-60, 60))
def test_look_angles_agree_with_plain_vectors(lat_deg, lon_deg, altitude_m, gap_deg):
    found = itu.look_angles([lat_deg], lon_deg, altitude_m, [[lon_deg + gap_deg]] * 2)
    _, elevation_deg, range_km = look(lat_deg, lon_deg, altitude_m / 1e3, lon_deg + gap_deg)
    assert found.elevation_deg.shape == (2, 1)
    assert (found.elevation_deg[0, 0], found.range_km[0, 0]) == pytest.approx((elevation_deg, range_km), abs=1e-4)


def integrated_loss_db(frequency_ghz, elevation_deg, altitude_km):
    """The ray's own differential equations, in place of layers and Snell's law."""

    def slope(_, state):
        height_km, angle, _ = state
        below, above = np.log(reference_air(height_km + np.array([-1e-3, 1e-3]), 7.5).refractive_index)
        turn = np.cos(angle) * (1 / (6371 + height_km) + (above - below) / 2e-3)
        return np.sin(angle), turn, attenuation_db_km(frequency_ghz, height_km, 7.5)

    return solve_ivp(slope, (0, 900), (altitude_km, np.radians(elevation_deg), 0), rtol=1e-6).y[2, -1]


@pytest.mark.parametrize("elevation_deg", [-1.2, -0.4, 0.0, 1.0])
def test_a_ray_below_the_horizontal_dips_into_thicker_air(elevation_deg):
    expected_db = integrated_loss_db(26, elevation_deg, 3.0)
    assert itu.p676_slant_loss_db(26, elevation_deg, 3000) == pytest.approx(expected_db, rel=0.01)


def test_a_ray_into_the_ground_is_refused():
    with pytest.raises(geotool.InputError, match="elevation_deg is -1, which is under the horizon"):
        itu.p676_slant_loss_db(26, [5, -1], 100)


def test_many_rays_agree_with_single_ones():
    random = np.random.default_rng(1)
    elevation_deg = np.append(random.uniform(-0.5, 3, 1000), random.uniform(0, 90, 1000))
    altitude_m = random.uniform(500, 5000, 2000)
    single_db = [itu.p676_slant_loss_db(26, elevation_deg[row], altitude_m[row]) for row in range(0, 2000, 100)]
    np.testing.assert_allclose(itu.p676_slant_loss_db(26, elevation_deg, altitude_m)[::100], single_db, rtol=1e-3)


def test_p452_for_a_profile_is_that_of_hop(tmp_path):
    at_km = np.linspace(0, 60, 61)
    ground_m = np.where(at_km < 30, 0, 200 * np.exp(-(((at_km - 45) / 5) ** 2)))
    zone = np.where(at_km < 30, "sea", "inland")
    pd.DataFrame({"distance_km": at_km, "height_m": ground_m, "zone": zone}).to_csv(tmp_path / "p.csv", index=False)
    found_db = itu.p452_loss_db([[2], [26]], [0.01, 20], at_km, ground_m, 30, 10, zone=zone)
    for (row, column), loss_db in np.ndenumerate(found_db):
        radio = {"frequency_ghz": [2, 26][row], "percent": [0.01, 20][column], "height_m": 30, "rx_height_m": 10}
        expected_db = geotool.hop(profile=tmp_path / "p.csv", **radio).summary["basic_loss_db"]
        assert loss_db == pytest.approx(expected_db, abs=0.01)
    with pytest.raises(geotool.InputError, match=r"^frequency_ghz is 60"):
        itu.p452_loss_db(60, 20, at_km, ground_m, 30, 10)


def test_importing_them_loads_neither_geopandas_nor_the_writers():
    code = "import sys, geotool.itu; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "geotool.itu.air" in loaded
    assert not {"geopandas", "pandas", "geotool.writers", "folium"} & set(loaded)
