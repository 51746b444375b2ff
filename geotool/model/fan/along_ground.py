"""What a fan of links exchanges with stations along the ground.

The paths from the mast are traced once. Those from the far ends are first taken as clear, for groups of neighbours, and
then traced where that decides. A *level* is a share of what is allowed, before the channels are weighed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks
from geotool.base.threads import parallel
from geotool.geometry.earth import Sites, travel
from geotool.geometry.ground import Ends
from geotool.model.fan import loops
from geotool.model.fan.fan import FAR, MAST, Barrier, Fan, off_axis_deg
from geotool.model.receivers.victim import Finding
from geotool.radio.decibels import from_db

PATTERN_DEG = np.degrees(np.arcsin(np.linspace(0, 1, 512) ** 2))  # at which a pattern is tabulated
LOW_GAIN_DBI = -20.0  # gives troposcatter its least loss, so that a path's loss holds for any beam
_HALF_ANGLES_DEG = np.degrees(np.arcsin(np.linspace(0, 1, 4096) ** 2))
_SPARE = 1.01  # of each level, for rounding and for the stations that are passed over
_LEFT_OUT = 0.005  # of a sum
_MOST_PAIRS = 3e7  # of groups and stations, at each end
_MOST_GROUPS = 60_000
PAIRS_AT_ONCE = 4_000_000
_FINEST_RAD = 2e-4
_MAP_ERROR_RAD = 5e-4  # of the plane that touches the Earth at the mast
_PATH_STEP_KM = 1.0
_PATH_STEPS = 1200
_ROUNDS = (0, 1, 3, 8, 20, 48)  # how many of a far end's paths are traced by each round, the strongest first
_TRACE_COST = 300  # what a path costs beside its profile, in points of a profile


class Traced(NamedTuple):
    """Paths, as the supposed link's end sees them."""

    azimuth_deg: Array
    elevation_deg: Array  # NaN where the angle off the beam counts in azimuth alone
    level: Array  # if the path were on the beam's axis
    length_km: Array
    same_site: Array | bool = False
    exact_angles: bool = False  # whether the elevation counts even where the beam's own is assumed


