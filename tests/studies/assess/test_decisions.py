"""The decision, its condition, and what the first sentence says."""

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import ROOT, look
from tests.studies.assess.links import FEW_SATELLITES, GEOD, link, table

OLD = link("old", 45, 8.99, 45, 9.05)
FAR = link("far", 47, 3, 47.02, 3.03)


def behind_old(name, eirp_dbw_mhz):
    """It aims at the old receiver. Its own receiver stands behind the old transmitter."""
    return link(name, 45, 8.98, 45, 8.985, eirp_dbw_mhz=eirp_dbw_mhz)


def decided(result):
    return result["decisions"].set_index("id")


def margin_db(new):
    found = geotool.assess(table(new), stations=table(OLD | {"eirp_dbw_mhz": -100}))["findings"]
    return found.loc[found["victim"] == "old", "margin_db"].item()


@pytest.fixture(scope="module")
def at_the_limit_dbw_mhz():
    return margin_db(behind_old("new", 0))


QUIET_OLD = table(OLD | {"eirp_dbw_mhz": -100})


def test_a_cut_is_the_least_that_passes(at_the_limit_dbw_mhz):
    result = geotool.assess(table(behind_old("new", at_the_limit_dbw_mhz + 4.23)), stations=QUIET_OLD)
    assert decided(result).loc["new", ["decision", "cure"]].tolist() == ["condition", "4.3 dB less"]
    assert result["granted"]["eirp_dbw_mhz"].item() == pytest.approx(at_the_limit_dbw_mhz - 0.07)


def test_a_margin_too_small_to_print_is_not_given_as_zero(at_the_limit_dbw_mhz):
    result = geotool.assess(table(behind_old("new", at_the_limit_dbw_mhz - 0.004)), stations=QUIET_OLD)
    assert "just within the limit" in decided(result).loc["new", "grounds"]


def test_beyond_ten_decibels_it_moves_to_the_nearest_free_channel():
    taken = table(OLD, OLD | {"id": "lower", "frequency_ghz": 37.972})
    result = geotool.assess(table(behind_old("new", 20)), stations=taken)
    assert decided(result).loc["new", "cure"] == "move to 38.084 GHz"
    assert result["granted"][["frequency_ghz", "eirp_dbw_mhz"]].to_numpy().tolist() == [[38.084, 20]]


def test_with_no_free_channel_it_is_refused_and_counts_against_nobody():
    new = table(behind_old("new", 20), FAR)
    result = geotool.assess(new, {"assess.bands_ghz": [[37.95, 38.05]]}, stations=table(OLD))
    assert decided(result)["decision"].tolist() == ["refuse", "grant"]
    assert result["granted"]["id"].tolist() == ["far"]
    assert result.summary["conclusion"].startswith("Of 2 stations, 1 is refused")


ONE_CHANNEL = {"assess.bands_ghz": [[37.98, 38.02]]}


def as_subscribers(*links):
    return (
        table(*links).assign(kind="subscriber", azimuth_deg=90.0, elevation_deg=0.0).drop(columns=["rx_lat", "rx_lon"])
    )


def test_a_refused_station_is_told_the_cut_that_would_pass(at_the_limit_dbw_mhz):
    def assessed(eirp_dbw_mhz):
        return decided(geotool.assess(table(behind_old("new", eirp_dbw_mhz)), ONE_CHANNEL, stations=QUIET_OLD)).iloc[0]

    applied_dbw_mhz = at_the_limit_dbw_mhz + 14.23
    refused = assessed(applied_dbw_mhz)
    assert refused[["decision", "cure"]].tolist() == ["refuse", "apply again with 14.3 dB less"]
    assert "It would pass with 14.3 dB less." in refused["grounds"] and np.isnan(refused["cut_db"])
    assert assessed(applied_dbw_mhz - 14.3)["decision"] == "grant"
    assert assessed(applied_dbw_mhz - 14.2)["decision"] == "condition"


def test_that_cut_leaves_room_for_the_stations_granted_after_it(at_the_limit_dbw_mhz):
    """The second takes 63 % of the old receiver's limit, and leaves 37 %: 4.33 dB under it."""
    new = as_subscribers(behind_old("first", at_the_limit_dbw_mhz + 14), behind_old("second", at_the_limit_dbw_mhz - 2))
    result = geotool.assess(new, ONE_CHANNEL, stations=QUIET_OLD)
    assert decided(result)["cure"].fillna("").tolist() == ["apply again with 18.4 dB less", ""]
    new.loc[0, "eirp_dbw_mhz"] -= 18.4
    assert decided(geotool.assess(new, ONE_CHANNEL, stations=QUIET_OLD))["decision"].tolist() == ["grant", "grant"]


