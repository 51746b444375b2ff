"""A link's zones, with the constrained one graded by the share of directions that are closed."""

from copy import copy
from itertools import pairwise

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array
from geotool.studies.zones.mapping import Kind, ZoneMap

_STEPS_PERCENT = (2, 5, 10, 25, 50)
SHARES = (
    f"up to {_STEPS_PERCENT[0]} %",
    *(f"{low} to {high} %" for low, high in pairwise(_STEPS_PERCENT)),
    f"over {_STEPS_PERCENT[-1]} %",
)
GRADES = ("open", *SHARES, "closed")


def zone_of(grade: str) -> str:
    return "constrained" if grade in SHARES else grade


def grade_of_cells(mapped: ZoneMap) -> Array:
    """Return each cell's index into `GRADES`, or -1 outside the area."""
    grade = np.ones(mapped.kind.shape, np.int8)
    for step_percent in _STEPS_PERCENT:
        grade += mapped.values["closed_azimuths"] > step_percent
    own = np.array([GRADES.index(kind.zone) if kind.zone in GRADES else -1 for kind in mapped.kinds], np.int8)
    grade = np.where(own[mapped.kind] < 0, grade, own[mapped.kind])
    return np.where(mapped.inside, grade, np.int8(-1))


def grade_layer(mapped: ZoneMap, grade: Array) -> gpd.GeoDataFrame:
    """Return one feature for each grade, cut to the area as the zones are."""
    graded = copy(mapped)
    graded.kinds = [Kind(zone_of(name)) for name in GRADES]
    graded.kind = grade.astype(np.int16)
    graded.excluded = None  # the user's polygons are cut out later, and have a layer of their own
    return graded.layer(grade=np.array(GRADES))[["zone", "grade", "area_km2", "geometry"]]
