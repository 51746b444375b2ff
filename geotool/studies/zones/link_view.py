"""How the zones for a link look."""

import math

import pandas as pd

from geotool.base.wording import span
from geotool.geometry.grid import LatLonGrid
from geotool.result.view import BEYOND, OPEN, WITHIN, Class, Popup, Sentence, Style, View, around_limit, graded, plain
from geotool.scenario import Scenario
from geotool.studies.zones.link_conclusion import LinkFindings, beam_range, closed_share
from geotool.studies.zones.view import area_figures, hidden, largest_zones, map_extent, sensor_room_style


def _link(scenario: Scenario) -> str:
    zones = scenario.zones
    beam = beam_range(zones.link_max_elevation_deg)
    return f"link of {zones.link_eirp_dbw_mhz:g} dBW/MHz and {zones.link_gain_dbi:g} dBi, with its beam {beam}"


def answers(found: LinkFindings) -> dict[str, str]:
    beam = beam_range(found.link_max_elevation_deg)
    return {
        "open": f"This place is open: alone, and with its beam {beam}, the link may point in any direction.",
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


def _zone_style(scenario: Scenario, found: LinkFindings) -> Style:
    """Where few azimuths are closed, the colour gives no alarm."""
    most_percent = found.most_closed_percent
    few = (most_percent or 0) <= scenario.zones.open_closed_percent
    avoided = "some directions" if most_percent is None else closed_share(most_percent)
    classes = (
        Class("open: may point in any direction", OPEN, category="open"),
        Class(f"constrained: must avoid {avoided}", WITHIN[0] if few else BEYOND[0], category="constrained"),
        Class("closed: no link may stand here", BEYOND[2], category="closed"),
    )
    sentences = tuple(Sentence(text, "zone", equals=zone) for zone, text in answers(found).items())
    figures = ("most_closed_percent", "rule", "drs_lon_deg", "earth_station", "area_km2")
    return Style("Zones", classes, "zone", opacity=0.45, popup=Popup(sentences, figures, for_places=True))


def view(scenario: Scenario, grid: LatLonGrid, zones: pd.DataFrame, found: LinkFindings, rules: list[str]) -> View:
    channel = f"{found.link_ghz:g} GHz, {scenario.zones.link_bandwidth_mhz:g} MHz wide"
    figures = [*area_figures(grid, found.areas), ("Rules", "; ".join(rules))]
    if found.safe_eirp_dbw_mhz:
        least, most = found.safe_eirp_dbw_mhz
        figures += [
            ("Link", f"a {_link(scenario)}, at {channel}"),
            ("Safe in any direction", f"{span(str(math.floor(least)), str(math.floor(most)))} dBW/MHz, by place"),
        ]
    else:
        figures.append(("Link", channel))
    stations = Style("Earth stations", plain("earth station", "#222222", 4), names="name")
    beam = beam_range(found.link_max_elevation_deg)
    return View(
        "Zones for a point-to-point link",
        tuple(figures),
        {"earth_stations": stations, "zones": _zone_style(scenario, found)},
        (largest_zones(zones),),
        extent=map_extent(grid),
        terms=(
            ("Open", f"alone, and with its beam {beam}, the link keeps the rules tested in any direction."),
            ("Constrained", "the link breaks a rule in some directions, and must point elsewhere or use less power."),
            ("Closed", "the link breaks a rule in every direction."),
        ),
    )
