"""Ground that surely stands between a group of far ends and a station, found from a few points and without a trace."""

from typing import Self

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import MEAN_RADIUS_KM, Sites
from geotool.geometry.ground import Ground, HeightMap
from geotool.geometry.horizon import one_patch
from geotool.model.fan import loops
from geotool.radio.p452.losses import Conditions, Obstacles, least_obstacles

_BEYOND_KM = 25.0  # how far the terrain is read round the far ends
_MOST_SIDE = 1500  # cells
_WIDTHS = np.array([2, 3, 4, 6, 9, 14])  # in cells to each side, over which the lowest ground is taken
_LEAST_STEP_KM = 0.04  # of the longest profile
_COARSEST_STEP_KM = 0.06  # of the shortest
_POINTS = 18  # of a path, at which the ground is read
_CLOSE_POINTS = 80
_LONGEST_KM = 80  # of a path on which an obstacle is sought


class Terrain:
    def __init__(self, heights_m: Array, frame: Array, reach_km: float, step_km: float, error_km: float) -> None:
        """`frame` has the column and the row as quadratics in the km east and north, good to `error_km`."""
        from scipy.ndimage import minimum_filter  # late, since it is slow to load

        block = -(-max(heights_m.shape) // _MOST_SIDE)
        lowest_m = np.nan_to_num(heights_m.astype(np.float32), nan=-1e6)
        for axis in (0, 1):
            lowest_m = np.minimum.reduceat(lowest_m, np.arange(0, lowest_m.shape[axis], block), axis)
        self._lowest_m = np.stack([minimum_filter(lowest_m, 2 * n + 1, mode="constant", cval=-1e6) for n in _WIDTHS])
        self._frame = (frame / block).astype(np.float32)
        cells_per_km = 1.06 * np.hypot(self._frame[:, 1], self._frame[:, 2]).max()
        self._radii_km = (_WIDTHS - 0.5) / cells_per_km - step_km / 2 - error_km  # of the groups that each serves
        self._reach_km = reach_km
        self._step_km = step_km

    @classmethod
    def around(cls, dem: HeightMap, mast: Sites, far_km: float) -> Self | None:
        """Return None where no window of the terrain holds the area."""
        reach_km = far_km + _BEYOND_KM
        patch = one_patch(dem, np.zeros(1, np.intp), mast.lat_deg, mast.lon_deg, reach_km)
        if patch.heights_m is None:
            return None
        turn = reach_km / MEAN_RADIUS_KM / np.cos(np.radians(mast.lat_deg[0]))
        step_km = max(dem.resolution_km, _LEAST_STEP_KM)
        return cls(patch.heights_m, patch.frames[0], reach_km, step_km, reach_km * (turn**2 + 1e-4))

    @staticmethod
    def obstacles(air: Conditions, ground: Ground) -> tuple[Obstacles, float]:
        """Return the tables of P.452's bounds, and the Earth's effective radius in km."""
        nu = np.arange(loops.NU_STEPS) * loops.NU_STEP
        horizon_mrad = 1e3 * np.arctan(np.arange(-loops.STEEPEST_MRAD, loops.STEEPEST_MRAD + 1) / 1e3)
        step_km = 0.9 * min(_COARSEST_STEP_KM, *(each.resolution_km for each in (ground.dem, ground.cover) if each))
        return least_obstacles(air, nu, np.arange(1.0, _LONGEST_KM + 1), horizon_mrad, step_km), air.radius_km

    def shield(
        self,
        levels: Array,
        which: Array,
        least: Array,
        groups: Array,
        others: Array,
        obstacles: tuple[Obstacles, float],
    ) -> None:
        """Lower the levels that are over each station's `least`. The tables are those of `loops.shield`.

        Where each group has stations of its own, they are few, and the ground is read more closely.
        """
        count = _POINTS if len(which) == 1 else _CLOSE_POINTS
        # An obstacle near an end counts the most.
        shares = np.sin(np.linspace(0, np.pi / 2, count + 2, dtype=np.float32)[1:-1]) ** 2
        grid = self._lowest_m, self._frame, self._radii_km, self._reach_km, self._step_km
        loops.shield(levels, which, least, groups, others, obstacles[0], obstacles[1], shares, *grid)
