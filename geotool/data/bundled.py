"""The data shipped in geotool/data. CREDITS.md there gives its sources."""

import json
from functools import cache
from pathlib import Path
from threading import Lock

import numpy as np
import pandas as pd
import rasterio
import shapely

from geotool.base.arrays import Array, expand, number_rows

FOLDER = Path(__file__).parent
_GRID_DEG = 0.001
_SIEVE_DEG = 0.5
_CITY_FILES = {"current": "cities.csv", "natural-earth": "cities_natural_earth.csv"}
CITY_CREDITS = {
    "current": "Populations: SimpleMaps (2023, CC BY 4.0) and Natural Earth (about 2007), combined by geotool. City"
    " names: Natural Earth and GeoNames (CC BY 4.0).",
    "natural-earth": "Populations: Natural Earth (about 2007).",
}
RAIN_CREDIT = "Rain rates of cities: worked out from ITU-R P.837-7, through ITU-Rpy."
_PREPARED = Lock()  # GEOS builds a prepared shape's index on first use, and two threads at it can crash


def shapes(name: str) -> Array:
    """`land` or `land_coarse` (polygons, cut into tiles of 10°), `countries`, `provinces` or `lakes`, or the lines
    `borders`, `province_lines` (between the provinces of one country) or `rivers`.
    """
    return _stored_shapes(name).copy()  # so that no caller can change the stored array


@cache
def _stored_shapes(name: str) -> Array:
    with np.load(FOLDER / f"{name}.npz") as stored:
        coordinates = np.ascontiguousarray(np.cumsum(stored["steps"], axis=1).T) * _GRID_DEG
        offsets = tuple(stored[key] for key in sorted(stored) if key.startswith("offsets"))
        kind = shapely.GeometryType(int(stored["kind"]))
    return np.asarray(shapely.from_ragged_array(kind, coordinates, offsets))


@cache
def country_names() -> dict[str, list[str]]:
    """Return the names of each country, by its ISO alpha-3 code. The English name comes first."""
    return dict(json.loads((FOLDER / "countries.json").read_text("utf-8")))


@cache
def country_codes() -> Array:
    """The ISO alpha-3 code of each of `shapes("countries")`."""
    with np.load(FOLDER / "countries.npz") as stored:
        return np.asarray(stored["code"].astype(object))


@cache
def provinces() -> pd.DataFrame:
    """The `name`, ISO 3166-2 `code` and alpha-3 `country` of each of `shapes("provinces")`. The first two may be ""."""
    with np.load(FOLDER / "provinces.npz") as stored:
        return pd.DataFrame({column: stored[column] for column in ("name", "code", "country")})


@cache
def index(name: str) -> shapely.STRtree:
    return shapely.STRtree(shapes(name))


def coasts(land: Array) -> Array:
    """The outlines of some of the land, without the cuts between its tiles of 10°."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(land)), return_index=True)
    along_cut = ((np.abs(np.diff(xy, axis=0)) < 1e-9) & (np.abs((xy[1:] + 5) % 10 - 5) < 1e-6)).any(axis=1)
    line = np.cumsum(np.append(False, along_cut | (np.diff(ring) != 0)))
    kept = np.bincount(line)[line] > 1
    return np.asarray(shapely.linestrings(xy[kept], indices=np.unique(line[kept], return_inverse=True)[1]))


def shape_at(name: str, lat_deg: Array, lon_deg: Array) -> Array:
    """The index of the polygon that holds each point, or -1."""
    # Points are sieved a cell at a time, since making a geometry of each costs more than testing it.
    column, row = np.floor(lon_deg / _SIEVE_DEG), np.floor(lat_deg / _SIEVE_DEG)
    cell, cells = number_rows(column, row)
    west, south = column[cells] * _SIEVE_DEG, row[cells] * _SIEVE_DEG
    box, shape = index(name).query(shapely.box(west, south, west + _SIEVE_DEG, south + _SIEVE_DEG))
    first = np.searchsorted(box, np.arange(len(cells)))
    count = np.bincount(box, minlength=len(cells))
    point, rank = expand(count[cell])
    shape = shape[first[cell[point]] + rank]
    with _PREPARED:
        shapely.prepare(shapes(name)[np.unique(shape)])
        inside = shapely.intersects_xy(shapes(name)[shape], lon_deg[point], lat_deg[point])
    found = np.full(len(lat_deg), -1)
    found[point[inside]] = shape[inside]
    return found


@cache
def places(table: str = "current") -> pd.DataFrame:
    """The populated places of a table that `cities.bundled` names, the largest first."""
    return pd.read_csv(FOLDER / _CITY_FILES[table], keep_default_na=False)


@cache
def city_rain() -> pd.DataFrame:
    """Return the `name`, `lat` and `lon` of every place of either table, with its `rain_mm_h` for 0.01 % of a year."""
    return pd.read_csv(FOLDER / "city_rain.csv", keep_default_na=False)


@cache
def other_names() -> dict[str, list[str]]:
    """Return the former names and other spellings of each name in either table of places. Namesakes share a list."""
    return dict(json.loads((FOLDER / "city_names.json").read_text("utf-8")))


@cache
def _ground() -> tuple[Array, Array]:
    with rasterio.open(FOLDER / "ground.tif") as source:
        # Coastal cells average in the sea bed, so heights under sea level cannot be trusted.
        heights_m = np.maximum(np.arange(256) * source.scales[0] + source.offsets[0], 0)
        heights_m[int(source.nodata)] = 0  # the sea
        return source.read(1), heights_m


def ground_m(lat_deg: Array, lon_deg: Array) -> Array:
    """The height of the 5' cell under each point."""
    steps, heights_m = _ground()
    rows, columns = steps.shape
    row = np.minimum((90 - lat_deg) * (rows / 180), rows - 1).astype(np.intp)
    return np.asarray(heights_m[steps[row, ((lon_deg + 180) * (columns / 360)).astype(np.intp) % columns]])
