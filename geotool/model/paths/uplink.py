"""F.1509 equation (1), from every source in view to one relay satellite."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.messages import advice, setting
from geotool.base.wording import counted, when
from geotool.geometry import relay
from geotool.geometry.earth import Look, Sites, geostationary_xyz
from geotool.model.budget import Budget
from geotool.model.deployments.sources import Sources
from geotool.model.paths import earth_space
from geotool.model.paths.earth_space import Rays
from geotool.model.receivers.relay.receiver import RelayReceiver, SpaceReceiver
from geotool.radio import gases
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import from_db
from geotool.scenario import Scenario

_LOWEST_SEEN_DEG = -1.6  # geometric, from a mast on level ground


class Paths:
    """These paths run from some sources to a satellite, which may have another place for each.

    A path's level is P_t G_t G_r / (l1 l2 l3), in dBW/MHz (F.1509 Annex 1, equation 1): the e.i.r.p. and the receiving
    gain, less the losses to free space, the air and polarization. Arrays run over the sources in view.
    """

    def __init__(self, sources: Sources, index: Array, xyz_km: Array, receiver: SpaceReceiver | None = None) -> None:
        """Unless another receiver is given, it is a relay satellite with its beam on each source."""
        self.sources = sources
        self.scenario = sources.scenario
        self.asked = sources.sites[index].look(xyz_km)
        apparent_deg = sources.apparent_deg(index, self.asked)
        self.visible = ~np.isnan(apparent_deg)  # for each source asked about
        self.index = index[self.visible]
        self.apparent_deg = apparent_deg[self.visible]
        self.look = Look(*(values[self.visible] for values in self.asked))

        rays = Rays(
            range_km=self.look.range_km,
            frequency_ghz=sources.frequency_ghz(self.index),
            geometric_deg=self.look.elevation_deg,
            apparent_deg=self.apparent_deg,
            altitude_km=sources.sites.altitude_km[self.index],
            lat_deg=sources.sites.lat_deg[self.index],
        )
        self.radiated = sources.budget(self.index, self.look.azimuth_deg, self.apparent_deg)
        self.coupling = (receiver or RelayReceiver(self.scenario)).coupling(rays)
        self.eirp_dbw_mhz = self.radiated.total_db
        self.level_dbw_mhz = self.eirp_dbw_mhz + self.coupling.total_db

    @property
    def budget(self) -> Budget:
        """Return the terms that add up to `level_dbw_mhz`."""
        return self.radiated + self.coupling

    def for_all_asked(self, values: Array, hidden: Values) -> Array:
        spread = np.broadcast_to(hidden, self.visible.shape).astype(values.dtype)
        spread[self.visible] = values
        return spread


class Uplink(Paths):
    """These paths run from every source in view to one place of a relay satellite."""

    def __init__(self, sources: Sources, drs_lon_deg: float, drs_lat_deg: float = 0.0) -> None:
        self.drs_lon_deg = drs_lon_deg
        self.drs_lat_deg = drs_lat_deg
        facing = sources.sites.facing(drs_lon_deg, sources.lowest_deg - relay.ELEVATION_PER_SWING * abs(drs_lat_deg))
        super().__init__(sources, facing, geostationary_xyz(drs_lon_deg, drs_lat_deg))

    @cached_property
    def directions(self) -> Array:
        xyz_km = self.sources.sites.xyz_km.take(self.index, axis=1)
        return relay.direction(xyz_km, self.drs_lon_deg, self.drs_lat_deg)

    @cached_property
    def power(self) -> Array:
        """Return what each source delivers to an isotropic antenna, in W/MHz."""
        return from_db(self.level_dbw_mhz - self.scenario.drs.gain_dbi)

    def field(self, scale: Array | float = 1.0) -> SourcesInView:
        """Return the sources in view, each with `scale` times its power. Silent ones are left out."""
        power = self.power * scale
        return SourcesInView(self.directions[:, power > 0], power[power > 0], self.scenario.drs.gain_dbi)


def uplink_warnings(scenario: Scenario, sites: Sites) -> list[str]:
    seen = any(len(sites.facing(each.lon_deg, _LOWEST_SEEN_DEG - each.swing_deg)) for each in scenario.drs.relays)
    unseen = "No transmitter has any of these DRS positions in view. West is negative: 41° W is -41."
    return when(len(sites) and not seen, unseen) + _model_warnings(scenario, sites.altitude_km)


def _model_warnings(scenario: Scenario, altitude_km: Array) -> list[str]:
    """Warn where the path model is used beyond its range."""
    path = scenario.path
    high = int((altitude_km > gases.F1404_HIGHEST_KM).sum())
    if path.model == "f1404":
        unused = when(
            path.percent != 50, f"{setting('path.percent')} has no effect, except with the path model of P.619."
        )
        clamped = (
            f"{counted(high, 'site is', 'sites are')} above 3 km, where equation (8) ends. The gas loss there is"
            " that of 3 km, which is too high. " + advice(f"{setting('path.model', 'p619')} has no such limit.")
        )
        return when(high, clamped) + unused
    if path.percent == 50:
        return []
    if not earth_space.scintillation_applies(path):
        return ["Scintillation is left out: P.618 holds from 4 to 55 GHz."]
    return ["Under 5° of elevation, where P.618 ends, scintillation is held at its value for 5°."]
