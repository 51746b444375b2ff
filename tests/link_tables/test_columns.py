"""A column that matters is used or named, and a value that cannot be right draws a warning."""

import numpy as np
import pytest

import geotool
from geotool import ReadOptions
from geotool.readers.stations import read_stations
from tests.helpers import FAULTS
from tests.link_tables.tables import advised_columns, read, said
from tests.readers.test_links import register

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FILES = FAULTS / "files"


@pytest.mark.parametrize(("name", "verdicts", "margin_db"), [("two_way", 2, -6.53), ("elev_angle", 1, -5.53)])
def test_the_station_that_fails_is_found(name, verdicts, margin_db):
    stations = geotool.check(FILES / f"{name}.csv", assume="none")["stations"]
    assert stations["verdict"].tolist() == ["pass", "fail"][-verdicts:]
    assert stations["margin_db"].iloc[-1] == pytest.approx(margin_db, abs=0.01)


@pytest.mark.parametrize(
    ("name", "field", "value"),
    [
        ("elev_angle.csv", "elevation_deg", 5),
        ("height_advice.csv", "height_m", 30),
        ("total_loss.csv", "power_dbw", -6.5),
        ("uke_rx_gain.xlsx", "rx_gain_dbi", 46.8),
    ],
)
def test_the_column_is_used_and_the_output_reads_back(name, field, value):
    data = read_stations(FILES / name, ReadOptions())
    for each in (data, read_stations(register(data).layer(), ReadOptions())):
        assert (each[field].tolist(), each.warnings) == ([value], [])


def test_a_height_of_0_is_missing():
    data = read_stations(FILES / "acma_zero", ReadOptions())
    assert np.isnan(data["height_m"]).all() and "A height of 0" in said(data)
    assert read({"height_m": 0})["height_m"].tolist() == [0]


def test_a_plain_height_beside_the_antennas_is_asked_about():
    with pytest.raises(geotool.InputError, match="'Height' does not say") as asked:
        read_stations(FILES / "plain_height.csv", ReadOptions())
    choices = advised_columns(asked.value.template)
    ground, unused = (read_stations(FILES / "plain_height.csv", ReadOptions(columns=each)) for each in choices)
    assert (ground["height_m"][0], ground["ground_m"][0], unused["height_m"][0]) == (18, 410, 18)
    assert "'Height'" in said(unused)


@pytest.mark.parametrize(
    ("cells", "gives", "named"),
    [
        ({"Tower height": 60, "Height": 30}, {"height_m": 30}, "Tower height"),
        ({"Antenna height": 640, "Height AGL": 30}, {"height_m": 30}, "Antenna height"),
        ({"DR Antenna gain": 35, "TR Antenna gain": 41}, {"gain_dbi": 41}, "DR Antenna gain"),
        ({"Elevation": 12, "Elevation angle": 2}, {"ground_m": 12, "elevation_deg": 2}, None),
        ({"Elev (°)": 2, "Ground elevation above mean sea level [m]": 9}, {"ground_m": 9, "elevation_deg": 2}, None),
        ({"Altura antena (msnm)": 640, "Altura": 30}, {"ground_m": 610, "height_m": 30}, None),
        ({"Antenna height ASL": 640}, {"height_m": np.nan, "ground_m": np.nan}, "Antenna height ASL"),
        ({"Antenna altitude": 30, "Ground": 610}, {"height_m": np.nan}, "Antenna altitude"),
        ({"Antenna height (m)": 30.5, "Antenna height (ft)": 100}, {"height_m": 30.5}, None),
        ({"Power (W)": 1, "Feeder loss": 2, "Total loss": 5}, {"power_dbw": -5}, "Feeder loss"),
        ({"Power (W)": 1, "Feeder loss": 2, "Total loss": 140}, {"power_dbw": -2}, "Total loss"),
        ({"Power (W)": 1, "Feeder loss": 2, "Radome loss": 1}, {"power_dbw": -2}, "Radome loss"),
        ({"Received power (dBm)": -45}, {"power_dbw": np.nan}, "Received power (dBm)"),
        ({"System gain (dB)": 60}, {"gain_dbi": np.nan}, "System gain (dB)"),
        ({"ANTHEIGHT": 30}, {"height_m": np.nan}, "ANTHEIGHT"),
        ({"Rx azimuth": 200}, {"azimuth_deg": np.nan}, "Rx azimuth"),
    ],
)
def test_the_header_that_says_more_wins_and_the_other_is_named(cells, gives, named):
    data = read(cells)
    assert {name: data[name][0] for name in gives} == pytest.approx(gives, nan_ok=True)
    assert repr(named) in said(data) if named else not data.warnings
    again = read_stations(register(data).layer(), ReadOptions())
    assert again["power_dbw"] == pytest.approx(data["power_dbw"], nan_ok=True)  # no loss is taken twice


