"""Where may a point-to-point link go? Its band decides which rules apply."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, finite_or_nan
from geotool.base.limits import LIMITS, require_within
from geotool.base.messages import advice, option, setting
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import MEAN_RADIUS_KM, Sites, wrap_deg
from geotool.geometry.ground import Ground
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.closures import Closures, SupposedLink
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.room import SensorRoom
from geotool.model.receivers.sensor.rules import NOT_SHARED
from geotool.model.receivers.victim import Restriction
from geotool.model.transmitters.known import assumed_kind
from geotool.model.transmitters.level_link import LevelLink, closed_percent, shared_mhz
from geotool.model.transmitters.link_stations import UNCONFIRMED
from geotool.model.visibility import Sectors
from geotool.radio.decibels import rounded_down_db
from geotool.radio.gases import zenith_loss_db
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.common.surroundings import Surroundings
from geotool.studies.zones.conclusion import ZONES
from geotool.studies.zones.link_conclusion import SENSOR_THRESHOLD
from geotool.studies.zones.link_result import Tested, link_result
from geotool.studies.zones.mapping import Kind, ZoneMap, coarse_grid_warnings, ground_remarks
from geotool.studies.zones.roses import Roses

_CELLS_AT_ONCE = 40_000
_TRACED_CELLS_AT_ONCE = 2_000
_SAMPLED_CELLS = 1_000  # from which the work is estimated
_PATHS_AT_ONCE = 1_000_000
_WHOLE_PERCENT = 100 - 1e-6


def touched_slot(scenario: Scenario, link_ghz: float) -> int | None:
    """Of the sensor slots that the channel reaches into, the one with the least absorption."""
    touched = [n for n, slot in sounder.SLOTS.items() if shared_mhz(scenario, link_ghz, (slot.low_ghz, slot.high_ghz))]
    return min(touched, key=lambda n: float(zenith_loss_db(sounder.SLOTS[n].clearest_ghz, 0.0, 7.5)), default=None)


def _by_azimuth(
    limits: Iterable[Restriction], link: LevelLink, index_of: dict[Kind, int]
) -> tuple[Array, dict[str, Array]]:
    """The rule that allows the least power names a place's zone, unless another closes most of its azimuths."""
    count = len(link.sky.sites)
    safe_dbw_mhz = np.full(count, np.inf)
    by_criterion_dbw_mhz = np.full(count, np.inf)
    sectors: list[Sectors] = []
    kinds = {zone: np.zeros(count, int) for zone in ("constrained", "closed")}
    widest_deg = np.full(count, 180.0)
    widest_kind = np.full(count, -1)
    for limit in limits:
        if limit.closed and limit.cause.drs_lon_deg is None:
            width_deg = 3.6 * closed_percent(count, *limit.closed)
            widest_kind[width_deg > widest_deg] = index_of[Kind("closed", *limit.cause)]
            widest_deg = np.maximum(widest_deg, width_deg)
        lower = limit.safe_dbw_mhz < safe_dbw_mhz
        safe_dbw_mhz[lower] = limit.safe_dbw_mhz[lower]
        sectors += limit.closed
        if limit.alone_dbw_mhz is not None:
            by_criterion_dbw_mhz = limit.alone_dbw_mhz
        for zone, kind in kinds.items():
            kind[lower] = index_of[Kind(zone, *limit.cause)]
    percent = closed_percent(count, *sectors) if sectors else np.zeros(count)
    closed_kind = np.where(widest_kind < 0, kinds["closed"], widest_kind)
    kind = np.select(
        [percent > _WHOLE_PERCENT, percent > 0], [closed_kind, kinds["constrained"]], index_of[Kind("open")]
    )
    return kind, {
        "closed_azimuths": percent,
        "safe_eirp": finite_or_nan(rounded_down_db(safe_dbw_mhz)),
        "alone_excess": finite_or_nan(link.scenario.zones.link_eirp_dbw_mhz - by_criterion_dbw_mhz),
    }


