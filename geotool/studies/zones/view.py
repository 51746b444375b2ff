"""How the zones look, for hubs. `link_view.py` shares some of it."""

import pandas as pd

from geotool.base.wording import counted, figure, share, span, when
from geotool.geometry.grid import LatLonGrid
from geotool.model.capacity.places import open_eirp_dbw_mhz
from geotool.model.deployments.sources import Deployment
from geotool.result.view import BEYOND, ONE_HUE, OPEN, WITHIN, Class, Listing, Popup, Sentence, Style, View, graded
from geotool.scenario import Scenario
from geotool.studies.common.view import POSITION_STYLE, lone_room, scenario_figures, sight_styles, source_styles
from geotool.studies.zones.conclusion import Areas, Findings

_CLASSES = {"open": OPEN, "constrained": BEYOND[0], "closed": BEYOND[2]}


HUB_ANSWERS = {
    "open": "This place is open: there is room for more hubs.",
    "constrained": "This place is constrained: a hub fits, but with little room, less power or directions to avoid.",
    "closed": "This place is closed: there is no room for another hub.",
}


def _hub_terms(scenario: Scenario) -> tuple[tuple[str, str], ...]:
    zones = scenario.zones
    wanted_dbw_mhz = open_eirp_dbw_mhz(scenario)
    opened = (
        f"there is room for {counted(zones.open_hubs, 'hub')} or more, a hub may radiate {wanted_dbw_mhz:.3g} dBW/MHz,"
        f" and at most {figure(zones.open_closed_percent)} % of directions must be avoided by a link."
    )
    return (
        (
            "Room",
            "how many more hubs one place can take before a data-relay satellite (DRS), at any pointing,"
            " passes its criterion. Where the sum is near or over that already, it may rise by"
            f" {scenario.allot.tolerance_db:g} dB.",
        ),
        ("Open", opened),
        ("Constrained", "there is room for a hub, but one of those conditions fails."),
        ("Closed", "one more hub would leave a DRS over its criterion, by more than that rise allows."),
    )


def _counts(few: int, unit: str) -> tuple[Class, ...]:
    return (
        Class("none", BEYOND[2], 0.5),
        *when(few > 1, Class(span("1", str(few - 1)), BEYOND[0], few - 0.5)),
        Class(f"{few} to {4 * few - 1}", WITHIN[0], 4 * few - 0.5),
        Class(f"{4 * few} {unit} or more", WITHIN[1]),
    )


def hidden(title: str, classes: tuple[Class, ...], note: str = "") -> Style:
    return Style(title, classes, opacity=0.75, visible=False, note=note)


def sensor_room_style(scenario: Scenario) -> Style:
    return hidden("More 55 GHz links in a pixel", _counts(25, "links"), f"SA.1259 slot {scenario.sensor.slot}.")


def raster_styles(scenario: Scenario) -> dict[str, tuple[str, Style]]:
    """Each raster's unit and style."""
    link = f"For a level link of {scenario.zones.link_eirp_dbw_mhz:g} dBW/MHz and {scenario.zones.link_gain_dbi:g} dBi."
    both = {
        "closed_azimuths": ("%", hidden("Directions that a link must avoid", graded((0, 1, 2, 4), "%"), link)),
        "sensor_room": ("links", sensor_room_style(scenario)),
    }
    powers = graded((8.5, 10, 12, 13.9), "dBW/MHz", ONE_HUE[::-1])
    room = hidden("More hubs that fit here alone", _counts(scenario.zones.open_hubs, "hubs"), "Blank: no DRS in view.")
    swing = {"drs_lat": ("°", hidden("Latitude of the DRS that binds", graded((-6, -2, 2, 6), "°")))}
    hubs = {"max_hub_eirp": ("dBW/MHz", hidden("Highest hub e.i.r.p.", powers)), "hub_room": ("hubs", room)}
    return hubs | both | (swing if scenario.drs.inclined else {})


def _zone_style(meanings: dict[str, str], answers: dict[str, str]) -> Style:
    classes = tuple(Class(f"{zone}: {meanings[zone]}", colour, category=zone) for zone, colour in _CLASSES.items())
    sentences = tuple(Sentence(text, "zone", equals=zone) for zone, text in answers.items())
    popup = Popup(sentences, ("rule", "drs_lon_deg", "earth_station", "area_km2"), for_places=True)
    return Style("Zones", classes, "zone", opacity=0.45, popup=popup)


def area_figures(grid: LatLonGrid, areas: Areas) -> tuple[tuple[str, str], ...]:
    return (
        ("Area", ", ".join(f"{share(percent)} {zone}" for zone, percent in areas.area_percent.items() if percent)),
        ("Grid", f"{grid.columns:,} by {grid.rows:,} squares of {figure(grid.transform[0], 3)}°"),
    )


def map_extent(grid: LatLonGrid) -> tuple[float, float, float, float]:
    """Without the polar caps, which a web map stretches."""
    west, south, east, north = grid.bounds
    return west, max(south, min(-70, north - 10)), east, min(north, max(78, south + 10))


def largest_zones(zones: pd.DataFrame) -> Listing:
    causes = [
        name
        for name in ("rule", "exclusion", "drs_lon_deg", "earth_station", "receiver")
        if name in zones and zones[name].notna().any()
    ]
    return Listing("Largest zones", "zones", ("zone", *causes, "area_km2"), "area_km2", most=10)


def view(sources: Deployment, grid: LatLonGrid, zones: pd.DataFrame, found: Findings) -> View:
    scenario = sources.scenario
    powers = [f"{eirp_dbw_mhz:g}" for eirp_dbw_mhz in found.max_hub_eirp_dbw_mhz or ()]
    meanings = {
        "open": f"room for {counted(scenario.zones.open_hubs, 'hub')} or more",
        "constrained": "less room, less power, or many directions to avoid",
        "closed": "no room for a hub",
    }
    swing = {"drs": POSITION_STYLE, **sight_styles(scenario)} if scenario.drs.inclined else {}
    return View(
        "Deployment zones (F.1509)",
        (
            *area_figures(grid, found.areas),
            ("Room", f"the room of a place holds {lone_room(scenario)}"),
            ("Highest hub e.i.r.p.", f"{span(*powers)} dBW/MHz"),
            ("Counted", sources.description),
            *scenario_figures(scenario),
        ),
        {**swing, **source_styles(sources), "zones": _zone_style(meanings, HUB_ANSWERS)},
        (largest_zones(zones),),
        by_position=("drs_horizons",),
        terms=_hub_terms(scenario),
        extent=map_extent(grid),
    )
