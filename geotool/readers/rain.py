"""Read a map of the rain rate that is exceeded for 0.01 % of a year: a raster, or R001.TXT of ITU-R P.837-7."""

import re
from pathlib import Path

import numpy as np
import pyproj
from rasterio import Affine
from rasterio.windows import Window

from geotool.base.arrays import Array, bilinear
from geotool.base.errors import InputError
from geotool.base.files import note_read
from geotool.base.limits import require_within
from geotool.base.threads import doing
from geotool.radio.rain import MOST_RAIN_MM_H
from geotool.readers.formats.raster_files import open_raster
from geotool.readers.formats.rasters import (
    Georeference,
    choose_band,
    on_earth,
    read_band,
    require_file,
    require_position,
)

_ITU_SHAPE = (1441, 2881)
_ITU_NODES = Affine(0.125, 0, -180.0625, 0, 0.125, -90.0625)  # its first value lies at 90° S, 180° W
_STARTS_WITH_NUMBER = re.compile(rb"(\xef\xbb\xbf)?\s*[-+]?[\d.]")
_LEAST_USUAL_MM_H = 5
_WANTED = "the rain rate in mm/h that is exceeded for 0.01 % of a year"


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(200)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check that you may read it.") from None


def _read_itu(path: Path, separator: str | None) -> tuple[Array, Georeference]:
    remedy = "Give R001.TXT of P.837-7 as ITU supplies it, or a raster such as a GeoTIFF."
    try:
        mm_h = np.loadtxt(path, np.float32, delimiter=separator, encoding="utf-8-sig", ndmin=2)
    except ValueError:
        raise InputError(f"{path.name} is not a whole grid of numbers. {remedy}") from None
    rows, columns = mm_h.shape
    if mm_h.shape != _ITU_SHAPE:
        raise InputError(f"{path.name} has {rows:,} by {columns:,} numbers, and not 1,441 by 2,881. {remedy}")
    if (mm_h < 0).any():
        raise InputError(f"{path.name} has negative numbers, as ITU's files of latitudes and longitudes do. {remedy}")
    return mm_h, Georeference(pyproj.CRS(4326), _ITU_NODES, columns, rows, path.name)


def _read_raster(path: Path) -> tuple[Array, Georeference]:
    with open_raster(path, path.name) as file:
        require_position(file.transform, path.name)
        crs = on_earth(file.crs and file.crs.to_wkt())
        if crs is None:
            raise InputError(f"{path.name} has no coordinate system on the Earth. Assign its projection in QGIS.")
        require_within("rain raster cells", file.width * file.height, path.name, "Clip it, or make it coarser.")
        band = choose_band(file.count, None, path.name, "")
        mm_h = read_band(file, band, Window(0, 0, file.width, file.height), path.name)
        mm_h = mm_h * file.scales[0] + file.offsets[0]
        mm_h[mm_h < 0] = np.nan  # a void that the file does not declare
        return mm_h, Georeference(crs, file.transform, file.width, file.height, path.name)


class RainMap:
    """This is the user's map of rain rates, interpolated bilinearly."""

    @doing("Reading the rain")
    def __init__(self, path: Path) -> None:
        require_file(path)
        note_read(path)
        self.name = path.name
        start = _first_bytes(path)
        if path.suffix.lower() == ".txt" and _STARTS_WITH_NUMBER.match(start):
            mm_h, self._grid = _read_itu(path, "," if b"," in start else None)
        else:
            mm_h, self._grid = _read_raster(path)
        if np.isnan(mm_h).all():
            raise InputError(f"{self.name} has no values. Give a map of {_WANTED}.")
        most_mm_h = np.nanmax(mm_h)
        if most_mm_h > MOST_RAIN_MM_H:
            raise InputError(
                f"{self.name} reaches {most_mm_h:,.0f}, so it may hold a year's rainfall, or heights. Give {_WANTED},"
                f" which is at most {MOST_RAIN_MM_H}."
            )
        self.warnings = []
        if most_mm_h < _LEAST_USUAL_MM_H:
            self.warnings.append(
                f"{self.name} reaches only {most_mm_h:.2g} mm/h, as in a desert. Check that it holds {_WANTED}, and"
                " not a mean."
            )
        self._mm_h = np.pad(mm_h, ((0, 1), (0, 1)), mode="edge")  # so that a single row or column has a neighbour

    def mm_h(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Return the rate at each place, or NaN outside the map. Beside a void, a cell keeps its own value."""
        column, row = self._grid.column_row(lat_deg, lon_deg)
        inside = (column >= 0) & (column <= self._grid.width) & (row >= 0) & (row <= self._grid.height)
        column, row = column[inside], row[inside]
        between = bilinear(self._mm_h, row - 0.5, column - 0.5)
        own = self._mm_h[row.astype(np.intp), column.astype(np.intp)]
        found = np.full(len(inside), np.nan)
        found[inside] = np.where(np.isnan(between), own, between)
        return found
