"""The bundled cities count each person once, and a user's table that does not is reported."""

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.data import bundled
from geotool.model.deployments.nesting import find_hosts
from tests.helpers import ROOT

WGS84 = pyproj.Geod(ellps="WGS84")
TABLES = ("current", "natural-earth")


def distance_km(lat, lon, to_lat, to_lon):
    return WGS84.inv(*np.broadcast_arrays(lon, lat, to_lon, to_lat))[2] / 1e3


def near(lat, lon, reach_km, table="current"):
    places = bundled.places(table)
    places = places[(places.lat - lat).abs() < 1]
    return places[distance_km(lat, lon, places.lat, places.lon) < reach_km]


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        (33.9, -118.1, {"Los Angeles"}),
        (35.6, 139.7, {"Tokyo"}),
        (22.5, 88.3, {"Kolkata"}),
        (30.0, 31.2, {"Cairo"}),
        (-4.3, 15.3, {"Kinshasa", "Brazzaville"}),
        (-6.2, 106.9, {"Jakarta", "Bekasi"}),
        (25.0, 121.6, {"Taipei", "New Taipei"}),
        (-5.8, -35.2, {"Natal"}),
        (-7.0, -60.3, set()),  # Natural Earth's second Natal
        (3.2, -51.2, set()),  # and its second Vila Velha
    ],
)
@pytest.mark.parametrize("table", TABLES)
def test_suburbs_and_twins_are_gone_and_neighbours_stay(lat, lon, expected, table):
    assert set(near(lat, lon, 38, table).query("population >= 750_000").name) == expected


@pytest.fixture(scope="module")
def workbook(shared):
    return shared / "cities" / "WUP2018-F22-Cities_Over_300K_Annual.xlsx"


@pytest.fixture(scope="module")
def un(workbook):
    table = pd.read_excel(workbook, header=16, engine="calamine").set_index("Urban Agglomeration")
    return pd.DataFrame({"lat": table.Latitude, "lon": table.Longitude, "population": table[2007] * 1e3})


def test_the_largest_agglomerations_hold_no_more_people_than_the_un_counts(un):
    """Natural Earth's figures are of about 2007. Uncleaned, Los Angeles has 1.4 times the UN's."""
    ratios = {}
    for name, city in un.nlargest(20, "population").iterrows():
        theirs = un[distance_km(city.lat, city.lon, un.lat, un.lon) < 60].population.sum()
        ratios[name] = near(city.lat, city.lon, 60, "natural-earth").population.sum() / theirs
    assert {name: ratio for name, ratio in ratios.items() if not 0.6 < ratio < 1.25} == {}


def test_neighbours_that_the_un_lists_apart_survive(un):
    names = ["Bekasi", "Xinbei", "Jilong", "Taoyuan", "Ansan", "Seongnam", "Foshan", "Macao", "Matola", "Duisburg"]
    names += ["Nonthaburi", "Samut Prakan", "Trenton", "Kissimmee", "Lancaster-Palmdale", "Bridgeport-Stamford"]
    assert [name for name in names if near(un.lat[name], un.lon[name], 6).empty] == []


def against_the_un(workbook, table):
    """The figures of data/README.md. Each of the UN's cities is paired with the nearest of ours within 60 km."""
    theirs = geotool.run(workbook, {"cities.year": 2025, "cities.min_population": 750_000})["cities"]
    ours = geotool.run(None, {"cities.bundled": table})["cities"]
    their_lat, their_lon = (axis.to_numpy()[:, None] for axis in (theirs.geometry.y, theirs.geometry.x))
    apart_km = distance_km(their_lat, their_lon, ours.geometry.y, ours.geometry.x)
    nearest, paired = apart_km.argmin(axis=1), apart_km.min(axis=1) < 60
    their_hot, large = (theirs.eirp_excess_db > 0).to_numpy(), (theirs.population > 5e6).to_numpy()
    our_hot = set(np.flatnonzero(ours.eirp_excess_db > 0))
    found = our_hot & set(nearest[their_hot & paired])
    assert their_hot.sum() == 47 and paired[large].all()
    # All hubs are alike, so a city's e.i.r.p. goes with their number.
    error_db = 10 * np.log10(ours.hub_count.to_numpy()[nearest[large]] / theirs.hub_count[large])
    return len(found), len(our_hot - found), error_db


