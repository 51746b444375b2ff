"""What `zones` found for a link, and its answer in a sentence."""

import math
from dataclasses import dataclass, field

from geotool.base.wording import excess, listed, share, when
from geotool.model.receivers.relay.victim import CRITERION
from geotool.model.receivers.sensor.rules import NOT_SHARED
from geotool.studies.common.conclusions import RELAY_CRITERION, SPREAD, UNLISTED, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.zones.conclusion import Areas, part_of
from geotool.studies.zones.mapping import Kind

SENSOR_THRESHOLD = "sensor threshold"
_CLOSED_BY: dict[str | None, str] = {
    CRITERION: "too well seen by a relay satellite",
    NOT_SHARED: "closed, since the band is kept for passive sensors",
    SENSOR_THRESHOLD: "full, for a passive sensor",
}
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
    closed_by: list[Kind] = field(metadata=UNLISTED)  # the largest closed zone first
    max_hub_eirp_dbw_mhz: None = None  # a key of every summary of `zones`

    @property
    def exceeded(self) -> bool:
        """Whether the link breaks a rule at some place and pointing."""
        return bool(self.areas.area_km2["constrained"] or self.areas.area_km2["closed"])


def beam_range(max_elevation_deg: float) -> str:
    return f"within {max_elevation_deg:g}° of level" if max_elevation_deg else "level"


def closed_share(percent: float) -> str:
    """Rounded up, since it is given as a bound."""
    return f"up to {share(math.ceil(10 * percent) / 10)} of directions"


def _why_closed(kinds: list[Kind]) -> str:
    stations = list(dict.fromkeys(kind.earth_station for kind in kinds if kind.earth_station))
    rules = dict.fromkeys(kind.rule for kind in kinds if not kind.earth_station)
    named = stations[:_MOST_NAMED] + when(len(stations) > _MOST_NAMED, f"{len(stations) - _MOST_NAMED:,} more")
    near = f"too near the earth station{'s' if len(stations) > 1 else ''} {listed(named)}"
    return listed([*when(stations, near), *(_CLOSED_BY.get(rule, f"closed by {rule}") for rule in rules)], "or")


def conclusion(found: LinkFindings, place: str) -> str:
    percent = found.areas.area_percent
    article = "An" if int(found.link_ghz) in (8, 11, 18, *range(80, 90)) else "A"
    link = f"{article} {found.link_ghz:g} GHz link"
    if percent["open"] or percent["constrained"]:
        proviso = ", if it avoids some directions" if percent["constrained"] else ""
        answer = f"{link} may be built in {part_of(100 - percent['closed'], place)}{proviso}."
        closed = f"The rest is {_why_closed(found.closed_by)}."
    else:
        answer = f"{link} may not be built anywhere in {place}."
        closed = f"All of it is {_why_closed(found.closed_by)}."
    avoided = (
        f"In {part_of(percent['constrained'], place)} it must avoid {closed_share(found.most_closed_percent or 0)},"
        f" with its beam {beam_range(found.link_max_elevation_deg)}."
    )
    excess_db = found.alone_excess_db or 0.0
    alone = f"In its worst direction, it would alone exceed {RELAY_CRITERION} by up to {excess(excess_db)}."
    return headline(
        answer,
        *when(percent["closed"], closed),
        *when(percent["constrained"], avoided),
        *when(excess_db > 0, alone),
        *when(found.untested, f"Not tested: {listed(found.untested)}."),
        *left_out_sentence(found.left_out),
    )
