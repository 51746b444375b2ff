"""The outputs in real, headless QGIS."""

import json
import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pyproj import CRS, Proj

import geotool
from geotool.result.view import BEYOND, LAND
from geotool.writers.wording import for_page
from tests.helpers import HOSTILE, ROOT, WGS84, hills, need, scenario, stations, three_cities

SYSTEM_PYTHON = "/usr/bin/python3"


def assert_readable(result, report):
    """In the project, and in a layer or table that is dragged from the GeoPackage."""
    for layer in [*report["project"], *report["layers"].values()]:
        aliases = {name: alias for name, alias in layer.get("aliases", {}).items() if name != "fid"}
        assert all(aliases.values()) and layer.get("has_fonts", True), layer["name"]
        assert all(alias.endswith("(dB)") for name, alias in aliases.items() if name.endswith("margin_db"))
    names = [layer["name"] for layer in report["project"]]
    assert len(set(names)) == len(names) and not any("_" in name or name.islower() for name in names)
    assert set(report["layers"]) == {*result.layers, *result.tables}


def assert_page_is_filled(layout):
    """The items follow one another down the page, with no overlap and no wide gap, and names touch their dots."""
    width_mm, height_mm = layout["page_mm"]
    boxes = np.array(list(layout["boxes_mm"].values()))
    gaps_mm = np.append(boxes[:, 1], height_mm) - np.append(0, boxes[:, 3])
    assert gaps_mm.min() > -0.5 and gaps_mm.max() < 25 and boxes[:, 2].max() < width_mm - 5
    left, top, right, bottom = layout["boxes_mm"]["map"]
    assert (right - left) * (bottom - top) > 0.5 * width_mm * height_mm
    assert max(layout["labels"].values(), default=0) < 4


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    environment = {
        "PATH": os.defpath,
        "QT_QPA_PLATFORM": "offscreen",
        "HOME": str(tmp_path_factory.mktemp("home")),
        "LANG": "C.UTF-8",
    }
    probe = shutil.which(SYSTEM_PYTHON) and subprocess.run(
        [SYSTEM_PYTHON, "-c", "import qgis.core, osgeo_utils"], env=environment, capture_output=True
    )
    need(probe and probe.returncode == 0, "QGIS (python3-qgis, qgis-providers, python3-gdal)")

    def open_moved(result, *ticked):
        first = tmp_path_factory.mktemp("saved")
        result.save(first / "a")
        folder = (first / "a").rename(first / "moved é")
        done = subprocess.run(
            [
                SYSTEM_PYTHON,
                ROOT / "tests" / "writers" / "qgis_probe.py",
                folder,
                result.command,
                folder / "view.png",
                *ticked,
            ],
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        report = json.loads(done.stdout)
        assert report["opened"] and report["invalid"] == report["messages"] == [] and report["layout"]["exported"]
        assert (
            all(layer["valid"] for layer in report["project"])
            and report["project"][-1 - len(result.tables)]["name"] == "Land (Natural Earth)"
        )
        for name, layer in result.layers.items():
            style, loaded = result.view.styles[name], report["layers"][name]
            renderer = (
                "singleSymbol" if not style.column else "categorizedSymbol" if style.categorical else "graduatedSymbol"
            )
            assert (loaded["features"], loaded["renderer"], loaded.get("column")) == (
                len(layer),
                renderer,
                style.column,
            )
            assert not len(layer) or any(f"layername={name}" in entry["source"] for entry in report["project"])
        conclusion = for_page(result.view.conclusion)
        printed = "\n".join(filter(None, [report["layout"]["texts"][1], report["layout"]["further"]]))
        assert report["abstract"] == printed.replace("\u2060", "") == conclusion
        assert "".join(report["banner"].replace("\u2060", "").split()) == "".join(conclusion.split())
        assert report["basemap"][-3:] == ["Lakes", "Rivers", "Land (Natural Earth)"]
        assert_readable(result, report)
        assert_page_is_filled(report["layout"])
        return report, np.asarray(Image.open(folder / "view.png").convert("RGB"))

    return open_moved


def count(picture, colour):
    return (picture == list(bytes.fromhex(colour[1:]))).all(axis=2).sum()


def test_the_main_job(opened, default_run):
    report, picture = opened(default_run)
    assert report["layers"]["cities"]["legend"][2:5] == [
        "0 to 3 dB under",
        "over only with its neighbours",
        "hot spot: 0 to 3 dB over",
    ]
    assert count(picture, BEYOND[2]) > 50 and count(picture, LAND) > 50_000
    hot = set(default_run["cities"].query("eirp_excess_db > 0")["name"])
    assert set(report["layers"]["cities"]["labels"]["Beyond the limit"]) == hot
    assert report["layers"]["cities"]["leaders"] == [True, False]
    worst = default_run.summary["hot_spots"][0]["name"]
    assert worst in report["drawn_labels"] and worst in report["layout"]["labels"]
    assert set(report["layout"]["labels"]) <= hot
    credits = report["layout"]["texts"][2]
    assert default_run.record.made_utc[:10] in credits and "imply no position" in credits
    assert all(source in credits for source in default_run.view.sources)
    first = default_run["cities"]["city_id"].iloc[0]
    assert len(report["form"]) == (default_run["look_angles"]["city_id"] == first).sum() > 0
    assert CRS(report["crs"]).is_geographic and report["layout"]["bar"] is None


def test_users_text(opened):
    cities = pd.DataFrame({"name": HOSTILE, "lat": 34.0, "lon": np.arange(8.0) - 118, "population": 9e6})
    column = "it's <b>[% 7*7 %]"
    result = geotool.run(cities.assign(**{column: 1}))
    text = "[% 7*7 %] <b>&amp;"
    result = replace(
        result, view=replace(result.view, title=text, conclusion=f"{text}\n{text}\nA third line.", sources=(text,))
    )
    report, _ = opened(result)
    assert report["layers"]["cities"]["names"] == HOSTILE
    assert report["layers"]["cities"]["aliases"][column].lower() == column
    assert report["drawn_labels"] and set(report["drawn_labels"]) & set(HOSTILE) and "49" not in report["drawn_labels"]
    assert all(shown.replace("\u2060", "").startswith(text) for shown in report["layout"]["texts"])


def test_a_tall_country_stands_upright_with_its_cities_provinces_and_lakes(opened):
    report, _ = opened(geotool.run(scenario=scenario(drs__longitudes_deg=[-41]), country="Chile"))
    assert report["layout"]["page_mm"] == [210, 297] and "Santiago" in report["layout"]["labels"]
    features = {layer["name"]: layer.get("features") for layer in report["project"]}
    assert all(features[name] > 0 for name in ("Places", "Provinces", "Rivers", "Lakes"))
    assert report["drawn_labels"].count("Santiago") == 1


def test_rasters_and_categories(opened):
    result = geotool.zones(three_cities(), scenario(zones__resolution_deg=1), bbox=(-130, 25, -100, 45))
    titles = [result.rasters[name].style.title for name in ("max_hub_eirp", "hub_room")]
    report, picture = opened(result, *titles)
    assert {raster["renderer"] for raster in report["rasters"].values()} == {"singlebandpseudocolor"}
    assert report["rasters"]["zones_max_hub_eirp"]["legend"][0] == "up to 8.5 dBW/MHz"
    assert [name for name, shown in report["ticked"].items() if shown] == titles[1:]
    assert count(picture, BEYOND[2]) > 1000  # the legend's own colour for no room


@pytest.mark.parametrize(
    "study",
    [
        lambda: geotool.scan(three_cities(), scenario(drs__longitudes_deg=[-41, 167], scan__raster_deg=1)),
        lambda: geotool.track(three_cities(), scenario(drs__longitudes_deg=[85], track__days=0.1)),
        lambda: geotool.check(stations(lat=[45, 46], lon=5, rx_lat=45.1, rx_lon=5.3, gain_dbi=40, eirp_dbw_mhz=40)),
    ],
    ids=["scan", "track with no event", "check"],
)
def test_other_studies(opened, study):
    assert count(opened(study())[1], LAND) > 1000


def test_a_link_near_an_earth_station_lists_its_findings(opened):
    links = stations(lat=[45.05, 45.1], lon=5, azimuth_deg=180, gain_dbi=40, eirp_dbw_mhz=30, frequency_ghz=18.2)
    links = links.assign(bandwidth_mhz=28, elevation_deg=0)
    result = geotool.metsat(site=(45, 5), satellite_lon=0, stations=links)
    report, picture = opened(result)
    own = result["findings"][result["findings"]["station_id"] == result["stations"]["station_id"].iloc[0]]
    assert 0 < len(own) < len(result["findings"]) and count(picture, LAND) > 1000
    assert sorted(line.split(" · ")[0] for line in report["form"]) == sorted(own["rule"])


def test_a_local_project_has_round_circles_terrain_and_a_layout(opened, tmp_path):
    dem = hills(tmp_path / "hills.tif", 1, 60, 10)
    result = geotool.check(stations(lat=[60, 60.05], lon=10, azimuth_deg=0, gain_dbi=40, eirp_dbw_mhz=40), dem=dem)
    report, _ = opened(result)
    x, y = Proj(report["crs"])(*WGS84.fwd([10] * 4, [60] * 4, [0, 90, 180, 270], [8000] * 4)[:2])
    assert [y[0] - y[2], x[1] - x[3]] == pytest.approx([16_000, 16_000], rel=1e-3)
    assert result.rasters["hillshade"].style.title in [layer["name"] for layer in report["project"]]
    layout = report["layout"]
    assert layout["texts"][0] == result.view.title and "Stations" in layout["legend"]
    assert 10 < layout["bar"] / layout["map_m_per_mm"] < 30  # mm on the page
    own = result["findings"][result["findings"]["id"] == result["stations"]["id"].iloc[0]]
    assert 0 < len(own) < len(result["findings"])
    assert sorted(line.split(" · ")[:2] for line in report["form"]) == sorted(
        own[["rule", "verdict"]].to_numpy().tolist()
    )
