"""What a DRS receives wherever it points (F.1509 Annex 1, sections 2.1, 3.1 and 4.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks, finite_or_nan, number_or_none
from geotool.base.limits import LIMITS, require_within
from geotool.base.messages import column, setting
from geotool.base.threads import parallel
from geotool.base.wording import counted, position_slug, when
from geotool.geometry import relay
from geotool.geometry.earth import to_lat_lon
from geotool.geometry.ground import Ground
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink, uplink_warnings
from geotool.model.receivers.relay.swing import relay_sum
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import sum_db
from geotool.radio.peaks import peak
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.common.positions import position_layers
from geotool.studies.scan.ground import GroundMaps, ground_grid
from geotool.studies.scan.view import Findings, coast_sites, disc_chart, view

_EDGE_DEG = 8.8  # just beyond the Earth's disc
_NUMBERS = (
    "peak_dbw_mhz", "grid_peak_dbw_mhz", "excess_db", "peak_roll_deg", "peak_pitch_deg", "dominant_lat", "dominant_lon",
    "dominant_elevation_deg", "dominant_eirp_dbw_mhz", "dominant_dbw_mhz", "aggregate_gain_db",
)  # fmt: skip
_ONE_PLACE = (
    f"Each grid, raster and chart is for the moment of that position's highest peak, at {column('drs_lat_deg')}."
)
_NODES_AT_ONCE = 500_000
_CHART_NODES = 900  # along a side, which has fewer pixels
_CELLS_IN_HAND = 50_000_000  # of the rasters whose contours are being drawn, at some 20 bytes each


def scan_axis_deg(step_deg: float) -> Array:
    """The rolls of the grid, which are also its pitches."""
    half = int(np.ceil(round(_EDGE_DEG / step_deg, 6)))
    return np.round(np.arange(-half, half + 1) * step_deg, 9)


def _nodes(step_deg: float) -> int:
    return len(scan_axis_deg(step_deg)) ** 2


def _cells(cell_deg: float) -> int:
    grid = ground_grid(cell_deg)
    return grid.rows * grid.columns


def _require(what: str, size_of: Callable[[float], int], given_deg: float, key: str, positions: int) -> None:
    coarser_deg = (thousandths / 1000 for thousandths in range(int(given_deg * 1000) + 1, 2001))
    finest_deg = next((each for each in coarser_deg if size_of(each) * positions <= LIMITS[what]), None)
    remedy = (
        f"Take {counted(LIMITS[what] // size_of(given_deg), 'position')} at a time with {setting('drs.longitudes_deg')}"
    )
    remedy += f", or give {setting(key, f'{finest_deg:g}')} or more." if finest_deg else "."
    require_within(what, size_of(given_deg) * positions, f"{positions:,} positions at {given_deg:g}°", remedy)


def require_memory(scenario: Scenario) -> None:
    """The result holds the grid and the raster of every position."""
    positions = len(scenario.drs.longitudes_deg)
    _require("nodes of a scan", _nodes, scenario.scan.step_deg, "scan.step_deg", positions)
    _require("raster cells of a scan", _cells, scenario.scan.raster_deg, "scan.raster_deg", positions)


@dataclass
class Scanned:
    link: Uplink
    field: SourcesInView
    axis_deg: Array
    level_dbw_mhz: Array  # a row for each roll, a column for each pitch
    row: dict[str, Any]


def _table_row(
    sources: Deployment, link: Uplink, field: SourcesInView, axis_deg: Array, level_dbw_mhz: Array
) -> dict[str, Any]:
    """A row of Table 1. The dominant source is the one that gives the most at the true peak."""
    best, peak_dbw_mhz = peak(field)
    roll, pitch = np.divmod(np.argpartition(level_dbw_mhz, -3, axis=None)[-3:], len(axis_deg))
    grid_peak_dbw_mhz = float(field.exact_db(relay.pointing(axis_deg[roll], axis_deg[pitch])).max())
    owner = sources.owner[link.index]
    received = field.received(best)
    dominant = np.bincount(owner, received).argmax()
    own = np.flatnonzero(owner == dominant)
    alone_dbw_mhz = peak(SourcesInView(field.sources[:, own], field.power[own], field.gain_dbi))[1]
    peak_dbw_mhz = max(peak_dbw_mhz, grid_peak_dbw_mhz)
    lat, lon = to_lat_lon(sources.sites.xyz_km[:, link.index[own]].mean(axis=1), sources.sites.earth)
    eirp_dbw_mhz = sum_db(link.eirp_dbw_mhz[own])
    numbers: tuple[Any, ...] = (
        peak_dbw_mhz,
        grid_peak_dbw_mhz,
        peak_dbw_mhz - sources.scenario.drs.criterion_dbw_mhz,
        *relay.roll_pitch_deg(best),
        lat,
        lon,
        link.apparent_deg[own].mean(),
        eirp_dbw_mhz,
        alone_dbw_mhz,
        peak_dbw_mhz - alone_dbw_mhz,
    )
    return dict(zip(_NUMBERS, map(float, numbers), strict=True)) | {"dominant_city": sources.names[dominant]}


def scan_position(sources: Deployment, satellite: Relay) -> Scanned:
    axis_deg = scan_axis_deg(sources.scenario.scan.step_deg)
    link = relay_sum(sources, satellite).worst_link()
    field = link.field()
    level_dbw_mhz = np.empty((len(axis_deg), len(axis_deg)))
    for rolls in chunks(len(axis_deg), _NODES_AT_ONCE // len(axis_deg)):
        pointings = relay.pointing(axis_deg[rolls, None], axis_deg).reshape(3, -1)
        level_dbw_mhz[rolls] = field.level_db(pointings).reshape(-1, len(axis_deg))
    row: dict[str, Any] = dict.fromkeys(_NUMBERS, np.nan) | {"dominant_city": None}
    if len(link.index):
        row = _table_row(sources, link, field, axis_deg, level_dbw_mhz)
    row = {
        "drs_lon_deg": satellite.lon_deg,
        **row,
        "drs_lat_deg": link.drs_lat_deg,
        "sources_in_view": len(link.index),
        "sources_hidden": len(sources.sites) - len(link.index),
    }
    return Scanned(link, field, axis_deg, finite_or_nan(level_dbw_mhz), row)


def scan_table(sources: Deployment) -> pd.DataFrame:
    """The `drs` layer alone, for sweeps."""
    return pd.DataFrame([scan_position(sources, satellite).row for satellite in sources.scenario.drs.relays])


def _grid_table(scenario: Scenario, levels_dbw_mhz: Sequence[Array]) -> pd.DataFrame:
    axis_deg = scan_axis_deg(scenario.scan.step_deg)
    side = len(axis_deg)
    positions = len(levels_dbw_mhz)
    columns = {
        "drs_lon_deg": np.repeat(scenario.drs.longitudes_deg, side * side),
        "roll_deg": np.tile(np.repeat(axis_deg, side), positions),
        "pitch_deg": np.tile(axis_deg, side * positions),
        "interference_dbw_mhz": np.ravel(levels_dbw_mhz),
    }
    return pd.DataFrame(columns, copy=False)


def scan(sources: Deployment, ground: Ground) -> Result:
    scenario = sources.scenario
    require_memory(scenario)
    maps = GroundMaps(sources)
    coast = coast_sites(ground)

    def one(satellite: Relay) -> tuple[Any, ...]:
        found = scan_position(sources, satellite)
        axis_deg = found.axis_deg
        level_dbw_mhz = found.level_dbw_mhz
        every = len(axis_deg) // _CHART_NODES + 1
        disc = disc_chart(scenario, found.link, found.row, axis_deg[::every], level_dbw_mhz[::every, ::every], coast)
        raster, contours = maps.draw(satellite.lon_deg, found.link, found.field, axis_deg, level_dbw_mhz)
        return found.row, level_dbw_mhz, disc, raster, contours

    threads = _CELLS_IN_HAND // (maps.grid.rows * maps.grid.columns * (1 + scenario.drs.inclined))
    scanned = parallel(one, scenario.drs.relays, "Scanning", threads)
    rows, levels_dbw_mhz, charts, rasters, contours = zip(*scanned, strict=True)
    table = pd.DataFrame(rows).astype({"dominant_city": "str"})
    worst = table.sort_values("peak_dbw_mhz", ascending=False).iloc[0]
    layers = position_layers(scenario, {name: table[name].array for name in table.columns[1:]})
    layers |= {"contours": pd.concat(contours, ignore_index=True), **sources.layers()}
    slugs = [position_slug(lon) for lon in scenario.drs.longitudes_deg]
    drawn = {
        slug: replace(raster, style=replace(raster.style, visible=False, on_map=False))
        for slug, raster in zip(slugs, rasters, strict=True)
    }
    found = Findings(
        peak_dbw_mhz=number_or_none(worst["peak_dbw_mhz"]),
        positions_above=int((table["excess_db"] > 0).sum()),
        drs=plain_rows(table),
        criterion_dbw_mhz=scenario.drs.criterion_dbw_mhz,
        left_out=count_left_out(sources.tables),
    )
    notes, warnings = sources.remarks()
    return Result(
        command="scan",
        scenario=scenario,
        view=view(sources, found, worst, layers),
        summary=summary_of(found) | sources.summary(),
        layers=layers,
        tables={"grid": _grid_table(scenario, levels_dbw_mhz)} | sources.tables,
        rasters=drawn,
        charts=dict(zip(slugs, charts, strict=True)),
        notes=notes + maps.notes + when(scenario.drs.inclined, _ONE_PLACE),
        warnings=warnings + uplink_warnings(scenario, sources.sites),
    )
