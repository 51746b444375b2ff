"""Give Natural Earth's cleaned places their current names and populations. README.md states the rules."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from clean_cities import GEOD, radius_km

SAME_PLACE_KM = 25
SAME_SPOT_KM = 5
LEAST_SHARE_TO_RENAME = 0.5
LEAST_COPIED = 100_000  # smaller figures are often round, and so equal by chance
ROMANIZING_MARKS = "\u0304\u0323\u0331"  # the macron, and the dot and the line below a letter
MOST_GROWTH = 3  # a larger step is that from a town to its district
MOST_GROWTH_IN_CHINA = 2  # SimpleMaps gives whole prefectures there, farmland included


class Entry(NamedTuple):
    """A place in a newer list."""

    name: str
    country: str  # ISO alpha-3
    lat: float
    lon: float
    population: int


Gazetteer = dict[str, list[Entry]]  # by each of a place's names, in `plain` letters


def plain(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name.casefold()) if letter.isalnum())


def read_simplemaps(path: Path) -> Gazetteer:
    found = defaultdict(list)
    for row in json.loads(path.read_text("utf-8")):
        population = int(float(row["population"] or 0))
        entry = Entry(row["city"], row["iso3"], float(row["lat"]), float(row["lng"]), population)
        for name in {plain(row["city"]), plain(row["city_ascii"])}:
            found[name].append(entry)
    return dict(found)


def read_geonames(path: Path, alpha3: dict[str, str]) -> Gazetteer:
    found = defaultdict(list)
    for row in json.loads(path.read_text("utf-8")).values():
        entry = Entry(row["name"], alpha3[row["countrycode"]], row["latitude"], row["longitude"], row["population"])
        for name in {plain(name) for name in (row["name"], *row["alternatenames"]) if name}:
            found[name].append(entry)
    return dict(found)


def away_km(place: Any, other: Any) -> float:
    return float(GEOD.inv(place.lon, place.lat, other.lon, other.lat)[2] / 1e3)


def namesake(place: Any, names: list[str], gazetteer: Gazetteer) -> Entry | None:
    """The place close by that bears one of these names, which are tried in their order."""

    def fit(entry: Entry) -> tuple[bool, bool, int]:
        return entry.country == place.country, plain(entry.name) == plain(name), entry.population

    for name in names:
        entries = gazetteer.get(plain(name), [])
        near = [e for e in entries if away_km(place, e) <= SAME_PLACE_KM]
        if near:
            return max(near, key=fit)
    return None


def listed_names(*cells: Any) -> list[str]:
    """The names in some of Natural Earth's cells, less what follows a comma or stands in brackets."""
    return [re.split(r"[,(]", name)[0].strip() for cell in cells if isinstance(cell, str) for name in cell.split("|")]


def with_accents(name: str, in_geonames: Entry, in_simplemaps: Entry | None) -> str:
    """Return the name with the accents on which both newer lists agree, unless they only transcribe another script."""
    letters = unicodedata.normalize("NFD", in_geonames.name)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    agreed = in_simplemaps is not None and in_simplemaps.name == in_geonames.name
    return in_geonames.name if agreed and bare == name and set(letters).isdisjoint(ROMANIZING_MARKS) else name


def town_on_the_spot(place: Any, towns: pd.DataFrame, simplemaps: Gazetteer, places: pd.DataFrame) -> Entry | None:
    """Return the town of about its size that both newer lists have at this place, if no other place stands for it."""
    close = towns[(towns.lat - place.lat).abs() < 0.1]
    for town in sorted(close.itertuples(index=False), key=lambda town: -town.population):
        if town.country != place.country or away_km(place, town) > SAME_SPOT_KM:
            continue
        seconded = namesake(place, [town.name], simplemaps)
        if seconded is None:
            return None
        alike = any(1 / MOST_GROWTH <= each.population / place.population <= MOST_GROWTH for each in (town, seconded))
        around = places[(places.lat - place.lat).abs() < 1].itertuples()
        taken = any(plain(other.name) == plain(town.name) and away_km(other, town) <= SAME_PLACE_KM for other in around)
        return Entry(*town) if alike and not taken else None
    return None


def current_name(place: Any, in_geonames: Entry | None, in_simplemaps: Entry | None) -> str:
    """Return GeoNames' name, where a second source has it too."""
    if in_geonames is None:
        return str(place.name)
    if plain(in_geonames.name) == plain(place.name):
        return with_accents(place.name, in_geonames, in_simplemaps)
    seconded = {*map(plain, listed_names(place.namealt))} - {*map(plain, listed_names(place.namepar))}
    # A much smaller place is only the seat or a district of this one.
    if in_simplemaps and in_geonames.population >= LEAST_SHARE_TO_RENAME * place.population:
        seconded.add(plain(in_simplemaps.name))
    return in_geonames.name if plain(in_geonames.name) in seconded else str(place.name)


