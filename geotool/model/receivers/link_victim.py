"""A new station into the receivers of other links, and other stations into its own."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.geometry.earth import course
from geotool.model.paths.between_links import SAME_SITE_KM, LinkPaths, PairLevels, Pairs
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.link import channel_coupling, limit_dbw_mhz
from geotool.model.receivers.victim import Finding, Victim
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.decibels import from_db, to_db

LINK = "link"
OWN_RECEIVER = "own receiver"
_OWN = "its own receiver"
# All the pairs that are passed over add at most this share of a limit: 0.004 dB.
NEGLIGIBLE_SHARE = 1e-3
_NEAR_KM = 15.0
_MOST_NEIGHBOURS = 4000
_LISTED_DB = 30.0  # victims with more margin are left out of the findings, unless one is the worst
_Remembered = tuple[tuple[float, ...], tuple[Pairs, PairLevels | None]]  # what was tried, and its paths
_NOTHING_TRIED: _Remembered = (), (Pairs(*np.empty((3, 0))), None)


def _all_but_the_weakest(shares: Array) -> Array:
    """Those left out are negligible together."""
    rising = np.sort(shares)
    first = np.searchsorted(np.cumsum(rising), NEGLIGIBLE_SHARE, "right")
    return np.asarray(shares >= rising[min(int(first), len(rising) - 1)])


class _Trial:
    """The links as they would stand with one candidate. `used` is the share of each receiver's limit that is taken."""

    def __init__(self, paths: LinkPaths, ledger: Ledger, candidate: Candidate, used: Array) -> None:
        self.candidate = candidate
        self.register = register = candidate.register
        self.paths = paths.of(register)
        self.receivers = paths.receivers
        self.settings = register.scenario.assess
        self.limit_dbw_mhz = limit_dbw_mhz(self.settings)
        self._new_count = len(ledger.applied)
        self._present = ledger.existing | ledger.granted
        self._last_outward = self._last_inward = _NOTHING_TRIED
        self._used = used
        has_channel = ~np.isnan(register.frequency_ghz + register.bandwidth_mhz)
        self.can_send = (has_channel & register.complete) | ledger.granted
        listens = self.receivers.placed & ~np.isnan(self.receivers.gain_dbi)
        self.can_listen = (has_channel | ledger.granted) & listens

    def _width_mhz(self, rows: Array | int) -> Array:
        return filled(self.register.bandwidth_mhz[rows], WIDEST_CHANNEL_MHZ)

    def coupling(self, source: Array | int, victim: Array | int) -> Array:
        frequency_ghz = self.register.frequency_ghz
        widths_mhz = self._width_mhz(source), self._width_mhz(victim)
        return channel_coupling(
            frequency_ghz[source], widths_mhz[0], frequency_ghz[victim], widths_mhz[1], self.settings
        )

    def _pairs(self, source: Array | int, victim: Array | int) -> Pairs:
        """Those whose channels couple."""
        pairs = Pairs(*np.broadcast_arrays(source, victim, self.coupling(source, victim)))
        return pairs.some(pairs.coupling > 0)

    def _traced(self, pairs: Pairs, row: int, matter: Callable[[Array], Array]) -> tuple[Pairs, PairLevels | None]:
        """`matter` picks pairs by the most of the limit that each could take. The strongest is always traced."""
        if not len(pairs.source):
            return pairs, None
        frequency_ghz = float(self.register.frequency_ghz[row])
        most_shares = from_db(self.paths.most_dbw_mhz(pairs, frequency_ghz) - self.limit_dbw_mhz)
        chosen = matter(most_shares)
        chosen[most_shares.argmax()] = True
        pairs = pairs.some(chosen)
        pairs = pairs.some(~self.paths.are_one_link(pairs))
        return pairs, self.paths.arrivals(pairs, frequency_ghz, row) if len(pairs.source) else None

    def _outward(self, row: int) -> tuple[Pairs, PairLevels | None]:
        if self._last_outward[0] != (row,):
            pairs = self._pairs(row, np.flatnonzero(self._present & self.can_listen))
            traced = self._traced(pairs, row, lambda shares: shares > NEGLIGIBLE_SHARE / self._new_count)
            self._last_outward = (row,), traced
        return self._last_outward[1]

    def _incoming(self, row: int) -> Pairs:
        return self._pairs(np.flatnonzero(self._present & self.can_send), row)

    def _inward(self, row: int) -> tuple[Pairs, PairLevels | None]:
        channel = (row,)
        if self._last_inward[0] != channel:
            self._last_inward = channel, self._traced(self._incoming(row), row, _all_but_the_weakest)
        return self._last_inward[1]

    def _shares(self, arrivals: PairLevels) -> Array:
        return from_db(arrivals.budget.total_db - self.limit_dbw_mhz)

    def _finding(self, pairs: Pairs, arrivals: PairLevels, pair: int, others: float, own_receiver: bool) -> Finding:
        share = float(self._shares(arrivals)[pair])
        margin_db = float(-to_db(others + share))
        source = pairs.source[pair]
        victim = pairs.victim[pair]
        names = self.register.data["id"]
        if own_receiver:  # no cut in its own power helps
            headroom_db = np.inf if margin_db >= 0 else -np.inf
            remarks = [f"most of it from {names[source]}"]
        else:
            headroom_db = float(to_db(max(1 - others, 0) / share))
            remarks = []
        if arrivals.distance_km[pair] < SAME_SITE_KM:
            remarks.append("they share a site, so the loss is that of free space")
        return Finding(
            victim=str(names[victim]),
            victim_kind=OWN_RECEIVER if own_receiver else LINK,
            subject=_OWN if own_receiver else f"the receiver of {names[victim]}",
            margin_db=margin_db,
            headroom_db=headroom_db,
            remark="; ".join(remarks) or None,
            limit=self.limit_dbw_mhz,
            budget=arrivals.budget.at(pair),
            others=float(self.limit_dbw_mhz + to_db(others)),
            ends=(self.register.ends(source), self.receivers.ends(victim)),
        )

    def _harm(self, row: int) -> Iterator[Finding]:
        pairs, arrivals = self._outward(row)
        if arrivals is None:
            return
        shares = self._shares(arrivals)
        used = self._used[pairs.victim]
        listed = (shares > from_db(-_LISTED_DB)) | (used + shares > 1)
        listed[shares.argmax()] = True
        for pair in np.flatnonzero(listed & (shares > 0)).tolist():
            yield self._finding(pairs, arrivals, pair, float(used[pair]), own_receiver=False)

    def _may_be_disturbed(self, row: int) -> bool:
        """For a receiver whose place or gain is not known: whether any source could bring it over its limit."""
        register = self.register
        pairs = self._incoming(row)
        if np.isnan(self.receivers.gain_dbi[row]):
            return len(pairs.source) > 0
        sites = register.sites
        _, apart_km = course(
            sites.lat_deg[row], sites.lon_deg[row], sites.lat_deg[pairs.source], sites.lon_deg[pairs.source]
        )
        nearest_km = np.maximum(apart_km - self.settings.longest_link_km, 1e-3)
        loss_db = self.paths.least_loss_db(nearest_km, float(register.frequency_ghz[row]))
        level_dbw_mhz = (
            register.eirp_dbw_mhz[pairs.source] + to_db(pairs.coupling) + self.receivers.gain_dbi[row] - loss_db
        )
        return bool(from_db(level_dbw_mhz - self.limit_dbw_mhz).sum() > 1)

    def _is_listening(self, row: int) -> bool:
        return bool(self.receivers.placed[row] and not np.isnan(self.receivers.gain_dbi[row]))

    def _own_receiver(self, row: int) -> Iterator[Finding]:
        if not self.receivers.exists[row]:
            return
        if not self._is_listening(row):
            if self._may_be_disturbed(row):
                missing = "gain_dbi" if self.receivers.placed[row] else "rx_lat, rx_lon"
                yield Finding(str(self.register.data["id"][row]), OWN_RECEIVER, _OWN, missing=missing)
            return
        pairs, arrivals = self._inward(row)
        if arrivals is not None:
            shares = self._shares(arrivals)
            strongest = int(shares.argmax())
            yield self._finding(
                pairs, arrivals, strongest, float(np.delete(shares, strongest).sum()), own_receiver=True
            )

    def findings(self, row: int) -> list[Finding]:
        found = list(self._own_receiver(row))
        if self.register.complete[row]:
            found += self._harm(row)
        if np.isnan(self.register.bandwidth_mhz[row]):
            # It was taken as wide as any. If it passes so, its real width does not matter.
            found = [
                Finding(each.victim, each.victim_kind, each.subject, missing="bandwidth_mhz") if each.fails else each
                for each in found
            ]
        return found

    def _neighbours(self, row: int, eligible: Array) -> Array:
        """The nearest on any channel."""
        xyz_km = self.register.sites.xyz_km
        apart_km = np.linalg.norm(xyz_km - xyz_km[:, [row]], axis=0)
        near = np.flatnonzero(self._present & eligible & (apart_km < _NEAR_KM))
        return near[np.argsort(apart_km[near])[:_MOST_NEIGHBOURS]]

    def rules_out(self, row: int, channels_ghz: Array) -> Array:
        """By the nearest stations alone. Their paths are traced once, on the channel that was applied for."""
        register = self.register
        applied_ghz = float(register.frequency_ghz[row])
        width_mhz = register.bandwidth_mhz[row]
        worst = np.zeros(len(channels_ghz))  # share of a limit, from one pair
        for others, is_victim in ((self.can_listen, False), (self.can_send, True)):
            near = self._neighbours(row, others)
            pairs = Pairs(*np.broadcast_arrays(*((near, row) if is_victim else (row, near)), 1.0))
            if is_victim and not self._is_listening(row):
                continue
            pairs, arrivals = self._traced(pairs, row, lambda shares: shares > 1)
            if arrivals is not None:
                other = pairs.source if is_victim else pairs.victim
                own = channels_ghz[:, None], width_mhz
                theirs = register.frequency_ghz[other], register.bandwidth_mhz[other]
                source, victim = (theirs, own) if is_victim else (own, theirs)
                coupling = channel_coupling(source[0], source[1], victim[0], victim[1], self.settings)
                shares = np.where(arrivals.distance_km < 2 * _NEAR_KM, self._shares(arrivals), 0)
                worst = np.maximum(worst, (coupling * shares).max(axis=1))
        drift_db = [self.paths.most_drift_db(2 * _NEAR_KM, applied_ghz, ghz) for ghz in channels_ghz.tolist()]
        return np.asarray(to_db(worst) > drift_db)

    def admit(self, row: int) -> None:
        pairs, arrivals = self._outward(row)
        if arrivals is not None:
            self._used[pairs.victim] += self._shares(arrivals)
        if self._is_listening(row) and (arrivals := self._inward(row)[1]) is not None:
            self._used[row] = self._shares(arrivals).sum()


class LinkVictims(Victim):
    """An existing receiver's limit holds for all that the application adds. A new receiver's holds for all sources."""

    _last: _Trial | None = None

    @cached_property
    def _paths(self) -> LinkPaths:
        return LinkPaths(self.ledger.register)

    @cached_property
    def _used(self) -> Array:
        return np.zeros(len(self.ledger.register))

    def _trial(self, candidate: Candidate) -> _Trial:
        if self._last is None or self._last.candidate is not candidate:
            self._last = _Trial(self._paths, self.ledger, candidate, self._used)
        return self._last

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        return self._trial(candidate).findings(row)

    def admit(self, candidate: Candidate, row: int) -> None:
        self._trial(candidate).admit(row)
