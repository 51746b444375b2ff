"""A grid that is too fine or too coarse is named, with a remedy that works."""

import re

import pandas as pd
import pytest
import shapely

import geotool
from geotool.base.errors import InputError
from geotool.studies.allot import grid
from tests.helpers import three_cities

ADVISED = re.compile(r'"zones.resolution_deg": ([\d.]+)')


def test_canada_is_refused_before_a_cell_is_cut(monkeypatch):
    monkeypatch.setattr(shapely, "buffer", lambda *_: pytest.fail("the cells were cut"))
    with pytest.raises(InputError, match=r'limit is 5,000.*"zones.resolution_deg": 1\}'):
        geotool.allot(None, {"zones.resolution_deg": 0.5}, country="Canada")


@pytest.mark.parametrize("cell_deg", [0.01, 0.25])
@pytest.mark.parametrize("bbox", [(-8, 38, -6, 39), (179, -18, -179, -17)])
def test_the_advised_resolution_is_allotted(monkeypatch, bbox, cell_deg):
    monkeypatch.setattr(grid, "_MOST_AREAS", 20)
    monkeypatch.setattr(grid, "_MOST_BOXES", 80)
    settings = {"drs.longitudes_deg": [-41]}
    with pytest.raises(InputError, match="20,000 squares" if cell_deg == 0.01 else "32 allotted areas") as refusal:
        geotool.allot(three_cities(), settings | {"zones.resolution_deg": cell_deg}, bbox=bbox)
    settings["zones.resolution_deg"] = float(ADVISED.search(str(refusal.value))[1])
    assert len(geotool.allot(three_cities(), settings, bbox=bbox)["allotments"]) == 8


def mapped(places, settings=None, **area):
    """The width of a cell, and the warnings about it."""
    dishes = pd.DataFrame([(f"S{lon}", lat, lon, lon) for lat, lon in places])
    dishes.columns = ["name", "lat", "lon", "satellite_lon"]
    result = geotool.zones(None, {"metsat.reach_km": 15} | (settings or {}), link=18.2, earth_stations=dishes, **area)
    raster = result.rasters["safe_eirp"]
    cell_deg = (raster.bounds[2] - raster.bounds[0]) / raster.values.shape[1]
    return pytest.approx(cell_deg, rel=0.02), [text for text in result.warnings if "far apart" in text]


def test_earth_stations_apart_are_mapped_as_finely_as_one_by_the_advice():
    alone_deg, warnings = mapped([(60, 5)])
    assert not warnings
    places = [(60, 5), (60, 6)]
    cell_deg, (warning,) = mapped(places)
    assert cell_deg == 0.005
    assert alone_deg == 0.002
    assert mapped(places, {"zones.resolution_deg": float(ADVISED.search(warning)[1])}) == (0.002, [])


def test_earth_stations_a_world_apart_are_mapped_one_at_a_time():
    places = [(60, 5), (-30, 140)]
    cell_deg, (warning,) = mapped(places)
    assert cell_deg == 0.1
    bbox = [float(edge) for edge in warning.rstrip(".").split()[-4:]]
    settings = {"zones.resolution_deg": float(ADVISED.search(warning)[1])}
    assert mapped(places, settings, bbox=bbox) == (float(settings["zones.resolution_deg"]), [])
    assert shapely.box(*bbox).contains(shapely.Point(140, -30))
