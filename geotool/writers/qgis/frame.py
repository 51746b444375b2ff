"""The CRS in which a project opens, and its first view."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import pyproj
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import StereographicConversion

from geotool.geometry.earth import MEAN_RADIUS_KM, course, wrap_deg
from geotool.writers.qgis.markup import add_texts

Bounds = tuple[float, float, float, float]
_LOCAL_DEG = 45  # of arc from the middle, where a stereographic map's scale has grown by a sixth
_TORN_DEG = 15  # around the antipode, where such a map turns shapes inside out


@dataclass(frozen=True)
class Frame:
    crs: pyproj.CRS
    bounds: Bounds  # in that CRS
    centre: tuple[float, float] | None = None  # latitude and longitude, of a local frame

    @property
    def drawable(self) -> str:
        """Return a filter for the shapes of a worldwide layer that this frame can show. It is empty if that is all."""
        if self.centre is None:
            return ""
        lat, lon = -self.centre[0], float(wrap_deg(np.array(self.centre[1] + 180)))
        clear = f"ST_MaxY(geom) < {lat - _TORN_DEG:.1f} OR ST_MinY(geom) > {lat + _TORN_DEG:.1f}"
        if abs(lat) + _TORN_DEG >= 80:
            return clear
        across_deg = _TORN_DEG / np.cos(np.radians(lat))
        sides = [(lon + turn - across_deg, lon + turn + across_deg) for turn in (-360, 0, 360)]
        aside = [f"(ST_MaxX(geom) < {west:.1f} OR ST_MinX(geom) > {east:.1f})" for west, east in sides]
        return f"{clear} OR ({' AND '.join(aside)})"


def frame_of(extent: Bounds) -> Frame:
    """Choose the frame. A region gets a stereographic map about its middle, where circles on the globe stay circles."""
    west, south, east, north = extent
    lat_deg, lon_deg = round((south + north) / 2, 2), round(float(wrap_deg(np.array((west + east) / 2))), 2)
    if east - west > 270:  # a polar cap, if it is local at all
        lat_deg = 90.0 if lat_deg > 0 else -90.0
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.linspace(west, east, 17), np.linspace(south, north, 17)))
    if course(lat_deg, lon_deg, lat, lon)[1].max() > np.radians(_LOCAL_DEG) * MEAN_RADIUS_KM:
        return Frame(pyproj.CRS(4326), extent)
    place = f"{abs(lat_deg):g} {'S' if lat_deg < 0 else 'N'}, {abs(lon_deg):g} {'W' if lon_deg < 0 else 'E'}"
    crs = ProjectedCRS(
        StereographicConversion(lat_deg, lon_deg), f"Stereographic about {place}", geodetic_crs=pyproj.CRS(4326)
    )
    x, y = pyproj.Proj(crs)(wrap_deg(lon), lat)
    return Frame(crs, (float(x.min()), float(y.min()), float(x.max()), float(y.max())), (lat_deg, lon_deg))


def raster_crs(bounds: Bounds, frame: Frame) -> pyproj.CRS:
    """QGIS reprojects the cells past the antimeridian only if it is told that longitudes run on there."""
    west, _, east, _ = bounds
    if frame.centre is None or (west >= -180 and east <= 180):
        return pyproj.CRS(4326)
    return pyproj.CRS(f"+proj=longlat +datum=WGS84 +lon_wrap={(west + east) / 2:.0f}")


def add_crs(parent: Element, crs: pyproj.CRS) -> None:
    entry = SubElement(parent, "spatialrefsys")
    add_texts(entry, wkt=crs.to_wkt(), description=crs.name, geographicflag=str(crs.is_geographic).lower())
    if crs.srs == "EPSG:4326":
        add_texts(entry, srid=4326, authid=crs.srs)
