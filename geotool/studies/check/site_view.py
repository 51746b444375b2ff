"""How the check of one site looks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geotool.base.wording import counted
from geotool.model.deployments.sources import Deployment
from geotool.result.chart import Chart, Panel, Series
from geotool.result.view import BEYOND, GREY, Listing, Popup, Sentence, Style, View, plain
from geotool.scenario import Scenario
from geotool.studies.check.site_conclusion import SiteFindings
from geotool.studies.common.cause_view import rule_classes, victim_styles
from geotool.studies.common.view import lone_room

_SITE_POPUP = Popup(
    (
        Sentence("There is room for {hub_room:more hub/more hubs} here, if no place nearby takes it.", "hub_room", 0),
        Sentence("There is no room for another hub here.", "hub_room"),
        Sentence("No DRS is in view from here."),
    ),
    ("max_hub_eirp_dbw_mhz", "safe_eirp_dbw_mhz", "drs_lon_deg"),
)
_AVOID = "The link must not point between {from_azimuth_deg}° and {to_azimuth_deg}°"
_WEDGE_POPUP = Popup(
    (
        Sentence(_AVOID + ", to protect the receiver of {receiver}."),
        Sentence(_AVOID + ", to protect the earth station {earth_station}."),
        Sentence(_AVOID + ", to protect the relay satellite at {drs_lon_deg}."),
        Sentence(_AVOID + "."),
    ),
    ("rule",),
)


def azimuth_chart(scenario: Scenario, azimuths: pd.DataFrame) -> Chart:
    azimuth_deg, eirp_dbw_mhz = azimuths.to_numpy().T
    own_dbw_mhz = scenario.zones.link_eirp_dbw_mhz
    series = (Series("highest e.i.r.p. (dBW/MHz)", azimuth_deg, eirp_dbw_mhz),)
    y_range = (float(np.nanmin([*eirp_dbw_mhz, own_dbw_mhz])) - 15, float(np.nanmax([*eirp_dbw_mhz, own_dbw_mhz])) + 3)
    panel = Panel(
        "",
        "",
        series,
        limit=(f"a link of {own_dbw_mhz:g} dBW/MHz", own_dbw_mhz),
        y_range=y_range,
        legend="below",
        polar=True,
    )
    return Chart("What a level link may radiate, by azimuth", (panel,))


def _wedge_styles(scenario: Scenario, layers: Mapping[str, pd.DataFrame]) -> dict[str, Style]:
    """A level beam's wedges have the colour of their cause. The wider ones of a tilted beam lie beneath."""
    title = "Directions closed to a level link"
    classes = rule_classes(layers["keep_clear"]["rule"])
    by_cause = Style(f"{title}, by", classes, "rule", opacity=0.55, popup=_WEDGE_POPUP)
    styles = {"keep_clear": by_cause if classes else Style(f"{title}: none", plain("none", BEYOND[1]))}
    if "keep_clear_tilted" in layers:
        title = f"Closed if its beam tilts by up to {scenario.zones.link_max_elevation_deg:g}°"
        styles["keep_clear_tilted"] = Style(title, plain("closed", GREY), opacity=0.25, popup=_WEDGE_POPUP)
    return styles


def site_view(sources: Deployment, found: SiteFindings, layers: Mapping[str, pd.DataFrame]) -> View:
    scenario = sources.scenario
    room = found.hub_room
    safe = found.safe_eirp_dbw_mhz
    link = f"a level link of {scenario.zones.link_eirp_dbw_mhz:g} dBW/MHz and {scenario.zones.link_gain_dbi:g} dBi"
    lat, lon = found.lat, found.lon
    figures = (
        ("Site", f"{lat:.4f}, {lon:.4f}; {found.height_m:g} m above ground of {found.ground_m:,.0f} m"),
        (
            "A link",
            "no limit: the arc is hidden" if safe is None else f"up to {safe:g} dBW/MHz in any azimuth, if level",
        ),
        ("A hub", "none fits" if room == 0 else f"up to {found.max_hub_eirp_dbw_mhz:g} dBW/MHz by its own limits"),
        ("Room", "no DRS is in view" if room is None else f"{counted(room, 'more hub')}, {lone_room(scenario)}"),
        ("Counted", sources.description),
    )
    site = plain("site, with no room for a hub", BEYOND[3], 5) if room == 0 else plain("site", "#222222", 5)
    causes = [name for name in ("drs_lon_deg", "earth_station", "receiver") if layers["keep_clear"][name].notna().any()]
    sector_columns = ("from_azimuth_deg", "to_azimuth_deg", "rule", *causes)
    position_columns = ("drs_lon_deg", "azimuth_deg", "apparent_elevation_deg")
    return View(
        "What may be built here (F.1509)",
        figures,
        {"site": Style("Site", site, popup=_SITE_POPUP), **victim_styles(layers), **_wedge_styles(scenario, layers)},
        (
            Listing(f"Azimuths to avoid, for {link}", "keep_clear", sector_columns, most=40),
            Listing("Positions in view", "positions", position_columns, "azimuth_deg", False, most=40),
        ),
        extent=(lon - 0.06, max(lat - 0.04, -90), lon + 0.06, min(lat + 0.04, 90)),
    )
