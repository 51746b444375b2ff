"""From stations of a register into the receivers of its links, pair by pair."""

from copy import copy
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import course, courses
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.budget import RECEIVING_GAIN, Budget, Term
from geotool.model.deployments.register import StationRegister
from geotool.model.paths import terrestrial
from geotool.model.paths.terrestrial import Coasts, GroundPaths
from geotool.model.receivers.link import LinkReceivers
from geotool.radio.decibels import free_space_loss_db, to_db
from geotool.radio.p452.losses import ClearAir

SAME_SITE_KM = 0.1
_TILE_DEG = 5.0  # stations of one tile share one map of the coasts
_COAST_REACH_KM = 800.0
_COAST_CELLS = 800


class Pairs(NamedTuple):
    """Rows of the register, and the coupling between their channels."""

    source: Array
    victim: Array
    coupling: Array

    def some(self, keep: Array) -> "Pairs":
        return Pairs(*(values[keep] for values in self))


class PairLevels(NamedTuple):
    budget: Budget  # adds up to the mean density over each victim's channel, in dBW/MHz
    distance_km: Array


class LinkPaths:
    def __init__(self, register: StationRegister) -> None:
        self.register = register
        self.receivers = LinkReceivers(register)
        self._percent = register.scenario.assess.percent
        self._coasts: dict[tuple[float, float], Coasts] = {}

    def of(self, register: StationRegister) -> "LinkPaths":
        """Return the same paths, for the same stations with other powers or channels."""
        paths = copy(self)
        paths.register = register
        return paths

    def are_one_link(self, pairs: Pairs) -> Array:
        """Whether each source sends back along its victim's own path, as that link's other direction."""
        data = self.register.data

        def meet(sender: Array, listener: Array) -> Array:
            ends = data["lat"][sender], data["lon"][sender], data["rx_lat"][listener], data["rx_lon"][listener]
            return np.asarray(course(*ends)[1] < SAME_SITE_KM)

        return np.asarray(meet(pairs.source, pairs.victim) & meet(pairs.victim, pairs.source))

    def least_loss_db(self, distance_km: Array, frequency_ghz: float) -> Array:
        air = terrestrial.conditions(self.register.scenario, frequency_ghz)
        return terrestrial.least_loss_db(air, distance_km, self._percent)

    def most_drift_db(self, distance_km: float, from_ghz: float, to_ghz: float) -> float:
        """A generous bound on how much the loss of a path up to so long differs between two frequencies."""
        ratio_db = 20 * np.log10(to_ghz / from_ghz)
        before_db, after_db = (self.least_loss_db(np.array([distance_km]), ghz)[0] for ghz in (from_ghz, to_ghz))
        dry_gas_db = after_db - before_db - ratio_db
        # Diffraction adds to the change in free space, and the wettest air to that in the driest.
        return float(1 + 3 * abs(ratio_db) + 10 * abs(dry_gas_db))

    def most_dbw_mhz(self, pairs: Pairs, frequency_ghz: float) -> Array:
        """A level that no pair exceeds, whatever the ground between them. It traces no path."""
        sender = self.register.ends(pairs.source)
        listener = self.receivers.ends(pairs.victim)
        outward_deg, inward_deg, distance_km = courses(
            sender.lat_deg, sender.lon_deg, listener.lat_deg, listener.lon_deg
        )
        eirp_dbw_mhz = self.register.most_eirp_dbw_mhz(pairs.source, outward_deg)
        gain_dbi = self.receivers.most_gain_dbi(pairs.victim, inward_deg)
        return np.asarray(
            eirp_dbw_mhz + to_db(pairs.coupling) + gain_dbi - self.least_loss_db(distance_km, frequency_ghz)
        )

    def _paths(self, pairs: Pairs, near: int) -> GroundPaths:
        """Every pair has an end at or near the station `near`."""
        sites = self.register.sites
        lat_deg, lon_deg = (
            (float(axis[near]) // _TILE_DEG + 0.5) * _TILE_DEG for axis in (sites.lat_deg, sites.lon_deg)
        )
        if (lat_deg, lon_deg) not in self._coasts:
            centre_deg = min(lat_deg, 89.0), lon_deg
            self._coasts[lat_deg, lon_deg] = Coasts(self.register.ground, *centre_deg, _COAST_REACH_KM, _COAST_CELLS)
        ends = self.register.ends(pairs.source), self.receivers.ends(pairs.victim)
        return GroundPaths(self.register.ground, self._coasts[lat_deg, lon_deg], *ends)

    def _elevations_deg(self, pairs: Pairs, paths: GroundPaths, clear: ClearAir) -> tuple[Array, Array]:
        """At which each path leaves its source, and at which it arrives."""
        register = self.register
        geometry = clear.geometry
        # Where the ground is not known, links are aimed as if it were level. A path between them must be level too, or
        # the steps of the bundled grid would turn the beams away from it.
        surveyed = ~np.isnan(register.surveyed_ground_m[pairs.source]) & self.receivers.surveyed[pairs.victim]
        masts_m = self.receivers.ends(pairs.victim).height_m - register.height_m[pairs.source]
        rise_m = np.where(surveyed, geometry.rx_m - geometry.tx_m, masts_m)
        k_factor = register.scenario.stations.k_factor
        # Over a few metres, P.452's small angles do not hold.
        straight = (paths.length_km < SAME_SITE_KM) | (~surveyed & (geometry.blocking_mrad <= 0))

        def elevation_deg(up_m: Array, horizon_mrad: Array) -> Array:
            traced_deg = np.clip(np.degrees(horizon_mrad / 1e3), -90, 90)
            return np.where(straight, sight_elevation_deg(up_m, paths.length_km, k_factor), traced_deg)

        return elevation_deg(rise_m, geometry.tx_horizon_mrad), elevation_deg(-rise_m, geometry.rx_horizon_mrad)

    def arrivals(self, pairs: Pairs, frequency_ghz: float, near: int) -> PairLevels:
        register = self.register
        paths = self._paths(pairs, near)
        clear = paths.clear_air(terrestrial.conditions(register.scenario, frequency_ghz))
        leaving_deg, arriving_deg = self._elevations_deg(pairs, paths, clear)
        sending_dbi = register.gain_dbi[pairs.source] + register.gain_toward_db(
            pairs.source, paths.inward_deg, leaving_deg
        )
        receiving_dbi = self.receivers.gain_toward_dbi(pairs.victim, paths.outward_deg, arriving_deg)
        losses = clear.losses(self._percent, sending_dbi + receiving_dbi)
        rise_km = (clear.geometry.rx_m - clear.geometry.tx_m) / 1e3
        free_space_db = free_space_loss_db(np.hypot(paths.length_km, rise_km), frequency_ghz)
        same_site = paths.length_km < SAME_SITE_KM
        losses = losses._replace(basic_db=np.where(same_site, free_space_db, losses.basic_db))
        budget = (
            register.ground_budget(pairs.source, paths.inward_deg, leaving_deg, paths.length_km, self._percent)
            + Budget(Term("Coupling of the channels", to_db(pairs.coupling), "The share of the victim's channel"))
            + terrestrial.path_budget(losses)
            + Budget(Term(RECEIVING_GAIN, receiving_dbi, "F.699, or the dish's own pattern"))
        )
        return PairLevels(budget, paths.length_km)
