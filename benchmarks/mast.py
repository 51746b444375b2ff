"""The cells in sight of a mast, by geotool and by `gdal_viewshed`: with no Fresnel zone, on an Earth of k = 4/3."""

import subprocess
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Transformer

from geotool.base.arrays import chunks
from geotool.base.threads import parallel
from geotool.commands.common.inputs import as_ground
from geotool.geometry.clearance import bulge_m
from geotool.geometry.ground import Ends
from geotool.model.mast import extent
from geotool.model.mast.cells import Cells
from geotool.model.mast.sight import FarMasts

SITE = (34.2686, -118.2381)
HEIGHT_M = 25.0


def own(terrain: str, site: tuple[float, float] = SITE, radius_km: float = 30) -> tuple[Cells, np.ndarray]:
    """Return the cells, and the least height at which each is in sight."""
    ground = as_ground(Path(terrain))
    mast = Ends(*site, float(ground.height_m(*np.array(site)[:, None])[0]), HEIGHT_M)
    bounds = extent.covered_bounds(ground.dem, mast, extent.circle_bounds(mast, radius_km))
    around = Cells(mast, extent.fitting_grid(ground, mast, bounds, None))
    masts = FarMasts(ground, ground.dem, around)
    cells = np.arange(around.grid.rows * around.grid.columns)

    def traced(part: slice) -> np.ndarray:
        length_km = around.length_km(cells[part])
        halfway_m = np.outer(bulge_m(length_km, length_km / 2), [1, 1, 0])
        return masts.clearing_m(cells[part], length_km, halfway_m, 0.0)[0]

    return around, np.concatenate(parallel(traced, chunks(len(cells), 40_000)))


def viewshed(terrain: str, folder: str, site: tuple[float, float] = SITE) -> Path:
    with rasterio.open(terrain) as file:
        x, y = Transformer.from_crs(4326, file.crs, always_xy=True).transform(*site[::-1])
    path = Path(folder, "viewshed.tif")
    words = ["gdal_viewshed", "-q", "-ox", x, "-oy", y, "-oz", HEIGHT_M, "-tz", HEIGHT_M, "-cc", 0.75, terrain, path]
    subprocess.run(list(map(str, words)), check=True)
    return path


def agreement(terrain: str, folder: str, site: tuple[float, float] = SITE, radius_km: float = 30) -> tuple[float, ...]:
    """Return the percentage of cells on which the two agree, and the percentage that each has in sight."""
    around, least_m = own(terrain, site, radius_km)
    cells = np.flatnonzero(~np.isnan(least_m))
    with rasterio.open(viewshed(terrain, folder, site)) as file:
        x, y = Transformer.from_crs(4326, file.crs, always_xy=True).transform(*around.places_deg(cells)[::-1])
        row, column = np.array(rasterio.transform.rowcol(file.transform, x, y))
        by_gdal = file.read(1)[row.clip(0, file.height - 1), column.clip(0, file.width - 1)] > 0
    in_sight = least_m[cells] <= HEIGHT_M
    return tuple(float(100 * each.mean()) for each in (in_sight == by_gdal, in_sight, by_gdal))
