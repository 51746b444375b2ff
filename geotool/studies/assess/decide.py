"""The decision on each new link or station, in the order of the file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.model.links.halves import Halves
from geotool.model.links.plans import ChannelPlan, bundled_plans
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.victim import ALONG_BAND_DB, Finding, Victim
from geotool.studies.assess.decision import (
    CONDITION,
    GRANT,
    IMPOSSIBLE,
    NO_PLAN,
    REFUSE,
    UNKNOWN,
    WIDE_MARGIN_DB,
    Decision,
    FreeChannel,
)
from geotool.studies.assess.ways import Ways, plan_channels_ghz, plan_of, stepped_channels_ghz, with_polarizations
from geotool.studies.assess.working import spare_db

_STEP_DB = 0.1  # of a cut, which is rounded up
_WAYS_AT_ONCE = 8
_MOST_WAYS_WITH_CUT = 16  # that are looked at closely
_MOST_HARMFUL = 12  # ways that pass, but with which the link would not work, before one of them is taken

Found = list[list[Finding]]  # for each row of a candidate


class _Trial(NamedTuple):
    candidate: Candidate
    found: Found
    cuts_db: Array  # for each row

    @property
    def fails(self) -> bool:
        return any(finding.fails for own in self.found for finding in own)

    @property
    def missing(self) -> str | None:
        return _joined([finding.missing for own in self.found for finding in own])


def _joined(missing: Sequence[str | None]) -> str | None:
    return ", ".join(dict.fromkeys(name for names in missing if names for name in names.split(", "))) or None


def _needed_cuts_db(found: Found) -> Array:
    least_db = np.array([min((finding.headroom_db for finding in own), default=np.inf) for own in found])
    return np.where(least_db < 0, np.round(np.ceil(-least_db / _STEP_DB + 1e-6) * _STEP_DB, 6), 0.0)


def _shortfall_db(trial: _Trial, counted: Array) -> float:
    """Return how far the worst of some rows is known to miss its target for availability, or 0."""
    if not counted.any():
        return 0.0
    return float(np.fmax.reduce(-spare_db(*trial)[counted], initial=0.0))


class Decider:
    def __init__(self, ledger: Ledger, victims: Sequence[Victim], own_plans: Sequence[ChannelPlan] | None) -> None:
        self.ledger = ledger
        self.victims = victims
        self.settings = ledger.scenario.assess
        self._own_plans = own_plans
        self._plans = own_plans or bundled_plans()
        self._waiting = np.isin(np.arange(len(ledger.existing)), ledger.applied)  # not decided yet

    @cached_property
    def _halves(self) -> Halves:
        return Halves(self.ledger.network)

    def _neighbours(self, candidate: Candidate, with_waiting: bool) -> Array:
        ledger = self.ledger
        among = (ledger.existing & ~ledger.withdrawn) | ledger.granted | (self._waiting & with_waiting)
        among[list(candidate.rows)] = False
        return np.asarray(among)

    def _trial(self, candidate: Candidate, to_the_end: bool = True) -> _Trial:
        trial = _Trial(candidate, [[] for _ in candidate.rows], np.zeros(len(candidate.rows)))
        for victim in self.victims:
            for own, row in zip(trial.found, candidate.rows, strict=True):
                own += victim.findings(candidate, row)
                if not to_the_end and trial.fails:
                    return trial
        return trial

    def _with_cut(self, failed: _Trial, most_db: float) -> _Trial | None:
        """Cut each row by what it needs. One that finds no room at all may find some once the other is cut."""
        trial = failed
        cuts_db = failed.cuts_db
        for _ in failed.candidate.rows:
            needed_db = _needed_cuts_db(trial.found)
            needed_db[np.isinf(needed_db)] = 0
            cuts_db = np.round(cuts_db + needed_db, 6)
            if not needed_db.any() or cuts_db.max() > most_db:
                return None
            trial = self._trial(failed.candidate.with_cut(cuts_db))._replace(cuts_db=cuts_db)
            if not trial.fails:
                return None if trial.candidate.register.impossible[list(trial.candidate.rows)].any() else trial
        return None

    def _headroom_db(self, candidate: Candidate, ways: Ways, sure: bool, least_db: float) -> Array:
        """Ask each victim that has a short cut. A way is left at once when it falls under `least_db`."""
        headroom_db = np.full(len(ways), np.inf)
        for victim in self.victims:
            for column, row in enumerate(candidate.rows):
                left = np.flatnonzero(headroom_db >= least_db)
                found_db = (
                    victim.headroom_db(candidate, row, ways.some(left).of_row(column), sure) if len(left) else None
                )
                if found_db is not None:
                    headroom_db[left] = np.minimum(headroom_db[left], found_db)
        return headroom_db

    def _at_full_power(self, candidate: Candidate, ways: Ways, hoped_db: Array) -> Iterator[_Trial]:
        promising = ways.some(hoped_db >= 0)
        for part in chunks(len(promising), _WAYS_AT_ONCE):
            some = promising.some(part)
            for way in np.flatnonzero(self._headroom_db(candidate, some, True, -ALONG_BAND_DB) >= -ALONG_BAND_DB):
                yield self._trial(some.applied_to(candidate, way), to_the_end=False)

    def _moved_and_cut(self, candidate: Candidate, ways: Ways, hoped_db: Array) -> Iterator[_Trial]:
        """Yield those that need the least cut first."""
        most_db = self.settings.max_backoff_db
        best = np.argsort(-hoped_db, kind="stable")[:_MOST_WAYS_WITH_CUT]
        some = ways.some(best[hoped_db[best] >= -most_db])
        headroom_db = self._headroom_db(candidate, some, True, -most_db)
        for way in np.argsort(-headroom_db, kind="stable"):
            if headroom_db[way] >= -most_db:
                trial = self._trial(some.applied_to(candidate, way))
                yield self._with_cut(trial, most_db) or trial

    def _other_ways(self, candidate: Candidate, plan: ChannelPlan | None) -> Ways:
        register = candidate.register
        rows = list(candidate.rows)
        own_ghz = register.frequency_ghz[rows]
        if len(rows) == 1 and self.ledger.network.partner[rows[0]] >= 0:  # its other direction stays where it is
            channels_ghz = np.empty((0, 1))
        elif plan is None:
            channels_ghz = stepped_channels_ghz(candidate)
        else:
            half = int(plan.half_of(own_ghz[:1])[0])
            among = self._neighbours(candidate, with_waiting=True)
            allowed = self._halves.makes_no_clash(register, plan, rows[0], among)
            # Where a site uses both halves already, a swap could still make a new clash there.
            allowed[1 - half] &= not any(map(len, self._halves.clashes(register, plan, rows[0], 1 - half, among)))
            channels_ghz = plan_channels_ghz(
                plan, [each for each in (half, 1 - half) if allowed[each]], len(rows), own_ghz[0]
            )
        moved = ~np.isclose(channels_ghz, own_ghz, rtol=0, atol=1e-6).all(axis=1)
        return with_polarizations(candidate, np.vstack([own_ghz, channels_ghz[moved]])).some(slice(1, None))

    def _conditions(self, applied: _Trial, plan: ChannelPlan | None) -> Iterator[_Trial]:
        candidate = applied.candidate
        most_db = self.settings.max_backoff_db
        harmful: list[tuple[float, _Trial]] = []  # those that take the link under its target, with how far
        if cut := self._with_cut(applied, most_db):
            if shortfall_db := _shortfall_db(cut, cut.cuts_db > 0):
                harmful.append((shortfall_db, cut))
            else:
                yield cut
        ways = self._other_ways(candidate, plan)
        hoped_db = self._headroom_db(candidate, ways, False, -most_db)
        worked = spare_db(candidate) >= 0
        for trial in self._at_full_power(candidate, ways, hoped_db):
            if trial.fails or not (shortfall_db := _shortfall_db(trial, worked)):
                yield trial
                continue
            harmful.append((shortfall_db, trial))
            if sum(not each.missing for _, each in harmful) >= _MOST_HARMFUL:
                break
        yield from (trial for _, trial in sorted(harmful, key=itemgetter(0)))
        yield from self._moved_and_cut(candidate, ways, hoped_db)

    def _ways_in_band(self, candidate: Candidate, plan: ChannelPlan) -> list[Ways]:
        """List the ways for a link that asks for a channel: in the half that suits its sites, and then in the other."""
        register = candidate.register
        rows = list(candidate.rows)
        partner = self.ledger.network.partner[rows[0]]
        both_ghz = np.append(
            register.frequency_ghz[rows[0]], np.nan if partner < 0 else register.frequency_ghz[partner]
        )
        if not np.isnan(both_ghz).all():  # one direction is given, and decides the other
            pairs_ghz = plan_channels_ghz(plan, (0, 1), 2, np.nan)
            pairs_ghz = pairs_ghz[np.isclose(pairs_ghz, both_ghz, rtol=0, atol=1e-3).any(axis=1)]
            return [with_polarizations(candidate, pairs_ghz[:, : len(rows)], must_state=True)]
        among = self._neighbours(candidate, with_waiting=True)
        allowed = self._halves.makes_no_clash(register, plan, rows[0], among)
        first = self._halves.suited_half(register, plan, rows[0], among) or 0
        # In a ring of an odd number of links, neither half is free of a clash.
        halves = [half for half in (first, 1 - first) if allowed[half] or not allowed.any()]
        return [
            with_polarizations(candidate, plan_channels_ghz(plan, [half], len(rows), np.nan), True) for half in halves
        ]

    def _free_channels(self, candidate: Candidate, ways: Ways) -> tuple[Ways, Array]:
        """Return the ways that pass every test and their margins, the best first."""
        ways = ways.some(self._headroom_db(candidate, ways, False, 0.0) >= 0)
        margin_db = self._headroom_db(candidate, ways, True, 0.0)
        one_by_one = [victim for victim in self.victims if victim.depends_on_channel(candidate, ways.frequency_ghz)]
        for way in np.flatnonzero((margin_db >= 0) & bool(one_by_one)):
            moved = ways.applied_to(candidate, way)
            found = [each for victim in one_by_one for row in moved.rows for each in victim.findings(moved, row)]
            margin_db[way] = min([margin_db[way], *(-np.inf if each.missing else each.headroom_db for each in found)])
        margin_db = np.floor(10 * np.minimum(margin_db, WIDE_MARGIN_DB)) / 10
        order = np.argsort(-margin_db, kind="stable")[: np.count_nonzero(margin_db >= 0)]
        return ways.some(order), margin_db[order]

    def _assign(self, asked: Candidate, plan: ChannelPlan, in_halves: list[Ways]) -> list[Decision]:
        start = in_halves[0].applied_to(asked, 0)
        every = Ways(*map(np.concatenate, zip(*in_halves, strict=True)))
        for ways in in_halves:
            free, margin_db = self._free_channels(start, ways)
            for way in range(len(free)):
                trial = self._trial(free.applied_to(start, way))
                if not trial.fails:
                    decisions = self._conclude(asked, trial, [trial], plan)
                    back_ghz = free.frequency_ghz[:, 1] if len(asked.rows) == 2 else np.full(len(free), np.nan)
                    columns = free.frequency_ghz[:, 0], back_ghz, free.polarization[:, 0], margin_db
                    listed = list(map(FreeChannel, *(each[way:].tolist() for each in columns)))
                    return [replace(decisions[0], free=listed), *decisions[1:]]
        hoped_db = self._headroom_db(start, every, False, -np.inf)
        best = self._trial(every.applied_to(start, int(hoped_db.argmax())))
        return self._conclude(asked, best, self._moved_and_cut(start, every, hoped_db), plan)

    def _clashes(self, candidate: Candidate, plan: ChannelPlan | None) -> list[int]:
        row = candidate.rows[0]
        half = -1 if plan is None else int(plan.half_of(candidate.register.frequency_ghz[[row]])[0])
        if plan is None or half < 0:
            return []
        among = self._neighbours(candidate, with_waiting=False)
        return list(
            np.unique(np.concatenate(self._halves.clashes(candidate.register, plan, row, half, among))).tolist()
        )

    def _granted(self, asked: Candidate, applied: _Trial, passing: _Trial, plan: ChannelPlan | None) -> list[Decision]:
        before = asked.register
        after = passing.candidate.register
        clashes = self._clashes(passing.candidate, plan)
        for victim in self.victims:
            for row in asked.rows:
                victim.admit(passing.candidate, row)
        self.ledger.grant(passing.candidate)

        decisions = []
        for row, found, cured, cut_db in zip(asked.rows, applied.found, passing.found, passing.cuts_db, strict=True):
            channels_ghz = np.array([before.frequency_ghz[row], after.frequency_ghz[row]])
            assigned = bool(np.isnan(channels_ghz[0]))
            moved = bool(channels_ghz[0] != channels_ghz[1])
            polarization = after.data["polarization"][row]
            turned = polarization != before.data["polarization"][row]
            is_condition = cut_db > 0 or ((moved or turned) and not assigned and passing is not applied)
            decision = Decision(
                CONDITION if is_condition else GRANT,
                found if is_condition else cured,
                backoff_db=float(cut_db),
                channel_ghz=float(channels_ghz[1]) if moved else None,
                polarization=polarization if turned else None,
                swapped=plan is not None and not assigned and bool(np.ptp(plan.half_of(channels_ghz))),
                assigned=assigned,
                cured=cured if is_condition else (),
                clashes=clashes,
            )
            decisions.append(decision)
        return decisions

    def _conclude(
        self, asked: Candidate, applied: _Trial, trials: Iterator[_Trial] | list[_Trial], plan: ChannelPlan | None
    ) -> list[Decision]:
        """Grant the first trial that passes."""
        missing = None  # of a trial that fails no test, but that lacks a value
        for trial in trials:
            if not trial.fails and not trial.missing:
                return self._granted(asked, applied, trial, plan)
            if not trial.fails:
                missing = missing or trial.missing
        assigned = np.isnan(asked.register.frequency_ghz[list(asked.rows)]).tolist()
        clashes = [] if any(assigned) else self._clashes(asked, plan)
        return [
            Decision(UNKNOWN if missing else REFUSE, found, missing=missing, assigned=asks, clashes=clashes)
            for found, asks in zip(applied.found, assigned, strict=True)
        ]

    def _lacking(self, candidate: Candidate) -> str | None:
        register = candidate.register
        rows = list(candidate.rows)
        return _joined([*register.lacking_for_licence[rows], IMPOSSIBLE if register.impossible[rows].any() else None])

    def _decide(self, asked: Candidate, plan: ChannelPlan | None) -> list[Decision]:
        register = asked.register
        rows = list(asked.rows)
        if not np.isnan(register.frequency_ghz[rows]).any():
            applied = self._trial(asked)
            if lacking := self._lacking(asked):
                return [
                    Decision(UNKNOWN, found, missing=_joined([lacking, applied.missing])) for found in applied.found
                ]
            return self._conclude(asked, applied, self._conditions(applied, plan) if applied.fails else [applied], plan)

        in_halves = [] if plan is None else [ways for ways in self._ways_in_band(asked, plan) if len(ways)]
        if plan is not None and in_halves:
            lacking = self._lacking(in_halves[0].applied_to(asked, 0))
            if not lacking:
                return self._assign(asked, plan, in_halves)
        elif np.isnan(register.data["band_ghz"][rows]).all() or not register.point_to_point[rows].all():
            lacking = self._lacking(asked)
        else:
            lacking = "bandwidth_mhz" if np.isnan(register.bandwidth_mhz[rows]).any() else NO_PLAN
        return [Decision(UNKNOWN, [], missing=lacking) for _ in rows]

    def decide(self, rows: tuple[int, ...]) -> list[Decision]:
        """Decide the rows of one link, or one station."""
        asked = Candidate(self.ledger.register, rows)
        plan = plan_of(asked, self._plans, is_users=bool(self._own_plans))
        decisions = self._decide(asked, plan)
        self.pass_over(rows)
        partners = self.ledger.network.partner[list(rows)].tolist()
        return [
            replace(
                decision,
                plan=plan.title if plan else None,
                plan_confirmed=bool(plan and plan.confirmed),
                partner=partner if partner >= 0 else None,
            )
            for decision, partner in zip(decisions, partners, strict=True)
        ]

    def pass_over(self, rows: tuple[int, ...]) -> None:
        """Note that these rows are decided."""
        self._waiting[list(rows)] = False

    def with_passing_cut(self, rows: tuple[int, ...], refusals: list[Decision]) -> list[Decision]:
        """Ask once all are decided, so that the cut also holds beside the stations that were granted later."""
        no_cut_helps = np.isinf(_needed_cuts_db([each.findings for each in refusals])).all()
        if no_cut_helps or any(each.assigned for each in refusals):
            return refusals
        cut = self._with_cut(self._trial(Candidate(self.ledger.register, rows)), np.inf)
        if cut is None or cut.missing:
            return refusals
        cuts_db = cut.cuts_db.tolist()
        return [replace(each, passing_cut_db=cut_db or None) for each, cut_db in zip(refusals, cuts_db, strict=True)]
