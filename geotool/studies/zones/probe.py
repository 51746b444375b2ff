"""What a click on the zones tells: the cell's zone, its figures, and who uses its room."""

import numpy as np

from geotool.base.arrays import Array, number_rows
from geotool.base.wording import position_name, when
from geotool.geometry import relay
from geotool.geometry.earth import to_xyz
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink
from geotool.model.transmitters.known import assumed_kind
from geotool.radio.aggregation import gains
from geotool.radio.antennas import s672_beamwidth_deg, s672_gain_dbi
from geotool.radio.decibels import from_db
from geotool.result.probe import CellKind, Directions, Figure, Moment, Probe, RoomUsers
from geotool.studies.zones.grades import GRADES, zone_of
from geotool.studies.zones.mapping import Kind, ZoneMap

_FIGURES = (
    Figure("hub_room", "More hubs that fit here alone", "no DRS in view"),
    Figure("max_hub_eirp", "Highest hub e.i.r.p. (dBW/MHz)", "no limit", 1),
    Figure("safe_eirp", "E.i.r.p. safe in any direction (dBW/MHz)", "no limit", 1),
    Figure("alone_excess", "Excess of the link alone at a DRS, at its worst pointing (dB)", "no DRS in view", 1, "up"),
    Figure("closed_azimuths", "Directions that a link must avoid (%)", "none", 1, "up"),
    Figure("sensor_room", "More 55 GHz links in a pixel", "no limit"),
)
_MOST_SOURCES, _LEAST_FOR_A_MOMENT = 60_000, 8  # that the page holds
_SAMPLED_CELLS = 200
_MOST_PAIRS = 2_000_000


def _cell_kind(kind: Kind, answers: dict[str, str]) -> CellKind:
    toward = "" if kind.drs_lon_deg is None else f", toward {position_name(kind.drs_lon_deg)}"
    facts = when(kind.rule, ("Limited by", f"{kind.rule}{toward}"))
    return CellKind(kind.zone, kind.zone.capitalize(), answers[kind.zone], facts)


def _figures(mapped: ZoneMap) -> list[Figure]:
    return [figure for figure in _FIGURES if figure.raster in mapped.values]


def probe(mapped: ZoneMap, answers: dict[str, str], note: str = "", users: RoomUsers | None = None) -> Probe:
    kind = np.where(mapped.inside, mapped.kind, -1)
    kinds = [_cell_kind(each, answers) for each in mapped.kinds]
    return Probe("zones", mapped.grid.bounds, kind, kinds, _figures(mapped), note, users)


def graded_probe(mapped: ZoneMap, answers: dict[str, str], grade: Array, directions: Directions) -> Probe:
    """The rose names what limits a cell, so its kind is its grade alone."""
    kinds = [
        CellKind(name, zone.capitalize(), answers[zone], [], has_rose=zone != "open")
        for name, zone in zip(GRADES, map(zone_of, GRADES), strict=True)
    ]
    return Probe("grades", mapped.grid.bounds, grade, kinds, _figures(mapped), directions=directions)


def _strongest(link: Uplink, mapped: ZoneMap, cells: Array, most: int) -> Array:
    """The sources that give the most to any of a sample of these cells."""
    samples = int(np.clip(_MOST_PAIRS // len(link.index), 1, _SAMPLED_CELLS))
    row, column = np.divmod(cells[:: -(-len(cells) // samples)], mapped.grid.columns)
    cells_km = to_xyz(mapped.grid.lat_deg[row], mapped.grid.lon_deg[column])
    pointings = relay.direction(cells_km, link.drs_lon_deg, link.drs_lat_deg)
    received = link.power * gains(pointings, link.directions, link.scenario.drs.gain_dbi).max(axis=0)
    return np.argsort(-received)[:most]


def _moment(sources: Deployment, satellite: Relay, phase_deg: float, link: Uplink, kept: Array) -> Moment:
    name = position_name(satellite.lon_deg)
    if satellite.swings:
        name += f", when {abs(link.drs_lat_deg):.1f}° {'south' if link.drs_lat_deg < 0 else 'north'}"
    share_percent = 100 * from_db(link.level_dbw_mhz[kept] - sources.scenario.drs.criterion_dbw_mhz)
    return Moment(name, satellite.xyz_km(phase_deg), link.index[kept], share_percent)


def room_users(sources: Deployment, mapped: ZoneMap, position: Array, phase_deg: Array | None) -> RoomUsers:
    """Each cell's room is set by one position, an index or -1, and at one phase if it is inclined."""
    scenario = sources.scenario
    moment = position
    places = [(satellite, 0.0) for satellite in scenario.drs.relays]
    if phase_deg is not None:
        seen = position >= 0
        moment = np.full(position.shape, -1)
        moment[seen], examples = number_rows(position[seen], phase_deg[seen])
        places = [
            (places[n][0], at)
            for n, at in zip(position[seen][examples], phase_deg[seen][examples].tolist(), strict=True)
        ]

    moments = []
    most = max(_MOST_SOURCES // max(len(places), 1), _LEAST_FOR_A_MOMENT)
    for number, (satellite, at_deg) in enumerate(places):
        lat_deg, lon_deg = satellite.place_deg(at_deg)
        link = Uplink(sources, float(lon_deg), float(lat_deg))
        kept = np.arange(len(link.index))
        if len(kept) > most:
            cells = np.flatnonzero(moment == number)
            kept = _strongest(link, mapped, cells, most) if len(cells) else kept[:0]
        moments.append(_moment(sources, satellite, at_deg, link, kept))

    gain_dbi = scenario.drs.gain_dbi
    off_axis_deg = np.append(0, np.geomspace(s672_beamwidth_deg(gain_dbi) / 20, 180, 600))
    altitude_km = assumed_kind(scenario).usual_altitude_m / 1e3
    equator_km, pole_km = to_xyz(np.array([0.0, 90.0]), 0.0, altitude_km, scenario.path.earth).max(axis=0).tolist()
    return RoomUsers(
        kind=sources.noun,
        moment=moment,
        moments=moments,
        names=np.asarray(sources.names)[sources.owner],
        owner=sources.owner,
        xyz_km=sources.sites.xyz_km,
        earth_km=(equator_km, pole_km),
        off_axis_deg=off_axis_deg,
        relative_gain=from_db(s672_gain_dbi(off_axis_deg, gain_dbi) - gain_dbi),
    )
