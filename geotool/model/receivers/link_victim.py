"""The receivers of a register as victims: a new station into theirs, and theirs into its own.

All sources together must keep a receiver's long-term limit. Where they do not, an application still passes if all that
it adds is far under that limit. In the short term each source counts alone.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.base.wording import counted, figure, when
from geotool.geometry.earth import Sites
from geotool.model.deployments.register import StationRegister
from geotool.model.links.interference import NEGLIGIBLE_SHARE, Emissions, Exchange, Interference, width_mhz
from geotool.model.links.receivers import limit_dbw_mhz, short_term_limit_dbw_mhz
from geotool.model.receivers.clutter import with_clutter_remark
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.link_directions import LinkDirections
from geotool.model.receivers.victim import LINK_RECEIVER, Cause, Finding, Restriction, Victim
from geotool.model.transmitters.level_link import LevelLink
from geotool.radio.decibels import from_db, to_db

LINK = "link"
OWN_RECEIVER = "own receiver"
_OWN = "its own receiver"
_SUMMED = 5  # the strongest victims, whose existing sums are found even where they decide nothing
_SUMMED_SHARE = 0.01
_EXISTING_LEFT_OUT = 0.005  # of an existing sum or its limit: 0.02 dB
_STRONG_SHARE = 1.0
_HOPEFUL_SHARE = 100.0  # of the bounds of all the sources that a first look passes over
_MOST_LISTED = 30
_NEAR_SHORT_TERM = 0.1  # of that limit, from which a pair is listed


class LinkVictims(Victim):
    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self.settings = ledger.scenario.assess
        # Shares of each receiver's limit.
        self._added = np.zeros(len(ledger.existing))  # by the application, but for the conflicts that were accepted
        self._accepted = np.zeros(len(ledger.existing))
        self._beside = np.zeros(len(ledger.existing))  # by the other rows of the candidate that is being tested

    @property
    def _interference(self) -> Interference:
        return self.ledger.remembered(
            "interference", None, lambda: Interference(self.ledger.register, self.ledger.network)
        )

    @property
    def _in_force(self) -> Array:
        return np.asarray(self.ledger.existing & ~self.ledger.withdrawn)

    @property
    def _existing(self) -> Array:
        """What the existing stations take of each receiver's limit. It is NaN until it is needed."""
        in_force = self._in_force
        return self.ledger.remembered("existing sums", in_force.tobytes(), lambda: np.full(len(in_force), np.nan))

    @property
    def _least_share(self) -> float:
        return NEGLIGIBLE_SHARE / len(self.ledger.applied)

    def _present(self, candidate: Candidate, row: int) -> Array:
        return np.asarray(self._in_force | self.ledger.granted_beside(candidate, row))

    def _exchanges(
        self, candidate: Candidate, row: int, ways: Emissions, sure: bool = True
    ) -> tuple[Exchange | None, Exchange | None]:
        """Return what the row sends and what it receives. Unless that must be sure, only strong pairs are traced."""
        register = candidate.register
        present = self._present(candidate, row)
        interference = self._interference
        sent = received = None
        if register.complete[row]:
            sent = interference.sent(register, row, ways, present, self._least_share if sure else _STRONG_SHARE)
        if interference.receivers.listening[row]:
            received = interference.received(register, row, ways, present, NEGLIGIBLE_SHARE if sure else _HOPEFUL_SHARE)
        for each in filter(None, (sent, received)):
            matters = (each.long_term > NEGLIGIBLE_SHARE) | each.swamps
            self.ledger.met_own_network |= bool((matters & each.own_network).any())
        return sent, received

    def _binding(self, exchange: Exchange) -> Array:
        """Mark the pairs that decide. The others are accepted conflicts."""
        return np.asarray(~(exchange.own_network & self.ledger.accepts_own))

    def _find_existing(self, victim: int) -> None:
        register = self.ledger.register
        way = Emissions.of(register, victim)
        found = self._interference.received(register, victim, way, self._in_force, _EXISTING_LEFT_OUT, keep=False)
        self._existing[victim] = 0.0 if found is None else found.long_term.sum()

    def _before(self, victim: Array, unknown: float) -> Array:
        """Return all that each receiver gets already. `unknown` stands for an existing sum that was not found yet."""
        existing = filled(self._existing[victim], unknown)
        return np.asarray(existing + self._accepted[victim] + self._added[victim] + self._beside[victim])

    def _room(self, victim: Array, unknown: float) -> Array:
        if_over = from_db(-self.settings.negligible_db) - self._added[victim] - self._beside[victim]
        return np.maximum(np.maximum(1 - self._before(victim, unknown), if_over), self._least_share)

    def _settle(self, victim: Array, shares: Array) -> None:
        """Find existing sums until it is known whether these shares fit, and if not which fits the least."""
        while True:
            load = shares / self._room(victim, np.inf)
            tightest = load.argmax()
            if load[tightest] <= 1 or not np.isnan(self._existing[victim[tightest]]):
                return
            self._find_existing(victim[tightest])

    def headroom_db(self, candidate: Candidate, row: int, ways: Emissions, sure: bool) -> Array:
        sent, received = self._exchanges(candidate, row, ways, sure)
        headroom_db = np.full(len(ways.frequency_ghz), np.inf)
        if received is not None:
            binding = self._binding(received)
            load = np.maximum(received.long_term @ binding, (received.short_term * binding).max(axis=1))
            unusable = (load > 1) | (received.swamps & binding).any(axis=1)  # no cut in its own power helps
            headroom_db = np.where(unusable, -np.inf, -to_db(load))
        if sent is not None:
            binding = self._binding(sent)
            shares = sent.long_term * binding
            for way in np.flatnonzero(sure & ~np.isneginf(headroom_db)):
                self._settle(sent.victim, shares[way])
            load = np.maximum(shares / self._room(sent.victim, np.inf if sure else 0.0), sent.short_term * binding)
            headroom_db = np.minimum(headroom_db, -to_db(load.max(axis=1)))
            headroom_db[(sent.swamps & binding).any(axis=1)] = -np.inf
        return headroom_db

    def _about(self, register: StationRegister, row: int, exchange: Exchange, pair: int) -> Finding:
        """Return what every finding says of one pair."""
        source = int(exchange.source[pair])
        victim = int(exchange.victim[pair])
        return Finding(
            victim=str(register.data["id"][victim]),
            victim_kind=OWN_RECEIVER if victim == row else LINK,
            subject=_OWN if victim == row else f"the receiver of {self.ledger.labels[victim]}",
            ends=(register.ends(np.asarray(source)), self._interference.receivers.ends(np.asarray(victim))),
            lowered_ground=True,
            source_row=source,
            victim_row=victim,
            own_network=bool(exchange.own_network[pair]),
        )

    def _long_term(
        self, about: Finding, exchange: Exchange, pair: int, others: float, headroom_db: float, *remarks: str
    ) -> Finding:
        limit = limit_dbw_mhz(self.settings)
        excess_db = float(to_db(others + exchange.long_term[0, pair]))
        margin_db = headroom_db if excess_db > 0 and 0 <= headroom_db < np.inf else -excess_db
        if exchange.swamps[0, pair]:
            remarks = (*remarks, "they share a site, and their channels overlap")
            headroom_db = -np.inf
            margin_db = margin_db if margin_db < 0 else np.nan
        elif exchange.same_site[pair]:
            remarks = (*remarks, "they share a site, so the loss is that of free space")
        if about.own_network and self.ledger.accepts_own:
            headroom_db = np.inf
        return replace(
            about,
            margin_db=margin_db,
            headroom_db=headroom_db,
            remark="; ".join(remarks) or None,
            limit=limit,
            budget=exchange.budget(pair),
            others=float(limit + to_db(others)),
            over_db=excess_db if excess_db > 0 else np.nan,
            figures=f"{limit + excess_db:.1f} dBW/MHz against a limit of {figure(limit)}" if excess_db > 0 else None,
        )

    def _short_term(self, register: StationRegister, row: int, exchange: Exchange) -> Iterator[Finding]:
        """Yield the worst of the pairs that decide and of the others, if the short term is the tighter for it."""
        limit = short_term_limit_dbw_mhz(self.settings)
        binding = self._binding(exchange)
        for decides in (True, False):
            shares = exchange.short_term[0] * (binding == decides) * (exchange.short_term[0] > exchange.long_term[0])
            pair = int(shares.argmax())
            if shares[pair] > _NEAR_SHORT_TERM:
                about = self._about(register, row, exchange, pair)
                margin_db = -float(to_db(shares[pair]))
                is_own = about.victim_kind == OWN_RECEIVER
                origin = f", from {self.ledger.labels[exchange.source[pair]]}" if is_own else ""
                yield replace(
                    about,
                    margin_db=margin_db,
                    headroom_db=np.inf
                    if not decides
                    else float(np.copysign(np.inf, margin_db))
                    if is_own
                    else margin_db,
                    remark=f"short term, for {figure(self.settings.short_term_percent)} % of the time{origin}",
                    limit=limit,
                    budget=exchange.budget(pair, short_term=True),
                    figures=f"{limit - margin_db:.1f} dBW/MHz against a limit of {figure(limit)}"
                    if margin_db < 0
                    else None,
                )

    def _harm(self, register: StationRegister, row: int, sent: Exchange) -> Iterator[Finding]:
        shares = sent.long_term[0]
        binding = self._binding(sent)
        self._settle(sent.victim, shares * binding)
        for pair in np.argsort(-shares)[:_SUMMED]:
            if shares[pair] > _SUMMED_SHARE and np.isnan(self._existing[sent.victim[pair]]):
                self._find_existing(sent.victim[pair])
        summed = ~np.isnan(self._existing[sent.victim])
        load = shares / self._room(sent.victim, 0.0)
        fails = (load > 1) | sent.swamps[0]
        listed = fails | (summed & (shares > NEGLIGIBLE_SHARE)) | ((shares == shares.max()) & (shares > 0))
        order = np.lexsort((-load, ~sent.swamps[0], ~(fails & binding)))
        order = order[listed[order]]
        before = self._before(sent.victim, 0.0)
        unlisted = int(fails[order[_MOST_LISTED:]].sum())
        for rank, pair in enumerate(order[:_MOST_LISTED].tolist()):
            remarks = [
                *when(not summed[pair] and self.ledger.existing.any(), "the existing stations were not added"),
                *when(unlisted and not rank, f"{counted(unlisted, 'more receiver')} over the limit not listed"),
            ]
            about = self._about(register, row, sent, pair)
            yield self._long_term(about, sent, pair, float(before[pair]), -float(to_db(load[pair])), *remarks)
        yield from self._short_term(register, row, sent)

    def _suffered(self, register: StationRegister, row: int, received: Exchange) -> Iterator[Finding]:
        """Yield the sum that decides, and then the whole one if accepted conflicts take it over the limit."""
        shares = received.long_term[0]
        swamps = received.swamps[0]
        binding = self._binding(received)
        is_spoilt = shares.sum() > 1 or swamps.any()
        for named, counts in ((binding, binding), (~binding & is_spoilt, np.ones_like(binding))):
            weight = np.where(swamps, np.inf, shares) * 1.0
            weight[~named] = 0
            pair = int(weight.argmax())
            if weight[pair] > 0:
                total = float(shares @ counts)
                about = self._about(register, row, received, pair)
                remark = f"most of it from {self.ledger.labels[received.source[pair]]}"
                others = max(total - shares[pair], 0.0)
                yield self._long_term(about, received, pair, others, np.inf if total <= 1 else -np.inf, remark)
        yield from self._short_term(register, row, received)

    def _may_be_disturbed(self, candidate: Candidate, row: int) -> bool:
        """Tell whether any source could take a receiver over its limit, where its place or its gain is not known."""
        register = candidate.register
        interference = self._interference
        sources = np.flatnonzero(self._present(candidate, row) & register.complete & ~np.isnan(register.bandwidth_mhz))
        sources = sources[~self.ledger.network.never_count(np.array([row]), sources)]
        table, column = interference.coupling(register, row, register.frequency_ghz[[row]], sources, outward=False)
        coupling = table[0, column]
        gain_dbi = interference.receivers.gain_dbi[row]
        if np.isnan(gain_dbi):
            return bool(coupling.any())
        places_km = interference.paths.senders.xyz_km
        apart_km = np.linalg.norm(places_km[:, sources] - places_km[:, [row]], axis=0)
        nearest_km = np.maximum(apart_km - self.settings.longest_link_km, 1e-3)
        loss_db = interference.paths.least_loss_db(nearest_km, float(register.frequency_ghz[row]))
        level_dbw_mhz = register.eirp_dbw_mhz[sources] + gain_dbi - loss_db
        return bool(coupling @ from_db(level_dbw_mhz - limit_dbw_mhz(self.settings)) > 1)

    def _count_beside(self, candidate: Candidate, row: int) -> None:
        """Count what a link's other direction adds, if its channel is near enough to reach the same receivers."""
        register = candidate.register
        for other in candidate.beside(row):
            apart_mhz = 1e3 * abs(register.frequency_ghz[other] - register.frequency_ghz[row])
            if apart_mhz < 2 * self.settings.floor_widths * width_mhz(register, row) and register.complete[other]:
                present = self._present(candidate, other)
                sent = self._interference.sent(
                    register, other, Emissions.of(register, other), present, self._least_share
                )
                if sent is not None:
                    self._beside[sent.victim] += sent.long_term[0] * self._binding(sent)

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        register = candidate.register
        receivers = self._interference.receivers
        sent, received = self._exchanges(candidate, row, Emissions.of(register, row))
        found = [] if received is None else list(self._suffered(register, row, received))
        if receivers.exists[row] and not receivers.listening[row] and self._may_be_disturbed(candidate, row):
            missing = "gain_dbi" if receivers.placed[row] else "rx_lat, rx_lon"
            found.append(Finding(str(register.data["id"][row]), OWN_RECEIVER, _OWN, missing=missing))
        if sent is not None:
            self._count_beside(candidate, row)
            found += self._harm(register, row, sent)
            self._beside[:] = 0
        found = list(map(with_clutter_remark, found))
        if np.isnan(register.bandwidth_mhz[row]):
            # It was taken as wide as any. If it passes so, its real width does not matter.
            found = [
                Finding(each.victim, each.victim_kind, each.subject, missing="bandwidth_mhz") if each.fails else each
                for each in found
            ]
        return found

    def suffered_shares(self, rows: Array) -> Array:
        return self._before(rows, 0.0)

    def admit(self, candidate: Candidate, row: int) -> None:
        sent, received = self._exchanges(candidate, row, Emissions.of(candidate.register, row))
        if sent is not None:
            binding = self._binding(sent)
            self._added[sent.victim] += sent.long_term[0] * binding
            self._accepted[sent.victim] += sent.long_term[0] * ~binding
        self._existing[row] = 0.0
        if received is not None:
            exists = self.ledger.existing[received.source]
            self._existing[row] = received.long_term[0] @ exists
            binding = self._binding(received)
            self._added[row] = received.long_term[0] @ (~exists & binding)
            self._accepted[row] = received.long_term[0] @ (~exists & ~binding)

    def _directions(self, link_ghz: float) -> LinkDirections | None:
        """Return the receivers that hear a supposed link, or None if there are none."""
        if not self._in_force.any():
            return None
        found = self.ledger.remembered(
            "directions",
            link_ghz,
            lambda: LinkDirections(self.ledger.register, self._interference, self._in_force, link_ghz),
        )
        return found if len(found.rows) else None

    def protects(self, link_ghz: float) -> str | None:
        """A channel that no receiver hears counts as tested, if its band has any receiver."""
        if not self._in_force.any():
            return None
        register = self.ledger.register
        known = self._in_force & self._interference.receivers.listening & ~np.isnan(register.bandwidth_mhz)
        bands_ghz = [(low, high) for low, high in self.settings.bands_ghz if low <= link_ghz <= high]
        in_band = any(register.overlaps(*band)[known].any() for band in bands_ghz)
        return "the receivers of the register (F.758)" if in_band or self._directions(link_ghz) else None

    def causes(self, link_ghz: float) -> list[Cause]:
        if not (directions := self._directions(link_ghz)):
            return []
        labels = self.ledger.labels[directions.rows]
        return [Cause(LINK_RECEIVER), *(Cause(LINK_RECEIVER, receiver=label) for label in labels)]

    def work(self, sites: Sites, link_ghz: float) -> float:
        directions = self._directions(link_ghz)
        return directions.work(sites) if directions else 0.0

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        directions = self._directions(link_ghz)
        return [directions.restriction(link)] if directions else []
