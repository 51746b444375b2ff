"""Where the receivers of a register let a supposed link point. The rules are those of `LinkVictims.findings`."""

from collections.abc import Iterator
from functools import cached_property
from threading import Lock

import numpy as np

from geotool.base.arrays import Array, Values, chunks
from geotool.base.threads import parallel
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ends
from geotool.model.deployments.register import StationRegister
from geotool.model.links.interference import Interference, channel_coupling, overlapping, width_mhz
from geotool.model.links.pairs import Antennas, path_gains, strong_pairs
from geotool.model.links.paths import FARTHEST_KM, by_tile
from geotool.model.links.receivers import limit_dbw_mhz, room, short_term_limit_dbw_mhz
from geotool.model.links.sums import ExistingSums
from geotool.model.receivers.victim import LINK_RECEIVER, NO_POWER_DBW_MHZ, Cause, Restriction
from geotool.model.transmitters.level_link import LevelLink, Targets
from geotool.model.transmitters.regulations import power_ceiling
from geotool.radio.decibels import from_db, to_db

SOUGHT_DB = 10.0  # the safe power is sought up to this far over the link's own
_PATHS_AT_ONCE = 20_000
_POINTS_FOR_A_PATH = 150  # of a profile over terrain, that take as long as all else of a path
_MOST_POINTS = 2000


