"""plan for a real register, tested by following it."""

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.reference import plain_sum_db, unit

AT = {"drs.longitudes_deg": [-41]}


def crowd(count=30, eirp_dbw_mhz=14.0):
    """Hubs in one beam, with the satellite at 41° W low in their sky."""
    random = np.random.default_rng(7)
    return pd.DataFrame(
        {
            "id": [f"H{number}" for number in range(count)],
            "kind": "hub",
            "lat": random.uniform(51.5, 52.5, count),
            "lon": random.uniform(20, 22, count),
            "frequency_ghz": 26.0,
            "bandwidth_mhz": 28.0,
            "eirp_dbw_mhz": eirp_dbw_mhz + random.uniform(-3, 3, count).round(1),
        }
    )


def excess_db(stations, settings=AT):
    return geotool.scan(scenario=settings, stations=stations).summary["peak_dbw_mhz"] + 148


def eased(layer, by_db=0.3):
    return layer.assign(backoff_db=(layer["backoff_db"] - by_db).clip(lower=0))


@pytest.fixture(scope="module")
def planned():
    return geotool.plan(scenario=AT, stations=crowd())


@pytest.mark.parametrize("changes", [{}, {"plan.objective": "fair"}, {"drs.inclination_deg": 3}], ids=str)
def test_the_plan_holds_and_less_does_not(changes):
    settings = AT | changes
    result = geotool.plan(scenario=settings, stations=crowd(), cautious=True)
    layer = result["stations"]
    assert result.summary["exceeded"]
    assert excess_db(layer, settings) <= 0 < excess_db(eased(layer), settings)
    assert geotool.check(layer, settings, assume="none")["stations"]["sum_excess_db"].max() <= 0
    assert geotool.check(eased(layer), settings, assume="none")["stations"]["sum_excess_db"].max() > 0


def test_the_plan_holds_by_the_plain_sum(planned):
    """Each hub's level is that before the plan. The directions, the back-offs and the sum are worked here."""
    hubs = crowd()
    budgets = geotool.check(hubs, AT, assume="none")["budgets"]
    level_dbw_mhz = budgets.groupby("station_id")["value_db"].sum().to_numpy()
    lat, lon = np.radians(hubs["lat"]), np.radians(hubs["lon"] + 41)
    toward = 6378 * np.array([-np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    toward[0] += 42164
    toward /= np.linalg.norm(toward, axis=0)
    roll, pitch = np.degrees(np.arcsin(toward[2])), np.degrees(np.arctan2(toward[1], toward[0]))
    steps = np.linspace(-0.06, 0.06, 9)
    pointings = unit(roll[:, None, None] + steps[:, None], pitch[:, None, None] + steps).reshape(3, -1)

    def peak_dbw_mhz(layer):
        power = 10 ** ((level_dbw_mhz - planned.scenario.drs.gain_dbi - layer["backoff_db"].to_numpy()) / 10)
        return plain_sum_db(pointings, toward, power).max()

    assert peak_dbw_mhz(planned["stations"]) <= -148 < peak_dbw_mhz(eased(planned["stations"]))


def test_a_crowd_of_small_terms_settles():
    result = geotool.plan(scenario=AT, stations=crowd(12_000, -16))
    assert result.summary["exceeded"] and -0.2 < result.summary["worst_excess_db"] <= 0


@pytest.mark.usefixtures("no_pages")
@pytest.mark.parametrize("file", ["plan.gpkg", "plan.xlsx"])
def test_a_back_off_counts_once_however_often_it_is_read(planned, tmp_path, file):
    planned.save(tmp_path, formats=["xlsx"])
    stations = tmp_path / file
    for _ in range(2):
        stations = geotool.check(stations, AT, assume="none")["stations"]
        assert excess_db(stations) == pytest.approx(planned.summary["worst_excess_db"], abs=1e-3)
    again = geotool.plan(scenario=AT, stations=stations)
    first, second = (each["stations"].set_index("id")["backoff_db"].to_dict() for each in (planned, again))
    assert second == first
    assert again.summary["conclusion"].startswith("No station need turn down")


def test_edits_of_the_power_and_of_the_back_off_both_count():
    hubs = crowd()
    hubs["eirp_dbw"] = hubs.pop("eirp_dbw_mhz") + 10 * np.log10(28)
    layer = geotool.plan(scenario=AT, stations=hubs)["stations"]
    now_db = excess_db(layer)
    for name, change_db in (("eirp_dbw", -2), ("eirp_dbw_mhz", -2), ("backoff_db", 2)):
        assert excess_db(layer.assign(**{name: layer[name] + change_db})) == pytest.approx(now_db - 2, abs=1e-3)


def test_a_back_off_is_a_term_and_lowers_what_the_rules_test():
    hub = crowd(1).drop(columns="eirp_dbw_mhz").assign(gain_dbi=15)
    cut = geotool.check(hub.assign(power_dbw=14, backoff_db=5), AT, assume="none")
    weak = geotool.check(hub.assign(power_dbw=9), AT, assume="none")
    pd.testing.assert_frame_equal(cut["findings"], weak["findings"])
    assert cut["budgets"].query("term == 'Back-off'")["value_db"].tolist() == [-5]


def test_stations_that_cannot_be_counted_are_in_the_headline_and_keep_their_own():
    hubs = crowd().assign(backoff_db=1.0)
    hubs.loc[0, "eirp_dbw_mhz"] = np.nan
    result = geotool.plan(scenario=AT, stations=hubs)
    assert "1 station is left out" in result.summary["conclusion"]
    assert result["stations"]["backoff_db"][0] == 1 and excess_db(result["stations"]) <= 0


def test_the_advice_for_no_plan_gives_one():
    result = geotool.plan(scenario=AT | {"plan.max_backoff_db": 1}, stations=crowd())
    assert not result.summary["feasible"] and result["stations"]["backoff_db"].isna().all()
    advised_db = float(result.warnings[-1].split(" to ")[1].split()[0])
    mended = geotool.plan(scenario=AT | {"plan.max_backoff_db": advised_db}, stations=crowd())
    assert excess_db(mended["stations"]) <= 0
