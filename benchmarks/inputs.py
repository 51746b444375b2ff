"""Seeded input files of any size."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

import geotool


def _near_cities(
    count: int, spread_deg: float, cities: int = 728, query: str = "population > 0", seed: int = 1
) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    chosen = geotool.read_cities().query(query).head(cities).sample(count, replace=True, random_state=random)
    lat, lon = (chosen[axis].to_numpy() + random.normal(0, spread_deg, count) for axis in ("lat", "lon"))
    return pd.DataFrame({"lat": np.clip(lat, -89, 89).round(5), "lon": ((lon + 180) % 360 - 180).round(5)})


def cities(path: str, copies: int) -> None:
    """The bundled cities, so many times over, each copy moved by a few degrees."""
    table = pd.concat([geotool.read_cities().drop(columns="geometry")] * copies, ignore_index=True)
    moved = np.random.default_rng(1).uniform(-3, 3, (2, len(table)))
    table.assign(lat=table["lat"] + moved[0], lon=(table["lon"] + moved[1] + 180) % 360 - 180).to_csv(path, index=False)


def largest_cities(path: str, count: int, source: str) -> None:
    geotool.read_cities(source).nlargest(count, "population")[["name", "country", "lat", "lon", "population"]].to_csv(
        path, index=False
    )


def cities_with_hubs(path: str, count: int) -> None:
    """Cities of 0.75 to 3 million people, within some degrees of real places: many more than there are."""
    people = np.random.default_rng(2).integers(750_000, 3_000_000, count)
    _near_cities(count, 1.0, cities=count).assign(population=people).to_csv(path, index=False)


def stations(path: str, count: int, atlantic: bool = False) -> None:
    """Hubs, subscribers and links at 26 GHz; some fail each rule. `atlantic` keeps them in view of 41° W."""
    query = "-115 < lon < 30 and abs(lat) < 52" if atlantic else "population > 0"
    random = np.random.default_rng(3)
    kind = random.choice(["hub", "subscriber", "link"], count)
    table = _near_cities(count, 0.3, query=query).assign(
        id=[f"S{n}" for n in range(count)], kind=kind, frequency_ghz=26.5, bandwidth_mhz=28
    )
    table["eirp_dbw_mhz"] = np.where(kind == "hub", random.uniform(0, 12, count), random.uniform(10, 36, count)).round(
        1
    )
    table["gain_dbi"] = np.where(kind == "hub", random.uniform(12, 18, count), random.uniform(34, 46, count)).round(1)
    table["azimuth_deg"], table["elevation_deg"] = (
        random.uniform(0, 360, count).round(1),
        random.normal(0, 1.5, count).round(2),
    )
    table.to_csv(path, index=False)


def national_links(path: str, count: int, seed: int) -> None:
    """Links of 1 to 8 km around Italy's cities, all on the 32 channels of 28 MHz from 25.56 GHz."""
    random = np.random.default_rng(seed)
    table = _near_cities(count, 0.25, query="country in ('Italy', 'ITA')", seed=seed)
    aims = random.uniform(0, 360, count), random.uniform(1000, 8000, count)
    rx_lon, rx_lat, _ = Geod(ellps="WGS84").fwd(table["lon"], table["lat"], *aims)
    table.assign(
        id=[f"L{seed}-{n}" for n in range(count)],
        rx_lat=rx_lat.round(5),
        rx_lon=rx_lon.round(5),
        height_m=random.integers(15, 45, count),
        rx_height_m=random.integers(15, 45, count),
        frequency_ghz=(25.571 + 0.028 * random.integers(0, 32, count)).round(3),
        bandwidth_mhz=28,
        eirp_dbw=random.uniform(20, 38, count).round(1),
        gain_dbi=random.choice([36.5, 41.0, 46.0], count),
    ).to_csv(path, index=False)


def links_in_folders(path: str, count: int, folders: int) -> None:
    """A KML as regulators publish it: a folder for each owner, and lines with a label, heights and a description."""
    random = np.random.default_rng(0)
    starts = random.uniform((14, 49), (24, 54), (count, 2))
    ends = starts + random.uniform(-0.05, 0.05, (count, 2))
    marks = []
    for number, ((lon, lat), (rx_lon, rx_lat)) in enumerate(zip(starts.round(5), ends.round(5), strict=True)):
        values = {"Permit": number, "Frequency (MHz)": 25_571 + 28 * (number % 32), "EIRP (dBW)": 20 + number % 18}
        rows = "".join(f"<tr><td>{label}</td><td>{value}</td></tr>" for label, value in values.items())
        marks.append(
            f"<Placemark><name>L{number}</name><description><![CDATA[<table>{rows}</table>]]></description>"
            f"<MultiGeometry><Point><coordinates>{lon},{lat}</coordinates></Point>"
            "<LineString><altitudeMode>relativeToGround</altitudeMode>"
            f"<coordinates>{lon},{lat},40 {rx_lon},{rx_lat},25</coordinates></LineString></MultiGeometry></Placemark>"
        )
    owners = (f"<Folder><name>Owner {n}</name>{''.join(marks[n::folders])}</Folder>" for n in range(folders))
    Path(path).write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(owners)}</Document></kml>')