def test_the_current_table_gives_the_hot_spots_and_the_power_of_the_uns_2025(workbook):
    found, others, error_db = against_the_un(workbook, "current")
    assert found >= 38
    assert others <= 8
    assert abs(error_db.mean()) <= 0.5


@pytest.mark.parametrize(
    ("lat", "lon", "name", "country", "other"),
    [
        (50.44, 30.52, "Kyiv", "UKR", "Kiev"),
        (44.95, 34.10, "Simferopol", "UKR", None),
        (16.79, 96.16, "Yangon", "MMR", "Rangoon"),
        (12.97, 77.56, "Bengaluru", "IND", "Bangalore"),
        (19.02, 72.86, "Mumbai", "IND", "Bombay"),
        (48.13, 11.57, "Munich", "DEU", "München"),
        (27.15, -13.20, "Laayoune", "ESH", None),
    ],
)
def test_names_are_current_and_countries_are_those_of_iso_3166(lat, lon, name, country, other):
    assert near(lat, lon, 5)[["name", "country"]].to_numpy().tolist() == [[name, country]]
    assert other is None or other in bundled.other_names()[name]


@pytest.mark.parametrize(
    ("lat", "lon", "name"),
    [
        (-23.55, -46.63, "São Paulo"),
        (4.60, -74.08, "Bogotá"),
        (36.72, -4.42, "Málaga"),
        (28.66, 77.41, "Ghaziabad"),  # the macrons of Ghāziābād only transcribe
        (23.10, 109.60, "Guigang"),
        (44.61, 33.50, "Sevastopol"),
    ],
)
def test_a_place_has_the_name_and_the_accents_of_the_town_that_stands_there(lat, lon, name):
    assert near(lat, lon, 6)["name"].tolist() == [name]


def test_no_place_is_there_twice_or_has_its_neighbours_people():
    places = bundled.places().reset_index()
    for alike, among in ((["name", "country"], places), (["population"], places.query("population >= 100_000"))):
        pairs = among.merge(among, on=alike).query("index_x < index_y")
        assert distance_km(pairs.lat_x, pairs.lon_x, pairs.lat_y, pairs.lon_y).min() > 25
    twin_towns = near(-27.35, -55.88, 5).set_index("name")["population"]
    assert twin_towns["Encarnación"] < twin_towns["Posadas"] / 2
    assert "Maldonado" in bundled.other_names()["Punta del Este"]


def test_each_renamed_place_is_found_by_both_names():
    both = bundled.places().merge(bundled.places("natural-earth"), on=["lat", "lon"], suffixes=("", "_old"))
    renamed, names = both.query("name != name_old"), bundled.other_names()
    assert len(both) == len(bundled.places()) and len(renamed) > 100
    assert all(row.name_old in names[row.name] and row.name in names[row.name_old] for row in renamed.itertuples())
    assert "Dongguan" not in names.get("Guangzhou", [])  # a neighbour, which Natural Earth gives as its other name


def test_compare_follows_a_city_that_changed_its_name_or_country():
    few = {"cities.countries": ["UA"], "cities.min_population": 900_000, "drs.longitudes_deg": [80]}
    old, new = (geotool.run(None, few | {"cities.bundled": table}) for table in ("natural-earth", "current"))
    old.layers["cities"].loc[old["cities"].name == "Kharkiv", "country"] = "RUS"
    compared = geotool.compare(old, new)
    assert compared.summary["removed"] == 0
    assert {"Kyiv", "Dnipro", "Kharkiv"} <= set(compared["changes"].query("change != 'added'").name)
    assert "Before. Populations: Natural Earth" in compared.view.sources[0]


