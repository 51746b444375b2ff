"""The paths from the stations of a register into its receivers. Nothing here depends on a power or on a channel."""

from threading import Lock
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, filled
from geotool.geometry.earth import Sites, wrap_deg
from geotool.geometry.ground import Ends
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.budget import BACKOFF, EIRP, RECEIVING_GAIN, Budget, Term
from geotool.model.deployments.register import StationRegister
from geotool.model.links.receivers import Receivers
from geotool.model.paths import terrestrial
from geotool.model.paths.terrestrial import Coasts, GroundPaths
from geotool.radio.decibels import free_space_loss_db, from_db, to_db
from geotool.scenario import Scenario

_TILE_DEG = 5.0  # stations of one tile share one map of the coasts
_COAST_REACH_KM = 800.0
_COAST_CELLS = 800
FARTHEST_KM = 1200.0
_ONE_MAST_KM = 0.005  # antennas so close are taken to hang one above the other
BOTH_POLARIZATIONS_DB = 3.01  # the most that two cross-polar patterns add


class PathGains(NamedTuple):
    """For each pair, the terms from the source's beam-peak e.i.r.p. to the receiver's input."""

    long_term: Budget
    short_term: Budget
    same_db: Array  # what polarization adds if both antennas have the same one
    crossed_db: Array  # and if they have opposite ones
    same_site: Array


def polarization_db(sender_db: Array, listener_db: Array, both_have_envelopes: Array) -> tuple[Array, Array]:
    """Return 10 log(1 + x1 x2) for the same polarization, and 10 log(x1 + x2) for opposite ones (F.699).

    x is each antenna's cross-polar gain over its co-polar one. Without an envelope x is 1 off the main lobe, so neither
    figure may then exceed 0 dB.
    """
    most_db = np.where(both_have_envelopes, np.inf, 0.0)
    same_db = to_db(1 + from_db(sender_db + listener_db))
    crossed_db = to_db(from_db(sender_db) + from_db(listener_db))
    return np.minimum(same_db, most_db), np.minimum(crossed_db, most_db)


def _toward(sites: Sites, xyz_km: Array) -> tuple[Array, Array]:
    """Return the azimuths in degrees and the chords in km, far sooner than along geodesics."""
    east_km, north_km, up_km = sites.local(xyz_km)
    return np.degrees(np.arctan2(east_km, north_km)), np.sqrt(east_km**2 + north_km**2 + up_km**2)


