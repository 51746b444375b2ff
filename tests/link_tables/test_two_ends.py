"""Tables with a column for each end. All are made up, in the styles of planning tools."""

import csv

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool import ReadOptions
from geotool.model.links.network import Network
from geotool.model.links.plans import bundled_plans
from geotool.readers.stations import read_stations
from tests.link_tables.tables import advised_columns, read, read_text, said
from tests.readers.test_links import register
from tests.readers.test_register_conventions import SAVED

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# For each field: some of its headers, their unit, and the cells of the two ends.
ENDS = {
    "lat": (("Latitude", "lat"), "", 45.0, 45.01),
    "lon": (("Longitude", "Long"), "", 9.0, 9.1),
    "ground_m": (("Ground elevation", "Elevation", "Altitude", "Ground AMSL"), "(m)", 100, 300),
    "height_m": (("Antenna height", "TR Antenna height", "Ant Ht", "Height AGL"), "(m)", 20, 45.5),
    "gain_dbi": (("Gain", "TR Antenna gain"), "(dBi)", 41, 36),
    "frequency_ghz": (("Frequency", "Tx Freq", "#1 Design frequency"), "(MHz)", 24563, 25571),
    "bandwidth_mhz": (("Bandwidth", "Channel width"), "(MHz)", 28, 14),
    "power_dbw": (("Power", "Tx power"), "(dBm)", 20, 17),
    "feeder_loss_db": (("Feeder loss", "TX line loss", "Total losses"), "(dB)", 1, 2.5),
    "threshold_dbm": (("Threshold", "RX threshold level"), "(dBm)", -70, -68),
    "polarization": (("Polarization", "Pol"), "", "V", "H"),
}
# The same link, a row for each direction. The powers are 20 - 30 - 1 and 17 - 30 - 2.5 dBW.
CLEAN = {
    "lat": [45, 45.01], "lon": [9, 9.1], "rx_lat": [45.01, 45], "rx_lon": [9.1, 9], "ground_m": [100, 300],
    "rx_ground_m": [300, 100], "height_m": [20, 45.5], "rx_height_m": [45.5, 20], "gain_dbi": [41, 36],
    "rx_gain_dbi": [36, 41], "frequency_ghz": [24.563, 25.571], "bandwidth_mhz": [28, 14], "power_dbw": [-11, -15.5],
    "rx_feeder_loss_db": [2.5, 1], "threshold_dbm": [-68, -70], "polarization": ["V", "H"],
}  # fmt: skip
MARKS = (
    ("S1", "S2"), ("A", "B"), ("Site A", "Site B"), ("1", "2"), ("Site 1", "Site 2"), ("Near", "Far"),
    ("Near end", "Far end"), ("Local", "Remote"), ("Left", "Right"), ("NE", "FE"), ("A end", "Z end"),
    ("Tx site", "Rx site"),
)  # fmt: skip
FORMS = ("{name} {unit} {end}", "{name} {end} {unit}", "{end} {name} {unit}", "{name} ({end}) {unit}", "above", "below")


def spelt(marks, form, names, by_end=False):
    """Return the rows of a table. In a header of two rows, a label stands over the first of its columns only."""
    places = [(field, end) for field in ENDS for end in (0, 1)]
    if form == "above" or (by_end and form != "below"):
        places.sort(key=lambda place: place[1])
    cells = ["L1", *(ENDS[field][2 + end] for field, end in places)]
    if form in ("above", "below"):
        rows = [[marks[end] for _, end in places], [f"{names[field]} {ENDS[field][1]}" for field, _ in places]]
        top, bottom = rows if form == "above" else rows[::-1]
        top = [label if label != before else "" for before, label in zip(["", *top], top, strict=False)]
        return [["Link ID", *top], ["", *bottom], cells]
    headers = [form.format(name=names[field], unit=ENDS[field][1], end=marks[end]).strip() for field, end in places]
    return [["Link ID", *headers], cells]


