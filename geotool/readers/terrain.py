"""The ground as studies see it: bundled land and heights, and the user's terrain over them."""

import threading
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio import Affine, features
from rasterio.windows import Window

from geotool.base.arrays import Array, expand
from geotool.data import bundled
from geotool.geometry.earth import course, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.readers.formats.rasters import Grid

_TILE = 512
_FEET = ("ft", "foot", "feet", "us survey foot")
_WIDEST_KM = 2000
_LOWLAND_M = 100  # P.452 Table 2
_MOST_WINDOW_CELLS = 40_000_000


class Dem:
    """The user's terrain, interpolated bilinearly."""

    def __init__(self, path: Path) -> None:
        self.path, self._grid = path, Grid(path)
        self._lock, self.used = threading.Lock(), False
        self._kept = (0, 0, np.empty((0, 0), np.float32))  # the last window: its left, its top and its heights
        self._tile = lru_cache(maxsize=256)(self._read_tile)
        middle = np.array([0.0, 1.0]) + self._grid.file.height // 2
        lat, lon = self._grid.lat_lon(np.full(2, self._grid.file.width / 2), middle)
        self.resolution_km = float(course(lat[0], lon[0], lat[1], lon[1])[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, (self.path.resolve(),)

    def _read(self, window: Window) -> Array:
        with self._lock:
            values = self._grid.read(window)
        values *= 0.3048 if self._grid.unit in _FEET else 1
        values[~(np.abs(values - 4250) <= 4750)] = np.nan  # outside -500 to 9000 m: an undeclared void
        return values.astype(np.float32)

    def _read_tile(self, down: int, across: int) -> Array:
        values = self._read(Window(across * _TILE, down * _TILE, _TILE + 1, _TILE + 1))
        return np.pad(values, ((0, 1), (0, 1)), mode="edge")

    def window(self, lat_deg: Array, lon_deg: Array) -> tuple[Array, Array, Array] | None:
        """The heights around some points, and the points' columns and rows there. None if no window holds them well."""
        column, row = (axis.reshape(lat_deg.shape) for axis in self._grid.column_row(lat_deg.ravel(), lon_deg.ravel()))
        if not np.isfinite(column + row).all():
            return None
        spans = []
        for axis, size in ((column, self._grid.file.width), (row, self._grid.file.height)):
            if np.ptp(axis) * self.resolution_km > _WIDEST_KM:  # a seam of the projection lies between them
                return None
            margin = 2 + np.ptp(axis) / 50  # a path bows out beyond its knots
            spans.append(
                np.clip(
                    [(axis.min() - margin) // _TILE * _TILE, (axis.max() + margin) // _TILE * _TILE + _TILE], 0, size
                )
            )
        (left, right), (top, bottom) = np.array(spans, int).tolist()
        if (right - left) * (bottom - top) > _MOST_WINDOW_CELLS:
            return None
        if left == right or top == bottom:
            return np.full((1, 1), np.nan, np.float32), column, row
        kept_left, kept_top, heights_m = self._kept
        if (
            left < kept_left
            or top < kept_top
            or right > kept_left + heights_m.shape[1]
            or bottom > kept_top + len(heights_m)
        ):
            kept_left, kept_top, heights_m = self._kept = (
                left,
                top,
                self._read(Window(left, top, right - left, bottom - top)),
            )
        self.used = True
        return heights_m, column - kept_left, row - kept_top

    def profiles_m(self, lat_deg: Array, lon_deg: Array, edges: Array) -> Array:
        from geotool.geometry.sampling import heights_along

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
        column, row = self._grid.column_row(lat_deg, lon_deg)
        width, height = self._grid.file.width, self._grid.file.height
        inside = np.flatnonzero((column >= 0) & (column <= width) & (row >= 0) & (row <= height))
        x, y = np.clip(column[inside] - 0.5, 0, width - 1), np.clip(row[inside] - 0.5, 0, height - 1)
        tile = (y.astype(np.intp) // _TILE) * width + x.astype(np.intp) // _TILE
        self.used |= len(inside) > 0
        order = np.argsort(tile, kind="stable")
        heights_m = np.full(len(column), np.nan)
        for some in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else []:
            values = self._tile(*divmod(int(tile[some[0]]), width))
            i, j = y[some].astype(np.intp) % _TILE, x[some].astype(np.intp) % _TILE
            right, down = x[some] % 1, y[some] % 1
            upper, lower = (values[k, j] * (1 - right) + values[k, j + 1] * right for k in (i, i + 1))
            heights_m[inside[some]] = upper * (1 - down) + lower * down
        return heights_m.reshape(np.shape(lat_deg))


@dataclass(frozen=True)
class BundledGround:
    dem: Dem | None = None
    cover: Dem | None = None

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
        xy, ring = shapely.get_coordinates(shapely.get_rings(bundled.shapes("land_coarse")), return_index=True)
        along_tile = ((np.abs(np.diff(xy, axis=0)) < 1e-9) & (np.abs((xy[1:] + 5) % 10 - 5) < 1e-6)).any(axis=1)
        lon, lat = np.insert(xy, np.flatnonzero(along_tile | (np.diff(ring) != 0)) + 1, np.nan, axis=0).T
        return lat, lon