class _Directions:
    """The directions that the victims close, at the centre of each cell of a map."""

    def __init__(self, supposed: SupposedLink, scenario: Scenario, ground: Ground) -> None:
        self.supposed = supposed
        self.scenario = scenario
        self.ground = ground
        causes = sorted(supposed.general_causes, key=lambda cause: cause.earth_station is not None)
        self.kinds = [Kind(zone, *cause) for cause in causes for zone in ZONES[1:]]
        self.terrain = set[str]()  # the states of the horizons
        self._strips: list[tuple[Array, float]] = []  # the closed degrees of each cause, and all, by area

    def cells_at_once(self, mapped: ZoneMap) -> int:
        """Estimate the paths from a sample of the cells, and refuse a map that needs too many."""
        cells = np.flatnonzero(mapped.inside)
        sample = np.random.default_rng(0).choice(cells, min(len(cells), _SAMPLED_CELLS), replace=False)
        row, column = np.divmod(sample, mapped.grid.columns)
        sites = Sites(mapped.grid.lat_deg[row], wrap_deg(mapped.grid.lon_deg[column]), 0.0)
        paths_of_one = self.supposed.work(sites) / len(sample)
        paths = paths_of_one * len(cells)
        # With room for the error of the sample, and for the cells along the area's edge.
        fitting_deg = mapped.cell_deg * math.sqrt(2 * paths / LIMITS["paths to receivers"])
        remedy = f"Give {setting('zones.resolution_deg', float(f'{fitting_deg:.2g}'))} or more, or map a smaller area."
        require_within("paths to receivers", paths, f"Squares of {mapped.cell_deg:g}°", remedy)
        most = _TRACED_CELLS_AT_ONCE if self.ground.dem else _CELLS_AT_ONCE
        return min(most, int(_PATHS_AT_ONCE / max(paths_of_one, 1)))

    def at(self, lat_deg: Array, lon_deg: Array, roses: Roses) -> tuple[LevelLink, Closures]:
        masts = Newcomers(assumed_kind(self.scenario), self.ground, lat_deg, lon_deg)
        link = LevelLink.on_masts(self.scenario, masts.sky, self.scenario.zones.link_max_elevation_deg)
        found = self.supposed.closures(link)
        roses.add(lat_deg, lon_deg, found.sectors, found.cause)
        if self.ground.dem and shared_mhz(self.scenario, self.supposed.link_ghz, DRS_BAND_GHZ):
            self.terrain.update(masts.sky.horizons.state)
        area = np.cos(np.radians(lat_deg))
        closed = np.bincount(found.cause, found.sectors.width_deg * area[found.sectors.site], len(self.supposed.causes))
        self._strips.append((closed, 360 * area.sum()))
        return link, found

    def layers(self, around: Surroundings, mapped: ZoneMap) -> dict[str, gpd.GeoDataFrame]:
        closed, whole = map(sum, zip(*self._strips, strict=True))
        return around.layers(self.supposed.causes, 100 * closed / whole, mapped.grid.bounds)


def _between_centres(around: Surroundings, mapped: ZoneMap) -> list[str]:
    """A receiver's beam is far narrower than a cell, so it may pass between two centres."""
    width_km = np.radians(mapped.cell_deg) * MEAN_RADIUS_KM
    return when(around.has_register, f"places between the centres of the squares, which are {width_km:.2g} km apart")


def _state(result: Result, around: Surroundings) -> None:
    between = "A receiver's beam is narrower than a square, and closes more where it passes between their centres. "
    one_site = advice(f"`check` with {option('site')} and {option('link')} tests the very place of a mast.")
    result.notes += around.notes + when(around.has_register, between + one_site)
    result.warnings += around.warnings
    result.tables |= around.tables


def surroundings_of(earth_stations: Mapping[str, EarthStation]) -> dict[str, Any]:
    return {
        name: shapes.circles(np.array([each.lat_deg]), np.array([each.lon_deg]), each.settings.reach_km)[0]
        for name, each in earth_stations.items()
    }


def in_sensor_band(scenario: Scenario, link_ghz: float) -> bool:
    return shared_mhz(scenario, link_ghz, sounder.BAND_GHZ) > 0