def written(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def assert_clean(data):
    assert {name: data[name].tolist() for name in CLEAN} == {name: pytest.approx(each) for name, each in CLEAN.items()}
    assert data.warnings == []


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(MARKS),
    st.sampled_from(FORMS),
    st.fixed_dictionaries({field: st.sampled_from(each[0]) for field, each in ENDS.items()}),
    st.booleans(),
    st.sampled_from([str, str.upper, lambda text: text.lower().replace(" ", "_")]),
)
def test_any_spelling_equals_the_clean_table(tmp_path_factory, marks, form, names, by_end, restyle):
    if marks[0] == "1":  # the channel's number could be the end's
        names["frequency_ghz"] = "Frequency"
    *headers, cells = spelt(marks, form, names, by_end)
    rows = [*([restyle(header) for header in row] for row in headers), cells]
    data = read_stations(written(tmp_path_factory.mktemp("ends") / "a.csv", rows), ReadOptions())
    assert_clean(data)
    again = read_stations(register(data).layer(), ReadOptions())
    assert_clean(again)


@pytest.fixture
def planners(tmp_path):
    return written(tmp_path / "a.csv", spelt(MARKS[0], FORMS[0], {name: each[0][-1] for name, each in ENDS.items()}))


@pytest.mark.parametrize("way", SAVED)
def test_saved_again(planners, way):
    planners.write_bytes(SAVED[way](planners.read_text()))
    assert_clean(read_stations(planners, ReadOptions()))


def test_the_output_of_a_link_reads_back_without_a_warning(planners, tmp_path):
    geotool.link(planners).save(tmp_path / "out", formats="gpkg")
    assert_clean(read_stations(tmp_path / "out" / "link.gpkg", ReadOptions()))


HOP = "lat A,lon A,lat B,lon B,{}\n45,9,45,9.1,{}"
TX_RX = "Tx lat,Tx lon,Rx lat,Rx lon,Freq (GHz),{}\n45,9,45,9.1,26,{}"


@pytest.mark.parametrize(
    ("table", "headers", "cells", "field", "values"),
    [
        (HOP, "Tx freq A,Rx freq A", "24563,25571", "frequency_ghz", [24.563, 25.571]),
        (HOP, "Tx freq B,Rx freq B", "24563,25571", "frequency_ghz", [25.571, 24.563]),
        (HOP, "Tx freq,Rx freq", "24563,25571", "frequency_ghz", [24.563, 25.571]),
        (HOP, "Freq B to A,Freq A to B", "24563,25571", "frequency_ghz", [25.571, 24.563]),
        (HOP, "Freq AB,Freq BA", "24563,25571", "frequency_ghz", [24.563, 25.571]),
        (HOP, "Frequency,Freq A,Freq B", "26000,24563,25571", "frequency_ghz", [24.563, 25.571]),
        (HOP, "Freq A,Freq B", "60480,60480", "frequency_ghz", [60.48, 60.48]),
        (HOP, "Tx power A (dBm),Rx power A (dBm),Rx power B (dBm)", "20,-40,-41", "power_dbw", [-10]),
        (HOP, "Power A (W),Power B (W),Loss (dB)", "1,10,2", "power_dbw", [-2, 8]),
        (HOP, "Power A (W),Power B (W),Loss A (dB)", "1,10,2", "power_dbw", [-2, 10]),
        (HOP, "ERP A (dBW),ERP B (dBW)", "30,20", "eirp_dbw", [32.15, 22.15]),
        (HOP, "Freq A,Freq B,Tx loss A,Rx loss A,Tx loss B,Rx loss B", "25,26,1,2,3,4", "rx_feeder_loss_db", [4, 2]),
        (HOP, "Freq A,Freq B,Emission A,Emission B", "25,26,28M0D7W,7M00D7W", "bandwidth_mhz", [28, 7]),
        (HOP, "Freq A,Freq B,Bandwidth B", "25,26,28", "bandwidth_mhz", [28, 28]),
        (HOP, "Freq A,Freq B,Az A,Az B,Elevation A,Elevation B", "25,26,90,270,1,-2", "elevation_deg", [1, -2]),
        (HOP, "Freq A,Freq B,Elevation A,Elevation B", "25,26,120,40", "ground_m", [120, 40]),
        (HOP, "Altitude A,Altitude B,Antenna AMSL A,Antenna AMSL B", "100,300,120,345", "rx_height_m", [45]),
        (TX_RX, "Tx power (dBm),Rx power (dBm)", "20,-45", "power_dbw", [-10]),
        (TX_RX, "Tx power (dBm),Rx power (dBm)", "20,17", "power_dbw", [-10, -13]),
        (TX_RX, "Tx gain,Rx gain", "41,36", "rx_gain_dbi", [36]),
        ("{}\n{}", "LATA,LONA,LATB,LONB,GAINA,GAINB", "45,9,45,9.1,41,36", "rx_gain_dbi", [36]),
        ("{}\n{}", "lat,lon,lat2,lon2,h1,h2", "45,9,45,9.1,20,45", "rx_height_m", [45]),
        ("{}\n{}", "Coordinates A,Coordinates B", '"45, 9","45, 9.1"', "rx_lon", [9.1]),
    ],
)  # fmt: skip
def test_ends_and_directions(table, headers, cells, field, values):
    assert read_text(table.format(headers, cells))[field].tolist() == pytest.approx(values)


