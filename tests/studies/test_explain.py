"""`explain`: its terms add up, it agrees with `run` and `check`, and each change that it names can be repeated."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geotool

DATA = Path(__file__).parents[2] / "data"
CITIES = DATA / "cities.csv"
STATIONS = DATA / "stations.csv"
FEW = {"drs.longitudes_deg": [-49, -41, 77]}


def test_tokyo_goes_over_with_inclined_satellites(cli, tmp_path):
    found = cli("explain", "tokyo", "--set", "cities.bundled=natural-earth", "--json").json
    terms = {row["term"]: row["value_db"] for row in found["terms"]}
    hubs = round(0.3 * (0.0155 * 35_676_000**0.44 / 5) ** 2)
    assert terms["Number of transmitters"] == pytest.approx(10 * np.log10(hubs))
    assert sum(terms.values()) == pytest.approx(found["level_dbw_mhz"]) == found["excess_db"] - 148
    first = found["what_if"][0]
    assert (round(found["excess_db"], 1), round(first["excess_db"], 1)) == (-4.7, 4.7)
    assert first["setting"] == "drs.inclination_deg=5"
    assert found["exceeded"] is False
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("inclination_deg", [0, 7])
def test_a_city_agrees_with_run(inclination_deg):
    scenario = FEW | {"drs.inclination_deg": inclination_deg}
    result = geotool.run(CITIES, scenario)
    city = result["cities"].set_index("name").loc["Los Angeles"]
    angles = result["look_angles"].query("name == 'Los Angeles'")
    found = geotool.explain("Los Angeles", CITIES, scenario).summary
    assert found["excess_db"] == pytest.approx(city["eirp_excess_db"], abs=1e-9)
    assert found["drs_lon_deg"] == city["worst_drs_lon_deg"]
    assert found["sum_excess_db"] == pytest.approx(angles["total_interference_dbw_mhz"].max() + 148, abs=1e-4)
    totals = result["budgets"].groupby("city_id")["value_db"].sum()
    excess_db = result["cities"].set_index("city_id")["eirp_excess_db"].dropna()
    assert (totals + 148).to_dict() == pytest.approx(excess_db.to_dict(), abs=1e-9)


@pytest.mark.parametrize("inclination_deg", [0, 7])
def test_a_station_agrees_with_check(inclination_deg):
    scenario = FEW | {"drs.inclination_deg": inclination_deg}
    result = geotool.check(STATIONS, scenario)
    for name in ("VLC-3", "MAD-2"):
        station = result["stations"].set_index("id").loc[name]
        found = geotool.explain(name, STATIONS, scenario).summary
        tightest = next(rule for rule in found["rules"] if rule["binding"])
        assert (tightest["rule"], tightest["margin_db"]) == (station["rule"], pytest.approx(station["margin_db"]))
        assert found["sum_excess_db"] == pytest.approx(station["sum_excess_db"], abs=1e-6)
        shown = result["budgets"].query(f"station_id == {station['station_id']}")
        assert shown["value_db"].sum() == pytest.approx(found["level_dbw_mhz"], abs=1e-9)
        assert found["conclusion"].startswith(f"{name} fails") == (station["verdict"] == "fail")


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Los Angeles", pd.read_csv(CITIES).assign(downtilt_deg=1.0)),
        ("VLC-3", pd.read_csv(STATIONS)),
        ("MAD-1", pd.read_csv(STATIONS)),
        ("SEV-2", pd.read_csv(STATIONS)),
    ],
    ids=["city", "link", "hub", "link with a far end"],
)
def test_each_change_gives_what_it_says_when_it_is_made(cli, monkeypatch, name, table):
    table = table[table.iloc[:, 0] == name]
    given = ("explain", name, "own.csv", "--drs", -49, "--drs", 77, "--json")
    table.to_csv("own.csv", index=False)
    changes = cli(*given).json["what_if"]
    assert len(changes) >= 7
    effects_db = [abs(change["change_db"]) for change in changes if change["change_db"] is not None]
    assert effects_db == sorted(effects_db, reverse=True)
    no_changes = pd.DataFrame(changes)[:0]
    monkeypatch.setattr(
        "geotool.studies.explain.study.what_if_table", lambda _: no_changes
    )  # slow, and not asked again
    for change in changes:
        key, value = change["setting"].split("=")
        in_row = change["set_in"] == "its row"
        table.assign(**{key: value} if in_row else {}).to_csv("own.csv", index=False)
        again = cli(*given, *(() if in_row else ("--set", change["setting"]))).json
        assert again["excess_db"] == pytest.approx(change["excess_db"]), change


@pytest.mark.usefixtures("no_pages")
def test_a_geopackage_is_explained_in_its_own_scenario(cli):
    result = geotool.run(CITIES, FEW | {"hubs.downtilt_deg": 2})
    result.save("maps")
    saved_db = result["cities"].set_index("name")["eirp_excess_db"]["Los Angeles"]
    assert cli("explain", "Los Angeles", "maps/run.gpkg", "--json").json["excess_db"] == pytest.approx(saved_db)
    assert geotool.explain("Los Angeles", "maps/run.gpkg").summary["excess_db"] == pytest.approx(saved_db)
    level = cli("explain", "Los Angeles", "maps/run.gpkg", "--set", "hubs.downtilt_deg=0", "--json").json
    assert level["excess_db"] == pytest.approx(geotool.explain("Los Angeles", CITIES, FEW).summary["excess_db"])


def test_each_name_that_is_offered_chooses_one_place():
    table = pd.DataFrame(
        {"name": "São João", "country": ["BRA", "BRA", "PRT"], "lat": [-23.5, -15.8, 38.7], "lon": [-46.6, -47.9, -9.1]}
    ).assign(population=[9e6, 8e6, 7e6])
    with pytest.raises(geotool.InputError, match="fits 3 places") as refusal:
        geotool.explain("sao joao", table, FEW)
    offered = [*re.findall('"(.+)"', str(refusal.value)), "sao joao, Portugal"]
    people = [dict(geotool.explain(name, table, FEW).view.figures)["People"] for name in offered]
    assert people == ["9,000,000", "8,000,000", "7,000,000", "7,000,000"]


def test_bundled_names():
    assert geotool.explain("Bombay", scenario=FEW).summary["name"] == "Mumbai"
    with pytest.raises(geotool.InputError, match='nearest spellings are "Tokyo, JPN"'):
        geotool.explain("Tokyoo")
    small = geotool.explain("Reykjavik", scenario=FEW).summary
    assert (small["terms"], small["excess_db"]) == ([], None)
    assert "has no hub" in small["conclusion"]


def test_a_city_under_the_criterion_is_exceeded_if_the_sum_there_is_over():
    table = pd.DataFrame({"name": ["Large", "Small"], "lat": 34.05, "lon": [-118.25, -117.9], "population": [2e7, 1e5]})
    found = geotool.explain("Small", table, FEW).summary
    assert found["exceeded"] is True
    assert found["conclusion"].startswith("With the beam on Small, all sources together are")


@pytest.mark.parametrize(("name", "reason"), [("BIO-4", "for lack of"), ("ZAZ-9", "38 GHz, outside")])
def test_a_station_that_cannot_be_judged_is_not_called_safe(name, reason):
    found = geotool.explain(name, STATIONS, FEW).summary
    assert reason in found["conclusion"]
    assert found["exceeded"] is None
