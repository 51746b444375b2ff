"""Studies see the ground as bundled land and heights, with the user's terrain over them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import shapely
from rasterio import Affine, features
from rasterio.windows import Window

from geotool.base.arrays import Array, expand
from geotool.base.errors import InputError
from geotool.base.files import note_read
from geotool.base.terrain import Terrain, TerrainSource
from geotool.base.threads import doing
from geotool.data import bundled
from geotool.geometry.earth import course, to_xyz, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.sampling import heights_along
from geotool.model.rain import Rain
from geotool.readers.formats.mosaic import GAP, Mosaic
from geotool.readers.terrain_files import TerrainFiles
from geotool.scenario import Scenario

_TILE = 512
_WIDEST_KM = 2000
_LOWLAND_M = 100  # P.452 Table 2
_MOST_WINDOW_CELLS = 100_000_000


def _resolution_km(grid: Mosaic) -> float:
    """Return the distance from one row to the next, measured at the middle of the first tile."""
    column, row = (grid.starts[0] + grid.ends[0]) / 2
    step_km = grid.row_step_km(column, np.floor(row))
    if not step_km > 0:
        raise InputError(f"{grid.tiles[0].file.name} lies off the Earth in {grid.crs.name}. Check its CRS.")
    return step_km


def _ball_km(grid: Mosaic) -> tuple[Array, float]:
    """Return the centre and radius of a ball that holds the grid."""
    column, row = np.meshgrid(np.linspace(0, grid.width, 9), np.linspace(0, grid.height, 9))
    lat, lon = grid.lat_lon(column.ravel(), row.ravel())
    if not np.isfinite([lat, lon]).all():
        return np.zeros(3), np.inf
    xyz_km = to_xyz(np.clip(lat, -90, 90), lon).T  # a grid of nodes ends half a cell beyond the poles
    centre_km = xyz_km.mean(axis=0)
    # The fifth more allows for the ground between the sampled points.
    return centre_km, 1.2 * float(np.linalg.norm(xyz_km - centre_km, axis=1).max())


class Dem:
    """This is the user's terrain, interpolated bilinearly.

    Where grids overlap, the finest that has a height gives it.
    """

    @doing("Reading the terrain")
    def __init__(self, source: TerrainSource, is_cover: bool = False) -> None:
        terrain = source if isinstance(source, Terrain) else Terrain(source)
        found = TerrainFiles(terrain, is_cover)
        self.path = found.paths[0]
        self.files = found.files
        self.warnings = found.warnings
        self.name = ", ".join(map(str, found.paths[:3])) + (", ..." if len(found.paths) > 3 else "")
        note_read(*self.files)
        self.used = False
        self._again = (replace(terrain, paths=[path.absolute() for path in found.paths]), is_cover)
        # Grids of much the same resolution keep the order in which they were named.
        self._grids = sorted(found.mosaics, key=lambda grid: float(f"{_resolution_km(grid):.2g}"))
        self._balls_km = [_ball_km(grid) for grid in self._grids]
        self.resolution_km = _resolution_km(self._grids[0])
        # The last window: its grid, its left, its top and its heights.
        self._kept = (self._grids[0], 0, 0, np.empty((0, 0), np.float32))
        self._tile = lru_cache(maxsize=256)(self._read_tile)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, self._again

    @property
    def grids(self) -> list[Mosaic]:
        """Return the grids, the finest first."""
        return self._grids

    @staticmethod
    def _read_tile(grid: Mosaic, down: int, across: int) -> Array:
        values = grid.read(Window(across * _TILE, down * _TILE, _TILE + 1, _TILE + 1))
        return np.pad(values, ((0, 1), (0, 1)), mode="edge")

    def _grids_near(self, lat_deg: Array, lon_deg: Array) -> list[Mosaic]:
        """Return the grids that the points, or paths between them, may touch."""
        if len(self._grids) == 1:
            return self._grids
        xyz_km = to_xyz(lat_deg.ravel(), lon_deg.ravel()).T
        middle_km = xyz_km.mean(axis=0)
        reach_km = 1.2 * np.linalg.norm(xyz_km - middle_km, axis=1).max()
        return [
            grid
            for grid, (centre_km, radius_km) in zip(self._grids, self._balls_km, strict=True)
            if not np.linalg.norm(centre_km - middle_km) > radius_km + reach_km
        ]

    def window(self, lat_deg: Array, lon_deg: Array) -> tuple[Array, Array, Array] | None:
        """Return the heights around some points, and the points' columns and rows there.

        Return None if no window holds them well.
        """
        grid, *others = self._grids_near(lat_deg, lon_deg) or self._grids[:1]
        column, row = (axis.reshape(lat_deg.shape) for axis in grid.column_row(lat_deg.ravel(), lon_deg.ravel()))
        if others or not (np.isfinite(column).all() and np.isfinite(row).all()):
            return None
        spans = []
        for axis, size in ((column, grid.width), (row, grid.height)):
            if np.ptp(axis) * _resolution_km(grid) > _WIDEST_KM:  # a seam of the projection lies between them
                return None
            margin = 2 + np.ptp(axis) / 50  # a path bows out beyond its knots
            first, last = (axis.min() - margin) // _TILE, (axis.max() + margin) // _TILE
            spans.append(np.clip([first * _TILE, (last + 1) * _TILE], 0, size))
        (left, right), (top, bottom) = np.array(spans, int).tolist()
        if (right - left) * (bottom - top) > _MOST_WINDOW_CELLS:
            return None
        if left == right or top == bottom:
            return np.full((1, 1), np.nan, np.float32), column, row
        kept_grid, kept_left, kept_top, heights_m = self._kept
        if (
            grid is not kept_grid
            or left < kept_left
            or top < kept_top
            or right > kept_left + heights_m.shape[1]
            or bottom > kept_top + len(heights_m)
        ):
            kept_left = left
            kept_top = top
            heights_m = heights_m[:0, :0].copy()
            self._kept = (grid, 0, 0, heights_m)  # so that two large windows are not held at once
            heights_m = grid.read(Window(left, top, right - left, bottom - top))
            gaps = heights_m == GAP
            heights_m[gaps] = np.nan
            self.used |= not gaps.all()
            self._kept = (grid, left, top, heights_m)
        return heights_m, column - kept_left, row - kept_top

    def profiles_m(self, lat_deg: Array, lon_deg: Array, edges: Array) -> Array:
        short = (
            np.abs(lat_deg[:, 2] - lat_deg[:, 0]).max() < 3
            and np.abs(wrap_deg(lon_deg[:, 2] - lon_deg[:, 0])).max() < 5
        )
        if short and (window := self.window(lat_deg, lon_deg)):
            return heights_along(*window, edges)
        azimuth_deg, length_km = course(lat_deg[:, 0], lon_deg[:, 0], lat_deg[:, 2], lon_deg[:, 2])
        path, rank = expand(np.diff(edges))
        along_km = length_km[path] * rank / (np.diff(edges) - 1)[path]
        return self.height_m(*travel(lat_deg[path, 0], lon_deg[path, 0], azimuth_deg[path], along_km))

    def height_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        lat, lon = np.ravel(lat_deg), np.ravel(lon_deg)
        if len(self._grids) == 1 or not len(lat):
            return self._on_grid_m(self._grids[0], lat, lon).reshape(np.shape(lat_deg))
        heights_m = np.full(len(lat), np.nan)
        xyz_km = to_xyz(lat, lon).T
        near = self._grids_near(lat, lon)
        for grid, (centre_km, radius_km) in zip(self._grids, self._balls_km, strict=True):
            if grid in near:
                wanted = np.isnan(heights_m) & (np.linalg.norm(xyz_km - centre_km, axis=1) <= radius_km)
                heights_m[wanted] = self._on_grid_m(grid, lat[wanted], lon[wanted])
        return heights_m.reshape(np.shape(lat_deg))

    def _on_grid_m(self, grid: Mosaic, lat_deg: Array, lon_deg: Array) -> Array:
        column, row = grid.column_row(lat_deg, lon_deg)
        width, height = grid.width, grid.height
        inside = np.flatnonzero((column >= 0) & (column <= width) & (row >= 0) & (row <= height))
        x, y = np.clip(column[inside] - 0.5, 0, width - 1), np.clip(row[inside] - 0.5, 0, height - 1)
        tile = (y.astype(np.intp) // _TILE) * width + x.astype(np.intp) // _TILE
        order = np.argsort(tile, kind="stable")
        heights_m = np.full(len(column), np.nan)
        for some in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else []:
            values = self._tile(grid, *divmod(int(tile[some[0]]), width))
            i, j = y[some].astype(np.intp) % _TILE, x[some].astype(np.intp) % _TILE
            right = x[some] % 1
            down = y[some] % 1
            corners = [values[i + k, j + m] for k in (0, 1) for m in (0, 1)]
            covered = True
            if len(grid.tiles) > 1:  # beside a gap, as at the grid's edge, the outer half cell is held
                own = values[i + (down >= 0.5), j + (right >= 0.5)]
                covered = bool((own != GAP).any())
                corners = [np.where(own == GAP, np.nan, np.where(corner == GAP, own, corner)) for corner in corners]
            self.used |= covered
            upper, lower = (corners[k] * (1 - right) + corners[k + 1] * right for k in (0, 2))
            heights_m[inside[some]] = upper * (1 - down) + lower * down
        return heights_m


@dataclass(frozen=True)
class BundledGround:
    dem: Dem | None = None
    cover: Dem | None = None
    rain: Rain = field(default_factory=lambda: Rain(Scenario()))

    def height_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        coarse_m = bundled.ground_m(lat_deg, lon_deg)
        if self.dem is None:
            return coarse_m
        fine_m = self.dem.height_m(lat_deg, lon_deg)
        return np.where(np.isnan(fine_m), coarse_m, fine_m)

    def sea_and_lowland(self, grid: LatLonGrid) -> tuple[Array, Array]:
        west, south, east, north = grid.bounds
        land = []
        for turn_deg in (-360, 0, 360):
            near = bundled.index("land").query(shapely.box(west - turn_deg, south, east - turn_deg, north))
            land.extend(shapely.transform(bundled.shapes("land")[near], partial(np.add, (turn_deg, 0))))
        shape = (grid.rows, grid.columns)
        sea = features.geometry_mask(land, shape, Affine(*grid.transform)) if land else np.ones(shape, bool)
        return sea, bundled.ground_m(grid.lat_deg[:, None], wrap_deg(grid.lon_deg)) < _LOWLAND_M

    def on_land(self, lat_deg: Array, lon_deg: Array) -> Array:
        return bundled.shape_at("land", lat_deg, lon_deg) >= 0

    def coastline(self) -> tuple[Array, Array]:
        xy, line = shapely.get_coordinates(bundled.coasts(bundled.shapes("land_coarse")), return_index=True)
        lon, lat = np.insert(xy, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0).T
        return lat, lon
