"""Made-up links that an earlier release decided wrongly. Each figure is a plain sum in free space, within 1 dB."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.studies.assess.decide import Decider
from tests.helpers import ROOT
from tests.studies.assess.links import FEW_SATELLITES, link, table

FAULTS = ROOT / "tests/faults/links"


def assessed(name, register=None, settings=FEW_SATELLITES, **more):
    new = FAULTS / f"{name}_new.csv" if isinstance(name, str) else name
    return geotool.assess(new, settings, stations=FAULTS / f"{register or name}_reg.csv", **more)


def rows(name):
    return pd.read_csv(FAULTS / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "over_db"),
    [
        ("cliff", 97.9), ("hill", 31.4), ("tilt", 21), ("slope", 22), ("reverse", 62), ("one_row", 70),
        ("series", 9.2), ("duct", 45 - 23), ("hub", 56),
    ],
)  # fmt: skip
def test_what_is_over_is_not_granted_as_applied_for(name, over_db):
    decided = assessed(name)["decisions"].iloc[0]
    assert decided["decision"] == "condition"
    assert decided["margin_db"] == pytest.approx(-over_db, abs=1)


@pytest.mark.parametrize(("steps", "over_db"), [(2, 56), (3, 28), (10, 28)])
def test_a_strong_source_is_still_over_some_channels_away(steps, over_db):
    moved = rows("cliff_new").assign(frequency_ghz=23 + 0.028 * steps)
    assert assessed(moved, "cliff")["decisions"]["margin_db"].item() == pytest.approx(-over_db, abs=1)


def test_terrain_that_ends_between_two_summits_hides_nothing(dem):
    """The fixture's terrain lies elsewhere."""
    for terrain in (FAULTS / "hill_valley.tif", dem):
        assert assessed("hill", dem=terrain)["decisions"]["margin_db"].item() == pytest.approx(-31.4, abs=0.2)


def test_the_grounds_name_a_row_nearby_that_could_not_be_tested():
    grounds = assessed("no_far_end")["decisions"]["grounds"].item()
    assert any("OLD" in sentence and "tested" in sentence for sentence in grounds.split(". "))


def test_a_change_withdraws_only_the_path_that_it_restates():
    result = assessed("replace", replace=True)
    assert result["decisions"]["decision"].tolist() == ["grant", "condition"]
    assert result["decisions"]["margin_db"].iloc[1] == pytest.approx(-67.7, abs=0.2)
    assert result["withdrawn"]["frequency_ghz"].tolist() == [22.022]


@pytest.mark.parametrize("register", ["duplex", "oneway"])
def test_both_directions_move_to_a_pair_of_the_plan(register):
    low_mhz, high_mhz = 1e3 * assessed("duplex", register)["granted"]["frequency_ghz"].to_numpy()
    assert high_mhz - low_mhz == pytest.approx(1008)
    assert round((low_mhz - 24563) / 28, 6) in range(1, 32)


def test_an_emission_narrower_than_its_channel_moves_by_channels():
    assert assessed("raster")["granted"]["frequency_ghz"].item() in (10.815, 10.855)


def test_a_link_is_not_moved_within_the_half_in_which_its_mast_listens():
    assert assessed("highlow", "duplex")["granted"]["frequency_ghz"].item() > 25.5


def test_one_owner_may_use_both_polarizations_on_one_hop():
    assert geotool.assess(FAULTS / "xpic.csv")["decisions"]["decision"].tolist() == ["grant", "grant"]


@pytest.mark.parametrize("change", [{"operator": ["A", "B"]}, {"polarization": "V"}, {"polarization": None}])
def test_but_not_two_owners_nor_twice_one_polarization(change):
    assert geotool.assess(rows("xpic").assign(**change))["decisions"]["decision"].tolist() == ["grant", "condition"]


def test_the_other_polarization_is_a_condition_where_it_gains_enough():
    """Beam to beam, it gains 24 dB. Here the wanted signal is 20 dB over the limit of the other's receiver."""
    old = link("old", 45, 8.99, 45, 9.05, eirp_dbw_mhz=-30, polarization="V")
    new = link("new", 45, 8.98, 45, 9.04, eirp_dbw_mhz=-30, polarization="V")
    decided = geotool.assess(table(new), {"assess.max_backoff_db": 0}, stations=table(old))["decisions"].iloc[0]
    assert (decided["new_polarization"], np.isnan(decided["new_frequency_ghz"])) == ("H", True)
    assert decided["cured_margin_db"] - decided["margin_db"] == pytest.approx(24, abs=0.1)


