"""One link into another: the worked case, random pairs, and a crowded register."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.model.links import interference
from geotool.model.links.paths import LinkPaths
from geotool.model.receivers.link_victim import LinkVictims
from tests.helpers import hills
from tests.studies.assess.links import (
    FEW_SATELLITES,
    GEOD,
    LIMIT_DBW_MHZ,
    hop_loss_db,
    level_dbw_mhz,
    link,
    random_links,
    sum_db,
    table,
)

VICTIM = link("old", 45, 8.99, 45, 9.05, frequency_ghz=26.0)
AIMED_AT_IT = link("new", 45, 8.98, 45, 9.02, frequency_ghz=26.0)


def margins_db(result, kind):
    found = result["findings"]
    return found[found["victim_kind"] == kind].set_index(["id", "victim"])["margin_db"]


def test_the_worked_case():
    """20 dBW/MHz - 135.7 dB + 40 dBi = -75.7 dBW/MHz, against -146."""
    result = geotool.assess(table(AIMED_AT_IT), FEW_SATELLITES, stations=table(VICTIM))
    assert margins_db(result, "link")["new", "old"] == pytest.approx(-70.3, abs=0.06)
    assert result["decisions"].loc[0, "victim"] in ("old", "new")


@pytest.mark.parametrize(
    ("change", "gained_db"),
    [
        ({"frequency_ghz": 26.014}, 2.94),  # half the channel, and what leaks into the other half
        ({"frequency_ghz": 26.028}, 20.6),
        ({"frequency_ghz": 26.056}, 41.5),
        ({"frequency_ghz": 26.28}, 70),
        ({"bandwidth_mhz": 7}, 5.95),
        ({"bandwidth_mhz": 112}, 0),
    ],
)
def test_the_coupling_is_the_share_of_the_victim_s_channel(change, gained_db):
    result = geotool.assess(table(AIMED_AT_IT | change), FEW_SATELLITES, stations=table(VICTIM))
    assert margins_db(result, "link")["new", "old"] == pytest.approx(-70.3 + gained_db, abs=0.08)


def test_a_coupling_that_the_user_sets_replaces_the_mask_next_door():
    def margin_db(frequency_ghz):
        new = table(AIMED_AT_IT | {"frequency_ghz": frequency_ghz})
        result = geotool.assess(new, FEW_SATELLITES | {"assess.adjacent_db": -30}, stations=table(VICTIM))
        return margins_db(result, "link")["new", "old"]

    assert [margin_db(26.028), margin_db(26.056)] == pytest.approx([-70.3 + 30, -70.3 + 41.5], abs=0.08)


def test_a_channel_over_ten_widths_away_is_free():
    result = geotool.assess(table(AIMED_AT_IT | {"frequency_ghz": 26.308}), FEW_SATELLITES, stations=table(VICTIM))
    assert margins_db(result, "link").empty


def test_the_receiver_s_own_gain_counts():
    result = geotool.assess(table(AIMED_AT_IT), FEW_SATELLITES, stations=table(VICTIM | {"rx_gain_dbi": 46}))
    assert margins_db(result, "link")["new", "old"] == pytest.approx(-76.3, abs=0.08)


def test_a_shared_site_is_in_free_space_and_flagged():
    """At 50 m and 38 GHz it is 98.0 dB. The source stands in the victim's beam, and aims at it."""
    lon, lat, _ = GEOD.fwd(9.05, 45, 270, 50)
    new = link("new", lat, lon, 45, 9.1)
    found = geotool.assess(table(new), stations=table(VICTIM | {"frequency_ghz": 38.0}))["findings"]
    harm = found[found["victim_kind"] == "link"].iloc[0]
    assert harm["margin_db"] == pytest.approx(LIMIT_DBW_MHZ - (20 - 98.0 + 40), abs=0.3)
    assert "share a site" in harm["remark"]


@pytest.mark.parametrize("seed", range(4))
def test_random_pairs_agree_with_hop_and_a_plain_sum(seed, dem):
    existing = random_links(seed, 4, "old", channels=2)
    new = random_links(100 + seed, 1, "new", channels=1)
    result = geotool.assess(new, stations=existing, dem=dem)
    applied = new.iloc[0]

    def loss_db(start, end):
        return hop_loss_db(start, end, dem)

    harm_db = {old.id: level_dbw_mhz(applied, old, loss_db) for old in existing.itertuples()}
    listed = margins_db(result, "link")["new0"]
    assert max(harm_db, key=harm_db.get) in listed
    for old in existing[existing["id"].isin(listed.index)].itertuples():
        levels_db = [harm_db[old.id]]
        if harm_db[old.id] > LIMIT_DBW_MHZ - 20:
            levels_db += [level_dbw_mhz(each, old, loss_db) for each in existing.itertuples() if each.id != old.id]
        assert listed[old.id] == pytest.approx(LIMIT_DBW_MHZ - sum_db(levels_db), abs=0.1)
    suffered_db = sum_db(level_dbw_mhz(old, applied, loss_db) for old in existing.itertuples())
    assert margins_db(result, "own receiver").item() == pytest.approx(LIMIT_DBW_MHZ - suffered_db, abs=0.1)


