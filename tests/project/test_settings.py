"""Every setting moves the result of a study that it belongs to."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.scenario.scenario import all_settings
from geotool.studies.isl import study as isl_study
from geotool.studies.isl.links import Link
from tests.helpers import ROOT, stations, three_cities, write_raster
from tests.studies.assess.links import link, table

CITIES = three_cities().rename(columns={"population": "pop 2020"}).assign(**{"pop 2000": [9e6, 4e6, 3e5]})
LINKS = stations(
    lat=0.001,
    lon=0,
    gain_dbi=40,
    eirp_dbw_mhz=35,
    bandwidth_mhz=28,
    azimuth_deg=90,
    elevation_deg=0,
    atpc_db=3,
    installed="2000-01-01",
    frequency_ghz=[26, 27, 55.3],
)
LICENSED = table(link("old", 45, 8.99, 45, 9.05), link("next", 45, 9.1, 45, 9.2, frequency_ghz=38.028))
APPLIED = table(
    link("in line", 45, 8.98, 45, 8.985),
    link("weak", 46, 9, 46, 9.01, frequency_ghz=26, eirp_dbw_mhz=37, bandwidth_mhz=100),
    link("no far end", 46.5, 9, None, None, azimuth_deg=0, elevation_deg=0, frequency_ghz=38.056, gain_dbi=15),
)


def faulty_links(side):
    """Four cases between links, set apart in longitude."""
    names = ("series", "duct", "cliff", "reverse")
    cases = [pd.read_csv(ROOT / f"tests/faults/links/{name}_{side}.csv") for name in names]
    shifted = (each.assign(lon=each["lon"] + 5 * n, rx_lon=each["rx_lon"] + 5 * n) for n, each in enumerate(cases))
    return pd.concat(shifted, ignore_index=True).drop(columns="id")


def isl(settings, _):
    """Without the charts, which take most of the time."""
    link = Link(settings.isl, settings.isl.altitude_km, settings.isl.gain_dbi)
    return isl_study.summarise(link), settings.isl.constellations and geotool.isl(settings)["constellations"]


def base_stations(settings, _):
    rows = stations(
        kind="imt",
        lat=60,
        lon=[0, 0.33, 0.2],
        frequency_ghz=[24.4, 24.4, 25],
        eirp_dbw=31,
        downtilt_deg=3,
        height_m=9,
        unwanted_dbw_200mhz=-38,
        installed=["2025-01-01", "2030-01-01", "2030-01-01"],
    )
    result = geotool.check(rows, settings, assume="none")
    sums = result.summary["base_station_sums"]
    return result["findings"].to_csv(), sums["sensor_margin_db"], sums["most_in_cap_area"], result.summary["exceeded"]


STUDIES = {
    "run": (lambda s, _: geotool.run(CITIES, s), {}),
    "dry": (lambda s, _: geotool.run(CITIES.assign(rain_mm_h=5), s), {"hubs.scale_eirp_with_rain": True}),
    "imt": (lambda s, _: geotool.run(CITIES, s), {"cities.transmitter": "imt"}),
    "bundled": (lambda s, _: geotool.read_cities(None, s), {}),
    "raster": (lambda s, files: geotool.read_cities(files / "people.tif", s), {"cities.raster_unit": "count"}),
    "scan": (lambda s, _: geotool.scan(CITIES, s), {"scan.raster_deg": 2}),
    "stations": (lambda s, _: geotool.pocs(None, s, stations=LINKS), {"pocs.days": 0.01}),
    "track": (
        lambda s, _: geotool.track(CITIES, s),
        {"track.days": 0.1, "track.step_s": 5, "drs.criterion_dbw_mhz": -190},
    ),
    "pocs": (
        lambda s, _: geotool.pocs(CITIES, s),
        {"pocs.days": 0.4, "pocs.step_s": 20, "pocs.criterion_dbw_mhz": -175},
    ),
    "check": (lambda s, files: geotool.check(LINKS, s, dem=files / "hill.tif"), {"drs.longitudes_deg": [80]}),
    "56 GHz": (lambda s, _: geotool.check(LINKS.assign(frequency_ghz=56), s), {}),
    "zones": (lambda s, _: geotool.zones(CITIES, s, bbox=(20, 0, 60, 80)), {"zones.resolution_deg": 2}),
    "swing": (lambda s, _: geotool.track(CITIES, s), {"track.days": 0.05, "drs.inclination_deg": 2}),
    "link": (
        lambda s, files: geotool.link(
            table(link("long", 0, -0.09, 0, 0.09, frequency_ghz=8)), s, dem=files / "hill.tif"
        ),
        {"link.rain_mm_h": 30},
    ),
    "mast": (
        lambda s, files: geotool.zones(None, s, link=8, from_site=(0, -0.09), dem=files / "hill.tif"),
        {"link.rain_mm_h": 30, "zones.resolution_deg": 0.01},
    ),
    "55 GHz link": (lambda s, _: geotool.zones(None, s, bbox=(0, 0, 1, 1), link=55.792), {"zones.resolution_deg": 1}),
    "26 GHz link": (lambda s, _: geotool.zones(None, s, bbox=(0, 76, 2, 78), link=26), {"zones.resolution_deg": 1}),
    "allot": (lambda s, _: geotool.allot(CITIES, s, bbox=(-118, 38, -116, 40)), {"zones.resolution_deg": 2}),
    "plan": (lambda s, _: geotool.plan(pd.concat([CITIES, CITIES.assign(lat=CITIES["lat"] + 0.5)]), s), {}),
    "tables": (lambda s, _: geotool.pixels(None, s), {}),
    "packing": (lambda s, _: geotool.pixels(None, s, simulate=True), {"packing.runs": 1, "sensor.pixel_km": 8}),
    "path": (
        lambda s, _: geotool.path(s, elevation_deg=10, range_km=40_000),
        {"path.percent": 1, "path.antenna_diameter_m": 1},
    ),
    "budget": (lambda s, _: geotool.metsat(s), {}),
    "site": (lambda s, files: geotool.metsat(s, site=(0, 0), satellite_lon=0), {"metsat.reach_km": 60}),
    "tracking": (lambda s, _: geotool.metsat(s, system="srs", site=(0, 0)), {"metsat.reach_km": 5}),
    "hill": (
        lambda s, files: geotool.metsat(s, site=(0, 0), satellite_lon=0, dem=files / "hill.tif"),
        {"metsat.reach_km": 8},
    ),
    "hop": (lambda s, _: geotool.hop(s, from_site=(30, 170), to_site=(30, 171), frequency_ghz=0.2), {}),
    "rain": (
        lambda s, _: geotool.metsat(s, site=(0, 0.1), satellite_lon=0, stations=LINKS.assign(elevation_deg=19)),
        {"metsat.reach_km": 5, "metsat.frequency_ghz": 26},
    ),
    "between links": (lambda s, _: geotool.assess(faulty_links("new"), s, stations=faulty_links("reg")), {}),
    "assess": (lambda s, _: geotool.assess(APPLIED, s, stations=LICENSED), {}),
    "base stations": (base_stations, {"imt.cap_stations": 1, "imt.later_limit_dbw_200mhz": -37}),
    "isl": (isl, {"isl.altitude_km": 300}),
    "geo": (isl, {"isl.altitude_km": 35786, "isl.link_angle_deg": 10}),
    "geo long": (isl, {"isl.altitude_km": 35786, "isl.link_angle_deg": 150}),
}
BY_SECTION = {
    "cities": "run",
    "hubs": "run",
    "drs": "run",
    "path": "path",
    "sensor": "tables",
    "stations": "check",
    "metsat": "budget",
    "p452": "hop",
}
ELSEWHERE = {
    "between links": "assess.negligible_db assess.short_term_i_over_n_db assess.short_term_percent assess.floor_db"
    " assess.floor_widths assess.same_site_m",
    "bundled": "cities.bundled",
    "dry": "hubs.max_rain_cut_db",
    "raster": "cities.min_density_per_km2 cities.raster_unit",
    "run": "path.model path.earth sensor.transmitters_per_hub sensor.pixel_km",
    "check": "drs.protected_from",
    "56 GHz": "stations.rr_56ghz_limit_dbw_mhz",
    "swing": "drs.phase_deg",
    "55 GHz link": "zones.link_bandwidth_mhz",
    "mast": "zones.highest_mast_m",
    "26 GHz link": "zones.link_max_elevation_deg",
    "stations": "stations.channel_ghz",
    "site": (
        "metsat.height_m metsat.link_eirp_dbw_mhz metsat.link_gain_dbi metsat.link_height_m metsat.reach_km"
        " stations.k_factor"
    ),
    "tracking": "metsat.min_elevation_deg metsat.crewed",
    "hill": "metsat.diffraction",
    "base stations": (
        "imt.roof_height_m imt.least_downtilt_deg imt.arc_eirp_dbw_200mhz imt.arc_separation_deg imt.arc_from_ghz"
        " imt.first_limit_dbw_200mhz imt.later_limit_dbw_200mhz imt.later_limit_after imt.cap_stations"
        " imt.cap_area_km2 imt.cap_band_mhz"
    ),
    "rain": "metsat.rain_height_km",
    "geo": "isl.geo_spacing_deg isl.geo_sensor_offset_deg",
    "geo long": "isl.geo_scan_limit_deg",
}
# For the settings that a change of a fifth does not suit.
VALUES = {
    "cities.bundled": "natural-earth",
    "cities.transmitter": "imt",
    "link.availability_percent": 99.9,
    "link.modulation": "4QAM",
    "link.fresnel_share": 1,
    "imt.normalised": True,
    "imt.clutter": False,
    "imt.above_roofs_share": 0.1,
    "imt.percentile": 99,
    "imt.sensor": "F5",
    "imt.sensor_height_km": 600,
    "imt.sensor_gain_dbi": 45,
    "imt.sensor_footprint_km": 40,
    "imt.sensor_incidence_deg": 30,
    "assess.bands_ghz": [[37.95, 38.05]],
    "assess.max_backoff_db": 0,
    "assess.floor_db": -200,
    "assess.same_site_m": 10,
    "imt.least_downtilt_deg": 8,
    "imt.arc_separation_deg": 1,
    "imt.arc_from_ghz": 25,
    "imt.later_limit_after": "2023-12-31",
    "imt.cap_stations": 5,
    "assess.longest_link_km": 500,
    "cities.min_population": 1e6,
    "cities.year": 2000,
    "cities.countries": ["ES"],
    "cities.raster_unit": "density",
    "cities.min_density_per_km2": 5000,
    "hubs.scale_eirp_with_cell": False,
    "hubs.scale_eirp_with_rain": True,
    "hubs.beamwidth_deg": 15,
    "hubs.sidelobe_k": 1,
    "hubs.pattern": [[0, 0], [90, -30]],
    "stations.link_pattern": [[0, 0], [90, -30]],
    "hubs.downtilt_deg": 2,
    "drs.longitudes_deg": [5],
    "drs.inclination_deg": 3,
    "drs.phase_deg": 90,
    "drs.protected_from": {80: "2010-01-01"},
    "path.model": "p619",
    "path.frequency_ghz": 26,
    "pocs.high_gain_dbi": 30,
    "zones.open_hubs": 100,
    "zones.highest_mast_m": 500,
    "path.earth": "sphere",
    "sensor.slot": 5,
    "sensor.link_feeder_loss_db": 3,
    "stations.channel_ghz": 26,
    "stations.horizon_km": 2,
    "stations.rr_arc_density_dbw_mhz": 40,
    "stations.rr_arc_separation_deg": 0,
    "scan.raster_deg": 1.5,
    "track.orbit": "eos",
    "track.altitude_km": 600,
    "track.inclination_deg": 20,
    "track.node_lon_deg": 40,
    "track.phase_deg": 40,
    "track.percent": 99,
    "pocs.percent": 99,
    "zones.open_eirp_dbw_mhz": 12,
    "zones.open_closed_percent": 0.1,
    "plan.max_backoff_db": 1,
    "plan.objective": "fair",
    "packing.runs": 2,
    "packing.seed": 5,
    "packing.two_way": True,
    "packing.failures": 2,
    "p452.polarization": "horizontal",
    "metsat.long_term_dbw_10mhz": -150,
    "metsat.short_term_dbw_10mhz": -120,
    "metsat.rain_height_km": 1,
    "metsat.system": "B",
    "metsat.min_elevation_deg": 10,
    "metsat.crewed": False,
    "metsat.power_dbw": 20,
    "metsat.satellite_gain_dbi": 50,
    "metsat.diameter_m": 10,
    "metsat.gain_dbi": 62,
    "metsat.fixed_systems": 2,
    "metsat.range_km": 38_000,
    "metsat.trigger_percent": 50,
    "metsat.neighbour_offsets_deg": [1],
    "metsat.neighbour_eirp_dbw_mhz": 20,
    "metsat.diffraction": "knife-edge",
    "metsat.reach_km": 20,
    "isl.frequency_ghz": 183,
    "isl.link_angle_deg": 5,
    "isl.noise_temperature_k": 500,
    "isl.geo_sensor_offset_deg": 10,
    "isl.percent": 1,
    "isl.scan_limit_deg": 65,
    "isl.constellations": [{"name": "Mine", "altitude_km": 900, "link_angle_deg": 5}],
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    files = tmp_path_factory.mktemp("files")
    write_raster(files / "people.tif", np.array([[9000, 12_000, 90_000.0]]), 4e6, 3e6, 2000, "EPSG:3035")
    write_raster(files / "hill.tif", np.where(np.arange(200) == 150, 150, np.zeros((200, 1))), -0.1, 0.1, 0.001)

    @cache
    def run(study, key=None):
        function, changes = STUDIES[study]
        settings = geotool.Scenario().replace({"drs.longitudes_deg": [-41, 9, 113], "hubs.cell_radius_km": 4} | changes)
        if key:
            section, name = key.split(".")
            value = getattr(getattr(settings, section), name)
            settings = settings.replace({key: VALUES[key] if key in VALUES else type(value)(value * 0.8)})
        found = function(settings, files)
        if not isinstance(found, geotool.Result):
            return found.to_csv() if isinstance(found, pd.DataFrame) else str(found)
        # What only echoes a setting does not count.
        frames = [frame.to_csv() for frame in (found.layers | found.tables).values()]
        derived = found.summary if found.command == "pixels" else None
        return frames, derived, [raster.values.tobytes() for raster in found.rasters.values()]

    return run


@pytest.mark.parametrize("key", [key for key, _ in all_settings()])
def test_the_setting_has_an_effect(outcome, key):
    section = key.partition(".")[0]
    study = next((name for name, keys in ELSEWHERE.items() if key in keys.split()), BY_SECTION.get(section, section))
    assert outcome(study, key) != outcome(study)


def test_a_scenario_survives_its_file(tmp_path):
    changed = geotool.Scenario().replace(VALUES)
    (tmp_path / "s.toml").write_text(changed.to_toml(), "utf-8")
    assert geotool.Scenario.load(tmp_path / "s.toml") == changed
