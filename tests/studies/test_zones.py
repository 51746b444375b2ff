"""zones: where hubs may go."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from tests.helpers import raster_at, rules_alone, scenario, stations, three_cities, write_raster


def one_cell(lat, lon, cities=None, dem=None, **changes):
    box = (lon - 0.05, lat - 0.05, lon + 0.05, lat + 0.05)
    result = geotool.zones(
        three_cities() if cities is None else cities, scenario(zones__resolution_deg=0.1, **changes), bbox=box, dem=dem
    )
    return {name: float(raster.values[0, 0]) for name, raster in result.rasters.items()} | result["zones"].iloc[
        0
    ].to_dict()


@pytest.mark.slow
@settings(max_examples=20)
@given(st.floats(-88, 88), st.floats(-179.9, 179.9), st.sampled_from([0, 3, -8]), st.sampled_from([1, 0.5]))
def test_a_hub_at_the_mapped_power_passes_check_and_fails_with_more(lat, lon, tilt, duty):
    changes = {"hubs__downtilt_deg": tilt, "hubs__duty": duty}
    eirp = round(one_cell(lat, lon, **changes)["max_hub_eirp"], 2)
    hubs = stations(lat=lat, lon=lon, kind="hub", bandwidth_mhz=1, eirp_dbw_mhz=[eirp, eirp + 0.5])
    with rules_alone():
        verdicts = geotool.check(hubs, scenario(**changes), assume="none")["stations"]["verdict"]
    assert verdicts.tolist() == ["pass", "fail"]


def test_terrain_raises_the_power(tmp_path):
    ground = np.zeros((200, 200))
    ground[:, 150] = 300
    dem = write_raster(tmp_path / "d.tif", ground, -0.1, 0.1, 0.001)
    assert [one_cell(0, 0, dem=terrain, drs__longitudes_deg=[82])["max_hub_eirp"] for terrain in (None, dem)] == [8, 14]


def test_room_for_hubs_agrees_with_run():
    lisbon = three_cities()[1:2].assign(name="Lisbon", lat=38.7, lon=-9.15, country="PRT")
    row = geotool.run(lisbon)["cities"].iloc[0]
    assert one_cell(38.7, -9.15, lisbon)["hub_room"] == row["max_hubs"] - row["hub_count"]
    full = one_cell(34, -118.167)
    assert (full["hub_room"], full["zone"], full["rule"], full["drs_lon_deg"]) == (0, "closed", "DRS criterion", 167)
    assert np.isnan(one_cell(87, 0)["hub_room"]) and one_cell(87, 0)["zone"] == "open"


def test_the_hubs_that_fit_on_high_ground_do_fit():
    room = int(one_cell(-16.5, -68.15, three_cities()[2:])["hub_room"])
    hubs = [
        stations(lat=-16.5, lon=-68.15, kind="hub", frequency_ghz=27.499, eirp_dbw_mhz=[8] * count)
        for count in (room, room + 1)
    ]
    assert [
        geotool.sweep("scan", {"hubs.duty": [1]}, stations=table)["worst"]["excess_db"][0] > 0 for table in hubs
    ] == [False, True]


@pytest.mark.parametrize(("lat", "lon", "eirp"), [(0, 0, 33), (65, 120, 33), (45, 9, 45), (-79, 20, 40)])
def test_closed_azimuths_are_those_that_fail_check(lat, lon, eirp):
    links = stations(
        lat=lat, lon=lon, eirp_dbw_mhz=eirp, gain_dbi=40, elevation_deg=0, azimuth_deg=np.arange(0, 360, 0.2)
    )
    failing = 100 * (geotool.check(links)["stations"]["verdict"] == "fail").mean()
    assert one_cell(lat, lon, zones__link_eirp_dbw_mhz=eirp)["closed_azimuths"] == pytest.approx(failing, abs=0.15)


def test_room_under_the_sensor_counts_what_is_there():
    empty = one_cell(-30, -120)["sensor_room"]
    # A 41 dBi F.699 dish gives -6.65 dBi at the zenith, 2.16 times Table 3's, which also scales 14 MHz to 15.
    assert empty == pytest.approx(71 * 10**0.49 / 2.16 * 15 / 14, rel=0.05)
    # Each of these has 0.3 dB more power than a reference link.
    links = stations(
        lat=-30,
        lon=-120,
        frequency_ghz=55.31,
        bandwidth_mhz=15,
        height_m=0,
        eirp_dbw=31.3,
        gain_dbi=41,
        elevation_deg=[0] * 10,
        azimuth_deg=range(10),
    )
    result = geotool.zones(
        stations=links, bbox=(-120.05, -30.05, -119.95, -29.95), scenario=scenario(zones__resolution_deg=0.1)
    )
    assert result.rasters["sensor_room"].values[0, 0] == pytest.approx(empty - 10.7, abs=1)
    raised = geotool.zones(
        stations=links.assign(elevation_deg=60), bbox=(-120.05, -30.05, -119.95, -29.95), scenario=result.scenario
    )
    assert raised.rasters["sensor_room"].values[0, 0] == 0


@pytest.mark.parametrize(
    "area",
    [
        {"bbox": (170, -25, -170, -10)},
        {"country": "Fiji"},
        {"area": gpd.GeoDataFrame(geometry=[shapely.box(175, -20, 185, -15)], crs=4326)},
    ],
)
def test_across_the_antimeridian(area):
    result = geotool.zones(three_cities(), scenario(zones__resolution_deg=0.25), **area)
    west, _, east, _ = result.rasters["max_hub_eirp"].bounds
    assert 170 <= west < 180 < east <= 190
    assert result["zones"].is_valid.all() and result["zones"].total_bounds[[0, 2]].tolist() == [-180, 180]
    assert 8 <= raster_at(result.rasters["max_hub_eirp"], -16.7, -179.95) <= 14


def test_a_countrys_zones_add_up_to_its_area():
    result = geotool.zones(three_cities(), scenario(zones__resolution_deg=1), country="Spain")
    assert result["zones"]["area_km2"].sum() == pytest.approx(506_000, rel=0.01) and result["zones"].is_valid.all()


def test_an_area_file(tmp_path):
    text = gpd.GeoDataFrame({"name": ["Área"]}, geometry=[shapely.box(0, 40, 2, 41)], crs=4326).to_json()
    (tmp_path / "a.geojson").write_text(text, "utf-16")
    result = geotool.zones(three_cities(), scenario(zones__resolution_deg=0.5), area=tmp_path / "a.geojson")
    assert result["zones"].total_bounds.tolist() == [0, 40, 2, 41]
    with pytest.raises(geotool.InputError, match="not in degrees"):
        geotool.zones(area=shapely.box(400_000, 4e6, 500_000, 5e6))


def test_the_world_is_covered_once():
    result = geotool.zones(None, scenario(zones__resolution_deg=2))
    assert sum(result.summary["area_km2"].values()) == pytest.approx(510_065_622, rel=1e-6)
    assert shapely.area(result["zones"].geometry.array).sum() == pytest.approx(360 * 180)
    assert set(result["zones"]["zone"]) == {"open", "constrained", "closed"}
