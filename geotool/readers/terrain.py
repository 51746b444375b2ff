"""The ground as studies see it: bundled land and heights, and the user's terrain over them."""

from dataclasses import dataclass

import numpy as np
import shapely

from geotool.base.arrays import Array
from geotool.data import bundled
from geotool.readers.formats.rasters import Dem


@dataclass(frozen=True)
class BundledWorld:
    dem: Dem | None = None

    def ground_m(self, lat_deg: Array, lon_deg: Array) -> Array:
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