def by_tile(sites: Sites) -> list[Array]:
    """Return the indices of the sites in each tile."""
    _, tile = np.unique(sites.lat_deg // _TILE_DEG + 1j * (sites.lon_deg // _TILE_DEG), return_inverse=True)
    return [np.flatnonzero(tile == number) for number in range(tile.max(initial=-1) + 1)]


class TracedPaths:
    """Paths along the ground between any antennas.

    Where a height is assumed, a path is taken at the elevation of the beam, so the angle off it is in azimuth alone.
    """

    def __init__(self, paths: GroundPaths, scenario: Scenario, frequency_ghz: Values) -> None:
        self._paths = paths
        self._k_factor = scenario.stations.k_factor
        self._clear = paths.clear_air(terrestrial.conditions(scenario, frequency_ghz))
        self._rise_m = self._clear.geometry.rx_m - self._clear.geometry.tx_m
        self.length_km = paths.length_km
        self.same_site = self.length_km < scenario.assess.same_site_m / 1e3
        self._free_space_db = free_space_loss_db(np.hypot(self.length_km, self._rise_m / 1e3), frequency_ghz)

    def _elevation_deg(self, up_m: Array, horizon_mrad: Array, known: Array, beam_deg: Values) -> Array:
        # Over a few metres, P.452's small angles do not hold.
        straight_deg = sight_elevation_deg(up_m, self.length_km, self._k_factor)
        traced_deg = np.clip(np.degrees(horizon_mrad / 1e3), -90, 90)
        taken_deg = np.where(known, np.where(self.same_site, straight_deg, traced_deg), beam_deg)
        return np.where(self.length_km < _ONE_MAST_KM, np.copysign(90, up_m), taken_deg)

    def leaving(self, known: Array, beam_deg: Values) -> tuple[Array, Array]:
        """Return the azimuth and elevation at the sender. `known` marks the paths that assume no height and no aim."""
        horizon_mrad = self._clear.geometry.tx_horizon_mrad
        return self._paths.inward_deg, self._elevation_deg(self._rise_m, horizon_mrad, known, beam_deg)

    def arriving(self, known: Array, beam_deg: Values) -> tuple[Array, Array]:
        """Return the same at the receiver."""
        horizon_mrad = self._clear.geometry.rx_horizon_mrad
        return self._paths.outward_deg, self._elevation_deg(-self._rise_m, horizon_mrad, known, beam_deg)

    def budget(self, percent: float, gains_dbi: Values) -> Budget:
        """Return the terms of the path, given the sum of both antennas' gains along it. One site is free space."""
        losses = self._clear.losses(percent, gains_dbi)
        basic_db = np.where(self.same_site, self._free_space_db, losses.basic_db)
        return terrestrial.path_budget(losses._replace(basic_db=basic_db))


class LinkPaths:
    def __init__(self, register: StationRegister) -> None:
        self.scenario = register.scenario
        self.settings = register.scenario.assess
        self.receivers = Receivers(register)
        self.senders = register.sites.at_altitude(0.0, "wgs84")
        self._ground = register.ground
        self._coasts: dict[tuple[float, float], Coasts] = {}
        self._mapping_coasts = Lock()

    def least_loss_db(self, distance_km: Array, frequency_ghz: Values) -> Array:
        air = terrestrial.conditions(self.scenario, frequency_ghz)
        return terrestrial.least_loss_db(air, distance_km, self.settings.percent)

    def rough_dbw_mhz(self, register: StationRegister, row: int, others: Array, outward: bool) -> Array:
        """Return a looser bound than `most_dbw_mhz`, and sooner: each other antenna is taken to point at the row."""
        receivers = self.receivers
        own, theirs = (self.senders, receivers.sites) if outward else (receivers.sites, self.senders)
        azimuth_deg, distance_km = _toward(own[np.array([row])], theirs.xyz_km.take(others, axis=1))
        beam_deg = np.nan_to_num((register if outward else receivers).azimuth_deg[row])
        whole_deg = np.abs(wrap_deg(azimuth_deg - beam_deg)).astype(np.intp)
        rows = np.full(181, row)
        if outward:
            own_db = register.most_eirp_dbw_mhz(rows, beam_deg + np.arange(181))
            their_db = receivers.gain_dbi[others]
        else:
            own_db = receivers.most_gain_dbi(rows, beam_deg + np.arange(181))
            their_db = register.eirp_dbw_mhz[others]
        frequency_ghz = register.frequency_ghz[others]
        loss_db = np.minimum(
            *(self.least_loss_db(distance_km, ghz) for ghz in (frequency_ghz.min(), frequency_ghz.max()))
        )
        both_db = BOTH_POLARIZATIONS_DB * (register.dishes if outward else register.far_dishes).has_cross_envelope[row]
        level_dbw_mhz = own_db[whole_deg] + their_db + both_db - loss_db
        return np.where(distance_km < self.settings.same_site_m / 1e3, np.inf, level_dbw_mhz)

    def most_dbw_mhz(self, register: StationRegister, source: Array, victim: Array, frequency_ghz: Array) -> Array:
        """Return a long-term level that no pair exceeds on one channel, whatever the ground. It traces no path.

        One of `source` and `victim` may hold a single row.
        """
        senders = self.senders[source]
        listeners = self.receivers.sites[victim]
        outward_deg, distance_km = _toward(senders, listeners.xyz_km)
        inward_deg, _ = _toward(listeners, senders.xyz_km)
        source, victim = np.broadcast_arrays(source, victim)
        level_dbw_mhz = (
            register.most_eirp_dbw_mhz(source, outward_deg)
            + self.receivers.most_gain_dbi(victim, inward_deg)
            + BOTH_POLARIZATIONS_DB * register.dishes.has_cross_envelope[source]
            - self.least_loss_db(distance_km, frequency_ghz)
        )
        level_dbw_mhz[distance_km > FARTHEST_KM] = -np.inf
        return np.where(distance_km < self.settings.same_site_m / 1e3, np.inf, level_dbw_mhz)

    def traced(self, sending: Ends, listening: Ends, frequency_ghz: Values, near: Sites) -> TracedPaths:
        """Trace paths that all have an end in or near the tile of the first of some sites."""
        lat_deg, lon_deg = ((float(axis[0]) // _TILE_DEG + 0.5) * _TILE_DEG for axis in (near.lat_deg, near.lon_deg))
        with self._mapping_coasts:
            if (lat_deg, lon_deg) not in self._coasts:
                centre_deg = min(lat_deg, 89.0), lon_deg
                self._coasts[lat_deg, lon_deg] = Coasts(self._ground, *centre_deg, _COAST_REACH_KM, _COAST_CELLS)
        paths = GroundPaths(self._ground, self._coasts[lat_deg, lon_deg], sending, listening, lowered=True)
        return TracedPaths(paths, self.scenario, frequency_ghz)

    def _arriving(self, paths: TracedPaths, sender_known: Array, victim: Array) -> tuple[Array, Array]:
        receivers = self.receivers
        known = sender_known & receivers.known[victim] & receivers.aim_known[victim]
        return paths.arriving(known, receivers.elevation_deg[victim])

    def into(
        self, paths: TracedPaths, sender_known: Array, victim: Array, percent: float, sending_dbi: Values
    ) -> Budget:
        """Return the terms from the e.i.r.p. along each path to its receiver's input, given the sender's gain there."""
        arriving = self._arriving(paths, sender_known, victim)
        receiving_dbi = self.receivers.gain_toward_dbi(victim, *arriving, paths.length_km, percent)
        receiving = Term(RECEIVING_GAIN, receiving_dbi, "The antenna's own pattern or class, or F.699")
        return paths.budget(percent, sending_dbi + receiving_dbi) + Budget(receiving)

    def gains(
        self, register: StationRegister, source: Array, victim: Array, frequency_ghz: Array, near: int
    ) -> PathGains:
        """Trace each pair at its own frequency. Every pair has an end in or near the tile of the station `near`."""
        receivers = self.receivers
        paths = self.traced(register.ends(source), receivers.ends(victim), frequency_ghz, self.senders[near : near + 1])
        known = receivers.sender_known[source]
        aimed = known & receivers.known[victim] & receivers.sender_aim_known[source]
        leaving = paths.leaving(aimed, register.elevation_deg[source])
        arriving = self._arriving(paths, known, victim)

        def budget(percent: float) -> Budget:
            sent = register.ground_budget(source, *leaving, paths.length_km, percent).without(EIRP, BACKOFF)
            return sent + self.into(paths, known, victim, percent, register.gain_dbi[source] + sent.total_db)

        # Only a dish tells one polarization from the other.
        sender_db = register.dishes.cross_polar_db(source, np.abs(register.off_axis_deg(source, *leaving)))
        listener_db = register.far_dishes.cross_polar_db(victim, receivers.off_axis_deg(victim, *arriving))
        dishes = ~receivers.at_site[source] & ~receivers.at_site[victim]
        envelopes = dishes & register.dishes.has_cross_envelope[source] & register.far_dishes.has_cross_envelope[victim]
        same_db, crossed_db = polarization_db(
            filled(dishes * sender_db, 0.0), filled(dishes * listener_db, 0.0), envelopes
        )
        budgets = budget(self.settings.percent), budget(self.settings.short_term_percent)
        return PathGains(*budgets, same_db, crossed_db, paths.same_site)