@pytest.mark.parametrize(
    ("cells", "readings"),
    [
        ({"Ground": 610, "Height AMSL (ft)": 2100}, [("height_m", 30.08)]),
        ({"Ground": 610, "Antenna elevation (m)": 640}, [("height_m", 30)]),
        ({"Power (W)": 1, "Branching loss (dB)": 3}, [("power_dbw", -3)]),
        ({"Radiated power (dBm/MHz)": 40}, [("eirp_dbw_mhz", 10)]),
        ({"Radiated power (W)": 100}, [("eirp_dbw", 20)]),
        ({"Ground": 610, "Clutter height": 15}, []),
        ({"Ground": 610, "Tower height AMSL": 660}, []),
        ({"Power (W)": 1, "Atmospheric loss (dB)": 1}, []),
        ({"Radiated power (dBm/100kHz)": 30}, []),
        ({"Noise power (dBm)": -9}, []),
    ],
)
def test_advice_leads_to_the_right_value_or_is_not_given(cells, readings):
    (warning,) = read(cells).warnings
    assert repr([*cells][-1]) in warning
    for columns, (field, value) in zip(advised_columns(warning), readings, strict=True):
        data = read(cells, columns=columns)
        assert (data[field][0], data.warnings) == (pytest.approx(value), [])


def test_an_antennas_elevation_that_is_like_a_height_is_asked_about():
    with pytest.raises(geotool.InputError, match="could be the beam's angle") as asked:
        read({"Antenna elevation": 25})
    assert read({"Antenna elevation": 25}, columns=advised_columns(asked.value.template)[1])["height_m"][0] == 25


SOUND = {"rx_lat": 45.0, "rx_lon": 9.1, "frequency_ghz": 26, "bandwidth_mhz": 28, "gain_dbi": 40, "height_m": 30}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"height_m": 600}, "mast is over"),
        ({"rx_height_m": 600}, "mast is over"),
        ({"ground_m": 8000}, "ground is over"),
        ({"rx_lon": -70}, "far end is over 250 km"),
        ({"azimuth_deg": 270}, "azimuth misses"),
        ({"ground_m": 100, "rx_ground_m": 500, "elevation_deg": -2.9}, "elevation misses"),
        ({"elevation_deg": 45}, "from level"),
        ({"rx_gain_dbi": 70}, "too high for a dish"),
        ({"frequency_ghz": 0.026, "bandwidth_mhz": 1}, "too high for a dish"),
        ({"gain_dbi": 0.6}, "too low for a link"),
        ({"kind": "hub", "beamwidth_deg": 60}, "too wide for its gain"),
        ({"eirp_dbw": 75}, "An e.i.r.p. is beyond"),
        ({"eirp_dbw_mhz": 65}, "A density is beyond"),
        ({"power_dbw": 20}, "A power is beyond"),
        ({"power_dbw": -10, "eirp_dbw": 60}, "far from the power plus"),
        ({"feeder_loss_db": 30}, "feeder loses"),
        ({"bandwidth_mhz": 2800}, "too wide or too narrow"),
        ({"bandwidth_mhz": 0.028}, "too wide or too narrow"),
    ],
)
def test_a_value_that_cannot_be_right(cells, words):
    (warning,) = read(SOUND | cells).warnings
    assert words in warning and ": A (" in warning


def test_a_steep_beam_is_right_if_the_far_end_is_there():
    """600 m up in 788 m is 37.3°."""
    assert read(SOUND | {"rx_lon": 9.01, "ground_m": 100, "rx_ground_m": 700, "elevation_deg": 37}).warnings == []
