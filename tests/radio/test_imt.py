"""The test values from other programs stand in `geotool verify`. These are the properties that it does not hold."""

import numpy as np
import pytest

from geotool.model.transmitters.imt_radiation import Radiation, power_dbw_mhz
from geotool.radio.imt.panel import AntennaPanel
from geotool.scenario.imt import Imt


@pytest.fixture(scope="module")
def usual():
    return Radiation(Imt(), 27.5, 10.0)


def test_the_patterns_do_not_conserve_power(usual):
    assert (AntennaPanel().sphere_mean_db(), usual.steered.sphere_mean_db) == pytest.approx((-4.83, -1.59), abs=0.02)
    assert power_dbw_mhz(Imt()) == pytest.approx(-27.95, abs=0.005)


@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_series_gives_the_plain_sum_over_the_users(usual, power):
    gain, weight = usual.steered.gains_all_round(12.0)
    assert usual.steered.mean_gain_all_round(np.array([12.0]), power)[0] == pytest.approx(gain**power @ weight)


def test_a_beam_steered_to_the_horizon(usual):
    assert usual.steered.steered_gain_dbi(np.zeros(1), np.zeros(1))[0] == pytest.approx(22.78, abs=0.01)
