"""Take misplaced twins and people counted twice out of Natural Earth's places. README.md states the rules."""

import numpy as np
import pandas as pd
import pyproj

GEOD = pyproj.Geod(ellps="WGS84")
LARGE = 300_000
ALIKE_RATIO = 1.5
# Suburbs lie beyond the circle of equation (5), along coasts and roads. Small towns out there often stand alone.
BIG_SUBURB = 400_000
BIG_REACH_RADII = 1.75
SMALL_REACH_RADII = 1.25


def clean(places: pd.DataFrame) -> pd.DataFrame:
    """Natural Earth's rows that stay, each with its `population`."""
    places = places[places.pop_max > 0].sort_values(["pop_max", "name"], ascending=[False, True])
    places = places[~misplaced_twins(places)]
    places = places.assign(population=counted_once(places))
    return places[places.population > 0]


def misplaced_twins(places: pd.DataFrame) -> pd.Series:
    """Places that GeoNames does not know, and that took the figure of a namesake that it knows."""
    named = places.assign(key=places.nameascii.str.lower()).reset_index(names="row")
    known = (named.geonameid > 0) | (named.megacity == 1)
    pairs = named[~known].merge(named[known], on="key", suffixes=("", "_real"))
    copied = (pairs.pop_max == pairs.pop_max_real) | (pairs.pop_max == pairs.pop_min_real)
    alike = (pairs.pop_max / pairs.pop_max_real).between(1 / ALIKE_RATIO, ALIKE_RATIO)
    large_at_home = (pairs.pop_max >= LARGE) & (pairs.adm0_a3 == pairs.adm0_a3_real)
    return places.index.to_series().isin(pairs.row[copied | (alike & large_at_home)])


def radius_km(population: float, country: str) -> float:
    """F.1509 equation (5)."""
    return (0.035 if country == "USA" else 0.0155) * population**0.44


def counted_once(places: pd.DataFrame) -> np.ndarray:
    """The people of each place, and 0 for a suburb whose people another place holds. The largest comes first."""
    lat, lon = places.geometry.y.to_numpy(), places.geometry.x.to_numpy()
    country = places.adm0_a3.to_numpy()
    people = places.pop_max.to_numpy(int, copy=True)
    proper = np.clip(places.pop_min.to_numpy(int), 0, people)
    agglomeration = places.megacity.to_numpy() == 1
    district = (places.ls_match.to_numpy() == 0) & (people >= LARGE) & ~agglomeration
    big = people >= BIG_SUBURB
    small_capital = places.featurecla.str.startswith("Admin-1").to_numpy() & ~big
    reach_radii = np.where(big, BIG_REACH_RADII, SMALL_REACH_RADII)
    undecided = ~agglomeration & ~small_capital
    for host in np.flatnonzero(~district):
        if not people[host]:
            continue
        others = np.flatnonzero(undecided & (country == country[host]))
        others = others[agglomeration[host] | (others > host)]
        here = np.ones(len(others))
        distance_km = GEOD.inv(lon[host] * here, lat[host] * here, lon[others], lat[others])[2] / 1e3
        near = distance_km <= reach_radii[others] * radius_km(people[host], country[host])
        for other, away_km in zip(others[near], distance_km[near], strict=True):
            outskirts = people[host] - proper[host]
            if proper[other] > outskirts or away_km > reach_radii[other] * radius_km(people[host], country[host]):
                continue
            if district[other] and people[other] <= outskirts:
                people[host] -= people[other]
            else:
                people[other] = 0
            undecided[other] = False
    return people
