"""Where may a point-to-point link go? Its band decides which rules apply."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, finite_or_nan, number_or_none
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option, setting
from geotool.base.wording import counted, when
from geotool.geometry import shapes
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ground
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.earth_station import EarthStation, no_system_warning, stated_limits
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.relay.victim import CRITERION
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
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.view import path_note
from geotool.studies.zones.conclusion import ZONES, limits
from geotool.studies.zones.link_conclusion import SENSOR_THRESHOLD, LinkFindings, conclusion
from geotool.studies.zones.link_view import answers, raster_styles, view
from geotool.studies.zones.mapping import Kind, ZoneMap, coarse_grid_warnings, ground_remarks
from geotool.studies.zones.probe import probe

_CELLS_AT_ONCE = 40_000
_TRACED_CELLS_AT_ONCE = 2_000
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
            width_deg = sum(np.bincount(each.site, each.width_deg, count) for each in limit.closed)
            widest_kind[width_deg > widest_deg] = index_of[Kind("closed", *limit.cause)]
            widest_deg = np.maximum(widest_deg, width_deg)
        lower = limit.safe_dbw_mhz < safe_dbw_mhz
        safe_dbw_mhz[lower] = limit.safe_dbw_mhz[lower]
        sectors += limit.closed
        if limit.cause.rule == CRITERION:
            np.minimum(by_criterion_dbw_mhz, limit.safe_dbw_mhz, out=by_criterion_dbw_mhz)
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


def _no_rule(link_ghz: float, earth_stations: Mapping[str, EarthStation]) -> InputError:
    bands = ", ".join(sorted({"{:g}-{:g}".format(*station.band_ghz) for station in earth_stations.values()}))
    others = (
        f" Your earth stations receive at {bands} GHz, by their {column('system')} or {column('frequency_ghz')}."
        if earth_stations
        else ""
    )
    return InputError(
        f"No rule is known for a link at {link_ghz:g} GHz. geotool has rules for 25.25-27.5 GHz, for 50-60 GHz,"
        " and from"
        f" 10 to 40 GHz around the stations of {option('earth_stations', ...)}.{others}"
    )


def station_layer(earth_stations: Mapping[str, EarthStation]) -> gpd.GeoDataFrame:
    rows = [
        (name, each.kind.frequency_ghz, each.azimuth_deg, each.elevation_deg, each.ground_m, each.lat_deg, each.lon_deg)
        for name, each in earth_stations.items()
    ]
    table = pd.DataFrame(
        rows, columns=["name", "frequency_ghz", "azimuth_deg", "elevation_deg", "ground_m", "lat", "lon"]
    )
    places = shapes.points(table.pop("lat").to_numpy(), table.pop("lon").to_numpy())
    return shapes.layer(table, places)


def _surroundings(earth_stations: Mapping[str, EarthStation]) -> dict[str, Any]:
    return {
        name: shapes.circles(np.array([each.lat_deg]), np.array([each.lon_deg]), each.settings.reach_km)[0]
        for name, each in earth_stations.items()
    }


def _most_closed_percent(mapped: ZoneMap) -> Array:
    """For each kind of cell; NaN where the band's rules know no azimuth."""
    percent = np.full(len(mapped.kinds), np.nan)
    if "closed_azimuths" in mapped.values:
        np.fmax.at(percent, mapped.kind[mapped.inside], mapped.values["closed_azimuths"][mapped.inside])
    return percent


class _Tested(NamedTuple):
    rules: list[str]
    untested: list[str]
    left_out: int = 0  # deployed stations that lack a value
    limits: tuple[str, ...] = ()  # that the earth stations add to the stated ones


def _result(
    scenario: Scenario,
    link_ghz: float,
    mapped: ZoneMap,
    place: str,
    tested: _Tested,
    layers: dict[str, gpd.GeoDataFrame],
) -> Result:
    layer = mapped.layer(most_closed_percent=_most_closed_percent(mapped))
    closed = layer[layer["zone"] == "closed"].sort_values("area_km2", ascending=False)
    alone_db = mapped.extremes("alone_excess")
    found = LinkFindings(
        areas=mapped.areas(layer),
        link_ghz=link_ghz,
        link_max_elevation_deg=scenario.zones.link_max_elevation_deg,
        safe_eirp_dbw_mhz=mapped.extremes("safe_eirp"),
        most_closed_percent=number_or_none(layer["most_closed_percent"][layer["zone"] == "constrained"].max()),
        alone_excess_db=alone_db[1] if alone_db else None,
        untested=tested.untested,
        left_out=tested.left_out,
        closed_by=[Kind("closed", row["rule"], None, row.get("earth_station")) for row in plain_rows(closed)],
    )
    layers = {"zones": layer} | layers
    stated = limits(scenario, layers)
    return Result(
        command="zones",
        scenario=scenario,
        view=replace(
            view(scenario, mapped.grid, layer, found, tested.rules),
            conclusion=conclusion(found, place),
            exceeded=found.exceeded,
            limits=replace(stated, always=stated.always + tested.limits),
        ),
        summary=summary_of(found),
        layers=layers,
        rasters=mapped.rasters({name: raster_styles(scenario)[name] for name in mapped.values}),
        probe=probe(mapped, answers(found)),
    )


