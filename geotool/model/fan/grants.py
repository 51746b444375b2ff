"""Whether an application for each link of a fan would be granted, on the asked channel or on another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import singledispatch

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks
from geotool.base.threads import tell_progress
from geotool.geometry.ground import Ends, Ground
from geotool.model.dataset import Dataset, joined
from geotool.model.deployments.register import StationRegister
from geotool.model.fan import earth_stations, links, satellites
from geotool.model.fan.along_ground import AtFarEnds, Tests
from geotool.model.fan.fan import MAST, Barrier, Fan, channels_ghz
from geotool.model.links.degradation import taken_db
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.earth_station_victim import EarthStationVictim
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.link_victim import LinkVictims
from geotool.model.receivers.own_rules import OwnRules
from geotool.model.receivers.relay.victim import RelayVictims
from geotool.model.receivers.sensor.rules import NOT_SHARED
from geotool.model.receivers.sensor.sounder import NOT_SHARED_GHZ
from geotool.model.receivers.victim import Finding, Victim
from geotool.model.transmitters.findings import margin_db
from geotool.model.transmitters.regulations import power_ceiling
from geotool.radio.decibels import overlap_mhz
from geotool.scenario import Scenario

_MOST_WORK = 1.2e8  # in points of a profile, for all the paths that are traced from far ends
_LINKS_AT_ONCE = 20_000
_TRACED_AT_ONCE = 3000
_STEEPEST_DEG = np.array([0, 1, 2, 5, 10, 20, 35, 50, 90])  # of the classes of beams for which a sample stands


@dataclass(frozen=True)
class Grants:
    """Each array has a value for each far end. A link that passes here is granted; one that is stopped may not be."""

    channels_ghz: Array  # a line for each way: the frequency of the mast, and on a plan that of the far end
    way: Array  # the first that is free, or -1. The asked one is 0
    free_channels: Array  # a channel counts once, whichever end sends in the upper half
    degradation_db: Array  # the most that others take from either direction's fade margin, in that way
    cause: Array  # what stops the asked way, as an index into `causes`, or -1
    cautious: Array  # whether only a bound on a far end's path stops it, which was not traced
    causes: Sequence[Finding]
    warnings: Sequence[str]

    @property
    def as_asked(self) -> Array:
        return np.asarray(self.way == 0)


def _sample(fan: Fan, way: int) -> Candidate:
    return Candidate(fan.register, tuple(fan.senders)).on_channel(fan.channels_ghz[way])


def _by_samples(group: Array, found: list[list[Finding | None]]) -> Tests:
    """`found` has a list for each group of links, with a finding for each way that is stopped."""
    load = np.array([[np.inf if each else 0.0 for each in ways] for ways in found])
    named = {number: ways[0] for number, ways in enumerate(found) if ways[0]}
    return [Barrier(group, load, np.arange(len(found)), named.__getitem__)] if load.any() else []


@singledispatch
def barriers(victim: Victim, fan: Fan) -> Tests:
    """Ask a victim what stops the links. One that looks down on them all is asked about the steepest of each class."""
    if not victim.depends_on_channel(_sample(fan, 0), fan.channels_ghz):
        return []
    elevation_deg = np.max([fan.elevation_deg[end] for end in fan.senders], axis=0)
    group, _ = pd.factorize(np.searchsorted(_STEEPEST_DEG, elevation_deg))

    def stopped(way: int, steepest_deg: float) -> Finding | None:
        sample = _sample(fan, way)  # with a register of its own
        sample.register.elevation_deg = sample.register.elevation_deg.copy()
        sample.register.elevation_deg[list(sample.rows)] = steepest_deg
        found = (each for row in sample.rows for each in victim.findings(sample, row))
        return next((each for each in found if each.fails or each.missing), None)

    ways = range(len(fan.channels_ghz))
    return _by_samples(
        group, [[stopped(way, top) for way in ways] for top in pd.Series(elevation_deg).groupby(group).max()]
    )


@barriers.register
def _(victim: OwnRules, fan: Fan) -> Tests:
    def broken(frequency_ghz: float) -> str | None:
        ceiling_dbw_mhz, rule = power_ceiling(fan.scenario, frequency_ghz)
        if overlap_mhz(frequency_ghz, fan.link.link_bandwidth_mhz, *NOT_SHARED_GHZ) > 0:
            return NOT_SHARED
        return rule if margin_db(ceiling_dbw_mhz, np.array(fan.link.link_eirp_dbw_mhz)) < 0 else None

    rules = [next(filter(None, map(broken, way_ghz)), None) for way_ghz in fan.channels_ghz.tolist()]
    found = [satellites.rule_finding(rule) if rule else None for rule in rules]
    return [*_by_samples(np.zeros(len(fan), np.intp), [found]), *satellites.pointing_limits(fan)]


barriers.register(LinkVictims, links.register_stations)
barriers.register(EarthStationVictim, earth_stations.earth_station)
barriers.register(RelayVictims, satellites.criterion)


def _free(fan: Fan, tests: Iterable[Barrier], some: Array) -> Array:
    """Return a table of whether each of some links passes in each way."""
    ways = len(fan.channels_ghz)
    stopped = np.zeros((len(some), (ways + 7) // 8), np.uint8)
    for test in tests:
        stopped |= np.packbits(test.load > 1, axis=1).take(test.group[some], axis=0)
    return np.asarray(np.unpackbits(~stopped, axis=1, count=ways).view(bool))


class _Tracing:
    """Spends a fixed amount of work on the far ends' paths, first for the links that are nearest to passing."""

    def __init__(self, fan: Fan, far: Sequence[AtFarEnds]) -> None:
        self._far = far
        self._work = 0.0
        self.fails = np.zeros(len(fan), bool)  # surely, in the asked way

    def load(self, some: Array, way: Array | slice) -> Array:
        return np.asarray(sum(each.barrier.load[each.barrier.group[some], way] for each in self._far))

    def _refine(self, some: Array, way: Array, tracing: bool, most_work: float) -> None:
        order = np.argsort(self.load(some, way), kind="stable")
        for part in chunks(len(some), _TRACED_AT_ONCE if tracing else _LINKS_AT_ONCE):
            links, ways = some[order[part]], way[order[part]]
            if self._work > most_work:
                return
            for each in self._far:
                doubtful = np.flatnonzero(each.barrier.load[each.barrier.group[links], ways] > 1)
                if len(doubtful):
                    fails, work = each.trace(links[doubtful], ways[doubtful], tracing)
                    self._work += work
                    self.fails[links[doubtful]] |= fails & (ways[doubtful] == 0)
                    links, ways = (np.delete(values, doubtful[fails]) for values in (links, ways))
            tell_progress("Tracing paths", int(100 * min(self._work / _MOST_WORK, 1)), 100)

    def settle(self, some: Array, way: Array) -> None:
        """Give the links bounds of their own, which is cheap, and then trace those that are still stopped."""
        self._refine(some, way, False, (self._work + _MOST_WORK) / 2)
        stopped = np.any([each.barrier.load[each.barrier.group[some], way] > 1 for each in self._far], axis=0)
        self._refine(some[stopped], way[stopped], True, _MOST_WORK)


