"""Read users' rasters in any CRS, a window at a time."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.wording import counted
from geotool.geometry.earth import course
from geotool.readers.formats.raster_files import open_raster


def parse_crs(text: str, parameter: str = "crs") -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{option(parameter, text)} is not a known coordinate system. Give one like EPSG:2056."
        ) from None


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "is a folder. Name the file in it" if path.is_dir() else "does not exist. Check the name and folder"
        raise InputError(f"{path} {problem}.")


def moved(transform: rasterio.Affine, x: float, y: float) -> Array:
    """Apply a transform to points. It is written out because affine 2 and 3 have different operators for this."""
    return np.asarray(np.reshape(transform[:6], (2, 3)) @ (x, y, 1))


def chained(*transforms: rasterio.Affine) -> rasterio.Affine:
    """Combine transforms into one, in which the last is applied first."""
    product = np.linalg.multi_dot([np.reshape(transform[:9], (3, 3)) for transform in transforms])
    return rasterio.Affine(*product[:2].ravel().tolist())


def on_earth(wkt: str | None) -> pyproj.CRS | None:
    """Return a file's coordinate system, or None if it has none, or only a local one."""
    try:
        crs = pyproj.CRS.from_user_input(wkt or "")
    except pyproj.exceptions.CRSError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def require_position(transform: rasterio.Affine, name: str) -> None:
    if transform.is_identity or transform.is_degenerate or not np.isfinite(transform[:6]).all():
        raise InputError(f"{name} does not say where its cells lie. Georeference it in QGIS (Layer > Georeferencer).")


def choose_band(count: int, band: str | int | None, name: str, parameter: str) -> int:
    """Return the band to read, from 1.

    `parameter` names the option by which a user chooses it, and is empty if none does.
    """
    if str(1 if band is None else band) not in map(str, range(1, count + 1)) or (band is None and count > 1):
        held = f"{name} has {counted(count, 'band')}" + ("" if band is None else f", and no band {band}")
        other_way = f", or choose it with {option(parameter, ...)}" if parameter and count else ""
        raise InputError(f"{held}. Keep one{other_way}.")
    return int(band or 1)


def read_band(
    file: rasterio.DatasetReader, band: int, window: Window, name: str, shape: tuple[int, int] | None = None
) -> Array:
    """Read the values as stored, before any scale, with NaN where there is no data.

    A `shape` thins the window to those rows and columns.
    """
    try:
        raw = file.read(band, window=window, out_shape=shape, masked=True)
    except rasterio.errors.RasterioError:
        raise InputError(f"{name} is damaged or incomplete. Download or export it again.") from None
    values = raw.data.real.astype(float)
    values[np.ma.getmaskarray(raw)] = np.nan
    return np.asarray(values)


class Georeference:
    """A georeference converts between a grid's columns and rows, and latitude and longitude."""

    def __init__(self, crs: pyproj.CRS, transform: rasterio.Affine, width: int, height: int, name: str) -> None:
        self.crs = crs
        self.transform = transform
        self.width = width
        self.height = height
        try:
            self._to_grid = pyproj.Transformer.from_crs(4326, crs.to_2d(), always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{name}: {crs.name} does not lead to latitude and longitude. Reproject it.") from None

    def lat_lon(self, column: Array, row: Array) -> tuple[Array, Array]:
        a, b, c, d, e, f = self.transform[:6]
        x, y = np.append(a * column + b * row + c, (c, c)), np.append(d * column + e * row + f, (f, f))
        lon, lat = self._to_grid.transform(x, y, direction="INVERSE")
        return lat[:-2].reshape(column.shape), lon[:-2].reshape(column.shape)

    def row_step_km(self, column: float, row: float) -> float:
        """Return the distance from this place to the next row, or NaN if either lies off the Earth."""
        lat, lon = self.lat_lon(np.full(2, column), np.array([row, row + 1]))
        if not np.isfinite([lat, lon]).all():
            return np.nan
        _, distance_km = course(lat[0], lon[0], lat[1], lon[1])
        return float(distance_km)

    def column_row(self, lat_deg: Array, lon_deg: Array) -> tuple[Array, Array]:
        """Return the fractional column and row of each place. The first cell spans 0 to 1 in both."""
        x, y = self._to_grid.transform(np.append(lon_deg, (0, 0)), np.append(lat_deg, (0, 0)))
        x, y = (np.where(np.isfinite(values[:-2]), values[:-2], np.nan) for values in (x, y))
        if self.crs.is_geographic:
            middle = self.transform.c + (self.transform.a * self.width + self.transform.b * self.height) / 2
            west = middle - 180  # the seam lies opposite the middle
            x = (x - west) % 360 + west
        a, b, c, d, e, f = (~self.transform)[:6]
        return a * x + b * y + c, d * x + e * y + f


class Grid(Georeference):
    """A grid is a georeferenced band of one file."""

    def __init__(self, path: Path, name: str, crs: str | None = None, band: str | None = None) -> None:
        require_file(path)
        self.path = path
        self.name = name
        self.file = open_raster(path, name)
        require_position(self.file.transform, name)
        found = on_earth(parse_crs(crs).to_wkt() if crs else self.file.crs and self.file.crs.to_wkt())
        if found is None:
            raise InputError(
                f"{name} has no coordinate system on the Earth. Give it, as in {option('crs', 'EPSG:4326')}."
            )
        super().__init__(found, self.file.transform, self.file.width, self.file.height, name)
        self.band = choose_band(self.file.count, band, name, "layer")
        self.unit = (self.file.units[self.band - 1] or "").lower()

    def read(self, window: Window) -> Array:
        """Return the values in a window, with NaN where there is no data."""
        values = read_band(self.file, self.band, window, self.name)
        return np.asarray(values * self.file.scales[self.band - 1] + self.file.offsets[self.band - 1])
