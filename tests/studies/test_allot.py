"""allot: budgets that hold together, by the plain sum."""

import shlex

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.studies.allot.grid import grid_over
from geotool.studies.allot.sharing import fair_budgets
from tests.helpers import ROOT, ecef_km, figure_of_eight_km, scenario, three_cities
from tests.reference import hub_levels, plain_sum_db

POSITIONS = [-62, -16, 59, 77]
CITIES = pd.DataFrame(
    {"lat": [40.4, 48.9, 41.4], "lon": [-3.7, 2.3, 2.2], "population": [2e6, 5e6, 1e6], "country": "USA"}
)


def squares(count=3, west=-7.0, south=37.0, size=1.5):
    boxes = [
        shapely.box(west + i * size, south + j * size, west + (i + 1) * size, south + (j + 1) * size)
        for i in range(count)
        for j in range(count)
    ]
    return gpd.GeoDataFrame(
        {"name": [f"A{n}" for n in range(len(boxes))], "people": np.arange(len(boxes))}, geometry=boxes, crs=4326
    )


def levels(satellite_km, lat, lon, count, pointings):
    """In W/MHz, from so many hubs at each place. The scenario's are at 3 km, which is above all ground here."""
    directions, level = hub_levels(lat, ecef_km(lat, lon, 3), satellite_km, 3)
    return 10 ** (plain_sum_db(pointings, directions, count * 10 ** ((level - 58) / 10)) / 10)


def fullest(result, satellite_km, random, extra=0):
    """The greatest share of any pointing's room that is taken, with hubs at random and at their worst corners."""
    areas, cities = result["allotments"], result["cities"]
    budget = areas["hub_budget"].to_numpy(int) + extra
    west, south, east, north = areas.bounds.to_numpy().T
    lat, lon = np.mgrid[33:53:0.25, -14:9:0.25].reshape(2, -1) + random.uniform(0, 0.25, (2, 1))
    pointings = ecef_km(lat, lon) - satellite_km[:, None]
    pointings /= np.linalg.norm(pointings, axis=0)
    present = levels(
        satellite_km,
        cities.geometry.y.to_numpy(),
        cities.geometry.x.to_numpy(),
        cities["hub_count"].to_numpy(),
        pointings,
    )
    room = np.maximum(10**-14.8, present * 10**0.01) - present

    owner = np.repeat(np.arange(len(areas)), budget)
    scattered = levels(
        satellite_km, random.uniform(south[owner], north[owner]), random.uniform(west[owner], east[owner]), 1, pointings
    )
    cornered = sum(
        np.max(
            [
                levels(satellite_km, y[[n]], x[[n]], budget[n], pointings)
                for y in (south, (south + north) / 2, north)
                for x in (west, (west + east) / 2, east)
            ],
            axis=0,
        )
        for n in range(len(areas))
    )
    return (np.maximum(scattered, cornered) / room).max()


def allotted(areas, **changes):
    weight = changes.pop("weight", None)
    return geotool.allot(
        CITIES,
        scenario(**{"drs__longitudes_deg": POSITIONS, "hubs__altitude_m": 3000} | changes),
        area=areas,
        weight=weight,
    )


@pytest.mark.parametrize(("seed", "changes"), [(0, {}), (1, {"weight": "people", "hubs__deployment_factor": 0.04})])
def test_the_promise_holds_and_no_room_is_wasted(seed, changes):
    result, random = allotted(squares(), **changes), np.random.default_rng(seed)
    satellites_km = [figure_of_eight_km(drs, 0, np.zeros(1))[0] for drs in POSITIONS]
    assert max(fullest(result, place_km, random) for place_km in satellites_km) <= 1
    assert max(fullest(result, place_km, random, extra=1) for place_km in satellites_km) > 1
    assert result.summary["hubs"] > 0 and result.summary["worst_excess_db"] <= 0


def test_the_promise_holds_for_inclined_satellites():
    result, random = (
        allotted(squares(2), drs__longitudes_deg=[-62], drs__inclination_deg=6, hubs__deployment_factor=0.03),
        np.random.default_rng(2),
    )
    loads = [fullest(result, place_km, random) for place_km in figure_of_eight_km(-62, 6, random.uniform(0, 360, 20))]
    assert 0.5 < max(loads) <= 1


