"""How the zones look."""

from geotool.base.wording import when
from geotool.geometry.grid import LatLonGrid
from geotool.model.sources import InputSources
from geotool.result.view import BEYOND, ONE_HUE, OPEN, WITHIN, Class, Listing, Style, View, graded
from geotool.scenario import Scenario
from geotool.studies.common.view import POSITION_STYLE, scenario_figures, sight_styles, source_style


def raster_styles(scenario: Scenario) -> dict[str, tuple[str, Style]]:
    def counts(few: int, unit: str) -> tuple[Class, ...]:
        steps = (Class("none", BEYOND[2], 0.5), *when(few > 1, Class(f"1 to {few - 1}", BEYOND[0], few - 0.5)))
        return (
            *steps,
            Class(f"{few} to {4 * few - 1}", WITHIN[0], 4 * few - 0.5),
            Class(f"{4 * few} {unit} or more", WITHIN[1]),
        )

    link = f"For a level link of {scenario.zones.link_eirp_dbw_mhz:g} dBW/MHz and {scenario.zones.link_gain_dbi:g} dBi."
    swing = Style("Latitude of the DRS that binds", graded((-6, -2, 2, 6), "°"), opacity=0.75, visible=False)
    return {
        **({"drs_lat": ("°", swing)} if scenario.drs.inclined else {}),
        "max_hub_eirp": (
            "dBW/MHz",
            Style(
                "Highest hub e.i.r.p.",
                graded((8.5, 10, 12, 13.9), "dBW/MHz", ONE_HUE[::-1]),
                opacity=0.75,
                visible=False,
            ),
        ),
        "hub_room": (
            "hubs",
            Style(
                "More hubs that fit",
                counts(scenario.zones.open_hubs, "hubs"),
                opacity=0.7,
                visible=False,
                note="Blank: no DRS in view.",
            ),
        ),
        "closed_azimuths": (
            "%",
            Style("Azimuths closed to a link", graded((0, 1, 2, 4), "%"), opacity=0.75, visible=False, note=link),
        ),
        "sensor_room": (
            "links",
            Style(
                "More 55 GHz links in a pixel",
                counts(25, "links"),
                opacity=0.7,
                visible=False,
                note=f"SA.1259 slot {scenario.sensor.slot}.",
            ),
        ),
    }


def view(sources: InputSources, grid: LatLonGrid, percent: dict[str, float], eirp_range: list[float]) -> View:
    scenario = sources.scenario
    classes = (
        Class("open", OPEN, category="open"),
        Class("constrained", BEYOND[0], category="constrained"),
        Class("closed: no room for a hub", BEYOND[2], category="closed"),
    )
    return View(
        "Deployment zones (F.1509)",
        (
            ("Deployed", sources.description),
            *scenario_figures(scenario),
            ("Grid", f"{grid.columns:,} by {grid.rows:,} cells of {grid.transform[0]:.3g}°"),
            ("Area", ", ".join(f"{share:.1f} % {zone}" for zone, share in percent.items())),
            ("Highest hub e.i.r.p.", f"{eirp_range[0]:g} to {eirp_range[1]:g} dBW/MHz"),
        ),
        {
            **({"drs": POSITION_STYLE, **sight_styles(scenario)} if scenario.drs.inclined else {}),
            sources.kind: source_style(sources.kind),
            "zones": Style("Zones", classes, "zone", opacity=0.45),
        },
        (Listing("Largest zones", "zones", ("zone", "rule", "drs_lon_deg", "area_km2"), "area_km2", most=10),),
        by_position=("drs_horizons",),
        extent=(
            grid.bounds[0],
            max(grid.bounds[1], min(-70, grid.bounds[3] - 10)),
            grid.bounds[2],
            min(grid.bounds[3], max(78, grid.bounds[1] + 10)),
        ),
    )
