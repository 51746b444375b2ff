"""Any scenario within the ranges gives physical figures, or a clear error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotool import GeotoolError
from tests.properties.physical import faults_of, is_clear
from tests.properties.scenarios import COMMANDS, changes_for, outcome


def require_sound(name, changes):
    try:
        result = outcome(name, changes)
    except GeotoolError as error:
        assert is_clear(error), (changes, error)
    else:
        assert not list(faults_of(result)), changes


@pytest.mark.parametrize("name", COMMANDS)
@settings(max_examples=4)
@given(data=st.data())
def test_any_scenario(name, data):
    require_sound(name, data.draw(changes_for(name)))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("run", {"hubs.alpha": 1, "hubs.cell_radius_km": 50}),
        ("pixels tables", {"sensor.links_per_pixel": 10**30}),
        ("metsat budget", {"metsat.power_dbw": -20, "metsat.satellite_gain_dbi": 0}),
        ("metsat budget", {"metsat.fixed_systems": 10**30, "metsat.short_term_sources": 10**30}),
        ("isl", {"isl.calibration_angle_deg": 0}),
        ("check site", {"hubs.pattern": [[0, -400], [90, 0]], "hubs.gain_dbi": 0}),
        ("plan", {"hubs.deployment_factor": 0.0001, "drs.inclination_deg": 3}),
    ],
)
def test_the_ends_of_some_ranges(name, changes):
    require_sound(name, changes)


def test_no_elevation_limit_exists_under_the_lowest_side_lobe():
    # F.699 gives a 41 dBi dish no less than 10 - 10 log(46.2) = -6.6 dBi; equation (4) asks for about -35.
    result = outcome("pixels tables", {"sensor.link_zenith_gain_dbi": -50})
    assert result.summary["max_elevation_deg"] is None and "no elevation is low enough" in repr(result)
