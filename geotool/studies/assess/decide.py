"""The decision on each new station, in the order of the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.receivers.victim import Finding, Victim

GRANT = "grant"
CONDITION = "condition"
REFUSE = "refuse"
UNKNOWN = "unknown"
IMPOSSIBLE = "a possible far end"  # the link is too long, or arrives under its receiver's noise
NO_PLAN = "a channel plan"  # it asks for a channel, and no plan has its band and width
WIDE_MARGIN_DB = 20.0  # channels with more margin are equally good, so that the band fills from below
_STEP_DB = 0.1  # of a cut, which is rounded up
_MOST_CHANNELS = 400  # that are tried


class FreeChannel(NamedTuple):
    frequency_ghz: float
    return_frequency_ghz: float  # NaN for a link of one direction
    polarization: str | None
    margin_db: float  # at least, in the tightest test; never over `WIDE_MARGIN_DB`


@dataclass(frozen=True)
class Decision:
    """The decision on one row. The two directions of a link are granted together or not at all."""

    decision: str
    findings: list[Finding]  # as applied for; for a row that asks for a channel, on the one given or the best one
    backoff_db: float = 0.0
    channel_ghz: float | None = None  # the frequency to which it must move, or that it was given
    polarization: str | None = None  # that which it must use, if that is not the one applied for
    swapped: bool = False  # whether that channel lies in the plan's other half
    assigned: bool = False  # whether it asked for a channel. It is a grant if it needs no cut there
    plan: str | None = None  # the title of the plan whose channels were tried. None if they were steps of its width
    plan_confirmed: bool = False
    missing: str | None = None  # with IMPOSSIBLE or NO_PLAN among the names, where one of those is the cause
    cured: Sequence[Finding] = ()  # the findings under its condition
    passing_cut_db: float | None = None  # of a refused station: a cut that passes, but is too deep for a condition
    partner: int | None = None  # the row of its other direction. If that one exists already, it may not move
    clashes: Sequence[int] = ()  # rows that use the other half of the band at one of its sites, as it stands
    free: Sequence[FreeChannel] = ()  # if it asked for a channel: all that are free, the best first
    untested_nearby: Sequence[int] = ()  # rows that might conflict with it but could not be tested, the nearest first


def _needed_cut_db(findings: Sequence[Finding]) -> float:
    least_db = min(finding.headroom_db for finding in findings)
    return float(np.round(np.ceil(-least_db / _STEP_DB + 1e-6) * _STEP_DB, 6))


def _missing(findings: Sequence[Finding]) -> str | None:
    names = [name for finding in findings if finding.missing for name in finding.missing.split(", ")]
    return ", ".join(dict.fromkeys(names)) or None


class Decider:
    def __init__(self, ledger: Ledger, victims: Sequence[Victim]) -> None:
        self.ledger = ledger
        self.victims = victims
        self.settings = ledger.scenario.assess

    def _findings(self, candidate: Candidate) -> list[Finding]:
        return [each for victim in self.victims for row in candidate.rows for each in victim.findings(candidate, row)]

    def _unless_failing(self, candidate: Candidate) -> list[Finding] | None:
        found: list[Finding] = []
        for victim, row in product(self.victims, candidate.rows):
            found += victim.findings(candidate, row)
            if any(finding.fails for finding in found):
                return None
        return found

    def _other_channels_ghz(self, row: int) -> Iterator[float]:
        """Step by whole widths, within the band: the nearest first, and of two the lower."""
        register = self.ledger.register
        centre_ghz = float(register.frequency_ghz[row])
        width_ghz = float(register.bandwidth_mhz[row]) / 1e3
        band = next((band for band in self.settings.bands_ghz if band[0] <= centre_ghz < band[1]), None)
        if band is None or np.isnan(width_ghz):
            return
        for steps in range(1, _MOST_CHANNELS // 2 + 1):
            for side in (-1, 1):
                tried_ghz = round(centre_ghz + side * steps * width_ghz, 9)
                if band[0] - 1e-9 <= tried_ghz - width_ghz / 2 and tried_ghz + width_ghz / 2 <= band[1] + 1e-9:
                    yield tried_ghz

    def _conditions(self, candidate: Candidate, applied: list[Finding]) -> Iterator[tuple[Candidate, Decision]]:
        """Yield each change that is worth trying, with the decision that would grant it."""
        cut_db = _needed_cut_db(applied)
        if cut_db <= self.settings.max_backoff_db:
            yield candidate.with_cut(cut_db), Decision(CONDITION, applied, backoff_db=cut_db)
        (row,) = candidate.rows
        channels_ghz = np.array(list(self._other_channels_ghz(row)))
        for channel_ghz in channels_ghz.tolist():
            yield candidate.on_channel(channel_ghz), Decision(CONDITION, applied, channel_ghz=channel_ghz)

    def _grant(self, candidate: Candidate) -> None:
        for victim, row in product(self.victims, candidate.rows):
            victim.admit(candidate, row)
        self.ledger.grant(candidate)

    def _cure(self, candidate: Candidate, applied: list[Finding]) -> Decision:
        undecided: list[Finding] = []  # of a change that fails no test, but that lacks a value
        for changed, decision in self._conditions(candidate, applied):
            found = self._unless_failing(changed)
            if found is not None and not _missing(found):
                self._grant(changed)
                return replace(decision, cured=found)
            undecided = undecided or found or []
        if undecided:
            return Decision(UNKNOWN, applied, missing=_missing(undecided))
        return Decision(REFUSE, applied)

    def with_passing_cut(self, row: int, refusal: Decision) -> Decision:
        """Ask once all are decided, so that the cut also holds beside the stations that were granted later."""
        candidate = Candidate(self.ledger.register, (row,))
        cut_db = _needed_cut_db([*refusal.findings, *self._findings(candidate)])
        if not np.isfinite(cut_db):
            return refusal
        found = self._unless_failing(candidate.with_cut(cut_db))
        if found is None or _missing(found):
            return refusal
        return replace(refusal, passing_cut_db=cut_db)

    def decide(self, row: int) -> Decision:
        register = self.ledger.register
        lacking = register.lacking_for_licence[row]
        if np.isnan(register.frequency_ghz[row]):
            return Decision(UNKNOWN, [], missing=lacking)
        candidate = Candidate(register, (row,))
        applied = self._findings(candidate)
        if lacking:
            return Decision(UNKNOWN, applied, missing=_missing([Finding("", "", "", missing=lacking), *applied]))
        if any(finding.fails for finding in applied):
            return self._cure(candidate, applied)
        if missing := _missing(applied):
            return Decision(UNKNOWN, applied, missing=missing)
        self._grant(candidate)
        return Decision(GRANT, applied)
