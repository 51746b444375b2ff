"""Several deployments as one: the hubs assumed for cities, and real stations beside them."""

from collections.abc import Sequence
from typing import Self

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, Values, by_group, expand
from geotool.base.wording import listed
from geotool.geometry.earth import Look, Sites
from geotool.geometry.ground import Ground
from geotool.model.budget import EIRP, Budget, Term, budget_by_group
from geotool.model.dataset import Dataset
from geotool.model.deployments.cities import CityDeployment, ServedCities
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment, SensorLoad
from geotool.model.deployments.stations import StationDeployment
from geotool.scenario import Scenario


class JointDeployment(Deployment):
    """The sources, and the owners, of each part follow those of the part before."""

    def __init__(self, parts: Sequence[Deployment]) -> None:
        self.parts = parts
        self.scenario = parts[0].scenario
        self.part_number, self._index_in_part = expand(np.array([len(part.sites) for part in parts]))
        self.sites = Sites(
            np.concatenate([part.sites.lat_deg for part in parts]),
            np.concatenate([part.sites.lon_deg for part in parts]),
            np.concatenate([part.sites.altitude_km for part in parts]),
            self.scenario.path.earth,
        )
        first_owner = np.cumsum([0, *(len(part.names) for part in parts)])
        self.owner = np.concatenate([part.owner for part in parts]) + first_owner[self.part_number]
        self.names = np.concatenate([part.names for part in parts])
        self.lowest_deg = min(part.lowest_deg for part in parts)
        self.smooth = all(part.smooth for part in parts)
        self.noun = listed([part.noun for part in parts])
        self.description = "; and ".join(part.description for part in parts)
        self.name_columns = {layer: column for part in parts for layer, column in part.name_columns.items()}
        self.assumed_kinds = tuple(kind for part in parts for kind in part.assumed_kinds)
        self.tables = {name: table for part in parts for name, table in part.tables.items()}

    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        def of_part(number: int, some: Array, *direction_deg: Array) -> Budget:
            return self.parts[number].budget(self._index_in_part[some], *direction_deg)

        return budget_by_group(self.part_number, of_part, index, azimuth_deg, apparent_deg)

    def apparent_deg(self, index: Array, look: Look) -> Array:
        def of_part(number: int, some: Array, *own_look: Array) -> Array:
            return self.parts[number].apparent_deg(self._index_in_part[some], Look(*own_look))

        return by_group(self.part_number, of_part, index, *look)

    def frequency_ghz(self, index: Array) -> Values:
        def of_part(number: int, some: Array) -> Array:
            return np.asarray(self.parts[number].frequency_ghz(self._index_in_part[some]))

        return by_group(self.part_number, of_part, index)

    @property
    def newcomer_frequency_ghz(self) -> float:
        return min(part.newcomer_frequency_ghz for part in self.parts)

    def expect_low_orbits(self) -> None:
        for part in self.parts:
            part.expect_low_orbits()

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        return {name: layer for part in self.parts for name, layer in part.layers().items()}

    def sensor_load(self) -> SensorLoad:
        loads = [part.sensor_load() for part in self.parts]
        return SensorLoad(
            np.concatenate([load.lat_deg for load in loads]),
            np.concatenate([load.lon_deg for load in loads]),
            np.concatenate([load.reference_links for load in loads]),
            np.concatenate([load.threshold_share for load in loads]),
            [warning for load in loads for warning in load.warnings],
            sum(load.left_out for load in loads),
        )

    def under(self, scenario: Scenario, per_hub: bool) -> Self:
        return type(self)([part.under(scenario, per_hub) for part in self.parts])

    def remarks(self) -> tuple[list[str], list[str]]:
        said = [part.remarks() for part in self.parts]
        return [note for notes, _ in said for note in notes], [text for _, warnings in said for text in warnings]

    def room_warnings(self) -> list[str]:
        return [] if len(self.sites) else [text for part in self.parts for text in part.room_warnings()]

    def summary(self) -> dict[str, int]:
        return {key: count for part in self.parts for key, count in part.summary().items()}


class EmptyDeployment(Deployment):
    """An empty band: no city is assumed, and no station is given."""

    noun = "transmitters"
    description = "no transmitter: the band is taken as empty"
    smooth = True

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.sites = Sites(np.empty(0), np.empty(0), np.empty(0), scenario.path.earth)
        self.owner = np.empty(0, int)
        self.names = np.empty(0, object)
        self.name_columns = {}
        self.tables = {}

    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        return Budget(Term(EIRP, np.empty(0), ""))

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        return {}

    def under(self, scenario: Scenario, per_hub: bool) -> Self:
        return type(self)(scenario)

    def sensor_load(self) -> SensorLoad:
        return SensorLoad(np.empty(0), np.empty(0), np.empty(0), np.empty(0), [])


def deploy(
    scenario: Scenario,
    ground: Ground,
    cities: Dataset | None = None,
    stations: Dataset | None = None,
    *,
    per_hub: bool = False,
    may_be_none: bool = False,
) -> Deployment:
    """Make sources from cities, stations, both or neither. Unless `may_be_none`, some station must count."""
    parts: list[Deployment] = []
    if cities is not None:
        parts.append(CityDeployment(ServedCities(cities, scenario, ground), per_hub))
    if stations is not None:
        real = StationDeployment(StationRegister(stations, scenario, ground), may_be_none)
        if real.count.unknown.any() and not real.count.used.any():  # such a band must not pass for an empty one
            raise real.count.refusal()
        parts.append(real)
    if not parts:
        return EmptyDeployment(scenario)
    return parts[0] if len(parts) == 1 else JointDeployment(parts)
