"""The bound of a square is never below what a hub anywhere in it gives, or meets."""

from functools import cache

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from geotool.commands.common.inputs import as_ground, read_sources
from geotool.geometry import relay
from geotool.model.capacity.bounds import SPREAD, NewcomerBound, Squares
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.joint import deploy
from geotool.model.paths.uplink import Paths, Uplink
from geotool.model.receivers.relay.allowance import Allowance
from geotool.model.transmitters.known import assumed_kind
from tests.helpers import scenario, three_cities
from tests.model.test_room import SPIKE
from tests.reference import plain_allowance

MADRID = (40.4, -3.7)
SPREAD_DEG = 3


@cache
def ground():
    return as_ground(None)


def places_around(lat_deg, lon_deg):
    """Random places, and as many in the very corners of their squares."""
    offsets_deg = np.random.default_rng(1).uniform(-SPREAD_DEG, SPREAD_DEG, (2, 300))
    anywhere = np.array([[lat_deg], [lon_deg]]) + offsets_deg
    corners = np.round(2 * anywhere) / 2 + 1e-4 * np.sign(offsets_deg[::-1])
    return np.hstack([anywhere, corners])


@given(st.floats(-78, 70), st.floats(35, 70), st.floats(8, 30))
@example(-3.7, 58.0, 20.0)
@example(70.0, 66.0, 8.0)
def test_the_bound_never_allows_more_than_the_exact_sum_does(drs_deg, gain_dbi, eirp_dbw_mhz):
    chosen = scenario(drs__longitudes_deg=[drs_deg], drs__gain_dbi=gain_dbi, hubs__eirp_dbw_mhz=eirp_dbw_mhz)
    deployed = Uplink(deploy(chosen, ground(), read_sources(three_cities(), None, chosen, None)), drs_deg)
    new = Newcomers(assumed_kind(chosen), ground(), *places_around(*MADRID)[:, ::20])
    squares = Squares(new.sites)
    centres = relay.direction(squares.centres.xyz_km, drs_deg)
    least = Allowance(deployed.field(), chosen, centres, SPREAD).least_around(centres)
    for square, bound in enumerate(least):
        for direction in relay.direction(
            new.sites.xyz_km[:, squares.members(np.array([square]))].astype(float), drs_deg
        ).T:
            assert bound <= plain_allowance(direction, deployed.directions, deployed.power, gain_dbi, nodes=21)


@given(
    st.floats(-78, 78),
    st.floats(-80, 80),
    st.sampled_from([0.0, 3.0, 10.0]),
    st.sampled_from([0.0, 6.0, -25.0]),
    st.sampled_from([{}, {"path__model": "p619", "path__percent": 0.01}, {"hubs__pattern": SPIKE}]),
)
@example(0.0, 80.0, 0.0, 0.0, {})  # on the limb
@example(40.0, 10.0, 0.0, 0.0, {"hubs__pattern": SPIKE})
@example(70.0, 10.0, 0.0, 0.0, {"path__model": "p619", "path__percent": 0.01})
@example(84.0, 0.0, 10.0, 0.0, {})  # in view only at the top of the swing
def test_the_bound_is_never_below_the_level_of_one_hub(lat_deg, lon_deg, inclination_deg, tilt_deg, more):
    chosen = scenario(
        drs__longitudes_deg=[0], drs__inclination_deg=inclination_deg, hubs__downtilt_deg=tilt_deg, **more
    )
    new = Newcomers(assumed_kind(chosen), ground(), *places_around(lat_deg, lon_deg))
    squares = Squares(new.sites)
    for phase_deg in np.arange(0.0, 360, 30):
        most_of_one = np.full(len(new.sites), -np.inf)  # in a square that is left out
        over_lat_deg, over_lon_deg = map(float, chosen.drs.relays[0].place_deg(phase_deg))
        for square, most_db in zip(
            *NewcomerBound(new.kind).toward(new, squares.centres, over_lon_deg, over_lat_deg), strict=True
        ):
            most_of_one[squares.members(np.array([square]))] = most_db
        paths = Paths(new, np.arange(len(new.sites)), chosen.drs.relays[0].xyz_km(phase_deg))
        assert (most_of_one[paths.index] >= paths.level_dbw_mhz).all()
