"""Users' rasters in any CRS, read a window at a time."""

import warnings
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.base.errors import InputError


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
            west = (self.file.bounds.left + self.file.bounds.right) / 2 - 180  # the seam lies opposite the middle
            x = (x - west) % 360 + west
        a, b, c, d, e, f = (~self.file.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f