def test_one_small_area_has_the_room_of_zones():
    box, settings = (19.99, -30.01, 20.01, -29.99), scenario(hubs__altitude_m=2000, zones__resolution_deg=0.02)
    room = geotool.zones(CITIES, settings, bbox=box).rasters["hub_room"].values[0, 0]
    row = geotool.allot(CITIES, settings, area=shapely.box(*box))["allotments"].iloc[0]
    assert room - 1 <= row["hub_budget"] <= room
    assert row["eirp_budget_dbw_mhz"] == pytest.approx(8 + 10 * np.log10(row["hub_budget"]))


def test_a_grid_and_the_pole(cli):
    found = cli("allot", ROOT / "data" / "cities.csv", "--bbox", 170, 84, -170, 88, "--resolution", 10, "--json").json
    assert (found["areas"], found["areas_without_limit"]) == (2, 2)
    assert "no such column" in cli("allot", "--country", "Andorra", "--weight", "people", "-o", "b").err


@given(st.integers(0, 10**6), st.integers(1, 12), st.booleans())
def test_sharing_is_that_of_one_hub_at_a_time(seed, count, weighted):
    random = np.random.default_rng(seed)
    limits, weight = (
        random.random((5, count)) ** 4 * 0.03 + 1e-4,
        random.uniform(0.1, 1, count) if weighted else np.ones(count),
    )
    expected = np.zeros(count)
    while fitting := [area for area in range(count) if (limits @ expected + limits[:, area] <= 1).all()]:
        expected[min(fitting, key=lambda area: ((expected[area] + 1) / weight[area], limits[:, area].max()))] += 1
    assert fair_budgets(limits, weight).tolist() == expected.tolist()


@pytest.mark.usefixtures("no_pages")
def test_provinces_by_name_repeat_from_the_record(cli):
    settings = {"drs.longitudes_deg": [59], "hubs.altitude_m": 3000}
    result = geotool.allot(None, settings, country=["Belgique", "MCO"], provinces=True)
    areas = result["allotments"].set_index("name")
    assert len(areas) == 12  # ten provinces, Brussels and Monaco
    assert areas.geometry["Namur"].contains(shapely.Point(4.87, 50.46))
    assert (areas["province_code"]["Namur"], areas["country"]["Monaco"]) == ("BE-WNA", "MCO")
    assert areas["area_km2"].sum() == pytest.approx(30_689, rel=0.02)  # Belgium's official area
    assert result.view.styles["allotments"].names == result.view.listings[0].columns[0] == "name"
    assert "--country Belgique --country MCO --provinces" in result.record.command
    again = cli(*shlex.split(result.record.command)[1:], "--json").json
    assert again["allotments"] == result.summary["allotments"]


def test_the_promise_holds_for_provinces():
    settings = scenario(drs__longitudes_deg=[59], hubs__altitude_m=3000)
    areas = geotool.allot(CITIES[:1], settings, country="Portugal", provinces=True)["allotments"]
    assert areas["hub_budget"].sum() > 0
    satellite_km = ecef_km(np.array([0.0]), np.array([59.0]), 35_786)[:, 0]
    lat, lon = np.mgrid[30:45:0.1, -20:0:0.1].reshape(2, -1)
    pointings = ecef_km(lat, lon) - satellite_km[:, None]
    pointings /= np.linalg.norm(pointings, axis=0)
    areas = areas[areas["hub_budget"].notna()]
    lon, lat = shapely.get_coordinates(areas.representative_point()).T
    added = levels(satellite_km, lat, lon, areas["hub_budget"].to_numpy(int), pointings)
    assert 0.2 < added.max() / 10**-14.8 <= 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give country="),
        ({"country": "Spain", "bbox": (0, 0, 1, 1)}, "neither bbox= nor area="),
        ({"country": "Monaco"}, "no provinces of Monaco"),
        ({"country": "Bouvet Island"}, "no provinces of Bouvet"),
        ({"country": "Spian"}, "Spain"),
        ({"country": []}, "is empty"),
    ],
)
def test_provinces_that_cannot_be_had(arguments, message):
    with pytest.raises(geotool.InputError, match=message):
        geotool.allot(CITIES, provinces=True, **arguments)


def test_areas_without_a_name_get_that_of_a_place():
    settings = {"drs.longitudes_deg": [59]}
    madrid, hills, sea = shapely.box(-4, 40, -3, 41), shapely.box(-2.2, 39.8, -2.1, 39.9), shapely.box(-12, 40, -11, 41)
    areas = gpd.GeoDataFrame(geometry=[madrid, hills, sea], crs=4326)
    result = geotool.allot(CITIES, settings, area=areas)
    assert result["allotments"]["place"].tolist() == ["Madrid", "Cuenca", "Area 3"]
    assert result.view.listings[0].columns[:2] == ("place", "area_id")
    shared = geotool.allot(CITIES, settings, area=areas.assign(NAME_1=["A", "A", "B"]))
    assert shared.view.listings[0].columns[:2] == ("NAME_1", "area_id")
    cell = geotool.allot(CITIES, settings | {"zones.resolution_deg": 1}, bbox=madrid.bounds).summary["allotments"][0]
    assert (cell["place"], cell["name"]) == ("Madrid", "40.5° N, 3.5° W")


