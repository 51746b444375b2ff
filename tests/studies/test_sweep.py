"""Sweeps on this computer."""

import pytest

import geotool
from tests.helpers import scenario, three_cities


def test_a_sweep_equals_the_single_runs(cli):
    three_cities().to_csv("c.csv")
    rows = cli(
        "scan",
        "c.csv",
        "--drs",
        -41,
        "--sweep",
        "hubs.eirp_dbw_mhz=8,11",
        "--sweep",
        "hubs.altitude_m=500,terrain",
        "--json",
    ).json["sweep"]
    assert [(row["hubs_eirp_dbw_mhz"], row["hubs_altitude_m"]) for row in rows] == [
        (8, "500.0"),
        (8, "terrain"),
        (11, "500.0"),
        (11, "terrain"),
    ]
    single = geotool.scan(three_cities(), scenario(drs__longitudes_deg=[-41], scan__raster_deg=2)).summary[
        "peak_dbw_mhz"
    ]
    assert [rows[0]["peak_dbw_mhz"], rows[2]["peak_dbw_mhz"]] == pytest.approx([single, single + 3])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"hubs.tilt": [1]}, "no setting"),
        ({"isl.gain_dbi": [50]}, "no effect"),
        ({"hubs.duty": [1, 7]}, "hubs.duty = 7"),
    ],
)
def test_a_wrong_sweep_is_refused_before_it_starts(values, message):
    with pytest.raises(geotool.GeotoolError, match=message):
        geotool.sweep("scan", values)
