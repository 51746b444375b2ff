"""How the decisions on an application look."""

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.wording import when
from geotool.result.extent import extent_of
from geotool.result.view import (
    BEYOND,
    GREY,
    MARGIN_STEPS_DB,
    OPEN,
    PALE,
    Budgets,
    Class,
    Details,
    Listing,
    Parts,
    Popup,
    Profiles,
    Schedule,
    Sentence,
    Style,
    Verdicts,
    View,
    around_limit,
    plain,
)
from geotool.studies.assess.conclusion import Findings
from geotool.studies.assess.decision import IMPOSSIBLE
from geotool.studies.assess.layers import DRAWN_DB
from geotool.studies.assess.tables import SCHEDULE_COLUMNS

# Blue is left to the margins, so that a granted station is not taken for a victim.
_DECISIONS = (
    Class("granted", OPEN, category="grant", radius_px=5),
    Class("cannot be decided", GREY, category="unknown", radius_px=5),
    Class("granted on a condition", BEYOND[0], category="condition", radius_px=6),
    Class("refused", BEYOND[2], category="refuse", radius_px=7),
)
_VICTIM_PX = 3.5  # smaller than any station
_LINK_COLOUR = "#1f2429"
_EXISTING_COLOUR = "#a9a3b8"
_STEPS = around_limit(0, MARGIN_STEPS_DB, "dB", "low")
# The more margin a path has, the paler it is, so that the eye goes to the conflicts.
_COLOURS = (*(each.colour for each in _STEPS[:3]), *PALE[:0:-1])
_MARGINS = tuple(
    replace(each, colour=colour, radius_px=_VICTIM_PX) for each, colour in zip(_STEPS, _COLOURS, strict=True)
)
_GROUNDS = (Sentence("{grounds}"),)
_NEAR_DB = 10.0  # a path with more margin may run out of the first view, and the report leaves its test out
_TERMS = (
    ("Victim", "A receiver that a new station may disturb, or a new link's own receiver, which others may disturb."),
    ("Margin", "How far the interference stays under its limit, as applied for. A negative margin is over it."),
)
_AT_RECEIVER = (
    Sentence("With {station_label} as applied for, this receiver is {over_db} dB over its limit.", "over_db", above=0),
    Sentence(
        "With {station_label} as applied for, this receiver is {margin_db:size} dB over its limit.",
        "margin_db",
        below=0,
    ),
    Sentence("With {station_label} as applied for, this receiver is {margin_db:size} dB under its limit."),
)
_ALONG_PATH = tuple(replace(each, text=each.text.replace("this receiver", "the receiver")) for each in _AT_RECEIVER)
_NO_TERRAIN = (
    "No terrain was given, so the ground is taken as level. For a link's receiver it is also lowered, and the masts are"
    " that much taller."
)
_SCHEDULE = Schedule(
    "Schedule of what is granted",
    "schedule",
    SCHEDULE_COLUMNS,
    empty="Nothing is granted.",
    note="A line is one transmitter, with its conditions applied. Positions are in WGS 84; heights are above ground.",
    blanks=("Reference", "Place and date", "Name and signature"),
)
_HEADINGS = {"eirp_dbw": "Highest e.i.r.p."}
_WITHDRAWN = Listing(
    "Withdrawn from the register", "withdrawn", ("station_label", "lat", "lon", "rx_lat", "rx_lon", "frequency_ghz")
)
_FACTS = ("frequency_ghz", "bandwidth_mhz", "eirp_dbw_mhz", "gain_dbi", "azimuth_deg", "height_m", "ground_m")


def _styles() -> dict[str, Style]:
    decided = Popup(_GROUNDS, ("frequency_ghz", "eirp_dbw_mhz"))
    by_margin = Style("", _MARGINS, "margin_db", worst="low")
    return {
        "decisions": Style("New stations", _DECISIONS, "decision", names="station_label", popup=decided, close_up=True),
        "victims": replace(
            by_margin,
            title="Victims, as applied for",
            note=f"Victims with {DRAWN_DB:g} dB or more to spare are left out.",
            names="receiver",
            shape="Point",
            opacity=0,
            popup=Popup(_AT_RECEIVER, ("remark",)),
        ),
        "paths": replace(
            by_margin,
            title="Paths to them",
            names="path",
            shape="LineString",
            popup=Popup(_ALONG_PATH, ("length_km", "remark")),
            labelled=False,
        ),
        "links": Style(
            "New links",
            plain("to the far end", _LINK_COLOUR),
            names="station_label",
            shape="LineString",
            popup=Popup(_GROUNDS, ("length_km",)),
            labelled=False,
        ),
        "existing_links": Style(
            "Links of the register",
            plain("nearby", _EXISTING_COLOUR),
            names="station_label",
            shape="LineString",
            popup=Popup(figures=("frequency_ghz", "bandwidth_mhz", "length_km")),
            labelled=False,
        ),
        "granted": Style("As they may be built", plain("granted", OPEN), visible=False, shape="Point"),
    }


def _extent(layers: Mapping[str, gpd.GeoDataFrame]) -> tuple[float, float, float, float]:
    paths = layers["paths"]
    decisions = layers["decisions"]
    impossible = decisions["station_id"][decisions["missing"].str.contains(IMPOSSIBLE)]
    links = layers["links"][~layers["links"]["station_id"].isin(impossible)]
    shown = (decisions, links, paths[paths["margin_db"] < _NEAR_DB])
    return extent_of(np.concatenate([np.asarray(layer.geometry.array) for layer in shown]))


def _schedule(owners: pd.Series) -> Schedule:
    """Name the licensee: in the title if there is one, in a column if there are several, or else by hand."""
    if owners.isna().all():
        return replace(_SCHEDULE, blanks=(*when(len(owners), "Licensee"), *_SCHEDULE.blanks))
    if owners.nunique(dropna=False) == 1:
        return replace(_SCHEDULE, title=f"{_SCHEDULE.title} to {owners.iloc[0]}")
    return replace(_SCHEDULE, columns=(*SCHEDULE_COLUMNS, "owner"))


def view(
    found: Findings,
    layers: Mapping[str, gpd.GeoDataFrame],
    tables: Mapping[str, pd.DataFrame],
    assumptions: tuple[str, ...],
    has_terrain: bool,
) -> View:
    tests = ("against", "margin_db", "verdict", "remark")
    return View(
        "Decision on an application",
        (("Applied for", f"{found.stations:,}"), ("In the register", f"{found.existing_stations:,}")),
        _styles(),
        (
            Listing("Decisions", "decisions", ("station_label", "decision", "margin_db", "against", "cure"), most=50),
            *when("withdrawn" in tables, _WITHDRAWN),
        ),
        Details("decisions", "findings", "station_id", "Tests, as applied for", ("against", "margin_db")),
        extent=_extent(layers),
        terms=_TERMS,
        in_order=("decisions", "granted", "schedule", "free_channels"),
        headings=_HEADINGS,
        verdicts={"findings": Verdicts("verdict", "margin_db")},
        budgets=Budgets(
            "paths", "budgets", "finding_id", "Level at the receiver", also=("decisions", "victims"), explained=True
        ),
        profiles=Profiles(("paths", "victims"), "profiles", "finding_id", "" if has_terrain else _NO_TERRAIN, "path"),
        parts=Parts(
            "Each station, as applied for",
            "decisions",
            "grounds",
            _FACTS,
            "findings",
            "station_id",
            tests,
            assumptions,
            schedule=_schedule(tables["schedule"]["owner"]),
            wide_db=_NEAR_DB,
        ),
    )
