"""Rain and multipath. The fixed values of other programs are in `geotool verify`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotool import itu
from geotool.radio import multipath, rain

PATHS = st.tuples(st.floats(1, 100), st.floats(0.01, 250), st.floats(0.1, 300), st.floats(0, 90))


def never_falls(values, axis=-1):
    return np.isfinite(values).all() and (np.diff(values, axis=axis) >= -1e-9 * np.delete(values, 0, axis)).all()


def test_itus_64_examples_for_p838(shared):
    examples = pd.read_csv(shared / "validation" / "ITURP838-3_rain_specific_attenuation.csv", skiprows=[1])
    ghz, mm_h, elevation_deg, tilt_deg = examples[["f", "R", "el", "tau"]].to_numpy().T
    assert len(examples) == 64
    found = itu.p838_specific_attenuation_db_km(ghz, mm_h, elevation_deg, tilt_deg)
    np.testing.assert_allclose(found, examples["gamma_r"], rtol=1e-8)
    np.testing.assert_allclose(rain.coefficients(ghz, elevation_deg, tilt_deg), examples[["k", "alpha"]].T, atol=1e-8)


@given(PATHS)
def test_the_inverse_undoes_the_fade_also_outside_the_methods_range(path):
    percent = np.geomspace(1e-7, 50, 60)
    np.testing.assert_allclose(rain.rain_percent(*path, rain.rain_fade_db(*path, percent)), percent, rtol=1e-8)


@given(PATHS, st.floats(0.01, 80))
def test_more_rain_more_length_or_less_margin_never_lowers_the_outage(path, margin_db):
    ghz, km, mm_h, tilt_deg = path
    assert never_falls(rain.rain_percent(ghz, km, np.linspace(0, 300, 3001), tilt_deg, margin_db))
    assert never_falls(rain.rain_percent(ghz, np.linspace(0, 250, 2501), mm_h, tilt_deg, margin_db))
    assert never_falls(rain.rain_percent(*path, np.linspace(200, -5, 2051)))


def test_more_rain_gives_no_less_fade_where_the_distance_factor_is_least():
    ghz, km = np.linspace(1, 8, 15)[:, None, None], np.array([20, 30, 60])[:, None]
    fade_db = rain.rain_fade_db(ghz, km, np.linspace(0, 12, 121), 90, 0.01)
    assert never_falls(fade_db) and (fade_db[..., 1:] > 0).all()


@pytest.mark.parametrize(
    ("km", "mm_h", "margin_db", "percent"), [(5, 0, 1, 0), (0, 42, 1, 0), (5, 42, 0, 100), (5, 0, -3, 100)]
)
def test_no_rain_gives_no_outage_and_no_margin_no_service(km, mm_h, margin_db, percent):
    assert itu.p530_rain_percent(26, km, mm_h, 0, margin_db) == percent


def test_an_unknown_value_gives_an_unknown_outage():
    assert np.isnan(rain.rain_percent(26, 5, np.array([np.nan, 42]), 0, np.array([20, np.nan]))).all()
    assert np.isnan(multipath.year_percent(np.array([np.nan, 20]), np.array([20, np.nan]))).all()


@pytest.mark.parametrize("formula", [multipath.worst_month_percent, multipath.year_percent])
def test_more_multipath_or_less_margin_never_lowers_the_outage(formula):
    percent = formula(np.append(0, np.geomspace(1e-12, 1e8, 200))[:, None], np.linspace(70, -1, 356))
    assert never_falls(percent, 0) and never_falls(percent, 1)
    assert (percent[:, -1] == 100).all() and percent.min() == 0


@given(st.floats(1, 100), st.floats(0, 3000), st.floats(0, 3000))
def test_a_longer_path_has_more_multipath(ghz, altitude_m, rx_altitude_m):
    assert never_falls(multipath.occurrence_percent(ghz, np.linspace(0, 250, 251), altitude_m, rx_altitude_m, 20, -400))


@pytest.mark.parametrize("p0", [0.01, 20, 2000])
def test_the_shallow_fades_meet_the_deep_ones(p0):
    transition_db = 25 + 1.2 * np.log10(p0)
    found = multipath.worst_month_percent(p0, transition_db + np.array([-1e-6, 1e-6]))
    assert found == pytest.approx(p0 * 10 ** (-transition_db / 10), rel=1e-5)


def test_deep_fades_are_exact_above_the_greatest_occurrence():
    assert itu.p530_multipath_month_percent(50_000, 50) == pytest.approx(0.5)


def test_a_year_has_at_least_a_twelfth_of_the_worst_months_outage():
    assert itu.p530_multipath_year_percent(1, 60) == pytest.approx(1e-6 / 12)
