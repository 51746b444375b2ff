"""What studies know of the ground. The readers supply it."""

from typing import NamedTuple, Protocol

from geotool.base.arrays import Array, Values
from geotool.geometry.grid import LatLonGrid


class HeightMap(Protocol):
    """A raster of heights that can be sampled anywhere."""

    resolution_km: float

    def height_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Return the height at each point, or NaN where it is unknown."""

    def profiles_m(self, lat_deg: Array, lon_deg: Array, edges: Array) -> Array:
        """Return the heights at even steps along many geodesics, each given by its start, its middle and its end."""

    def window(self, lat_deg: Array, lon_deg: Array) -> tuple[Array, Array, Array] | None:
        """Return the heights around some points, with their columns and rows, or None if no window holds them."""


class RainRates(NamedTuple):
    mm_h: Array  # exceeded for 0.01 % of a year; NaN where it is unknown
    source: Array  # in words that can follow "from", such as "the nearest bundled city, Pasadena"


class Rainfall(Protocol):
    def at(self, lat_deg: Values, lon_deg: Values, stated_mm_h: Values | None = None) -> RainRates:
        """Return the rain at each place. A stated rate that is not NaN comes first."""


class Ground(Protocol):
    @property
    def dem(self) -> HeightMap | None:
        """The user's terrain."""

    def height_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Return the height from the user's terrain where it reaches, or else from the bundled grid; never NaN."""

    @property
    def cover(self) -> HeightMap | None:
        """The user's heights of trees and buildings, above the ground."""

    @property
    def rain(self) -> Rainfall: ...

    def sea_and_lowland(self, grid: LatLonGrid) -> tuple[Array, Array]:
        """Return which cells are sea, and which lie under 100 m, from the bundled data."""

    def on_land(self, lat_deg: Array, lon_deg: Array) -> Array: ...

    def coastline(self) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of coarse coasts, with NaN between the lines."""


class Ends(NamedTuple):
    """One end of each path. Where its ground is NaN, it comes from the terrain, or else from the bundled grid."""

    lat_deg: Values
    lon_deg: Values
    ground_m: Values
    height_m: Values


class People(Protocol):
    """Where the inhabitants of each agglomeration live."""

    def place(self, agglomeration: Array, count: Array) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of `count` points in each agglomeration, in order."""
