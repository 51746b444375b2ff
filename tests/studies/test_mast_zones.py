"""`zones` from a mast: its masts against `link` and GDAL, and its advice followed."""

import re
import shlex
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geotool
from benchmarks import inputs
from benchmarks import mast as against_gdal
from geotool.base.errors import InputError
from geotool.geometry.sampling import heights_along
from geotool.geometry.sight import Relief, least_rises
from geotool.model.mast import extent
from tests.helpers import ROOT, WGS84, need, write_raster

HILLS = ROOT / "data" / "hills.tif"
SITE = (44.99, 9.05)
RADIO = {"link": 25.599, "height_m": 25, "eirp_dbw": 25}
TUJUNGA = "rasters/bigtujunga_srtm30m_utm11.tif"


def from_mast(resolution_deg=0.004, settings=None, **changes):
    settings = {"zones.resolution_deg": resolution_deg} | (settings or {})
    return geotool.zones(None, settings, **{"from_site": SITE, "dem": HILLS} | RADIO | changes)


def cells_of(result):
    """A row for each mapped cell: its centre, its reason, and its rasters."""
    raster = result.rasters["least_mast"]
    row, column = np.nonzero(result.probe.kind >= 0)
    cell = raster.transform
    lon, lat = cell.c + cell.a * (column + 0.5), cell.f + cell.e * (row + 0.5)
    reasons = np.array([kind.category for kind in result.probe.kinds])
    table = pd.DataFrame({"lat": lat.round(6), "lon": ((lon + 180) % 360 - 180).round(6), "row": row, "column": column})
    figures = {
        name: each.values[row, column].astype(float) for name, each in result.rasters.items() if name != "hillshade"
    }
    return table.assign(reason=reasons[result.probe.kind[row, column]], **figures)


def as_links(result, cells):
    """The link that the map advises for each cell. In a closed one, it is the one that was asked for."""
    found = result.summary
    mast = result["mast"].geometry[0]
    out_ghz = cells["channel"].fillna(found["link_ghz"]).round(4)
    far_m = (
        cells["least_mast"].round(1).clip(found["rx_height_m"], found["highest_mast_m"]).fillna(found["rx_height_m"])
    )
    return pd.DataFrame(
        {
            "id": [f"N{n}" for n in cells.index],
            "lat": mast.y,
            "lon": mast.x,
            "height_m": found["height_m"],
            "rx_lat": cells["lat"],
            "rx_lon": cells["lon"],
            "rx_height_m": far_m,
            "frequency_ghz": out_ghz,
            "return_frequency_ghz": (out_ghz + np.where(out_ghz > 25.5, -1.008, 1.008)).round(4),
            "bandwidth_mhz": found["bandwidth_mhz"],
            "eirp_dbw": found["eirp_dbw"],
            "return_eirp_dbw": found["eirp_dbw"],
            "gain_dbi": found["gain_dbi"],
            "rx_gain_dbi": found["gain_dbi"],
        }
    )


def followed(result, dem, register, each):
    """Try so many seeded cells of each reason. New links would disturb each other, so each is applied for alone."""
    cells = cells_of(result).sample(frac=1, random_state=1).groupby("reason").head(each).reset_index(drop=True)
    links = as_links(result, cells)
    verdicts = geotool.link(links, dem=dem)["links"].groupby("id")["verdict"]
    works = verdicts.agg(lambda both: (both == "works").all())[links["id"]].to_numpy()

    def granted(row):
        return (geotool.assess(links.loc[[row]], stations=register, dem=dem)["decisions"]["decision"] == "grant").all()

    return cells.assign(works=works, good=[bool(works[row] and granted(row)) for row in cells.index])


@pytest.fixture(scope="module")
def hills():
    return from_mast()


def test_advice_followed_over_real_terrain(shared, tmp_path):
    register = tmp_path / "register.csv"
    inputs.links_around(str(register), 150, *against_gdal.SITE)
    terrain = shared / TUJUNGA
    result = from_mast(0.002, from_site=against_gdal.SITE, dem=terrain, stations=register, eirp_dbw=30)
    tried = followed(result, terrain, register, 5)
    is_closed = tried["reason"].isin(["terrain", "rain", "victim"])
    assert {"open", "higher mast", "other channel", "terrain", "rain"} <= set(tried["reason"])
    assert tried["good"][~is_closed].all()
    assert tried["good"][is_closed].mean() <= 0.1


def test_the_cells_in_sight_are_those_of_gdal_viewshed(shared, tmp_path):
    need(shutil.which("gdal_viewshed"), "gdal_viewshed")
    agreed, own, by_gdal = against_gdal.agreement(str(shared / TUJUNGA), str(tmp_path), radius_km=6)
    assert agreed >= 97 and 10 < own < 90 and own == pytest.approx(by_gdal, abs=2)


