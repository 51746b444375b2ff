"""One made-up link, as engineers and planning tools keep it. Each table is read right, or its column is named."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool import ReadOptions
from geotool.readers.stations import read_stations
from tests.link_tables.tables import advised_columns, read_text, said
from tests.readers.test_register_conventions import SAVED
from tests.studies.assess.links import FEW_SATELLITES, link

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLANNERS = Path(__file__).parent / "planners"
BOTH_WAYS = {
    "lon": [9, 9.1], "rx_lon": [9.1, 9], "height_m": [20, 45], "rx_height_m": [45, 20], "gain_dbi": [41, 36],
    "rx_gain_dbi": [36, 41], "frequency_ghz": [24.563, 25.571], "bandwidth_mhz": [28, 28],
}  # fmt: skip
# 20 dBm into 41 dBi, and 17 dBm into 36 dBi.
EIRP_DBW = {
    **dict.fromkeys(("camel_case", "end_2_first", "go_and_return", "left_right", "remote"), (31, 23)),
    **dict.fromkeys(("site_a_in_feet", "spanish", "split_degrees"), (31, 23)),
    "rx_first": (31, 26),  # the far end is assumed to have the near end's radio
    "s1_s2": (29.5, 20.5),  # after 1.5 and 2.5 dB of loss
}
NAMED = {"s1_s2": "'Circuit branching loss (dB) S1'", "left_right": "'Right Tilt'"}


@pytest.mark.parametrize("name", EIRP_DBW)
def test_both_ends_are_read(name):
    data = read_stations(PLANNERS / f"{name}.csv", ReadOptions())
    for field, values in BOTH_WAYS.items():
        assert data[field] == pytest.approx(values, abs=0.002), field
    eirp_dbw = data.rows["eirp_dbw"].fillna(data.rows["power_dbw"] + data.rows["gain_dbi"])
    assert eirp_dbw.tolist() == pytest.approx(EIRP_DBW[name], abs=0.01)
    assert NAMED[name] in said(data) if name in NAMED else not data.warnings


def test_a_table_from_excel_goes_through_the_studies(tmp_path):
    """A receiver at the near mast, aimed at the far one, hears only the way back."""
    path = tmp_path / "links.csv"
    path.write_bytes(SAVED["excel in France"]((PLANNERS / "site_a_in_feet.csv").read_text("utf-8")))
    scenario = geotool.Scenario().replace(FEW_SATELLITES)
    checked = geotool.check(path, assume="none", scenario=scenario)["stations"]
    assert checked["eirp_dbw_mhz"].tolist() == pytest.approx(np.array([31, 23]) - 10 * np.log10(28), abs=0.01)
    assert geotool.link(path)["links"]["frequency_ghz"].tolist() == pytest.approx([24.563, 25.571])

    victim = pd.DataFrame([link("OLD", 45, 9.1, 45, 9, frequency_ghz=25.571, owner="X", ground_m=300, rx_ground_m=100)])
    assert set(geotool.assess(path, scenario=scenario)["decisions"]["decision"]) == {"grant"}
    assert "grant" not in set(geotool.assess(path, stations=victim, scenario=scenario)["decisions"]["decision"])


def test_a_study_gives_the_warning_and_its_output_reads_back_with_none(tmp_path):
    """The path's losses come out beside the fields, and must not be advised as a feeder's."""
    result = geotool.link(PLANNERS / "s1_s2.csv")
    assert "'Free space loss (dB)'" in " ".join(result.warnings)
    result.save(tmp_path, formats="gpkg")
    again = read_stations(tmp_path / "link.gpkg", ReadOptions())
    assert (again["power_dbw"].tolist(), again.warnings) == ([-11, -15], [])


HOP = "lat A,lon A,lat B,lon B,Bandwidth (MHz),{}\n45,9,45,9.1,28,{}"


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("F1 (MHz),F2 (MHz)", "24563,25571"),
        ("Duplex spacing (MHz)", "1008"),
        ("ACL A (ft),ACL B (ft)", "66,148"),
        ("TX A (dBm),TX B (dBm)", "20,17"),
    ],
)
def test_a_header_that_says_too_little_is_named(headers, cells):
    warnings = said(read_text(HOP.format(headers, cells)))
    assert all(repr(header) in warnings for header in headers.split(","))


def test_a_duplex_spacing_is_advised_as_no_frequency():
    (warning,) = read_text(HOP.format("Duplex spacing (MHz)", "1008")).warnings
    assert advised_columns(warning) == []


def test_the_advice_on_a_low_and_a_high_frequency_keeps_both():
    text = HOP.format("Freq low (MHz),Freq high (MHz)", "24563,25571")
    with pytest.raises(geotool.InputError, match="duplex pair") as asked:
        read_text(text)
    sent_ghz = [read_text(text, columns=each)["frequency_ghz"] for each in advised_columns(asked.value.template)]
    assert np.array(sent_ghz) == pytest.approx(np.array([[24.563, 25.571], [25.571, 24.563]]))


def test_a_second_position_due_east_is_named():
    text = "Lat,Lon,Lat.1,Lon.1\n45.5,9.5,45.5,9.6"
    (columns,) = advised_columns(*read_text(text).warnings)
    assert read_text(text, columns=columns)["rx_lon"].tolist() == [9.6]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HOP.format("Frequency Tx/Rx (MHz)", "24563/25571"), "is two numbers"),
        ("Site A,Lat,Lon,Site B,Lat,Lon\nHill,45,9,Town,45.1,9.1", "put A after each header"),
        (",Hill,Town\nLatitude,45.0,45.1\nLongitude,9.0,9.1\nGain (dBi),41,36", "run down the first column"),
        ("site_0_lat,site_0_lon,site_1_lat,site_1_lon,freq_1,freq_2\n45,9,45,9.1,25,26", "'freq_1' or 'freq_2'"),
    ],
)
def test_a_table_that_cannot_be_read_is_told_why(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    with pytest.raises(geotool.InputError, match=cause):
        read_stations(tmp_path / "a.csv", ReadOptions())
