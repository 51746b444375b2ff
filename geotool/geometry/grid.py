"""Rasters of latitude and longitude."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geotool.base.arrays import Array
from geotool.base.limits import require_within


@dataclass(frozen=True)
class LatLonGrid:
    """Rows run from the north. Across the antimeridian, longitudes run on past 180."""

    bounds: tuple[float, float, float, float]
    rows: int
    columns: int

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float], cell_deg: float) -> Self:
        """Return a grid whose cells are as near that size as fill the bounds exactly."""
        west, south, east, north = bounds
        rows, columns = (max(round(span / cell_deg), 1) for span in (north - south, east - west))
        require_within(
            "output raster cells", rows * columns, f"A cell of {cell_deg:g}°", "Take larger cells or a smaller area."
        )
        return cls(bounds, rows, columns)

    @property
    def lat_deg(self) -> Array:
        return self.bounds[3] - (np.arange(self.rows) + 0.5) * ((self.bounds[3] - self.bounds[1]) / self.rows)

    @property
    def lon_deg(self) -> Array:
        return self.bounds[0] + (np.arange(self.columns) + 0.5) * ((self.bounds[2] - self.bounds[0]) / self.columns)

    @property
    def transform(self) -> tuple[float, ...]:
        """Return the affine factors that turn a column and a row into longitude and latitude, in rasterio's order."""
        west, south, east, north = self.bounds
        return (east - west) / self.columns, 0, west, 0, (south - north) / self.rows, north
