"""Where can I deploy hubs, and with how much power?"""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, best_of_each
from geotool.base.threads import THREADS
from geotool.base.wording import when
from geotool.geometry.ground import Ground
from geotool.model.capacity.places import CellAssessor, CellFigures, open_eirp_dbw_mhz
from geotool.model.capacity.present import present_sum
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import uplink_warnings
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.transmitters.known import assumed_kind
from geotool.model.transmitters.link_stations import LINK_ARC, LINK_DRS
from geotool.radio.decibels import how_many_fit
from geotool.result import Result
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.positions import position_layers
from geotool.studies.common.promise import is_elsewhere
from geotool.studies.common.view import lone_room
from geotool.studies.zones.conclusion import ZONES, Findings, conclusion, limits
from geotool.studies.zones.mapping import Kind, ZoneMap, ground_remarks
from geotool.studies.zones.probe import probe, room_users
from geotool.studies.zones.view import HUB_ANSWERS, raster_styles, view

_CRITERION = "DRS criterion"
_CELLS_AT_ONCE = min(1_100_000 // THREADS, 550_000)  # each strip has a fixed cost; all threads together hold 1 GB
_TRACED_CELLS_AT_ONCE = 15_000
_INCLINED_CELLS_AT_ONCE = 20_000


def _classify(cells: CellFigures, transmitter: AssumedKind, index_of: dict[Kind, int]) -> Array:
    """The index of each cell's kind. The first condition that fails binds."""
    scenario = transmitter.scenario
    zones = scenario.zones
    room = how_many_fit(cells.room_db)
    wanted_dbw_mhz = open_eirp_dbw_mhz(scenario)
    weak = cells.eirp_dbw_mhz < wanted_dbw_mhz - 1e-6
    blocked = cells.closed_percent > zones.open_closed_percent
    link_rule = LINK_ARC if zones.link_eirp_dbw_mhz > scenario.stations.link_arc_limit_dbw_mhz else LINK_DRS

    def toward(zone: str, rule: str, position: Array) -> Array:
        return np.array([index_of[Kind(zone, rule, lon)] for lon in scenario.drs.longitudes_deg])[position]

    cases: list[tuple[Array, Array | int]] = [
        (room < 1, toward("closed", _CRITERION, cells.room_position)),
        (room < zones.open_hubs, toward("constrained", _CRITERION, cells.room_position)),
        (weak & (cells.eirp_position >= 0), toward("constrained", transmitter.position_rule, cells.eirp_position)),
        (weak, index_of[Kind("constrained", transmitter.elevation_rule)]),
        (blocked, index_of[Kind("constrained", link_rule)]),
    ]
    conditions = [condition for condition, _ in cases]
    kinds = [kind for _, kind in cases]
    return np.asarray(np.select(conditions, kinds, index_of[Kind("open")]))


def _drs_lat_deg(mapped: ZoneMap) -> Array:
    """For each kind of cell, the satellite's latitude where the room is least. The limits bind at the equator."""
    lat_deg = np.array([np.nan if kind.drs_lon_deg is None else 0.0 for kind in mapped.kinds])
    if "drs_lat" in mapped.values:
        kind, room, at_deg = (
            cells[mapped.inside] for cells in (mapped.kind, mapped.values["hub_room"], mapped.values["drs_lat"])
        )
        for cell in best_of_each(kind, -room):
            if mapped.kinds[kind[cell]].rule == _CRITERION:
                lat_deg[kind[cell]] = at_deg[cell]
    return lat_deg


def zones(
    sources: Deployment, ground: Ground, area: Any, place: str, excluded: gpd.GeoDataFrame | None = None
) -> Result:
    scenario = sources.scenario
    styles = raster_styles(sources.scenario)
    transmitter = assumed_kind(scenario)
    rules = (None, _CRITERION, transmitter.position_rule, transmitter.elevation_rule, LINK_DRS, LINK_ARC)
    kinds = (Kind(zone, rule, lon) for zone in ZONES for lon in (None, *scenario.drs.longitudes_deg) for rule in rules)
    mapped = ZoneMap(
        area, scenario, kinds, [*styles, "position", *when(scenario.drs.inclined, "phase")], excluded=excluded
    )
    assessor = CellAssessor(sources, ground)
    terrain = set[str]()

    def assess(lat_deg: Array, lon_deg: Array) -> tuple[Array, dict[str, Array]]:
        cells = assessor.assess(lat_deg, lon_deg)
        terrain.update(cells.terrain)
        return _classify(cells, transmitter, mapped.index_of), {
            "max_hub_eirp": cells.max_hub_eirp_dbw_mhz,
            "hub_room": cells.hub_room,
            "closed_azimuths": cells.closed_percent,
            "sensor_room": cells.sensor_room,
            "position": cells.room_position,
            "phase": cells.room_phase_deg,
        }

    at_once = (
        _INCLINED_CELLS_AT_ONCE if scenario.drs.inclined else _TRACED_CELLS_AT_ONCE if ground.dem else _CELLS_AT_ONCE
    )
    mapped.fill(assess, at_once)
    position = np.where(mapped.inside, mapped.values.pop("position"), -1).astype(np.int16)
    phase_deg = mapped.values.pop("phase", None)
    if phase_deg is not None:
        for number, satellite in enumerate(scenario.drs.relays):
            mapped.values["drs_lat"][position == number] = satellite.place_deg(phase_deg[position == number])[0]
    users = room_users(sources, mapped, position, phase_deg)
    layer = mapped.layer(drs_lat_deg=_drs_lat_deg(mapped))
    found = Findings(mapped.areas(layer), mapped.extremes("max_hub_eirp"), present_sum(sources))
    source_notes, source_warnings = sources.remarks()
    ground_notes, ground_warnings = ground_remarks(scenario, ground, terrain)
    swing_layers = position_layers(scenario, {}) if scenario.drs.inclined else {}
    layers = {"zones": layer, **sources.layers(), **swing_layers}
    shared = (
        "The room is shared with the places around: it holds if nothing else is built. The shares are those with the"
        " beam on this place; a fuller pointing nearby may set the room."
    )
    return Result(
        command="zones",
        scenario=scenario,
        view=replace(
            view(sources, mapped.grid, layer, found),
            conclusion=conclusion(found, place, is_elsewhere(found.present, sources, area)),
            exceeded=found.exceeded,
            limits=limits(scenario, layers),
        ),
        summary=summary_of(found) | sources.summary(),
        layers=layers,
        tables=dict(sources.tables),
        rasters=mapped.rasters(styles),
        probe=probe(mapped, HUB_ANSWERS, shared, users),
        notes=[*source_notes, *ground_notes, f"The room of a place holds {lone_room(scenario)}."],
        warnings=source_warnings + assessor.warnings + uplink_warnings(scenario, sources.sites) + ground_warnings,
    )
