"""Where can I deploy, and with how much power?"""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio import Affine, features

from geotool.base.arrays import Array, best_of_each, chunks
from geotool.base.errors import InputError
from geotool.base.threads import parallel
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ground
from geotool.geometry.lattice import area_km2
from geotool.model.deployment import peak_eirp_dbw_mhz
from geotool.model.places import CellAssessor, Cells
from geotool.model.rules import HUB_ANY, HUB_DRS, LINK_ARC, LINK_DRS
from geotool.model.sources import CitySources, StationSources
from geotool.model.uplink import uplink_warnings
from geotool.radio.decibels import how_many_fit
from geotool.result import Raster, Result
from geotool.scenario import Scenario
from geotool.studies.common.positions import position_layers
from geotool.studies.zones.view import raster_styles, view

ZONES = ("open", "constrained", "closed")
_CRITERION = "DRS criterion"
_RULES = (None, _CRITERION, HUB_DRS, HUB_ANY, LINK_DRS, LINK_ARC)
_COARSE_SIZES_DEG = (1.0, 0.5, 0.25)  # inclined satellites take some fifty times the work for each cell
_CELL_SIZES_DEG = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_STRIP_CELLS = 150_000


def _grid(area: Any, scenario: Scenario) -> LatLonGrid:
    """The shortest span of longitudes that holds the area: it leaves out the widest gap."""
    west, south, east, north = shapely.bounds(shapely.get_parts(area)).T
    order = np.argsort(west)
    west, east = west[order], np.maximum.accumulate(east[order])
    gap = int(np.argmax(west - np.append(east[-1] - 360, east[:-1])))
    left, right = west[gap], east[gap - 1] + (360 if gap else 0)
    span_deg = max(right - left, north.max() - south.min())
    sizes_deg = (*when(scenario.drs.inclined, *_COARSE_SIZES_DEG), *_CELL_SIZES_DEG)
    cell_deg = scenario.zones.resolution_deg or next(
        (size for size in sizes_deg if span_deg / size >= 200), _CELL_SIZES_DEG[-1]
    )
    return LatLonGrid.over((float(left), float(south.min()), float(right), float(north.max())), cell_deg)


class _Kind(NamedTuple):
    """What a cell is, and why."""

    zone: str
    rule: str | None = None
    drs_lon_deg: float | None = None


def _kinds(scenario: Scenario) -> list[_Kind]:
    """Every kind that a cell can have, the worst zone first. The raster of zones holds indices into this."""
    positions = (None, *scenario.drs.longitudes_deg)
    return [_Kind(zone, rule, position) for zone in ZONES[::-1] for position in positions for rule in _RULES]


def _classify(cells: Cells, scenario: Scenario) -> Array:
    """The index of each cell's kind. The first condition that fails binds."""
    zones = scenario.zones
    room = how_many_fit(cells.room_db)
    wanted_dbw_mhz = peak_eirp_dbw_mhz(scenario.hubs) if zones.open_eirp_dbw_mhz is None else zones.open_eirp_dbw_mhz
    weak = cells.eirp_dbw_mhz < wanted_dbw_mhz - 1e-6
    blocked = cells.closed_percent > zones.open_closed_percent
    link_rule = LINK_ARC if zones.link_eirp_dbw_mhz > scenario.stations.link_arc_limit_dbw_mhz else LINK_DRS
    index_of = {kind: index for index, kind in enumerate(_kinds(scenario))}

    def toward(zone: str, rule: str, position: Array) -> Array:
        return np.array([index_of[_Kind(zone, rule, lon)] for lon in scenario.drs.longitudes_deg])[position]

    cases: list[tuple[Array, Array | int]] = [
        (room < 1, toward("closed", _CRITERION, cells.room_position)),
        (room < zones.open_hubs, toward("constrained", _CRITERION, cells.room_position)),
        (weak & (cells.eirp_position >= 0), toward("constrained", HUB_DRS, cells.eirp_position)),
        (weak, index_of[_Kind("constrained", HUB_ANY)]),
        (blocked, index_of[_Kind("constrained", link_rule)]),
    ]
    conditions, kinds = [condition for condition, _ in cases], [kind for _, kind in cases]
    return np.asarray(np.select(conditions, kinds, index_of[_Kind("open")]))


def _tightest_lat_deg(codes: Array, values: dict[str, Array]) -> dict[int, float]:
    """For each kind of cell, the satellite's latitude in the cell with the least room."""
    if "drs_lat" not in values:
        return {}
    tightest = best_of_each(codes.ravel(), -values["hub_room"].ravel())
    return dict(zip(codes.ravel()[tightest].tolist(), values["drs_lat"].ravel()[tightest].tolist(), strict=True))


