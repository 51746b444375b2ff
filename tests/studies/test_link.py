"""The command `link`: its figures by hand, its advice followed, and its outputs read again."""

import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pyproj import Geod

import geotool
from geotool.result.labels import cell
from geotool.writers.profiles import sketches
from tests.helpers import ROOT, write_raster

PLANNED = ROOT / "data" / "planned_links.csv"
HILLS = ROOT / "data" / "hills.tif"
RIDGE = {"from_site": (44.99, 9.05), "to_site": (44.95, 9.17), "frequency_ghz": 23, "dem": HILLS}
FIGURES = ["clearance_m", "level_dbm", "fade_margin_db", "rain_mm_h", "availability_percent", "least_eirp_dbw"]


def east_of(lat, lon, km):
    far_lon, far_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, 90, 1e3 * km)
    return far_lat, far_lon


def five_km(scenario=None, **changes):
    """18 dBm and 38 dBi at each end, at 26 GHz in 42 mm/h."""
    radio = {"frequency_ghz": 26, "eirp_dbw": 26, "gain_dbi": 38, "polarization": "V"} | changes
    settings = {"link.rain_mm_h": 42} | (scenario or {})
    return geotool.link(None, settings, from_site=(45, 9), to_site=east_of(45, 9, 5), **radio)


@pytest.fixture(scope="module")
def planned():
    return geotool.link(PLANNED, dem=HILLS)


def test_a_link_has_the_level_and_the_availability_of_a_hand_calculation():
    result = five_km()
    out = result["links"].iloc[0]
    # 56 dBm + 38 dBi - 134.73 dB in free space - 0.62 dB of gas; the threshold of 64QAM is -66 dBm.
    assert out["level_dbm"] == pytest.approx(-41.35, abs=0.1)
    assert out["fade_margin_db"] == pytest.approx(24.65, abs=0.1)
    assert 100 - out["availability_percent"] == pytest.approx(0.00601, rel=0.03)
    assert out["outage_minutes"] == pytest.approx(31.6, rel=0.03)
    assert result["budgets"].query("station_id == 1")["value_db"].sum() == pytest.approx(out["level_dbm"])


def test_without_terrain_no_link_is_said_to_work():
    result = five_km()
    assert set(result["links"]["verdict"]) == {"unknown"} and result["links"]["clearance_m"].isna().all()
    assert result.view.conclusion.startswith("If its path is clear") and result.summary["exceeded"] is None


def test_each_modulation_is_as_the_link_would_be_with_it():
    steps = five_km()["modulations"].query("direction == 'out'").set_index("modulation")
    assert steps["rate_mbit_s"].tolist() == [32, 64, 98, 117, 137, 156, 176, 196, 215]
    assert steps["availability_percent"].is_monotonic_decreasing
    alone = five_km({"link.modulation": "512QAM"})["links"].iloc[0]
    for name in ("availability_percent", "fade_margin_db", "least_eirp_dbw"):
        assert steps.loc["512QAM", name] == pytest.approx(alone[name])


@pytest.mark.parametrize(("out_ghz", "back_ghz"), [(24.563, 25.571), (23.03, 22.022), (30, 30)])
def test_the_way_back_is_on_the_paired_channel_or_else_the_same(out_ghz, back_ghz):
    result = five_km(frequency_ghz=out_ghz)
    assert result["links"]["frequency_ghz"].tolist() == pytest.approx([out_ghz, back_ghz])
    assert any("on the way back" in each and "28 MHz" in each and "30 m" in each for each in result.warnings)


def test_the_least_power_reaches_the_target_and_a_little_less_fails():
    asked = five_km(eirp_dbw=None)
    least_dbw = float(cell("least_eirp_dbw", asked["links"]["least_eirp_dbw"].max()))
    assert asked.view.conclusion.startswith(f"The link needs an e.i.r.p. of {least_dbw} dBW")
    assert five_km(eirp_dbw=least_dbw)["links"]["availability_percent"].min() >= 99.99
    assert five_km(eirp_dbw=least_dbw - 0.2).summary["fails"]


