"""How the zones for a link look."""

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from geotool.base.wording import span, when
from geotool.geometry.grid import LatLonGrid
from geotool.model.receivers.victim import NO_POWER_DBW_MHZ
from geotool.result.view import BEYOND, OPEN, Class, Listing, Popup, Sentence, Style, View, around_limit, graded
from geotool.scenario import Scenario
from geotool.studies.common.cause_view import victim_styles
from geotool.studies.zones.grades import GRADES, SHARES
from geotool.studies.zones.link_conclusion import LinkFindings, beam_range
from geotool.studies.zones.view import area_figures, hidden, largest_zones, map_extent, sensor_room_style

_OPEN = Class("open: may point in any direction", OPEN, category="open")
_CLOSED = Class("closed: no link may stand here", BEYOND[2], category="closed")
_SHARE_COLOURS = ("#fff3b0", "#fedb7c", "#fdb44e", "#f58a2a", "#dd5a12", "#b23008")


def _link(scenario: Scenario) -> str:
    zones = scenario.zones
    beam = beam_range(zones.link_max_elevation_deg)
    return f"link of {zones.link_eirp_dbw_mhz:g} dBW/MHz and {zones.link_gain_dbi:g} dBi, with its beam {beam}"


def answers(found: LinkFindings) -> dict[str, str]:
    beam = beam_range(found.link_max_elevation_deg)
    return {
        "open": f"This place is open: with its beam {beam}, the link may point in any direction.",
        "constrained": "Here the link must avoid some directions, or use less power.",
        "closed": "This place is closed: the link breaks a rule in every direction.",
    }


def raster_styles(scenario: Scenario) -> dict[str, tuple[str, Style]]:
    """Each raster's unit and style."""
    link = f"For a {_link(scenario)}."
    safe = around_limit(scenario.zones.link_eirp_dbw_mhz, (-30, -10, 0, 10), "dBW/MHz", "low")
    excess = around_limit(0, (-10, 0, 10, 20), "dB")
    return {
        "safe_eirp": ("dBW/MHz", hidden("E.i.r.p. that is safe in any direction", safe, "Blank: no limit.")),
        "closed_azimuths": ("%", hidden("Directions that a link must avoid", graded((0, 2, 10, 50), "%"), link)),
        "alone_excess": ("dB", hidden("Excess of the link alone at a DRS, at its worst pointing", excess, link)),
        "sensor_room": ("links", sensor_room_style(scenario)),
    }


def _popup(found: LinkFindings, *figures: str) -> Popup:
    sentences = tuple(Sentence(text, "zone", equals=zone) for zone, text in answers(found).items())
    return Popup(sentences, figures, for_places=True)


def _zone_styles(found: LinkFindings, grades: pd.DataFrame | None) -> dict[str, Style]:
    """Where directions count, the map shows the grades, and only QGIS offers the zones by rule."""
    popup = _popup(found, "most_closed_percent", "rule", "drs_lon_deg", "earth_station", "area_km2")
    constrained = Class("constrained: must avoid some directions", BEYOND[0], category="constrained")
    zones = Style("Zones", (_OPEN, *when(grades is not None, constrained), _CLOSED), "zone", opacity=0.45, popup=popup)
    if grades is None:
        return {"zones": zones}
    shares = (
        Class(f"constrained: {share}", colour, category=share)
        for share, colour in zip(SHARES, _SHARE_COLOURS, strict=True)
    )
    classes = (replace(_OPEN, label="open: none"), *shares, Class("closed: all", BEYOND[3], category="closed"))
    highest = max(map(GRADES.index, grades["grade"]), default=0)  # colours that are not on the map would confuse
    title = "Share of directions closed"
    return {
        "grades": Style(title, classes[: highest + 1], "grade", opacity=0.7, popup=_popup(found, "grade", "area_km2")),
        "zones": replace(zones, title="Zones by rule", visible=False, on_map=False),
    }


def view(
    scenario: Scenario, grid: LatLonGrid, layers: Mapping[str, pd.DataFrame], found: LinkFindings, rules: list[str]
) -> View:
    channel = f"{found.link_ghz:g} GHz, {scenario.zones.link_bandwidth_mhz:g} MHz wide"
    figures = [*area_figures(grid, found.areas), ("Rules", "; ".join(rules))]
    if found.safe_eirp_dbw_mhz:
        least, most = found.safe_eirp_dbw_mhz
        lowest = str(math.floor(least)) if least > NO_POWER_DBW_MHZ else "nothing"
        figures += [
            ("Link", f"a {_link(scenario)}, at {channel}"),
            ("Safe in any direction", f"{span(lowest, str(math.floor(most)))} dBW/MHz, by place"),
        ]
    else:
        figures.append(("Link", channel))
    beam = beam_range(found.link_max_elevation_deg)
    shares = Listing("Area by the share of directions closed", "grades", ("grade", "area_km2"))
    receivers = Listing(
        "Receivers that close the most", "receivers", ("id", "frequency_ghz", "closed_percent"), "closed_percent",
        above=0, most=10,
    )  # fmt: skip
    return View(
        "Zones for a point-to-point link",
        tuple(figures),
        {**victim_styles(layers), **_zone_styles(found, layers.get("grades"))},
        (*(each for each in (shares, receivers) if each.source in layers), largest_zones(layers["zones"])),
        extent=map_extent(grid),
        terms=(
            ("Open", f"with its beam {beam}, the link keeps the rules tested in any direction."),
            ("Constrained", "the link breaks a rule in some directions, and must point elsewhere or use less power."),
            ("Closed", "the link breaks a rule in every direction."),
        ),
    )
