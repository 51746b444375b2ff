"""Where may a level or nearly level link point, and with what power, under the limits of F.1249?"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from geotool.base.arrays import Array, Values, best_of_each, number_rows
from geotool.model.transmitters import link_antenna
from geotool.model.visibility import Sectors, Sightings, Sky, merged_sectors, sectors_around
from geotool.radio.decibels import overlap_mhz
from geotool.scenario import Scenario

_SWEEP_DEG = 0.1  # between the places of an inclined satellite
SWING_SPARE_DEG = 1.2 * _SWEEP_DEG  # for what may lie between two of them, or beyond the last one in view


def shared_mhz(scenario: Scenario, link_ghz: float, band_ghz: tuple[float, float]) -> float:
    """Return how much of a band the channel of the supposed link covers."""
    return float(overlap_mhz(link_ghz, scenario.zones.link_bandwidth_mhz, *band_ghz))


class Targets(NamedTuple):
    """Directions from some sites, each with the most e.i.r.p. density that a link may send that way."""

    site: Array
    azimuth_deg: Array
    elevation_deg: Array
    limit_dbw_mhz: Values  # one for all, or one for each

    @classmethod
    def of(cls, seen: Sightings, limit_dbw_mhz: Values) -> "Targets":
        return cls(seen.site, seen.azimuth_deg, seen.elevation_deg, limit_dbw_mhz)

    @classmethod
    def none(cls) -> "Targets":
        return cls(np.empty(0, np.intp), *np.empty((3, 0)))


@dataclass(frozen=True)
class LevelLink:
    """The link of the `zones.link_` settings, at each site of a sky."""

    scenario: Scenario
    sky: Sky  # of a level beam
    tilt_deg: float = 0.0  # every figure holds for any beam up to this far above or below level
    in_detail: bool = False  # for one site: also follow the satellites' swing, and list the points of the arc

    @classmethod
    def on_masts(cls, scenario: Scenario, masts: Sky, tilt_deg: float = 0.0) -> Self:
        return cls(scenario, Sky(masts.sites, np.zeros(len(masts.sites)), masts.horizons), tilt_deg)

    @property
    def _raised(self) -> Sky:
        """The sky of the highest beam. No other has a satellite nearer, or behind less air."""
        return Sky(self.sky.sites, self.sky.beam_deg + self.tilt_deg, self.sky.horizons)

    def positions(self, highest_deg: float = 90.0) -> Sightings:
        return self._raised.positions(slice(None), self.scenario.drs.longitudes_deg, highest_deg)

    @cached_property
    def in_view(self) -> Sightings:
        return self.positions()

    @cached_property
    def in_swing(self) -> Sightings:
        """The places in view of the inclined satellites. There are none unless they are asked for."""
        found = [self.in_view.some(np.empty(0, np.intp))]
        for satellite in self.scenario.drs.swinging if self.in_detail else ():
            phase_deg = satellite.phases_deg(_SWEEP_DEG)
            seen = self._raised.swinging(np.zeros(len(phase_deg), np.intp), satellite, phase_deg)
            found.append(seen.some(~np.isnan(seen.elevation_deg)))
        return Sightings(*map(np.concatenate, zip(*found, strict=True)))

    def arc(self) -> Targets:
        """Return the points of the arc in view, 0.05° apart. There are none unless they are asked for."""
        if not self.in_detail:
            return Targets.none()
        lon_deg = self.sky.sites.lon_deg[0] + np.linspace(-87, 87, 3481)
        site = np.zeros(len(lon_deg), np.intp)
        seen = Sightings(site, lon_deg, *self.sky.toward(site, lon_deg), np.zeros(len(site)))
        return Targets.of(seen.some(~np.isnan(seen.elevation_deg)), self.scenario.stations.link_arc_limit_dbw_mhz)

    def least_off_axis_deg(self, elevation_deg: Array) -> Array:
        return np.asarray(np.maximum(np.abs(elevation_deg) - self.tilt_deg, 0))

    def closed_by(self, seen: Sightings, needed_deg: Values) -> Sectors:
        """The azimuths in which some beam comes within `needed_deg` of each sighting."""
        # A circle on the sky spans the most azimuths a little farther from the horizon than its centre.
        sine = np.sin(np.radians(seen.elevation_deg)) / np.maximum(np.cos(np.radians(needed_deg)), 1e-9)
        widest_deg = np.degrees(np.arcsin(np.clip(sine, -1, 1)))
        beam_deg = np.clip(widest_deg, -self.tilt_deg, self.tilt_deg)
        return sectors_around(seen, beam_deg, needed_deg)

    def safe_toward(self, targets: Targets) -> Array:
        """Return the density that keeps each target's limit, whichever way the link points."""
        return self.allowed_dbw_mhz(targets.limit_dbw_mhz, self.least_off_axis_deg(targets.elevation_deg))

    def closed_toward(self, targets: Targets, spare_deg: Values = 0.0) -> tuple[Sectors, Array]:
        """Return the azimuths in which the link is over a target's limit, and the target of each sector."""
        count = len(targets.site)
        limit_dbw_mhz = np.broadcast_to(targets.limit_dbw_mhz, count)
        over = np.flatnonzero(limit_dbw_mhz < self.scenario.zones.link_eirp_dbw_mhz)
        needed_deg = np.minimum(self.needed_deg(limit_dbw_mhz[over]) + np.broadcast_to(spare_deg, count)[over], 180)
        unused = np.zeros(len(over))
        seen = Sightings(over, unused, targets.azimuth_deg[over], targets.elevation_deg[over], unused)
        closed = self.closed_by(seen, needed_deg)
        return closed._replace(site=targets.site[closed.site]), closed.site

    def needed_deg(self, limit_dbw_mhz: Values) -> Array:
        """How far off its axis the link keeps a limit."""
        link = self.scenario.zones
        return link_antenna.off_axis_needed_deg(
            self.scenario.stations.link_pattern, link.link_eirp_dbw_mhz - limit_dbw_mhz, link.link_gain_dbi
        )

    def allowed_dbw_mhz(self, limit_dbw_mhz: Values, off_axis_deg: Array) -> Array:
        """Return the highest beam-peak density L - g(φ), in dBW/MHz, that keeps the limit L at φ off the axis.

        g is the gain less its peak, in dB, by F.699 or the user's envelope.
        """
        gain_dbi = self.scenario.zones.link_gain_dbi
        return limit_dbw_mhz - link_antenna.relative_gain_db(
            self.scenario.stations.link_pattern, off_axis_deg, gain_dbi
        )

    @property
    def needed_from_positions_deg(self) -> float:
        return float(self.needed_deg(self.scenario.stations.link_drs_limit_dbw_mhz))

    def closed_by_positions(self, seen: Sightings | None = None) -> Sectors:
        """`seen`, if given, has at least the positions that are low enough to close an azimuth."""
        needed_deg = self.needed_from_positions_deg
        seen = self.positions(min(needed_deg + self.tilt_deg, 90)) if seen is None else seen
        return self.closed_by(seen, needed_deg)

    def _alike(self) -> tuple[Array, Array]:
        """Over level ground, the arc looks the same from all sites of one latitude and height."""
        sites = self.sky.sites
        own_horizon = np.where(self.sky.horizons.traced, np.arange(len(sites)), -1)
        return number_rows(own_horizon, sites.lat_deg, np.round(sites.altitude_km, 1))

    def closed_by_arc(self) -> list[Sectors]:
        needed_deg = float(self.needed_deg(self.scenario.stations.link_arc_limit_dbw_mhz))
        if not needed_deg:
            return []
        (twin, first) = self._alike()
        sectors = []
        # What a tilted beam comes near, the level one in its azimuth misses by at most the tilt more.
        needed_deg = min(needed_deg + self.tilt_deg, 180)
        for side in self.sky.closed_by_arc(first, np.full(len(first), needed_deg)):
            start_deg, width_deg = np.zeros((2, len(twin)))
            start_deg[side.site] = side.start_deg
            width_deg[side.site] = side.width_deg
            closed = np.flatnonzero(width_deg[first][twin])
            sectors.append(Sectors(closed, start_deg[first][twin][closed], width_deg[first][twin][closed]))
        return sectors

    def safe_toward_positions(self, seen: Sightings | None = None) -> tuple[Array, Array]:
        """The e.i.r.p. density safe in any azimuth (infinite with none in view), and the position that sets it."""
        count = len(self.sky.sites)
        seen = self.positions() if seen is None else seen
        seen = seen.some(best_of_each(seen.site, -np.abs(seen.elevation_deg)))
        safe_dbw_mhz = np.full(count, np.inf)
        lon_deg = np.full(count, np.nan)
        safe_dbw_mhz[seen.site] = self.allowed_dbw_mhz(
            self.scenario.stations.link_drs_limit_dbw_mhz, self.least_off_axis_deg(seen.elevation_deg)
        )
        lon_deg[seen.site] = seen.lon_deg
        return safe_dbw_mhz, lon_deg

    def safe_toward_arc(self) -> Array:
        twin, first = self._alike()
        seen = self.sky.nearest_on_arc(first, np.full(len(first), np.nan), bool(self.sky.horizons.traced.any()))
        safe_dbw_mhz = np.full(len(twin), np.inf)
        safe_dbw_mhz[seen.site] = self.allowed_dbw_mhz(
            self.scenario.stations.link_arc_limit_dbw_mhz, self.least_off_axis_deg(seen.elevation_deg)
        )
        return np.asarray(safe_dbw_mhz[first][twin])


def closed_percent(count: int, *groups: Sectors) -> Array:
    """Return the share of each site's azimuths that lies in any of the sectors. There are `count` sites."""
    closed = merged_sectors(*groups)
    return np.asarray(np.bincount(closed.site, closed.width_deg, count) / 3.6)