@pytest.fixture(scope="module")
def crowded(dem):
    existing = random_links(1, 90, "old", channels=4)
    new = random_links(2, 30, "new", channels=4)
    narrow_band = {"assess.bands_ghz": [[37.986, 38.098]]}
    return existing, new, narrow_band, geotool.assess(new, narrow_band, stations=existing, dem=dem)


def test_the_crowded_case_has_every_kind_of_decision(crowded):
    decisions = crowded[-1]["decisions"]
    assert set(decisions["decision"]) == {"grant", "condition", "refuse"}
    assert decisions["cut_db"].notna().any()
    assert decisions["new_frequency_ghz"].notna().any()


def test_what_was_granted_is_granted_again(crowded, dem, tmp_path):
    existing, _, settings, result = crowded
    result["granted"].to_file(tmp_path / "granted.gpkg")
    again = geotool.assess(tmp_path / "granted.gpkg", settings, stations=existing, dem=dem)
    assert set(again["decisions"]["decision"]) == {"grant"}


def test_a_refused_link_that_applies_again_as_advised_is_granted(crowded, dem):
    existing, new, settings, result = crowded
    cuts_db = result["decisions"]["cure"].str.extract(r"apply again with (\S+) dB less")[0].dropna().astype(float)
    assert len(cuts_db)
    for row, cut_db in cuts_db.head(3).items():
        weaker = new.loc[[row]].assign(eirp_dbw_mhz=new["eirp_dbw_mhz"][row] - cut_db)
        again = geotool.assess(weaker, settings, stations=[existing, result["granted"]], dem=dem)
        assert again["decisions"]["decision"].tolist() == ["grant"]


def test_a_plain_sum_finds_no_victim_newly_over_its_limit(crowded, dem):
    existing, _, _, result = crowded
    layer = result["granted"]
    granted = pd.DataFrame(layer).assign(lat=layer.geometry.y, lon=layer.geometry.x)
    distances_m = np.geomspace(100, 25_000, 25)
    ends = [GEOD.fwd(9, 45, 90, metres)[1::-1] for metres in distances_m]
    losses_db = [hop_loss_db((45, 9), end, dem) for end in ends]

    def loss_db(start, end):
        metres = GEOD.inv(start[1], start[0], end[1], end[0])[2]
        return np.interp(np.log(metres), np.log(distances_m), losses_db)

    def received_db(victim, sources):
        return sum_db(level_dbw_mhz(each, victim, loss_db) for each in sources.itertuples() if each.id != victim.id)

    everyone = pd.concat([existing, granted])
    before_db = np.array([received_db(old, existing) for old in existing.itertuples()]) - LIMIT_DBW_MHZ
    added_db = np.array([received_db(old, granted) for old in existing.itertuples()]) - LIMIT_DBW_MHZ
    after_db = np.array([received_db(old, everyone) for old in existing.itertuples()]) - LIMIT_DBW_MHZ
    assert (before_db > 0).any()
    assert -0.5 < np.minimum(after_db, added_db + 10).max() <= 0.1
    # A new receiver may be taken over by later stations only as an existing one may.
    assert max(received_db(new, everyone) for new in granted.itertuples()) <= LIMIT_DBW_MHZ + 0.5


def test_the_short_cut_passes_over_no_channel_that_is_free(crowded, dem, monkeypatch):
    existing, new, settings, result = crowded
    short_cut = LinkVictims.headroom_db

    def unless_sure(self, candidate, row, ways, sure):
        return short_cut(self, candidate, row, ways, sure) if sure else None

    monkeypatch.setattr(LinkVictims, "headroom_db", unless_sure)
    every_channel = geotool.assess(new.head(12), settings, stations=existing, dem=dem)
    conditions = ["decision", "cut_db", "new_frequency_ghz"]
    assert every_channel["decisions"][conditions].equals(result["decisions"][conditions].head(12))


def test_pruning_drops_no_victim(tmp_path, monkeypatch):
    hills(tmp_path / "hills.tif", 3, 45, 9)
    existing = random_links(3, 400, "old", spread_deg=1.0)
    new = random_links(4, 6, "new", spread_deg=0.3)
    traced = []
    arrivals = LinkPaths.gains

    def counting(self, register, source, *more):
        traced.append(len(source))
        return arrivals(self, register, source, *more)

    monkeypatch.setattr(LinkPaths, "gains", counting)
    pruned = geotool.assess(new, stations=existing, dem=tmp_path / "hills.tif")
    few = sum(traced)
    monkeypatch.setattr(interference, "NEGLIGIBLE_SHARE", 1e-200)
    monkeypatch.setattr(LinkVictims, "_least_share", 1e-200)
    every_pair = geotool.assess(new, stations=existing, dem=tmp_path / "hills.tif")
    assert few < (sum(traced) - few) / 1.5
    assert pruned["decisions"]["cure"].equals(every_pair["decisions"]["cure"])
    for kind in ("link", "own receiver"):
        close = margins_db(every_pair, kind).loc[lambda margin_db: margin_db < 20]
        assert len(close)
        shares = 10 ** (-margins_db(pruned, kind)[close.index] / 10)
        assert shares.to_numpy() == pytest.approx(10 ** (-close.to_numpy() / 10), abs=1e-3)