def _polygons(
    codes: Array, inside: Array, grid: LatLonGrid, area: Any, scenario: Scenario, lat_deg: dict[int, float]
) -> gpd.GeoDataFrame:
    """One feature for each zone, rule and position, cut to the area."""
    parts: dict[int, list[Any]] = {}
    for outline, code in features.shapes(codes, inside):
        parts.setdefault(int(code), []).append(shapely.Polygon(outline["coordinates"][0], outline["coordinates"][1:]))
    found, kinds = sorted(parts), _kinds(scenario)
    columns = pd.DataFrame([kinds[index] for index in found]).astype({"rule": "str", "drs_lon_deg": float})
    nominal_deg = 0.0 * columns["drs_lon_deg"]
    columns["drs_lat_deg"] = nominal_deg.mask(columns["rule"] == _CRITERION, [lat_deg.get(code, 0.0) for code in found])
    scale, origin = np.array(grid.transform)[[0, 4]], np.array(grid.transform)[[2, 5]]

    def placed(code: int) -> Any:
        shape = shapely.transform(shapely.MultiPolygon(parts[code]), lambda cell: np.round(cell * scale + origin, 9))
        shape = shapes.cut_at_antimeridian(shape if shape.is_valid else shapes.valid_area(shape))
        pieces = shapely.get_parts(shape if inside.all() and is_box else shapely.intersection(shape, area))
        return shapely.MultiPolygon([piece for piece in pieces if piece.area])

    is_box = area.area >= (grid.bounds[2] - grid.bounds[0]) * (grid.bounds[3] - grid.bounds[1]) * (1 - 1e-9)
    areas = np.array(parallel(placed, found), object)
    layer = shapes.layer(columns.assign(area_km2=area_km2(areas)), areas)
    return layer[layer["area_km2"] > 0].reset_index(drop=True)


def zones(sources: CitySources | StationSources, ground: Ground, area: Any) -> Result:
    scenario = sources.scenario
    grid = _grid(area, scenario)
    both_turns = [area, shapely.transform(area, lambda xy: xy + np.array([360, 0]))]
    inside = features.geometry_mask(
        both_turns, (grid.rows, grid.columns), Affine(*grid.transform), all_touched=True, invert=True
    )
    if not inside.any():
        raise InputError("The area holds no cell. Give a larger one.")
    assessor, styles = CellAssessor(sources, ground), raster_styles(scenario)
    values = {name: np.full(inside.shape, np.nan, np.float32) for name in styles}
    codes, terrain = np.zeros(inside.shape, np.int32), set[str]()

    def assess(strip: slice) -> None:
        row, column = np.nonzero(inside[strip])
        cells = assessor.assess(grid.lat_deg[strip][row], wrap_deg(grid.lon_deg[column]))
        # Rounded down, so that a hub at the figure shown keeps the limit.
        found = {
            "max_hub_eirp": np.floor(cells.eirp_dbw_mhz * 100 + 1e-7) / 100,
            "hub_room": np.where(cells.room_position < 0, np.nan, how_many_fit(cells.room_db)),
            "closed_azimuths": cells.closed_percent,
            "sensor_room": cells.sensor_room,
            "drs_lat": cells.room_lat_deg,
        }
        for name, raster in values.items():
            raster[strip][row, column] = found[name]
        codes[strip][row, column] = _classify(cells, scenario)
        terrain.update(cells.terrain)

    strips = chunks(
        grid.rows, (_STRIP_CELLS // 75 if ground.dem or scenario.drs.inclined else _STRIP_CELLS) // grid.columns
    )
    parallel(assess, [strip for strip in strips if inside[strip].any()], "Mapping the zones")
    layer = _polygons(codes, inside, grid, area, scenario, _tightest_lat_deg(codes, values))
    totals_km2 = {zone: float(layer["area_km2"][layer["zone"] == zone].sum()) for zone in ZONES}
    percent = {zone: 100 * own / sum(totals_km2.values()) for zone, own in totals_km2.items()}
    eirp_range = [round(float(pick(values["max_hub_eirp"])), 2) for pick in (np.nanmin, np.nanmax)]
    shown = view(sources, grid, percent, eirp_range)
    notes, warnings = sources.remarks()
    warnings = warnings + assessor.warnings + uplink_warnings(scenario, sources.sites)
    if ground.dem and terrain != {"traced"}:
        warnings.append(
            "The terrain does not cover every cell out to stations.horizon_km. Where it is missing, nothing hides a"
            " DRS."
        )
    notes = [
        *notes,
        f"Each figure holds at its cell's centre, for an antenna {scenario.stations.height_m:g} m above the ground.",
    ]
    notes += when(ground.dem is None, "The horizon is that of level ground. --dem FILE traces it.")
    summary = {
        **sources.summary(),
        "cells": int(inside.sum()),
        "area_km2": totals_km2,
        "area_percent": percent,
        "max_hub_eirp_dbw_mhz": eirp_range,
    }
    swing_layers = position_layers(scenario, {}) if scenario.drs.inclined else {}
    return Result(
        command="zones",
        scenario=scenario,
        view=shown,
        summary=summary,
        layers={**swing_layers, "zones": layer, sources.kind: sources.layer()},
        tables=dict(sources.tables),
        rasters={name: Raster(values[name], grid.bounds, *about) for name, about in styles.items()},
        notes=notes,
        warnings=warnings,
    )