@dataclass(frozen=True)
class Others:
    """Stations that one end of the links must reckon with. Each array has a line for each."""

    rows: Array  # by which `trace` and `name` know them
    lat_deg: Array
    lon_deg: Array
    azimuth_deg: Array
    elevation_deg: Array
    pattern_db: Array  # the gain less its peak, at `PATTERN_DEG`
    peak: Array  # the level from peak to peak, without any loss
    weights: Array  # a column for each way: what the channels couple
    swamped: Array  # and whether they may not share a site
    least_loss_db: Callable[[Array], Array]  # of a path of so many km
    trace: Callable[[Ends, Array, Array], Traced]  # from ends whose heights are known or not, to these rows
    name: Callable[[int], Finding]
    heard: bool = False  # whether they send, and add up at the link's own receiver

    def some(self, which: Array) -> "Others":
        arrays = {name: values[which] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return replace(self, **arrays)


def _falling(gain_db: Array) -> Array:
    """Return the most gain at each angle or beyond, as a power ratio."""
    return _single(from_db(np.maximum.accumulate(gain_db[..., ::-1], axis=-1)[..., ::-1]))


def _single(values: Array | Sequence[Array]) -> Array:
    return np.ascontiguousarray(values, np.float32)


def _table(*rows: Array | float) -> Array:
    return _single(np.broadcast_arrays(*rows))


def _grouped(first: Array, second: Array, apart: Array | int, stations: int) -> tuple[Array, int]:
    """Group the links on the finest grid of two angles that is not too much work. Return each one's, and the count."""
    most = min(_MOST_PAIRS / stations, _MOST_GROUPS)
    step = _FINEST_RAD
    while True:
        column, row = (np.floor(values / step).astype(np.int64) for values in (first, second))
        group, keys = pd.factorize((column << 32) + 2 * row + apart, sort=True)
        if len(keys) <= most:
            return group, len(keys)
        step *= max(1.1 * np.sqrt(len(keys) / most), 2 if 2 * len(keys) > len(group) else 1)


def _middle(group: Array, count: int, values: Array) -> tuple[Array, Array]:
    """Return the middle of each group's values, and half their range."""
    low = np.full(count, np.inf)
    high = np.full(count, -np.inf)
    np.minimum.at(low, group, values)
    np.maximum.at(high, group, values)
    return (low + high) / 2, (high - low) / 2


def _barrier(others: Others, group: Array, count: int, levels: Callable[[slice], Array]) -> Barrier:
    weights = _single(others.weights)
    parts = chunks(count, max(PAIRS_AT_ONCE // len(weights), 1))
    found = parallel(lambda part: loops.loads(levels(part), weights, others.heard), parts)
    load, culprit = map(np.concatenate, zip(*found, strict=True))
    return Barrier(group, load, others.rows[culprit], others.name, others.heard)


def _mattering(others: Others, most_level: Array) -> Array:
    """Mark the stations that may stop a link, given a level that each never exceeds."""
    shares = most_level * others.weights.max(axis=1)
    if not others.heard:
        return np.asarray(shares > 1)
    order = np.argsort(shares)
    return np.isin(np.arange(len(shares)), order[np.cumsum(shares[order]) > _LEFT_OUT / 2])


class _ClearPaths:
    def __init__(self, fan: Fan, others: Others) -> None:
        self._site_km = fan.scenario.assess.same_site_m / 1e3 * others.swamped.any()
        east_km, north_km, _ = fan.origin.local(Sites(others.lat_deg, others.lon_deg, 0.0).xyz_km)
        ahead = fan.origin.local(Sites(*travel(others.lat_deg, others.lon_deg, others.azimuth_deg, 0.1), 0.0).xyz_km)
        azimuth = np.arctan2(ahead[0] - east_km, ahead[1] - north_km)
        level = np.cos(np.radians(others.elevation_deg))
        distance_km = np.maximum(_PATH_STEP_KM * np.arange(_PATH_STEPS), 1e-3)
        path = from_db(-others.least_loss_db(distance_km)) * distance_km**2
        # The first step's gain goes with the peaks, which keeps both within single precision.
        peak = _SPARE * others.peak * path[0]
        self._others = _table(east_km, north_km, np.sin(azimuth), np.cos(azimuth), level, peak)
        self._tables = _falling(others.pattern_db), _falling(fan.relative_gain_db(PATTERN_DEG)), _single(path / path[0])

    def groups(self, east_km: Array, north_km: Array, elevation_deg: Array, radius_km: Array, spread: Array) -> Array:
        """Describe groups of far ends, whose beams point at the mast and are no steeper than that."""
        back = np.arctan2(-east_km, -north_km)
        beam = np.sin(back), np.cos(back), np.cos(np.radians(elevation_deg))
        return _table(east_km, north_km, *beam, radius_km + 1e-4, spread + _MAP_ERROR_RAD, self._site_km)

    def levels(self, groups: Array) -> Array:
        return loops.far_levels(_single(groups), self._others, *self._tables, _PATH_STEP_KM)

    def most_level(self, reach_km: float) -> Array:
        """Return a level for each station that no beam exceeds from within that distance of the mast."""
        zero = np.zeros(1)
        return np.asarray(self.levels(self.groups(zero, zero, zero, zero + reach_km, zero + np.pi))[0])


def within_reach(fan: Fan, end: int, others: Others) -> Others:
    """Keep the stations that may matter to that end of some link, whatever the ground."""
    others = others.some(others.weights.any(axis=1))
    if not len(others.rows):
        return others
    return others.some(_mattering(others, _ClearPaths(fan, others).most_level(fan.reach_km * (end == FAR))))


def at_mast(fan: Fan, others: Others) -> list[Barrier]:
    """Trace each station's path to the mast, and turn the mast's beam toward every far end."""
    if not len(others.rows):
        return []
    beams = fan.beams(MAST, np.zeros(len(others.rows), np.intp))
    traced = others.trace(beams.ends, beams.known, others.rows)
    swamps = others.swamped & np.reshape(traced.same_site, (-1, 1))
    others = replace(others, weights=np.where(swamps, float(loops.SWAMPED) ** 2, others.weights))
    kept = _mattering(others, _SPARE * traced.level)
    if not kept.any():
        return []
    azimuth, elevation = np.radians(traced.azimuth_deg), np.radians(np.nan_to_num(traced.elevation_deg))
    directions = np.sin(azimuth), np.cos(azimuth), np.sin(elevation), np.cos(elevation)
    paths = _single(_table(*directions, _SPARE * traced.level, np.isnan(traced.elevation_deg))[:, kept])

    angles = np.radians(fan.azimuth_deg), np.radians(fan.elevation_deg[MAST])
    group, count = _grouped(*angles, fan.aim_known, int(kept.sum()))
    (azimuth, aside), (elevation, above) = (_middle(group, count, each) for each in angles)
    flat = np.zeros(count)
    flat[group] = ~fan.aim_known & (not traced.exact_angles)
    spread = np.hypot(aside, above) + 2 * above * np.abs(np.sin(elevation))
    groups = _table(np.sin(azimuth), np.cos(azimuth), np.sin(elevation), np.cos(elevation), spread, flat)
    pattern = _falling(fan.relative_gain_db(2 * _HALF_ANGLES_DEG))

    def levels(part: slice) -> Array:
        return loops.mast_levels(_single(groups[:, part]), paths, pattern)

    return [_barrier(others.some(kept), group, count, levels)]


class AtFarEnds:
    """Its barrier holds over clear paths. `trace` lowers it for some links."""

    def __init__(self, fan: Fan, others: Others) -> None:
        self._fan = fan
        self._others = others
        self._weights = _single(others.weights)
        self._clear = _ClearPaths(fan, others)
        self.stations = len(others.rows)
        polar = np.radians(fan.azimuth_deg), np.log(fan.length_km)
        group, count = _grouped(*polar, 0, self.stations)
        (azimuth, aside), (log_km, along) = (_middle(group, count, each) for each in polar)
        steepest_deg = np.add(*_middle(group, count, np.abs(fan.elevation_deg[FAR])))
        centre_km = np.exp(log_km)
        place_km = centre_km * np.sin(azimuth), centre_km * np.cos(azimuth)
        radius_km = centre_km * (np.hypot(np.expm1(along), aside * np.exp(along)) + (centre_km / 6371) ** 2)
        groups = self._clear.groups(*place_km, steepest_deg, radius_km, aside)
        self.barrier = _barrier(others, group, count, lambda part: self._clear.levels(groups[:, part]))

    def _traced_levels(self, links: Array, stations: Array) -> tuple[Array, float]:
        """Return the level of each pair, and the work that this took."""
        fan = self._fan
        beams = fan.beams(FAR, links)
        traced = self._others.trace(beams.ends, beams.known, self._others.rows[stations])
        elevation_deg = np.where(beams.aim_known | traced.exact_angles, traced.elevation_deg, np.nan)
        gain_db = fan.relative_gain_db(off_axis_deg(beams, traced.azimuth_deg, elevation_deg))
        level = _SPARE * traced.level * from_db(gain_db)
        step_km = fan.ground.dem.resolution_km if fan.ground.dem else 1.0
        work = np.minimum(traced.length_km / step_km, 2000).sum() + _TRACE_COST * len(links)
        swamps = traced.same_site & self._others.swamped[stations].any(axis=1)
        return np.where(swamps, np.maximum(level, loops.SWAMPED), level), float(work)

    def trace(self, links: Array, way: Array) -> tuple[Array, float]:
        """Trace the strongest paths of each link, until it is known whether it passes in its own way.

        Return whether each surely fails, and the work done, in points of a profile.
        """
        fan = self._fan
        heard = self._others.heard
        zero = np.zeros(len(links))
        singly = self._clear.groups(fan.east_km[links], fan.north_km[links], fan.elevation_deg[FAR][links], zero, zero)
        levels = self._clear.levels(singly)
        count = min(_ROUNDS[-1], self.stations)
        stations, shares, rest = loops.strongest(levels, _single(self._weights.T), way, count)
        combined = np.sum if heard else np.max
        fails = np.zeros(len(links), bool)
        work = float(levels.size)
        for first, last in pairwise(_ROUNDS):
            is_open = ~fails & (combined(shares, axis=1) + heard * rest > 1)
            link, rank = np.nonzero(is_open[:, None] & (shares[:, first:last] > (0 if heard else 1)))
            if not len(link):
                break
            station = stations[link, first + rank]
            levels[link, station], spent = self._traced_levels(links[link], station)
            shares[link, first + rank] = levels[link, station] * self._weights[station, way[link]]
            fails = combined(shares[:, :last], axis=1) > 1
            work += spent
        self._keep(links, *loops.loads(levels, self._weights, heard))
        return fails, work

    def _keep(self, links: Array, load: Array, culprit: Array) -> None:
        """Give each of these links a group of its own."""
        barrier = self.barrier
        before = barrier.load[barrier.group[links]]
        culprit = np.where(load[:, 0] < before[:, 0], self._others.rows[culprit], barrier.culprit[barrier.group[links]])
        barrier.group[links] = len(barrier.load) + np.arange(len(links))
        barrier.load = np.vstack([barrier.load, np.minimum(load, before)])
        barrier.culprit = np.append(barrier.culprit, culprit)


Tests = list[Barrier | AtFarEnds]


def at_end(fan: Fan, end: int, others: Others) -> Tests:
    if end == MAST:
        return [*at_mast(fan, others)]
    return [AtFarEnds(fan, others)] if len(others.rows) else []
