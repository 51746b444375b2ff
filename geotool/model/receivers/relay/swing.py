"""A relay satellite over all its places: the worst one for a single source, and for their sum."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, chunks
from geotool.geometry import relay
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Sources
from geotool.model.paths.uplink import Paths, Uplink
from geotool.model.visibility import HIDDEN
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import from_db, to_db
from geotool.radio.moving_sums import pointed_sums
from geotool.radio.peaks import moving_summits

_FINE_DEG = 0.15  # between the places at which a sum is taken
_PAIRS = 200_000  # of a source and a place, at once
_MOST_KEPT = 20_000_000
_DAY_SAMPLES = 1440
_MOST_PLAIN_PAIRS = 1_000_000  # of a pointing and a source; so few are summed sooner than numba is loaded
_RUN_S = 32  # in this time a tracking beam moves by less than the reach of its near side lobes


def in_reach(sources: Sources, satellite: Relay) -> Array:
    """The sources that may see it at some time of day."""
    return sources.sites.facing(satellite.lon_deg, sources.lowest_deg - satellite.swing_deg)


def search_step_deg(sources: Sources) -> float:
    """Between the places at which a search starts."""
    return 1.5 if sources.smooth else 0.25


def worst_phase_deg(sources: Sources, satellite: Relay, index: Array) -> Array:
    """For each of these sources, the phase at which it alone gives the most."""

    def level_db(some: Array, phase_deg: Array) -> Array:
        paths = Paths(sources, some, satellite.xyz_km(phase_deg))
        return paths.for_all_asked(paths.level_dbw_mhz, HIDDEN + paths.asked.elevation_deg)

    return np.broadcast_to(satellite.worst_phase_deg(level_db, index, search_step_deg(sources)), len(index))


def levels_dbw_mhz(sources: Sources, satellite: Relay, index: Array, phase_deg: Array) -> Array:
    """Pointed at each source: a row for each phase. Minus infinity where it is hidden."""
    level_dbw_mhz = np.empty((len(phase_deg), len(index)), np.float32)
    for part in chunks(len(phase_deg), _PAIRS // max(len(index), 1)):
        places_km = satellite.xyz_km(phase_deg[part])
        paths = Paths(sources, np.tile(index, places_km.shape[1]), np.repeat(places_km, len(index), axis=1))
        level_dbw_mhz[part] = paths.for_all_asked(paths.level_dbw_mhz, -np.inf).reshape(places_km.shape[1], -1)
    return level_dbw_mhz


def day_percent_over(sources: Sources, satellite: Relay, index: Array) -> Array:
    """The share of the day for which each of these sources alone is over the criterion."""
    samples = _DAY_SAMPLES if satellite.swings else 1
    level_dbw_mhz = levels_dbw_mhz(sources, satellite, index, (np.arange(samples) + 0.5) * (360 / samples))
    return np.asarray(100 * (level_dbw_mhz > sources.scenario.drs.criterion_dbw_mhz).mean(axis=0))


class Summits(NamedTuple):
    """Local peaks over the pointings."""

    share: Array  # of the criterion
    phase_deg: Array
    pointings: Array


class RelaySum(ABC):
    """What all sources together give one relay satellite, at any of its places and pointings."""

    def __init__(self, sources: Sources, satellite: Relay) -> None:
        self.sources = sources
        self.satellite = satellite
        self.drs = sources.scenario.drs

    @abstractmethod
    def level_dbw_mhz(self, phase_deg: Values, target_km: Array) -> Array:
        """The sum at each phase, with the beam on its own Earth-fixed point."""

    @abstractmethod
    def following(self, flight: relay.Flight, first_step: int, step_s: float) -> tuple[Array, Array]:
        """With the beam on a satellite in flight: the samples at which that is in view, and their levels."""

    @abstractmethod
    def links(self, phase_deg: Array) -> Iterator[tuple[Array, Uplink]]:
        """The paths to each of its places at these phases, with the indices of the phases that share that place."""

    @abstractmethod
    def worst_link(self, kept: Array | None = None) -> Uplink:
        """At the place where the true peak is highest, when each source keeps that share of its power."""


class SinglePlace(RelaySum):
    """One field of sources serves every pointing and every moment."""

    @cached_property
    def link(self) -> Uplink:
        return Uplink(self.sources, self.satellite.lon_deg)

    @cached_property
    def _field(self) -> SourcesInView:
        return self.link.field()

    def level_dbw_mhz(self, phase_deg: Values, target_km: Array) -> Array:
        pointings = relay.direction(target_km, self.satellite.lon_deg)
        if pointings.shape[1] * len(self._field.power) <= _MOST_PLAIN_PAIRS:
            return self._field.exact_db(pointings)
        return self._field.level_db(pointings)

    def following(self, flight: relay.Flight, first_step: int, step_s: float) -> tuple[Array, Array]:
        seen, pointings = flight.seen_from(self.satellite.lon_deg)
        return seen, self._field.level_db(pointings, int(np.clip(_RUN_S / step_s, 1, 32)))

    def links(self, phase_deg: Array) -> Iterator[tuple[Array, Uplink]]:
        yield np.arange(len(phase_deg)), self.link

    def worst_link(self, kept: Array | None = None) -> Uplink:
        return self.link


class Swing(RelaySum):
    """On its figure of eight. Powers are held as shares of the criterion, for an isotropic antenna."""

    def __init__(self, sources: Sources, satellite: Relay) -> None:
        super().__init__(sources, satellite)
        self.index = in_reach(sources, satellite)
        self.phase_deg = satellite.phases_deg(_FINE_DEG)
        # A crowd is taken a part at a time, and its table is not kept.
        self._parts = chunks(len(self.index), _MOST_KEPT // len(self.phase_deg))

    def power(self, phase_deg: Array, part: slice = slice(None)) -> Array:
        level_dbw_mhz = levels_dbw_mhz(self.sources, self.satellite, self.index[part], phase_deg)
        return from_db(level_dbw_mhz - (self.drs.gain_dbi + self.drs.criterion_dbw_mhz))

    @cached_property
    def _table(self) -> Array:
        return self.power(self.phase_deg)

    @cached_property
    def _xyz_km(self) -> Array:
        return self.sources.sites.xyz_km.take(self.index, axis=1)

    def level_dbw_mhz(self, phase_deg: Values, target_km: Array) -> Array:
        phase_deg = np.broadcast_to(phase_deg, target_km.shape[1])
        total = np.zeros(len(phase_deg))
        places_km = self.satellite.xyz_km(phase_deg)
        for part in self._parts:
            table = self._table if len(self._parts) == 1 else self.power(self.phase_deg, part)
            total += pointed_sums(places_km, target_km, phase_deg, self._xyz_km[:, part], table, self.drs.gain_dbi)
        return np.asarray(to_db(total) + self.drs.criterion_dbw_mhz)

    def link(self, phase_deg: float) -> Uplink:
        lat_deg, lon_deg = self.satellite.place_deg(phase_deg)
        return Uplink(self.sources, float(lon_deg), float(lat_deg))

    def links(self, phase_deg: Array) -> Iterator[tuple[Array, Uplink]]:
        for number, at_deg in enumerate(phase_deg.tolist()):
            yield np.array([number]), self.link(at_deg)

    def following(self, flight: relay.Flight, first_step: int, step_s: float) -> tuple[Array, Array]:
        phase_deg = self.satellite.phase_deg((first_step + np.arange(flight.xyz_km.shape[1])) * step_s)
        seen = flight.seen_from_each(self.satellite.xyz_km(phase_deg))
        return seen, self.level_dbw_mhz(phase_deg[seen], flight.xyz_km[:, seen])

    def _directions(self, phase_deg: Array) -> Array:
        lat_deg, lon_deg = self.satellite.place_deg(phase_deg)
        return relay.directions_from_each(self._xyz_km, lon_deg, lat_deg)

    def _summits_at(self, phase_deg: Array, power: Array, floor: float) -> Summits:
        share, row, pointings = moving_summits(self._directions(phase_deg), power, floor, self.drs.gain_dbi)
        return Summits(share, phase_deg[row], pointings)

    def summits(self, kept: Array, floor: float, stride: int = 1) -> Summits:
        """Those over `floor`, the highest first, when each source keeps that share of its power."""
        found = []
        for part in chunks(len(self.phase_deg), _MOST_KEPT // 4 // max(len(self.index), 1)):
            rows = slice(part.start, part.stop, stride)
            power = self._table[rows] if len(self._parts) == 1 else self.power(self.phase_deg[rows])
            power = power * kept[self.index].astype(np.float32)
            # No summit is lower than its own source.
            alone = 0.0 if floor else 0.9 * power.max(initial=0) * float(from_db(self.drs.gain_dbi))
            found.append(self._summits_at(self.phase_deg[rows], power, max(floor, alone)))
        return _highest_first(found)

    def refined(self, summits: Summits, kept: Array, floor: float, most: int) -> Summits:
        """The same, sought again between the samples, around the phases of the highest summits."""
        between_deg = np.linspace(-1, 1, 17) * self.phase_deg[1]
        phase_deg = np.add.outer(pd.unique(summits.phase_deg)[:most], between_deg).ravel() % 360
        return _highest_first([self._summits_at(phase_deg, self.power(phase_deg) * kept[self.index], floor)])

    def worst_link(self, kept: Array | None = None) -> Uplink:
        kept = np.ones(len(self.sources.sites)) if kept is None else kept
        rough = self.summits(kept, 0.0)
        if not len(rough.share):
            # If a source sees it at all, then only for minutes, at the top of its swing.
            phase_deg = worst_phase_deg(self.sources, self.satellite, self.index)
            seen = Paths(self.sources, self.index, self.satellite.xyz_km(phase_deg)).visible
            return self.link(phase_deg[seen][0] if seen.any() else 0.0)
        return self.link(self.refined(rough, kept, 0.9 * rough.share[0], 6).phase_deg[0])


def _highest_first(groups: list[Summits]) -> Summits:
    share, phase_deg, pointings = (np.concatenate(values, axis=-1) for values in zip(*groups, strict=True))
    order = np.argsort(-share, kind="stable")
    return Summits(share[order], phase_deg[order], pointings[:, order])


def relay_sum(sources: Sources, satellite: Relay) -> RelaySum:
    return Swing(sources, satellite) if satellite.swings else SinglePlace(sources, satellite)
