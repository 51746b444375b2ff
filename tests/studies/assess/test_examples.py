"""The two-way examples in data/ show each kind of decision."""

import geotool
from tests.helpers import ROOT
from tests.studies.assess.links import FEW_SATELLITES
from tests.studies.assess.test_real_networks import assert_pairs_of_the_plan


def test_the_two_way_examples_are_granted_moved_given_a_channel_or_refused():
    new, register = (ROOT / "data" / f"two_way_{name}.csv" for name in ("application", "register"))
    result = geotool.assess(new, FEW_SATELLITES, stations=register)
    expected = ["grant", "condition", "condition", "grant", "refuse"]
    assert result["decisions"]["decision"].tolist() == [each for each in expected for _ in ("out", "back")]
    assert set(result["free_channels"]["id"]) == {"PL-4"}
    assert_pairs_of_the_plan(result["granted"])
