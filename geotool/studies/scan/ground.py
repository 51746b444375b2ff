"""A scan drawn on the ground: rasters and contours."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, bilinear, chunks, finite_or_nan
from geotool.base.wording import when
from geotool.geometry import relay, shapes
from geotool.geometry.earth import Sites, geostationary_xyz, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.model.deployments.sources import Sources
from geotool.model.paths.uplink import Uplink
from geotool.radio.aggregation import SourcesInView
from geotool.radio.refraction import horizon_geometric_deg
from geotool.result import Raster
from geotool.studies.scan.view import LEVEL_STEPS_DB, level_style

_MOST_SOURCES = 20_000  # with more, a sum for every ground cell takes minutes
_CELLS_AT_ONCE = 1_000_000
_INTERPOLATED = (
    f"With over {_MOST_SOURCES:,} sources, the rasters and contours are interpolated from the scan's grid, and miss"
    " what it misses."
)


def ground_grid(cell_deg: float) -> LatLonGrid:
    return LatLonGrid.over((-180, -83, 180, 83), cell_deg)


class GroundMaps:
    """The level with the beam on each cell of the ground."""

    def __init__(self, sources: Sources) -> None:
        self.scenario = sources.scenario
        self.grid = ground_grid(self.scenario.scan.raster_deg)
        self._strips = chunks(self.grid.rows, _CELLS_AT_ONCE // self.grid.columns)
        # A coarse grid is placed once for all positions. A fine one would fill the memory.
        self._all_cells = self._cells(self._strips[0]) if len(self._strips) == 1 else None
        self.exact = len(sources.sites) <= _MOST_SOURCES
        self.notes = when(not self.exact, _INTERPOLATED)

    def _cells(self, strip: slice) -> Sites:
        lon, lat = np.meshgrid(self.grid.lon_deg, self.grid.lat_deg[strip])
        return Sites(lat.ravel(), lon.ravel(), 0.0, self.scenario.path.earth).in_single_precision()

    def _levels(self, strip: slice, link: Uplink, field: SourcesInView, axis_deg: Array, grid_dbw_mhz: Array) -> Array:
        cells = self._all_cells or self._cells(strip)
        place_deg = link.drs_lon_deg, link.drs_lat_deg
        doubt_deg = 1 + relay.ELEVATION_PER_SWING * abs(link.drs_lat_deg)
        in_view = np.zeros(len(cells), bool)
        in_view[cells.facing(link.drs_lon_deg, doubt_deg)] = True
        edge = cells.facing(link.drs_lon_deg, -doubt_deg, doubt_deg)
        in_view[edge] = cells[edge].look(geostationary_xyz(*place_deg)).elevation_deg >= horizon_geometric_deg(0)
        seen = np.flatnonzero(in_view)
        pointings = relay.direction(cells.xyz_km.take(seen, axis=1), *place_deg)
        level_dbw_mhz = np.full(len(cells), np.nan, np.float32)
        if self.exact:
            level_dbw_mhz[seen] = finite_or_nan(field.level_db(pointings, run=32))
        else:
            row, column = (
                (angle - axis_deg[0]) / self.scenario.scan.step_deg for angle in relay.roll_pitch_deg(pointings)
            )
            level_dbw_mhz[seen] = bilinear(grid_dbw_mhz, row, column)
        return level_dbw_mhz.reshape(-1, self.grid.columns)

    def draw(
        self, drs_lon_deg: float, link: Uplink, field: SourcesInView, axis_deg: Array, grid_dbw_mhz: Array
    ) -> tuple[Raster, gpd.GeoDataFrame]:
        criterion = self.scenario.drs.criterion_dbw_mhz
        values = np.empty((self.grid.rows, self.grid.columns), np.float32)
        for strip in self._strips:
            values[strip] = self._levels(strip, link, field, axis_deg, grid_dbw_mhz)
        # Contours are drawn in a window centred on the position, where no seam cuts them.
        offset_deg = wrap_deg(self.grid.lon_deg - drs_lon_deg)
        window = np.argsort(offset_deg)[np.abs(np.sort(offset_deg)) < (180 if link.drs_lat_deg else 85)]
        rows = []
        areas = []
        ranges = list(pairwise([*(criterion + step for step in LEVEL_STEPS_DB), 100.0]))
        found = shapes.bands(self.grid.lat_deg, drs_lon_deg + offset_deg[window], values[:, window], ranges)
        for (low, high), shape in zip(ranges, found, strict=True):
            if not shape.is_empty:
                top = min(high, float(np.nanmax(values)))
                rows.append((drs_lon_deg, low, top, (low + top) / 2))
                areas.append(shape)
        table = pd.DataFrame(rows, columns=["drs_lon_deg", "from_dbw_mhz", "to_dbw_mhz", "mid_dbw_mhz"], dtype=float)
        contours = shapes.layer(table, np.array(areas, object))
        return Raster(values, self.grid.bounds, "dBW/MHz", level_style(criterion)), contours
