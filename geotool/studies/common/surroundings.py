"""What the zones and the check of a site both say and draw of the surroundings of a supposed link."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option, setting
from geotool.base.wording import counted, when
from geotool.geometry import shapes
from geotool.model.dataset import flag_names
from geotool.model.deployments.counting import Count
from geotool.model.deployments.stations import summed_band_ghz
from geotool.model.links.interference import channel_coupling, width_mhz
from geotool.model.links.receivers import Receivers
from geotool.model.receivers.earth_station import EarthStation, no_system_warning, stated_limits
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.victim import Cause
from geotool.model.transmitters.level_link import shared_mhz
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.common.view import path_note

Box = tuple[float, float, float, float]


def _within(box: Box, lat_deg: Array, lon_deg: Array) -> Array:
    west, south, east, north = box
    return np.asarray(((lon_deg - west) % 360 <= east - west) & (south <= lat_deg) & (lat_deg <= north))


def station_layer(earth_stations: Mapping[str, EarthStation]) -> gpd.GeoDataFrame:
    rows = [
        (name, each.kind.frequency_ghz, each.azimuth_deg, each.elevation_deg, each.ground_m, each.lat_deg, each.lon_deg)
        for name, each in earth_stations.items()
    ]
    table = pd.DataFrame(
        rows, columns=["name", "frequency_ghz", "azimuth_deg", "elevation_deg", "ground_m", "lat", "lon"]
    )
    places = shapes.points(table.pop("lat").to_numpy(), table.pop("lon").to_numpy())
    return shapes.layer(table, places)


class Surroundings:
    """The register and the earth stations, as they concern one channel."""

    def __init__(self, ledger: Ledger, earth_stations: Mapping[str, EarthStation], link_ghz: float) -> None:
        self.ledger = ledger
        self.link_ghz = link_ghz
        self.scenario = scenario = ledger.scenario
        self.has_register = bool(ledger.existing.any())
        self.toward_drs = shared_mhz(scenario, link_ghz, DRS_BAND_GHZ) > 0
        self._given = earth_stations
        self.earth_stations = {
            name: each
            for name, each in earth_stations.items()
            if shared_mhz(scenario, link_ghz, each.band_ghz) and each.criteria
        }
        width = scenario.zones.link_bandwidth_mhz
        self._no_system = [name for name, each in earth_stations.items() if each.may_receive(link_ghz, width)]

    @cached_property
    def _coupled(self) -> Array:
        """Mark the stations whose channel is unknown, or near enough to hear the link."""
        register = self.ledger.register
        offset_mhz = 1e3 * np.nan_to_num(self.link_ghz - register.frequency_ghz)
        widths_mhz = self.scenario.zones.link_bandwidth_mhz, width_mhz(register, slice(None))
        return channel_coupling(offset_mhz, *widths_mhz, self.scenario.assess) > 0

    @cached_property
    def _count(self) -> Count:
        """The stations that are left out as receivers, or from a sum."""
        register = self.ledger.register
        coupled = self._coupled
        bands_ghz = [each.band_ghz for each in self.earth_stations.values()]
        at_dishes = np.any([coupled, *(register.overlaps(*band) for band in bands_ghz)], axis=0)
        summed = at_dishes | (self.toward_drs & register.overlaps(*summed_band_ghz(self.scenario)))
        lacks = {name: flag & summed for name, flag in register.missing.items()}
        lacks["bandwidth_mhz"] |= at_dishes & np.isnan(register.bandwidth_mhz)
        lacks["rx_lat, rx_lon"] = coupled & register.point_to_point & np.isnan(register.length_km)
        lacking = flag_names(lacks)
        return Count(register, summed, summed & pd.isna(lacking), pd.notna(lacking), lacking)

    @property
    def left_out(self) -> int:
        return int(self._count.unknown.sum()) if self.has_register else 0

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self._count.tables if self.has_register else {}

    def no_rule(self) -> InputError:
        """Return the error for a channel on which there is nothing to protect."""
        bands = ", ".join(sorted({"{:g}-{:g}".format(*station.band_ghz) for station in self._given.values()}))
        sentences = [
            f"No rule is known for a link at {self.link_ghz:g} GHz. geotool has rules for 25.25-27.5 GHz, for 50-60"
            f" GHz, from 10 to 40 GHz around the stations of {option('earth_stations', ...)}, and in any band for the"
            f" receivers of {option('stations', ...)}.",
            *when(
                bands,
                f"Your earth stations receive at {bands} GHz, by their {column('system')} or"
                f" {column('frequency_ghz')}.",
            ),
        ]
        if self.left_out:
            sentences.append(f"No receiver of your register can be tested in this band: {self._count.reasons}")
        elif self.has_register:
            sentences.append("Your register has no receiver in this band.")
        return InputError(" ".join(sentences))

    @property
    def untested(self) -> list[str]:
        if self.has_register:
            subscribers = int((self._coupled & (self.ledger.register.data["kind"] == "subscriber")).sum())
            untested = [
                "what its own receiver suffers",
                "its return direction",
                *when(subscribers, f"the receivers of {counted(subscribers, 'subscriber')}"),
            ]
        else:
            untested = ["existing links" if self.ledger.cities else "its sum with other transmitters"]
        return untested + when(self._no_system, f"{counted(len(self._no_system), 'earth station')} with no system")

    @property
    def limits(self) -> tuple[str, ...]:
        return stated_limits(self.earth_stations.values())

    @property
    def notes(self) -> list[str]:
        reach = f"Earth stations are protected out to {setting('metsat.reach_km')}."
        notes = when(self.earth_stations or self.has_register, path_note(self.scenario))
        notes += when(self.earth_stations, reach)
        if self.has_register:
            lowered = "Without terrain, the ground is taken to lie well under both ends of a path to a receiver. "
            notes += when(self.ledger.register.ground.dem is None, lowered + advice(f"{option('dem', ...)} traces it."))
        return notes

    @property
    def warnings(self) -> list[str]:
        passed_over = [name for name in self._given if name not in self.earth_stations and name not in self._no_system]
        warnings = when(self._no_system, no_system_warning(self._no_system))
        warnings += when(
            passed_over, f"Not on this channel, or with no criterion, and so not protected: {', '.join(passed_over)}."
        )
        if self.has_register:
            register = self.ledger.register
            count = self._count
            left_out = (
                f"The stations in the table {column('not_counted')} are left out, as receivers or from the sums: "
            )
            warnings += when(self.left_out, left_out + count.reasons)
            warnings += register.assumptions(count.used, links_only=True) + register.class_warnings(count.used)
        return warnings

    def _register_layers(self, percent_of: Mapping[str, float], box: Box) -> dict[str, gpd.GeoDataFrame]:
        register = self.ledger.register
        receivers = Receivers(register)
        data = register.data
        ends = receivers.sites
        percent = pd.Series(self.ledger.labels).map(percent_of).to_numpy(float)  # NaN for those not tested
        near = _within(box, data["lat"], data["lon"]) | _within(box, ends.lat_deg, ends.lon_deg)
        rows = np.flatnonzero(self._coupled & receivers.placed & (near | (percent > 0)))
        rows = rows[np.argsort(-percent[rows], kind="stable")]
        table = pd.DataFrame(
            {
                "id": self.ledger.labels[rows],
                "frequency_ghz": data["frequency_ghz"][rows],
                "closed_percent": percent[rows],
                "assumed": flag_names(register.assumed)[rows],
            }
        )
        is_link = ~receivers.at_site[rows]
        lat_deg, lon_deg = (np.column_stack([data[axis], data[f"rx_{axis}"]])[rows[is_link]] for axis in ("lat", "lon"))
        layers = {
            "receivers": shapes.layer(table, shapes.points(ends.lat_deg[rows], ends.lon_deg[rows])),
            "links": shapes.layer(table[is_link].reset_index(drop=True), shapes.lines(lat_deg, lon_deg)),
        }
        return {name: layer for name, layer in layers.items() if len(layer)}

    def layers(self, causes: Sequence[Cause], closed_percent: Values, box: Box) -> dict[str, gpd.GeoDataFrame]:
        """Draw the earth stations, and the receivers that hear the channel, if they are in a box or close anything.

        `closed_percent` is the share of all directions that each cause closes.
        """
        layers = {"earth_stations": station_layer(self.earth_stations)} if self.earth_stations else {}
        if self.has_register:
            shares = zip(causes, np.asarray(closed_percent).tolist(), strict=True)
            layers |= self._register_layers({cause.receiver: share for cause, share in shares if cause.receiver}, box)
        return layers
