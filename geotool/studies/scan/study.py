"""What a DRS receives wherever it points (F.1509 Annex 1, sections 2.1, 3.1 and 4.2)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, finite_or_nan, number_or_none
from geotool.base.limits import require_within
from geotool.base.threads import parallel
from geotool.base.wording import position_slug, when
from geotool.geometry import relay
from geotool.geometry.earth import to_lat_lon
from geotool.geometry.ground import Ground
from geotool.geometry.relay import Relay
from geotool.model.sources import InputSources
from geotool.model.swing import worst_uplink
from geotool.model.uplink import Uplink, uplink_warnings
from geotool.radio.aggregation import Field
from geotool.radio.decibels import sum_db
from geotool.radio.peaks import peak
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.positions import position_layers
from geotool.studies.scan.ground import GroundMaps
from geotool.studies.scan.view import coast_sites, disc_chart, view

_NUMBERS = (
    "peak_dbw_mhz", "grid_peak_dbw_mhz", "excess_db", "peak_roll_deg", "peak_pitch_deg", "dominant_lat", "dominant_lon",
    "dominant_elevation_deg", "dominant_eirp_dbw_mhz", "dominant_dbw_mhz", "aggregate_gain_db",
)  # fmt: skip


_ONE_PLACE = "Each grid, raster and chart is for the moment of that position's highest peak, at `drs_lat_deg`."


@dataclass
class Scanned:
    link: Uplink
    field: Field
    axis_deg: Array
    level_dbw_mhz: Array  # a row for each roll, a column for each pitch
    row: dict[str, Any]


def _table_row(
    sources: InputSources, link: Uplink, field: Field, pointings: Array, level_dbw_mhz: Array
) -> dict[str, Any]:
    """A row of Table 1. The dominant source is the one that gives the most at the true peak."""
    best, peak_dbw_mhz = peak(field)
    grid_peak_dbw_mhz = float(field.exact_db(pointings[:, np.argsort(level_dbw_mhz)[-3:]]).max())
    owner = sources.owner[link.index]
    received = field.received(best)
    dominant = np.bincount(owner, received).argmax()
    own = np.flatnonzero(owner == dominant)
    alone_dbw_mhz = peak(Field(field.sources[:, own], field.power[own], field.gain_dbi))[1]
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


def scan_position(sources: InputSources, satellite: Relay) -> Scanned:
    step_deg = sources.scenario.scan.step_deg
    half = int(np.ceil(round(8.8 / step_deg, 6)))
    nodes = (2 * half + 1) ** 2 * len(sources.scenario.drs.longitudes_deg)
    require_within(
        "rows", nodes, f"A scan in steps of {step_deg:g}°", "Take a larger --step, or fewer positions with --drs."
    )
    axis_deg = np.round(np.arange(-half, half + 1) * step_deg, 9)
    link = worst_uplink(sources, satellite)
    field, pointings = link.field(), relay.pointing(axis_deg[:, None], axis_deg).reshape(3, -1)
    level_dbw_mhz = field.level_db(pointings)
    row: dict[str, Any] = dict.fromkeys(_NUMBERS, np.nan) | {"dominant_city": None}
    if len(link.index):
        row = _table_row(sources, link, field, pointings, level_dbw_mhz)
    row = {
        "drs_lon_deg": satellite.lon_deg,
        **row,
        "drs_lat_deg": link.drs_lat_deg,
        "sources_in_view": len(link.index),
        "sources_hidden": len(sources.sites) - len(link.index),
    }
    return Scanned(link, field, axis_deg, finite_or_nan(level_dbw_mhz).reshape(len(axis_deg), -1), row)


def scan_table(sources: InputSources) -> pd.DataFrame:
    """The `drs` layer alone, for sweeps."""
    return pd.DataFrame([scan_position(sources, satellite).row for satellite in sources.scenario.drs.relays])


def _grid_table(scanned: Scanned) -> pd.DataFrame:
    pitch_deg, roll_deg = (axis.ravel() for axis in np.meshgrid(scanned.axis_deg, scanned.axis_deg))
    columns = {
        "roll_deg": roll_deg,
        "pitch_deg": pitch_deg,
        "interference_dbw_mhz": scanned.level_dbw_mhz.ravel().astype(float),
    }
    return pd.DataFrame({"drs_lon_deg": scanned.row["drs_lon_deg"], **columns})


def scan(sources: InputSources, ground: Ground) -> Result:
    scenario = sources.scenario
    maps, coast = GroundMaps(sources), coast_sites(ground)

    def one(satellite: Relay) -> tuple[Any, ...]:
        found = scan_position(sources, satellite)
        surface = found.axis_deg, found.level_dbw_mhz
        disc = disc_chart(scenario, found.link, found.row, *surface, coast)
        return found.row, _grid_table(found), disc, *maps.draw(satellite.lon_deg, found.link, found.field, *surface)

    rows, grids, charts, rasters, contours = zip(*parallel(one, scenario.drs.relays, "Scanning"), strict=True)
    table = pd.DataFrame(rows).astype({"dominant_city": "str"})
    worst = table.sort_values("peak_dbw_mhz", ascending=False).iloc[0]
    layers = position_layers(scenario, {name: table[name].array for name in table.columns[1:]})
    layers |= {"contours": pd.concat(contours, ignore_index=True), sources.kind: sources.layer()}
    slugs = [position_slug(lon) for lon in scenario.drs.longitudes_deg]
    drawn = {
        slug: replace(raster, style=replace(raster.style, visible=False, on_map=False))
        for slug, raster in zip(slugs, rasters, strict=True)
    }
    above = int((table["excess_db"] > 0).sum())
    shown = view(sources, worst, above)
    summary = {
        "peak_dbw_mhz": number_or_none(worst["peak_dbw_mhz"]),
        "positions_above": above,
        "drs": plain_rows(table),
    }
    notes, warnings = sources.remarks()
    return Result(
        command="scan",
        scenario=scenario,
        view=shown,
        summary=summary | sources.summary(),
        layers=layers,
        tables={"grid": pd.concat(grids, ignore_index=True)} | sources.tables,
        rasters=drawn,
        charts=dict(zip(slugs, charts, strict=True)),
        notes=notes + maps.notes + when(scenario.drs.inclined, _ONE_PLACE),
        warnings=warnings + uplink_warnings(scenario, sources.sites),
    )
