"""The power that a 55 GHz link needs for its length."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.model.receivers.sensor.sounder import PLAN_GHZ
from geotool.radio import gases
from geotool.radio.decibels import free_space_loss_db
from geotool.scenario import Scenario


def link_power_dbw(scenario: Scenario, frequency_ghz: float, length_km: Values) -> Array:
    """Section 4.2.1: the reference power just spans the longest link at the top of the band, at sea level."""

    def loss_db(at_ghz: float, over_km: Values) -> Array:
        gas_db_km = gases.attenuation_db_km(at_ghz, 0.0, scenario.path.water_vapour_g_m3)
        return np.asarray(free_space_loss_db(over_km, at_ghz) + over_km * gas_db_km)

    longest_db = loss_db(PLAN_GHZ[1], scenario.packing.longest_km)
    return np.asarray(scenario.sensor.link_power_dbw + loss_db(frequency_ghz, length_km) - longest_db)
