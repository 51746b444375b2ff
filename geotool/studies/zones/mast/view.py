"""How the map from a mast looks."""

from collections.abc import Mapping

import pandas as pd

from geotool.base.wording import figure, place_name, share, when
from geotool.result.view import (
    BEYOND,
    GREY,
    ONE_HUE,
    OPEN,
    WITHIN,
    Class,
    Listing,
    Popup,
    Sentence,
    Style,
    View,
    graded,
    plain,
)
from geotool.studies.zones.conclusion import EXCLUDED
from geotool.studies.zones.mast.conclusion import Findings, channel_words
from geotool.studies.zones.mast.far_ends import FarEnds, Outcome
from geotool.studies.zones.mast.reasons import REASONS
from geotool.studies.zones.view import hidden

_INK = "#222222"
_FEW_LINKS = 300  # more would hide the zones


def meaning(ends: FarEnds, outcome: Outcome) -> str:
    if outcome == Outcome.OPEN and ends.ground.dem is None:
        return "the link would be granted, and works if its path is clear"
    target = figure(ends.scenario.link.availability_percent)
    return REASONS[outcome].legend.format(far=figure(ends.rx_height_m), highest=figure(ends.highest_m), target=target)


def raster_styles(ends: FarEnds) -> dict[str, tuple[str, Style]]:
    """Return each raster's unit and style."""
    masts_m = sorted({ends.rx_height_m / 2, ends.rx_height_m, ends.highest_m})
    mast_colours = (*(WITHIN[1], OPEN, BEYOND[0])[: len(masts_m)], REASONS[Outcome.TERRAIN].colour)
    target = ends.scenario.link.availability_percent
    percents = sorted({99.0, target, 99.999})
    below = percents.index(target) + 1
    percent_colours = (*BEYOND[:below][::-1], *WITHIN)
    counts = (
        Class("none", BEYOND[2], 0.5),
        Class("1 to 4", BEYOND[0], 4.5),
        Class("5 to 19", WITHIN[0], 19.5),
        Class("20 or more", WITHIN[1]),
    )
    asked_ghz = float(ends.channels_ghz[0, 0])
    channels = (
        Class("lower", ONE_HUE[2], asked_ghz - 1e-4),
        Class(f"{asked_ghz:.9g} GHz", OPEN, asked_ghz + 1e-4),
        Class("higher", ONE_HUE[4]),
    )
    blocked = "Blank: the terrain closes it."
    return {
        "least_mast": ("m", hidden("Least far mast", graded(masts_m, "m", mast_colours), "Blank: no terrain.")),
        "availability": ("%", hidden("Availability", graded(percents, "%", percent_colours), blocked)),
        "free_channels": ("channels", hidden("Free channels", counts, "Blank: terrain or rain closes it.")),
        "channel": ("GHz", hidden("Frequency on which the mast sends", channels, "Blank: closed.")),
    }


def _zone_style(ends: FarEnds, zones: pd.DataFrame) -> Style:
    present = {*zones["reason"], REASONS[Outcome.OPEN].name}
    said = {
        reason: f"{reason.zone}: {meaning(ends, outcome)}"
        for outcome, reason in REASONS.items()
        if reason.name in present
    }
    classes = (
        *(Class(label, reason.colour, category=reason.name) for reason, label in said.items()),
        *when(EXCLUDED in present, Class("closed: excluded", ONE_HUE[3], category=EXCLUDED)),
    )
    sentences = tuple(Sentence(f"This place is {text}.", "reason", equals=reason.name) for reason, text in said.items())
    popup = Popup(sentences, ("rule", "victim", "area_km2"), for_places=True)
    return Style("Where the far end may stand", classes, "reason", worst="low", opacity=0.6, popup=popup)


def _figures(ends: FarEnds, found: Findings) -> tuple[tuple[str, str], ...]:
    mast = ends.around.mast
    grid = ends.around.grid
    rain = ends.ground.rain.at(mast.lat_deg, mast.lon_deg)
    place = place_name(float(mast.lat_deg), float(mast.lon_deg))
    radio = f"{found.eirp_dbw:.1f} dBW and {found.gain_dbi:g} dBi at each end"
    return (
        (
            "Area",
            ", ".join(f"{share(percent)} {zone}" for zone, percent in found.areas.area_percent.items() if percent),
        ),
        ("Masts", f"{found.height_m:g} m at {place}, and {found.rx_height_m:g} m at the far end"),
        ("Channel", channel_words(found)),
        ("Link", f"{radio}, {ends.scenario.link.modulation}, on either polarization"),
        ("Rain", f"{float(rain.mm_h):.0f} mm/h at the mast, from {rain.source.item()}"),
        (
            "Grid",
            f"{grid.columns:,} by {grid.rows:,} squares of {figure(found.square_m, 2)} m, out to"
            f" {figure(found.radius_km, 3)} km",
        ),
    )


def view(ends: FarEnds, found: Findings, layers: Mapping[str, pd.DataFrame]) -> View:
    zones = layers["zones"]
    styles = {
        "mast": Style("The mast", plain("mast", _INK, 6), names="name", close_up=True),
        "earth_stations": Style("Earth stations", plain("earth station", ONE_HUE[4], 4), names="name"),
        "stations": Style("Existing stations", plain("station", GREY, 2), names="id", labelled=False),
        "links": Style(
            "Existing links",
            plain("link", "#444444"),
            names="id",
            shape="LineString",
            labelled=False,
            visible=len(layers.get("links", ())) <= _FEW_LINKS,
        ),
        "zones": _zone_style(ends, zones),
    }
    columns = (
        "zone",
        "reason",
        *(name for name in ("victim", "exclusion") if name in zones and zones[name].notna().any()),
        "area_km2",
    )
    return View(
        "Where a link from this mast can go",
        _figures(ends, found),
        {name: style for name, style in styles.items() if name in layers},
        (Listing("Largest zones", "zones", columns, "area_km2", most=10),),
        extent=ends.around.grid.bounds,
        terms=(
            (
                "Open",
                "with the given masts the path is clear, the link reaches its availability, and it would be granted.",
            ),
            ("Constrained", f"it needs a far mast of up to {found.highest_mast_m:g} m, another channel, or both."),
            ("Closed", "the terrain, the rain or a victim rules it out."),
            ("Blank", "the place is beyond the map's reach, or the terrain does not cover the path to it."),
        ),
    )