def in_sensor_band(scenario: Scenario, link_ghz: float) -> bool:
    return shared_mhz(scenario, link_ghz, sounder.BAND_GHZ) > 0


def sensor_zones(
    sources: Deployment,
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
    mapped = ZoneMap(area, scenario, [Kind("open"), full], when(slot, "sensor_room"), excluded=excluded)
    room = SensorRoom(sources)

    def assess(lat_deg: Array, lon_deg: Array) -> tuple[Array, dict[str, Array]]:
        sites = Sites(lat_deg, lon_deg, 0.0)
        links = room.at(sites, ground.height_m(lat_deg, lon_deg)) if slot else np.ones(len(lat_deg))
        return np.where(barred | (links < 1), mapped.index_of[full], mapped.index_of[Kind("open")]), {
            "sensor_room": links
        }

    mapped.fill(assess, _CELLS_AT_ONCE)
    verdict = "recommends 2 bars 50-55.78 GHz" if barred else "recommends 1 allows 55.78-60 GHz"
    touched = f"the room in sensor slot {slot}" if slot else "the channel touches no sensor slot"
    untested = when(slot, "reflections from roofs")
    tested = _Tested([f"SA.1259 {verdict}", touched], untested, room.left_out if slot else 0)
    result = _result(scenario, link_ghz, mapped, place, tested, {})
    result.notes += when(
        slot,
        f"The room counts SA.1259's reference links, given {sources.description}. "
        + advice("The `sensor.link_` settings describe those links."),
    )
    result.warnings += room.warnings
    return result


def link_zones(
    scenario: Scenario,
    ground: Ground,
    area: Any,
    place: str,
    link_ghz: float,
    given: Mapping[str, EarthStation],
    excluded: gpd.GeoDataFrame | None = None,
) -> Result:
    """Toward the relay satellites, and around the earth stations that share the channel."""
    toward_drs = shared_mhz(scenario, link_ghz, DRS_BAND_GHZ) > 0
    stations = {
        name: each for name, each in given.items() if shared_mhz(scenario, link_ghz, each.band_ghz) and each.criteria
    }
    victims = victims_for(Ledger(scenario), stations)
    rules = list(dict.fromkeys(filter(None, (victim.protects(link_ghz) for victim in victims))))
    if not rules:
        raise _no_rule(link_ghz, given)
    causes = [cause for victim in victims for cause in victim.causes(link_ghz)]
    causes.sort(key=lambda cause: cause.earth_station is not None)
    kinds = [Kind("open"), *(Kind(zone, *cause) for cause in causes for zone in ZONES[1:])]
    mapped = ZoneMap(
        area, scenario, kinds, ("safe_eirp", "closed_azimuths", *when(toward_drs, "alone_excess")), excluded=excluded
    )
    terrain = set[str]()

    def assess(lat_deg: Array, lon_deg: Array) -> tuple[Array, dict[str, Array]]:
        masts = Newcomers(assumed_kind(scenario), ground, lat_deg, lon_deg)
        link = LevelLink.on_masts(scenario, masts.sky, scenario.zones.link_max_elevation_deg)
        restrictions = (each for victim in victims for each in victim.restrictions(link, link_ghz))
        found = _by_azimuth(restrictions, link, mapped.index_of)
        terrain.update(masts.sky.horizons.state if toward_drs and ground.dem else ())
        return found

    mapped.fill(assess, _TRACED_CELLS_AT_ONCE if ground.dem else _CELLS_AT_ONCE)
    untested = ["its sum with other transmitters", *when(toward_drs and scenario.drs.inclined, "the satellites' swing")]
    no_system = [name for name, each in given.items() if each.may_receive(link_ghz, scenario.zones.link_bandwidth_mhz)]
    untested += when(no_system, f"{counted(len(no_system), 'earth station')} with no system")
    layers = {"earth_stations": station_layer(stations)} if stations else {}
    tested = _Tested(rules, untested, limits=stated_limits(stations.values()))
    result = _result(scenario, link_ghz, mapped, place, tested, layers)
    notes, warnings = ground_remarks(scenario, ground, terrain)
    nominal = "The limits bind for the nominal positions. " + advice(
        f"`check` with {option('site')} gives the directions to avoid for the swing."
    )
    each_alone = f"Each link is held to the criteria alone, out to {setting('metsat.reach_km')}. " + advice(
        "`geotool metsat` sums real links."
    )
    passed_over = [name for name in given if name not in stations and name not in no_system]
    result.notes += notes + when(toward_drs, UNCONFIRMED, *when(scenario.drs.inclined, nominal))
    result.notes += when(stations, path_note(scenario), each_alone)
    result.warnings += coarse_grid_warnings(mapped, scenario, _surroundings(stations))
    result.warnings += warnings + when(no_system, no_system_warning(no_system))
    result.warnings += when(
        passed_over, f"Not on this channel, or with no criterion, and so not protected: {', '.join(passed_over)}."
    )
    return result
