"""The classes of antenna, and their cross-polar gains."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotool import ReadOptions, Scenario
from geotool.model.deployments.register import StationRegister
from geotool.model.transmitters.link_antenna import Dishes
from geotool.radio.antenna_classes import class_envelopes, envelope_numbers
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround

MEASURED = ((0.0, 0.0), (10.0, -40.0), (180.0, -40.0))
ONLY = np.zeros(1, int)
ANY_CLASS = st.sampled_from([(each.name, each.low_ghz + 0.1) for each in class_envelopes()])


def dish(name, frequency_ghz=26.0, gain_dbi=40.0, pattern=0, of_scenario=()):
    classes = envelope_numbers(np.array([name], object), np.array([frequency_ghz]))
    return Dishes(np.array([gain_dbi]), [of_scenario, MEASURED], np.array([pattern]), classes)


def co_dbi(antenna, *angles_deg):
    return antenna.gain_dbi + antenna.relative_gain_db(ONLY, np.array(angles_deg, float))


def cross_dbi(antenna, *angles_deg):
    return co_dbi(antenna, *angles_deg) + antenna.cross_polar_db(ONLY, np.array(angles_deg, float))


def test_etsi_class_3_has_its_published_corners():
    antenna = dish("etsi3")
    assert co_dbi(antenna, 0, 5, 12.5, 20, 55, 100, 180) == pytest.approx([40, 20, 12.5, 5, 0, -23, -25])
    assert cross_dbi(antenna, 0, 4, 5, 20, 50, 80, 180) == pytest.approx([13, 13, -3, -3, -14, -25, -25])
    assert co_dbi(antenna, 0.5, 3) == pytest.approx(co_dbi(dish(None), 0.5, 3))
    assert antenna.has_cross_envelope.all()


def test_the_back_lobe_of_a_60_cm_dish_is_18_db_under_f699():
    assert co_dbi(dish(None, gain_dbi=42.0), 180) - co_dbi(dish("etsi3"), 180) == pytest.approx(18, abs=0.5)


def test_class_3_at_38_ghz_takes_the_higher_polarization():
    assert co_dbi(dish("etsi3", 38.0), 5, 50) == pytest.approx([20, -1])


@pytest.mark.parametrize(
    ("name", "frequency_ghz", "under_peak_db"),
    [
        ("fcc-a", 11.0, [25, 29, 33, 36, 42, 55, 55]),
        ("fcc-b1", 18.0, [20, 24, 28, 32, 35, 36, 36]),
        ("fcc-b2", 23.0, [14, 19, 22, 24, 29, 52, 52]),
    ],
)
def test_the_fcc_classes_fall_in_steps_and_discriminate_only_in_the_beam(name, frequency_ghz, under_peak_db):
    antenna = dish(name, frequency_ghz)
    for angles_deg in ((5, 10, 15, 20, 30, 100, 140), (9.9, 14.9, 19.9, 29.9, 99.9, 139.9, 180)):
        assert 40 - co_dbi(antenna, *angles_deg) == pytest.approx(under_peak_db)
    assert antenna.cross_polar_db(ONLY, np.array([0, 5, 180])).tolist() == [-27, 0, 0]
    assert not antenna.has_cross_envelope.any()


def test_a_file_comes_before_the_class_and_the_class_before_the_scenario():
    assert co_dbi(dish("etsi3", pattern=1), 20) == 0
    assert not dish("etsi3", pattern=1).has_cross_envelope.any()
    assert co_dbi(dish("etsi3", of_scenario=MEASURED), 20) == 5
    assert co_dbi(dish(None, of_scenario=MEASURED), 20) == 0
    assert co_dbi(dish("fcc-a", 26.0), 20) == co_dbi(dish(None), 20)  # the class says nothing of that band


def test_a_register_gives_each_end_its_class_and_warns_of_one_that_it_cannot_use():
    link = {"lat": 45.0, "lon": 9.0, "frequency_ghz": 26.0, "gain_dbi": 40, "antenna_class": "etsi3"}
    changes = [
        {"id": "alike"},
        {"id": "other far end", "rx_antenna_class": "etsi4", "rx_gain_dbi": 35},
        {"id": "only a band", "frequency_ghz": None, "band_ghz": 23},
        {"id": "no envelope", "antenna_class": "fcc-a"},
    ]
    given = pd.DataFrame([link | each for each in changes])
    data = read_stations(given, ReadOptions())
    data.rows = data.rows.assign(**given[["antenna_class", "rx_antenna_class", "band_ghz"]])
    register = StationRegister(data, Scenario(), BundledGround(None, None))
    rows = np.arange(3)
    far = register.far_dishes
    assert 40 + register.relative_gain_db(rows, np.full(3, 20.0)) == pytest.approx([5, 5, 7])
    assert far.gain_dbi[rows] + far.relative_gain_db(rows, np.full(3, 20.0)) == pytest.approx([5, -4, 7])
    assert "not used for 1 station" in register.class_warnings(np.ones(4, bool))[0]


@given(ANY_CLASS, st.floats(15, 55))
def test_a_gain_never_rises_with_the_angle_and_crossing_never_adds(named, gain_dbi):
    antenna = dish(*named, gain_dbi)
    angles_deg = np.linspace(0, 180, 1801)
    gains_dbi = co_dbi(antenna, *angles_deg)
    assert gains_dbi[0] == pytest.approx(gain_dbi)
    assert np.diff(gains_dbi).max() < 1e-9
    assert (cross_dbi(antenna, *angles_deg) <= gains_dbi).all()


@given(ANY_CLASS, st.floats(15, 55), st.floats(0.1, 90))
def test_the_angle_needed_is_the_first_that_gives_the_discrimination(named, gain_dbi, down_db):
    antenna = dish(*named, gain_dbi)
    (angle_deg,) = antenna.off_axis_needed_deg(ONLY, np.array([down_db]))
    before_dbi, after_dbi = co_dbi(antenna, angle_deg - 1e-3, angle_deg + 1e-3)
    assert before_dbi >= gain_dbi - down_db - 1e-6
    assert after_dbi <= gain_dbi - down_db + 1e-6 or angle_deg == 180
