"""What the stations of a register take of the long-term limits of many of its receivers, all at once."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks
from geotool.base.threads import parallel
from geotool.model.deployments.register import StationRegister
from geotool.model.links.interference import Interference, channel_coupling
from geotool.model.links.pairs import Antennas, Pairs, path_gains, strong_pairs
from geotool.model.links.paths import BOTH_POLARIZATIONS_DB, by_tile
from geotool.model.links.receivers import limit_dbw_mhz
from geotool.radio.decibels import from_db

_RECEIVERS_AT_ONCE = 300
_LEAST_SHARE = 1e-4  # a weaker pair only ever counts by its bound
# The pairs are traced in rounds, until the bounds of the others add up to these shares of the limit.
_UNTRACED = (100.0, 0.01)


def _weakest_first(pairs: Pairs) -> tuple[Pairs, Array]:
    """Sort each receiver's pairs, and return with them the sum of the bounds up to each. That is cut off far over 1."""
    order = np.argsort(pairs.receiver + np.log(pairs.most_share) / 1e3)
    pairs = Pairs(pairs.receiver[order], pairs.sender[order], pairs.most_share[order], pairs.rest)
    shares = np.minimum(pairs.most_share, 2 * _UNTRACED[0])
    running = np.cumsum(shares)
    return pairs, running - (running - shares)[np.searchsorted(pairs.receiver, pairs.receiver)]


class ExistingSums:
    """The sums of the marked stations. `Interference.received` finds the same for one receiver."""

    def __init__(self, register: StationRegister, interference: Interference, among: Array) -> None:
        self._register = register
        self._interference = interference
        self._sources = rows = np.flatnonzero(among & register.complete & ~np.isnan(register.bandwidth_mhz))
        self._channel, self._channels = pd.factorize(register.frequency_ghz[rows] + 1j * register.bandwidth_mhz[rows])

        def most_dbw_mhz(some: Array, azimuth_deg: Array) -> Array:
            both_db = BOTH_POLARIZATIONS_DB * register.dishes.has_cross_envelope[some]
            return np.asarray(register.most_eirp_dbw_mhz(some, azimuth_deg) + both_db)

        self._senders = Antennas.of(interference.paths.senders, rows, register.azimuth_deg, most_dbw_mhz)

    def _pairs(self, victims: Array) -> Pairs:
        """Return the pairs that may matter. Their senders are rows of the register."""
        register = self._register
        interference = self._interference
        receivers = interference.receivers
        offset_mhz = 1e3 * (register.frequency_ghz[victims, None] - self._channels.real)
        widths_mhz = self._channels.imag, register.bandwidth_mhz[victims, None]
        coupling = channel_coupling(offset_mhz, *widths_mhz, interference.settings)
        coupled = coupling.max(axis=0) > 0
        some = np.flatnonzero(coupled[self._channel])
        pairs = strong_pairs(
            Antennas.of(receivers.sites, victims, receivers.azimuth_deg, receivers.most_gain_dbi),
            self._senders.some(some),
            self._channel[some],
            coupling * from_db(-limit_dbw_mhz(interference.settings)),
            path_gains(interference.paths, np.append(self._channels.real[coupled], register.frequency_ghz[victims])),
            _LEAST_SHARE,
        )
        source = self._sources[some[pairs.sender]]
        counts = ~interference.network.never_count(victims[pairs.receiver], source)
        return Pairs(pairs.receiver[counts], source[counts], pairs.most_share[counts], pairs.rest)

    def _of_one_tile(self, victims: Array, full: float) -> Array:
        pairs, up_to_each = _weakest_first(self._pairs(victims))
        sums = np.zeros(len(victims))
        waiting = np.ones(len(pairs.receiver), bool)
        for untraced in _UNTRACED:
            now = np.flatnonzero(waiting & (up_to_each > untraced) & (sums[pairs.receiver] < full))
            if len(now):
                shares = self._interference.shares(self._register, pairs.sender[now], victims[pairs.receiver[now]])
                sums += np.bincount(pairs.receiver[now], shares, len(victims))
                waiting[now] = False
        rest = pairs.rest + np.bincount(pairs.receiver[waiting], pairs.most_share[waiting], len(victims))
        return np.asarray(np.minimum(sums + rest, full))

    def shares(self, victims: Array, full: float = np.inf) -> Array:
        """Return each receiver's sum as a share of its limit, or `full` if it is more.

        It is never too low, and too high by about 0.01 at most.
        """
        register = self._register
        order = np.argsort(register.frequency_ghz[victims], kind="stable")
        tiles = by_tile(register.sites[victims[order]])
        batches = [order[tile[part]] for tile in tiles for part in chunks(len(tile), _RECEIVERS_AT_ONCE)]
        found = parallel(lambda batch: self._of_one_tile(victims[batch], full), batches, "Summing the interference")
        sums = np.empty(len(victims))
        for batch, shares in zip(batches, found, strict=True):
            sums[batch] = shares
        return sums
