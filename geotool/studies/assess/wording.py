"""Findings and decisions in words that an applicant can read."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geotool.base.wording import LEAST_SHOWN_DB, counted, excess, figure, listed, margin, when
from geotool.model.dataset import ANY_POWER, WRONG_ROW
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.own_rules import LIMIT
from geotool.model.receivers.relay.victim import RELAY
from geotool.model.receivers.victim import Finding, worst
from geotool.radio.decibels import from_db, to_db
from geotool.result import labels
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.decision import CONDITION, GRANT, IMPOSSIBLE, NO_PLAN, REFUSE, Decision

_VALUES = {
    ANY_POWER: "the e.i.r.p. or the transmitter's power",
    "frequency_ghz": "the frequency",
    "bandwidth_mhz": "the bandwidth",
    "gain_dbi": "the antenna's gain",
    "azimuth_deg": "the antenna's azimuth",
    "elevation_deg": "the antenna's elevation",
    "lat": "its position",
    "lon": "its position",
    WRONG_ROW: "valid values in its row",
    "rx_lat": "the place of the far end",
    "rx_lon": "the place of the far end",
    IMPOSSIBLE: "a far end that it can reach",
    NO_PLAN: "a frequency, or a channel plan that has its band and width",
}
_POLARIZATIONS = {"H": "horizontal", "V": "vertical"}
_MOST_NAMED = 3
_SAME_DB = 0.05


class Over(NamedTuple):
    """A victim whose whole sum is over its limit, whether or not the station is built."""

    excess_db: float
    subject: str


def values(missing: str) -> str:
    named = (_VALUES.get(name, f"the {labels.words(name)}") for name in missing.split(", "))
    return listed(list(dict.fromkeys(named)))


def some_named(names: Sequence[str]) -> str:
    return listed([*names[:_MOST_NAMED], *when(len(names) > _MOST_NAMED, f"{len(names) - _MOST_NAMED:,} more")])


def is_accepted(finding: Finding) -> bool:
    """Tell whether it is a conflict inside one owner's network, and was let pass for that."""
    return finding.own_network and not finding.fails and not finding.margin_db >= 0


def already_over(findings: Iterable[Finding]) -> list[Over]:
    """Return each such victim once, the worst first."""
    found: dict[str, float] = {}
    for each in findings:
        excess_db = each.others - each.limit if each.fails else each.over_db
        if excess_db > 0 and each.victim_kind != OWN_RECEIVER and not is_accepted(each):
            found[each.subject] = max(excess_db, found.get(each.subject, 0))
    return sorted(map(Over, found.values(), found), reverse=True)


def as_decided(decision: Decision) -> Sequence[Finding]:
    """Return the findings of a station under its condition, if it has one."""
    return decision.cured or decision.findings


def worst_failure(findings: Iterable[Finding]) -> Finding | None:
    return worst(each for each in findings if each.fails)


def standing(finding: Finding) -> str:
    """Say how far a finding is over or under which limit."""
    is_rule = finding.victim_kind == LIMIT
    if np.isnan(finding.margin_db) and finding.ends:
        return f"too strong at {finding.subject}, since {(finding.remark or '').rpartition('; ')[2]}"
    if not np.isfinite(finding.margin_db):
        return f"not allowed by {finding.victim}" if is_rule else f"over the limit at {finding.subject}, which is full"
    limit = f"the limit of {finding.victim}" if is_rule else f"the limit at {finding.subject}"
    if finding.over_db > 0 and abs(finding.over_db + finding.margin_db) > _SAME_DB:
        limit = f"what may still be added at {finding.subject}"
    if finding.margin_db < 0:
        return f"{excess(-finding.margin_db)} over {limit}"
    if finding.margin_db < LEAST_SHOWN_DB:
        return f"just within {limit}"
    return f"{margin(finding.margin_db)} under {limit}"


def _figures(finding: Finding) -> str | None:
    """Give a failure's level and its limit."""
    if finding.figures or finding.budget is None:
        return finding.figures
    level_db = float(to_db(from_db(finding.budget.total_db) + np.nan_to_num(from_db(finding.others))))
    limit = f"a limit of {figure(round(finding.limit, 1))}"
    if abs(finding.limit - level_db - finding.margin_db) < _SAME_DB:
        return f"{level_db:.1f} {finding.unit} against {limit}"
    if finding.over_db > 0:
        return f"{finding.limit + finding.over_db:.1f} {finding.unit} from all stations, against {limit}"
    return None