def test_the_least_masts_clear_the_path_and_a_little_less_fails():
    blocked = geotool.link(**RIDGE, eirp_dbw=50)
    assert blocked.summary["blocked"] == 2 and len(blocked["obstacles"]) == 1
    ridge = blocked["obstacles"].geometry[0]
    assert (ridge.y, ridge.x) == pytest.approx((44.97, 9.11), abs=0.01)
    out = blocked["links"].iloc[0]
    equal_m, far_m = (float(cell(name, out[name])) for name in ("least_mast_m", "least_far_mast_m"))
    assert geotool.link(**RIDGE, eirp_dbw=50, height_m=equal_m).summary["works"] == 2
    assert geotool.link(**RIDGE, eirp_dbw=50, rx_height_m=far_m).summary["works"] == 2
    assert geotool.link(**RIDGE, eirp_dbw=50, height_m=equal_m - 0.3).summary["blocked"] == 2


def test_a_lower_modulation_that_is_advised_works(planned):
    rows = planned["links"].query("id == 'Plain'")
    assert set(rows["verdict"]) == {"fails"}
    advised = min(rows["remedy"].str.extract(r"(\d+)QAM")[0].astype(int))
    edited = pd.read_csv(PLANNED).query("id == 'Plain'").assign(modulation=f"{advised}QAM")
    assert geotool.link(edited, dem=HILLS).summary["works"] == 2


def test_other_stations_take_from_the_margin_but_the_link_itself_does_not():
    own = pd.read_csv(PLANNED).head(1)
    alone = geotool.link(own)["links"]
    assert geotool.link(own, stations=own)["links"]["degradation_db"].tolist() == [0, 0]
    behind = own.assign(id="Other", lat=45.015, lon=9.0, rx_lat=45.04, rx_lon=9.1, eirp_dbw=0)
    result = geotool.link(own, stations=behind)
    taken_db = result["links"]["degradation_db"]
    assert taken_db.min() > 3 and "Interference takes up to" in result.view.conclusion
    np.testing.assert_allclose(result["links"]["fade_margin_db"], alone["fade_margin_db"] - taken_db)


def test_a_link_that_only_interference_stops_works_on_the_other_channel_that_is_advised():
    own = pd.read_csv(PLANNED).head(1)
    behind = own.assign(id="Other", lat=45.015, lon=9.0, rx_lat=45.04, rx_lon=9.1, eirp_dbw=30)
    assert "Remedy: move it to a channel" in geotool.link(own, stations=behind, dem=HILLS).view.conclusion
    moved = own.assign(frequency_mhz=22022 + 15 * 28, return_frequency_mhz=23030 + 15 * 28)
    assert geotool.link(moved, stations=behind, dem=HILLS).summary["works"] == 2


def test_an_end_that_is_edited_in_the_table_but_not_in_the_line_is_warned_of(planned):
    def warned(links):
        return ["rx_lat" in each for each in geotool.link(links).warnings if "move the line" in each]

    assert warned(planned["links"]) == []
    assert warned(planned["links"].assign(rx_lat=45.04)) == [True]


def test_the_rain_is_the_nearest_city_s_or_the_raster_s(tmp_path):
    assert "the nearest bundled city" in dict(geotool.link(PLANNED).view.figures)["Rain"]
    rain = write_raster(tmp_path / "rain.tif", np.full((4, 4), 77.0), 8, 46, 0.5)
    assert geotool.link(PLANNED, rain=rain)["links"]["rain_mm_h"].to_numpy() == pytest.approx(77)


@pytest.mark.usefixtures("no_pages")
@pytest.mark.parametrize("name", ["link.gpkg", "link.xlsx", "link_links.csv", "link_links.geojson"])
def test_an_output_reads_back_and_what_was_assumed_is_found_anew(planned, tmp_path, name):
    planned.save(tmp_path, formats=[name.rpartition(".")[2]])
    again = geotool.link(tmp_path / name, dem=HILLS)["links"].set_index("station_label")
    before = planned["links"].set_index("station_label").loc[again.index]
    assert set(again) == set(before) and len(again) == 8
    np.testing.assert_allclose(again[FIGURES], before[FIGURES], atol=1e-3)
    wetter = geotool.link(tmp_path / name, {"link.rain_mm_h": 90})
    assert set(wetter["links"]["rain_mm_h"]) == {90}


