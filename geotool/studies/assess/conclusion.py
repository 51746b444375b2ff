"""What `assess` found, its answer in a sentence, and its stated limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from geotool.base.wording import counted, figure, listed, when
from geotool.model.receivers.link import limit_dbw_mhz
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.victim import Finding
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.assess.wording import standing
from geotool.studies.common.conclusions import Rows, headline
from geotool.studies.common.limits import ALONG_GROUND, LINKS, SEPARATION, toward_relays

_CRITERION = (
    "A link's criterion, and the coupling between neighbouring channels, follow F.758, whose text was not at hand. They"
    " are not confirmed, nor are the limits of the Radio Regulations. No credit is taken for polarization."
)
_ALONE = {
    "grant": "The station is granted as applied for",
    "condition": "The station is granted on a condition",
    "refuse": "The station is refused",
    "unknown": "The station cannot be decided for lack of a value",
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
    decisions: Rows


def _counts(found: Findings) -> str:
    counts = {name: getattr(found, name) for name in _ALONE}
    if found.stations == 1:
        return _ALONE[next(name for name, count in counts.items() if count)]
    if found.grant == found.stations:
        return f"All {found.stations:,} stations are granted as applied for"
    parts = [
        *when(found.refuse, f"{counted(found.refuse, 'is', 'are')} refused"),
        *when(found.unknown, f"{found.unknown:,} cannot be decided for lack of a value"),
        *when(found.condition, f"{counted(found.condition, 'is', 'are')} granted on a condition"),
        *when(found.grant, f"{counted(found.grant, 'is', 'are')} granted as applied for"),
    ]
    return f"Of {found.stations:,} stations, {listed(parts)}"


def _the_worst(name: str, finding: Finding) -> str:
    if finding.victim_kind == OWN_RECEIVER:
        return f"As applied for, {name} is the worst: interference from other stations is {standing(finding)}."
    return f"As applied for, {name} is the worst: {standing(finding)}."


def conclusion(found: Findings, tested: Sequence[tuple[str, Finding]], only_granted: bool) -> str:
    """`tested` has every finding, with the id of its station."""
    sentences = [f"{_counts(found)}.", *when(only_granted, "Only what an earlier assessment granted was tested.")]
    if failing := [(name, finding) for name, finding in tested if finding.fails]:
        sentences.append(_the_worst(*min(failing, key=lambda named: named[1].rank)))
    if found.untested:
        sentences.append(f"{counted(found.untested, 'row')} of the register could not be tested, for lack of a value.")
    if not found.existing_stations:
        sentences.append("No existing station was given, so none was tested.")
    if found.links_only:
        which = "" if found.links_only == found.stations else f" for {found.links_only:,} of the stations"
        sentences.append(f"Only the links were tested{which}: geotool has no satellite rule for that band.")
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
        "At an existing receiver, that limit holds for all that this application adds. At a new receiver, it holds for"
        " all stations together.",
        f"A station on a neighbouring channel counts {figure(-settings.adjacent_db)} dB less than on the same one.",
        "Hubs, base stations and subscribers count as sources, and are not tested as victims.",
        "The sums at satellites count the register and this application"
        + (", and hubs that are assumed for cities." if assumes_cities else ". No hubs are assumed for cities."),
        "Stations are decided in the order of the application. Each that is granted counts against the later ones.",
    )


def limits(scenario: Scenario, assumes_cities: bool, of_earth_stations: tuple[str, ...]) -> StatedLimits:
    layers = ("stations", *when(assumes_cities, "cities"))
    return toward_relays(scenario, layers, ALONG_GROUND, _CRITERION, LINKS, SEPARATION, *of_earth_stations)
