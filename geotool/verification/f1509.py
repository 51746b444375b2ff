"""F.1509-4 Annex 1."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geotool.base.options import ReadOptions
from geotool.base.wording import position_name
from geotool.model.deployments.joint import deploy
from geotool.model.transmitters.known import assumed_kind
from geotool.readers.cities import read_cities
from geotool.readers.terrain import BundledGround
from geotool.scenario import Scenario
from geotool.studies.scan.study import scan_table
from geotool.verification.rows import Basis, PublicCommands, Reason, Row

# Position; the dominant city's latitude, longitude, hubs, e.i.r.p., elevation and level; the total; the aggregate gain.
TABLE_1 = (
    (-174, 32.833, -96.833, 10, 17.7, 2.4, -144.6, -144.3, 0.3),
    (-171, 32.833, -96.833, 10, 16.8, 4.8, -143.0, -142.8, 0.2),
    (-170, 39.133, 117.200, 5, 13.8, 4.8, -146.0, -142.0, 4.0),
    (-160, 41.830, -87.750, 16, 18.9, 4.6, -143.1, -141.1, 2.0),
    (-139, 40.750, -74.000, 35, 17.9, 10.2, -143.1, -140.9, 2.2),
    (-62, 51.467, 6.983, 3, 11.7, 4.4, -148.3, -142.7, 5.6),
    (-49, 34.000, -118.167, 29, 18.6, 8.6, -140.2, -139.3, 0.9),
    (-46, 34.000, -118.167, 29, 20.6, 6.2, -140.3, -139.0, 1.3),
    (-44, 34.000, -118.167, 29, 21.5, 4.6, -140.2, -139.3, 0.9),
    (-41, 34.000, -118.167, 29, 22.4, 2.2, -140.3, -139.0, 1.3),
    (-32, 40.750, -74.000, 35, 13.0, 26.5, -145.7, -145.4, 0.3),
    (-16, 42.330, -83.080, 10, 14.4, 8.2, -145.7, -140.8, 4.9),
    (16.4, 23.700, 90.367, 7, 14.4, 6.1, -146.6, -145.0, 1.6),
    (21.5, 23.700, 90.367, 7, 10.2, 10.8, -149.3, -147.7, 1.6),
    (47, 31.250, 121.500, 7, 15.3, 4.7, -145.6, -143.4, 2.2),
    (59, 34.400, 135.270, 4, 13.6, 2.9, -151.1, -145.6, 5.5),
    (85, 48.130, 16.220, 1, 6.4, 5.5, -153.9, -146.7, 7.3),
    (90, 52.250, 18.983, 2, 10.3, 3.6, -150.2, -147.8, 2.4),
    (95, 41.033, 28.950, 5, 10.3, 9.3, -151.6, -149.3, 2.3),
    (113, 36.200, 44.017, 2, 7.3, 8.3, -154.9, -150.1, 4.8),
    (121, 36.200, 44.017, 2, 10.8, 2.1, -151.4, -148.4, 3.0),
    (160, 37.750, -122.500, 10, 17.9, 1.5, -145.3, -143.8, 1.5),
    (177.5, 34.000, -118.167, 29, 14.2, 12.6, -146.4, -145.3, 1.1),
)
# The foot of Table 1: e.i.r.p., elevation and level.
_STATISTICS = {
    "max": (14.2, 26.5, -140.2),
    "mean": (14.7, 6.7, -146.4),
    "std": (4.4, 5.3, 4.4),
    "min": (6.4, 1.5, -154.9),
}
# Table 2: orbits over the limit, shortest and longest gap, longest event, worst share of an orbit, peak.
_TABLE_2 = {-174: (12, 6.1, 30.9, 50, 0.8, -143.8), -41: (11, 7.7, 71, 60, 1.0, -137.8)}
_KATOWICE_LAT_DEG = 50.25
_OLDER_CITIES = {"cities.bundled": "natural-earth"}  # the nearer to the text's list, which is of 1996
_CITIES = Reason(
    "inputs",
    "Computed with the table's antenna (--preset table-1). What is left is the list of cities: that of 1996 is not"
    " available, so the bundled one stands in.",
)
_PHASE = Reason("inputs", "The text gives neither its list of cities nor the orbit's starting phase.")
_ANTENNA = Reason(
    "authors",
    "The table does not follow from equation (7): it was made with a 15° beam and F.1336 side lobes with k = 1.",
)
_METHOD = Reason(
    "authors",
    "The table's levels use that antenna too, a spherical Earth, the nearest 0.2° node and, in 14 rows, 25.25 GHz.",
)
_LATITUDE = Reason("authors", "Misprint: the latitude 52.25 should be 50.25 (Katowice), which the other rows use.")
_LARGEST = Reason("authors", "Misprint: the column's largest value is 22.4.")
_ODD_LEVEL = Reason("unresolved", "This level does not follow from its own row's e.i.r.p.; the other 22 do.")
_REVOLUTIONS = Reason("authors", "A 400 km orbit makes 156 revolutions; 145 is about the count over the turning Earth.")


def _scanned(cities: pd.DataFrame | None, scenario: Scenario, options: ReadOptions) -> pd.DataFrame:
    return scan_table(deploy(scenario, BundledGround(None, None), read_cities(cities, scenario.cities, options)))


def _alone(drs_lon_deg: float, lat_deg: float, lon_deg: float, hubs: int, scenario: Scenario) -> pd.Series:
    """`scan` of one city, with the population that equations (5) and (6) turn into so many hubs outside the USA."""
    scenario = scenario.replace({"drs.longitudes_deg": [drs_lon_deg]})
    people = (5 * np.sqrt(hubs / 0.3) / 0.0155) ** (1 / 0.44)
    city = pd.DataFrame({"name": ["city"], "lat": lat_deg, "lon": lon_deg, "population": people, "country": "FRA"})
    return _scanned(city, scenario, ReadOptions(columns={"lat": "lat"})).iloc[0]


def _table_1() -> Iterator[Row]:
    preset = Scenario.preset("table-1")
    table_positions = preset.replace({"drs.longitudes_deg": [row[0] for row in TABLE_1]} | _OLDER_CITIES)
    bundled = _scanned(None, table_positions, ReadOptions())
    computed = []
    for number, (drs, lat, lon, hubs, eirp, elevation, level, total, gain) in enumerate(TABLE_1):
        name = f"Table 1, {position_name(drs)}"
        elevation_item = f"{name}: elevation"
        eirp_item = f"{name}: e.i.r.p., with the table's antenna"
        level_item = f"{name}: level, as the table was made"
        misprinted = drs == 90
        if misprinted:
            printed_deg = _alone(drs, lat, lon, hubs, Scenario())["dominant_elevation_deg"]
            item = f"{elevation_item}, at the printed latitude"
            yield Row(item, elevation, printed_deg, 0.1, _LATITUDE, repeats=elevation_item)
            lat = _KATOWICE_LAT_DEG
        stated = _alone(drs, lat, lon, hubs, Scenario())
        table = _alone(drs, lat, lon, hubs, preset)
        choices = {"path.earth": "sphere", "path.frequency_ghz": 25.25 if number < 14 else 27.5}
        level_dbw_mhz = _alone(drs, lat, lon, hubs, preset.replace(choices))["grid_peak_dbw_mhz"]
        eirp_dbw_mhz = table["dominant_eirp_dbw_mhz"]
        elevation_deg = table["dominant_elevation_deg"]
        computed.append((eirp_dbw_mhz, elevation_deg, level_dbw_mhz))
        yield Row(elevation_item, elevation, elevation_deg, 0.1, made_by="authors" if misprinted else "text")
        yield Row(eirp_item, eirp, eirp_dbw_mhz, 0.1, made_by="authors")
        yield Row(level_item, level, level_dbw_mhz, 0.15, _ODD_LEVEL if drs == 59 else None, "authors")
        item = f"{name}: e.i.r.p., by equation (7)"
        yield Row(item, eirp, stated["dominant_eirp_dbw_mhz"], 0.1, _ANTENNA, repeats=eirp_item)
        item = f"{name}: level, by the stated method"
        yield Row(item, level, stated["dominant_dbw_mhz"], 0.15, _METHOD, repeats=level_item)
        yield Row(f"{name}: total of all cities", total, bundled["grid_peak_dbw_mhz"][number], 0.15, _CITIES, "inputs")
        yield Row(f"{name}: aggregate gain", gain, bundled["aggregate_gain_db"][number], 0.15, _CITIES, "inputs")
    columns = pd.DataFrame(computed, columns=["e.i.r.p.", "elevation", "level"])
    for statistic, printed in _STATISTICS.items():
        for (column, value), published in zip(columns.agg(statistic).items(), printed, strict=True):
            reason = _LARGEST if (statistic, column) == ("max", "e.i.r.p.") else None
            made_by: Basis = "text" if column == "elevation" else "authors"
            yield Row(f"Table 1, {statistic} of {column}", published, value, 0.15, reason, made_by)


def _tracking(commands: PublicCommands) -> Iterator[Row]:
    result = commands.track(None, Scenario().replace({"drs.longitudes_deg": [-174, -41, 85]} | _OLDER_CITIES))
    found = result["drs"].set_index("drs_lon_deg")
    yield Row("Table 2: orbits in 10 days", 145, found["orbits"].iloc[0], 0, _REVOLUTIONS)
    columns = {
        "orbits_over_limit": 0,
        "shortest_orbit_gap_h": 0.1,
        "longest_orbit_gap_h": 0.5,
        "longest_event_s": 5,
        "worst_orbit_percent": 0.1,
        "peak_dbw_mhz": 0.15,
    }
    for drs, printed in _TABLE_2.items():
        for (column, tolerance), published in zip(columns.items(), printed, strict=True):
            item = f"Table 2, {position_name(drs)}: {column}"
            yield Row(item, published, found.loc[drs, column], tolerance, _PHASE, "inputs")
    yield Row("Table 2, 85° E: orbits_over_limit", 0, found.loc[85, "orbits_over_limit"], 0, _PHASE, "inputs")
    yield Row("Table 2, 85° E: peak_dbw_mhz", -148.3, found.loc[85, "peak_dbw_mhz"], 0.15, _PHASE, "inputs")
    for orbit, published in (("iss", 0.1), ("eos", 0.06)):
        changes = {"drs.longitudes_deg": [-41], "track.orbit": orbit} | _OLDER_CITIES
        percent = commands.track(None, Scenario.preset("study-b").replace(changes))["drs"]["above_percent"][0]
        yield Row(f"4.1, study B, {orbit.upper()}: % of the time", published, percent, 0.01, _PHASE, "inputs")


def rows(commands: PublicCommands) -> Iterator[Row]:
    cities = pd.DataFrame(
        {
            "name": ["New York", "Tokyo", "Los Angeles"],
            "lat": [40.75, 35.7, 34.0],
            "lon": [-74, 139.7, -118.167],
            "population": [17.6e6, 28.9e6, 14.2e6],
        }
    )
    for city, published in zip(commands.run(cities)["cities"].itertuples(), (35, 11, 29), strict=True):
        yield Row(f"Equation (6): hubs of {city.name}", published, city.hub_count, 0)
    small_cell = assumed_kind(Scenario(hubs={"cell_radius_km": 2.5}))
    yield Row("Equation (10): e.i.r.p. of a 2.5 km cell", 2, small_cell.peak_eirp_dbw_mhz, 0.05)
    yield from _table_1()
    yield from _tracking(commands)
