"""What listens in a register. A link's receiver stands at its far end; a hub or a base station listens at its site."""

import numpy as np

from geotool.base.arrays import Array, Values, by_group, filled
from geotool.geometry.earth import Sites, course, separation_deg
from geotool.geometry.ground import Ends
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.budget import BACKOFF, EIRP
from geotool.model.deployments.register import StationRegister
from geotool.model.transmitters import link_antenna
from geotool.radio.decibels import from_db
from geotool.scenario.assess import Assess

_THERMAL_NOISE_DBW_MHZ = -144.0  # at 290 K


def noise_dbw_mhz(settings: Assess) -> float:
    """Return a receiver's noise N = kT + NF, in dBW/MHz, at T = 290 K."""
    return _THERMAL_NOISE_DBW_MHZ + settings.noise_figure_db


def limit_dbw_mhz(settings: Assess) -> float:
    """Return N + I/N in dBW/MHz, which all sources together must keep in the long term (F.758)."""
    return noise_dbw_mhz(settings) + settings.i_over_n_db


def short_term_limit_dbw_mhz(settings: Assess) -> float:
    """Return N + I/N in dBW/MHz, which each source alone must keep in the short term."""
    return noise_dbw_mhz(settings) + settings.short_term_i_over_n_db


def room(existing_share: Values, settings: Assess) -> Array:
    """Return the share of a receiver's limit that one application may take: what is left, or a negligible share."""
    return np.asarray(np.maximum(1 - existing_share, from_db(-settings.negligible_db)))


class Receivers:
    """Arrays run over all rows of the register. A row's receiver listens on that row's channel."""

    def __init__(self, register: StationRegister) -> None:
        self.register = register
        data = register.data
        self.at_site = np.any([kind.own & kind.listens_at_site for kind in register.kinds], axis=0)
        self.exists = register.point_to_point | self.at_site
        self.placed = self.at_site | (register.point_to_point & ~np.isnan(register.length_km))
        self.gain_dbi = np.where(self.at_site, register.gain_dbi, register.far_dishes.gain_dbi)
        self.listening = self.placed & ~np.isnan(self.gain_dbi)

        far = Ends(
            data["rx_lat"],
            data["rx_lon"],
            register.surveyed_rx_ground_m,
            filled(data["rx_height_m"], register.height_m),
        )
        near = register.ends(np.arange(len(register)))
        self._ends = Ends(*(np.where(self.at_site, own, other) for own, other in zip(near, far, strict=True)))
        self.sites = Sites(np.nan_to_num(self._ends.lat_deg), np.nan_to_num(self._ends.lon_deg), 0.0)

        # Whether the antenna's height above the sea is known, and whether the elevation of its beam is.
        self.sender_known = ~np.isnan(register.surveyed_ground_m + data["height_m"])
        far_known = ~np.isnan(register.surveyed_rx_ground_m + data["rx_height_m"])
        self.known = np.where(self.at_site, self.sender_known, far_known)
        self.aim_known = self.at_site | (self.sender_known & far_known)
        self.sender_aim_known = self.aim_known | ~np.isnan(filled(data["elevation_deg"], data["downtilt_deg"]))

        rows = np.flatnonzero(self.placed & ~self.at_site)
        self.azimuth_deg = np.full(len(register), np.nan)
        self.azimuth_deg[rows], _ = course(*(data[name][rows] for name in ("rx_lat", "rx_lon", "lat", "lon")))
        rise_m = np.nan_to_num(near.ground_m - far.ground_m) + near.height_m - far.height_m
        back_deg = sight_elevation_deg(rise_m, register.length_km, register.scenario.stations.k_factor)
        self.elevation_deg = np.where(self.at_site, register.elevation_deg, back_deg)

    def ends(self, index: Array) -> Ends:
        return Ends(*(np.asarray(values)[index] for values in self._ends))

    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the angle from the axis of each far dish."""
        return separation_deg(azimuth_deg - self.azimuth_deg[index], elevation_deg, self.elevation_deg[index])

    def gain_toward_dbi(
        self, index: Array, azimuth_deg: Array, elevation_deg: Array, distance_km: Array, percent: float
    ) -> Array:
        """Return the gain along each path. What listens at its site does so with the pattern with which it sends."""

        def relative_db(at_site: int, some: Array, azimuth_deg: Array, elevation_deg: Array, km: Array) -> Array:
            if at_site:
                sent = self.register.ground_budget(some, azimuth_deg, elevation_deg, km, percent)
                return sent.without(EIRP, BACKOFF).total_db
            return self.register.far_dishes.relative_gain_db(some, self.off_axis_deg(some, azimuth_deg, elevation_deg))

        paths = azimuth_deg, elevation_deg, distance_km
        return np.asarray(self.gain_dbi[index] + by_group(self.at_site.astype(np.intp), relative_db, index, *paths))

    def most_gain_dbi(self, index: Array, azimuth_deg: Array) -> Array:
        """Return the most gain in an azimuth, at any elevation."""
        gap_deg = np.nan_to_num(azimuth_deg - self.azimuth_deg[index])
        off_axis_deg = link_antenna.least_off_axis_deg(gap_deg, self.elevation_deg[index])
        relative_db = np.where(self.at_site[index], 0.0, self.register.far_dishes.relative_gain_db(index, off_axis_deg))
        return np.asarray(self.gain_dbi[index] + relative_db)
