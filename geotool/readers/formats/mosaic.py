"""Join tiles into grids, and read them by window in bounded memory, with the sea at its surface."""

import threading
from functools import lru_cache
from itertools import product

import numpy as np
import pyproj
import rasterio
from rasterio import Affine
from rasterio.windows import Window

from geotool.base.arrays import Array
from geotool.base.files import close_after_command
from geotool.data import bundled
from geotool.geometry.earth import travel, wrap_deg
from geotool.readers.formats.raster_files import RasterFile, Unzipped
from geotool.readers.formats.rasters import Georeference, chained, moved, read_band
from geotool.readers.formats.tiles import Tile

GAP = np.inf  # where no tile lies; a void within a tile is NaN
_MOST_OPEN = 24
_MOST_CACHED_CELLS = 60_000_000  # GDAL keeps what it has decoded until a file is closed
_ALIGNED_CELLS = 0.01
# A value beyond these is a void that its file does not declare.
_LOWEST_LAND_M = -500
_DEEPEST_SEA_M = -11_000
_HIGHEST_M = 9000
_USUAL_VOID = -9999
_CASPIAN_M = -28.0  # the one sea of the map whose surface is not at 0 m
_CASPIAN_BOUNDS = (46.0, 36.0, 55.5, 47.5)
_BLOCK_KM = 0.25  # the map's coast is no finer, so cells this close share one answer
_COAST_ERRORS_KM = (2.0, 5.0)  # how far the map's coast may lie out at sea, as where it lacks an inlet
_LOWEST_POLDER_M = 10.0  # no land on a coast lies this far under its sea
_BLOCKS_AT_ONCE = 500_000


def _surface_m(lat_deg: Array, lon_deg: Array) -> Array:
    """Return the height of the sea at each place, or NaN on land and on lakes, which the countries' shapes take in."""
    lon_deg = wrap_deg(lon_deg)
    at_sea = bundled.shape_at("land", lat_deg, lon_deg) < 0
    if at_sea.any():
        at_sea[at_sea] = bundled.shape_at("countries", lat_deg[at_sea], lon_deg[at_sea]) < 0
    west, south, east, north = _CASPIAN_BOUNDS
    caspian = (lon_deg > west) & (lon_deg < east) & (lat_deg > south) & (lat_deg < north)
    return np.where(at_sea, np.where(caspian, _CASPIAN_M, 0.0), np.nan)


def _level_m(lat_deg: Array, lon_deg: Array, lowest_m: Array) -> Array:
    """Return the sea's surface over ground that is this low, or NaN if the ground is dry."""
    level_m = _surface_m(lat_deg, lon_deg)
    for distance_km, azimuth_deg in product(_COAST_ERRORS_KM, range(0, 360, 45)):
        doubtful = np.flatnonzero(np.isnan(level_m) & (lowest_m < -_LOWEST_POLDER_M))
        if len(doubtful):
            near_m = _surface_m(*travel(lat_deg[doubtful], lon_deg[doubtful], azimuth_deg, distance_km))
            level_m[doubtful] = np.where(lowest_m[doubtful] < near_m - _LOWEST_POLDER_M, near_m, np.nan)
    return level_m


def _block_cells(grid: Georeference) -> int:
    """Count the cells along the side of a block."""
    cell_km = grid.row_step_km(grid.width / 2, grid.height / 2 - 0.5)
    return max(int(_BLOCK_KM / cell_km), 1) if cell_km > 0 else 1


def _raise_to_surface(heights_m: Array, grid: Georeference, left: int, top: int) -> None:
    """Raise the sea floor in a window of a grid, in place.

    Global terrain models hold it, but radio paths run over the water. The bundled map tells sea from land, and land
    below sea level keeps its height.
    """
    if not (heights_m < 0).any():
        return
    # Blocks are counted from the grid's corner, so that the coast lies in the same place in any window.
    side = _block_cells(grid)
    block_row = (top + np.arange(heights_m.shape[0])) // side
    block_column = (left + np.arange(heights_m.shape[1])) // side
    rows, first_rows = np.unique(block_row, return_index=True)
    columns, first_columns = np.unique(block_column, return_index=True)
    lowest_m = np.fmin.reduceat(np.fmin.reduceat(heights_m, first_columns, axis=1), first_rows, axis=0)

    level_m = np.full(lowest_m.shape, np.nan, np.float32)
    low = np.flatnonzero(lowest_m < 0)
    for first in range(0, len(low), _BLOCKS_AT_ONCE):
        down, across = np.unravel_index(low[first : first + _BLOCKS_AT_ONCE], lowest_m.shape)
        lat, lon = grid.lat_lon((columns[across] + 0.5) * side, (rows[down] + 0.5) * side)
        placed = np.isfinite(lat) & np.isfinite(lon)
        if placed.any():
            blocks = (down[placed], across[placed])
            level_m[blocks] = _level_m(np.clip(lat[placed], -90, 90), lon[placed], lowest_m[blocks])
    cell_level_m = level_m[np.ix_(block_row - rows[0], block_column - columns[0])]
    np.copyto(heights_m, cell_level_m, where=heights_m < cell_level_m)


