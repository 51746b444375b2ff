"""Whether a link that is decided will work."""

import numpy as np
import pytest

import geotool
from tests.helpers import ROOT
from tests.studies.assess.links import FEW_SATELLITES, GEOD, link, table

# A link with a known answer: 5 km at 26 GHz, vertical, in 42 mm/h, arrives at -41.35 dBm with 26 dBW and 38 dBi.
# At 64-QAM it is out for 0.00601 % of the year, and rain takes 20.8 dB of its margin of 24.65.
RADIO = {"frequency_ghz": 25.991, "eirp_dbw_mhz": np.nan, "gain_dbi": 38.0, "polarization": "V", "rain_mm_h": 42.0}


def hop(name, lat, lon, azimuth_deg, eirp_dbw=26.0, **changes):
    rx_lon, rx_lat, _ = GEOD.fwd(lon, lat, azimuth_deg, 5000)
    return link(name, lat, lon, rx_lat, rx_lon, **RADIO | {"eirp_dbw": eirp_dbw, "owner": name} | changes)


def decided(new, existing=None, settings=FEW_SATELLITES, **more):
    stations = None if existing is None else table(existing)
    return geotool.assess(table(*new), settings, stations=stations, **more)


def test_the_grounds_give_the_availability(dem):
    decisions = decided([hop("A", 45, 9, 0), hop("WEAK", 45.5, 9.5, 0, eirp_dbw=20)], dem=dem)
    works, weak = (row for _, row in decisions["decisions"].iterrows())
    assert (works["decision"], works["link_verdict"]) == ("grant", "works")
    assert 100 - works["availability_percent"] == pytest.approx(0.00601, rel=0.05)
    assert "It will work" in works["grounds"]
    assert (weak["decision"], weak["link_verdict"]) == ("grant", "fails")
    assert "It will not work" in weak["grounds"]
    assert "will not work: WEAK" in decisions.view.conclusion


def test_a_link_under_a_ridge_is_granted_but_will_not_work(shared):
    terrain = shared / "rasters/bigtujunga_srtm30m_utm11.tif"
    row = geotool.assess(ROOT / "tests/faults/links/blocked.csv", FEW_SATELLITES, dem=terrain)["decisions"].iloc[0]
    assert (row["decision"], row["link_verdict"]) == ("grant", "fails")
    assert "will not work" in row["grounds"]
    assert "clearance" in row["grounds"]


@pytest.fixture(scope="module")
def neighbour():
    """A weak link whose receiver looks toward A, and the margin that A leaves it."""
    victim = hop("OLD", 45.1, 9.012, 0, eirp_dbw=-5.0)
    findings = decided([hop("A", 45, 9, 0)], victim)["findings"]
    return victim, findings.query("victim == 'OLD'")["margin_db"].min()


def over_by(neighbour, over_db, **more):
    """Decide A with a limit that it exceeds by so much."""
    victim, margin_db = neighbour
    settings = FEW_SATELLITES | {"assess.i_over_n_db": -10 - margin_db - over_db}
    return decided([hop("A", 45, 9, 0)], victim, settings, **more)["decisions"].iloc[0]


def test_a_cut_that_the_link_survives_is_the_condition(neighbour):
    row = over_by(neighbour, 2.95)
    assert row["cut_db"] == pytest.approx(3.0)
    assert row["availability_percent"] > 99.99
    assert "The cut lowers its availability from 99.993 % to 99.991 %." in row["grounds"]


def test_a_free_channel_comes_before_a_cut_that_the_link_would_not_survive(neighbour):
    """Nor would it survive the other polarization, which fades more."""
    row = over_by(neighbour, 4.95)
    assert row["new_frequency_ghz"] > 0
    assert row["decision"] == "condition"
    assert np.isnan(row["cut_db"])
    assert row["availability_percent"] > 99.99


def test_with_no_free_channel_the_cut_is_still_granted_and_its_cost_is_said():
    """The Radio Regulations allow 55 dBW on any channel. The radio's threshold leaves the link 2 dB to spare."""
    strong = hop("A", 45, 9, 0, eirp_dbw=60.0, gain_dbi=50.0, rx_gain_dbi=38.0, threshold_dbm=-41.35 + 34 - 22.8)
    result = decided([strong])
    row = result["decisions"].iloc[0]
    assert (row["decision"], row["link_verdict"]) == ("condition", "fails")
    assert "under the target of 99.99 %" in row["grounds"]
    assert "the cut in power is the cause" in result.view.conclusion
