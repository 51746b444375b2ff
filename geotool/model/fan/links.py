"""The stations of a register as barriers to a fan of links: their receivers, their transmitters, and high and low."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geotool.base.arrays import Array
from geotool.base.messages import advice, option
from geotool.base.wording import counted, when
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ends
from geotool.model.fan.along_ground import (
    LOW_GAIN_DBI,
    PATTERN_DEG,
    AtFarEnds,
    Others,
    Tests,
    Traced,
    at_end,
    within_reach,
)
from geotool.model.fan.fan import FAR, MAST, Barrier, Fan
from geotool.model.links.halves import Halves
from geotool.model.links.interference import Interference, may_couple, overlapping
from geotool.model.links.paths import FARTHEST_KM
from geotool.model.links.receivers import limit_dbw_mhz, room, short_term_limit_dbw_mhz
from geotool.model.links.sums import ExistingSums
from geotool.model.paths import terrestrial
from geotool.model.receivers.earth_station import Gain
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.link_victim import LINK, OWN_RECEIVER, LinkVictims
from geotool.model.receivers.victim import Finding
from geotool.model.transmitters.link_antenna import Dishes
from geotool.radio.decibels import from_db, to_db
from geotool.radio.p452.losses import Conditions

_MOST_SUMMED = 400  # receivers whose existing sums are found. The others are taken to be full


class _Stations:
    def __init__(self, ledger: Ledger, fan: Fan) -> None:
        self.ledger = ledger
        self.fan = fan
        self.register = ledger.register
        self.settings = settings = ledger.scenario.assess
        self.interference = Interference(self.register, ledger.network)
        self.paths = self.interference.paths
        self.receivers = self.interference.receivers
        self.room = np.ones(len(self.register))  # of each receiver, as a share of its long-term limit
        self.terms = (
            (settings.percent, limit_dbw_mhz(settings)),
            (settings.short_term_percent, short_term_limit_dbw_mhz(settings)),
        )

    def _rows(self, able: Array, sites: Sites) -> Array:
        register = self.register
        near = np.linalg.norm(sites.xyz_km - self.fan.origin.xyz_km, axis=0) < FARTHEST_KM + self.fan.reach_km
        on_channel = ~np.isnan(register.frequency_ghz + register.bandwidth_mhz)
        rows = np.flatnonzero(self.ledger.existing & able & near & on_channel)
        every_ghz = np.unique(self.fan.channels_ghz)
        return np.asarray(rows[self._coupling(every_ghz, rows, True).any(axis=1)])

    def _coupling(self, ways_ghz: Array, rows: Array, outward: bool) -> Array:
        table, column = self.interference.coupling(self.register, MAST, ways_ghz, rows, outward)
        return np.asarray(table.T[column])

    def _overlap(self, ways_ghz: Array, rows: Array) -> Array:
        register = self.register
        offset_ghz = register.frequency_ghz[rows, None] - ways_ghz
        return overlapping(1e3 * offset_ghz, register.bandwidth_mhz[rows, None], register.bandwidth_mhz[MAST])

    def _pattern_db(self, dishes: Dishes, rows: Array) -> Array:
        """An antenna that serves an area is taken at its peak all round."""
        gain_db = np.zeros((len(rows), len(PATTERN_DEG)), np.float32)
        is_dish = ~self.receivers.at_site[rows]
        index = rows[is_dish].repeat(len(PATTERN_DEG))
        found_db = dishes.relative_gain_db(index, np.tile(PATTERN_DEG, is_dish.sum()))
        gain_db[is_dish] = found_db.reshape(-1, len(PATTERN_DEG))
        return gain_db

    def _air(self, rows: Array) -> Conditions:
        return terrestrial.conditions(
            self.ledger.scenario, float(self.register.frequency_ghz[rows].min(initial=np.inf))
        )

    def _least_loss_db(self, rows: Array) -> Callable[[Array], Array]:
        """Bound the loss plus the limit, in the tighter term."""
        frequency_ghz = self.register.frequency_ghz[rows]

        def least_db(distance_km: Array) -> Array:
            airs = [terrestrial.conditions(self.ledger.scenario, ghz) for ghz in np.quantile(frequency_ghz, [0, 1])]
            found = [terrestrial.least_loss_db(air, distance_km, p) + limit for air in airs for p, limit in self.terms]
            return np.asarray(np.min(found, axis=0))

        return least_db

    def _into_receivers(self, ends: Ends, known: Array, rows: Array, _: Gain) -> Traced:
        receivers = self.receivers
        paths = self.paths.traced(ends, receivers.ends(rows), self.register.frequency_ghz[rows], self.fan.origin)
        eirp_dbw_mhz = self.fan.link.link_eirp_dbw_mhz
        long_db, short_db = (
            eirp_dbw_mhz + self.paths.into(paths, known, rows, percent, LOW_GAIN_DBI).total_db - limit
            for percent, limit in self.terms
        )
        level = from_db(np.maximum(long_db - to_db(self.room[rows]), short_db))
        return Traced(*paths.leaving(known & receivers.known[rows], np.nan), level, paths.length_km, paths.same_site)

    def _from_transmitters(self, ends: Ends, known: Array, rows: Array, _: Gain) -> Traced:
        register = self.register
        paths = self.paths.traced(register.ends(rows), ends, register.frequency_ghz[rows], self.fan.origin)
        known = known & self.receivers.sender_known[rows]
        leaving = paths.leaving(known & self.receivers.sender_aim_known[rows], register.elevation_deg[rows])

        def share_db(percent: float, limit: float) -> Array:
            sent_db = register.ground_budget(rows, *leaving, paths.length_km, percent).total_db
            gains_dbi = register.gain_dbi[rows] + sent_db - register.eirp_dbw_mhz[rows] + LOW_GAIN_DBI
            return np.asarray(sent_db + paths.budget(percent, gains_dbi).total_db + self.fan.link.link_gain_dbi - limit)

        level = from_db(np.max([share_db(*term) for term in self.terms], axis=0))
        return Traced(*paths.arriving(known, np.nan), level, paths.length_km, paths.same_site)

    def _named(self, row: int, kind: str, words: str) -> Finding:
        label = str(self.ledger.labels[row])
        return Finding(str(self.register.data["id"][row]), kind, f"{words} {label}", victim_row=row)

    def _with_rooms(self, at_ends: list[Others]) -> list[Others]:
        """Find the existing sums, first of the receivers that are nearest to the asked channel."""
        rows = np.concatenate([each.rows for each in at_ends])
        weights = np.concatenate([each.weights[:, 0] for each in at_ends])
        apart_km = np.linalg.norm(self.receivers.sites.xyz_km[:, rows] - self.fan.origin.xyz_km, axis=0)
        order = np.lexsort((apart_km, -weights / (apart_km + self.fan.reach_km) ** 2))
        summed = np.array(list(dict.fromkeys(rows[order].tolist()))[:_MOST_SUMMED], np.intp)
        least = self.room.copy()
        if len(summed):
            sums = ExistingSums(self.register, self.interference, self.ledger.existing)
            self.room[summed] = room(sums.shares(summed, full=1 - float(least[0])), self.settings)
        # The bound on the short term gains nothing from more room.
        long_db, short_db = (
            terrestrial.least_loss_db(terrestrial.conditions(self.ledger.scenario, 1.0), np.ones(1), p) + limit
            for p, limit in self.terms
        )
        eased = np.minimum(self.room, np.maximum(from_db(short_db - long_db), least)) / least
        return [replace(each, peak=each.peak / eased[each.rows]) for each in at_ends]

    def victims(self) -> Tests:
        """Follow each end's transmitter into the register's receivers."""
        fan = self.fan
        receivers = self.receivers
        rows = self._rows(receivers.listening, receivers.sites)
        self.room[:] = room(1.0, self.settings)
        coupling = np.array([self._coupling(ways_ghz, rows, True) for ways_ghz in fan.channels_ghz.T])
        # Both directions may reach one receiver. They then share its room, and the nearer channel gets the most.
        claim = coupling**0.25
        weights = coupling**0.75 * claim.sum(axis=0)
        pattern_db = self._pattern_db(self.register.far_dishes, rows)
        at_ends = [
            Others(
                rows,
                np.column_stack(receivers.ends(rows)),
                np.nan_to_num(receivers.azimuth_deg[rows]),
                np.nan_to_num(receivers.elevation_deg[rows]),
                pattern_db,
                peak=from_db(fan.link.link_eirp_dbw_mhz + receivers.gain_dbi[rows]) / self.room[rows],
                weights=weights[end],
                swamped=self._overlap(fan.channels_ghz[:, end], rows) & self.register.point_to_point[rows, None],
                air=self._air(rows),
                least_loss_db=self._least_loss_db(rows),
                trace=self._into_receivers,
                name=lambda row: self._named(row, LINK, "the receiver of"),
            )
            for end in fan.senders
        ]
        at_ends = self._with_rooms([within_reach(fan, end, others) for end, others in enumerate(at_ends)])
        return [test for end, others in enumerate(at_ends) for test in at_end(fan, end, others)]

    def sources(self) -> Tests:
        """Follow the register's transmitters into the link's own receivers."""
        fan = self.fan
        register = self.register
        rows = self._rows(register.complete, self.paths.senders)
        pattern_db = self._pattern_db(register.dishes, rows)
        tests: list[Barrier | AtFarEnds] = []
        for end, ways_ghz in zip((FAR, MAST), fan.channels_ghz.T, strict=False):
            others = Others(
                rows,
                np.column_stack(register.ends(rows)),
                np.nan_to_num(register.azimuth_deg[rows]),
                register.elevation_deg[rows],
                pattern_db,
                peak=from_db(register.eirp_dbw_mhz[rows] + fan.link.link_gain_dbi),
                weights=self._coupling(ways_ghz, rows, False),
                swamped=self._overlap(ways_ghz, rows),
                air=self._air(rows),
                least_loss_db=self._least_loss_db(rows),
                trace=self._from_transmitters,
                name=lambda row: self._named(row, OWN_RECEIVER, "interference from"),
                heard=True,
            )
            tests += at_end(fan, end, within_reach(fan, end, others))
        return tests


def _high_and_low(ledger: Ledger, fan: Fan) -> Tests:
    """A clash only draws a warning, so it leaves the asked way. But no other way is offered that makes one."""
    if fan.plan is None:
        return []
    halves = Halves(ledger.network)
    at_mast, at_far = (halves.in_use(sites.xyz_km, fan.plan, ledger.existing) for sites in (fan.origin, fan.sites))
    own = int(fan.plan.half_of(fan.channels_ghz[0, :1])[0])
    # Whether a site uses the half in which the asked way sends there, and whether it uses the other.
    suits = at_mast[own], at_far[1 - own]
    clashes = at_mast[1 - own], at_far[own]
    kept_clashes = (clashes[0] & ~suits[0]) | (clashes[1] & ~suits[1])
    swap_clashes = suits[0] | suits[1]
    load = np.repeat([[0, 0], [np.inf, 0], [0, np.inf], [np.inf, np.inf]], fan.plan.count, axis=1)
    load[:, 0] = 0
    return [Barrier(kept_clashes + 2 * swap_clashes, load, np.zeros(4, int), lambda _: Finding("", LINK, ""))]


def register_stations(victim: LinkVictims, fan: Fan) -> Tests:
    if not victim.ledger.existing.any():
        return []
    stations = _Stations(victim.ledger, fan)
    return [*stations.victims(), *stations.sources(), *_high_and_low(victim.ledger, fan)]


def untested(fan: Fan) -> list[str]:
    """Warn of the register's rows that may be on these channels, but lack a value."""
    register = fan.register
    lacking = (
        ~register.complete | np.isnan(register.bandwidth_mhz) | (register.point_to_point & np.isnan(register.length_km))
    )
    count = int(may_couple(register, fan.channels_ghz, fan.link.link_bandwidth_mhz, np.flatnonzero(lacking)).sum())
    warning = f"{counted(count, 'station')} of the register could not be tested in full, for lack of a value. "
    return when(count, warning + advice(f"`assess` lists them. Add their values, or give {option('defaults', ...)}."))