def test_an_impossible_link_is_not_decided():
    decided = geotool.assess(FAULTS / "far_sign.csv", FEW_SATELLITES, stations=ROOT / "data/register.csv")["decisions"]
    assert decided["decision"].item() == "unknown" and "far end" in decided["grounds"].item()


def test_a_row_with_a_band_is_given_the_best_free_channel():
    asking = rows("la_new").assign(band_ghz=26).tail(1)
    result = assessed(asking, "la")
    free = result["free_channels"]
    assert result["decisions"]["decision"].item() == "grant"
    assert result["granted"]["frequency_ghz"].item() == free["frequency_ghz"].iloc[0]
    assert free["margin_db"].is_monotonic_decreasing and (free["frequency_ghz"] > 25.5).all()  # its mast sends high
    tightest = free.iloc[-1]
    following = asking.assign(frequency_ghz=tightest["frequency_ghz"], polarization=tightest["polarization"])
    assert assessed(following, "la")["decisions"]["decision"].item() == "grant"


def test_a_conflict_within_one_network_only_warns_where_it_is_accepted():
    own = rows("cliff_new").assign(owner="A"), rows("cliff_reg").assign(owner="a")
    assert "1 decision" in geotool.assess(own[0], stations=own[1]).view.conclusion
    assert geotool.assess(own[0], stations=own[1], accept_own=True)["decisions"]["decision"].item() == "grant"
    for owner in ("B", None):
        others = geotool.assess(own[0].assign(owner=owner), stations=own[1], accept_own=True)
        assert others["decisions"]["decision"].item() == "condition"


def test_a_transmitter_on_the_mast_of_another_receiver_fails_on_its_channel_however_weak():
    old = link("old", 45, 8.99, 45, 9.05, eirp_dbw_mhz=-30, antenna_class="etsi4")
    new = link("new", 45.0006, 9.05, 45.0026, 9.05, eirp_dbw_mhz=-60, antenna_class="etsi4")
    assert geotool.assess(table(new), stations=table(old))["decisions"]["cure"].item().startswith("move to")


def test_two_owners_hubs_disturb_each_other():
    old = rows("hub_reg").assign(owner="A")
    new = old.assign(id="NEW", lon=9.0, owner="B")
    assert geotool.assess(new, FEW_SATELLITES, stations=old)["decisions"]["decision"].item() == "condition"
    assert (
        geotool.assess(new.assign(owner="A"), FEW_SATELLITES, stations=old)["decisions"]["decision"].item() == "grant"
    )


def test_a_chain_of_changes_that_fails_at_its_end_takes_three_rounds_and_protects_every_licence(monkeypatch):
    """Each link would take the channel of the next, on one hop. The last lacks its power."""
    count = 8
    old = table(*(link(f"L{n}", 45, 9, 45, 9.05, frequency_ghz=38.001 + 0.5 * n, owner=f"O{n}") for n in range(count)))
    new = old.assign(frequency_ghz=old["frequency_ghz"] + 0.5)
    new.loc[count - 1, "eirp_dbw_mhz"] = np.nan
    decided = []
    decide = Decider.decide
    monkeypatch.setattr(Decider, "decide", lambda self, rows: decided.append(rows) or decide(self, rows))
    result = geotool.assess(new, {"assess.bands_ghz": []}, stations=old, replace=True)
    assert result["granted"].empty and len(decided) <= 3 * count


def test_both_directions_of_a_link_add_up_at_a_third_receiver():
    """On one channel, and placed alike on either side of its beam, they give 3.01 dB more than one."""
    old = table(link("old", 45, 9.2, 45, 9.0, eirp_dbw_mhz=-10))
    out = link("new", 45.01, 9.002, 44.99, 9.002, eirp_dbw_mhz=0)
    back = link("new", 44.99, 9.002, 45.01, 9.002, eirp_dbw_mhz=0)
    found = (geotool.assess(table(*new), stations=old)["findings"] for new in ([out], [out, back]))
    one_db, both_db = (each.query("victim == 'old'")["margin_db"].min() for each in found)
    assert one_db - both_db == pytest.approx(3.01, abs=0.02)