def sensor_zones(
    sources: Deployment,
    ledger: Ledger,
    ground: Ground,
    area: Any,
    place: str,
    link_ghz: float,
    excluded: gpd.GeoDataFrame | None = None,
) -> Result:
    """At 50-60 GHz. The scenario's slot is the one that the link touches."""
    scenario = sources.scenario
    slot = touched_slot(sources.scenario, link_ghz)
    barred = shared_mhz(scenario, link_ghz, sounder.NOT_SHARED_GHZ) > 0
    full = Kind("closed", NOT_SHARED if barred else SENSOR_THRESHOLD)
    around = Surroundings(ledger, {}, link_ghz)
    supposed = SupposedLink([each for each in victims_for(ledger) if each.protects(link_ghz)], link_ghz)
    directions = _Directions(supposed, scenario, ground)
    rasters = when(slot, "sensor_room") + when(supposed.rules, "safe_eirp", "closed_azimuths")
    mapped = ZoneMap(area, scenario, [Kind("open"), full, *directions.kinds], rasters, excluded=excluded)
    roses = Roses(mapped, supposed.causes)
    room = SensorRoom(sources)

    def assess(lat_deg: Array, lon_deg: Array) -> tuple[Array, dict[str, Array]]:
        sites = Sites(lat_deg, lon_deg, 0.0)
        links = room.at(sites, ground.height_m(lat_deg, lon_deg)) if slot else np.ones(len(lat_deg))
        kind = np.full(len(sites), mapped.index_of[Kind("open")])
        values: dict[str, Array] = {}
        if supposed.rules:
            link, found = directions.at(lat_deg, lon_deg, roses)
            kind, values = _by_azimuth(found.restrictions, link, mapped.index_of)
        return np.where(barred | (links < 1), mapped.index_of[full], kind), values | {"sensor_room": links}

    mapped.fill(assess, directions.cells_at_once(mapped))
    verdict = "recommends 2 bars 50-55.78 GHz" if barred else "recommends 1 allows 55.78-60 GHz"
    touched = f"the room in sensor slot {slot}" if slot else "the channel touches no sensor slot"
    untested = when(slot, "reflections from roofs")
    untested += when(supposed.rules, *around.untested, *_between_centres(around, mapped))
    left_out = max(room.left_out if slot else 0, around.left_out)
    tested = Tested([f"SA.1259 {verdict}", touched, *supposed.rules], untested, left_out)
    layers = directions.layers(around, mapped) if supposed.rules else {}
    result = link_result(scenario, link_ghz, mapped, place, tested, layers, roses if supposed.rules else None)
    if supposed.rules or around.left_out:
        _state(result, around)
    result.notes += when(
        slot,
        f"The room counts SA.1259's reference links, given {sources.description}. "
        + advice("The `sensor.link_` settings describe those links."),
    )
    result.warnings += room.warnings
    return result


def link_zones(
    ledger: Ledger,
    ground: Ground,
    area: Any,
    place: str,
    link_ghz: float,
    given: Mapping[str, EarthStation],
    excluded: gpd.GeoDataFrame | None = None,
) -> Result:
    """Toward the relay satellites, and around the earth stations and the register's receivers that hear the channel."""
    scenario = ledger.scenario
    around = Surroundings(ledger, given, link_ghz)
    supposed = SupposedLink(victims_for(ledger, around.earth_stations), link_ghz)
    if not supposed.rules:
        raise around.no_rule()
    directions = _Directions(supposed, scenario, ground)
    rasters = ("safe_eirp", "closed_azimuths", *when(around.toward_drs, "alone_excess"))
    mapped = ZoneMap(area, scenario, [Kind("open"), *directions.kinds], rasters, excluded=excluded)
    roses = Roses(mapped, supposed.causes)

    def assess(lat_deg: Array, lon_deg: Array) -> tuple[Array, dict[str, Array]]:
        link, found = directions.at(lat_deg, lon_deg, roses)
        return _by_azimuth(found.restrictions, link, mapped.index_of)

    mapped.fill(assess, directions.cells_at_once(mapped))
    swings = around.toward_drs and scenario.drs.inclined
    untested = [*around.untested, *when(swings, "the satellites' swing"), *_between_centres(around, mapped)]
    tested = Tested(supposed.rules, untested, around.left_out, around.limits)
    result = link_result(scenario, link_ghz, mapped, place, tested, directions.layers(around, mapped), roses)
    notes, warnings = ground_remarks(scenario, ground, directions.terrain)
    nominal = "The limits bind for the nominal positions. " + advice(
        f"`check` with {option('site')} gives the directions to avoid for the swing."
    )
    result.notes += notes + when(around.toward_drs, UNCONFIRMED) + when(swings, nominal)
    result.warnings += coarse_grid_warnings(mapped, scenario, surroundings_of(around.earth_stations)) + warnings
    _state(result, around)
    return result
