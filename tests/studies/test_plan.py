"""plan: the back-offs."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import CITIES_728, scenario, sources_of, three_cities
from tests.reference import plain_sum_db, unit


@pytest.fixture(scope="module")
def planned():
    return geotool.plan(CITIES_728)


@pytest.mark.slow
def test_the_plan_keeps_most_of_the_power(planned):
    cities, summary = planned["cities"], planned.summary
    kept = np.average(10 ** (-cities["backoff_db"] / 10), weights=cities["hub_count"])
    assert summary["kept_percent"] == pytest.approx(100 * kept) and kept >= 0.70
    assert summary["uniform_kept_percent"] == pytest.approx(9, abs=0.3)
    assert cities["backoff_db"].between(0, 15 + 1e-9).all()


def test_the_plan_protects_every_position_by_the_plain_sum(planned, default_run):
    backoff_db = planned["cities"].set_index("city_id")["backoff_db"]
    for drs in default_run.scenario.drs.longitudes_deg:
        directions, power = sources_of(default_run, drs)
        ids = default_run["look_angles"].query("drs_lon_deg == @drs").dropna(subset="interference_dbw_mhz")["city_id"]
        roll, pitch, steps = (
            np.degrees(np.arcsin(directions[2])),
            np.degrees(np.arctan2(directions[1], directions[0])),
            np.linspace(-0.06, 0.06, 5),
        )
        pointings = unit(roll[:, None, None] + steps[:, None], pitch[:, None, None] + steps).reshape(3, -1)
        assert plain_sum_db(pointings, directions, power * 10 ** (-backoff_db[ids].to_numpy() / 10)).max() < -147.95


def test_a_lone_city_backs_off_by_its_excess_and_the_equivalents_do_as_well():
    alone = three_cities()[:1]
    row, run = geotool.plan(alone)["cities"].iloc[0], geotool.run(alone)["cities"].iloc[0]
    assert row["backoff_db"] == pytest.approx(run["eirp_excess_db"], abs=0.05)
    assert row["equal_hub_count"] == run["max_hubs"]
    excess = [
        geotool.run(alone, scenario(hubs__downtilt_deg=row["equal_downtilt_deg"] - less)).summary["worst_excess_db"]
        for less in (0, 0.2)
    ]
    assert excess[0] <= 0 < excess[1]


def test_no_plan_is_said_to_be_none(cli):
    three_cities().to_csv("c.csv")
    outcome = cli("plan", "c.csv", "--set", "plan.max_backoff_db=3", "--json")
    assert outcome.json["feasible"] is False and outcome.json["kept_percent"] is None
    assert "No plan exists" in outcome.err and "plan.max_backoff_db to 8.4" in outcome.err


@pytest.mark.parametrize(
    "changes", [{"hubs__eirp_dbw_mhz": -10}, {"hubs__cell_radius_km": 90}, {"plan__max_backoff_db": 8.4}]
)
def test_plans_at_the_edges(changes):
    summary = geotool.plan(three_cities(), scenario(**changes)).summary
    assert summary["feasible"] and (summary["worst_excess_db"] or 0) <= 0.01


def test_the_fair_plan_has_the_figures_of_the_notes(planned):
    fair = geotool.plan(CITIES_728, scenario(plan__objective="fair")).summary
    assert (fair["kept_percent"], fair["deepest_backoff_db"]) == pytest.approx((70.8, 11.8), abs=0.3)
    assert fair["worst_excess_db"] <= 0 and planned.summary["cities_without_hub"] == 77
    assert planned.summary["other_plan"]["kept_percent"] == pytest.approx(fair["kept_percent"], abs=0.2)


@pytest.mark.usefixtures("no_pages")
@pytest.mark.parametrize("per_hub", [False, True])
def test_a_plan_feeds_a_scan(tmp_path, per_hub):
    settings = scenario(drs__longitudes_deg=[-139, -41, 167], scan__raster_deg=2, scan__step_deg=1)
    geotool.plan(CITIES_728, settings, per_hub=per_hub).save(tmp_path)
    excess_db = geotool.scan(tmp_path / "plan.gpkg", settings, per_hub=per_hub)["drs"]["excess_db"]
    assert -0.1 < excess_db.max() <= 0


def test_a_city_has_its_own_power_and_tilt():
    own = geotool.run(three_cities().assign(backoff_db=[3, None, 0], downtilt_deg=[4, None, 0]))["cities"]
    tilted, usual = (geotool.run(three_cities(), scenario(hubs__downtilt_deg=tilt))["cities"] for tilt in (4, 0))
    assert own["eirp_excess_db"][:2].tolist() == pytest.approx(
        [tilted["eirp_excess_db"][0] - 3, usual["eirp_excess_db"][1]]
    )


def test_a_city_may_tilt_instead_while_the_others_back_off(planned):
    cities = (
        planned["cities"]
        .drop(columns="geometry")
        .assign(lat=planned["cities"].geometry.y, lon=planned["cities"].geometry.x)
    )
    may_tilt = cities.query("backoff_db > 0").dropna(subset="equal_downtilt_deg").sort_values("backoff_db")
    between_nodes = may_tilt.query("name == 'Atlanta'").index[0]  # its sum peaks between two of the first pointings
    for row in [between_nodes, *may_tilt.index[:: len(may_tilt) // 3]]:
        changed = cities[["name", "country", "lat", "lon", "population", "backoff_db"]].assign(downtilt_deg=0.0)
        changed.loc[row, ["backoff_db", "downtilt_deg"]] = 0, cities["equal_downtilt_deg"][row]
        peaks = geotool.sweep("scan", {"scan.step_deg": [2]}, changed)["sweep"]["peak_dbw_mhz"]
        assert peaks.max() < (-147.995 if row == between_nodes else -147.98)


def test_the_headline_says_what_is_over_before_the_cuts():
    alone = three_cities()[:1]
    summary, excess_db = geotool.plan(alone).summary, geotool.run(alone).summary["worst_excess_db"]
    assert summary["exceeded"] is True and summary["present_excess_db"] == pytest.approx(excess_db, abs=0.01)
    assert f"{excess_db:.1f} dB over" in summary["conclusion"] and "near Los Angeles" in summary["conclusion"]
    quiet = geotool.plan(alone, scenario(hubs__eirp_dbw_mhz=-10)).summary
    assert quiet["exceeded"] is False and "over" not in quiet["conclusion"]


@pytest.mark.usefixtures("no_pages")
def test_the_advised_plan_holds_on_every_assumption(cli):
    """Denver stands far above the 500 m that is assumed, and Los Angeles under it."""
    cities = {"name": ["Denver", "Los Angeles"], "lat": [39.7, 34.0], "lon": [-105.0, -118.2], "country": "USA"}
    pd.DataFrame(cities | {"population": [3e6, 14e6]}).to_csv("c.csv", index=False)
    positions = ("--drs", -174, "--drs", -41, "--drs", -32)
    said = " ".join(cli("plan", "c.csv", *positions, "-o", "plain").out.split())
    assert "hubs at 500 m; each city as one point; 27.5 GHz; satellites at their nominal positions" in said
    switch = re.search(r"(--\S+) holds on the terrain", said)[1]
    assert "any frequency of 25.25-27.5 GHz" in " ".join(
        cli("plan", "c.csv", *positions, switch, "-o", "safe").out.split()
    )

    def worst_db(folder, altitude_m, frequency_ghz, per_hub):
        settings = scenario(
            drs__longitudes_deg=[-174, -41, -32],
            hubs__altitude_m=altitude_m,
            path__frequency_ghz=frequency_ghz,
            scan__raster_deg=2,
            scan__step_deg=2,
        )
        return geotool.scan(f"{folder}/plan.gpkg", settings, per_hub=per_hub)["drs"]["excess_db"].max()

    assert worst_db("plain", "terrain", 27.5, False) > 0.5 and worst_db("plain", 500, 25.25, False) > 0.5
    assert -0.1 < max(worst_db("safe", *case) for case in product([500, "terrain"], [25.25], [False, True])) <= 0
