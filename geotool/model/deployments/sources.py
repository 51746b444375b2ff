"""What every group of transmitters can tell a study, whatever its kind."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import geopandas as gpd
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import Look, Sites
from geotool.model.budget import Budget
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.visibility import city_apparent_deg
from geotool.radio.refraction import LOWEST_GEOMETRIC_DEG
from geotool.scenario import Scenario


class Sources(ABC):
    """What radiates toward a satellite: cities (F.1509 equation 4), their hubs (equation 3) or real stations."""

    sites: Sites
    scenario: Scenario
    lowest_deg = LOWEST_GEOMETRIC_DEG  # under this geometric elevation, none of them sees a satellite
    smooth = False  # whether each level changes slowly as a satellite moves. With dishes or hills it does not

    @abstractmethod
    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        """The e.i.r.p. density of each of these sources in a direction."""

    def apparent_deg(self, index: Array, look: Look) -> Array:
        """Return a satellite's apparent elevation from each of these sources, or NaN where it is hidden."""
        return city_apparent_deg(look, self.sites.altitude_km[index])

    def frequency_ghz(self, index: Array) -> Values:
        return self.scenario.path.frequency_ghz

    def expect_low_orbits(self) -> None:  # noqa: B027
        """A hint that every azimuth will be asked for, many times."""


class SensorLoad(NamedTuple):
    """What stands under a passive sensor near 55 GHz, site by site."""

    lat_deg: Array
    lon_deg: Array
    reference_links: Array  # of SA.1259
    threshold_share: Array  # that real links take
    warnings: list[str]
    left_out: int = 0  # stations that lack a value


class Deployment(Sources):
    """Sources that come from the user's input, and can show themselves in a result.

    Each source belongs to an owner, a city or a station, which is blamed for it. Owners never fall along the sources.
    """

    owner: Array
    names: Array  # of the owners
    noun: str  # for the owners, in the plural
    description: str
    name_columns: dict[str, str]  # for each of its layers, the column that names a feature
    assumed_kinds: tuple[AssumedKind, ...] = ()  # of the transmitters that it takes from the scenario
    tables: dict[str, pd.DataFrame]

    @abstractmethod
    def layers(self) -> dict[str, gpd.GeoDataFrame]: ...

    @abstractmethod
    def sensor_load(self) -> SensorLoad: ...

    @property
    def newcomer_frequency_ghz(self) -> float:
        """The frequency at which a new transmitter among these is taken."""
        return self.scenario.path.frequency_ghz

    def under(self, scenario: Scenario, per_hub: bool) -> Self:
        """Return the same input, with its assumed transmitters from another scenario. Real ones stay as they are."""
        return self

    def remarks(self) -> tuple[list[str], list[str]]:
        """The notes and the warnings. Ask after the sums, which find what is hidden."""
        return [], []

    def room_warnings(self) -> list[str]:
        """What a study of the room that is left must add."""
        return []

    def summary(self) -> dict[str, int]:
        return {}
