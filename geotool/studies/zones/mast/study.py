"""Map the far ends of one definite link from a mast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, option, setting
from geotool.base.wording import place_name, share, when
from geotool.geometry import shapes
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ends, Ground
from geotool.model.dataset import Dataset
from geotool.model.deployments.register import LONGEST_KM
from geotool.model.fan import fan
from geotool.model.fan.grants import grants
from geotool.model.mast import extent
from geotool.model.mast.cells import Cells
from geotool.model.mast.fading import SHORTEST_KM, reach_km, whole_eirp_dbw
from geotool.model.rain import FARTHEST_CITY_KM
from geotool.model.receivers.earth_station import EarthStation
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.zones.conclusion import EXCLUDED
from geotool.studies.zones.mapping import Kind, ZoneMap
from geotool.studies.zones.mast.conclusion import Findings, conclusion, limits
from geotool.studies.zones.mast.far_ends import FarEnds, Outcome
from geotool.studies.zones.mast.probe import probe
from geotool.studies.zones.mast.reasons import REASONS
from geotool.studies.zones.mast.view import raster_styles, view

_BEYOND_REACH = 1.15  # so that the map shows where the rain closes it
_LEAST_TOLD_PERCENT = 0.1
_LEAST_RADIUS_KM = 20 * SHORTEST_KM


@dataclass(frozen=True)
class Question:
    scenario: Scenario
    ground: Ground
    mast: Ends
    rx_height_m: float
    link_ghz: float
    sample: Dataset  # the link, as `assess` would read it
    existing: Dataset | None
    earth_stations: Mapping[str, EarthStation]
    area: Any  # None for all that the link can reach
    excluded: gpd.GeoDataFrame | None
    command: str  # of `link`, with {lat}, {lon}, {out}, {back} and {far_mast} for a click to fill in


def _reach_km(asked: Question, frequencies_ghz: Array) -> float:
    mast = asked.mast
    if np.isnan(asked.ground.rain.at(mast.lat_deg, mast.lon_deg).mm_h):
        raise InputError(
            f"The rain at {place_name(float(mast.lat_deg), float(mast.lon_deg))} is unknown: no bundled city lies"
            f" within {FARTHEST_CITY_KM} km. Check that place, or give {setting('link.rain_mm_h', ...)} or"
            f" {option('rain', ...)}."
        )
    return reach_km(asked.scenario, asked.ground, mast, frequencies_ghz)


def _grid(asked: Question, radius_km: float) -> LatLonGrid:
    bounds = extent.circle_bounds(asked.mast, radius_km)
    if asked.area is not None:
        shared = extent.shared_bounds(bounds, shapes.shortest_bounds(asked.area))
        if shared is None:
            raise InputError(
                f"All of the area is over {radius_km:.1f} km from the mast, and the link does not reach so far. Leave"
                f" out the area, or check {option('from_site')}."
            )
        bounds = shared
    if asked.ground.dem:
        bounds = extent.covered_bounds(asked.ground.dem, asked.mast, bounds)
    return extent.fitting_grid(asked.ground, asked.mast, bounds, asked.scenario.zones.resolution_deg)


def _kinds(ends: FarEnds) -> tuple[pd.DataFrame, Array]:
    """Return the kinds of cell, each with its reason and its victim, in the order of `ZoneMap`; and each cell's."""
    by_victim = np.isin(ends.outcome, (Outcome.OTHER_CHANNEL, Outcome.MAST_AND_CHANNEL, Outcome.VICTIM))
    cause_number, victims = pd.factorize(pd.Index([(each.victim_kind, each.subject) for each in ends.causes], object))
    victim = np.where(by_victim, np.append(cause_number, -1)[ends.cause], -1)
    code = (len(Outcome) - ends.outcome.astype(np.int64)) * (len(victims) + 1) + victim + 1
    kind, codes = pd.factorize(code, sort=True)
    rows = []
    for rank, number in zip(*np.divmod(codes, len(victims) + 1), strict=True):
        outcome = Outcome(len(Outcome) - rank)
        if outcome != Outcome.UNKNOWN:
            reason = REASONS[outcome]
            own_rule = {Outcome.OPEN: None, Outcome.RAIN: "rain"}.get(outcome, "terrain")
            rule, subject = victims[number - 1] if number else (own_rule, None)
            rows.append((outcome, reason.zone, rule, reason.name, subject))
    table = pd.DataFrame(rows, columns=["outcome", "zone", "rule", "reason", "victim"], dtype=object)
    return table, np.where(ends.outcome == Outcome.UNKNOWN, 0, kind)


def _existing_layers(existing: Dataset | None, grid: LatLonGrid) -> dict[str, gpd.GeoDataFrame]:
    """Return the links, and the stations with no far end, that have an end on the map."""
    if existing is None:
        return {}
    west, south, east, north = grid.bounds
    lat_deg = np.column_stack([existing["lat"], existing["rx_lat"]])
    lon_deg = np.column_stack([existing["lon"], existing["rx_lon"]])
    shown = ((lat_deg >= south) & (lat_deg <= north) & ((lon_deg - west) % 360 <= east - west)).any(axis=1)
    is_line = ~np.isnan(lat_deg + lon_deg).any(axis=1)
    columns = existing.rows[["id", "frequency_ghz"]]
    layers = {}
    if (lines := shown & is_line).any():
        paths = shapes.lines(lat_deg[lines], lon_deg[lines])
        layers["links"] = shapes.layer(columns[lines].reset_index(drop=True), paths)
    if (dots := shown & ~is_line).any():
        places = shapes.points(lat_deg[dots, 0], lon_deg[dots, 0])
        layers["stations"] = shapes.layer(columns[dots].reset_index(drop=True), places)
    return layers


