"""Whole budgets and series of grants, each worked out by hand and asked of the public function."""

import pandas as pd
import pytest

import geotool
from tests.helpers import stations
from tests.studies.assess.links import FEW_SATELLITES, GEOD, LIMIT_DBW_MHZ, link, table

AS_APPLIED_FOR = FEW_SATELLITES | {"assess.max_backoff_db": 0, "assess.bands_ghz": []}
# One element with the same gain in every direction, which sends all the time.
ISOTROPIC = {"imt.rows": 1, "imt.columns": 1, "imt.front_to_back_db": 0, "imt.load": 1, "imt.downlink_share": 1}
# Each of four stations takes 40 % of a criterion. They find 100, 60, 20 and 20 % of it left, since a refused one
# takes nothing. The margin is 10 log10(left / 40 %).
SERIES_MARGINS_DB = [3.98, 1.76, -3.01, -3.01]
SERIES_DECISIONS = ["grant", "grant", "refuse", "refuse"]


def north_of_the_dish(distance_km):
    lon, lat, _ = GEOD.fwd(9, 45, 0, 1e3 * distance_km)
    return {"lat": lat, "lon": lon, "ground_m": 100.0}


def dish(system):
    """It looks south, so S.580 gives it -10 dBi toward the north."""
    place = {"name": "Dish", "lat": 45, "lon": 9, "ground_m": 100, "height_m": 30}
    return pd.DataFrame([place | {"system": system, "satellite_lon": 9}])


def margins_db(result, victim_kind, remark=""):
    found = result["findings"].sort_values("station_id")
    wanted = (found["victim_kind"] == victim_kind) & found["remark"].fillna("").str.contains(remark)
    return found.loc[wanted, "margin_db"].tolist()


def test_what_was_granted_counts_against_the_next_station_at_an_earth_station():
    """Over 1 km at 18.2 GHz, P.452 gives 117.60 dB in free space, 0.06 dB of gases and -0.10 dB for 20 % of the time.

    In 10 MHz, -26.42 dBW/MHz + 10 dB - 117.56 dB - 10 dBi = -143.98 dBW, which is 40 % of -140 dBW.
    """
    radio = {"frequency_ghz": 18.2, "bandwidth_mhz": 28, "eirp_dbw_mhz": -26.42, "gain_dbi": 15, "downtilt_deg": 0}
    new = stations(kind=["hub"] * 4, height_m=30, **north_of_the_dish(1), **radio)
    settings = AS_APPLIED_FOR | {"metsat.long_term_dbw_10mhz": -140}
    result = geotool.assess(new, settings, earth_stations=dish("A"), options=geotool.ReadOptions(keep_repeats=True))
    assert margins_db(result, "earth station", "long term, for") == pytest.approx([3.98] * 4, abs=0.05)
    assert margins_db(result, "earth station", "all other") == pytest.approx(SERIES_MARGINS_DB, abs=0.25)
    assert result["decisions"]["decision"].tolist() == SERIES_DECISIONS


def test_what_was_granted_counts_against_the_next_base_station_at_the_sensor():
    """Straight up to 700 km at 23.8 GHz, free space takes 176.88 dB, and the gases take 0.40 dB (P.676).

    -42.2 dBW - 177.28 dB - 3 dB of polarization + 48.5 dBi = -173.98 dBW, which is 40 % of -170 dBW.
    """
    sensor = {"height_km": 700, "incidence_deg": 0, "gain_dbi": 48.5, "criterion_dbw_200mhz": -170, "share": 1}
    settings = AS_APPLIED_FOR | ISOTROPIC | {f"imt.sensor_{name}": value for name, value in sensor.items()}
    places = {"lat": [45.0, 45.001, 45.002, 45.003], "lon": 9.0, "ground_m": 0, "height_m": 20}
    new = stations(kind="imt", eirp_dbw=0, bandwidth_mhz=200, unwanted_dbw_200mhz=-42.2, **places)
    result = geotool.assess(new, settings)
    assert margins_db(result, "passive sensor") == pytest.approx(SERIES_MARGINS_DB, abs=0.25)
    assert [each == "grant" for each in result["decisions"]["decision"]] == [True, True, False, False]


@pytest.mark.parametrize(("sender_m", "receiver_m"), [(330, 30), (30, 330)], ids=["up", "down"])
def test_a_receiver_looks_up_or_down_at_its_own_transmitter(sender_m, receiver_m):
    """The victim rises or falls 300 m in 3 km. The new link starts halfway along that beam, and aims along it.

    Over 1.5 km at 26 GHz, P.452 gives 124.26 dB in free space, 0.18 dB of gases and -0.14 dB for 20 % of the time.
    So 20 dBW/MHz - 124.30 dB + 40 dBi = -64.3 dBW/MHz. A receiver that was tilted the other way would get 31 dB less.
    """
    far_end = {"rx_height_m": receiver_m, "ground_m": 100, "rx_ground_m": 100, "frequency_ghz": 26.0}
    old = link("old", north_of_the_dish(3)["lat"], 9, 45, 9, height_m=sender_m, **far_end)
    new = link("new", north_of_the_dish(1.5)["lat"], 9, 45, 9, height_m=180, **far_end)
    result = geotool.assess(table(new), AS_APPLIED_FOR, stations=table(old))
    assert margins_db(result, "link") == pytest.approx([LIMIT_DBW_MHZ + 64.3], abs=0.1)


@pytest.mark.parametrize(("height_m", "clutter_db"), [(9.9, 32.99), (10, 0), (30, 0)])
def test_only_a_base_station_below_the_roofs_has_clutter_toward_an_earth_station(height_m, clutter_db):
    """The roofs are at 10 m. From 2 km on, P.2108 section 3.2 gives -5 log10(10^-6.600 + 10^-8.884) = 32.99 dB.

    Over 2 km at 26.25 GHz, P.452 gives 126.80 dB in free space, 0.23 dB of gases and -0.19 dB for 20 % of the time.
    With no clutter, -20 dBW/MHz + 10 dB - 126.84 dB - 10 dBi = -146.84 dBW in 10 MHz, against -147.7.
    """
    radio = {"eirp_dbw_mhz": -20, "bandwidth_mhz": 200, "azimuth_deg": 180}
    new = stations(kind="imt", height_m=height_m, **north_of_the_dish(2), **radio)
    result = geotool.assess(new, AS_APPLIED_FOR | ISOTROPIC, earth_stations=dish("eess-geo"))
    assert margins_db(result, "earth station", "long term, for") == pytest.approx([-0.86 + clutter_db], abs=0.1)
