"""zones --link and check --site, against check and metsat for links placed there."""

import re

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.helpers import ROOT, hills, scenario, stations

AZIMUTHS_DEG = np.arange(0, 360, 0.2)
LEVEL = {"zones__link_max_elevation_deg": 0}
DISHES = pd.DataFrame(
    {
        "name": ["A", "B"],
        "lat": [45, 45.4],
        "lon": [5, 5.5],
        "satellite_lon": [0, -30],
        "system": ["a", "B"],
        "height_m": [10, 25],
    }
)


def cell(lat, lon, link, changes=None, **given):
    box, settings = (
        (lon - 0.005, lat - 0.005, lon + 0.005, lat + 0.005),
        scenario(zones__resolution_deg=0.01, **changes or {}),
    )
    result = geotool.zones(None, settings, bbox=box, link=link, **given)
    return {name: float(raster.values[0, 0]) for name, raster in result.rasters.items()} | result["zones"].iloc[
        0
    ].to_dict()


def all_round(lat, lon, eirp, frequency_ghz=26.0, azimuths_deg=AZIMUTHS_DEG):
    return stations(
        lat=lat,
        lon=lon,
        eirp_dbw_mhz=eirp,
        gain_dbi=40,
        elevation_deg=0,
        azimuth_deg=azimuths_deg,
        frequency_ghz=frequency_ghz,
        bandwidth_mhz=28,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lat", "lon", "eirp", "hilly"), [(40, -3, 33, False), (-30, 20, 30, False), (34, -118, 35, True)]
)
def test_toward_the_satellites(tmp_path, lat, lon, eirp, hilly):
    dem = hills(tmp_path / "d.tif", 3, lat, lon) if hilly else None
    # With a criterion that no link reaches, F.1249's limits bind, as in a station's verdict.
    changes = {"zones__link_eirp_dbw_mhz": eirp, "drs__criterion_dbw_mhz": -100, **LEVEL}
    found = cell(lat, lon, 26, changes, dem=dem)
    checked = geotool.check(all_round(lat, lon, eirp, azimuths_deg=AZIMUTHS_DEG[:: 3 if hilly else 1]), dem=dem)[
        "stations"
    ]
    failing = 100 * (checked["verdict"] == "fail").mean()
    assert found["closed_azimuths"] == pytest.approx(failing, abs=0.3) and found["zone"] == (
        "constrained" if failing else "open"
    )
    assert -0.02 < checked["max_eirp_dbw_mhz"].min() - found["safe_eirp"] < 0.3

    site = geotool.check(None, scenario(**changes), site=(lat, lon), dem=dem)
    azimuth_deg = checked["azimuth_deg"].to_numpy()[:, None]
    closed = (azimuth_deg > site["keep_clear"]["from_azimuth_deg"].to_numpy()) & (
        azimuth_deg < site["keep_clear"]["to_azimuth_deg"].to_numpy()
    )
    assert (closed.any(axis=1) != (checked["verdict"] == "fail")).sum() <= 1
    curve = np.interp(checked["azimuth_deg"], *site["azimuths"].to_numpy().T)
    assert np.median(np.abs(curve - checked["max_eirp_dbw_mhz"])) < 0.02 and site.summary[
        "safe_eirp_dbw_mhz"
    ] == pytest.approx(found["safe_eirp"])


@pytest.mark.parametrize(("lat", "lon", "zone"), [(45.005, 5, "closed"), (45.2, 5.2, "constrained"), (44, 2.5, "open")])
def test_around_earth_stations(lat, lon, zone):
    found, links = cell(lat, lon, 18.2, LEVEL, earth_stations=DISHES), all_round(lat, lon, 33, 18.2)
    margins_db = [
        geotool.metsat(
            scenario(metsat__height_m=dish.height_m, metsat__reach_km=5),
            system=dish.system,
            site=(dish.lat, dish.lon),
            satellite_lon=dish.satellite_lon,
            stations=links,
        )["stations"]["least_margin_db"]
        for dish in DISHES.itertuples()
    ]
    margin_db = np.min(margins_db, axis=0)
    assert (found["zone"], found["closed_azimuths"]) == (zone, pytest.approx(100 * (margin_db < 0).mean(), abs=0.2))
    rr_dbw_mhz = 10 + 40 - 10 * np.log10(28)  # RR 21.5, for 40 dBi and 28 MHz
    assert -0.02 < min(33 + margin_db.min(), rr_dbw_mhz) - found["safe_eirp"] < 0.6


def test_the_band_decides(cli):
    assert (cell(45, 5, 52)["zone"], cell(45, 5, 55.5)["rule"], cell(45, 5, 58)["zone"]) == (
        "closed",
        "SA.1259 2",
        "open",
    )
    assert cell(-30, -120, 56)["sensor_room"] > 4940  # Table 3's figure is for ground of 1,000 m
    assert "No rule is known for a link at 38 GHz" in cli("zones", "--link", 38, "--country", "ES").err


def test_a_site_has_the_power_and_room_of_zones(cli):
    found = cli("check", "--site", 37.4, -6, "--json").json
    mapped = geotool.zones(None, scenario(zones__resolution_deg=0.1), bbox=(-6.05, 37.35, -5.95, 37.45))
    assert found["hub_room"] == mapped.rasters["hub_room"].values[0, 0] and "geotool allot" in mapped.notes[-1]
    assert found["max_hub_eirp_dbw_mhz"] == pytest.approx(mapped.rasters["max_hub_eirp"].values[0, 0])


@pytest.mark.parametrize(("link_ghz", "dishes"), [(18.15, "earth_stations.csv"), (26, "earth_stations_26ghz.csv")])
def test_an_azimuth_is_closed_only_where_the_link_is_stronger_than_is_safe(link_ghz, dishes):
    result = geotool.zones(None, {"zones.resolution_deg": 0.2}, link=link_ghz, earth_stations=ROOT / "data" / dishes)
    spare_db = result.rasters["safe_eirp"].values - result.scenario.zones.link_eirp_dbw_mhz
    closed_percent = result.rasters["closed_azimuths"].values
    assert (spare_db > 0.01).any() or link_ghz == 26
    assert (closed_percent[spare_db > 0.01] == 0).all()
    assert (closed_percent[spare_db < -0.02] > 0).all()
    assert not result["zones"]["rule"].isin(["RR 21.3", "RR 21.5"]).any()


def test_the_headline_names_the_victim_that_closes_the_area():
    dish = ROOT / "tests/faults/sums/belgian_dish.csv"
    result = geotool.zones(None, {"zones.resolution_deg": 0.05}, link=26, country="Belgium", earth_stations=dish)
    answer, why, *_ = result.view.conclusion.splitlines()
    assert re.fullmatch(r"A 26 GHz link may be built in 9\d\S* % of Belgium, if it avoids some directions.", answer)
    assert why == "The rest is too near the earth station Example dish."
    assert result["zones"].query("zone == 'closed'")["earth_station"].tolist() == ["Example dish"]
