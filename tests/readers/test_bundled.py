"""The bundled cities count each person once, and a user's table that does not is reported."""

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.data import bundled
from geotool.model.nesting import find_hosts

WGS84 = pyproj.Geod(ellps="WGS84")


def distance_km(lat, lon, to_lat, to_lon):
    return WGS84.inv(*np.broadcast_arrays(lon, lat, to_lon, to_lat))[2] / 1e3


def near(lat, lon, reach_km):
    places = bundled.places()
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
def test_suburbs_and_twins_are_gone_and_neighbours_stay(lat, lon, expected):
    assert set(near(lat, lon, 38).query("population >= 750_000").name) == expected


@pytest.fixture(scope="module")
def un(shared):
    path = shared / "cities" / "WUP2018-F22-Cities_Over_300K_Annual.xlsx"
    table = pd.read_excel(path, header=16, engine="calamine").set_index("Urban Agglomeration")
    return pd.DataFrame({"lat": table.Latitude, "lon": table.Longitude, "population": table[2007] * 1e3})


def test_the_largest_agglomerations_hold_no_more_people_than_the_un_counts(un):
    """Natural Earth's figures are of about 2007. Uncleaned, Los Angeles has 1.4 times the UN's."""
    ratios = {}
    for name, city in un.nlargest(20, "population").iterrows():
        theirs = un[distance_km(city.lat, city.lon, un.lat, un.lon) < 60].population.sum()
        ratios[name] = near(city.lat, city.lon, 60).population.sum() / theirs
    assert {name: ratio for name, ratio in ratios.items() if not 0.6 < ratio < 1.25} == {}


def test_neighbours_that_the_un_lists_apart_survive(un):
    names = ["Bekasi", "Xinbei", "Jilong", "Taoyuan", "Ansan", "Seongnam", "Foshan", "Macao", "Matola", "Duisburg"]
    names += ["Nonthaburi", "Samut Prakan", "Trenton", "Kissimmee", "Lancaster-Palmdale", "Bridgeport-Stamford"]
    assert [name for name in names if near(un.lat[name], un.lon[name], 6).empty] == []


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
