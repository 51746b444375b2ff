"""Across the commands: none reassures while the plain sum is over, and each kind of room holds when it is filled.

`track` is left out. It follows one spacecraft for some days, so it need not meet the worst pointing.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import shapely

import geotool
from tests.helpers import FAULTS, ecef_km, figure_of_eight_km, look, scenario
from tests.reference import city_levels, hub_counts, hub_levels, plain_peak_db

SEEDS = range(4)
LINK_EIRP_DBW_MHZ = 5.0


@dataclass(frozen=True)
class Trial:
    """A few cities, real hubs and links around one place, which sees one satellite low in the sky."""

    lat: float
    lon: float
    drs_deg: float
    inclination_deg: float
    cities: pd.DataFrame
    stations: pd.DataFrame
    criterion_dbw_mhz: float = -148.0

    @property
    def settings(self):
        return scenario(
            drs__longitudes_deg=[self.drs_deg],
            drs__criterion_dbw_mhz=self.criterion_dbw_mhz,
            drs__inclination_deg=self.inclination_deg,
            zones__resolution_deg=0.5,
            scan__raster_deg=2,
            scan__step_deg=2,
        )

    @property
    def box(self):
        return (self.lon - 0.5, self.lat - 0.5, self.lon + 0.5, self.lat + 0.5)


def real_hubs(lat, lon, ground_m=470.0):
    ids = [f"H{n}" for n in range(len(lat))]
    own = {"kind": "hub", "frequency_ghz": 27.49, "eirp_dbw_mhz": 8.0, "ground_m": ground_m, "height_m": 30.0}
    return pd.DataFrame({"id": ids, "lat": lat, "lon": lon, **own})


@cache
def trial(seed):
    random = np.random.default_rng(seed)
    lat, lon = random.choice([-1, 1]) * random.integers(25, 42), float(random.integers(-90, 90))
    drs_deg = lon + random.choice([-1, 1]) * random.uniform(62, 70)

    def places(count):
        return lat + random.uniform(-0.4, 0.4, count), lon + random.uniform(-0.4, 0.4, count)

    city_lat, city_lon = places(3)
    people = random.uniform(1e6, 3e6, 3)
    cities = pd.DataFrame(
        {"name": list("ABC"), "lat": city_lat, "lon": city_lon, "population": people.round(), "country": "USA"}
    )
    hubs = real_hubs(*places(random.integers(6, 12)))
    link_lat, link_lon = places(2)
    azimuth_deg, elevation_deg, _ = np.array(
        [look(y, x, 0.5, drs_deg) for y, x in zip(link_lat, link_lon, strict=True)]
    ).T
    links = real_hubs(link_lat, link_lon).assign(
        id=["L0", "L1"],
        kind="link",
        eirp_dbw_mhz=LINK_EIRP_DBW_MHZ,
        gain_dbi=30.0,
        azimuth_deg=azimuth_deg,
        elevation_deg=elevation_deg,
    )
    return Trial(float(lat), lon, drs_deg, 6.0 * (seed % 2), cities, pd.concat([hubs, links], ignore_index=True))


def plain_excess_db(case, cities=None, stations=None, backoff_db=0.0):
    """The worst of the plain sum over the day. Links aim at the nominal position, and count only there."""
    worst_db = -np.inf
    phases_deg = np.arange(0, 360, 15) if case.inclination_deg else np.zeros(1)
    for phase_deg, satellite_km in zip(
        phases_deg, figure_of_eight_km(case.drs_deg, case.inclination_deg, phases_deg), strict=True
    ):
        parts = []
        if cities is not None:
            directions, level = city_levels(
                cities, ecef_km(cities["lat"].to_numpy(), cities["lon"].to_numpy(), 0.5), satellite_km
            )
            parts.append((directions, level - backoff_db))
        if stations is not None:
            lat, lon = stations["lat"].to_numpy(), stations["lon"].to_numpy()
            is_link = (stations["kind"] == "link").to_numpy()
            tilt_deg = -stations["elevation_deg"].fillna(0).to_numpy() if is_link.any() else 0.0
            directions, level = hub_levels(lat, ecef_km(lat, lon, 0.5), satellite_km, tilt_deg=tilt_deg)
            level += stations["eirp_dbw_mhz"].to_numpy() - 8
            parts.append((directions, np.where(is_link & (phase_deg != 0), -np.inf, level)))
        directions, level = (np.hstack(each) for each in zip(*parts, strict=True))
        worst_db = max(worst_db, plain_peak_db(directions, level, starts=5))
    return worst_db - case.criterion_dbw_mhz


@cache
def over_by(excess_db, seed, counted):
    """A trial whose criterion is set that far under the plain sum, so that a part which is left out will show."""
    case = trial(seed)
    cities, stations = None if counted == "stations" else case.cities, None if counted == "cities" else case.stations
    return replace(case, criterion_dbw_mhz=float(-148 + plain_excess_db(case, cities, stations) - excess_db))


def compared(case):
    """One hub, and then all the stations."""
    return geotool.compare(
        *(geotool.check(some, case.settings, assume="none") for some in (case.stations[:1], case.stations))
    )


COMMANDS = {
    ("run", "cities"): lambda c: geotool.run(c.cities, c.settings),
    ("scan", "cities"): lambda c: geotool.scan(c.cities, c.settings),
    ("plan", "cities"): lambda c: geotool.plan(c.cities, c.settings),
    ("scan", "stations"): lambda c: geotool.scan(None, c.settings, stations=c.stations),
    ("check", "stations"): lambda c: geotool.check(c.stations, c.settings, assume="none"),
    ("compare", "stations"): compared,
    ("check", "both"): lambda c: geotool.check(c.stations, c.settings, cities=c.cities),
    ("site", "both"): lambda c: geotool.check(
        c.stations, c.settings, cities=c.cities, assume="all", site=(c.lat, c.lon)
    ),
    ("zones", "both"): lambda c: geotool.zones(c.cities, c.settings, stations=c.stations, assume="all", bbox=c.box),
    ("allot", "both"): lambda c: geotool.allot(
        c.cities, c.settings, stations=c.stations, assume="all", area=shapely.box(*c.box)
    ),
}


@pytest.mark.parametrize(("command", "counted"), COMMANDS)
def test_no_command_reassures_while_the_plain_sum_is_over(command, counted):
    said = {seed: COMMANDS[command, counted](over_by(0.3, seed, counted)).summary["exceeded"] for seed in SEEDS}
    assert said == dict.fromkeys(SEEDS, True)


@pytest.mark.parametrize(("command", "counted"), COMMANDS)
def test_no_command_alarms_while_the_plain_sum_is_well_under(command, counted):
    assert COMMANDS[command, counted](over_by(-2, 0, counted)).summary["exceeded"] is False


def site_room(case):
    return [(case.lat, case.lon)] * geotool.check(
        None, case.settings, cities=case.cities, site=(case.lat, case.lon)
    ).summary["hub_room"]


def zones_room(case):
    """Of the cell in the north-west."""
    room = geotool.zones(case.cities, case.settings, bbox=case.box).rasters["hub_room"].values[0, 0]
    return [(case.lat + 0.25, case.lon - 0.25)] * int(room)


def allotted_room(case):
    """Each area's hubs at its corner in the middle of the box."""
    return [(case.lat, case.lon)] * geotool.allot(case.cities, case.settings, bbox=case.box).summary["hubs"]


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("room", [site_room, zones_room, allotted_room])
def test_a_room_for_hubs_holds_when_it_is_filled(room, seed):
    case = over_by(-3, seed, "cities")
    places = room(case)
    assert places
    assert plain_excess_db(case, case.cities, real_hubs(*np.transpose(places))) <= 0.01
    assert plain_excess_db(case, case.cities, real_hubs(*np.transpose(places * 5))) > 0

    # A city of 300,000 has one hub.
    assert (hub_counts(case.cities.assign(population=3e5)) == 1).all()
    new = pd.DataFrame(places, columns=["lat", "lon"]).assign(
        name=[f"N{n}" for n in range(len(places))], population=3e5, country="USA"
    )
    assert (
        geotool.scan(pd.concat([case.cities, new], ignore_index=True), case.settings)["drs"]["excess_db"].max() <= 0.01
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_a_plan_holds_when_it_is_followed(seed):
    case = over_by(4, seed, "cities")
    backoff_db = geotool.plan(case.cities, case.settings)["cities"]["backoff_db"].to_numpy()
    assert -0.2 < plain_excess_db(case, case.cities, backoff_db=backoff_db) <= 0.01
    assert geotool.scan(case.cities.assign(backoff_db=backoff_db), case.settings).summary["exceeded"] is False


@pytest.mark.parametrize("place", [(19.375, -99.075), (-16.525, -68.175)])
def test_the_room_under_the_sensor_holds_when_it_is_filled(place):
    lat, lon = place
    box = (lon - 0.025, lat - 0.025, lon + 0.025, lat + 0.025)
    zones = geotool.zones(None, scenario(zones__resolution_deg=0.05), bbox=box, link=55.31, assume="none")
    room = int(zones.rasters["sensor_room"].values[0, 0])
    link = {
        "lat": lat,
        "lon": lon,
        "frequency_ghz": 55.31,
        "bandwidth_mhz": 14,
        "power_dbw": -10,
        "gain_dbi": 41,
        "elevation_deg": 0,
    }

    def filled(count):
        azimuth_deg = np.random.default_rng(count).uniform(0, 360, count)
        return geotool.pixels(pd.DataFrame({"id": range(count), "azimuth_deg": azimuth_deg, **link})).summary

    # The margin is that of the sum. `exceeded` also counts the bar on this band, and reflections from roofs.
    assert room > 0 and filled(room)["least_margin_db"] >= 0
    crowded = filled(2 * room + 2)
    assert crowded["least_margin_db"] < 0 and crowded["exceeded"] is True


def test_links_that_are_over_only_together_exceed_at_an_earth_station():
    links = pd.read_csv(FAULTS / "studies" / "twelve_links.csv")
    summaries = [
        geotool.metsat(site=(40.45, -3.95), satellite_lon=0, stations=some).summary for some in (links[:1], links)
    ]
    assert [summary["exceeded"] for summary in summaries] == [False, True]


def test_the_headline_of_a_site_gives_its_room_and_rounds_limits_down():
    full = geotool.check(site=(33, -97.9)).summary
    assert (full["hub_room"], full["exceeded"]) == (0, True)
    assert full["conclusion"].startswith("This site has no room for another hub.\nA level link")

    changes = {"stations.link_drs_limit_dbw_mhz": 23.99, "drs.criterion_dbw_mhz": -130}
    found = geotool.check(None, changes, site=(39.47, -0.38), assume="none").summary
    assert f"room for {found['hub_room']} more hubs" in found["conclusion"]
    assert "up to 23.9 dBW/MHz in any azimuth" in found["conclusion"]