class LinkDirections:
    """The receivers that hear one channel. Arrays run over `rows`."""

    def __init__(self, register: StationRegister, interference: Interference, among: Array, link_ghz: float) -> None:
        self._register = register
        self._interference = interference
        self._among = among
        self._scenario = scenario = register.scenario
        self._settings = scenario.assess
        link_mhz = scenario.zones.link_bandwidth_mhz
        offset_mhz = 1e3 * (link_ghz - register.frequency_ghz)
        coupling = channel_coupling(offset_mhz, link_mhz, width_mhz(register, slice(None)), self._settings)
        known = interference.receivers.listening & ~np.isnan(register.bandwidth_mhz)
        self.rows = rows = np.flatnonzero(among & known & (coupling > 0))
        self._coupling = coupling[rows]
        self._swamped = overlapping(offset_mhz, link_mhz, register.bandwidth_mhz)[rows] & register.point_to_point[rows]
        self._least_room = float(room(np.inf, self._settings))
        self._room = np.full(len(rows), np.nan)  # the share of each limit that is left; NaN until it is needed
        self._summing = Lock()
        own_dbw_mhz = scenario.zones.link_eirp_dbw_mhz
        ceiling_dbw_mhz, _ = power_ceiling(scenario, link_ghz)
        self._sought_dbw_mhz = float(np.clip(ceiling_dbw_mhz, own_dbw_mhz, own_dbw_mhz + SOUGHT_DB))

    @cached_property
    def _antennas(self) -> Antennas:
        receivers = self._interference.receivers
        return Antennas.of(receivers.sites, self.rows, receivers.azimuth_deg, receivers.most_gain_dbi)

    @cached_property
    def _sums(self) -> ExistingSums:
        return ExistingSums(self._register, self._interference, self._among)

    @cached_property
    def _path_gains(self) -> Array:
        return path_gains(self._interference.paths, self._register.frequency_ghz[self.rows])

    def _pairs(self, sites: Sites) -> tuple[Array, Array, Array]:
        """Return the receiver, the site and the most share of its limit, of each pair that could be short of room."""
        listeners_km = self._antennas.frame[:, :3]
        outside_km = listeners_km - np.clip(listeners_km, sites.xyz_km.min(axis=1), sites.xyz_km.max(axis=1))
        near = np.flatnonzero(np.linalg.norm(outside_km, axis=1) < FARTHEST_KM)
        pairs = strong_pairs(
            self._antennas.some(near),
            Antennas.turning(sites.at_altitude(0.0, "wgs84"), self._sought_dbw_mhz),
            np.zeros(len(sites), np.intp),
            self._coupling[near, None] * from_db(-limit_dbw_mhz(self._settings)),
            self._path_gains,
            self._least_room,
        )
        return near[pairs.receiver], pairs.sender, pairs.most_share

    def work(self, sites: Sites) -> float:
        """Return about how many paths these places need at most. One over terrain counts for several."""
        receiver, site, _ = self._pairs(sites)
        ground = self._register.ground
        step_km = min((raster.resolution_km for raster in (ground.dem, ground.cover) if raster), default=np.inf)
        listeners_km = self._interference.receivers.sites.xyz_km[:, self.rows[receiver]]
        points = np.linalg.norm(listeners_km - sites.xyz_km[:, site], axis=0) / step_km
        return float(len(site) + np.minimum(points, _MOST_POINTS).sum() / _POINTS_FOR_A_PATH)

    def _find_room(self, receiver: Array) -> None:
        with self._summing:
            unknown = np.flatnonzero(np.isnan(self._room) & (np.bincount(receiver, minlength=len(self.rows)) > 0))
            if len(unknown):
                existing = self._sums.shares(self.rows[unknown], full=1 - self._least_room)
                self._room[unknown] = room(existing, self._settings)

    def _targets(self, link: LevelLink, known: Array, site: Array, receiver: Array) -> Targets:
        """Trace some pairs whose sites lie in one tile. `known` marks the sites whose ground is known."""
        sites = link.sky.sites
        scenario = self._scenario
        zones = scenario.zones
        settings = self._settings
        victim = self.rows[receiver]
        masts = Ends(sites.lat_deg[site], sites.lon_deg[site], np.nan, scenario.stations.height_m)
        receivers = self._interference.receivers
        tracer = self._interference.paths
        paths = tracer.traced(masts, receivers.ends(victim), self._register.frequency_ghz[victim], sites[site[:1]])
        coupling_db = to_db(self._coupling[receiver])

        def allowed_dbw_mhz(level_dbw_mhz: Values, percent: float, gain_dbi: Values) -> Array:
            along = tracer.into(paths, known[site], victim, percent, gain_dbi)
            return np.asarray(level_dbw_mhz - coupling_db - along.total_db)

        # Troposcatter loses more with more gain. So the gain is first taken as low, and then as that found the least.
        long_term_dbw_mhz = limit_dbw_mhz(settings) + to_db(self._room[receiver])
        at_least_dbw_mhz = allowed_dbw_mhz(long_term_dbw_mhz, settings.percent, 0.0)
        gain_dbi = zones.link_gain_dbi - np.maximum(zones.link_eirp_dbw_mhz - at_least_dbw_mhz, 0)
        limit = np.minimum(
            allowed_dbw_mhz(long_term_dbw_mhz, settings.percent, gain_dbi),
            allowed_dbw_mhz(short_term_limit_dbw_mhz(settings), settings.short_term_percent, gain_dbi),
        )
        limit[paths.same_site & self._swamped[receiver]] = -np.inf
        # Where the elevation is not known, the steepest beam is the worst.
        return Targets(site, *paths.leaving(known[site] & receivers.known[victim], link.tilt_deg), limit)

    def _batches(self, sites: Sites) -> Iterator[tuple[Array, Array]]:
        """Yield the sites and the receivers of the pairs that must be traced. Each batch's sites lie in one tile."""
        for tile in by_tile(sites):
            receiver, site, most_share = self._pairs(sites[tile])
            self._find_room(receiver)
            short_of_room = np.flatnonzero(most_share >= self._room[receiver])
            for part in chunks(len(short_of_room), _PATHS_AT_ONCE):
                yield tile[site[short_of_room[part]]], receiver[short_of_room[part]]

    def restriction(self, link: LevelLink) -> Restriction:
        sites = link.sky.sites
        dem = self._register.ground.dem
        known = np.zeros(len(sites), bool) if dem is None else ~np.isnan(dem.height_m(sites.lat_deg, sites.lon_deg))
        batches = list(self._batches(sites))
        found = parallel(lambda batch: self._targets(link, known, *batch), batches)
        targets = Targets(*map(np.concatenate, zip(Targets.none(), *found, strict=True)))
        receiver = np.concatenate([self.rows[:0], *(some for _, some in batches)])

        safe_dbw_mhz = np.full(len(sites), self._sought_dbw_mhz)
        np.minimum.at(safe_dbw_mhz, targets.site, np.maximum(link.safe_toward(targets), NO_POWER_DBW_MHZ))
        closed, target = link.closed_toward(targets)
        parts = 1 + receiver[target]
        return Restriction(Cause(LINK_RECEIVER), safe_dbw_mhz, [closed], [targets], self._sought_dbw_mhz, parts)
