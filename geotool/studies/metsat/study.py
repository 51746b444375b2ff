"""Which fixed links and satellites must coordinate with an 18 GHz earth station (SA.1807)?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.wording import position_name, when
from geotool.geometry import shapes
from geotool.geometry.earth import Sites, geostationary_xyz, separation_deg
from geotool.geometry.ground import Ground
from geotool.model.earth_space import look_at
from geotool.model.metsat_budget import Budget
from geotool.model.stations import StationRegister
from geotool.radio.decibels import sum_db
from geotool.result import Result
from geotool.result.labels import heading
from geotool.result.result import plain_rows
from geotool.result.view import BEYOND, Class, Listing, Style, View, plain
from geotool.scenario import Scenario
from geotool.studies.metsat.links import add_links
from geotool.studies.metsat.zones import EarthStation, zones

_LOWEST_ELEVATION_DEG = 5.0  # Annex 1, Table 1
_CRITERIA = (
    ("long term, one satellite", "long_term_space_dbw", "long_term_percent"),
    ("long term, one fixed system", "long_term_terrestrial_dbw", "long_term_percent"),
    ("short term, any one source", "short_term_dbw", "short_term_percent"),
)
_ZONES = ("long term, toward", "short term, toward", "long term, away", "short term, away")


def _budget_result(scenario: Scenario, budget: Budget, neighbours: pd.DataFrame) -> Result:
    figures = budget.figures()
    summed_dbw = sum_db(neighbours["level_dbw_10mhz"].to_numpy())
    summary = figures | {
        "neighbours_sum_dbw": number_or_none(summed_dbw),
        "neighbours_sum_margin_db": number_or_none(np.array(figures["all_satellites_dbw_10mhz"], float) - summed_dbw),
        "neighbours": plain_rows(neighbours),
    }
    criteria = [(name, figures[level], figures[percent]) for name, level, percent in _CRITERIA]
    steps = [(heading(name), value) for name, value in figures.items() if not any(name in row for row in _CRITERIA)]
    tables = {
        "criteria": (
            pd.DataFrame(criteria, columns=["criterion", "level_dbw_10mhz", "time_percent"]).astype(
                {"level_dbw_10mhz": float}
            )
        ),
        "budget": pd.DataFrame(steps, columns=["item", "value"]).astype({"value": float}),
        "neighbours": neighbours,
    }
    view = View(
        "Weather-satellite earth station (SA.1807)",
        (
            (
                "Link",
                (
                    f"system {scenario.metsat.system}, {scenario.metsat.frequency_ghz:g} GHz, {budget.gain_dbi:.1f}"
                    f" dBi, {budget.range_km:,.0f} km"
                ),
            ),
            ("Margin", f"{budget.long_margin_db:.1f} dB in clear sky, {budget.short_margin_db:.1f} dB in rain"),
            (
                "Neighbours",
                f"{neighbours['coordinate'].sum()} of {len(neighbours)} raise the noise by over"
                f" {scenario.metsat.trigger_percent:g} %"
                + (f"; together {summed_dbw:.1f} dBW/10 MHz" if len(neighbours) else ""),
            ),
        ),
        listings=(
            Listing("Criteria", "criteria", tuple(tables["criteria"])),
            Listing("Link budget", "budget", ("item", "value"), most=30),
            Listing("Neighbouring satellites", "neighbours", tuple(neighbours), "margin_db", False),
        ),
    )
    warnings = when(
        budget.short_margin_db <= 0,
        f"The link lacks {-budget.short_margin_db:.1f} dB in rain, so it has no margin to give to fixed links, and that"
        " criterion is empty. Lower metsat.rain_margin_db, or strengthen the link.",
    )
    return Result(command="metsat", scenario=scenario, view=view, summary=summary, tables=tables, warnings=warnings)


def without_site(scenario: Scenario) -> Result:
    budget = Budget(scenario.metsat, scenario.metsat.range_km)
    offset_deg = np.array(scenario.metsat.neighbour_offsets_deg or budget.even_offsets_deg)
    return _budget_result(
        scenario, budget, budget.neighbours(offset_deg, np.abs(offset_deg), np.full(len(offset_deg), budget.range_km))
    )


def _add_zones(result: Result, station: EarthStation, criteria: dict[str, float]) -> None:
    settings, view = station.settings, result.view
    layer, result.rasters = zones(station, criteria)
    result.layers["zones"], result.summary["zones"] = layer, plain_rows(layer)
    classes = tuple(Class(name, colour, category=name) for name, colour in zip(_ZONES, BEYOND, strict=True))
    link = f"A link of {settings.link_eirp_dbw_mhz:g} dBW/MHz, {settings.link_height_m:g} m up, aimed here or away."
    result.view = replace(
        view,
        styles=view.styles | {"zones": Style("Coordination zones", classes, "zone", opacity=0.45, note=link)},
        listings=(Listing("Coordination zones", "zones", ("zone", "reach_km", "area_km2")), *view.listings),
        extent=result.rasters["level_toward"].bounds,
    )
    if (layer["reach_km"] > 0.999 * settings.reach_km).any():
        result.warnings.append("A zone is cut off at metsat.reach_km. Raise it.")


def at_site(
    scenario: Scenario,
    ground: Ground,
    place: tuple[float, float, float],
    satellite_lon_deg: float,
    register: StationRegister | None,
) -> Result:
    """`place` is latitude, longitude and ground height."""
    settings, (lat_deg, lon_deg, ground_m) = scenario.metsat, place
    site = Sites(lat_deg, lon_deg, (ground_m + settings.height_m) / 1e3, scenario.path.earth)
    look, apparent_deg = look_at(site, satellite_lon_deg)
    budget = Budget(settings, float(look.range_km[0]))
    offset_deg = np.array(settings.neighbour_offsets_deg or budget.even_offsets_deg)
    others = site.look(geostationary_xyz(satellite_lon_deg + offset_deg))
    off_axis_deg, risen = (
        separation_deg(others.azimuth_deg - look.azimuth_deg, others.elevation_deg, look.elevation_deg),
        others.elevation_deg > -1,
    )
    result = _budget_result(
        scenario, budget, budget.neighbours(offset_deg[risen], off_axis_deg[risen], others.range_km[risen])
    )
    pointing = {
        "satellite_lon_deg": satellite_lon_deg,
        "azimuth_deg": float(look.azimuth_deg[0]),
        "elevation_deg": float(look.elevation_deg[0]),
        "ground_m": ground_m,
    }
    result.summary |= {"lat": lat_deg, "lon": lon_deg} | pointing
    result.layers["site"] = shapes.layer(pd.DataFrame([pointing]), shapes.points(site.lat_deg, site.lon_deg))
    result.warnings += when(
        apparent_deg < _LOWEST_ELEVATION_DEG,
        f"The satellite is only {apparent_deg:.1f}° up; SA.1807 assumes 5° or more.",
    )
    figure = (
        f"{position_name(satellite_lon_deg)}, at azimuth {pointing['azimuth_deg']:.1f}° and elevation"
        f" {pointing['elevation_deg']:.1f}°"
    )
    result.view = replace(
        result.view,
        figures=(("Satellite", figure), *result.view.figures),
        styles={"site": Style("Earth station", plain("earth station", "#222222", 5))},
    )

    station = EarthStation(scenario, budget, ground, place, (pointing["azimuth_deg"], apparent_deg))
    criteria = {
        "long term": result.summary["long_term_terrestrial_dbw"],
        "short term": result.summary["short_term_dbw"],
    }
    criteria = {term: level for term, level in criteria.items() if level is not None}
    if criteria:
        _add_zones(result, station, criteria)
    if register:
        add_links(result, station, register, criteria)
    result.warnings.append(
        "Ducting, troposcatter and rain scatter are not modelled, so the short-term zone is a lower bound."
    )
    if ground.dem is None:
        result.warnings.append(
            "No terrain was given, so no hill shields the station. The zones suppose level ground; a real link stands"
            " at its own height, and may exceed the criterion from outside them. --dem FILE traces the ground."
        )
    result.warnings += when(station.off_terrain, "Beyond your terrain, the bundled 9 km grid gives the ground.")
    return result