def _trace_far_ends(fan: Fan, sure: Sequence[Barrier], far: Sequence[AtFarEnds]) -> Array:
    """Settle the asked way, and then the likeliest other one of each link that has none.

    Return whether each link surely fails in the asked way.
    """
    every = np.arange(len(fan))
    possible = _free(fan, sure, every)
    if not far:
        return np.asarray(~possible[:, 0])
    tracing = _Tracing(fan, far)
    clear = [each.barrier for each in far]
    doubtful = np.flatnonzero(possible[:, 0] & ~_free(fan, clear, every)[:, 0])
    tracing.settle(doubtful, np.zeros(len(doubtful), np.intp))
    others = possible[:, 1:].any(axis=1)
    closed = np.flatnonzero(others & ~(possible & _free(fan, clear, every)).any(axis=1))
    way = np.zeros(len(closed), np.intp)
    for part in chunks(len(closed), _LINKS_AT_ONCE):
        load = np.where(possible[closed[part]], tracing.load(closed[part], slice(None)), np.inf)
        way[part] = 1 + load[:, 1:].argmin(axis=1)
    tracing.settle(closed, way)
    return np.asarray(~possible[:, 0] | tracing.fails)


def _causes(tests: Sequence[Barrier], count: int) -> tuple[Array, list[Finding]]:
    """Name the first of the tests that stops each link in the asked way."""
    cause = np.full(count, -1)
    numbers: dict[tuple[str, str, str], int] = {}
    causes: list[Finding] = []
    for test in tests:
        stopped = np.flatnonzero((test.load[:, 0] > 1)[test.group] & (cause < 0))
        which, culprits = pd.factorize(test.culprit[test.group[stopped]])
        found = []
        for each in map(test.name, culprits.tolist()):
            found.append(numbers.setdefault((each.victim, each.victim_kind, each.subject), len(numbers)))
            causes += [each] * (len(numbers) - len(causes))
        cause[stopped] = np.array(found, int)[which]
    return cause, causes


def grants(
    sample: Dataset,
    far: Ends,
    existing: Dataset | None,
    earth_stations: Mapping[str, EarthStation],
    scenario: Scenario,
    ground: Ground,
) -> Grants:
    """Test the link from a mast to each far end, as if it alone were applied for. `sample` is from `sample_table`."""
    if not np.size(far.lat_deg):
        none = np.empty(0, int)
        return Grants(
            channels_ghz(scenario, sample["frequency_ghz"][MAST]), none, none, 0.0 * none, none, none > 0, [], []
        )
    register = StationRegister(joined([sample] if existing is None else [sample, existing]), scenario, ground)
    fan = Fan(register, far)
    victims = victims_for(Ledger(scenario, register, None, len(sample)), earth_stations)
    tests = [test for victim in victims for test in barriers(victim, fan)]
    sure = [test for test in tests if isinstance(test, Barrier)]
    at_far_ends = [test for test in tests if isinstance(test, AtFarEnds)]
    fails = _trace_far_ends(fan, sure, at_far_ends)

    final = [*sure, *(each.barrier for each in at_far_ends)]
    free = _free(fan, final, np.arange(len(fan)))
    free_channels = np.logical_or.reduce(np.split(free, len(fan.senders), axis=1)).sum(axis=1)
    way = np.where(free_channels > 0, free.argmax(axis=1), -1)
    heard = np.zeros(len(fan))
    for test in final:
        if test.heard:
            heard = np.maximum(heard, np.where(way >= 0, test.load[test.group, way], 0))
    cause, causes = _causes(final, len(fan))
    degradation_db = taken_db(heard, scenario.assess)
    cautious = (way != 0) & ~fails
    return Grants(fan.channels_ghz, way, free_channels, degradation_db, cause, cautious, causes, links.untested(fan))
