"""The rain at a place: its four sources, and the user's map."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer

import geotool
from geotool.commands.common.inputs import Inputs
from geotool.data import bundled
from geotool.readers.rain import RainMap
from tests.helpers import write_raster

LOS_ANGELES = (33.99, -118.18)
PACIFIC = (10.0, -130.0)


def rain(file=None, **link):
    return Inputs({f"link.{key}": value for key, value in link.items()}, rain=file).ground.rain


def raster(tmp_path, values, *place, **more):
    write_raster(tmp_path / "rain.tif", np.array(values, np.float32), *(place or (-119, 35, 1)), **more)
    return tmp_path / "rain.tif"


def test_each_source_gives_way_to_the_one_before(tmp_path):
    file = raster(tmp_path, np.full((2, 2), 60))
    lat, lon = np.array([LOS_ANGELES, LOS_ANGELES, (40.75, -73.98), PACIFIC, (np.nan, np.nan)]).T
    stated = np.array([0, np.nan, np.nan, np.nan, np.nan])
    found = pickle.loads(pickle.dumps(rain(file))).at(lat, lon, stated)
    np.testing.assert_array_equal(found.mm_h, [0, 60, 41, np.nan, np.nan])
    assert list(found.source) == ["its own row", "your raster, rain.tif", "the nearest bundled city, New York", "", ""]
    assert list(rain(file, rain_mm_h=30).at(lat, lon, stated).mm_h) == [0, 30, 30, 30, 30]
    assert np.isnan(stated[1:]).all()


@pytest.mark.parametrize("table", ["current", "natural-earth"])
def test_every_bundled_city_has_its_own_rate(table):
    cities = bundled.places(table).merge(bundled.city_rain(), on=["lat", "lon"], how="left")
    assert list(rain().at(cities["lat"].to_numpy(), cities["lon"].to_numpy()).mm_h) == list(cities["rain_mm_h"])
    largest = cities.drop_duplicates("name_x").set_index("name_x")
    assert list(largest["rain_mm_h"][["Los Angeles", "New York", "Dhaka"]]) == [23, 41, 102]


def test_the_cities_are_near_itus_examples_for_p837(shared):
    examples = pd.read_csv(shared / "validation" / "ITURP837-7_rainfall_rate_R001.csv", skiprows=[1])
    in_cities = examples[examples["lat"].isin([3.133, 25.78, 28.717, 41.9, 51.5])]
    found = rain().at(in_cities["lat"].to_numpy(), in_cities["lon"].to_numpy())
    assert len(in_cities) == 5 and found.mm_h == pytest.approx(in_cities["Rp"].to_numpy(), rel=0.04)


@pytest.mark.parametrize("repeats", [1, 40])
def test_the_nearest_city_is_that_of_a_plain_search(repeats):
    cities = bundled.city_rain()
    random = np.random.default_rng(1)
    lat = np.append(random.uniform(-40, 60, 28), [-16.5, -16.5])
    lon = np.append(random.uniform(-10, 120, 28), [179.99, -179.99])
    expected = []
    for place in zip(lon, lat, strict=True):
        *_, metres = Geod(ellps="WGS84").inv(*np.broadcast_arrays(*place, cities["lon"], cities["lat"]))
        expected.append(cities["rain_mm_h"][metres.argmin()] if metres.min() <= 150e3 else np.nan)
    assert 5 < np.isnan(expected).sum() < 25
    found = rain().at(np.tile(lat, (repeats, 1)), lon)
    np.testing.assert_array_equal(found.mm_h, np.tile(expected, (repeats, 1)))


def test_a_raster_is_interpolated_in_its_own_projection(tmp_path):
    file = raster(tmp_path, [[10, 20, -9999], [30, 40, 50]], 400_000, 3_800_000, 1000, crs="EPSG:32611")
    x = 400_000 + np.array([1000, 750, 1900, 2500, -10])
    y = 3_800_000 - np.array([1000, 500, 600, 500, 500])
    lat, lon = Transformer.from_crs(32611, 4326).transform(x, y)
    assert RainMap(file).mm_h(lat, lon) == pytest.approx([25, 12.5, 20, np.nan, np.nan], abs=1e-4, nan_ok=True)


def test_itus_text_starts_in_the_south_west(tmp_path):
    lines = [f"{row // 8} " * 1440 + f"{row // 8 + 100} " * 1441 for row in range(1441)]
    (tmp_path / "R001.TXT").write_text("\r\n".join(lines), newline="")
    found = RainMap(tmp_path / "R001.TXT").mm_h(np.array([-90, 90, 10.9375, 10]), np.array([-170, 170, 1, -0.0625]))
    assert found == pytest.approx([0, 280, 200.5, 150])


@pytest.mark.parametrize(
    ("text", "cause"), [("1 2\n3 4\n", "2 by 2 numbers"), ("1 2\n3\n", "not a whole grid"), ("rain\n", "not a raster")]
)
def test_another_text_is_refused(tmp_path, text, cause):
    (tmp_path / "R001.TXT").write_text(text)
    with pytest.raises(geotool.InputError, match=cause):
        RainMap(tmp_path / "R001.TXT")


@pytest.mark.parametrize(("value", "cause"), [(1200, "a year's rainfall"), (-9999, "no values")])
def test_a_map_of_something_else_is_refused(tmp_path, value, cause):
    with pytest.raises(geotool.InputError, match=cause):
        RainMap(raster(tmp_path, np.full((2, 2), value)))


def test_a_map_of_mean_rates_is_doubted(tmp_path):
    assert "not a mean" in RainMap(raster(tmp_path, [[0.2]])).warnings[0]