class TileReader:
    """A reader of tiles keeps the latest files open. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._open: dict[RasterFile, rasterio.DatasetReader] = {}
        self._unzipped = lru_cache(maxsize=_MOST_OPEN)(Unzipped)
        self._cached_cells = 0
        close_after_command(self.close)

    def close(self) -> None:
        """Close every file. A later read opens its own again."""
        with self._lock:
            while self._open:
                self._open.popitem()[1].close()
            self._cached_cells = 0

    def read(
        self, tile: Tile, window: Window, shape: tuple[int, int] | None = None, lowest_m: float = _LOWEST_LAND_M
    ) -> Array:
        """Read heights in m, once the tile's scale leads to metres. Voids are NaN."""
        in_file = Window(window.col_off + tile.part.col_off, window.row_off + tile.part.row_off, *window.flatten()[2:])
        with self._lock:
            if (
                tile.file not in self._open and len(self._open) >= _MOST_OPEN
            ) or self._cached_cells > _MOST_CACHED_CELLS:
                self.close()
            unzipped = self._unzipped(tile.file.path) if tile.file.gzipped else None
            if tile.file not in self._open:
                self._open[tile.file] = tile.file.open(unzipped)
            file = self._open[tile.file]
            block_rows, block_columns = file.block_shapes[tile.band - 1]
            self._cached_cells += max(window.height, block_rows) * max(window.width, block_columns)
            values = read_band(file, tile.band, in_file, tile.file.name, shape)
        for void in (*tile.voids, _USUAL_VOID):
            values[values == void] = np.nan
        with np.errstate(over="ignore", invalid="ignore"):
            values *= tile.stored_scale * tile.scale
            values += tile.stored_offset * tile.scale + tile.offset
        values[~((values >= lowest_m) & (values <= _HIGHEST_M))] = np.nan
        return values.astype(np.float32)


class Mosaic(Georeference):
    """A mosaic joins tiles whose cells line up into one grid, so that heights run smoothly over their seams."""

    def __init__(self, crs: pyproj.CRS, tiles: list[Tile], reader: TileReader) -> None:
        self.tiles = tiles
        self._reader = reader
        to_cells = ~tiles[0].transform
        starts = np.rint([moved(to_cells, tile.transform.c, tile.transform.f) for tile in tiles]).astype(int)
        corner = starts.min(axis=0)
        self.starts = starts - corner
        self.ends = self.starts + [(tile.part.width, tile.part.height) for tile in tiles]
        width, height = self.ends.max(axis=0).tolist()
        super().__init__(
            crs, chained(tiles[0].transform, Affine.translation(*corner)), width, height, tiles[0].file.name
        )

    def read(self, window: Window) -> Array:
        """Read a window, cut at the grid's edges.

        A later tile fills the voids of an earlier one. The sea is at its surface.
        """
        start = np.array([window.col_off, window.row_off])
        end = np.minimum(start + np.array([window.width, window.height]), (self.width, self.height))
        values = np.full((end - start)[::-1], GAP, np.float32)
        firsts = np.maximum(self.starts, start)
        lasts = np.minimum(self.ends, end)
        for number in np.flatnonzero((firsts < lasts).all(axis=1)):
            (left, top) = firsts[number] - start
            (right, bottom) = lasts[number] - start
            part = values[top:bottom, left:right]
            if (wanted := ~np.isfinite(part)).any():
                own = Window(*(firsts[number] - self.starts[number]).tolist(), *part.shape[::-1])
                heights_m = self._reader.read(self.tiles[number], own, lowest_m=_DEEPEST_SEA_M)
                _raise_to_surface(heights_m, self, *firsts[number].tolist())
                heights_m[heights_m < _LOWEST_LAND_M] = np.nan
                np.copyto(part, heights_m, where=wanted)
        return values


def _lines_up(tile: Tile, other: Tile) -> bool:
    to_other = chained(~other.transform, tile.transform)
    shift = np.rint(moved(to_other, 0, 0))
    corners = [(0, 0), (tile.part.width, 0), (0, tile.part.height)]
    near = all(np.abs(moved(to_other, *corner) - shift - corner).max() < _ALIGNED_CELLS for corner in corners)
    return near and bool(np.abs(shift).max() < 1e8)


def mosaics(tiles: list[Tile], systems: list[pyproj.CRS], reader: TileReader) -> list[Mosaic]:
    groups: list[tuple[pyproj.CRS, bool, list[Tile]]] = []
    for tile, crs in zip(tiles, systems, strict=True):
        past_180 = crs.is_geographic and tile.transform.c >= 180  # else one grid could span more than 360 degrees
        for its_crs, its_side, members in groups:
            if its_crs.srs == crs.srs and its_side == past_180 and _lines_up(tile, members[0]):
                members.append(tile)
                break
        else:
            groups.append((crs, past_180, [tile]))
    return [Mosaic(crs, members, reader) for crs, _, members in groups]
