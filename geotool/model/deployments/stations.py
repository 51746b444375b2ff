"""The stations of a register, as sources toward a satellite."""

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.messages import advice, column, setting
from geotool.base.wording import counted, when
from geotool.geometry.earth import Look
from geotool.model.budget import Budget
from geotool.model.deployments.counting import count_stations
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment, SensorLoad, Sources
from geotool.model.receivers.sensor.levels import count_in_slots, threshold_shares
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ

_MOST_WRITTEN = 100_000
_STRONGEST = 20_000  # that a larger register's layer shows


def summed_band_ghz(scenario: Scenario) -> tuple[float, float]:
    channel_ghz = scenario.stations.channel_ghz
    return DRS_BAND_GHZ if channel_ghz is None else (channel_ghz - 1e-6, channel_ghz + 1e-6)


class StationSources(Sources):
    """Some rows of a register."""

    def __init__(self, register: StationRegister, rows: Array) -> None:
        self.register = register
        self.scenario = register.scenario
        self.owner = rows
        self.sites = register.sites[rows]
        self.lowest_deg = register.sky.lowest_deg

    def apparent_deg(self, index: Array, look: Look) -> Array:
        return self.register.sky.apparent_deg(self.owner[index], look)

    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        return self.register.budget(self.owner[index], azimuth_deg, apparent_deg)

    def frequency_ghz(self, index: Array) -> Values:
        return np.asarray(self.register.frequency_ghz[self.owner[index]])


class StationDeployment(StationSources, Deployment):
    noun = "stations"

    def __init__(self, register: StationRegister, may_be_none: bool = False, among: Array | bool = True) -> None:
        """`among` says which rows may count. With `may_be_none`, it is no error if none does."""
        self.names = register.data["id"]
        self.name_columns = {"stations": "id"}
        channel_ghz = register.scenario.stations.channel_ghz
        band = "25.25-27.5 GHz" if channel_ghz is None else f"{channel_ghz:g} GHz"
        count = count_stations(register, [summed_band_ghz(register.scenario)], register.lacking, among)
        if not count.used.any() and not may_be_none:
            raise count.refusal(f"none transmits at {band}. Check the frequencies' unit.")
        self.counted = count.used
        super().__init__(register, count.rows)
        self.description = counted(len(self.owner), "station")
        self.tables = count.tables
        self.count = count
        self._band = band
        self._seeing = np.zeros(len(register), bool)

    def apparent_deg(self, index: Array, look: Look) -> Array:
        apparent_deg = super().apparent_deg(index, look)
        self._seeing[self.owner[index[~np.isnan(apparent_deg)]]] = True
        return apparent_deg

    @property
    def hidden(self) -> Array:
        """The stations that count, but have seen none of the satellites asked about."""
        return np.asarray(self.counted & ~self._seeing)

    def summary(self) -> dict[str, int]:
        return {"stations_counted": len(self.owner), "stations_hidden": int(self.hidden.sum())}

    def notes(self) -> list[str]:
        register = self.register
        hidden = int(self.hidden.sum())
        notes = [
            f"{len(self.owner) - hidden:,} of {len(register):,} stations are summed, at {self._band}. The horizon hides"
            f" {hidden:,} more from every satellite studied."
        ]
        if self.scenario.stations.channel_ghz is None:
            one_channel = advice(f"{setting('stations.channel_ghz', ...)} sums one frequency.")
            notes.append(f"All are taken as co-channel. {one_channel}")
        kinds = [kind for kind in self.register.kinds if (kind.own & self.counted).any()]
        return notes + [text for kind in kinds for text in kind.level_caveats]

    def warnings(self) -> list[str]:
        register = self.register
        assumed = register.assumptions(self.counted) + register.class_warnings(self.counted)
        return self.count.warnings + assumed + register.horizon_warnings(self.counted)

    def remarks(self) -> tuple[list[str], list[str]]:
        shortened = f"The layer {column('stations')} shows the {_STRONGEST:,} of highest e.i.r.p."
        return self.notes() + when(len(self.register) > _MOST_WRITTEN, shortened), self.warnings()

    def room_warnings(self) -> list[str]:
        return when(not len(self.sites), "No station transmits at 25.25-27.5 GHz, so the band is taken as empty.")

    @property
    def newcomer_frequency_ghz(self) -> float:
        """Among real stations it may have any channel, and the lowest loses the least on its way."""
        return self.scenario.stations.channel_ghz or DRS_BAND_GHZ[0]

    def expect_low_orbits(self) -> None:
        self.register.expect_low_orbits()

    def sensor_load(self) -> SensorLoad:
        sites = self.register.sites
        count = count_in_slots(self.register, [self.scenario.sensor.slot])
        warnings = when(count.unknown.any(), f"{column('sensor_room')} leaves out some links: {count.reasons}")
        shares = threshold_shares(count)
        left_out = int(count.unknown.sum())
        return SensorLoad(sites.lat_deg, sites.lon_deg, np.zeros(len(sites)), shares, warnings, left_out)

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        rows: Array | slice = slice(None)
        if len(self.register) > _MOST_WRITTEN:
            weakness_db = np.where(self.counted, -self.register.eirp_dbw_mhz, np.inf)
            rows = np.sort(np.argpartition(weakness_db, _STRONGEST)[:_STRONGEST])
        return {"stations": self.register.layer(rows, counted=self.counted, hidden=self.hidden)}