def test_a_choice_for_one_end_holds_for_the_other():
    text = "lat hill,lon hill,lat town,lon town,P hill,P town\n45,9,45,9.1,20,17"
    columns = {"lat": "lat hill", "rx_lat": "lat town", "power_dbm": "P hill"}
    assert read_text(text, columns=columns).rows[["lon", "power_dbw"]].to_numpy().tolist() == [[9, -10], [9.1, -13]]


def test_a_second_channel_is_asked_about_and_then_named():
    text = HOP.format("#1 Frequency A,#1 Frequency B,#2 Frequency A,#2 Frequency B", "24563,25571,24591,25599")
    with pytest.raises(geotool.InputError, match="could be the column"):
        read_text(text)
    data = read_text(text, columns={"frequency": "#2 Frequency A"})
    assert data["frequency_ghz"] == pytest.approx([24.591, 25.599]) and "'#1 Frequency B'" in said(data)
    assert read_text(text.replace("24591,25599", ","))["frequency_ghz"] == pytest.approx([24.563, 25.571])


def test_a_second_position_with_no_known_mark_is_named():
    cells = {"Lat partner": 45.2, "Lon partner": 9.3}
    (columns,) = advised_columns(read(cells).warnings[0])
    assert read(cells, columns=columns)["rx_lat"].tolist() == [45.2]


def sent(out_ghz, back_ghz=None, **more):
    return {"frequency_ghz": out_ghz, "return_frequency_ghz": back_ghz, "return_eirp_dbw": 20, **more}


@pytest.mark.parametrize(
    ("first", "second", "links"),
    [
        (sent(24.563, 25.571), sent(25.571, 24.563), 1),
        (sent(24.563), sent(25.571), 1),
        (sent(24.563, 25.571), sent(25.599, 24.591), 2),
        (sent(24.563, 25.571), sent(25.571, 24.591), 2),
        (sent(24.563, 25.571, pol="V"), sent(25.571, 24.563, pol="H"), 2),
        (sent(24.563), sent(24.591), 2),
        (sent(None, band_ghz=26), sent(None, band_ghz=26), 2),
    ],
)
def test_two_way_rows_in_opposite_order_are_one_link_only_if_they_mirror(first, second, links):
    there = {"id": "A", "lat": 45, "lon": 9, "rx_lat": 45, "rx_lon": 9.1, "eirp_dbw": 30}
    rows = pd.DataFrame([there | first, there | {"id": "B", "lon": 9.1, "rx_lon": 9} | second])
    network = Network(register(read_stations(rows, ReadOptions())), bundled_plans())
    assert network.partner.tolist() == [1, 0, 3, 2][: 2 * links]
