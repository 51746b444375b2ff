"""Which dialog comes after a result. That module needs no QGIS."""

import runpy

import pytest

from tests.helpers import ROOT

next_step = runpy.run_path(str(ROOT / "geotool/qgis_plugin/geotool_qgis/steps.py"))["next_step"]
MAP = {"reach_km": 9, "link_ghz": 25.571, "height_m": 25, "rx_height_m": 25, "gain_dbi": 40, "bandwidth_mhz": 28}


def test_where_the_asked_channel_is_closed_the_design_takes_the_other_and_no_more_power():
    """33 dBW/MHz over 28 MHz is 47.4716 dBW."""
    answer = MAP | {"reason_percent": {"other channel": 30}, "other_ghz": 25.655, "eirp_dbw": 47.472}
    given = next_step("zones", {"OUTPUT": "mast", "DEM": "hills.tif"}, answer, {}).given
    assert (given["FREQUENCY_GHZ"], given["EIRP_DBW"], given["DEM"]) == (25.655, 47.47, "hills.tif")
    assert "OUTPUT" not in given


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("zones", MAP | {"reason_percent": {"terrain": 100}, "other_ghz": None}),
        ("link", {"fails": 2, "worst": [{"level_dbm": -90}]}),
        ("link", {"fails": 0, "worst": [{"level_dbm": None}]}),
    ],
)
def test_nothing_follows_a_closed_map_or_a_link_that_fails_or_has_no_power(name, answer):
    assert next_step(name, {}, answer, {}) is None
