"""Whether each new link will work as it is decided. That never decides a grant."""

from collections.abc import Iterable, Sequence

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.wording import figure
from geotool.model.deployments.register import StationRegister
from geotool.model.links.availability import availability_words
from geotool.model.links.degradation import taken_db
from geotool.model.links.signal import FAILS, WORKS, Signals
from geotool.model.receivers.ledger import Candidate
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.victim import Finding
from geotool.radio.decibels import from_db
from geotool.studies.assess.decision import CONDITION, GRANT, Decision


def suffered_share(findings: Iterable[Finding]) -> float:
    """Return the long-term interference at a link's own receiver, as a share of its limit."""
    sums = (each for each in findings if each.victim_kind == OWN_RECEIVER and not np.isnan(each.others))
    shares = (
        from_db(each.others - each.limit) + from_db(each.budget.total_db - each.limit) for each in sums if each.budget
    )
    return float(max(shares, default=0.0))


def spare_db(candidate: Candidate, found: Sequence[Sequence[Finding]] | None = None, cuts_db: Values = 0.0) -> Array:
    """Return how much margin each row could lose and still reach its target.

    It is NaN where that is unknown, and for a row that had no margin to lose before its cut.
    """
    register = candidate.register
    rows = np.array(candidate.rows)
    if not register.point_to_point[rows].all():
        return np.full(len(rows), np.nan)
    shares = np.zeros(len(rows)) if found is None else np.array([suffered_share(own) for own in found])
    signals = Signals(register, rows, taken_db(shares, register.scenario.assess))
    return np.where(signals.fade_margin_db + cuts_db > 0, signals.spare_db, np.nan)


class Working:
    """Each array has a value for each new station, but none for a station that is no point-to-point link."""

    def __init__(self, register: StationRegister, decisions: Sequence[Decision], suffered_shares: Array) -> None:
        self._decisions = decisions
        self._links = links = np.flatnonzero(register.point_to_point[: len(decisions)])
        self._target = f"{figure(register.scenario.link.availability_percent)} %"
        self.verdict = np.full(len(decisions), None, object)
        self.availability_percent = np.full(len(decisions), np.nan)
        self.fails_by_cut = np.zeros(len(decisions), bool)
        if not len(links):
            return
        self._signals = signals = Signals(register, links, taken_db(suffered_shares[links], register.scenario.assess))
        cuts_db = np.array([decisions[row].backoff_db for row in links.tolist()])
        advised_db = np.array([decisions[row].passing_cut_db or 0.0 for row in links.tolist()])
        self._uncut_percent = signals.availability_at(-cuts_db)
        self._advised_percent = signals.availability_at(advised_db)
        self.verdict[links] = signals.verdict
        self.availability_percent[links] = signals.availability_percent
        self.fails_by_cut[links] = signals.weak & ~signals.blocked & (signals.spare_db + cuts_db >= 0)

    def _answer(self, row: int, link: int) -> str:
        signals = self._signals
        cause = signals.cause(link)
        will = "It will" if self._decisions[row].decision in (GRANT, CONDITION) else "As applied for, it would"
        if self.verdict[row] == FAILS:
            return f"{will} not work: {cause}."
        if np.isnan(self.availability_percent[row]):
            return f"Whether it will work is not known: {cause}."
        radio = "" if signals.has_own_threshold[link] else f" at {signals.modulation[link]}"
        rain = f"with rain of {figure(signals.rain_mm_h[link], 3)} mm/h from {signals.rain_source[link]}"
        available = f"available for {availability_words(self.availability_percent[row])} of the year{radio}, {rain}"
        if self.verdict[row] == WORKS:
            return f"{will} work: its path is clear, and it is {available}."
        return f"Over a clear path it would be {available}. But {cause}."

    def _cost_of_cut(self, row: int, link: int) -> list[str]:
        decision = self._decisions[row]
        if not (decision.backoff_db or decision.passing_cut_db) or np.isnan(self.availability_percent[row]):
            return []
        before = availability_words(self._uncut_percent[link])
        after = availability_words(self._advised_percent[link])
        cut = "The cut" if decision.backoff_db else f"A cut of {decision.passing_cut_db:.1f} dB"
        if before == after:
            return [f"{cut} lowers its fade margin by as much, and leaves its availability at {after}."]
        under = f", under the target of {self._target}" if self.fails_by_cut[row] else ""
        return [f"{cut} lowers its availability from {before} to {after}{under}."]

    def sentences(self, row: int) -> list[str]:
        if self.verdict[row] is None:
            return []
        link = int(self._links.searchsorted(row))
        return [self._answer(row, link), *self._cost_of_cut(row, link)]