@given(st.integers(0, 10**6), st.booleans())
def test_skipping_points_changes_no_answer(seed, has_cover):
    random = np.random.default_rng(seed)
    ground_m = random.normal(0, 3, (37, 53)).cumsum(axis=0).cumsum(axis=1).astype(np.float32)
    ground_m[random.integers(37), random.integers(53)] = np.nan
    cover_m = (40 * (random.random((37, 53)) < 0.02)).astype(np.float32)
    ends = random.uniform(-1, (54, 38), (30, 2))
    start = np.broadcast_to([20.3, 11.8], ends.shape)
    knots = np.stack([start, (start + ends) / 2 + random.normal(0, 0.5, ends.shape), ends], axis=-1)
    count = 400
    edges = count * np.arange(31)
    top_m = heights_along(ground_m, knots[:, 0], knots[:, 1], edges).reshape(30, count)
    has_void = np.isnan(top_m[:, 1:]).any(axis=1)
    top_m += has_cover * np.nan_to_num(heights_along(cover_m, knots[:, 0], knots[:, 1], edges)).reshape(30, count)
    t = np.linspace(0, 1, count)[1:-1]
    zone_m = 2 * 5 * np.sqrt(t * (1 - t))
    room_m = np.maximum(4 * 2 * t * (1 - t) + zone_m, 4 * 6 * t * (1 - t) + 0.3 * zone_m)
    expected_m = np.where(has_void, np.nan, ((top_m[:, 1:-1] + room_m - 50) / t).max(axis=1))
    reliefs = Relief.of(ground_m, np.inf), knots, Relief.of(cover_m, 0.0), knots if has_cover else knots[:0]
    rise_m, _ = least_rises(*reliefs, np.full(30, count), 50.0, np.tile([2.0, 6.0, 5.0], (30, 1)), 0.3)
    assert rise_m == pytest.approx(expected_m, abs=1e-3, nan_ok=True)


def test_the_least_mast_and_the_availability_are_those_of_link(tmp_path):
    trees_m = 15.0 * (np.random.default_rng(1).random((40, 40)) < 0.3)
    cover = write_raster(tmp_path / "trees.tif", trees_m, 9.0, 45.05, 0.003)
    result = from_mast(cover=cover)
    cells = cells_of(result).query("1 < least_mast <= 60").sample(40, random_state=1).reset_index(drop=True)
    links = as_links(result, cells)
    alone = geotool.link(links, dem=HILLS, cover=cover)["links"].groupby("id")["availability_percent"].min()
    assert cells["availability"].to_numpy() == pytest.approx(alone[links["id"]].to_numpy(), abs=1e-4)
    for change_m, clear in ((0, True), (-0.2, False)):
        built = links.assign(rx_height_m=cells["least_mast"].round(1) + change_m, frequency_ghz=25.599)
        tested = geotool.link(built.assign(return_frequency_ghz=24.591), dem=HILLS, cover=cover)["links"]
        assert set(tested["clearance_m"] >= 0) == {clear}


def test_a_smooth_sea_needs_the_mast_of_a_hand_calculation(tmp_path):
    """20 km at 18 GHz from 10 m, across 180°, with the whole zone at k = 4/3: 21.63 m."""
    sea = write_raster(tmp_path / "sea.tif", np.zeros((60, 60)), 179.7, -17.7, 0.01)
    settings = {"link.rain_mm_h": 5, "link.fresnel_share": 0}
    lon, lat, _ = WGS84.fwd(179.9, -18, 90, 20_000)
    box = (lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001)
    result = from_mast(
        0.002, settings, from_site=(-18, 179.9), link=18.009, height_m=10, eirp_dbw=50, dem=sea, bbox=box
    )
    assert cells_of(result)["least_mast"].min() == pytest.approx(21.7, abs=0.11)
    assert result.summary["return_ghz"] is None and set(result["zones"]["reason"]) == {"higher mast"}


def test_terrain_in_two_grids_gives_the_same_masts(tmp_path):
    coarse = write_raster(tmp_path / "coarse.tif", np.zeros((5, 5)), 8.9, 45.2, 0.1)
    area = {"bbox": (9.02, 44.96, 9.12, 45.02), "resolution_deg": 0.01}
    one, two = (from_mast(dem=dem, **area).rasters["least_mast"].values for dem in (HILLS, [HILLS, coarse]))
    assert np.ptp(one) > 10 and two == pytest.approx(one, abs=0.11)


def test_no_cell_behind_a_void_or_beyond_the_terrain_is_mapped(tmp_path):
    heights_m = np.full((40, 40), 100.0)
    heights_m[:, 25] = -9999
    dem = write_raster(tmp_path / "plain.tif", heights_m, 9.03, 45.01, 0.001, nodata=-9999)
    result = from_mast(None, dem=dem)
    west, south, east, north = result["zones"].total_bounds
    assert 9.053 < east < 9.0555 and west > 9.029 and south > 44.969 and north < 45.011
    assert result.summary["square_m"] == pytest.approx(111, abs=1) and "(outside the terrain)" in result.view.conclusion


