"""Draw the user's terrain as a picture. It is read coarsely, so that a country's tiles cost little."""

from pathlib import Path

import numpy as np
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.geometry.earth import MEAN_RADIUS_KM, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.readers.formats.mosaic import Mosaic, TileReader
from geotool.readers.formats.raster_files import open_raster
from geotool.readers.formats.tiles import Tile
from geotool.readers.terrain import Dem
from geotool.result.result import Raster
from geotool.result.view import Class, Style

Bounds = tuple[float, float, float, float]
_MOST_CELLS = 1000  # along each side of the picture
_STRIP_CELLS = 8_000_000  # of the terrain, read at once
_KM_PER_DEG = np.radians(MEAN_RADIUS_KM)
_LEVEL = 255 * np.sqrt(0.5)  # the shade of level ground, under a sun 45° up
_CLASS_WIDTH = 8


def _style() -> Style:
    """Return a style in which level ground is pale, so that what lies over it keeps its colours."""
    classes = []
    for low in range(0, 256, _CLASS_WIDTH):
        high = low + _CLASS_WIDTH - 1
        grey = round(float(np.interp((low + high) / 2, (0, _LEVEL, 255), (70, 226, 255))))
        classes.append(Class(f"{low} to {high}", "#" + f"{grey:02x}" * 3, high if high < 255 else None))
    return Style("Shaded relief", tuple(classes), opacity=0.6, note="Your terrain, lit from the north-west.")


def _overviews_are_plain(path: Path) -> bool:
    """Tell whether a raster's overviews are safe to read. GDAL opens them with any driver, and some follow links."""
    try:
        with open_raster(path, path.name) as file:
            named_elsewhere = bool(file.tags(ns="OVERVIEWS"))
    except InputError:
        return False
    beside = [other for other in path.parent.iterdir() if other.name.lower() == f"{path.name.lower()}.ovr"]
    return not named_elsewhere and all(map(_overviews_are_plain, beside))


