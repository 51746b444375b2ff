"""How the links look on a map, in a list and in a report."""

import geopandas as gpd
import numpy as np

from geotool.base.wording import when
from geotool.model.links.signal import FAILS, UNKNOWN, WORKS
from geotool.result.extent import extent_of
from geotool.result.view import (
    BEYOND,
    WITHIN,
    Budgets,
    Class,
    Details,
    Listing,
    Popup,
    Profiles,
    Sentence,
    Style,
    View,
    plain,
)
from geotool.studies.link.conclusion import is_one_link

_UNKNOWN_COLOUR = "#1f2429"  # a grey line is lost on the shaded terrain
_VERDICTS = (
    Class("works", WITHIN[2], category=WORKS),
    Class("unknown", _UNKNOWN_COLOUR, category=UNKNOWN),
    Class("fails", BEYOND[1], category=FAILS),
)
_ANSWERS = (
    Sentence("It will work, and is available for {availability} of the year.", "verdict", equals=WORKS),
    Sentence("It will not work: {cause}. Remedy: {remedy}.", "verdict", equals=FAILS),
    Sentence("It will not work: {cause}.", "verdict", equals=FAILS),
    Sentence("Whether it will work is unknown: {cause}."),
)
_FIGURES = ("availability", "clearance_m", "least_eirp_dbw", "fade_margin_db", "level_dbm")
_FACTS = (
    "verdict", "cause", "remedy", "frequency_ghz", "length_km", "clearance_m", "tightest_km", "least_mast_m",
    "least_far_mast_m", "modulation", "threshold_dbm", "degradation_db", "fade_margin_db", "rain_mm_h", "rain_source",
    "availability", "outage_minutes", "least_eirp_dbw", "assumed",
)  # fmt: skip
_STEPS = ("modulation", "rate_mbit_s", "availability", "outage_minutes", "least_eirp_dbw")
_TERMS = (
    ("Clearance", "How far the ray passes above the ground and the room that its Fresnel zone needs (P.530)."),
    ("Fade margin", "How far the received level may fall before the modulation is lost."),
)
_ZONE = "The pale band is the first Fresnel zone."
_TIGHTEST = "The arrow marks the tightest place."
_NO_TERRAIN = "No terrain was given, so this is not the real ground."
_REPORTED = 12


def _styles() -> dict[str, Style]:
    blocks = Sentence("The path of {station_label} lacks {clearance_m:size} m of clearance here.")
    return {
        "obstacles": Style(
            "Obstacles",
            plain("where a path is not clear", BEYOND[3], 5),
            shape="Point",
            popup=Popup((blocks,), ("tightest_km", "least_mast_m")),
        ),
        "links": Style(
            "Links", _VERDICTS, "verdict", names="station_label", shape="LineString", popup=Popup(_ANSWERS, _FIGURES)
        ),
    }


def _listings(links: gpd.GeoDataFrame) -> tuple[Listing, ...]:
    figures = [name for name in (*_FIGURES, "frequency_ghz") if links[name].notna().any()]
    failing = ("station_label", "cause", "remedy")
    every = Listing("Each direction", "links", ("station_label", "verdict", *figures), "spare_db", descending=False)
    if is_one_link(links):
        steps = _STEPS if links["availability"].notna().any() else ("modulation", "rate_mbit_s", "least_eirp_dbw")
        ways = when(links["direction"].notna().any() if "direction" in links else False, "direction")
        each = Listing("Each modulation", "modulations", (*ways, *steps), most=18)
        return every, *when(links[["availability", "least_eirp_dbw"]].notna().any(axis=None), each)
    fail = Listing("Links that fail", "links", failing, "spare_db", descending=False, where=("verdict", FAILS))
    return *when((links["verdict"] == FAILS).any(), fail), every


def view(links: gpd.GeoDataFrame, has_terrain: bool) -> View:
    note = f"{_ZONE} {_TIGHTEST if has_terrain else _NO_TERRAIN}"
    return View(
        "Will the link work? (P.530)" if is_one_link(links) else "Will the links work? (P.530)",
        styles=_styles(),
        listings=_listings(links),
        details=Details("links", "modulations", "station_id", "Each modulation", _STEPS),
        extent=extent_of(np.asarray(links.geometry.array)),
        terms=_TERMS,
        budgets=Budgets("links", "budgets", "station_id", "Received level (dBm)", reported=_REPORTED),
        profiles=Profiles(("links", "obstacles"), "profiles", "station_id", note, facts=_FACTS),
        in_order=("links", "modulations"),
    )
