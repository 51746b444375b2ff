"""A link's own signal: figures by hand or from other programs, and each remedy followed."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from geotool.base.options import ReadOptions
from geotool.model.deployments.register import StationRegister
from geotool.model.links import availability
from geotool.model.links.availability import Hops, availability_words, outage_percent
from geotool.model.links.clearance import clearances
from geotool.model.links.signal import Signals
from geotool.model.paths.terrestrial import GroundProfiles
from geotool.model.rain import Rain
from geotool.readers.stations import read_stations
from geotool.readers.terrain import BundledGround, Dem
from tests.helpers import FAULTS, ROOT, WGS84, scenario, write_raster

CELL_DEG = 0.0005
RADIO = {"frequency_ghz": 26, "bandwidth_mhz": 28, "eirp_dbw": 26, "gain_dbi": 38, "polarization": "V", "rain_mm_h": 42}


def north(km, lat=45.0, lon=9.0, **changes):
    """18 dBm into 38 dBi, at 26 GHz in 42 mm/h."""
    far_lat = WGS84.fwd(lon, lat, 0, 1e3 * km)[1]
    return {"lat": lat, "lon": lon, "rx_lat": far_lat, "rx_lon": lon, "height_m": 30} | RADIO | changes


def register_of(table, dem=None, cover=None, **settings):
    chosen = scenario(**settings)
    return StationRegister(read_stations(table, ReadOptions()), chosen, BundledGround(dem, cover, Rain(chosen)))


def signals(*rows, degradation_db=0.0, **given):
    register = register_of(pd.DataFrame(rows), **given)
    return Signals(register, np.arange(len(register)), degradation_db)


def number(pattern, text):
    return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), text)[1])


def terrain(path, height_m_at):
    """A strip that runs north from 44.99° N, with heights by the km from 45° N."""
    lat = 45.2 - CELL_DEG * (np.arange(420) + 0.5)
    km = np.sign(lat - 45) * WGS84.inv(*np.broadcast_arrays(9.0, 45.0, 9.0, lat))[2] / 1e3
    return Dem(write_raster(path, np.tile(height_m_at(km)[:, None], 8), 8.998, 45.2, CELL_DEG, nodata=-9999))


def peak_m(km):
    return 100 + 60 * np.maximum(1 - np.abs(km - 8), 0)


@pytest.fixture(scope="module")
def ridge(tmp_path_factory):
    return terrain(tmp_path_factory.mktemp("ridge") / "ridge.tif", peak_m)


def test_the_level_and_the_margin_are_those_of_a_hand_calculation():
    found = signals(
        north(5, id="alone"), north(5, id="disturbed"), degradation_db=np.array([0, 10 * np.log10(1 + 10**-0.6)])
    )
    terms = {term.name: term.value_db for term in found.budget.at(0) if term.value_db}
    expected = {"Beam-peak e.i.r.p.": 26, "From dBW to dBm": 30, "Free space": -134.73, "Receiving gain": 38}
    assert terms == pytest.approx(expected | {"Gases": -5 * 0.125}, abs=0.08)
    assert found.level_dbm == pytest.approx(-41.35, abs=0.08)
    assert found.fade_margin_db[0] == pytest.approx(24.65, abs=0.08)
    assert 100 - found.availability_percent == pytest.approx([0.00601, 0.00682], rel=0.02)


def test_in_rain_alone_that_link_has_the_outage_and_the_reach_of_another_program():
    assert outage_percent(Hops(26, 5, 42, 90, 0), np.array([24.65, 23.677])) == pytest.approx(
        [0.00601, 0.00682], abs=1e-5
    )
    km = np.array([5.886, 5.888])
    margin_db = 18 + 2 * 38 - 92.45 - 20 * np.log10(26 * km) - 0.125 * km + 66
    assert (margin_db > availability.needed_margin_db(Hops(26, km, 42, 90, 0), 0.01)).tolist() == [True, False]


def test_multipath_is_added_to_the_rain():
    # ITU-Rpy gives 0.007230 % of the worst month, and 8.70 dB of rain for 0.01 % of the year on 25 km.
    assert outage_percent(Hops(8, 30, 0, 0, 22.864), 35.0) == pytest.approx((0.00723 / 2.85) ** (1 / 0.87), rel=1e-3)
    dry, wet = outage_percent(Hops(8, 25, np.array([0, 42]), 0, 0.01), 8.70)
    assert dry > 0.001 and wet - dry == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(("lat", "lon"), [(46.5, 9.0), (52.0, 5.5), (-17.5, 180.0)])
def test_the_roughness_is_the_deviation_of_the_ground_in_110_km(lat, lon):
    down, across = np.meshgrid(*2 * [np.linspace(-55, 55, 200) / 111.2])
    heights_m = BundledGround().height_m(lat + down, lon + across / np.cos(np.radians(lat)))
    found_m = availability.roughness_m(np.array([lat]), np.array([lon]))[0]
    assert 10 + found_m == pytest.approx(10 + heights_m.std(), rel=0.1)


@pytest.mark.parametrize(
    ("modulation", "ghz", "mhz", "dbm", "mbit_s"),
    [
        ("4QAM", 26, 28, -79, 32),
        ("2048QAM", 28, 28, -49.5, 215),
        ("64QAM", 11, 56, -64.99, 234),
        ("256QAM", 23, 14, -64.01, 78),
        ("16QAM", 38, 28, -71, 64),
        ("8PSK", 26, 28, -72, np.nan),
        ("16PSK", 26, 28, -69, np.nan),
        ("4096QAM", 26, 28, np.nan, np.nan),
    ],
)
def test_thresholds_and_rates(modulation, ghz, mhz, dbm, mbit_s):
    found = availability.threshold_dbm(modulation, ghz, mhz), availability.rate_mbit_s(modulation, mhz)
    assert found == pytest.approx((dbm, mbit_s), abs=0.01, nan_ok=True)


def test_an_availability_is_spelt_rounded_down_and_within_the_method_s_range():
    spelt = [availability_words(percent) for percent in (98.99, 99.0, 99.98999, 99.99, 99.9995)]
    assert spelt == ["under 99 %", "99 %", "99.989 %", "99.99 %", "over 99.999 %"]


def least_masts_m(ground_m, near_m, share):
    at_km = np.linspace(0, 20, 2001)
    profile = GroundProfiles(np.array([0, 2001]), at_km, ground_m(at_km), None, np.zeros(1))
    found = clearances(profile, np.array([18.0]), np.array([near_m]), np.array([near_m]), share)
    return found.least_mast_m[0], found.least_far_mast_m[0]


def test_the_least_masts_are_those_of_a_bisection_on_a_true_circle():
    assert least_masts_m(peak_m, 30, 0) == pytest.approx((74.59, 141.48), abs=0.05)
    assert least_masts_m(peak_m, 30, 0.3) == pytest.approx((76.00, 145.00), abs=0.05)


def test_over_the_sea_the_far_mast_is_near_splat_s(monkeypatch):
    monkeypatch.setattr("geotool.geometry.clearance.least_k", lambda _: 4 / 3)
    assert least_masts_m(np.zeros_like, 10, 0)[1] == pytest.approx(21.63, abs=0.05)  # SPLAT has 21.76


def test_a_ridge_blocks_the_path_and_takes_from_the_level(ridge):
    found = signals(north(20, frequency_ghz=18), north(20, frequency_ghz=18, height_m=80), dem=ridge)
    assert found.clearance_m == pytest.approx([30 - 76, 80 - 76], abs=1.7)  # the raster blunts the peak
    assert found.tightest_km == pytest.approx(8, abs=0.03)
    # A knife edge 34 m over the ray, where the zone is 8.93 m: ν = 5.4 and J = 27.5 dB, to which P.452 adds 10.3.
    assert found.level_dbm[1] - found.level_dbm[0] == pytest.approx(37.8, abs=0.5)
    assert "a mast assumed at 30 m" in found.cause(0)
    assert found.profile(0)["clearance_m"].min() == pytest.approx(found.clearance_m[0])


def test_a_crest_of_one_cell_is_not_stepped_over(tmp_path):
    wall = terrain(tmp_path / "wall.tif", lambda km: np.where(np.arange(len(km)) == 300, 140.0, 100.0))
    found = signals(*(north(km) for km in np.linspace(8, 12, 15)), dem=wall)
    assert (found.clearance_m < 30 - 35).all()


def test_both_directions_take_the_zone_of_the_lower_frequency(ridge):
    alone = signals(north(12, frequency_ghz=18), north(12, frequency_ghz=19.5), dem=ridge).clearance_m
    assert alone[1] > alone[0] + 0.2
    both = signals(north(12, frequency_ghz=19.5, return_frequency_ghz=18), dem=ridge)
    assert both.clearance_m == pytest.approx(alone[0], abs=0.01)


def test_trees_count_and_an_end_stands_where_its_file_says(ridge, tmp_path):
    bare_m = signals(north(12), dem=ridge).clearance_m
    trees = terrain(tmp_path / "trees.tif", lambda km: np.full(len(km), 15.0))
    assert signals(north(12), dem=ridge, cover=trees).clearance_m == pytest.approx(bare_m - 15)
    assert signals(north(12, ground_m=90, rx_ground_m=90), dem=ridge).clearance_m == pytest.approx(bare_m - 10)


def test_a_void_clears_nothing_but_what_is_known_may_block(tmp_path):
    holed = terrain(tmp_path / "holed.tif", lambda km: np.where(np.abs(km - 2) < 0.2, -9999, peak_m(km)))
    found = signals(north(1.5), north(4), north(12, eirp_dbw=50), north(30, eirp_dbw=55, rain_mm_h=0), dem=holed)
    assert found.verdict.tolist() == ["works", "unknown", "fails", "unknown"]
    assert np.isnan(found.least_mast_m[1:]).all() and found.tightest_km[2] == pytest.approx(8, abs=0.03)
    assert "does not cover" in found.cause(1) and found.profile(1)["clearance_m"].isna().all()


def test_without_terrain_a_link_may_fail_but_never_works():
    found = signals(north(5), north(7))
    assert found.verdict.tolist() == ["unknown", "fails"] and np.isnan(found.clearance_m).all()
    assert "no terrain" in found.cause(0) and "rain needs" in found.cause(1)


def test_masts_that_are_advised_work_with_the_power_that_goes_with_them(ridge):
    link = north(12, eirp_dbw=10, frequency_ghz=18)
    remedy = signals(link, dem=ridge).remedy(0)
    equal_m, far_m, dbw = (number(words, remedy) for words in ("masts of # m", "one of # m", "to # dBW"))
    changes = [
        {"height_m": equal_m, "eirp_dbw": dbw},
        {"rx_height_m": far_m, "eirp_dbw": dbw},
        {"height_m": equal_m - 0.11, "eirp_dbw": dbw},
        {"rx_height_m": far_m - 0.11, "eirp_dbw": dbw},
        {"height_m": equal_m, "eirp_dbw": dbw - 0.2},
    ]
    found = signals(*(link | change for change in changes), dem=ridge)
    assert found.verdict.tolist() == 2 * ["works"] + 3 * ["fails"]


@pytest.mark.parametrize("extra", [{}, {"atpc_db": 4, "backoff_db": 1.5}, {"eirp_dbw": None}, {"threshold_dbm": -67}])
def test_a_power_that_is_advised_works_and_a_little_less_fails(ridge, extra):
    link = north(7, height_m=40) | extra
    dbw = number("(?:to|of) # dBW", signals(link, dem=ridge, degradation_db=1).remedy(0))
    found = signals(link | {"eirp_dbw": dbw}, link | {"eirp_dbw": dbw - 0.11}, dem=ridge, degradation_db=1)
    assert found.verdict.tolist() == ["works", "fails"]
    assert found.availability_percent[0] >= 99.99 > found.availability_percent[1]


def test_a_modulation_or_a_threshold_that_is_advised_is_the_highest_that_works(ridge):
    link = north(7, height_m=40, modulation="256QAM")
    asked = signals(link, link | {"threshold_dbm": -62}, dem=ridge)
    states, dbm = int(number("use #QAM", asked.remedy(0))), number("threshold of # dBm", asked.remedy(1))
    higher = availability.MODULATIONS[availability.MODULATIONS.index(f"{states}QAM") + 1]
    changes = {"modulation": f"{states}QAM"}, {"modulation": higher}, *({"threshold_dbm": dbm + db} for db in (0, 0.12))
    assert signals(*(link | change for change in changes), dem=ridge).verdict.tolist() == 2 * ["works", "fails"]


def test_no_remedy_takes_a_link_over_the_radio_regulations():
    """10 dBW into 38 dBi is 48 dBW, and at 56 GHz -26 dBW/MHz in 28 MHz is 26.47 dBW."""
    near_sensors = {"frequency_ghz": 56, "threshold_dbm": -66, "eirp_dbw": 20}
    rows = north(13), north(13, eirp_dbw=None), north(13, atpc_db=5), north(30), north(2, **near_sensors)
    found = signals(*rows)
    assert set(found.verdict) == {"fails"} and found.most_eirp_dbw == pytest.approx([48, 48, 43, 48, 26.47], abs=0.01)
    assert not any("raise" in found.remedy(row) for row in range(5))
    assert "allow 48.0" in found.cause(1) and "no allowed power is enough" in found.remedy(3)
    advised = {"modulation": int(number("use #QAM", found.remedy(0))), "eirp_dbw": number("of # dBW", found.remedy(0))}
    assert advised["eirp_dbw"] == 48 and signals(north(13, **advised)).availability_percent >= 99.99


def test_each_way_to_state_a_power_gives_one_level():
    powers = (
        {"eirp_dbw": 26},
        {"power_dbw": -12},
        {"eirp_dbw_mhz": 26 - 14.4716},
        {"eirp_dbw": 20, "atpc_db": 8, "backoff_db": 2},
        {"eirp_dbw": 26, "eirp_dbw_mhz": 20},  # the weaker counts
        {"eirp_dbw": 23, "rx_gain_dbi": 41},
        {"power_dbw": -8, "feeder_loss_db": 2},
        {"eirp_dbw": 29, "feeder_loss_db": 2, "rx_feeder_loss_db": 3},
    )
    level_dbm = signals(*(north(5, eirp_dbw=None) | power for power in powers)).level_dbm
    assert level_dbm == pytest.approx(level_dbm[0], abs=1e-3)


def test_the_way_back_is_received_through_the_near_feeder():
    feeders = {"feeder_loss_db": 1, "rx_feeder_loss_db": 3}
    plain, fed = (signals(north(5, return_frequency_ghz=25, **given)).level_dbm for given in ({}, feeders))
    assert plain - fed == pytest.approx([3, 1])


def test_a_missing_value_is_marked_and_never_helps():
    found = signals(north(5, polarization="H", rx_gain_dbi=38), north(5, polarization=None), north(5))
    assert found.availability_percent[0] == found.availability_percent[1] < found.availability_percent[2]
    assert found.assumed["polarization"].tolist() == [False, True, False]
    assert found.assumed["rx_gain_dbi"].tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("link", "verdict", "cause", "remedy"),
    [
        (north(5, rx_lat=None, rx_lon=None), "unknown", "no far end", "rx_lat"),
        (north(0), "unknown", "no far end", "rx_lat"),
        (north(5, frequency_ghz=None), "unknown", "no frequency", "frequency_ghz"),
        (north(5, gain_dbi=None), "unknown", "gain is not given", "gain_dbi"),
        (north(5, bandwidth_mhz=None), "unknown", "bandwidth is not given", "bandwidth_mhz"),
        (north(5, frequency_ghz=0.4), "unknown", "0.4 GHz is outside the 1 to 100 GHz", "unit"),
        (north(1, frequency_ghz=140), "unknown", "140 GHz is outside", "unit"),
        (north(1, frequency_ghz=80), "unknown", "no usual threshold", "threshold_dbm"),
        (north(1, modulation="4096 QAM"), "unknown", "no usual threshold", "threshold_dbm"),
        (north(5, -40, -120, rain_mm_h=None), "unknown", "no bundled city within 150 km", "rain_mm_h"),
        (north(40, -40, -120, rain_mm_h=None), "fails", "multipath needs", "rain_mm_h"),
        (north(5, eirp_dbw=-2), "fails", "under the threshold of 64QAM even without fading", "raise"),
        (north(5, eirp_dbw=-40), "fails", "under its receiver's noise", "the power's unit"),
        (north(300), "fails", "300 km apart", "signs"),
    ],
)
def test_what_cannot_be_judged_or_cannot_be_right_is_said(link, verdict, cause, remedy):
    found = signals(link)
    assert found.verdict[0] == verdict and not found.availability_percent[0] >= 99.99
    assert cause in found.cause(0) and remedy in found.remedy(0)
    assert "nan" not in found.cause(0) + found.remedy(0)


def test_some_rows_of_a_register_are_as_among_all_and_follow_a_cut(ridge):
    register = register_of(pd.DataFrame([north(km) for km in (3, 5, 12, 6)]), ridge)
    rows = np.array([3, 2])
    whole, some, cut = (
        Signals(register, np.arange(4)),
        Signals(register, rows),
        Signals(register.with_cut(rows, 2), rows),
    )
    assert [some.cause(0), some.remedy(1)] == [whole.cause(3), whole.remedy(2)]
    assert cut.availability_percent == pytest.approx(whole.availability_at(2)[rows], abs=1e-9)


def test_the_spellings_of_a_modulation():
    meanings = {
        "64QAM": ["64 QAM", "QAM64", "qam-64", "QAM/64", "MAQ 64", "64", "64QAM 5/6", "64 TCM", "64QAM strong"],
        "4QAM": ["QPSK", "4-PSK", "OQPSK", "0QPSK", "4 QAM"],
        "1024QAM": ["1024QA"],
        "8PSK": ["PSK/8"],
        "BPSK": ["bpsk"],
        None: ["QAM", "FM", "4FSK", "63QAM", "QPSK-1024QAM", "n/a"],
    }
    rows = [north(5, Modulation=cell) for cells in meanings.values() for cell in cells]
    read = read_stations(pd.DataFrame(rows), ReadOptions())["modulation"]
    assert read.tolist() == [name for name, cells in meanings.items() for _ in cells]


@pytest.mark.parametrize(
    ("header", "cell"), [("Rx threshold (dBm)", -70), ("Receiver sensitivity", "-70 dBm"), ("threshold_dbw", -100)]
)
def test_the_headers_of_a_threshold(header, cell):
    assert signals(north(5) | {header: cell}).threshold_dbm == pytest.approx(-70)


@pytest.mark.parametrize(("step", "modulation"), [("40M0D7W||QPSK", "4QAM"), ("80M0D7W||QPSK", "16QAM")])
def test_an_adaptive_radio_has_its_lowest_modulation_unless_that_is_much_less_dense(tmp_path, step, modulation):
    folder = shutil.copytree(FAULTS / "registers" / "fcc_modes", tmp_path / "fcc")
    emissions = (folder / "EM.dat").read_text().replace("40M0D7W||QPSK", step)
    (folder / "EM.dat").write_text(emissions.replace("40M0D7W||64QAM", "31M0D7W||64QAM"))  # now the densest, or nearly
    assert read_stations(folder, ReadOptions())["modulation"].tolist() == [modulation]


def test_the_fcc_s_links_reach_their_target_as_often_as_the_manual_says(shared):
    register = register_of(shared / "stations" / "fcc_uls_one_day.zip")
    found = Signals(register, np.arange(len(register)))
    judged, reaching = (found.availability_percent >= 0).sum(), (found.availability_percent >= 99.99).sum()
    assert judged == 972 and abs(reaching - 959) <= 5  # as a separate prototype found
    assert f"{reaching} of {judged}" in (ROOT / "docs" / "validation.md").read_text("utf-8")