def border_load(results, drs_deg, frequency_ghz=27.5):
    """The highest sum, as a share of the criterion, with each area's hubs as near Badajoz, on the border, as may be."""
    areas = pd.concat([result["allotments"] for result in results]).dropna(subset="hub_budget")
    satellite_km = figure_of_eight_km(drs_deg, 0, np.zeros(1))[0]
    lat, lon = np.mgrid[34:45:0.2, -11:4:0.2].reshape(2, -1)
    pointings = ecef_km(lat, lon) - satellite_km[:, None]
    lon, lat = shapely.get_coordinates(shapely.shortest_line(areas.geometry.array, shapely.Point(-7, 38.9)))[::2].T
    added = levels(
        satellite_km, lat, lon, areas["hub_budget"].to_numpy(int), pointings / np.linalg.norm(pointings, axis=0)
    )
    return added.max() / 10**-14.8 * (27.5 / frequency_ghz) ** 2


def test_neighbours_hold_when_allotted_together_as_advised():
    settings = scenario(drs__longitudes_deg=[59], hubs__altitude_m=3000, zones__resolution_deg=2)
    apart = [geotool.allot(None, settings, country=name, assume="none") for name in ("Spain", "Portugal")]
    assert border_load(apart, 59) > 1
    assert any("neighbouring countries" in note and "each of them with country=" in note for note in apart[0].notes)
    together = geotool.allot(None, settings, country=["Spain", "Portugal"], assume="none")
    assert 0.5 < border_load([together], 59) <= 1
    assert together.summary["exceeded"] is False


def test_a_cautious_allotment_holds_at_the_lower_edge_of_the_band():
    settings = scenario(drs__longitudes_deg=[-16], hubs__altitude_m=3000)
    plain, safe = (
        geotool.allot(None, settings, area=shapely.box(-4, 40, -3.99, 40.01), assume="none", cautious=cautious)
        for cautious in (False, True)
    )
    assert "cautious=" in dict(plain.view.figures)["Rests on"]
    assert border_load([plain], -16, 25.25) > 1 >= border_load([safe], -16, 25.25) > 0.9


def test_a_cautious_allotment_leaves_room_for_a_city_on_a_plateau():
    denver = pd.DataFrame({"name": ["Denver"], "lat": [39.7], "lon": [-105.0], "population": [1e6], "country": "USA"})
    area = shapely.box(-105.01, 39.7, -105, 39.71)

    def budget(cautious=False, **changes):
        settings = scenario(drs__longitudes_deg=[-41], hubs__eirp_dbw_mhz=2, **changes)
        return geotool.allot(denver, settings, area=area, cautious=cautious).summary["hubs"]

    assert 0 < budget(cautious=True) <= budget(hubs__altitude_m="terrain", path__frequency_ghz=25.25) < budget()


def test_slivers_join_their_neighbours_and_no_land_is_lost():
    islet, far_islet = shapely.box(-0.5, 0.4, -0.4, 0.5), shapely.box(6.1, 0.4, 6.2, 0.5)
    area = shapely.union_all([shapely.box(0, 0, 2.02, 1.01), islet, far_islet])
    cells = grid_over(area, 1.0)
    assert cells["name"].tolist() == ["0.5° N, 0.5° E", "0.5° N, 1.5° E", "0.5° N, 6.5° E"]
    assert shapely.area(cells.geometry.array).tolist() == pytest.approx([1.01 + 0.01, 1.02 * 1.01, 0.01])


def test_the_headline_says_where_the_sum_is_over_already():
    result = geotool.allot(three_cities(), scenario(drs__longitudes_deg=[-41]), area=shapely.box(-4, 40, -3, 41))
    assert result.summary["exceeded"] is True and result.summary["worst_excess_db"] <= 0
    assert "worst far from here" in result.summary["conclusion"] and "Los Angeles" not in result.summary["conclusion"]
    assert result.summary["present_strongest"] == "Los Angeles"
    assert any("sum, in watts" in note for note in result.notes)
