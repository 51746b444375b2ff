"""What a fan of links exchanges with stations along the ground.

The paths from the mast are traced once. Those from the far ends are first bounded, for groups of neighbours, and
then traced where that decides. A *level* is a share of what is allowed, before the channels are weighed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks, filled, number_rows
from geotool.base.threads import parallel
from geotool.geometry.earth import MEAN_RADIUS_KM, Sites, separation_deg, travel
from geotool.geometry.ground import Ends
from geotool.model.fan import loops
from geotool.model.fan.fan import FAR, MAST, Barrier, Fan, off_axis_deg
from geotool.model.paths.terrestrial import LOWEST_ANTENNA_M
from geotool.model.receivers.earth_station import Gain
from geotool.model.receivers.victim import Finding
from geotool.radio.decibels import from_db
from geotool.radio.p452.losses import Conditions

PATTERN_DEG = np.degrees(np.arcsin(np.linspace(0, 1, 512) ** 2))  # at which a pattern is tabulated
LOW_GAIN_DBI = -20.0  # gives troposcatter its least loss, so that a path's loss holds for any beam
_HALF_ANGLES_DEG = np.degrees(np.arcsin(np.linspace(0, 1, 4096) ** 2))
_SPARE = 1.01  # of each level, for rounding and for the stations that are passed over
_LEFT_OUT = 0.005  # of a sum
_MOST_PAIRS = 1.5e7  # of groups and stations, at each end
_MOST_GROUPS = 60_000
_PAIRS_AT_ONCE = 4_000_000
_FINEST_RAD = 2e-4
_MAP_ERROR_RAD = 5e-4  # of the plane that touches the Earth at the mast
_PATH_STEP_KM = 1.0
_PATH_STEPS = 1200
_ROUNDS = (0, 1, 2, 4, 7, 12, 24)  # how many of a far end's paths are traced by each round, the strongest first
_LEAST_SHIELDED = 0.005  # the least part of a sum for which an obstacle is sought
_OTHER_WAYS = 0.1  # how much they count in that, beside the asked one
_TRACE_COST = 500  # what a path costs beside its profile, in points of a profile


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
    ends: Array  # a column for each field of `Ends`
    azimuth_deg: Array
    elevation_deg: Array
    pattern_db: Array  # the gain less its peak, at `PATTERN_DEG`
    peak: Array  # the level from peak to peak, without any loss
    weights: Array  # a column for each way: what the channels couple
    swamped: Array  # and whether they may not share a site
    air: Conditions  # at the lowest frequency of any path
    least_loss_db: Callable[[Array], Array]  # of a path of so many km
    # From ends whose heights are known or not, to these rows. The ends' gain only serves the loss by troposcatter.
    trace: Callable[[Ends, Array, Array, Gain], Traced]
    name: Callable[[int], Finding]
    heard: bool = False  # whether they send, and add up at the link's own receiver

    def some(self, which: Array) -> "Others":
        arrays = {name: values[which] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]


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
    parts = chunks(count, max(_PAIRS_AT_ONCE // len(weights), 1))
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
        lat_deg, lon_deg, _, _ = others.ends.T
        self.place_km = fan.origin.local(Sites(lat_deg, lon_deg, 0.0).xyz_km)[:2]
        east_km, north_km = self.place_km
        ahead = fan.origin.local(Sites(*travel(lat_deg, lon_deg, others.azimuth_deg, 0.1), 0.0).xyz_km)
        azimuth = np.arctan2(ahead[0] - east_km, ahead[1] - north_km)
        level = np.cos(np.radians(others.elevation_deg))
        distance_km = np.maximum(_PATH_STEP_KM * np.arange(_PATH_STEPS), 1e-3)
        path = from_db(-others.least_loss_db(distance_km)) * distance_km**2
        # The first step's gain goes with the peaks, which keeps both within single precision.
        peak = _SPARE * others.peak * path[0]
        self.every = np.arange(len(peak))[None]
        self._others = _table(east_km, north_km, np.sin(azimuth), np.cos(azimuth), level, peak)
        self._tables = _falling(others.pattern_db), _falling(fan.relative_gain_db(PATTERN_DEG)), _single(path / path[0])

    def groups(self, east_km: Array, north_km: Array, elevation_deg: Array, radius_km: Array, spread: Array) -> Array:
        """Describe groups of far ends, whose beams point at the mast and are no steeper than that."""
        back = np.arctan2(-east_km, -north_km)
        beam = np.sin(back), np.cos(back), np.cos(np.radians(elevation_deg))
        return _table(east_km, north_km, *beam, radius_km + 1e-4, spread + _MAP_ERROR_RAD, self._site_km)

    def levels(self, groups: Array, which: Array) -> Array:
        return loops.far_levels(_single(groups), self._others, which, *self._tables, _PATH_STEP_KM)

    def most_level(self, reach_km: float) -> Array:
        """Return a level for each station that no beam exceeds from within that distance of the mast."""
        zero = np.zeros(1)
        return np.asarray(self.levels(self.groups(zero, zero, zero, zero + reach_km, zero + np.pi), self.every)[0])


def within_reach(fan: Fan, end: int, others: Others) -> Others:
    """Keep the stations that may matter to that end of some link, whatever the ground."""
    others = others.some(others.weights.max(axis=1) > 0)
    if not len(others.rows):
        return others
    return others.some(_mattering(others, _ClearPaths(fan, others).most_level(fan.reach_km * (end == FAR))))


def at_mast(fan: Fan, others: Others) -> list[Barrier]:
    """Trace each station's path to the mast, and turn the mast's beam toward every far end."""
    if not len(others.rows):
        return []
    beams = fan.beams(MAST, np.zeros(len(others.rows), np.intp))
    traced = others.trace(beams.ends, beams.known, others.rows, lambda *_: LOW_GAIN_DBI)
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


def _altitudes_m(fan: Fan, others: Others) -> tuple[Array, Array]:
    """Return the highest that a path may take each antenna to stand: above the sea, or else over its other end."""
    assert fan.ground.dem
    lat_deg, lon_deg, stated_m, height_m = others.ends.T
    ground_m = np.fmax(stated_m, fan.ground.dem.height_m(lat_deg, lon_deg))
    height_m = height_m + LOWEST_ANTENNA_M
    altitude_m = filled(ground_m, fan.ground.height_m(lat_deg, lon_deg)) + height_m
    return altitude_m, np.where(np.isnan(ground_m), height_m, -np.inf)


class AtFarEnds:
    """Its barrier holds for any path that the terrain leaves possible. `trace` lowers it for some links."""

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
        radius_km = centre_km * (np.hypot(np.expm1(along), aside * np.exp(along)) + (centre_km / MEAN_RADIUS_KM) ** 2)
        self._groups = self._clear.groups(*place_km, steepest_deg, radius_km, aside)
        self._group = group
        if fan.terrain:
            top_m = np.add(*_middle(group, count, filled(fan.altitude_m, 1e5)))
            self._tops = _table(*place_km, top_m, radius_km)
            self._obstacles = (
                _table(*self._clear.place_km, *_altitudes_m(fan, others)),
                fan.terrain.obstacles(others.air, fan.ground),
            )
            weights = np.maximum(others.weights[:, 0], _OTHER_WAYS * others.weights.max(axis=1))
            self._least = _single(_LEAST_SHIELDED / weights if others.heard else 1 / others.weights.max(axis=1))
        self.barrier = _barrier(others, group.copy(), count, self._bounds)

    def _bounds(self, groups: Array | slice) -> Array:
        every = self._clear.every
        levels = self._clear.levels(self._groups[:, groups], every)
        if self._fan.terrain:
            self._fan.terrain.shield(levels, every, self._least, _single(self._tops[:, groups]), *self._obstacles)
        return levels

    def _own_bounds(self, links: Array, stations: Array) -> Array:
        """Bound the levels of single links, each with a line of stations."""
        fan = self._fan
        place_km = fan.east_km[links], fan.north_km[links]
        radius_km = fan.length_km[links] * (fan.length_km[links] / MEAN_RADIUS_KM) ** 2
        singly = self._clear.groups(*place_km, fan.elevation_deg[FAR][links], radius_km, 0 * radius_km)
        levels = self._clear.levels(singly, stations)
        if fan.terrain:
            tops = _table(*place_km, fan.altitude_m[links], radius_km)
            fan.terrain.shield(levels, stations, self._least, tops, *self._obstacles)
        return levels

    def _traced_levels(self, links: Array, stations: Array) -> tuple[Array, float]:
        """Return the level of each pair, and the work that this took."""
        fan = self._fan
        beams = fan.beams(FAR, links)

        def gain_dbi(part: slice, azimuth_deg: Array, elevation_deg: Array) -> Array:
            angle_deg = separation_deg(azimuth_deg - beams.azimuth_deg[part], elevation_deg, beams.elevation_deg[part])
            return np.asarray(fan.link.link_gain_dbi + fan.relative_gain_db(angle_deg))

        traced = self._others.trace(beams.ends, beams.known, self._others.rows[stations], gain_dbi)
        elevation_deg = np.where(beams.aim_known | traced.exact_angles, traced.elevation_deg, np.nan)
        gain_db = fan.relative_gain_db(off_axis_deg(beams, traced.azimuth_deg, elevation_deg))
        level = _SPARE * traced.level * from_db(gain_db)
        step_km = fan.ground.dem.resolution_km if fan.ground.dem else 1.0
        work = np.minimum(traced.length_km / step_km, 2000).sum() + _TRACE_COST * len(links)
        # On one site, the level is at least such that it stops every way whose channel overlaps.
        least_weight = np.where(self._others.swamped[stations], self._weights[stations], np.inf).min(axis=1)
        return np.maximum(level, traced.same_site * _SPARE / least_weight), float(work)

    def trace(self, links: Array, way: Array, tracing: bool) -> tuple[Array, float]:
        """Trace the strongest paths of each link, until it is known whether it passes in its own way.

        Without `tracing`, each link only gets bounds of its own.
        Return whether each surely fails, and the work done, in points of a profile.
        """
        heard = self._others.heard
        line, first_link = number_rows(self._group[links], way)
        bounds = self._bounds(self._group[links[first_link]])
        count = min(_ROUNDS[-1], self.stations)
        strongest = loops.take_strongest(bounds, _single(self._weights.T), way[first_link], count)
        stations, levels, load = (each[line] for each in (*strongest, loops.loads(bounds, self._weights, heard)[0]))
        rest = load[np.arange(len(links)), way]
        levels = np.minimum(levels, self._own_bounds(links, stations))
        order = np.argsort(-levels * self._weights[stations, way[:, None]], axis=1)
        stations, levels = (np.take_along_axis(each, order, axis=1) for each in (stations, levels))
        weights = self._weights[stations, way[:, None]]
        combined = np.sum if heard else np.max
        fails = np.zeros(len(links), bool)
        is_traced = np.zeros(levels.shape, bool)
        work = 2.0 * bounds.size + 4.0 * levels.size
        for first, last in pairwise(_ROUNDS if tracing else _ROUNDS[:1]):
            shares = levels * weights
            is_open = ~fails & (combined(shares, axis=1) + heard * rest > 1) & (rest < 1)
            link, rank = np.nonzero(is_open[:, None] & (shares[:, first:last] > (0 if heard else 1)))
            if not len(link):
                break
            levels[link, first + rank], spent = self._traced_levels(links[link], stations[link, first + rank])
            is_traced[link, first + rank] = True
            fails = combined(levels * weights * is_traced, axis=1) > 1
            work += spent
        loops.add_loads(load, levels, stations, self._weights, heard)
        worst = stations[np.arange(len(links)), (levels * weights * is_traced).argmax(axis=1)]
        self._keep(links, load, np.where(fails & (way == 0), self._others.rows[worst], -1))
        return fails, work

    def _keep(self, links: Array, load: Array, culprit: Array) -> None:
        """Give each of these links a group of its own. A culprit of -1 leaves the one that it had."""
        barrier = self.barrier
        before = barrier.group[links]
        barrier.group[links] = len(barrier.load) + np.arange(len(links))
        barrier.load = np.vstack([barrier.load, np.minimum(load, barrier.load[before])])
        barrier.culprit = np.append(barrier.culprit, np.where(culprit < 0, barrier.culprit[before], culprit))


Tests = Sequence[Barrier | AtFarEnds]


def at_end(fan: Fan, end: int, others: Others) -> Tests:
    if end == MAST:
        return at_mast(fan, others)
    return [AtFarEnds(fan, others)] if len(others.rows) else []
