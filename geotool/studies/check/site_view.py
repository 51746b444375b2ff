"""How the check of one site looks."""

import numpy as np
import pandas as pd

from geotool.base.wording import counted
from geotool.model.deployments.sources import Deployment
from geotool.result.chart import Chart, Panel, Series
from geotool.result.view import BEYOND, Listing, Popup, Sentence, Style, View, plain
from geotool.scenario import Scenario
from geotool.studies.check.site_conclusion import SiteFindings
from geotool.studies.check.view import SECTOR_POPUP
from geotool.studies.common.view import lone_room

_SITE_POPUP = Popup(
    (
        Sentence("There is room for {hub_room:more hub/more hubs} here, if no place nearby takes it.", "hub_room", 0),
        Sentence("There is no room for another hub here.", "hub_room"),
        Sentence("No DRS is in view from here."),
    ),
    ("max_hub_eirp_dbw_mhz", "safe_eirp_dbw_mhz", "drs_lon_deg"),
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


def site_view(sources: Deployment, found: SiteFindings) -> View:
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
    sector_columns = ("from_azimuth_deg", "to_azimuth_deg", "drs_lon_deg")
    position_columns = ("drs_lon_deg", "azimuth_deg", "apparent_elevation_deg")
    return View(
        "What may be built here (F.1509)",
        figures,
        {
            "site": Style("Site", site, popup=_SITE_POPUP),
            "keep_clear": Style(
                "Azimuths to avoid", plain("azimuths to avoid", BEYOND[1]), opacity=0.5, popup=SECTOR_POPUP
            ),
        },
        (
            Listing(f"Azimuths to avoid, for {link}", "keep_clear", sector_columns, most=40),
            Listing("Positions in view", "positions", position_columns, "azimuth_deg", False, most=40),
        ),
        extent=(lon - 0.06, max(lat - 0.04, -90), lon + 0.06, min(lat + 0.04, 90)),
    )
