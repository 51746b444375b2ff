"""Findings and decisions in words that an applicant can read."""

import numpy as np

from geotool.base.wording import LEAST_SHOWN_DB, excess, figure, listed, margin
from geotool.model.dataset import ANY_POWER, WRONG_ROW
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.own_rules import LIMIT
from geotool.model.receivers.relay.victim import RELAY
from geotool.model.receivers.victim import Finding, worst
from geotool.radio.decibels import from_db, to_db
from geotool.result import labels
from geotool.studies.assess.decide import CONDITION, GRANT, REFUSE, Decision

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
}


def values(missing: str) -> str:
    named = (_VALUES.get(name, f"the {labels.words(name)}") for name in missing.split(", "))
    return listed(list(dict.fromkeys(named)))


def standing(finding: Finding) -> str:
    """How far over or under which limit."""
    is_rule = finding.victim_kind == LIMIT
    if not np.isfinite(finding.margin_db):
        return f"not allowed by {finding.victim}" if is_rule else f"over the limit at {finding.subject}, which is full"
    limit = f"the limit of {finding.victim}" if is_rule else f"the limit at {finding.subject}"
    if finding.margin_db < 0:
        return f"{excess(-finding.margin_db)} over {limit}"
    if finding.margin_db < LEAST_SHOWN_DB:
        return f"just within {limit}"
    return f"{margin(finding.margin_db)} under {limit}"


def _as_found(finding: Finding) -> str:
    if finding.victim_kind != OWN_RECEIVER:
        return f"it is {standing(finding)}"
    return f"interference from other stations is {standing(finding)}"


def cure(decision: Decision) -> str | None:
    if decision.channel_ghz is not None:
        return f"move to {figure(decision.channel_ghz, 9)} GHz"
    if decision.backoff_db:
        return f"{decision.backoff_db:.1f} dB less"
    if decision.passing_cut_db:
        return f"apply again with {decision.passing_cut_db:.1f} dB less"
    if decision.missing:
        return f"give {values(decision.missing)}"
    cures = ", and ".join(dict.fromkeys(each.cure for each in decision.findings if each.cure))
    left = worst(each for each in decision.findings if each.fails and not each.cure and each.victim_kind != LIMIT)
    if cures and left:
        return f"{cures}, and apply again: it is also {standing(left)}"
    return cures or None


def _condition(decision: Decision) -> str:
    if decision.channel_ghz is not None:
        return f"it moves to {figure(decision.channel_ghz, 9)} GHz"
    return f"its power is cut by {decision.backoff_db:.1f} dB"


def reason(decision: Decision, max_backoff_db: float) -> str:
    """The decision, and why."""
    tightest = worst(decision.findings)
    if decision.decision == GRANT:
        closest = f" In the tightest test, {_as_found(tightest)}." if tightest else ""
        return f"Granted as applied for.{closest}"
    why = f" As applied for, {_as_found(tightest)}." if tightest and tightest.fails else ""
    if decision.decision == CONDITION:
        remaining = worst(decision.cured)
        left = f" In the tightest, {_as_found(remaining)}." if remaining else ""
        return f"Granted on condition that {_condition(decision)}.{why} With that change it passes every test.{left}"
    if decision.decision == REFUSE:
        cut = f"No cut in power of up to {figure(max_backoff_db)} dB passes every test"
        deeper = f" It would pass with {decision.passing_cut_db:.1f} dB less." if decision.passing_cut_db else ""
        return f"Refused.{why} {cut}, and no other channel was found that does.{deeper}"
    return f"It cannot be decided yet. Please give {values(decision.missing or '')}.{why}"


def verdict_on_level(finding: Finding, level_db: float) -> str:
    """What stands under a budget: how its level leads to the margin."""
    sentences = [f"The limit is {finding.limit:.2f} {finding.unit}."]
    if np.isfinite(finding.others):
        together_db = to_db(from_db(level_db) + from_db(finding.others))
        sentences.append(f"Other stations give {finding.others:.2f}, which makes {together_db:.2f} in all.")
    if finding.victim_kind == RELAY:
        sentences.append("The margin is how far this station's power could rise, at the worst pointing of the beam.")
    return " ".join(sentences)
