"""A scan drawn on the Earth's disc, as in F.1509 Figure 2, and on the ground."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, bilinear, finite_or_nan
from geotool.geometry import relay, shapes
from geotool.geometry.earth import Sites, geostationary_xyz, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import World
from geotool.model.sources import Sources
from geotool.radio.aggregation import Field
from geotool.radio.refraction import horizon_geometric_deg
from geotool.result import Raster
from geotool.result.chart import Chart, Panel, Series, Surface
from geotool.result.view import Style, around_limit, position_name
from geotool.scenario import Scenario

_STEPS_DB = (-20, -10, -5, 0, 3, 6)
_MOST_SOURCES = 20_000  # with more, a sum for every ground cell takes minutes


def level_style(criterion_dbw_mhz: float) -> Style:
    return Style(
        "Level, pointed here", around_limit(criterion_dbw_mhz, _STEPS_DB, "dBW/MHz", light_first=True), opacity=0.7
    )


def coast_sites(world: World) -> tuple[Sites, Array]:
    """The coasts' vertices, placed once for all positions, and which of them are gaps between lines."""
    lat, lon = world.coastline()
    return Sites(np.nan_to_num(lat), np.nan_to_num(lon), 0.0), np.isnan(lat)


def disc_chart(
    scenario: Scenario, row: Mapping[str, Any], axis_deg: Array, level_dbw_mhz: Array, coast: tuple[Sites, Array]
) -> Chart:
    lon_deg, (shore, gaps) = row["drs_lon_deg"], coast
    roll_deg, pitch_deg = relay.roll_pitch_deg(relay.direction(shore.xyz_km, lon_deg))
    roll_deg[gaps | (shore.look(geostationary_xyz(lon_deg)).elevation_deg < 0)] = np.nan
    kept = np.isfinite(roll_deg) | np.isfinite(np.roll(roll_deg, 1))
    around = np.linspace(0, 2 * np.pi, 181)
    series = [
        Series("", pitch_deg[kept], roll_deg[kept], "outline"),
        Series("", relay.DISC_DEG * np.cos(around), relay.DISC_DEG * np.sin(around), "outline"),
    ]
    if row["dominant_city"] is not None:
        place = np.array([row["peak_pitch_deg"]]), np.array([row["peak_roll_deg"]])
        series.append(Series(f"peak {row['peak_dbw_mhz']:.1f}\n{row['dominant_city'][:24]}", *place, "points"))
    surface = Surface(axis_deg, axis_deg, level_dbw_mhz, level_style(scenario.drs.criterion_dbw_mhz).classes)
    panel = Panel(
        "Pitch (°, east)", "Roll (°, north)", tuple(series), x_range=(-9, 9), y_range=(-9, 9), surface=surface
    )
    return Chart(f"Seen from {position_name(lon_deg)}, in steps of {scenario.scan.step_deg:g}°", (panel,), lon_deg)


class Ground:
    """The level with the beam on each cell of the ground."""

    def __init__(self, sources: Sources) -> None:
        self.scenario = sources.scenario
        self.grid = LatLonGrid.over((-180, -83, 180, 83), self.scenario.scan.raster_deg)
        lon, lat = np.meshgrid(self.grid.lon_deg, self.grid.lat_deg)
        self.cells = Sites(lat.ravel(), lon.ravel(), 0.0, self.scenario.path.earth).in_single_precision()
        self.exact = len(sources.sites) <= _MOST_SOURCES
        self.notes = (
            []
            if self.exact
            else [
                f"With over {_MOST_SOURCES:,} sources, the rasters and contours are interpolated from the scan's grid,"
                " and miss what it misses."
            ]
        )

    def _levels(self, drs_lon_deg: float, field: Field, axis_deg: Array, grid_dbw_mhz: Array) -> Array:
        facing = self.cells.facing(drs_lon_deg, -1)
        seen = facing[self.cells[facing].look(geostationary_xyz(drs_lon_deg)).elevation_deg >= horizon_geometric_deg(0)]
        pointings = relay.direction(self.cells[seen].xyz_km, drs_lon_deg)
        level_dbw_mhz = np.full(len(self.cells), np.nan, np.float32)
        if self.exact:
            level_dbw_mhz[seen] = finite_or_nan(field.level_db(pointings, run=8))
        else:
            row, column = (
                (angle - axis_deg[0]) / self.scenario.scan.step_deg for angle in relay.roll_pitch_deg(pointings)
            )
            level_dbw_mhz[seen] = bilinear(grid_dbw_mhz, row, column)
        return level_dbw_mhz.reshape(self.grid.rows, -1)

    def draw(
        self, drs_lon_deg: float, field: Field, axis_deg: Array, grid_dbw_mhz: Array
    ) -> tuple[Raster, gpd.GeoDataFrame]:
        values, criterion = (
            self._levels(drs_lon_deg, field, axis_deg, grid_dbw_mhz),
            self.scenario.drs.criterion_dbw_mhz,
        )
        # Contours are drawn in a window centred on the position, where no seam cuts them.
        offset_deg = wrap_deg(self.grid.lon_deg - drs_lon_deg)
        window = np.argsort(offset_deg)[np.abs(np.sort(offset_deg)) < 85]
        rows, ranges = [], list(pairwise([*(criterion + step for step in _STEPS_DB), 100.0]))
        found = shapes.bands(self.grid.lat_deg, drs_lon_deg + offset_deg[window], values[:, window], ranges)
        for (low, high), shape in zip(ranges, found, strict=True):
            if not shape.is_empty:
                top = min(high, float(np.nanmax(values)))
                rows.append((low, top, (low + top) / 2, shape))
        low, high, middle, areas = np.array(rows, object).reshape(-1, 4).T
        columns = {
            "drs_lon_deg": np.full(len(rows), drs_lon_deg),
            "from_dbw_mhz": low.astype(float),
            "to_dbw_mhz": high.astype(float),
            "mid_dbw_mhz": middle.astype(float),
        }
        return Raster(values, self.grid.bounds, "dBW/MHz", level_style(criterion)), shapes.layer(columns, areas)