def test_headers_in_capitals_give_the_same_answer():
    rows = pd.read_csv(PLANNED).head(1)
    assert geotool.link(rows.rename(columns=str.upper)).view.conclusion == geotool.link(rows).view.conclusion


def test_an_edited_modulation_brings_its_own_threshold(planned):
    edited = planned["links"].assign(modulation="4QAM")
    assert geotool.link(edited, dem=HILLS)["links"]["threshold_dbm"].to_numpy() == pytest.approx(-80, abs=0.5)


def test_a_row_that_cannot_be_judged_is_named_and_never_works(tmp_path):
    rows = pd.read_csv(PLANNED).drop(columns="return_frequency_mhz").iloc[[0] * 5].reset_index(drop=True)
    rows["id"] = ["sound", "no far end", "no gain", "too far", "too low"]
    rows.loc[1, ["rx_lat", "rx_lon"]] = np.nan
    rows.loc[2, "gain_dbi"] = np.nan
    rows.loc[3, "rx_lon"] = -9.08
    rows.loc[4, "frequency_mhz"] = 400
    result = geotool.link(rows, dem=HILLS)
    links = result["links"]
    assert (links["verdict"] == "works").tolist() == [True, False, False, False, False]
    assert links["cause"][1:].notna().all()
    result.save(tmp_path, formats=["report"])
    assert geotool.link(tmp_path / "link.gpkg", dem=HILLS)["links"]["verdict"].tolist() == links["verdict"].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give a file of links"),
        (RIDGE | {"to_site": (44.95, -9.17)}, "A link is from 10 m to 250 km"),
        (RIDGE | {"to_site": RIDGE["from_site"]}, "0.000 km apart"),
        (RIDGE | {"frequency_ghz": 23_000}, "Give a value from 1 to 100"),
        (RIDGE | {"return_frequency_ghz": 38}, "in another band"),
        (RIDGE | {"polarization": "X"}, "is H or V"),
        ({"links": PLANNED, "eirp_dbw": 30}, "Leave out eirp_dbw"),
        ({"links": ROOT / "data" / "base_stations.csv"}, "no link with a far end"),
    ],
)
def test_what_cannot_be_a_link_gets_a_message(arguments, message):
    with pytest.raises(geotool.InputError, match=message):
        geotool.link(**arguments)


def test_the_exit_status_tells_of_a_failure(cli):
    words = ("link", "--from", 45.02, 9.02, "--to", 45.035, 9.08, "--frequency-ghz", 23, "--json", "--overwrite")
    weak = cli(*words, "--eirp-dbw", 10)
    assert (weak.status, json.loads(weak.out)["fails"]) == (1, 2)
    assert cli(*words, "--eirp-dbw", 40).status == 0


def test_the_profile_has_the_fresnel_zone_and_marks_the_obstacle(planned):
    ridge = planned["links"].query("id == 'Ridge'").iloc[0]
    points = planned["profiles"].query("station_id == @ridge.station_id")
    assert points["clearance_m"].min() == pytest.approx(ridge["clearance_m"])
    sketch = sketches(planned, np.array([ridge["station_id"]]))[ridge["station_id"]]
    across, up = np.array(sketch["zone"][1:].split(), float).reshape(-1, 2).T
    drawn_m = np.ptp(up[across == 380]) / 2 / 160 * (int(sketch["top"]) - int(sketch["bottom"]))
    assert drawn_m == pytest.approx(17.3 * np.sqrt(ridge["length_km"] / 4 / 22.05), abs=0.2)
    assert float(sketch["tightest"][1:].split()[0]) == pytest.approx(
        90 + 580 * ridge["tightest_km"] / ridge["length_km"], abs=1
    )


def test_a_figure_is_shown_rounded_toward_safety():
    assert cell("availability_percent", 99.98999) == "99.989"
    assert cell("least_mast_m", 74.51) == "74.6" and cell("clearance_m", -0.01) == "-0.1"


