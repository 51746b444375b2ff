"""What may still be built at each of many places, given what is deployed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, number_rows
from geotool.geometry.ground import Ground
from geotool.geometry.lattice import Lattice
from geotool.model import hub_antenna
from geotool.model.hub_antenna import scenario_gain_db
from geotool.model.room import HubRoom
from geotool.model.sensor.levels import count_in_slots, one_link_margin_db, pixel_area_km2, threshold_shares
from geotool.model.sources import CitySources, NewHubs, StationSources
from geotool.model.visibility import Sectors, Sky, merged_sectors
from geotool.radio import masks
from geotool.radio.antennas import f699_off_axis_deg
from geotool.radio.decibels import from_db, how_many_fit, to_db


class Cells(NamedTuple):
    """Positions are indices into drs.longitudes_deg, or -1."""

    eirp_dbw_mhz: Array
    eirp_position: Array
    room_db: Array  # what is left of the criterion, over what one hub adds
    room_position: Array
    room_lat_deg: Array  # of that satellite, where it leaves the least
    closed_percent: Array
    sensor_room: Array
    terrain: set[str]


class CellAssessor:
    def __init__(self, sources: CitySources | StationSources, ground: Ground) -> None:
        self.scenario, self.ground = sources.scenario, ground
        hubs = self.scenario.hubs
        self.positions = self.scenario.drs.longitudes_deg
        self.room = HubRoom(sources)
        beamwidth_deg = np.array([hub_antenna.usual_beamwidth_deg(hubs)])
        self.ceiling_dbw_mhz = float(
            hub_antenna.any_direction_allowance(hubs, np.array([-hubs.downtilt_deg]), beamwidth_deg)[1][0]
        )
        elevation_deg = np.arange(-6, 90.1, 0.1)
        binds = self._allowed_dbw_mhz(elevation_deg) < self.ceiling_dbw_mhz - 1e-6
        self.highest_binding_deg = float(elevation_deg[binds].max(initial=-7)) + 0.2

        self.lattice = Lattice(pixel_area_km2(self.scenario))
        self.warnings: list[str] = []
        # Hubs load a pixel with reference links; real stations with their own shares of the threshold.
        if isinstance(sources, StationSources):
            sites = sources.register.sites
            count = count_in_slots(sources.register, [self.scenario.sensor.slot])
            loads = (np.zeros(len(sites)), threshold_shares(count))
            if count.unknown.any():
                self.warnings.append(f"sensor_room leaves out some links: {count.reasons}")
            if not len(sources.sites):
                self.warnings.append("No station transmits at 25.25-27.5 GHz, so the band is mapped as empty.")
        else:
            sites = sources.deployment.hubs
            loads = (np.full(len(sites), self.scenario.sensor.transmitters_per_hub), np.zeros(len(sites)))
        pixels, pixel = np.unique(self.lattice.cell_of(sites.lat_deg, sites.lon_deg), return_inverse=True)
        self.pixels = np.append(pixels, np.iinfo(np.int64).max)
        self.loads = np.stack([np.bincount(pixel, load, len(self.pixels)) for load in loads])

    def _allowed_dbw_mhz(self, elevation_deg: Array) -> Array:
        hubs = self.scenario.hubs
        return np.asarray(masks.drs_limit_dbw_mhz(elevation_deg, hubs.duty) - scenario_gain_db(hubs, elevation_deg))

    def _highest_eirp(self, sky: Sky) -> tuple[Array, Array]:
        eirp_dbw_mhz, position = np.full(len(sky.sites), self.ceiling_dbw_mhz), np.full(len(sky.sites), -1)
        seen = sky.positions(slice(None), self.positions, self.highest_binding_deg)
        allowed_dbw_mhz = self._allowed_dbw_mhz(seen.elevation_deg)
        np.minimum.at(eirp_dbw_mhz, seen.site, allowed_dbw_mhz)
        binding = seen.some(np.flatnonzero(allowed_dbw_mhz == eirp_dbw_mhz[seen.site]))
        position[binding.site] = pd.Index(self.positions).get_indexer(binding.lon_deg)
        return eirp_dbw_mhz, position

    def _closed_percent(self, sky: Sky) -> Array:
        zones, limits = self.scenario.zones, self.scenario.stations
        drs_deg, arc_deg = (
            float(f699_off_axis_deg(zones.link_eirp_dbw_mhz - limit, zones.link_gain_dbi))
            for limit in (limits.link_drs_limit_dbw_mhz, limits.link_arc_limit_dbw_mhz)
        )
        sectors = [sky.closed_by(sky.positions(slice(None), self.positions, min(drs_deg, 90)), drs_deg)]
        if arc_deg:
            # Over level ground, the arc looks the same from all sites of one latitude and height.
            own_horizon = np.where(sky.horizons.traced, np.arange(len(sky.sites)), -1)
            twin, first = number_rows(own_horizon, sky.sites.lat_deg, np.round(sky.sites.altitude_km, 1))
            for side in sky.closed_by_arc(first, np.full(len(first), arc_deg)):
                start_deg, width_deg = np.zeros((2, len(sky.sites)))
                start_deg[side.site], width_deg[side.site] = side.start_deg, side.width_deg
                sectors.append(Sectors(np.arange(len(twin)), start_deg[first][twin], width_deg[first][twin]))
        closed = merged_sectors(*sectors)
        return np.asarray(np.bincount(closed.site, closed.width_deg, len(sky.sites)) / 3.6)

    def _sensor_room(self, lat_deg: Array, lon_deg: Array, ground_m: Array) -> Array:
        pixel = self.lattice.cell_of(lat_deg, lon_deg)
        at = np.searchsorted(self.pixels, pixel)
        links, share = self.loads[:, at] * (self.pixels[at] == pixel)
        left = from_db(one_link_margin_db(self.scenario, ground_m)) * (1 - share) - links
        return how_many_fit(to_db(np.maximum(left, 0)))

    def assess(self, lat_deg: Array, lon_deg: Array) -> Cells:
        """Rules are tested as `check` does for a station with no heights."""
        hubs = NewHubs(self.scenario, self.ground, lat_deg, lon_deg)
        level_links = Sky(hubs.sky.sites, np.zeros(len(lat_deg)), hubs.sky.horizons)
        return Cells(
            *self._highest_eirp(hubs.sky),
            *self.room.at(hubs),
            self._closed_percent(level_links),
            self._sensor_room(lat_deg, lon_deg, hubs.ground_m),
            set(hubs.sky.horizons.state) if self.ground.dem else set(),
        )
