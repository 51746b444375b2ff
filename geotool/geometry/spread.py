"""Even, repeatable placement of points."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, chunks_by_cost, expand
from geotool.geometry.earth import travel

_GOLDEN_ANGLE_DEG = 180 * (3 - 5**0.5)
_PLASTIC = 1.324717957244746  # steps of its inverse powers fill a square evenly


def _sunflowers(lat_deg: Array, lon_deg: Array, radius_km: Array, count: Array) -> tuple[Array, Array, Array]:
    """Return the disc, latitude and longitude of `count` points in each disc, on a spiral like a sunflower's seeds.

    Point k of n lies at R √((k + ½)/n), and k golden angles round, so each has an equal share of its disc. A lone one
    is at the centre.
    """
    disc, rank = expand(count)
    share = np.where(count[disc] == 1, 0, (rank + 0.5) / count[disc])
    return disc, *travel(lat_deg[disc], lon_deg[disc], rank * _GOLDEN_ANGLE_DEG, radius_km[disc] * np.sqrt(share))


def over_land(
    lat_deg: Array, lon_deg: Array, radius_km: Array, count: Array, on_land: Callable[[Array, Array], Array]
) -> tuple[Array, Array]:
    """Place `count` points in each disc, disc by disc. Its sunflower is made denser until enough fall on land."""
    _, lat, lon = _sunflowers(lat_deg, lon_deg, radius_km, count)  # stands where there is no land
    first = np.cumsum(count) - count
    tries = count.copy()
    most = np.maximum(20 * count, 1000)
    waiting = np.flatnonzero(count)
    while len(waiting):
        unsettled = []
        for part in chunks_by_cost(tries[waiting], 500_000):
            some = waiting[part]
            disc, try_lat, try_lon = _sunflowers(lat_deg[some], lon_deg[some], radius_km[some], tries[some])
            dry = np.flatnonzero(on_land(try_lat, try_lon))
            found = np.bincount(disc[dry], minlength=len(some))
            done = (found >= count[some]) | (tries[some] >= most[some])
            owner, rank = expand(np.where(done & (found > 0), count[some], 0))
            # Of too many, an even choice is taken; on an islet too small for them all, points repeat.
            spacing = np.where(count[some] > 1, np.maximum(found / count[some], 1), 0)[owner]
            chosen = dry[(np.cumsum(found) - found)[owner] + (rank * spacing).astype(int) % found[owner]]
            lat[first[some][owner] + rank], lon[first[some][owner] + rank] = try_lat[chosen], try_lon[chosen]
            growth = np.where(found, (count[some] + 1) / (found + 1), 5 * (count[some] + 1))
            tries[some] = np.minimum(np.ceil(tries[some] * growth), most[some])
            unsettled.append(some[~done])
        waiting = np.concatenate(unsettled)
    return lat, lon


def over_people(owner: Array, x: Array, y: Array, people: Array, count: Array) -> tuple[Array, Array, Array]:
    """`count[k]` points among the raster cells of owner k, each for an equal share of its people.

    Cells are taken along a Hilbert curve, so that a share is compact. Returns each point's cell,
    and its offset from that cell's centre in cell units.
    """
    side = max(np.ptp(x), np.ptp(y), 1)
    cells = gpd.GeoSeries.from_xy(x, y)
    curve = cells.hilbert_distance((x.min(), y.min(), x.min() + side, y.min() + side)).to_numpy()
    order = np.lexsort((curve, owner))
    totals = np.bincount(owner, people, len(count))
    whose, rank = expand(count)
    target = (np.cumsum(totals) - totals)[whose] + totals[whose] * (rank + 0.5) / count[whose]
    cell = order[np.searchsorted(np.cumsum(people[order]), target)]
    return cell, (0.5 + rank / _PLASTIC) % 1 - 0.5, (0.5 + rank / _PLASTIC**2) % 1 - 0.5
