"""Cities that lie inside a larger one's service area, whose people may be counted twice."""

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array, chunks
from geotool.base.messages import advice, column
from geotool.base.wording import counted
from geotool.geometry.earth import course
from geotool.model.dataset import Dataset

_LEAST_KM_PER_DEG = 110.0
_HOSTS_AT_ONCE = 32
_NAMED = 3


def nesting_warnings(cities: Dataset, radius_km: Array, hub_count: Array, noun: str = "hub") -> list[str]:
    """Warn of cities inside a larger one, and list them in the table `nested` of `cities`."""
    if cities.people or cities.cleaned:  # these count each person once
        return []
    served = np.flatnonzero(hub_count)
    served = served[np.argsort(-cities["population"][served], kind="stable")]
    country = pd.factorize(cities["country"][served])[0]
    host = find_hosts(cities["lat"][served], cities["lon"][served], radius_km[served], country)
    inner = served[host >= 0]
    outer = served[host[host >= 0]]
    if not len(inner):
        return []
    names = cities["name"]
    cities.tables["nested"] = pd.DataFrame(
        {
            "city_id": inner + 1,
            "name": names[inner],
            "lat": cities["lat"][inner],
            "lon": cities["lon"][inner],
            "population": cities["population"][inner].astype(np.int64),
            "hub_count": hub_count[inner],
            "inside": names[outer],
        }
    )
    examples = ", ".join(f"{names[a]} in {names[b]}" for a, b in zip(inner[:_NAMED], outer[:_NAMED], strict=True))
    return [
        f"{counted(len(inner), 'city', 'cities')} with {counted(hub_count[inner].sum(), noun)} "
        f"{'lies' if len(inner) == 1 else 'lie'} inside the service area of a larger one: "
        f"{examples}{' and others' if len(inner) > _NAMED else ''}. Where the larger figure includes their people, "
        f"those {noun}s are counted twice. "
        + advice(f"In that case, delete the cities of the table {column('nested')} from your file.")
    ]


def find_hosts(lat_deg: Array, lon_deg: Array, radius_km: Array, country: Array) -> Array:
    """Return the first city of the same country whose circle holds each city, or -1. They come by falling size.

    A population figure stops at the border, so Kinshasa does not hold Brazzaville.
    """
    host = np.full(len(lat_deg), -1)
    points = shapely.points(lon_deg, lat_deg)
    waiting = np.arange(len(host))
    tree = shapely.STRtree(points)
    wasted = 0
    for some in chunks(len(host), _HOSTS_AT_ONCE):
        if wasted > 4 * len(waiting):  # in a crowd, the same settled cities would be found again and again
            waiting = waiting[(host[waiting] < 0) & (waiting > some.start)]
            tree = shapely.STRtree(points[waiting])
            wasted = 0
        owner, boxes = _boxes(lat_deg[some], lon_deg[some], radius_km[some])
        box, found = tree.query(boxes)
        outer = some.start + owner[box]
        inner = waiting[found]
        unsettled = (outer < inner) & (host[inner] < 0)
        wasted += int(np.count_nonzero(~unsettled))
        possible = unsettled & (country[outer] == country[inner])
        outer = outer[possible]
        inner = inner[possible]
        inside = course(lat_deg[outer], lon_deg[outer], lat_deg[inner], lon_deg[inner])[1] <= radius_km[outer]
        host[inner[inside]] = len(host)
        np.minimum.at(host, inner[inside], outer[inside])
    return host


def _boxes(lat_deg: Array, lon_deg: Array, radius_km: Array) -> tuple[Array, Array]:
    """Boxes that cover circles, and the circle of each. One that crosses the antimeridian has two."""
    half_height_deg = radius_km / _LEAST_KM_PER_DEG
    poleward_deg = np.minimum(np.abs(lat_deg) + half_height_deg, 90)
    half_width_deg = np.minimum(half_height_deg / np.cos(np.radians(poleward_deg)), 180)
    crossing = np.flatnonzero(np.abs(lon_deg) + half_width_deg >= 180)
    owner = np.append(np.arange(len(lat_deg)), crossing)
    lon = np.append(lon_deg, lon_deg[crossing] - np.copysign(360, lon_deg[crossing]))
    lat = lat_deg[owner]
    across = half_width_deg[owner]
    up = half_height_deg[owner]
    return owner, shapely.box(lon - across, lat - up, lon + across, lat + up)