def town_links(path: str, count: int, seed: int, in_towns: float) -> None:
    """Two-way links on the 26 GHz plan, of five owners. That share stands within 8 km of 20 Italian towns."""
    random = np.random.default_rng(seed)
    towns = np.random.default_rng(0).uniform((41, 11), (46, 14), (20, 2))
    lat, lon = towns[random.integers(0, 20, count)].T
    lon, lat, _ = Geod(ellps="WGS84").fwd(lon, lat, random.uniform(0, 360, count), 8000 * random.random(count) ** 0.5)
    rural = random.random(count) >= in_towns
    lat[rural], lon[rural] = random.uniform((38, 8), (46, 17), (rural.sum(), 2)).T
    aims = random.uniform(0, 360, count), random.uniform(1000, 6000, count)
    rx_lon, rx_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, *aims)
    low_ghz = 24.563 + 0.028 * random.integers(0, 32, count)
    sends_high = random.random(count) < 0.5
    columns = {
        "id": [f"T{seed}-{n}" for n in range(count)],
        "lat": lat.round(5),
        "lon": lon.round(5),
        "rx_lat": rx_lat.round(5),
        "rx_lon": rx_lon.round(5),
        "height_m": random.integers(15, 45, count),
        "rx_height_m": random.integers(15, 45, count),
        "frequency_ghz": (low_ghz + 1.008 * sends_high).round(3),
        "return_frequency_ghz": (low_ghz + 1.008 * ~sends_high).round(3),
        "bandwidth_mhz": 28,
        "eirp_dbw": random.uniform(15, 32, count).round(1),
        "gain_dbi": random.choice([36.5, 41.0, 46.0], count),
        "polarization": random.choice(["H", "V"], count),
        "owner": random.choice(list("ABCDE"), count),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def links_around(path: str, count: int, lat_deg: float, lon_deg: float) -> None:
    """The same two-way links, all within 20 km of one place."""
    town_links(path, count, 8, 1.0)
    random = np.random.default_rng(8)
    geod = Geod(ellps="WGS84")
    centres = np.full(count, lon_deg), np.full(count, lat_deg)
    lon, lat, _ = geod.fwd(*centres, random.uniform(0, 360, count), 20_000 * random.random(count) ** 0.5)
    rx_lon, rx_lat, _ = geod.fwd(lon, lat, random.uniform(0, 360, count), random.uniform(1000, 6000, count))
    places = {"lat": lat, "lon": lon, "rx_lat": rx_lat, "rx_lon": rx_lon}
    pd.read_csv(path).assign(**places).round(dict.fromkeys(places, 5)).to_csv(path, index=False)


def base_stations(path: str, count: int, seed: int) -> None:
    """Within 10 km of Milan, all on one channel."""
    random = np.random.default_rng(seed)
    lat, lon = random.uniform((45.37, 9.06), (45.55, 9.32), (count, 2)).round(5).T
    radio = {"kind": "imt", "frequency_ghz": 27.4, "bandwidth_mhz": 200, "eirp_dbw": 18, "unwanted_dbw_200mhz": -39}
    pd.DataFrame({"id": [f"B{seed}-{n}" for n in range(count)], "lat": lat, "lon": lon, **radio}).to_csv(
        path, index=False
    )


def even_links(path: str, count: int) -> None:
    """The same links, spread evenly over 42-51 N and 2 W-12 E, with an azimuth in place of the far end."""
    national_links(path, count, 7)
    random = np.random.default_rng(7)
    pd.read_csv(path).drop(columns=["rx_lat", "rx_lon", "rx_height_m"]).assign(
        lat=random.uniform(42, 51, count).round(5),
        lon=random.uniform(-2, 12, count).round(5),
        azimuth_deg=random.uniform(0, 360, count).round(1),
        elevation_deg=random.normal(0, 1.5, count).round(2),
        eirp_dbw=random.uniform(25, 45, count).round(1),
    ).to_csv(path, index=False)


def links_55ghz(path: str, count: int, cities: int, spread_deg: float) -> None:
    random = np.random.default_rng(4)
    table = _near_cities(count, spread_deg, cities).assign(
        id=[f"L{n}" for n in range(count)], bandwidth_mhz=28, gain_dbi=41
    )
    table["frequency_ghz"] = (55.234 + 0.028 * random.integers(0, 40, count)).round(3)
    table["eirp_dbw"], table["elevation_deg"] = (
        random.uniform(10, 31, count).round(1),
        random.normal(0, 6, count).round(1),
    )
    table.to_csv(path, index=False)


def provinces(path: str, count: int) -> None:
    """So many areas that tile mainland Spain."""
    land = geotool.zones(country="Spain")["zones"].union_all().intersection(shapely.box(-10, 35, 5, 44))
    random = np.random.default_rng(1)
    points = shapely.points(random.uniform(-10, 5, 6 * count), random.uniform(35, 44, 6 * count))
    centres = shapely.multipoints(points[shapely.contains(land, points)][:count])
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(centres)), land)
    columns = {"name": [f"Province {n + 1}" for n in range(count)], "people": random.integers(1, 50, count)}
    gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(path)
