"""The cells of a grid, as areas to allot."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from rasterio import Affine, features

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.limits import LIMITS
from geotool.base.messages import setting
from geotool.base.wording import position_name
from geotool.geometry import shapes
from geotool.geometry.earth import wrap_deg

_GRID_SIZES_DEG = (10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_FEWEST_CELLS_ACROSS = 8
_MOST_AREAS = LIMITS["allotted areas"]
_MOST_BOXES = 4 * _MOST_AREAS  # in the grid's whole rectangle
_SLIVER = 0.1  # of the largest cell
_SAMPLES = 16  # along a cell's side, to estimate how much of it is covered
_SURELY_NO_SLIVER = _SLIVER + 1 / _SAMPLES
_TOUCHING = 1e-6  # of a cell's side


def _without_slivers(cells: Array, cell_deg: float) -> Array:
    """A sliver would get the share of a whole cell, so it joins a neighbour and is left empty.

    That is the one with which it has the longest border. An islet joins the nearest, if one is within a cell's side.
    """
    cells = cells.copy()
    sizes = shapely.area(cells)
    least = _SLIVER * sizes.max(initial=0)
    tree = shapely.STRtree(cells.copy())
    for sliver in np.argsort(sizes, kind="stable"):
        if not 0 < cells[sliver].area < least:
            continue
        near = np.sort(tree.query(cells[sliver], "dwithin", cell_deg))
        near = near[(near != sliver) & (shapely.area(cells[near]) > 0)]
        if not len(near):
            continue
        border = shapely.length(shapely.intersection(cells[near], cells[sliver].buffer(_TOUCHING * cell_deg)))
        host = near[np.lexsort((shapely.distance(cells[near], cells[sliver]), -border))[0]]
        cells[host] = shapely.union(cells[host], cells[sliver])
        cells[sliver] = shapely.Polygon()
    return cells


def _corners_deg(area: Any, cell_deg: float) -> tuple[Array, Array]:
    """The western edge of each column, and the southern edge of each row."""
    west, south, east, north = shapes.shortest_bounds(area)
    lon_deg, lat_deg = (
        np.arange(np.floor(low / cell_deg + 1e-9), np.ceil(high / cell_deg - 1e-9)) * cell_deg
        for low, high in ((west, east), (south, north))
    )
    return lon_deg, lat_deg


def _covered(area: Any, cell_deg: float, samples: int, all_touched: bool) -> Array:
    """The share of each cell that the area covers, from `samples` squared points. It is far quicker than cutting."""
    lon_deg, lat_deg = _corners_deg(area, cell_deg)
    step_deg = cell_deg / samples
    both_turns = [area, shapely.transform(area, lambda xy: xy + np.array([360, 0]))]
    inside = features.geometry_mask(
        both_turns,
        (len(lat_deg) * samples, len(lon_deg) * samples),
        Affine(step_deg, 0, lon_deg[0], 0, -step_deg, lat_deg[-1] + cell_deg),
        all_touched=all_touched,
        invert=True,
    )
    return np.asarray(inside.reshape(len(lat_deg), samples, len(lon_deg), samples).mean(axis=(1, 3)))


def _box_count(area: Any, cell_deg: float) -> int:
    lon_deg, lat_deg = _corners_deg(area, cell_deg)
    return len(lon_deg) * len(lat_deg)


def _too_fine(area: Any, cell_deg: float, problem: str) -> InputError:
    """It advises a size that fits even if no sliver joins a neighbour."""

    def fits(size_deg: float) -> bool:
        if _box_count(area, size_deg) > _MOST_BOXES:
            return False
        return bool(_covered(area, size_deg, 1, all_touched=True).sum() <= _MOST_AREAS)

    least_deg = np.sqrt(area.area / _MOST_AREAS)
    larger_deg = (size for size in reversed(_GRID_SIZES_DEG) if size > cell_deg and size >= least_deg)
    advised = setting("zones.resolution_deg", next(filter(fits, larger_deg)))
    return InputError(f"A grid of {cell_deg:g}° {problem}. Take {advised}, or a smaller area.")


def _require_few(area: Any, cell_deg: float, count: int) -> None:
    if count > _MOST_AREAS:
        raise _too_fine(area, cell_deg, f"makes at least {count:,} allotted areas; the limit is {_MOST_AREAS:,}")


def _cut_row(boxes: Array, area: Any, cell_deg: float) -> Array:
    """The area is first cut to a band around the row, since each cut costs as much as the outline is long."""
    _, south, _, north = shapely.total_bounds(boxes)
    band = shapely.intersection(area, shapely.box(-181, south - cell_deg / 4, 181, north + cell_deg / 4))
    parts = shapely.get_parts(band)
    band = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
    return np.asarray(shapes.valid_area(shapely.buffer(shapely.intersection(boxes, band), 0)))


def grid_over(area: Any, cell_deg: float | None) -> gpd.GeoDataFrame:
    """Cells on round degrees, cut to the area. Too many are refused before they are cut."""
    west, south, east, north = shapes.shortest_bounds(area)
    span_deg = max(east - west, north - south)
    cell_deg = cell_deg or next((size for size in _GRID_SIZES_DEG if span_deg / size >= _FEWEST_CELLS_ACROSS), span_deg)
    box_count = _box_count(area, cell_deg)
    if box_count > _MOST_BOXES:
        raise _too_fine(area, cell_deg, f"spans {box_count:,} squares; the limit is {_MOST_BOXES:,}")
    if box_count > _MOST_AREAS:
        covered = _covered(area, cell_deg, _SAMPLES, all_touched=False)
        _require_few(area, cell_deg, int((covered > _SURELY_NO_SLIVER).sum()))
    lon_deg, lat_deg = _corners_deg(area, cell_deg)
    lon, lat = (axis.ravel() for axis in np.meshgrid(lon_deg, lat_deg[::-1]))
    boxes = [shapes.cut_at_antimeridian(box) for box in shapely.box(lon, lat, lon + cell_deg, lat + cell_deg)]
    rows = np.reshape(np.array(boxes, object), (len(lat_deg), len(lon_deg)))
    cells = np.concatenate([_cut_row(row, area, cell_deg) for row in rows])
    cells = _without_slivers(cells, cell_deg)
    kept = shapely.area(cells) > 0
    _require_few(area, cell_deg, int(kept.sum()))
    centres_deg = zip(lat[kept] + cell_deg / 2, wrap_deg(lon[kept] + cell_deg / 2), strict=True)
    names = [f"{abs(y):g}° {'S' if y < 0 else 'N'}, {position_name(x)}" for y, x in centres_deg]
    return shapes.layer({"name": names}, cells[kept])
