"""What one row and the other stations do to each other, in each of many ways in which that row might send."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, filled
from geotool.model.budget import EIRP, POLARIZATION, Budget, Term
from geotool.model.deployments.register import StationRegister
from geotool.model.links.network import Network
from geotool.model.links.paths import LinkPaths, PathGains
from geotool.model.links.receivers import limit_dbw_mhz, short_term_limit_dbw_mhz
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.channels import coupled_share
from geotool.radio.decibels import from_db, to_db
from geotool.scenario.assess import Assess

# All the pairs that are passed over add at most this share of a limit: 0.004 dB.
NEGLIGIBLE_SHARE = 1e-3
_MANY = 400  # pairs, from which a first rough look saves time
_FIRST = 100  # sources, that are traced to learn how high a sum is
_MOST_KEPT = 200
_LATEST_KEPT = 4
_TOUCHING_MHZ = 1e-3  # channels that overlap by less only touch


class Emissions(NamedTuple):
    """The ways in which one row might send. Each array has a value for each way."""

    frequency_ghz: Array
    polarization: Array  # "H", "V" or None

    @classmethod
    def of(cls, register: StationRegister, row: int) -> "Emissions":
        return cls(register.frequency_ghz[[row]], register.data["polarization"][[row]])


def width_mhz(register: StationRegister, rows: Array | int | slice) -> Array:
    """Return the bandwidths. One that is not known is taken as wide as any."""
    return filled(register.bandwidth_mhz[rows], WIDEST_CHANNEL_MHZ)


def channel_coupling(offset_mhz: Values, source_mhz: Values, victim_mhz: Values, settings: Assess) -> Array:
    """Return the ratio of the mean density over the victim's channel to the source's own density."""
    # The density of an emission narrower than 1 MHz is its whole power.
    per_share = np.maximum(source_mhz, 1) / victim_mhz
    share = coupled_share(offset_mhz, source_mhz, victim_mhz, settings.floor_db, settings.floor_widths)
    if not settings.is_changed("adjacent_db"):
        return np.asarray(share * per_share)
    gap_mhz = np.abs(offset_mhz) - (source_mhz + victim_mhz) / 2
    overlap_share = np.clip(-gap_mhz, 0, np.minimum(source_mhz, victim_mhz)) / source_mhz
    own = np.maximum(np.maximum(overlap_share, from_db(settings.floor_db)) * per_share, from_db(settings.adjacent_db))
    return np.where(gap_mhz < np.maximum(source_mhz, victim_mhz) - _TOUCHING_MHZ, own, share * per_share)


def may_couple(register: StationRegister, own_ghz: Array, own_mhz: Values, others: Array) -> Array:
    """Tell which of some rows couple with any of these channels, or have an unknown one."""
    own = pd.unique(np.ravel(own_ghz + 1j * own_mhz))
    own = own[~np.isnan(own), None]
    channels = register.frequency_ghz[others] + 1j * width_mhz(register, others)
    column, theirs = pd.factorize(channels, use_na_sentinel=False)
    offset_mhz = 1e3 * (own.real - np.nan_to_num(theirs.real))
    coupling = channel_coupling(offset_mhz, own.imag, np.nan_to_num(theirs.imag, nan=1), register.scenario.assess)
    return np.asarray((coupling.any(axis=0) | np.isnan(theirs))[column])


def overlapping(offset_mhz: Values, source_mhz: Values, victim_mhz: Values) -> Array:
    """Tell whether two channels share more than an edge."""
    return np.asarray(np.abs(offset_mhz) < (source_mhz + victim_mhz) / 2 - _TOUCHING_MHZ)


def _sign(polarization: Array) -> Array:
    return np.asarray((polarization == "H").astype(np.int8) - (polarization == "V"))


def _all_but_the_weakest(shares: Array, left_out: float) -> Array:
    """Mark enough of them that the others add up to no more than `left_out`."""
    rising = np.sort(shares)
    first = np.searchsorted(np.cumsum(rising), left_out, "right")
    return np.asarray(shares >= rising[min(int(first), len(rising) - 1)])


class _Traced:
    """The paths of one row with others, as far as they were needed."""

    def __init__(self) -> None:
        self._batches: list[PathGains] = []
        self._keys = pd.Index([], dtype=complex)
        self._places = np.empty((2, 0), np.intp)  # of each path: its batch, and its place there
        self.values = np.empty((5, 0))  # the totals of both budgets, and the other fields of `PathGains`

    def find(self, others: Array, frequency_ghz: Array, trace: Callable[[Array], PathGains]) -> Array:
        """Return where each of the others stands in `values`."""
        keys = others + 1j * frequency_ghz
        found = self._keys.get_indexer(keys)
        new = np.flatnonzero(found < 0)
        if len(new):
            gains = trace(others[new])
            found[new] = len(self._keys) + np.arange(len(new))
            self._keys = self._keys.append(pd.Index(keys[new]))
            self._places = np.hstack([self._places, [np.full(len(new), len(self._batches)), np.arange(len(new))]])
            self.values = np.hstack([self.values, [gains.long_term.total_db, gains.short_term.total_db, *gains[2:]]])
            self._batches.append(gains)
        return np.asarray(found)

    def budget(self, found: int, short_term: bool) -> Budget:
        batch, place = self._places[:, found]
        gains = self._batches[batch]
        return (gains.short_term if short_term else gains.long_term).at(place)


class Exchange(NamedTuple):
    """The pairs of one row with others. The tables have a line for each way, and a column for each pair."""

    source: Array
    victim: Array
    long_term: Array  # a table of the share of that limit which the pair takes
    short_term: Array  # and of this one
    swamps: Array  # a table of whether a transmitter overlaps the channel of a link's receiver at its own site
    own_network: Array
    same_site: Array
    eirp_dbw_mhz: Array
    coupling_db: Array  # a table
    polarization_db: Array  # a table
    traced: _Traced
    traced_as: Array

    def budget(self, pair: int, short_term: bool = False) -> Budget:
        """Return the terms of one pair's level in the first way, in dBW/MHz over the victim's channel."""
        along = self.traced.budget(self.traced_as[pair], short_term)
        return (
            Budget(Term(EIRP, float(self.eirp_dbw_mhz[pair]), "The station's own"))
            + along
            + Budget(
                Term("Coupling of the channels", float(self.coupling_db[0, pair]), "The mask of 47 CFR 101.111"),
                Term(POLARIZATION, float(self.polarization_db[0, pair]), "Both antennas' cross-polar patterns"),
            )
        )


class Interference:
    """A pair's path is taken at the frequency of the other station, so that one tracing serves every channel."""

    def __init__(self, register: StationRegister, network: Network) -> None:
        self.settings = register.scenario.assess
        self.network = network
        self.paths = LinkPaths(register)
        self.receivers = self.paths.receivers
        self._traced: dict[tuple[int, bool], _Traced] = {}

    def coupling(
        self, register: StationRegister, row: int, ways_ghz: Array, others: Array, outward: bool
    ) -> tuple[Array, Array]:
        """Return a table of the coupling of each way with each distinct channel, and each other station's column."""
        column, channels = pd.factorize(register.frequency_ghz[others] + 1j * register.bandwidth_mhz[others])
        own_mhz = width_mhz(register, row)
        source_mhz, victim_mhz = (own_mhz, channels.imag) if outward else (channels.imag, own_mhz)
        offset_mhz = 1e3 * (ways_ghz[:, None] - channels.real)
        return channel_coupling(offset_mhz, source_mhz, victim_mhz, self.settings), column

    def _bounds(
        self, register: StationRegister, row: int, ways: Emissions, among: Array, outward: bool, least_share: float
    ) -> tuple[Array, Array]:
        """Return the others that may matter, and the most share that each pair could take on any ground.

        Going outward, each of those left out takes under `least_share`. Coming inward, they do so together.
        """
        ways_ghz = np.unique(ways.frequency_ghz)
        reach_ghz = self.settings.floor_widths * np.maximum(register.bandwidth_mhz, width_mhz(register, row)) / 1e3
        near = (register.frequency_ghz + reach_ghz > ways_ghz[0] - 1e-6) & (
            register.frequency_ghz - reach_ghz < ways_ghz[-1] + 1e-6
        )
        others = np.flatnonzero(among & near)
        if not len(others):
            return others, np.empty(0)
        table, column = self.coupling(register, row, ways_ghz, others, outward)
        per_dbw_mhz = table.max(axis=0)[column] * from_db(-limit_dbw_mhz(self.settings))
        counts = (per_dbw_mhz > 0) & ~self.network.never_count(np.array([row]), others)
        others = others[counts]
        per_dbw_mhz = per_dbw_mhz[counts]
        if len(others) > _MANY:
            shares = per_dbw_mhz * from_db(self.paths.rough_dbw_mhz(register, row, others, outward))
            kept = shares >= min(least_share, shares.max()) if outward else _all_but_the_weakest(shares, least_share)
            others = others[kept]
            per_dbw_mhz = per_dbw_mhz[kept]
        if not len(others):
            return others, np.empty(0)
        source, victim = (np.array([row]), others) if outward else (others, np.array([row]))
        shares = per_dbw_mhz * from_db(
            self.paths.most_dbw_mhz(register, source, victim, register.frequency_ghz[others])
        )
        return others[shares > 0], shares[shares > 0]

    def _exchange(
        self, register: StationRegister, row: int, ways: Emissions, others: Array, outward: bool, traced: _Traced
    ) -> Exchange:
        def pairs(some: Array) -> tuple[Array, Array]:
            own = np.full(len(some), row)
            return (own, some) if outward else (some, own)

        def trace(some: Array) -> PathGains:
            source, victim = pairs(some)
            return self.paths.gains(register, source, victim, register.frequency_ghz[some], row)

        place = traced.find(others, register.frequency_ghz[others], trace)
        long_db, short_db, same_db, crossed_db, at_one_site = traced.values[:, place]
        source, victim = pairs(others)

        table, column = self.coupling(register, row, ways.frequency_ghz, others, outward)
        coupling_db = to_db(table)[:, column]
        crossed = _sign(ways.polarization)[:, None] * _sign(register.data["polarization"][others]) < 0
        polarization_db = np.where(crossed, crossed_db, same_db)
        offset_mhz = 1e3 * (ways.frequency_ghz[:, None] - register.frequency_ghz[others])
        overlap = overlapping(offset_mhz, width_mhz(register, row), register.bandwidth_mhz[others])
        counts = ~self.network.one_hop(source, victim) | (overlap & ~crossed)
        eirp_dbw_mhz = register.eirp_dbw_mhz[source]
        sent = counts * from_db(eirp_dbw_mhz + coupling_db + polarization_db)
        same_site = at_one_site > 0
        return Exchange(
            source,
            victim,
            long_term=sent * from_db(long_db - limit_dbw_mhz(self.settings)),
            short_term=sent * from_db(short_db - short_term_limit_dbw_mhz(self.settings)),
            swamps=counts & overlap & same_site & register.point_to_point[victim],
            own_network=self.network.number[others] == self.network.number[row],
            same_site=same_site,
            eirp_dbw_mhz=eirp_dbw_mhz,
            coupling_db=coupling_db,
            polarization_db=polarization_db,
            traced=traced,
            traced_as=place,
        )

    def shares(self, register: StationRegister, source: Array, victim: Array) -> Array:
        """Return the share of the long-term limit that each pair takes as it stands. The victims lie in one tile."""
        gains = self.paths.gains(register, source, victim, register.frequency_ghz[source], victim[0])
        offset_mhz = 1e3 * (register.frequency_ghz[source] - register.frequency_ghz[victim])
        channels = offset_mhz, register.bandwidth_mhz[source], register.bandwidth_mhz[victim]
        sign = _sign(register.data["polarization"])
        crossed = sign[source] * sign[victim] < 0
        counts = ~self.network.one_hop(source, victim) | (overlapping(*channels) & ~crossed)
        level_dbw_mhz = register.eirp_dbw_mhz[source] + gains.long_term.total_db
        level_dbw_mhz += np.where(crossed, gains.crossed_db, gains.same_db)
        coupling = channel_coupling(*channels, self.settings)
        return np.asarray(counts * coupling * from_db(level_dbw_mhz - limit_dbw_mhz(self.settings)))

    def _kept(self, row: int, outward: bool) -> _Traced:
        """Keep the paths of the first rows for another round over the application, and those of the latest."""
        if (row, outward) not in self._traced and len(self._traced) >= _MOST_KEPT:
            del self._traced[list(self._traced)[-_LATEST_KEPT]]
        return self._traced.setdefault((row, outward), _Traced())

    def sent(
        self, register: StationRegister, row: int, ways: Emissions, among: Array, least_share: float
    ) -> Exchange | None:
        """Follow a row into the marked receivers: the likeliest, and all in which it may take more than that share."""
        others, shares = self._bounds(register, row, ways, among & self.receivers.listening, True, least_share)
        if not len(others):
            return None
        chosen = others[shares >= min(least_share, shares.max())]
        return self._exchange(register, row, ways, chosen, True, self._kept(row, True))

    def received(
        self, register: StationRegister, row: int, ways: Emissions, among: Array, left_out: float, keep: bool = True
    ) -> Exchange | None:
        """Follow the marked stations into a row's receiver. Those passed over add at most that share of its limit.

        Where other owners take the sum far over the limit, it is that share of the sum.
        """
        others, shares = self._bounds(register, row, ways, among & register.complete, False, left_out / 2)
        if not len(others):
            return None
        traced = self._kept(row, False) if keep else _Traced()
        chosen = _all_but_the_weakest(shares, left_out / 2)
        if chosen.sum() > _MANY:
            first = self._exchange(register, row, ways, others[np.argsort(-shares)[:_FIRST]], False, traced)
            least_sum = float((first.long_term @ ~first.own_network).min())
            chosen = _all_but_the_weakest(shares, left_out * max(least_sum, 0.5))
        return self._exchange(register, row, ways, others[chosen], False, traced)
