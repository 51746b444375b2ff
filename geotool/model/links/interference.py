"""What one row and the other stations do to each other, in each of many ways in which that row might send."""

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


def _sign(polarization: Array) -> Array:
    return np.asarray((polarization == "H").astype(np.int8) - (polarization == "V"))


def _all_but_the_weakest(shares: Array) -> Array:
    """Mark enough of them that those left out are negligible together."""
    rising = np.sort(shares)
    first = np.searchsorted(np.cumsum(rising), NEGLIGIBLE_SHARE, "right")
    return np.asarray(shares >= rising[min(int(first), len(rising) - 1)])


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
    gains: PathGains
    traced_as: Array  # each pair's place in `gains`

    def budget(self, pair: int, short_term: bool = False) -> Budget:
        """Return the terms of one pair's level in the first way, in dBW/MHz over the victim's channel."""
        along = (self.gains.short_term if short_term else self.gains.long_term).at(self.traced_as[pair])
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
        self._traced: dict[tuple[int, bool], tuple[Array, PathGains]] = {}

    def forget(self, row: int) -> None:
        for outward in (True, False):
            self._traced.pop((row, outward), None)

    def coupling(
        self, register: StationRegister, row: int, ways_ghz: Array, others: Array, outward: bool
    ) -> tuple[Array, Array]:
        """Return a table of the coupling of each way with each distinct channel, and each other station's column."""
        column, channels = pd.factorize(register.frequency_ghz[others] + 1j * register.bandwidth_mhz[others])
        own_mhz = width_mhz(register, row)
        source_mhz, victim_mhz = (own_mhz, channels.imag) if outward else (channels.imag, own_mhz)
        offset_mhz = 1e3 * (ways_ghz[:, None] - channels.real)
        return channel_coupling(offset_mhz, source_mhz, victim_mhz, self.settings), column

    def _that_matter(
        self, register: StationRegister, row: int, ways_ghz: Array, others: Array, least_share: float | None
    ) -> Array:
        """Pick the others by the most that each pair could take on any ground. The strongest is always among them."""
        outward = least_share is not None
        coupling, column = self.coupling(register, row, ways_ghz, others, outward)
        most = coupling.max(axis=0)[column]
        counts = (most > 0) & ~self.network.never_count(np.array([row]), others)
        others = others[counts]
        if not len(others):
            return others
        source, victim = (np.array([row]), others) if outward else (others, np.array([row]))
        most_dbw_mhz = self.paths.most_dbw_mhz(register, source, victim, register.frequency_ghz[others])
        shares = most[counts] * from_db(most_dbw_mhz - limit_dbw_mhz(self.settings))
        chosen = _all_but_the_weakest(shares) if least_share is None else shares > least_share
        chosen[shares.argmax()] = True
        return np.asarray(others[chosen & (shares > 0)])

    def _gains(self, register: StationRegister, row: int, others: Array, outward: bool) -> tuple[PathGains, Array]:
        known, gains = self._traced.get((row, outward), (others[:0], None))
        if gains is None or not np.isin(others, known, assume_unique=True).all():
            known = np.union1d(known, others)
            own = np.full(len(known), row)
            source, victim = (own, known) if outward else (known, own)
            gains = self.paths.gains(register, source, victim, register.frequency_ghz[known], row)
            self._traced[row, outward] = known, gains
        return gains, np.searchsorted(known, others)

    def _exchange(
        self, register: StationRegister, row: int, ways: Emissions, among: Array, least_share: float | None
    ) -> Exchange | None:
        outward = least_share is not None
        others = np.flatnonzero(among & ~np.isnan(register.frequency_ghz + register.bandwidth_mhz))
        if len(others):
            others = self._that_matter(register, row, np.unique(ways.frequency_ghz), others, least_share)
        if not len(others):
            return None
        gains, place = self._gains(register, row, others, outward)
        own = np.full(len(others), row)
        source, victim = (own, others) if outward else (others, own)

        table, column = self.coupling(register, row, ways.frequency_ghz, others, outward)
        coupling_db = to_db(table)[:, column]
        crossed = _sign(ways.polarization)[:, None] * _sign(register.data["polarization"][others]) < 0
        polarization_db = np.where(crossed, gains.crossed_db[place], gains.same_db[place])
        apart_mhz = 1e3 * np.abs(ways.frequency_ghz[:, None] - register.frequency_ghz[others])
        overlap = apart_mhz < (width_mhz(register, row) + register.bandwidth_mhz[others]) / 2 - _TOUCHING_MHZ
        counts = ~self.network.one_hop(own, others) | (overlap & ~crossed)
        eirp_dbw_mhz = register.eirp_dbw_mhz[source]
        sent = counts * from_db(eirp_dbw_mhz + coupling_db + polarization_db)
        same_site = gains.same_site[place]
        return Exchange(
            source,
            victim,
            long_term=sent * from_db(gains.long_term.total_db[place] - limit_dbw_mhz(self.settings)),
            short_term=sent * from_db(gains.short_term.total_db[place] - short_term_limit_dbw_mhz(self.settings)),
            swamps=counts & overlap & same_site & register.point_to_point[victim],
            own_network=self.network.number[others] == self.network.number[row],
            same_site=same_site,
            eirp_dbw_mhz=eirp_dbw_mhz,
            coupling_db=coupling_db,
            polarization_db=polarization_db,
            gains=gains,
            traced_as=place,
        )

    def sent(
        self, register: StationRegister, row: int, ways: Emissions, among: Array, least_share: float
    ) -> Exchange | None:
        """Follow a row into the marked receivers, but for those where it is sure to take under that share."""
        return self._exchange(register, row, ways, among & self.receivers.listening, least_share)

    def received(self, register: StationRegister, row: int, ways: Emissions, among: Array) -> Exchange | None:
        """Follow the marked stations into a row's receiver."""
        return self._exchange(register, row, ways, among & register.complete, None)
