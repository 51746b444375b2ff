"""pocs: the proximity receivers."""

import numpy as np
import pytest

import geotool
from tests.helpers import scenario, stations


def test_pocs_overhead_by_hand():
    # A link points straight up at the start of the orbit. Gas takes 0.24 dB, and polarization 3.
    table = stations(
        lat=0,
        lon=0,
        frequency_ghz=27.4,
        eirp_dbw_mhz=30,
        gain_dbi=40,
        azimuth_deg=0,
        elevation_deg=90,
        ground_m=0,
        height_m=0,
    )
    rows = geotool.pocs(stations=table, scenario=scenario(pocs__days=0.01))["receivers"]
    overhead = 30 - 92.448 - 20 * np.log10(27.4 * np.array([400, 400, 530, 530])) - 0.24 - 3
    assert rows["peak_dbw_mhz"].to_numpy() == pytest.approx(overhead + np.array([3.5, 0, 3.5, 0]), abs=0.05)


def test_pocs_uses_its_own_eirp_and_reports_the_outcome():
    def peaks(**changes):
        return geotool.pocs(None, scenario(pocs__days=0.3, **changes))["receivers"]

    usual, strong = peaks(), peaks(pocs__eirp_dbw_mhz=34)
    assert (strong["peak_dbw_mhz"] - usual["peak_dbw_mhz"]).tolist() == pytest.approx([20] * 4)
    assert not usual["over_limit"].any() and strong["over_limit"].all()