def _thinned_m(reader: TileReader, tile: Tile, start: Array, counts: Array, step: int) -> Array:
    """Return a height for each square of `step` cells. `start` and `counts` give the column first."""
    by_overview = not tile.file.member and not tile.file.gzipped and _overviews_are_plain(tile.file.path)
    (left, top) = start.tolist()
    (columns, rows) = counts.tolist()
    strips = []
    rows_at_once = max(_STRIP_CELLS // (columns * step**2), 1)
    for first in range(0, rows, rows_at_once):
        count = min(rows_at_once, rows - first)
        strip = Window(left, top + first * step, columns * step, count * step)
        strip = strip.intersection(Window(0, 0, tile.part.width, tile.part.height))
        if by_overview:
            strips.append(reader.read(tile, strip, (count, columns)))
        else:
            down = np.minimum(np.arange(count) * step + step // 2, strip.height - 1)
            across = np.minimum(np.arange(columns) * step + step // 2, strip.width - 1)
            strips.append(reader.read(tile, strip)[np.ix_(down, across)])
    return np.concatenate(strips)


def _coarse_m(reader: TileReader, mosaic: Mosaic, start: Array, end: Array, step: int) -> Array:
    """Return a height for each square of `step` cells in a window of a mosaic, from the tile that holds its middle."""
    heights_m = np.full(np.rint((end - start) / step).astype(int)[::-1], np.nan, np.float32)
    firsts = np.rint((np.maximum(mosaic.starts, start) - start) / step).astype(int)
    lasts = np.rint((np.minimum(mosaic.ends, end) - start) / step).astype(int)
    for number in np.flatnonzero((firsts < lasts).all(axis=1)):
        tile = mosaic.tiles[number]
        first = firsts[number]
        last = lasts[number]
        in_tile = np.maximum(start + first * step - mosaic.starts[number], 0)
        in_tile = np.minimum(in_tile, mosaic.ends[number] - mosaic.starts[number] - (last - first - 1) * step - 1)
        part = heights_m[first[1] : last[1], first[0] : last[0]]
        np.copyto(part, _thinned_m(reader, tile, np.maximum(in_tile, 0), last - first, step), where=np.isnan(part))
    return heights_m


def _heights_m(reader: TileReader, mosaic: Mosaic, lat_deg: Array, lon_deg: Array) -> Array:
    """Return the heights at a lattice of places. The mosaic is thinned to about as many cells as there are places."""
    from scipy.ndimage import map_coordinates  # late, since it is slow to load and few runs need it

    cells = np.array(mosaic.column_row(lat_deg.ravel(), wrap_deg(lon_deg.ravel())))
    size = np.array([mosaic.width, mosaic.height])
    inside = ((cells >= 0) & (cells <= size[:, None])).all(axis=0)
    heights_m = np.full(lat_deg.size, np.nan, np.float32)
    if inside.any():
        cells = cells[:, inside]
        start = np.maximum(cells.min(axis=1).astype(int) - 1, 0)
        end = np.minimum(cells.max(axis=1).astype(int) + 2, size)
        step = int(np.clip(np.sqrt(np.prod(end - start, dtype=float) / inside.sum()), 1, (end - start).min()))
        coarse_m = _coarse_m(reader, mosaic, start, end, step)
        places = (cells - start[:, None]) / step - 0.5
        heights_m[inside] = map_coordinates(coarse_m, places[::-1], order=1, mode="nearest")
    return heights_m.reshape(lat_deg.shape)


def _part_within(mosaic: Mosaic, bounds: Bounds) -> Bounds | None:
    """Return the bounds of the part of a mosaic that lies within `bounds`. Longitudes may pass 180°, as in `bounds`."""
    west, south, east, north = bounds
    lat, lon = mosaic.lat_lon(*np.meshgrid(np.linspace(0, mosaic.width, 33), np.linspace(0, mosaic.height, 33)))
    if not np.isfinite([lat, lon]).all():
        return bounds
    lon = np.unwrap(np.unwrap(lon, period=360, axis=0), period=360, axis=1)
    if np.ptp(lon) > 180:  # it circles a pole, or most of the Earth
        spans = [(west, east)]
        lat = np.append(lat, [pole for pole in (-90, 90) if _holds(mosaic, pole)])
    else:
        spans = [(max(west, lon.min() + turn), min(east, lon.max() + turn)) for turn in (-360, 0, 360)]
    spans = [(low, high) for low, high in spans if low < high]
    south, north = max(south, lat.min()), min(north, lat.max())
    return (spans[0][0], south, spans[-1][1], north) if spans and south < north else None


def _holds(mosaic: Mosaic, pole_deg: float) -> bool:
    column, row = mosaic.column_row(np.array([pole_deg]), np.zeros(1))
    return bool(0 <= column[0] <= mosaic.width and 0 <= row[0] <= mosaic.height)


def _grid(parts: list[Bounds], finest_km: float) -> LatLonGrid:
    """Return a grid whose cells are square on the ground, and no finer than the terrain's."""
    west, south, _, _ = np.min(parts, axis=0).tolist()
    _, _, east, north = np.max(parts, axis=0).tolist()
    width_km = (east - west) * _KM_PER_DEG * np.cos(np.radians((south + north) / 2))
    height_km = (north - south) * _KM_PER_DEG
    cell_km = max(finest_km, max(width_km, height_km) / _MOST_CELLS)
    rows, columns = (max(round(side_km / cell_km), 2) for side_km in (height_km, width_km))
    return LatLonGrid((west, south, east, north), rows, columns)


def _shades(heights_m: Array, grid: LatLonGrid) -> Array:
    """Return 255 times the cosine of the sun's angle from the ground's normal. The sun is 45° up, in the north-west."""
    row_m = -1e3 * _KM_PER_DEG * grid.transform[4]
    column_m = 1e3 * _KM_PER_DEG * grid.transform[0] * np.cos(np.radians(grid.lat_deg))[:, None]
    stretch = max(row_m / 100, 1) ** 0.4  # wide cells flatten the slopes
    southward, eastward = np.gradient(heights_m)
    south_slope = stretch * southward / row_m
    east_slope = stretch * eastward / column_m
    lit = (np.sqrt(0.5) + (east_slope + south_slope) / 2) / np.sqrt(1 + east_slope**2 + south_slope**2)
    return np.where(np.isnan(heights_m), np.nan, np.rint(255 * np.maximum(lit, 0))).astype(np.float32)


def hillshade(dem: Dem, bounds: Bounds) -> Raster | None:
    """Return the hillshade of the terrain within those bounds, or None if it has no height there."""
    parts = {mosaic: part for mosaic in dem.grids if (part := _part_within(mosaic, bounds))}
    if not parts:
        return None
    grid = _grid(list(parts.values()), dem.resolution_km)
    reader = TileReader()
    heights_m = np.full((grid.rows, grid.columns), np.nan, np.float32)
    for mosaic, (west, south, east, north) in parts.items():
        rows = np.flatnonzero((grid.lat_deg >= south) & (grid.lat_deg <= north))
        columns = np.flatnonzero((grid.lon_deg >= west) & (grid.lon_deg <= east))
        known_m = heights_m[np.ix_(rows, columns)]
        if np.isnan(known_m).any():
            lon, lat = np.meshgrid(grid.lon_deg[columns], grid.lat_deg[rows])
            own_m = _heights_m(reader, mosaic, lat, lon)
            heights_m[np.ix_(rows, columns)] = np.where(np.isnan(known_m), own_m, known_m)
    shades = _shades(heights_m, grid)
    return None if np.isnan(shades).all() else Raster(shades, grid.bounds, "", _style())