def test_no_cut_is_offered_where_a_later_station_spoils_its_own_receiver():
    """40 dBW/MHz over 28 MHz are 54.47 dBW. From a dish of 30 dBi, that is 14.47 dB over the 10 dBW of RR 21.5."""
    settings = FEW_SATELLITES | {"assess.bands_ghz": [[25.98, 26.02]]}
    first = table(link("first", 45, 8.99, 45, 9.05, eirp_dbw_mhz=40, gain_dbi=30)).assign(frequency_ghz=26)
    assert decided(geotool.assess(first, settings)).loc["first", "cure"] == "apply again with 14.5 dB less"
    second = as_subscribers(behind_old("second", 0)).assign(frequency_ghz=26)
    both = decided(geotool.assess(pd.concat([first, second]), settings))
    assert both["decision"].tolist() == ["refuse", "grant"] and both["cure"].isna().all()


def test_each_granted_station_counts_against_the_later_ones(at_the_limit_dbw_mhz):
    """The first takes 63 % of the old receiver's limit, and leaves 37 %: 4.33 dB under it."""
    new = as_subscribers(*(behind_old(name, at_the_limit_dbw_mhz - 2) for name in ("first", "second")))
    result = geotool.assess(new, stations=QUIET_OLD)
    assert decided(result)["cure"].fillna("").tolist() == ["", "2.4 dB less"]
    assert any("not tested as victims: there are 2" in note for note in result.notes)


def test_the_two_directions_of_a_link_are_no_victims_of_each_other():
    both = table(link("out", 45, 9, 45, 9.05), link("back", 45, 9.05, 45, 9))
    assert decided(geotool.assess(both))["decision"].tolist() == ["grant", "grant"]


def test_its_own_receiver_must_be_usable():
    new = link("new", 45, 8.99, 45, 9.05, eirp_dbw_mhz=-30)
    result = geotool.assess(table(new), stations=table(behind_old("old", 20)))
    assert decided(result).loc["new", ["decision", "victim_kind"]].tolist() == ["condition", "own receiver"]
    assert decided(result).loc["new", "cure"].startswith("move to")


@pytest.mark.parametrize(
    ("gap", "named"), [("eirp_dbw_mhz", "eirp"), ("frequency_ghz", "frequency"), ("bandwidth_mhz", "bandwidth")]
)
def test_a_missing_value_that_could_change_the_answer_is_named(gap, named):
    result = geotool.assess(table(behind_old("new", 10) | {gap: np.nan}, FAR), stations=table(OLD))
    assert decided(result)["decision"].tolist() == ["unknown", "grant"]
    assert named in decided(result).loc["new", "missing"]


def test_rows_of_the_register_that_could_not_be_tested_are_in_the_headline():
    existing = table(
        OLD | {"eirp_dbw_mhz": np.nan}, OLD | {"id": "elsewhere", "eirp_dbw_mhz": np.nan, "frequency_ghz": 7}
    )
    result = geotool.assess(table(FAR), stations=existing)
    assert "1 row of the register could not be tested" in result.summary["conclusion"]
    assert "No satellite was tested" in result.summary["conclusion"]
    assert result["not_counted"]["id"].tolist() == ["old"]


def test_an_id_of_the_register_counts_twice_unless_it_is_replaced():
    changed = table(OLD | {"eirp_dbw_mhz": 22})
    both = geotool.assess(changed, stations=table(OLD))
    assert decided(both).loc["old", "decision"] == "condition"
    assert any("--replace" in warning or "replace=" in warning for warning in both.warnings)
    assert decided(geotool.assess(changed, stations=table(OLD), replace=True)).loc["old", "decision"] == "grant"


def test_a_licence_whose_change_is_not_granted_stays_protected():
    new = table(behind_old("new", 10), OLD | {"lat": 47, "rx_lat": 47, "eirp_dbw_mhz": np.nan})
    result = geotool.assess(new, stations=table(OLD), replace=True)
    assert decided(result)["decision"].tolist() == ["condition", "unknown"]


def hubs(prefix, count, eirp_dbw_mhz):
    """Near Lyon, where the satellite at 80° E is low."""
    lat_deg = 45.7 + 0.01 * np.arange(count)
    given = {"kind": "hub", "lat": lat_deg, "lon": 4.8, "frequency_ghz": 27.0, "bandwidth_mhz": 28.0, "gain_dbi": 15.0}
    return pd.DataFrame(given | {"id": [f"{prefix}{n}" for n in range(count)], "eirp_dbw_mhz": eirp_dbw_mhz})