def test_a_threshold_without_its_modulation_is_given_none():
    rows = pd.read_csv(PLANNED).head(1).drop(columns="modulation")
    own = geotool.link(rows.assign(threshold_dbm=-85), dem=HILLS)
    assert own["links"]["rate_mbit_s"].isna().all() and "QAM" not in own.view.conclusion
    usual = geotool.link(rows, dem=HILLS)
    np.testing.assert_allclose(own["modulations"]["fade_margin_db"], usual["modulations"]["fade_margin_db"])


def test_a_link_on_one_frequency_does_not_disturb_itself():
    far_away = pd.read_csv(PLANNED).head(1)
    assert five_km(frequency_ghz=30, stations=far_away)["links"]["degradation_db"].tolist() == [0, 0]


@pytest.mark.usefixtures("no_pages")
def test_two_places_read_back_as_a_file(tmp_path):
    first = geotool.link(**RIDGE, eirp_dbw=50)
    first.save(tmp_path)
    again = geotool.link(tmp_path / "link.gpkg", dem=HILLS)
    np.testing.assert_allclose(again["links"][FIGURES], first["links"][FIGURES])
    assert again.view.conclusion == first.view.conclusion


@pytest.mark.usefixtures("no_pages")
def test_a_mast_that_is_raised_in_the_workbook_clears_the_path(planned, tmp_path):
    planned.save(tmp_path, formats=["xlsx"])
    book = openpyxl.load_workbook(tmp_path / "link.xlsx")
    header, *rows = book["links"].iter_rows()
    place = {each.value: number for number, each in enumerate(header)}
    for row in rows:
        if row[place["id"]].value == "Ridge":
            row[place["height_m"]].value = row[place["rx_height_m"]].value = row[place["least_mast_m"]].value
    book.save(tmp_path / "edited.xlsx")
    again = geotool.link(tmp_path / "edited.xlsx", dem=HILLS)
    assert (planned.summary["blocked"], again.summary["blocked"]) == (2, 0)


def test_the_whole_remedy_of_a_blocked_link_with_no_power_makes_it_work(tmp_path):
    pair = RIDGE | {"frequency_ghz": 22.022}  # the way back is higher, and needs more
    asked = geotool.link(**pair)
    mast_m = float(re.search(r"masts of ([\d.]+) m", asked.view.conclusion)[1])
    out_dbw, back_dbw = map(float, re.findall(r"e\.i\.r\.p\. of ([\d.]+) dBW", asked.view.conclusion))
    assert geotool.link(**pair, height_m=mast_m, eirp_dbw=out_dbw)["links"]["verdict"].tolist() == ["works", "fails"]
    assert geotool.link(**pair, height_m=mast_m, eirp_dbw=back_dbw).summary["works"] == 2
    asked.save(tmp_path, formats=["report"])
    assert (tmp_path / "link_report.html").read_text("utf-8").count("Terrain profile") == 2


def test_a_link_above_the_table_of_thresholds_asks_for_its_own():
    assert "threshold" in five_km(frequency_ghz=80).view.conclusion
    assert five_km(frequency_ghz=80, threshold_dbm=-70)["links"]["availability_percent"].notna().all()


def test_an_assumed_polarization_gives_way_to_an_edit():
    first = geotool.link(pd.read_csv(PLANNED).head(1).drop(columns="polarization"))["links"]
    assert first["assumed"].str.contains("polarization").all()
    edited = geotool.link(first.assign(polarization="V"))["links"]
    assert (edited["least_eirp_dbw"] < first["least_eirp_dbw"] - 1).all()


def test_a_file_with_no_radios_is_answered_once_its_advice_is_followed():
    bare = pd.read_csv(PLANNED).drop(columns=["gain_dbi", "bandwidth_mhz", "eirp_dbw"])
    asked = geotool.link(bare)
    assert asked.view.conclusion.startswith("None of 8 one-way links can be judged.")
    named = re.findall(r"(\w+)`? \(8\)", next(each for each in asked.warnings if "lack a value" in each))
    options = geotool.ReadOptions(defaults={name: {"gain_dbi": 40, "bandwidth_mhz": 28}[name] for name in named})
    assert geotool.link(bare, options=options)["links"]["least_eirp_dbw"].notna().all()
