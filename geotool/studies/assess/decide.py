"""The decision on each new station, in the order of the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.victim import Finding, Test

GRANT = "grant"
CONDITION = "condition"
REFUSE = "refuse"
UNKNOWN = "unknown"
_STEP_DB = 0.1  # of a cut, which is rounded up
_MOST_CHANNELS = 400  # that are tried


@dataclass(frozen=True)
class Decision:
    decision: str
    findings: list[Finding]  # as applied for
    backoff_db: float = 0.0
    channel_ghz: float | None = None
    missing: str | None = None
    cured: Sequence[Finding] = ()  # the findings under its condition
    passing_cut_db: float | None = None  # of a refused station: a cut that passes, but is too deep for a condition


def _needed_cut_db(findings: Sequence[Finding]) -> float:
    least_db = min(finding.headroom_db for finding in findings)
    return float(np.round(np.ceil(-least_db / _STEP_DB + 1e-6) * _STEP_DB, 6))


def _missing(findings: Sequence[Finding]) -> str | None:
    names = [name for finding in findings if finding.missing for name in finding.missing.split(", ")]
    return ", ".join(dict.fromkeys(names)) or None


class Decider:
    def __init__(self, register: StationRegister, tests: Sequence[Test]) -> None:
        """The tests that most often rule out a channel should come first."""
        self.register = register
        self.tests = tests
        self.settings = register.scenario.assess

    def _findings(self, row: int) -> list[Finding]:
        return [finding for test in self.tests for finding in test.findings(row)]

    def _unless_failing(self, row: int) -> list[Finding] | None:
        found: list[Finding] = []
        for test in self.tests:
            found += test.findings(row)
            if any(finding.fails for finding in found):
                return None
        return found

    def _other_channels_ghz(self, row: int) -> Iterator[float]:
        """Whole widths away, within the band; the nearest first, and of two the lower."""
        centre_ghz = float(self.register.frequency_ghz[row])
        width_ghz = float(self.register.bandwidth_mhz[row]) / 1e3
        band = next((band for band in self.settings.bands_ghz if band[0] <= centre_ghz < band[1]), None)
        if band is None or np.isnan(width_ghz):
            return
        for steps in range(1, _MOST_CHANNELS // 2 + 1):
            for side in (-1, 1):
                tried_ghz = round(centre_ghz + side * steps * width_ghz, 9)
                if band[0] - 1e-9 <= tried_ghz - width_ghz / 2 and tried_ghz + width_ghz / 2 <= band[1] + 1e-9:
                    yield tried_ghz

    def _promising_channels_ghz(self, row: int) -> list[float]:
        channels_ghz = np.array(list(self._other_channels_ghz(row)))
        for test in self.tests:
            channels_ghz = channels_ghz[~test.rules_out(row, channels_ghz)] if len(channels_ghz) else channels_ghz
        return list(channels_ghz.tolist())

    def _cure(self, row: int, applied: list[Finding]) -> Decision:
        """The register is left with the change that is granted, or else as it was."""
        register = self.register
        undecided: list[Finding] = []  # of a change that fails no test, but that lacks a value
        cut_db = _needed_cut_db(applied)
        if cut_db <= self.settings.max_backoff_db:
            with register.trying(row, backoff_db=cut_db) as keep:
                found = self._unless_failing(row)
                if found is not None and not _missing(found):
                    keep()
                    return Decision(CONDITION, applied, backoff_db=cut_db, cured=found)
                undecided = found or []

        # Only the tests of links, earth stations and the sensor depend much on the channel.
        hopeless = any(finding.fails and finding.on_every_channel for finding in applied)
        for channel_ghz in () if hopeless else self._promising_channels_ghz(row):
            with register.trying(row, frequency_ghz=channel_ghz) as keep:
                found = self._unless_failing(row)
                if found is not None and not _missing(found):
                    keep()
                    return Decision(CONDITION, applied, channel_ghz=channel_ghz, cured=found)
                undecided = undecided or found or []
        if undecided:
            return Decision(UNKNOWN, applied, missing=_missing(undecided))
        return Decision(REFUSE, applied)

    def with_passing_cut(self, row: int, refusal: Decision) -> Decision:
        """Ask once all are decided, so that the cut also holds beside the stations that were granted later."""
        cut_db = _needed_cut_db([*refusal.findings, *self._findings(row)])
        if not np.isfinite(cut_db):
            return refusal
        with self.register.trying(row, backoff_db=cut_db):
            found = self._unless_failing(row)
        if found is None or _missing(found):
            return refusal
        return replace(refusal, passing_cut_db=cut_db)

    def decide(self, row: int) -> Decision:
        register = self.register
        lacking = register.lacking_for_licence[row]
        if np.isnan(register.frequency_ghz[row]):
            return Decision(UNKNOWN, [], missing=lacking)
        applied = self._findings(row)
        if lacking:
            return Decision(UNKNOWN, applied, missing=_missing([Finding("", "", missing=lacking), *applied]))
        if any(finding.fails for finding in applied):
            decision = self._cure(row, applied)
        elif missing := _missing(applied):
            decision = Decision(UNKNOWN, applied, missing=missing)
        else:
            decision = Decision(GRANT, applied)
        if decision.decision in (GRANT, CONDITION):
            for test in self.tests:
                test.admit(row)
        return decision
