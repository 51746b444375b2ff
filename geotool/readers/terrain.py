"""The ground as studies see it: bundled land and heights, and the user's terrain over them."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.data import bundled
from geotool.geometry.earth import course
from geotool.readers.formats.rasters import Grid

_TILE = 512
_FEET = ("ft", "foot", "feet", "us survey foot")


class Dem:
    """The user's terrain, interpolated bilinearly."""

    def __init__(self, path: Path) -> None:
        self.path, self._grid = path, Grid(path)
        self._lock, self.used = threading.Lock(), False
        self._tile = lru_cache(maxsize=256)(self._read_tile)
        middle = np.array([0.0, 1.0]) + self._grid.file.height // 2
        lat, lon = self._grid.lat_lon(np.full(2, self._grid.file.width / 2), middle)
        self.resolution_km = float(course(lat[0], lon[0], lat[1], lon[1])[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, (self.path.resolve(),)

    def _read_tile(self, down: int, across: int) -> Array:
        with self._lock:
            values = self._grid.read(Window(across * _TILE, down * _TILE, _TILE + 1, _TILE + 1))
        values *= 0.3048 if self._grid.unit in _FEET else 1
        values[~(np.abs(values - 4250) <= 4750)] = np.nan  # outside -500 to 9000 m: an undeclared void
        return np.pad(values, ((0, 1), (0, 1)), mode="edge").astype(np.float32)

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

    def height_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        coarse_m = bundled.ground_m(lat_deg, lon_deg)
        if self.dem is None:
            return coarse_m
        fine_m = self.dem.height_m(lat_deg, lon_deg)
        return np.where(np.isnan(fine_m), coarse_m, fine_m)

    def on_land(self, lat_deg: Array, lon_deg: Array) -> Array:
        return bundled.shape_at("land", lat_deg, lon_deg) >= 0

    def coastline(self) -> tuple[Array, Array]:
        xy, ring = shapely.get_coordinates(shapely.get_rings(bundled.shapes("land_coarse")), return_index=True)
        along_tile = ((np.abs(np.diff(xy, axis=0)) < 1e-9) & (np.abs((xy[1:] + 5) % 10 - 5) < 1e-6)).any(axis=1)
        lon, lat = np.insert(xy, np.flatnonzero(along_tile | (np.diff(ring) != 0)) + 1, np.nan, axis=0).T
        return lat, lon
