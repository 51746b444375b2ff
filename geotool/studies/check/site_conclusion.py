"""What `check` found at one site, and its answer in a sentence."""

import math
from dataclasses import dataclass, field

from geotool.base.wording import counted, listed, position_name, share, when
from geotool.model.capacity.present import PresentSum
from geotool.model.receivers.victim import NO_POWER_DBW_MHZ
from geotool.studies.common.conclusions import SPREAD, UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.promise import with_present

_WHOLE_PERCENT = 100 - 1e-6


@dataclass(frozen=True)
class SiteFindings:
    lat: float
    lon: float
    ground_m: float
    height_m: float  # of the antenna, above the ground
    max_hub_eirp_dbw_mhz: float
    hub_room: int | None  # None if no relay satellite is in view
    drs_lon_deg: float | None  # the position that sets the room
    safe_eirp_dbw_mhz: float | None  # of a level link, in any azimuth; None if nothing limits it
    link_ghz: float
    link_eirp_dbw_mhz: float
    closed_percent: float  # of the azimuths of that link, if it is level
    untested: list[str] = field(metadata=UNLISTED)  # of that link
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value
    keep_clear: Rows  # the azimuths to avoid
    positions: Rows  # those in view
    hub_eirp_dbw_mhz: float  # of the hubs in which the room is counted
    present: PresentSum = field(metadata=SPREAD)

    @property
    def exceeded(self) -> bool:
        return self.present.exceeded or self.hub_room == 0


def _tenths(limit_dbw_mhz: float) -> str:
    """Rounded down, so that a station at the figure shown keeps the limit."""
    return f"{math.floor(10 * limit_dbw_mhz + 1e-4) / 10:z.1f} dBW/MHz"


def _about_hubs(found: SiteFindings) -> str:
    if found.hub_room == 0:
        return "This site has no room for another hub."
    power = _tenths(found.max_hub_eirp_dbw_mhz)
    if found.hub_room is None:
        return headline(
            "No relay satellite limits the number of hubs at this site.", f"Each may radiate up to {power}."
        )
    return headline(
        f"This site has room for {counted(found.hub_room, 'more hub')}.",
        f"That is for hubs of {found.hub_eirp_dbw_mhz:z.3g} dBW/MHz. One hub's own limit is {power}.",
    )


def _widest_cause(sectors: Rows) -> str:
    widest = max(sectors, key=lambda row: row["to_azimuth_deg"] - row["from_azimuth_deg"])
    if widest["receiver"]:
        return f"the receiver of {widest['receiver']}"
    if widest["earth_station"]:
        return f"the earth station {widest['earth_station']}"
    if widest["drs_lon_deg"] is not None:
        return f"the relay satellite at {position_name(widest['drs_lon_deg'])}"
    return f"the rule {widest['rule']}"


def _about_a_link(found: SiteFindings) -> list[str]:
    link = f"A level link at {found.link_ghz:g} GHz"
    if found.closed_percent > _WHOLE_PERCENT:
        avoided = "every direction"
    else:
        avoided = f"{share(math.ceil(10 * found.closed_percent) / 10)} of directions"
    if found.safe_eirp_dbw_mhz is None:
        return [f"Nothing that was tested limits a link at {found.link_ghz:g} GHz."]
    if found.safe_eirp_dbw_mhz <= NO_POWER_DBW_MHZ:
        sentences = [f"{link} would swamp a receiver on this site, with any power."]
    else:
        sentences = [f"{link} may radiate up to {_tenths(found.safe_eirp_dbw_mhz)} in any azimuth."]
    if found.keep_clear:
        sentences.append(
            f"With {found.link_eirp_dbw_mhz:g} dBW/MHz it must avoid {avoided}. The widest sector is closed by"
            f" {_widest_cause(found.keep_clear)}."
        )
    return sentences


def site_conclusion(found: SiteFindings, worst_is_elsewhere: bool) -> str:
    answer = with_present(headline(_about_hubs(found), *_about_a_link(found)), found.present, worst_is_elsewhere)
    untested = when(found.untested, f"Not tested for the link: {listed(found.untested)}.")
    return headline(answer, *untested, *left_out_sentence(found.left_out))
