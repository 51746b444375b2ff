"""What `check` found at one site, and its answer in a sentence."""

import math
from dataclasses import dataclass, field

from geotool.base.wording import counted
from geotool.model.capacity.present import PresentSum
from geotool.studies.common.conclusions import SPREAD, Rows, headline
from geotool.studies.common.promise import with_present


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


def site_conclusion(found: SiteFindings, worst_is_elsewhere: bool) -> str:
    link = "No relay satellite limits a link."
    if found.safe_eirp_dbw_mhz is not None:
        link = f"A level link keeps its own limits up to {_tenths(found.safe_eirp_dbw_mhz)} in any azimuth."
    return with_present(headline(_about_hubs(found), link), found.present, worst_is_elsewhere)