def raised_population(place: Any, in_simplemaps: Entry | None) -> int:
    """SimpleMaps often gives the city proper, so its figure can only raise that of the agglomeration."""
    most = place.population * (MOST_GROWTH_IN_CHINA if place.country == "CHN" else MOST_GROWTH)
    return int(np.clip(in_simplemaps.population if in_simplemaps else 0, place.population, most))


def without_neighbours(places: pd.DataFrame, raised: np.ndarray) -> np.ndarray:
    """A raised figure may be that of a whole metropolitan area, and so hold the people of places listed apart."""
    lat, lon, country, before = (places[column].to_numpy() for column in ("lat", "lon", "country", "population"))
    people = raised.copy()
    # China's figures are those of prefectures, which do not overlap.
    for host in np.flatnonzero((raised > before) & (country != "CHN")):
        smaller = np.flatnonzero((country == country[host]) & (raised < raised[host]))
        distance_km = GEOD.inv(*np.broadcast_arrays(lon[host], lat[host], lon[smaller], lat[smaller]))[2] / 1e3
        inside = smaller[distance_km < radius_km(raised[host], country[host])]
        people[host] = max(before[host], raised[host] - raised[inside].sum())
    return people


def _close_pairs(places: pd.DataFrame, alike: list[str]) -> Iterator[tuple[Any, Any]]:
    """Yield the pairs of places close to each other that have the same values in these columns."""
    for _, group in places[places.duplicated(alike, keep=False)].groupby(alike):
        yield from (pair for pair in combinations(group.itertuples(), 2) if away_km(*pair) <= SAME_PLACE_KM)


def without_copied_figures(places: pd.DataFrame) -> pd.DataFrame:
    """Of two neighbours that have the very same figure, give the smaller its own from SimpleMaps."""
    places = places.copy()
    known = places[(places.population >= LEAST_COPIED) & (places.in_simplemaps > 0)]
    for pair in _close_pairs(known, ["population"]):
        smaller = min(pair, key=lambda place: place.in_simplemaps)
        places.loc[smaller.Index, ["population", "raised"]] = smaller.in_simplemaps
    return places


def each_once(places: pd.DataFrame) -> pd.DataFrame:
    """Of two neighbours of one name and country, keep the nearer to GeoNames' place, with the higher figure."""
    places = places.copy()
    for pair in list(_close_pairs(places, ["name", "country"])):
        kept, dropped = sorted(pair, key=lambda place: place.from_geonames_km)
        for column in ("population", "raised"):
            places.loc[kept.Index, column] = max(getattr(place, column) for place in pair)
        kept.names.extend(dropped.names)
        places = places.drop(dropped.Index)
    return places


def update(places: pd.DataFrame, simplemaps: Gazetteer, geonames: Gazetteer) -> pd.DataFrame:
    """Return each place once, with a current `name`, `country` and `population`, and all its `names`."""
    towns = pd.DataFrame(sorted({entry for entries in geonames.values() for entry in entries}))
    rows = []
    for place in places.itertuples():
        listed = listed_names(place.namepar, place.namealt, place.meganame)
        in_geonames = namesake(place, [place.name, *listed], geonames)
        if in_geonames:  # Natural Earth also lists neighbours, such as Dongguan under Guangzhou
            listed = [in_geonames.name, *(name for name in listed if in_geonames in geonames.get(plain(name), []))]
        names = [place.name, *listed]
        in_simplemaps = namesake(place, names, simplemaps)
        name = current_name(place, in_geonames, in_simplemaps)
        if not in_geonames and not in_simplemaps and (town := town_on_the_spot(place, towns, simplemaps, places)):
            name = town.name
        rows.append(
            {
                "name": name,
                "names": [name, *names, *([in_simplemaps.name] if in_simplemaps else [])],
                "country": in_geonames.country if in_geonames else place.country,
                "raised": raised_population(place, in_simplemaps),
                "in_simplemaps": in_simplemaps.population if in_simplemaps else 0,
                "from_geonames_km": away_km(place, in_geonames) if in_geonames else np.inf,
            }
        )
    found = pd.DataFrame(rows, places.index)
    current = each_once(without_copied_figures(places.assign(**found)))
    # Which places are neighbours goes by Natural Earth's countries, as its figures do.
    people = without_neighbours(current.assign(country=places.country), current.raised.to_numpy())
    return current.assign(population=people)


def other_names(released: pd.DataFrame, current: pd.DataFrame) -> dict[str, list[str]]:
    """For each name in either table, the other names of the places that bear it."""
    found = defaultdict(list)
    for old, new, names in zip(released["name"][current.index], current["name"], current["names"], strict=True):
        for key in (new, old):
            found[key] += [name for name in names if name and name != key and name not in found[key]]
    for old in released["name"].drop(current.index):  # a place that was merged into another
        found[old] += [name for name, others in list(found.items()) if old in others and name != old]
    return {key: [*dict.fromkeys(names)] for key, names in sorted(found.items()) if names}
