"""F.1509 equation (1), from every source in view to one relay satellite."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array
from geotool.base.wording import when
from geotool.geometry import relay
from geotool.geometry.earth import Look, Sites, geostationary_xyz
from geotool.model import earth_space
from geotool.model.sources import Sources
from geotool.radio import gases
from geotool.radio.aggregation import Field
from geotool.radio.decibels import free_space_loss_db, from_db
from geotool.radio.refraction import LOWEST_GEOMETRIC_DEG
from geotool.scenario import Scenario


class Uplink:
    """Arrays run over the visible sources; `index` says which those are."""

    def __init__(self, sources: Sources, drs_lon_deg: float) -> None:
        self.sources, self.drs_lon_deg, self.scenario = sources, drs_lon_deg, sources.scenario
        facing = sources.sites.facing(drs_lon_deg, sources.lowest_deg)
        look = sources.sites[facing].look(geostationary_xyz(drs_lon_deg))
        apparent_deg = sources.apparent_deg(facing, look)
        visible = ~np.isnan(apparent_deg)
        self.index, self.apparent_deg = facing[visible], apparent_deg[visible]
        self.look = Look(*(values[visible] for values in look))
        self.eirp_dbw_mhz = sources.eirp_dbw_mhz(self.index, self.look.azimuth_deg, self.apparent_deg)
        self.free_space_db = free_space_loss_db(self.look.range_km, sources.frequency_ghz(self.index))
        place = sources.sites.altitude_km[self.index], sources.sites.lat_deg[self.index]
        self.gas_db, self.other_db = earth_space.losses_db(
            self.scenario.path, self.look.elevation_deg, self.apparent_deg, *place, sources.frequency_ghz(self.index)
        )
        # What the DRS receives of 0 dBW, pointed at the source.
        drs = self.scenario.drs
        self.coupling_db = drs.gain_dbi - drs.polarization_loss_db - self.other_db - self.free_space_db - self.gas_db
        self.level_dbw_mhz = self.eirp_dbw_mhz + self.coupling_db

    @cached_property
    def directions(self) -> Array:
        return relay.direction(self.sources.sites.xyz_km.take(self.index, axis=1), self.drs_lon_deg)

    @cached_property
    def power(self) -> Array:
        """Into an isotropic antenna, in W/MHz."""
        return from_db(self.level_dbw_mhz - self.scenario.drs.gain_dbi)

    def field(self, scale: Array | float = 1.0) -> Field:
        power = self.power * scale
        return Field(self.directions[:, power > 0], power[power > 0], self.scenario.drs.gain_dbi)


def uplink_warnings(scenario: Scenario, sites: Sites) -> list[str]:
    seen = any(len(sites.facing(lon_deg, LOWEST_GEOMETRIC_DEG)) for lon_deg in scenario.drs.longitudes_deg)
    unseen = "No transmitter has any of these DRS positions in view. West is negative: 41° W is -41."
    return when(len(sites) and not seen, unseen) + _model_warnings(scenario, sites.altitude_km)


def _model_warnings(scenario: Scenario, altitude_km: Array) -> list[str]:
    """Where the path model is used beyond its range."""
    path = scenario.path
    high = int((altitude_km > gases.F1404_HIGHEST_KM).sum())
    if path.model == "f1404":
        unused = when(path.percent != 50, 'path.percent has no effect unless path.model is "p619".')
        clamped = (
            f"{high:,} sites are above 3 km, where equation (8) ends. Their gas loss is that of 3 km, which is too"
            ' high; path.model="p619" has no such limit.'
        )
        return when(high, clamped) + unused
    if path.percent == 50:
        return []
    if not earth_space.scintillation_applies(path):
        return ["Scintillation is left out: P.618 holds from 4 to 55 GHz."]
    return ["Under 5° of elevation, where P.618 ends, scintillation is held at its value for 5°."]
