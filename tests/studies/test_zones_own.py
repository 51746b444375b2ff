"""A planner's own polygons and people, in every kind of zones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

import geotool
from geotool.base.arrays import whole_shares
from geotool.base.errors import InputError
from geotool.geometry.coverage import Coverage
from geotool.readers.population import PeopleMap
from geotool.studies.zones.own import about
from tests.helpers import scenario, three_cities, write_raster

QUICK = scenario(drs__longitudes_deg=[-41], zones__resolution_deg=0.25, cities__raster_unit="count")
BOX = (4, 50, 5, 51)
PARK = shapely.box(4.11, 50.13, 4.37, 50.42)  # its sides follow no square of the grid
DISH = pd.DataFrame({"name": ["Dish"], "lat": 50.3, "lon": 4.3, "system": "eess-geo", "height_m": 10})


def named(**shapes):
    return gpd.GeoDataFrame({"Name": list(shapes)}, geometry=list(shapes.values()), crs=4326)


def true_km2(shape):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(shape, 0.002))[0]) / 1e6


def zones(settings=QUICK, **arguments):
    place = {} if {"bbox", "country"} & set(arguments) else {"bbox": BOX}
    return geotool.zones(three_cities(), settings, **place, **arguments)


def people_in(path, *shapes):
    return PeopleMap(path, QUICK.cities).within(np.array(shapes, object))[0]


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    """A million people in each square degree."""
    return write_raster(tmp_path_factory.mktemp("people") / "even.tif", np.full((40, 60), 1e4), 2, 53, 0.1)


KINDS = {
    "hubs": lambda **own: zones(**own),
    "link": lambda **own: geotool.zones(None, QUICK, bbox=BOX, link=26, **own),
    "sensor": lambda **own: zones(link=57, **own),
    "imt": lambda **own: geotool.zones(
        None, QUICK.replace({"cities.transmitter": "imt", "metsat.reach_km": 150}), bbox=BOX, earth_stations=DISH, **own
    ),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_kind_closes_the_polygon_exactly_and_counts_its_people(kind, even):
    before = kind()
    after = kind(exclude=named(Park=PARK).to_crs(31370), population=even)
    (park,) = after["zones"].query("rule == 'excluded'").itertuples()
    assert (park.zone, park.exclusion) == ("closed", "Park")
    assert park.area_km2 == pytest.approx(true_km2(PARK), rel=1e-3)
    assert park.people == pytest.approx(1e6 * PARK.area, rel=1e-3)
    assert after["zones"]["area_km2"].sum() == pytest.approx(before["zones"]["area_km2"].sum())
    assert after["zones"]["people"].sum() == sum(after.summary["people"].values()) == 1_000_000
    closed = shapely.union_all([PARK, *before["zones"].query("zone == 'closed'").geometry])
    assert after.summary["area_km2"]["closed"] == pytest.approx(true_km2(closed), rel=1e-3)
    assert after["exclusions"]["name"].tolist() == ["Park"]
    assert "Your exclusions close 7.6 % of the area: Park." in after.view.conclusion
    assert "About 1 million people live in the area" in after.view.conclusion
    assert after.view.exceeded == before.view.exceeded


def test_an_exclusion_is_not_blamed_on_a_satellite():
    conclusion = zones(exclude=PARK).view.conclusion
    assert conclusion.startswith("One more hub fits in 92.4 % of the area.")
    assert "over its criterion" not in conclusion


def test_ground_that_polygons_share_counts_once_and_the_inner_keeps_its_name():
    core, half_out = shapely.box(4.2, 50.2, 4.3, 50.3), shapely.box(4.9, 50.5, 5.5, 50.6)
    result = zones(exclude=[named(Park=PARK, Core=core), named(Edge=half_out, Far=shapely.box(9, 9, 10, 10))])
    found = result["exclusions"].set_index("name")["area_km2"].to_dict()
    inside = shapely.box(4.9, 50.5, 5, 50.6)
    expected = {"Park": true_km2(PARK) - true_km2(core), "Core": true_km2(core), "Edge": true_km2(inside)}
    assert found == pytest.approx(expected)


def test_all_may_be_excluded_or_nothing():
    assert zones(exclude=shapely.box(0, 40, 10, 60)).summary["area_percent"]["closed"] == 100
    missed = zones(exclude=shapely.box(50, 4, 51, 5))
    assert "exclusions" not in missed and any("None of your exclusions" in text for text in missed.warnings)


def test_polygons_and_people_across_180_degrees(tmp_path):
    reef = shapely.box(179.6, -17.4, 180.3, -17.1)
    world = write_raster(tmp_path / "world.tif", np.full((180, 360), 1000), -180, 90, 1)
    result = zones(bbox=(179, -18, -179, -17), exclude=named(Reef=reef).to_crs(3832), population=world)
    (found,) = result["exclusions"].itertuples()
    assert (found.area_km2, found.people) == pytest.approx((true_km2(reef), 210), rel=1e-4)
    assert result["zones"]["people"].sum() == 2000


@pytest.mark.parametrize(
    ("shape", "held"), [(shapely.Point(4.5, 50.5), "points"), (shapely.LineString([(4, 50), (5, 51)]), "lines")]
)
def test_points_and_lines_are_refused_or_named(shape, held):
    with pytest.raises(InputError, match=f"only {held}.*Buffer"):
        zones(exclude=named(Mast=shape))
    assert any("'Mast'" in text for text in zones(exclude=named(Park=PARK, Mast=shape)).warnings)


def test_a_name_is_one_line_and_a_polygon_with_none_is_named_after_its_file(tmp_path):
    shapes = [PARK, shapely.box(4.6, 50.6, 4.7, 50.7)]
    gpd.GeoDataFrame({"name": ["Forêt\n d'Anlier\x1b", None]}, geometry=shapes, crs=4326).to_file(
        tmp_path / "parks.gpkg"
    )
    assert zones(exclude=tmp_path / "parks.gpkg")["exclusions"]["name"].tolist() == ["Forêt d'Anlier", "parks 2"]


def test_the_advice_for_several_layers_works(tmp_path):
    named(Park=PARK).to_file(tmp_path / "own.gpkg", layer="parks")
    named(All=shapely.box(*BOX)).to_file(tmp_path / "own.gpkg", layer="region")
    with pytest.raises(InputError, match="exclude_layer"):
        zones(exclude=tmp_path / "own.gpkg")
    assert zones(exclude=tmp_path / "own.gpkg", exclude_layer="parks")["exclusions"]["name"].tolist() == ["Park"]


@given(st.lists(st.tuples(st.floats(-2, 8), st.floats(-2, 7)), min_size=3, max_size=8), st.booleans())
def test_the_sum_over_a_polygon_is_that_of_its_part_of_each_cell(corners, on_lines):
    shape = shapely.make_valid(
        shapely.Polygon(np.round(corners, 0 if on_lines else 3)), method="structure", keep_collapsed=False
    )
    shape = shapely.difference(shape, shapely.box(2.2, 2.2, 3.5, 2.9))
    values = np.random.default_rng(1).uniform(0, 100, (5, 6))
    row, column = np.indices(values.shape)
    expected = (values * shapely.area(shapely.intersection(shapely.box(column, row, column + 1, row + 1), shape))).sum()
    coverage = Coverage(np.array([shape]), 6, 5)
    blocks = [coverage.sums(values[top : top + 3, left : left + 4], top, left) for top in (0, 3) for left in (0, 4)]
    assert np.sum(blocks) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("cells", [1, 7, 500])
def test_a_raster_of_any_cell_gives_the_same_people(tmp_path, cells):
    path = write_raster(tmp_path / "people.tif", np.full((cells, cells), 1e6 / cells**2), 4, 51, 1 / cells)
    tiny = shapely.box(4.5, 50.5, 4.501, 50.501)
    assert people_in(path, PARK, tiny, shapely.box(-180, -90, 180, 90)) == pytest.approx([75_400, 1, 1e6], rel=1e-6)


@pytest.mark.parametrize(
    ("crs", "west", "north", "cell", "shape"),
    [
        ("EPSG:4326", 0, 90, 10, (18, 36)),
        ("EPSG:32660", 5e5, 7e6, 5e4, (20, 20)),
        ("EPSG:3413", -2e6, 2e6, 2e5, (20, 20)),
        ("EPSG:6933", -17_367_530, 6e6, 17_367_530 / 9, (6, 18)),
    ],
    ids=["0 to 360", "UTM across 180", "round the pole", "the world in metres"],
)
def test_the_halves_of_the_world_hold_all_of_any_raster(tmp_path, crs, west, north, cell, shape):
    values = np.random.default_rng(2).integers(0, 1000, shape)
    path = write_raster(tmp_path / "people.tif", values, west, north, cell, crs)
    halves = people_in(path, shapely.box(-180, -90, 20, 90), shapely.box(20, -90, 180, 90))
    assert halves.sum() == pytest.approx(values.sum(), rel=1e-5)


def test_a_density_is_multiplied_by_the_area(even):
    raster = PeopleMap(even, QUICK.replace({"cities.raster_unit": "density"}).cities)
    assert raster.within(np.array([PARK]))[0] == pytest.approx([1e4 * true_km2(PARK)], rel=1e-4)


def test_what_the_raster_does_not_cover_is_told(tmp_path):
    values = np.array([[1000, -9999], [1000, -9999]])
    result = zones(population=write_raster(tmp_path / "part.tif", values, 4, 51.5, 0.5, nodata=-9999))
    assert sum(result.summary["people"].values()) == 1000
    lacking_percent = 100 - 100 * true_km2(shapely.box(4, 50.5, 4.5, 51)) / true_km2(shapely.box(*BOX))
    assert f"part.tif has no value for {lacking_percent:.1f} % of the area" in result.view.conclusion
    with pytest.raises(InputError, match="has no value anywhere in the area"):
        zones(population=write_raster(tmp_path / "far.tif", values, 100, 10, 0.5))


@given(st.lists(st.floats(0, 1e9), min_size=1, max_size=30))
def test_whole_people_keep_their_sum(values):
    values = np.round(values, 3)
    whole = whole_shares(values, round(values.sum()))
    assert whole.sum() == round(values.sum()) and (np.abs(whole - values) < 1.5).all()


def test_a_headline_gives_no_more_figures_than_a_raster_bears():
    spelt = ["7", "230", "990,000", "1 million", "11.6 million"]
    assert [about(people) for people in (7, 234, 994_000, 996_000, 11_590_715)] == spelt


def test_the_provinces_add_up_to_the_zones_also_in_the_workbook_and_the_report(tmp_path, even):
    result = zones(country="Belgium", exclude=PARK, population=even)
    table = result["provinces"].set_index("province")
    for zone, people in result.summary["people"].items():
        assert table[f"{zone}_people"].sum() == people
        assert table[f"{zone}_area_km2"].sum() == pytest.approx(result.summary["area_km2"][zone])
    assert len(table) == 11 and table["area_km2"]["Luxembourg"] == pytest.approx(4440, rel=0.02)
    assert table["closed_area_km2"].idxmax() == "Hainaut"
    result.save(tmp_path, formats=["xlsx", "report"])
    assert len(pd.read_excel(tmp_path / "zones.xlsx", "provinces", engine="calamine")) == 11
    assert "People by province" in (tmp_path / "zones_report.html").read_text("utf-8")
    assert geotool.load(tmp_path / "zones.gpkg").view == result.view


def test_the_people_of_belgium_are_those_of_the_cells_whose_centres_it_holds(shared):
    path = shared / "rasters" / "ghs_pop_belgium_1km_mollweide.tif"
    result = zones(country="Belgium", population=path)
    with rasterio.open(path) as file:
        people = file.read(1, masked=True).filled(0).ravel()
        x, y = rasterio.transform.xy(file.transform, *np.indices(file.shape).reshape(2, -1))
        lon, lat = Transformer.from_crs(file.crs, 4326, always_xy=True).transform(x, y)
    inside = shapely.contains_xy(shapely.union_all(result["zones"].geometry.array), lon, lat)
    assert result["zones"]["people"].sum() == pytest.approx(people[inside].sum(), rel=2e-3)
    assert result["provinces"].set_index("province")["people"]["Brussels"] == pytest.approx(1.2e6, rel=0.05)
