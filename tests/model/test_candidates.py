"""A candidate changes nothing, and its rows count against each other."""

import numpy as np
import pytest

from geotool import ReadOptions, Scenario
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround
from tests.studies.assess.links import table


def twins(row):
    return table(row | {"id": "a"}, row | {"id": "b"})


def ledger_of(rows, settings):
    scenario = Scenario().replace(settings)
    register = StationRegister(read_stations(rows, ReadOptions()), scenario, BundledGround(None, None))
    return Ledger(scenario, register, applied_count=len(rows))


HUB = {"kind": "hub", "lat": 50.0, "lon": 25.0, "frequency_ghz": 26.0, "bandwidth_mhz": 28.0, "eirp_dbw_mhz": 5.0}
LINK_55 = HUB | {"kind": "link", "frequency_ghz": 55.3, "gain_dbi": 40, "azimuth_deg": 0, "elevation_deg": 0}
BASE = HUB | {"kind": "imt", "unwanted_dbw_200mhz": -33.0}


def test_a_change_leaves_the_register_as_it_was():
    ledger = ledger_of(twins(HUB), {})
    changed = Candidate(ledger.register, (1,)).with_cut(3.0).on_channel(27.0).register
    both = np.arange(2)
    assert (changed.eirp_dbw_mhz.tolist(), changed.frequency_ghz.tolist()) == ([5, 2], [26, 27])
    assert np.diff(changed.budget(both, np.zeros(2), np.zeros(2)).total_db) == pytest.approx(-3)
    assert ledger.register.layer()[["eirp_dbw_mhz", "frequency_ghz"]].to_numpy().tolist() == [[5, 26], [5, 26]]


@pytest.mark.parametrize(
    ("row", "kind"), [(HUB, "relay satellite"), (LINK_55, "passive sensor"), (BASE, "passive sensor")]
)
def test_a_twin_in_the_same_candidate_takes_the_room_of_one_station(row, kind):
    ledger = ledger_of(twins(row), {"drs.longitudes_deg": [-41]})

    def fits(*rows):
        candidate = Candidate(ledger.register, rows)
        found = [each for victim in victims_for(ledger) for each in victim.findings(candidate, 0)]
        return 10 ** (min(each.margin_db for each in found if each.victim_kind == kind) / 10)

    assert fits(0) > 1
    assert fits(0, 1) == pytest.approx(fits(0) - 1, rel=1e-6)
