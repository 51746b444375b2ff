"""Users' rasters in any CRS, read a window at a time."""

import threading
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.geometry.earth import course

_TILE = 512
_FEET = ("ft", "foot", "feet", "us survey foot")


def parse_crs(text: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise InputError(f"--crs {text} is not a known coordinate system. Give one like EPSG:2056.") from None


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "is a folder. Name the file in it" if path.is_dir() else "does not exist. Check the name and folder"
        raise InputError(f"{path} {problem}.")


class Grid:
    """A georeferenced band, and the way between its cells and latitude and longitude."""

    def __init__(self, path: Path, crs: str | None = None, band: str | None = None) -> None:
        require_file(path)
        self.path = path
        try:
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                self.file = rasterio.open(path)
        except rasterio.errors.RasterioError:
            raise InputError(f"{path} is not a raster that can be read. Export it as a GeoTIFF.") from None
        if self.file.transform.is_identity or not (crs or self.file.crs):
            raise InputError(f"{path} has no coordinate system. Assign one in QGIS (Raster > Projections).")
        bands = [str(number) for number in self.file.indexes]
        if (band or "1") not in bands or (band is None and len(bands) > 1):
            raise InputError(f"{path} has {len(bands)} bands. Keep one, or choose it with --layer NUMBER.")
        self.band = int(band or 1)
        self.crs = parse_crs(crs or self.file.crs.to_wkt())
        self.unit = (self.file.units[self.band - 1] or "").lower()
        self._to_grid = pyproj.Transformer.from_crs(4326, self.crs, always_xy=True)

    def read(self, window: Window) -> Array:
        """NaN where there is no data."""
        try:
            raw = self.file.read(self.band, window=window, masked=True)
        except rasterio.errors.RasterioError:
            raise InputError(f"{self.path} is damaged or incomplete. Download or export it again.") from None
        values = raw.astype(float).filled(np.nan)
        return np.asarray(values * self.file.scales[self.band - 1] + self.file.offsets[self.band - 1])

    def lat_lon(self, column: Array, row: Array) -> tuple[Array, Array]:
        """Cell (0, 0) spans 0 to 1 in both."""
        a, b, c, d, e, f = self.file.transform[:6]
        x, y = np.append(a * column + b * row + c, (c, c)), np.append(d * column + e * row + f, (f, f))
        lon, lat = self._to_grid.transform(x, y, direction="INVERSE")
        return lat[:-2].reshape(column.shape), lon[:-2].reshape(column.shape)

    def column_row(self, lat_deg: Array, lon_deg: Array) -> tuple[Array, Array]:
        x, y = self._to_grid.transform(np.append(lon_deg, (0, 0)), np.append(lat_deg, (0, 0)))
        x, y = (np.where(np.isfinite(values[:-2]), values[:-2], np.nan) for values in (x, y))
        if self.crs.is_geographic:
            west = min(self.file.bounds.left, self.file.bounds.right)
            x = (x - west) % 360 + west
        a, b, c, d, e, f = (~self.file.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f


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
