"""From agglomerations to LMDS hubs (F.1509 Annex 1, sections 2.1 and 5) or 5G base stations."""

from functools import cached_property
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, expand, filled
from geotool.base.limits import require_within
from geotool.base.messages import advice, column, setting
from geotool.base.wording import counted, when
from geotool.geometry import shapes, spread
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ground, RainRates
from geotool.model.dataset import Dataset, flag_names, with_extras
from geotool.model.deployments.assumed import AssumedSources
from geotool.model.deployments.nesting import nesting_warnings
from geotool.model.deployments.sources import Deployment, SensorLoad
from geotool.model.rain import FROM_CITY, FROM_SETTING
from geotool.model.transmitters import hub_rain
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.transmitters.known import assumed_kind
from geotool.model.written import AS_WRITTEN, as_written
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario


def service_radius_km(population: Values, in_usa: Array | bool, scenario: Scenario) -> Array:
    """Return the service radius R_p = α P^β, in km, for P people (F.1509 Annex 1, equation 5)."""
    hubs = scenario.hubs
    return np.asarray(np.where(in_usa, hubs.alpha_usa, hubs.alpha) * population**hubs.beta)


def least_population(in_usa: bool, kind: AssumedKind) -> float:
    """Return the population P = (R / α)^(1/β) of the smallest city that is given a transmitter.

    R is the kind's least service radius in km. This inverts equation 5 of F.1509 Annex 1.
    """
    of_one_person_km = float(service_radius_km(1.0, in_usa, kind.scenario))
    with np.errstate(over="ignore"):
        return float(np.ceil(np.power(kind.least_radius_km / of_one_person_km, 1 / kind.scenario.hubs.beta)))


class ServedCities:
    """Each city's service area, and how many transmitters it is given, and where."""

    def __init__(self, cities: Dataset, scenario: Scenario, ground: Ground) -> None:
        require_within("cities", len(cities), cities.source, f"Raise {setting('cities.min_population')}.")
        self.cities = cities
        self.scenario = scenario
        self.ground = ground
        self.kind = assumed_kind(scenario)
        self.radius_km = service_radius_km(cities["population"], cities["country"] == "USA", scenario)
        if "built_up_km2" in cities.rows:
            self.radius_km = filled(np.sqrt(cities["built_up_km2"] / np.pi), self.radius_km)
        own_count = cities["hub_count"] if "hub_count" in cities.rows else np.full(len(cities), np.nan)
        self.computed = np.isnan(own_count)
        count = filled(own_count, self.kind.count(self.radius_km))
        fewer = f"Raise {setting('hubs.cell_radius_km')}, or keep fewer cities."
        if self.kind.is_placed:  # the others are only counted, so there may be any number
            require_within("hubs", count.sum(), cities.source, fewer)
        self.count = count.astype(np.int64)
        self.sites = self._sites(cities["lat"], cities["lon"], cities["altitude_m"])
        # A city's own power, tilt and area, where its table gives them.
        self.own = {
            name: cities[name] for name in ("backoff_db", "downtilt_deg", "built_up_km2") if name in cities.rows
        }
        unset = np.full(len(cities), np.nan)
        self.backoff_db = np.nan_to_num(self.own.get("backoff_db", unset))
        self.downtilt_deg = np.nan_to_num(self.own.get("downtilt_deg", unset), nan=self.kind.downtilt_deg)
        self.warnings = nesting_warnings(cities, self.radius_km, self.count, self.kind.noun)
        self._own_rain_mm_h = cities["rain_mm_h"] if "rain_mm_h" in cities.rows else unset
        self.rain: RainRates | None = None  # unless the hubs follow it
        self.rain_cut_db = np.zeros(len(cities))
        if self.kind.follows_rain:
            self.rain = self.rain_at(np.arange(len(cities)))
            self.rain_cut_db = hub_rain.rain_cut_db(scenario, self.rain.mm_h)
            self.warnings += self._rain_warnings(self.rain.mm_h)
        self.cut_db = self.backoff_db + self.rain_cut_db
        if not self.count.any():
            self.warnings.append(
                f"No city is large enough for a {self.kind.noun}:"
                f" the largest has {cities['population'].max():,.0f} people. "
                + advice(f"Check the unit of the population, or {self.kind.more_advice}.")
            )

    def _sites(self, lat_deg: Array, lon_deg: Array, given_m: Array) -> Sites:
        assumed_m = self.kind.altitude_m(lat_deg, lon_deg, self.ground)
        return Sites(lat_deg, lon_deg, filled(given_m, assumed_m) / 1e3, self.scenario.path.earth)

    def rain_at(self, city: Array) -> RainRates:
        return self.ground.rain.at(self.cities["lat"][city], self.cities["lon"][city], self._own_rain_mm_h[city])

    def _rain_warnings(self, rain_mm_h: Array) -> list[str]:
        unknown = self.cities["name"][np.isnan(rain_mm_h) & (self.count > 0)]
        warnings = [
            f"No rain rate is known for {counted(len(unknown), 'city', 'cities')}, such as {name}, so the hubs there"
            f" keep their full power. " + advice(f"Give it in a column {column('rain_mm_h')}.")
            for name in unknown[:1]
        ]
        needed_dbw_mhz = hub_rain.REFERENCE_DBW_MHZ + 2 * to_db(self.kind.cell_radius_km / hub_rain.REFERENCE_CELL_KM)
        surplus_db = float(self.kind.peak_eirp_dbw_mhz - needed_dbw_mhz)
        other_edge = (
            "The cuts for rain and the availabilities suppose the level that +8 dBW/MHz gives at 5 km. These hubs give"
            f" {abs(surplus_db):.1f} dB {'more' if surplus_db > 0 else 'less'} at the edge of their cells, which was"
            " not counted."
        )
        return warnings + when(round(surplus_db, 1), other_edge)

    def arguments_of(self, city: Array) -> tuple[Array, Array, Array | None]:
        """Return the back-off, the down-tilt and the cut for rain of these cities, as `AssumedSources` takes them."""
        return self.backoff_db[city], self.downtilt_deg[city], None if self.rain is None else self.rain_cut_db[city]

    def sources(self, count: Array) -> AssumedSources:
        """Return a source for every city, with these numbers of transmitters."""
        return AssumedSources(self.kind, self.sites, count, *self.arguments_of(np.arange(len(count))))

    def _rain_columns(self, backoff_db: Array) -> dict[str, Array]:
        if self.rain is None:
            return {"rain_mm_h": self._own_rain_mm_h} if "rain_mm_h" in self.cities.rows else {}
        availability = hub_rain.availability_percent(self.scenario, self.rain.mm_h, self.rain_cut_db + backoff_db)
        return {"rain_mm_h": self.rain.mm_h, "rain_cut_db": self.rain_cut_db, "availability_percent": availability}

    @cached_property
    def city_of_hub(self) -> Array:
        require_within("hubs", self.count.sum(), self.cities.source, "Keep fewer cities, or take each as a whole.")
        return expand(self.count)[0]

    @cached_property
    def hubs(self) -> Sites:
        cities = self.cities
        given_m = cities["altitude_m"][self.city_of_hub]
        if cities.people and self.count.any():
            lat, lon = cities.people.place(cities["agglomeration"], self.count)
        else:
            lat, lon = spread.over_land(cities["lat"], cities["lon"], self.radius_km, self.count, self.ground.on_land)
        return self._sites(lat, lon, given_m)

    def layer(self, **columns: Array) -> gpd.GeoDataFrame:
        """The `cities` layer, with a study's own columns and then the user's."""
        cities = self.cities
        no_altitude = np.isnan(cities["altitude_m"]) | cities.defaulted.get("altitude_m", False)
        assumed = cities.defaulted | {"altitude_m": no_altitude}
        supplied = {"hub_count": self.computed, "altitude_m": no_altitude}
        if self.rain is not None:
            # A raster's rate becomes the city's own, so that it reaches the commands that take no raster.
            supplied["rain_mm_h"] = np.array([each.startswith((FROM_CITY, FROM_SETTING)) for each in self.rain.source])
            assumed["rain_mm_h"] = supplied["rain_mm_h"] | cities.defaulted.get("rain_mm_h", False)
        frame = pd.DataFrame(
            {
                "city_id": np.arange(1, len(cities) + 1),
                "name": cities["name"],
                "country": cities.rows["country"],
                "population": cities["population"].astype(np.int64),
                "radius_km": self.radius_km,
                "hub_count": self.count,
                "altitude_m": np.round(self.sites.altitude_km * 1e3, 3),
                **self.own,
                **self._rain_columns(columns.get("backoff_db", self.backoff_db)),
                **columns,
                "assumed": pd.array(flag_names(assumed), "str"),
            }
        )
        fields = ("population", "hub_count", "altitude_m", *self.own, "rain_mm_h")
        numbers = {name: frame[name].to_numpy() for name in fields if name in frame}
        # A study's own back-off stands in the place of the default's, and is read again as the city's own.
        defaulted = {name: rows for name, rows in cities.defaulted.items() if name not in columns}
        frame[AS_WRITTEN] = as_written(numbers, supplied, defaulted)
        return shapes.layer(with_extras(frame, cities.extras), shapes.points(cities["lat"], cities["lon"]))