def test_without_terrain_clearance_is_said_to_be_untested_and_the_rain_sets_the_reach():
    """18 dBm and 38 dBi in 42 mm/h: the reach is where `link` finds 99.99 %."""
    result = from_mast(0.002, {"link.rain_mm_h": 42}, dem=None, eirp_dbw=26, gain_dbi=38)
    assert "Not tested: clearance" in result.view.conclusion and "if its path is clear" in result.view.conclusion
    cells = cells_of(result)
    assert cells["least_mast"].isna().all()
    length_km = WGS84.inv(*np.broadcast_arrays(SITE[1], SITE[0], cells["lon"], cells["lat"]))[2] / 1e3
    reach_km = result.summary["reach_km"]
    assert length_km[cells["reason"] != "rain"].max() < 1.02 * reach_km
    assert length_km[cells["reason"] == "rain"].min() > 0.99 * reach_km
    edge = cells.iloc[np.argsort(np.abs(length_km - reach_km))[:40]].reset_index(drop=True)
    links = as_links(result, edge)
    alone = geotool.link(links, {"link.rain_mm_h": 42})["links"].groupby("id")["availability_percent"].min()
    assert (alone[links["id"]] < 99.99).tolist() == (edge["reason"] == "rain").tolist()


def test_the_layer_and_the_click_agree(hills):
    cells = cells_of(hills).sample(200, random_state=2)
    shapes = hills["zones"].dissolve("reason").geometry
    assert shapely.contains_xy(shapes[cells["reason"]].array, cells["lon"], cells["lat"]).all()
    assert {"open", "higher mast", "terrain", "rain"} <= set(shapes.index)


def test_the_command_of_a_click_runs_and_the_link_works(hills, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(HILLS.parent)
    cell = cells_of(hills).query("reason == 'higher mast'").iloc[0]
    at = cell["row"], cell["column"]
    texts = {text.name: text.texts[text.cells[at]] for text in hills.probe.texts}
    template = hills.probe.kinds[hills.probe.kind[at]].command
    command = template.format(lat=cell["lat"], lon=cell["lon"], **texts)
    said = cli(*shlex.split(command)[1:], "-o", tmp_path)
    assert set(geotool.load(next(tmp_path.glob("*.gpkg")))["links"]["verdict"]) == {"works"}
    assert texts["availability_words"] in said.out


def test_the_headline_says_what_is_possible_where_nothing_is_open(tmp_path):
    plain = write_raster(tmp_path / "plain.tif", np.zeros((20, 20)), 8.9, 45.1, 0.01)
    blocked = from_mast(dem=plain, from_site=(45, 9), rx_height_m=0, bbox=(9.02, 44.99, 9.04, 45.01))
    assert "open" not in set(blocked["zones"]["zone"])
    assert "but only with a higher far mast." in blocked.view.conclusion.splitlines()[0]


def test_exclusions_close_their_part(hills):
    park = gpd.GeoDataFrame({"name": ["Park"]}, geometry=[shapely.box(9.0, 44.99, 9.1, 45.05)], crs=4326)
    result = from_mast(exclude=park)
    assert "excluded" in set(result["zones"]["reason"]) and "Park" in result.view.conclusion
    assert result.summary["area_km2"]["open"] < hills.summary["area_km2"]["open"]
    assert result["zones"]["area_km2"].sum() == pytest.approx(hills["zones"]["area_km2"].sum())


def test_too_many_squares_are_refused_with_a_size_that_works(monkeypatch):
    monkeypatch.setitem(extent.LIMITS, "squares around a mast", 2000)
    with pytest.raises(InputError, match="too many") as refusal:
        from_mast(0.0001)
    enough_deg = float(re.search(r"resolution_deg\D+([\d.]*\d)", str(refusal.value))[1])
    assert 1000 < from_mast(enough_deg).rasters["availability"].values.size < 2100


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"from_site": (9.05, 44.99)}, "no height at the mast"),
        ({"link": None}, "Give its frequency"),
        ({"link": 60}, "from 1 to 43.5 GHz"),
        ({"eirp_dbw": -10}, "eirp_dbw.* -5"),
        ({"from_site": None}, "no effect without a mast"),
        ({"assume": "all"}, "only real stations count"),
        ({"bbox": (12, 41, 13, 42)}, "does not reach so far"),
        ({"from_site": (-40, -120), "dem": None}, "rain .* is unknown"),
    ],
)
def test_a_wrong_question_is_told_why(changes, words):
    with pytest.raises(InputError, match=words):
        from_mast(**changes)