def test_hubs_are_granted_until_the_relay_satellite_s_sum_is_full():
    settings = {"drs.longitudes_deg": [80]}
    existing = hubs("old", 2, 6.0)
    result = geotool.assess(hubs("new", 12, 6.0), settings, stations=existing)
    decisions = decided(result)
    assert decisions["decision"].iloc[[0, -1]].tolist() == ["grant", "refuse"]
    assert decisions["victim_kind"].iloc[-1] == "relay satellite"
    granted = result["granted"]
    built = pd.concat([existing, granted.assign(lat=granted.geometry.y, lon=granted.geometry.x)[list(existing)]])
    sums_db = geotool.check(built, settings, assume="none")["stations"]["sum_excess_db"]
    assert -0.3 < sums_db.max() <= 0
    assert any("No hubs are assumed" in note for note in result.notes)


def test_a_link_aimed_at_a_relay_satellite_is_never_turned():
    azimuth_deg, elevation_deg = look(45, 9, 0.13, 80)[:2]
    new = link("new", 45, 9, np.nan, np.nan, frequency_ghz=26.0, eirp_dbw_mhz=27)
    new |= {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
    result = geotool.assess(table(new), {"drs.longitudes_deg": [80]})
    assert decided(result).loc["new", "decision"] == "refuse"


def test_links_near_55_ghz_fill_a_pixel_no_further_than_pixels_accepts():
    new = pd.read_csv(ROOT / "tests/faults/studies/room_55ghz.csv").head(12)
    new = new.assign(kind="subscriber", frequency_ghz=55.8, power_dbw=-15, elevation_deg=25, gain_dbi=20)
    strict = {"sensor.threshold_dbw_100mhz": -185, "assess.bands_ghz": [], "assess.max_backoff_db": 0}
    result = geotool.assess(new, strict)
    granted = len(result["granted"])
    assert 0 < granted < len(new)
    assert geotool.pixels(new.head(granted + 1), strict).summary["exceeded"]
    assert "passive sensor" in set(decided(result)["victim_kind"])
    assert not geotool.pixels(result["granted"], strict).summary["exceeded"]


def test_an_earth_station_is_protected_as_metsat_would_have_it():
    dish = pd.DataFrame([{"name": "Dish", "lat": 40.45, "lon": -3.95, "satellite_lon": 0.0}])
    lon, lat, _ = GEOD.fwd(-3.95, 40.45, 170, 20_000)
    new = table(link("new", lat, lon, 40.36, -3.93, frequency_ghz=18.2))
    result = geotool.assess(new, FEW_SATELLITES, earth_stations=dish)

    def metsat(stations):
        return geotool.metsat(site=(40.45, -3.95), satellite_lon=0, stations=stations).summary

    assert decided(result).loc["new", ["decision", "victim"]].tolist() == ["condition", "Dish"]
    assert metsat(new)["exceeded"]
    assert not metsat(result["granted"])["exceeded"]


@pytest.mark.usefixtures("no_pages")
def test_the_exit_status_is_one_unless_all_are_granted_as_applied_for(cli, tmp_path):
    table(OLD).to_csv(tmp_path / "old.csv", index=False)
    for new, status in ((FAR, 0), (behind_old("new", 20), 1)):
        table(new).to_csv(tmp_path / "new.csv", index=False)
        arguments = "assess", tmp_path / "new.csv", "--stations", tmp_path / "old.csv", "--format", "csv"
        assert cli(*arguments, "--out", tmp_path / f"out{status}").status == status


@pytest.mark.parametrize("register", [None, table(OLD)])
def test_an_application_whose_only_row_has_no_position_is_undecided(register, tmp_path):
    result = geotool.assess(table(link("new", None, None, 45, 9)), FEW_SATELLITES, stations=register)
    assert decided(result).loc["new", ["decision", "cure"]].tolist() == ["unknown", "give its position"]
    result.save(tmp_path)
    assert geotool.load(tmp_path / "assess.gpkg")["decisions"]["decision"].tolist() == ["unknown"]


def test_a_register_with_no_position_is_an_error():
    with pytest.raises(geotool.InputError, match="no row can be used"):
        geotool.assess(table(OLD), stations=table(link("lost", None, None, 45, 9)))
