"""What `assess` found, its answer in a sentence, and its stated limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geotool.base.messages import advice, column, option
from geotool.base.wording import all_of, counted, excess, figure, listed, when
from geotool.model.links.receivers import limit_dbw_mhz, short_term_limit_dbw_mhz
from geotool.model.links.signal import FAILS
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.victim import Finding
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.decision import CONDITION, GRANT, REFUSE, UNKNOWN, Decision
from geotool.studies.assess.wording import already_over, as_decided, is_accepted, some_named, standing
from geotool.studies.common.conclusions import Rows, headline
from geotool.studies.common.limits import ALONG_GROUND, LINKS, SEPARATION, toward_relays

_CRITERION = (
    "A link's long-term criterion follows F.758, whose text was not at hand. It is not confirmed, nor are the"
    " short-term criterion, ETSI's antenna envelopes and the limits of the Radio Regulations."
)
_COUPLING = (
    "Every emission is given the FCC's mask (47 CFR 101.111), and every receiver a filter of the same shape. Real"
    " equipment differs, and overload is allowed for only by a floor on the coupling."
)
# In the order of the headline.
_DECIDED = {
    REFUSE: "{be} refused",
    UNKNOWN: "cannot be decided for lack of a value",
    CONDITION: "{be} granted on a condition",
    GRANT: "{be} granted as applied for",
}


@dataclass(frozen=True)
class Findings:
    stations: int
    grant: int
    condition: int
    refuse: int
    unknown: int
    least_margin_db: float | None  # as applied for
    existing_stations: int
    untested: int  # existing stations that lack a value
    links_only: int  # new stations outside the bands for which there are satellite rules
    without_unwanted: int  # new base stations that state no unwanted emission
    changed_by_accepting_own: int  # decisions
    decisions: Rows


def _counts(found: Findings, decisions: Sequence[Decision]) -> str:
    counts = {name: count for name in _DECIDED if (count := getattr(found, name))}
    worst = _DECIDED[next(iter(counts))]
    if found.stations == 1:
        return f"The station {worst.format(be='is')}"
    if len(decisions) == found.stations == 2 and decisions[0].partner == 1:
        return f"The two-way link {worst.format(be='is')}"
    if found.unknown == found.stations:
        return f"None of the {found.stations:,} stations can be decided, for lack of a value"
    if len(counts) == 1:
        return f"{all_of(found.stations, 'station').capitalize()} {worst.format(be='are')}"
    parts = [f"{count:,} {_DECIDED[name].format(be='is' if count == 1 else 'are')}" for name, count in counts.items()]
    return f"Of {found.stations:,} stations, {listed(parts)}"


def _channels(assessment: Assessment) -> list[str]:
    """Name the channels that were chosen, and say how a link with no frequency can ask for one."""
    given = [
        f"{figure(each.channel_ghz, 9)} GHz for {label}"
        for label, each in zip(assessment.labels, assessment.decisions, strict=False)
        if each.assigned and each.channel_ghz is not None
    ]
    register = assessment.register
    unasked = register.point_to_point & np.isnan(register.frequency_ghz) & np.isnan(register.data["band_ghz"])
    count = int(unasked[assessment.new].sum())
    ask = advice(f"To have a channel chosen, give the band in the column {column('band_ghz')}.")
    return [
        *when(given, f"{counted(len(given), 'station was', 'stations were')} given a channel: {some_named(given)}."),
        *when(count, f"{counted(count, 'link has', 'links have')} neither a frequency nor a band. {ask}"),
    ]


def _one_way(assessment: Assessment) -> list[str]:
    """Tell of the granted links whose far end has no licence, since one row is easily taken for both directions."""
    new = assessment.new
    register = assessment.register
    has_far_end = register.point_to_point[new] & ~np.isnan(register.length_km[new])
    alone = new[assessment.is_granted & has_far_end & (assessment.network.partner[new] < 0)]
    named = some_named([str(label) for label in assessment.labels[alone]])
    both = advice(
        f"For the way back too, give {column('return_frequency_ghz')}, or {column('return_eirp_dbw')} with a band."
    )
    return when(len(alone), f"Only one direction was applied for, so the far end may not send: {named}. {both}")


def _the_worst(name: str, finding: Finding) -> str:
    if finding.victim_kind == OWN_RECEIVER:
        return f"As applied for, {name} is the worst: interference from other stations is {standing(finding)}."
    return f"As applied for, {name} is the worst: {standing(finding)}."


def _left_over(assessment: Assessment) -> list[str]:
    """Tell of the limits that stay exceeded after the decision."""
    decided = [each for decision in assessment.decisions for each in as_decided(decision)]
    applied = [each for decision in assessment.decisions for each in decision.findings]
    sentences = []
    if over := already_over([*decided, *(each for each in applied if each.fails)]):
        others = f" It is also over at {counted(len(over) - 1, 'more victim')}." if len(over) > 1 else ""
        excess_db, subject = over[0]
        sentences.append(f"The sum of all stations is already {excess(excess_db)} over the limit at {subject}.{others}")
    if accepted := [each for each in decided if is_accepted(each)]:
        deepest = standing(min(accepted, key=lambda each: each.rank))
        conflicts = counted(len(accepted), "conflict is", "conflicts are")
        sentences.append(f"Inside one owner's network, {conflicts} accepted. The worst is {deepest}.")
    return sentences


def _not_working(assessment: Assessment) -> list[str]:
    """Tell of the links that may be built, but that will not work."""
    working = assessment.working
    failing = assessment.is_granted & (working.verdict == FAILS)
    if not failing.any():
        return []
    named = some_named([str(label) for label in assessment.labels[assessment.new[failing]]])
    by_cut = int((failing & working.fails_by_cut).sum())
    cause = f" For {by_cut:,}, the cut in power is the cause." if by_cut else ""
    granted = counted(int(failing.sum()), "station that is", "stations that are")
    return [f"{granted} granted will not work: {named}.{cause} " + advice("`geotool link` gives remedies.")]


def is_exceeded(assessment: Assessment) -> bool:
    fails = any(each.fails for decision in assessment.decisions for each in decision.findings)
    return fails or bool(_left_over(assessment))


def conclusion(found: Findings, assessment: Assessment) -> str:
    only_granted = assessment.application.new.only_granted
    decisions = assessment.decisions
    tested = [
        (str(assessment.labels[row]), each) for row, decision in enumerate(decisions) for each in decision.findings
    ]
    sentences = [
        f"{_counts(found, decisions)}.",
        *when(only_granted, "Only what an earlier assessment granted was tested."),
    ]
    if failing := [(name, finding) for name, finding in tested if finding.fails]:
        sentences.append(_the_worst(*min(failing, key=lambda named: named[1].rank)))
    sentences += _left_over(assessment) + _not_working(assessment)
    if found.changed_by_accepting_own:
        changed = counted(found.changed_by_accepting_own, "decision")
        remedy = advice(f"{option('accept_own')} accepts them.")
        sentences.append(f"{changed} would change if conflicts inside one owner's network were accepted. {remedy}")
    sentences += _channels(assessment) + _one_way(assessment)
    if assessment.withdrawn:
        sentences.append(f"{counted(len(assessment.withdrawn), 'transmitter')} of the register must be withdrawn.")
    if found.untested:
        sentences.append(f"{counted(found.untested, 'row')} of the register could not be tested, for lack of a value.")
    if not found.existing_stations:
        sentences.append("No existing station was given, so none was tested.")
    if found.links_only:
        which = "" if found.links_only == found.stations else f" for {found.links_only:,} of the stations"
        sentences.append(f"No satellite was tested{which}: geotool has no rule for them in that band.")
    if found.without_unwanted:
        which = counted(found.without_unwanted, "base station")
        sentences.append(f"Resolution 750 was not tested for {which} with no stated unwanted emission.")
    return headline(*sentences)


def assumptions(scenario: Scenario, assumes_cities: bool) -> tuple[str, ...]:
    settings = scenario.assess
    return (
        f"A link's receiver has a noise figure of {figure(settings.noise_figure_db)} dB, and accepts a ratio of"
        f" interference to noise of {figure(settings.i_over_n_db)} dB. Its limit is thus"
        f" {figure(limit_dbw_mhz(settings))} dBW/MHz, which may be exceeded for {figure(settings.percent)} % of the"
        " time.",
        "That limit holds for all stations together, the existing ones too. Where they exceed it already, an"
        f" application passes if all that it adds is {figure(settings.negligible_db)} dB under the limit.",
        f"Each source alone must also keep {figure(short_term_limit_dbw_mhz(settings))} dBW/MHz for all but"
        f" {figure(settings.short_term_percent)} % of the time.",
        f"A transmitter within {figure(settings.same_site_m)} m of another link's receiver may not overlap its"
        " channel.",
        "Other channels count by what an emission leaks and a receiver lets in. Opposite polarizations count by the"
        " antennas' envelopes, and an unknown one earns nothing.",
        "Hubs and base stations receive on their own channel, with the pattern with which they send. Hubs, base"
        " stations and subscribers count against each other only where their owners are known to differ.",
        "The two directions of a link are granted together or not at all.",
        f"A link works if its path is clear, and it is available for {figure(scenario.link.availability_percent)} % of"
        f" the year (P.530), at {scenario.link.modulation} where it states no modulation. No grant depends on that.",
        "The sums at satellites count the register and this application"
        + (", and hubs that are assumed for cities." if assumes_cities else ". No hubs are assumed for cities."),
        "Stations are decided in the order of the application. Each that is granted counts against the later ones.",
    )


def limits(scenario: Scenario, assumes_cities: bool, of_earth_stations: tuple[str, ...]) -> StatedLimits:
    layers = ("stations", *when(assumes_cities, "cities"))
    return toward_relays(scenario, layers, ALONG_GROUND, _CRITERION, _COUPLING, LINKS, SEPARATION, *of_earth_stations)