def _site_layers(asked: Question) -> dict[str, gpd.GeoDataFrame]:
    mast = asked.mast
    columns = {"name": ["Mast"], "height_m": [mast.height_m], "ground_m": [round(float(mast.ground_m), 1)]}
    layers = {"mast": shapes.layer(columns, shapes.points(np.array([mast.lat_deg]), np.array([mast.lon_deg])))}
    if asked.earth_stations:
        lat_deg, lon_deg = np.array([(each.lat_deg, each.lon_deg) for each in asked.earth_stations.values()]).T
        layers["earth_stations"] = shapes.layer({"name": list(asked.earth_stations)}, shapes.points(lat_deg, lon_deg))
    return layers


def _remarks(ends: FarEnds, found: Findings) -> tuple[list[str], list[str]]:
    """Return the notes and the warnings."""
    dem = ends.ground.dem
    notes = [
        "Each figure holds at the centre of its square. A few metres away the least mast may differ, so try the very"
        " site with `geotool link`."
    ]
    coarse = dem is not None and not ends.scenario.zones.resolution_deg and found.square_m > 1.05e3 * dem.resolution_km
    warnings = [
        *when(
            dem is None,
            "No terrain was given, so a hill or the Earth's bulge may block any path. "
            + advice(f"Give {option('dem', ...)}."),
        ),
        *when(
            coarse,
            f"The squares are {found.square_m:.0f} m wide, and the terrain's are finer. Each path is still traced in"
            " full. " + advice(f"A smaller area, by {option('bbox', ...)}, gets smaller squares."),
        ),
        *when(
            found.cautious_percent >= _LEAST_TOLD_PERCENT,
            f"In {share(found.cautious_percent)} of the map, the channel is stopped by paths to the far end that were"
            " too many to trace. They were taken at their worst, so an application may yet be granted there. "
            + advice(f"A smaller area, or a larger {setting('zones.resolution_deg')}, has more of them traced."),
        ),
        *ends.warnings,
    ]
    return notes, warnings


def mast_zones(asked: Question) -> Result:
    scenario = asked.scenario
    channels_ghz = fan.channels_ghz(scenario, asked.link_ghz)
    reach = _reach_km(asked, channels_ghz[0])
    radius_km = float(np.clip(_BEYOND_REACH * reach, _LEAST_RADIUS_KM, LONGEST_KM))
    grid = _grid(asked, radius_km)
    area = shapes.cut_at_antimeridian(shapely.box(*grid.bounds)) if asked.area is None else asked.area
    ends = FarEnds(scenario, asked.ground, Cells(asked.mast, grid), asked.rx_height_m, channels_ghz)
    ends.try_paths(ZoneMap(area, scenario, (), (), grid).inside.ravel(), radius_km)
    if (ends.outcome == Outcome.UNKNOWN).all():
        raise InputError(
            f"No square of {grid.transform[0]:g}° has known ground within the {radius_km:.1f} km that the link reaches."
            f" Check the area, or give a smaller {setting('zones.resolution_deg')}."
        )
    ends.apply(lambda far: grants(asked.sample, far, asked.existing, asked.earth_stations, scenario, asked.ground))

    kinds, kind = _kinds(ends)
    styles = raster_styles(ends)
    mapped = ZoneMap(area, scenario, map(Kind, kinds["zone"], kinds["rule"]), (), grid, asked.excluded)
    shape = grid.rows, grid.columns
    mapped.inside = (ends.outcome != Outcome.UNKNOWN).reshape(shape)
    mapped.kind = kind.reshape(shape).astype(np.int32)
    usable = (ends.outcome >= Outcome.OPEN) & (ends.outcome <= Outcome.MAST_AND_CHANNEL)
    rasters = {
        "least_mast": ends.least_mast_m,
        "availability": np.floor(ends.availability_percent * 1e5) / 1e5,
        "free_channels": ends.free_channels,
        "channel": np.where(usable, channels_ghz[ends.way, 0], np.nan),
    }
    mapped.values = {name: values.reshape(shape).astype(np.float32) for name, values in rasters.items()}
    zones = mapped.layer(reason=kinds["reason"].to_numpy(), victim=kinds["victim"].to_numpy())
    zones = zones.drop(columns="drs_lon_deg").fillna({"reason": EXCLUDED})

    found = Findings.of(ends, zones, mapped.areas(zones), reach, radius_km, whole_eirp_dbw(scenario))
    layers = {"zones": zones, **_site_layers(asked), **_existing_layers(asked.existing, grid)}
    notes, warnings = _remarks(ends, found)
    return Result(
        command="zones",
        scenario=scenario,
        view=replace(
            view(ends, found, layers),
            conclusion=conclusion(found, zones, asked.existing is not None, asked.area is not None),
            exceeded=bool((ends.cause >= 0).any()),
            limits=limits(),
        ),
        summary=summary_of(found),
        layers=layers,
        rasters=mapped.rasters(styles),
        probe=probe(ends, mapped, kinds, asked.command),
        notes=notes,
        warnings=warnings,
    )
