"""What `zones` found for a link, and its answer in a sentence."""

import math
from dataclasses import dataclass, field

from geotool.base.wording import excess, listed, share, when
from geotool.model.receivers.earth_station_victim import EARTH_STATION
from geotool.model.receivers.relay.victim import CRITERION
from geotool.model.receivers.sensor.rules import NOT_SHARED
from geotool.model.receivers.victim import LINK_RECEIVER, Cause
from geotool.model.transmitters.link_stations import LINK_ARC, LINK_DRS
from geotool.studies.common.conclusions import RELAY_CRITERION, SPREAD, UNLISTED, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.zones.conclusion import Areas, part_of

SENSOR_THRESHOLD = "sensor threshold"
_CLOSED_BY: dict[str, str] = {
    CRITERION: "too well seen by a relay satellite",
    NOT_SHARED: "closed, since the band is kept for passive sensors",
    SENSOR_THRESHOLD: "full, for a passive sensor",
}
_PROTECTED = {CRITERION: "the relay satellites", LINK_DRS: "the relay satellites", LINK_ARC: "the geostationary arc"}
_ON_THE_GROUND = (EARTH_STATION, LINK_RECEIVER)
_MOST_NAMED = 3


@dataclass(frozen=True)
class LinkFindings:
    areas: Areas = field(metadata=SPREAD)
    link_ghz: float
    link_max_elevation_deg: float  # above or below level
    safe_eirp_dbw_mhz: list[float] | None  # in any azimuth: the least and the greatest of any cell
    most_closed_percent: float | None  # of the azimuths, in any constrained cell
    alone_excess_db: float | None  # of the link alone at a relay satellite, at its worst place and pointing
    untested: list[str] = field(metadata=UNLISTED)
    left_out: int = field(metadata=UNLISTED)  # deployed stations that lack a value
    closed_by: list[Cause] = field(metadata=UNLISTED)  # that of the largest closed zone first
    constrained_by: list[Cause] = field(metadata=UNLISTED)  # as `Roses.widest` lists them
    max_hub_eirp_dbw_mhz: None = None  # a key of every summary of `zones`

    @property
    def exceeded(self) -> bool:
        """Whether the link breaks a rule at some place and pointing."""
        return self.areas.is_restricted


def beam_range(max_elevation_deg: float) -> str:
    return f"within {max_elevation_deg:g}° of level" if max_elevation_deg else "level"


def closed_share(percent: float) -> str:
    """Rounded up, since it is given as a bound."""
    return f"up to {share(math.ceil(10 * percent) / 10)} of directions"


def _victims(rule: str, causes: list[Cause]) -> str:
    """Name the first few victims that one rule protects."""
    if rule not in _ON_THE_GROUND:
        return _PROTECTED.get(rule, f"the limit of {rule}")
    own = (cause.earth_station or cause.receiver for cause in causes if cause.rule == rule)
    names = list(dict.fromkeys(filter(None, own)))
    more = len(names) - _MOST_NAMED
    named = listed([*names[:_MOST_NAMED], f"{more:,} more"] if more > 1 else names)
    plural = "" if len(names) == 1 else "s"
    if rule == EARTH_STATION:
        return f"the earth station{plural} {named}"
    return f"the receiver{plural} of {named or 'existing links'}"


def _why_closed(causes: list[Cause]) -> str:
    reasons = [
        f"too near {_victims(rule, causes)}" if rule in _ON_THE_GROUND else _CLOSED_BY.get(rule, f"closed by {rule}")
        for rule in dict.fromkeys(cause.rule for cause in causes)
    ]
    return ", or ".join(reasons)


def _about_closed(found: LinkFindings, place: str) -> str:
    areas = found.areas
    if areas.excluded_percent:
        part = f"In {share(areas.radio_closed_percent)} of {place}, it is"
    else:
        part = "The rest is" if areas.area_km2["open"] or areas.area_km2["constrained"] else "All of it is"
    return f"{part} {_why_closed(found.closed_by)}."


def _about_constrained(found: LinkFindings, place: str) -> list[str]:
    if not found.areas.area_km2["constrained"]:
        return []
    part = part_of(found.areas.area_percent["constrained"], place)
    beam = beam_range(found.link_max_elevation_deg)
    avoided = f"In {part} it must avoid {closed_share(found.most_closed_percent or 0)}, with its beam {beam}."
    causes = found.constrained_by
    victims = dict.fromkeys(_victims(rule, causes) for rule in dict.fromkeys(cause.rule for cause in causes))
    return [avoided, *when(victims, f"That is mainly to protect {', and '.join(victims)}.")]


def conclusion(found: LinkFindings, place: str) -> str:
    percent = found.areas.area_percent
    article = "An" if int(found.link_ghz) in (8, 11, 18, *range(80, 90)) else "A"
    link = f"{article} {found.link_ghz:g} GHz link"
    if percent["open"] or percent["constrained"]:
        proviso = ", if it avoids some directions" if percent["constrained"] else ""
        answer = f"{link} may be built in {part_of(100 - percent['closed'], place)}{proviso}."
    else:
        answer = f"{link} may not be built anywhere in {place}."
    excess_db = found.alone_excess_db or 0.0
    alone = f"In its worst direction, it would alone exceed {RELAY_CRITERION} by up to {excess(excess_db)}."
    return headline(
        answer,
        *when(found.closed_by, _about_closed(found, place)),
        *_about_constrained(found, place),
        *when(excess_db > 0, alone),
        *when(found.untested, f"Not tested: {listed(found.untested)}."),
        *left_out_sentence(found.left_out),
    )
