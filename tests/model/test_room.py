"""The room skips positions by their bounds, and must still be the least over all of them."""

import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

import geotool
from geotool.commands.common.inputs import as_ground, read_sources
from geotool.model.capacity.room import HubRoom
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.joint import deploy
from geotool.model.paths.uplink import Uplink
from geotool.model.transmitters.known import assumed_kind
from tests.helpers import CITIES_728, scenario
from tests.reference import plain_allowance

SPIKE = [[-90, -30], [0, -10], [40, -30], [40.003, 0], [40.006, -30], [90, -30]]


@pytest.mark.slow
@settings(max_examples=4)
@given(
    st.floats(-80, 78),
    st.floats(-180, 178),
    st.sampled_from([45.0, 58.0, 66.0]),
    st.sampled_from([0.0, 6.0, -25.0]),
    st.sampled_from([{}, {"path__model": "p619", "path__percent": 0.01}, {"hubs__pattern": SPIKE}]),
)
@example(33.0, -119.0, 58.0, 0.0, {})  # around Los Angeles, where several positions have no room
@example(40.0, 2.0, 58.0, 0.0, {})
@example(27.0, 86.0, 58.0, -25.0, {})  # the Himalaya
def test_the_room_is_the_least_over_all_positions(south, west, gain_dbi, tilt_deg, more):
    chosen = scenario(drs__gain_dbi=gain_dbi, hubs__downtilt_deg=tilt_deg, **more)
    ground = as_ground(None)
    cities = read_sources(CITIES_728, None, chosen, None)
    sources = deploy(chosen, ground, cities)
    lat, lon = np.random.default_rng(1).uniform((south, west), (south + 2, west + 2), (200, 2)).T
    hubs = Newcomers(assumed_kind(chosen), ground, lat, lon)

    found = HubRoom(sources, hubs.kind).at(hubs)
    alone_db = []
    for drs_deg in chosen.drs.longitudes_deg:
        one = chosen.replace({"drs.longitudes_deg": [drs_deg]})
        own = deploy(one, ground, cities)
        alone_db.append(HubRoom(own, own.kind).at(Newcomers(own.kind, ground, lat, lon)).room_db)
    np.testing.assert_allclose(found.room_db, np.min(alone_db, axis=0), atol=0.02)
    np.testing.assert_allclose(np.array(alone_db)[found.position, np.arange(len(lat))], found.room_db, atol=0.02)


@pytest.mark.parametrize(
    ("south", "west", "drs_deg", "gain_dbi"),
    [(44, -1, 77, 58), (31, -121, -49, 58), (38, -80, -139, 50), (-30, -55, 21.5, 66)],
)
def test_the_room_holds_at_every_pointing_and_is_not_far_too_low(south, west, drs_deg, gain_dbi):
    chosen = scenario(drs__longitudes_deg=[drs_deg], drs__gain_dbi=gain_dbi)
    ground = as_ground(None)
    sources = deploy(chosen, ground, read_sources(CITIES_728, None, chosen, None))
    hubs = Newcomers(
        sources.kind, ground, *np.random.default_rng(2).uniform((south, west), (south + 9, west + 9), (25, 2)).T
    )
    deployed, new = Uplink(sources, drs_deg), Uplink(hubs, drs_deg)
    directions = new.directions.astype(float) / np.linalg.norm(new.directions.astype(float), axis=0)
    allowed = [plain_allowance(each, deployed.directions, deployed.power, gain_dbi) for each in directions.T]
    plain_db = 10 * np.log10(allowed) - new.level_dbw_mhz - 148
    found_db = HubRoom(sources, hubs.kind).at(hubs).room_db[new.index]
    too_high_db = np.maximum(found_db, 0) - np.maximum(plain_db, 0)  # under one hub, there is no room either way
    # Beside a place that is just under the criterion, both grids err by up to a node: ours down, and the plain one up.
    assert too_high_db.max() < 0.03 and too_high_db.min() > -4 and np.median(too_high_db) > -1.5


@pytest.mark.parametrize("site", [(47, 3), (33, -97.9), (52, 20), (-10, -50)])
def test_a_site_has_the_room_that_allot_gives_to_that_spot(site):
    released = {"cities.bundled": "natural-earth"}
    spot = shapely.box(site[1] - 0.002, site[0] - 0.002, site[1] + 0.002, site[0] + 0.002)
    assert (
        geotool.check(None, released, site=site).summary["hub_room"]
        == geotool.allot(None, released, area=spot).summary["hubs"]
    )
