"""Which fixed links and satellites must coordinate with an earth station?"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.messages import advice, option, setting
from geotool.base.wording import excess, when
from geotool.geometry import shapes
from geotool.geometry.earth import geostationary_xyz, separation_deg
from geotool.geometry.ground import Ground
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.downlink import Downlink
from geotool.model.receivers.earth_station import EarthStation, stated_limits
from geotool.model.receivers.station_kinds import SCIENCE_BAND_GHZ, EarthStationKind, station_kind
from geotool.radio.decibels import sum_db
from geotool.radio.refraction import LOWEST_GEOMETRIC_DEG
from geotool.result import Result
from geotool.result.labels import capitalised
from geotool.result.result import Raster, plain_rows
from geotool.scenario import Scenario
from geotool.scenario.metsat import Metsat
from geotool.studies.common.conclusions import picked, summary_of
from geotool.studies.common.view import path_note
from geotool.studies.metsat.links import assess_links
from geotool.studies.metsat.view import BudgetFindings, Findings, Pointing, own_criteria, view
from geotool.studies.metsat.zones import zones

_LOWEST_ELEVATION_DEG = 5.0  # Annex 1, Table 1
_CRITERIA = (
    ("long term, one satellite", "long_term_space_dbw", "long_term_percent"),
    ("long term, one fixed system", "long_term_terrestrial_dbw", "long_term_percent"),
    ("short term, any one source", "short_term_dbw", "short_term_percent"),
)


def _budget_summary(budget: Downlink, neighbours: pd.DataFrame) -> dict[str, Any]:
    summed_dbw = sum_db(neighbours["level_dbw_10mhz"].to_numpy())
    allowed_dbw = np.array(budget.figures["all_satellites_dbw_10mhz"], float)
    return budget.figures | {
        "neighbours_sum_dbw": number_or_none(summed_dbw),
        "neighbours_sum_margin_db": number_or_none(allowed_dbw - summed_dbw),
        "neighbours": plain_rows(neighbours),
    }


def _budget_findings(
    settings: Metsat, kind: EarthStationKind, figures: dict[str, Any], neighbours: pd.DataFrame
) -> Findings:
    margin_db = None
    if settings.neighbour_offsets_deg:
        margins_db = pd.Series([*neighbours["margin_db"], figures["neighbours_sum_margin_db"]], dtype=float)
        margin_db = number_or_none(margins_db.min())
    to_coordinate = int(neighbours["coordinate"].sum())
    return Findings(kind, picked(BudgetFindings, figures), len(neighbours), to_coordinate, margin_db)


def _budget_tables(budget: Downlink, neighbours: pd.DataFrame) -> dict[str, pd.DataFrame]:
    figures = budget.figures
    rows = [(name, figures[level], figures[percent]) for name, level, percent in _CRITERIA]
    criteria = pd.DataFrame(rows, columns=["criterion", "level_dbw_10mhz", "time_percent"])
    criteria["own_level_dbw_10mhz"] = np.array([budget.own_figures[level] for _, level, _ in _CRITERIA], float)
    steps = [(capitalised(name), value) for name, value in figures.items() if not any(name in row for row in _CRITERIA)]
    return {
        "criteria": criteria.astype({"level_dbw_10mhz": float}),
        "budget": pd.DataFrame(steps, columns=["item", "value"]).astype({"value": float}),
        "neighbours": neighbours,
    }


def _budget_warnings(budget: Downlink) -> list[str]:
    table_db = budget.figures["table_short_term_margin_db"] or 0.0
    empty = (
        f"The link lacks {excess(-table_db)} in rain, so it has no margin to give to fixed links, and that"
        " criterion is empty. " + advice(f"Lower {setting('metsat.rain_margin_db')}, or strengthen the link.")
    )
    farther = (
        "The satellite is farther from this site than Table 1 supposes, so the site has less margin than the criteria"
        " allow for. "
        + advice(f"{setting('metsat.range_km', int(np.ceil(budget.range_km)))} derives them for this range.")
    )
    settings = budget.settings
    other_band = (
        f"SA.1807 is for about 18 GHz, so at {settings.frequency_ghz:g} GHz its criteria may not be this station's. "
        + advice(
            f"Give your own, as {setting('metsat.long_term_dbw_10mhz')} and {setting('metsat.short_term_dbw_10mhz')}."
        )
    )
    if own_criteria(settings):
        return []
    return [
        *when(table_db <= 0 and settings.long_term_dbw_10mhz is None, empty),
        *when(budget.range_km > settings.range_km, farther),
        *when(not 17 <= settings.frequency_ghz <= 20, other_band),
    ]


def _neighbours(budget: Downlink, station: EarthStation | None) -> pd.DataFrame:
    """Return the neighbouring satellites that have risen at a fixed dish, or else as Table 2 has them."""
    offset_deg = np.array(budget.settings.neighbour_offsets_deg or budget.even_offsets_deg)
    if station is None or station.look is None or station.satellite_lon_deg is None:
        return budget.neighbours(offset_deg, np.abs(offset_deg), np.full(len(offset_deg), budget.range_km))
    wanted = station.look
    others = station.site.look(geostationary_xyz(station.satellite_lon_deg + offset_deg))
    off_axis_deg = separation_deg(others.azimuth_deg - wanted.azimuth_deg, others.elevation_deg, wanted.elevation_deg)
    risen = others.elevation_deg > LOWEST_GEOMETRIC_DEG
    return budget.neighbours(offset_deg[risen], off_axis_deg[risen], others.range_km[risen])


class _Criteria(NamedTuple):
    """The part of the result that says what the station may receive."""

    found: Findings
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def _derived_criteria(settings: Metsat, kind: EarthStationKind, station: EarthStation | None) -> _Criteria:
    look = station.look if station else None
    budget = Downlink(settings, settings.range_km if look is None else float(look.range_km[0]))
    neighbours = _neighbours(budget, station)
    summary = _budget_summary(budget, neighbours)
    found = _budget_findings(settings, kind, summary, neighbours)
    return _Criteria(found, summary, _budget_tables(budget, neighbours), _budget_warnings(budget))


def _listed_criteria(settings: Metsat, kind: EarthStationKind) -> _Criteria:
    rows = [(term, each.level_dbw_10mhz, each.percent) for term, each in kind.terms.items() if each.exists]
    table = pd.DataFrame(rows, columns=["criterion", "level_dbw_10mhz", "time_percent"])
    low_ghz, high_ghz = SCIENCE_BAND_GHZ
    other_band = (
        f"System {settings.system} is for {low_ghz:g}-{high_ghz:g} GHz, so at {kind.frequency_ghz:g} GHz its criteria"
        " may not be this station's."
    )
    no_neighbours = f"Neighbouring satellites are tested for systems A and B only, and not for {settings.system}."
    warnings = [
        *when(not low_ghz <= kind.frequency_ghz <= high_ghz and not own_criteria(settings), other_band),
        *when(settings.neighbour_offsets_deg, no_neighbours),
    ]
    return _Criteria(Findings(kind), dict(kind.figures), {"criteria": table}, warnings)


def _criteria(settings: Metsat, station: EarthStation | None = None) -> _Criteria:
    kind = station_kind(settings)
    return _derived_criteria(settings, kind, station) if kind.has_budget else _listed_criteria(settings, kind)


def without_site(scenario: Scenario) -> Result:
    found, summary, tables, warnings = _criteria(scenario.metsat)
    return Result(
        command="metsat",
        scenario=scenario,
        view=view(scenario.metsat, found, (), {}, found.kind.limits),
        summary=summary,
        tables=tables,
        warnings=warnings,
    )


def _pointing(station: EarthStation) -> Pointing:
    if station.look is None:
        return Pointing(None, None, station.elevation_deg, station.ground_m)
    elevation_deg = float(station.look.elevation_deg[0])
    return Pointing(station.satellite_lon_deg, station.azimuth_deg, elevation_deg, station.ground_m)


def _site_warnings(station: EarthStation, reach_km: float | None) -> list[str]:
    apparent_deg = station.elevation_deg
    low = f"The satellite is only {apparent_deg:.1f}° up; SA.1807 assumes 5° or more."
    cut_off = reach_km is not None and reach_km > 0.999 * station.settings.reach_km
    no_terrain = (
        "No terrain was given, so no hill shields the station. Links stand on the bundled 9 km grid, and the"
        " ground between is as low as the lower end. A link that stands higher may exceed from outside the zones,"
        " and its level may be higher. " + advice(f"{option('dem', ...)} traces the ground.")
    )
    return [
        *station.warnings,
        *when(station.kind.has_budget and not station.tracks and apparent_deg < _LOWEST_ELEVATION_DEG, low),
        *when(cut_off, f"A zone is cut off at {setting('metsat.reach_km')}. " + advice("Raise it.")),
        *when(
            station.percents[1] > station.kind.short_term.percent,
            "P.452 ends at 0.001 % of the time, so the short term is taken there.",
        ),
        *when(station.ground.dem is None, no_terrain),
        *when(
            station.off_terrain,
            "Where your terrain has no height, the ground is taken as smooth and low, so that it shields"
            " nothing. A link there stands at the height of the bundled 9 km grid, so its level may be higher.",
        ),
    ]


def at_site(
    scenario: Scenario,
    ground: Ground,
    place: tuple[float, float, float],
    satellite_lon_deg: float | None,
    register: StationRegister | None,
) -> Result:
    """`place` is latitude, longitude and ground height."""
    settings = scenario.metsat
    lat_deg, lon_deg, _ = place
    station = EarthStation(scenario, ground, place, satellite_lon_deg)
    site = station.site
    found, summary, tables, warnings = _criteria(settings, station)
    pointing = _pointing(station)
    found = replace(found, pointing=pointing)
    summary |= {"lat": lat_deg, "lon": lon_deg} | summary_of(pointing)
    site_table = pd.DataFrame([summary_of(pointing)], dtype=float)
    layers = {"site": shapes.layer(site_table, shapes.points(site.lat_deg, site.lon_deg))}
    rasters: dict[str, Raster] = {}
    if station.criteria:
        layers["zones"], rasters = zones(station)
        summary["zones"] = plain_rows(layers["zones"])
        found = replace(found, reach_km=max(layers["zones"]["reach_km"], default=None))
    if register:
        links = assess_links(station, register)
        layers["stations"] = links.layer
        found = replace(found, links=links.found)
        summary |= summary_of(links.found)
        tables |= links.tables
        warnings += links.warnings
    return Result(
        command="metsat",
        scenario=scenario,
        view=view(settings, found, layers, rasters, stated_limits([station])),
        summary=summary,
        layers=layers,
        tables=tables,
        rasters=rasters,
        notes=[path_note(scenario)],
        warnings=warnings + _site_warnings(station, found.reach_km),
    )
