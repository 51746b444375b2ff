"""Which fixed links and satellites must coordinate with an 18 GHz earth station (SA.1807)?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.arrays import number_or_none
from geotool.errors import InputError
from geotool.geometry import shapes
from geotool.geometry.earth import Sites, geostationary_xyz, separation_deg
from geotool.geometry.ground import World
from geotool.labels import counted, heading, when
from geotool.radio.decibels import from_db, overlap_mhz, to_db
from geotool.result import Result, plain_rows
from geotool.scenario import Scenario
from geotool.studies.metsat_budget import REFERENCE_MHZ, Budget
from geotool.studies.metsat_paths import EarthStation, zones
from geotool.studies.path import look_at
from geotool.studies.register import Register, named
from geotool.view import BEYOND, Class, Listing, Style, View, around_limit, plain, position_name

_LOWEST_ELEVATION_DEG = 5.0  # Annex 1, Table 1
_CRITERIA = (
    ("long term, one satellite", "long_term_space_dbw", "long_term_percent"),
    ("long term, one fixed system", "long_term_terrestrial_dbw", "long_term_percent"),
    ("short term, any one source", "short_term_dbw", "short_term_percent"),
)
_ZONES = ("long term, toward", "short term, toward", "long term, away", "short term, away")


def _budget_result(scenario: Scenario, budget: Budget, neighbours: pd.DataFrame) -> Result:
    figures = budget.figures()
    summed_dbw = to_db(from_db(neighbours["level_dbw_10mhz"].to_numpy()).sum())
    summary = figures | {
        "neighbours_sum_dbw": number_or_none(summed_dbw),
        "neighbours_sum_margin_db": number_or_none(figures["all_satellites_dbw_10mhz"] - summed_dbw),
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


def _add_links(result: Result, station: EarthStation, register: Register, criteria: dict[str, float]) -> None:
    settings = station.settings
    low_ghz, high_ghz = (settings.frequency_ghz + side * settings.bandwidth_mhz / 2e3 for side in (-1, 1))
    lacking = named(register.missing | {"bandwidth_mhz": np.isnan(register.bandwidth_mhz)})
    relevant = register.overlaps(low_ghz, high_ghz)
    unknown = (relevant | np.isnan(register.frequency_ghz)) & pd.notna(lacking)
    rows = np.flatnonzero(relevant & ~unknown)
    if relevant.any() and not len(rows):
        raise InputError(
            f"{register.data.source}: no station can be counted: {register.incomplete(unknown & relevant, lacking)}"
        )
    links = station.links(register, rows)
    # The sum is that of the worst 10 MHz: links on different channels do not add.
    centre_ghz, width_mhz = register.frequency_ghz[rows], register.bandwidth_mhz[rows]
    edges_ghz = np.concatenate([centre_ghz - width_mhz / 2e3, centre_ghz + width_mhz / 2e3 - REFERENCE_MHZ / 1e3])
    per_mhz = from_db(links["level_dbw_10mhz"].to_numpy()) / np.minimum(links["overlap_mhz"].to_numpy(), REFERENCE_MHZ)
    starts_ghz = np.unique(np.clip(edges_ghz, low_ghz, high_ghz - REFERENCE_MHZ / 1e3).round(5))
    summed_dbw = to_db(
        max(
            (overlap_mhz(centre_ghz, width_mhz, low, low + REFERENCE_MHZ / 1e3) @ per_mhz for low in starts_ghz),
            default=0,
        )
    )
    long_dbw = criteria.get("long term", np.nan)
    links.insert(1, "margin_db", long_dbw - links["level_dbw_10mhz"])
    links.insert(2, "short_term_margin_db", criteria.get("short term", np.nan) - links["level_dbw_10mhz"])
    over = int((links["margin_db"] < 0).sum())
    result.layers["stations"] = register.layer(
        **{name: column.to_numpy() for name, column in links.reindex(range(len(register))).items()}
    )
    all_dbw = long_dbw + to_db(settings.fixed_systems)
    result.summary |= {
        "co_channel_links": len(rows),
        "links_over": over if "long term" in criteria else None,
        "links_sum_dbw": number_or_none(summed_dbw),
        "links_sum_margin_db": number_or_none(all_dbw - summed_dbw),
    }
    tables, warnings = register.left_uncounted(unknown, lacking)
    warnings += when(
        not relevant.any(), f"No station transmits at {low_ghz:g}-{high_ghz:g} GHz. Check the frequencies."
    )
    result.tables |= tables
    result.warnings += warnings + register.assumptions(relevant & ~unknown, links_only=True)
    style = Style(
        "Links: long-term margin",
        around_limit(0, (-20, -10, 0, 10, 30), "dB", "low"),
        "margin_db",
        "not counted",
        "low",
        names="id",
    )
    figure = f"{over:,} of {counted(len(rows), 'co-channel link')} exceed the criterion" + (
        f"; together {summed_dbw:.1f} dBW in the worst 10 MHz" if len(rows) else ""
    )
    if "long term" not in criteria:
        figure = f"{counted(len(rows), 'co-channel link')}, and no criterion to hold them to"
    listing = Listing(
        "Strongest links",
        "stations",
        ("id", "level_dbw_10mhz", "margin_db", "distance_km", "overlap_mhz"),
        "level_dbw_10mhz",
        above=-1e9,
        most=10,
    )
    view = result.view
    result.view = replace(
        view,
        figures=(*view.figures, ("Links", figure)),
        styles={"stations": style} | view.styles,
        listings=(listing, *view.listings),
    )


def at_site(
    scenario: Scenario,
    world: World,
    place: tuple[float, float, float],
    satellite_lon_deg: float,
    register: Register | None,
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
    view = replace(
        result.view,
        figures=(("Satellite", figure), *result.view.figures),
        styles={"site": Style("Earth station", plain("earth station", "#222222", 5))},
    )

    station = EarthStation(scenario, budget, world, place, (pointing["azimuth_deg"], apparent_deg))
    criteria = {
        "long term": result.summary["long_term_terrestrial_dbw"],
        "short term": result.summary["short_term_dbw"],
    }
    criteria = {term: level for term, level in criteria.items() if level is not None}
    if criteria:
        layer, result.rasters = zones(station, criteria)
        result.layers["zones"], result.summary["zones"] = layer, plain_rows(layer)
        classes = tuple(Class(name, colour, category=name) for name, colour in zip(_ZONES, BEYOND, strict=True))
        link = (
            f"A link of {settings.link_eirp_dbw_mhz:g} dBW/MHz, {settings.link_height_m:g} m up, pointing toward the"
            " station or away."
        )
        view = replace(
            view,
            styles=view.styles | {"zones": Style("Coordination zones", classes, "zone", opacity=0.45, note=link)},
            listings=(Listing("Coordination zones", "zones", ("zone", "reach_km", "area_km2")), *view.listings),
            extent=result.rasters["level_toward"].bounds,
        )
        result.warnings += when(
            (layer["reach_km"] > 0.999 * settings.reach_km).any(), "A zone is cut off at metsat.reach_km. Raise it."
        )
    result.view = view
    if register:
        _add_links(result, station, register, criteria)
    result.warnings.append(
        "Ducting, troposcatter and rain scatter are not modelled, so the short-term zone is a lower bound."
    )
    if world.dem is None:
        result.warnings.append(
            "No terrain was given, so no hill shields the station. The zones suppose level ground; a real link stands"
            " at its own height, and may exceed the criterion from outside them. --dem FILE traces the ground."
        )
    result.warnings += when(station.off_terrain, "Beyond your terrain, the bundled 9 km grid gives the ground.")
    return result
