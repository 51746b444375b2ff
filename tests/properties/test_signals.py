"""What must hold for every link. Each test draws thousands at once, from a seed."""

import numpy as np
import pandas as pd
import pytest

from geotool.base.options import ReadOptions
from geotool.model.deployments.register import StationRegister
from geotool.model.links.availability import MODULATIONS, Hops, needed_margin_db, outage_percent
from geotool.model.links.signal import Signals
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround, Dem
from geotool.scenario import Scenario
from tests.helpers import hills

COUNT = 4000


def spread(random, low, high, count=COUNT):
    return np.exp(random.uniform(np.log(low), np.log(high), count))


def signals(table, dem=None):
    register = StationRegister(read_stations(table, ReadOptions()), Scenario(), BundledGround(dem))
    return Signals(register, np.arange(len(register)))


@pytest.fixture(scope="module")
def links():
    """They lie on the open sea, so that a longer path has the same climate and the same ground."""
    random = np.random.default_rng(36)
    return pd.DataFrame(
        {
            "lat": 0.0,
            "lon": -130.0,
            "rx_lat": spread(random, 0.05, 200) / 111,
            "rx_lon": -130.0,
            "frequency_ghz": spread(random, 1, 100),
            "bandwidth_mhz": 28,
            "eirp_dbw": random.uniform(0, 55, COUNT),
            "gain_dbi": random.uniform(25, 50, COUNT),
            "height_m": spread(random, 5, 500),
            "rx_height_m": spread(random, 5, 500),
            "polarization": random.choice(["H", "V"], COUNT),
            "threshold_dbm": random.uniform(-95, -50, COUNT),
            "rain_mm_h": spread(random, 1, 200) - 1,
        }
    )


@pytest.mark.parametrize("step", [0.002, 0.2])
@pytest.mark.parametrize("name", ["rain_mm_h", "rx_lat", "eirp_dbw"])
def test_more_rain_more_length_or_less_power_never_raises_the_availability(links, name, step):
    worse = links[name] - 10 * step if name == "eirp_dbw" else links[name] * (1 + step)
    change = signals(links.assign(**{name: worse})).availability_percent - signals(links).availability_percent
    assert change.max() <= 1e-12 and (change < 0).mean() > 0.4


@pytest.mark.parametrize("percent", [1, 0.1, 0.01, 0.001])
def test_the_needed_margin_undoes_the_outage(percent):
    random = np.random.default_rng(530)
    rain_mm_h = spread(random, 0.1, 300) * (random.random(COUNT) > 0.1)
    hops = Hops(spread(random, 1, 100), spread(random, 0.001, 250), rain_mm_h, 0, spread(random, 1e-22, 1e6))
    needed_db = needed_margin_db(hops, percent)
    assert (outage_percent(hops, needed_db) <= percent).all()
    assert (outage_percent(hops, needed_db - 0.001) > percent).all()


def test_among_hills_the_least_masts_and_power_work_and_a_little_less_fails(tmp_path):
    random = np.random.default_rng(452)
    dem = Dem(hills(tmp_path / "hills.tif", 1, 45, 9))
    places = np.array([45, 9, 45, 9]) + random.uniform(-0.06, 0.06, (200, 4))
    asked = pd.DataFrame(places, columns=["lat", "lon", "rx_lat", "rx_lon"]).assign(
        frequency_ghz=spread(random, 6, 24, 200),
        bandwidth_mhz=28,
        gain_dbi=40,
        modulation=random.choice(MODULATIONS[:5], 200),
    )
    built = asked.assign(height_m=signals(asked, dem).least_mast_m)
    built["eirp_dbw"] = signals(built, dem).least_eirp_dbw
    assert set(signals(built, dem).verdict) == {"works"}
    assert signals(built.assign(eirp_dbw=built["eirp_dbw"] - 0.02), dem).weak.all()
    raised = built.query("height_m > 0.02")
    assert len(raised) > 100 and signals(raised.assign(height_m=raised["height_m"] - 0.02), dem).blocked.all()