BRIEF = {"drs.longitudes_deg": [-41], "cities.countries": ["PT"], "zones.resolution_deg": 2, "scan.raster_deg": 2}
BRIEF |= {"track.days": 0.05, "pocs.days": 0.01}
STUDIES = {
    "run": lambda: geotool.run(None, BRIEF),
    "scan": lambda: geotool.scan(None, BRIEF),
    "track": lambda: geotool.track(None, BRIEF),
    "pocs": lambda: geotool.pocs(None, BRIEF),
    "plan": lambda: geotool.plan(None, BRIEF),
    "zones": lambda: geotool.zones(None, BRIEF, country="PT"),
    "allot": lambda: geotool.allot(None, BRIEF, country="PT"),
    "check": lambda: geotool.check(ROOT / "data" / "stations.csv", BRIEF),
    "site": lambda: geotool.check(None, BRIEF, site=(40, -8)),
}


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_of_the_bundled_cities_says_whose_they_are(study):
    assert STUDIES[study]().view.sources[0].startswith("Populations: SimpleMaps (2023")


def test_the_terminal_names_the_populations_and_its_advice_works(cli):
    few = ("run", "--drs", "-41", "--country", "Portugal")
    older = cli(*few, "--set", "cities.bundled=natural-earth", "-o", "old")
    assert "Populations: Natural Earth (about 2007)." in older.out
    assert "--set cities.bundled=current" in older.err
    assert "SimpleMaps (2023" in cli(*few, "-s", "old/run.gpkg", "--set", "cities.bundled=current").out


def test_a_users_own_table_is_named_with_its_year(tmp_path):
    (tmp_path / "mine.csv").write_text("name,lat,lon,2010,2020\nMadrid,40.4,-3.7,5800000,6600000\n")
    result = geotool.run(tmp_path / "mine.csv", {"drs.longitudes_deg": [-41]}, year=2020)
    assert result.view.sources == ("Populations: mine.csv, for 2020.",)


def new_york(borough_population):
    return pd.DataFrame(
        {
            "name": ["Brooklyn", "New York", "Queens", "Boston"],
            "latitude": [40.65, 40.71, 40.68, 42.36],
            "longitude": [-73.95, -74.01, -73.84, -71.06],
            "population": [borough_population, 8.8e6, borough_population, 4e6],
            "country": "USA",
        }
    )


def nesting(result):
    return [warning for warning in result.warnings if "inside the service area" in warning]


def test_boroughs_are_reported_and_the_remedy_works():
    cities = new_york(2.5e6)
    result = geotool.run(cities)
    # Equations (5) and (6): 0.035 * 2.5e6 ** 0.44 = 22.9 km, and 0.3 * (22.9 / 5) ** 2 = 6.3 hubs each.
    assert "2 cities with 12 hubs" in nesting(result)[0]
    assert "Brooklyn in New York, Queens in New York" in nesting(result)[0]
    mended = geotool.run(cities[~cities.name.isin(result.tables["nested"].name)])
    assert not nesting(mended)
    assert mended.summary["hubs"] == result.summary["hubs"] - 12


def test_no_warning_when_no_hub_changes_or_for_the_bundled_table():
    assert not nesting(geotool.run(new_york(50_000)))
    assert not nesting(geotool.run())  # which holds Bekasi beside Jakarta


@given(st.integers(0, 10_000), st.sampled_from([0.0, 60.0, 89.5]), st.sampled_from([20.0, 180.0]))
def test_the_search_agrees_with_trying_every_pair(seed, middle_lat, middle_lon):
    random = np.random.default_rng(seed)
    lat = middle_lat + random.uniform(-0.5, 0.5, 150)
    lon = (middle_lon + random.uniform(-1, 1, 150) * (180 if middle_lat > 89 else 1) + 180) % 360 - 180
    radius_km = np.sort(random.uniform(1, random.uniform(2, 80), 150))[::-1]
    country = random.integers(0, 2, 150)
    holds = distance_km(lat[:, None], lon[:, None], lat, lon) <= radius_km[:, None]
    holds = np.triu(holds & (country[:, None] == country), 1)
    assert find_hosts(lat, lon, radius_km, country).tolist() == np.where(holds.any(0), holds.argmax(0), -1).tolist()
