"""What radiates toward a satellite: cities (F.1509 equation 4), their hubs (equation 3) or real stations."""

from abc import ABC, abstractmethod

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.base.wording import counted
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ground
from geotool.model.counting import count_stations
from geotool.model.dataset import Dataset
from geotool.model.deployment import Deployment, peak_eirp_dbw_mhz
from geotool.model.hub_antenna import scenario_gain_db
from geotool.model.stations import StationRegister
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ

_MOST_WRITTEN, _STRONGEST = 100_000, 20_000


class Sources(ABC):
    """Each source belongs to an owner, a city or a station, which is blamed for it."""

    sites: Sites
    owner: Array
    names: Array  # of the owners
    scenario: Scenario

    @abstractmethod
    def eirp_dbw_mhz(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Array: ...

    def frequency_ghz(self, index: Array) -> Values:
        return self.scenario.path.frequency_ghz


class HubSources(Sources):
    """`count` of the scenario's hubs at each site."""

    def __init__(self, sites: Sites, count: Array, scenario: Scenario) -> None:
        self.sites, self.count, self.scenario = sites, count, scenario
        self._peak_dbw_mhz = peak_eirp_dbw_mhz(scenario.hubs) + to_db(count)

    def eirp_dbw_mhz(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Array:
        return np.asarray(self._peak_dbw_mhz[index] + scenario_gain_db(self.scenario.hubs, apparent_deg))


class InputSources(Sources):
    """Sources that come from an input file, and can show themselves in a result."""

    kind: str
    description: str
    notes: list[str]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]

    @abstractmethod
    def layer(self) -> gpd.GeoDataFrame: ...


class CitySources(HubSources, InputSources):
    def __init__(self, deployment: Deployment, per_hub: bool = False) -> None:
        self.deployment = deployment
        self.names = deployment.cities["name"]
        self.kind = "cities"
        self.owner = deployment.city_of_hub if per_hub else np.flatnonzero(deployment.count)
        if per_hub:
            super().__init__(deployment.hubs, np.ones(len(self.owner)), deployment.scenario)
        else:
            super().__init__(deployment.sites[self.owner], deployment.count[self.owner], deployment.scenario)
        hubs = counted(len(deployment.city_of_hub), "hub")
        self.description = f"{hubs} of {counted(len(self.names), 'city', 'cities')}, equation ({3 if per_hub else 4})"
        self.notes = []
        self.warnings = deployment.warnings
        self.tables = {}

    def layer(self) -> gpd.GeoDataFrame:
        return self.deployment.layer()


class StationSources(InputSources):
    def __init__(self, register: StationRegister, may_be_none: bool = False) -> None:
        self.register = register
        self.scenario = register.scenario
        self.names = register.data["id"]
        self.kind = "stations"
        channel_ghz = self.scenario.stations.channel_ghz
        band_ghz = DRS_BAND_GHZ if channel_ghz is None else (channel_ghz - 1e-6, channel_ghz + 1e-6)
        band = "25.25-27.5 GHz" if channel_ghz is None else f"{channel_ghz:g} GHz"
        count = count_stations(register, [band_ghz], register.lacking)
        if not count.used.any() and (count.unknown.any() or not may_be_none):
            raise count.refusal(f"none transmits at {band}. Check the frequencies' unit.")
        self.counted = count.used
        self.owner = count.rows
        self.sites = register.sites[self.owner]
        self.description = counted(len(self.owner), "station")
        self.tables = count.tables
        self.warnings = count.warnings + register.assumptions(self.counted)
        self.notes = [f"{len(self.owner):,} of {len(register):,} stations are summed, at {band}."]
        if channel_ghz is None:
            self.notes.append("All are taken as co-channel. --set stations.channel_ghz=F sums one frequency.")
        if len(register) > _MOST_WRITTEN:
            self.notes.append(f"The layer `stations` shows the {_STRONGEST:,} of highest e.i.r.p.")

    def eirp_dbw_mhz(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Array:
        return self.register.eirp_toward_dbw_mhz(self.owner[index], azimuth_deg, apparent_deg)

    def frequency_ghz(self, index: Array) -> Values:
        return np.asarray(self.register.frequency_ghz[self.owner[index]])

    def layer(self) -> gpd.GeoDataFrame:
        if len(self.register) <= _MOST_WRITTEN:
            return self.register.layer(counted=self.counted)
        strongest = np.argpartition(np.where(self.counted, -self.register.eirp_dbw_mhz, np.inf), _STRONGEST)[
            :_STRONGEST
        ]
        return self.register.layer(np.sort(strongest), counted=self.counted)


def sources_from(
    data: Dataset, scenario: Scenario, ground: Ground, per_hub: bool = False, may_be_none: bool = False
) -> CitySources | StationSources:
    """The sources of a table of cities, or of stations."""
    if "kind" in data.rows:
        return StationSources(StationRegister(data, scenario, ground), may_be_none)
    return CitySources(Deployment(data, scenario, ground), per_hub)
