"""The least far mast in each cell around a mast. It is the one that `clearances` finds for that link alone."""

import numpy as np

from geotool.base.arrays import Array, Values, chunks_by_cost
from geotool.geometry.clearance import bulge_m, fresnel_radius_m, least_k
from geotool.geometry.ground import Ends, Ground, HeightMap
from geotool.geometry.sight import Relief, least_rises
from geotool.model.links.clearance import Sightlines, clearances, point_counts, rounded_up
from geotool.model.mast.cells import Bounds, Cells, knots_deg

_POINTS_AT_ONCE = 200_000
_SPARE_M = 0.005  # more than the interpolated places can be off by


def fits_one_window(ground: Ground, mast: Ends, bounds: Bounds) -> bool:
    """Tell whether the paths can be traced together. Otherwise each takes about a thousand times as long."""
    return all(raster.window(*knots_deg(mast, bounds)) for raster in (ground.dem, ground.cover) if raster)


class _Surface:
    """A surface is the terrain or the cover under the paths to all cells."""

    def __init__(self, window: tuple[Array, Array, Array], unknown_m: float) -> None:
        heights_m, columns, rows = window
        self.relief = Relief.of(heights_m, unknown_m)
        self._at_nodes = np.stack([columns, rows])

    def knots(self, around: Cells, cells: Array) -> Array:
        return np.ascontiguousarray(np.moveaxis(around.interpolated(self._at_nodes, cells), -1, 0))


class FarMasts:
    """The mast's own ground must be known."""

    def __init__(self, ground: Ground, dem: HeightMap, around: Cells) -> None:
        self._ground = ground
        self._dem = dem
        self._around = around
        knots = knots_deg(around.mast, around.grid.bounds)
        windows = [raster.window(*knots) for raster in (dem, ground.cover) if raster]
        held = [window for window in windows if window]
        self._surfaces = list(map(_Surface, held, (np.inf, 0.0))) if len(held) == len(windows) else []

    def least_m(self, cells: Array, length_km: Array, frequency_ghz: Values, share: float) -> tuple[Array, Array]:
        """Return the least mast that clears both cases of P.530, and the ground under it. Over a gap it is NaN."""
        if not self._surfaces:
            return self._one_by_one(cells, length_km, np.broadcast_to(frequency_ghz, len(cells)), share)
        half_km = length_km / 2
        bulges_m = bulge_m(length_km, half_km), bulge_m(length_km, half_km, least_k(length_km))
        halfway_m = np.column_stack([*bulges_m, fresnel_radius_m(frequency_ghz, length_km, half_km)])
        return self.clearing_m(cells, length_km, halfway_m, share)

    def clearing_m(self, cells: Array, length_km: Array, halfway_m: Array, share: float) -> tuple[Array, Array]:
        """Return the same for any two bulges and any Fresnel zone, given by their sizes halfway along each path."""
        terrain, *covers = self._surfaces
        knots = terrain.knots(self._around, cells)
        cover_knots = covers[0].knots(self._around, cells) if covers else knots[:0]
        eye_m = float(self._around.mast.ground_m + self._around.mast.height_m)
        points = point_counts(self._ground, length_km)
        cover = self._surfaces[-1].relief
        rise_m, ground_m = least_rises(terrain.relief, knots, cover, cover_knots, points, eye_m, halfway_m, share)
        return rounded_up(np.maximum(eye_m + rise_m - ground_m + _SPARE_M, 0), 1), ground_m

    def _one_by_one(self, cells: Array, length_km: Array, frequency_ghz: Array, share: float) -> tuple[Array, Array]:
        lat_deg, lon_deg = self._around.places_deg(cells)
        ground_m = self._dem.height_m(lat_deg, lon_deg)
        near = Ends(*(np.full(len(cells), value) for value in self._around.mast))
        height_m = np.asarray(near.height_m)
        lines = Sightlines(self._ground, near, Ends(lat_deg, lon_deg, ground_m, height_m))
        least_m = np.empty(len(cells))
        for part in chunks_by_cost(point_counts(self._ground, length_km), _POINTS_AT_ONCE):
            found = clearances(lines.profiles(part), frequency_ghz[part], height_m[part], height_m[part], share)
            least_m[part] = found.least_far_mast_m
        return rounded_up(least_m, 1), ground_m