def _as_found(finding: Finding, who: str = "it") -> str:
    if finding.victim_kind == OWN_RECEIVER:
        who = "interference from other stations"
    figures = _figures(finding) if finding.fails else None
    remark = f" ({finding.remark})" if finding.ends and finding.remark and finding.margin_db < 0 else ""
    return f"{who} is {standing(finding)}" + (f": {figures}" if figures else "") + remark


def _ghz(frequency_ghz: float) -> str:
    return f"{figure(frequency_ghz, 9)} GHz"


def cure(decision: Decision) -> str | None:
    """Give a condition in a few words, or else what the applicant can do."""
    changes = [
        *when(decision.channel_ghz, f"{'use' if decision.assigned else 'move to'} {_ghz(decision.channel_ghz or 0)}"),
        *when(decision.polarization, f"polarization {decision.polarization}"),
        *when(decision.backoff_db, f"{decision.backoff_db:.1f} dB less"),
    ]
    if changes:
        return ", ".join(changes)
    if decision.passing_cut_db:
        return f"apply again with {decision.passing_cut_db:.1f} dB less"
    if decision.missing:
        return f"give {values(decision.missing)}"
    cures = ", and ".join(dict.fromkeys(each.cure for each in decision.findings if each.cure))
    left = worst_failure(each for each in decision.findings if not each.cure and each.victim_kind != LIMIT)
    if cures and left:
        return f"{cures}, and apply again: it is also {standing(left)}"
    return cures or None


def _changes(decision: Decision) -> list[str]:
    moved = f"it {'uses' if decision.assigned else 'moves to'} {_ghz(decision.channel_ghz or 0)}"
    return [
        *when(decision.channel_ghz, moved + (" in the other half of the band" if decision.swapped else "")),
        *when(decision.polarization, f"its polarization is {_POLARIZATIONS.get(decision.polarization or '')}"),
        *when(decision.backoff_db, f"its power is cut by {decision.backoff_db:.1f} dB"),
    ]


def _channel(decision: Decision) -> list[str]:
    """Say where a new channel comes from, and whether someone must check it."""
    if decision.channel_ghz is None:
        return []
    if decision.plan is None:
        return ["That frequency is on no known plan, so it must be checked against the national one."]
    doubt = "" if decision.plan_confirmed else " It is not confirmed, so the channel must be checked."
    return [f"The plan is {decision.plan}.{doubt}"]


def conditions(decision: Decision) -> str:
    """Word what a schedule says beside the figures that are granted."""
    moved = "Channel assigned" if decision.assigned else "Channel changed"
    said = [
        *when(decision.channel_ghz, moved + (", high and low swapped." if decision.swapped else ".")),
        *when(decision.channel_ghz and not decision.plan_confirmed, "Check it against the national plan."),
        *when(decision.polarization, f"Polarization {decision.polarization} is required."),
        *when(decision.backoff_db, f"Power cut by {decision.backoff_db:.1f} dB."),
        *when(any(map(is_accepted, as_decided(decision))), "Conflicts in its own network are the owner's risk."),
    ]
    return " ".join(said) or "None."


