"""A user's title and layers on the maps, and the names that users of geopandas and rasterio expect."""

import pickle
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import geotool
from geotool import commands
from geotool.readers.overlays import by_kind, read_overlays
from geotool.writers.basemap import basemap, extent
from geotool.writers.still.sheet import bare_map
from tests.helpers import three_cities

FEW = {"drs.longitudes_deg": [-41], "zones.resolution_deg": 1}
SHAPES = [
    shapely.MultiPoint([(-4, 40), (-3, 41)]),
    shapely.LineString([(-6, 38, 5), (-1, 42, 5)]),
    shapely.GeometryCollection([shapely.MultiPolygon([shapely.box(-5, 39, -2, 41)])]),
    None,
]


def mixed():
    return gpd.GeoDataFrame({"name": list("abcd"), "fid": 1, "tags": [[1]] * 4}, geometry=SHAPES, crs=4326)


@pytest.fixture(scope="module")
def spain():
    return geotool.zones(three_cities(), FEW, country="ESP")


def test_every_command_with_a_map_takes_a_title_and_overlays():
    for command in map(commands.declared, commands.NAMES):
        names = {each.name for each in command.parameters}
        assert "title" in names and ("overlay" in names) == bool(command.layers)


def test_an_overlay_is_named_on_every_map_and_in_the_record(cli, tmp_path):
    mixed().drop(columns=["fid", "tags"]).to_crs(25830).to_file(tmp_path / "Áreas de 2027.gpkg")
    three_cities().to_csv(tmp_path / "cities.csv", index=False)
    (tmp_path / "masts.csv").write_text("id,lat,lon\nM1,40,-3\n")
    own = ("--title", "Our study", "--overlay", "Áreas de 2027.gpkg", "--overlay", "masts.csv")
    assert cli("run", "cities.csv", "--drs", "-41", "-o", "out", *own).status == 0
    result = geotool.load(tmp_path / "out" / "run.gpkg")
    assert '--title "Our study" --overlay "Áreas de 2027.gpkg" --overlay masts.csv' in result.record.command
    assert result["overlay_áreas_de_2027"].geometry.x.tolist() == pytest.approx([-4, -3])
    project = zipfile.ZipFile(tmp_path / "out" / "run.qgz").read("run.qgs").decode()
    legend = {entry.label for group in bare_map(result, basemap(result))[1] for entry in group.entries}
    for name in ("Áreas de 2027 (points)", "Áreas de 2027 (lines)", "Áreas de 2027 (areas)", "masts"):
        assert name in legend and f'name="{name}"' in project
    assert "<title>Our study</title>" in project


def test_a_site_that_cannot_be_drawn_is_told_of(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nDepot,,-4.4\nOffice,40.4,-3.7\nMast,about 42,-5.6\n")
    (overlay,) = read_overlays(tmp_path / "sites.csv")
    assert overlay.layers["points"]["name"].tolist() == ["Office"]
    assert overlay.warnings == [
        "The overlay sites is drawn without 1 row of its table. Row 2: no position.",
        "The overlay sites is drawn without 1 row of its table. Row 4: lat 'about 42' is not an angle.",
    ]


def test_every_layer_of_a_geopackage_is_an_overlay(tmp_path):
    for name, shape in zip(("sites", "routes"), SHAPES, strict=False):
        gpd.GeoSeries([shape], crs=4326).to_file(tmp_path / "own.gpkg", layer=name)
    assert {each.title for each in read_overlays(tmp_path / "own.gpkg")} == {"own: sites", "own: routes"}


@pytest.mark.parametrize(
    ("overlay", "cause"),
    [
        (gpd.GeoSeries([shapely.Point(1, 2)]), "no coordinate system"),
        (gpd.GeoSeries([shapely.Point(4e5, 4e6)], crs=4326), "does not lie on the Earth"),
        (7, "has no shapes"),
        ("absent.gpkg", "absent.gpkg"),
    ],
)
def test_a_bad_overlay_is_refused_with_its_cause(overlay, cause):
    with pytest.raises(geotool.InputError, match=cause):
        geotool.run(overlay=overlay)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(-180, 180), st.integers(1, 170))
def test_a_line_keeps_its_length_across_the_antimeridian(west_deg, span_deg):
    east_deg = (west_deg + span_deg + 180) % 360 - 180
    line = gpd.GeoSeries([shapely.LineString([(west_deg, 0), (east_deg, 0)])], crs=4326)
    (drawn,) = by_kind(line, "It")["lines"].geometry
    assert drawn.length == pytest.approx(span_deg) and np.abs(drawn.bounds).max() <= 180


def test_layers_that_a_user_adds_are_saved_and_drawn(spain, tmp_path):
    result = pickle.loads(pickle.dumps(spain))
    result.layers["my sites"] = mixed().to_crs(3857).rename_geometry("shape")
    result.layers["buffer"] = gpd.GeoSeries([shapely.Point(4e5, 4.4e6).buffer(5e4)], crs=25830)
    result.save(tmp_path, formats=["xlsx", "kml", "csv"])
    loaded = geotool.load(tmp_path / "zones.gpkg")
    assert loaded["my_sites"]["name"].tolist() == ["a", "a"] and loaded["buffer"].crs == 4326
    assert extent(loaded) == extent(spain) and result["buffer"].crs == 25830
    result.layers["plain"] = pd.DataFrame({"a": [1]})
    with pytest.raises(geotool.InputError, match=r"result\.tables"):
        result.map()


def test_a_result_tells_what_it_holds_and_names_its_country(spain):
    assert "zones" in spain and "nothing" not in spain and set(spain) == {*spain.layers, *spain.tables}
    assert " in Spain" in spain.view.title


def test_a_raster_is_placed_as_its_geotiff_and_plots(spain):
    raster = spain.rasters["hub_room"]
    west, south, east, north = raster.bounds
    assert raster.crs.to_epsg() == 4326
    assert raster.transform.almost_equals(rasterio.transform.from_bounds(*raster.bounds, *raster.values.shape[::-1]))
    axes = raster.plot(Figure().add_subplot())
    assert list(axes.images[0].get_extent()) == [west, east, south, north] and axes.get_legend()


def test_an_area_may_be_a_geoseries():
    area = gpd.GeoDataFrame(geometry=[shapely.box(-6, 38, -2, 42)], index=[7], crs=4326).to_crs(25830)
    whole, bare = (geotool.zones(three_cities(), FEW, area=each) for each in (area, area.geometry))
    assert bare.summary == whole.summary


def test_a_preset_lies_under_the_settings(tmp_path):
    result = geotool.run(three_cities(), {"hubs.downtilt_deg": 3, **FEW}, preset="study-b")
    assert (result.scenario.hubs.eirp_dbw_mhz, result.scenario.hubs.downtilt_deg) == (14, 3)
    assert "hubs.eirp_dbw_mhz=14" in result.record.command
    (tmp_path / "own.toml").write_text("[hubs]\neirp_dbw_mhz = 9\n")
    assert "own.toml stands above" in geotool.run(three_cities(), tmp_path / "own.toml", preset="study-b").warnings[-1]
    with pytest.raises(geotool.InputError, match=r"Scenario\.preset\('imt'\)"):
        geotool.run(scenario=geotool.Scenario(), preset="imt")
    with pytest.raises(geotool.ScenarioError, match="no preset"):
        geotool.run(preset="5g")
