"""A link as it is licensed: two directions, a polarization, an owner and an antenna at each end."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool import ReadOptions
from geotool.base.messages import Speller
from geotool.model.deployments.register import StationRegister
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround
from tests.helpers import FAULTS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOP = {"id": "A", "lat": 45.0, "lon": 9.0, "rx_lat": 45.0, "rx_lon": 9.1, "frequency_ghz": 24.563}
HOP |= {"bandwidth_mhz": 28, "eirp_dbw": 30, "gain_dbi": 40}
UNEQUAL = {"ground_m": 100, "rx_ground_m": 300, "height_m": 20, "rx_height_m": 45, "rx_gain_dbi": 35}


def table(*changes):
    return pd.DataFrame([HOP | change for change in changes]).dropna(axis=1, how="all")


def read(*changes, **options):
    return read_stations(table(*changes), ReadOptions(**options))


def register(data):
    return StationRegister(data, geotool.Scenario(), BundledGround(None, None))


def said(data):
    return " ".join(map(Speller().spell, data.warnings))


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("polarization", "vertical", "polarization", "V"),
        ("Polarisation", "Horizontale", "polarization", "H"),
        ("Polarización", "h", "polarization", "H"),
        ("Antennen Polarisation", "vertikal", "polarization", "V"),
        ("polarization", "dual", "polarization", None),
        ("polarization", "H/V", "polarization", None),
        ("operator", "Acme", "owner", "Acme"),
        ("Licensee", "Acme", "owner", "Acme"),
        ("Betreiber", "Acme", "owner", "Acme"),
        ("owner", "Societa\u0300\xa0Nord", "owner", "Società Nord"),
        ("Owner", 17, "owner", "17"),
        ("owner", "unknown", "owner", None),
        ("link_id", 7, "link_id", "7"),
        ("antenna_class", "ETSI Class 3", "antenna_class", "etsi3"),
        ("Classe d'antenne", "Cat. B1", "antenna_class", "fcc-b1"),
        ("Rx antenna class", "fcc-a", "rx_antenna_class", "fcc-a"),
        ("antenna_class", "HP", "antenna_class", None),
        ("direction", "NE", "direction", None),
    ],
)
def test_a_column_gets_a_meaning_and_comes_out_as_it_went_in(header, cell, field, value):
    data = read({header: cell})
    assert data[field].tolist() == [value]
    for layer in (register(data).layer(), geotool.read_stations(table({header: cell}))):
        assert layer[header].tolist() == [cell]
        assert not [name for name in layer if name.endswith("_input")]
        assert read_stations(layer, ReadOptions())[field].tolist() == [value]


@pytest.mark.parametrize(
    "columns",
    [
        {"band": "Ka"},
        {"band_ghz": "26/28"},
        {"rx_frequency": "simplex"},
        {"rx_frequency": 0},
        {"rx_frequency": 140},
        {"rx_frequency": 5e5},
        {"rx_frequency": 24.563},
        {"rx freq main": 25.571, "rx freq spare": 25.599},
        {"Frequency to": 24.577},
        {"rx_eirp": 30},
        {"rx_eirp_dbw": -999},
        {"rx_power_dbm": -45},
    ],
)
def test_a_column_that_cannot_be_used_refuses_no_file(columns):
    data = read(columns)
    assert data["frequency_ghz"].tolist() == [24.563] and np.isnan(data["band_ghz"]).all()
    assert data.extras.iloc[0].to_dict() == columns


def test_a_way_back_that_is_not_used_is_named():
    assert "'simplex' is not a number" in said(read({"rx_frequency_ghz": "simplex"}))
    assert "no far end: A" in said(read({"rx_frequency": 25571, "rx_lat": None, "rx_lon": None}))
    assert "return_frequency" in said(read({"rx_frequency": 24.563}))
    assert len(read({"rx_frequency": 24.563}, columns={"return_frequency": "rx_frequency"})) == 2
    assert len(read({"rx_frequency": 25571, "kind": "hub"})) == 1


@pytest.mark.parametrize("header", ["link_id", "cml_id"])
def test_a_link_id_still_gives_the_id(header):
    data = read({"id": None, header: "L7"})
    assert (data["id"][0], data["link_id"][0]) == ("L7", "L7")


@pytest.mark.parametrize("header", ["return_frequency_ghz", "rx_frequency", "Fréquence retour", "Freq RX (GHz)"])
def test_a_row_with_both_directions_becomes_two(header):
    classes = {"antenna_class": "etsi3", "rx_antenna_class": "etsi2"}
    both = register(read({header: 25.571, "azimuth_deg": 91, "horizon_deg": 2} | UNEQUAL | classes))
    back = both.layer().iloc[1]
    expected = {"id": "A", "direction": "back", "frequency_ghz": 25.571, "eirp_dbw": 30, "assumed": "kind, eirp_dbw"}
    expected |= {"rx_lon": 9, "ground_m": 300, "rx_ground_m": 100, "height_m": 45, "rx_height_m": 20, "gain_dbi": 35}
    expected |= {"rx_gain_dbi": 40, "antenna_class": "etsi2", "rx_antenna_class": "etsi3"}
    assert back[list(expected)].to_dict() == expected
    assert back.geometry.x == pytest.approx(9.1) and np.isnan(back["horizon_deg"])
    # 225 m down in 7.87 km is 1.64°, and the Earth's curve adds 0.03°.
    assert both.azimuth_deg == pytest.approx([91, 270.035], abs=0.01)
    assert both.elevation_deg == pytest.approx([1.61, -1.66], abs=0.01)


def test_a_stated_elevation_gives_that_of_the_way_back():
    assert read({"rx_frequency": 25571, "elevation_deg": 5})["elevation_deg"] == pytest.approx([5, -5.053], abs=0.001)


def test_the_far_end_has_its_own_power_and_polarization():
    given = {"eirp_dbw": None, "eirp_dbw_mhz": 10, "return_eirp_dbm": 50, "pol": "V", "rx_pol": "H"}
    both = register(read(given | {"rx_frequency": 25571}))
    assert both.eirp_dbw_mhz == pytest.approx([10, 20 - 14.47], abs=0.01)
    assert both.data["polarization"].tolist() == ["V", "H"]
    assert "eirp" not in both.layer()["assumed"][1]


def test_a_row_with_only_a_band_has_two_directions_if_the_far_end_has_a_power():
    band = {"frequency_ghz": None, "Band": "26 GHz"}
    data = read(band | {"return_eirp_dbw": 20}, band | {"id": "B"})
    assert data["id"].tolist() == ["A", "A", "B"] and data["eirp_dbw"].tolist() == [30, 20, 30]
    assert data["band_ghz"].tolist() == [26] * 3 and np.isnan(data["frequency_ghz"]).all()
    assert len(read({}, defaults={"return_eirp_dbw": 20})) == 1


def test_a_way_back_that_has_its_own_row_is_not_added():
    out = {"rx_frequency": 25.571, "owner": "X"}
    back = {"id": "B", "lon": 9.1002, "rx_lon": 9.0, "frequency_ghz": 25.571, "rx_frequency": 24.563, "owner": "X"}
    assert len(read(out, back)) == 2
    assert len(read(out, back | {"owner": "Y"})) == 4


def test_a_row_that_cannot_be_read_keeps_its_place():
    data = read({"rx_frequency": 25571}, {"id": "B", "lat": None}, {"id": "C"})
    assert [(row.id, row.rows_before) for row in data.unread] == [("B", 2)]


@pytest.mark.parametrize(
    ("frequencies_ghz", "sends_from"),
    [
        ([24.563, 25.571], [9, 9.1]),
        ([None, None], [9, 9.1]),
        ([24.563, 25.599, 25.571, 24.591], [9, 9.1, 9.1, 9]),
        ([24.563, 24.591], [9, 9]),
        ([24.563, 25.291], [9, 9]),  # 728 MHz is the duplex of another band
    ],
)
def test_the_second_row_of_a_link_is_turned_round(frequencies_ghz, sends_from):
    rows = [{"link_id": "L", "part": part, "frequency_ghz": ghz} for part, ghz in enumerate(frequencies_ghz)]
    data = read(*rows)
    assert data["lon"] == pytest.approx(sends_from)
    assert ("Turned" in said(data)) == (9.1 in sends_from)
    assert read_stations(register(data).layer(), ReadOptions())["lon"] == pytest.approx(sends_from)


@pytest.mark.parametrize("field", ["polarization", "owner", "link_id"])
def test_rows_that_differ_in_one_field_are_no_repeats(field):
    assert len(read({field: "H"}, {field: "V"}, {field: "V"})) == 2


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.fixed_dictionaries(
        {"rx_frequency": st.sampled_from([25571, None]), "Polarization": st.sampled_from(["vertical", "dual", None])},
        optional={name: st.just(value) for name, value in UNEQUAL.items()}
        | {"operator": st.just("X; Y"), "antenna_class": st.just("Class 3"), "rx_antenna_class": st.just("etsi4")}
        | {"elevation_deg": st.just(2), "direction": st.just("NE")},
    ),
    st.sampled_from([{}, {"polarization": "H", "owner": "Z", "antenna_class": "fcc-a", "height_m": 12}]),
)
def test_an_output_reads_back_to_the_same_rows(columns, defaults):
    first = register(read(columns, {"id": "B", "lat": 46.0}, defaults=defaults))
    again = register(read_stations(first.layer(), ReadOptions()))
    pd.testing.assert_frame_equal(again.data.rows, first.data.rows)
    assert [set(names.split(", ")) for names in again.layer()["assumed"]] == [
        set(names.split(", ")) for names in first.layer()["assumed"]
    ]


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx"])
def test_a_saved_output_is_not_doubled_again(tmp_path, suffix):
    result = geotool.check(table({"rx_frequency": 25571, "polarization": "vertical"}), assume="none")
    result.save(tmp_path, formats=suffix)
    again = geotool.read_stations(tmp_path / f"check.{suffix}")
    assert again[["direction", "frequency_ghz"]].to_numpy().tolist() == [["out", 24.563], ["back", 25.571]]


def test_edits_of_an_output_count():
    layer = register(read({"rx_frequency": 25.571}, defaults={"polarization": "V"})).layer()
    layer.loc[1, ["eirp_dbw", "polarization"]] = [25, "H"]
    layer.loc[0, "rx_frequency"] = 25.599
    data = read_stations(layer, ReadOptions())
    assert data["eirp_dbw"].tolist() == [30, 25] and data["polarization"].tolist() == ["V", "H"]
    assert register(data).layer()["assumed"].str.contains("polarization|eirp").tolist() == [True, False]
    assert "and not 'rx_frequency'" in said(data)
    layer["return_eirp_dbw"] = [20, None]
    assert "and not 'return_eirp_dbw'" in said(read_stations(layer, ReadOptions()))


def test_a_changed_polarization_stands_beside_the_users():
    data = read({"polarization": "vertical"})
    data.rows["polarization"] = "H"
    assert register(data).layer().loc[0, ["polarization", "polarization_input"]].tolist() == ["H", "vertical"]


def test_a_wrong_default_is_refused():
    with pytest.raises(geotool.InputError, match="give H or V"):
        read({}, defaults={"polarization": "both"})


def test_an_impossible_link():
    """7.87 km lose 138.2 dB. With 40 dBi and 28 MHz, -23.3 dBW arrive at the noise of -136 dBW/MHz."""
    links = register(read({"eirp_dbw": -23}, {"eirp_dbw": -24}, {"rx_lon": 12.3}, {"rx_lat": None, "rx_lon": None}))
    assert links.impossible.tolist() == [False, True, True, False]
    warned = geotool.check(FAULTS / "links" / "far_sign.csv", assume="none").warnings
    assert [text for text in warned if "far end" in text and "NEW-2 (45.03, -9.165" in text]


def test_the_fccs_licensee_is_the_owner(tmp_path):
    folder = shutil.copytree(FAULTS / "registers" / "fcc_modes", tmp_path / "fcc")
    licence = (folder / "FR.dat").read_text().split("|")[1]
    (folder / "EN.dat").write_text(f"EN|{licence}|||W|CL||Lawyers LLP|\nEN|{licence}|||W|L|L01|Acme Power|\n")
    assert set(read_stations(folder, ReadOptions())["owner"]) == {"Acme Power"}


def test_call_signs_that_send_to_each_other_have_one_owner():
    rows = [{"id": own, "Receiver call sign": far} for own, far in ("CX", "DX", "BD", ("E", None))]
    assert read(*rows)["owner"].tolist() == ["B", "B", "B", "E"]


def test_the_real_files(shared):
    italy = read_stations(shared / "stations" / "openrainer_emilia_romagna_links.csv", ReadOptions())
    assert italy.rows["direction"].value_counts().to_dict() == {"out": 133, "back": 133}  # 18 links have one frequency
    assert "one frequency" in said(italy) and set(italy["polarization"]) == {"H", "V"}
    fcc = read_stations(shared / "stations" / "fcc_uls_one_day.zip", ReadOptions())
    assert (np.abs(fcc["rx_gain_dbi"] - fcc["gain_dbi"]) > 3).sum() == 107
    assert fcc.rows.query("id in ['WBM552', 'WBM555', 'WIA640']")["owner"].nunique() == 1