class Grounds:
    """The decision on one row, and why."""

    def __init__(self, assessment: Assessment, decision: Decision, working: Sequence[str]) -> None:
        self.decision = decision
        self.working = working
        self.labels = assessment.labels
        self.max_backoff_db = assessment.application.scenario.assess.max_backoff_db
        partner = decision.partner
        self.partner_name = "" if partner is None else str(self.labels[partner])
        is_applied_for = partner is not None and partner < len(assessment.decisions)
        self.partner = assessment.decisions[partner or 0] if is_applied_for else None

    def _names(self, rows: Sequence[int]) -> str:
        return some_named([str(self.labels[row]) for row in rows])

    def _why(self) -> list[str]:
        tried = "On the best channel" if self.decision.assigned else "As applied for"
        if failure := worst_failure(self.decision.findings):
            return [f"{tried}, {_as_found(failure)}."]
        if self.partner and (failure := worst_failure(self.partner.findings)):
            other = f"Its other direction, {self.partner_name}, fails, and the two are decided together."
            return [other, f"There, {_as_found(failure, 'that station')}."]
        return []

    def _tightest(self, opening: str) -> list[str]:
        tightest = worst(each for each in as_decided(self.decision) if not each.margin_db < 0)
        return [f"{opening}, {_as_found(tightest)}."] if tightest else []

    def _granted(self) -> list[str]:
        decision = self.decision
        answer = f"Granted: {listed(_changes(decision))}." if _changes(decision) else "Granted as applied for."
        together = f"Its other direction, {self.partner_name}, has a condition, without which neither may be built."
        other = when(self.partner and self.partner.decision == CONDITION, together)
        return [answer, *_channel(decision), *other, *self._tightest("In the tightest test")]

    def _on_condition(self) -> list[str]:
        return [
            f"Granted on condition that {listed(_changes(self.decision))}.",
            *_channel(self.decision),
            *self._why(),
            "With that change it passes every test.",
            *self._tightest("In the tightest"),
        ]

    def _refused(self) -> list[str]:
        decision = self.decision
        cut = f"No cut in power of up to {figure(self.max_backoff_db)} dB passes every test"
        plan = f" The plan is {decision.plan}." if decision.plan else ""
        tried = f"{cut}, and no other channel was found that does.{plan}"
        if self.partner_name and self.partner is None:
            tried = f"{cut}. It cannot move alone: its other direction, {self.partner_name}, is licensed already."
        deeper = when(decision.passing_cut_db, f"It would pass with {decision.passing_cut_db or 0:.1f} dB less.")
        return ["Refused.", *self._why(), tried, *deeper]

    def _undecided(self) -> list[str]:
        missing = self.decision.missing or (self.partner and self.partner.missing) or ""
        impossible = "Its far end is too far away for a link, or for its signal to arrive. Check the signs and digits."
        whose = "" if self.decision.missing else f" for its other direction, {self.partner_name}"
        return [
            "It cannot be decided yet.",
            *when(IMPOSSIBLE in missing, impossible),
            f"Please give {values(missing)}{whose}.",
            *self._why(),
        ]

    def _remarks(self) -> list[str]:
        decision = self.decision
        found = as_decided(decision)
        remarks = []
        if accepted := [each for each in found if is_accepted(each)]:
            conflicts = counted(len(accepted), "conflict is", "conflicts are")
            deepest = _as_found(min(accepted, key=lambda each: each.rank))
            remarks.append(f"Inside its owner's network, {conflicts} accepted. At worst, {deepest}.")
        if over := already_over(found):
            named = some_named([f"by {excess(each.excess_db)} at {each.subject}" for each in over])
            little = " This station adds little enough to pass." if decision.decision in (GRANT, CONDITION) else ""
            remarks.append(f"The sum of all stations is already over the limit, {named}.{little}")
        if decision.clashes:
            remarks.append(
                f"High and low clash: at one of its sites, the other half of the band is used by"
                f" {self._names(decision.clashes)}. That may swamp a receiver there."
            )
        if decision.untested_nearby:
            remarks.append(f"Not tested against {self._names(decision.untested_nearby)} nearby, for lack of a value.")
        return remarks

    def __str__(self) -> str:
        answers = {GRANT: self._granted, CONDITION: self._on_condition, REFUSE: self._refused}
        answer = answers.get(self.decision.decision, self._undecided)
        return " ".join([*answer(), *self.working, *self._remarks()])


def verdict_on_level(finding: Finding, level_db: float) -> str:
    """What stands under a budget: how its level leads to the margin."""
    sentences = [f"The limit is {finding.limit:.2f} {finding.unit}."]
    if np.isfinite(finding.others):
        together_db = to_db(from_db(level_db) + from_db(finding.others))
        sentences.append(f"Other stations give {finding.others:.2f}, which makes {together_db:.2f} in all.")
    if finding.victim_kind == RELAY:
        sentences.append("The margin is how far this station's power could rise, at the worst pointing of the beam.")
    return " ".join(sentences)