class CityDeployment(AssumedSources, Deployment):
    """A source for each city that has a transmitter or, `per_hub`, for each transmitter."""

    noun = "cities"

    def __init__(self, served: ServedCities, per_hub: bool = False) -> None:
        self.served = served
        self.names = served.cities["name"]
        self.name_columns = {"cities": "name"}
        self.assumed_kinds = (served.kind,)
        self.tables = {}
        count: Array
        if per_hub:
            self.owner = served.city_of_hub
            sites = served.hubs
            count = np.ones(len(self.owner))
        else:
            self.owner = np.flatnonzero(served.count)
            sites = served.sites[self.owner]
            count = served.count[self.owner]
        super().__init__(served.kind, sites, count, *served.arguments_of(self.owner))
        hubs = counted(int(served.count.sum()), f"assumed {served.kind.noun}")
        self.description = f"{hubs} of {counted(len(self.names), 'city', 'cities')}, equation ({3 if per_hub else 4})"
        if served.rain is not None:
            self.description += ", each with only the power that its rain needs"
        if served.own:
            self.description += f", with their own {' and '.join(served.own)}"

    def under(self, scenario: Scenario, per_hub: bool) -> Self:
        return type(self)(ServedCities(self.served.cities, scenario, self.served.ground), per_hub)

    def remarks(self) -> tuple[list[str], list[str]]:
        return [], self.served.warnings

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        return {"cities": self.served.layer()}

    def sensor_load(self) -> SensorLoad:
        """Return the load as if each hub's site carried reference links too."""
        hubs = self.served.hubs
        links = np.full(len(hubs), self.scenario.sensor.transmitters_per_hub)
        return SensorLoad(hubs.lat_deg, hubs.lon_deg, links, np.zeros(len(hubs)), [])
